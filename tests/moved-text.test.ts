// A patch whose `file` has lost its text: the patch stays if any other page of the module has it.

import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { copyModules } from "../tools/site.ts";
import { assertHas, encode, makeFullSite, patchList, SEMCONV, SPEC } from "./support/helpers.ts";

const text = (from, to) => `apply: undefined, from: "${from}", to: "${to}"`;
const pattern = (from, to) => `apply: (line) => line.replace(/\\b${from}\\b/, "${to}")`;
const NO_RANGE = "minVers: undefined";
const ENDED = `minVers: "1.50.0"`;
const IN_RANGE = `minVers: "1.59.0"`;
const A = "file: /^tmp.otel.specification.a\\.md/";

const inSpec = (pages) =>
  Object.fromEntries(Object.entries(pages).map(([name, text]) => [`${SPEC}/${name}`, text]));

/** What the build and prune say of the last of the `patches`, and whether prune gives it up. */
function judge(patches, pages, files = {}) {
  const list = patchList(...patches.map((fields) => fields.join(", ")));
  using site = makeFullSite({ ...inSpec(pages), ...files, "p.ts": list });
  const lineOf = ({ stdout, stderr }) =>
    (stdout + stderr).split("\n").find((line) => line.includes(`'p${patches.length}'`));
  const build = lineOf(site.adjust("--copy", "--patches", "p.ts"));
  const prune = lineOf(site.patch("prune", "--patches", "p.ts"));
  return { build, prune, goes: !site.read("p.ts").includes(`"p${patches.length}"`) };
}

const WAYS_ON = "correct 'file' if the text moved, or else remove the patch by hand";

for (
  const [fields, fileFits, level] of [
    [[text("old", "new"), NO_RANGE], true, "INFO"],
    [[text("old", "new"), NO_RANGE], false, "WARN"],
    [[text("old", "new"), IN_RANGE], true, "WARN"],
    [[text("old", "new"), ENDED], true, "INFO"],
    [[pattern("old", "new"), IN_RANGE], true, "WARN"],
    [[pattern("old", "new"), IN_RANGE], false, "WARN"],
    [[pattern("old", "new"), ENDED], true, "INFO"],
    [[pattern("old", "new"), ENDED], false, "WARN"],
    [[text("old", "new"), ENDED], false, "WARN"],
    [[`context: "frontmatter"`, ENDED], true, "INFO"],
  ]
) {
  Deno.test(`${level} for moved text, if the old page ${fileFits ? "stays" : "goes"}: ${fields}`, () => {
    const pages = { "b.md": "<!--- Hugo\nalias: old\n--->\n# T\nold\n" };
    if (fileFits) pages["a.md"] = "# T\n";
    const { build, prune, goes } = judge([[...fields, A]], pages);
    assertEquals([build.slice(0, 4), goes], [level, false]);
    for (const line of [build, prune]) assertHas(line, `${SPEC}/b.md`, WAYS_ON);
  });
}

for (const make of [text, pattern]) {
  Deno.test(`a ${make.name} patch past its range, on a renamed page, must get both fields corrected`, () => {
    const pages = { "b.md": "# T\nold\n" };
    const { build, prune } = judge([[make("old", "new"), ENDED, A]], pages);
    for (const line of [build, prune]) {
      assertHas(line, "both 'file' and 'maxVers'", "above '1.59.0'");
    }
    const corrected = [make("old", "new"), ENDED, `maxVers: "1.60.0"`, "file: /b\\.md/"];
    assertMatch(judge([corrected], pages).build, /^INFO.*applying patch/);
  });

  for (const range of make === text ? [IN_RANGE, ENDED, NO_RANGE] : [IN_RANGE, ENDED]) {
    for (const stays of [{}, { "a.md": "# T\n" }]) {
      Deno.test(`between releases, a ${make.name} patch names the new page: ${range} ${Object.keys(stays)}`, () => {
        const pin = { ".gitmodules": "spec-pin = v1.59.0-35-g0abcdef\n" };
        const pages = { "b.md": "# T\nold\n", ...stays };
        const { build, prune, goes } = judge([[make("old", "new"), range, A]], pages, pin);
        assertEquals([build.slice(0, 4), goes], ["INFO", false]);
        for (const line of [build, prune]) {
          assertHas(line, `its text is in ${SPEC}/b.md`, "between releases", "keep the patch");
          assertNotMatch(line, /main branch|remove/);
        }
      });
    }
  }
}

