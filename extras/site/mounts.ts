// Maps files in tmp/ to their "mounts", which are paths in Hugo's content, and mounts to URLs.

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
 * A few files are not copied, but have a counterpart on the site. Returns that counterpart's URL.
 */
export function standInFor({ row, path }: Origin, { homes }: Site): string | undefined {
  if (row.name !== "spec") return;
  if (path === "README.md") return `${homes.spec}/`;
  if (path.startsWith("internal/img/")) return path.slice("internal".length);
}

/** A page or file on the site. */
export interface Target {
  mount: string;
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

/** Hugo shows the file or folder `source` at the path `target` in its content. */
export interface Mount {
  source: string;
  target: string;
  /** The mount's place in Hugo's list. Of two files at one path, Hugo keeps the lower rank's. */
  rank: number;
  filter?: Filter;
}

/** A path in Hugo's content that the mount `via` gives to a file. */
interface Place {
  mount: string;
  via: Mount;
  /** True if the mount's filter leaves the file out. */
  isFiltered: boolean;
}

/** A file at one of its paths in Hugo's content. */
export interface Mounted extends Place {
  /** The path of the source file on disk. */
  origin: string;
  /** Undefined for one of the site's own files. */
  file?: Transfer;
  /** True for a README.md that Hugo gets under the name _index.md. */
  isRenamed?: boolean;
}

/** Returns the place that a mount gives to `path`, which is at or below the mount's source. */
export function mountedBy(via: Mount, path: string): Place {
  const inside = path.slice(via.source.length);
  // For a mount of a single file, Hugo tests the filter against that file's name.
  const isFiltered = !!via.filter?.leavesOut(inside || path.slice(path.lastIndexOf("/")));
  return { mount: via.target + inside, via, isFiltered };
}

/** Translates between paths in tmp/ and paths in Hugo's content. */
export class Mounts {
  // Both lists are sorted longest path first, so that a nested mount is found before its parent.
  private readonly bySource: Mount[];
  private readonly byTarget: Mount[];

  constructor(mounts: Mount[]) {
    this.bySource = mounts.toSorted((a, b) => b.source.length - a.source.length);
    this.byTarget = this.bySource.toSorted((a, b) => b.target.length - a.target.length);
  }

  /** Lists the places in Hugo's content for a path in tmp/. A file inside two mounts has two. */
  of(copy: string): Place[] {
    const mounts = this.bySource.filter(({ source }) => isAtOrBelow(copy, source));
    return mounts.map((via) => mountedBy(via, copy));
  }

  /** Lists the mounts whose source is at or below a path in tmp/. */
  inside(copy: string): Mount[] {
    return this.bySource.filter(({ source }) => isAtOrBelow(source, copy));
  }

  /** Whether these mounts show each of the `files` where a mount of `source` at `target` would. */
  show(files: Transfer[], { source, target }: Pick<Mount, "source" | "target">): boolean {
    return files.every(({ copy }) => {
      return this.of(copy).some(({ mount }) => mount === target + copy.slice(source.length));
    });
  }

  /** Lists the paths in tmp/ that Hugo would show at a path in its content, if they existed. */
  copiesAt(mount: string): string[] {
    const mounts = this.byTarget.filter(({ target }) => isAtOrBelow(mount, target));
    return mounts.map(({ source, target }) => source + mount.slice(target.length));
  }

  /**
   * Whether a page may have another name on the site than in its repository. That is so if the site
   * has a Hugo mount for this one page, rather than for its folder.
   */
  isRenamed(mount: string): boolean {
    return mount.endsWith(".md") && this.byTarget.some(({ target }) => target === mount);
  }
}

export function asIndex(path: string): string {
  return path.replace(/(?<=^|\/)README\.md$/, "_index.md");
}

/**
 * Returns the page or file that a link to a path in Hugo's content asks for. Unless the caller says
 * otherwise, the path is a page if it ends in `.md` or has no extension.
 */
export function targetAt(typed: string, isPage = /(?:\.md|\/[^/.]*)$/.test(typed)): Target {
  const mount = asIndex(typed);
  return { mount, url: isPage ? pageUrl(mount) : mount, isPage };
}

export function isIndex(mount: string): boolean {
  return /\/_?index\.\w+$/i.test(mount);
}
