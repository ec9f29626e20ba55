// Rewords the build's messages for a specification's author, who cannot use patches or
// --corrections.

import type { Message } from "../../adjust-pages.ts";

/** Pairs of a phrase in the build's message, and the phrase that an author sees instead. */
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
