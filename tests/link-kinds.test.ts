// Each kind of finding, and what is none.

import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { parse } from "@std/yaml/parse";
import { malformedLinks } from "../extras/markdown/malformed.ts";
import { readMarkdown } from "../extras/markdown/read.ts";
import { copyFolder, DENO_RUN, NO_PATCHES, ROOT, run, writeFiles } from "../tools/site.ts";
import { assertHas, installScript, makeFullSite, OTLP, SEMCONV, SPEC } from "./support/helpers.ts";
import { findingsOf, MENDED } from "./support/links.ts";

const FIXTURE = parse(Deno.readTextFileSync(join(ROOT, "fixtures/link-check.yml")));

for (const { name, files, flags = [], findings, says = [], lacks = [] } of FIXTURE.cases) {
  Deno.test(name, () => {
    using site = makeFullSite({ ...FIXTURE.files, ...files });
    const { code, stdout } = site.checkLinks("--json", ...flags);
    const found = JSON.parse(stdout);
    assertEquals(found.map(({ path, line, kind }) => ({ path, line, kind })), findings);
    assertEquals(code, findings.length ? 1 : 0);
    for (const { why } of found) {
      assertHas(why, ...says);
      assertEquals(lacks.filter((words) => why.includes(words)), []);
    }
  });
}

const FILES = {
  [`${SPEC}/a.md`]: "# A\n",
  [`${SPEC}/trace/api.md`]: "# Tides\n## Span\n## Tides\n## Tides\n",
  [`${SPEC}/trace/flow.png`]: "",
  [`${SPEC}/supplementary-guidelines/a.md`]: "# A\n",
  [`${SPEC}/../README.md`]: "# Read me\n## Licence\n",
  [`${SPEC}/../CONTRIBUTING.md`]: "# C\r\n## Style\r\n<h2>Raw <i>one</i></h2>\r\n",
  [`${SPEC}/../oteps/a.md`]: '# Why\n## A -- b\n<a name="Old"></a>\n',
  [`${SPEC}/../internal/img/a.png`]: "",
  [`${SPEC}/../supplementary-guidelines/a.md`]: "# A\n",
  [`${SEMCONV}/db/a.md`]: "# A\n",
  [`${SEMCONV}/../README.md`]: "# Read me\n",
  [`${SEMCONV}/../model/a.yaml`]: "a: 1\n",
  [`${SEMCONV}/../supplementary-guidelines/a.md`]: "# A\n",
  [`${SEMCONV}/../supplementary-guidelines/b.md`]: "# B\n",
  [`${OTLP}/../examples/README.md`]: "# Examples\n",
};
const ON_GITHUB = "https://github.com/open-telemetry/opentelemetry-specification/blob/main";

