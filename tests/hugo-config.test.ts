// How the link check reads Hugo's mounts. It never checks less without saying so.

import { assertEquals, assertNotMatch, assertThrows } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { copyFolder, DENO_RUN, NO_PATCHES, ROOT, run, writeFiles } from "../tools/site.ts";
import { publishAndFollow } from "./support/built-links.ts";
import { ADJUST, AS_USER, assertHas, NO_MODES, SPEC, testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import {
  assertClean,
  assertWarns,
  CANAL,
  canalRow,
  canalSite,
  configuredSite,
  findings,
  HUGO_FILES,
  publish,
  TEMPLATE,
} from "./support/hugo-site.ts";
import { REPO } from "./support/rows.ts";

const PAGES = { [`${CANAL}/README.md`]: "# T\n[a](a.md)\n", [`${CANAL}/a.md`]: "# T\n" };
const SETTINGS = "config/_default/hugo.yaml";
const MOUNT = "  - source: tmp/canal/docs\n    target: content/docs/specs/canal\n";

/** A site with the module canal, whose mount for Hugo is the YAML text `mount`. */
function mountedAs(mount, files = PAGES) {
  return configuredSite(canalRow(), {}, { ...files, [TEMPLATE]: HUGO_FILES[TEMPLATE] + mount });
}

for (
  const [name, template] of [
    ["lacks it", HUGO_FILES[TEMPLATE].replace(/.*tmp\/otel.*\n/, "")],
    ["mistypes its source", HUGO_FILES[TEMPLATE].replace("tmp/otel/", "tmp/otle/")],
    ["has no mounts at all", "mounts:\n"],
  ]
) {
  Deno.test(`a built-in row is checked, with a warning, if Hugo's configuration ${name}`, () => {
    using site = configuredSite("", {}, { [TEMPLATE]: template });
    copyFolder(join(site.path, REPO), join(site.path, "base"));
    const check = () => site.checkLinks("--strict", "--base", "spec=base");
    const before = check();
    assertHas(before.stderr, `${TEMPLATE}: Hugo does not mount tmp/otel/specification`);
    assertEquals([before.code, site.checkLinks("--strict").code], [0, 1]);

    writeFiles(site.path, { [`${SPEC}/a.md`]: "# T\n[a](gone.md)\n" });
    const after = check();
    assertEquals(after.code, 1);
    assertHas(after.stdout, "a.md:2: gone.md");
  });
}

for (
  const mount of [
    MOUNT.replace("source", "Source").replace("target", "TARGET"),
    `${MOUNT}    files: null\n`,
    `${MOUNT}    files: ~\n`,
    `${MOUNT}    files:\n`,
    `${MOUNT}    Files: []\n`,
  ]
) {
  testUnless(NO_CURRENT_HUGO, `every page is published by ${JSON.stringify(mount)}`, () => {
    using site = mountedAs(mount);
    assertClean(site);
    assertEquals(publish(site).pages["/docs/specs/canal/a/"].file, "tmp/canal/docs/a.md");
    writeFiles(site.path, { [`${CANAL}/a.md`]: "# T\n[a](gone.md)\n" });
    assertEquals(findings(site).map(({ kind }) => kind), ["dead"]);
  });
}

for (const glob of ["! sub/b.md", "! **/b.md", "! sub/**", "! **.b.md"]) {
  testUnless(NO_CURRENT_HUGO, `the page that '${glob}' leaves out is reported`, () => {
    const page = `sub/${glob.includes(".b") ? "a.b" : "b"}`;
    using site = mountedAs(`${MOUNT}    Files: ['${glob}']\n`, {
      ...PAGES,
      [`${CANAL}/${page}.md`]: "# T\n",
    });
    assertWarns(site, `${page}.md: Hugo does not publish this page`);
    site.adjust("--copy");
    const urls = Object.keys(publish(site).pages).filter((url) => url.includes("canal"));
    assertEquals(urls.sort(), ["/docs/specs/canal/", "/docs/specs/canal/a/"]);
  });
}

for (
  const filter of [
    "files: ['**/*.md']",
    "files: ['**.md']",
    "files: ['*']",
    "files: ['! v[0-9]/**', '! {a,b}.md']",
    "files: ['! **/README.md', '! a?.md']",
    "files: ['**', '! a.md']",
    "excludeFiles: ['*.md']",
    "includeFiles: [a.md]",
  ]
) {
  Deno.test(`${filter} gets one warning, which points to 'exclude'`, () => {
    using site = mountedAs(`${MOUNT}    ${filter}\n`, { ...PAGES, [`${CANAL}/v1/b.md`]: "# T\n" });
    assertWarns(site, `${TEMPLATE}: cannot tell what the mount of tmp/canal/docs`, "'exclude'");
    assertNotMatch(site.checkLinks().stderr, /remove|delete/);
  });
}

testUnless(NO_CURRENT_HUGO, "a filter that we know only in part leaves nothing out", () => {
  using site = mountedAs(`${MOUNT}    files: ['**', '! a.md']\n`);
  assertEquals(findings(site), []);
  site.adjust("--copy");
  assertEquals(publishAndFollow(site).dead, []);
});

testUnless(NO_CURRENT_HUGO, "'excludeFiles' for semconv's READMEs is a filter that we know", () => {
  const template = HUGO_FILES[TEMPLATE].replace(/files: \[.*\]/, "excludeFiles: '**/README.md'");
  using site = configuredSite("", {}, { [TEMPLATE]: template });
  assertClean(site);
  const urls = Object.keys(publish(site).pages).filter((url) => url.includes("semconv"));
  assertEquals(urls, ["/docs/specs/semconv/"]);
});

Deno.test("a page that 'excludeFiles' leaves out is reported with that key", () => {
  using site = mountedAs(`${MOUNT}    excludeFiles: [b.md]\n`, {
    ...PAGES,
    [`${CANAL}/b.md`]: "# T\n",
  });
  assertWarns(site, `b.md: Hugo does not publish this page: 'excludeFiles' in ${TEMPLATE}`);
});

Deno.test("an unknown filter on the site's own files does not point to 'exclude'", () => {
  const own = "  - { source: own, target: content/docs/specs/canal, files: ['*.md'] }\n";
  using site = mountedAs(MOUNT + own, { ...PAGES, "own/b.md": "" });
  assertWarns(site, "cannot tell what the mount of own leaves out by '*.md' in 'files'");
  assertNotMatch(site.checkLinks().stderr, /exclude|remove/);
});

testUnless(NO_CURRENT_HUGO, "a mount for every language but English causes no clash", () => {
  const sites = "sites: { matrix: { languages: ['! en', '*'] } }";
  const own = `  - { source: own, target: content/docs/specs/canal, ${sites} }\n`;
  using site = mountedAs(own + MOUNT, { ...PAGES, "own/a.md": "" });
  assertClean(site);
  assertEquals(publish(site).pages["/docs/specs/canal/a/"].file, "tmp/canal/docs/a.md");
});

testUnless(NO_CURRENT_HUGO, "a filter that seems to leave out an .html file is not trusted", () => {
  using site = mountedAs(`${MOUNT}    files: ['! **/*.html']\n`, {
    ...PAGES,
    [`${CANAL}/demo.html`]: "<p>Demo</p>\n",
  });
  assertWarns(site, "cannot tell what the mount");
  site.adjust("--copy");
  assertThrows(() => publish(site), Error, "demo.html");
});

// Mounts whose source is missing

const TO_NOTHING = {
  "content/en/_index.md": "",
  [`${SPEC}/a.md`]: "# T\n[a](https://opentelemetry.io/docs/specs/otel/none/)\n",
};

for (const [source, target] of [["gone", "docs"], ["gone.md", "docs/specs/otel/none.md"]]) {
  Deno.test(`content/en/${source} is empty if it is missing, so links there are dead`, () => {
    using site = configuredSite("", { [`content/en/${source}`]: `content/${target}` }, TO_NOTHING);
    assertEquals([findings(site).map(({ kind }) => kind), site.checkLinks().stderr], [
      ["dead"],
      "",
    ]);
  });
}

for (const source of ["own/gone", "tmp/gone", "content-modules/gone/docs"]) {
  for (const target of ["content", "content/docs/specs/otel", "content/docs/specs/otel/none"]) {
    Deno.test(`the missing ${source} at ${target} gets a warning`, () => {
      using site = configuredSite("", { [source]: target }, TO_NOTHING);
      const { code, stderr } = site.checkLinks("--strict");
      assertEquals([code, stderr.match(/^WARN/gm).length], [1, 1]);
      assertHas(stderr, `${TEMPLATE}: ${source} is missing, but Hugo mounts it at ${target}`);
      // Only a source that a checkout could have puts the link in doubt.
      assertEquals(findings(site).length, source.startsWith("tmp/") ? 1 : 0);
    });
  }
}

for (const [source, target] of [["own/gone", "blog"], ["own/gone.md", "docs/_index.md"]]) {
  Deno.test(`the missing ${source} at ${target} fills no module, and hides no dead link`, () => {
    using site = configuredSite("", { [source]: `content/${target}` }, TO_NOTHING);
    assertEquals([findings(site).length, site.checkLinks().stderr], [1, ""]);
  });
}

for (const folder of ["content/en", "content/en/docs/specs/canal/own"]) {
  testUnless(NO_MODES, `each command names ${folder} once, if it is unreadable`, () => {
    using site = canalSite({ ...PAGES, "content/en/docs/specs/canal/own/a.md": "" });
    const extra = (name) => [...DENO_RUN, join(ROOT, "extras", name), "--patches", NO_PATCHES];
    const commands = [[...ADJUST, "--copy"], extra("check-links.ts"), [
      ...extra("patch.ts"),
      "find",
      "T",
    ]];
    Deno.chmodSync(join(site.path, folder), 0o300);
    const outputs = commands.map((command) => run([...AS_USER, ...command], site.path));
    Deno.chmodSync(join(site.path, folder), 0o700);
    for (const { code, stderr } of outputs) {
      assertEquals([code, stderr.replace(/^ERROR: \S+ /, "")], [
        1,
        `${folder}: Permission denied\n`,
      ]);
    }
    assertEquals(existsSync(join(site.path, "tmp")), false);
  });
}

// The limits that docs/links.md names. If one of these fails, its line there is out of date.

for (
  const [name, files] of [
    ["a draft cascade", {
      [`${CANAL}/sub/README.md`]: "---\ncascade: { draft: true }\n---\n# T\n",
    }],
    ["a translation's index.md", { "content/ja/docs/specs/canal/sub/index.md": "" }],
  ]
) {
  testUnless(NO_CURRENT_HUGO, `limit: a link to a page that ${name} hides passes`, () => {
    using site = canalSite({
      [`${CANAL}/README.md`]: "# T\n[a](sub/a.md)\n",
      [`${CANAL}/sub/a.md`]: "# T\n",
      ...files,
    });
    assertClean(site);
    assertEquals(publishAndFollow(site).dead, ["sub/a.md"]);
  });
}

testUnless(NO_CURRENT_HUGO, "limit: a link that Hugo finds by its path in tmp/ is reported", () => {
  const files = { ...PAGES, [`${CANAL}/a.md`]: "# T\n[a](../docs/a.md)\n" };
  using site = canalSite(files, { corrections: false });
  assertHas(findings(site)[0].why, "--corrections mends it");
  site.adjust("--copy");
  assertEquals(publishAndFollow(site).dead, []);
});

// Details of Hugo that the generated sites seldom meet

testUnless(NO_CURRENT_HUGO, "a page's URL loses a % that starts no escape", () => {
  using site = canalSite({
    [`${CANAL}/README.md`]: "# T\n<a href='/docs/specs/canal/50off/'>a</a>\n",
    [`${CANAL}/50%off.md`]: "# T\n",
  }, { corrections: false });
  assertClean(site);
  assertEquals(publish(site).pages["/docs/specs/canal/50off/"].file, "tmp/canal/docs/50%off.md");
});

// One language sorts before "md", and one after it.
for (const language of ["fr", "zh"]) {
  testUnless(NO_CURRENT_HUGO, `index.${language}.md does not displace the English index.md`, () => {
    using site = canalSite({
      ...PAGES,
      [`${CANAL}/leaf/index.${language}.md`]: "# T\n",
      [`${CANAL}/leaf/index.md`]: "# T\n",
      [`${CANAL}/leaf/b.md`]: "# T\n",
      [SETTINGS]: HUGO_FILES[SETTINGS].replace("fr:", `${language}:`),
    });
    assertHas(
      site.checkLinks().stderr,
      "b.md: Hugo does not publish this page: content/docs/specs/canal/leaf/index.md hides",
    );
    site.adjust("--copy");
    const { pages } = publish(site);
    assertEquals(pages["/docs/specs/canal/leaf/"].file, "tmp/canal/docs/leaf/index.md");
    assertEquals(pages["/docs/specs/canal/leaf/b/"], undefined);
  });
}

testUnless(NO_CURRENT_HUGO, "a page that one mount hides and another publishes is no loss", () => {
  const second = "  - { source: tmp/canal/docs/a.md, target: content/docs/specs/canal/b.md }\n";
  using site = mountedAs(`${MOUNT}    files: ['! a.md']\n${second}`, {
    [`${CANAL}/README.md`]: "# T\n",
    [`${CANAL}/a.md`]: "# T\n",
  });
  assertClean(site);
  assertEquals(publish(site).pages["/docs/specs/canal/b/"].file, "tmp/canal/docs/a.md");
});
