// Looks up the anchor ids of pages, on GitHub and on the site. Each page is parsed only when
// needed.

import {
  buildPage,
  originText,
  type Page,
  type Settings,
  stepsOf,
  type Transfer,
  tryReadPage,
} from "../../adjust-pages.ts";
import { type Anchors, anchorsOf, idOnSite, idsOf, stableIds } from "../markdown/anchors.ts";
import { blankFrontMatter, readMarkdown } from "../markdown/read.ts";
import type { Target } from "./mounts.ts";
import { TYPES } from "./own-files.ts";

/**
 * A heading's id can differ between GitHub and the site. A function of this type belongs to one
 * page. It returns that page's anchors, with which the caller can translate `id` for the site. It
 * returns nothing if `id` is surely the same on both, which saves parsing the page.
 */
export type AnchorsFor = (id: string) => Anchors | undefined;

/** The anchors in the Markdown of a page that the site wrote itself. */
interface OwnAnchors {
  ids: Set<string>;
  /** True if we cannot read the page, or if a shortcode or a script can add anchors to it. */
  mayHaveMore: boolean;
}

export class PageIds {
  private readonly byCopy = new Map<string, AnchorsFor>();
  private readonly ownAnchors = new Map<string, OwnAnchors>();

  constructor(private readonly settings: Settings) {}

  /** Returns a function that gives the anchors of `page`, the page that is being adjusted now. */
  ofPage(page: Page): AnchorsFor {
    return unlessStable(stableIds(page.source), () => anchorsOf(page));
  }

  /**
   * Returns a function that gives the anchors of a page on disk. The result is cached for each
   * file.
   */
  ofFile(file: Transfer): AnchorsFor {
    if (!this.byCopy.has(file.copy)) {
      // A substring keeps its whole parent string in memory. Cloning lets the page's text be freed.
      const stable = structuredClone(stableIds(originText(file, this.settings) ?? ""));
      this.byCopy.set(file.copy, unlessStable(stable, () => this.readAnchors(file)));
    }
    return this.byCopy.get(file.copy)!;
  }

  /**
   * Translates an anchor id on GitHub to its id on the site. Returns "" if the anchor is in text
   * that the build strips, such as the title.
   */
  onSite(file: Transfer, id: string): string {
    const anchors = this.ofFile(file)(id);
    return anchors ? idOnSite(anchors, id) : id;
  }

  /**
   * Whether a page has the anchor `id` on the site. For a page that the site wrote itself, returns
   * undefined if we cannot tell. For a specification's page that cannot be built, returns true.
   */
  has({ file, origin }: Target, id: string): boolean | undefined {
    if (file) return this.ofFile(file)(id)?.onSite.has(id) ?? true;
    if (!origin) return;
    if (!this.ownAnchors.has(origin)) this.ownAnchors.set(origin, readOwnAnchors(origin));
    const { ids, mayHaveMore } = this.ownAnchors.get(origin)!;
    if (ids.has(id)) return true;
    return mayHaveMore ? undefined : false;
  }

  private readAnchors(file: Transfer): Anchors | undefined {
    if (!file.isPage) return;
    const { settings } = this;
    // Build the page without rewriting its links, since its anchors do not depend on them. With
    // --corrections, that step reads the anchors of linked pages, and could recurse for ever.
    const steps = { ...stepsOf(file, settings), links: () => "" };
    const patches = settings.patches.filter(({ context }) => context === "source");
    // An unreadable page has no anchors here. Its error is reported when that page itself is built.
    const source = originText(file, settings) ?? "";
    const page = buildPage(file, source, { ...settings, patches }, { steps });
    return page.text === undefined ? undefined : anchorsOf(page);
  }
}

function readOwnAnchors(path: string): OwnAnchors {
  const text = tryReadPage(path);
  const ids = new Set(idsOf(readMarkdown(blankFrontMatter(text ?? ""))));
  const mayHaveMore = text === undefined || /\{\{[<%]/.test(text) || path.endsWith(TYPES);
  return { ids, mayHaveMore };
}

function unlessStable(stable: Set<string>, read: () => Anchors | undefined): AnchorsFor {
  let all: { anchors?: Anchors } | undefined;
  return (id) => stable.has(id) ? undefined : (all ??= { anchors: read() }).anchors;
}
