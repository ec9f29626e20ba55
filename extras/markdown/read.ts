// Finds the links, headings and ids in Markdown. adjust-pages.ts recognises code and destinations.
// This file adds what needs the whole page: references, footnotes and unused definitions.

import {
  attributesIn,
  blankCode,
  type Block,
  blocks,
  type BracketReader,
  definitionsIn,
  finder,
  GAP,
  type Inline,
  inlinesIn,
  LABEL,
  type Link,
  linksOf,
  MARKS,
  matchAt,
  type Span,
} from "../../adjust-pages.ts";

interface PageLink extends Link {
  /**
   * True if readers never see the link: it is an unused definition, or is in an unused footnote.
   */
  isUnused?: boolean;
}

/** The range of a heading's text, without the `#` markers or the underline. */
export interface Heading extends Span {
  inlines: Inline[];
  /** How the heading is marked: as `## A`, as `## A ##`, or by a line of `-` or `=` below it. */
  form: "open" | "closed" | "underlined";
}

/**
 * Brackets that do not form a link. `content` is the text inside, and is undefined for a lone `]`.
 */
export interface Stray extends Span {
  content?: string;
}

export interface Markdown {
  text: string;
  /** The same text with its code and HTML masked out. See `blankCode`. */
  blanked: string;
  links: PageLink[];
  headings: Heading[];
  /** The anchor ids that come from raw HTML and from footnotes. */
  ids: { id: string; start: number }[];
  /** The brackets that form no link, ordered by the position of their `]`. */
  strays: Stray[];
}

/** Matches the empty `()` of a link such as `[text]()`. malformed.ts reports such a link. */
export const NO_TARGET = new RegExp(String.raw`\(${GAP}\)`, "y");
const REFERENCE = new RegExp(LABEL, "y");
const FOOTNOTE = new RegExp(String.raw`^${MARKS}\[(?<label>\^[^\s\]]+)\]:`);
const HEADING_START = new RegExp(String.raw`^${MARKS}(?<hashes>#{1,6}(?!\S))?[ \t]*`);

/**
 * A block to search for links. `footnote` is the label of the footnote that contains it, if any.
 */
interface Prose extends Block {
  footnote?: string;
}

/**
 * Replaces `---` front matter with spaces, so that it is not parsed as Markdown. Offsets stay
 * valid.
 */
export function blankFrontMatter(source: string): string {
  return source.replace(/^---[ \t]*\n(?:[^]*?\n)??---/, (all) => all.replace(/[^\n]/g, " "));
}

export function readMarkdown(text: string): Markdown {
  const found = [...blocks(text, 0)];
  const blanked = blankCode(text, found);
  const page: Markdown = { text, blanked, links: [], headings: [], ids: [], strays: [] };
  const definitions = new Map<string, PageLink>();
  const prose = readDefinitions(page, found, definitions);
  const notes = prose.filter(({ footnote }) => footnote);
  const labels = new Set([...definitions.keys(), ...notes.map(({ footnote }) => footnote!)]);
  const footnotes: Footnotes = new Map();

  // Read the footnotes last. By then we know which are referenced, and only those are published.
  for (const block of prose.filter(({ footnote }) => !footnote).concat(notes)) {
    const isUnused = !!block.footnote && !footnotes.has(block.footnote);
    const masked = blanked.slice(block.start, block.end);
    const inlines = inlinesIn(text, block, masked, bracketReader(page, block, labels));
    if (block.kind === "title" || block.kind === "heading") {
      page.headings.push({ ...headingSpan(text, block), inlines });
    }
    for (const inline of inlines) {
      const { kind, target, label = "" } = inline;
      for (const link of linksOf(inline, text)) page.links.push({ ...link, isUnused });
      if (kind === "html") readIds(page, inline);
      else if (kind === "footnote") numberFootnote(page, inline, footnotes);
      else if (!target && !isUnused) useDefinition(definitions.get(label)!, kind);
    }
  }
  page.links.sort((a, b) => a.start - b.start);
  return page;
}

/**
 * Records the link definitions, such as `[a]: b.md`, at the start of each paragraph. Returns the
 * blocks without those definitions, so that the caller can search them for links.
 */
