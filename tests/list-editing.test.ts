// For any texts and any list: an added patch loads back, and pruning it restores the list.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { loadSettings } from "../adjust-pages.ts";
import { add } from "../extras/patch/add.ts";
import { withoutEntry } from "../extras/patch/list-text.ts";
import { prune } from "../extras/patch/prune.ts";
import { ROOT, writeFiles } from "../tools/site.ts";
import { random } from "./support/generate.ts";
import { makeFullSite, SPEC } from "./support/helpers.ts";

// deno-fmt-ignore
const PARTS = [
  "a", "B", " ", "\t", "é", "🌊", "\u00a0", "\u0085", "\u2028", "\x7f", "\ufeff", "${a}", "$&", "$1", "\\n", "//", "/*", "*/",
  "null", "~", "1.10", "true", "https://a.b/c", " #", ": ", "- ", "---", "];", ..."\"'`\\#,[]{}&*!|>%@",
];

const CODE = `id: "c", module: "spec", minVers: "9.0.0"`;
const YAML = "id: c\n  module: spec\n  minVers: 9.0.0\n  search: a\n  replace: b";
const LISTS = [
  ["ts", Deno.readTextFileSync(join(ROOT, "fixtures/patches-1.0.0.ts"))],
  ["ts", "\ufeffexport const patches = [\n  // None ] today.\n];"],
  ["ts", "export const patches = [/* ] */];\nexport const other = [];\n"],
  ["ts", `export const patches = [{ ${CODE}, apply: (a) => a.replace(/[/\\]'"]/, "]") }];\n`],
  [
    "ts",
    `export const patches = [\n\t{ ${CODE}, apply: (a) => \`\${a + \`}\`}]\` } // It's.\n];\n`,
  ],
  [
    "ts",
    `const more = [];\nexport const patches: object[] = [\n  ...more,\n  {\n    ${CODE},\n    apply: (a) => a.slice(a.length / 2, 4 / 2),\n  },\n  // The end.\n];\n`,
  ],
  ["yml", ""],
  ["yml", "# None"],
  ["yml", "---\n"],
  ["yml", "# None [yet].\n"],
  ["yml", `# A\n- ${YAML} # B\n\n# C\n`],
  ["yml", `- ${YAML}`],
  ["yml", `- ${YAML}\n  notes: >-\n    - a\n\n    # b\n`.replace(/^(?=.)/gm, "  ")],
  ["yml", `[{ id: c, module: spec, minVers: 9.0.0, search: it's, replace: "]" }]\n`],
  ["yml", JSON.stringify([{ id: "c", module: "spec", from: "T", to: "U" }], null, 2)],
];

Deno.test("add gives a list that loads the patch, and prune after the fix restores it", async () => {
  using site = makeFullSite();
  let copies = 0;
  // By a new name each time, since a module is imported once for each.
  const load = (list) => {
    const copy = list.replace(/\.\w+$/, `-${copies++}$&`);
    Deno.copyFileSync(list, copy);
    return loadSettings({ site: site.path, patches: copy });
  };
  const log = console.log;
  console.log = () => {};
  try {
    for (let seed = 0; seed < 150; seed++) {
      const { pick, some } = random(seed);
      const text = () => some(5, () => pick(PARTS)).join("");
      const [from, to, notes] = [`${text()}q${text()}`, text(), `${text()}\n${text()}`];
      const [format, typed] = LISTS[seed % LISTS.length];
      const first = typed.replaceAll("\n", pick(["\n", "\r\n"]));
      const list = join(site.path, `list.${format}`);
      const context = async () => {
        return { options: { note: [notes] }, settings: await load(list), list, nearby: String };
      };

      writeFiles(site.path, { [`list.${format}`]: first, [`${SPEC}/a.md`]: `# T\n(${from})\n` });
      await add(await context(), from, to);
      const { id: _, ...entry } = (await load(list)).patches.at(-1).entry;
      assertEquals([seed, entry], [seed, { module: "spec", from, to, notes }]);

      writeFiles(site.path, { [`${SPEC}/a.md`]: `# T\n(${to})\n` });
      await prune(await context());
      assertEquals([seed, site.read(`list.${format}`)], [seed, first]);
    }
  } finally {
    console.log = log;
  }
});

for (
  const [format, before, after] of [
    [
      "ts",
      "const patches = [\n  // A\n  { a }, // B\n  { b },\n];",
      "const patches = [\n  // A\n  // B\n  { b },\n];",
    ],
    ["ts", "const patches = [{ a }, { b }];", "const patches = [{ b }];"],
    ["yml", "# A\n- a: 1\n  # B\n  c: 2\n\n# C\n  # D\n- b: 1\n", "# A\n\n# C\n  # D\n- b: 1\n"],
  ]
) {
  Deno.test(`the comments around a removed entry stay: ${JSON.stringify(before)}`, () => {
    assertEquals(withoutEntry(before, "a", ["a", "b"], format), after);
  });
}
