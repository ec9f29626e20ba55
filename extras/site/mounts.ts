// Where opentelemetry.io mounts each copy, and the URL at which it serves each mount.

import {
  copyOf,
  isAtOrBelow,
  mountsOf,
  type Origin,
  type Row,
  type Transfer,
} from "../../adjust-pages.ts";

/** The site's own pages among and above the modules', which a relative link can reach. */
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

/** Whether a URL is in a part of the site whose pages we do not know. */
export function isInOwnSection(url: string): boolean {
  return OWN_SECTION.test(url);
}

/** The URL that stands in for a file that is not copied. A rule sends links there on purpose. */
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
  /** None if it is the site's own, or only assumed to exist. */
  file?: Transfer;
}

/** Translates between paths in tmp/ and paths in the site's content, by the rows' `mount`. */
export class Mounts {
  // One mount may lie inside another, so each list has its longest path first.
  private readonly byCopy: [copy: string, mount: string][];
  private readonly byMount: [copy: string, mount: string][];

  constructor(private readonly rows: Row[]) {
    this.byCopy = rows.flatMap(mountsOf).sort((a, b) => b[0].length - a[0].length);
    this.byMount = this.byCopy.toSorted((a, b) => b[1].length - a[1].length);
  }

  /** The mount of a path in tmp/, or nothing if the site does not publish it. */
  of(copy: string): string | undefined {
    const pair = this.byCopy.find(([top]) => isAtOrBelow(copy, top));
    return pair && pair[1] + copy.slice(pair[0].length);
  }

  /** The mount of a repository's file, whichever row copies it. */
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

  /** Whether a page is mounted by itself, and so may have another name than its file. */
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

/** What the site would make of a mount. One with no extension is taken for a folder. */
export function targetAt(typed: string, isPage = /(?:\.md|\/[^/.]*)$/.test(typed)): Target {
  const mount = asIndex(typed);
  return { mount, url: isPage ? pageUrl(mount) : mount, isPage };
}

export function isIndex({ mount }: Target): boolean {
  return /\/_?index\.md$/.test(mount);
}
