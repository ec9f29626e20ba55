// Collects all problems in one list of entries. Each entry states the cause and suggests a fix.

import type { Message, Transfer } from "../../adjust-pages.ts";
import { isExternal, partsOf } from "../markdown/destination.ts";
import type { Target } from "../site/mounts.ts";
import type { Clash } from "../site/publication.ts";
import type { Resolver } from "../site/resolver.ts";
import type { Adviser } from "./advice.ts";
import type { Faults, LinkChecker } from "./checker.ts";
import { explainClash, isLoss } from "./clashes.ts";
import type { Explainer } from "./explain.ts";
import { isBroken, type LinkVerdict } from "./judge.ts";
import type { TracedLink } from "./page.ts";
import { forAuthor } from "./rewording.ts";
import { rowFaults } from "./rows.ts";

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
 * One problem to report. It is a broken link, a URL clash, or the build's error or warning about a
 * page. An error or warning has an empty destination, and has line 0 if it concerns the whole page.
 */
export interface ReportItem extends Omit<Finding, "kind"> {
  kind: Finding["kind"] | "error" | "warning";
  /**
   * The problem's kind, plus the link as the author typed it. --base compares this string to tell
   * whether the problem existed before the change.
   */
  asTyped: string;
  /**
   * The problem's kind, plus the path of the linked file in its repository. Unlike `asTyped`, this
   * stays the same if the linking page moves and its relative links are updated.
   */
  asNamed: string;
  /**
   * True if the link works on GitHub, and might work on the site too once a faulty page is fixed.
   */
  isEffect?: boolean;
  /** For a dead link in one of the site's own pages: what it points to in a module, if we know. */
  lost?: Lost;
}

/** A module's page or file that is gone, or with `id`, a page's anchor that is gone. */
export interface Lost {
  target: Target;
  id?: string;
}

export function isFinding({ kind }: ReportItem): boolean {
  return kind !== "error" && kind !== "warning";
}

export function fails({ kind }: ReportItem, strict: boolean): boolean {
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
  /** Writes advice for the author of a page. It is present only with --github. */
  adviser?: Adviser;
}

export function describe(
  faults: Faults[],
  checker: LinkChecker,
  { explainer, corrected, adviser }: Wording = {},
): ReportItem[] {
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
  const losses = rowFaults(checker).map(([file, text]) => {
    const why = adviser ? forAuthor(text) : text;
    return { ...entry("warning", file, 0, text, [why]), destination: "" };
  });
  const clashes = checker.map.publication.clashes.filter(isLoss)
    .map((clash) => clashEntry(clash, !!adviser));
  // Page errors and warnings come first, because GitHub shows only the first ten annotations.
  return [...losses, ...messages, ...inPages, ...clashes];
}

function messageEntry(file: Transfer, said: Message, isForAuthor: boolean): ReportItem {
  const kind = said.level === "ERROR" ? "error" : "warning";
  const lead = `the site's build ${kind === "error" ? "fails" : "warns"}`;
  const why = isForAuthor ? `${lead}: ${forAuthor(said.text)}` : said.text;
  return { ...entry(kind, file, said.line ?? 0, said.text, [why]), destination: "" };
}

function clashEntry(clash: Clash, isForAuthor: boolean): ReportItem {
  const { target: { url }, dropped: { origin, file } } = clash;
  const why = explainClash(clash, isForAuthor);
  // --base identifies this clash of two pages by the last segment of their shared URL. So the clash
  // still counts as old if the pages' folder is moved.
  const name = url.split("/").findLast(Boolean) ?? "";
  return { ...entry("clash", file ?? { origin, copy: origin }, 1, name, [why]), destination: url };
}

/**
 * Creates an entry for one problem. `subject` is the text at fault, such as a link's destination.
 * It is printed with the problem, and --base uses it to recognise the problem in the earlier
 * checkout.
 */
export function entry(
  kind: ReportItem["kind"],
  { origin: path, copy: page }: Pick<Transfer, "origin" | "copy">,
  line: number,
  subject: string,
  reasons: (string | false | undefined)[],
): ReportItem {
  const why = reasons.filter(Boolean).join("; ");
  const name = `${kind} ${subject}`;
  return { path, line, page, destination: subject, why, kind, asTyped: name, asNamed: name };
}

/**
 * Builds the strings that --base compares to tell whether a broken link is old. They include the
 * way in which the link is broken. For example, if a link had a wrong anchor and now its whole
 * target page is gone, it counts as newly broken.
 */
function namesOf(
  { typed }: TracedLink,
  { state }: LinkVerdict,
  resolver: Resolver,
): Pick<ReportItem, "asTyped" | "asNamed"> {
  const fault = state.startsWith("no anchor") || state === "misdirected" ? state : "no file";
  const { path, fragment } = partsOf(typed);
  const origin = path && !isExternal(typed) && resolver.names(path).origin;
  const named = origin ? `${origin.row.repo} ${origin.path}${fragment}` : typed;
  return { asTyped: `${fault} ${typed}`, asNamed: `${fault} ${named}` };
}

interface Mends {
  link(link: TracedLink): boolean;
  /** Whether this source line has no broken or malformed link once --corrections is applied. */
  text(line: number): boolean;
}

/**
 * Builds a page again with --corrections. Returns functions that tell whether that fixes a given
 * link or line. Returns nothing if --corrections cannot help this page.
 */
function mendsIn(faults: Faults, corrected: LinkChecker): Mends | undefined {
  // Building the page again is slow. Skip it if every broken link points to a missing file, since
  // no correction can fix that.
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
    // The corrected page has no such link to the site. One cause is that the author's GitHub URL
    // was left as typed, so check that URL. The other is that the link was stripped or patched
    // away, so check that its line has no broken link left.
    return isExternal(link.typed) ? judge.onGitHub(link.typed).state === "alive" : text(link.line);
  };
  return { link, text };
}

function linesOf(items: { line: number }[]): Set<number> {
  return new Set(items.map(({ line }) => line));
}
