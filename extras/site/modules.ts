// Reads the modules that are checked out.

import { existsSync } from "jsr:@std/fs@1.0.24/exists";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  buildPage,
  errorMessage,
  fail,
  isReadable,
  kindOf,
  listModule,
  type Module,
  MODULES,
  type Page,
  print,
  readPage,
  type Settings,
  type Transfer,
} from "../../adjust-pages.ts";

/** The modules that have pages: one for each name. */
export const PAGE_MODULES: Module[] = MODULES.filter(({ pages }) => pages);

/** A submodule that is not initialised is an empty folder. */
export function isCheckedOut({ name, from }: Module, { checkouts }: Settings): boolean {
  const root = join(checkouts[name], from);
  if (!existsSync(root)) return false;
  return from.endsWith(".md") || [...Deno.readDirSync(root)].some(({ name }) => name[0] !== ".");
}

/** The files of every module. One that cannot be read is simply not known. */
export function readableFiles(settings: Settings): Transfer[] {
  return MODULES.flatMap((module) => {
    try {
      const root = join(settings.checkouts[module.name], module.from);
      return isReadable(root) ? listModule(module, settings) : [];
    } catch {
      return [];
    }
  });
}

export interface SourcePage extends Transfer {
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
  const present = PAGE_MODULES.filter((module) => isCheckedOut(module, settings));
  if (!present.length) {
    fail(
      "found no module in content-modules/; run this from the site's root, " +
        "and initialise the submodules: git submodule update --init",
    );
  }
  const absent = PAGE_MODULES.filter((module) => !present.includes(module));
  const sources: Sources = { pages: [], incomplete: new Set(absent.map(({ name }) => name)) };
  for (const module of present) {
    for (const file of listModule(module, settings)) {
      if (!file.isPage || kindOf(file.stat) !== "file") continue;
      try {
        sources.pages.push({ ...file, module, text: readPage(file) });
      } catch (error) {
        print([{ ...errorMessage(error, file.origin), level: "WARN" }], program);
        sources.incomplete.add(module.name);
      }
    }
  }
  return sources;
}

export function adjust({ copy, text }: SourcePage, settings: Settings): Page {
  return buildPage(copy, text, settings);
}
