// Reduces a heading to plain text, for use as a page title or to compute its anchor id.

import { type Edit, type Inline, splice } from "../../adjust-pages.ts";
import { decodeEntities, decodeNames } from "./entities.ts";
import type { Heading, Markdown } from "./read.ts";

const ATTRIBUTE = /(?:[#.][^\s{}]+|[\w-]+=(?:"[^"{]*"|[^\s{}"]+))/.source;
export const ATTRIBUTES = new RegExp(`\\{ *${ATTRIBUTE}(?: +${ATTRIBUTE})* *\\}$`);
/** Hugo takes a final `{}` for an empty list of attributes, even in `## The type interface{}`. */
const FINAL_BRACES = `(?:${ATTRIBUTES.source}|\\{\\}$)`;
/** For each form of heading, matches what Hugo drops from the end of its text. */
export const HUGO_ATTRIBUTES: Record<Heading["form"], RegExp | undefined> = {
  // Closing marks may stand before the attributes, as in `## A ## {#b}`.
  open: new RegExp(`(?: #+ *)?${FINAL_BRACES}`),
  underlined: new RegExp(FINAL_BRACES),
  // Hugo reads attributes only at the end of the line. In `## A {} ##`, the braces are text.
  closed: undefined,
};

export interface Reading {
  /** Whether to keep an image's alt text, and whether to keep an autolink's URL. */
  images: boolean;
  autolinks: boolean;
  /** Matches the attributes to drop from the heading's end, such as `{#id}`. By default, none. */
  attributes?: RegExp;
  /** Transforms the text that is outside code spans, for example by decoding entities. */
  prose(text: string): string;
}

export const AS_TITLE: Reading = {
  images: false,
  autolinks: true,
  attributes: ATTRIBUTES,
  prose: decodeEntities,
};
export const AS_GITHUB_ID: Reading = { ...AS_TITLE, attributes: undefined };
/**
 * The settings that give the text from which Hugo makes a heading's id. Hugo keeps an image's alt
 * text, drops autolinks, `--` and `---`, and decodes only named entities.
 */
export const AS_HUGO_ID: Reading = {
  images: true,
  autolinks: false,
  prose: (text) => decodeNames(text.replace(/---?/g, "")),
};

/** Returns the `{#id .class}` at the end of a heading, or "". */
export function attributesOf(page: Markdown, { start, end }: Heading, form = ATTRIBUTES): string {
  const at = page.blanked.slice(start, end).search(form);
  return at < 0 ? "" : page.text.slice(start + at, end);
}

/**
 * These characters are literal inside code or after a backslash. `hide` swaps them for unused
 * Unicode code points, so that later steps do not treat them as Markdown. `reveal` swaps them back.
 */
const SYNTAX = "\\*_~&-";
const hide = (text: string) =>
  text.replace(/[\\*_~&-]/g, (char) => String.fromCharCode(0xfdd0 + SYNTAX.indexOf(char)));
const reveal = (text: string) =>
  text.replace(/[\ufdd0-\ufdd5]/g, (char) => SYNTAX[char.charCodeAt(0) - 0xfdd0]);

export function plainText(page: Markdown, heading: Heading, reading: Reading): string {
  const { start } = heading;
  const dropped = reading.attributes ? attributesOf(page, heading, reading.attributes) : "";
  const end = heading.end - dropped.length;
  const typed = page.text.slice(start, end);
  if (!/[`<[\\*_~&\n]|--/.test(typed)) return typed.trim();

  const edits = heading.inlines.flatMap((inline) => editsOf(inline, page.text, reading))
    .map((edit) => ({ ...edit, start: edit.start - start, end: edit.end - start }));
  for (const { 0: ticks, index } of page.blanked.slice(start, end).matchAll(/`+/g)) {
    const span = { start: index, end: index + ticks.length };
    const code = typed.slice(span.start, span.end).replace(/^(`+)([^]*)\1$/, "$2");
    edits.push({ ...span, text: hide(code.replace(/^ (.*) $/s, "$1")) });
  }
  const text = splice(typed, edits.sort((a, b) => a.start - b.start))
    .replace(/\\([!-/:-@[-`{-~])/g, (_all, char) => hide(char))
    .replace(/\n[ \t>]*/g, " ");
  return reveal(reading.prose(withoutEmphasis(text))).trim();
}

function editsOf({ kind, start, end, textEnd }: Inline, text: string, reading: Reading): Edit[] {
  if (kind === "link" || kind === "image" && reading.images) {
    const opener = { start, end: text.indexOf("[", start) + 1, text: "" };
    return [opener, { start: textEnd!, end, text: "" }];
  }
  const address = /^<([a-z][a-z\d+.-]+:.*)>$/i.exec(text.slice(start, end))?.[1];
  return [{ start, end, text: address && reading.autolinks ? hide(address) : "" }];
}

/** Removes the emphasis markers `*`, `_` and `~` where they form pairs by CommonMark's rules. */
function withoutEmphasis(text: string): string {
  const runs: Edit[] = [];
  const openers: Record<string, Edit[]> = { "*": [], "_": [], "~": [] };
  for (const { 0: marks, index } of text.matchAll(/\*+|_+|~+/g)) {
    const run = { start: index, end: index + marks.length, text: marks };
    const [before, after] = [text[run.start - 1], text[run.end]].map(weightOf);
    const insideWord = marks[0] === "_" && before === WORD && after === WORD;
    const open = openers[marks[0]];
    runs.push(run);
    while (!insideWord && before && before >= after && run.text && open.length) {
      const opener = open.at(-1)!;
      const paired = Math.min(opener.text.length, run.text.length);
      opener.text = opener.text.slice(paired);
      run.text = run.text.slice(paired);
      if (!opener.text) open.pop();
    }
    if (!insideWord && after && after >= before && run.text) open.push(run);
  }
  return splice(text, runs);
}

/**
 * Ranks for the two characters beside an emphasis marker. The marker can open emphasis if the next
 * character ranks at least as high as the previous one. It can close emphasis if the previous one
 * ranks at least as high as the next.
 */
const [SPACE, PUNCTUATION, WORD] = [0, 1, 2];

function weightOf(char = " "): number {
  if (/\s/.test(char)) return SPACE;
  return /[\p{P}\p{S}\ufdd0-\ufdd5]/u.test(char) ? PUNCTUATION : WORD;
}
