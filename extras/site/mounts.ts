// Maps files in tmp/ to their "mounts", which are paths in Hugo's content, and mounts to URLs.

import { isAtOrBelow, type Origin, type Transfer } from "../../adjust-pages.ts";

/**
 * A few files are not copied, but have a counterpart on the site. Returns that counterpart's URL.
 */
export function standInFor({ row, path }: Origin): string | undefined {
  if (row.name !== "spec") return;
  if (path === "README.md") return "/docs/specs/otel/";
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
  /** For a file that is not a page: the page that has this file as a Hugo page resource. */
  owner?: Target;
}

/** Hugo shows the file or folder `source` at the path `target` in its content. */
export interface Mount {
  source: string;
  target: string;
  /** Tests a path inside `source`, such as /a/b.md, against the mount's `files` filter. */
  admits?(path: string): boolean;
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

  /**
   * Lists the paths in Hugo's content for a path in tmp/. A file inside two mounts has two paths.
   * `isFiltered` is true if the mount's `files` filter leaves the file out.
   */
  of(copy: string): { mount: string; isFiltered: boolean }[] {
    const mounts = this.bySource.filter(({ source }) => isAtOrBelow(copy, source));
    return mounts.map(({ source, target, admits }) => {
      const inside = copy.slice(source.length);
      return { mount: target + inside, isFiltered: admits?.(inside) === false };
    });
  }

  copyAt(mount: string): string | undefined {
    const found = this.byTarget.find(({ target }) => isAtOrBelow(mount, target));
    return found && found.source + mount.slice(found.target.length);
  }

  /**
   * Whether a page may have another name on the site than in its repository. That is so if the site
   * has a Hugo mount for this one page, rather than for its folder.
   */
  isRenamed(mount: string): boolean {
    return mount.endsWith(".md") && this.byTarget.some(({ target }) => target === mount);
  }
}

/** Matches the extension of a file that the site's Hugo publishes as a page. */
export const PAGE_EXTENSION = /\.(?:md|markdown|mdown|org|pdc|pandoc)$/i;

/**
 * Returns the path by which Hugo looks up a page. That path is also the page's URL, unless the
 * page's name has punctuation, which `Publication` drops.
 */
export function pageUrl(mount: string): string {
  const name = mount.toLowerCase().replace(/\/$/, "").replace(PAGE_EXTENSION, "");
  return `${name.replace(/\/_?index$/, "").replaceAll(" ", "-")}/`;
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
