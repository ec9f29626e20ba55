// Follows a file from tmp/ to its URL. Three terms are used throughout this folder:
// - A "mount" is an entry in Hugo's configuration, which adds a file or folder to Hugo's content.
// - A "content path" is the path that a file has there, such as /docs/specs/otel/trace/api.md.
// - A "row" is an entry of MODULES or data/spec-modules.yml, which copies files to tmp/. The
//   rows of MODULES are "built-in", and the others are the site's "own".

import { basename } from "jsr:@std/path@1.1.6/posix/basename";
import {
  isAtOrBelow,
  MODULES,
  type Origin,
  pageUrl,
  type Row,
  type Site,
  type Transfer,
} from "../../adjust-pages.ts";
import type { Filter } from "./filters.ts";

/** Whether a row is one of MODULES, or is a site's replacement for one. */
export function isBuiltIn(row: Row): boolean {
  return MODULES.some(({ to }) => to === row.to);
}

/**
 * Returns the URL that stands in for a file which the site does not publish, if there is one. The
 * link rules send the specification's top-level README.md to its front page on the site, and
 * internal/img/ to /img/.
 */
export function standInFor({ row, path }: Origin, { homes }: Site): string | undefined {
  if (row.name !== "spec") return;
  if (path === "README.md") return `${homes.spec}/`;
  if (path.startsWith("internal/img/")) return path.slice("internal".length);
}

/** A page or file on the site. */
export interface Target {
  contentPath: string;
  url: string;
  isPage: boolean;
  /**
   * The copied file that the site serves here. Undefined for a page that the site wrote itself, and
   * for a link's target that we did not find.
   */
  file?: Transfer;
  /** For a published page: the path of its source file on disk, even if the site wrote the page. */
  origin?: string;
  /** For a file that is not a page: the page that has this file as a Hugo page resource. */
  owner?: Target;
}

/** An entry of Hugo's `mounts`. It gives the file or folder `source` the content path `target`. */
export interface Mount {
  source: string;
  target: string;
  /**
   * The mount's position in Hugo's list. If two mounts put a file at one path, the earlier wins.
   */
  rank: number;
  filter?: Filter;
}

/** The `rank` of a mount that we assume, because Hugo's configuration is absent or lacks it. */
export const ASSUMED_RANK = 1_000_000;

/** The content path that one mount gives to one file. */
interface Placement {
  contentPath: string;
  mount: Mount;
  /** True if the mount's filter leaves the file out. */
  isFiltered: boolean;
}

/** A file at one of its content paths. A file that is inside two mounts has two such records. */
export interface Mounted extends Placement {
  /** The path of the source file on disk. */
  origin: string;
  /** The file as a row copies it. Undefined for one of the site's own files. */
  file?: Transfer;
  /** True for a README.md of semconv's, if this mount gives it the name _index.md. */
  becomesIndex?: boolean;
}

/** Returns where a mount puts the file at `path`, which must be at or below the mount's source. */
export function mountedBy(mount: Mount, path: string): Placement {
  const inside = path.slice(mount.source.length);
  // For a mount of a single file, Hugo tests the filter against that file's name.
  const isFiltered = !!mount.filter?.leavesOut(inside || `/${basename(path)}`);
  return { contentPath: mount.target + inside, mount, isFiltered };
}

/** Translates between paths in tmp/ and content paths. */
export class Mounts {
  // Both lists are sorted longest path first, so that a nested mount is found before its parent.
  private readonly bySource: Mount[];
  private readonly byTarget: Mount[];

  constructor(mounts: Mount[]) {
    this.bySource = mounts.toSorted((a, b) => b.source.length - a.source.length);
    this.byTarget = this.bySource.toSorted((a, b) => b.target.length - a.target.length);
  }

  /** Lists where the mounts put a path in tmp/. A file inside two mounts gets two results. */
  of(copy: string): Placement[] {
    const mounts = this.bySource.filter(({ source }) => isAtOrBelow(copy, source));
    return mounts.map((mount) => mountedBy(mount, copy));
  }

  /** Lists the mounts whose source is at or below a path in tmp/. */
  inside(copy: string): Mount[] {
    return this.bySource.filter(({ source }) => isAtOrBelow(source, copy));
  }

  /** Whether these mounts put each of the `files` where a mount of `source` at `target` would. */
  agreeWith({ source, target }: Pick<Mount, "source" | "target">, files: Transfer[]): boolean {
    return files.every(({ copy }) => {
      const expected = target + copy.slice(source.length);
      return this.of(copy).some(({ contentPath }) => contentPath === expected);
    });
  }

  /** Lists the paths in tmp/ that would get this content path. The files need not exist. */
  copiesAt(contentPath: string): string[] {
    const mounts = this.byTarget.filter(({ target }) => isAtOrBelow(contentPath, target));
    return mounts.map(({ source, target }) => source + contentPath.slice(target.length));
  }

  /**
   * Whether Hugo has a mount for this one page, rather than for its folder. Such a mount may give
   * the page another name than it has in its repository.
   */
  isMountedAlone(contentPath: string): boolean {
    if (!contentPath.endsWith(".md")) return false;
    return this.byTarget.some(({ target }) => target === contentPath);
  }
}

export function asIndex(path: string): string {
  return path.replace(/(?<=^|\/)README\.md$/, "_index.md");
}

/**
 * Describes the page or file that would be at a content path, without looking whether it exists.
 * By default, the path is taken for a page if it ends in `.md` or has no extension.
 */
export function targetAt(typed: string, isPage = /(?:\.md|\/[^/.]*)$/.test(typed)): Target {
  const contentPath = asIndex(typed);
  return { contentPath, url: isPage ? pageUrl(contentPath) : contentPath, isPage };
}
