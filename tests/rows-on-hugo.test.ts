// What Hugo makes of a site's own rows, and what the link check says of it.

import { assertEquals, assertNotMatch, assertThrows } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { parse } from "@std/yaml/parse";
import { ROOT, writeFiles } from "../tools/site.ts";
import { assertHas, assertSilent, OTLP, SEMCONV, SPEC, testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import {
  assertClean,
  assertWarns,
  CANAL,
  CANAL_MOUNT,
  canalRow,
  canalSite,
  configuredSite,
  findings,
  GITHUB,
  HUGO_FILES,
  publish,
  TEMPLATE,
} from "./support/hugo-site.ts";
import { FILE, recipe, REPO, row } from "./support/rows.ts";

const README = { [`${CANAL}/README.md`]: "# Canals\n" };

for (const fields of parse(Deno.readTextFileSync(join(ROOT, "fixtures/hugo/rows.yml")))) {
  const { name, rows, mounts = {}, files, pages, holds = {}, names } = fields;

  Deno.test(`rows: ${name}`, () => {
    using site = configuredSite(rows, mounts, files);
    if (pages) assertClean(site);
    for (const [path, text] of Object.entries(holds)) assertHas(site.read(path), text);
    if (!names) return;
    assertEquals(site.adjust("--copy").code, 0);
    const { code, stdout, stderr } = site.checkLinks("--strict");
    assertEquals(code, 1);
    assertHas(stdout + stderr, names);
  });

  testUnless(NO_CURRENT_HUGO, `rows, on Hugo: ${name}`, () => {
    using site = configuredSite(rows, mounts, files);
    site.adjust("--copy");
    if (names?.endsWith(".html")) return void assertThrows(() => publish(site), Error, names);
    const built = publish(site).pages;
    for (const [url, link] of Object.entries(pages ?? {})) assertEquals(built[url]?.source, link);
    if (pages) return;
    // Hugo must really lose something: a page, its front matter, or the row's landing page.
    const [{ mount, to }] = parse(rows);
    const own = Object.values(built).filter(({ file }) => file.startsWith(to));
    const isWhole = own.length === Object.keys(files).length && built[`${mount}/`] &&
      own.every(({ file }) => site.read(file).startsWith("---"));
    assertEquals(!!isWhole, false);
  });
}

// Source links

for (
  const [name, head, source] of [
    ["no front matter", ""],
    ["front matter in braces", "---\n{ title: T, weight: 2 }\n---\n"],
    ["indented front matter", "---\n  title: T\n  weight: 2\n---\n"],
    ["a block scalar last", "---\ndescription: |\n  a\n---\n"],
    ["a cascade that misses its new name", "---\ncascade:\n  github_subdir: docs\n---\n"],
    ["its own repository", "---\nGitHub_Repo: https://a.org\n---\n", "https://a.org/tree/main/tmp"],
    ["its own folder", "---\ngithub_subdir: a\n---\n", "opentelemetry.io/tree/main/a/tmp"],
    [
      "its own rule, in params",
      "---\nparams:\n  path_base_for_github_subdir: tmp/canal\n---\n",
      "opentelemetry.io/tree/main/docs/_index.md",
    ],
  ]
) {
  testUnless(NO_CURRENT_HUGO, `the source link of a README with ${name}`, () => {
    using site = canalSite({ [`${CANAL}/README.md`]: `${head}# T\n` });
    assertClean(site);
    const page = publish(site).pages["/docs/specs/canal/"];
    assertHas(page.source, source ?? `${GITHUB}/canal/tree/main/docs/README.md`);
    assertEquals(page.weight, head.includes("weight") ? 2 : 0);
  });
}

testUnless(
  NO_CURRENT_HUGO,
  "a source link escapes what is special in a URL or a replacement",
  () => {
    using site = canalSite({ ...README, [`${CANAL}/c#$1.md`]: "# T\n" });
    assertClean(site);
    const { source } = publish(site).pages["/docs/specs/canal/c#1/"];
    assertEquals(source, `${GITHUB}/canal/tree/main/docs/c%23%241.md`);
  },
);

Deno.test("only a site's row with 'corrections: true' gets source links, or any correction", () => {
  const page = "# T\n[a](#t)\n";
  using site = canalSite({ [`${CANAL}/README.md`]: page }, { corrections: false });
  site.adjust("--copy");
  assertEquals(site.read("tmp/canal/docs/_index.md"), "---\ntitle: T\n---\n[a](#t)\n");
  site.adjust("--copy", "--corrections");
  for (const copy of ["tmp/canal/docs/_index.md", "tmp/otel/specification/_index.md"]) {
    assertNotMatch(site.read(copy), /github_/);
  }
});

// Stamps

for (
  const [heading, to, own] of [
    ["OpenTelemetry Protocol Specification", "tmp/a.md", "otlp"],
    ["OpenTelemetry Specification", "tmp/a.md", "spec"],
    ["Canals", "tmp/semconv/docs/a.md", "semconv"],
  ]
) {
  Deno.test(`in a site's row, only a page of ${own} gets that module's stamp`, () => {
    const repos = {
      otlp: "opentelemetry-proto",
      spec: "opentelemetry-specification",
      semconv: "semantic-conventions",
    };
    for (const [name, repo] of Object.entries(repos)) {
      using site = configuredSite(row("a.md", to, { name, repo, pages: "." }), {}, {
        [`content-modules/${repo}/a.md`]: `# ${heading}\n`,
      });
      assertSilent(site.adjust("--copy"));
      assertEquals(/weight|\d/.test(site.read(to)), name === own, name);
    }
  });
}

// Files that Hugo loses

for (
  const [name, says, text = "# T\n"] of [
    ["a.html", "Hugo stops"],
    ["a/b.HTM", "Hugo stops"],
    ["a.adoc", "Hugo stops"],
    ["a.rst", "Hugo stops"],
    ["a.ja.html", "Hugo stops"],
    ["a.markdown", "raw"],
    ["a.MD", "raw"],
    ["a.fr.md", "'fr' in its name"],
    ["a/.b/c.md", "skips a path"],
    ["a.md", "no level 1 heading", "Text.\n"],
    ["a.md", "'draft: true'", "---\ndraft: true\n---\n# T\n"],
  ]
) {
  Deno.test(`${name} is reported with ${says}, and 'exclude' is a remedy`, () => {
    using site = canalSite({
      [`${CANAL}/README.md`]: "# Canals\n",
      [`${CANAL}/${name}`]: text,
    });
    assertEquals(site.adjust("--copy").code, 0);
    assertWarns(site, `${CANAL}/${name}: `, says, `'exclude' in ${FILE}`);
    assertNotMatch(site.checkLinks("--github").stdout, /exclude|patch/);

    writeFiles(site.path, {
      [FILE]: canalRow({ exclude: `^tmp/canal/docs/${name}$` }),
      [`${CANAL}/README.md`]: `# Canals\n[a](${name}#top)\n`,
    });
    assertClean(site);
    assertEquals(existsSync(join(site.path, "tmp/canal/docs", name)), false);
    assertHas(site.read("tmp/canal/docs/_index.md"), `${GITHUB}/canal/blob/main/docs/${name}#top`);
  });
}

Deno.test("a link to an excluded file goes to GitHub, even if a folder has that file's URL", () => {
  using site = canalSite({
    [`${CANAL}/README.md`]: "# T\n[a](a%20b.md) ![a](c.png)\n",
    [`${CANAL}/a b.md`]: "# T\nold\n",
    [`${CANAL}/a b/README.md`]: "# T\n",
    [`${CANAL}/c.png`]: "",
  }, { exclude: "a b\\.md|png" });
  assertClean(site);
  assertHas(
    site.read("tmp/canal/docs/_index.md"),
    "blob/main/docs/a%20b.md",
    "raw/main/docs/c.png",
  );
  assertHas(site.patch("find", "old").stderr, "no page has");
});

for (
  const [name, files] of [
    ["b.ja.md", {}],
    ["leaf/b.md", { [`${SPEC}/leaf/index.md`]: "# T\n" }],
    ["b.fr.png", {}],
  ]
) {
  Deno.test(`a link to ${name} is dead, is never suggested, and is corrected to GitHub`, () => {
    using site = configuredSite("", {}, {
      ...files,
      [`${SPEC}/${name}`]: "# T\n",
      [`${SPEC}/README.md`]: `# T\n[a](${name})\n[b](${name.replace("b.", "bb.")})\n`,
    });
    const [dead, mistyped] = findings(site);
    assertHas(dead.why, "does not publish", "--corrections mends it");
    assertNotMatch(mistyped.why, /nearest/);
    assertHas(site.checkLinks("--github").stdout, `write \`${GITHUB}/`);
    site.adjust("--copy", "--corrections");
    assertHas(site.read("tmp/otel/specification/_index.md"), `blob/v1.59.0/specification/${name}`);
  });
}

Deno.test("corrections lead to the URL that Hugo gives a file or a README", () => {
  using site = canalSite({
    "content/en/docs/specs/canal/_index.md": "",
    [`${CANAL}/a.md`]: "# T\n![a](Sub/J%20k.json) [b](more/README.md)\n",
    [`${CANAL}/Sub/_index.md`]: "# T\n",
    [`${CANAL}/Sub/J k.json`]: "",
    [`${CANAL}/more/README.md`]: "# T\n",
  }, { readme: undefined });
  assertClean(site);
  const links = ["(/docs/specs/canal/sub/J%20k.json)", "(/docs/specs/canal/more/readme/)"];
  assertHas(site.read("tmp/canal/docs/a.md"), ...links);
});

Deno.test("the link hook finds only a page's own resources, and adds no ../ on a README", () => {
  using site = canalSite({
    [`${CANAL}/_index.md`]: "# T\n![a](Sub/j.png)\n![a](Other/J.PNG)\n",
    [`${CANAL}/Sub/_index.md`]: "# T\n",
    [`${CANAL}/Sub/j.png`]: "",
    [`${CANAL}/Other/j.png`]: "",
    [`${CANAL}/Other/README.md`]: "# T\n[a](./k.json)\n",
    [`${CANAL}/Other/k.json`]: "",
    [`${CANAL}/more/README.md`]: "# T\n[a](./l.json)\n",
    [`${CANAL}/more/l.json`]: "",
  }, { readme: undefined, corrections: false });
  const dead = findings(site).map(({ destination }) => destination);
  assertEquals(dead, ["./k.json", "Sub/j.png", "./l.json"]);
});

Deno.test("a corrected link stays a link on a page whose folder has a space", () => {
  using site = canalSite({
    ...README,
    [`${CANAL}/two words/a.md`]: "# T\n[a](b.html)\n",
    [`${CANAL}/two words/b.html`]: "",
  }, { exclude: "html" });
  assertClean(site);
  assertHas(site.read("tmp/canal/docs/two words/a.md"), "/blob/main/docs/two%20words/b.html)");
});

Deno.test("a README that another row copies among semconv's pages is filtered out", () => {
  const more = { name: "semconv", repo: "semantic-conventions", pages: "." };
  using site = configuredSite(row("extra", "tmp/semconv/docs/extra", more), {}, {
    [`${SEMCONV}/../extra/README.md`]: "# T\n",
  });
  assertWarns(site, "extra/README.md", `'files' in ${TEMPLATE}`);
});

for (const hasStub of [true, false]) {
  const name = `another repository's README among semconv's pages, ${
    hasStub ? "with" : "without"
  } a stub`;
  testUnless(NO_CURRENT_HUGO, name, () => {
    const place = { from: "docs/c", to: "tmp/semconv/docs/c", mount: "/docs/specs/semconv/c" };
    const semconv = { name: "semconv", repo: "semantic-conventions", mount: "/docs/specs/semconv" };
    // The row of semconv may exclude the stub, but the site still generates a mount for it.
    const stubless = row("docs", "tmp/semconv/docs", { ...semconv, exclude: "/c/" });
    using site = configuredSite(stubless + canalRow({ ...place, readme: undefined }), {}, {
      [`${CANAL}/c/README.md`]: "# T\n",
      [`${SEMCONV}/c/${hasStub ? "README" : "a"}.md`]: "# Moved\n",
    });
    site.adjust("--copy");
    assertEquals("/docs/specs/semconv/c/" in publish(site).pages, hasStub);
    if (hasStub) return assertClean(site);
    const { code, stderr } = site.checkLinks("--strict");
    assertEquals(code, 1);
    assertHas(stderr, `${CANAL}/c/README.md: Hugo does not publish`, "set 'readme: _index.md'");
    writeFiles(site.path, { [FILE]: stubless + canalRow(place) });
    assertClean(site);
  });
}

// Landing pages, and the site's own files

Deno.test("each remedy for a missing landing page works", () => {
  using site = canalSite(README, { readme: undefined });
  assertWarns(site, `${FILE}: row 1 ('canal')`, "no landing page; set 'readme: _index.md'");
  writeFiles(site.path, { [FILE]: canalRow() });
  assertClean(site);

  using bare = canalSite({ [`${CANAL}/a/b.md`]: "# T\n" });
  assertWarns(bare, "write content/en/docs/specs/canal/_index.md");
  const links = "[a](../) [a](..) [a](../README.md) [a](/docs/specs/canal/) [a](../own.md)";
  writeFiles(bare.path, { [`${CANAL}/a/b.md`]: `# T\n${links}\n` });
  // Corrections send the links to the folder to GitHub. The other two name no file there.
  assertEquals(findings(bare).map(({ destination }) => destination), ["../README.md", "../own.md"]);
  writeFiles(bare.path, {
    "content/en/docs/specs/canal/_index.md": "",
    "content/en/docs/specs/canal/own.md": "",
  });
  assertClean(bare);
  assertHas(bare.read("tmp/canal/docs/a/b.md"), links);
});

Deno.test("a row of images needs no landing page", () => {
  using site = canalSite({ [`${CANAL}/a.png`]: "" });
  assertClean(site);
});

Deno.test("a new language, section or mounted page of the site needs no change to the tool", () => {
  using site = configuredSite("", {}, {
    [`${SPEC}/a.de.md`]: "# T\n",
    [`${SPEC}/README.md`]: "# T\n[a](/learn/a.md) [b](/docs/specs/otel/own.md)\n",
  });
  assertEquals([findings(site).length, site.checkLinks().stderr], [2, ""]);
  const settings = "config/_default/hugo.yaml";
  writeFiles(site.path, {
    "content/en/learn/a.md": "",
    "content/en/a.md": "",
    [settings]: HUGO_FILES[settings].replace("fr:", "de:"),
    [TEMPLATE]: HUGO_FILES[TEMPLATE] +
      "  - { source: content/en/a.md, target: content/docs/specs/otel/own.md }\n",
  });
  assertEquals(findings(site), []);
  assertWarns(site, "'de' in its name");
});

for (const text of ["mounts: [\n", "mounts: 1\n"]) {
  Deno.test(`with ${JSON.stringify(text)} for Hugo, the pages build and the check warns`, () => {
    using site = canalSite({ ...README, [TEMPLATE]: text });
    assertSilent(site.adjust("--copy"));
    assertWarns(site, `${TEMPLATE}: cannot read its 'mounts'`);
  });
}

// Mounts

for (
  const [name, mounts] of [
    ["is missing", {}],
    ["has another target", { "tmp/canal/docs": "content/docs/specs/canals" }],
    ["has another source", { "tmp/canal": "content/docs/specs/canal" }],
    ["is static", { "tmp/canal/docs": "static/docs/specs/canal" }],
    ["is for another language", {
      "tmp/canal/docs": {
        target: "content/docs/specs/canal",
        sites: { matrix: { languages: ["ja"] } },
      },
    }],
  ]
) {
  Deno.test(`if Hugo's mount ${name}, links to the row are dead until the advice is taken`, () => {
    using site = configuredSite(canalRow(), mounts, {
      [`${CANAL}/README.md`]: "# T\n",
      [`${SPEC}/a.md`]: "# T\n[a](/docs/specs/canal/)\n",
    });
    assertEquals(findings(site).map(({ kind }) => kind), ["dead"]);
    const [mount] = /\{ source: .*\}/.exec(site.checkLinks().stderr);
    writeFiles(site.path, { [TEMPLATE]: `${HUGO_FILES[TEMPLATE]}  - ${mount}\n` });
    assertClean(site);
  });
}

Deno.test("a mount may be written with ./ and a final slash", () => {
  const mounts = { "./tmp/canal/docs/": "content/docs/specs/canal/" };
  using site = configuredSite(canalRow(), mounts, README);
  assertClean(site);
});

Deno.test("a nested mount is found before its parent, in both directions", () => {
  const inner = { mount: "/docs/specs/logs", readme: "_index.md", corrections: true };
  const rows = row("specification/logs", "tmp/otel/specification/logs", inner) +
    row("more", "tmp/more", { mount: "/docs/specs/otel/more" });
  const mounts = {
    "tmp/otel/specification/logs": "content/docs/specs/logs",
    "tmp/more": "content/docs/specs/otel/more",
  };
  using site = configuredSite(rows, mounts, {
    [`${SPEC}/logs/README.md`]: "# T\n<a href='a.md'>a</a> [a](/docs/specs/otel/more/b.txt#L1)\n",
    [`${SPEC}/logs/a.md`]: "# T\n",
    [`${REPO}/more/b.txt`]: "",
  });
  assertClean(site);
  const page = site.read("tmp/otel/specification/logs/_index.md");
  assertHas(page, "'/docs/specs/logs/a/'", "v1.59.0/more/b.txt#L1");
});

Deno.test("an empty mapping publishes nothing", () => {
  using site = canalSite(README, { mount: {} });
  assertWarns(site, "row 1 ('canal'): 'mount' is empty");
});

Deno.test("a mount may name its languages by a glob", () => {
  const mount = { target: "content/docs/specs/canal", sites: { matrix: { languages: ["*"] } } };
  using site = configuredSite(canalRow(), { "tmp/canal/docs": mount }, README);
  assertClean(site);
});

// The recipes of docs/modules.md that depend on Hugo

testUnless(NO_CURRENT_HUGO, "the recipe for an index.md publishes the pages beside it", () => {
  using site = configuredSite(recipe("Publish a folder that has an `index.md`")[0], CANAL_MOUNT, {
    [`${CANAL}/index.md`]: "# Canals\n[a](a/weirs.md)\n",
    [`${CANAL}/a/weirs.md`]: "# Weirs\n[a](../index.md)\n",
  });
  assertClean(site);
  assertHas(site.read("tmp/canal/docs/a/weirs.md"), "[a](../index.md)");
  const { pages } = publish(site);
  assertEquals(pages["/docs/specs/canal/"].source, `${GITHUB}/canal/tree/main/docs/index.md`);
  assertEquals(pages["/docs/specs/canal/a/weirs/"].file, "tmp/canal/docs/a/weirs.md");
});

testUnless(NO_CURRENT_HUGO, "the recipe for a built-in row keeps OTLP on the site", () => {
  const [rows, mounts] = recipe("Change a built-in row");
  const files = { [`${OTLP}/otlp.md`]: "# T\n", [`${OTLP}/img/a.png`]: "" };
  using site = configuredSite(rows, {}, files);
  Deno.removeSync(join(site.path, OTLP, "specification.md"));
  assertWarns(site, "Hugo does not mount tmp/otlp/docs/otlp.md");
  const template = HUGO_FILES[TEMPLATE].replace(/.*specification\.md.*\n/, "");
  writeFiles(site.path, { [TEMPLATE]: template + mounts.replace(/^(?=.)/gm, "  ") });
  assertClean(site);
  assertEquals(publish(site).pages["/docs/specs/otlp/"].file, "tmp/otlp/docs/otlp.md");
});

testUnless(NO_CURRENT_HUGO, "the recipe for a second OpAMP page publishes both", () => {
  const [rows, mounts] = recipe("Add a second OpAMP page");
  using site = configuredSite(rows, {}, {
    "content-modules/opamp-spec/faq.md": "# FAQ\n[a](specification.md)\n",
    [TEMPLATE]: HUGO_FILES[TEMPLATE] + mounts.replace(/^(?=.)/gm, "  "),
  });
  // The old mount of the whole folder is still there, and makes the leaf bundle.
  assertHas(site.checkLinks().stderr, "faq.md: Hugo does not publish this page");
  writeFiles(site.path, { [TEMPLATE]: site.read(TEMPLATE).replace(/.*tmp\/opamp,.*\n/, "") });
  assertClean(site);
  const { pages } = publish(site);
  assertEquals(pages["/docs/specs/opamp/"].file, "tmp/opamp/index.md");
  assertEquals(pages["/docs/specs/opamp/faq/"].source, `${GITHUB}/opamp-spec/tree/main/faq.md`);
});