Deno.test("text in another module that is between releases gives an ended patch no warning", () => {
  const files = {
    ".gitmodules": "semconv-pin = v1.43.0-3-gabc\n",
    [`${SEMCONV}/b.md`]: "# T\nold\n",
  };
  const { build } = judge([[pattern("old", "new"), ENDED, "file: /gone\\.md/"]], {}, files);
  assertMatch(build, /^INFO.*its text is in \S+b\.md; semconv is pinned between releases/);
});

for (const file of ["/a(-v2)?\\.md/", "/a\\.md|gone\\.md/", "/(?:a|gone)\\.md/", "/sub\\//"]) {
  Deno.test(`the verdict does not depend on the spelling ${file}`, () => {
    const patch = [text("old", "new"), NO_RANGE, `file: ${file}`];
    const fixed = judge([patch], { "sub/a.md": "# T\n" });
    assertMatch(fixed.build, /^INFO.*probably obsolete/);
    assertEquals(fixed.goes, true);

    const moved = judge([patch], { "sub/a.md": "# T\n", "c.md": "# T\nold\n" });
    assertMatch(moved.build, /^INFO.*its text is in \S+c\.md/);
    assertEquals(moved.goes, false);
  });
}

Deno.test("text in a module that the patch cannot reach does not keep the patch", () => {
  for (const make of [text, pattern]) {
    const files = { [`${SEMCONV}/b.md`]: "# T\nold\n" };
    assertEquals(judge([[make("old", "new"), ENDED, A]], { "a.md": "# T\n" }, files).goes, true);
  }
});

for (const [first, second] of [[text, text], [text, pattern], [pattern, pattern]]) {
  const kinds = `a ${second.name} patch after a ${first.name} patch`;
  for (const scope of [[A], []]) {
    Deno.test(`${kinds} stays when their page is renamed, ${scope.length ? "with" : "without"} a file`, () => {
      const chain = [[first("older", "old"), IN_RANGE, A], [second("old", "new"), ENDED, ...scope]];
      const { build, prune, goes } = judge(chain, { "b.md": "# T\nolder\n" });
      assertEquals(goes, false);
      for (const line of [build, prune]) assertHas(line, `${SPEC}/b.md`);
      assertEquals(judge(chain, { "b.md": "# T\nnew\n" }).goes, true);
    });
  }
}

Deno.test("a patch for another page cannot break a chain by taking its text first", () => {
  const rival = [text("older", "other"), NO_RANGE, "file: /c\\.md/"];
  const chain = [[text("older", "old"), NO_RANGE, A], [text("old", "new"), NO_RANGE, A]];
  const pages = { "b.md": "# T\nolder\n", "c.md": "# T\n" };
  assertEquals(judge([rival, ...chain], pages).goes, false);
});

Deno.test("a chain of four patches is followed to its end, past a rival for its first text", () => {
  const rival = [text("one", "other"), NO_RANGE, "file: /c\\.md/"];
  const words = ["one", "two", "three", "four", "five"];
  const chain = words.slice(1).map((word, i) => [text(words[i], word), NO_RANGE, A]);
  const { build, goes } = judge([rival, ...chain], { "b.md": "# T\none\n", "c.md": "# T\n" });
  assertHas(build, `its text is in ${SPEC}/b.md`);
  assertEquals(goes, false);
});

Deno.test("a patch stays whose text two other patches write together", () => {
  const writers = [[text("x", "a"), NO_RANGE, A], [text("y", "b"), NO_RANGE, A]];
  const patches = [...writers, [text("a b", "c"), NO_RANGE, A]];
  assertEquals(judge(patches, { "b.md": "# T\nx y\n" }).goes, false);
});

const THROWS_ON_BOOM = `apply: (line) => line.includes("boom") ? line.none.x : line`;

