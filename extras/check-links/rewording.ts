// The script's messages about a page, for its author, who has neither patches nor --corrections.

import type { Message } from "../../adjust-pages.ts";

/** The words for the site's maintainer, and what an author reads in their place. */
const REWORDINGS: [string, string][] = [
  [" or --corrections keeps it", " keeps it"],
  [" is corrected or patched", " is corrected"],
  ["reword it upstream or in a patch", "reword it"],
  ["so the file is left alone", "so the page gets no title, and its links are not adapted"],
];

export function forAuthor({ level, text }: Message): string {
  for (const [words, plain] of REWORDINGS) text = text.replace(words, plain);
  return `the site's build ${level === "ERROR" ? "fails" : "warns"}: ${text}`;
}
