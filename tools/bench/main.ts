// The benchmark. docs/performance.md has its figures.

import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { MODULES, type Options, wrongUsage } from "../../adjust-pages.ts";
import {
  ADJUST_PAGES,
  copyFolder,
  copyModules,
  CP_PAGES,
  DENO_RUN,
  FIXTURE_SITE,
  NO_PATCHES,
  ROOT,
  scratchSite,
  tempFolder,
  writeFiles,
} from "../site.ts";
import { runTask, typedPath } from "../task.ts";
import { type Contender, type Figures, measure, runContender } from "./measure.ts";
import { repeat, WORST_LINKS, WORST_OWN_PAGES, worstCases } from "./worst-case.ts";

const PARTS = ["pages", "ten", "copy", "copy-ten", "worst", "worst-links"];

const USAGE = `Usage: deno task bench [options]

Times whole processes on fresh copies of a site, in turn. Never writes to the site.

  --site DIR           The site's root. Default: the fixture site
  --peer COMMAND       Also time this shell command, which gets the pages as arguments
  --copy-peer COMMAND  Also time this shell command against cp-pages.sh
  --runs N             Timed runs of each command. Default: 11
  --only PART          Just this part: ${PARTS.join(", ")}

A peer runs in the copy, so give its paths in full. NAME=COMMAND names it.
Peers and parts may repeat.`;

const FLOOR = [...DENO_RUN, join(ROOT, "tools/bench/floor.ts")];
const PATCHES = join(ROOT, "tools/bench/patches.ts");
const TEXT_PATCHES = join(ROOT, "tools/bench/text-patches.yml");
const ONE_OBSOLETE = join(ROOT, "tools/bench/one-obsolete.ts");
const TEN_OBSOLETE = join(ROOT, "tools/bench/ten-obsolete.ts");
const CHECK_LINKS: Contender = {
  name: "check-links.ts",
  command: [...DENO_RUN, join(ROOT, "extras/check-links.ts")],
  alsoFine: 1,
};

/**
 * Measures the link check with --base, using the site as its own base. The check then has to look
 * up every finding in the base.
 */
const CHECK_NEW_LINKS: Contender = {
  name: "check-links.ts --base",
  command: [
    ...CHECK_LINKS.command,
    ...MODULES.map(({ name, repo }) => `--base=${name}=content-modules/${repo}`),
  ],
};

const CHECK_OWN_PAGES: Contender = {
  ...CHECK_LINKS,
  name: "check-links.ts --own-pages",
  command: [...CHECK_LINKS.command, "--own-pages"],
};

function peers(commands: string[] = []): Contender[] {
  return commands.map((typed) => {
    const [, name = typed, command] = /^(?:(\w+)=)?(.*)/s.exec(typed)!;
    return { name, command: ["bash", "-c", `${command} "$@"`, "bash"] };
  });
}

/**
 * Returns the site's unadjusted specification pages, each repeated `copies` times under new paths.
 */
function specPages(site: string, copies: number): Record<string, Uint8Array> {
  using scratch = tempFolder();
  const pages: Record<string, Uint8Array> = {};
  for (const path of copyModules(scratchSite(site, scratch.path))) {
    if (path.startsWith("tmp/community/")) continue;
    pages[path] = Deno.readFileSync(join(scratch.path, path));
    for (let n = 1; n < copies; n++) pages[path.replace(/[^/]*$/, `copy${n}/$&`)] = pages[path];
  }
  return pages;
}

function printTable(title: string, rows: string[][]): void {
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const pad = (cell: string, i: number) => i ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  console.log(`${title}\n${rows.map((row) => `  ${row.map(pad).join("  ")}\n`).join("")}`);
}

function printFigures(title: string, figures: Figures[]): void {
  printTable(title, [
    ["", "median ms", "range ms", "÷ ours", "peak MB"],
    ...figures.map(({ name, median, fastest, slowest, memory }) => [
      name,
      median.toFixed(0),
      `${fastest.toFixed(0)}-${slowest.toFixed(0)}`,
      (median / figures[0].median).toFixed(2),
      memory?.toFixed(0) ?? "unknown",
    ]),
  ]);
}

async function timePages(
  site: string,
  copies: number,
  contenders: Contender[],
  runs: number,
): Promise<void> {
  const pages = specPages(site, copies), paths = Object.keys(pages);
  const bytes = Object.values(pages).reduce((sum, page) => sum + page.length, 0);
  const figures = await measure(
    contenders.map(({ name, command }) => ({ name, command: [...command, ...paths] })),
    (folder) => writeFiles(scratchSite(site, folder), pages),
    runs,
  );
  printFigures(`${paths.length} pages (${(bytes / 1e6).toFixed(1)} MB) in one call`, figures);
}

/**
 * Copies the site into `folder`, and repeats each module's pages `copies` times to make it larger.
 */
function enlarge(site: string, copies: number, folder: string): string {
  scratchSite(site, folder);
  Deno.removeSync(join(folder, "content-modules"));
  for (const { repo, from, pages } of MODULES) {
    const path = join("content-modules", repo, from);
    copyFolder(join(site, path), join(folder, path));
    if (!pages || from === "." || from.endsWith(".md")) continue;
    for (let n = 1; n < copies; n++) copyFolder(join(site, path), join(folder, path, `copy${n}`));
  }
  return folder;
}

