// A patch has one verdict: what the build and prune say of it, at a release and between two.

import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { assertHas, makeFullSite, patchList, SEMCONV, SPEC } from "./support/helpers.ts";

const [RELEASE, BETWEEN] = ["v1.59.0", "v1.59.0-35-g0abcdef"];
const TEXT = `apply: undefined, from: "old", to: "new"`;
const KINDS = {
  "a body patch": "",
  "a front matter patch": `context: "frontmatter"`,
  "a text patch": TEXT,
};
const GONE = "file: /recording-errors/";
const WITH_TEXT = "<!--- Hugo\nalias: old\n--->\n# T\nold\n";

/** The one line that a strict build prints of the patch, and the one that prune prints. */
function said(pin, fields, files = {}) {
  using site = makeFullSite({
    ".gitmodules": `spec-pin = ${pin}\n`,
    "p.ts": patchList(fields.filter(Boolean).join(", ")),
    ...files,
  });
  const { code, stdout, stderr } = site.adjust("--copy", "--strict", "--patches", "p.ts");
  const build = stdout + stderr;
  assertMatch(build, /^.*\n$/);
  assertEquals(code, /warn|error/i.test(build) ? 1 : 0);
  const pruned = site.patch("prune", "--patches", "p.ts");
  return [build, pruned.stdout + pruned.stderr];
}

const STAYS = /^INFO.*the published release may still need it, since \w+ is pinned /;
const WAITS = /^Kept.*matches nothing.*may still need it, since \w+ is pinned /;
const OBSOLETE = /^INFO.*probably obsolete.*remove the patch/;
const BY_HAND = /^Kept.*matches nothing.*active until spec reaches 1\.59\.1: remove it by hand/;
const REMOVED = /^Removed|delete the entries/;
const ENDED = `minVers: "1.50.0"`;

for (const [kind, fields] of Object.entries(KINDS)) {
  for (
    const [name, pin, more, build, prune] of [
      ["whose text is gone", BETWEEN, "", STAYS, WAITS],
      ["whose page is gone", BETWEEN, GONE, STAYS, WAITS],
      ["whose range ended after the release", BETWEEN, `maxVers: "1.59.0-9-gabc"`, STAYS, WAITS],
      ["past its range", BETWEEN, ENDED, STAYS, /^Kept.*matches nothing.*on the main branch/],
      ["whose text is gone", RELEASE, "", /^WARN.*changed nothing.*remove the patch/, BY_HAND],
      ["whose text is gone", `${RELEASE}-0-gabc`, "", /^WARN.*changed nothing/, BY_HAND],
      ["whose page is gone", RELEASE, GONE, /^WARN.*matches no page.*remove the patch/, BY_HAND],
      ["past its range, whose page is gone", RELEASE, `${ENDED}, ${GONE}`, OBSOLETE, REMOVED],
      ["for a page to come", RELEASE, `minVers: "1.60.0", ${GONE}`, /^INFO.*skipping/, /pending/],
    ]
  ) {
    Deno.test(`${kind} ${name}, at ${pin}`, () => {
      const lines = said(pin, [fields, more]);
      assertMatch(lines[0], build);
      assertMatch(lines[1], prune);
    });
  }

  Deno.test(`${kind} past its range that still matches is only told to raise maxVers`, () => {
    for (const pin of [RELEASE, BETWEEN]) {
      for (const line of said(pin, [fields, ENDED], { [`${SPEC}/a.md`]: WITH_TEXT })) {
        assertMatch(line, /still matches .*rais\w+ maxVers/);
        assertNotMatch(line, /remove|obsolete/);
      }
    }
  });
}

Deno.test("a patch with no range waits for the release too", () => {
  for (const more of ["", GONE]) {
    const [build, prune] = said(BETWEEN, [TEXT, "minVers: undefined", more]);
    assertMatch(build, STAYS);
    assertMatch(prune, WAITS);
  }
});

Deno.test("the pins that count are those of the patch's module and of its pages", () => {
  const semconv = `module: "semconv", minVers: "1.43.0"`;
  assertMatch(said(BETWEEN, [semconv, "file: /^tmp.otel/"])[0], STAYS);
  assertMatch(said(BETWEEN, [semconv, "file: /^tmp.semconv/"])[0], /^WARN.*changed nothing/);
});

