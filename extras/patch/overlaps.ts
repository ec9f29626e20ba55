// Finds the lines that both a new patch and an existing patch change.

import { buildPage, type Settings } from "../../adjust-pages.ts";
import type { SourcePage } from "../site/modules.ts";
import { builtLines } from "./built-lines.ts";

export interface Overlap {
  /** The ids of the existing patches that change this line, with or without the new patch. */
  ids: string[];
  /** The line as the build will write it with all patches. Empty if the line is stripped. */
  built: string[];
}

/**
 * Returns a page's overlaps by source line. `before` and `after` are the settings without and with
 * the new patch.
 */
export function overlapsIn(
  source: SourcePage,
  before: Settings,
  after: Settings,
): Map<number, Overlap> {
  const active = before.patches.filter(({ state }) => state === "active").map(({ id }) => id);
  const page = buildPage(source, source.text, after);
  const changes = [...buildPage(source, source.text, before).changes, ...page.changes]
    .filter(({ id }) => active.includes(id));
  const lines = Map.groupBy(builtLines(page), ({ line }) => line);
  const overlaps = new Map<number, Overlap>();
  for (const [line, own] of Map.groupBy(changes, ({ line }) => line)) {
    const ids = [...new Set(own.map(({ id }) => id))];
    overlaps.set(line, { ids, built: (lines.get(line) ?? []).map(({ text }) => text) });
  }
  return overlaps;
}
