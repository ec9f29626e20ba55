// Runs a user's copy of the Perl script, set to the same specification versions as adjust-pages.ts.

import { join } from "@std/path";
import { loadSettings } from "../adjust-pages.ts";
import { mustRun, NO_PATCHES, PATH, writeFiles } from "./site.ts";

/** Runs the Perl `script` on the `paths` of a scratch site, and returns what it printed. */
export async function runPerl(script: string, site: string, paths: string[]): Promise<string> {
  const { versions, pins } = await loadSettings({ site, patches: NO_PATCHES });
  // The Perl script has hard-coded versions, and runs `git describe` for OpAMP's. So edit the
  // versions in a copy of it, and put a fake git on its PATH.
  let source = Deno.readTextFileSync(script);
  for (const module of ["spec", "otlp", "semconv"] as const) {
    const line = new RegExp(`^([ \\t]*${module}:) .*`, "m");
    if (!line.test(source)) {
      throw new Error(`${script} has no '${module}:' version line; is it adjust-pages.pl?`);
    }
    source = source.replace(line, `$1 ${versions[module]}`);
  }
  writeFiles(site, { "adjust-pages.pl": source, "bin/git": `#!/bin/sh\necho v${pins.opamp}\n` });
  Deno.chmodSync(join(site, "bin/git"), 0o755);

  // Call the script once for each module, as the site's own cp-pages.sh does.
  const calls = Object.values(Object.groupBy(paths, (path) => path.split("/")[1]));
  return calls.map((files = []) => {
    const env = { PATH: `${join(site, "bin")}:${PATH}` };
    const { stdout, stderr } = mustRun(["perl", "adjust-pages.pl", ...files], site, env);
    return stdout + stderr;
  }).join("");
}
