// Finds pages that would get the same URL. Hugo publishes only one of them.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { isReadable, type Transfer } from "../../adjust-pages.ts";
import { isIndex, type Mounts, OWN_PAGES, targetAt } from "../site/mounts.ts";

export interface Clash {
  /** Of the two pages that want `url`, the one that Hugo does not publish. */
  file: Transfer;
  url: string;
  /** A description of the other page, which Hugo does publish at `url`. */
  rival: string;
}

export function clashesAmong(files: Transfer[], mounts: Mounts): Clash[] {
  const pages = files.flatMap((file) => {
    const mount = mounts.of(file.copy);
    return mount && (file.isPage || mount.endsWith(".md"))
      ? { ...targetAt(mount, true), file }
      : [];
  });
  const clashes: Clash[] = [];
  for (const [url, rivals] of Map.groupBy(pages, ({ url }) => url)) {
    // Hugo prefers a folder's index page, so a/README.md wins over a.md.
    const winner = rivals.find(isIndex) ?? rivals[0];
    const isTaken = OWN_PAGES.includes(url);
    const rival = isTaken ? "a page of the site's own" : winner.file.origin;
    for (const { file } of rivals) {
      if (isTaken || file !== winner.file) clashes.push({ file, url, rival });
    }
    const shadowed = shadowedBy(winner.file);
    if (shadowed) clashes.push({ file: shadowed, url, rival });
  }
  return clashes;
}

/**
 * The build renames README.md to _index.md. If the source folder has both files, its own _index.md
 * is lost. Given such a README.md, this function returns that lost _index.md.
 */
function shadowedBy(file: Transfer): Transfer | undefined {
  if (!file.origin.endsWith("/README.md") || !file.copy.endsWith("/_index.md")) return;
  const origin = `${dirname(file.origin)}/_index.md`;
  return isReadable(origin) ? { ...file, origin } : undefined;
}
