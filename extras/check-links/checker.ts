// Builds the site's pages in memory, each at most once, and judges their links.

import { type Copied, OR_EXCLUDE, type Settings, warning } from "../../adjust-pages.ts";
import { type Target, targetAt } from "../site/mounts.ts";
import { PageIds } from "../site/page-ids.ts";
import { Repositories } from "../site/repositories.ts";
import { Resolver } from "../site/resolver.ts";
import { SiteMap } from "../site/site-map.ts";
import { type Broken, isBroken, Judge, type LinkVerdict } from "./judge.ts";
import { type CheckedPage, checkPage, type MalformedLink, type TracedLink } from "./page.ts";

/**
 * The broken and malformed links of one page. Both lists can be empty, since a page also gets a
 * record like this if the build has an error or a warning about it.
 */
export interface Faults {
  page: Target;
  links: [TracedLink, Broken][];
  malformed: MalformedLink[];
}

export class LinkChecker {
  /** The modules' pages that the site publishes. */
  readonly pages: Target[];
  /**
   * The pages to check. The build also adjusts some pages that the site does not publish. A warning
   * about such a page fails the site's CI, so with `strict` the unpublished pages are included.
   */
  readonly pagesToCheck: Target[];
  readonly repositories: Repositories;
  readonly sourceIds: PageIds;
  private readonly byCopy: Map<string, Target>;
  private readonly read = new Map<string, CheckedPage>();

  /**
   * `files` lists every copied file of the modules to check. Two checkers of the same files may
   * share a `map`.
   */
  constructor(
    readonly files: Copied[],
    readonly settings: Settings,
    readonly strict = false,
    readonly map = new SiteMap(files, settings),
  ) {
    this.pages = files.flatMap((file) => {
      const target = this.map.publication.targetOf(file.copy);
      return target?.isPage ? target : [];
    });
    const published = new Set(this.pages.map(({ file }) => file));
    const others = strict ? files.filter((file) => file.isPage && !published.has(file)) : [];
    this.pagesToCheck = this.pages.concat(others.map((file) => ({ ...targetAt(file.copy), file })));
    this.byCopy = new Map(this.pagesToCheck.map((page) => [page.file!.copy, page]));
    this.repositories = new Repositories(settings);
    this.sourceIds = new PageIds(settings);
  }

  page(target: Target): CheckedPage {
    const { copy } = target.file!;
    if (!this.read.has(copy)) this.read.set(copy, this.check(target));
    return this.read.get(copy)!;
  }

  private check(target: Target): CheckedPage {
    const file = target.file!;
    const page = checkPage(file, this.settings);
    const isPublished = this.map.targets.get(target.url)?.file === file;
    if (!isPublished) return { ...page, links: [], malformed: [], addresses: 0 };
    if (!page.hiddenBy) return page;
    const remedy = `patch that line${file.row?.isOwn ? OR_EXCLUDE : ""}`;
    const text = `Hugo does not publish a page with '${page.hiddenBy}'; ${remedy}`;
    return { ...page, messages: [...page.messages, warning(text, file.origin)] };
  }

  /** Looks up one of the pages to check by its path in tmp/. */
  pageAt(copy: string): Target | undefined {
    return this.byCopy.get(copy);
  }

  judgeOf(page: Target): Judge {
    const resolver = new Resolver(page.file ?? page, this.map, this.repositories);
    return new Judge(resolver, (target) => this.page(target).ids, this.sourceIds);
  }

  /** Returns each link of a page, with the verdict on whether it works. */
  verdicts(page: Target): [TracedLink, LinkVerdict][] {
    const judge = this.judgeOf(page);
    return this.page(page).links.map((link) => [link, judge.verdict(link)]);
  }

  /**
   * Whether a broken link might work once a faulty page is fixed. The faulty page may be the one
   * that has the link, or the one that the link points to.
   */
  restsOnFault(page: Target, verdict: LinkVerdict): boolean {
    return !this.page(page).isAdjusted || this.pointsIntoError(verdict);
  }

  /**
   * Whether a link points to an anchor in a page that has an error. An unreadable page has no ids,
   * so every anchor in it seems to be missing.
   */
  pointsIntoError(verdict: LinkVerdict): boolean {
    if (verdict.state !== "no anchor" || !verdict.target.file) return false;
    return this.page(verdict.target).hasError;
  }

  /** Checks `pages`. Returns their problems, and how many links were checked and not checked. */
  survey(pages: Target[]): { faults: Faults[]; checked: number; unchecked: number } {
    const faults: Faults[] = [];
    let checked = 0;
    let unchecked = 0;
    for (const page of pages) {
      const { addresses, malformed, messages } = this.page(page);
      const verdicts = this.verdicts(page);
      const known = verdicts.filter(([, { state }]) => state !== "not checked");
      checked += known.length + malformed.length;
      unchecked += addresses + verdicts.length - known.length;
      const links = known.filter((pair): pair is [TracedLink, Broken] => isBroken(pair[1]));
      if (links.length || malformed.length || messages.length) {
        faults.push({ page, links, malformed });
      }
    }
    return { faults, checked, unchecked };
  }
}
