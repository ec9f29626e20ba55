// Patches at work: states, reports and what they see.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import {
  copyModules,
  CP_PAGES,
  DENO_RUN,
  FIXTURE_SITE,
  GOLDEN,
  ROOT,
  run,
  scratchSite,
  tempFolder,
  writeFiles,
} from "../tools/site.ts";
import { testEachArchive } from "./support/corpus.ts";
import {
  assertHas,
  assertSilent,
  installScript,
  makeSite,
  PAGE,
  patchList,
  setPatches,
} from "./support/helpers.ts";

const RAW = "<!--- Hugo\nweight: 1\nalias: old\n--->\n# T\n\nold\n";
const UNPATCHED = "---\ntitle: T\nweight: 1\nalias: old\n---\n\nold\n";
const INFO = "INFO: adjust-pages.ts:";

/** Runs the patches, each given as the fields that differ from `patchList`'s. */
function patched(patches, files = {}, ...args) {
  using site = makeSite({ [PAGE]: RAW, "p.ts": patchList(...patches), ...files });
  const output = site.adjust("--patches", "p.ts", ...args.length ? args : ["tmp"]);
  const pages = Object.keys(files).filter((name) => name.endsWith(".md")).map(site.read);
  return { ...output, page: site.read(PAGE), pages };
}

for (
  const [context, line, result] of [
    ["body", 7, UNPATCHED.replace("\nold", "\nnew")],
    ["frontmatter", 3, UNPATCHED.replace("alias: old", "alias: new")],
  ]
) {
  const on = (fields, ...args) => patched([`context: "${context}", ${fields}`], {}, ...args);

  Deno.test(`${context}: an active patch applies, and says how much it changed`, () => {
    const { code, stdout, stderr, page } = on("", "--strict", "tmp");
    assertEquals([code, stderr, page], [0, "", result]);
    assertMatch(stdout, /^INFO: adjust-pages\.ts: applying patch 'p1' .*1 line in 1 page\n$/);
  });

  Deno.test(`${context}: an active patch that changes nothing warns`, () => {
    const { code, stdout, stderr } = on("apply: (text) => text");
    assertEquals([code, stdout], [0, ""]);
    assertHas(stderr, "WARN", "'p1'", "changed nothing", "the link rules", "patch.ts find");
  });

  Deno.test(`${context}: a pending patch is skipped, and says what it would change`, () => {
    const { code, stdout, stderr, page } = on(`minVers: "1.60.0"`);
    assertEquals([code, stderr, page], [0, "", UNPATCHED]);
    assertHas(stdout, `${INFO} skipping patch 'p1'`, "'1.59.0'", "'1.60.0'", "1 line in 1 page");
  });

  Deno.test(`${context}: a pending patch that throws costs no page and no warning`, () => {
    const output = on(`minVers: "1.60.0", apply: (text) => text.none.x`, "--strict", "tmp");
    assertEquals([output.code, output.stderr, output.page], [0, "", UNPATCHED]);
    assertHas(output.stdout, "'p1' failed", "skipping patch 'p1'");
  });

  for (const [range, named] of [["", "1.50.0"], [`maxVers: "1.59.0",`, "1.59.0"]]) {
    Deno.test(`${context}: an obsolete patch names version ${named}`, () => {
      const output = on(`minVers: "1.50.0", ${range} apply: (text) => text`, "--strict", "tmp");
      assertEquals([output.code, output.stderr], [0, ""]);
      assertEquals(
        output.stdout,
        `${INFO} patch 'p1' is probably obsolete now that spec 'spec' is at version '1.59.0' >= '${named}'; if so, remove the patch\n`,
      );
    });
  }

  Deno.test(`${context}: an obsolete patch that still matches says where, and is not applied`, () => {
    const { code, stdout, stderr, page } = on(`minVers: "1.50.0"`, "--strict", "tmp");
    assertEquals([code, stdout, page], [1, "", UNPATCHED]);
    assertHas(stderr, "WARN", "'p1' still matches", `${PAGE}:${line}`, "raising maxVers");
  });

  Deno.test(`${context}: --verbose --dry-run shows each changed line and writes nothing`, () => {
    const { stdout, page } = on("", "--verbose", "--dry-run", "tmp");
    assertEquals(page, RAW);
    assertMatch(stdout, new RegExp(`'p1' changes ${PAGE}:${line}\n  - .*old\n  \\+ .*new\n`));
  });

  for (const apply of ["{ throw new Error('boom'); }", "undefined", "[text]"]) {
    Deno.test(`${context}: an apply that gives ${apply} is an error of that page`, () => {
      const fields = `context: "${context}", apply(text) {
        return text.includes("old") ? (() => ${apply})() : text; }`;
      const { code, stderr, page, pages } = patched([fields], { [`${PAGE}.md`]: "# U\n" });
      assertEquals([code, page, pages], [1, RAW, ["---\ntitle: U\n---\n"]]);
      assertHas(
        stderr,
        `ERROR: adjust-pages.ts: ${PAGE}:${context === "body" ? 7 : 2}: patch 'p1'`,
      );
    });
  }
}

