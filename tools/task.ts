// The command line of a task: options in, exit status out.

import { resolve } from "@std/path";
import { type Options, runCommand, UsageError, wrongUsage } from "../adjust-pages.ts";

/** `deno task` changes folder. This finds a path from where the user typed it. */
export function typedPath(path: string): string {
  return resolve(Deno.env.get("INIT_CWD") ?? ".", path);
}

/** Exits with what `main` returns, or with 2 if it could not do its job. */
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
