// The site as it would be built: its pages, each read once, and the verdicts on their links.

import type { Settings, Transfer } from "../../adjust-pages.ts";
import { mountOf, type Target } from "../site/mounts.ts";
import { PageIds } from "../site/page-ids.ts";
import { Repositories } from "../site/repositories.ts";
import { Resolver } from "../site/resolver.ts";
import { SiteMap } from "../site/site-map.ts";
import { type Clash, clashesAmong } from "./clashes.ts";
import { isBroken, Judge, type Verdict } from "./judge.ts";
import { type CheckedPage, checkPage, type MalformedLink, type TracedLink } from "./page.ts";

/** A page's broken links. */
export interface Faults {
  page: Target;
  links: [TracedLink, Verdict][];
  malformed: MalformedLink[];
}

export class LinkChecker {
  readonly map: SiteMap;
  /** The modules' published pages. */
  readonly pages: Target[];
  readonly clashes: Clash[];
  private readonly repositories: Repositories;
  readonly sourceIds: PageIds;
  private readonly read = new Map<string, CheckedPage>();

  /** `files` are those of the modules to check. */
  constructor(files: Transfer[], readonly settings: Settings) {
    this.clashes = clashesAmong(files);
    const lost = new Set(this.clashes.map(({ file }) => file));
    this.map = new SiteMap(files.filter((file) => !lost.has(file)));
    this.pages = [...this.map.targets.values()].filter(({ isPage, file }) => isPage && file);
    this.repositories = new Repositories(settings);
    this.sourceIds = new PageIds(settings);
  }

  page({ url, file }: Target): CheckedPage {
    if (!this.read.has(url)) this.read.set(url, checkPage(file!, this.settings));
    return this.read.get(url)!;
  }

  /** The page that a copy is published as. */
  pageAt(copy: string): Target | undefined {
    const page = this.map.named(mountOf(copy)!);
    return page.file?.copy === copy ? page : undefined;
  }

  judgeOf(page: Target): Judge {
    const resolver = new Resolver(page.file!.copy, this.map, this.repositories);
    return new Judge(resolver, (target) => this.page(target).ids, this.sourceIds);
  }

  /** Each link of a page, with its verdict. */
  verdicts(page: Target): [TracedLink, Verdict][] {
    const judge = this.judgeOf(page);
    return this.page(page).links.map((link) => [link, judge.verdict(link)]);
  }

  /** What is broken on `pages`, and how many of their links could be checked. */
  survey(pages: Target[]): { faults: Faults[]; checked: number; unchecked: number } {
    const faults: Faults[] = [];
    let checked = 0;
    let unchecked = 0;
    for (const page of pages) {
      const { addresses, malformed } = this.page(page);
      const verdicts = this.verdicts(page);
      const known = verdicts.filter(([, { state }]) => state !== "not checked");
      checked += known.length + malformed.length;
      unchecked += addresses + verdicts.length - known.length;
      const links = known.filter(([, verdict]) => isBroken(verdict));
      if (links.length || malformed.length) faults.push({ page, links, malformed });
    }
    return { faults, checked, unchecked };
  }
}
