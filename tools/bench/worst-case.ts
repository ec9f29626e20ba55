// Times pages that repeat one piece of syntax, to show that the time grows linearly with their
// size.

import { adjustPage, loadSettings, type Settings } from "../../adjust-pages.ts";
import { FIXTURE_SITE, NO_PATCHES } from "../site.ts";
import { median } from "./measure.ts";

// deno-fmt-ignore
const UNITS = [
  "](", "../", "../specification/", "[", "(/model/", "`", "`a``", "<!--", "<details>",
  "<!-- toc -->", "[a](b)", "[a]: ", "![a](img/", "<a href=\"", "> ", "- ", "|",
  "{{<", "`{{%a%}}` ", "<!-- START doctoc -->", "[a](#a)",
  "[a](/docs/a) ", "![a](a.png)\n", "<img src=a.png>", "<details><summary>a</summary>",
  "<details><summary>Contents</summary></details>", "[a]: /docs/a", "```\n", " [a](/docs/a)\n",
];
/** Worst cases for the link check. Each function returns the i-th piece of a long test page. */
export const WORST_LINKS: Record<string, (i: number) => string> = {
  "equal headings": () => "## Tides\n",
  "dead links": (i) => `[a](gone-${i}.md)\n`,
  "headings and dead anchors": (i) => `## Tides\n[a](#tide-${i})\n`,
  "dead links on one line": (i) => `[a](gone-${i}.md) `,
  // Most of the pieces below have 40 bytes, so 50,000 of them make a page of 2 MB.
  "opening brackets": () => "[".repeat(40),
  "closing brackets": () => "](".repeat(20),
  "pairs of brackets": () => "[1] [[]]".repeat(5),
  "unclosed links": (i) => `[a](gone-${i}.md `.padEnd(40),
  "pasted links": () => "[a]([[b] [c]([d](e".padEnd(40, "["),
  "page warnings": () => "{{< a\n",
  "slips and maths": (i) => `[a]((b (c)[d] $e $$ [f]()\n[g${i}]: "h\n`.padEnd(40),
};

/** Worst cases for --own-pages. Each function returns a page of the site with `count` pieces. */
export const WORST_OWN_PAGES: Record<string, (count: number) => string> = {
  "unclosed comments": (count) => `[a](/docs/specs/otel/)\n${"{{< comment >}}\n".repeat(count)}`,
  "links in front matter": (count) =>
    `---\nlinks:\n${repeat((i) => `- "[a](/docs/specs/otel/?${i})"\n`, count)}---\n`,
};

export function repeat(piece: (i: number) => string, count: number): string {
  return Array.from({ length: count }, (_, i) => piece(i)).join("");
}

/** Together, these two paths trigger every rule whose pattern can scan far along a line. */
const PATHS = ["tmp/otel/specification/a.md", "tmp/semconv/docs/general/attributes.md"];

/**
 * Returns the slowest time to adjust a page that repeats `unit`. It tries each of PATHS with three
 * layouts: one long line, one unit per line, and one table row.
 */
function time(unit: string, size: number, settings: Settings): number {
  return Math.max(
    ...PATHS.flatMap((path) =>
      [["", unit], ["", `${unit}\n`], ["|a|\n|-|\n", `|${unit}`]].map(([above, piece]) => {
        // End the page with `<details>`. To tell whether that tag is inside code, the Markdown
        // scanner must read everything above it.
        const text = `# T\n${above}${piece.repeat(size / piece.length)}<details>[a](../a.png)\n`;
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

/**
 * Returns one row for each piece of syntax in UNITS. A row has four timings in milliseconds: a page
 * of 0.5 MB and one of 2 MB, first without --corrections and then with it.
 */
export async function worstCases(): Promise<[string, ...number[]][]> {
  const modes = await Promise.all(
    [false, true].map((corrections) =>
      loadSettings({ site: FIXTURE_SITE, patches: NO_PATCHES, corrections })
    ),
  );
  return UNITS.map((unit) => [
    unit.replace("\n", "\\n"),
    ...modes.flatMap((settings) => [5e5, 2e6].map((size) => time(unit, size, settings))),
  ]);
}
