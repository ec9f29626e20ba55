// Finds the lines that a new patch shares with the others.

import { buildPage, type Settings } from "../../adjust-pages.ts";
import type { SourcePage } from "../site/modules.ts";
import { builtLines } from "./built-lines.ts";

export interface Overlap {
  /** The other patches that change the line, or did before the new one. */
  ids: string[];
  /** What the build writes for the line. Nothing if it is stripped. */
  built: string[];
}

/** By source line. `after` has the patches of `before`, and the new ones. */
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
