// Finds out which rows are checked out in content-modules/, and reads their source pages.

import {
  checkPages,
  type Copied,
  errorMessage,
  fail,
  hasPages,
  isPresent,
  kindOf,
  listRows,
  print,
  readPage,
  rootOf,
  type Row,
  type Settings,
} from "../../adjust-pages.ts";

/** Whether a row has anything to copy. A submodule that is not initialised is an empty folder. */
export function isCheckedOut(row: Row, settings: Settings): boolean {
  const root = rootOf(row, settings);
  if (!isPresent(root)) return false;
  const { isFile, size } = Deno.statSync(root);
  return isFile ? size > 0 : [...Deno.readDirSync(root)].some(({ name }) => name[0] !== ".");
}

/** Lists the files of every row that has pages and is checked out. Throws if there is none. */
export function listSources(settings: Settings): Copied[] {
  const present = settings.rows.filter((row) => hasPages(row) && isCheckedOut(row, settings));
  if (!present.length) {
    fail(
      "found no module in content-modules/; run this from the site's root, " +
        "and initialise the submodules: git submodule update --init",
    );
  }
  const files = listRows(present, settings);
  checkPages(present, files);
  return files;
}

export interface SourcePage extends Copied {
  text: string;
}

/** Reads each page that `listSources` lists, and warns of each one that cannot be read. */
export function readSources(settings: Settings, program: string): SourcePage[] {
  const files = listSources(settings).filter(({ stat }) => kindOf(stat) === "file");
  return files.filter(({ isPage }) => isPage).flatMap((file) => {
    try {
      return { ...file, text: readPage(file) };
    } catch (error) {
      print([{ ...errorMessage(error, file.origin), level: "WARN" }], program);
      return [];
    }
  });
}
