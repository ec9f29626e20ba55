// Loading patch lists: the two formats, and each refusal.

import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { ADJUST_PAGES, DENO_RUN, run, writeFiles } from "../tools/site.ts";
import {
  assertHas,
  assertSilent,
  encode,
  installScript,
  makeSite,
  PAGE,
  patchList,
} from "./support/helpers.ts";

const RAW = "# T\nold 07 old\n";
const YML = "- id: p1\n  module: spec\n  minVers: 1.59.0\n";

function assertRefused(file, content, ...parts) {
  using site = makeSite({ [PAGE]: RAW, ...content !== undefined && { [file]: content } });
  const { code, stdout, stderr } = site.adjust("--patches", file, "tmp");
  assertEquals([code, stdout, site.read(PAGE)], [1, "", RAW]);
  assertHas(stderr, `ERROR: adjust-pages.ts: ${file}`, ...parts);
}

for (
  const [fields, cause] of [
    ["module: undefined", "missing field 'module'"],
    ["minVers: undefined", "missing field 'minVers'"],
    ["apply: undefined", "missing field 'apply'"],
    [`maxVersion: "2.0.0"`, "unknown field 'maxVersion'"],
    [`search: "a"`, "unknown field 'search'"],
    [`module: "community"`, "unknown module 'community'"],
    [`context: "head"`, "unknown context 'head'"],
    [`minVers: "1.59"`, "minVers '1.59' is not a version"],
    [`maxVers: "next"`, "maxVers 'next' is not a version"],
    ["minVers: 1.59", "'minVers' is of type number"],
    [`apply: "s/a/b/"`, "'apply' is of type string"],
    [`maxVers: "1.59.0"`, "empty range"],
    [`maxVers: "1.59.0-dev"`, "empty range"],
    [`file: "("`, "bad regular expression"],
  ]
) {
  Deno.test(`.ts list: refuses ${fields}`, () => {
    assertRefused("p.ts", patchList("", fields), "patch 'p2'", cause);
  });
}

for (
  const [name, file, content, ...parts] of [
    ["a duplicate id", "p.ts", patchList("", `id: "p1"`), "'p1'", "duplicate id"],
    ["a missing id", "p.ts", patchList("", "id: undefined"), "number 2", "missing field 'id'"],
    ["an entry that is none", "p.ts", "export const patches = [null]", "number 1"],
    ["no export", "p.ts", "export default []", "export const patches"],
    ["a syntax error", "p.ts", "\nexport const patches = [{ a b }]", "p.ts:2: ", "Unexpected"],
    ["a bad pattern literal", "p.ts", "\n\nexport const patches = [/(/]", "p.ts:3: ", "regular"],
    ["a list that throws", "p.ts", "\nexport const patches = [a]", "p.ts:2: ", "not defined"],
    ["a missing .ts file", "p.ts", undefined, "No such file"],
    ["a missing .yml file", "p.yml", undefined, "No such file"],
    ["another format", "p.json", "[]", ".ts or .yml"],
    ["broken YAML", "p.yml", `${YML} search: [`, "p.yml:4: not valid YAML"],
    ["a tab", "p.yml", `${YML}\tsearch: a`, "p.yml:4: not valid YAML", "tab"],
    ["a mapping", "p.yml", "id: p1", "- id:"],
    ["a code page", "p.yml", encode(`${YML}  search: é`, "latin-1"), "p.yml:4: not UTF-8"],
    ["no replace", "p.yml", `${YML}  search: a`, "'p1'", "missing field 'replace'"],
    ["apply in YAML", "p.yml", `${YML}  apply: a`, "'p1'", "unknown field 'apply'"],
    ["a bad search", "p.yml", `${YML}  search: (\n  replace: a`, "'p1'", "bad regular"],
    ["bad flags", "p.yml", `${YML}  search: a\n  replace: a\n  flags: gx`, "'p1'", "flags"],
  ]
) {
  Deno.test(`refuses ${name}`, () => assertRefused(file, content, ...parts));
}

