// The parts of a link's destination.

import { decodeEntities } from "./entities.ts";

export function isExternal(destination: string): boolean {
  return /^(?:[a-z][a-z\d+.-]*:|\/\/)/i.test(destination);
}

/** The three parts as typed, each with its `?` or `#`. */
export function partsOf(destination: string): { path: string; query: string; fragment: string } {
  const [, path, query, fragment] = /^((?:&#\w+;|[^?#])*)([^#]*)(.*)$/s.exec(destination)!;
  return { path, query, fragment };
}

/** Without Markdown's escapes, entities and percent-encoding. */
export function decode(typed: string): string {
  if (!/[\\&%]/.test(typed)) return typed;
  const text = decodeEntities(typed.replace(/\\([^\w\s]|_)/g, "$1"));
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
