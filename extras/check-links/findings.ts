// Makes one list of all that is broken, each entry with its cause and what mends it.

import type { Message, Transfer } from "../../adjust-pages.ts";
import { isExternal, partsOf } from "../markdown/destination.ts";
import type { Resolver } from "../site/resolver.ts";
import type { Adviser } from "./advice.ts";
import type { Faults, LinkChecker } from "./checker.ts";
import type { Clash } from "./clashes.ts";
import type { Explainer } from "./explain.ts";
import { isBroken, type Verdict } from "./judge.ts";
import type { TracedLink } from "./page.ts";
import { forAuthor } from "./rewording.ts";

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

/** A finding, or a page's error or warning. Those have no destination, and may have line 0. */
export interface Entry extends Omit<Finding, "kind"> {
  kind: Finding["kind"] | "error" | "warning";
  /** What tells it again in another checkout: the fault, and the link as its author typed it. */
  asTyped: string;
  /** The same, but with the file that the link names, from whichever folder. */
  asNamed: string;
  /** Whether it is a good link that may only be broken since a page was not adjusted. */
  isEffect?: boolean;
}

export function isFinding({ kind }: Entry): boolean {
  return kind !== "error" && kind !== "warning";
}

export function fails({ kind }: Entry, strict: boolean): boolean {
  return strict || kind !== "warning";
}

const MENDED = "--corrections mends it";
const MEND_PAGE = "keep this link, and mend the error or warning of its page first";

/** What gives a broken link its words. Those of a base are only compared, and need none. */
interface Wording {
  explainer?: Explainer;
  /** The site's maintainer is told what is gone in the site with --corrections. */
  corrected?: LinkChecker;
  /** An author, who cannot change the build, gets advice, and each link as it was typed. */
  adviser?: Adviser;
}

export function describe(
  faults: Faults[],
  checker: LinkChecker,
  { explainer, corrected, adviser }: Wording = {},
): Entry[] {
  const inPages = faults.flatMap((fault) => {
    const { page, links, malformed } = fault;
    const judge = checker.judgeOf(page);
    const mends = corrected && mendsIn(fault, corrected);
    const findings = [
      ...links.map(([link, verdict]) => {
        const [cause, nearest] = explainer?.explain(link, verdict, judge) ?? [];
        const kind = verdict.state === "misdirected" ? "misdirected" : "dead";
        const isEffect = checker.restsOnFault(page, verdict) && judge.worksOnGitHub(link);
        const advice = adviser && (isEffect ? MEND_PAGE : adviser.advise(page, link));
        const hint = advice ?? (nearest && `nearest: ${nearest}`);
        const why = [cause, hint, mends?.link(link) && MENDED];
        const destination = adviser ? link.typed : link.destination;
        const found = entry(kind, page.file!, link.line, destination, why);
        return { ...found, ...namesOf(link, verdict, judge.resolver), isEffect };
      }),
      ...malformed.map(({ line, text, typed, why }) => {
        const reasons = [why, mends?.text(line) && MENDED];
        const found = entry("malformed", page.file!, line, text, reasons);
        return adviser && typed ? { ...found, destination: typed } : found;
      }),
    ];
    return findings.sort((a, b) => a.line - b.line);
  });
  const messages = faults.flatMap(({ page }) => {
    return checker.page(page).messages.map((said) => messageEntry(page.file!, said, !!adviser));
  });
  // Causes first, since GitHub shows only ten annotations.
  return [...messages, ...inPages, ...checker.clashes.map(clashEntry)];
}

function messageEntry(file: Transfer, said: Message, isForAuthor: boolean): Entry {
  const kind = said.level === "ERROR" ? "error" : "warning";
  const why = isForAuthor ? forAuthor(said) : said.text;
  return { ...entry(kind, file, said.line ?? 0, said.text, [why]), destination: "" };
}

function clashEntry({ file, url, rival }: Clash): Entry {
  const why = `${rival} has this URL too, and Hugo publishes only one; rename this page`;
  // The rest of its URL changes when its folder moves.
  return { ...entry("clash", file, 1, url.split("/").at(-2)!, [why]), destination: url };
}

/** The entry for `subject`, which also tells it again in another checkout. */
export function entry(
  kind: Entry["kind"],
  { origin: path, copy: page }: Pick<Transfer, "origin" | "copy">,
  line: number,
  subject: string,
  reasons: (string | false | undefined)[],
): Entry {
  const why = reasons.filter(Boolean).join("; ");
  const name = `${kind} ${subject}`;
  return { path, line, page, destination: subject, why, kind, asTyped: name, asNamed: name };
}

/** A link that only lacked its anchor is broken anew when its page goes. */
function namesOf(
  { typed }: TracedLink,
  { state }: Verdict,
  resolver: Resolver,
): Pick<Entry, "asTyped" | "asNamed"> {
  const fault = state.startsWith("no anchor") || state === "misdirected" ? state : "no file";
  const { path, fragment } = partsOf(typed);
  const origin = path && !isExternal(typed) && resolver.names(path).origin;
  const named = origin ? `${origin.row.repo} ${origin.path}${fragment}` : typed;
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