for (
  const [name, fields, line] of [
    ["the first match", "search: old\n  replace: new", "new 07 old"],
    ["flags", "search: OLD\n  replace: new\n  flags: gi\n  notes: [a, b]", "new 07 new"],
    ["groups", "search: (?<a>o)(ld) 07\n  replace: $2$<a>08", "ldo08 old"],
    ["values that look like numbers", "search: 07\n  replace: 1.10", "old 1.10 old"],
    ["an empty replacement", "search: '07 '\n  replace: ''", "old old"],
    [
      "fields set to none",
      "search: 07\n  replace: x\n  maxVers: null\n  file: ~\n  flags:",
      "old x old",
    ],
  ]
) {
  Deno.test(`.yml list: ${name}`, () => {
    using site = makeSite({ [PAGE]: RAW, "p.yml": `${YML}  ${fields}\n` });
    const { code, stderr } = site.adjust("--patches=p.yml", "tmp");
    assertEquals([code, stderr, site.read(PAGE)], [0, "", `---\ntitle: T\n---\n${line}\n`]);
  });
}

for (const content of ["", "# None today.\n", "[]\n", "---\n"]) {
  Deno.test(`.yml list: ${JSON.stringify(content)} is empty`, () => {
    using site = makeSite({ [PAGE]: RAW, "p.yml": content });
    assertSilent(site.adjust("--patches", "p.yml", "tmp"));
  });
}

for (
  const [file, list] of [["my list #1.yml", `${YML}  search: old\n  replace: new\n`], [
    "my list #1 100%.ts",
    patchList(""),
  ]]
) {
  for (const [encoding, mark] of [["utf-8", "\ufeff"], ["utf-16", ""]]) {
    Deno.test(`${file} loads when saved as ${encoding} with a byte-order mark and CRLF`, () => {
      const saved = encode(mark + list.replaceAll("\n", "\r\n"), encoding);
      using site = makeSite({ [PAGE]: RAW, [file]: saved });
      assertEquals(site.adjust("--patches", file, "tmp").code, 0);
      assertHas(site.read(PAGE), "\nnew 07 old\n");
    });
  }
}

Deno.test("a list that never finishes loading is no success", () => {
  using site = makeSite({ [PAGE]: RAW, "p.ts": "await new Promise(() => {});" });
  const { code } = run([...ADJUST_PAGES, "--patches", "p.ts", "tmp"], site.path);
  assertEquals([code, site.read(PAGE)], [1, RAW]);
});

Deno.test("--patches works while patches.ts is broken, and without it the line is named", () => {
  using site = makeSite({ [PAGE]: RAW, "p.yml": "" });
  const script = installScript(site.path);
  writeFiles(site.path, { "scripts/patches.ts": "\nexport const patches = [{ a b }]" });
  assertHas(run([...DENO_RUN, script, "tmp"], site.path).stderr, "adjust-pages.ts: patches.ts:2: ");
  assertSilent(run([...DENO_RUN, script, "--patches", "p.yml", "tmp"], site.path));
});

Deno.test("each mistake in a patch is a type error", () => {
  using site = makeSite();
  installScript(site.path);
  const good = { id: `"a"`, module: `"spec"`, minVers: `"1.2.0-dev"`, apply: "(text) => text" };
  const mistakes = [
    { module: "1" },
    { minVers: `"1.2"` },
    { maxVersion: `"1.3.0"` },
    { context: `"head"` },
    { file: `"a.md"` },
    { apply: "(text) => { text.trim(); }" },
    { from: `"a"`, to: `"b"` },
    { apply: "undefined", from: `"a"` },
    { apply: "undefined", from: `"a"`, to: `"b"`, context: `"body"` },
  ];
  const lines = [{}, ...mistakes].map((fields) =>
    `{ ${Object.entries({ ...good, ...fields }).map((field) => field.join(": "))} },`
  );
  lines.push(`{ id: "b", module: "added-by-the-site", from: "a", to: "", notes: "c", file: /d/ },`);
  const head = `import type { Patch } from "./patches.ts"; export const list: Patch[] = [`;
  writeFiles(site.path, { "scripts/list.ts": `${head}${lines.join("\n")}];` });
  const { code, stderr } = run([Deno.execPath(), "check", "list.ts"], join(site.path, "scripts"));
  assert(code !== 0);
  const faulty = new Set(stderr.match(/(?<=list\.ts:)\d+/g).map(Number));
  assertEquals([...faulty], mistakes.map((_, i) => i + 2));
});
