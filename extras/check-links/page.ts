// Adjusts a page in memory, and pairs each rewritten link with the original that the author typed.

import {
  buildPage,
  errorMessage,
  kindOf,
  lineAt,
  lineCounter,
  lineNumbers,
  type Link,
  matchAt,
  type Message,
  parseBlock,
  readPage,
  type Settings,
  skippedSymlink,
  type Steps,
  stepsOf,
  type Transfer,
} from "../../adjust-pages.ts";
import { idsOf } from "../markdown/anchors.ts";
import { isExternal } from "../markdown/destination.ts";
import { malformedLinks, NO_DESTINATION } from "../markdown/malformed.ts";
import { blankFrontMatter, type Markdown, readMarkdown } from "../markdown/read.ts";
import { parseFault } from "../site/addresses.ts";

export interface TracedLink extends Pick<Link, "destination" | "kind" | "isDefinition"> {
  /** The link's line number in the source file. */
  line: number;
  /** The destination before the rewrite rules ran, as the author or a patch wrote it. */
  typed: string;
}

/** Matches the scheme and host of a URL on the site, and the slash after them. */
const SITE_HOST = /^https?:\/\/(?:www\.)?opentelemetry\.io\//i;

/**
 * Turns a link to a full URL on the site into a link to that URL's path. Hugo resolves neither a
 * full URL nor raw HTML, so the result has the kind "href". Any other link stays as it is.
 */
export function withoutSiteHost(link: TracedLink): TracedLink {
  if (!SITE_HOST.test(link.destination)) return link;
  return { ...link, destination: link.destination.replace(SITE_HOST, "/"), kind: "href" };
}

/** A mistyped link. It shows as plain text, has no destination, or stops Hugo's build. */
export interface MalformedLink {
  line: number;
  text: string;
  /** For a destination that Hugo cannot parse: that destination as the author typed it. */
  typed?: string;
  why: string;
}

export interface CheckedPage {
  links: TracedLink[];
  /** The number of links to other hosts. They are counted, but not listed in `links`. */
  addresses: number;
  malformed: MalformedLink[];
  ids: Set<string>;
  messages: Message[];
  hasError: boolean;
  /** False if the page could not be adjusted. The site then publishes it unchanged. */
  isAdjusted: boolean;
  /** The number of the first source line below the title. */
  bodyLine?: number;
  /** The setting in the front matter that keeps the page off the site, such as `draft: true`. */
  hiddenBy?: string;
}

/**
 * A page's body as it is between two steps of link rewriting. `numbers` gives the line number in
 * the source file for each line of `body`.
 */
interface Draft {
  body: string;
  numbers: number[];
  isByPatch?: boolean;
}

/** Builds a page and collects its links and ids. If `source` is given, the file is not read. */
export function checkPage(file: Transfer, settings: Settings, source?: string): CheckedPage {
  const nothing = { links: [], addresses: 0, malformed: [], ids: new Set<string>() };
  if (kindOf(file.stat) === "symlink") {
    return { ...nothing, messages: [skippedSymlink(file)], hasError: false, isAdjusted: false };
  }
  try {
    const { drafts, ...built } = draftsOf(file, source ?? readPage(file), settings);
    const { markdown, links: all, malformed } = trace(drafts);
    const links: TracedLink[] = [];
    let addresses = 0;
    for (const link of all) {
      const { line, destination, typed } = link;
      const why = faultOf(link);
      if (why) malformed.push({ line, text: destination || "<>", typed, why });
      else if (isExternal(typed) && isExternal(withoutSiteHost(link).destination)) addresses++;
      else links.push(link);
    }
    const ids = new Set(idsOf(markdown));
    const hasError = built.messages.some(({ level }) => level === "ERROR");
    const isAdjusted = drafts.length > 1;
    // A substring keeps its whole parent string in memory. Cloning lets the page's text be freed.
    return structuredClone({ ...built, links, addresses, malformed, ids, hasError, isAdjusted });
  } catch (error) {
    const messages = [errorMessage(error, file.origin)];
    return { ...nothing, messages, hasError: true, isAdjusted: false };
  }
}

