// Finds mistyped links, which Markdown shows as plain text. When in doubt, it reports nothing.

import { matchAt, type Span } from "../../adjust-pages.ts";
import { type Markdown, NO_TARGET, normalLabel, type Stray } from "./read.ts";

export interface Malformed extends Span {
  /** The offset of the mistake, which decides the line to report. */
  at: number;
  mistake: string;
}

export const NO_DESTINATION = "it has no destination";

/** The patterns below limit each repetition, so that a page full of brackets takes linear time. */
const FILE = String.raw`\.(?:md|png|svg|jpe?g|gif)\b`;
const WORD = String.raw`[^\s()[\]]{0,999}`;
/**
 * Matches text that looks like a destination: a URL, a page or image file, an #anchor, or a folder.
 * A colour or number such as #fff is not taken for an anchor.
 */
const DESTINATION = [
  `(?:https?://|mailto:)${WORD}`,
  String.raw`${WORD}${FILE}(?:[#?]${WORD})?`,
  String.raw`#(?![\da-f]{3,8}\b)[a-z]${WORD}`,
  String.raw`\.{0,2}/${WORD}/(?:#${WORD})?`,
].join("|");
/**
 * Like DESTINATION, but also matches any path that starts with `/`, `./` or `../`. Used where the
 * text around it is clearly meant as a link.
 */
const PATH = String.raw`<?(?:${DESTINATION}|\.{0,2}/\w)${WORD}`;

const IN_PARENTHESES = new RegExp(
  String.raw`\(<?(?:${DESTINATION})>?(?: "[^"\n]{0,199}")?\)`,
  "iy",
);
const AFTER_PARENTHESIS = new RegExp(String.raw`\( ?${PATH}`, "iy");
const DOUBLED = new RegExp(String.raw`\( ?\(${PATH}\)?`, "iy");
const DOUBLED_WORD = new RegExp(String.raw`\(\([a-z]${WORD}\)`, "iy");
/** Matches a whole link pasted in place of a destination, as in `[a]([b](c.md)`. */
const PASTED = new RegExp(
  String.raw`\(\s?${WORD}\[(?:[^[\]]|\[[^[\]]{0,99}\]){0,199}\]` +
    String.raw`(?:\([^)]{1,999}\)|\[[^[\]]{0,199}\])`,
  "y",
);
const ADDRESS_FIRST = new RegExp(String.raw`!?\(${PATH}\)$`, "i");
const WHOLE_PATH = new RegExp(`^${PATH}$`, "i");
const WORDS = /\([^()\n]{1,199}\)/y;
const FILE_WITH_SPACES = new RegExp(String.raw`\(\w[^()[\]\n]{0,199}${FILE}${WORD}\)`, "iy");
/**
 * Matches an opening parenthesis and one word, if the paragraph has no closing parenthesis after
 * it.
 */