Deno.test("a patch that waits for a release is told which module, and why", () => {
  for (const line of said(BETWEEN, [TEXT])) {
    assertHas(line, "spec is pinned between releases, at v1.59.0-35-g0abcdef");
    assertNotMatch(line, /fixed/);
  }
});

Deno.test("a mistyped patch gets its warning, although its file could match an unreleased module", () => {
  const files = { ".gitmodules": "spec-pin = v1.59.0\nsemconv-pin = v1.43.0-3-gabc\n" };
  for (const file of ["/_index\\.md/", "/no-such-page/"]) {
    const [build, prune] = said(RELEASE, [`file: ${file}`], files);
    assertMatch(build, /^WARN.*semconv is pinned between releases.*If the patch is mistyped/);
    assertMatch(prune, /^Kept.*start 'file' with \^tmp/);
  }
});

for (const [file, goes] of [["^tmp/semconv/", true], ["^tmp/semconv", false]]) {
  Deno.test(`an unreleased semconv-genai ${goes ? "is beyond" : "may hold"} ${file}`, () => {
    const [build, prune] = said(RELEASE, [
      `module: "semconv"`,
      `minVers: "1.0.0"`,
      `file: "${file}"`,
    ], {
      ".gitmodules": "\tpath = content-modules/genai\n\tsemconv-genai-pin = v0.1.0-3-gabc\n",
      "content-modules/genai/docs/README.md": "# GenAI\n",
      "data/spec-modules.yml":
        "- { name: semconv-genai, repo: genai, from: docs, to: tmp/semconv-genai/docs, mount: /a }",
    });
    assertMatch(build, goes ? OBSOLETE : /^INFO.*semconv-genai is pinned between releases/);
    assertMatch(prune, goes ? REMOVED : /^Kept/);
  });
}

Deno.test("a patch past its range that throws is not called obsolete", () => {
  const [build, prune] = said(RELEASE, [ENDED, "apply: (text) => text.none.x"], {
    [`${SPEC}/a.md`]: WITH_TEXT,
  });
  assertMatch(build, /^WARN.*'p1' failed/);
  assertHas(prune, "Kept", "it fails on some page");
});

Deno.test("prune says so if a pattern matches only with --corrections", () => {
  const fields = `apply: (line) => line.replace("otel/a.md", "otel/b.md")`;
  const [, prune] = said(RELEASE, [fields], {
    [`${SPEC}/a.md`]: '# T\n<a href="/specification/a.md">\n',
  });
  assertHas(prune, "with --corrections, it still matches 1 line");
});

Deno.test("between releases, a page that was not adjusted is not taken for a fix", () => {
  using site = makeFullSite({
    ".gitmodules": "semconv-pin = v1.43.0-3-gabc\n",
    [`${SEMCONV}/a.md`]: "<!--- Hugo\nother\n",
    "p.yml": "- { id: a, module: semconv, from: old, to: new }\n",
  });
  const { stdout, stderr } = site.adjust("--copy", "--patches", "p.yml");
  assertEquals(stdout, "");
  assertHas(stderr, "not all of its pages were adjusted");
  assertHas(site.patch("prune", "--patches", "p.yml").stdout, "may still match");
});

for (
  const [hider, patches, page] of [
    ["another patch", [`${TEXT}, to: "other"`, `${TEXT}, minVers: undefined`], "# T\nold\n"],
    ["a missing title", [`${TEXT}, minVers: undefined`], "old\n"],
    ["a missing title, from a pattern", [ENDED], "old\n"],
    ["an error, from an ended patch", [ENDED], "<!--- Hugo\nold\n"],
  ]
) {
  Deno.test(`neither command gives up a patch whose text is hidden by ${hider}`, () => {
    using site = makeFullSite({ [`${SPEC}/a.md`]: page, "p.ts": patchList(...patches) });
    for (const command of [site.adjust, site.patch]) {
      const { stdout, stderr } = command(
        command === site.adjust ? "--copy" : "prune",
        "--patches",
        "p.ts",
      );
      assertHas(stdout + stderr, `'p${patches.length}'`);
      assertNotMatch(stdout + stderr, /remove|obsolete|delete/i);
    }
  });
}

