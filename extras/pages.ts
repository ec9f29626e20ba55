// Reads the pages of the modules that are checked out, for the commands in this folder.

import { existsSync } from "jsr:@std/fs@1.0.24/exists";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import { type File, type Module, type Page, type Settings, toolkit } from "../adjust-pages.ts";

/** The modules that have pages: one for each name. */
export const MODULES: Module[] = toolkit.MODULES.filter(({ pages }) => pages);

/** A submodule that is not initialised is an empty folder. */
export function isCheckedOut({ name, from }: Module, { checkouts }: Settings): boolean {
  const root = join(checkouts[name], from);
  if (!existsSync(root)) return false;
  return from.endsWith(".md") || [...Deno.readDirSync(root)].some(({ name }) => name[0] !== ".");
}

export interface SourcePage extends File {
  module: Module;
  text: string;
}

/** The pages of those modules that are checked out, and the names of those that lack some. */
export interface Sources {
  pages: SourcePage[];
  incomplete: Set<string>;
}

/** Warns of each page that cannot be read. Throws if no module is there. */
export function readSources(settings: Settings, program: string): Sources {
  const present = MODULES.filter((module) => isCheckedOut(module, settings));
  if (!present.length) {
    toolkit.fail(
      "found no module in content-modules/; run this from the site's root, " +
        "and initialise the submodules: git submodule update --init",
    );
  }
  const absent = MODULES.filter((module) => !present.includes(module));
  const sources: Sources = { pages: [], incomplete: new Set(absent.map(({ name }) => name)) };
  for (const module of present) {
    for (const file of toolkit.listModule(module, settings)) {
      if (!file.isPage || toolkit.kindOf(file.stat) !== "file") continue;
      try {
        sources.pages.push({ ...file, module, text: toolkit.readPage(file) });
      } catch (error) {
        toolkit.print([{ ...toolkit.errorMessage(error, file.source), level: "WARN" }], program);
        sources.incomplete.add(module.name);
      }
    }
  }
  return sources;
}

export function adjust({ path, text }: SourcePage, settings: Settings): Page {
  return toolkit.buildPage(path, text, settings);
}
