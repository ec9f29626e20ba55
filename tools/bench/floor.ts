// The benchmark's lower bound: a script that only reads and rewrites each file that it is given.

const atomic = Deno.args[0] === "--atomic";
for (const path of Deno.args.slice(atomic ? 1 : 0)) {
  const draft = atomic ? `${path}.tmp` : path;
  Deno.writeTextFileSync(draft, Deno.readTextFileSync(path));
  if (atomic) Deno.renameSync(draft, path);
}
