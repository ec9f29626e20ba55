// The link check on real releases, against a Hugo build of the real site.

import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { DENO_RUN, mustRun, ROOT, writeFiles } from "../tools/site.ts";
import { testEachLinkArchive } from "./support/corpus.ts";
import { checkerOf, findingsOf, MENDED } from "./support/links.ts";

const distinct = (links) =>
  [...new Set(links.map((link) => `${link.page} ${link.destination}`))].sort();
const places = (links) => links.map(({ path, line, kind }) => `${path}:${line} ${kind}`).sort();
const isDead = ({ kind }) => kind === "dead";

testEachLinkArchive("the findings and ids are those of the real site", async (site, read) => {
  const findings = findingsOf(site);
  assertEquals(distinct(findings.filter(isDead)), distinct(read("dead.json")));
  assertEquals(places(findings.filter((found) => !isDead(found))), places(read("broken.json")));
  const unmended = findings.filter(({ why }) => !why.includes(MENDED));
  assertEquals(distinct(findingsOf(site, "--corrections")), distinct(unmended));
  assert(unmended.every(({ why, kind }) => why.includes("no such anchor") || kind === "malformed"));

  const checker = await checkerOf(site);
  const ours = checker.pages.map((page) => [page.file.copy, [...checker.page(page).ids].sort()]);
  const theirs = Object.entries(read("ids.json")).map((
    [page, ids],
  ) => [page, [...new Set(ids)].sort()]);
  assertEquals(Object.fromEntries(ours), Object.fromEntries(theirs));
});

/** FROM and TO for a finding, as docs/links.md describes them. */
function patchFor({ kind, destination, why }) {
  if (kind === "misdirected") {
    const [, typed, meant] = /typed as (\S+), it should lead to ([^\s;]+)/.exec(why);
    return [`(${typed})`, `(${meant})`];
  }
  const isUnclosed = why.includes("no closing parenthesis");
  return [
    destination,
    isUnclosed ? destination.replace(/\.$/, ").") : destination.replace(/\][^(]+/, "]"),
  ];
}

testEachLinkArchive("patch.ts add clears each finding that is not dead", (site) => {
  writeFiles(site, { "p.yml": "" });
  const before = findingsOf(site);
  for (const finding of before.filter((found) => !isDead(found))) {
    const args = ["add", ...patchFor(finding), "--page", finding.path, "--patches", "p.yml"];
    mustRun([...DENO_RUN, join(ROOT, "extras/patch.ts"), ...args], site);
  }
  assert(!before.every(isDead));
  assertEquals(findingsOf(site, "--patches", "p.yml"), before.filter(isDead));
});
