// The command line for managing patches: find a text, add a patch, export it, and prune old ones.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  loadSettings,
  type Options,
  print,
  runCommand,
  sitePath,
  wrongUsage,
} from "../adjust-pages.ts";
import { add } from "./patch/add.ts";
import type { Context } from "./patch/context.ts";
import { exportPatch } from "./patch/export.ts";
import { find } from "./patch/find.ts";
import { prune } from "./patch/prune.ts";

const USAGE = `Usage: deno run -A extras/patch.ts find TEXT | add FROM TO | export ID | prune

Run it from the site's root. It reads content-modules/.

  find TEXT       Print each source line that has the text, or gets it when adjusted
  add FROM TO     Add a patch that swaps one plain text for another, until it is fixed
  export ID       Print a text patch as a diff for 'git apply' in the upstream repository
  prune           Remove the patches that are obsolete and no longer match

  --patches FILE  Use this .ts or .yml patch list instead of the site's
  --page PATH     add: only this page or folder, by its source or tmp/ path. May repeat
  --id ID         add: the patch's id. Default: the date and a few words of FROM
  --note TEXT     add: why, and where the upstream fix is
  --help          Print this text

After -- nothing is an option, so a text may start with a dash.
Exit status: 0 done, 1 nothing found or an error, 2 wrong usage.`;

type Command = (context: Context, ...operands: string[]) => void | Promise<void>;

const COMMANDS = new Map<string, [Command, string[]]>([
  ["find", [find, ["TEXT"]]],
  ["add", [add, ["FROM", "TO"]]],
  ["export", [exportPatch, ["ID"]]],
  ["prune", [prune, []]],
]);

/**
 * Converts a path relative to extras/ into one relative to the site's root, for use in messages.
 */
function nearby(path: string): string {
  const short = sitePath(join(import.meta.dirname!, path));
  return short.includes("/") ? short : `./${short}`;
}

async function main(options: Options, [name, ...operands]: string[]): Promise<number> {
  const [command, takes] = COMMANDS.get(name) ??
    wrongUsage(name ? `unknown command '${name}'` : "no command given");
  if (operands.length !== takes.length || operands[0] === "") {
    wrongUsage(
      `${name} takes ${takes.join(" and ") || "no text"}; quote a text with spaces`,
    );
  }
  if (/[\r\n]/.test(operands.join(""))) wrongUsage("a text must be one line");
  const stray = name !== "add" && ["page", "id", "note"].find((option) => options[option]);
  if (stray) wrongUsage(`--${stray} goes with add`);

  const settings = await loadSettings({ patches: options.patches?.at(-1) });
  print(settings.messages, "patch.ts");
  const list = settings.list ?? nearby("../patches.ts");
  await command({ options, settings, list, nearby }, ...operands);
  return 0;
}

if (import.meta.main) await runCommand("patch.ts", USAGE, main);
