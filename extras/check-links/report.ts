// Prints the link check's results and summary: as text, as JSON, or as GitHub Actions annotations.

import {
  count,
  type Message,
  type Options,
  print,
  printable,
  printLines,
  sitePath,
} from "../../adjust-pages.ts";
import { fails, type Finding, isFinding, KINDS, type ReportItem } from "./findings.ts";
import type { InboundSurvey } from "./inbound-links.ts";

interface Counts {
  pages: number;
  checked: number;
  unchecked: number;
}

interface Results {
  all: ReportItem[];
  /** With --base, the entries that are new since the base. */
  fresh?: ReportItem[];
  /** The entries to print. */
  shown: ReportItem[];
  /** How many of the modules' pages were checked, and how many of their links. */
  counts: Counts;
  /** With --own-pages, the same counts for the site's own pages. */
  own?: InboundSurvey;
  /** A remark on each submodule that is not at its pinned commit. */
  offPins: string[];
  /** With --github, turns the entries to print into those to annotate. */
  regroup(entries: ReportItem[]): ReportItem[];
}

export function report(results: Results, options: Options, program: string): void {
  const strict = !!options.strict;
  const entries = distinct(results.shown);
  const findings = entries.filter(isFinding);
  const total = summary(results, findings, strict);
  if (options.github) {
    const annotated = results.regroup(entries);
    printLines([...annotated.map((entry) => asAnnotation(entry, strict)), total]);
    return;
  }
  print(entries.filter((entry) => !isFinding(entry)).map(asMessage), program);
  if (options.json) {
    printLines(JSON.stringify(findings.map(asFinding), null, 2).split("\n"));
    printLines([total], console.error);
  } else {
    printLines([...findings.map(asLine), total]);
  }
}

/** Removes duplicates: the same link twice on one line, or one patch that fails on many pages. */
function distinct(entries: ReportItem[]): ReportItem[] {
  const twins = Map.groupBy(entries, (entry) => {
    const failure = entry.kind === "error" && /patch '.*?' failed/.exec(entry.why);
    return failure ? failure[0] : JSON.stringify(asFinding(entry));
  });
  return [...twins.values()].map(([first]) => first);
}

function asFinding({ path, line, page, destination, why, kind }: ReportItem): Finding {
  return { path, line, page, destination, why, kind: kind as Finding["kind"] };
}

function asMessage({ path, line, why, kind }: ReportItem): Message {
  return { level: kind === "error" ? "ERROR" : "WARN", text: why, path, line };
}

function asLine({ path, line, destination, why, kind }: ReportItem): string {
  return `${path}:${line}: ${destination}: ${kind === "dead" ? "" : `${kind}: `}${why}`;
}

/**
 * Formats an entry as a GitHub Actions annotation, which a pull request shows beside the line.
 * GitHub shows only ten annotations that way. The rest appear in the log without their location, so
 * the message itself starts with the file and line.
 */
function asAnnotation(entry: ReportItem, strict: boolean): string {
  const escape = (text: string, special: RegExp) => text.replace(special, encodeURIComponent);
  const file = sitePath(entry.path);
  const line = entry.line || 1;
  const message = [`${file}:${line}`, entry.destination, entry.why].filter(Boolean).join(": ");
  const properties = `file=${escape(file, /[%\r\n:,]/g)},line=${line},title=${entry.kind}`;
  const level = fails(entry, strict) ? "error" : "warning";
  return `::${level} ${properties}::${escape(printable(message), /%/g)}`;
}

/**
 * Builds the summary line, which counts each kind of finding. With none at all, it says "0 dead".
 */
function summary(
  { all, fresh, shown, counts, own, offPins }: Results,
  found: ReportItem[],
  strict: boolean,
): string {
  const total = (key: keyof Counts) => counts[key] + (own?.[key] ?? 0);
  const [links, pages] = [count(total("checked"), "link"), count(total("pages"), "page")];
  const kinds = KINDS.flatMap((kind) => {
    const { length } = found.filter((finding) => finding.kind === kind);
    return length ? `${length} ${kind === "clash" && length > 1 ? "clashes" : kind}` : [];
  });
  const spared = strict ? findingsIn(fresh ?? all) - found.length : 0;
  const parts = [
    `${kinds.join(", ") || "0 dead"} of ${links} in ${pages}` + faultyPages(", but", strict, shown),
    spared && `${spared} left out until a page is mended`,
    fresh && `${findingsIn(all) - found.length - spared} left out that the base has too` +
      faultyPages(", and", strict, all, fresh),
    own && `${count(own.leftOut, "page")} left out that the site's link checker skips`,
    `${total("unchecked")} not checked (other hosts, and the rest of the site)`,
    ...offPins,
  ];
  return parts.filter(Boolean).join("; ");
}

function findingsIn(entries: ReportItem[]): number {
  return distinct(entries.filter(isFinding)).length;
}

/** Builds a phrase such as ", but 2 pages with an error". Pages in `except` are not counted. */
function faultyPages(
  lead: string,
  strict: boolean,
  entries: ReportItem[],
  except: ReportItem[] = [],
): string {
  const part = (kind: ReportItem["kind"], fault: string) => {
    const pages = pagesWith(kind, entries) - pagesWith(kind, except);
    return pages && `${count(pages, "page")} with ${fault}`;
  };
  const parts = [part("error", "an error"), strict && part("warning", "a warning")].filter(Boolean);
  return parts.length ? `${lead} ${parts.join(" and ")}` : "";
}

function pagesWith(kind: ReportItem["kind"], entries: ReportItem[]): number {
  return new Set(entries.filter((entry) => entry.kind === kind).map(({ page }) => page)).size;
}
