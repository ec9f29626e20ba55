// Maps files in tmp/ to their "mounts", which are paths in Hugo's content, and mounts to URLs.

import {
  copyOf,
  isAtOrBelow,
  mountsOf,
  type Origin,
  type Row,
  type Transfer,
} from "../../adjust-pages.ts";

/** The URLs of the site's own pages that a relative link in a specification can reach. */
export const OWN_PAGES = [
  "/",
  "/docs/",
  "/docs/specs/",
  "/docs/specs/status/",
  "/docs/specs/otel/configuration/types/",
];

const TOP_SECTIONS = "announcements|blog|community|ecosystem|img|schemas|site|status|training";
const DOCS_SECTIONS =
  "collector|compatibility|concepts|contributing|demo|getting-started|guidance|" +
  "languages|platforms|security|specs/otel-config|what-is-opentelemetry|zero-code";
const OWN_SECTION = new RegExp(`^/(?:${TOP_SECTIONS}|docs/(?:${DOCS_SECTIONS}))(?:/|\\.md$|$)`);

/**
 * Whether a URL is in a section that the site writes itself, such as /blog/. We cannot check those.
 */
export function isInOwnSection(url: string): boolean {
  return OWN_SECTION.test(url);
}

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
}

/**
 * Translates between paths in tmp/ and paths in Hugo's content. It uses the `mount` field of each
 * row in the copy table.
 */
export class Mounts {
  // Both lists are sorted longest path first, so that a nested mount is found before its parent.
  private readonly byCopy: [copy: string, mount: string][];
  private readonly byMount: [copy: string, mount: string][];

  constructor(private readonly rows: Row[]) {
    this.byCopy = rows.flatMap(mountsOf).sort((a, b) => b[0].length - a[0].length);
    this.byMount = this.byCopy.toSorted((a, b) => b[1].length - a[1].length);
  }

  /** Returns the path in Hugo's content for a path in tmp/, or nothing if it is not published. */
  of(copy: string): string | undefined {
    const pair = this.byCopy.find(([top]) => isAtOrBelow(copy, top));
    return pair && pair[1] + copy.slice(pair[0].length);
  }

  /** Returns the path in Hugo's content for a source file, or nothing if it is not published. */
  ofOrigin({ row: own, path }: Origin): string | undefined {
    for (const row of [own, ...this.rows]) {
      const copy = row.repo === own.repo && copyOf({ row, path });
      const mount = copy && this.of(copy);
      if (mount) return mount;
    }
  }

  copyAt(mount: string): string | undefined {
    const pair = this.byMount.find(([, top]) => isAtOrBelow(mount, top));
    return pair && pair[0] + mount.slice(pair[1].length);
  }

  /**
   * Whether a page may have another name on the site than in its repository. That is so if the site
   * has a Hugo mount for this one page, rather than for its folder.
   */
  isRenamed(mount: string): boolean {
    return mount.endsWith(".md") && this.byMount.some(([, top]) => top === mount);
  }
}

export function pageUrl(mount: string): string {
  const name = mount.toLowerCase().replace(/\/$/, "").replace(/\.md$/, "");
  return `${name.replace(/\/_?index$/, "").replaceAll(" ", "-")}/`;
}

export function asIndex(path: string): string {
  return path.replace(/(?<=^|\/)README\.md$/, "_index.md");
}

/**
 * Returns the page or file that Hugo would serve for a path in its content. Unless the caller says
 * otherwise, the path is a page if it ends in `.md` or has no extension.
 */
export function targetAt(typed: string, isPage = /(?:\.md|\/[^/.]*)$/.test(typed)): Target {
  const mount = asIndex(typed);
  return { mount, url: isPage ? pageUrl(mount) : mount, isPage };
}

export function isIndex({ mount }: Target): boolean {
  return /\/_?index\.md$/.test(mount);
}