function readDefinitions(
  page: Markdown,
  found: Block[],
  definitions: Map<string, PageLink>,
): Prose[] {
  const prose: Prose[] = [];
  let footnote: string | undefined;
  const nextColon = finder(page.text, /\]:/g);
  const nextMarkup = finder(page.blanked, /[\]<]/g);
  for (const { kind, start, end } of found) {
    const text = page.text.slice(start, end);
    const mayDefine = kind !== "code" && nextColon(start) <= end;
    const note = mayDefine ? FOOTNOTE.exec(text) : null;
    if (note) footnote = normalLabel(note.groups!.label);
    else if (footnote && !/^(?: {4}|\t)/.test(text)) footnote = undefined;
    const block = { kind, start: start + (note?.[0].length ?? 0), end, footnote };
    for (const { label, link, end } of mayDefine ? definitionsIn(page.text, block) : []) {
      const definition = { ...link, isUnused: true };
      page.links.push(definition);
      if (!definitions.has(normalLabel(label))) definitions.set(normalLabel(label), definition);
      block.start = end;
    }
    const matters = note || kind === "title" || kind === "heading" ||
      nextMarkup(block.start) <= end;
    if (matters) prose.push(block);
  }
  return prose;
}

export function normalLabel(label: string): string {
  return label.trim().replace(/\s+/g, " ").toLowerCase();
}

/**
 * Records that a link or an image uses a definition. This settles the definition's `kind`, which
 * was only guessed from the extension of its target.
 */
function useDefinition(definition: PageLink, kind: Link["kind"]): void {
  if (definition.isUnused || kind === "image") definition.kind = kind;
  definition.isUnused = false;
}

/** Each footnote's number, and how often the text has referred to it. */
type Footnotes = Map<string, { number: number; uses: number }>;

function numberFootnote(page: Markdown, { label, start }: Inline, footnotes: Footnotes): void {
  const { number, uses } = footnotes.get(label!) ?? { number: footnotes.size + 1, uses: 0 };
  footnotes.set(label!, { number, uses: uses + 1 });
  page.ids.push({ id: `fnref${uses || ""}:${number}`, start });
  if (!uses) page.ids.push({ id: `fn:${number}`, start });
}

function headingSpan(text: string, { start, end }: Block): Omit<Heading, "inlines"> {
  const typed = text.slice(start, end).trimEnd();
  const lead = HEADING_START.exec(typed)!;
  const tail = typed.search(lead.groups!.hashes ? /[ \t]#+$/ : /\n[^\n]*$/);
  const inner = typed.slice(0, tail < 0 ? undefined : tail).trimEnd();
  return {
    start: start + lead[0].length,
    end: start + Math.max(inner.length, lead[0].length),
    form: !lead.groups!.hashes ? "underlined" : tail < 0 ? "open" : "closed",
  };
}

/** Returns a function that reads a block's references, and records its other brackets as strays. */
function bracketReader(page: Markdown, { end }: Block, labels: Set<string>): BracketReader {
  const text = page.text.slice(0, end);
  return (closer, opener, mayBeLink) => {
    const reference = mayBeLink && referenceAt(text, opener!, closer, labels);
    if (reference) return reference;
    const content = opener === undefined
      ? opener
      : text.slice(text.indexOf("[", opener) + 1, closer);
    page.strays.push({ start: opener ?? closer, end: closer + 1, content });
  };
}

/** Returns the reference to a definition or a footnote that a pair of brackets begins, if any. */
function referenceAt(
  text: string,
  start: number,
  textEnd: number,
  labels: Set<string>,
): Inline | undefined {
  if (!labels.size || matchAt(NO_TARGET, text, textEnd + 1)) return;
  const own = matchAt(REFERENCE, text, text.indexOf("[", start));
  const ownLabel = normalLabel(own?.[1] ?? "");
  if (ownLabel.startsWith("^") && labels.has(ownLabel)) {
    return { kind: "footnote", start, end: textEnd + 1, label: ownLabel };
  }
  const next = matchAt(REFERENCE, text, textEnd + 1);
  const label = normalLabel(next?.[1] ?? "") || ownLabel;
  if (!labels.has(label) || label.startsWith("^")) return;
  const kind = text[start] === "!" ? "image" : "link";
  return { kind, start, end: textEnd + 1 + (next?.[0].length ?? 0), textEnd, label };
}

/** Records the anchor ids in an HTML tag's attributes. */
function readIds(page: Markdown, tag: Span): void {
  const isAnchor = !!matchAt(/<a\s/iy, page.text, tag.start);
  for (const { name, value } of attributesIn(tag, page.text)) {
    if (name === "id" || name === "name" && isAnchor) {
      page.ids.push({ id: value, start: tag.start });
    }
  }
}
