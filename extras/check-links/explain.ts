// Explains why a link is broken, and suggests the most similar page or anchor that exists.

import type { Origin } from "../../adjust-pages.ts";
import { decode, partsOf } from "../markdown/destination.ts";
import type { Target } from "../site/mounts.ts";
import type { LinkChecker } from "./checker.ts";
import type { Broken, Judge } from "./judge.ts";
import { Suggester } from "./nearest.ts";
import type { TracedLink } from "./page.ts";

type Explanation = [cause: string, nearest?: string];

const NOT_PUBLISHED = "the site does not publish this file of the repository";

export class Explainer {
  private readonly suggester: Suggester;
  /** With --base, the pages that were moved or removed since the earlier checkout. */
  private readonly gonePages: Target[];

  /**
   * If `isForAuthor` is true, the explanations are written for a specification's author. They then
   * speak of files in the repository, not of URLs on the site.
   */
  constructor(
    private readonly checker: LinkChecker,
    private readonly isForAuthor: boolean,
    private readonly before?: LinkChecker,
  ) {
    this.suggester = new Suggester([...checker.map.targets.keys()]);
    this.gonePages = before?.pages.filter(({ file }) => !checker.pageAt(file!.copy)) ?? [];
  }

  explain(link: TracedLink, verdict: Broken, judge: Judge): Explanation {
    const { suggester } = this;
    const { typed } = link;
    switch (verdict.state) {
      case "no anchor": {
        const id = verdict.target.file && this.nearestId(verdict.id, verdict.target);
        return [`${verdict.target.url} has no such anchor`, id && `#${id}`];
      }
      case "no target": {
        const isForSite = this.checker.map.mounts.copiesAt(partsOf(typed).path).length;
        const origin = !isForSite && judge.fileNamed(link);
        const isGone = origin && !judge.resolver.repositories.has(origin);
        if (isGone) return this.lacks(origin, verdict.meant);
        // A rule may have added `../` to the path. So name the cause by the file that was typed.
        if (origin && !this.checker.map.contentPathOfOrigin(origin)) return [NOT_PUBLISHED];
        return [`the site has nothing at ${verdict.url}`, suggester.nearestUrl(verdict.meant)];
      }
      case "names nothing":
        if (verdict.origin) return this.lacks(verdict.origin, verdict.meant);
        return [`${typed} leaves the repository`, suggester.nearestUrl(verdict.meant)];
      case "no file on GitHub":
        return this.lacks(verdict.origin);
      case "no anchor on GitHub":
        return [`${verdict.origin.path} has no such anchor on GitHub`];
      case "misdirected":
        if (this.isForAuthor) {
          return [`on the site it leads to ${verdict.url}, not ${verdict.meant}`];
        }
        return [`typed as ${typed}, it should lead to ${verdict.meant}`];
      case "not published":
        return [NOT_PUBLISHED];
    }
  }

  /**
   * Suggests an anchor similar to the missing one, `lost`. If the change removed `lost`, suggests
   * only an anchor that the change added, since that may be the renamed heading.
   */
  private nearestId(lost: string, target: Target): string | undefined {
    const { checker, before, suggester } = this;
    const same = before?.pageAt(target.file!.copy);
    const former = (same ? [same] : this.gonePages).map((page) => before!.page(page).ids);
    return suggester.nearest(lost, checker.page(target).ids, former.find((ids) => ids.has(lost)));
  }

  /**
   * Explains that the repository lacks a file. `url` is where the site would serve it, if it
   * existed.
   */
  private lacks({ row, path }: Origin, url?: string): Explanation {
    const cause = `${row.repo} has no ${decode(path)}`;
    const nearest = url && this.suggester.nearestUrl(url);
    const file = this.isForAuthor && nearest && this.checker.map.at(nearest)?.file;
    const origin = file ? this.checker.repositories.originOf(file) : undefined;
    return [cause, origin?.row.repo === row.repo ? origin.path : nearest];
  }
}
