// The command line of a task: options in, exit status out.

import { resolve } from "@std/path";

class UsageError extends Error {}

export function wrongUsage(text: string): never {
  throw new UsageError(text);
}

/** `deno task` changes folder. This finds a path from where the user typed it. */
export function typedPath(path: string): string {
  return resolve(Deno.env.get("INIT_CWD") ?? ".", path);
}

/** Each option's values, in order. A flag has an empty one. */
export type Options = Record<string, string[] | undefined>;

/** The options are those that `usage` lists; `--name VALUE` takes a value. */
function parseOptions(usage: string, args: string[]): Options {
  const options: Options = {};
  const known = [...usage.matchAll(/^ {2}(--[\w-]+)( [A-Z]+)?/gm)];
  while (args.length) {
    const [name, inline] = args.shift()!.split(/=(.*)/s);
    const option = known.find((match) => match[1] === name);
    if (!option) wrongUsage(`unknown option '${name}'`);
    const value = option[2] ? inline ?? args.shift() : "";
    if (option[2] && !value) wrongUsage(`${name} needs a value`);
    (options[name.slice(2)] ??= []).push(value);
  }
  return options;
}

/** Exits with what `main` returns, or with 2 if it could not do its job. */
export async function runTask(
  usage: string,
  main: (options: Options) => number | Promise<number>,
): Promise<never> {
  if (Deno.args.includes("--help")) {
    console.log(usage);
    Deno.exit(0);
  }
  try {
    Deno.exit(await main(parseOptions(usage, [...Deno.args])));
  } catch (error) {
    console.error(`ERROR: ${error instanceof Error ? error.message : error}`);
    if (error instanceof UsageError) console.error(`\n${usage}`);
    Deno.exit(2);
  }
}
