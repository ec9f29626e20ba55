// Reports the links, anchors and images in the specifications that are dead on the site.

import {
  loadSettings,
  type Module,
  type Options,
  type Settings,
  toolkit,
} from "../adjust-pages.ts";
import { isDead, LinkChecker, type PlacedLink, type Verdict } from "./link-checker.ts";
import { Suggester } from "./nearest.ts";
import { isCheckedOut, MODULES } from "./pages.ts";
import type { Target } from "./site-map.ts";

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

interface Finding {
  path: string;
  line: number;
  page: string;
  destination: string;
  why: string;
}

async function main(options: Options, operands: string[]): Promise<number> {
  if (operands.length) toolkit.wrongUsage(`unexpected '${operands[0]}'; it checks every page`);
  const sources = Object.fromEntries((options.source ?? []).map(parseSource));
  const load = async (corrections: boolean): Promise<Settings> => {
    const settings = await loadSettings({ patches: options.patches?.at(-1), corrections });
    return { ...settings, checkouts: { ...settings.checkouts, ...sources } };
  };
  const settings = await load(!!options.corrections);
  toolkit.print(settings.messages, NAME);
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
  toolkit.print([...byPatch.values()].map(([first]) => first), NAME);

  const lines = findings.map((found) =>
    `${found.path}:${found.line}: ${found.destination}: ${found.why}`
  );
  const summary =
    `${findings.length} dead of ${toolkit.count(counts.links - counts.unchecked, "link")} ` +
    `in ${toolkit.count(checker.pages.length, "page")}; ${counts.unchecked} not checked ` +
    "(other hosts, and the rest of the site)";
  console.log(options.json ? JSON.stringify(findings, null, 2) : [...lines, summary].join("\n"));
  if (options.json) console.error(summary);
  return findings.length || messages.some(({ level }) => level === "ERROR") ? 1 : 0;
}

function parseSource(typed: string): [string, string] {
  const [, name, folder] = /^(\w+)=(.+)/s.exec(typed) ?? [];
  if (MODULES.some((module) => module.name === name)) return [name, folder];
  const names = MODULES.map((module) => module.name).join(", ");
  return toolkit.wrongUsage(`--source takes MODULE=DIR, where MODULE is one of: ${names}`);
}

/** Without --source every module must be there, so that an empty checkout cannot pass. */
function modulesToRead(sources: Record<string, string>, settings: Settings): Module[] {
  if (!Object.keys(sources).length) return MODULES;
  const present = MODULES.filter((module) => isCheckedOut(module, settings));
  const missing = MODULES.find((module) => sources[module.name] && !present.includes(module));
  if (!missing) return present;
  const { name, from, repo } = missing;
  return toolkit.fail(
    `${sources[name]} has no '${from}'; give --source ${name} the root of ${repo}`,
  );
}

interface Dead {
  page: Target;
  link: PlacedLink;
  verdict: Verdict;
}

function describe(dead: Dead[], checker: LinkChecker, corrected?: LinkChecker): Finding[] {
  const suggester = new Suggester([...checker.map.targets.keys()]);
  const findings = new Map<string, Finding>();
  for (const [page, own] of Map.groupBy(dead, ({ page }) => page)) {
    const mended = corrected && mendedLinks(page, checker, corrected);
    for (const { link, verdict } of own) {
      const { source: path, path: adjusted } = page.file!;
      const { line, destination } = link;
      const [cause, nearest] = explain(verdict, checker, suggester);
      const hints = [
        nearest && `nearest: ${nearest}`,
        mended?.has(link) && "--corrections mends it",
      ];
      const why = [cause, ...hints].filter(Boolean).join("; ");
      findings.set(`${path}:${line} ${destination}`, {
        path,
        line,
        page: adjusted,
        destination,
        why,
      });
    }
  }
  return [...findings.values()];
}

/** The links whose counterparts are not dead with --corrections, paired by their order on a line. */
function mendedLinks(page: Target, checker: LinkChecker, corrected: LinkChecker): Set<PlacedLink> {
  const byLine = (links: PlacedLink[]) =>
    Map.groupBy(links.filter(({ kind }) => kind !== "autolink"), ({ line }) => line);
  const after = byLine(corrected.page(page).links);
  return new Set([...byLine(checker.page(page).links)].flatMap(([line, links]) => {
    const dead = (after.get(line) ?? []).map((link) => isDead(corrected.judge(page, link)));
    return links.filter((_, i) => dead.length === links.length ? !dead[i] : !dead.includes(true));
  }));
}

/** Why a link is dead, and the nearest thing that it could name. */
function explain(verdict: Verdict, checker: LinkChecker, suggester: Suggester): [string, string?] {
  if (verdict.state === "no anchor") {
    const id = suggester.nearest(verdict.id, checker.page(verdict.target).ids);
    return [`${verdict.target.url} has no such anchor`, id && `#${id}`];
  }
  if (verdict.state === "no target") {
    return [`the site has nothing at ${verdict.url}`, suggester.nearestUrl(verdict.meant)];
  }
  return ["the site does not publish this file of the repository"];
}

if (import.meta.main) await toolkit.runCommand(NAME, USAGE, main);