Deno.test("an obsolete patch that throws costs no page, and warns once", () => {
  const { code, stderr, page } = patched([`minVers: "1.0.0", apply: (text) => text.none.x`]);
  assertEquals([code, page], [0, UNPATCHED]);
  assertEquals(stderr.match(/^WARN.*'p1' failed/gm).length, 1);
});

for (const context of ["front matter", "front-matter"]) {
  Deno.test(`'${context}' is the front matter too`, () => {
    assertHas(patched([`context: "${context}"`]).page, "alias: new\n---\n\nold\n");
  });
}

Deno.test("a front matter patch sees the stamped block, and may give the title", () => {
  const landing = "<!--- Hugo\nlinkTitle: x\n--->\n# OpenTelemetry Specification\n";
  const fields = `context: "frontmatter", apply: (block) => "title: " + JSON.stringify(block)`;
  assertEquals(
    patched([fields], { [PAGE]: landing }).page,
    '---\nlinkTitle: Specification 1.59.0\ntitle: "linkTitle: OTel 1.59.0\\nweight: 10\\n"\n---\n',
  );
});

Deno.test("a front matter patch runs on a page with no block", () => {
  const fields = `context: "frontmatter", apply: (block) => block + "draft: true\\n"`;
  assertEquals(patched([fields], { [PAGE]: "# T\n" }).page, "---\ntitle: T\ndraft: true\n---\n");
});

for (const flags of [[], ["--corrections"]]) {
  Deno.test(`body patches see each line between the link rules and the late rules [${flags}]`, () => {
    const raw = "# T\n[a](../oteps/a) [b](https://opentelemetry.io/b)\n```\ncode\n```";
    const spy =
      `apply(line) { console.error(JSON.stringify(line)); return line.replace("/b)", "/c)") }`;
    const { stderr, page } = patched([spy], { [PAGE]: raw }, ...flags, "tmp");
    const otep =
      "[a](https://github.com/open-telemetry/opentelemetry-specification/tree/v1.59.0/oteps/a)";
    assertEquals(
      stderr.trim().split("\n").map((line) => JSON.parse(line)),
      [`${otep} [b](https://opentelemetry.io/b)\n`, "```\n", "code\n", "```"],
    );
    assertHas(page, `${otep} [b](/c)\n`);
  });
}

Deno.test("patches run in list order, and may drop or add lines", () => {
  const { page } = patched([
    `apply: (line) => line === "\\n" ? "" : line + "more\\n"`,
    `apply: (text) => text.replace("more", "most")`,
  ]);
  assertHas(page, "---\nold\nmost\n");
});

