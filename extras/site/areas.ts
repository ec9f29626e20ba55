// Says which module a URL belongs to. A module's "area" is a URL where the module is mounted, such
// as /docs/specs/otel/, with all the URLs below it. Areas may nest or coincide, since several
// mounts can fill one folder. mounts.ts explains the terms "mount", "row" and "built-in".

import { MODULES, mountsOf, pageUrl, type Row } from "../../adjust-pages.ts";
import { type Mounts, targetAt } from "./mounts.ts";

export interface Area {
  /** The path in Hugo's content at which the area starts. */
  contentPath: string;
  url: string;
  /** The file or folder that is mounted there, by its path from the site's root. */
  source: string;
  /** The module's name. For a mount of the site's own files, it is the mount's source. */
  module: string;
  /** Undefined for a mount of the site's own files. */
  row?: Row;
  /** False if the files are not checked out, so that we cannot list them. */
  isSeen: boolean;
}

/**
 * Lists a row's areas. There is one for each path in the row's `mount` field, and one for each path
 * at which Hugo's configuration mounts the row's files.
 */
export function areasOf(row: Row, mounts: Mounts, isSeen: boolean): Area[] {
  const sources = new Map<string, string>();
  for (const [copy, contentPath] of mountsOf(row)) sources.set(contentPath, copy);
  for (const { contentPath } of mounts.of(row.to)) sources.set(contentPath, row.to);
  for (const { source, target } of mounts.inside(row.to)) sources.set(target, source);
  return [...sources].map(([contentPath, source]) => rowArea(row, source, contentPath, isSeen));
}

/**
 * If the site has moved a built-in module, lists the areas that the module has left. `current`
 * lists those that it has now. Authors have written links to the old URLs, so we go on checking
 * links there.
 */
export function formerAreasOf(row: Row, current: Area[]): Area[] {
  const builtIn = MODULES.find(({ to }) => to === row.to);
  if (!builtIn) return [];
  // A moved module has no files at its old URLs. We know that without a checkout, so `isSeen` is
  // true for these areas.
  const usual = mountsOf(builtIn).map(([source, target]) => rowArea(row, source, target, true));
  return usual.filter(({ url }) => !current.some((area) => couldFill(area, url)));
}

function rowArea(row: Row, source: string, contentPath: string, isSeen: boolean): Area {
  return { contentPath, url: pageUrl(contentPath), source, module: row.name, row, isSeen };
}

export class Areas {
  /** Sorted innermost first. Of two areas at one URL, one that is checked out comes first. */
  readonly all: Area[];

  constructor(areas: Area[]) {
    this.all = areas.toSorted((a, b) => {
      return b.url.length - a.url.length || Number(b.isSeen) - Number(a.isSeen);
    });
  }

  /**
   * Returns the innermost area that contains a URL, if any. An area that is not checked out counts
   * only if one of its files could be served at that URL.
   */
  at(url: string): Area | undefined {
    return this.all.find((area) => area.isSeen ? isInArea(area, url) : couldFill(area, url));
  }

  /** Whether a file that is not checked out could be served at a URL. */
  hasUnseen(url: string): boolean {
    return this.all.some((area) => !area.isSeen && couldFill(area, url));
  }
}

export function isInArea(area: Area, url: string): boolean {
  return `${url.toLowerCase()}/`.startsWith(area.url);
}

/** The files a.md, a/README.md, a/_index.md and a/index.md can each be served at the URL a/. */
const PAGE_ENDINGS = [".md", "/README.md", "/_index.md", "/index.md"];

/**
 * Whether an area's source could have a file that Hugo serves at a URL. The answer needs no
 * checkout. Returns false in three cases:
 * - The URL is outside the area.
 * - The source is a single page, and that page has another URL.
 * - The row's `exclude` matches every file that could have this URL.
 */
export function couldFill(area: Area, typed: string): boolean {
  if (!isInArea(area, typed)) return false;
  const { url, isPage } = targetAt(typed.replace(/\/index\.html$/, "/"));
  if (area.contentPath.endsWith(".md")) return pageUrl(url) === area.url;
  const path = area.source + url.slice(area.url.length - 1).replace(/\/$/, "");
  const copies = isPage ? PAGE_ENDINGS.map((ending) => path + ending) : [path];
  return copies.some((copy) => !area.row?.exclude?.test(copy));
}
