// Adds or removes an entry in the text of a patch list, and keeps the rest of the text unchanged.
// This is not a full parser, so list-file.ts loads the result to check it before saving.

import { escapeRegExp, fail, quote, type Span } from "../../adjust-pages.ts";
import { type ArrayText, findArray } from "./array.ts";
import { blockEntry, type Field, flowEntry, flowList } from "./yaml-layout.ts";

type Format = "ts" | "yml";

const FIRST_NEWLINE = /^(?:\r\n?|\n)/;
const LAST_NEWLINE = /(?:\r\n?|\n)$/;
const BLANK_LINE_AT_END = /(?:\r\n\r\n|\n\n|\r\r)$/;

/** A text patch to write into the list. `file` is a regular expression, given as a string. */
export interface ListEntry {
  id: string;
  module: string;
  from: string;
  to: string;
  file?: string;
  notes?: string;
}

function fieldsOf(entry: ListEntry): Field[] {
  return Object.entries(entry).filter(([, value]) => value !== undefined);
}

/**
 * Formats each field as `key: "value"`, for TypeScript or YAML. In TypeScript, `file` is a
 * /regexp/.
 */
function propertiesOf(entry: ListEntry, format: Format): string[] {
  return fieldsOf(entry).map(([key, value]) => {
    return `${key}: ${key === "file" && format === "ts" ? new RegExp(value) : quote(value)}`;
  });
}

function objectLines(entry: ListEntry, format: Format): string[] {
  return ["{", ...propertiesOf(entry, format).map((property) => `  ${property},`), "}"];
}

/** Formats an entry for the user to paste into the list by hand. */
export function entryText(entry: ListEntry, format: Format): string {
  return format === "yml"
    ? blockEntry(fieldsOf(entry)).join("\n")
    : `${objectLines(entry, format).join("\n")},`;
}

export function withEntry(text: string, entry: ListEntry, format: Format): string {
  const newline = newlineOf(text);
  const array = findArray(text, format);
  if (!array) return withLines(text, entry);
  if (format === "yml" && !array.elements.length) return inPlaceOfBrackets(text, array, entry);
  const append = (entries: string[]) => [...entries, flowEntry(fieldsOf(entry), newline)];
  const laidOut = format === "yml" && withLayout(text, array, append);
  if (laidOut) return laidOut;

  const { start, end, elements } = array;
  const last = elements.at(-1);
  // Add a trailing comma only if the list already has one. Then, if the new entry is pruned later,
  // the file returns to exactly its old text.
  const lacksComma = last && last.comma === undefined;
  const comma = lacksComma ? "" : ",";
  const indent = (last && indentAt(text, last.start)) ?? "  ";
  const lines = objectLines(entry, format).map((line) => indent + line).join(newline) + comma +
    newline;
  const closerIndent = indentAt(text, end);
  let edited: string;
  if (start === end) {
    edited = insert(text, end, newline + lines);
  } else if (closerIndent !== undefined) {
    edited = insert(text, end - closerIndent.length, lines);
  } else {
    const at = start + text.slice(start, end).trimEnd().length;
    edited = insert(text, at, ` { ${propertiesOf(entry, format).join(", ")} }${comma}`);
  }
  return lacksComma ? insert(edited, last.end, ",") : edited;
}

/** Removes the entry `id` from the text of a list. `ids` gives all the list's ids, in order. */
export function withoutEntry(text: string, id: string, ids: string[], format: Format): string {
  const array = findArray(text, format);
  if (!array) {
    return withoutLines(text, pick(blockEntries(text).entries, text, id, ids));
  }

  const element = pick(array.elements, text, id, ids);
  const index = array.elements.indexOf(element);
  const laidOut = format === "yml" && withLayout(text, array, (all) => all.toSpliced(index, 1));
  if (laidOut) return laidOut;

  const { start, end, comma } = element;
  const previous = array.elements[index - 1];
  const between = comma === undefined ? "" : text.slice(end, comma).trim();
  let above = text.slice(0, start);
  let below = between + text.slice(comma === undefined ? end : comma + 1);
  const restOfLine = /^[ \t]*(?:\r\n?|\n)/.exec(below)?.[0];
  const startsLine = indentAt(text, start) !== undefined;
  if (startsLine && restOfLine) {
    above = above.replace(/[ \t]*$/, "");
    below = below.slice(restOfLine.length);
  } else if (!startsLine && above.endsWith(" ")) {
    above = above.slice(0, -1);
  } else {
    below = below.replace(/^ /, "");
  }
  if (previous && comma === undefined) {
    above = above.slice(0, previous.comma) + above.slice(previous.comma! + 1);
  }
  const isEmptied = restOfLine && /^\s*$/.test(above.slice(array.start)) && below.startsWith("]");
  return (isEmptied ? above.slice(0, array.start) : above) + below;
}

/** Appends an entry to a YAML list that is written with dashes, after a blank line. */
function withLines(text: string, entry: ListEntry): string {
  const newline = newlineOf(text);
  const { indent, entries } = blockEntries(text);
  // The new entry normally goes at the end of the file. If the file ends in comments that are not
  // spaced as Prettier wants, it goes above them. That keeps `withoutLines` from changing their
  // spacing when the entry is removed again.
  const at = withClosingComments(text) === text ? text.length : entries.at(-1)!.end;
  const gap = entries.length && !BLANK_LINE_AT_END.test(text.slice(0, at)) ? [""] : [];
  const lines = [...gap, ...blockEntry(fieldsOf(entry), indent)].join(newline);
  return insert(text, at, /[^\r\n]/.test(text[at - 1] ?? "") ? newline + lines : lines + newline);
}

