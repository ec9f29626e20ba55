// `patch.ts find TEXT`: searches both the source pages and the adjusted pages for TEXT, and prints
// the source line of each match.

import { buildPage, fail, loadSettings, printLines, type Settings } from "../../adjust-pages.ts";
import { readSources, type SourcePage } from "../site/modules.ts";
import { builtLines } from "./built-lines.ts";
import type { Context } from "./context.ts";

export async function find(context: Context, text: string): Promise<void> {
  const places = await findPlaces(text, readSources(context.settings, "patch.ts"), context);
  if (!places.length) fail(`no page has '${text}', before or after it is adjusted`);
  printLines(places);
}

/** Returns each line that contains the text, formatted as `path:line: text`. */
export async function findPlaces(
  text: string,
  pages: SourcePage[],
  { options, settings }: Context,
): Promise<string[]> {
  const places = pages.flatMap((page) => placesIn(page, text, settings));
  if (places.length) return places;
  // Nothing was found. Try again with --corrections, since the site may build with that option.
  const corrected = await loadSettings({ patches: options.patches?.at(-1), corrections: true });
  return pages.flatMap((page) => placesIn(page, text, corrected));
}

function placesIn(source: SourcePage, text: string, settings: Settings): string[] {
  const page = buildPage(source, source.text, settings);
  const built = page.text?.includes(text) ? builtLines(page) : [];
  const adjusted = new Set(built.filter((at) => at.text.includes(text)).map(({ line }) => line));
  if (!adjusted.size && !source.text.includes(text)) return [];
  return source.text.split("\n").flatMap((line, i) => {
    if (!line.includes(text) && !adjusted.has(i + 1)) return [];
    return `${source.origin}:${i + 1}: ${line.trim()}`;
  });
}
