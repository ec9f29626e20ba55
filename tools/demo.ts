// The demo. On a copy of fixtures/demo, it builds a page, finds a dead link and patches it.

import { join } from "@std/path";
import { copyFolder, DENO_RUN, ROOT, run } from "./site.ts";

const ORIGIN = "content-modules/semantic-conventions/docs/ferries.md";
const COPY = "tmp/semconv/docs/ferries.md";
const site = join(ROOT, "demo");

function show(heading: string, text: string): void {
  console.log(`━━ ${heading}\n${text.trimEnd()}\n`);
}

/**
 * Runs a command in demo/ and returns its output. Ends the demo unless the exit code is `status`.
 */
function step([program, ...args]: string[], status = 0): string {
  const deno = program.endsWith(".ts") ? DENO_RUN : [];
  const command = [...deno, join(ROOT, program), ...args, "--patches", "patches.yml"];
  const { code, stdout, stderr } = run(command, site);
  if (code === status) return stdout + stderr;
  console.error(`${program} exited with ${code}:\n${stdout}${stderr}`);
  Deno.exit(1);
}

copyFolder(join(ROOT, "fixtures/demo"), site);
show(`Written for GitHub: demo/${ORIGIN}`, Deno.readTextFileSync(join(site, ORIGIN)));
step(["cp-pages.sh"]);
show(`cp-pages.sh makes demo/${COPY}`, Deno.readTextFileSync(join(site, COPY)));
show("check-links.ts finds a dead link", step(["extras/check-links.ts"], 1));

const add = ["add", "harbours.md#berths", "harbours.md#berth"];
// Show only the first paragraph of the output. The rest suggests next steps, which the demo runs.
show(`patch.ts ${add.join(" ")}`, step(["extras/patch.ts", ...add]).split("\n\n")[0]);
const built = step(["cp-pages.sh"]);
show("cp-pages.sh and check-links.ts again", built + step(["extras/check-links.ts"]));
