// Finds the links, headings and ids in Markdown. It relies on adjust-pages.ts to recognise code.

import {
  blankCode,
  type Block,
  blocks,
  finder,
  opensBlock,
  type Span,
  TAG_OR_AUTOLINK,
} from "../../adjust-pages.ts";

/** A link's destination. `start` and `end` are the destination's offsets in the text. */
export interface Link extends Span {
  destination: string;
  /**
   * The syntax of the link. "href" and "src" are HTML attributes. A definition such as `[a]: b.png`
   * has the kind "image" if an image uses it.
   */
  kind: "link" | "image" | "href" | "src" | "autolink";
  isDefinition?: boolean;
  /**
   * True if readers never see the link: it is an unused definition, or is in an unused footnote.
   */
  isUnused?: boolean;
}

/**
 * An inline element: a link, an image, a footnote reference, or HTML (a tag, comment or autolink).
 */
export interface Inline extends Span {
  kind: "html" | "link" | "image" | "footnote";
  /** The offset of the `]` that closes the link's text. */
  textEnd?: number;
  /**
   * An inline link has its destination in `target`. A reference or footnote has a `label` instead.
   */
  target?: Span;
  label?: string;
}

/** The range of a heading's text, without the `#` markers or the underline. */
export interface Heading extends Span {
  inlines: Inline[];
  /** True if the line ends in closing marks, as `## A ##` does. */
  isClosed: boolean;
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
  links: Link[];
  headings: Heading[];
  /** The anchor ids that come from raw HTML and from footnotes. */
  ids: { id: string; start: number }[];
  /** The brackets that form no link, ordered by the position of their `]`. */
  strays: Stray[];
}

export function isImage({ kind }: Pick<Link, "kind">): boolean {
  return kind === "image" || kind === "src";
}

const IMAGE_FILE = /\.(?:png|svg|jpe?g|gif|webp|avif)(?:[#?]|$)/i;

/** The tags that, in CommonMark, start an HTML block even in the middle of a paragraph. */
const BLOCK_TAGS = `address article aside base basefont blockquote body caption center col colgroup
  dd details dialog dir div dl dt fieldset figcaption figure footer form frame frameset h[1-6] head
  header hr html iframe legend li link main menu menuitem nav noframes ol optgroup option p param
  search section summary table tbody td tfoot th thead title tr track ul`.replace(/\s+/g, "|");
const BLOCK_TAG = new RegExp(`^ *</?(?:${BLOCK_TAGS})(?![^ />])`, "i");
const AUTOLINK = /^<[a-z][a-z\d+.-]+:/i;
const ATTRIBUTE = /\s(?<name>[a-z_:][\w.:-]*)(?:\s*=\s*(?<value>"[^"]*"|'[^']*'|[^\s"'=<>`]+))?/gi;
/** Matches one URL in a `srcset` attribute, and the size that may follow it. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)(?:\s[^,]*)?/g;

/** Matches the block quote and list markers at the start of a line. */
const MARKS = /(?:[ \t>]|[-+*][ \t]|\d{1,9}[.)][ \t]){0,199}/.source;
const LABEL = /\[((?:[^[\]\\]|\\.){0,999})\]/.source;
const GAP = /[ \t]*(?:\n[ \t>]*)?/.source;
const TITLE =
  /(?:[ \t]+|[ \t]*\n[ \t>]*)(?:"(?:[^"]|(?<=\\)")*?(?<!\\)"|'[^']*'|\([^()]*\))/.source;
/**
 * The white space that ends a destination. Unlike `\s`, it excludes the no-break space, as Hugo
 * does.
 */
const SPACE = String.raw` \t-\r`;
/**
 * Matches a destination without angle brackets. It may contain parentheses, nested up to three
 * deep.
 */
const BARE = [1, 2, 3].reduce(
  (inner) => String.raw`[^${SPACE}()\\]*(?:(?:\\[^${SPACE}]|\(${inner}\))[^${SPACE}()\\]*){0,99}`,
  `[^${SPACE}()]*`,
);
const DESTINATION = String.raw`(?:<([^<>\n]*)>|(?![${SPACE}<)]|$)(${BARE}))(?:${TITLE})?`;

const INLINE_TARGET = new RegExp(String.raw`(\(${GAP})${DESTINATION}${GAP}\)`, "y");
/** Matches the empty `()` of a link such as `[text]()`. malformed.ts reports such a link. */
export const NO_TARGET = new RegExp(String.raw`\(${GAP}\)`, "y");
const REFERENCE = new RegExp(LABEL, "y");
const DEFINITION = new RegExp(
  String.raw`(${MARKS}(?!\[\^)${LABEL}:${GAP})${DESTINATION}[ \t]*(?:\n|$)`,
  "y",
);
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
  const found = [...blocks(text, 0, opens)];
  const blanked = blankCode(text, found);
  const page: Markdown = { text, blanked, links: [], headings: [], ids: [], strays: [] };
  const definitions = new Map<string, Link>();
  const prose = readDefinitions(page, found, definitions);
  const notes = prose.filter(({ footnote }) => footnote);
  const labels = new Set([...definitions.keys(), ...notes.map(({ footnote }) => footnote!)]);
  const footnotes: Footnotes = new Map();

  // Read the footnotes last. By then we know which are referenced, and only those are published.
  for (const block of prose.filter(({ footnote }) => !footnote).concat(notes)) {
    const isUnused = !!block.footnote && !footnotes.has(block.footnote);
    const inlines = readInlines(page, block, labels);
    if (block.kind === "title" || block.kind === "heading") {
      page.headings.push({ ...headingSpan(text, block), inlines });
    }
    for (const inline of inlines) {
      const { kind, target, label = "" } = inline;
      if (kind === "html") readTag(page, inline, isUnused);
      else if (kind === "footnote") numberFootnote(page, inline, footnotes);
      else if (target) addLink(page, target, kind, isUnused);
      else if (!isUnused) useDefinition(definitions.get(label)!, kind);
    }
  }
  page.links.sort((a, b) => a.start - b.start);
  return page;
}

