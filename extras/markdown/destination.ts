// Splits and decodes a link's destination.

import { decodeEntities } from "./entities.ts";

export function isExternal(destination: string): boolean {
  return /^(?:[a-z][a-z\d+.-]*:|\/\/)/i.test(destination);
}

/** Splits a destination, without decoding it. The query keeps its `?`, and the fragment its `#`. */
export function partsOf(destination: string): { path: string; query: string; fragment: string } {
  const [, path, query, fragment] = /^((?:&#\w+;|[^?#])*)([^#]*)(.*)$/s.exec(destination)!;
  return { path, query, fragment };
}

/** Decodes Markdown's backslash escapes, HTML entities and percent-encoding. */
export function decode(typed: string): string {
  if (!/[\\&%]/.test(typed)) return typed;
  const text = decodeEntities(typed.replace(/\\([^\w\s]|_)/g, "$1"));
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/**
 * Returns the anchor id in a destination, or "" for `#top`. A browser's text fragment is dropped,
 * so `#a:~:text=b` gives "a".
 */
export function idOf(destination: string): string {
  const id = decode(partsOf(destination).fragment.slice(1).replace(/:~:.*/s, ""));
  return id === "top" ? "" : id;
}
