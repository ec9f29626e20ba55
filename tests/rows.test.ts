// Rows that overlap: which row owns a file, and what is deleted from tmp/.

import { assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { writeFiles } from "../tools/site.ts";
import { assertHas, assertSilent, SEMCONV, SPEC } from "./support/helpers.ts";
import { ADJUSTED, assertPatchesSee, OWN, PAGE, REPO, row, siteWith } from "./support/rows.ts";

for (
  const [from, to, copy = to] of [
    ["more/a.md", "tmp/a.md"],
    ["more/a.md", "tmp/otel/a.md"],
    ["more/a.md", "tmp/otel/index.md"],
    ["more/a.md", "tmp/schemas/a.md"],
    ["more/a.md", "tmp/schemas/index.md"],
    ["more/a.md", "tmp/opamp/a.md"],
    ["more/a.md", "tmp/otel/specification/new/deep/a.md"],
    ["more", "tmp/otel/more", "tmp/otel/more/a.md"],
    ["more", "tmp/otel/specification/more", "tmp/otel/specification/more/a.md"],
    ["more", "tmp/otel/specification", "tmp/otel/specification/a.md"],
  ]
) {
  Deno.test(`a row from ${from} to ${to} adds its page, and takes nothing away`, () => {
    const stale = { "tmp/otel/specification/new/stale.md": "", "tmp/opamp/stale.md": "" };
    const files = { [`${REPO}/more/a.md`]: "---\ntitle: T\n---\n# T\nold\n", ...stale };
    using plain = siteWith("", files);
    plain.adjust("--copy");
    // A row with a shipped row's `to` replaces that row, so the file repeats it.
    const shipped = row("specification", "tmp/otel/specification", {
      readme: "_index.md",
      mount: "/docs/specs/otel",
    });
    const inFile = (to === "tmp/otel/specification" ? shipped : "") + row(from, to);
    using site = siteWith(inFile, files);
    for (const _ of ["first run", "second run"]) {
      assertSilent(site.adjust("--copy"));
      assertEquals(site.copies(), [...plain.copies(), copy].sort());
    }
    writeFiles(site.path, { [copy]: files[`${REPO}/more/a.md`] });
    assertSilent(site.adjust(copy));
    assertEquals(site.read(copy), ADJUSTED);
    assertPatchesSee(site, [`${REPO}/more/a.md`], "--page", REPO);
    assertEquals(
      Object.keys({ ...OWN, ...stale }).filter((name) => plain.copies().includes(name)),
      Object.keys(OWN),
    );
  });
}

Deno.test("a file's row may copy anything, and adjusts only its pages", () => {
  const rows = row("a.md", "tmp/a.md", {}) + row("logo.svg", "tmp/otel/specification/logo.svg", {});
  using site = siteWith(rows, {
    [`${REPO}/a.md`]: PAGE,
    [`${REPO}/logo.svg`]: PAGE,
    [`${SPEC}/README.md`]: "# T\n![a](logo.svg)\n",
  });
  assertSilent(site.adjust("--copy"));
  assertEquals(["tmp/a.md", "tmp/otel/specification/logo.svg"].map(site.read), [PAGE, PAGE]);
  assertHas(site.checkLinks().stdout, "0 dead of 1 link");
});

Deno.test("a second row may take more pages from what the first one copies", () => {
  const guide = "content-modules/community/guides/a.md";
  const more = { name: "community", repo: "community", pages: "guides" };
  using site = siteWith(row("guides", "tmp/community/guides", more), { [guide]: PAGE });
  assertPatchesSee(site, [guide]);
});

Deno.test("a later row that only copies a page does not stop it from being adjusted", () => {
  const rows = row("specification/logs", "tmp/otel/specification/logs", {});
  using site = siteWith(rows, { [`${SPEC}/logs/a.md`]: PAGE });
  assertSilent(site.adjust("--copy"));
  assertEquals(site.read("tmp/otel/specification/logs/a.md"), ADJUSTED);
});

Deno.test("of two rows that adjust a page, the inner one decides on corrections", () => {
  const page = "# T\n[a](#t)\n";
  const more = { pages: ".", corrections: true };
  const rows = row("specification/logs", "tmp/otel/specification/logs", more);
  using site = siteWith(rows, { [`${SPEC}/logs/a.md`]: page, [`${SPEC}/a.md`]: page });
  assertSilent(site.adjust("--copy"));
  assertHas(site.read("tmp/otel/specification/logs/a.md"), "[a](#top)");
  assertHas(site.read("tmp/otel/specification/a.md"), "[a](#t)");
});

Deno.test("in place, a copy named _index.md may come from a source of that name", () => {
  const source = "---\ntitle: T\n---\n# T\nold\n";
  const copy = "tmp/otel/specification/logs/_index.md";
  using site = siteWith("", { [`${SPEC}/logs/_index.md`]: source, [copy]: source });
  assertSilent(site.adjust(copy));
  assertEquals(site.read(copy), ADJUSTED);
});

Deno.test("a page that one module puts among another's stays its own", () => {
  using site = siteWith(row("a.md", "tmp/semconv/docs/db/a.md"), {
    [`${REPO}/a.md`]: PAGE,
    "p.yml": "- { id: b, module: semconv, from: old, to: other }\n",
  });
  assertHas(site.adjust("--copy").stdout, "'b' is probably obsolete");
  assertPatchesSee(site, [`${REPO}/a.md`]);
});

Deno.test("a folder that one module copies into another's takes none of that module's pages", () => {
  const copies = ["tmp/semconv/docs/db/a.md", "tmp/semconv/docs/db/b.md"];
  using site = siteWith(row("more", "tmp/semconv/docs/db"), {
    [`${REPO}/more/a.md`]: PAGE,
    [`${SEMCONV}/db/b.md`]: PAGE,
    "p.yml": "- { id: b, module: semconv, from: old, to: new }\n",
  });
  for (const args of [["--copy"], copies]) {
    assertHas(site.adjust(...args).stdout, "applying patch 'b'");
    assertEquals(copies.map(site.read), [ADJUSTED, ADJUSTED.replace("old", "new")]);
    writeFiles(site.path, Object.fromEntries(copies.map((copy) => [copy, PAGE])));
  }
  assertHas(site.patch("prune").stdout, "Kept 'b': it still matches 1 line");
});

Deno.test("two modules may not copy one file to one path", () => {
  const rows = row("specification/logs", "tmp/otel/specification/logs", {
    name: "logs",
    pages: ".",
  });
  using site = siteWith(rows, {
    [`${SPEC}/logs/a.md`]: PAGE,
    "p.yml": "- { id: b, module: spec, from: old, to: new }\n",
  });
  for (const { code, stderr } of [site.adjust("--copy"), site.patch("prune")]) {
    assertEquals(code, 1);
    assertHas(stderr, "row 1 ('logs')", "both need the path");
  }
});

Deno.test("a replacement with no pages costs no patch", () => {
  const list = "- { id: a, module: spec, from: old, to: new }\n" +
    "- { id: b, module: spec, minVers: 1.0.0, search: old, replace: new }\n";
  const rows = row("specification", "tmp/otel/specification", {}) + row("b.md", "tmp/b.md");
  using site = siteWith(rows, { [`${SPEC}/a.md`]: PAGE, [`${REPO}/b.md`]: "# T\n", "p.yml": list });
  for (const { stdout, stderr } of [site.adjust("--copy"), site.patch("prune")]) {
    assertEquals((stdout + stderr).match(/correct its row/g).length, 2);
    assertNotMatch(stdout + stderr, /remove|obsolete/i);
  }
  assertEquals(site.read("p.yml"), list);
});

Deno.test("a patch stays while one row of its module is not checked out", () => {
  for (const more of [{ pages: "." }, { mount: "/docs/specs/more" }]) {
    using site = siteWith(row("more", "tmp/more", more), {
      "p.yml": "- { id: a, module: spec, from: old, to: new }\n",
    });
    assertHas(site.patch("prune").stdout, "Kept 'a'", `${REPO}/more gave none`);
  }
});

Deno.test("in place, no patch is called obsolete while a row's page is yet to be copied", () => {
  using site = siteWith(row("a.md", "tmp/a.md"), {
    [`${REPO}/a.md`]: PAGE,
    "tmp/otel/specification/_index.md": "# T\n",
    "p.yml": "- { id: a, module: spec, minVers: 1.0.0, from: old, to: new }\n",
  });
  assertSilent(site.adjust("tmp/otel/specification"));
});

Deno.test("a built-in row whose folder has moved is corrected in the site's file", () => {
  using site = siteWith("");
  Deno.renameSync(join(site.path, SEMCONV), join(site.path, SEMCONV, "../pages"));
  assertHas(site.adjust("--copy").stderr, "replace its row in data/spec-modules.yml");
});

Deno.test("a file does not take the place of a folder of the site's own", () => {
  using site = siteWith(row("a.md", "tmp/schemas", {}), { [`${REPO}/a.md`]: PAGE });
  const { code, stderr } = site.adjust("--copy");
  assertEquals([code, site.read("tmp/schemas/1.0.0")], [1, ""]);
  assertHas(stderr, "tmp/schemas: cannot write it");
});
