// Reads the source pages from content-modules/, for the commands of patch.ts.

import {
  checkPages,
  type Copied,
  errorMessage,
  fail,
  hasPages,
  isCheckedOut,
  kindOf,
  listRows,
  print,
  readPage,
  type Settings,
} from "../../adjust-pages.ts";

/** Lists the pages of every module that is checked out. Throws if no module is. */
export function listPages(settings: Settings): Copied[] {
  const present = settings.rows.filter((row) => hasPages(row) && isCheckedOut(row, settings));
  if (!present.length) {
    fail(
      "found no module in content-modules/; run this from the site's root, " +
        "and initialise the submodules: git submodule update --init",
    );
  }
  const files = listRows(present, settings);
  checkPages(present, files);
  return files.filter(({ isPage }) => isPage);
}

export interface SourcePage extends Copied {
  text: string;
}

/** Reads the pages that `listPages` gives, and warns of each one that cannot be read. */
export function readSources(settings: Settings, program: string): SourcePage[] {
  return listPages(settings).filter(({ stat }) => kindOf(stat) === "file").flatMap((file) => {
    try {
      return { ...file, text: readPage(file) };
    } catch (error) {
      print([{ ...errorMessage(error, file.origin), level: "WARN" }], program);
      return [];
    }
  });
}
