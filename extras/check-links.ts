// The link check: reports the links, anchors and images that would be broken on the site.

import {
  checkPages,
  fail,
  isSiteRoot,
  listRows,
  loadSettings,
  type Options,
  print,
  runCommand,
  wrongUsage,
} from "../adjust-pages.ts";
import { Adviser } from "./check-links/advice.ts";
import { Base } from "./check-links/base.ts";
import { LinkChecker } from "./check-links/checker.ts";
import {
  lostPaths,
  parseCheckouts,
  requireRoots,
  rowsToRead,
  withCheckouts,
} from "./check-links/checkouts.ts";
import { withoutEffects } from "./check-links/effects.ts";
import { Explainer } from "./check-links/explain.ts";
import { describe, fails, type ReportItem } from "./check-links/findings.ts";
import { surveyInboundLinks } from "./check-links/inbound-links.ts";
import { LostTargets } from "./check-links/lost-targets.ts";
import { remarksOnPins } from "./check-links/pins.ts";
import { report } from "./check-links/report.ts";

const NAME = "check-links.ts";

const USAGE = `Usage: deno run -A extras/${NAME} [options]

Reports each link, anchor and image in a published page that is dead, misdirected or
malformed on the site. It also reports what Hugo would not publish as the rows intend.
Run it from the site's root. It needs no Hugo and no network, and writes nothing.

  --patches FILE       Use this .ts or .yml patch list instead of the site's
  --corrections        Check the pages as --corrections writes them
  --site DIR           Read the site's files from this folder, instead of the current
                       one. patches.ts is always the one beside adjust-pages.ts
  --source MODULE=DIR  Read a module from this checkout of its repository. May repeat.
                       Needs no site: links into absent modules are not checked
  --base MODULE=DIR    Report only what this checkout, from before the change, lacks.
                       May repeat
  --own-pages          Also check the links from the site's own pages, in content/,
                       into the modules
  --strict             Exit 1 on a warning too. A page that is not adjusted gets that
                       one cause, in place of findings for its links
  --json               Print an array of { path, line, page, destination, why, kind }
  --github             Print each finding, and each page's error or warning, as a GitHub
                       Actions annotation, in words for the page's author
  --help               Print this text

Exit status: 0 no finding, 1 a finding or an error, 2 wrong usage.`;

async function main(options: Options, operands: string[]): Promise<number> {
  if (operands.length) wrongUsage(`unexpected '${operands[0]}'; it checks every page`);
  if (options.json && options.github) wrongUsage("give --json or --github, not both");
  const site = options.site?.at(-1);
  // Check that --site names a site. Otherwise a mistyped folder would go unnoticed, since each
  // configuration file is optional.
  if (site && !isSiteRoot(site)) {
    fail(`${site} has neither data/ nor .gitmodules; give --site the root of the site`);
  }
  const load = (corrections = !!options.corrections) =>
    loadSettings({ site, patches: options.patches?.at(-1), corrections });
  const loaded = await load();
  print(loaded.messages, NAME);
  const sources = parseCheckouts("source", options, loaded);
  const bases = parseCheckouts("base", options, loaded);
  const settings = withCheckouts(loaded, sources);
  // With --base, load the settings a second time for the earlier checkout. The two cannot share
  // them, because settings with --corrections hold a cache of the files that were read.
  const before = bases.size ? withCheckouts(withCheckouts(await load(), sources), bases) : settings;
  requireRoots(sources, bases, settings, before);

  const rows = rowsToRead(sources, bases, settings);
  const files = listRows(rows, settings);
  checkPages(rows.filter(({ repo }) => !bases.has(repo)), files);
  const strict = !!options.strict;
  const checker = new LinkChecker(files, settings, strict);
  print(checker.map.warnings, NAME);
  const rowsBefore = rowsToRead(sources, bases, before);
  const base = options.base &&
    new Base(new LinkChecker(listRows(rowsBefore, before), before, strict), checker);

  const { faults, checked, unchecked } = checker.survey(checker.pagesToCheck);
  const mayMend = faults.length && !options.corrections && !options.github;
  const corrected = mayMend
    ? new LinkChecker(files, withCheckouts(await load(true), sources), false, checker.map)
    : undefined;
  const adviser = options.github && new Adviser(checker, base?.before);
  const explainer = new Explainer(checker, !!adviser, base?.before);
  const inModules = describe(faults, checker, { explainer, corrected, adviser });
  const own = options["own-pages"] && surveyInboundLinks(checker, explainer, base?.before);
  const all = inModules.concat(own?.all ?? []);
  const fresh = base?.onlyNew(inModules).concat(own?.fresh ?? []);
  const found = strict ? withoutEffects(fresh ?? all, checker) : fresh ?? all;
  const shown = [...lostPaths(settings, before), ...found];
  const counts = { pages: checker.pages.length, checked, unchecked };
  const offPins = remarksOnPins(settings, sources);
  const changed = new Set([...sources.keys(), ...bases.keys()]);
  const lostTargets = new LostTargets(checker, changed, base?.before);
  const regroup = (entries: ReportItem[]) => lostTargets.regroup(entries);
  report({ all, fresh, shown, counts, own, offPins, regroup }, options, NAME);

  // With --strict, a warning about the site's configuration fails the check. With --base it does
  // not, because the change under review did not cause it.
  const warnings = [...settings.messages, ...checker.map.warnings];
  const isMisconfigured = strict && !base && warnings.length > 0;
  return isMisconfigured || shown.some((entry) => fails(entry, strict)) ? 1 : 0;
}

if (import.meta.main) await runCommand(NAME, USAGE, main);