// A link, its finding by default, and its finding with --corrections.
const PAGES = {
  [`${SPEC}/logs/a.md`]: [
    ["[a](/specification/trace/api.md#span:~:text=a)"],
    ["![a](/specification/trace/flow.png)"],
    ["[a](/specification/trace/api.md#gone)", "dead", "dead"],
    ["[a](/specification/gone/)", "dead", "dead"],
    ['a <a href="/specification/trace/api.md">', "dead"],
    ["[a](/specification/trace/api.md and so on", "malformed", "malformed"],
    ["[a](../trace/api.md#tides-1)", "misdirected"],
    ["[a](../trace/api.md#tides) [b](../trace/api.md#:~:text=a) [c](../../specification/trace/api.md)"],
    ["[a](../trace/api.md#gone:~:text=a)", "dead", "dead"],
    ["[a](../supplementary-guidelines/a.md)", "misdirected"],
    ["[a](../../oteps/a.md#a----b) [b](../../oteps/a.md#WHY) [c](../../oteps/a.md#old)"],
    ["[a](../../oteps/a.md?plain=1#L2)"],
    ['a <a href="../a/"> [b](/docs/specs/otel//)'],
    ["[a](../../oteps/a.md#gone)", "dead", "dead"],
    ["[a](../../../oteps/a.md)", "dead", "dead"],
    ["[a](../../CONTRIBUTING.md#style)", "dead"],
    ["[a](../../CONTRIBUTING.md#raw-one)", "dead"],
    ["[a](../../CONTRIBUTING.md#gone)", "dead", "dead"],
    ["[a](/CONTRIBUTNG.md)", "dead", "dead"],
    ["[a](../../../../trace/api.md)", "dead", "dead"],
    ["[a](../../../README.md)", "dead", "dead"],
    ["[a](../../../concepts/a.md) [b](/blog/a.md) [c](/new-section/) [d](/llms.txt) [e](/docs/new/)"],
    ["[a](/specification/gone/?link-check=no) [b](../../oteps/gone.md?link-check=no)"],
    ["[a](<>)", "malformed", "malformed"],
    ["[a](50%off.md?link-check=no)", "malformed", "malformed"],
    [`[a](${ON_GITHUB}/gone.md) [b](https://a.example/https://opentelemetry.io/b)`],
    [`[a](${ON_GITHUB}/specification/trace/api.md#L2)`, "dead"],
    ["<https://opentelemetry.io/docs/>"],
    ["https://opentelemetry.io/schemas/1.0.0 [a](https://opentelemetry.io/gone.md)"],
  ],
  [`${SPEC}/library-guidelines.md`]: [
    ["[a](../README.md) ![b](../internal/img/a.png)"],
    ["![a](../internal/img/gone.png)", "dead", "dead"],
  ],
  [`${SPEC}/README.md`]: [
    ["[a](../README.md) [b](../README.md#licence)"],
    ["[a](../README.md#gone)", "dead", "dead"],
  ],
  [`${SEMCONV}/README.md`]: [
    ["[a](/model/a.yaml#L1) [b](/model/) [c](/docs/db/a) [d](/docs/)"],
    ["[a](/model/gone.yaml)", "dead", "dead"],
    ["[a](../README.md)", "misdirected"],
    ["[a](../supplementary-guidelines/a.md)", "misdirected"],
    ["[a](../supplementary-guidelines/b.md)", "dead"],
  ],
  [`${OTLP}/specification.md`]: [
    ["[a](../examples/README.md#examples) [b](../opentelemetry/proto/../a.proto) [c](/docs/concepts/)"],
    ["[a](../opentelemetry/proto/gone.proto)", "dead", "dead"],
    ["[a](/docs/gone.md)", "dead", "dead"],
  ],
  "content-modules/opamp-spec/specification.md": [["[a](proto/opamp.proto)", "dead", "dead"]],
  "content-modules/community/roadmap.md": [["[a](../end-user/)"], [
    "[a](../gone.md)",
    "dead",
    "dead",
  ]],
};

for (const [path, rows] of Object.entries(PAGES)) {
  Deno.test(`the findings of ${path} in both modes, and which are mended`, () => {
    using site = makeFullSite({
      ...FILES,
      [path]: `# T\n${rows.map(([text]) => `\n${text}\n`).join("")}`,
    });
    const shown = (findings) => findings.map(({ line, kind }) => [rows[(line - 3) / 2][0], kind]);
    const wanted = (column) =>
      rows.filter((row) => row[column]).map((row) => [row[0], row[column]]);
    const findings = findingsOf(site.path);
    assertEquals(shown(findings), wanted(1));
    assertEquals(shown(findingsOf(site.path, "--corrections")), wanted(2));
    assertEquals(shown(findings.filter(({ why }) => !why.includes(MENDED))), wanted(2));
  });
}

Deno.test("an address that corrections leave on GitHub is not mended if GitHub lacks it", () => {
  using site = makeFullSite({
    [`${SPEC}/a.md`]: `# T\n[a](${ON_GITHUB}/specification/gone.md#L2)\n`,
  });
  assertEquals(findingsOf(site.path).map(({ why }) => why.includes(MENDED)), [false]);
});

