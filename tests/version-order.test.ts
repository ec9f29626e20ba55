// Version order, as the states of patches show it.

import { assertEquals } from "@std/assert";
import { compare, parse } from "@std/semver";
import { join } from "@std/path";
import { loadSettings } from "../adjust-pages.ts";
import { writeFiles } from "../tools/site.ts";
import { random } from "./support/generate.ts";
import { makeSite } from "./support/helpers.ts";

/** The state at `pin` of a patch for each `[minVers, maxVers]`. */
async function states(site, pin, ranges) {
  const list = ranges.map(([minVers, maxVers], id) => (
    { id: `p${id}`, module: "spec", minVers, maxVers, search: "a", replace: "b" }
  ));
  writeFiles(site.path, { ".gitmodules": `spec-pin = v${pin}`, "p.yml": JSON.stringify(list) });
  const { patches } = await loadSettings({ site: site.path, patches: join(site.path, "p.yml") });
  return patches.map(({ state }) => state);
}

Deno.test("with no maxVers, a patch lasts until the next patch release", async () => {
  const pins = ["1.41.9", "1.42.0-dev", "1.42.0", "1.42.0-9-gabc", "1.42.0-55-gabc", "1.42.1"];
  using site = makeSite();
  for (const [i, pin] of pins.entries()) {
    const starts = pins.slice(1, -1);
    assertEquals(
      await states(site, pin, starts.map((minVers) => [minVers])),
      starts.map((_, start) => pin === "1.42.1" ? "obsolete" : i > start ? "active" : "pending"),
    );
  }
});

Deno.test("versions sort as semver sorts their tags, then by count of commits", async () => {
  using site = makeSite();
  const order = (a, b) => compare(parse(a.tag), parse(b.tag)) || a.commits - b.commits;
  const seen = new Set();
  for (let seed = 0; seed < 150; seed++) {
    const { pick } = random(seed);
    const version = () => {
      const pre = pick([
        "",
        "",
        "",
        "-dev",
        "-rc.2",
        "-rc.10",
        "-rc",
        "-rc1",
        "-alpha.beta",
        "-RC.1",
      ]);
      const tag = `${pick([1, 1, 1, 10])}.${pick([9, 10, 100])}.${pick([0, 0, 2, 11])}${pre}`;
      const commits = pick([0, 0, 9, 55, 100]);
      return { tag, commits, text: commits ? `${tag}-${commits}-g${pick(["0ab", "f12"])}` : tag };
    };
    const pin = version();
    const ranges = Array.from({ length: 40 }, () => [version(), version()].sort(order))
      .filter(([min, max]) => order(min, max));
    const expected = ranges.map(([min, max]) =>
      order(pin, min) < 0 ? "pending" : order(pin, max) < 0 ? "active" : "obsolete"
    );
    const typed = ranges.map((range) => range.map(({ text }) => text));
    assertEquals([seed, await states(site, pin.text, typed)], [seed, expected]);
    for (const state of expected) seen.add(state);
  }
  assertEquals(seen.size, 3);
});

Deno.test("a version that strict semver refuses still has its place", async () => {
  using site = makeSite();
  const ranges = [["1.02.0"], ["1.2.0-rc.01"], ["1.2.0-rc."], ["01.3.0"]];
  assertEquals(await states(site, "1.2.0", ranges), ["active", "active", "active", "pending"]);
});
