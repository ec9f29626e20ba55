// patch.ts find: the source lines that have a text, or that get it when they are adjusted.

import { fail, lineNumbers, loadSettings, type Page, type Settings } from "../../adjust-pages.ts";
import { adjust, readSources, type SourcePage } from "../site/modules.ts";
import type { Context } from "./context.ts";

export async function find(context: Context, text: string): Promise<number> {
  const places = await findPlaces(text, readSources(context.settings, "patch.ts").pages, context);
  if (!places.length) fail(`no page has '${text}', before or after it is adjusted`);
  console.log(places.join("\n"));
  return 0;
}

/** Each place as `path:line: text`. */
export async function findPlaces(
  text: string,
  pages: SourcePage[],
  { options, settings }: Context,
): Promise<string[]> {
  const places = pages.flatMap((page) => placesIn(page, text, settings));
  if (places.length) return places;
  // The site may build with --corrections.
  const corrected = await loadSettings({ patches: options.patches?.at(-1), corrections: true });
  return pages.flatMap((page) => placesIn(page, text, corrected));
}

function placesIn(source: SourcePage, text: string, settings: Settings): string[] {
  const adjusted = linesThatBecome(text, adjust(source, settings));
  if (!adjusted.size && !source.text.includes(text)) return [];
  return source.text.split("\n").flatMap((line, i) => {
    if (!line.includes(text) && !adjusted.has(i + 1)) return [];
    return `${source.origin}:${i + 1}: ${line.trim()}`;
  });
}

/** The numbers of the source lines whose adjusted form has `text`. */
function linesThatBecome(text: string, page: Page): Set<number> {
  if (!page.text?.includes(text)) return new Set();
  const numbers = lineNumbers(page);
  const inBody = page.body.split("\n").flatMap((line, i) => line.includes(text) ? numbers[i] : []);

  // A line of front matter comes from the line with its key, or else from the title.
  const head = page.source.slice(0, page.kept[0].start).trimEnd().split("\n");
  const frontMatter = page.text.slice(0, page.text.length - page.body.length).split("\n");
  const inHead = frontMatter.filter((line) => line.includes(text)).map((line) => {
    const key = /^[^:]*:?/.exec(line)![0];
    const titleLine = head.length - (/^ *=+ *$/.test(head.at(-1)!) ? 1 : 0);
    return head.findIndex((typed) => typed.startsWith(key)) + 1 || titleLine;
  });
  return new Set([...inHead, ...inBody]);
}
