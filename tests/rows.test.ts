// More rows in MODULES, as docs/development.md tells a site to add them.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { copyFolder, DENO_RUN, listFiles, ROOT, run, writeFiles } from "../tools/site.ts";
import { assertHas, assertSilent, installScript, makeFullSite, SPEC } from "./support/helpers.ts";

const REPO = "content-modules/opentelemetry-specification";
const OWN = { "tmp/build-log.txt": "", "tmp/otel/own.md": "", "tmp/schemas/1.0.0": "" };
const PAGE = "# T\nold\n";
const ADJUSTED = "---\ntitle: T\n---\nold\n";

/** The code blocks of a recipe: its row, and its mount. */
function recipe(heading) {
  const docs = Deno.readTextFileSync(join(ROOT, "docs/development.md"));
  return docs.split(`\n## ${heading}\n`)[1].split("\n## ")[0].match(/(?<=```ts\n)[^`]*/g);
}

function row(from, to, more = ", pages: /\\.md$/") {
  return `{ name: "spec", repo: "opentelemetry-specification", from: "${from}", to: "${to}"${more} },`;
}

/** A site with its own copy of the tool, whose tables have these rows too. */
function siteWith({ rows, mounts = "", isFirst = false }, files) {
  const site = makeFullSite({ "p.yml": "", ...OWN, ...files });
  const folder = join(installScript(site.path), "..");
  copyFolder(join(ROOT, "extras"), join(folder, "extras"));
  const edit = (name, place, text) => {
    const code = site.read(`scripts/${name}`);
    writeFiles(folder, { [name]: code.replace(place, (above) => above + text) });
  };
  edit("adjust-pages.ts", isFirst ? /const MODULES.*\n/ : /const MODULES[^]*?\n(?=\];)/, rows);
  edit("extras/site/mounts.ts", /const MOUNTS[^]*?\n(?=\];)/, mounts);
  const command = (name) => (...args) =>
    run([...DENO_RUN, join(folder, name), "--patches", "p.yml", ...args], site.path);
  return {
    ...site,
    edit,
    adjust: command("adjust-pages.ts"),
    patch: command("extras/patch.ts"),
    checkLinks: command("extras/check-links.ts"),
    checkTypes: () => run([Deno.execPath(), "check", "--quiet", "extras/"], folder),
    copies: () => listFiles(join(site.path, "tmp")).map((name) => `tmp/${name}`),
  };
}

/** Takes a patch from `add` to `prune`. `origins` are the pages that have its text. */
function assertPatchesSee(site, origins, ...scope) {
  const total = `${origins.length} line`;
  assertHas(site.patch("add", "old", "new", "--id", "a", ...scope).stdout, `it changes ${total}`);
  assertHas(site.adjust("--copy", "--strict").stdout, "applying patch 'a'", `changed ${total}`);
  assertEquals(site.patch("export", "a").stdout.match(/^\+new/gm).length, origins.length);
  for (const origin of origins) {
    assertHas(site.patch("prune").stdout, "Kept 'a'");
    writeFiles(site.path, { [origin]: "# T\n" });
  }
  assertHas(site.patch("prune").stdout, "Removed 'a'");
}

Deno.test("the recipe for one more file", () => {
  const [rows, mounts] = recipe("Copy one more file or folder");
  const matrix = `${REPO}/spec-compliance-matrix.md`;
  using site = siteWith({ rows, mounts }, {
    [matrix]: `${PAGE}[a](/docs/specs/otel/gone/)\n`,
    [`${SPEC}/a.md`]: `${PAGE}[a](../spec-compliance-matrix.md)\n`,
  });
  assertSilent(site.checkTypes());
  assertSilent(site.adjust("--copy", "--corrections"));
  assertHas(site.read("tmp/otel/spec-compliance-matrix.md"), ADJUSTED);
  assertHas(site.read("tmp/otel/specification/a.md"), "languages/spec-compliance-matrix");
  const findings = JSON.parse(site.checkLinks("--json", "--corrections").stdout);
  assertEquals(findings.map(({ path, line }) => [path, line]), [[matrix, 3]]);
  assertPatchesSee(site, [`${SPEC}/a.md`, matrix]);
});

