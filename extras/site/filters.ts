// Reads the globs with which a Hugo mount selects its files and languages.
//
// Hugo's globs have quirks that we do not reproduce. So we know only a few plain forms, which
// tests/publication.test.ts compares with the real Hugo. Any other glob is reported as unknown.

import { escapeRegExp } from "../../adjust-pages.ts";

export interface Filter {
  /** Whether the mount leaves out a file, given by its path inside the mount, such as /a/b.md. */
  leavesOut(path: string): boolean;
  /** The settings that we cannot interpret. `leavesOut` ignores them. */
  unknown: string[];
}

const NAME = /\w[\w.-]*/.source;
const FILE = `${NAME}\\.[a-z]+`;

/**
 * Each form of a `files` glob that we know. `paths` takes the glob's variable part, and gives a
 * regular expression for the paths that the glob leaves out.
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

/** Turns a mount's `files` into a filter. Like Hugo, the filter ignores letter case. */
export function fileFilter(globs: string[]): Filter {
  const patterns: RegExp[] = [];
  const unknown: string[] = [];
  for (const glob of globs) {
    const form = FORMS.find((form) => form.glob.test(glob));
    if (form) patterns.push(new RegExp(form.paths(escapeRegExp(form.glob.exec(glob)![1])), "i"));
    else unknown.push(`'${glob}' in 'files'`);
  }
  return { leavesOut: (path) => patterns.some((pattern) => pattern.test(path)), unknown };
}

/**
 * Whether a mount's list of languages selects `language`. Returns undefined if the list has a glob
 * other than a language's name or `*`, with or without a leading `! `.
 */
export function selectsLanguage(globs: string[], language: string): boolean | undefined {
  if (!globs.every((glob) => /^(?:! )?(?:[\w-]+|\*\*?)$/.test(glob))) return;
  const matches = (glob: string) => glob === language || glob.startsWith("*");
  const excluded = globs.filter((glob) => glob.startsWith("! ")).map((glob) => glob.slice(2));
  const included = globs.filter((glob) => !glob.startsWith("! "));
  return !excluded.some(matches) && (!included.length || included.some(matches));
}
