// Reports each copied file that Hugo does not publish as intended, and each row whose `mount` field
// is wrong.

import {
  type Copied,
  isAtOrBelow,
  isFolder,
  mountsOf,
  OR_EXCLUDE,
  PAGE_EXTENSION,
  pageUrl,
} from "../../adjust-pages.ts";
import { isCheckedOut } from "../site/modules.ts";
import type { SiteMap } from "../site/site-map.ts";
import type { LinkChecker } from "./checker.ts";

/**
 * A warning about a file or a row. With --base, a warning counts as old if the earlier checkout has
 * one with the same text and the same path in tmp/.
 */
type RowFault = [subject: Pick<Copied, "origin" | "copy">, text: string];

export function rowFaults({ map, files, settings }: LinkChecker): RowFault[] {
  const faults: RowFault[] = [];
  for (const [file, text] of map.publication.faults) faults.push([file, text + OR_EXCLUDE]);
  for (const row of settings.rows.filter((row) => row.isOwn && isCheckedOut(row, settings))) {
    const subject = { origin: row.label!, copy: row.to };
    if (row.mount && !mountsOf(row).length) faults.push([subject, "'mount' is empty; fill it in"]);
    for (const [copy, contentPath] of mountsOf(row)) {
      const inside = files.filter((file) => !isFolder(file) && isAtOrBelow(file.copy, copy));
      const text = mountFault(copy, contentPath, inside, map);
      if (text) faults.push([subject, text]);
    }
  }
  return faults;
}

/**
 * Checks one entry of a row's `mount` field, which puts the path `copy` at `contentPath`. `files`
 * lists the files at or below `copy`. Returns the fault and its remedy, or "" if there is none.
 */
function mountFault(copy: string, contentPath: string, files: Copied[], map: SiteMap): string {
  if (!files.length) return `'mount' publishes nothing: no file is copied to ${copy}; correct it`;
  const isFile = files[0].copy === copy;
  if (isFile && files[0].isPage && !PAGE_EXTENSION.test(contentPath)) {
    return `'mount' publishes no page: ${copy} is not named .md; end 'to' and 'mount' in .md`;
  }
  // If Hugo does not mount the files there, `gapsOf` has already given a warning.
  if (!map.mounts.agreeWith({ source: copy, target: contentPath }, files)) return "";
  const url = pageUrl(`${contentPath}/`);
  if (isFile || !files.some(({ isPage }) => isPage) || map.at(url)) return "";
  const hasReadme = files.some((file) => file.copy === `${copy}/README.md`);
  const supply =
    `add a README.md upstream, or write content/en${contentPath}/_index.md in the site`;
  return `${url} has no landing page; ${hasReadme ? "set 'readme: _index.md'" : supply}`;
}
