// Runs the main job on a copy of the fixture site, and shows one page before and after.

import { join } from "@std/path";
import { copyFolder, CP_PAGES, FIXTURE_SITE, listFiles, ROOT, run } from "./site.ts";

const SOURCE = "demo/content-modules/semantic-conventions/docs/resource/container.md";
const RESULT = "demo/tmp/semconv/docs/resource/container.md";
const OPTIONS = ["--patches", "../fixtures/patches.yml", "--verbose"];

function show(heading: string, text: string): void {
  console.log(`\n━━ ${heading}\n\n${text.trimEnd()}`);
}

const site = join(ROOT, "demo");
copyFolder(FIXTURE_SITE, site);
show(`Before: ${SOURCE}`, Deno.readTextFileSync(join(ROOT, SOURCE)));

const { code, stdout, stderr } = run([CP_PAGES, ...OPTIONS], site);
show(`In demo/: ../cp-pages.sh ${OPTIONS.join(" ")}`, stdout + stderr);
if (code !== 0) Deno.exit(code);

show(`After: ${RESULT}`, Deno.readTextFileSync(join(ROOT, RESULT)));
console.log(`\nAll ${listFiles(join(site, "tmp"), ".md").length} pages are in demo/tmp/.`);
