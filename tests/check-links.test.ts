// extras/check-links.ts, and the map of the site that it rests on.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { idsOf } from "../extras/markdown/anchors.ts";
import { readMarkdown } from "../extras/markdown/read.ts";
import { DENO_RUN, listFiles, NO_PATCHES, ROOT, run, writeFiles } from "../tools/site.ts";
import { assertHas, makeFullSite, OTLP, patchList, SEMCONV, SPEC } from "./support/helpers.ts";

const TARGETS = {
  [`${SPEC}/trace/README.md`]: "# Trace\n",
  [`${SPEC}/trace/api.md`]: '# API\n## Span kind\n<a name="Old"></a>\n## Café\n',
  [`${SPEC}/trace/Two Words.md`]: "# Two\n",
  [`${SPEC}/trace/Flow.png`]: "",
  [`${SPEC}/trace/Data.json`]: "",
  [`${SPEC}/bare/a.md`]: "# A\n",
  [`${SPEC}/../CONTRIBUTING.md`]: "# C\n",
  [`${OTLP}/img/a.png`]: "",
  [`${OTLP}/goals.md`]: "# Goals\n[dead](but-not-published.md)\n",
};

// Each line of a body is a link. Those that end in ✗ are dead.
for (
  const [source, ...lines] of [
    [
      `${SPEC}/trace/sdk.md`,
      "[a](api.md) [b](./API) [c](../trace/) [d](README.md) [e](_index.md) [f](Two%20Words.md)",
      "[a](docs/specs/otel/trace/api) [b](/docs/specs/otel/trace/two-words/) [c](../../semconv/README.md)",
      "[a](api.md#span-kind) [b](api.md#Old) [c](api.md#caf%C3%A9) [d](#top) [e](api.md?a=1#)",
      "[a](Flow.png) ![b](./Flow.png) [c](./Data.json) <a href='../api/#span-kind'> <a href=../api>",
      "[a](/docs/concepts/a.md) [b](/img/a.png) [c](../configuration/types.md#a) [d](https://a.example/b.md)",
      "[a](gone/?link-check=no) `[b](gone.md)` \\[c](gone.md) <!-- [d](gone.md) --> [e](#) [f](../../status.md)",
      "[a](api.md?link-check=no#gone) ![b](gone.md?link-check=no) <a href='gone.md?link-check=no'>",
      "[a](gone.md?link-check=no) ✗",
      "[a](../../CONTRIBUTING.md?a=1&link-check=no#b) ✗",
      "[a](readme.md) ✗",
      "[a](../bare/) ✗",
      "[a](Data.json) ✗",
      "[a](./flow.png) ✗",
      "![a](../Flow.png) ✗",
      "[a](api.md#api) ✗",
      "[a](api.md#Span-kind) ✗",
      "[a](#t) ✗",
      "[a](/CONTRIBUTING.md) ✗",
      'a <a href="../api.md"> ✗',
      'a <img srcset="Flow.png 1x, gone.png 2x"> ✗',
      "<div>\n[a](gone.md)\n</div>",
      "[unused]: gone.md\n[used]: api.md\n[USED]: gone.md",
      "[used] [text][Dead  One] [^note]",
      "[dead one]: gone.md '✗'",
      "[^note]: [a](gone.md) ✗",
      "[^unused]: [a](gone.md)",
    ],
    [`${SPEC}/trace/README.md`, "[a](flow.PNG) ![b](./flow.png)", 'a <img src="flow.png"> ✗'],
    [`${OTLP}/specification.md`, "[a](specification.md#top) ![b](img/a.png)", "[a](goals.md) ✗"],
    ["content-modules/opamp-spec/specification.md", "[a](otel/trace)", "[a](specification.md) ✗"],
    [
      "content-modules/community/roadmap.md",
      "[a](/docs/specs/otel/trace/api.md) [b](../roadmap/)",
      "[a](/docs/specs/otel/trace/README.md) ✗",
      "[a](roadmap.md) ✗",
      "[a](gone.md?link-check=no)",
    ],
  ]
) {
  Deno.test(`finds just the dead links of ${source}`, () => {
    const text = `# T\n<!-- toc -->\n- [a](#gone)\n<!-- tocstop -->\n${lines.join("\n\n")}\n`;
    using site = makeFullSite({ ...TARGETS, [source]: text });
    const before = listFiles(site.path);
    const { code, stdout } = site.checkLinks("--json");
    const dead = text.split("\n").flatMap((line, i) =>
      line.includes("✗") ? `${source}:${i + 1}` : []
    );
    assertEquals(JSON.parse(stdout).map(({ path, line }) => `${path}:${line}`), dead);
    assertEquals([code, listFiles(site.path)], [1, before]);
  });
}

