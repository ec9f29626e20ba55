// Shared command-line handling for the scripts that `deno task` runs.

import { resolve } from "@std/path";
import { type Options, runCommand, UsageError, wrongUsage } from "../adjust-pages.ts";

/**
 * Resolves a path against the folder in which the user typed `deno task`. That is not the current
 * folder, because Deno runs a task in the project's root.
 */
export function typedPath(path: string): string {
  return resolve(Deno.env.get("INIT_CWD") ?? ".", path);
}

/** Runs a task and exits with the status that `main` returns, or with 2 if it throws. */
export function runTask(
  name: string,
  usage: string,
  main: (options: Options) => number | Promise<number>,
): Promise<never> {
  return runCommand(name, `${usage}\n\n  --help  Print this text`, async (options, operands) => {
    if (operands.length) wrongUsage(`unknown option '${operands[0]}'`);
    try {
      return await main(options);
    } catch (error) {
      if (error instanceof UsageError) throw error;
      console.error(`ERROR: ${name}: ${error instanceof Error ? error.message : error}`);
      return 2;
    }
  });
}
