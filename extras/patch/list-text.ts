// Adds an entry to the text of a patch list, or takes one out, and keeps the rest as typed.
// It is no parser: list-file.ts loads the result before it trusts it.

import { escapeRegExp, fail, quote, type Span } from "../../adjust-pages.ts";
import { findArray } from "./array.ts";

type Format = "ts" | "yml";

/** A text patch. `file` is a pattern's source. */
export interface Entry {
  id: string;
  module: string;
  from: string;
  to: string;
  file?: string;
  notes?: string;
}

function fieldsOf(entry: Entry, format: Format): string[] {
  return Object.entries(entry).filter(([, value]) => value !== undefined).map(([key, value]) => {
    if (format === "yml") return `${key}: ${yamlString(value)}`;
    return `${key}: ${key === "file" ? new RegExp(value) : quote(value)}`;
  });
}

/** As the site's Prettier would leave it. */
function yamlString(value: string): string {
  if (/^(?:[a-z]+|\d{4}-\d\d-\d\d-[\w-]+)$/.test(value) && !/^(?:null|true|false)$/.test(value)) {
    return value;
  }
  return /^[ -&(-~]*$/.test(value) ? `'${value}'` : quote(value);
}

function blockLines(entry: Entry): string[] {
  return fieldsOf(entry, "yml").map((field, i) => `${i ? " " : "-"} ${field}`);
}

function objectLines(entry: Entry, format: Format): string[] {
  return ["{", ...fieldsOf(entry, format).map((field) => `  ${field},`), "}"];
}

/** The entry as a person would paste it. */
export function entryText(entry: Entry, format: Format): string {
  return format === "yml"
    ? blockLines(entry).join("\n")
    : `${objectLines(entry, format).join("\n")},`;
}

export function withEntry(text: string, entry: Entry, format: Format): string {
  const newline = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const array = findArray(text, format);
  if (!array) {
    const indent = blockEntries(text).indent;
    const lines = blockLines(entry).map((line) => indent + line).join(newline);
    return /[^\r\n]$/.test(text) ? text + newline + lines : text + lines + newline;
  }

  const { start, end, elements } = array;
  const last = elements.at(-1);
  // The new entry ends as the last one did, so that taking it out gives the old text back.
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
    edited = insert(text, at, ` { ${fieldsOf(entry, format).join(", ")} }${comma}`);
  }
  return lacksComma ? insert(edited, last.end, ",") : edited;
}

/** `ids` are those of the loaded list, in order. */
export function withoutEntry(text: string, id: string, ids: string[], format: Format): string {
  const array = findArray(text, format);
  if (!array) {
    const { start, end } = pick(blockEntries(text).entries, text, id, ids);
    const above = text.slice(0, start);
    const isLastLine = /[^\r\n]/.test(text[end - 1]);
    return isLastLine ? above.replace(/(?:\r\n?|\n)$/, "") : above + text.slice(end);
  }

  const element = pick(array.elements, text, id, ids);
  const { start, end, comma } = element;
  const previous = array.elements[array.elements.indexOf(element) - 1];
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

/** The entry by its place, or by its id if code makes some of the list. */
function pick<T extends Span>(entries: T[], text: string, id: string, ids: string[]): T {
  if (entries.length === ids.length) return entries[ids.indexOf(id)];
  const field = new RegExp(`\\bid["']?:\\s*(["'\`]?)${escapeRegExp(id)}\\1[\\s,}]`);
  return entries.find(({ start, end }) => field.test(text.slice(start, end))) ??
    fail(`cannot tell where '${id}' is written`);
}

/** The entries of a YAML list, each from its dash through its last indented line. */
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
    // Comments that go on from an unindented one stand between entries.
    if (/\S/.test(line)) afterComment = isComment && (afterComment || !isInner);
  }
  return { indent, entries };
}

/** The indent of the line, if nothing else stands before `at` on it. */
function indentAt(text: string, at: number): string | undefined {
  return /[\r\n]([ \t]*)$/.exec(text.slice(0, at))?.[1];
}

function insert(text: string, at: number, part: string): string {
  return text.slice(0, at) + part + text.slice(at);
}
