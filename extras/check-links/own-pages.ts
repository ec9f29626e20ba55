// Reads the site's own pages, in content/, for --own-pages. It picks the pages that the site's link
// checker covers, and lists their links. own-links.ts judges those links.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  causeOf,
  errorMessage,
  fail,
  isFields,
  isReadable,
  kindOf,
  lineCounter,
  type Link,
  type Message,
  readPage,
  readYaml,
  type Transfer,
  walk,
} from "../../adjust-pages.ts";
import { blankFrontMatter, readMarkdown } from "../markdown/read.ts";
import { ENGLISH, fieldsOf } from "../site/hugo-config.ts";
import { type Target, targetAt } from "../site/mounts.ts";
import type { TracedLink } from "./page.ts";

export interface OwnPage extends Target, Pick<Transfer, "stat"> {
  origin: string;
  isEnglish: boolean;
  /** True for a file in `_includes/`. Its text is published as part of other pages. */
  isIncluded: boolean;
}

/** A quick test of whether a page's text may have a link into a module. */
export type LinkFilter = (page: OwnPage, text: string) => boolean;

interface Selection {
  /** How many pages the site's link checker covers, and how many it leaves out. */
  covered: number;
  leftOut: number;
  /** The covered pages that passed the `LinkFilter`. */
  linking: OwnPage[];
  errors: Message[];
}

/** Matches the front matter line that marks a translation as "drifted", or outdated. */
const DRIFTED = /^drifted_from_default: *(?:true|file not found) *$/im;
/** Matches the front matter keys below which the site lists the pages to leave out. */
const PATTERN_KEY = /^(?:link_check_exclude_path|htmltest):/m;
/** Matches the theme's `comment` shortcode, whose text is not published. */
const COMMENT = /\{\{[<%] *comment *[%>]\}\}[^]*?\{\{[<%] *\/comment *[%>]\}\}/g;

/** Picks the pages whose links to check. Throws if the site has no pages in content/. */
export function selectPages(root: string, mayLink: LinkFilter): Selection {
  const pages = listPages(join(root, "content/"));
  const patterns: RegExp[] = [];
  const drifted = new Set<OwnPage>();
  const linking = new Set<OwnPage>();
  const errors: Message[] = [];
  for (const page of pages) {
    try {
      const text = readPage(page);
      const frontMatter = frontMatterOf(text);
      if (PATTERN_KEY.test(frontMatter)) patterns.push(...patternsIn(frontMatter, page, errors));
      // The site's link checker reads the built pages. So it checks an included file, even a
      // drifted one, as part of each page that includes it.
      if (DRIFTED.test(frontMatter) && !page.isIncluded) drifted.add(page);
      else if (mayLink(page, text)) linking.add(page);
    } catch (error) {
      errors.push(errorMessage(error, page.origin));
    }
  }

  // Any page may list patterns, so they can be applied only after all pages are read.
  const covered = pages.filter((page) => {
    return !drifted.has(page) && !patterns.some((pattern) => pattern.test(page.url.slice(1)));
  });
  return {
    covered: covered.length,
    leftOut: pages.length - covered.length,
    linking: covered.filter((page) => linking.has(page)),
    errors,
  };
}