/**
 * Replaces an empty YAML list, `[]`, with a first entry that starts with a dash. If we put the
 * entry inside the brackets, the file would become invalid when someone added a dashed entry below.
 */
function inPlaceOfBrackets(text: string, { start, end }: ArrayText, entry: ListEntry): string {
  const newline = newlineOf(text);
  const restOfLine = /^.*(?:\r\n?|\n)?/.exec(text.slice(end))![0];
  const comments = (text.slice(start, end) + restOfLine).match(/#.*/g) ?? [];
  const above = text.slice(0, start - 1).replace(/[ \t]*$/, "").replace(/---$/, `---${newline}`);
  const lines = [...comments, ...blockEntry(fieldsOf(entry))].join(newline) + newline;
  return withClosingComments(above + lines + text.slice(end + restOfLine.length));
}

/**
 * Removes an entry from a YAML list that is written with dashes, along with its separating blank
 * line.
 */
function withoutLines(text: string, { start, end }: Span): string {
  let above = text.slice(0, start);
  let below = text.slice(end);
  const standsAlone = !below || FIRST_NEWLINE.test(below);
  if (standsAlone && BLANK_LINE_AT_END.test(above)) above = above.replace(LAST_NEWLINE, "");
  else if (/(?:^|^---\s+|\n---\s+)$/.test(above)) below = below.replace(FIRST_NEWLINE, "");
  if (/[^\r\n]/.test(text[end - 1])) above = above.replace(LAST_NEWLINE, "");
  return withClosingComments(text) === text ? withClosingComments(above + below) : above + below;
}

/**
 * Spaces the comments at the end of a YAML list as Prettier does. It wants a blank line above them
 * only if the last value is a `|` or `>` block.
 */
function withClosingComments(text: string): string {
  const { indent, entries } = blockEntries(text);
  const last = entries.at(-1);
  const comments = last && text.slice(last.end).replace(/^[\r\n]+/, "");
  if (!comments?.startsWith("#")) return text;
  const fields = text.slice(last!.start, last!.end).match(new RegExp(`^${indent}[- ] \\S.*`, "gm"));
  const gap = /: [|>][-+\d]*(?: +#.*)?$/.test(fields?.at(-1) ?? "") ? newlineOf(text) : "";
  return text.slice(0, last!.end) + gap + comments;
}

/**
 * Edits a YAML `[...]` list and keeps it formatted for Prettier. Returns nothing if the list did
 * not have Prettier's format to begin with.
 */
function withLayout(
  text: string,
  array: ArrayText,
  edit: (entries: string[]) => string[],
): string | undefined {
  const newline = newlineOf(text);
  const entries = array.elements.map(({ start, end }) => text.slice(start, end));
  const [start, end] = [array.start - 1, array.end + 1];
  if (text.slice(start, end) !== flowList(entries, newline)) return;
  return text.slice(0, start) + flowList(edit(entries), newline) + text.slice(end);
}

function newlineOf(text: string): string {
  return /\r\n?|\n/.exec(text)?.[0] ?? "\n";
}

/**
 * Finds the entry `id` among the `entries` written in the file. Normally the n-th id belongs to the
 * n-th entry. If the list generates some patches with code, the counts differ, so it searches each
 * entry's text for the id instead.
 */
function pick<T extends Span>(entries: T[], text: string, id: string, ids: string[]): T {
  if (entries.length === ids.length) return entries[ids.indexOf(id)];
  const field = new RegExp(`\\bid["']?:\\s*(["'\`]?)${escapeRegExp(id)}\\1[\\s,}]`);
  return entries.find(({ start, end }) => field.test(text.slice(start, end))) ??
    fail(`cannot tell where '${id}' is written`);
}

/** Finds the range of each entry in a YAML list, from its dash through its last indented line. */
function blockEntries(text: string): { indent: string; entries: Span[] } {
  const indent = /^( *)-(?!\S)/m.exec(text)?.[1] ?? "";
  const entries: Span[] = [];
  const starts = new RegExp(`^${indent}-(?!\\S)`);
  let afterComment = false;
  for (const { 0: line, index } of text.matchAll(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g)) {
    const isInner = line.startsWith(`${indent} `) && /\S/.test(line);
    const isComment = line.trimStart().startsWith("#");
    if (starts.test(line)) {
      entries.push({ start: index, end: index + line.length });
    } else if (isInner && entries.length && !(afterComment && isComment)) {
      entries.at(-1)!.end = index + line.length;
    }
    // An indented comment normally counts as part of the entry above it. Once an unindented comment
    // has come between them, it does not.
    if (/\S/.test(line)) afterComment = isComment && (afterComment || !isInner);
  }
  return { indent, entries };
}

/** Returns the indent before the offset `at`, or nothing if other text precedes it on its line. */
function indentAt(text: string, at: number): string | undefined {
  return /[\r\n]([ \t]*)$/.exec(text.slice(0, at))?.[1];
}

function insert(text: string, at: number, part: string): string {
  return text.slice(0, at) + part + text.slice(at);
}
