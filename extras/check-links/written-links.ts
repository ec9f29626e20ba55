// For --own-pages: lists the links that are written in a page of content/, with their lines.

import {
  errorMessage,
  lineCounter,
  type Link,
  type Message,
  readPage,
  readYaml,
} from "../../adjust-pages.ts";
import { blankFrontMatter, readMarkdown } from "../markdown/read.ts";
import { frontMatterOf, type OwnPage } from "./covered-pages.ts";
import type { TracedLink } from "./page.ts";

/**
 * Matches the theme's `comment` shortcode, whose text is not published. If one is never closed, the
 * match runs to the page's end, so that the search for a closing tag is not repeated.
 */
const COMMENT = /\{\{[<%] *comment *[%>]\}\}[^]*?(?:(\{\{[<%] *\/comment *[%>]\}\})|$)/g;

/**
 * Lists a page's links. If the page cannot be parsed, adds an error to `errors`. The page is read a
 * second time here, because keeping the text of all pages would take much memory.
 */
export function writtenLinks(page: OwnPage, errors: Message[]): TracedLink[] {
  try {
    const text = readPage(page);
    return [...linksInValues(frontMatterOf(text)), ...linksInBody(text)];
  } catch (error) {
    errors.push(errorMessage(error, page.origin));
    return [];
  }
}

function linksInBody(text: string): TracedLink[] {
  const body = blankFrontMatter(text)
    .replace(COMMENT, (all, closer) => closer ? all.replace(/[^\n]/g, "") : all);
  const lineOf = lineCounter(body);
  return usedLinks(body).map((link) => traced(link, lineOf(link.start)));
}

/** Matches a destination up to the first character that YAML's quoting could have changed. */
const PLAIN_START = /[^\s()<>[\]"'\\=]*/;
/** Matches the syntax in front of a destination, and captures the destination's PLAIN_START. */
const DESTINATION = new RegExp(String.raw`(?:\][(:]|[<=])[\s<"'\\]*(${PLAIN_START.source})`, "g");

/** Lists the Markdown links in the front matter's values, which shortcodes can print. */
function linksInValues(frontMatter: string): TracedLink[] {
  if (!/\][(:]|</.test(frontMatter)) return [];
  // Parsed YAML has no line numbers. So note each line on which a destination is typed, and give
  // those lines to its links in turn.
  const uncommented = frontMatter.replace(/^ *#.*/gm, "");
  const lineOf = lineCounter(uncommented);
  const typed = [...uncommented.matchAll(DESTINATION)].map(({ 0: all, 1: start, index }) => {
    return { start, line: lineOf(index + all.length) };
  });
  const unused = Map.groupBy(typed.toReversed(), ({ start }) => start);
  return stringsIn(readYaml(frontMatter, "failsafe")).flatMap(usedLinks).map((link) => {
    const places = unused.get(PLAIN_START.exec(link.destination)![0]) ?? [];
    // A YAML alias repeats a value, so keep the last line for any further copies of the link.
    const place = places.length > 1 ? places.pop() : places[0];
    return traced(link, place?.line ?? 1);
  });
}

function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return Object.values(value ?? {}).flatMap(stringsIn);
}

function usedLinks(markdown: string): Link[] {
  return readMarkdown(markdown).links.filter(({ isUnused }) => !isUnused);
}

/** No rule rewrites the links of the site's own pages, so each destination is as it was typed. */
function traced({ destination, kind }: Link, line: number): TracedLink {
  return { destination, typed: destination, kind, line };
}
