// --own-pages: the links from the site's own pages into the modules.

import { assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { DENO_RUN, NO_PATCHES, ROOT, run, writeFiles } from "../tools/site.ts";
import { follow, linksOn } from "./support/built-links.ts";
import {
  AS_USER,
  assertHas,
  encode,
  makeFullSite,
  NO_MODES,
  SPEC,
  testUnless,
} from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import { asPullRequest, configuredSite, findings, publish } from "./support/hugo-site.ts";

const OTEL = "/docs/specs/otel";
const API = { [`${SPEC}/api.md`]: "# API\n\n## Spans\n", [`${SPEC}/a.png`]: "a" };
const DEAD = `[a](${OTEL}/gone/)\n`;
const PAGE = "content/en/docs/page.md";

const siteWith = (files) => configuredSite("", {}, { ...API, ...files });
const placesOf = (site, ...args) =>
  findings(site, "--own-pages", ...args).map(({ path, line }) => `${path}:${line}`);

Deno.test("a dead link is an ordinary finding, and only with the option", () => {
  using site = siteWith({
    [PAGE]: `---\ntitle: T\n---\n[a](${OTEL}/api/#span)\n[b](${OTEL}/apl/)`,
  });
  const common = { path: PAGE, page: PAGE, kind: "dead" };
  assertEquals(findings(site, "--own-pages"), [
    {
      ...common,
      line: 4,
      destination: `${OTEL}/api/#span`,
      why: `${OTEL}/api/ has no such anchor; nearest: #spans`,
    },
    {
      ...common,
      line: 5,
      destination: `${OTEL}/apl/`,
      why: `the site has nothing at ${OTEL}/apl/; nearest: ${OTEL}/api/`,
    },
  ]);
  const { code, stdout } = site.checkLinks("--own-pages", "--github");
  assertEquals(code, 1);
  assertHas(stdout, `::error file=${PAGE},line=4,title=dead::`, "2 dead of 2 links in 7 pages");
  assertNotMatch(stdout, /patch|corrections/);
  assertEquals(site.checkLinks("--strict"), {
    code: 0,
    stdout: "0 dead of 0 links in 6 pages; 0 not checked (other hosts, and the rest of the site)\n",
    stderr: "",
  });
});

const PAGES = {
  "/blog/a/": "content/en/blog/a.md",
  "/docs/b/": "content/en/docs/b/index.md",
  "/docs/specs/": "content/en/docs/specs/_index.md",
  "/ja/docs/c/": "content/ja/docs/c.md",
};

testUnless(NO_CURRENT_HUGO, "each form of link is dead just where Hugo serves it dead", () => {
  const paths = ["api/", "api", "api.md", "API/", "api/#spans", "api/#api", "api/?a=b#gone"]
    .concat("", "README.md", "_index.md", "gone/", "a.png", "b.png");
  const starts = (url) => [
    `${OTEL}/`,
    `https://opentelemetry.io${OTEL}/`,
    `${"../".repeat(url.split("/").length - 2)}docs/specs/otel/`,
    ...url === "/docs/specs/" ? ["otel/", "./otel/"] : [],
  ];
  const forms = [
    (n, to) => `[${n}](${to})`,
    (n, to) => `[${n}]\n\n[${n}]:\n  ${to}`,
    (n, to) => `<a href="${to}">${n}</a>`,
  ];
  const files = {};
  const placeOf = {};
  for (const [url, path] of Object.entries(PAGES)) {
    files[path] = "";
    for (const to of starts(url).flatMap((start) => paths.map((path) => start + path))) {
      for (const form of forms) {
        const name = `L${Object.keys(placeOf).length}`;
        files[path] += `\n${form(name, to)}\n`;
        placeOf[name] = `${path}:${files[path].split("\n").length - 1}`;
      }
    }
  }
  using site = siteWith(files);
  site.adjust("--copy");
  publish(site);
  const dead = Object.keys(PAGES).flatMap((url) => {
    return linksOn(site, url).filter(({ href }) => !follow(site, url, href).arrives);
  });
  assertEquals(dead.length > 100, true);
  assertEquals(placesOf(site), dead.map(({ text }) => placeOf[text]));
});

for (
  const [name, text, lines] of [
    ["an image", `![a](${OTEL}/b.png)\n![a](${OTEL}/a.png)\n`, [1]],
    ["an autolink", `<https://opentelemetry.io${OTEL}/gone/>\n`, [1]],
    ["a link to a community page", "[a](/community/roadmap/#gone)\n", [1]],
    ["a link inside a shortcode", `{{% alert %}}\n\n${DEAD}\n{{% /alert %}}\n`, [3]],
    [
      "a link in a comment",
      `{{< comment >}}\n\n${DEAD}{{< /comment >}}\n<!-- ${DEAD}-->\n${DEAD}`,
      [7],
    ],
    [
      "a link between two comments",
      `{{% comment %}}${DEAD}{{% /comment %}}\n${DEAD}{{<comment>}}${DEAD}{{</comment>}}\n`,
      [3],
    ],
    ["a link below a comment that is never closed", `{{< comment >}}\n${DEAD}`, [2]],
    ["a link in capitals", "[a](/docs/SPECS/OTel/gone/)\n", [1]],
    ["an HTML link in front matter", `---\na: b\nc: "<a href=\\"${OTEL}/gone/\\">"\n---\n`, [3]],
    ["a definition in front matter", `---\na: |\n  [a]\n\n  [a]:\n    ${OTEL}/gone/\n---\n`, [6]],
    [
      "a page's Markdown",
      `<https://opentelemetry.io${OTEL}/api/index.md>\n<a href="${OTEL}/index.md">\n<a href="${OTEL}/gone/index.md">`,
      [3],
    ],
    ["a link in code", `\`${DEAD.trim()}\`\n\n~~~\n${DEAD}~~~\n`, []],
    ["an unused definition", `[a]: ${OTEL}/gone/\n`, []],
    ["a marked link", `[a](${OTEL}/gone/?link-check=no)\n[b](${OTEL}/api/?a&link-check=no#b)`, []],
    ["a destination with a shortcode", `<a href="${OTEL}/{{% param a %}}/">a</a>\n`, []],
    ["other faults", `[a](/docs/gone/) [b](#gone) [c](gone.md) [d](${OTEL}/ [e][f] [g]()\n`, []],
    ["CRLF and a byte-order mark", `\ufeff---\r\na: "${DEAD.trim()}"\r\n---\r\n${DEAD}`, [2, 4]],
    ["UTF-16", encode(`\n${DEAD}`, "utf-16le"), [2]],
    [
      "front matter values",
      [
        "---",
        `redirect: ${OTEL}/gone/`,
        `# ${DEAD.trim()}`,
        "note: &note >-",
        "  See [the",
        `  page](${OTEL}/gone/).`,
        "params:",
        "  cards:",
        `    - text: 'Also ${DEAD.trim()}'`,
        `    - text: "\`[a](${OTEL}/code/)\`" # [a](${OTEL}/comment/)`,
        "  again: *note",
        "---\n",
      ].join("\n"),
      [6, 9],
    ],
  ]
) {
  Deno.test(`a page with ${name} has findings on the lines [${lines}]`, () => {
    using site = siteWith({ [PAGE]: text });
    const { code, stdout, stderr } = site.checkLinks("--own-pages", "--strict", "--json");
    assertEquals(JSON.parse(stdout).map(({ line }) => line), lines);
    assertEquals([code, stderr.match(/^(?:WARN|ERROR)/m)], [lines.length ? 1 : 0, null]);
  });
}

Deno.test("a page beside a module is read even if its links do not spell the module's URL", () => {
  const pages = { "content/en/docs/specs/a.md": "[a](../otel/gone/)\n" };
  using site = siteWith(pages);
  assertEquals(placesOf(site), ["content/en/docs/specs/a.md:1"]);
});

testUnless(NO_CURRENT_HUGO, "a language's copy of a module's URL is dead, as Hugo has it", () => {
  const links = (paths) => paths.map((path) => `[a](${path})\n`).join("");
  const ends = ["", "api/", "own/", "own/index.md", "own/b.png", "a.png"];
  const pages = {
    "/docs/page/": [PAGE, links([`/ja${OTEL}/`, `/ja${OTEL}/own/`, `/fr${OTEL}/own/`])],
    "/ja/community/a/": ["content/ja/community/a.md", links(["../roadmap/"])],
    "/ja/docs/intro/": [
      "content/ja/docs/intro.md",
      links(ends.map((end) => `../specs/otel/${end}`)),
    ],
    "/ja/docs/specs/a/": ["content/ja/docs/specs/a.md", links(["../semconv/", "../a/"])],
  };
  using site = siteWith({
    ...Object.fromEntries(Object.values(pages)),
    "content/fr/a.md": "",
    [`content/ja${OTEL}/own/index.md`]: "",
    [`content/ja${OTEL}/own/b.png`]: "b",
  });
  site.adjust("--copy");
  publish(site);
  const dead = Object.entries(pages).flatMap(([url, [path]]) =>
    linksOn(site, url).flatMap(({ href }, i) =>
      follow(site, url, href).arrives ? [] : `${path}:${i + 1}`
    )
  );
  assertEquals(dead.length, 7);
  assertEquals(placesOf(site), dead);
  assertHas(findings(site, "--own-pages")[0].why, "in English only", `URL is ${OTEL}/`);
  assertEquals(placesOf(site, "--base", "spec=content-modules/opentelemetry-specification"), []);
});

Deno.test("a finding in a translation gives the site's remedy", () => {
  const [translation, included] = ["content/ja/docs/page.md", "content/ja/zz/_includes/a.md"];
  using site = siteWith({ [PAGE]: DEAD, [translation]: DEAD, [included]: DEAD });
  const [inEnglish, inTranslation, inIncluded] = findings(site, "--own-pages").map(({ why }) =>
    why
  );
  assertNotMatch(inEnglish, /English|i18n/);
  assertHas(inTranslation, "mend the English page", `npm run fix:i18n:status -- ${translation}`);
  assertHas(inIncluded, "mend the English page", "locale's team");
  assertNotMatch(inIncluded, /i18n/);
});

Deno.test("a fragment is read even if it has drifted, but its relative links are not", () => {
  const fragments = {
    "content/en/docs/_includes/a.md": `${DEAD}[b](../../specs/otel/gone/)\n`,
    "content/ja/_includes/a.md": `---\ndrifted_from_default: true\n---\n${DEAD}`,
  };
  using site = siteWith(fragments);
  const [english, japanese] = Object.keys(fragments);
  assertEquals(placesOf(site), [`${english}:1`, `${japanese}:4`]);
});

const OLD_POSTS = "'^(../)?blog/20(19|23)/'";

for (
  const fields of [
    `link_check_exclude_path:\n  # Old posts\n  - ${OLD_POSTS}\n  - ^docs/one/$`,
    `htmltest:\n  IgnoreDirs:\n    - ${OLD_POSTS}\n    - ^docs/one/$`,
    `htmltest: { IgnoreDirs: [${OLD_POSTS}] }\nlink_check_exclude_path: [^docs/one/$]`,
  ]
) {
  Deno.test(`the site's checker leaves out pages by ${JSON.stringify(fields)}`, () => {
    const drifted = (status) => `---\ndrifted_from_default: ${status}\n---\n${DEAD}`;
    const checked = {
      "content/en/blog/2024/a.md": DEAD,
      "content/en/docs/one/two.md": DEAD,
      "content/fr/a.md": drifted("false"),
      "content/fr/a2.md": drifted("true in part"),
      "content/fr/b.md": `---\nhtmltest:\n  IgnoreDirs:\n---\ndrifted_from_default: true\n${DEAD}`,
    };
    using site = siteWith({
      ...checked,
      "content/en/blog/2019/a/index.md": DEAD,
      "content/en/docs/one/_index.md": DEAD,
      "content/ja/blog/2023/a.md": "No link.\n",
      "content/ja/a.md": drifted("true"),
      "content/ja/a2.md": drifted("true").replace("drifted", "Drifted"),
      "content/ja/b.md": drifted("file not found"),
      "content/ja/z.md": `---\n${fields}\n---\n`,
    });
    assertEquals(findings(site, "--own-pages").map(({ path }) => path), Object.keys(checked));
    const { stdout, stderr } = site.checkLinks("--own-pages");
    assertHas(stdout, "in 12 pages; 6 pages left out");
    assertEquals(stderr, "");
  });
}

Deno.test("link_check_exclude_path is anchored at the root, and htmltest's list is not", () => {
  const pages = ["demo/a.md", "docs/blog/a.md", "docs/demo/a.md"].map((path) =>
    `content/en/${path}`
  );
  using site = siteWith(Object.fromEntries(pages.map((path) => [path, DEAD])));
  const checkedWith = (fields) => {
    writeFiles(site.path, { "content/en/z.md": `---\n${fields}\n---\n` });
    return findings(site, "--own-pages").map(({ path }) => path);
  };
  assertEquals(checkedWith("link_check_exclude_path: [demo/, news/|blog/]"), pages.slice(1));
  assertEquals(checkedWith("htmltest: { IgnoreDirs: [demo/] }"), [pages[1]]);
});

for (
  const [fault, text, says] of [
    ["is not UTF-8", encode("café\n", "latin-1"), ":1: not UTF-8"],
    ["has invalid front matter", `---\na: ${DEAD}---\n`, "not valid YAML"],
    [
      "has an invalid pattern",
      "---\nlink_check_exclude_path:\n  - a\n  - ^(b\n---\n",
      ":4: a pattern",
    ],
    ["has an empty pattern", "---\nhtmltest: { IgnoreDirs: [''] }\n---\n", "it is empty"],
  ]
) {
  Deno.test(`a page that ${fault} is named, and the others are checked`, () => {
    using site = siteWith({ "content/en/a.md": text, "content/en/z.md": DEAD });
    const { stdout, stderr } = site.checkLinks("--own-pages");
    assertHas(stderr, "ERROR: check-links.ts: content/en/a.md", says);
    assertHas(stdout, "content/en/z.md:1", "but 1 page with an error");
    const base = ["--base", "spec=content-modules/opentelemetry-specification"];
    const withBase = site.checkLinks("--own-pages", ...base);
    assertEquals([withBase.code, withBase.stderr], [1, stderr]);
  });
}

testUnless(NO_MODES, "an unreadable folder or page is named, and the others are checked", () => {
  using site = siteWith({ "content/ja/a/a.md": "", "content/ja/b.md": "", [PAGE]: DEAD });
  const locked = ["content/ja/a", "content/ja/b.md"];
  for (const path of locked) Deno.chmodSync(join(site.path, path), 0);
  const check = [...DENO_RUN, join(ROOT, "extras/check-links.ts"), "--patches", NO_PATCHES];
  const { stdout, stderr } = run([...AS_USER, ...check, "--own-pages"], site.path);
  for (const path of locked) Deno.chmodSync(join(site.path, path), 0o700);
  assertHas(stderr, ...locked.map((path) => `${path}: cannot read it`));
  assertHas(stdout, `${PAGE}:1`);
});

Deno.test("an editor's lock file and a symlink are no pages", () => {
  using site = siteWith({ [PAGE]: "" });
  Deno.symlinkSync("nowhere", join(site.path, "content/en/docs/.#page.md"));
  Deno.symlinkSync("page.md", join(site.path, "content/en/docs/other.md"));
  assertEquals(site.checkLinks("--own-pages").code, 0);
});

for (const files of [{}, { "content/en/a.png": "" }]) {
  Deno.test(`with no pages in content/ the option is an error: [${Object.keys(files)}]`, () => {
    using site = makeFullSite(files);
    const { code, stdout, stderr } = site.checkLinks("--own-pages");
    assertEquals([code, stdout], [1, ""]);
    assertHas(stderr, "found no page in content/");
  });
}

Deno.test("--base reports only the links that worked before", () => {
  const links = ["api/#spans", "api/#old", "old/", "never/", "old/#never", "api/"];
  using site = siteWith({
    [PAGE]: links.map((link) => `[a](${OTEL}/${link})\n`).join(""),
    "before/specification/api.md": "# API\n\n## Spans\n\n## Old\n",
    "before/specification/old.md": "# Old\n",
  });
  const base = ["--base", "spec=before"];
  assertEquals(placesOf(site, ...base), [`${PAGE}:2`, `${PAGE}:3`]);
  assertHas(site.checkLinks("--own-pages", ...base).stdout, "2 left out that the base has too");

  writeFiles(site.path, {
    [`${SPEC}/api.md`]: '# API\n\n<a id="old"></a>\n\n## Spans\n',
    [`${SPEC}/old.md`]: "# Old\n",
  });
  assertEquals(site.checkLinks("--own-pages", "--strict", ...base).code, 0);
});

Deno.test("with --site and --source, links into absent modules are not checked", () => {
  using site = siteWith({ [PAGE]: `${DEAD}[b](/docs/specs/semconv/gone/)\n` });
  const options = asPullRequest(site, { name: "spec", repo: "opentelemetry-specification" });
  assertEquals(placesOf(site, ...options), [`.site/${PAGE}:1`]);
  assertHas(site.checkLinks("--own-pages", ...options).stdout, "of 1 link in", "; 1 not checked");
});

Deno.test("with --strict, an anchor in a module's unreadable page is not blamed on the link", () => {
  using site = siteWith({
    [`${SPEC}/api.md`]: encode("# API\n\n## Spans\ncafé\n", "latin-1"),
    [PAGE]: `[a](${OTEL}/api/#spans)\n`,
  });
  assertEquals(placesOf(site, "--strict"), []);
  assertHas(site.checkLinks("--own-pages", "--strict").stdout, "1 left out until a page is mended");
});