/**
 * Checks the syntax of a destination. Returns a message if the destination is empty, or if Hugo
 * cannot parse it.
 */
function faultOf({ destination, kind }: TracedLink): string | undefined {
  if (!destination) return NO_DESTINATION;
  // Hugo parses the URLs of Markdown links and images, but not those in raw HTML.
  const fault = kind !== "href" && kind !== "src" && parseFault(destination);
  if (!fault) return;
  return `Hugo cannot parse it, which stops the whole site's build: ${fault}; ` +
    "correct it, or write it as code if it is only an example";
}

/**
 * Pairs each link of the finished page with the link that the author typed. `drafts` holds the body
 * before and after each rewriting step, so a link is followed one step at a time.
 */
function trace(drafts: Draft[]): Pick<CheckedPage, "links" | "malformed"> & { markdown: Markdown } {
  let markdown = readMarkdown(drafts[0].body);
  let links = linksOf(markdown, drafts[0]);
  let malformed = malformedIn(markdown, drafts[0]);
  for (const [i, draft] of drafts.slice(1).entries()) {
    if (draft.body === drafts[i].body) continue;
    const edited = !draft.isByPatch && editedDestinations(markdown, draft.body);
    if (edited) {
      for (const [n, link] of links.entries()) link.destination = edited[n];
      continue;
    }
    markdown = readMarkdown(draft.body);
    const before = links;
    links = linksOf(markdown, draft);
    if (draft.isByPatch) {
      traceUnchanged(before, links);
      malformed = malformedIn(markdown, draft);
    } else {
      malformed = malformed.concat(traceInOrder(before, links));
    }
  }
  return { markdown, links, malformed };
}

/** Returns the setting in a page's front matter that keeps it off the site, if there is one. */
function hidingSetting(frontMatter: string): string | undefined {
  if (!/draft|headless/i.test(frontMatter)) return;
  const yaml = frontMatter.slice("---\n".length, frontMatter.indexOf("\n---\n") + 1);
  const { values = {} } = parseBlock(yaml);
  const key = ["draft", "headless"].find((key) => isTrueForHugo(values[key]));
  return key && `${key}: ${values[key]}`;
}

/** Besides `true`, Hugo takes any number but 0 for true, and also six strings. */
function isTrueForHugo(value: unknown): boolean {
  if (typeof value === "string") return ["1", "t", "T", "true", "True", "TRUE"].includes(value);
  return value === true || typeof value === "number" && value !== 0;
}

/**
 * Builds a page, and returns its body as it was before and after each step of link rewriting. So
 * the first draft has the author's links, and the last has the published ones.
 */
function draftsOf(
  file: Transfer,
  source: string,
  settings: Settings,
): Pick<CheckedPage, "messages" | "bodyLine" | "hiddenBy"> & { drafts: Draft[] } {
  // A page that is not adjusted is published unchanged, so its source is its only draft.
  const asItIs = () => [{ body: blankFrontMatter(source), numbers: [] }];
  if (!file.isPage) return { drafts: asItIs(), messages: [] };

  const drafts: Draft[] = [];
  const own = stepsOf(file, settings);
  const links: Steps["links"] = (page, patch) => {
    const numbers = lineNumbers(page);
    drafts.push({ body: page.body, numbers });
    const watched = (body: string) => {
      const patched = { body: patch!(body), numbers: lineNumbers(page), isByPatch: true };
      if (patched.body !== body) drafts.push({ body, numbers }, patched);
      return patched.body;
    };
    return own.links(page, patch && watched);
  };
  const steps = { ...own, links };
  // Ask for every warning, because --base cannot compare a summary such as "and 2 more warnings".
  const page = buildPage(file, source, settings, { steps, maxWarnings: Infinity });
  const failures = [...page.failures.values()].filter(({ level }) => level === "ERROR");
  const messages = [...page.messages, ...failures].map((said) => ({ ...said, path: file.origin }));
  if (page.text === undefined) return { drafts: asItIs(), messages };
  drafts.push({ body: page.body, numbers: drafts.at(-1)!.numbers });
  const bodyLine = lineAt(page.source, page.headEnd);
  return { drafts, messages, bodyLine, hiddenBy: hidingSetting(page.frontMatter!) };
}