Deno.test("line numbers are the input's, stripped blocks counted", () => {
  const raw = "# T\n<!-- toc -->\n- old\n<!-- tocstop -->\nold\n";
  const { stdout } = patched([""], { [PAGE]: raw }, "--verbose", "tmp");
  assertEquals(stdout.match(/(?<=page\.md:)\d+/g), ["5"]);
});

Deno.test("a file pattern with the g flag skips no page, and counts add up", () => {
  const files = Object.fromEntries([1, 2, 3].map((n) => [`${PAGE}${n}.md`, "# T\nold\nx\nold\n"]));
  const { stdout, pages } = patched(["file: /specification/g"], files);
  assertEquals(pages, Array(3).fill("---\ntitle: T\n---\nnew\nx\nnew\n"));
  assertMatch(stdout, /^[^\n]*7 lines in 4 pages\n$/);
});

Deno.test("by default a patch covers its own module's pages only", () => {
  const files = { "tmp/opamp/index.md": RAW, "tmp/otlp/docs/a.md": RAW };
  const { page, pages } = patched([`module: "opamp", minVers: "0.17.0"`], files);
  assertEquals([page, ...pages].map((text) => text.includes("new")), [false, true, false]);
});

for (const [pin, applies] of [["v1.43.0-55-g0abcdef", true], ["v1.43.0-dev", false]]) {
  Deno.test(`a patch gated on semconv at ${pin} ${applies ? "edits" : "spares"} a spec page`, () => {
    const fields = `module: "semconv", minVers: "1.43.0", file: /^tmp\\/otel\\//`;
    const { stdout, page } = patched([fields], { ".gitmodules": `semconv-pin = ${pin}` });
    assertEquals(page.includes("new"), applies);
    assertHas(stdout, `spec 'semconv' is at version '${pin.slice(1)}'`);
  });
}

Deno.test("a file pattern that fits nothing under tmp/ warns", () => {
  const { code, stderr } = patched(["file: /README\\.md$/"]);
  assertEquals(code, 0);
  assertHas(stderr, "WARN", "'p1' matches no page", "_index.md");
});

Deno.test("a patch whose pages belong to another call is not reported", () => {
  const other = { "tmp/otel/specification/other.md": RAW };
  const { code, stdout, stderr } = patched(["file: /other/", `module: "otlp"`], other, PAGE);
  assertSilent({ code, stdout, stderr });
});

Deno.test("nor is a pending patch whose pages belong to another call", () => {
  const other = { "tmp/otel/specification/other.md": RAW };
  const { code, stdout, stderr } = patched([`minVers: "1.60.0", file: /other/`], other, PAGE);
  assertSilent({ code, stdout, stderr });
});

Deno.test("over adjusted pages, an active patch says to copy them afresh", () => {
  assertHas(patched([""], { [PAGE]: UNPATCHED }).stderr, "changed nothing", "cp-pages.sh");
});

Deno.test("--list-patches gives range, version and state, and needs no path", () => {
  const list = ["", `minVers: "1.60.0-dev"`, `module: "otlp", minVers: "1.0.0", maxVers: "1.10.0"`];
  const { code, stdout, page } = patched(list, {}, "--list-patches");
  assertEquals([code, page], [0, RAW]);
  assertEquals(stdout.trim().split("\n").slice(1).map((row) => row.split(/ {2,}/)), [
    ["p1", "spec", ">=1.59.0 <1.59.1", "1.59.0", "active"],
    ["p2", "spec", ">=1.60.0-dev <1.60.1", "1.59.0", "pending"],
    ["p3", "otlp", ">=1.0.0 <1.10.0", "1.10.0", "obsolete"],
  ]);
});

const EXAMPLE = Deno.readTextFileSync(join(ROOT, "patches.ts"))
  .match(/```ts\n([^]*?) \* ```/)[1].replace(/^ \* ?/gm, "");

testEachArchive(
  "the example in patches.ts changes semconv 1.38.0, and is obsolete later",
  (site) => {
    writeFiles(site, { "p.ts": EXAMPLE });
    const { stdout } = run([CP_PAGES, "--patches", "p.ts", "--dry-run"], site);
    assertMatch(
      stdout,
      /applying patch .* '1\.38\.0' .* 7 lines in 3 pages|probably obsolete .* '1\.4/,
    );
  },
);

