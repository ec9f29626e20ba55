// The migration check: the Perl script and adjust-pages.ts on two scratch copies of a site.

import { existsSync } from "@std/fs";
import { join } from "@std/path";
import {
  ADJUST_PAGES,
  copyModules,
  FIXTURE_SITE,
  GOLDEN,
  listFiles,
  readPages,
  run,
  scratchSite,
  tempFolder,
  writeFiles,
} from "./site.ts";
import { type Options, runTask, typedPath, wrongUsage } from "./task.ts";
import { runPerl } from "./perl.ts";

const USAGE = `Usage: deno task compare --perl PATH [options]

Prints a unified diff from the Perl script's pages to ours. Never writes to the site.

  --perl PATH      The site's adjust-pages.pl
  --site DIR       The site's root. Default: the fixture site
  --patches FILE   Our patch list. Default: patches.ts
  --corrections    Show what adjust-pages.ts --corrections changes
  --update-golden  Make the Perl script's pages of the fixture site the golden files

Exit status: 0 identical, 1 different, 2 could not compare.`;

function existing(options: Options, name: string): string | undefined {
  const path = options[name] && typedPath(options[name].at(-1)!);
  if (path && !existsSync(path)) wrongUsage(`--${name}: ${path} does not exist`);
  return path;
}

function relay(program: string, output: string): void {
  if (output) console.error(output.trimEnd().replace(/^/gm, `${program}| `));
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

async function compare(options: Options): Promise<number> {
  const script = existing(options, "perl") ?? wrongUsage("--perl is missing");
  const site = existing(options, "site") ?? FIXTURE_SITE;
  const patches = existing(options, "patches");
  if (options["update-golden"] && site !== FIXTURE_SITE) {
    wrongUsage("--update-golden is for the fixture site; leave out --site");
  }
  using scratch = tempFolder();
  const [perl, ours] = ["perl", "ours"].map((name) => scratchSite(site, join(scratch.path, name)));

  const flags = patches ? ["--patches", patches] : [];
  if (options.corrections) flags.push("--corrections");
  const { code, stdout, stderr } = run([...ADJUST_PAGES, "--copy", ...flags], ours);
  relay("ours", stdout + stderr);
  relay("perl", await runPerl(script, perl, copyModules(perl)));

  if (options["update-golden"]) {
    if (existsSync(GOLDEN)) Deno.removeSync(GOLDEN, { recursive: true });
    writeFiles(GOLDEN, readPages(join(perl, "tmp")));
  }
  const pages = listFiles(join(ours, "tmp"), ".md");
  const bytes = (site: string, page: string) => Deno.readFileSync(join(site, "tmp", page));
  const different = pages.filter((page) => !sameBytes(bytes(perl, page), bytes(ours, page)));
  for (const page of different) {
    const sides = [`perl/tmp/${page}`, `ours/tmp/${page}`];
    const labels = sides.flatMap((side) => ["-L", side]);
    console.log(run(["diff", "-au", ...labels, ...sides], scratch.path).stdout.slice(0, -1));
  }
  console.log(`${pages.length - different.length} of ${pages.length} pages identical`);
  return different.length || code ? 1 : 0;
}

await runTask("compare", USAGE, compare);