/** Lists the Markdown files of every language, and any folder that cannot be read. */
function listPages(content: string): OwnPage[] {
  const pages: OwnPage[] = [];
  for (const [origin, stat] of isReadable(content) ? walk(content) : []) {
    const path = origin.slice(content.length - 1);
    if (!(stat instanceof Error || path.endsWith(".md"))) continue;
    // Hugo skips a name that starts with . or #, such as an editor's lock file. It also skips a
    // symlink to a page.
    if (/\/[.#]/.test(path) || kindOf(stat) === "symlink" && isReadable(origin)) continue;
    // English pages are served from the root, and each translation below its language, as in /ja/.
    const isEnglish = path.startsWith(`/${ENGLISH}/`);
    const target = targetAt(isEnglish ? path.slice(`/${ENGLISH}`.length) : path, true);
    pages.push({ ...target, origin, stat, isEnglish, isIncluded: path.includes("/_includes/") });
  }
  if (pages.length) return pages;
  fail(
    `--own-pages found no page in ${content}; check that folder out, ` +
      "and run this from the site's root or give --site",
  );
}

/** Returns a page's front matter, or "". It includes the first `---`, to keep the line numbers. */
function frontMatterOf(text: string): string {
  return /^---[ \t]*\n(?:[^]*?\n)??(?=---)/.exec(text)?.[0] ?? "";
}

/** Reads the patterns for pages to leave out. Adds an error to `errors` for each invalid one. */
function patternsIn(frontMatter: string, { origin }: OwnPage, errors: Message[]): RegExp[] {
  const fields = fieldsOf(readYaml(frontMatter, "failsafe"));
  const lists = [fields.link_check_exclude_path, fieldsOf(fields.htmltest).ignoredirs];
  return lists.flatMap((list) => list ?? []).flatMap((typed) => {
    try {
      // An empty pattern would match every URL, and so leave the whole site unchecked.
      if (typeof typed !== "string" || !typed.trim()) fail("it is empty, or is not a string");
      return new RegExp(typed);
    } catch (error) {
      const text = `a pattern for pages to leave out is not valid: ${causeOf(error)}; correct it`;
      errors.push({ level: "ERROR", text, path: origin, line: lineWith(`${typed}`, frontMatter) });
      return [];
    }
  });
}

/**
 * Lists a page's links. If the page cannot be parsed, adds an error to `errors`. The page is read a
 * second time here, because keeping the text of all pages would take much memory.
 */
export function linksOf(page: OwnPage, errors: Message[]): TracedLink[] {
  try {
    const text = readPage(page);
    return [...linksInValues(frontMatterOf(text)), ...linksInBody(text)];
  } catch (error) {
    errors.push(errorMessage(error, page.origin));
    return [];
  }
}

function linksInBody(text: string): TracedLink[] {
  const body = blankFrontMatter(text).replace(COMMENT, (all) => all.replace(/[^\n]/g, ""));
  const lineOf = lineCounter(body);
  return usedLinks(body).map((link) => traced(link, lineOf(link.start)));
}

/** Lists the Markdown links in the front matter's values, which shortcodes can print. */
function linksInValues(frontMatter: string): TracedLink[] {
  if (!/\][(:]|</.test(frontMatter)) return [];
  // Parsed YAML has no line numbers, so search the front matter for each link in turn. Each link
  // that is found is then erased, so that a second copy of it gets its own line.
  const uncommented = frontMatter.replace(/^ *#.*/gm, "");
  let rest = uncommented;
  return stringsIn(readYaml(frontMatter, "failsafe")).flatMap((value) => {
    return usedLinks(value).map((link) => {
      // Include the `(`, so that a `redirect:` to the same URL does not match.
      const typed = value.slice(link.start - 1, link.end).trim();
      // A YAML alias repeats a value, so its link may be erased already.
      const line = lineWith(typed, rest.includes(typed) ? rest : uncommented);
      rest = rest.replace(typed, "");
      return traced(link, line);
    });
  });
}

/** Lists the strings in parsed YAML. `seen` skips a collection that an alias repeats. */
function stringsIn(value: unknown, seen = new Set<unknown>()): string[] {
  if (typeof value === "string") return [value];
  if (!isFields(value) && !Array.isArray(value) || seen.has(value)) return [];
  seen.add(value);
  return Object.values(value).flatMap((inner) => stringsIn(inner, seen));
}

function usedLinks(markdown: string): Link[] {
  return readMarkdown(markdown).links.filter(({ isUnused }) => !isUnused);
}

/** No rule rewrites the links of the site's own pages, so each destination is as it was typed. */
function traced({ destination, kind }: Link, line: number): TracedLink {
  return { destination, typed: destination, kind, line };
}

/** Returns the number of the first line of `text` that has `part`, or 1 if none has. */
function lineWith(part: string, text: string): number {
  return lineCounter(text)(text.indexOf(part));
}