/**
 * Returns the kind of block that a line starts, if any. It extends the script's `opensBlock` with
 * CommonMark's HTML blocks, which run from a tag such as `<div>` to the next blank line.
 */
function opens(
  line: string,
  inParagraph: boolean,
): Omit<Block, keyof Span> | undefined {
  const opened = opensBlock(line, inParagraph);
  if (opened && opened.kind !== "paragraph" || !/^ {0,3}</.test(line)) return opened;
  const trimmed = line.trim();
  const isLoneTag = !AUTOLINK.test(trimmed) &&
    matchAt(TAG_OR_AUTOLINK, trimmed, 0)?.[0] === trimmed;
  if (BLOCK_TAG.test(line) || isLoneTag && !inParagraph) return { kind: "html", closer: /^ *$/ };
}

/**
 * Records the link definitions, such as `[a]: b.md`, at the start of each paragraph. Returns the
 * blocks without those definitions, so that the caller can search them for links.
 */
function readDefinitions(
  page: Markdown,
  found: Block[],
  definitions: Map<string, Link>,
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
    let at = note?.[0].length ?? 0;
    while (mayDefine && kind === "paragraph") {
      const match = matchAt(DEFINITION, text, at);
      if (!match?.[2].trim()) break;
      const link = addLink(page, destinationOf(match, start), "link", true);
      link.isDefinition = true;
      if (IMAGE_FILE.test(link.destination)) link.kind = "image";
      const label = normalLabel(match[2]);
      if (!definitions.has(label)) definitions.set(label, link);
      at += match[0].length;
    }
    const matters = note || kind === "title" || kind === "heading" || nextMarkup(start + at) <= end;
    if (matters) prose.push({ kind, start: start + at, end, footnote });
  }
  return prose;
}

export function normalLabel(label: string): string {
  return label.trim().replace(/\s+/g, " ").toLowerCase();
}

/**
 * Returns the range of the destination in a match. Group 1 is the text before the destination. The
 * last two groups are its `<bracketed>` form and its bare form.
 */
function destinationOf(match: RegExpExecArray, offset: number): Span {
  const lead = match[1];
  const [angled, bare = angled] = match.slice(-2);
  const start = offset + match.index + lead.length + (angled === undefined ? 0 : 1);
  return { start, end: start + bare.length };
}

function addLink(
  page: Markdown,
  { start, end }: Span,
  kind: Link["kind"],
  isUnused: boolean,
): Link {
  const link = { start, end, destination: page.text.slice(start, end), kind, isUnused };
  page.links.push(link);
  return link;
}

/**
 * Records that a link or an image uses a definition. This settles the definition's `kind`, which
 * was only guessed from the extension of its target.
 */
function useDefinition(definition: Link, kind: Link["kind"]): void {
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
    isClosed: !!lead.groups!.hashes && tail >= 0,
  };
}

/**
 * Matches a bracket or an HTML tag in masked text. `blankCode` has replaced the inside of each tag
 * with dots, and has masked every other `<`.
 */
