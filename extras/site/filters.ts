// Reads the globs with which a Hugo mount selects its files and languages.
//
// Hugo's globs have quirks that we do not reproduce. So we know only a few plain forms, which
// tests/publication.test.ts compares with the real Hugo. Any other glob gets a warning.

import { escapeRegExp } from "../../adjust-pages.ts";

export interface Filter {
  /** Whether the mount leaves out a file, given by its path inside the mount, such as /a/b.md. */
  leavesOut(path: string): boolean;
  /** The mount's keys that have globs, worded for a message, such as `'files'`. */
  keys: string;
  /** The settings that we cannot interpret, worded for a message, such as `'*.md' in 'files'`. */
  unknown: string[];
}

const NAME = /\w[\w.-]*/.source;
const FILE = `${NAME}\\.[a-z]+`;

/**
 * The forms of glob that we know, each with an example. `glob` recognises the form and captures
 * its name or path. `paths` turns that into a regular expression for the files that are left out.
 */
const FORMS: { glob: RegExp; paths(text: string): string }[] = [
  // ! a/b.md
  { glob: new RegExp(`^! /?((?:${NAME}/)*${FILE})$`), paths: (file) => `^/${file}$` },
  // ! **/README.md
  { glob: new RegExp(`^! /?\\*\\*/(${FILE})$`), paths: (name) => `/${name}$` },
  // ! a/b/**
  { glob: new RegExp(`^! /?((?:${NAME}/)+)\\*\\*$`), paths: (folder) => `^/${folder}` },
  // ! **.png
  { glob: new RegExp(`^! /?\\*\\*(\\.${NAME})$`), paths: (ending) => `${ending}$` },
];

/** The keys of a mount that hold globs. The last two are older, but Hugo still obeys them. */
export const GLOB_KEYS = ["files", "includeFiles", "excludeFiles"] as const;

/** One glob of a mount, as typed, and the key that it stands under. */
interface Glob {
  key: typeof GLOB_KEYS[number];
  typed: string;
}

/**
 * Turns a mount's globs into a filter. Like Hugo, the filter ignores letter case.
 *
 * Hugo obeys the first glob that matches a file, so an unknown glob can overrule the known ones.
 * A filter that has an unknown glob therefore leaves nothing out.
 */
export function fileFilter(globs: Glob[]): Filter {
  const patterns: RegExp[] = [];
  const unknown: string[] = [];
  for (const { key, typed } of globs) {
    const glob = key === "excludeFiles" ? `! ${typed}` : typed;
    const form = FORMS.find((form) => form.glob.test(glob));
    if (form) patterns.push(new RegExp(form.paths(escapeRegExp(form.glob.exec(glob)![1])), "i"));
    else unknown.push(`'${typed}' in '${key}'`);
  }
  const isKnown = !unknown.length;
  return {
    leavesOut: (path) => isKnown && patterns.some((pattern) => pattern.test(path)),
    keys: [...new Set(globs.map(({ key }) => `'${key}'`))].join(" or "),
    unknown,
  };
}

/**
 * Whether a mount's list of languages selects `language`. We know three globs: a language's name,
 * `*` and `**`. Each may have a leading `! `. Returns undefined if the list has any other glob.
 */
export function selectsLanguage(globs: string[], language: string): boolean | undefined {
  if (!globs.every((glob) => /^(?:! )?(?:[\w-]+|\*\*?)$/.test(glob))) return;
  const matches = (glob: string) => glob === language || glob.startsWith("*");
  const excluded = globs.filter((glob) => glob.startsWith("! ")).map((glob) => glob.slice(2));
  const included = globs.filter((glob) => !glob.startsWith("! "));
  return !excluded.some(matches) && (!included.length || included.some(matches));
}
