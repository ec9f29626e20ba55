// Pages that repeat one piece of syntax, to show that time is linear in their size.

import { adjustPage, loadSettings, type Settings } from "../../adjust-pages.ts";
import { FIXTURE_SITE, NO_PATCHES } from "../site.ts";
import { median } from "./measure.ts";

// deno-fmt-ignore
const UNITS = [
  "](", "../", "../specification/", "[", "(/model/", "`", "`a``", "<!--", "<details>",
  "<!-- toc -->", "[a](b)", "[a]: ", "![a](img/", "<a href=\"", "> ", "- ", "|",
  "{{<", "`{{%a%}}` ", "<!-- START doctoc -->", "[a](#a)",
];
/** Pieces of a page for the link check, by their number. */
export const WORST_LINKS: Record<string, (i: number) => string> = {
  "equal headings": () => "## Tides\n",
  "dead links": (i) => `[a](gone-${i}.md)\n`,
  "headings and dead anchors": (i) => `## Tides\n[a](#tide-${i})\n`,
  "dead links on one line": (i) => `[a](gone-${i}.md) `,
  // 40 bytes each, so the larger page has 2 MB.
  "opening brackets": () => "[".repeat(40),
  "closing brackets": () => "](".repeat(20),
  "pairs of brackets": () => "[1] [[]]".repeat(5),
  "unclosed links": (i) => `[a](gone-${i}.md `.padEnd(40),
  "pasted links": () => "[a]([[b] [c]([d](e".padEnd(40, "["),
  "page warnings": () => "{{< a\n",
  "slips and maths": (i) => `[a]((b (c)[d] $e $$ [f]()\n[g${i}]: "h\n`.padEnd(40),
};

/** Between them, these pages get every rule that scans ahead. */
const PATHS = ["tmp/otel/specification/a.md", "tmp/semconv/docs/general/attributes.md"];

/** The slowest of the paths, with the unit on one long line, on a line each, and in a table row. */
function time(unit: string, size: number, settings: Settings): number {
  return Math.max(
    ...PATHS.flatMap((path) =>
      [["", unit], ["", `${unit}\n`], ["|a|\n|-|\n", `|${unit}`]].map(([above, piece]) => {
        // The last line makes the Markdown reader go through all that is above it.
        const text = `# T\n${above}${piece.repeat(size / piece.length)}<details>[a](../a)\n`;
        return median([1, 2, 3].map(() => {
          const start = performance.now();
          const { text: page, messages } = adjustPage(path, text, settings);
          if (page === undefined) throw new Error(`${unit}: ${messages.at(-1)?.text}`);
          return performance.now() - start;
        }));
      })
    ),
  );
}

/** For each unit, milliseconds at 0.5 MB and at 2 MB: by default, then with corrections. */
export async function worstCases(): Promise<[string, ...number[]][]> {
  const modes = await Promise.all(
    [false, true].map((corrections) =>
      loadSettings({ site: FIXTURE_SITE, patches: NO_PATCHES, corrections })
    ),
  );
  return UNITS.map((unit) => [
    unit,
    ...modes.flatMap((settings) => [5e5, 2e6].map((size) => time(unit, size, settings))),
  ]);
}
