// Computes a page's anchor ids on the site, and translates an id on GitHub to the site's id.

import type { Page } from "../../adjust-pages.ts";
import { blankFrontMatter, type Heading, type Markdown, readMarkdown } from "./read.ts";
import {
  AS_GITHUB_ID,
  AS_HUGO_ID,
  ATTRIBUTES,
  attributesOf,
  HUGO_ATTRIBUTES,
  plainText,
} from "./plain-text.ts";

/** Returns a function that makes ids unique. Given `a` repeatedly, it returns `a`, `a-1`, `a-2`. */
function numberer(taken = new Set<string>()): (name: string) => string {
  const last = new Map<string, number>();
  return (name) => {
    let number = last.get(name) ?? 0;
    let id = name;
    while (taken.has(id)) id = `${name}-${++number}`;
    last.set(name, number);
    taken.add(id);
    return id;
  };
}

function hugoIds(page: Markdown, headings: Heading[]): string[] {
  const taken = new Set<string>();
  const number = numberer(taken);
  return headings.map((heading) => {
    const attributes = HUGO_ATTRIBUTES[heading.form];
    const given = attributes && idAmong(attributesOf(page, heading));
    if (given) taken.add(given);
    const text = plainText(page, heading, { ...AS_HUGO_ID, attributes }).toLowerCase();
    return given ??
      number(text.replace(/[^\p{L}\p{Nd}_ -]/gu, "").replaceAll(" ", "-") || "heading");
  });
}

function idAmong(attributes: string): string | undefined {
  return /[{ ](?:#|id="?)([^\s{}"]+)/.exec(attributes)?.[1];
}

function gitHubName(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{M}\p{N}\p{Pc} -]/gu, "").replaceAll(" ", "-");
}

function gitHubIds(page: Markdown): string[] {
  const number = numberer();
  return page.headings.map((heading) => number(gitHubName(plainText(page, heading, AS_GITHUB_ID))));
}

/**
 * Matches a line such as `{#id}`, with which Hugo sets the id of the block above it. Hugo ignores
 * such a line below a code fence, and this pattern does not match there either.
 */
const BELOW_BLOCK = /\n[ \t>]*(\{.*\})[ \t]*$/gm;

function blockIds({ text, blanked }: Markdown): string[] {
  return [...blanked.matchAll(BELOW_BLOCK)].flatMap(({ 1: braces, index }) => {
    const above = text.slice(text.lastIndexOf("\n", index - 1) + 1, index);
    const isAttributes = /[^\s>]/.test(above) && braces.search(ATTRIBUTES) === 0;
    return isAttributes && idAmong(braces) || [];
  });
}

/** Returns every anchor id that Hugo generates for an adjusted page's body. */
export function idsOf(body: Markdown): string[] {
  return [...hugoIds(body, body.headings), ...body.ids.map(({ id }) => id), ...blockIds(body)];
}

const RAW_HEADING = /<h[1-6](?:\s[^<>]*)?>(.{1,999}?)<\/h[1-6]>/gis;

/**
 * Returns a file's anchor ids on GitHub, in lower case. GitHub also gives an id to a heading
 * written as HTML, such as `<h2>`, which Hugo does not.
 */
export function idsOnGitHub(page: Markdown): string[] {
  const raw = [...page.text.matchAll(RAW_HEADING)].map(([, html]) =>
    html.replace(/<[^<>]*>/g, "").trim()
  );
  return [
    ...gitHubIds(page),
    ...raw.map(gitHubName),
    ...page.ids.map(({ id }) => id.toLowerCase()),
  ];
}

export interface Anchors {
  onSite: Set<string>;
  /**
   * Maps an id on GitHub to its id on the site, or to "" if the site strips that part of the page.
   */
  moved: Map<string, string>;
}

/** Computes a page's anchors. Only the `kept` ranges of its source appear on the site. */
export function anchorsOf({ source: text, kept }: Page): Anchors {
  const source = readMarkdown(blankFrontMatter(text));
  const published = keptOf(source.headings, kept);
  const ids = hugoIds(source, published);
  const idOf = new Map(published.map((heading, i) => [heading, ids[i]]));
  const onSite = new Set([...ids, ...keptOf(source.ids, kept).map(({ id }) => id)]);

  const moved = new Map<string, string>();
  const note = (headings: Heading[], oldIds: string[]) => {
    for (const [i, id] of oldIds.entries()) moved.set(id, idOf.get(headings[i]) ?? "");
  };
  // Hugo numbers repeated headings (`name`, `name-1`), so stripping a heading can renumber later
  // headings. An author may have written a link for the page without that stripping. So also
  // translate the ids that Hugo would give if we stripped nothing, or only the title.
  for (const headings of [source.headings, source.headings.slice(1)]) {
    note(headings, hugoIds(source, headings));
  }
  for (const { id } of source.ids) moved.set(id, "");
  for (const id of onSite) moved.delete(id);
  note(source.headings, gitHubIds(source));
  return { onSite, moved };
}

/**
 * Translates a heading's id on GitHub to its id on the site. Returns "" if the heading is stripped.
 */
export function idOnSite({ onSite, moved }: Anchors, id: string): string {
  if (onSite.has(id)) return moved.get(id) || id;
  // GitHub ignores the letter case of a fragment, so try lower case too.
  return moved.get(id) ?? moved.get(id.toLowerCase()) ?? id;
}

function keptOf<T extends { start: number }>(items: T[], kept: Page["kept"]): T[] {
  let span = 0;
  return items.toSorted((a, b) => a.start - b.start).filter(({ start }) => {
    while (span < kept.length && kept[span].end <= start) span++;
    return span < kept.length && start >= kept[span].start;
  });
}

const PLAIN_HEADING = /^(#{1,6}) ([\w .,:;?!'"()/`-]+)$/gm;
/** Matches the `<a id>` that the semantic conventions put at the start of a table row. */
const ROW_ANCHOR = /\n\| <a id="([\w-]*[a-z])"/g;
const STRIPPED_END = /<\/details|<!-- tocstop|<!--\s*END doctoc/gi;

/**
 * Returns the ids that are certainly the same on GitHub and on the site. It finds them without
 * parsing the Markdown. Most links use such an id, so the slower `anchorsOf` is rarely needed.
 */
export function stableIds(source: string): Set<string> {
  const lastStripped = [...source.matchAll(STRIPPED_END)].at(-1)?.index ?? 0;
  const number = numberer();
  const ids = new Set<string>();
  const lost = new Set<string>();
  for (const { 1: hashes, 2: text, index } of source.matchAll(PLAIN_HEADING)) {
    const name = text.trim().toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-");
    // The first heading that we see should be the level 1 title. If it is not, PLAIN_HEADING missed
    // the title. Any later heading could then share the title's id, so none is certain.
    if (!lost.size && hashes !== "#") break;
    if (hashes === "#" || index < lastStripped) lost.add(name);
    else if (!lost.has(name) && !/--|(?<![a-z\d])_/.test(text)) ids.add(number(name));
  }
  for (const { 1: id, index } of source.matchAll(ROW_ANCHOR)) {
    if (index > lastStripped && !lost.has(id)) ids.add(id);
  }
  return ids;
}
