// check-links.ts --base: a change fails for what it broke, and for nothing else.

import { assertEquals } from "@std/assert";
import { assertHas, encode, makeFullSite, SEMCONV, SPEC } from "./support/helpers.ts";
import { checkChange } from "./support/links.ts";

const DEAD = "[a](gone.md)";
/** Headings that repeat the title, and so are numbered differently on the site. */
const TWINS = ["## T", "## T", "## T"];
const FAULTY = "<!--- Hugo\n";
const page = (...lines) => `# T\n\n${lines.join("\n")}\n`;

for (
  const [name, before, after, ...fresh] of [
    ["moves each kind of finding to another line", {
      "a.md": page(DEAD, "[b](/specification/a.md) [c][d] <http://e:f>"),
    }, {
      "a.md": page("More.", "[b](/specification/a.md)", "See [c][d],", "<http://e:f>", DEAD),
    }],
    ["wraps a line with two copies", { "a.md": page(`${DEAD} ${DEAD}`) }, {
      "a.md": page(DEAD, DEAD),
    }],
    ["trims a line", { "a.md": page("A", "[a]: b.md  ") }, { "a.md": page("A", "[a]: b.md") }],
    ["changes what is nearest", { "a.md": page(DEAD) }, { "a.md": page(DEAD), "gona.md": page() }],
    ["renames a page", { "a.md": page(DEAD, "[b](#t)") }, { "b/c.md": page(DEAD, "[b](#t)") }],
    ["moves a page, and adapts its links", { "a.md": page("[a](README.md#gone)", DEAD) }, {
      "b/a.md": page("[a](../README.md#gone)", "[a](../gone.md)"),
    }],
    ["moves a clash", { "a.md": page(), "a/README.md": page() }, {
      "b/a.md": page(),
      "b/a/README.md": page(),
    }],
    ["leaves a faulty page alone", { "a.md": FAULTY, "b.md": "No title.\n" }, {
      "a.md": FAULTY,
      "b.md": "No title.\n",
    }],
    ["moves a faulty page", { "a.md": FAULTY }, { "b.md": FAULTY }],
    ["mends a page that hid a finding", { "a.md": encode(page(`Café ${DEAD}`), "latin-1") }, {
      "a.md": page(`Café ${DEAD}`),
    }],
    ["mends a page, and breaks a link", { "a.md": FAULTY }, { "a.md": page(DEAD) }, "a.md:3"],
    ["adds a copy above", { "a.md": page(`Old ${DEAD}`) }, {
      "a.md": page(`New ${DEAD}`, `Old ${DEAD}`),
    }, "a.md:3"],
    ["adds an equal line above", { "a.md": page("A", "B", "C", DEAD) }, {
      "a.md": page(DEAD, "A", "B", "C", DEAD),
    }, "a.md:3"],
    ["adds a copy above, with CR line ends", { "a.md": page(`Old ${DEAD}`) }, {
      "a.md": page(`New ${DEAD}`, `Old ${DEAD}`).replaceAll("\n", "\r"),
    }, "a.md:3"],
    [
      "adds a copy to the line",
      { "a.md": page(DEAD) },
      { "a.md": page(`${DEAD} ${DEAD}`) },
      "a.md:3",
    ],
    ["copies a page", { "b.md": page(DEAD) }, { "a.md": page(DEAD), "b.md": page(DEAD) }, "a.md:3"],
    ["moves a page, and copies its link", { "b.md": `# B\n\n${DEAD}\n` }, {
      "a.md": page(DEAD),
      "c.md": `# B\n\n${DEAD}\n`,
    }, "a.md:3"],
    ["mends a link, and breaks another page", { "a.md": page(DEAD), "b.md": page() }, {
      "a.md": page(),
      "b.md": page(DEAD),
    }, "b.md:3"],
    ["swaps one misdirected link for another", { "a.md": page("[a](#t-1)", ...TWINS) }, {
      "a.md": page("[a](#t-2)", ...TWINS),
    }, "a.md:3"],
    ["renames a heading", { "a.md": page("[a](b.md#one)"), "b.md": page("## One") }, {
      "a.md": page("[a](b.md#one)"),
      "b.md": page("## Two"),
    }, "a.md:3"],
    ["removes a page whose anchor was dead", { "a.md": page("[a](b.md#t)"), "b.md": page() }, {
      "a.md": page("[a](b.md#t)"),
    }, "a.md:3"],
    ["adds a clash", { "a.md": page() }, { "a.md": page(), "a/README.md": page() }, "a.md:1"],
  ]
) {
  Deno.test(`a change that ${name} ${fresh.length ? "fails" : "passes"}`, () => {
    const { code, stdout, stderr } = checkChange(before, after, "--json");
    const places = JSON.parse(stdout).map(({ path, line }) => `${path}:${line}`);
    assertEquals(places, fresh.map((place) => `specification/${place}`));
    assertEquals([code, stderr.match(/^(?:WARN|ERROR).*/gm)], [fresh.length ? 1 : 0, null]);
  });
}

