// Finds the lines that both a new patch and an existing patch change.

import { buildPage, type Settings } from "../../adjust-pages.ts";
import type { SourcePage } from "../site/modules.ts";
import { builtLines } from "./built-lines.ts";

export interface Overlap {
  /**
   * The ids of the existing patches that change this line, either before or after the new patch is
   * added.
   */
  ids: string[];
  /**
   * What the build will write for this source line, with all patches applied. A patch can turn one
   * line into several. The list is empty if the line is stripped.
   */
  built: string[];
}

/**
 * Finds the lines of a page that existing patches change, so that `add` can warn if the new patch
 * changes them too. The result is keyed by source line. `before` is the settings without the new
 * patch, and `after` those with it.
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
