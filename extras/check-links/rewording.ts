// Rewords the build's messages for a specification's author, who cannot use patches,
// --corrections or `exclude`.

import { OR_EXCLUDE } from "../../adjust-pages.ts";
import { OR_RENAME_COPY } from "../site/publication.ts";

/** Pairs of a phrase in the build's message, and the phrase that an author sees instead. */
const REWORDINGS: [string, string][] = [
  [OR_EXCLUDE, ""],
  [` upstream${OR_RENAME_COPY}`, ""],
  ["patch that line", "remove that line"],
  [" is corrected or patched", " is corrected"],
  ["reword it upstream or in a patch", "reword it"],
  ["so the file is left alone", "so the page gets no title, and its links are not adapted"],
];

export function forAuthor(text: string): string {
  return REWORDINGS.reduce((text, [words, plain]) => text.replace(words, plain), text);
}
