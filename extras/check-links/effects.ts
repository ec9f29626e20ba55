// --strict: a page that was not adjusted gets that one cause, in place of findings for its links.

import type { LinkChecker } from "./checker.ts";
import { type Entry, isFinding } from "./findings.ts";

/** If the cause is not among the entries, since a base has it too, only good links are spared. */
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