for (
  const [file, goes] of [
    ["/^tmp.otel/", true],
    ["/^tmp\\/otel\\/(a|b)/", true],
    ["/^tmp.otel|^tmp.otlp/", true],
    ["/^tmp/", false],
    ["/^tmp.otel|a/", false],
    ["/^tmp.o?/", false],
    ["/^tmp.o*/", false],
    ["/^tmp.o{0,1}/", false],
    ["/^tmp.[os]/", false],
    ["/^tmp.SEMCONV/i", false],
  ]
) {
  Deno.test(`a module that is not checked out ${goes ? "is beyond" : "may hold"} ${file}`, () => {
    using site = makeFullSite({ "p.ts": patchList(`${ENDED}, file: ${file}`) });
    Deno.removeSync(`${site.path}/${SEMCONV}`, { recursive: true });
    const { stdout, stderr } = site.patch("prune", "--patches", "p.ts");
    assertMatch(stdout + stderr, goes ? REMOVED : /^Kept.*not every page of semconv/);
  });
}

for (
  const [pin, isRelease] of [
    ["v0.1.0", true],
    ["v0.1.0-0-gabc1234", true],
    ["abc1234", true],
    ["2026-01-15", true],
    ["v0.1.0-5-gabc1234", false],
    ["docs/v2-12-gabc1234", false],
  ]
) {
  Deno.test(`for a module with no version, ${pin} is ${isRelease ? "a" : "no"} release`, () => {
    using site = makeFullSite({
      ".gitmodules": `\tpath = content-modules/community\n\tcommunity-pin = ${pin}\n` +
        "\tpath = themes/docsy\n\tdocsy-pin = v0.16.0-8-g1b92804\n",
      "p.yml": "- { id: a, module: community, from: old, to: new }\n",
    });
    assertMatch(site.adjust("--copy", "--patches", "p.yml").stdout, isRelease ? OBSOLETE : STAYS);
    assertMatch(site.patch("prune", "--patches", "p.yml").stdout, isRelease ? REMOVED : WAITS);
  });
}

Deno.test("a module with a version is at no release if its pin is a branch or a hash", () => {
  using site = makeFullSite({
    ".gitmodules": "spec-pin = abc1234\n",
    "p.yml": "- { id: a, module: spec, from: old, to: new }\n",
  });
  assertMatch(site.adjust("--copy", "--patches", "p.yml").stdout, STAYS);
  assertMatch(site.patch("prune", "--patches", "p.yml").stdout, WAITS);
});

Deno.test("in place, a copy that differs from its source proves nothing", () => {
  using site = makeFullSite({
    [`${SPEC}/README.md`]: "# T\nold\n",
    "tmp/otel/specification/_index.md": "# T\nfixed by hand\n",
    "p.yml": "- { id: a, module: spec, from: old, to: new }\n",
  });
  const { stdout, stderr } = site.adjust("--patches", "p.yml", "tmp/otel");
  assertEquals(stdout, "");
  assertHas(stderr, "copy them afresh");
});

Deno.test("a declared version between releases is no release either", () => {
  const files = { ".gitmodules": "", "data/spec-versions.yml": "spec: 1.59.0-3-gabc\n" };
  const [build, prune] = said(RELEASE, [ENDED], files);
  assertMatch(build, STAYS);
  assertMatch(prune, WAITS);
});

Deno.test("a patch stays if one that might write its text fails on the page", () => {
  const writer = `apply: (line) => line === "boom\\n" ? undefined : line.replace("older", "old")`;
  using site = makeFullSite({
    [`${SPEC}/a.md`]: "# T\nboom\nolder\n",
    "p.ts": patchList(writer, `${ENDED}, apply: (line) => line.replace(/old$/m, "new")`),
  });
  assertHas(site.patch("prune", "--patches", "p.ts").stdout, "Kept 'p2': not all of its pages");
  assertNotMatch(site.adjust("--copy", "--patches", "p.ts").stdout, /obsolete/);
});
