// Reads the site's own pages, in content/, for --own-pages. It picks the pages that the site's link
// checker covers, and lists their links. own-links.ts judges those links.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  causeOf,
  errorMessage,
  fail,
  isFields,
  isReadable,
  lineCounter,
  type Message,
  readPage,
  readYaml,
  type Transfer,
  walk,
} from "../../adjust-pages.ts";
import { blankFrontMatter, type Link, readMarkdown } from "../markdown/read.ts";
import { ENGLISH, fieldsOf } from "../site/hugo-config.ts";
import { type Target, targetAt } from "../site/mounts.ts";
import type { TracedLink } from "./page.ts";

export interface OwnPage extends Target {
  origin: string;
  isEnglish: boolean;
  /** True for a file in `_includes/`. Its text is published as part of other pages. */
  isFragment: boolean;
}

/** Whether a page, or a part of its text, may have a link that is worth checking. */
type LinkFilter = (page: OwnPage, text: string) => boolean;

export interface OwnPages {
  /** The links of each page that passed the `LinkFilter`, and that the site's checker covers. */
  links: Map<OwnPage, TracedLink[]>;
  /** How many pages the site's link checker covers, and how many it leaves out. */
  covered: number;
  leftOut: number;
  errors: Message[];
}

/** Matches the front matter line that marks a translation as behind its original. */
const DRIFTED = /^drifted_from_default: *(?:true|file not found) *$/im;
/** Matches the front matter keys below which the site lists the pages to leave out. */
const PATTERN_KEY = /^(?:link_check_exclude_path|htmltest):/m;
/** Matches the theme's `comment` shortcode, whose text is not published. */
const COMMENT = /\{\{[<%] *comment *[%>]\}\}[^]*?\{\{[<%] *\/comment *[%>]\}\}/g;

/** Throws if the site has no pages in content/. */
export function readOwnPages(root: string, mayLink: LinkFilter): OwnPages {
  const links = new Map<OwnPage, TracedLink[]>();
  const errors: Message[] = [];
  const patterns: RegExp[] = [];
  const drifted = new Set<OwnPage>();
  const pages = listPages(join(root, "content/"));
  for (const [page, stat] of pages) {
    try {
      const text = readPage({ origin: page.origin, stat });
      const frontMatter = /^---[ \t]*\n(?:[^]*?\n)??(?=---)/.exec(text)?.[0] ?? "";
      if (PATTERN_KEY.test(frontMatter)) patterns.push(...patternsIn(frontMatter, page, errors));
      // The site's link checker reads the built pages. So it checks even a drifted fragment, as
      // part of each page that includes it.
      if (DRIFTED.test(frontMatter) && !page.isFragment) drifted.add(page);
      else if (mayLink(page, text)) {
        const inValues = mayLink(page, frontMatter) ? linksInValues(frontMatter) : [];
        // A substring keeps its whole parent string in memory. Cloning lets the text be freed.
        links.set(page, structuredClone([...inValues, ...linksInBody(text)]));
      }
    } catch (error) {
      errors.push(errorMessage(error, page.origin));
    }
  }

  // Any page may list patterns, so they can be applied only after all pages are read.
  const leftOut = [...pages.keys()].filter((page) => {
    return drifted.has(page) || patterns.some((pattern) => pattern.test(page.url.slice(1)));
  });
  for (const page of leftOut) links.delete(page);
  return { links, covered: pages.size - leftOut.length, leftOut: leftOut.length, errors };
}

/** Lists the Markdown files of every language, and any folder that cannot be read. */
function listPages(content: string): Map<OwnPage, Transfer["stat"]> {
  const pages = new Map<OwnPage, Transfer["stat"]>();
  for (const [origin, stat] of isReadable(content) ? walk(content) : []) {
    const path = origin.slice(content.length - 1);
    // Hugo skips a name that starts with . or #, such as an editor's lock file.
    if (/\/[.#]/.test(path) || !(stat instanceof Error || path.endsWith(".md"))) continue;
    // English pages are served from the root, and each translation below its language, as in /ja/.
    const isEnglish = path.startsWith(`/${ENGLISH}/`);
    const target = targetAt(isEnglish ? path.slice(`/${ENGLISH}`.length) : path, true);
    pages.set({ ...target, origin, isEnglish, isFragment: path.includes("/_includes/") }, stat);
  }
  if (pages.size) return pages;
  fail(
    `--own-pages found no page in ${content}; check that folder out, ` +
      "and run this from the site's root or give --site",
  );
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

function linksInBody(text: string): TracedLink[] {
  const body = blankFrontMatter(text).replace(COMMENT, (all) => all.replace(/[^\n]/g, ""));
  const lineOf = lineCounter(body);
  return usedLinks(body).map((link) => traced(link, lineOf(link.start)));
}

/** Lists the Markdown links in the front matter's values, which shortcodes can print. */
function linksInValues(frontMatter: string): TracedLink[] {
  // Parsed YAML has no line numbers, so search the front matter for each link in turn. Each link
  // that is found is then erased, so that a second copy of it gets its own line.
  const uncommented = frontMatter.replace(/^ *#.*/gm, "");
  let rest = uncommented;
  return stringsIn(readYaml(frontMatter, "failsafe")).flatMap((value) => {
    return usedLinks(value).map((link) => {
      // Include the `(` before the destination, so as not to find a value such as a redirect's.
      const typed = value.slice(link.start - 1, link.end).trim();
      // A YAML alias repeats a value, so its link may be erased already.
      const line = lineWith(typed, rest.includes(typed) ? rest : uncommented);
      rest = rest.replace(typed, "");
      return traced(link, line);
    });
  });
}

/** Lists the strings in parsed YAML. `seen` keeps an alias from listing a collection again. */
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
