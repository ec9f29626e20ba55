// The link check of a site, as a command and as its parts.

import { join } from "@std/path";
import { listModule, loadSettings } from "../../adjust-pages.ts";
import { LinkChecker } from "../../extras/check-links/checker.ts";
import { PAGE_MODULES } from "../../extras/site/modules.ts";
import { DENO_RUN, NO_PATCHES, ROOT, run } from "../../tools/site.ts";

export const MENDED = "--corrections mends it";

export function findingsOf(site, ...args) {
  const script = join(ROOT, "extras/check-links.ts");
  const { stdout } = run([...DENO_RUN, script, "--patches", NO_PATCHES, "--json", ...args], site);
  return JSON.parse(stdout);
}

export async function checkerOf(site, corrections = false) {
  const settings = await loadSettings({ site, patches: NO_PATCHES, corrections });
  return new LinkChecker(PAGE_MODULES.flatMap((module) => listModule(module, settings)), settings);
}
