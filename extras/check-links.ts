// Reports the links, anchors and images in the specifications that are dead on the site.

import {
  count,
  fail,
  loadSettings,
  type Module,
  type Options,
  print,
  runCommand,
  type Settings,
  wrongUsage,
} from "../adjust-pages.ts";
import { isDead, LinkChecker } from "./check-links/checker.ts";
import { type Dead, describe } from "./check-links/report.ts";
import { isCheckedOut, PAGE_MODULES } from "./site/modules.ts";

const NAME = "check-links.ts";

const USAGE = `Usage: deno run -A extras/${NAME} [options]

Reports each link, anchor and image in a published page that is dead on the site.
Run it from the site's root. It needs no Hugo and no network, and writes nothing.

  --patches FILE       Use this .ts or .yml patch list instead of patches.ts
  --corrections        Check the pages as --corrections writes them
  --source MODULE=DIR  Read a module from this checkout of its repository. May repeat.
                       Needs no site: links into absent modules are not checked
  --json               Print an array of { path, line, page, destination, why }
  --help               Print this text

Exit status: 0 none dead, 1 some dead or an error, 2 wrong usage.`;

async function main(options: Options, operands: string[]): Promise<number> {
  if (operands.length) wrongUsage(`unexpected '${operands[0]}'; it checks every page`);
  const sources = Object.fromEntries((options.source ?? []).map(parseSource));
  const load = async (corrections: boolean): Promise<Settings> => {
    const settings = await loadSettings({ patches: options.patches?.at(-1), corrections });
    return { ...settings, checkouts: { ...settings.checkouts, ...sources } };
  };
  const settings = await load(!!options.corrections);
  print(settings.messages, NAME);
  const modules = modulesToRead(sources, settings);
  const checker = new LinkChecker(modules, settings);

  const counts = { links: 0, unchecked: 0 };
  const dead: Dead[] = [];
  for (const page of checker.pages) {
    for (const link of checker.page(page).links) {
      const verdict = checker.judge(page, link);
      counts.links++;
      if (verdict.state === "not checked") counts.unchecked++;
      if (isDead(verdict)) dead.push({ page, link, verdict });
    }
  }
  const corrected = dead.length && !options.corrections
    ? new LinkChecker(modules, await load(true))
    : undefined;
  const findings = describe(dead, checker, corrected);

  // A patch that fails does so on many pages, in the same words.
  const messages = checker.pages.flatMap((page) => checker.page(page).messages);
  const byPatch = Map.groupBy(
    messages,
    (said) => /^patch '.*?' failed/.exec(said.text)?.[0] ?? said,
  );
  print([...byPatch.values()].map(([first]) => first), NAME);

  const lines = findings.map((found) =>
    `${found.path}:${found.line}: ${found.destination}: ${found.why}`
  );
  const summary = `${findings.length} dead of ${count(counts.links - counts.unchecked, "link")} ` +
    `in ${count(checker.pages.length, "page")}; ${counts.unchecked} not checked ` +
    "(other hosts, and the rest of the site)";
  console.log(options.json ? JSON.stringify(findings, null, 2) : [...lines, summary].join("\n"));
  if (options.json) console.error(summary);
  return findings.length || messages.some(({ level }) => level === "ERROR") ? 1 : 0;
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
