// A long run of the property tests.

import { wrongUsage } from "../adjust-pages.ts";
import { runTask } from "./task.ts";

const USAGE = `Usage: deno task fuzz [options]

Checks generated pages, patches and mounts on one seed after another, and stops at the first
failure. Each of the three gets a third of the time, and at least one seed.

  --seconds N  How long to run. Default: 180
  --seed N     The first seed. Default: a random one`;

interface Suite {
  name: string;
  /** Throws if a property fails for this seed. */
  check(seed: number): unknown;
  /** The reason why the suite cannot run here, if there is one. */
  skip?: string;
}

/**
 * Imports a helper of the tests. The tests have no types, so `deno check` must not read them. It
 * does not follow an import whose URL is computed.
 */
function support(name: string) {
  return import(new URL(`../tests/support/${name}.ts`, import.meta.url).href);
}

async function loadSuites(): Promise<Suite[]> {
  const { check, PROPERTIES } = await support("properties");
  const { checkPatches } = await support("patch-property");
  const { checkPublication } = await support("publication-property");
  const { missingTool } = await support("helpers");
  const { NO_CURRENT_HUGO } = await support("hugo");
  const checkPages = (seed: number) => Object.keys(PROPERTIES).forEach((name) => check(name, seed));
  return [
    { name: "pages", check: checkPages },
    { name: "patches", check: checkPatches, skip: missingTool("git") },
    { name: "mounts", check: checkPublication, skip: NO_CURRENT_HUGO },
  ];
}

/** Checks one seed after another, from `first`. Returns false at the first failure. */
async function runSuite({ name, check }: Suite, first: number, seconds: number): Promise<boolean> {
  const end = Date.now() + seconds * 1000;
  let seed = first;
  try {
    do {
      await check(seed);
      seed++;
    } while (Date.now() < end);
  } catch (error) {
    console.error(`${name}: seed ${seed} fails: ${(error as Error).message}`);
    return false;
  }
  console.log(`${name}: every property holds for ${seed - first} seeds from ${first}.`);
  return true;
}

await runTask("fuzz", USAGE, async (options) => {
  const seconds = Number(options.seconds?.at(-1) ?? 180);
  const first = Number(options.seed?.at(-1) ?? Math.floor(Math.random() * 2 ** 30));
  if (!(seconds > 0) || !Number.isInteger(first)) wrongUsage("--seconds and --seed take numbers");
  const suites = await loadSuites();
  for (const suite of suites) {
    if (suite.skip) console.log(`${suite.name}: skipped, since ${suite.skip}.`);
    else if (!await runSuite(suite, first, seconds / suites.length)) return 1;
  }
  return 0;
});
