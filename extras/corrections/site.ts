// What the corrections know of other pages. A module that cannot be read is simply not known.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { File, Module, Page, Settings, Toolkit } from "../../adjust-pages.ts";
import { type Anchors, anchorsOf, settledIds } from "../anchors.ts";
import { readMarkdown } from "../markdown.ts";
import { Repositories } from "../repositories.ts";
import { SiteMap } from "../site-map.ts";

export interface PageIds {
  settled: Set<string>;
  /** Nothing for a page that is published as it is. */
  all(): Anchors | undefined;
}

export class Site {
  readonly map: SiteMap;
  readonly repositories: Repositories;
  /** What each root link was mended to. */
  readonly rootLinks = new Map<string, string>();
  private readonly ids = new Map<string, PageIds>();

  constructor(private readonly settings: Settings, readonly kit: Toolkit) {
    const list = (module: Module) => {
      try {
        const root = join(settings.checkouts[module.name], module.from);
        return kit.isReadable(root) ? kit.listModule(module, settings) : [];
      } catch {
        return [];
      }
    };
    this.map = new SiteMap(kit.MODULES.flatMap(list), kit);
    this.repositories = new Repositories(settings, kit);
  }

  /** The ids of the page that is being adjusted. */
  idsOfPage(page: Page): PageIds {
    return pageIds(settledIds(page.source), () => this.anchorsOf(page));
  }

  /** The ids of another page, read at most once. */
  idsOfFile(file: File): PageIds {
    if (!this.ids.has(file.path)) {
      // A copy, since a piece of a string keeps the whole page in memory.
      const settled = structuredClone(settledIds(this.read(file)));
      this.ids.set(file.path, pageIds(settled, () => this.readAnchors(file)));
    }
    return this.ids.get(file.path)!;
  }

  private read(file: File): string {
    try {
      return this.kit.readPage(file);
    } catch {
      return ""; // The page's own turn reports why.
    }
  }

  private anchorsOf(page: Page): Anchors {
    return anchorsOf(readMarkdown(page.source, this.kit), page);
  }

  private readAnchors(file: File): Anchors | undefined {
    const { settings, kit } = this;
    // Only as far as stripping: the link step would come back here.
    const steps = { ...settings.steps, links: () => "" };
    const patches = settings.patches.filter(({ context }) => context === "source");
    const page = kit.buildPage(file.path, this.read(file), { ...settings, steps, patches });
    return page.text === undefined ? undefined : this.anchorsOf(page);
  }
}

function pageIds(settled: Set<string>, read: () => Anchors | undefined): PageIds {
  let all: { anchors?: Anchors } | undefined;
  return { settled, all: () => (all ??= { anchors: read() }).anchors };
}
