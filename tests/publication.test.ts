// On generated sites, our model and the real Hugo publish the same files at the same URLs, and the
// link check reports just the links that Hugo serves dead.

import { assert } from "@std/assert";
import { join } from "@std/path";
import { ROOT } from "../tools/site.ts";
import { assertHas, testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import { LIMITS } from "./support/link-property.ts";
import { checkPublication } from "./support/publication-property.ts";

const SEEDS = Number(Deno.env.get("ADJUST_PAGES_SEEDS") ?? 12);
/** How many cases of each kind the average seed must have, for the test to mean something. */
const AT_LEAST = {
  compared: 50,
  lost: 10,
  clashes: 5,
  warned: 1,
  dead: 50,
  working: 50,
  inPullRequests: 15,
  deadInOwnPages: 20,
  workingInOwnPages: 15,
};

testUnless(
  NO_CURRENT_HUGO,
  "Hugo publishes what the model says, and no lost page or dead link passes in silence",
  async () => {
    const counts = [];
    for (let seed = 0; seed < SEEDS; seed++) counts.push(await checkPublication(seed));
    for (const [kind, least] of Object.entries(AT_LEAST)) {
      const total = counts.reduce((sum, count) => sum + count[kind], 0);
      assert(total >= SEEDS * least, `only ${total} cases were ${kind}`);
    }
  },
);

Deno.test("the docs list each limit that the generated sites may meet", () => {
  const docs = Deno.readTextFileSync(join(ROOT, "docs/links.md"));
  assertHas(docs.split("\n## Limits\n")[1].replace(/\s+/g, " "), ...Object.keys(LIMITS));
});
