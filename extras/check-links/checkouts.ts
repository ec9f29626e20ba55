// --source and --base: which rows to read from which folders, and which paths a change has lost.

import {
  fail,
  hasPages,
  isCheckedOut,
  moduleNames,
  mountsOf,
  type Options,
  originOf,
  rootOf,
  type Row,
  type Settings,
  wrongUsage,
} from "../../adjust-pages.ts";
import { type Entry, entry } from "./findings.ts";

/** The folders that one option gives, by repository name. */
export type Checkouts = Map<string, string>;

export function parseCheckouts(option: string, options: Options, site: Settings): Checkouts {
  const names = moduleNames(site);
  return new Map((options[option] ?? []).map((typed) => {
    const [, name, folder] = /^([\w-]+)=(.+)/s.exec(typed) ?? [];
    if (names.includes(name)) return [site.repos[name], folder];
    return wrongUsage(`--${option} takes MODULE=DIR, where MODULE is one of: ${names.join(", ")}`);
  }));
}

export function withCheckouts(settings: Settings, given: Checkouts): Settings {
  return { ...settings, checkouts: { ...settings.checkouts, ...Object.fromEntries(given) } };
}

/** The rows to check. One that is not checked out is included if its absence is an error. */
export function rowsToRead(sources: Checkouts, bases: Checkouts, settings: Settings): Row[] {
  return settings.rows.filter((row) => {
    // With a base, `lostPaths` reports a missing row, unless the base lacks it too.
    if (bases.has(row.repo)) return isCheckedOut(row, settings);
    // Without --source every module must be there, so that an empty checkout cannot pass.
    const isWanted = !sources.size || hasAnyPages(row.repo, settings);
    return isWanted && (hasPages(row) || isCheckedOut(row, settings));
  });
}

/** Throws if --source or --base names a folder that is not the root of its repository. */
export function requireRoots(
  sources: Checkouts,
  bases: Checkouts,
  after: Settings,
  before: Settings,
): void {
  for (const row of after.rows.filter(hasPages)) {
    const { name, repo, from } = row;
    const isCompared = bases.has(repo);
    const refuse = (option: string, { checkouts }: Settings) =>
      fail(`${checkouts[repo]} has no '${from}'; give --${option} ${name} the root of ${repo}`);
    // A page that the site names may have moved, in this change or an earlier one.
    const mayHaveMoved = isCompared &&
      after.rows.every((row) => row.repo !== repo || !hasPages(row) || namedPages(row).length);
    const isRoot = (settings: Settings, mayLackPages: boolean) =>
      hasAnyPages(repo, settings) || mayLackPages && isCheckedOut({ ...row, from: "." }, settings);

    const isSourceRoot = isRoot(after, mayHaveMoved || isCompared && hasAnyPages(repo, before));
    if (sources.has(repo) && !isSourceRoot) refuse("source", after);
    if (!isCompared) continue;
    if (!isSourceRoot) {
      fail(`--base ${name} has nothing to compare with; give --source ${name} too`);
    }
    if (!isRoot(before, mayHaveMoved)) refuse("base", before);
  }
}

/** An error for each page or folder that the site takes by its path, and that the change removed. */
export function lostPaths(after: Settings, before: Settings): Entry[] {
  return after.rows.flatMap((row) => {
    const copies = [...new Set([row.to, ...namedPages(row)])];
    return copies.flatMap((copy) => {
      const part = { ...row, from: originOf({ row, copy }, before)!.path };
      if (isCheckedOut(part, after) || !isCheckedOut(part, before)) return [];
      const why =
        `the site takes ${part.from} by this path, and loses it if it is moved or removed; ` +
        "put it back, or agree on the change with the site's maintainers";
      return entry("error", { origin: rootOf(part, after), copy }, 0, "", [why]);
    });
  });
}

/** The pages that the site mounts one by one, by their paths in tmp/. */
function namedPages(row: Row): string[] {
  return mountsOf(row).map(([copy]) => copy).filter((copy) => copy.endsWith(".md"));
}

function hasAnyPages(repo: string, settings: Settings): boolean {
  return settings.rows.some((row) =>
    row.repo === repo && hasPages(row) && isCheckedOut(row, settings)
  );
}