Deno.test("the example in patches.ts works when pasted over the list", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  const script = installScript(site);
  setPatches(join(site, "scripts"), EXAMPLE);
  // Semconv 1.38.0 is the last release that has the example's text.
  for (const name of [".gitmodules", "data/spec-versions.yml"]) {
    writeFiles(site, {
      [name]: Deno.readTextFileSync(join(site, name)).replace("1.39.0", "1.38.0"),
    });
  }

  const { stdout, stderr } = run([...DENO_RUN, script, ...copyModules(site)], site);
  const page = "semconv/docs/resource/container.md";
  assertEquals(
    Deno.readTextFileSync(join(site, "tmp", page)),
    Deno.readTextFileSync(join(GOLDEN, page)).replace(/v1\.(?:43|51)\//g, "v1.52/")
      .replace("v1.39.0", "v1.38.0"),
  );
  assertEquals(stderr, "");
  assertHas(stdout, "applying patch '2025-11-21-docker-api-versions'", "2 lines in 1 page");
});

Deno.test("a patch that fails on many pages is said once, with their count", () => {
  const files = Object.fromEntries([1, 2, 3].map((n) => [`${PAGE}${n}.md`, RAW]));
  const { code, stderr, pages } = patched([`apply(text) { throw new Error(text); }`], files);
  assertEquals([code, pages], [1, [RAW, RAW, RAW]]);
  assertMatch(stderr, /^ERROR[^\n]*'p1' failed[^\n]* 4 pages\)\n$/);
});

// Perl's ways to refer to a group

const OLD = "(?<first>o)ld";

for (
  const [typed, form] of [
    ["${1}", "$1, or $01 before a digit"],
    ["\\1", "$1, or $01 before a digit"],
    ["$+{first}", "$<first>"],
  ]
) {
  for (const [context, line] of [["body", 7], ["frontmatter", 3]]) {
    const replace = JSON.stringify(`a${typed}/new`);
    const lists = {
      "p.ts": patchList(`context: "${context}", apply: (t) => t.replace(/${OLD}/, ${replace})`),
      "p.yml": `- { id: p1, module: spec, minVers: 1.59.0, context: ${context}, ` +
        `search: "${OLD}", replace: ${replace} }`,
    };
    for (const [list, text] of Object.entries(lists)) {
      Deno.test(`a ${context} patch in ${list} that writes ${typed} gets a warning`, () => {
        using site = makeSite({ [PAGE]: RAW, [list]: text });
        const { code, stdout, stderr } = site.adjust("--strict", "--patches", list, "tmp");
        assertEquals([code, stdout], [1, ""]);
        assertMatch(stderr, /^WARN.*applying patch 'p1'.*\n$/);
        assertHas(stderr, `Perl's ${typed}`, `${PAGE}:${line}`, `write ${form}`);
        assertHas(site.read(PAGE), `a${typed}/new`);
      });
    }
  }
}

for (
  const [name, fields, line, result] of [
    ["the line had it", "", "old ${1} \\1", "new ${1} \\1"],
    ["a text patch writes it", 'apply: undefined, from: "old", to: "${1}"', "old", "${1}"],
    ["it is a placeholder", 'apply: (t) => t.replace("old", "${HOME}")', "old", "${HOME}"],
    ["it is JavaScript's form", 'apply: (t) => t.replace(/(o)ld/, "$0108")', "old", "o08"],
  ]
) {
  Deno.test(`a reference to a group gets no warning if ${name}`, () => {
    const { stdout, stderr, page } = patched([fields], { [PAGE]: `# T\n${line}\n` });
    assertEquals([stderr, page], ["", `---\ntitle: T\n---\n${result}\n`]);
    assertHas(stdout, `${INFO} applying patch`);
  });
}
