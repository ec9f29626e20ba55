// On generated sites, the build and prune give every patch the verdict that the generator knows.

import { assert } from "@std/assert";
import { missingTool, testUnless } from "./support/helpers.ts";
import { checkPatches } from "./support/patch-property.ts";

const SEEDS = Number(Deno.env.get("ADJUST_PAGES_SEEDS") ?? 40);
/** How many patches of each kind the average seed must have, for the test to mean something. */
const AT_LEAST = { needed: 4, unproven: 1, proven: 1 };

testUnless(missingTool("git"), "a patch is given up if and only if that is proven right", () => {
  const counts = Array.from({ length: SEEDS }, (_, seed) => checkPatches(seed));
  for (const [kind, least] of Object.entries(AT_LEAST)) {
    const total = counts.reduce((sum, count) => sum + count[kind], 0);
    assert(total >= SEEDS * least, `only ${total} patches were ${kind}`);
  }
});