Deno.test("a page that the change made faulty fails it", () => {
  const { code, stdout, stderr } = checkChange({ "a.md": FAULTY, "b.md": page() }, {
    "a.md": FAULTY,
    "b.md": FAULTY,
  });
  assertEquals([code, stderr.match(/\w+\.md/g)], [1, ["b.md"]]);
  assertHas(stdout, "but 1 page with an error; 0 left out that the base has too, and 1 page with");
});

Deno.test("every format prints only what is new, and counts the rest", () => {
  const old = ["[a](old.md)", "[b](older.md)"];
  for (const flags of [[], ["--json"], ["--github"], ["--corrections"]]) {
    const output = checkChange({ "a.md": page(...old) }, { "a.md": page(...old, DEAD) }, ...flags);
    const all = output.stdout + output.stderr;
    assertHas(all, "gone.md", "1 dead of 3 links in 2 pages; 2 left out that the base has too");
    assertEquals([output.code, all.includes("old")], [1, false]);
  }
});

Deno.test("on a site, it shows what new pins break, in other modules too", () => {
  using site = makeFullSite({
    [`${SEMCONV}/a.md`]: page("[a](https://opentelemetry.io/docs/specs/otel/a/#one)", DEAD),
    [`${SPEC}/a.md`]: page("## Two"),
    "spec/specification/a.md": page("## One"),
    "otlp/docs/specification.md": page(),
  });
  const { code, stdout } = site.checkLinks("--json", "--base=spec=spec", "--base=otlp=otlp");
  const places = JSON.parse(stdout).map(({ path, line }) => `${path}:${line}`);
  assertEquals([code, places], [1, [`${SEMCONV}/a.md:3`]]);
});

Deno.test("a base for a module that is not checked is an error", () => {
  const { code, stderr } = checkChange({}, {}, "--base", "semconv=old");
  assertEquals(code, 1);
  assertHas(stderr, "--base semconv has nothing to compare with");
});

for (
  const [change, name, headings, id, hint] of [
    [
      "renames the heading to something far",
      "a.md",
      ["Span end", "Opening"],
      "span-kind",
      undefined,
    ],
    ["removes the heading", "a.md", ["Span end"], "span-kind", undefined],
    ["moves the page too", "c.md", ["Span end", "Opening"], "span-kind", undefined],
    [
      "renames the heading a little",
      "a.md",
      ["Span end", "Span's kinds"],
      "span-kind",
      "#spans-kinds",
    ],
    ["mistypes an anchor", "a.md", ["Span end", "Span kind"], "span-ends", "#span-end"],
  ]
) {
  Deno.test(`after a change that ${change}, the nearest anchor is ${hint ?? "none"}`, () => {
    const pages = (name, headings, id) => ({
      [name]: `# T\n${headings.map((heading) => `## ${heading}\n`).join("")}`,
      "b.md": `# T\n[a](${name}#${id})\n`,
    });
    const before = pages("a.md", ["Span end", "Span kind"], "span-kind");
    for (const format of [[], ["--github"]]) {
      const { code, stdout } = checkChange(before, pages(name, headings, id), ...format);
      assertEquals([code, /nearest: (.*)/.exec(stdout)?.[1]], [1, hint]);
    }
  });
}
