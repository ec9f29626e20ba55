// With --strict, a page that could not be adjusted is reported once. Its links are not reported,
// since they may be broken only as a result.

import type { LinkChecker } from "./checker.ts";
import { isFinding, type ReportItem } from "./findings.ts";

/**
 * Removes the link findings that arise only because a page could not be adjusted.
 *
 * If `entries` has the page's own error, all the page's link findings are removed. But --base hides
 * an error that existed before the change. For such a page, we keep each finding whose link is also
 * broken on GitHub.
 */
export function withoutEffects(entries: ReportItem[], checker: LinkChecker): ReportItem[] {
  const faulty = entries.filter((entry) => !isFinding(entry));
  const pages = faulty.flatMap(({ page }) => checker.pageAt(page) ?? []);
  const hasCause = new Set(pages.filter((page) => !checker.page(page).isAdjusted));
  return entries.filter((entry) => {
    if (!isFinding(entry) || entry.kind === "clash") return true;
    return !entry.isEffect && !hasCause.has(checker.pageAt(entry.page)!);
  });
}
