// The context that patch.ts passes to each of its commands.

import type { Options, Settings } from "../../adjust-pages.ts";

export interface Context {
  options: Options;
  settings: Settings;
  /** The file that holds the patch list. */
  list: string;
  /** Turns a path relative to extras/ into one that the user can type in the site's root. */
  nearby(path: string): string;
}
