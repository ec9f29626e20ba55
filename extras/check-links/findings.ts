// Collects all problems in one list of entries. Each entry states the cause and suggests a fix.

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

/** A broken link or a URL clash, in the form that --json prints. */
export interface Finding {
  path: string;
  line: number;
  page: string;
  destination: string;
  why: string;
  kind: typeof KINDS[number];
}

/**
 * A finding, or else a page's error or warning. An error or warning has an empty destination, and
 * has line 0 if it concerns the whole page.
 */
export interface Entry extends Omit<Finding, "kind"> {
  kind: Finding["kind"] | "error" | "warning";
  /**
   * A key by which --base recognises this problem: its kind, and the link as the author typed it.
   */
  asTyped: string;
  /** Like `asTyped`, but with the link resolved to a repository file. It survives a moved page. */
  asNamed: string;
  /**
   * True if the link works on GitHub, and may be broken only because a page could not be adjusted.
   */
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

/**
 * Optional helpers that write the explanations. They are omitted for the --base checkout, whose
 * problems are only compared and never printed.
 */
interface Wording {
  explainer?: Explainer;
  /** The same site built with --corrections, used to tell which problems that option would fix. */
  corrected?: LinkChecker;
  /** Set for --github. It advises a page's author, who cannot change how the site is built. */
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
  // Page errors and warnings come first, because GitHub shows only the first ten annotations.
  return [...messages, ...inPages, ...checker.clashes.map(clashEntry)];
}

function messageEntry(file: Transfer, said: Message, isForAuthor: boolean): Entry {
  const kind = said.level === "ERROR" ? "error" : "warning";
  const why = isForAuthor ? forAuthor(said) : said.text;
  return { ...entry(kind, file, said.line ?? 0, said.text, [why]), destination: "" };
}

function clashEntry({ file, url, rival }: Clash): Entry {
  const why = `${rival} has this URL too, and Hugo publishes only one; rename this page`;
  // Identify the clash by the URL's last segment, so that --base still matches it if the folder
  // moves.
  return { ...entry("clash", file, 1, url.split("/").at(-2)!, [why]), destination: url };
}

/** Creates an entry. `subject` is shown as its destination, and --base matches entries by it. */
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

/**
 * Builds the keys by which --base recognises a broken link. They include the kind of fault. So a
 * link that only lacked its anchor counts as newly broken if its target page is removed.
 */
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
  /** Whether --corrections leaves this source line free of broken and malformed links. */
  text(line: number): boolean;
}

/** Returns tests for whether --corrections would fix each of a page's broken links. */
function mendsIn(faults: Faults, corrected: LinkChecker): Mends | undefined {
  // Skip the slow rebuild if every broken link points to a missing file, which no correction can
  // fix.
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
    // With --corrections, this is no longer a link within the site. Either it was left as the
    // author's GitHub URL, or its text was stripped or patched.
    return isExternal(link.typed) ? judge.onGitHub(link.typed).state === "alive" : text(link.line);
  };
  return { link, text };
}

function linesOf(items: { line: number }[]): Set<number> {
  return new Set(items.map(({ line }) => line));
}
