// Explains a clash, in which two files would get one URL: which file Hugo keeps, and the remedy.

import { isSameFile, MODULE_FILE } from "../../adjust-pages.ts";
import type { Clash } from "../site/publication.ts";

/**
 * Whether the site loses anything by a clash. Two pages always mean a loss. Two other files, such
 * as images, mean a loss only if their contents differ.
 */
export function isLoss({ target, kept, dropped }: Clash): boolean {
  return target.isPage || !isSameFile(kept.origin, dropped.origin);
}

/** Returns the cause and the remedy, for a finding that is reported at the dropped file. */
export function explainClash(clash: Clash, isForAuthor: boolean): string {
  const { target, kept, dropped, isCertain } = clash;
  const noun = target.isPage ? "page" : "file";
  const rival = kept.file ? kept.origin : `${kept.origin}, a ${noun} of the site's own,`;
  const cause = isCertain
    ? `Hugo keeps ${rival} at this URL, and drops this ${noun}`
    : `${rival} has this URL too, and either may win: we cannot tell which Hugo keeps`;
  const exclude = `with 'exclude' in ${MODULE_FILE}`;

  if (kept.file && dropped.file) {
    // Suggest `exclude` only if one of the files comes from a row in data/spec-modules.yml. A clash
    // between files of the rows in MODULES should be fixed upstream.
    const mayExclude = !isForAuthor && (kept.file.row?.isOwn || dropped.file.row?.isOwn);
    return `${cause}; rename one of the two${mayExclude ? `, or leave one out ${exclude}` : ""}`;
  }
  const [own, copied] = kept.file ? [dropped, kept] : [kept, dropped];
  const name = (one: typeof own) => one === dropped ? `this ${noun}` : one.origin;
  const remove = `${isForAuthor ? "ask the site's maintainers to " : ""}delete ${name(own)}`;
  const rename = `rename ${name(copied)}${isForAuthor ? "" : `, or leave it out ${exclude}`}`;
  return `${cause}; ${remove} if it is only a placeholder, or else ${rename}`;
}
