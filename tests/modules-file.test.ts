// data/spec-modules.yml: the recipes of docs/modules.md, and mistakes in the file.

import { assert, assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { parse } from "@std/yaml/parse";
import { adjustPage, loadSettings } from "../adjust-pages.ts";
import { DENO_RUN, mustRun, NO_PATCHES, run, writeFiles } from "../tools/site.ts";
import {
  assertHas,
  assertSilent,
  encode,
  installScript,
  OTLP,
  SEMCONV,
  SPEC,
  testUnless,
} from "./support/helpers.ts";
import { buildWithHugo, NO_HUGO } from "./support/hugo.ts";
import {
  ADJUSTED,
  assertPatchesSee,
  FILE,
  GENAI,
  OWN,
  PAGE,
  recipe,
  REPO,
  row,
  siteWith,
} from "./support/rows.ts";

const [GENAI_ROW, GENAI_VERSION, GENAI_MOUNT] = recipe("Add a specification");
const [MATRIX_ROW, MATRIX_MOUNT] = recipe("Add one file or folder");
const MATRIX = `${REPO}/spec-compliance-matrix.md`;
const FILES = {
  ".gitmodules": "\tsemconv-genai-pin = v0.1.0\n",
  "data/spec-versions.yml": GENAI_VERSION,
  [`${GENAI}/docs/README.md`]: `${PAGE}[a](/docs/agents/spans.md#part) [b](/model/a.yaml)\n`,
  [`${GENAI}/docs/agents/spans.md`]: "# Spans\n## Part\n[a](../README.md#t)\n",
  [`${GENAI}/model/a.yaml`]: "",
  [MATRIX]: "# Matrix\n[a](specification/a.md)\n",
  [`${SPEC}/a.md`]: "# A\n<!-- START doctoc -->\n<!-- END doctoc -->\n",
};

Deno.test("the recipes publish a module and a file, and correct no other page", () => {
  using site = siteWith(GENAI_ROW + MATRIX_ROW, FILES);
  assertSilent(site.adjust("--copy", "--strict"));
  assertHas(
    site.read("tmp/semconv-genai/docs/_index.md"),
    "---\ntitle: T\n",
    "(/docs/specs/semconv-genai/agents/spans.md#part)",
    "semantic-conventions-genai/blob/v0.1.0/model/a.yaml",
  );
  assertHas(site.read("tmp/otel/spec-compliance-matrix.md"), "(/docs/specs/otel/a.md)");
  assertHas(site.read("tmp/otel/specification/a.md"), "doctoc");
  assertHas(site.checkLinks("--strict").stdout, "0 dead of 4 links in 9 pages");
  writeFiles(site.path, { [MATRIX]: "# Matrix\n[a](specification/gone.md)\n" });
  assertHas(site.checkLinks().stdout, `${MATRIX}:2: `, "1 dead");
  assertPatchesSee(site, [`${GENAI}/docs/README.md`]);
});

testUnless(NO_HUGO, "Hugo serves the recipes' pages where their rows say", () => {
  using site = siteWith(GENAI_ROW + MATRIX_ROW, FILES);
  assertSilent(site.adjust("--copy"));
  const pages = buildWithHugo(site.path, parse(GENAI_MOUNT + MATRIX_MOUNT));
  const urls = ["semconv-genai/", "semconv-genai/agents/spans/", "otel/spec-compliance-matrix/"];
  assertEquals(urls.map((url) => pages[`/docs/specs/${url}`].title), ["T", "Spans", "Matrix"]);
});

Deno.test("in place and as a module, a row's pages come out as when copied", async () => {
  using site = siteWith(GENAI_ROW + MATRIX_ROW, FILES);
  site.adjust("--copy");
  const settings = await loadSettings({ site: site.path, patches: NO_PATCHES });
  for (
    const [copy, origin] of [
      ["tmp/semconv-genai/docs/_index.md", `${GENAI}/docs/README.md`],
      ["tmp/otel/spec-compliance-matrix.md", MATRIX],
      ["tmp/otel/specification/a.md", `${SPEC}/a.md`],
    ]
  ) {
    const copied = site.read(copy);
    writeFiles(site.path, { [copy]: FILES[origin] });
    assertSilent(site.adjust(copy));
    assertEquals(site.read(copy), copied);
    assertEquals(adjustPage(copy, FILES[origin], settings).text, copied);
  }
});

Deno.test("the recipe for removing a row leaves no page, and names what is left over", () => {
  using site = siteWith(GENAI_ROW, FILES);
  site.patch("add", "old", "new", "--id", "a");
  site.adjust("--copy");
  writeFiles(site.path, { [FILE]: "" });
  mustRun(["sh", "-c", recipe("Rename or remove a row", "sh")[0]], site.path);
  assertHas(site.adjust("--copy").stderr, "unknown module 'semconv-genai'");
  assertEquals(site.patch("prune").code, 1);
  writeFiles(site.path, { "p.yml": "" });
  assertHas(site.adjust("--copy").stderr, "ignoring 'semconv-genai'", `missing row to ${FILE}`);
  assertEquals(site.copies().filter((copy) => copy.includes("genai")), []);
});

Deno.test("a renamed row takes its pages and patches along", () => {
  using site = siteWith(GENAI_ROW, FILES);
  site.patch("add", "old", "new", "--id", "a");
  site.adjust("--copy");
  for (const name of [FILE, "p.yml", ".gitmodules", "data/spec-versions.yml"]) {
    writeFiles(site.path, { [name]: site.read(name).replaceAll("semconv-genai", "genai") });
  }
  mustRun(["sh", "-c", recipe("Rename or remove a row", "sh")[0]], site.path);
  assertHas(site.adjust("--copy", "--strict").stdout, "applying patch 'a'");
  assertEquals(site.copies().filter((copy) => copy.includes("genai")), [
    "tmp/genai/docs/_index.md",
    "tmp/genai/docs/agents/spans.md",
  ]);
});

Deno.test("a row replaces the shipped row that has its 'to'", () => {
  using site = siteWith(recipe("Change a built-in row")[0], {
    [`${OTLP}/otlp.md`]: "# T\n[a](#gone)\n",
    [`${OTLP}/specification.md`]: "# T\n[a](#unpublished)\n",
  });
  assertSilent(site.adjust("--copy"));
  const findings = JSON.parse(site.checkLinks("--json").stdout);
  assertEquals(findings.map(({ destination }) => destination), ["#gone"]);
});

Deno.test("a row may replace a shipped module's only row with another module's", () => {
  const more = { name: "agents", mount: "/docs/specs/opamp/index.md" };
  using site = siteWith(row("a.md", "tmp/opamp/index.md", more), { [`${REPO}/a.md`]: PAGE });
  Deno.removeSync(join(site.path, "content-modules/opamp-spec"), { recursive: true });
  assertSilent(site.adjust("--copy", "--corrections"));
  assertEquals([site.read("tmp/opamp/index.md"), site.checkLinks().code], [ADJUSTED, 0]);
});

for (const name of ["semconv-genai", "constructor", "community"]) {
  Deno.test(`${name} has versions only if one is declared`, () => {
    const rows = name === "community" ? "" : GENAI_ROW.replace("semconv-genai", name);
    using site = siteWith(rows, {
      ...FILES,
      "data/spec-versions.yml": "",
      "p.yml": `- { id: a, module: ${name}, minVers: 0.1.0, from: a, to: b }`,
    });
    assertHas(site.adjust("--list-patches").stderr, `${name} has no versions`);
    writeFiles(site.path, { "data/spec-versions.yml": `${name}: 0.1.0` });
    assertHas(site.adjust("--list-patches").stdout, "active");
  });
}

Deno.test("a mounted page that 'pages' leaves out is checked as it is published: raw", () => {
  using site = siteWith(`${GENAI_ROW}  pages: _index\n`, {
    ...FILES,
    [`${GENAI}/docs/agents/spans.md`]: "# Spans\n## Part\n[a](#spans) [b](/docs/README.md)\n",
  });
  const findings = JSON.parse(site.checkLinks("--json").stdout);
  assertEquals(findings.map(({ destination }) => destination), ["/docs/README.md"]);
});

Deno.test("links between two modules of one repository stay on the site", () => {
  const more = { name: "guides", mount: "/docs/specs/guides", corrections: true };
  using site = siteWith(row("guides", "tmp/guides", more), {
    [`${REPO}/guides/a.md`]: "# T\n[a](../specification/README.md) [b](../LICENSE)\n",
    [`${REPO}/LICENSE`]: "",
  });
  site.adjust("--copy");
  assertHas(site.read("tmp/guides/a.md"), "(/docs/specs/otel/_index.md)", "blob/main/LICENSE");
  assertHas(site.checkLinks().stdout, "0 dead of 2 links");
});

for (
  const [form, content, hasRow = true] of [
    ["empty", "", false],
    ["only a comment", "# None yet.\n", false],
    ["[]", "[]\n", false],
    ["CRLF and a byte-order mark", `\ufeff${GENAI_ROW.replaceAll("\n", "\r\n")}`],
    ["UTF-16", encode(GENAI_ROW, "utf-16le")],
  ]
) {
  Deno.test(`the file may be ${form}`, () => {
    using site = siteWith(content, { [`${GENAI}/docs/a.md`]: PAGE });
    assertSilent(site.adjust("--copy"));
    assertEquals(existsSync(join(site.path, "tmp/semconv-genai/docs/a.md")), hasRow);
  });
}

for (
  const [fields, ...says] of [
    [{ page: "a" }, "unknown field 'page'"],
    [{ label: "a" }, "unknown field 'label'"],
    [{ to: undefined }, "missing field 'to'"],
    [{ name: "a b" }, "'name'"],
    [{ repo: "../data" }, "'repo'"],
    [{ repo: "/etc" }, "'repo'"],
    [{ repo: "." }, "'repo'"],
    [{ name: "inner", repo: "community/inner" }, "'repo'", "directly in"],
    [{ mount: { "gone.md": "/a.md" } }, "'mount' names tmp/more/gone.md"],
    [{ repo: "other" }, "'repo'", "another repo"],
    [{ from: "../community" }, "'from'"],
    [{ from: "more/../.." }, "'from'"],
    [{ from: "..\\community" }, "'from'"],
    [{ from: "more/" }, "'from'"],
    [{ from: ["more"] }, "'from'"],
    [{ from: "gone" }, "'from'", "is missing or empty"],
    [{ to: "tmp" }, "'to'"],
    [{ to: "data" }, "'to'"],
    [{ to: "tmp/../data" }, "'to'"],
    [{ to: "tmp/more/" }, "'to'"],
    [{ from: "more/a.md", to: "tmp/otel" }, "'to'", "both need the path tmp/otel;"],
    [{ from: "more/a.md", to: "tmp/semconv/docs/README.md" }, "'to'", "both need the path"],
    [{ mount: "content/docs/more" }, "'mount'"],
    [{ mount: "" }, "'mount'"],
    [{ mount: { "../a.md": "/a.md" } }, "'mount'"],
    [{ from: "more/a.md", to: "tmp/a.md", mount: "/docs/a" }, "'mount'", ".md"],
    [{ readme: "../a.md" }, "'readme'"],
    [{ pages: "(" }, "'pages'", "bad regular expression"],
    [{ exclude: "(" }, "'exclude'", "bad regular expression"],
    [{ exclude: "" }, "'exclude'"],
    [{ exclude: "a.md", mount: { "a.md": "/a.md" } }, "'mount' names tmp/more/a.md"],
    [{ pages: "^tmp/other/" }, "'pages' matches no"],
    [{ corrections: "maybe" }, "'corrections'"],
  ]
) {
  Deno.test(`a row with ${JSON.stringify(fields)} is an error, and tmp/ stays`, () => {
    const rows = row("more", "tmp/good") + row("more", "tmp/more", fields);
    using site = siteWith(rows, { [`${REPO}/more/a.md`]: PAGE });
    const { code, stderr } = site.adjust("--copy");
    assertEquals([code, site.copies()], [1, Object.keys(OWN)]);
    assertHas(stderr, `${FILE}: row 2 (`, ...says);
  });
}

for (const content of ["name: a\n", "- a\n", "-\n", "- name: [a\n", "- name: a\n  name: b\n"]) {
  Deno.test(`the file ${JSON.stringify(content)} is an error`, () => {
    using site = siteWith(content);
    const { code, stderr } = site.adjust("--copy");
    assertEquals([code, site.copies()], [1, Object.keys(OWN)]);
    assertHas(stderr, `ERROR: adjust-pages.ts: ${FILE}`);
  });
}

Deno.test("every command refuses a 'pages' that matches nothing, so no patch is lost", () => {
  const list = "- { id: a, module: semconv-genai, from: old, to: new }\n";
  using site = siteWith(`${GENAI_ROW}  pages: ^tmp/genai/\n`, { ...FILES, "p.yml": list });
  for (const { code, stderr } of [site.patch("prune"), site.checkLinks()]) {
    assertEquals(code, 1);
    assertHas(stderr, "'pages' matches no");
  }
  assertEquals(site.read("p.yml"), list);
});

Deno.test("a row that wants corrections says so if extras/ is missing", () => {
  using site = siteWith(GENAI_ROW, { ...FILES, [`${SEMCONV}/a.md`]: PAGE });
  const { code, stderr } = run([...DENO_RUN, installScript(site.path), "--copy"], site.path);
  assert(code !== 0);
  assertHas(stderr, `${FILE}: row 1`, "'corrections' needs the extras/ folder");
});
