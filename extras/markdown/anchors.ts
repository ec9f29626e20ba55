// The ids of a page on the site, and what became of those that it has on GitHub.

import type { Page } from "../../adjust-pages.ts";
import { blankFrontMatter, type Heading, type Markdown, readMarkdown } from "./read.ts";
import { AS_GITHUB_ID, AS_HUGO_ID, ATTRIBUTES, attributesOf, plainText } from "./plain-text.ts";

/** Gives each name the first free id: `a`, then `a-1`, `a-2` and so on. */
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
    const given = idAmong(attributesOf(page, heading));
    if (given) taken.add(given);
    const text = plainText(page, heading, AS_HUGO_ID).toLowerCase();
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

/** A line in braces right below a block, but not below a fence, whose newline is blanked. */
const BELOW_BLOCK = /\n[ \t>]*(\{.*\})[ \t]*$/gm;

function blockIds({ text, blanked }: Markdown): string[] {
  return [...blanked.matchAll(BELOW_BLOCK)].flatMap(({ 1: braces, index }) => {
    const above = text.slice(text.lastIndexOf("\n", index - 1) + 1, index);
    const isAttributes = /[^\s>]/.test(above) && braces.search(ATTRIBUTES) === 0;
    return isAttributes && idAmong(braces) || [];
  });
}

/** The ids in an adjusted page's body. */
export function idsOf(body: Markdown): string[] {
  return [...hugoIds(body, body.headings), ...body.ids.map(({ id }) => id), ...blockIds(body)];
}

const RAW_HEADING = /<h[1-6](?:\s[^<>]*)?>(.{1,999}?)<\/h[1-6]>/gis;

/** The ids of a file as GitHub shows it, in lower case. There a raw heading has one too. */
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
  /** For an id on GitHub, the same place's id on the site: "" for the title and stripped text. */
  moved: Map<string, string>;
}

/** Only the `kept` parts of the page's source are published. */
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
  // An author may have used an id that Hugo would give if less were stripped, or one in the title.
  for (const headings of [source.headings, source.headings.slice(1)]) {
    note(headings, hugoIds(source, headings));
  }
  for (const { id } of source.ids) moved.set(id, "");
  for (const id of onSite) moved.delete(id);
  note(source.headings, gitHubIds(source));
  return { onSite, moved };
}

/** The site's id for the heading that `id` names on GitHub, or "" if that is not published. */
export function idOnSite({ onSite, moved }: Anchors, id: string): string {
  if (onSite.has(id)) return moved.get(id) || id;
  // GitHub finds a heading whatever the fragment's case.
  return moved.get(id) ?? moved.get(id.toLowerCase()) ?? id;
}

function keptOf<T extends { start: number }>(items: T[], kept: Page["kept"]): T[] {
  let span = 0;
  return items.toSorted((a, b) => a.start - b.start).filter(({ start }) => {
    while (span < kept.length - 1 && kept[span].end <= start) span++;
    return start >= kept[span].start;
  });
}

const PLAIN_HEADING = /^(#{1,6}) ([\w .,:;?!'"()/`-]+)$/gm;
/** The semantic conventions give each row of a table an anchor. */
const ROW_ANCHOR = /\n\| <a id="([\w-]*[a-z])"/g;
const STRIPPED_END = /<\/details|<!-- tocstop|<!--\s*END doctoc/gi;

/**
 * Ids that are sure to be the same on GitHub and on the site, found without reading the Markdown.
 * Nearly every link names one of them, which spares `anchorsOf`.
 */
export function settledIds(source: string): Set<string> {
  const lastStripped = [...source.matchAll(STRIPPED_END)].at(-1)?.index ?? 0;
  const number = numberer();
  const ids = new Set<string>();
  const lost = new Set<string>();
  for (const { 1: hashes, 2: text, index } of source.matchAll(PLAIN_HEADING)) {
    const name = text.trim().toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-");
    // A title that is not plain might share its name with any heading.
    if (!lost.size && hashes !== "#") break;
    if (hashes === "#" || index < lastStripped) lost.add(name);
    else if (!lost.has(name) && !/--|(?<![a-z\d])_/.test(text)) ids.add(number(name));
  }
  for (const { 1: id, index } of source.matchAll(ROW_ANCHOR)) {
    if (index > lastStripped && !lost.has(id)) ids.add(id);
  }
  return ids;
}
