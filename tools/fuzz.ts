// A long run of the property tests.

import { wrongUsage } from "../adjust-pages.ts";
import { runTask } from "./task.ts";

const USAGE = `Usage: deno task fuzz [options]

Checks every property on one seed after another, and stops at the first failure.

  --seconds N  How long to run. Default: 180
  --seed N     The first seed. Default: a random one`;

/**
 * The tests have no types, so `deno check` must not read them. It does not follow an import whose
 * URL is computed.
 */
const PROPERTIES_URL = new URL("../tests/support/properties.ts", import.meta.url).href;

await runTask("fuzz", USAGE, async (options) => {
  const { check, PROPERTIES } = await import(PROPERTIES_URL);
  const seconds = Number(options.seconds?.at(-1) ?? 180);
  const first = Number(options.seed?.at(-1) ?? Math.floor(Math.random() * 2 ** 30));
  if (!(seconds > 0) || !Number.isInteger(first)) wrongUsage("--seconds and --seed take numbers");
  let seed = first;
  try {
    for (const end = Date.now() + seconds * 1000; Date.now() < end; seed++) {
      for (const name in PROPERTIES) await check(name, seed);
    }
  } catch (error) {
    console.error((error as Error).message);
    return 1;
  }
  console.log(`Every property holds for ${seed - first} seeds from ${first}.`);
  return 0;
});
