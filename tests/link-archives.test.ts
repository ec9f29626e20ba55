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

/** The archives describe Perl's pages. Perl leaves this dead link, its line's second, on GitHub. */
const SECOND_ON_LINE =
  "tmp/semconv/docs/exceptions/exceptions-logs.md /docs/specs/otel/logs/api.md#emit-an-event";
const withoutSecond = (links) => links.filter((link) => link !== SECOND_ON_LINE);

testEachLinkArchive("the findings and ids are those of the real site", async (site, read) => {
  const findings = findingsOf(site);
  assertEquals(withoutSecond(distinct(findings.filter(isDead))), distinct(read("dead.json")));
  // Each misdirected link in the archives is a root link that Perl cuts short.
  const malformed = read("broken.json").filter(({ kind }) => kind !== "misdirected");
  assertEquals(places(findings.filter((found) => !isDead(found))), places(malformed));
  const unmended = findings.filter(({ why }) => !why.includes(MENDED));
  assertEquals(distinct(findingsOf(site, "--corrections")), withoutSecond(distinct(unmended)));
  assert(unmended.every(({ why, kind }) => why.includes("no such anchor") || kind === "malformed"));

  const checker = await checkerOf(site);
  const ours = checker.pages.map((page) => [page.file.copy, [...checker.page(page).ids].sort()]);
  const theirs = Object.entries(read("ids.json")).map((
    [page, ids],
  ) => [page, [...new Set(ids)].sort()]);
  assertEquals(Object.fromEntries(ours), Object.fromEntries(theirs));
});

/** FROM and TO for a finding, as docs/links.md describes them. */
function patchFor({ destination, why }) {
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
