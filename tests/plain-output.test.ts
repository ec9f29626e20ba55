// What a page says stays text in all that we print, and small input stays cheap.

import { assertEquals, assertNotMatch } from "@std/assert";
import { assertHas, makeFullSite, SPEC } from "./support/helpers.ts";

/** Matches a control character other than a newline, or what GitHub Actions runs as a command. */
const NOT_TEXT = /[^\P{Cc}\n]|[\u2028\u202e]|^\s*::error::|##\[/mu;
const ENCODED = [
  "%0A",
  "%0D",
  "&#10;",
  "%1B",
  "%09",
  "%00",
  "%7F",
  "%C2%85",
  "%E2%80%A8",
  "%E2%80%AE",
];
const LINKS = [...ENCODED.map((code) => `${code}::error::a`), "%23%23[error]a", "\x1b[31m"]
  .map((path) => `[a](/docs/specs/otel/gone/${path})\n`).join("");

for (const flags of [[], ["--json"], ["--github"]]) {
  Deno.test(`the link check prints no control character of a page [${flags}]`, () => {
    using site = makeFullSite({
      "content/en/a.md": LINKS,
      "content/en/b\n::error::a.md": '---\nlink_check_exclude_path: ["(\\e\\r::error::a"]\n---\n',
      [`${SPEC}/c\x1b\n::error::a.md`]: `Above.\n# T\n${LINKS}`,
    });
    const { code, stdout, stderr } = site.checkLinks("--own-pages", ...flags);
    assertEquals(code, 1);
    assertNotMatch(stdout + stderr, NOT_TEXT);
    if (flags[0] !== "--json") {
      assertHas(stdout, "nothing at /docs/specs/otel/gone/\\u000a::error::a");
    } else {assertHas(
        JSON.parse(stdout).map(({ why }) => why).join(),
        "gone/\n::error::a",
        "##[error]",
      );}
  });
}

Deno.test("the build and patch.ts print no control character of a page", () => {
  using site = makeFullSite({
    [`${SPEC}/a\n::error::a.md`]: "Above.\n# T\nold \x1b[2J ##[error]a\n",
    "p.yml": "",
  });
  const list = ["--patches", "p.yml"];
  const outputs = [
    site.patch("find", "old", ...list),
    site.patch("add", "ol", "new", ...list),
    site.patch("add", "old", "new", ...list),
    site.adjust("--copy", "--verbose", ...list),
  ];
  for (const { stdout, stderr } of outputs) {
    assertHas(stdout + stderr, "old \\u001b[2J");
    assertNotMatch(stdout + stderr, NOT_TEXT);
  }
});

/** Twenty lines that stand for 10 to the power of 20 strings. The last one is named a19. */
const NESTED = Array.from({ length: 20 }, (_, i) => {
  return `a${i}: &a${i} [${Array(10).fill(i ? `*a${i - 1}` : "a")}]\n`;
}).join("");

for (
  const [path, text] of [
    ["content/en/a.md", `---\n${NESTED}link_check_exclude_path: *a19\n---\n`],
    ["content/en/a.md", "---\nlink_check_exclude_path: &a [*a]\n---\n"],
    [`${SPEC}/a.md`, `---\n{ ${NESTED.replaceAll("\n", ",")} }\n---\n# T\n`],
    [
      "config/_default/module-template.yaml",
      `${NESTED}mounts: [{ source: a, target: content, files: *a19 }]`,
    ],
    ["data/spec-versions.yml", `${NESTED}spec: *a19\n`],
    ["data/spec-modules.yml", `- name: [{ ${NESTED.replaceAll("\n", ",")} }, *a19]\n`],
  ]
) {
  Deno.test(
    `aliases that repeat without bounds are refused in ${path}: ${text.slice(-20).trim()}`
      .replaceAll("\n", " "),
    () => {
      using site = makeFullSite({ "content/en/_index.md": "", [path]: text });
      const { code, stderr } = site.checkLinks("--own-pages", "--strict");
      assertEquals(code, 1);
      assertHas(stderr, path, "its aliases repeat too much");
    },
  );
}
