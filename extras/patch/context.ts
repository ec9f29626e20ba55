// The context that patch.ts passes to each of its commands.

import type { Options, Settings } from "../../adjust-pages.ts";

export interface Context {
  options: Options;
  settings: Settings;
  /** The file that holds the patch list. */
  list: string;
  /**
   * Converts a path relative to extras/ into one relative to the site's root, for use in messages.
   */
  nearby(path: string): string;
}
