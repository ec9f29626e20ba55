// What must hold for each site of patched-sites.ts. The oracle is the generator.

import { assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { copyFolder } from "../../tools/site.ts";
import { patchedSite } from "./patched-sites.ts";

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

/** The ids of the patches that a command removes, or calls safe to remove. */
function givenUp({ stdout, stderr }) {
  // "Remove the patch by hand" is no verdict: it is the user's choice if the text did not move.
  const verdict = /remove the patch(?! by hand)|^Removed|remove it by hand if upstream has the fix/;
  const lines = (stdout + stderr).split("\n").filter((line) => verdict.test(line));
  return lines.map((line) => line.split("'")[1]);
}

/** Checks every patch of one seed's site. Returns how many patches of each kind the site had. */
export function checkPatches(seed) {
  const { site, patches, rows } = patchedSite(seed);
  using _cleanUp = site;
  copyByHand(site, rows);
  const inPlace = givenUp(site.adjust("--patches", "p.ts", "tmp"));
  const built = site.adjust("--patches", "p.ts", "--copy");
  const pruned = givenUp(site.patch("prune", "--patches", "p.ts"));
  // A copying build stops at a row that is not checked out, and then says nothing of patches.
  const hasStopped = built.stderr.includes("missing or empty");

  const counts = { needed: 0, unproven: 0, proven: 0 };
  for (const { id, story, range, isNeeded, isProven } of patches) {
    const actual = {
      inPlace: inPlace.includes(id),
      copied: givenUp(built).includes(id),
      pruned: pruned.includes(id),
      removed: !site.read("p.ts").includes(`"${id}",`),
    };
    const expected = {
      inPlace: isProven,
      copied: isProven && !hasStopped,
      pruned: isProven,
      // Within its range, prune leaves a patch that matches nothing for the user to remove.
      removed: isProven && range !== "active",
    };
    assertEquals(actual, expected, story);
    if (isNeeded) counts.needed++;
    else counts[isProven ? "proven" : "unproven"]++;
  }
  return counts;
}
