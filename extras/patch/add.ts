// `patch.ts add FROM TO`: adds a patch for each module whose pages contain FROM.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import {
  covers,
  escapeRegExp,
  fail,
  isAtOrBelow,
  isGranted,
  moduleNames,
  print,
  type Settings,
  sitePath,
  textReplacer,
  total,
  wrongUsage,
} from "../../adjust-pages.ts";
import { readSources, type SourcePage } from "../site/modules.ts";
import type { Context } from "./context.ts";
import { findPlaces } from "./find.ts";
import { addToList } from "./list-file.ts";
import type { Entry } from "./list-text.ts";
import { overlapsIn } from "./overlaps.ts";

const MAX_PLACES_SHOWN = 20;
/**
 * Matches the words that a patch id must not contain. The build prints each id, and the site's CI
 * fails on any log line with one of these words.
 */
const FAILS_BUILD_LOG = /warn|error/i;

export async function add(context: Context, from: string, to: string): Promise<number> {
  const { options, settings, list } = context;
  if (from === to) wrongUsage("FROM and TO are the same");
  const pages = readSources(settings, "patch.ts");
  const files = options.page && filePatterns(options.page, pages);
  // Select pages with the same `file` pattern that the new patch will have, so the preview is
  // exact.
  const chosen = pages.filter(({ row: { name }, copy }) =>
    !files || files.has(name) && copy.match(files.get(name)!)
  );

  const replace = textReplacer(from, to);
  const changes = chosen.flatMap((page) => changesIn(page, replace, settings));
  const modules = moduleNames(settings).filter((name) =>
    changes.some(({ page }) => page.row.name === name)
  );
  if (!modules.length) return await explainNoMatch(from, pages, context);

  const entries = modules.map((module): Entry => ({
    id: idFor(from, modules.length > 1 ? module : "", context),
    module,
    from,
    to,
    file: files?.get(module),
    notes: options.note?.at(-1),
  }));
  const patches = await addToList(list, settings.patches, entries);

  for (const { id, module } of entries) {
    const own = changes.filter(({ page }) => page.row.name === module);
    const shared = printChanges(own, settings, { ...settings, patches });
    console.log(`Added '${id}' to ${list}: it changes ${total(own)} of ${module}.\n`);
    for (const other of shared) {
      warn(`the patch '${other}' changes the same line; see that the line as built is right`);
    }
    if (FAILS_BUILD_LOG.test(id)) {
      const cause = `the id '${id}' holds "warn" or "error", and every build prints it`;
      warn(`${cause}, which fails the site's check of its build log; rename it in ${list}`);
    }
  }
  printNextSteps(entries, context);
  return 0;
}

function warn(text: string): void {
  print([{ level: "WARN", text }], "patch.ts");
}

/**
 * Prints the lines that the new patch changes. Returns the ids of other patches that change them
 * too.
 */
function printChanges(changes: PageChange[], old: Settings, now: Settings): Set<string> {
  const shared = new Set<string>();
  for (const [page, own] of Map.groupBy(changes, ({ page }) => page)) {
    const overlaps = overlapsIn(page, old, now);
    for (const { path, line, before, after } of own) {
      console.log("%s", `${path}:${line}\n  - ${before}\n  + ${after}`);
      const overlap = overlaps.get(line);
      if (!overlap) continue;
      const others = overlap.ids.map((id) => `'${id}'`).join(" and ");
      const built = overlap.built.join("\n  = ") || "(nothing)";
      console.log("%s", `  With ${others}, the build writes:\n  = ${built}`);
      for (const id of overlap.ids) shared.add(id);
    }
  }
  return shared;
}

interface PageChange {
  page: SourcePage;
  path: string;
  line: number;
  before: string;
  after: string;
}

/**
 * Returns the lines of a page that the new patch would change. The existing text patches are
 * applied first, since the new one goes at the end of the list.
 */
function changesIn(
  page: SourcePage,
  replace: (text: string) => string,
  settings: Settings,
): PageChange[] {
  const earlier = activeTextPatches(page, settings);
  const text = earlier.reduce((text, patch) => patch.apply(text), page.text);
  if (replace(text) === text) return [];
  return text.split("\n").flatMap((before, i) => {
    const after = replace(before);
    return after === before ? [] : { page, path: page.origin, line: i + 1, before, after };
  });
}

function activeTextPatches(page: SourcePage, { patches }: Settings): Settings["patches"] {
  return patches.filter((patch) =>
    patch.context === "source" && patch.state === "active" && covers(patch, page)
  );
}

