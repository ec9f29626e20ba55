import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { readPages, run } from "../tools/site.ts";
import { testEachArchive } from "./support/corpus.ts";
import { assertSilent, COPY } from "./support/helpers.ts";

testEachArchive("every page is the Perl script's, and nothing is printed", (site, perl) => {
  assertSilent(run(COPY, site));
  const [ours, theirs] = [readPages(join(site, "tmp")), readPages(perl)];
  assert(Object.keys(theirs).length > 0);
  assertEquals(Object.keys(ours), Object.keys(theirs));
  for (const page in theirs) assertEquals([page, ours[page]], [page, theirs[page]]);
});

testEachArchive("--corrections leaves none of the three faults", (site) => {
  const faults = /\]\(\/docs\/specs\/otel\/\)\w|(?<![\w./([-])\/schemas\/[\d<]|<!-- START doctoc/;
  assertSilent(run([...COPY, "--corrections"], site));
  const pages = readPages(join(site, "tmp"));
  assertEquals(Object.keys(pages).filter((page) => faults.test(pages[page])), []);
});
