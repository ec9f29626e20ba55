import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { readPages, run } from "../tools/site.ts";
import { testEachArchive } from "./support/corpus.ts";
import { assertSilent, COPY } from "./support/helpers.ts";

testEachArchive("with --like-perl, every page is the Perl script's", (site, perl) => {
  assertSilent(run([...COPY, "--like-perl"], site));
  const [ours, theirs] = [readPages(join(site, "tmp")), readPages(perl)];
  assert(Object.keys(theirs).length > 0);
  assertEquals(Object.keys(ours), Object.keys(theirs));
  for (const page in theirs) assertEquals([page, ours[page]], [page, theirs[page]]);
});

testEachArchive(
  "by default, a line differs from Perl's only where Perl damages it",
  (site, perl) => {
    assertSilent(run(COPY, site));
    const [ours, theirs] = [readPages(join(site, "tmp")), readPages(perl)];
    // Perl cuts a root link short, drops the site's host from code, and skips a line's second link.
    const undone = (line) =>
      line.replace("](/docs/specs/otel/)", "](/docs/specs/otel/")
        .replaceAll("https://opentelemetry.io/schemas/", "/schemas/")
        .replace(/(?<=\]\(\/docs.*\]\()https:[^)]*?\/specification\//, "/docs/specs/otel/");
    const mended = Object.keys(theirs).flatMap((page) => {
      const [lines, old] = [ours[page].split("\n"), theirs[page].split("\n")];
      assertEquals(lines.length, old.length, page);
      return lines.flatMap((line, i) => line === old[i] ? [] : [[line, old[i]]]);
    });
    assert(mended.length > 0);
    for (const [line, old] of mended) assertEquals(undone(line), undone(old));
  },
);

testEachArchive("--corrections leaves none of the three faults", (site) => {
  const faults = /\]\(\/docs\/specs\/otel\/\)\w|(?<![\w./([-])\/schemas\/[\d<]|<!-- START doctoc/;
  assertSilent(run([...COPY, "--corrections"], site));
  const pages = readPages(join(site, "tmp"));
  assertEquals(Object.keys(pages).filter((page) => faults.test(pages[page])), []);
});
