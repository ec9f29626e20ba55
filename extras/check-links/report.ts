// Writes the findings for a terminal or for GitHub Actions, and sums them up.

import { count, sitePath } from "../../adjust-pages.ts";
import { type Finding, KINDS } from "./findings.ts";

export interface Counts {
  pages: number;
  /** The pages that have an error. */
  failed: number;
  checked: number;
  unchecked: number;
}

export function asLine({ path, line, destination, why, kind }: Finding): string {
  return `${path}:${line}: ${destination}: ${kind === "dead" ? "" : `${kind}: `}${why}`;
}

/** A workflow command, which puts the finding beside its line in a pull request. */
export function asAnnotation({ path, line, destination, why, kind }: Finding): string {
  const escape = (text: string, special: RegExp) => text.replace(special, encodeURIComponent);
  const file = escape(sitePath(path), /[%\r\n:,]/g);
  const message = escape(`${destination}: ${why}`, /[%\r\n]/g);
  return `::error file=${file},line=${line},title=${kind}::${message}`;
}

/** Names only the kinds that were found, so that "0 dead" means that nothing was. */
export function summary(findings: Finding[], counts: Counts): string {
  const kinds = KINDS.flatMap((kind) => {
    const { length } = findings.filter((finding) => finding.kind === kind);
    return length ? `${length} ${kind === "clash" && length > 1 ? "clashes" : kind}` : [];
  });
  const failed = counts.failed ? `, but ${count(counts.failed, "page")} with an error` : "";
  return `${kinds.join(", ") || "0 dead"} of ${count(counts.checked, "link")} ` +
    `in ${count(counts.pages, "page")}${failed}; ${counts.unchecked} not checked ` +
    "(other hosts, and the rest of the site)";
}