/**
 * Times cp-pages.sh on a tmp/ that an earlier run has filled, as in most builds, and on an empty
 * one.
 */
async function timeCopy(
  site: string,
  title: string,
  others: Contender[],
  runs: number,
): Promise<void> {
  // A command with no --patches uses the site's own patch list, as the peers do.
  const ours = { name: "ours", command: [CP_PAGES] };
  const variants = [
    { name: "ours, no patches", command: [CP_PAGES, "--patches", NO_PATCHES] },
    { name: "ours, ten text patches", command: [CP_PAGES, "--patches", TEXT_PATCHES] },
    { name: "ours, one obsolete patch", command: [CP_PAGES, "--patches", ONE_OBSOLETE] },
    { name: "ours, ten obsolete patches", command: [CP_PAGES, "--patches", TEN_OBSOLETE] },
    { name: "ours, --corrections", command: [CP_PAGES, "--corrections"] },
    CHECK_LINKS,
    CHECK_NEW_LINKS,
    ...existsSync(join(site, "content")) ? [CHECK_OWN_PAGES] : [],
  ];
  const empty = (folder: string) => scratchSite(site, folder);
  const filled = (folder: string, contender: Contender) => runContender(contender, empty(folder));
  printFigures(
    `${title}, on a filled tmp/`,
    await measure([ours, ...variants, ...others], filled, runs),
  );
  printFigures(`${title}, on an empty tmp/`, await measure([ours, ...others], empty, runs));
}

/** Times the link check, with and without --base, on a page of two sizes. Returns four times. */
async function timeLongPage(
  path: string,
  page: (count: number) => string,
  options: string[],
  runs: number,
): Promise<string[]> {
  const checks = [CHECK_LINKS, CHECK_NEW_LINKS].map((check) => {
    return { ...check, command: [...check.command, ...options] };
  });
  const runsBySize: Figures[][] = [];
  for (const text of [12_500, 50_000].map(page)) {
    const prepare = (folder: string) => {
      copyFolder(FIXTURE_SITE, folder);
      writeFiles(folder, { [path]: text });
    };
    runsBySize.push(await measure(checks, prepare, runs));
  }
  return [0, 1].flatMap((i) => runsBySize.map((figures) => figures[i].median.toFixed(0)));
}

async function timeWorstLinks(runs: number): Promise<void> {
  const rows = [["", "12,500", "50,000", "--base 12,500", "50,000"]];
  for (const [name, piece] of Object.entries(WORST_LINKS)) {
    const path = "content-modules/semantic-conventions/docs/worst.md";
    const page = (count: number) => `# T\n\n${repeat(piece, count)}`;
    rows.push([name, ...await timeLongPage(path, page, [], runs)]);
  }
  for (const [name, page] of Object.entries(WORST_OWN_PAGES)) {
    rows.push([name, ...await timeLongPage("content/en/worst.md", page, ["--own-pages"], runs)]);
  }
  printTable("A page that repeats one piece: ms of check-links.ts. Linear time is 4 to 1", rows);
}

async function bench(options: Options): Promise<number> {
  const site = options.site ? typedPath(options.site.at(-1)!) : FIXTURE_SITE;
  const runs = Number(options.runs?.at(-1) ?? 11);
  const parts = options.only ?? PARTS;
  if (!Number.isInteger(runs) || runs < 1) wrongUsage("--runs takes a whole number above 0");
  if (parts.some((part) => !PARTS.includes(part))) wrongUsage(`--only takes ${PARTS.join(", ")}`);

  const contenders = [
    { name: "ours", command: ADJUST_PAGES },
    { name: "ours, no patches", command: [...ADJUST_PAGES, "--patches", NO_PATCHES] },
    { name: "ours, --corrections", command: [...ADJUST_PAGES, "--corrections"] },
    { name: "ours, three patches", command: [...ADJUST_PAGES, "--patches", PATCHES] },
    { name: "floor: read and write", command: FLOOR },
    { name: "floor: read and replace", command: [...FLOOR, "--atomic"] },
    ...peers(options.peer),
  ];
  if (parts.includes("pages")) await timePages(site, 1, contenders, runs);
  if (parts.includes("ten")) await timePages(site, 10, contenders, runs);
  if (parts.includes("copy")) {
    await timeCopy(site, "cp-pages.sh", peers(options["copy-peer"]), runs);
  }
  if (parts.includes("copy-ten")) {
    using large = tempFolder();
    await timeCopy(enlarge(site, 10, large.path), "cp-pages.sh, ten times the pages", [], runs);
  }
  if (parts.includes("worst-links")) await timeWorstLinks(Math.min(runs, 3));
  if (parts.includes("worst")) {
    printTable("A page that repeats one piece: ms in adjustPage. Linear time is 4 to 1", [
      ["", "0.5 MB", "2 MB", "--corrections 0.5 MB", "2 MB"],
      ...(await worstCases()).map((
        [unit, ...times],
      ) => [unit, ...times.map((ms) => ms.toFixed(0))]),
    ]);
  }
  return 0;
}

await runTask("bench", USAGE, bench);
