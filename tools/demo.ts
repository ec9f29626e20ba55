// The three things a user does, on a copy of the fixture site: build, patch and check.

import { join } from "@std/path";
import { copyFolder, DENO_RUN, FIXTURE_SITE, listFiles, ROOT, run } from "./site.ts";

const SOURCE = "demo/content-modules/semantic-conventions/docs/resource/container.md";
const RESULT = "demo/tmp/semconv/docs/resource/container.md";
const PATCHES = ["--patches", "patches.yml"];
const site = join(ROOT, "demo");

function show(heading: string, text: string): void {
  console.log(`\n━━ ${heading}\n\n${text.trimEnd()}`);
}

/** Runs a command in demo/, and stops unless it exits with `status`. */
function step([program, ...args]: string[], status = 0): void {
  const isScript = program.endsWith(".ts");
  const command = [...isScript ? DENO_RUN : [], join(site, program), ...args];
  const { code, stdout, stderr } = run(command, site);
  show(`In demo/: ${isScript ? "deno run -A " : ""}${program} ${args.join(" ")}`, stdout + stderr);
  if (code !== status) Deno.exit(1);
}

copyFolder(FIXTURE_SITE, site);
Deno.copyFileSync(join(ROOT, "fixtures/patches.yml"), join(site, "patches.yml"));

show(`Before: ${SOURCE}`, Deno.readTextFileSync(join(ROOT, SOURCE)));
step(["../cp-pages.sh", ...PATCHES, "--verbose"]);
show(`After: ${RESULT}`, Deno.readTextFileSync(join(ROOT, RESULT)));
// The fixture site has dead links on purpose.
step(["../extras/check-links.ts", ...PATCHES], 1);
step(["../extras/patch.ts", "add", "http-spans.md#client", "http-spans.md", ...PATCHES]);
console.log(`\nAll ${listFiles(join(site, "tmp"), ".md").length} pages are in demo/tmp/.`);