Deno.test("what a pattern patch writes is meant, and it hides no other link of its line", () => {
  const patch = (search, replace) =>
    `- { id: '${search}', module: spec, minVers: 1.59.0, search: '${search}', replace: '${replace}' }\n`;
  using site = makeFullSite({
    ...FILES,
    [`${SPEC}/a.md`]: "# T\n[a](gone.md) [b](trace/api.md#tides-1)\n\n[c](a.md#top)\n\n[d](a.md!\n",
    "p.yml": patch("gone.md", "trace/api.md") + patch("a.md#top", "../GONE.md") + patch("!", ")"),
  });
  const found = (...flags) =>
    findingsOf(site.path, "--patches", "p.yml", ...flags).map(({ line, kind }) => [line, kind]);
  assertEquals(found(), [[2, "misdirected"], [4, "dead"]]);
  assertEquals(found("--corrections"), [[4, "dead"]]);
});

for (
  const [replace, kind] of [
    ["](README.md#top)", "misdirected"],
    ["](trace/api.md)", "misdirected"],
    ["](trace/api.md#tides)", "misdirected"],
    [`](${ON_GITHUB}/CONTRIBUTING.md)`, "misdirected"],
    ["] (trace/api.md#span)", "malformed"],
    ["](/docs/specs/otel/trace/api/#span)"],
    [`](${ON_GITHUB}/specification/trace/api.md#span)`],
  ]
) {
  Deno.test(`a new rule that writes ${replace} gives ${kind ?? "no finding"}`, () => {
    using site = makeFullSite({ ...FILES, [`${SPEC}/a.md`]: "# T\n[a](trace/api.md#span)\n" });
    const script = installScript(site.path);
    copyFolder(join(ROOT, "extras"), join(site.path, "scripts/extras"));
    const rule =
      `{ name: "new", starts: /trace/, search: /\\]\\(trace.api.md#span\\)/g, replace: "${replace}" },`;
    const text = Deno.readTextFileSync(script).replace("const lateRules = [", `$&${rule}`);
    assert(text.includes(rule));
    writeFiles(site.path, { "scripts/adjust-pages.ts": text });
    const check = [...DENO_RUN, "scripts/extras/check-links.ts", "--json", "--patches", NO_PATCHES];
    const findings = JSON.parse(run(check, site.path).stdout);
    assertEquals(findings.map((found) => found.kind), kind ? [kind] : []);
  });
}

for (
  const [lost, kept] of [
    [`${SPEC}/a.md`, `${SPEC}/a/README.md`],
    // The mounts that rename semconv's READMEs come after the mount of its other pages.
    [`${SEMCONV}/a/README.md`, `${SEMCONV}/a.md`],
    [`${SPEC}/a.md`, `${SPEC}/A.md`],
    [`${SPEC}/a-b.md`, `${SPEC}/a b.md`],
    [`${SPEC}/a.md`, `${SPEC}/a/index.md`],
    [`${SPEC}/a/_index.md`, `${SPEC}/a/README.md`],
  ]
) {
  Deno.test(`${lost} clashes with ${kept}, whose anchors count`, () => {
    using site = makeFullSite({ [lost]: "# L\n", [kept]: "# K\n## Own\n[a](#own) [b](#gone)\n" });
    const findings = findingsOf(site.path);
    const places = findings.map(({ path, line, kind }) => [path, line, kind]);
    assertEquals(places, [[kept, 3, "dead"], [lost, 1, "clash"]]);
    assertHas(findings[1].why, kept);
  });
}

const malformedIn = (text) =>
  malformedLinks(readMarkdown(`${text}\n\n[known]: a.md\n`)).map(({ start, end }) =>
    text.slice(start, end)
  );

for (
  const text of [
    "[a](b.md",
    "[a](../b/c",
    "[setup](setup",
    "![a](img/b.png",
    "[a\nb](#c-d",
    "[1](https://a.example/b",
    "[a](my page.md)",
    "[a] (https://a.example)",
    "[`a`]  (b.md#c)",
    "[a]\n(../b/)",
    "[a].(#b-c)",
    '[a]`b`(c.md "Title")',
    "](https://a.example)",
    "[a][b]",
    "[the limits][]",
    "![a][logo]",
    "[the spec][1]",
    "[`a.b`][a.b]",
    "[known][unknown]",
    "[a]((b.md)",
    "![a]((../img/b.png)",
    "[1]((https://a.example/b#c)",
    "[a]((setup)",
    "(https://a.example)[the guide]",
    "(../model/a.yaml)[`a`]",
    "!(a.png)[a]",
    "(#a-b)[x]",
    "[https://a.example](the guide)",
    "[x]()",
    "![a]( )",
    "[known]()",
    "[a]([b](c.md)",
    "[1]([`b[0]` and c](https://a.example/d)",
    "![a](![b](c.png)",
    "[a]([![b](c.png)](d.md)",
    "[a](../[b](c.md)",
    "[a]( [b][known]",
  ]
) {
  Deno.test(`malformed: ${JSON.stringify(text)}`, () => {
    for (const around of ["", "- See ", "> **"]) assertEquals(malformedIn(around + text), [text]);
  });
}

