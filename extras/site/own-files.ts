// Lists the site's own files, meaning those that come from no specification. Most are in
// content/en/, but the files of any mount outside the rows' folders in tmp/ count too. We list only
// the files below /docs/specs/ or below a module's URL, and the index pages above those.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import { isAtOrBelow, isPresent, pageUrl } from "../../adjust-pages.ts";
import type { Area } from "./areas.ts";
import { ENGLISH } from "./hugo-config.ts";
import { ASSUMED_RANK, type Mount, type Mounted, mountedBy } from "./mounts.ts";

export const CONTENT = `content/${ENGLISH}`;
/** The site's page of configuration types. A script adds most of its text in the browser. */
export const TYPES = `${CONTENT}/docs/specs/otel-config/types.md`;

/**
 * The site mounts the page TYPES a second time, among the specification's pages. If Hugo's
 * configuration is not checked out, we assume that it still has this mount.
 */
export const TYPES_MOUNT = {
  source: TYPES,
  target: "/docs/specs/otel/configuration/types.md",
  rank: ASSUMED_RANK,
};

/** If content/en/ is not checked out, we assume that the site has these pages. */
const KNOWN_PAGES = [
  `${CONTENT}/_index.md`,
  `${CONTENT}/docs/_index.md`,
  `${CONTENT}/docs/specs/_index.md`,
  `${CONTENT}/docs/specs/status.md`,
  TYPES,
];

export class OwnFiles {
  readonly mounted: Mounted[] = [];
  /**
   * An area for each mount whose source is missing, unless that source is in content/en/. If
   * content/en/ is checked out, a source that is missing there is empty. If it is not checked out,
   * the constructor assumes which pages it has.
   */
  readonly missing: Area[] = [];
  /** Whether content/en/ is checked out. */
  private readonly isSeen: boolean;
  /** /docs/specs/, and the URL of each module. Listing the rest of the site too would be slow. */
  private readonly urlsToList: string[];

  constructor(mounts: Mount[], modules: Area[], private readonly root: string) {
    this.isSeen = isPresent(this.onDisk(CONTENT));
    this.urlsToList = ["/docs/specs/", ...modules.map(({ url }) => url)];
    // If content/en/ is not checked out, we assume that the KNOWN_PAGES exist. We assume the same
    // of each page that is the source of a mount.
    const named = mounts.map(({ source }) => source).filter((source) => source.endsWith(".md"));
    const known = [...new Set([...KNOWN_PAGES, ...named])];

    for (const mount of mounts) {
      const { source, target } = mount;
      if (isPresent(this.onDisk(source))) {
        this.list(source, mount, Deno.statSync(this.onDisk(source)));
      } else if (!isAtOrBelow(source, CONTENT)) {
        const url = pageUrl(target);
        this.missing.push({ contentPath: target, url, source, module: source, isSeen: false });
      } else if (!this.isSeen) {
        for (const path of known.filter((path) => isAtOrBelow(path, source))) this.add(path, mount);
      }
    }
  }

  /** Whether content/en/ has a page or a folder at a content path, such as /blog. */
  has(contentPath: string): boolean {
    const paths = [contentPath, `${contentPath}.md`];
    return paths.some((path) => isPresent(this.onDisk(CONTENT + path)));
  }

  /**
   * Adds the files at or below `path` that lie below one of the `urlsToList`. It also adds the
   * index pages above those URLs, such as docs/_index.md.
   */
  private list(path: string, mount: Mount, kind: Deno.FileInfo | Deno.DirEntry): void {
    const url = pageUrl(mountedBy(mount, path).contentPath);
    if (!this.urlsToList.some((wanted) => wanted.startsWith(url) || url.startsWith(wanted))) return;
    if (kind.isFile) this.add(path, mount);
    if (!kind.isDirectory) return;
    const entries = [...Deno.readDirSync(this.onDisk(path))];
    for (const entry of entries.sort((a, b) => a.name < b.name ? -1 : 1)) {
      this.list(`${path}/${entry.name}`, mount, entry);
    }
  }

  private add(path: string, mount: Mount): void {
    this.mounted.push({ ...mountedBy(mount, path), origin: this.onDisk(path) });
  }

  private onDisk(path: string): string {
    return path.startsWith("/") ? path : join(this.root, path);
  }
}