for (
  const [body, ...ids] of [
    ["## A `b_c` [d](e) ![f](g) <i>h</i> <https://i.j>", "a-b_c-d-f-h"],
    ["## _A_ **b** c_d_ \\_e\\_ ##", "a-b-c_d_-_e_"],
    ["## A -- b --- `c--d` &amp; &eacute; &#35;", "a--b--c--d--é-35"],
    ["## Ünï 2.0 🌊\n## ?\n##", "ünï-20-", "heading", "heading-1"],
    ["## A\n## A-1\n## A\n## a {#a-3}\n## A", "a", "a-1", "a-2", "a-3", "a-4"],
    ["## A {.wide #My-Id}\n## B {c}", "My-Id", "b-c"],
    [
      "## A {}\n## B{}\n## C { }\n## D {} {}\n## E `{}`\n## F \\{}\n## A",
      "a",
      "b",
      "c--",
      "d-",
      "e-",
      "f-",
      "a-1",
    ],
    ["> ## A\n\n- B\n  ---\n\nC\n===", "a", "b", "c"],
    ["```\n## A\n```\n<div>\n## B\n</div>\n\n<h2>C</h2>"],
    ["<p id=a><a name='b'></a><img name=c></p>", "a", "b"],
    ['a\n{#b}\n\n- c\n{.d #e}\n\n> f\n> {id="g"}\n\n|h|\n|-|\n{#i}', "b", "e", "g", "i"],
    ["a {#b}\n\n{#c}\n\n```\nd\n{#e}\n```\n{#f}\n\ng\n{h}"],
    ["## A[^n]\n\n[^n] [^m]\n\n[^n]: Note.", "a", "fnref:1", "fn:1", "fnref1:1"],
  ]
) {
  Deno.test(`the ids of ${JSON.stringify(body)}`, () => {
    assertEquals(idsOf(readMarkdown(body)), ids);
  });
}

Deno.test("a finding says why, what is near, and whether --corrections mends it", () => {
  const links = "[a](api.md#span-kinds) [b](api.md#api) [c](apis.md) [d](../api.md) [e](zzz.md)";
  using site = makeFullSite({
    ...TARGETS,
    [`${SPEC}/trace/b.md`]: `# T\n${links}\n<https://a.example>\n`,
  });
  const { stdout, stderr } = site.checkLinks();
  const trace = "/docs/specs/otel/trace/";
  const lacks = "opentelemetry-specification has no specification";
  assertEquals(stderr, "");
  assertEquals(stdout.replaceAll(`${SPEC}/trace/b.md:2: `, "").split("\n"), [
    `api.md#span-kinds: ${trace}api/ has no such anchor; nearest: #span-kind`,
    `api.md#api: ${trace}api/ has no such anchor; --corrections mends it`,
    `apis.md: ${lacks}/trace/apis.md; nearest: ${trace}api/`,
    `../api.md: ${lacks}/api.md; nearest: ${trace}api/`,
    `zzz.md: ${lacks}/trace/zzz.md`,
    "5 dead of 5 links in 10 pages; 1 not checked (other hosts, and the rest of the site)",
    "",
  ]);
  assertMatch(site.checkLinks("--corrections").stdout, /^4 dead/m);
});

