// Headings, drafts and full URLs: the link check's verdict is what the real Hugo serves.

import { assertEquals, assertNotMatch } from "@std/assert";
import { writeFiles } from "../tools/site.ts";
import { follow, linksOn, publishAndFollow } from "./support/built-links.ts";
import { assertHas, OTLP, SEMCONV, SPEC, testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import { assertClean, configuredSite, findings, publish } from "./support/hugo-site.ts";
import { checkerOf } from "./support/links.ts";

const OTEL = "/docs/specs/otel";
const siteWith = (files) => configuredSite("", {}, files);

testUnless(
  NO_CURRENT_HUGO,
  "braces in a heading are attributes only at the line's end",
  async () => {
    const headings = ["{}", "{#x}", "{.c}", "{id=y}", "{#x} {}"].flatMap((braces) => [
      `## A ${braces}`,
      `## A ${braces} ##`,
      `## A ${braces}\t#  `,
      `## A ${braces}##`,
      `## A ## ${braces}`,
      `> ## *A* ${braces} ##`,
      `A ${braces}\n---`,
      `A b # ${braces}\n---`,
    ]);
    using site = siteWith(
      Object.fromEntries(headings.map((text, i) => [`${SPEC}/h${i}.md`, `# T\n\n${text}\n`])),
    );
    site.adjust("--copy");
    publish(site);
    const checker = await checkerOf(site.path);
    for (const [i, text] of headings.entries()) {
      const [, id] = /<h2[^>]* id="(.*?)"/.exec(site.read(`public${OTEL}/h${i}/index.html`));
      assertEquals([...checker.page(checker.map.at(`${OTEL}/h${i}/`)).ids], [id], text);
    }
  },
);

testUnless(NO_CURRENT_HUGO, "corrections keep a link to `## Closed {} ##`", () => {
  using site = siteWith({ [`${SPEC}/a.md`]: "# T\n\n## Closed {} ##\n[a](#closed-) [b](#closed)" });
  for (const flags of [[], ["--corrections"]]) {
    site.adjust("--copy", ...flags);
    assertEquals(publishAndFollow(site).dead, ["#closed"]);
    assertEquals(findings(site, ...flags).map(({ destination }) => destination), ["#closed"]);
  }
});

testUnless(NO_CURRENT_HUGO, "each page that Hugo takes for a draft or headless is named", () => {
  // deno-fmt-ignore
  const values = [
    "true", "True", '"True"', "'TRUE'", '"tRUE"', "t", "1", '"1"', "2", '"2"', "0", "0.5", "yes",
    "false", "trueish", "true # A comment", "[true]", "", "\n  true",
  ];
  const settings = values.flatMap((value) => [`draft: ${value}`, `headless: ${value}`])
    .concat("Draft: true", '"draft" : true', "params: { draft: true }", "a: |\n  draft: true");
  const pages = settings.map((setting, i) => {
    return [`${i % 3 ? SPEC : SEMCONV}/d${i}.md`, `<!--- Hugo\n${setting}\n--->\n# T\n`];
  });
  using site = siteWith(Object.fromEntries(pages));
  site.adjust("--copy");
  const urls = Object.keys(publish(site).pages);
  const lost = pages.filter((_, i) => !urls.some((url) => url.endsWith(`/d${i}/`)));
  const { code, stderr } = site.checkLinks("--strict");
  const named = stderr.match(/\S+(?=: Hugo does not publish a page with)/g);
  assertEquals([code, named.sort()], [1, lost.map(([path]) => path).sort()]);
  assertNotMatch(stderr, /exclude/);
});

Deno.test("a draft gets no warning if the site does not publish the page anyway", () => {
  using site = siteWith({ [`${OTLP}/design-goals.md`]: "---\ndraft: true\n---\n# T\n" });
  assertClean(site);
});

Deno.test("a draft fails the pull request that adds it, and a patch mends it", () => {
  using site = siteWith({
    "before/specification/a.md": "# T\n",
    [`${SPEC}/a.md`]: "---\ndraft: true\n---\n# T\n",
  });
  const { code, stdout } = site.checkLinks("--strict", "--github", "--base", "spec=before");
  assertEquals(code, 1);
  assertHas(stdout, "with 'draft: true'; remove that line");
  writeFiles(site.path, { "p.yml": "- { id: a, module: spec, from: 'draft: true', to: '' }" });
  assertEquals(site.checkLinks("--strict", "--patches", "p.yml").code, 0);
});

testUnless(NO_CURRENT_HUGO, "a link that keeps the site's host is checked like any other", () => {
  const hosts = [
    "https://opentelemetry.io",
    "http://opentelemetry.io",
    "https://www.opentelemetry.io",
  ];
  const links = ["b/", "b/#part", "b/#gone", "gone/", "b.md"].flatMap((path) => [
    `<${hosts[0]}${OTEL}/${path}>`,
    ...hosts.slice(1).map((host) => `[a](${host}${OTEL}/${path})`),
  ]);
  using site = siteWith({
    [`${SPEC}/a.md`]: `# T\n${links.join("\n")}\n\n<${hosts[0]}/blog/> <${hosts[0]}.a${OTEL}/c/>`,
    [`${SPEC}/b.md`]: "# T\n\n## Part\n",
  });
  site.adjust("--copy", "--corrections");
  publish(site);
  const served = linksOn(site, `${OTEL}/a/`).slice(0, links.length).map(({ href }) => href);
  const dead = served.filter((href) => !follow(site, "/", href).arrives);
  assertEquals(dead.length, 9);
  assertEquals(findings(site, "--corrections").map(({ destination }) => destination), dead);
  assertEquals(findings(site).map(({ destination }) => destination), dead);
});
