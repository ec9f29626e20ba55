// Shows what a new text patch changes, and what the build then makes of each changed line.

import {
  appliesTo,
  applyToText,
  buildPage,
  type Change,
  escapeRegExp,
  type LoadedPatch,
  print,
  printLines,
  type Settings,
} from "../../adjust-pages.ts";
import type { SourcePage } from "../site/modules.ts";
import { builtLines } from "./built-lines.ts";

/** A line that the new patch changes. */
interface Preview extends Change {
  /** The ids of the active patches that change this line, before or after the new one is added. */
  others: string[];
  /** The lines that the build writes for this source line. A stripped line gives none. */
  built: string[];
}

/** Builds the pages as if `patch` were last in the list. Returns the changed lines. */
export function previewsOf(patch: LoadedPatch, pages: SourcePage[], old: Settings): Preview[] {
  const active = old.patches.filter(({ state }) => state === "active").map(({ id }) => id);
  const patches = [...old.patches, patch];
  // Building a page is slow. The new patch can match only if some text patch matches the source.
  const mayChange = ({ text }: SourcePage) =>
    patches.some(({ context, entry }) => context === "source" && text.includes(`${entry.from}`));
  const candidates = pages.filter((source) => appliesTo(patch, source) && mayChange(source));
  return candidates.flatMap((source) => {
    const page = buildPage(source, source.text, { ...old, patches });
    const own = page.changes.filter(({ id }) => id === patch.id);
    if (!own.length) return [];
    const all = [...buildPage(source, source.text, old).changes, ...page.changes];
    const changes = Map.groupBy(all.filter(({ id }) => active.includes(id)), ({ line }) => line);
    const lines = Map.groupBy(builtLines(page), ({ line }) => line);
    return own.map((change) => {
      const others = [...new Set(changes.get(change.line)?.map(({ id }) => id))];
      const built = lines.get(change.line)?.map(({ text }) => text) ?? [];
      return { ...change, path: source.origin, others, built };
    });
  });
}

/** Prints each line that the new patch changes. `to` is the patch's new text. */
export function printPreviews(previews: Preview[], to: string, { stages }: Settings): void {
  for (const preview of previews) {
    const { path, line, before, after, others, built } = preview;
    const [was, is] = [before, after].map((text) => text.replace("\n", ""));
    printLines([`${path}:${line}`, `  - ${was}`, `  + ${is}`]);
    if (!others.length && !isRewritten(preview, to)) continue;
    const cause = others.length ? `With '${others.join("' and '")}'` : "After its rules";
    const lines = built.join("") ? built : ["(nothing)"];
    printLines([`  ${cause}, the build writes:`, ...lines.map((text) => `  = ${text}`)]);
  }
  // If a rule rewrites the new URL, we advise a pattern patch, which runs after most rules. But the
  // "late rules" run after pattern patches too. So give no such advice if one of those matches.
  const [, lateRules] = stages;
  const wouldStay = to.includes("https://") && applyToText(lateRules, to, "") === to;
  if (wouldStay && previews.some((preview) => !preview.others.length && isRewritten(preview, to))) {
    console.log(
      "To keep the address, use a pattern patch instead: see docs/patch-reference.md#patterns.",
    );
  }
  for (const id of new Set(previews.flatMap(({ others }) => others))) {
    const text = `the patch '${id}' changes the same line; see that the line as built is right`;
    print([{ level: "WARN", text }], "patch.ts");
  }
}

/**
 * Whether the build rewrites the new text `to` on a line. A rule may just add a prefix such as
 * `../`, so the character before the text is compared too.
 */
function isRewritten({ after, built }: Preview, to: string): boolean {
  const parts = to && built.length ? after.match(new RegExp(`.?${escapeRegExp(to)}`, "g")) : [];
  return !!parts?.some((part) => built.join("\n").split(part).length < after.split(part).length);
}