Deno.test("malformed: a definition right below a paragraph, an item, a quote or a table", () => {
  const definitions = ["[a]: https://a.example", '[b c]: <../d.yaml> "E"', "[1]: #f-g", "[h]: h"];
  for (const above of ["See [H].\n", "- [h]\n  ", "- [h]\n", "> [h]\n> ", "| [h] |\n| - |\n"]) {
    assertEquals(malformedIn(above + definitions.join("\n")), definitions);
  }
});

Deno.test("maths hides only the brackets within it", () => {
  for (const around of ["$$\nx\n$$\n@\n$$y$$", "$$ a\n\n@\n\n$$", "`$$` @ `$$`", "$5, @ or $6"]) {
    assertEquals(malformedIn(around.replace("@", "[a][b]")), ["[a][b]"]);
  }
});

Deno.test("malformed: swapped brackets, and a link in a link", () => {
  assertEquals(malformedIn("(a)[https://a.example]"), ["[https://a.example]"]);
  assertEquals(malformedIn("[a]([b c](d.md))"), ["[a]([b c](d.md)"]);
  assertEquals(malformedIn("[a [b](b.md)](c.md)"), ["[a [b](b.md)](c.md)"]);
});

for (
  const text of [
    "matrix[i][j][k], a_[b][c], f(x)[a][b], `m`[a][b], $[a][b], int[][], [][] and [i][j]",
    '[1][2], [0,1][2,3], [a, b][c, d], [a-z][a-z0-9_]*, ["a"]["b"] and [^a][^b]',
    "run [-v][--file] host[:port][/path] [host][:port]",
    "[1] (see below), [2] (https://a.example), [optional] (default: none), [a](default: none)",
    "[red] (#ff0000), [bug] (#123), [path] (/var/log), [either] (and/or), a[i] (b.md)",
    "- [ ] (https://a.example)\n- [x] (a.md)\n- [x][ ]",
    "> [!NOTE]\n> (https://a.example)",
    "(0, 1], (1, 2], [0, 1), [a, b)(c, d] and [0,5](5,10]",
    "handlers[0](a, b), handlers[0](event and [optional](a long\nremark)",
    "\\[a](b.md) \\[a\\](b.md [a]\\(b.md) \\[a][b] [a]\\[b]",
    "`[a](b.md` <!-- [a][b] -->\n\n    [a] (b.md)\n\n```\n[a][b]\n```",
    "[a][known] [known][] [known] (b.md) [1][a](b.md) [alone] [a]({{< ref b >}})",
    "$$\nx = [a + b][c + d] + [e]() + [f] (g.md)\n$$",
    "> $$ x = [a + b][c + d] $$, or $y = [a + b][c + d]$",
    "calls[0]([an event](a.md), b), [a] ([b](c.md)), [a](b.md)([c](d.md)) and [f]([0, 1] or [2])",
    "calls[0](), int[]() and handlers[0]((a) => b)",
    "[a](b.md)[note], f(a.md)[key], (https://a.example)[1], (a remark)[more] and (b.md) [c]",
    "Notes:\n[1]: The first.\n[2]: unused\n**[3]:** a.md\n[a]: b.md and more\nsee [c]: d.md",
    "## A\n[a]: a.md\n\n<!-- b -->\n[b]: b.md\n\nc\n- [c]: c.md\n\nd\n[^d]: d.md",
    "| [a] | (b.md) |\n| - | - |\n| [a]|(b.md) |",
  ]
) {
  Deno.test(`no link: ${JSON.stringify(text)}`, () => assertEquals(malformedIn(text), []));
}