/**
 * Returns a function that gives the source line number for an offset in the body. Call that
 * function with offsets in ascending order.
 */
function sourceLines({ body, numbers }: Draft): (at: number) => number {
  const lineOf = lineCounter(body);
  return (at) => {
    const line = lineOf(at);
    return numbers[line - 1] ?? line;
  };
}

function linksOf({ links }: Markdown, draft: Draft): TracedLink[] {
  const lineOf = sourceLines(draft);
  return links.filter(({ isUnused }) => !isUnused).map((link) => {
    const { destination, kind, isDefinition, start } = link;
    return { destination, kind, isDefinition, line: lineOf(start), typed: destination };
  });
}

function malformedIn(markdown: Markdown, draft: Draft): MalformedLink[] {
  const lineOf = sourceLines(draft);
  return malformedLinks(markdown).sort((a, b) => a.at - b.at).map(({ start, end, at, mistake }) => {
    const text = markdown.text.slice(Math.max(start, at - 200), end).replace(/\s+/g, " ");
    return { line: lineOf(at), text, why: mistake === NO_DESTINATION ? mistake : asText(mistake) };
  });
}

function asText(mistake: string): string {
  return `published as text, since ${mistake.replace(/\s+/g, " ")}`;
}

/** Matches a destination made only of characters that cannot affect the Markdown around it. */
const PLAIN = /[\w/.:#?&=%+~@-]+/y;

/**
 * A fast path that avoids parsing a page again after the rules have rewritten it to `body`. If only
 * link destinations have changed, returns the new destinations. Otherwise returns nothing.
 */
function editedDestinations({ text, links }: Markdown, body: string): string[] | undefined {
  const destinations: string[] = [];
  let done = 0;
  let at = 0;
  for (const { start, end, destination, kind, isUnused } of links) {
    if (body.slice(at, at + start - done) !== text.slice(done, start)) return;
    at += start - done;
    const isSame = body.slice(at, at + end + 1 - start) === text.slice(start, end + 1);
    const now = isSame ? destination : kind !== "autolink" && matchAt(PLAIN, body, at)?.[0];
    if (typeof now !== "string") return;
    if (!isUnused) destinations.push(now);
    at += now.length;
    done = end;
  }
  return body.slice(at) === text.slice(done) ? destinations : undefined;
}

/**
 * `before` and `after` are a page's links before and after the patches ran. Each unchanged link in
 * `after` gets its `typed` field from `before`. For a patched link, we treat the patch's text as
 * what the author typed.
 */
function traceUnchanged(before: TracedLink[], after: TracedLink[]): void {
  const key = ({ line, destination }: TracedLink) => `${line} ${destination}`;
  const earlier = Map.groupBy(before.toReversed(), key);
  for (const link of after) link.typed = earlier.get(key(link))?.pop()?.typed ?? link.typed;
}

/**
 * Pairs the links from `before` the rules ran with those from `after`. Rules never reorder links,
 * so the first link on a line is paired with the first, and so on. Returns the links that a rule
 * turned into plain text.
 */
function traceInOrder(before: TracedLink[], after: TracedLink[]): MalformedLink[] {
  const key = ({ line }: TracedLink) => line;
  const later = Map.groupBy(after, key);
  return [...Map.groupBy(before, key)].flatMap(([line, was]) => {
    const now = later.get(line) ?? [];
    if (now.length === was.length) {
      for (const [i, link] of now.entries()) link.typed = was[i].typed;
      return [];
    }
    const kept = new Set(now.map(({ destination }) => destination));
    const changed = was.filter(({ destination }) => !kept.has(destination));
    return changed.slice(0, Math.max(0, was.length - now.length)).map(({ line, typed }) => {
      return { line, text: typed, why: asText("a rule rewrites it into no link") };
    });
  });
}
