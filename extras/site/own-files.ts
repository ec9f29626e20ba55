// Finds the site's own files that matter to the modules. They come from content/en/, and from any
// other mount of Hugo's that no row fills.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import { isAtOrBelow, isReadable } from "../../adjust-pages.ts";
import type { Area } from "./areas.ts";
import { ENGLISH } from "./hugo-config.ts";
import { type Mount, type Mounted, mountedBy, pageUrl } from "./mounts.ts";

export const CONTENT = `content/${ENGLISH}`;
const TYPES = `${CONTENT}/docs/specs/otel-config/types.md`;

/** The site mounts one page of its own among the specifications. Without its mounts, assume so. */
export const KNOWN_MOUNT = { source: TYPES, target: "/docs/specs/otel/configuration/types.md" };

/** The site's pages above and beside the specifications. Without content/en/, assume these. */
const KNOWN_PAGES = [
  `${CONTENT}/_index.md`,
  `${CONTENT}/docs/_index.md`,
  `${CONTENT}/docs/specs/_index.md`,
  `${CONTENT}/docs/specs/status.md`,
  TYPES,
];

export class OwnFiles {
  readonly mounted: Mounted[] = [];
  /** An area for each mount whose source is missing. The source may just not be checked out. */
  readonly unseen: Area[] = [];
  /** Whether content/en/ is checked out. */
  readonly isSeen: boolean;
  /** The URLs below which we list every file. Listing the whole site would be slow. */
  private readonly tops: string[];

  constructor(mounts: Mount[], areas: Area[], private readonly root: string) {
    this.isSeen = isReadable(this.onDisk(CONTENT));
    this.tops = ["/docs/specs/", ...areas.map(({ url }) => url)];
    // Hugo's mount of a single page shows that the page exists, even if we cannot see it.
    const named = mounts.map(({ source }) => source).filter((source) => source.endsWith(".md"));
    const known = [...new Set([...KNOWN_PAGES, ...named])];

    for (const via of mounts) {
      const { source, target } = via;
      if (isReadable(this.onDisk(source))) {
        this.list(source, via, Deno.statSync(this.onDisk(source)));
      } else if (!this.isSeen && isAtOrBelow(source, CONTENT)) {
        for (const path of known.filter((path) => isAtOrBelow(path, source))) this.add(path, via);
      } else if (!isAtOrBelow(source, "tmp")) {
        this.unseen.push({ mount: target, url: pageUrl(target), module: source, isSeen: false });
      }
    }
  }

  /** Whether content/en/ has a page or a section at a path in Hugo's content. */
  has(mount: string): boolean {
    return [mount, `${mount}.md`].some((path) => isReadable(this.onDisk(CONTENT + path)));
  }

  /** Adds the files at or below `path` whose URLs lie above or below one of the `tops`. */
  private list(path: string, via: Mount, kind: Deno.FileInfo | Deno.DirEntry): void {
    const url = pageUrl(mountedBy(via, path).mount);
    if (!this.tops.some((top) => top.startsWith(url) || url.startsWith(top))) return;
    if (kind.isFile) this.add(path, via);
    if (!kind.isDirectory) return;
    const entries = [...Deno.readDirSync(this.onDisk(path))];
    for (const entry of entries.sort((a, b) => a.name < b.name ? -1 : 1)) {
      this.list(`${path}/${entry.name}`, via, entry);
    }
  }

  private add(path: string, via: Mount): void {
    this.mounted.push({ ...mountedBy(via, path), origin: this.onDisk(path) });
  }

  private onDisk(path: string): string {
    return path.startsWith("/") ? path : join(this.root, path);
  }
}
