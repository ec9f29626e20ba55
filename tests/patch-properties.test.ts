// On generated sites, no command gives up a needed patch, and each gives up a fixed one.

import { assert, assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { copyFolder } from "../tools/site.ts";
import { missingTool, testUnless } from "./support/helpers.ts";
import { patchedSite } from "./support/patched-sites.ts";

const SEEDS = Number(Deno.env.get("ADJUST_PAGES_SEEDS") ?? 40);

/** Copies the sources to tmp/ without adjusting them, as the site's own cp-pages.sh does. */
function copyByHand(site, modules) {
  const rows = modules.flatMap(({ repo, rows }) => rows.map(([from, to]) => [repo, from, to]));
  rows.push(
    ["opentelemetry-specification", "specification", "tmp/otel/specification"],
    ["opentelemetry-proto", "docs", "tmp/otlp/docs"],
    ["opamp-spec", "specification.md", "tmp/opamp/index.md"],
    ["community", "roadmap.md", "tmp/community/roadmap.md"],
  );
  for (const [repo, from, to] of rows) {
    const origin = join(site.path, "content-modules", repo, from);
    if (existsSync(origin)) copyFolder(origin, join(site.path, to));
  }
  const spec = join(site.path, "tmp/otel/specification");
  Deno.renameSync(join(spec, "README.md"), join(spec, "_index.md"));
}

/** The ids of the patches that a build says to remove. */
function advised({ stdout, stderr }) {
  const lines = (stdout + stderr).split("\n").filter((line) => /remove the patch/.test(line));
  return lines.map((line) => line.split("'")[1]);
}

testUnless(missingTool("git"), "a patch is given up if and only if that is proven right", () => {
  const seen = { needed: 0, gone: 0 };
  for (let seed = 0; seed < SEEDS; seed++) {
    const { site, patches, rows } = patchedSite(seed);
    using _cleanUp = site;
    copyByHand(site, rows);
    const inPlace = advised(site.adjust("--patches", "p.ts", "tmp"));
    const built = site.adjust("--patches", "p.ts", "--copy");
    const { stdout } = site.patch("prune", "--patches", "p.ts");
    // Within its range, prune leaves a patch that matches nothing for the user to remove.
    const pruned = stdout.match(/(?<=^Removed ')[^']+|(?<=^Kept ')[^']+(?=.*remove it by)/gm) ?? [];
    // A copying build stops at a row that is not checked out, and then says nothing of patches.
    const copied = built.stderr.includes("missing or empty") ? pruned : advised(built);

    for (const { id, story, isNeeded, mustGo } of patches) {
      const said = [copied, inPlace, pruned].map((ids) => ids.includes(id));
      if (isNeeded) assertEquals(said, [false, false, false], `given up: ${story}`);
      if (mustGo) assertEquals(said, [true, true, true], `kept: ${story}`);
      assertEquals(new Set(said).size, 1, `the commands disagree, ${said}: ${story}`);
      if (isNeeded || mustGo) assertEquals(site.read("p.ts").includes(`"${id}",`), isNeeded, story);
      seen.needed += Number(isNeeded);
      seen.gone += Number(mustGo);
    }
  }
  assert(seen.needed > SEEDS * 2 && seen.gone > SEEDS, JSON.stringify(seen));
});
