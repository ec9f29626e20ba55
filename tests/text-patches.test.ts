// Text patches at work: what they match, where they run, and what they report.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { adjustPage, loadSettings } from "../adjust-pages.ts";
import { copyModules } from "../tools/site.ts";
import {
  assertHas,
  assertSilent,
  makeFullSite,
  makeSite,
  PAGE,
  SEMCONV,
  SPEC,
} from "./support/helpers.ts";

const list = (...entries) =>
  JSON.stringify(entries.map((fields, i) => {
    return { id: `t${i + 1}`, module: "spec", from: "old", to: "new", ...fields };
  }));

const URL = "https://example.org/a";

for (
  const [from, to, before, after = before] of [
    ["old", "new", "old, (old) -old old.", "new, (new) -new new."],
    ["old", "new", "bold older old_ _old old-timer 1old old2 éold oldé"],
    ["old", "new", "𝒜old old𝒜 🙂old🙂", "𝒜old old𝒜 🙂new🙂"],
    ["a a", "b", "ca a a", "ca b"],
    ["/a.md#b", "/a.md", "x/a.md#b) /a.md#b-c /a.md#bc", "x/a.md) /a.md#b-c /a.md#bc"],
    ["../docs/", "./", "x../docs/a", "x./a"],
    ["a.md", "b.md", "a.md/c a.md.d aXmd", "b.md/c b.md.d aXmd"],
    [URL, "U", `${URL}#b ${URL}?c (${URL}) ${URL}. ${URL}.`, "U#b U?c (U) U. U."],
    [URL, "U", `${URL}/b ${URL}/ ${URL}.html ${URL}-b ${URL}b x${URL}`],
    [`${URL}/`, "U/", `${URL}/b`, "U/b"],
    [URL, `${URL}?ok`, `${URL}?ok ${URL}`, `${URL}?ok ${URL}?ok`],
    ["API", "Log API", "Log API and API", "Log API and Log API"],
    ["(a|b)*", "$& $1 $$", "a (a|b)*", "a $& $1 $$"],
    [" very", "", "a very b", "a b"],
  ]
) {
  Deno.test(`'${from}' to '${to}' in '${before}'`, async () => {
    using site = makeSite({ "p.yml": list({ from, to }) });
    const settings = await loadSettings({ site: site.path, patches: join(site.path, "p.yml") });
    assertEquals(adjustPage(PAGE, `# T\n${before}`, settings).text, `---\ntitle: T\n---\n${after}`);
  });
}

Deno.test("it runs on the source: front matter, title and body, before every rule", () => {
  using site = makeFullSite({
    [`${SEMCONV}/db/a.md`]:
      "<!--- Hugo\r\nalias: /docs/old\r\n--->\r\n# At /docs/old\r\n[a](/docs/old)\r\n",
    "p.ts": `export const patches = [
      { id: "code", module: "semconv", minVers: "1.43.0", apply: (line) => line.replace("new", "newer") },
      { id: "text", module: "semconv", from: "/docs/old", to: "/docs/new", notes: "Why." }];`,
  });
  const { stdout, stderr } = site.adjust("--copy", "--patches", "p.ts", "--verbose");
  assertEquals(
    [site.read("tmp/semconv/docs/db/a.md"), stderr],
    ["---\ntitle: At /docs/new\nalias: /docs/new\n---\n[a](/docs/specs/semconv/newer)\n", ""],
  );
  assertEquals(stdout.match(/(?<='text' changes \S+a\.md:)\d+/g), ["2", "4", "5"]);
  assertHas(stdout, "applying patch 'text' until it is fixed upstream: changed 3 lines in 1 page");
});

Deno.test("file narrows it within its module, which may be community", () => {
  const pages = [
    `${SPEC}/a.md`,
    `${SPEC}/b.md`,
    `${SEMCONV}/a.md`,
    "content-modules/community/roadmap.md",
  ];
  using site = makeFullSite({
    ...Object.fromEntries(pages.map((page) => [page, "# T\nold\n"])),
    "p.yml": list({ file: "/a\\.md$" }, { module: "community" }),
  });
  const { stdout } = site.adjust("--copy", "--patches", "p.yml", "--verbose");
  assertEquals(stdout.match(/(?<=changes )[^:]+/g), [pages[0], pages[3]]);
});