Deno.test("it sees patches, and gives the source's line and the adjusted destination", () => {
  using site = makeFullSite({
    [`${SEMCONV}/a.md`]: "# T\nold\n[a](/docs/gone.md)\n",
    "p.ts": patchList(
      `module: "semconv", minVers: "1.43.0", apply: (line) => line.replace("old", "\\n\\n")`,
    ),
    "p.yml": "- { id: a, module: semconv, from: gone.md, to: a.md }",
  });
  const [{ why, ...finding }] = JSON.parse(site.checkLinks("--json", "--patches", "p.ts").stdout);
  const destination = "/docs/specs/semconv/gone.md";
  assertEquals(finding, {
    path: `${SEMCONV}/a.md`,
    line: 3,
    page: "tmp/semconv/docs/a.md",
    destination,
    kind: "dead",
  });
  assertEquals(why.split(";")[0], "semantic-conventions has no docs/gone.md");
  const { code, stdout } = site.checkLinks("--json", "--patches", "p.yml");
  assertEquals([code, stdout], [0, "[]\n"]);
});

Deno.test("--source needs no site, and leaves links into absent modules unchecked", () => {
  using site = makeFullSite();
  const checkout = join(site.path, "checkout");
  writeFiles(checkout, {
    "docs/a.md": "# A\n[a](../otel/gone.md) [b](/docs/b.md#b) [c](/docs/b.md#c)\n",
    "docs/b.md": "# B\n## C\n",
  });
  const check = (cwd, ...args) => {
    const script = join(ROOT, "extras/check-links.ts");
    return run([...DENO_RUN, script, "--patches", NO_PATCHES, ...args], cwd);
  };
  assertMatch(
    check(checkout, "--source", "semconv=.").stdout,
    /^docs\/a\.md:2: \S+#b: .*\n1 dead of 2 .*; 1 not/,
  );
  assertEquals(check(checkout, "--source", "semconv=.", "--corrections").code, 0);
  assertMatch(
    check(site.path, "--source", "semconv=checkout").stdout,
    /^checkout\/docs\/a\.md:2: \.\.\/otel\/gone/,
  );
});

for (
  const [args, files, status, cause] of [
    [["--frob"], {}, 2, "unknown option"],
    [["--json", "--github"], {}, 2, "not both"],
    [["tmp"], {}, 2, "unexpected 'tmp'"],
    [["--source", "specs=."], {}, 2, "MODULE=DIR"],
    [["--source", "spec=none"], {}, 1, "none has no 'specification'"],
    [["--site", "none"], {}, 1, "give --site the root of the site"],
    [["--source", "opamp=none", "--base", "opamp=."], {}, 1, "give --source opamp"],
    [["--base", "opamp=none"], {}, 1, "give --base opamp"],
    [["--base", "old"], {}, 2, "--base takes MODULE=DIR"],
    [["--base", "spec=none"], {}, 1, "none has no 'specification'; give --base spec"],
    [["--base", "semconv=old"], { "old/docs/.keep": "" }, 1, "old has no 'docs'"],
    [[], { "content-modules/opamp-spec/specification.md": "" }, 1, "initialise the submodules"],
    [[], { [`${SPEC}/a.md`]: "<!--- Hugo\n" }, 1, `${SPEC}/a.md:1: this front matter`],
    [
      ["--patches", "p.ts"],
      { [`${SPEC}/a.md`]: "# A\nb", "p.ts": patchList("apply() {}") },
      1,
      "'p1' failed",
    ],
  ]
) {
  Deno.test(`exits ${status}: ${cause}`, () => {
    using site = makeFullSite(files);
    const { code, stderr } = site.checkLinks(...args);
    assertEquals(code, status);
    assertHas(stderr, cause);
  });
}

Deno.test("the summary names each kind that was found, and each page that failed", () => {
  using site = makeFullSite({
    [`${SPEC}/a.md`]: "# A\n[a](#a-1)\n[b][c]\n## A\n## A\n",
    [`${SPEC}/b.md`]: "# B\n",
    [`${SPEC}/b/README.md`]: "# B\n",
  });
  const { code, stdout } = site.checkLinks();
  assertEquals(code, 1);
  assertHas(
    stdout,
    "a.md:2: #a-1: misdirected: typed as #a-1, it should lead to /docs/specs/otel/a/#a",
  );
  assertHas(stdout, "\n1 misdirected, 1 malformed, 1 clash of 2 links in 7 pages; 0 not");
  using failing = makeFullSite({ [`${SPEC}/a.md`]: "<!--- Hugo\n" });
  assertHas(failing.checkLinks().stdout, "6 pages, but 1 page with an error;");
});

