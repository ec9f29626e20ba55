// Puts what is broken into words: why, what is near, and what mends it.

import type { Origin, Transfer } from "../../adjust-pages.ts";
import { isExternal, partsOf } from "../markdown/destination.ts";
import type { Resolver } from "../site/resolver.ts";
import type { Adviser } from "./advice.ts";
import type { Faults, LinkChecker } from "./checker.ts";
import { isBroken, type Verdict } from "./judge.ts";
import { Suggester } from "./nearest.ts";
import type { TracedLink } from "./page.ts";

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

/** A finding, with what tells it again in another checkout. */
export interface Found extends Finding {
  /** The fault, and the link as its author typed it. */
  asTyped: string;
  /** The same, but with the file that the link names, from whichever folder. */
  asNamed: string;
}

const MENDED = "--corrections mends it";

/**
 * The site's maintainer is told what is gone in the `corrected` site. An author, who cannot change
 * the build, gets the word of the `adviser`.
 */
export function describe(
  faults: Faults[],
  checker: LinkChecker,
  corrected?: LinkChecker,
  adviser?: Adviser,
): Found[] {
  const suggester = new Suggester([...checker.map.targets.keys()]);
  const inPages = faults.flatMap((fault) => {
    const { page, links, malformed } = fault;
    const { resolver } = checker.judgeOf(page);
    const mends = corrected && mendsIn(fault, corrected);
    const findings = [
      ...links.map(([link, verdict]) => {
        const [cause, nearest] = explain(link, verdict, checker, suggester);
        const kind = verdict.state === "misdirected" ? "misdirected" : "dead";
        const advice = adviser?.advise(page, link, verdict) ?? (nearest && `nearest: ${nearest}`);
        const why = [cause, advice, mends?.link(link) && MENDED];
        const found = finding(kind, page.file!, link.line, link.destination, why);
        return { ...found, ...namesOf(link, verdict, resolver) };
      }),
      ...malformed.map(({ line, text, why }) => {
        return finding("malformed", page.file!, line, text, [why, mends?.text(line) && MENDED]);
      }),
    ];
    return findings.sort((a, b) => a.line - b.line);
  });
  const clashes = checker.clashes.map(({ file, url, rival }) => {
    const why = `${rival} has this URL too, and Hugo publishes only one; rename this page`;
    // The rest of its URL changes when its folder moves.
    const name = `clash ${url.split("/").at(-2)}`;
    return { ...finding("clash", file, 1, url, [why]), asTyped: name, asNamed: name };
  });
  return [...inPages, ...clashes];
}

/** A line may have the same link twice. */
export function distinct(found: Found[]): Finding[] {
  const findings = found.map(({ asTyped: _typed, asNamed: _named, ...finding }) => finding);
  return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
}

function finding(
  kind: Finding["kind"],
  { origin, copy }: Transfer,
  line: number,
  destination: string,
  reasons: (string | false | undefined)[],
): Found {
  const why = reasons.filter(Boolean).join("; ");
  const name = `${kind} ${destination}`;
  return { path: origin, line, page: copy, destination, why, kind, asTyped: name, asNamed: name };
}

/** A link that only lacked its anchor is broken anew when its page goes. */
function namesOf(
  { typed }: TracedLink,
  { state }: Verdict,
  resolver: Resolver,
): Pick<Found, "asTyped" | "asNamed"> {
  const fault = state.startsWith("no anchor") || state === "misdirected" ? state : "no file";
  const { path, fragment } = partsOf(typed);
  const origin = path && !isExternal(typed) && resolver.names(path).origin;
  const named = origin ? `${origin.module.name} ${origin.path}${fragment}` : typed;
  return { asTyped: `${fault} ${typed}`, asNamed: `${fault} ${named}` };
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
