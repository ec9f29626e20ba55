// For --own-pages: picks the pages in content/ that the site's link checker covers.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  causeOf,
  errorMessage,
  fail,
  isPresent,
  kindOf,
  lineAt,
  type Message,
  readPage,
  readYaml,
  type Transfer,
  walk,
} from "../../adjust-pages.ts";
import { ENGLISH, fieldsOf } from "../site/hugo-config.ts";
import { type Target, targetAt } from "../site/mounts.ts";

export interface OwnPage extends Target, Pick<Transfer, "stat"> {
  origin: string;
  /** The name of the page's folder in content/, such as "ja". */
  language: string;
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

/** Picks the pages whose links to check. */
export function selectPages(pages: OwnPage[], mayLink: LinkFilter): Selection {
  const patterns: RegExp[] = [];
  const drifted = new Set<OwnPage>();
  const linking = new Set<OwnPage>();
  const errors: Message[] = [];
  for (const page of pages) {
    try {
      const text = readPage(page);
      const frontMatter = frontMatterOf(text);
      // The site's link checker reads the built pages. So it checks an included file, even a
      // drifted one, as part of each page that includes it.
      if (DRIFTED.test(frontMatter) && !page.isIncluded) drifted.add(page);
      else if (mayLink(page, text)) linking.add(page);
      if (PATTERN_KEY.test(frontMatter)) addPatterns(frontMatter, patterns);
    } catch (error) {
      errors.push(errorMessage(error, page.origin));
    }
  }

  // Any page may list patterns, so they can be applied only after all pages are read.
  const covered = pages.filter((page) => {
    return !drifted.has(page) &&
      !patterns.some((pattern) => page.url.slice(1).search(pattern) >= 0);
  });
  return {
    covered: covered.length,
    leftOut: pages.length - covered.length,
    linking: covered.filter((page) => linking.has(page)),
    errors,
  };
}

/**
 * Lists the Markdown files of every language, and any folder that cannot be read. Throws if the
 * site has no pages in content/.
 */
export function listPages(root: string): OwnPage[] {
  const content = join(root, "content/");
  const pages: OwnPage[] = [];
  for (const [origin, stat] of isPresent(content) ? walk(content) : []) {
    const path = origin.slice(content.length - 1);
    if (!(stat instanceof Error || path.endsWith(".md"))) continue;
    // Hugo skips a name that starts with . or #, such as an editor's lock file. It also skips a
    // symlink to a page.
    if (/\/[.#]/.test(path) || kindOf(stat) === "symlink" && isPresent(origin)) continue;
    // English pages are served from the root, and each translation below its language, as in /ja/.
    const [, language] = path.split("/");
    const target = targetAt(language === ENGLISH ? path.slice(`/${ENGLISH}`.length) : path, true);
    pages.push({ ...target, origin, stat, language, isIncluded: path.includes("/_includes/") });
  }
  if (pages.length) return pages;
  fail(
    `--own-pages found no page in ${content}; check that folder out, ` +
      "and run this from the site's root or give --site",
  );
}

/** Returns a page's front matter, or "". It includes the first `---`, to keep the line numbers. */
export function frontMatterOf(text: string): string {
  return /^---[ \t]*\n(?:[^]*?\n)??(?=---)/.exec(text)?.[0] ?? "";
}

/** Adds a page's patterns for pages to leave out. Then throws, if any of them is invalid. */
function addPatterns(frontMatter: string, patterns: RegExp[]): void {
  const fields = fieldsOf(readYaml(frontMatter, "failsafe"));
  const lists = [
    // The site anchors the first list's patterns at the start of a URL, as the flag y does.
    // htmltest's patterns match anywhere.
    { list: fields.link_check_exclude_path, flags: "y" },
    { list: fieldsOf(fields.htmltest).ignoredirs, flags: "" },
  ];
  let fault: { typed: unknown; cause: string } | undefined;
  for (const { list, flags } of lists) {
    for (const typed of [list ?? []].flat()) {
      try {
        // An empty pattern would match every URL, and so leave the whole site unchecked.
        if (typeof typed !== "string" || !typed.trim()) fail("it is empty, or is not a string");
        patterns.push(new RegExp(typed, flags));
      } catch (error) {
        fault ??= { typed, cause: causeOf(error) };
      }
    }
  }
  if (!fault) return;
  const line = lineAt(frontMatter, frontMatter.indexOf(`${fault.typed}`));
  fail(`a pattern for pages to leave out is not valid: ${fault.cause}; correct it`, line);
}
