// On generated sites, our model and the real Hugo publish the same files at the same URLs.

import { assert } from "@std/assert";
import { testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import { checkPublication } from "./support/publication-property.ts";

const SEEDS = Number(Deno.env.get("ADJUST_PAGES_SEEDS") ?? 8);
/** How many cases of each kind the average seed must have, for the test to mean something. */
const AT_LEAST = { compared: 50, lost: 10, clashes: 5, warned: 1 };

testUnless(
  NO_CURRENT_HUGO,
  "Hugo publishes what the model says, and no loss is silent",
  async () => {
    const counts = [];
    for (let seed = 0; seed < SEEDS; seed++) counts.push(await checkPublication(seed));
    for (const [kind, least] of Object.entries(AT_LEAST)) {
      const total = counts.reduce((sum, count) => sum + count[kind], 0);
      assert(total >= SEEDS * least, `only ${total} cases were ${kind}`);
    }
  },
);
