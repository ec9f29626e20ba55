// Formats YAML as the site's Prettier does: with single quotes, and text wrapped at 80 columns.

import { quote } from "../../adjust-pages.ts";

const COLUMNS = 80;

export type Field = [key: string, value: string];

/** Formats an entry as lines of a YAML list, the first of which starts with a dash. */
export function blockEntry(fields: Field[], indent = ""): string[] {
  const lines = fields.flatMap((field) => blockField(field, `${indent}  `));
  return lines.with(0, `${indent}- ${lines[0].trimStart()}`);
}

/** Formats an entry as `{ key: value }`, for a YAML list in brackets. */
export function flowEntry(fields: Field[], newline: string): string {
  const line = `{ ${fields.map(([key, value]) => `${key}: ${scalar(value)}`).join(", ")} }`;
  if (fits(`  ${line},`)) return line;
  return ["{", ...fields.flatMap((field) => quotedField(field, "    ", ",")), "  }"].join(newline);
}

export function flowList(entries: string[], newline: string): string {
  const line = `[${entries.join(", ")}]`;
  if (fits(line) && !line.includes(newline)) return line;
  return ["[", ...entries.map((entry) => `  ${entry},`), "]"].join(newline);
}

/**
 * Formats one field. A long `notes` becomes a folded `>-` block, unless that would alter its text.
 */
function blockField(field: Field, indent: string): string[] {
  const [key, value] = field;
  const lines = quotedField(field, indent, "");
  const isProse = key === "notes" && /^\S+(?: \S+)+$/.test(value) && !needsEscapes(value);
  if (lines.length === 1 || !isProse) return lines;
  return [`${indent}${key}: >-`, ...fill(value.split(" "), `${indent}  `)];
}

/**
 * Formats one field. A value that is too long starts on the line below its key, and is wrapped. The
 * value is never split at a double space, since YAML would read the line break as a single space.
 */
function quotedField([key, value]: Field, indent: string, comma: string): string[] {
  const text = scalar(value);
  const line = `${indent}${key}: ${text}${comma}`;
  if (fits(line) || !/[ \n]/.test(value)) return [line];
  // Wrap without the closing quote, because Prettier lets that quote exceed the line width.
  const lines = fill(text.slice(0, -1).split(/(?<!^.| ) (?! |$)/), `${indent}  `);
  return [`${indent}${key}:`, ...lines.with(-1, lines.at(-1) + text.at(-1)! + comma)];
}

function scalar(value: string): string {
  const isPlain = /^(?!(?:null|true|false)$)(?:[a-z]+|\d{4}-\d\d-\d\d-[\w-]+)$/.test(value);
  if (isPlain) return value;
  const prefersDouble = value.includes("'") && !/["\\]/.test(value);
  return needsEscapes(value) || prefersDouble ? quote(value) : `'${value.replaceAll("'", "''")}'`;
}

function needsEscapes(value: string): boolean {
  return quote(value.replace(/["\\]/g, "")).includes("\\");
}

function fill(words: string[], indent: string): string[] {
  const lines: string[] = [];
  for (const word of words) {
    if (lines.length && fits(`${lines.at(-1)} ${word}`)) lines[lines.length - 1] += ` ${word}`;
    else lines.push(indent + word);
  }
  return lines;
}

/**
 * Whether a line fits the width. Emoji and East Asian characters count double, and accents not at
 * all.
 */
function fits(line: string): boolean {
  const wide = /\p{RGI_Emoji}|[\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/gv;
  return [...line.replace(wide, "..").replace(/[\u0300-\u036f]/g, "")].length <= COLUMNS;
}