for (const hasVersions of [false, true]) {
  Deno.test(`the recipe for a new module, ${hasVersions ? "with" : "without"} versions`, () => {
    const [rows, mounts] = recipe("Copy a new module");
    const readme = "content-modules/weaver/docs/README.md";
    using site = siteWith({ rows, mounts }, {
      ".gitmodules": "\tweaver-pin = v0.20.0\n",
      "content-modules/weaver/LICENSE": "",
      [readme]: `${PAGE}[a](../LICENSE) [b](gone.md)\n`,
    });
    if (hasVersions) {
      site.edit("adjust-pages.ts", /const VERSIONED = \[/, '"weaver", ');
      site.edit("adjust-pages.ts", /const DECLARED_VERSIONS.*\n/, "  weaver: 0.20.0\n");
    } else {
      site.edit("adjust-pages.ts", /type Pins.*"community"/, ' | "weaver"');
    }
    assertSilent(site.checkTypes());
    assertSilent(site.adjust("--copy", "--corrections"));
    assertHas(site.read("tmp/weaver/docs/_index.md"), ADJUSTED, "/weaver/blob/v0.20.0/LICENSE");
    const { stdout } = site.checkLinks("--source", "weaver=content-modules/weaver");
    assertHas(stdout, `${readme}:3: gone.md`);
    assertPatchesSee(site, [readme]);

    writeFiles(site.path, {
      "p.yml": "- { id: a, module: weaver, minVers: 0.20.0, from: a, to: b }",
    });
    const listed = site.adjust("--list-patches");
    assertHas(listed.stdout + listed.stderr, hasVersions ? "active" : "weaver has no versions");
  });
}

for (
  const [from, to, copy = to] of [
    ["more/a.md", "tmp/a.md"],
    ["more/a.md", "tmp/otel/a.md"],
    ["more/a.md", "tmp/schemas/a.md"],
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
    using plain = siteWith({ rows: "" }, files);
    plain.adjust("--copy");
    for (const isFirst of [false, true]) {
      using site = siteWith({ rows: row(from, to), isFirst }, files);
      for (const _ of ["first run", "second run"]) {
        assertSilent(site.adjust("--copy"));
        assertEquals(site.copies(), [...plain.copies(), copy].sort());
      }
      writeFiles(site.path, { [copy]: files[`${REPO}/more/a.md`] });
      assertSilent(site.adjust(copy));
      assertEquals(site.read(copy), ADJUSTED);
      if (!isFirst) assertPatchesSee(site, [`${REPO}/more/a.md`], "--page", REPO);
    }
    assertEquals(
      Object.keys({ ...OWN, ...stale }).filter((name) => plain.copies().includes(name)),
      Object.keys(OWN),
    );
  });
}

Deno.test("a file's row may copy anything, and adjusts only its pages", () => {
  const rows = row("a.md", "tmp/a.md", "") + row("logo.svg", "tmp/otel/specification/logo.svg");
  using site = siteWith({ rows }, {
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
  const rows = `{ name: "community", repo: "community", from: "guides", to: "tmp/community/guides",
    pages: /guides/ },`;
  using site = siteWith({ rows }, { [guide]: PAGE });
  assertPatchesSee(site, [guide]);
});

Deno.test("a page that one module puts among another's stays its own", () => {
  const rows = row("a.md", "tmp/semconv/docs/db/a.md");
  using site = siteWith({ rows }, {
    [`${REPO}/a.md`]: PAGE,
    "p.yml": "- { id: b, module: semconv, from: old, to: other }\n",
  });
  assertHas(site.adjust("--copy").stdout, "'b' is probably obsolete");
  assertPatchesSee(site, [`${REPO}/a.md`]);
});

Deno.test("a change may add what a row copies, but not remove it", () => {
  using site = siteWith({ rows: row("a.md", "tmp/otel/specification/a.md") }, {
    [`${REPO}/a.md`]: "# T\n[a](gone.md)\n",
    "old/specification/README.md": "# T\n",
  });
  const added = site.checkLinks("--base", "spec=old");
  assertHas(added.stdout, `${REPO}/a.md:2: gone.md`);
  const removed = site.checkLinks("--source", "spec=old", "--base", `spec=${REPO}`);
  assertHas(removed.stderr, "old/a.md is missing", "its row in MODULES");
  assertEquals([added.code, removed.code], [1, 1]);
});

for (
  const [rows, says] of [
    [row("more", "tmp"), "below tmp/"],
    [row("more", "tmp/../data"), "below tmp/"],
    [row("more/a.md", "tmp/otel/"), "below tmp/"],
    [row("more/", "tmp/more"), "write 'from'"],
    [row("more", "tmp/more", ', repo: "other"'), "another repo"],
    [row("gone.md", "tmp/gone.md"), "correct its row"],
    [row("more/a.md", "tmp/otel"), "both need the path tmp/otel;"],
    [row("more/a.md", "tmp/opamp/index.md"), "both need the path"],
    [row("more", "tmp/opamp/index.md"), "both need the path"],
  ]
) {
  Deno.test(`a wrong row leaves tmp/ as it is: ${rows.split("from: ")[1]}`, () => {
    using site = siteWith({ rows }, { [`${REPO}/more/a.md`]: PAGE });
    const { code, stderr } = site.adjust("--copy");
    assertEquals([code, site.copies()], [1, Object.keys(OWN)]);
    assertHas(stderr, says);
  });
}

Deno.test("a file does not take the place of a folder of the site's own", () => {
  using site = siteWith({ rows: row("a.md", "tmp/schemas") }, { [`${REPO}/a.md`]: PAGE });
  const { code, stderr } = site.adjust("--copy");
  assertEquals([code, site.read("tmp/schemas/1.0.0")], [1, ""]);
  assertHas(stderr, "tmp/schemas: cannot write it");
});
