// The ids that pages have on GitHub and on the site, read from their sources when first needed.

import {
  buildPage,
  type Page,
  readPage,
  type Settings,
  stepsOf,
  type Transfer,
} from "../../adjust-pages.ts";
import { type Anchors, anchorsOf, idOnSite, settledIds } from "../markdown/anchors.ts";

/** Gives a page's anchors, unless `id` is sure to be right or the page is published as it is. */
export type AnchorsFor = (id: string) => Anchors | undefined;

export class PageIds {
  private readonly byCopy = new Map<string, AnchorsFor>();

  constructor(private readonly settings: Settings) {}

  /** For the page that is being adjusted. */
  ofPage(page: Page): AnchorsFor {
    return unlessSettled(settledIds(page.source), () => anchorsOf(page));
  }

  /** For any other page. */
  ofFile(file: Transfer): AnchorsFor {
    if (!this.byCopy.has(file.copy)) {
      // Cloned, since a piece of a string keeps the whole page in memory.
      const settled = structuredClone(settledIds(sourceOf(file)));
      this.byCopy.set(file.copy, unlessSettled(settled, () => this.readAnchors(file)));
    }
    return this.byCopy.get(file.copy)!;
  }

  /** The site's id for what `id` names in the file on GitHub, or "" if that is not published. */
  onSite(file: Transfer, id: string): string {
    const anchors = this.ofFile(file)(id);
    return anchors ? idOnSite(anchors, id) : id;
  }

  private readAnchors(file: Transfer): Anchors | undefined {
    if (!file.isPage) return;
    const { settings } = this;
    // Only as far as stripping: the link step would come back here.
    const steps = { ...stepsOf(file, settings), links: () => "" };
    const patches = settings.patches.filter(({ context }) => context === "source");
    const page = buildPage(file, sourceOf(file), { ...settings, patches }, { steps });
    return page.text === undefined ? undefined : anchorsOf(page);
  }
}

function sourceOf(file: Transfer): string {
  try {
    return readPage(file);
  } catch {
    return ""; // The page's own turn reports why.
  }
}

function unlessSettled(settled: Set<string>, read: () => Anchors | undefined): AnchorsFor {
  let all: { anchors?: Anchors } | undefined;
  return (id) => settled.has(id) ? undefined : (all ??= { anchors: read() }).anchors;
}