Deno.test("a patch that throws only outside its file holds no other patch back", () => {
  const pages = { "a.md": "# T\n", "b.md": "# T\nboom\n" };
  for (const range of [IN_RANGE, ENDED]) {
    const patches = [[THROWS_ON_BOOM, range, A], [pattern("old", "new"), ENDED, A]];
    const { build, goes } = judge(patches, pages);
    assertMatch(build, /probably obsolete/);
    assertEquals(goes, true);
    assertEquals(judge(patches, { ...pages, "b.md": "# T\nboom\nold\n" }).goes, false);
  }
});

Deno.test("a patch that throws outside its file stays itself, since that page may have its text", () => {
  const { build, goes } = judge([[THROWS_ON_BOOM, ENDED, A]], { "b.md": "# T\nboom\n" });
  assertMatch(build, /^INFO.*its text may be in \S+b\.md/);
  assertEquals(goes, false);
});

for (
  const [fault, page] of [
    ["is not UTF-8", encode("# T\nold café\n", "latin-1")],
    ["has front matter that never ends", "<!--- Hugo\nold\n"],
  ]
) {
  Deno.test(`a patch stays if a page outside its file ${fault}`, () => {
    for (const pages of [{ "b.md": page }, { "a.md": "# T\n", "b.md": page }]) {
      const { build, prune, goes } = judge([[pattern("old", "new"), ENDED, A]], pages);
      assertEquals(goes, false);
      for (const line of [build, prune]) assertHas(line, `${SPEC}/b.md`);
      assertNotMatch(build, /obsolete/);
    }
  });
}

for (const hasSources of [true, false]) {
  Deno.test(`a build in place finds moved text, ${hasSources ? "with" : "without"} content-modules/`, () => {
    using site = makeFullSite({
      ...inSpec({ "a.md": "# T\n", "b.md": "# T\nold\n" }),
      "p.ts": patchList([pattern("old", "new"), ENDED, A].join(", ")),
    });
    const paths = copyModules(site.path);
    if (!hasSources) Deno.removeSync(join(site.path, "content-modules"), { recursive: true });
    assertMatch(site.adjust("--patches", "p.ts", ...paths).stdout, /its text is in \S+b\.md/);
  });
}

Deno.test("a page in tmp/ that has no source file is searched too", () => {
  using site = makeFullSite({
    ...inSpec({ "a.md": "# T\n" }),
    "p.ts": patchList([text("old", "new"), NO_RANGE, A].join(", ")),
    "tmp/otel/specification/generated.md": "# T\nold\n",
  });
  copyModules(site.path);
  const { stdout } = site.adjust("--patches", "p.ts", "tmp/otel/specification");
  assertHas(stdout, "its text is in tmp/otel/specification/generated.md");
});

Deno.test("a build of one page searches the rest of its module too", () => {
  for (const [other, wanted] of [["old", /its text is in \S+b\.md/], ["new", /obsolete/]]) {
    using site = makeFullSite({
      ...inSpec({ "a.md": "# T\n", "b.md": `# T\n${other}\n` }),
      "p.ts": patchList([text("old", "new"), NO_RANGE, A].join(", ")),
    });
    copyModules(site.path);
    assertMatch(site.adjust("--patches", "p.ts", "tmp/otel/specification/a.md").stdout, wanted);
  }
});

// The level of "its text is in". Each pair has the level if the old page stays, and if it goes.
for (
  const [checkout, files, levels] of [
    ["is the pinned release", {}, ["WARN WARN", "INFO WARN", "INFO WARN"]],
    ["may differ from it", { [`${SPEC}/../.git`]: "broken" }, [
      "WARN WARN",
      "INFO WARN",
      "INFO INFO",
    ]],
    ["is between releases", { ".gitmodules": "spec-pin = v1.59.0-3-gabc\n" }, [
      "INFO INFO",
      "INFO INFO",
      "INFO INFO",
    ]],
  ]
) {
  Deno.test(`moved text is a warning only where it can be mended, if the module ${checkout}`, () => {
    const actual = [IN_RANGE, NO_RANGE, ENDED].map((range) => {
      return [{ "a.md": "# T\n" }, {}].map((oldPage) => {
        const pages = { "b.md": "# T\nold\n", ...oldPage };
        const { build } = judge([[text("old", "new"), range, A]], pages, files);
        assertHas(build, `its text is in ${SPEC}/b.md`);
        return build.slice(0, 4);
      }).join(" ");
    });
    assertEquals(actual, levels);
  });
}
