// Finds the submodules that are not at their pinned commits. The link check reads the files that
// are checked out. So for such a module, its verdict says nothing of the pinned release.

import {
  isPresent,
  moduleNames,
  pinHolderOf,
  pinnedCommit,
  revision,
  type Site,
} from "../../adjust-pages.ts";
import type { Checkouts } from "./checkouts.ts";

/** Returns a remark on each such submodule. It skips the `sources`, which the user chose. */
export function remarksOnPins(site: Site, sources: Checkouts): string[] {
  const byRepo = new Map(moduleNames(site).map((name) => [site.repos[name], name]));
  return [...byRepo].flatMap(([repo, name]) => {
    const folder = site.checkouts[repo];
    if (sources.has(repo) || !isPresent(`${folder}/.git`)) return [];
    const pinned = pinnedCommit(name, site);
    if (pinned && pinned === revision(folder, "HEAD")) return [];
    const holder = pinHolderOf(name, site);
    const prefix = Object.hasOwn(site.versions, holder) ? "v" : "";
    const pin = site.unreleased.get(repo) ?? prefix + site.pins[holder];
    return `${name}'s submodule ${folder} ${pinned ? "is not" : "may not be"} at its pin, ${pin}`;
  });
}
