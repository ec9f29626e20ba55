// Divides the site's URLs among the modules. A module's "area" is all that lies at or below a path
// where the module is mounted. Areas may nest or coincide, since mounts can share a folder.

import { MODULES, mountsOf, pageUrl, type Row } from "../../adjust-pages.ts";
import { type Mounts, targetAt } from "./mounts.ts";

export interface Area {
  /** The path in Hugo's content at which the area starts. */
  mount: string;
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

/** Lists a row's areas: the paths in the row's `mount`, and those where Hugo mounts the row. */
export function areasOf(row: Row, mounts: Mounts, isSeen: boolean): Area[] {
  const sources = new Map<string, string>();
  for (const [copy, mount] of mountsOf(row)) sources.set(mount, copy);
  for (const { mount } of mounts.of(row.to)) sources.set(mount, row.to);
  for (const { source, target } of mounts.inside(row.to)) sources.set(target, source);
  return [...sources].map(([mount, source]) => {
    return { mount, url: pageUrl(mount), source, module: row.name, row, isSeen };
  });
}

/**
 * Lists the areas that a built-in module has left, if the site has moved it out of its `current`
 * ones. Authors have written links to the old URLs, so those are still checked.
 */
export function formerAreasOf(row: Row, current: Area[]): Area[] {
  const builtIn = MODULES.find(({ to }) => to === row.to);
  const former = (builtIn ? mountsOf(builtIn) : []).map(([source, mount]) => {
    // None of the module's files is in such an area, so we need no checkout to know what is there.
    return { mount, url: pageUrl(mount), source, module: row.name, row, isSeen: true };
  });
  return former.filter(({ url }) => !current.some((area) => couldFill(area, url)));
}

export class Areas {
  /** Sorted innermost first. Of two areas at one URL, one that we can see comes first. */
  readonly all: Area[];

  constructor(areas: Area[]) {
    this.all = areas.toSorted((a, b) => {
      return b.url.length - a.url.length || Number(b.isSeen) - Number(a.isSeen);
    });
  }

  /**
   * Returns the innermost area that has a URL, if any. An area that is not checked out counts only
   * if its files could fill that URL.
   */
  at(url: string): Area | undefined {
    return this.all.find((area) => area.isSeen ? covers(area, url) : couldFill(area, url));
  }

  /** Whether any files that are not checked out could fill a URL. */
  hasUnseen(url: string): boolean {
    return this.all.some((area) => !area.isSeen && couldFill(area, url));
  }
}

export function covers(area: Area, url: string): boolean {
  return `${url.toLowerCase()}/`.startsWith(area.url);
}

/** Hugo serves the files a.md, a/README.md, a/_index.md and a/index.md at the same URL, a/. */
const PAGE_ENDINGS = [".md", "/README.md", "/_index.md", "/index.md"];

/**
 * Whether an area's source could have a file that Hugo serves at a URL. A mount of one page can
 * fill only that page's URL, and a row cannot fill a URL whose files it excludes.
 */
export function couldFill(area: Area, typed: string): boolean {
  if (!covers(area, typed)) return false;
  const { url, isPage } = targetAt(typed.replace(/\/index\.html$/, "/"));
  if (area.mount.endsWith(".md")) return pageUrl(url) === area.url;
  const path = area.source + url.slice(area.url.length - 1).replace(/\/$/, "");
  const copies = isPage ? PAGE_ENDINGS.map((ending) => path + ending) : [path];
  return copies.some((copy) => !area.row?.exclude?.test(copy));
}
