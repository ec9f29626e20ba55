// What we print and write passes the site's own checks: its build log's, and Prettier.

import { assertEquals, assertNotMatch } from "@std/assert";
import { withEntry, withoutEntry } from "../extras/patch/list-text.ts";
import { assertHas, makeFullSite, patchList, SPEC } from "./support/helpers.ts";

const FAILS = /warn|error/i;

for (const from of ["recording-errors.md#error-type", "Warning", "terror", "a.md#WARNINGS"]) {
  Deno.test(`the id for ${from} passes the check of the build log`, () => {
    using site = makeFullSite({ [`${SPEC}/a.md`]: `# T\n${from}\n`, "p.yml": "" });
    assertEquals(site.patch("add", from, "b", "--patches", "p.yml").stderr, "");
    const { stdout, stderr } = site.adjust("--copy", "--patches", "p.yml");
    assertHas(stdout, "applying patch");
    assertNotMatch(stdout + stderr, FAILS);
  });
}

Deno.test("a given id passes that check too, so add does not warn of it", () => {
  using site = makeFullSite({ [`${SPEC}/a.md`]: "# T\nold\n", "p.yml": "" });
  const { code, stderr } = site.patch("add", "old", "new", "--id", "Errors", "--patches", "p.yml");
  assertEquals([code, stderr], [0, ""]);
  const { stdout } = site.adjust("--copy", "--patches", "p.yml");
  assertHas(stdout, "applying patch 'Err?rs'");
  assertHas(site.adjust("--copy", "--patches", "p.yml", "--verbose").stdout, "patch 'Errors'");
});

Deno.test("a notice that names a page passes that check", () => {
  using site = makeFullSite({
    [`${SPEC}/recording-errors.md`]: "# T\nold\n",
    [`${SPEC}/WARNINGS.md`]: "# T\nstale\n",
    "p.yml": ["old", "old", "stale", "stale"]
      .map((from, i) => `- { id: p${i}, module: spec, from: ${from}, to: new }\n`).join(""),
  });
  const { code, stdout } = site.adjust("--copy", "--strict", "--patches", "p.yml");
  assertEquals(code, 0);
  assertHas(stdout, `${SPEC}/recording-err?rs.md`, `${SPEC}/W?RNINGS.md`);
  assertNotMatch(stdout, FAILS);
});

Deno.test("no INFO of a build fails it, whatever a page is called or a pending patch throws", () => {
  using site = makeFullSite({
    [`${SPEC}/recording-errors.md`]: "# T\nold\n",
    "p.ts": patchList(
      "",
      `minVers: "1.0.0"`,
      `minVers: "9.0.0"`,
      `minVers: "9.0.0", apply() { throw new Error("an error"); }`,
      `minVers: undefined, apply: undefined, from: "absent", to: "a"`,
    ),
  });
  const { stdout, stderr } = site.adjust("--copy", "--patches", "p.ts");
  assertEquals([stderr, stdout.match(/^INFO/gm).length], ["", 6]);
  assertNotMatch(stdout, FAILS);
  assertHas(site.adjust("--copy", "--patches", "p.ts", "--verbose").stdout, "failed: an error");
});

// Each list here passes Prettier 3.9.6 with proseWrap: always and singleQuote.
const entry = (id) => `- id: ${id}\n  module: spec\n  from: 'A'\n  to: 'B'\n`;
const [P, Q, R] = ["p", "q", "r"].map(entry);
const NOTE = "  notes: >-\n    A note.\n";
const WORDS =
  "The harbour's tide tables moved, and the old address now leads to a page of adverts.";

for (
  const [fields, lines] of [
    [{ notes: `${WORDS} ${WORDS}` }, [
      "  notes: >-",
      "    The harbour's tide tables moved, and the old address now leads to a page of",
      "    adverts. The harbour's tide tables moved, and the old address now leads to a",
      "    page of adverts.",
    ]],
    [{ notes: `${WORDS}\n` }, [
      "  notes:",
      `    "The harbour's tide tables moved, and the old address now leads to a page of`,
      '    adverts.\\n"',
    ]],
    [{ file: WORDS.replace("'", "") }, [
      "  file:",
      "    'The harbours tide tables moved, and the old address now leads to a page of",
      "    adverts.'",
    ]],
    [{ notes: "x-".repeat(50) }, [`  notes: '${"x-".repeat(50)}'`]],
    [{ file: `It's "é"`, notes: "It's" }, [`  file: 'It''s "é"'`, `  notes: "It's"`]],
  ]
) {
  Deno.test(`add lays out ${JSON.stringify(fields).slice(0, 40)} as Prettier does`, () => {
    const added = withEntry(P, { id: "q", module: "spec", from: "A", to: "B", ...fields }, "yml");
    assertEquals(added, `${P}\n${Q}${lines.join("\n")}\n`);
  });
}

for (
  const [before, after] of [
    ["[]\n", Q],
    ["[ ]", Q],
    ["--- []\n", `---\n${Q}`],
    ["# None [yet].\n\n  [] # Empty.\n", `# None [yet].\n\n# Empty.\n${Q}`],
    ["[\n  # A\n]\n\n# B\n", `# A\n${Q}# B\n`],
    ["# A\r\n[]\r\n", `# A\n${Q}`.replaceAll("\n", "\r\n")],
  ]
) {
  Deno.test(`add writes a block entry in place of ${JSON.stringify(before)}`, () => {
    assertEquals(withEntry(before, { id: "q", module: "spec", from: "A", to: "B" }, "yml"), after);
  });
}

Deno.test("add keeps a flow list as Prettier lays it out", () => {
  const add = (text, id) => withEntry(text, { id, module: "spec", from: "A", to: "B" }, "yml");
  const [p, q] = ["p", "q"].map((id) => `{ id: ${id}, module: spec, from: 'A', to: 'B' }`);
  assertEquals(add(`[${p}]\n`, "q"), `[\n  ${p},\n  ${q},\n]\n`);
  assertEquals(withoutEntry(`[\n  ${p},\n  ${q},\n]\n`, "p", ["p", "q"], "yml"), `[${q}]\n`);
});

for (
  const [before, after] of [
    [`${P}\n${Q}\n${R}`, `${P}\n${R}`],
    [`${Q}\n${R}`, R],
    [`---\n${Q}\n${R}`, `---\n${R}`],
    [`${P}\n${Q}`, P],
    [`${P}\n${Q}${R}`, `${P}\n${R}`],
    [`# A\n\n${Q}`, "# A\n"],
    [`${P}\n# A\n${Q}`, `${P}# A\n`],
    [`${P}${NOTE}\n# A\n${Q}`, `${P}${NOTE}\n# A\n`],
    [`${P}${NOTE}\n${Q}# A\n`, `${P}${NOTE}\n# A\n`],
    [`${P}\n${Q}${NOTE}\n# A\n`, `${P}# A\n`],
  ]
) {
  Deno.test(`prune leaves no blank line that Prettier would move: ${JSON.stringify(before)}`, () => {
    assertEquals(withoutEntry(before, "q", before.match(/(?<=id: )\w/g), "yml"), after);
  });
}
