// With --strict, a page that could not be adjusted is reported once. Its links are not reported,
// since they may be broken only as a result.

import type { LinkChecker } from "./checker.ts";
import { type Entry, isFinding } from "./findings.ts";

/**
 * Removes the link findings that arise only because a page could not be adjusted.
 *
 * If the page's own error is in `entries`, all the page's link findings are removed. With --base,
 * the error is not in `entries` if it is old. In that case we still report the links that are
 * broken on GitHub as well.
 */
export function withoutEffects(entries: Entry[], checker: LinkChecker): Entry[] {
  const faulty = entries.filter((entry) => !isFinding(entry)).map(({ page }) => page);
  const hasCause = new Set(
    faulty.filter((copy) => !checker.page(checker.pageAt(copy)!).isAdjusted),
  );
  return entries.filter((entry) => {
    if (!isFinding(entry) || entry.kind === "clash") return true;
    return !entry.isEffect && !hasCause.has(entry.page);
  });
}
