// Reports the links, anchors and images in the specifications that a reader would meet broken.

import {
  fail,
  listModules,
  loadSettings,
  type Module,
  MODULE_NAMES,
  MODULES,
  type Options,
  print,
  runCommand,
  type Settings,
  wrongUsage,
} from "../adjust-pages.ts";
import { Adviser } from "./check-links/advice.ts";
import { Base } from "./check-links/base.ts";
import { LinkChecker } from "./check-links/checker.ts";
import { withoutEffects } from "./check-links/effects.ts";
import { Explainer } from "./check-links/explain.ts";
import { describe, fails } from "./check-links/findings.ts";
import { report } from "./check-links/report.ts";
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
  --base MODULE=DIR    Report only what this checkout, from before the change, lacks.
                       May repeat
  --strict             Exit 1 on a warning too. A page that is not adjusted gets that
                       one cause, in place of findings for its links
  --json               Print an array of { path, line, page, destination, why, kind }
  --github             Print each finding, and each page's error or warning, as a GitHub
                       Actions annotation, in words for the page's author
  --help               Print this text

Exit status: 0 no finding, 1 a finding or an error, 2 wrong usage.`;

/** The folder of each module that an option names. */
type Checkouts = Settings["checkouts"];

async function main(options: Options, operands: string[]): Promise<number> {
  if (operands.length) wrongUsage(`unexpected '${operands[0]}'; it checks every page`);
  if (options.json && options.github) wrongUsage("give --json or --github, not both");
  const sources = parseCheckouts("source", options);
  const bases = parseCheckouts("base", options);
  const load = async (corrections: boolean, checkouts: Checkouts): Promise<Settings> => {
    const settings = await loadSettings({ patches: options.patches?.at(-1), corrections });
    return { ...settings, checkouts: { ...settings.checkouts, ...checkouts } };
  };
  const settings = await load(!!options.corrections, sources);
  print(settings.messages, NAME);
  const modules = modulesToRead(sources, settings);
  const files = listModules(modules, settings);
  const strict = !!options.strict;
  const checker = new LinkChecker(files, settings, strict);
  const base = options.base &&
    baseOf(bases, modules, await load(settings.corrections, { ...sources, ...bases }), checker);

  const { faults, checked, unchecked } = checker.survey(checker.watched);
  const mayMend = faults.length && !options.corrections && !options.github;
  const corrected = mayMend ? new LinkChecker(files, await load(true, sources)) : undefined;
  const adviser = options.github && new Adviser(checker, base?.before);
  const explainer = new Explainer(checker, !!adviser, base?.before);
  const all = describe(faults, checker, { explainer, corrected, adviser });
  const fresh = base?.onlyNew(all);
  const shown = strict ? withoutEffects(fresh ?? all, checker) : fresh ?? all;
  report({ all, fresh, shown, pages: checker.pages.length, checked, unchecked }, options, NAME);

  // A base has the same configuration, so a warning about that is never new.
  const isMisconfigured = strict && !base && settings.messages.length > 0;
  return isMisconfigured || shown.some((entry) => fails(entry, strict)) ? 1 : 0;
}

function parseCheckouts(option: string, options: Options): Checkouts {
  return Object.fromEntries((options[option] ?? []).map((typed) => {
    const [, name, folder] = /^([\w-]+)=(.+)/s.exec(typed) ?? [];
    if (MODULE_NAMES.some((known) => known === name)) return [name, folder];
    const names = MODULE_NAMES.join(", ");
    return wrongUsage(`--${option} takes MODULE=DIR, where MODULE is one of: ${names}`);
  }));
}

/** Without --source every module must be there, so that an empty checkout cannot pass. */
function modulesToRead(sources: Checkouts, settings: Settings): Module[] {
  requireCheckouts("source", sources, settings);
  const isWholeSite = !Object.keys(sources).length;
  return MODULES
    .filter(({ name }) => isWholeSite || hasPages(name, settings))
    .filter((row) => row.pages || isCheckedOut(row, settings));
}

function baseOf(bases: Checkouts, modules: Module[], before: Settings, after: LinkChecker): Base {
  const stray = Object.keys(bases).find((name) => !modules.some((read) => read.name === name));
  if (stray) fail(`--base ${stray} has nothing to compare with; give --source ${stray} too`);
  requireCheckouts("base", bases, before);
  // The change may add all that a row copies.
  const files = listModules(modules.filter((row) => isCheckedOut(row, before)), before);
  return new Base(new LinkChecker(files, before, after.strict), after);
}

function hasPages(name: string, settings: Settings): boolean {
  return PAGE_MODULES.some((row) => row.name === name && isCheckedOut(row, settings));
}

function requireCheckouts(option: string, given: Checkouts, settings: Settings): void {
  for (const { name, from, repo } of PAGE_MODULES) {
    if (!given[name] || hasPages(name, settings)) continue;
    fail(`${given[name]} has no '${from}'; give --${option} ${name} the root of ${repo}`);
  }
}

if (import.meta.main) await runCommand(NAME, USAGE, main);
