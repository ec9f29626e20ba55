// Writes the findings for a terminal or for GitHub Actions, and sums them up.

import { count, sitePath } from "../../adjust-pages.ts";
import { type Finding, KINDS } from "./findings.ts";

export interface Counts {
  pages: number;
  /** The pages that have an error. */
  failed: number;
  checked: number;
  unchecked: number;
  /** What the base has too, if there is one. */
  leftOut?: { findings: number; failed: number };
}

export function asLine({ path, line, destination, why, kind }: Finding): string {
  return `${path}:${line}: ${destination}: ${kind === "dead" ? "" : `${kind}: `}${why}`;
}

/**
 * A workflow command, which puts the finding beside its line in a pull request. Past ten, the
 * runner only logs the message, so that has the place too.
 */
export function asAnnotation({ path, line, destination, why, kind }: Finding): string {
  const escape = (text: string, special: RegExp) => text.replace(special, encodeURIComponent);
  const file = sitePath(path);
  const message = escape(`${file}:${line}: ${destination}: ${why}`, /[%\r\n]/g);
  return `::error file=${escape(file, /[%\r\n:,]/g)},line=${line},title=${kind}::${message}`;
}

/** Names only the kinds that were found, so that "0 dead" means that nothing was. */
export function summary(findings: Finding[], counts: Counts): string {
  const kinds = KINDS.flatMap((kind) => {
    const { length } = findings.filter((finding) => finding.kind === kind);
    return length ? `${length} ${kind === "clash" && length > 1 ? "clashes" : kind}` : [];
  });
  const { checked, pages, failed, leftOut, unchecked } = counts;
  const parts = [
    `${kinds.join(", ") || "0 dead"} of ${count(checked, "link")} in ${count(pages, "page")}` +
    withError(failed, ", but"),
    leftOut &&
    `${leftOut.findings} left out that the base has too${withError(leftOut.failed, ", and")}`,
    `${unchecked} not checked (other hosts, and the rest of the site)`,
  ];
  return parts.filter(Boolean).join("; ");
}

function withError(pages: number, lead: string): string {
  return pages ? `${lead} ${count(pages, "page")} with an error` : "";
}
