// The link check where rows, Hugo's mounts and the site's own pages fill one folder.

import { assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { writeFiles } from "../tools/site.ts";
import { assertHas, OTLP, SEMCONV, SPEC, testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import {
  assertClean,
  assertWarns,
  CANAL,
  canalRow,
  canalSite,
  configuredSite,
  findings,
  GITHUB,
  HUGO_FILES,
  publish,
  TEMPLATE,
} from "./support/hugo-site.ts";
import { FILE, GENAI, recipe, row } from "./support/rows.ts";

const remove = (site, path) => Deno.removeSync(join(site.path, path), { recursive: true });
const kinds = (site) => findings(site).map(({ kind, destination }) => `${kind} ${destination}`);

// A row's page above the site's own

function siteWithConfigReadme(links) {
  const mount = "/docs/specs/otel-config/_index.md";
  const fields = { name: "config", repo: "config", mount, corrections: true };
  return configuredSite(
    row("README.md", "tmp/config/_index.md", fields),
    { "tmp/config/_index.md": `content${mount}` },
    {
      "content-modules/config/README.md": "# Configuration\n",
      "content/en/docs/specs/otel-config/types.md": "",
      [`${SPEC}/a.md`]: `# T\n${links}\n`,
    },
  );
}

const TO_TYPES = "[a](https://opentelemetry.io/docs/specs/otel-config/types/#type-a)";

Deno.test("a link to the site's page below a row's page is alive, even without content/en/", () => {
  using site = siteWithConfigReadme(TO_TYPES);
  assertClean(site);
  remove(site, "content/en");
  assertClean(site);
});

Deno.test("a link to no page below a row's page is dead only if content/en/ shows that", () => {
  using site = siteWithConfigReadme("[a](/docs/specs/otel-config/other/)");
  assertEquals(kinds(site), ["dead /docs/specs/otel-config/other/"]);
  remove(site, "content/en");
  assertEquals(kinds(site), []);
});

// A module in place of another's stubs

const [STUB_ROWS, STUB_MOUNT] = recipe("Publish a module in place of another's stubs");
const GENAI_ROW = STUB_ROWS.split("\n\n")[0];
const STUB = `${SEMCONV}/gen-ai/spans.md`;
const REAL = `${GENAI}/docs/gen-ai/spans.md`;
const STUB_URL = "/docs/specs/semconv/gen-ai/spans/";

function siteWithStubs(rows, isListedFirst, files = {}) {
  const mount = STUB_MOUNT.replace(/^(?=.)/gm, "  ");
  const template = HUGO_FILES[TEMPLATE];
  return configuredSite(rows, {}, {
    [TEMPLATE]: isListedFirst
      ? template.replace("mounts:\n", `mounts:\n${mount}`)
      : template + mount,
    [`${SEMCONV}/gen-ai/README.md`]: "# Moved\n",
    [STUB]: "# Moved\n",
    [`${GENAI}/docs/gen-ai/README.md`]: "# GenAI\n",
    [REAL]: "# Spans\n\n## Chat\n",
    ...files,
  });
}

for (const [isListedFirst, kept, dropped] of [[true, REAL, STUB], [false, STUB, REAL]]) {
  testUnless(NO_CURRENT_HUGO, `a clash is at ${dropped} if Hugo keeps ${kept}`, () => {
    using site = siteWithStubs(GENAI_ROW, isListedFirst);
    const clashes = findings(site);
    assertEquals(clashes.map(({ kind }) => kind), ["clash", "clash"]);
    const { path, why } = clashes.find(({ destination }) => destination === STUB_URL);
    assertEquals(path, dropped);
    assertHas(why, `Hugo keeps ${kept} at this URL`);
    site.adjust("--copy");
    assertEquals(publish(site).pages[STUB_URL].file.includes("genai"), kept === REAL);
  });
}

Deno.test("without Hugo's mounts, a clash names both pages and does not guess", () => {
  using site = siteWithStubs(GENAI_ROW, true);
  remove(site, "config");
  const { path, why } = findings(site).find(({ destination }) => destination === STUB_URL);
  assertHas(`${path} ${why}`, STUB, REAL, "cannot tell which");
});

Deno.test("a clash that Hugo decides by a race is not called certain", () => {
  const pages = ["README.md", "a.md", "a/README.md"].map((name) => [`${CANAL}/${name}`, "# T\n"]);
  using site = canalSite(Object.fromEntries(pages));
  const [{ path, why }] = findings(site);
  assertEquals(path, `${CANAL}/a.md`);
  assertHas(why, `Hugo usually keeps ${CANAL}/a/README.md`);
});

for (
  const [first, second, says] of [
    ["g.md", "g.md", "Hugo keeps"],
    ["g.markdown", "g.md", "Hugo usually keeps"],
    ["Sub/g.md", "sub/g.md", "Hugo keeps"],
    ["Sub/j.png", "sub/j.png", "cannot tell which"],
  ]
) {
  Deno.test(`of ${first} and ${second} in two mounts, the clash says '${says}'`, () => {
    const own = `content/en/docs/specs/canal/${first}`;
    using site = canalSite({ [own]: "", [`${CANAL}/${second}`]: "# T\n" });
    const [{ why }] = findings(site);
    assertHas(why, says, own);
  });
}

testUnless(NO_CURRENT_HUGO, "an image keeps its page's URL, even if that page clashes", () => {
  const pages = ["README.md", "x(1)/README.md"].map((name) => [`${CANAL}/${name}`, "# T\n"]);
  using site = canalSite({
    ...Object.fromEntries(pages),
    [`${CANAL}/x(1)/a.png`]: "",
    "content/en/docs/specs/canal/x1.md": "",
    [`${SPEC}/a.md`]: "# T\n![a](/docs/specs/canal/x1/a.png)\n",
  });
  assertEquals(findings(site).filter(({ kind }) => kind !== "clash"), []);
  site.adjust("--copy");
  assertEquals(publish(site).files, ["/docs/specs/canal/x1/a.png"]);
});

const TO_STUBS = "[a](gen-ai/spans.md#chat) [b](/docs/gen-ai/spans.md) [c](gen-ai/README.md)";

for (const isListedFirst of [true, false]) {
  testUnless(NO_CURRENT_HUGO, `the recipe for stubs works, listed first: ${isListedFirst}`, () => {
    using site = siteWithStubs(STUB_ROWS, isListedFirst, {
      [`${SEMCONV}/a.md`]: `# T\n${TO_STUBS}\n`,
    });
    assertClean(site);
    assertEquals(site.checkLinks("--strict", "--corrections").code, 0);
    site.adjust("--copy", "--corrections");
    assertNotMatch(site.read("tmp/semconv/docs/a.md"), /github\.com/);
    const { pages } = publish(site);
    const source = `${GITHUB}/semantic-conventions-genai/tree/main/docs/gen-ai`;
    assertEquals(pages[STUB_URL].source, `${source}/spans.md`);
    assertEquals(pages["/docs/specs/semconv/gen-ai/"].source, `${source}/README.md`);
  });
}

Deno.test("a link to a replaced page needs its anchor on the new page", () => {
  using site = siteWithStubs(STUB_ROWS, true, {
    [STUB]: "# Moved\n\n## Old\n",
    [`${SEMCONV}/a.md`]: "# T\n[a](gen-ai/spans.md#old)\n",
  });
  assertEquals(kinds(site), ["dead gen-ai/spans.md#old"]);
});

Deno.test("a link to an excluded page that nothing replaces is dead, or goes to GitHub", () => {
  using site = siteWithStubs(STUB_ROWS, true, {
    [`${SEMCONV}/gen-ai/gone.md`]: "# Moved\n",
    [`${SEMCONV}/a.md`]: "# T\n[a](gen-ai/gone.md)\n",
  });
  assertEquals(kinds(site), ["dead gen-ai/gone.md"]);
  site.adjust("--copy", "--corrections");
  assertHas(site.read("tmp/semconv/docs/a.md"), "/blob/v1.43.0/docs/gen-ai/gone.md");
});

Deno.test("semconv's own check passes links to stubs whose replacements it cannot see", () => {
  using site = siteWithStubs(STUB_ROWS, true, {
    [`${SEMCONV}/a.md`]: `# T\n${TO_STUBS} [d](mistyped.md)\n`,
  });
  remove(site, GENAI);
  const source = `semconv=${SEMCONV}/..`;
  const found = JSON.parse(site.checkLinks("--json", "--source", source).stdout);
  assertEquals(found.map(({ destination }) => destination), ["mistyped.md"]);
});

// A row and the site's own files

const PLACEHOLDER = "content/en/docs/specs/canal/_index.md";

Deno.test("a clash with the site's placeholder names that file, and deleting it is a remedy", () => {
  using site = canalSite({ [`${CANAL}/README.md`]: "# Canals\n", [PLACEHOLDER]: "" });
  const [{ kind, path, why }] = findings(site);
  assertEquals([kind, path], ["clash", `${CANAL}/README.md`]);
  assertHas(why, `Hugo keeps ${PLACEHOLDER}`, `delete ${PLACEHOLDER} if it is only a placeholder`);
  assertHas(site.checkLinks("--github").stdout, `maintainers to delete ${PLACEHOLDER}`);
  remove(site, PLACEHOLDER);
  assertClean(site);
});

Deno.test("if a row's mount comes first, the clash is at the site's own page", () => {
  const mount = "  - { source: tmp/canal/docs, target: content/docs/specs/canal }\n";
  using site = canalSite({
    [`${CANAL}/README.md`]: "# Canals\n",
    [PLACEHOLDER]: "",
    [TEMPLATE]: HUGO_FILES[TEMPLATE].replace("mounts:\n", `mounts:\n${mount}`),
  });
  const [{ path, why }] = findings(site);
  assertEquals(path, PLACEHOLDER);
  assertHas(why, `Hugo keeps ${CANAL}/README.md`, "delete this page");
});

Deno.test("two images clash only if they differ", () => {
  const own = "content/en/docs/specs/canal/a.png";
  using site = canalSite({ [`${CANAL}/README.md`]: "# T\n", [`${CANAL}/a.png`]: "1", [own]: "1" });
  assertClean(site);
  writeFiles(site.path, { [own]: "2" });
  assertEquals(kinds(site), ["clash /docs/specs/canal/a.png"]);
});

Deno.test("a row's index.md that hides the site's own page is reported", () => {
  const own = "content/en/docs/specs/canal/own.md";
  using site = canalSite({ [`${CANAL}/README.md`]: "# T\n", [own]: "" });
  writeFiles(site.path, { [FILE]: canalRow({ readme: "index.md" }) });
  assertWarns(site, `hides the site's own page ${own}`);
});

testUnless(
  NO_CURRENT_HUGO,
  "the guide's landing page has its source link below any cascade",
  () => {
    const [landing] = recipe("Add a specification", "md");
    const own = "content/en/docs/specs/otlp/context/_index.md";
    const fields = { name: "otlp", repo: "opentelemetry-proto", mount: "/docs/specs/otlp/context" };
    const cascade = `cascade:\n  github_repo: ${GITHUB}/opentelemetry-proto\n` +
      "  github_subdir: docs\n  path_base_for_github_subdir: content/en/docs/\n";
    using site = configuredSite(
      row("docs/context", "tmp/otlp/docs/context", { ...fields, corrections: true }),
      { "tmp/otlp/docs/context": "content/docs/specs/otlp/context" },
      {
        [`${OTLP}/specification.md`]: `<!--- Hugo\n${cascade}--->\n# Protocol\n`,
        [`${OTLP}/context/a.md`]: "# T\n",
        [own]: landing,
      },
    );
    assertClean(site);
    const { source } = publish(site).pages["/docs/specs/otlp/context/"];
    assertEquals(source, `${GITHUB}/opentelemetry.io/tree/main/${own}`);
  },
);