for (
  const [range, text, isApplied, out, err] of [
    [{}, "other", false, /^INFO.*'t1' is probably obsolete.*remove the patch\n$/, /^$/],
    [{ minVers: "1.60.0" }, "old", false, /skipping.*would change 1 line in 1 page/, /^$/],
    [{ minVers: "1.59.0" }, "old", true, /applying.*>= '1.59.0' and < '1.59.1'/, /^$/],
    [{ minVers: "1.59.0" }, "other", false, /^$/, /changed nothing.*patch\.ts find/],
    [{ maxVers: "1.60.0" }, "old", true, /applying.*'1.59.0' < '1.60.0'/, /^$/],
    [{ maxVers: "1.59.0" }, "old", false, /^$/, /still matches 1 line/],
    [{ file: "gone" }, "old", false, /^$/, /matches no page/],
  ]
) {
  Deno.test(`with ${JSON.stringify(range)}, on a page that says '${text}'`, () => {
    using site = makeFullSite({ [`${SPEC}/page.md`]: `# T\n${text}\n`, "p.yml": list(range) });
    const { code, stdout, stderr } = site.adjust("--copy", "--patches", "p.yml");
    assertEquals([code, site.read(PAGE).includes("new")], [0, isApplied]);
    assertMatch(stdout, out);
    assertMatch(stderr, err);
  });
}

Deno.test("it is called obsolete only by a run that adjusted all its pages", () => {
  using site = makeFullSite({ [`${SPEC}/page.md`]: "# T\nother\n", "p.yml": list({}) });
  copyModules(site.path);
  assertSilent(site.adjust("--patches", "p.yml", PAGE));
  copyModules(site.path);
  assertHas(site.adjust("--patches", "p.yml", "tmp/otel").stdout, "probably obsolete");
  const again = site.adjust("--patches", "p.yml", "tmp/otel");
  assertEquals(again.stdout, "");
  assertHas(again.stderr, "copy them afresh");
});

Deno.test("--list-patches shows a patch with no range", () => {
  using site = makeSite({ "p.yml": list({}, { maxVers: "1.0.0" }) });
  const { stdout } = site.adjust("--patches", "p.yml", "--list-patches");
  assertMatch(stdout, /t1 +spec +until fixed +1\.59\.0 +active\nt2 +spec +<1\.0\.0 .*obsolete/);
});

Deno.test("adjustPage does not try a pending patch", async () => {
  using site = makeSite({ "p.yml": list({ minVers: "2.0.0" }) });
  const settings = await loadSettings({ site: site.path, patches: join(site.path, "p.yml") });
  assertEquals(adjustPage(PAGE, "# old\n", settings).changes, []);
});

for (
  const [fields, cause] of [
    [{ search: "a", replace: "b" }, "'search' cannot be mixed with 'from' and 'to'"],
    [{ apply: "a" }, "'apply' cannot be mixed"],
    [{ context: "body" }, "'context' cannot be mixed"],
    [{ to: undefined }, "missing field 'to'"],
    [{ from: undefined }, "missing field 'from'"],
    [{ from: "" }, "missing field 'from'"],
    [{ from: "a\nb" }, "one line"],
    [{ to: "a\rb" }, "one line"],
    [{ to: "old" }, "the same"],
    [{ to: ["a"] }, "make it a string"],
    [{ note: "a" }, "unknown field 'note'"],
    [{ module: "community", minVers: "1.0.0" }, "community has no versions"],
  ]
) {
  Deno.test(`refuses a text patch: ${cause}, ${JSON.stringify(fields)}`, () => {
    using site = makeSite({ [PAGE]: "# old\n", "p.yml": list(fields) });
    const { code, stderr } = site.adjust("--patches", "p.yml", "tmp");
    assertEquals([code, site.read(PAGE)], [1, "# old\n"]);
    assertHas(stderr, "p.yml: patch 't1'", cause);
  });
}
