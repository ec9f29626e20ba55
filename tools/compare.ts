// Checks a migration by comparing this tool's pages with the old script's. It either runs the Perl
// script, or reads a tmp/ folder that the old script has filled.

import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { isSameFile, loadSettings, type Options, type Row, wrongUsage } from "../adjust-pages.ts";
import {
  ADJUST_PAGES,
  copyModules,
  FIXTURE_SITE,
  GOLDEN,
  listFiles,
  NO_PATCHES,
  readPages,
  run,
  scratchSite,
  tempFolder,
  writeFiles,
} from "./site.ts";
import { runTask, typedPath } from "./task.ts";
import { runPerl } from "./perl.ts";

const USAGE = `Usage: deno task compare (--against FOLDER | --perl PATH) [options]

Prints a unified diff from another program's pages to those that we write with --like-perl.
Never writes to the site.

  --against FOLDER  A tmp/ that any program wrote
  --perl PATH       The site's adjust-pages.pl, to run on a scratch copy
  --site DIR        The site's root. Default: the fixture site
  --patches FILE    Our patch list. Default: the site's
  --corrections     Compare with our pages of --corrections instead
  --update-golden   Make the Perl script's pages of the fixture site the golden files

Exit status: 0 identical, 1 different, 2 could not compare.`;

function existing(options: Options, name: string): string | undefined {
  const path = options[name] && typedPath(options[name].at(-1)!);
  if (path && !existsSync(path)) wrongUsage(`--${name}: ${path} does not exist`);
  return path;
}

function relay(program: string, output: string): void {
  if (output) console.error(output.trimEnd().replace(/^/gm, `${program}| `));
}

/** Lists the Markdown files that were copied to the folder `tmp`. It skips the site's own files. */
function pagesIn(tmp: string, rows: Row[]): Set<string> {
  const tops = rows.map(({ to }) => to.split("/")[1]);
  return new Set(listFiles(tmp, ".md").filter((page) => tops.includes(page.split("/")[0])));
}

/**
 * Prints the differences between the folders `theirs` and `ours`. Returns true if there are none.
 * In the output, `theirs` is called `label`.
 */
function report(theirs: string, ours: string, label: string, rows: Row[]): boolean {
  const [theirPages, ourPages] = [pagesIn(theirs, rows), pagesIn(ours, rows)];
  const pages = [...theirPages.union(ourPages)].sort();
  let identical = 0;
  for (const page of pages) {
    const sides = [join(theirs, page), join(ours, page)];
    if (!theirPages.has(page)) {
      console.log(`Only in ours, missing from ${label}: ${page}`);
    } else if (!ourPages.has(page)) {
      console.log(`Only in ${label}, missing from ours: ${page}`);
    } else if (isSameFile(sides[0], sides[1])) {
      identical++;
    } else {
      const labels = ["-L", `${label}/${page}`, "-L", `ours/tmp/${page}`];
      console.log(run(["diff", "-au", ...labels, ...sides], ".").stdout.slice(0, -1));
    }
  }
  console.log(`${identical} of ${pages.length} pages identical`);
  return identical === pages.length;
}

async function compare(options: Options): Promise<number> {
  const script = existing(options, "perl");
  const against = existing(options, "against");
  const site = existing(options, "site") ?? FIXTURE_SITE;
  const patches = existing(options, "patches");
  if (!script && !against) wrongUsage("--against or --perl is missing");
  if (script && against) wrongUsage("give --against or --perl, not both");
  if (against && !Deno.statSync(against).isDirectory) wrongUsage("--against takes a folder");
  if (options["update-golden"] && (site !== FIXTURE_SITE || against)) {
    wrongUsage("--update-golden is for --perl on the fixture site; leave out --site and --against");
  }
  using scratch = tempFolder();
  const [perl, ours] = ["perl", "ours"].map((name) => scratchSite(site, join(scratch.path, name)));

  const flags = patches ? ["--patches", patches] : [];
  flags.push(options.corrections ? "--corrections" : "--like-perl");
  const { code, stdout, stderr } = run([...ADJUST_PAGES, "--copy", ...flags], ours);
  relay("ours", stdout + stderr);
  if (!existsSync(join(ours, "tmp"))) throw new Error("adjust-pages.ts wrote no pages");
  if (script) relay("perl", await runPerl(script, perl, copyModules(perl)));

  if (options["update-golden"]) {
    if (existsSync(GOLDEN)) Deno.removeSync(GOLDEN, { recursive: true });
    writeFiles(GOLDEN, readPages(join(perl, "tmp")));
  }
  const label = options.against?.at(-1)?.replace(/\/$/, "") ?? "perl/tmp";
  const { rows } = await loadSettings({ site, patches: NO_PATCHES });
  const isIdentical = report(against ?? join(perl, "tmp"), join(ours, "tmp"), label, rows);
  return isIdentical && !code ? 0 : 1;
}

await runTask("compare", USAGE, compare);
