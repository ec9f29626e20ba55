// Puts what is broken into words: why, what is near, and whether --corrections mends it.

import type { Origin, Transfer } from "../../adjust-pages.ts";
import { isExternal } from "../markdown/destination.ts";
import type { Target } from "../site/mounts.ts";
import type { LinkChecker } from "./checker.ts";
import { isBroken, type Verdict } from "./judge.ts";
import { Suggester } from "./nearest.ts";
import type { TextLink, TracedLink } from "./page.ts";

export const KINDS = ["dead", "misdirected", "malformed", "clash"] as const;

/** As --json prints it. */
export interface Finding {
  path: string;
  line: number;
  page: string;
  destination: string;
  why: string;
  kind: typeof KINDS[number];
}

/** A page's broken links. */
export interface Faults {
  page: Target;
  links: [TracedLink, Verdict][];
  malformed: TextLink[];
}

const MENDED = "--corrections mends it";

/** `corrected` is the same site with --corrections, unless `checker` is that. */
export function describe(
  faults: Faults[],
  checker: LinkChecker,
  corrected?: LinkChecker,
): Finding[] {
  const suggester = new Suggester([...checker.map.targets.keys()]);
  const inPages = faults.flatMap((fault) => {
    const { page, links, malformed } = fault;
    const mends = corrected && mendsIn(fault, corrected);
    const findings = [
      ...links.map(([link, verdict]) => {
        const [cause, nearest] = explain(link, verdict, checker, suggester);
        const kind = verdict.state === "misdirected" ? "misdirected" : "dead";
        const why = [cause, nearest && `nearest: ${nearest}`, mends?.link(link) && MENDED];
        return finding(kind, page.file!, link.line, link.destination, why);
      }),
      ...malformed.map(({ line, text, mistake }) => {
        const why = [`published as text, since ${mistake}`, mends?.text(line) && MENDED];
        return finding("malformed", page.file!, line, text, why);
      }),
    ];
    const distinct = new Map(findings.map((found) => [JSON.stringify(found), found]));
    return [...distinct.values()].sort((a, b) => a.line - b.line);
  });
  const clashes = checker.clashes.map(({ file, url, rival }) => {
    const why = `${rival} has this URL too, and Hugo publishes only one; rename this page`;
    return finding("clash", file, 1, url, [why]);
  });
  return [...inPages, ...clashes];
}

function finding(
  kind: Finding["kind"],
  { origin, copy }: Transfer,
  line: number,
  destination: string,
  why: (string | false | undefined)[],
): Finding {
  return { path: origin, line, page: copy, destination, why: why.filter(Boolean).join("; "), kind };
}

interface Mends {
  link(link: TracedLink): boolean;
  /** For the malformed links of a line. */
  text(line: number): boolean;
}

/** Tells which of a page's faults are gone in the `corrected` site. */
function mendsIn(faults: Faults, corrected: LinkChecker): Mends | undefined {
  // No correction makes a missing file, and correcting a page takes time.
  const isHopeless = faults.links.every(([, { state }]) => state === "names nothing");
  if (isHopeless && !faults.malformed.length) return;
  const page = corrected.page(faults.page);
  if (page.hasError) return;
  const judge = corrected.judgeOf(faults.page);
  const faulty = linesOf([...faults.links.map(([link]) => link), ...faults.malformed]);
  const links = page.links.filter(({ line }) => faulty.has(line));
  const broken = links.filter((link) => isBroken(judge.verdict(link)));
  const key = ({ line, typed }: TracedLink) => `${line} ${typed}`;
  const present = new Set(links.map(key));
  const stillBroken = new Set(broken.map(key));
  const faultyStill = linesOf([...broken, ...page.malformed]);
  const text = (line: number) => !faultyStill.has(line);
  const link = (link: TracedLink) => {
    if (present.has(key(link))) return !stillBroken.has(key(link));
    // It stays on GitHub, or is stripped, or a patch writes it otherwise.
    return isExternal(link.typed) ? judge.onGitHub(link.typed).state === "alive" : text(link.line);
  };
  return { link, text };
}

function linesOf(items: { line: number }[]): Set<number> {
  return new Set(items.map(({ line }) => line));
}

/** Why a link is broken, and the nearest thing that it could name. */
function explain(
  { typed }: TracedLink,
  verdict: Verdict,
  checker: LinkChecker,
  suggester: Suggester,
): [string, string?] {
  switch (verdict.state) {
    case "no anchor": {
      const id = suggester.nearest(verdict.id, checker.page(verdict.target).ids);
      return [`${verdict.target.url} has no such anchor`, id && `#${id}`];
    }
    case "no target":
      return [`the site has nothing at ${verdict.url}`, suggester.nearestUrl(verdict.meant)];
    case "names nothing": {
      const cause = verdict.origin ? lacks(verdict.origin) : `${typed} leaves the repository`;
      return [cause, suggester.nearestUrl(verdict.meant)];
    }
    case "no file on GitHub":
      return [lacks(verdict.origin)];
    case "no anchor on GitHub":
      return [`${verdict.origin.path} has no such anchor on GitHub`];
    case "misdirected":
      return [`typed as ${typed}, it should lead to ${verdict.meant}`];
    default:
      return ["the site does not publish this file of the repository"];
  }
}

function lacks({ module, path }: Origin): string {
  return `${module.repo} has no ${path}`;
}
