// Whether a page with a title in plain front matter is a source follows from where it was read.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { adjustPage, loadSettings } from "../adjust-pages.ts";
import {
  copyFolder,
  copyModules,
  FIXTURE_SITE,
  GOLDEN,
  NO_PATCHES,
  readPages,
  writeFiles,
} from "../tools/site.ts";
import { CASES } from "./support/cases.ts";
import {
  assertHas,
  assertSilent,
  makeFullSite,
  makeSite,
  PAGE,
  SEMCONV,
  SPEC,
} from "./support/helpers.ts";
import { checkChange } from "./support/links.ts";

const SOURCE = "---\ntitle: T\n---\n\n# T\n\nSee [it](https://opentelemetry.io/blog/).\n";
const ADJUSTED = "---\ntitle: T\n---\n\nSee [it](/blog/).\n";

for (const { group, name, source, path, input, expected, stderr } of CASES) {
  if (group !== "site/front-matter" || stderr.length) continue;
  Deno.test(`in place, once and for all: ${name}`, () => {
    using site = makeFullSite({ [source]: input, [path]: input });
    for (const _ of ["first run", "second run"]) {
      assertSilent(site.adjust("--strict", path));
      assertEquals(site.read(path), expected);
    }
  });
}

Deno.test("the fixture site with plain blocks gives the Perl script's pages", () => {
  using site = makeSite();
  copyFolder(FIXTURE_SITE, site.path);
  const checkouts = join(site.path, "content-modules");
  const rewritten = Object.entries(readPages(checkouts)).flatMap(([name, text]) => {
    const plain = text.replace(/^<!--- Hugo.*\n([^]*?)^--->$/m, "---\n$1---");
    return plain === text ? [] : [[name, plain]];
  });
  assertMatch(rewritten.join(), /^title: /m);
  writeFiles(checkouts, Object.fromEntries(rewritten));
  for (const argumentsOf of [() => ["--copy"], copyModules]) {
    assertSilent(site.adjust("--like-perl", ...argumentsOf(site.path)));
    assertEquals(readPages(join(site.path, "tmp")), readPages(GOLDEN));
  }
});

for (
  const [origin, files] of [
    ["is missing", {}],
    ["differs", { [`${SPEC}/page.md`]: `${SOURCE}More.\n` }],
    ["is a folder", { [`${SPEC}/page.md/a.md`]: SOURCE }],
  ]
) {
  Deno.test(`in place, a page is left alone if its origin ${origin}`, () => {
    using site = makeFullSite({ ...files, [PAGE]: SOURCE });
    const { code, stderr } = site.adjust(PAGE);
    assertEquals([code, site.read(PAGE)], [0, SOURCE]);
    assertHas(stderr, "page.md:5: left alone", "--copy", "<!--- Hugo");
  });
}

Deno.test("in place, a heading below comments still shows that a page is not adjusted", () => {
  using site = makeSite({ [PAGE]: SOURCE.replace("# T", "<!-- a -->\n\n# T") });
  assertHas(site.adjust(PAGE).stderr, "page.md:7: left alone");
});

Deno.test("adjustPage leaves it alone, and takes it once its block is a comment", async () => {
  using site = makeFullSite({ [`${SPEC}/page.md`]: SOURCE });
  const settings = await loadSettings({ site: site.path, patches: NO_PATCHES });
  const { text, messages } = adjustPage(PAGE, SOURCE, settings);
  assertEquals([text, messages.map(({ line }) => line)], [undefined, [5]]);
  const comment = SOURCE.replace("---\ntitle: T\n---", "<!--- Hugo\ntitle: T\n--->");
  assertEquals(adjustPage(PAGE, comment, settings).text, ADJUSTED);
});

Deno.test("a second run calls no patch obsolete, though a page still equals its origin", () => {
  using site = makeFullSite({
    [`${SPEC}/a.md`]: "---\ntitle: T\n---\nText.\n",
    [`${SPEC}/b.md`]: "# T\nold\n",
    "p.yml": "- { id: a, module: spec, from: old, to: new }\n",
  });
  const command = ["--patches", "p.yml", ...copyModules(site.path)];
  assertHas(site.adjust(...command).stdout, "applying patch 'a'");
  const { stdout, stderr } = site.adjust(...command);
  assertEquals(stdout, "");
  assertHas(stderr, "copy them afresh");
});

Deno.test("patch.ts finds, patches and keeps text on such a page", () => {
  using site = makeFullSite({
    [`${SEMCONV}/db/a.md`]: "---\ntitle: OpenTelemetry locks\n---\n\n[old](/docs/a.md)\n",
    "p.yml": "",
  });
  const patch = (...args) => site.patch(...args, "--patches", "p.yml").stdout;
  assertHas(patch("find", "/docs/specs/semconv/a.md"), "db/a.md:5");
  assertHas(patch("find", "linkTitle: locks"), "db/a.md:2");
  assertHas(patch("add", "old", "new"), "1 line in 1 page");
  assertHas(patch("prune"), "it still matches 1 line in 1 page.");
});

Deno.test("a change from a comment to a plain block passes the link check", () => {
  const rest = "\n\n# T\n\n## Part\n\n[a](#part) [b](https://opentelemetry.io/docs/specs/otel/)\n";
  const before = { "a.md": `<!--- Hugo\nweight: 2\n--->${rest}` };
  const after = { "a.md": `---\n# Part\ntitle: T\nweight: 2\n---${rest}` };
  const { code, stdout } = checkChange(before, after, "--github", "--strict");
  assertEquals(code, 0);
  assertHas(stdout, "0 dead of 2 links");
});

Deno.test("plain front matter has no headings, so it shifts no id", () => {
  using site = makeFullSite({
    [`${SPEC}/page.md`]: "---\n# Part\ntitle: T\n---\n## Part\n## Part\n[a](#part-1)\n",
  });
  assertEquals(site.checkLinks().code, 0);
  assertSilent(site.adjust("--copy", "--corrections"));
  assertHas(site.read(PAGE), "[a](#part-1)");
});

for (
  const [opener, closer] of [["<!--- Hugo", "--->"], ["--- # Hugo", "---"], ["---", "---"]]
) {
  Deno.test(`a block that ${opener} opens is told to close with ${closer} alone`, () => {
    for (const end of ["", "...\n# T\n---\n"]) {
      using site = makeSite({ [PAGE]: `${opener}\nweight: 2\n${end}` });
      assertEquals(/never ends.*; close it with (.*)/.exec(site.adjust(PAGE).stderr)[1], closer);
    }
  });
}