const SYNTAX = /<\.+>|!?\[|\]/g;

/** Returns the inline elements of a block, in the order in which they end. */
function readInlines(page: Markdown, block: Block, labels: Set<string>): Inline[] {
  const { kind, start: offset, end } = block;
  const text = page.text.slice(offset, end);
  const blanked = page.blanked.slice(offset, end);
  const inlines: Inline[] = [];
  const openers: number[] = [];
  let lastLink = -1;
  let done = 0;
  while (true) {
    const match = matchAt(kind === "html" ? /<\.+>/g : SYNTAX, blanked, done);
    if (!match) return inlines;
    const { 0: token, index } = match;
    if (kind === "table" && openers.length && blanked.slice(done, index).includes("|")) {
      openers.length = 0;
    }
    done = index + token.length;
    if (token[0] === "<") {
      inlines.push({ kind: "html", start: offset + index, end: offset + done });
    } else if (token !== "]") {
      openers.push(index);
    } else if (!openers.length) {
      page.strays.push({ start: offset + index, end: offset + done });
    } else {
      const opener = openers.pop()!;
      // In Markdown, a link cannot contain another link, but it can contain an image.
      const holdsLink = text[opener] === "[" && opener < lastLink;
      const inline = !holdsLink && closeBracket(text, offset, opener, index, labels);
      if (!inline) {
        const content = text.slice(text.indexOf("[", opener) + 1, index);
        page.strays.push({ start: offset + opener, end: offset + done, content });
        continue;
      }
      if (inline.kind === "link") lastLink = opener;
      inlines.push(inline);
      done = inline.end - offset;
    }
  }
}

/** Returns the link, image or footnote reference that a pair of brackets begins, if any. */
function closeBracket(
  text: string,
  offset: number,
  opener: number,
  closer: number,
  labels: Set<string>,
): Inline | undefined {
  const kind = text[opener] === "!" ? "image" : "link";
  const start = offset + opener;
  const textEnd = offset + closer;
  const target = matchAt(INLINE_TARGET, text, closer + 1);
  if (target) {
    const end = textEnd + 1 + target[0].length;
    return { kind, start, end, textEnd, target: destinationOf(target, offset) };
  }
  if (!labels.size || matchAt(NO_TARGET, text, closer + 1)) return;
  const own = matchAt(REFERENCE, text, text.indexOf("[", opener));
  const ownLabel = normalLabel(own?.[1] ?? "");
  if (ownLabel.startsWith("^") && labels.has(ownLabel)) {
    return { kind: "footnote", start, end: textEnd + 1, label: ownLabel };
  }
  const next = matchAt(REFERENCE, text, closer + 1);
  const label = normalLabel(next?.[1] ?? "") || ownLabel;
  if (!labels.has(label) || label.startsWith("^")) return;
  return { kind, start, end: textEnd + 1 + (next?.[0].length ?? 0), textEnd, label };
}

/** Records the links and ids in an HTML tag's attributes, or the URL of an autolink. */
function readTag(page: Markdown, { start, end }: Span, isUnused: boolean): void {
  const tag = page.text.slice(start, end);
  if (tag.startsWith("<!--")) return;
  if (AUTOLINK.test(tag)) {
    addLink(page, { start: start + 1, end: end - 1 }, "autolink", isUnused);
    return;
  }
  for (const attribute of tag.matchAll(ATTRIBUTE)) {
    const name = attribute.groups!.name.toLowerCase();
    const typed = attribute.groups!.value ?? "";
    const quote = /^["']/.test(typed) ? 1 : 0;
    const value = typed.slice(quote, typed.length - quote);
    const at = start + attribute.index + attribute[0].length - typed.length + quote;
    if (!value) continue;
    if (name === "id" || name === "name" && /^<a\s/i.test(tag)) {
      page.ids.push({ id: value, start });
    } else if (name === "href" || name === "src") {
      addLink(page, { start: at, end: at + value.length }, name, isUnused);
    } else if (name === "srcset") {
      for (const { 1: url, index } of value.matchAll(CANDIDATE)) {
        addLink(page, { start: at + index, end: at + index + url.length }, "src", isUnused);
      }
    }
  }
}

export function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/**
 * Replaces ranges of `text`. The edits must be sorted. One that overlaps an earlier one is skipped.
 */
export function splice(text: string, edits: (Span & { text: string })[]): string {
  let result = "";
  let done = 0;
  for (const edit of edits) {
    if (edit.start < done) continue;
    result += text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return result + text.slice(done);
}