const UNCLOSED = new RegExp(String.raw`\([a-z]${WORD}(?!\S)(?=[^)]{0,999}?(?:\n\n|$))`, "iy");
const BRACKETED = new RegExp(String.raw`\[(?:${DESTINATION})\]`, "iy");
/** Matches white space or a word that wrongly separates `]` from `(`, as in `[a] (b.md)`. */
const BETWEEN = /(?:[ \t]{0,9}\n[ \t>]{0,19}|[ \t]{1,9}|[^\s()[\]|]{1,199})(?=\()/y;

/**
 * Matches the rest of a link definition after its `[label]`: colon, destination and optional title.
 */
const DEFINED =
  /:[ \t]{0,9}(?:\n[ \t>]{0,19})?(\S{1,999})(?:[ \t]{1,9}["'(].{0,199}["')])?(?=[ \t]{0,99}$)/my;
/** Matches maths as GitHub does: `$$…$$` within a paragraph, or `$…$` within a line. */
const MATHS = /\$\$(?:(?!\n[ \t>]*\n)[^])+?\$\$|(?<![\w$])\$(?![\s$])[^$\n]+(?<!\s)\$(?![\w{$])/g;

const LABEL = /^(?=\s*\S)[^[\]]{1,999}$/;
/**
 * Matches bracket contents that are notation and not link text, such as [1], [i+1], [0, 1], [a-z],
 * ["key"] and [x].
 */
const NOTATION =
  /^(?:[\d\s,.:+-]*|[i-nx-z](?: ?[-+] ?\d)?|[^\s,]{1,3}, ?[^\s,]{1,3}|(?:\w-\w|[_.+-])+|(["']).*\1)$/i;
/**
 * Matches text in brackets that is not meant as a link: an alert such as [!NOTE], a footnote such
 * as [^1], or an optional part of a command or URL, such as [--flag] or [:port].
 */
const SYNTAX = /^(?:![A-Z]+$|[-^:/?;,|\\@])/;

export function malformedLinks(page: Markdown): Malformed[] {
  const mistakes = page.strays.flatMap((stray, i) => {
    return inlineMistake(page, stray) ?? swapMistake(page, stray) ??
      referenceMistake(page, stray, page.strays[i + 1]) ?? [];
  });
  const all = mistakes.concat(definitionsBelowText(page));
  if (!all.length) return all;
  const blanked = page.blanked.replace(MATHS, (maths) => "$".repeat(maths.length));
  return all.filter(({ at }) => blanked[at] !== "$");
}

function inlineMistake({ text, blanked }: Markdown, stray: Stray): Malformed | undefined {
  const { start, end, content } = stray;
  const found = (pattern: RegExp, from: number, mistake: string) => {
    const match = matchAt(pattern, text, from);
    return match ? { start, end: from + match[0].length, at: end - 1, mistake } : undefined;
  };
  if (content === undefined) {
    const unopened = found(IN_PARENTHESES, end, "no [ opens its text");
    const isEscaped = unopened && text.slice(Math.max(0, start - 999), start).includes("\\[");
    return isEscaped ? undefined : unopened;
  }
  if (blanked[end] === "(") {
    const mistake = "its destination has no closing parenthesis, or holds a space";
    const doubled = "its opening parenthesis is doubled";
    const sure = found(IN_PARENTHESES, end, "its text holds another link") ??
      found(AFTER_PARENTHESIS, end, mistake) ?? found(DOUBLED, end, doubled);
    if (sure || !startsWord(text, start)) return sure;
    if (content && matchAt(NO_TARGET, text, end)) return found(NO_TARGET, end, NO_DESTINATION);
    const pasted = found(PASTED, end, "another link stands in place of its destination");
    if (pasted || isNotation(content)) return pasted;
    return found(FILE_WITH_SPACES, end, mistake) ?? found(UNCLOSED, end, mistake) ??
      found(DOUBLED_WORD, end, doubled);
  }
  const between = matchAt(BETWEEN, blanked, end)?.[0];
  if (between && startsWord(text, start) && !isNotation(content)) {
    return found(IN_PARENTHESES, end + between.length, "something stands between ] and (");
  }
}

/** Detects a link with its parts swapped: `(text)[url]`, `(url)[text]` or `[url](some text)`. */
function swapMistake({ text, blanked }: Markdown, stray: Stray): Malformed | undefined {
  const { start, end, content } = stray;
  if (!content) return;
  const mistake = "its address stands before its text";
  const words = matchAt(WORDS, blanked, end)?.[0];
  if (words && WHOLE_PATH.test(content)) {
    return { start, end: end + words.length, at: start, mistake };
  }
  if (blanked[start - 1] !== ")") return;
  if (matchAt(BRACKETED, text, start)) {
    return { start, end, at: end - 1, mistake: "its [ ] and ( ) are swapped" };
  }
  const before = blanked.slice(Math.max(0, start - 999), start);
  const address = ADDRESS_FIRST.exec(before.slice(Math.max(0, before.lastIndexOf("(") - 1)))?.[0];
  const isCitation = /^\d+$/.test(content) || SYNTAX.test(content);
  if (!address || isCitation || !startsWord(text, start - address.length)) return;
  return { start: start - address.length, end, at: start, mistake };
}

/** Finds link definitions that lack a blank line above them. Markdown shows those as plain text. */
function definitionsBelowText({ text, strays }: Markdown): Malformed[] {
  const candidates = strays.filter(({ start, end, content }) => {
    if (!content || text[end] !== ":" || SYNTAX.test(content)) return false;
    return /[^\s>][ \t>]*\n[ \t>]*$/.test(text.slice(Math.max(0, start - 99), start));
  });
  if (!candidates.length) return [];
  const uses = strays.filter(({ end }) => text[end] !== ":");
  const used = new Set(uses.map(({ content = "" }) => normalLabel(content.slice(0, 999))));
  return candidates.flatMap(({ start, end, content }) => {
    const [rest, destination] = matchAt(DEFINED, text, end) ?? [];
    if (!rest) return [];
    const isUsed = used.has(normalLabel(content!)) && !isNotation(content!);
    const mistake = "this definition clings to the paragraph above; put a blank line before it";
    const isMeant = isUsed || WHOLE_PATH.test(destination);
    return isMeant ? { start, end: end + rest.length, at: start, mistake } : [];
  });
}

/** Detects `[text][label]` or `[label][]` where the page does not define the label. */
function referenceMistake({ text }: Markdown, first: Stray, second?: Stray): Malformed | undefined {
  if (first.content === undefined || second?.content === undefined) return;
  if (second.start !== first.end || !startsWord(text, first.start)) return;
  const label = second.content || first.content;
  if (!LABEL.test(label) || SYNTAX.test(first.content) || SYNTAX.test(label)) return;
  if (isNotation(first.content) && isNotation(second.content)) return;
  const mistake = `the page has no definition of [${label}]`;
  return { start: first.start, end: second.end, at: second.start, mistake };
}

/**
 * Whether the bracket at `start` begins a word. If not, it is probably an index, as in `matrix[i]`.
 */
function startsWord(text: string, start: number): boolean {
  const before = text.slice(Math.max(0, start - 9), start);
  return /(?:^|[\s(|>"'“‘—–:])[*_~]*$/.test(before);
}

function isNotation(content: string): boolean {
  return SYNTAX.test(content) || content.length < 40 && NOTATION.test(content);
}
