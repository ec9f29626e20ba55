// check-links.ts --strict, and a page's errors and warnings as annotations.

import { assert, assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { CASES } from "./support/cases.ts";
import {
  assertHas,
  encode,
  makeFullSite,
  OTLP,
  patchList,
  SEMCONV,
  SPEC,
} from "./support/helpers.ts";
import { checkChange } from "./support/links.ts";

const page = (...lines) => `# T\n\n${lines.join("\n")}\n`;

/** Each annotation's level, page, line and title. */
function placesIn(stdout) {
  const annotations = stdout.matchAll(/^::(\w+) file=.*?([^/]+),line=(\d+),title=(\w+)::/gm);
  return [...annotations].map(([, level, file, line, title]) =>
    `${level} ${file}:${line} ${title}`
  );
}

for (
  const [text, line, says] of [
    ["\nA remark.\n\n# T\n", 2, "text above the title"],
    ["Only text.\n", 1, "no level 1 heading"],
    ["<!-- Hugo\na: b\n-->\n# T\n", 1, "three dashes"],
    ["<!--- Hugo\na: [\n--->\n# T\n", 2, "not valid YAML"],
    [page("<!-- toc -->", "- [a](#a)", "Text."), 5, "tocstop"],
    [page("<details>", "<summary>More</summary>"), 3, "add </details>"],
    [page("{{< a"), 3, "never closed"],
  ]
) {
  Deno.test(`a warning fails only with --strict, and only if it is new: ${says}`, () => {
    for (const [flags, status, level] of [[[], 0, "warning"], [["--strict"], 1, "error"]]) {
      const { code, stdout, stderr } = checkChange({}, { "a.md": text }, "--github", ...flags);
      assertEquals([code, placesIn(stdout), stderr], [
        status,
        [`${level} a.md:${line} warning`],
        "",
      ]);
      assertHas(stdout, `::specification/a.md:${line}: the site's build warns: `, says);
      assertEquals(stdout.includes("but 1 page with a warning"), !!status);
    }
    const moved = checkChange({ "a.md": text }, { "b/c.md": text }, "--github", "--strict");
    assertEquals([moved.code, placesIn(moved.stdout)], [0, []]);
    assertHas(moved.stdout, "the base has too, and 1 page with a warning");
  });
}

Deno.test("every faulty page among the cases is annotated, in an author's words", () => {
  const faulty = CASES.filter(({ stderr, flags }) => stderr.length && !flags.length);
  const pages = faulty.map(({ input, encoding }, i) => [`${i}.md`, encode(input, encoding)]);
  const { stdout } = checkChange({}, Object.fromEntries(pages), "--github", "--strict");
  assert(pages.length > 10);
  assertEquals(pages.filter(([name]) => !stdout.includes(`file=specification/${name},`)), []);
  assertNotMatch(stdout, /patch|--corrections|upstream|left alone/);
});

Deno.test("an error is an annotation too, before those of links", () => {
  const after = { "a.md": page("[a](gone.md)"), "b.md": "\n<!--- Hugo\n" };
  const { code, stdout } = checkChange({}, after, "--github");
  assertEquals([code, placesIn(stdout)], [1, ["error b.md:2 error", "error a.md:3 dead"]]);
});

Deno.test("the other formats keep a page's fault on standard error", () => {
  const { code, stdout, stderr } = checkChange({}, { "a.md": "Text.\n" }, "--json", "--strict");
  assertEquals([code, stdout], [1, "[]\n"]);
  assertHas(stderr, "WARN: check-links.ts: specification/a.md: no level 1 heading");
});

Deno.test("a page that is not adjusted gets its cause, and without --strict its findings too", () => {
  const links = "[a](/docs/README.md)\n[b](gone.md)\n[c][d]\n";
  for (const [head, kind] of [["", "warning"], ["--- # Hugo\n\n", "error"]]) {
    using site = makeFullSite({ [`${SEMCONV}/a.md`]: head + links });
    const { code, stdout } = site.checkLinks("--github", "--strict");
    assertEquals([code, placesIn(stdout)], [1, [`error a.md:1 ${kind}`]]);
    assertHas(stdout, "; 3 left out until a page is mended;");
    assertEquals(JSON.parse(site.checkLinks("--json").stdout).length, 3);
    const advice = site.checkLinks("--github").stdout.match(/.*README.*/)[0];
    assertHas(advice, "keep this link");
    assertNotMatch(advice, /write/);
  }
});

const GOOD = "[a](/specification/README.md)";
const UNTITLED = "Text.\n";
const unclosed = (count) => page(...Array.from({ length: count }, (_, i) => `{{< a${i}\n`));

for (
  const [name, before, after, ...fresh] of [
    ["adds a good link to an untitled page", { "a.md": UNTITLED }, { "a.md": UNTITLED + GOOD }],
    [
      "adds bad links to an untitled page",
      { "a.md": UNTITLED },
      {
        "a.md": `${UNTITLED}[a](gone.md)\n<http://a:b>`,
      },
      "a.md:2 dead",
      "a.md:3 malformed",
    ],
    [
      "breaks a link and earns a warning",
      {},
      { "a.md": `Above\n${page("[a](gone.md)")}` },
      "a.md:1 warning",
      "a.md:4 dead",
    ],
    ["breaks a link on a page whose title is in its front matter", {}, {
      "a.md": "---\ntitle: T\n---\n[a](gone.md)",
    }, "a.md:4 dead"],
    ["spoils the encoding of a page that others link to", {
      "a.md": page("## Café", "## Tea"),
      "b.md": page("[a](a.md#tea)"),
    }, {
      "a.md": encode(page("## Café", "## Tea"), "latin-1"),
      "b.md": page("[a](a.md#tea)"),
    }, "a.md:3 error"],
    [
      "adds an untitled page that clashes",
      { "a/README.md": page() },
      {
        "a.md": UNTITLED,
        "a/README.md": page(),
      },
      "a.md:1 warning",
      "a.md:1 clash",
    ],
    ["mends a page that hid a warning", { "a.md": "{{< a\n" }, { "a.md": page("{{< a") }],
    ["puts the missing title below the text", { "a.md": UNTITLED }, {
      "a.md": `${UNTITLED}\n# T\n`,
    }, "a.md:1 warning"],
    ["mends one of many warnings", { "a.md": unclosed(13) }, { "a.md": unclosed(12) }],
    ["adds one to many warnings", { "a.md": unclosed(12) }, {
      "a.md": unclosed(13),
    }, "a.md:27 warning"],
  ]
) {
  Deno.test(`with --strict, a change that ${name} ${fresh.length ? "fails" : "passes"}`, () => {
    const { code, stdout } = checkChange(before, after, "--github", "--strict");
    assertEquals(placesIn(stdout), fresh.map((place) => `error ${place}`));
    assertEquals(code, fresh.length ? 1 : 0);
  });
}

Deno.test("--strict fails for the pages that the build warns of, published or not", () => {
  using site = makeFullSite({
    [`${OTLP}/goals.md`]: UNTITLED,
    [`${OTLP}/notes.md`]: page("[a](gone.md) [b][c]"),
    [`${SPEC}/real/a.md`]: page(),
    "content-modules/community/other.md": UNTITLED,
  });
  Deno.symlinkSync("real/a.md", join(site.path, SPEC, "b.md"));
  Deno.symlinkSync("real", join(site.path, SPEC, "folder"));
  const warnings = ({ stderr }) => stderr.match(/(?<=^WARN: \S+ ).*/gm).sort();
  const [built, checked] = [site.adjust("--copy", "--strict"), site.checkLinks("--strict")];
  assertEquals([checked.code, warnings(checked)], [built.code, warnings(built)]);
  assertHas(checked.stdout, "0 dead of 0 links in 6 pages, but 3 pages with a warning;");
  assertEquals(site.checkLinks().code, 0);
  const bases = ["spec=opentelemetry-specification", "otlp=opentelemetry-proto"]
    .map((base) => `--base=${base.replace("=", "=content-modules/")}`);
  assertEquals(site.checkLinks("--strict", ...bases).code, 0);
});

Deno.test("a warning about the configuration fails --strict, unless a base shares it", () => {
  using site = makeFullSite({ ".gitmodules": "\tspec-pin = v1.0.0\n" });
  const runs = [[], ["--strict"], ["--strict", `--base=spec=${SPEC}/..`]];
  assertEquals(runs.map((flags) => site.checkLinks(...flags).code), [0, 1, 0]);
});

Deno.test("a patch that fails on many pages is reported once, and each such patch is", () => {
  using site = makeFullSite({
    [`${SPEC}/a.md`]: page(),
    [`${SPEC}/b.md`]: page(),
    "p.ts": patchList("apply: () => 1", "apply: () => null"),
  });
  for (const flags of [[], ["--strict", "--github"]]) {
    const { code, stdout, stderr } = site.checkLinks("--patches", "p.ts", ...flags);
    assertEquals([code, (stdout + stderr).match(/'p\d' failed/g)], [1, [
      "'p1' failed",
      "'p2' failed",
    ]]);
  }
});
