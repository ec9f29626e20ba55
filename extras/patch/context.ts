// What each command of patch.ts gets.

import type { Options, Settings } from "../../adjust-pages.ts";

export interface Context {
  options: Options;
  settings: Settings;
  /** The file that holds the patch list. */
  list: string;
  /** A file by its path from extras/, as the user would type it. */
  nearby(path: string): string;
}
