// The link check of a site, as a command and as its parts.

import { join } from "@std/path";
import { hasPages, listRows, loadSettings } from "../../adjust-pages.ts";
import { LinkChecker } from "../../extras/check-links/checker.ts";
import { DENO_RUN, NO_PATCHES, ROOT, run } from "../../tools/site.ts";
import { makeFullSite } from "./helpers.ts";

export const MENDED = "--corrections mends it";

export function findingsOf(site, ...args) {
  const script = join(ROOT, "extras/check-links.ts");
  const { stdout } = run([...DENO_RUN, script, "--patches", NO_PATCHES, "--json", ...args], site);
  return JSON.parse(stdout);
}

export async function checkerOf(site, corrections = false) {
  const settings = await loadSettings({ site, patches: NO_PATCHES, corrections });
  return new LinkChecker(listRows(settings.rows.filter(hasPages), settings), settings);
}

/** Checks a specification with the files `after`, against its base with the files `before`. */
export function checkChange(before, after, ...flags) {
  const under = (folder, pages) =>
    Object.entries({ "README.md": "# Top\n\n## Part\n", ...pages })
      .map(([name, text]) => [`${folder}/${name}`, text]);
  using site = makeFullSite(
    Object.fromEntries([...under("old/specification", before), ...under("specification", after)]),
  );
  Deno.removeSync(join(site.path, "content-modules"), { recursive: true });
  return site.checkLinks("--source", "spec=.", "--base", "spec=old", ...flags);
}
