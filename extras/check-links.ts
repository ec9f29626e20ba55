// Reports the links, anchors and images in the specifications that a reader would meet broken.

import {
  fail,
  listModule,
  loadSettings,
  type Module,
  type Options,
  print,
  runCommand,
  type Settings,
  wrongUsage,
} from "../adjust-pages.ts";
import { LinkChecker } from "./check-links/checker.ts";
import { describe, type Faults } from "./check-links/findings.ts";
import { isBroken } from "./check-links/judge.ts";
import { asAnnotation, asLine, summary } from "./check-links/report.ts";
import { isCheckedOut, PAGE_MODULES } from "./site/modules.ts";

const NAME = "check-links.ts";

const USAGE = `Usage: deno run -A extras/${NAME} [options]

Reports each link, anchor and image in a published page that is dead, misdirected or
malformed on the site, and each page whose URL clashes with another's.
Run it from the site's root. It needs no Hugo and no network, and writes nothing.

  --patches FILE       Use this .ts or .yml patch list instead of the site's
  --corrections        Check the pages as --corrections writes them
  --source MODULE=DIR  Read a module from this checkout of its repository. May repeat.
                       Needs no site: links into absent modules are not checked
  --json               Print an array of { path, line, page, destination, why, kind }
  --github             Print each finding as a GitHub Actions error annotation
  --help               Print this text

Exit status: 0 no finding, 1 a finding or an error, 2 wrong usage.`;

async function main(options: Options, operands: string[]): Promise<number> {
  if (operands.length) wrongUsage(`unexpected '${operands[0]}'; it checks every page`);
  if (options.json && options.github) wrongUsage("give --json or --github, not both");
  const sources = Object.fromEntries((options.source ?? []).map(parseSource));
  const load = async (corrections: boolean): Promise<Settings> => {
    const settings = await loadSettings({ patches: options.patches?.at(-1), corrections });
    return { ...settings, checkouts: { ...settings.checkouts, ...sources } };
  };
  const settings = await load(!!options.corrections);
  print(settings.messages, NAME);
  const files = modulesToRead(sources, settings).flatMap((module) => listModule(module, settings));
  const checker = new LinkChecker(files, settings);

  const counts = { pages: checker.pages.length, failed: 0, checked: 0, unchecked: 0 };
  const faults: Faults[] = [];
  for (const page of checker.pages) {
    const { addresses, malformed, hasError } = checker.page(page);
    const verdicts = checker.verdicts(page);
    const checked = verdicts.filter(([, { state }]) => state !== "not checked");
    counts.checked += checked.length + malformed.length;
    counts.unchecked += addresses + verdicts.length - checked.length;
    if (hasError) counts.failed++;
    const links = checked.filter(([, verdict]) => isBroken(verdict));
    if (links.length || malformed.length) faults.push({ page, links, malformed });
  }
  const corrected = faults.length && !options.corrections
    ? new LinkChecker(files, await load(true))
    : undefined;
  const findings = describe(faults, checker, corrected);

  // A patch that fails does so on many pages, in the same words.
  const messages = checker.pages.flatMap((page) => checker.page(page).messages);
  const byPatch = Map.groupBy(
    messages,
    (said) => /^patch '.*?' failed/.exec(said.text)?.[0] ?? said,
  );
  print([...byPatch.values()].map(([first]) => first), NAME);

  if (options.json) {
    console.log("%s", JSON.stringify(findings, null, 2));
    console.error(summary(findings, counts));
  } else {
    const lines = findings.map(options.github ? asAnnotation : asLine);
    console.log("%s", [...lines, summary(findings, counts)].join("\n"));
  }
  return findings.length || counts.failed ? 1 : 0;
}

function parseSource(typed: string): [string, string] {
  const [, name, folder] = /^(\w+)=(.+)/s.exec(typed) ?? [];
  if (PAGE_MODULES.some((module) => module.name === name)) return [name, folder];
  const names = PAGE_MODULES.map((module) => module.name).join(", ");
  return wrongUsage(`--source takes MODULE=DIR, where MODULE is one of: ${names}`);
}

/** Without --source every module must be there, so that an empty checkout cannot pass. */
function modulesToRead(sources: Record<string, string>, settings: Settings): Module[] {
  if (!Object.keys(sources).length) return PAGE_MODULES;
  const present = PAGE_MODULES.filter((module) => isCheckedOut(module, settings));
  const missing = PAGE_MODULES.find((module) => sources[module.name] && !present.includes(module));
  if (!missing) return present;
  const { name, from, repo } = missing;
  return fail(
    `${sources[name]} has no '${from}'; give --source ${name} the root of ${repo}`,
  );
}

if (import.meta.main) await runCommand(NAME, USAGE, main);
