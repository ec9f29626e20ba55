// `patch.ts add FROM TO`: adds a patch for each module whose pages contain FROM.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import {
  compilePatch,
  escapeRegExp,
  fail,
  failWithDetails,
  isAtOrBelow,
  isGranted,
  moduleNames,
  sitePath,
  total,
  wrongUsage,
} from "../../adjust-pages.ts";
import { readSources, type SourcePage } from "../site/modules.ts";
import type { Context } from "./context.ts";
import { findPlaces } from "./find.ts";
import { addToList } from "./list-file.ts";
import type { ListEntry } from "./list-text.ts";
import { previewsOf, printPreviews } from "./preview.ts";

const MAX_PLACES_SHOWN = 20;

export async function add(context: Context, from: string, to: string): Promise<void> {
  const { options, settings, list } = context;
  if (from === to) wrongUsage("FROM and TO are the same");
  const pages = readSources(settings, "patch.ts");
  const files = options.page && filePatterns(options.page, pages);
  const notes = options.note?.at(-1);

  // Try the patch on each module. The ids come later, since they depend on how many modules match.
  const found = [];
  for (const module of moduleNames(settings).filter((name) => files?.has(name) ?? true)) {
    const entry = { id: "", module, from, to, file: files?.get(module), notes };
    const previews = previewsOf(await compilePatch(entry, settings), pages, settings);
    if (previews.length) found.push({ entry, previews });
  }
  if (!found.length) {
    const where = options.page ? "in those pages" : "in the source";
    const hints = await explainNoMatch(from, pages, context);
    failWithDetails(`nothing was added: no line ${where} would change`, hints);
  }
  for (const { entry } of found) {
    entry.id = idFor(from, found.length > 1 ? entry.module : "", context);
  }

  const entries = found.map(({ entry }) => entry);
  await addToList(list, settings.patches, entries);
  for (const { entry: { id, module }, previews } of found) {
    printPreviews(previews, to, settings);
    console.log(`Added '${id}' to ${list}: it changes ${total(previews)} of ${module}.\n`);
  }
  printNextSteps(entries, context);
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
 * part. "warn" and "error" are left out, because the build's log would show them masked.
 */
function wordsOf(text: string): string {
  const words = text.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const telling = words.filter((word) =>
    !/^(?:https?|www|com|org|io|md|html)$|warn|error/.test(word)
  );
  return telling.slice(-4).join("-").slice(-48).replace(/^-/, "") || "text";
}

async function explainNoMatch(
  from: string,
  pages: SourcePage[],
  context: Context,
): Promise<string[]> {
  const report: string[] = [];
  const twin = context.settings.patches.find(({ entry }) => entry.from === from);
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
  return report;
}

function printNextSteps(entries: ListEntry[], { options, settings, list, nearby }: Context): void {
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