/** Turns the --page arguments into a `file` pattern for each module. */
function filePatterns(typed: string[], pages: SourcePage[]): Map<string, string> {
  const scopes = typed.flatMap((path) => scopesOf(path, pages));
  return new Map([...Map.groupBy(scopes, ({ module }) => module)].map(([module, own]) => {
    return [module, [...new Set(own.map(({ pattern }) => pattern))].join("|")];
  }));
}

/**
 * Turns one --page argument into patterns for a patch's `file` field. It returns one pattern for
 * each row of the copy table that has pages at or below that path.
 */
function scopesOf(typed: string, pages: SourcePage[]): { module: string; pattern: string }[] {
  const given = sitePath(typed);
  const isBelow = (path: string) => given === "." || isAtOrBelow(path, given);
  const named = pages.filter(({ origin, copy }) => isBelow(origin) || isBelow(copy));
  if (!named.length) {
    fail(`--page ${typed} is no page or folder of pages, in content-modules/ or tmp/`);
  }
  return [...Map.groupBy(named, ({ row }) => row)].map(
    ([{ name, to }, [{ origin, copy }]]) => {
      const depth = (isBelow(copy) ? copy : origin).slice(given.length).split("/").length - 1;
      let path = copy;
      for (let i = 0; i < depth && path !== to; i++) path = dirname(path);
      return { module: name, pattern: `^${escapeRegExp(path)}${path === copy ? "$" : "/"}` };
    },
  );
}

/**
 * Chooses an unused patch id. If one command adds patches for several modules, `module` is appended
 * to tell their ids apart. Otherwise it is "".
 */
function idFor(from: string, module: string, { options, settings }: Context): string {
  const isTaken = (id: string) => settings.patches.some((patch) => patch.id === id);
  const given = options.id?.at(-1);
  const base = [given ?? `${today()}-${wordsOf(from)}`, module].filter(Boolean).join("-");
  if (given && isTaken(base)) fail(`the id '${base}' is taken; give another`);
  let id = base;
  for (let n = 2; isTaken(id); n++) id = `${base}-${n}`;
  return id;
}

function today(): string {
  const now = new Date();
  const parts = [now.getFullYear(), now.getMonth() + 1, now.getDate()];
  return parts.map((part) => `${part}`.padStart(2, "0")).join("-");
}

/**
 * Makes part of a patch id from a text's last words, since the end of a URL is its most specific
 * part.
 */
function wordsOf(text: string): string {
  const words = text.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const telling = words.filter((word) =>
    !/^(?:https?|www|com|org|io|md|html)$/.test(word) && !FAILS_BUILD_LOG.test(word)
  );
  return telling.slice(-4).join("-").slice(-48).replace(/^-/, "") || "text";
}

async function explainNoMatch(
  from: string,
  pages: SourcePage[],
  context: Context,
): Promise<number> {
  const { options, settings } = context;
  const where = options.page ? "in those pages" : "in the source";
  const report = [`nothing was added: no line ${where} would change`];
  const twin = settings.patches.find(({ entry }) => entry.from === from);
  if (twin) report.push(`The patch '${twin.id}' already has this text.`);
  const places = await findPlaces(from, pages, context);
  if (places.length) {
    report.push("FROM must be whole words, or a whole address, as the source has it. It is near:");
    report.push(...places.slice(0, MAX_PLACES_SHOWN));
    const more = places.length - MAX_PLACES_SHOWN;
    if (more > 0) report.push(`and ${more} more: see 'find'`);
  } else {
    report.push(
      `No page has '${from}', before or after it is adjusted. Try 'find' with a part of it.`,
    );
  }
  print([{ level: "ERROR", text: report.join("\n") }], "patch.ts");
  return 1;
}

function printNextSteps(entries: Entry[], { options, settings, list, nearby }: Context): void {
  const patches = options.patches ? ` --patches ${shellWord(list)}` : "";
  const build = `${shellWord(nearby("../cp-pages.sh"))}${patches}`;
  const deno = isRunByCompat() ? shellWord(nearby("../compat/deno")) : "deno";
  const patchTool = `${deno} run -A ${shellWord(nearby("patch.ts"))}`;
  console.log(`Next, build the pages and commit ${list}:\n  ${build}`);
  for (const { id, module } of entries) {
    const command = `${patchTool} export ${shellWord(id)}${patches}`;
    console.log(`For the fix in ${settings.repos[module]}:\n  ${command} > fix.diff`);
  }
}

/** Whether compat/deno started this process, in which case the user may have no `deno` command. */
function isRunByCompat(): boolean {
  const variable = "ADJUST_PAGES_COMPAT_PID";
  return isGranted({ name: "env", variable }) && Deno.env.get(variable) === `${Deno.pid}`;
}

function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
