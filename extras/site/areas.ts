// Divides the site's URLs among the modules. A module's "area" is all that lies at or below a path
// where the module is mounted. Areas may nest or coincide, since mounts can share a folder.

import { mountsOf, type Row } from "../../adjust-pages.ts";
import { type Mounts, pageUrl } from "./mounts.ts";

export interface Area {
  /** The path in Hugo's content at which the area starts. */
  mount: string;
  url: string;
  /** The module's name. For a mount of the site's own files, it is the mount's source. */
  module: string;
  /** Undefined for a mount of the site's own files. */
  row?: Row;
  /** False if the files are not checked out, so that we cannot list them. */
  isSeen: boolean;
}

/** Lists a row's areas: the paths in the row's `mount`, and those where Hugo mounts the row. */
export function areasOf(row: Row, mounts: Mounts, isSeen: boolean): Area[] {
  const claimed = mountsOf(row).map(([, mount]) => mount);
  const actual = mounts.of(row.to).map(({ mount }) => mount);
  return [...new Set([...claimed, ...actual])].map((mount) => {
    return { mount, url: pageUrl(mount), module: row.name, row, isSeen };
  });
}

export class Areas {
  /** Sorted innermost first. Of two areas at one URL, one that we can see comes first. */
  readonly all: Area[];

  constructor(areas: Area[]) {
    this.all = areas.toSorted((a, b) => {
      return b.url.length - a.url.length || Number(b.isSeen) - Number(a.isSeen);
    });
  }

  /** Returns the innermost area that has a URL, if any. */
  at(url: string): Area | undefined {
    return this.all.find((area) => covers(area, url));
  }

  /** Whether any mount that we cannot see could publish something at a URL. */
  hasUnseen(url: string): boolean {
    return this.all.some((area) => !area.isSeen && covers(area, url));
  }
}

export function covers(area: Area, url: string): boolean {
  return `${url}/`.startsWith(area.url);
}
