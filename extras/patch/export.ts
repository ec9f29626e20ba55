// patch.ts export: prints a text patch as a diff for the upstream repository.

import { existsSync } from "jsr:@std/fs@1.0.24/exists";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  appliesTo,
  encodingOf,
  fail,
  git,
  hasPages,
  listRows,
  type LoadedPatch,
  print,
  splitLines,
  walk,
  warning,
} from "../../adjust-pages.ts";
import type { Context } from "./context.ts";
import { unifiedDiff } from "./diff.ts";

/** Matches changelog files. They record history, so the diff must not rewrite them. */
const CHANGELOG = /(?:^|\/)(?:change[-_]?log(?:[-_.][^/]*\.(?:md|txt)|\.\w+)?$|\.chloggen\/)/i;

export function exportPatch({ settings, list }: Context, id: string): void {
  const ids = settings.patches.map((patch) => patch.id).join(", ") || "none";
  const patch = settings.patches.find((patch) => patch.id === id) ??
    fail(`${list} has no patch '${id}'; its ids are: ${ids}`);
  if (patch.context !== "source") {
    fail(
      `patch '${id}' cannot be exported, since it is no text patch: it works on the adjusted ` +
        "page, not on the source; write it with 'from' and 'to', or make the fix by hand",
    );
  }
  const checkout = settings.checkouts[settings.repos[patch.module]];
  const rows = settings.rows.filter((row) => row.name === patch.module && hasPages(row));
  const pages = listRows(rows, settings).filter((file) => file.isPage && appliesTo(patch, file));
  const all = filesOf(checkout).filter((file) => !CHANGELOG.test(file.slice(checkout.length)));
  const files = new Set(patch.entry.file ? pages.map(({ origin }) => origin) : all);
  const diffs = [...files].map((file) => diffOf(file, file.slice(checkout.length + 1), patch));
  const diff = diffs.join("");

  // Find the files outside the diff that have the patch's text too. A page may be generated from
  // one of them, and generating it again would undo a fix to the page alone.
  const others = all.filter((file) => !files.has(file) && textToChange(file, patch));
  const text = "has the text too, but is outside the patch's 'file', so the diff leaves it out; " +
    "mend it by hand if it has the same mistake, or if a page is generated from it";
  print(others.map((file) => warning(text, file)), "patch.ts");
  if (!diff) {
    const advice = others.length
      ? "correct 'file' if the text moved"
      : "it may be fixed: try 'prune'";
    fail(`patch '${id}' changes nothing in ${checkout}; ${advice}`);
  }
  console.log("%s", diff.slice(0, -1));
}

/**
 * Lists the files that git tracks, since only those exist upstream. Without git, lists all files.
 */
function filesOf(checkout: string): string[] {
  const tracked = existsSync(join(checkout, ".git")) && git(checkout, "ls-files", "-z").output;
  if (tracked) return tracked.split("\0").filter(Boolean).map((name) => join(checkout, name));
  const tops = [...Deno.readDirSync(checkout)].map(({ name }) => name).sort();
  return tops.filter((name) => name !== ".git" && name !== "node_modules")
    .flatMap((name) => walk(join(checkout, name)))
    .map(([path]) => path);
}

/** Returns a file's text, if it is a text file that the patch would change. */
function textToChange(file: string, patch: LoadedPatch): string | undefined {
  if (!existsSync(file) || !Deno.lstatSync(file).isFile) return;
  const bytes = Deno.readFileSync(file);
  const encoding = encodingOf(bytes);
  if (encoding === "utf-8" && bytes.includes(0)) return;
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes);
  if (patch.apply(text) !== text) return text;
}

function diffOf(file: string, name: string, patch: LoadedPatch): string {
  const before = textToChange(file, patch);
  if (!before) return "";
  if (isUtf8(Deno.readFileSync(file))) {
    const lines = splitLines(before);
    return unifiedDiff(name, lines, lines.map(patch.apply));
  }
  const text = "has the text but is not UTF-8, so the diff leaves it out; mend it by hand";
  print([warning(text, file)], "patch.ts");
  return "";
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}
