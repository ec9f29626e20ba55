// Puts the verdicts into words.

import type { Target } from "../site/mounts.ts";
import { isDead, type LinkChecker, type PlacedLink, type Verdict } from "./checker.ts";
import { Suggester } from "./nearest.ts";

interface Finding {
  path: string;
  line: number;
  page: string;
  destination: string;
  why: string;
}

export interface Dead {
  page: Target;
  link: PlacedLink;
  verdict: Verdict;
}

export function describe(dead: Dead[], checker: LinkChecker, corrected?: LinkChecker): Finding[] {
  const suggester = new Suggester([...checker.map.targets.keys()]);
  const findings = new Map<string, Finding>();
  for (const [page, own] of Map.groupBy(dead, ({ page }) => page)) {
    const mended = corrected && mendedLinks(page, checker, corrected);
    for (const { link, verdict } of own) {
      const { origin: path, copy } = page.file!;
      const { line, destination } = link;
      const [cause, nearest] = explain(verdict, checker, suggester);
      const hints = [
        nearest && `nearest: ${nearest}`,
        mended?.has(link) && "--corrections mends it",
      ];
      const why = [cause, ...hints].filter(Boolean).join("; ");
      findings.set(`${path}:${line} ${destination}`, {
        path,
        line,
        page: copy,
        destination,
        why,
      });
    }
  }
  return [...findings.values()];
}

/** The links whose counterparts are not dead with --corrections, paired by their order on a line. */
function mendedLinks(page: Target, checker: LinkChecker, corrected: LinkChecker): Set<PlacedLink> {
  const byLine = (links: PlacedLink[]) =>
    Map.groupBy(links.filter(({ kind }) => kind !== "autolink"), ({ line }) => line);
  const after = byLine(corrected.page(page).links);
  return new Set([...byLine(checker.page(page).links)].flatMap(([line, links]) => {
    const dead = (after.get(line) ?? []).map((link) => isDead(corrected.judge(page, link)));
    return links.filter((_, i) => dead.length === links.length ? !dead[i] : !dead.includes(true));
  }));
}

/** Why a link is dead, and the nearest thing that it could name. */
function explain(verdict: Verdict, checker: LinkChecker, suggester: Suggester): [string, string?] {
  if (verdict.state === "no anchor") {
    const id = suggester.nearest(verdict.id, checker.page(verdict.target).ids);
    return [`${verdict.target.url} has no such anchor`, id && `#${id}`];
  }
  if (verdict.state === "no target") {
    return [`the site has nothing at ${verdict.url}`, suggester.nearestUrl(verdict.meant)];
  }
  return ["the site does not publish this file of the repository"];
}
