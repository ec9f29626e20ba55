// Handles --source and --base, which name a repository's folder after and before a change.

import {
  fail,
  hasPages,
  isCheckedOut,
  moduleNames,
  namedPages,
  type Options,
  originOf,
  rootOf,
  type Row,
  type Settings,
  wrongUsage,
} from "../../adjust-pages.ts";
import { type Entry, entry } from "./findings.ts";

/** The folders given with --source or with --base, by repository name. */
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

/**
 * Returns the rows of the copy table to read. A required row is returned even if its files are
 * missing, so that reading it gives an error.
 */
export function rowsToRead(sources: Checkouts, bases: Checkouts, settings: Settings): Row[] {
  return settings.rows.filter((row) => {
    // With --base, skip a row whose files are missing. `lostPaths` reports it if the change removed
    // them.
    if (bases.has(row.repo)) return isCheckedOut(row, settings);
    // Without --source every module is required, so that a site with empty submodules cannot pass.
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
    // A folder without pages is usually the wrong folder. But if the site takes only a few named
    // pages from this repository, the change may simply have moved them all.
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

/**
 * Returns an error for each path that the site copies or mounts by name, if the change removed it.
 */
export function lostPaths(after: Settings, before: Settings): Entry[] {
  return after.rows.flatMap((row) => {
    const copies = [...new Set([row.to, ...namedPages(row)])];
    return copies.flatMap((copy) => {
      const [was, is] = [before, after].map((settings) => {
        return { ...row, from: originOf({ row, copy }, settings)!.path };
      });
      if (isCheckedOut(is, after) || !isCheckedOut(was, before)) return [];
      const why =
        `the site takes ${was.from} by this path, and loses it if it is moved or removed; ` +
        "put it back, or agree on the change with the site's maintainers";
      return entry("error", { origin: rootOf(was, after), copy }, 0, "", [why]);
    });
  });
}

function hasAnyPages(repo: string, settings: Settings): boolean {
  return settings.rows.some((row) =>
    row.repo === repo && hasPages(row) && isCheckedOut(row, settings)
  );
}
