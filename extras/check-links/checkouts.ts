// Handles two options that name a repository's folder. --source gives the checkout to check, and
// --base gives an earlier checkout to compare it with.

import {
  fail,
  hasPages,
  moduleNames,
  mountsOf,
  namedPages,
  type Options,
  originOf,
  rootOf,
  type Row,
  type Settings,
  wrongUsage,
} from "../../adjust-pages.ts";
import { isCheckedOut } from "../site/modules.ts";
import { entry, type ReportItem } from "./findings.ts";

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
 * Returns the rows of the copy table whose files the link check reads. A row that must be checked
 * is returned even if its files are missing, so that the user gets an error.
 */
export function rowsToRead(sources: Checkouts, bases: Checkouts, settings: Settings): Row[] {
  return settings.rows.filter((row) => {
    // With --base, missing files are not an error here, so the row is skipped. If the base still
    // has those files, `lostPaths` reports that they were deleted.
    if (bases.has(row.repo)) return isCheckedOut(row, settings);
    // Without --source, read every module. A submodule that is not initialised then gives an error,
    // instead of a check that passes with nothing read.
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
    // A folder with no pages usually means that the user gave the wrong folder. The exception is a
    // repository such as OTLP's, from which the site publishes only a page or two. The pull request
    // under review may have moved those.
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
 * The site's configuration names some files and folders explicitly, such as OTLP's
 * docs/specification.md. Returns an error for each one that exists in the `before` checkout but not
 * in the `after` one.
 */
export function lostPaths(after: Settings, before: Settings): ReportItem[] {
  return after.rows.flatMap((row) => {
    const copies = [...new Set([row.to, ...mountsOf(row).map(([copy]) => copy)])];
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
