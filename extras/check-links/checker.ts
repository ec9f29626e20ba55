// The site as it would be built: its pages, each read once, and the verdicts on their links.

import type { Settings, Transfer } from "../../adjust-pages.ts";
import type { Target } from "../site/mounts.ts";
import { PageIds } from "../site/page-ids.ts";
import { Repositories } from "../site/repositories.ts";
import { Resolver } from "../site/resolver.ts";
import { SiteMap } from "../site/site-map.ts";
import { type Clash, clashesAmong } from "./clashes.ts";
import { Judge, type Verdict } from "./judge.ts";
import { type CheckedPage, checkPage, type TracedLink } from "./page.ts";

export class LinkChecker {
  readonly map: SiteMap;
  /** The modules' published pages. */
  readonly pages: Target[];
  readonly clashes: Clash[];
  private readonly repositories: Repositories;
  private readonly sourceIds: PageIds;
  private readonly read = new Map<string, CheckedPage>();

  /** `files` are those of the modules to check. */
  constructor(files: Transfer[], private readonly settings: Settings) {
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

  judgeOf(page: Target): Judge {
    const resolver = new Resolver(page.file!.copy, this.map, this.repositories);
    return new Judge(resolver, (target) => this.page(target).ids, this.sourceIds);
  }

  /** Each link of a page, with its verdict. */
  verdicts(page: Target): [TracedLink, Verdict][] {
    const judge = this.judgeOf(page);
    return this.page(page).links.map((link) => [link, judge.verdict(link)]);
  }
}
