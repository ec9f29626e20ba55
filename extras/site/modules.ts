// Reads the modules that are checked out.

import { existsSync } from "jsr:@std/fs@1.0.24/exists";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  buildPage,
  type Copied,
  errorMessage,
  fail,
  isReadable,
  kindOf,
  listModule,
  listModules,
  type Module,
  MODULES,
  type Page,
  print,
  readPage,
  type Settings,
} from "../../adjust-pages.ts";

/** The rows that have pages. */
export const PAGE_MODULES: Module[] = MODULES.filter(({ pages }) => pages);

/** A submodule that is not initialised is an empty folder. */
export function isCheckedOut({ name, from }: Module, { checkouts }: Settings): boolean {
  const root = join(checkouts[name], from);
  if (!existsSync(root)) return false;
  return Deno.statSync(root).isFile ||
    [...Deno.readDirSync(root)].some(({ name }) => name[0] !== ".");
}

/** The files of every module. One that cannot be read is simply not known. */
export function readableFiles(settings: Settings): Copied[] {
  return MODULES.flatMap((module) => {
    try {
      const root = join(settings.checkouts[module.name], module.from);
      return isReadable(root) ? listModule(module, settings) : [];
    } catch {
      return [];
    }
  });
}

export interface SourcePage extends Copied {
  text: string;
}

/** The pages of those rows that are checked out, and the names of the modules that lack some. */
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
  for (const file of listModules(present, settings)) {
    if (!file.isPage || kindOf(file.stat) !== "file") continue;
    try {
      sources.pages.push({ ...file, text: readPage(file) });
    } catch (error) {
      print([{ ...errorMessage(error, file.origin), level: "WARN" }], program);
      sources.incomplete.add(file.module.name);
    }
  }
  return sources;
}

export function adjust({ copy, text }: SourcePage, settings: Settings): Page {
  return buildPage(copy, text, settings);
}