Deno.test("--github prints annotations, escaped, with paths from the repository's root", () => {
  using site = makeFullSite({ "docs/a,b: 1%.md": "# A\n\n[a](b%20c.md)\n" });
  Deno.removeSync(join(site.path, "content-modules"), { recursive: true });
  for (const folder of [".", site.path]) {
    const { code, stdout } = site.checkLinks("--github", "--source", `semconv=${folder}`);
    const [annotation, summary] = stdout.split("\n");
    assertEquals([code, summary.slice(0, 16)], [1, "1 dead of 1 link"]);
    assertMatch(
      annotation,
      /^::error file=docs\/a%2Cb%3A 1%25\.md,line=3,title=dead::docs\/a,b: 1%25\.md:3: b%2520c\.md: /,
    );
  }
});

Deno.test("a heading's final {} is in its id on GitHub, but not on the site", () => {
  const links = "[a](#settings-)\n[b](#settings)\n";
  using site = makeFullSite({ [`${SPEC}/a.md`]: `# The type {}\n## Settings {}\n${links}` });
  const findings = JSON.parse(site.checkLinks("--json").stdout);
  assertEquals(findings.map(({ destination }) => destination), ["#settings-"]);
  site.adjust("--copy", "--corrections");
  const page = site.read("tmp/otel/specification/a.md");
  assertHas(page, "title: The type {}\n", "[a](#settings)\n[b](#settings)\n");
});

const SPEC_RAW = "opentelemetry-specification/raw/v1.59.0";

for (
  const [page, image, typed, raw] of [
    [`${SPEC}/a.md`, `${SPEC}/../oteps/o.png`, "../oteps/o.png", `${SPEC_RAW}/oteps/o.png`],
    [
      `${SPEC}/a/a.md`,
      `${SPEC}/../supplementary-guidelines/o.png`,
      "../../supplementary-guidelines/o.png",
      `${SPEC_RAW}/supplementary-guidelines/o.png`,
    ],
    [
      `${SEMCONV}/a.md`,
      `${SEMCONV}/../model/o.png`,
      "/model/o.png",
      "semantic-conventions/raw/v1.43.0/model/o.png",
    ],
    [
      `${OTLP}/specification.md`,
      `${OTLP}/../opentelemetry/proto/o.png`,
      "../opentelemetry/proto/o.png",
      "opentelemetry-proto/raw/v1.10.0/opentelemetry/proto/o.png",
    ],
  ]
) {
  Deno.test(`the image ${typed} needs a raw URL on GitHub, and corrections give it one`, () => {
    const forms = (to) => `![a](${to})\n<img src="${to}">\n\n![b]\n\n[b]: ${to}\n`;
    using site = makeFullSite({ [page]: `# T\n${forms(typed)}`, [image]: "" });
    const address = `https://github.com/open-telemetry/${raw}`;
    const [{ kind, why }] = JSON.parse(site.checkLinks("--json").stdout);
    assertEquals(kind, "misdirected");
    assertHas(why, `it should lead to ${address}; --corrections mends it`);

    assertEquals(site.checkLinks("--strict", "--corrections").code, 0);
    site.adjust("--copy", "--corrections");
    const copies = listFiles(join(site.path, "tmp"), ".md").map((name) => site.read(`tmp/${name}`));
    assertHas(copies.join(""), forms(address));
  });
}

Deno.test("an image whose URL on GitHub has ?raw=true is not misdirected", () => {
  using site = makeFullSite({
    [`${SPEC}/../oteps/o.png`]: "",
    [`${SPEC}/a.md`]: "# T\n![a](../oteps/o.png?raw=true)\n![a](../oteps/o.png?a=b)\n",
  });
  const findings = JSON.parse(site.checkLinks("--json").stdout);
  assertEquals(findings.map(({ line, kind }) => [line, kind]), [[3, "misdirected"]]);
});
