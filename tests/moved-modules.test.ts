// A site moves a built-in module. The rules and the link check follow it.

import { assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { mustRun, writeFiles } from "../tools/site.ts";
import { linksOn, publishAndFollow } from "./support/built-links.ts";
import { assertHas, assertSilent, OTLP, SEMCONV, SPEC, testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import {
  asPullRequest,
  assertClean,
  assertWarns,
  configuredSite,
  findings,
  GITHUB,
  HUGO_FILES,
  publish,
  TEMPLATE,
} from "./support/hugo-site.ts";
import { FILE, GENAI, recipe, row, siteWith } from "./support/rows.ts";

const SPEC_URL = `${GITHUB}/opentelemetry-specification`;
const OTLP_URL = `${GITHUB}/opentelemetry-proto/blob/main/docs/specification.md`;
const SEMCONV_URL = `${GITHUB}/semantic-conventions/blob/main/docs`;

const specRow = (mount, from = "specification") =>
  row(from, "tmp/otel/specification", { mount, readme: "_index.md" });
const otlpRow = (mount, from = "docs") =>
  row(from, "tmp/otlp/docs", { name: "otlp", repo: "opentelemetry-proto", mount });
const semconvRow = (mount, more = { readme: "_index.md" }) =>
  row("docs", "tmp/semconv/docs", {
    name: "semconv",
    repo: "semantic-conventions",
    mount,
    ...more,
  });

/** The template, with each of Hugo's targets that starts with a key of `moves` moved. */
function templateWith(moves) {
  return Object.entries(moves).reduce(
    (text, [from, to]) => text.replaceAll(`content${from}`, `content${to}`),
    HUGO_FILES[TEMPLATE],
  );
}

// The rules

for (const flags of [[], ["--corrections"]]) {
  testUnless(
    NO_CURRENT_HUGO,
    `each rule sends its link to the module's new place [${flags}]`,
    () => {
      const spec = "/docs/specs/api/Core";
      const rows = specRow(spec) + semconvRow("/docs/specs/conventions") +
        otlpRow({ "specification.md": "/docs/specs/protocol/_index.md" });
      using site = configuredSite(rows, {}, {
        [TEMPLATE]: templateWith({
          "/docs/specs/otel": spec,
          "/docs/specs/semconv": "/docs/specs/conventions",
          "/docs/specs/otlp": "/docs/specs/protocol",
        }),
        [`${SPEC}/../README.md`]: "# Repository\n",
        [`${SPEC}/a.md`]: "# T\n",
        [`${SPEC}/library-guidelines.md`]: "# T\n[a](../README.md) [b](../specification/a.md)\n",
        [`${OTLP}/specification.md`]: "# T\n\n## Part\n[a](specification.md#part)\n",
        [`${SEMCONV}/a.md`]: `# T\n[a](/docs/a.md) [b] [c](${SPEC_URL})\n` +
          `[d](${SPEC_URL}/blob/main/specification/a.md) [e](${OTLP_URL}) [f](${SEMCONV_URL}/a.md)\n` +
          "\n[b]: /docs/README.md\n",
      });
      assertEquals(findings(site, ...flags), []);
      site.adjust("--copy", ...flags);
      assertEquals(publishAndFollow(site).dead, []);
      const hrefs = (url) => linksOn(site, `/docs/specs/${url}`).map(({ href }) => href.slice(12));
      assertEquals(hrefs("api/core/library-guidelines/"), ["api/core/", "api/core/a/"]);
      assertEquals(hrefs("protocol/"), ["protocol/#part"]);
      assertEquals(hrefs("conventions/a/"), [
        ...["conventions/a/", "conventions/", "api/core/"],
        ...["api/core/a/", "protocol/", "conventions/a/"],
      ]);
    },
  );
}

for (
  const [rows, typed, expected] of [
    [specRow("/docs/specs/a"), "/specification/b.md", "/docs/specs/a/b.md"],
    [specRow("/docs/specs/a", "."), SPEC_URL, "/docs/specs/a/specification/"],
    [
      specRow({ "README.md": "/docs/specs/a.md" }).replace("_index", "README"),
      SPEC_URL,
      "/docs/specs/otel/",
    ],
    [specRow("/docs/specs/otel/trace", "specification/trace"), SPEC_URL, "/docs/specs/otel/"],
    [semconvRow(undefined, { pages: "." }), `${SEMCONV_URL}/a.md`, "/docs/specs/semconv/a.md"],
    [semconvRow({ db: "/docs/specs/db" }), `${SEMCONV_URL}/a.md`, "/docs/specs/semconv/a.md"],
    [otlpRow({ "specification.md": "/docs/specs/Wire.md" }), OTLP_URL, "/docs/specs/wire/"],
    [otlpRow({ "a.md": "/docs/specs/p/_index.md", img: "/img/p" }), OTLP_URL, "/docs/specs/p/"],
    [otlpRow({ "a.md": "/p/a.md", "specification.md": "/p/index.md" }), OTLP_URL, "/p/"],
    [otlpRow({ "a.md": "/p/a.md", "b.md": "/p/b.md" }), OTLP_URL, "/docs/specs/otlp/"],
    [otlpRow("/docs/specs/p"), OTLP_URL, "/docs/specs/p/specification/"],
    [otlpRow("/docs/specs/p", "docs/wire"), OTLP_URL, "/docs/specs/p/"],
    [
      row("specification", "tmp/otel/again", { mount: "/docs/specs/again" }),
      SPEC_URL,
      "/docs/specs/otel/",
    ],
    [
      specRow({ trace: "/docs/specs/trace" }) + row("specification", "tmp/all", { mount: "/all" }),
      SPEC_URL,
      "/all/",
    ],
    [
      semconvRow("/docs/specs/none", { exclude: "^tmp/semconv/docs/" }) +
      row("docs", "tmp/all", { name: "semconv", repo: "semantic-conventions", mount: "/all" }),
      `${SEMCONV_URL}/a.md`,
      "/all/a.md",
    ],
  ]
) {
  Deno.test(`${typed} becomes ${expected} with the row ${rows.trim()}`, () => {
    const pages = ["a.md", "b.md", "wire/a.md"].map((name) => [`${OTLP}/${name}`, "# T\n"]);
    using site = siteWith(rows, {
      ...Object.fromEntries(pages),
      [`${SPEC}/trace/a.md`]: "# T\n",
      "content-modules/opamp-spec/specification.md": `# T\n[a](${typed})\n`,
    });
    assertEquals(site.adjust("--copy").code, 0);
    assertHas(site.read("tmp/opamp/index.md"), `[a](${expected})`);
  });
}

// OTLP's page, wherever the rows publish it

const OTLP_ROW = { name: "otlp", repo: "opentelemetry-proto" };
const inOtlp = (from, to, more) => row(from, `tmp/otlp/${to}`, { ...OTLP_ROW, ...more });
const WITHOUT_PAGE = { exclude: "docs/specification\\.md$" };

for (const home of ["/docs/specs/otlp", "/docs/specs/wire"]) {
  const index = `${home}/_index.md`;
  const goals = { "design-goals.md": "/docs/specs/goals.md" };
  const goalsMount = { "tmp/otlp/docs/design-goals.md": "content/docs/specs/goals.md" };
  const folder = inOtlp("docs", "docs", { mount: home, ...WITHOUT_PAGE });
  const folderMount = { "tmp/otlp/docs": `content${home}` };
  for (
    const [name, rows, mounts, page = "specification.md"] of [
      [
        "a second row copies it as _index.md",
        folder + inOtlp("docs/specification.md", "docs/_index.md", { mount: index }),
        folderMount,
      ],
      [
        "a row with no mount copies it into the mounted folder",
        folder + inOtlp("docs/specification.md", "docs/_index.md", { pages: "." }),
        folderMount,
      ],
      [
        "the first row mounts another page",
        otlpRow(goals) + inOtlp("docs/specification.md", "wire.md", { mount: index }),
        { ...goalsMount, "tmp/otlp/wire.md": `content${index}` },
      ],
      [
        "a row of another module in the repository mounts it",
        inOtlp(".", "all", { name: "wire", mount: { "docs/specification.md": index } }) +
        otlpRow(goals),
        { ...goalsMount, "tmp/otlp/all/docs/specification.md": `content${index}` },
      ],
      [
        "upstream renames it, and the row excludes the old name",
        inOtlp("docs", "docs", { mount: home, readme: "_index.md", ...WITHOUT_PAGE }),
        folderMount,
        "README.md",
      ],
    ]
  ) {
    testUnless(NO_CURRENT_HUGO, `links open OTLP's page at ${home}/ if ${name}`, () => {
      using site = configuredSite(rows, mounts, {
        [`${OTLP}/design-goals.md`]: "# Goals\n",
        [`${SPEC}/a.md`]: `# T\n[a](${OTLP_URL}#part)\n`,
      });
      Deno.removeSync(join(site.path, OTLP, "specification.md"));
      writeFiles(site.path, {
        [`${OTLP}/${page}`]: "# Protocol\n\n## Part\n",
        [TEMPLATE]: site.read(TEMPLATE).replace(/^ {2}- \{ source: tmp\/otlp.*\n/gm, ""),
      });
      for (const flags of [[], ["--corrections"]]) {
        assertSilent(site.adjust("--copy", "--strict", ...flags));
        assertEquals(findings(site, ...flags), []);
        assertEquals(publishAndFollow(site).dead, []);
        assertEquals(linksOn(site, "/docs/specs/otel/a/")[0].href, `${home}/#part`);
      }
    });
  }
}

// Combinations of the recipes

const inSemconv = { name: "semconv", repo: "semantic-conventions", readme: "_index.md" };
const OTLP_DESIGN = inOtlp("docs", "design", { mount: "/docs/specs/design", readme: "_index.md" });
const DESIGN_MOUNT = { "tmp/otlp/design": "content/docs/specs/design" };

/** A main row that mounts one page of OTLP, and a second row that publishes all of docs/. */
const besideDesign = (page, mount) => ({
  rows: otlpRow({ [page]: mount }) + OTLP_DESIGN,
  mounts: { [`tmp/otlp/docs/${page}`]: `content${mount}`, ...DESIGN_MOUNT },
});

/** Where OTLP's page is, which files hold its text, and the URL that links must open. */
const OTLP_LAYOUTS = {
  "renamed": {
    ...besideDesign("otlp.md", "/docs/specs/otlp/_index.md"),
    pages: ["otlp.md"],
    url: "otlp/",
  },
  "renamed, with a stub left behind": {
    ...besideDesign("otlp.md", "/docs/specs/otlp/_index.md"),
    pages: ["otlp.md", "specification.md"],
    url: "otlp/",
  },
  "renamed and moved": {
    ...besideDesign("otlp.md", "/docs/specs/wire.md"),
    pages: ["otlp.md"],
    url: "wire/",
  },
  "only in the second row": {
    ...besideDesign("goals.md", "/docs/specs/goals.md"),
    pages: ["specification.md"],
    url: "design/specification/",
  },
  "in the second row, with the README in its place": {
    ...besideDesign("README.md", "/docs/specs/otlp/_index.md"),
    pages: ["specification.md"],
    url: "design/specification/",
  },
  "in both rows": {
    ...besideDesign("specification.md", "/docs/specs/otlp/_index.md"),
    pages: ["specification.md"],
    url: "otlp/",
  },
};

/** The `exclude` of semconv's row and of a second row, and where db/, http/ and docs/ then are. */
const SEMCONV_LAYOUTS = {
  "keeps db/": ["(?!db/|_index)", "db/", ["semconv", "rest", "semconv"]],
  "gives db/ away": ["db/", "http/", ["rest", "semconv", "semconv"]],
  "keeps only pages of db/": ["(?!db/)", "db/", ["semconv", "rest", "rest"]],
};

for (const [otlpName, otlp] of Object.entries(OTLP_LAYOUTS)) {
  for (const [name, [left, leftBySecond, [db, http, top]]] of Object.entries(SEMCONV_LAYOUTS)) {
    testUnless(NO_CURRENT_HUGO, `links arrive if OTLP is ${otlpName}, and semconv ${name}`, () => {
      const rows = otlp.rows +
        semconvRow("/docs/specs/semconv", { ...inSemconv, exclude: `^tmp/semconv/docs/${left}` }) +
        row("docs", "tmp/rest", {
          ...inSemconv,
          mount: "/docs/specs/rest",
          exclude: `^tmp/rest/${leftBySecond}`,
        });
      const paths = ["/db/a.md#part", "/db/", "/http/a.md", "/README.md"];
      const links = [`${OTLP_URL}#part`, ...paths.map((path) => SEMCONV_URL + path)];
      using site = configuredSite(rows, { ...otlp.mounts, "tmp/rest": "content/docs/specs/rest" }, {
        [`${SPEC}/a.md`]: `# T\n${links.map((link) => `[a](${link})\n`).join("")}`,
        [`${SEMCONV}/db/a.md`]: "# T\n## Part\n",
        [`${SEMCONV}/db/README.md`]: "# T\n",
        [`${SEMCONV}/http/a.md`]: "# T\n",
        [`${SEMCONV}/${db === "semconv" ? "db" : "http"}/roots.md`]: `# T\n${
          paths.map((path) => `[a](/docs${path})\n`).join("")
        }`,
        [`${OTLP}/README.md`]: "# T\n",
        [`${OTLP}/goals.md`]: "# T\n",
      });
      Deno.removeSync(join(site.path, OTLP, "specification.md"));
      writeFiles(site.path, {
        ...Object.fromEntries(otlp.pages.map((page) => [`${OTLP}/${page}`, "# T\n## Part\n"])),
        [TEMPLATE]: site.read(TEMPLATE).replace(/^ {2}- \{ source: tmp\/otlp.*\n/gm, ""),
      });
      for (const flags of [[], ["--corrections"]]) {
        assertSilent(site.adjust("--copy", "--strict", ...flags));
        assertEquals(findings(site, ...flags), []);
        assertEquals(publishAndFollow(site).dead, []);
        assertEquals(linksOn(site, "/docs/specs/otel/a/").map(({ href }) => href.slice(12)), [
          ...[`${otlp.url}#part`, `${db}/db/a/#part`, `${db}/db/`, `${http}/http/a/`, `${top}/`],
        ]);
      }
    });
  }
}

// The old place

for (
  const [old, rows] of [
    ["/docs/specs/semconv", semconvRow("/docs/specs/new")],
    ["/docs/specs/otlp", otlpRow({ "specification.md": "/docs/specs/new/_index.md" })],
    [
      "/docs/specs/opamp",
      row("specification.md", "tmp/opamp/index.md", {
        ...{ name: "opamp", repo: "opamp-spec", mount: "/docs/specs/new/index.md" },
      }),
    ],
  ]
) {
  Deno.test(`a link to ${old}/ is dead after a move, in the spec's pull requests too`, () => {
    using site = configuredSite(rows, {}, {
      [TEMPLATE]: templateWith({ [old]: "/docs/specs/new" }),
      "content/en/_index.md": "",
      [`${SPEC}/a.md`]: `# T\n[a](https://opentelemetry.io${old}/)\n[b](/docs/specs/new/)\n`,
    });
    const inSpec = asPullRequest(site, { name: "spec", repo: "opentelemetry-specification" });
    for (const options of [[], inSpec]) {
      assertEquals(findings(site, ...options).map(({ destination }) => destination), [`${old}/`]);
    }
  });
}

testUnless(NO_CURRENT_HUGO, "semconv's READMEs stay behind unless its row has 'readme'", () => {
  const core = "/docs/specs/semconv/core";
  using site = configuredSite(semconvRow(core, {}), {}, {
    [TEMPLATE]: templateWith({ "/docs/specs/semconv": core }),
    [`content/en${core}/_index.md`]: "",
    [`${SEMCONV}/db/README.md`]: "# T\n[a](../README.md) [b](..)\n",
  });
  assertWarns(site, `${FILE}: row 1`, "stay behind at /docs/specs/semconv", "'readme: _index.md'");
  site.adjust("--copy");
  assertEquals(
    publish(site).pages["/docs/specs/semconv/db/"].file,
    "tmp/semconv/docs/db/README.md",
  );

  writeFiles(site.path, {
    [FILE]: semconvRow(core, { readme: "_index.md", exclude: "docs/_index" }),
  });
  assertClean(site);
  assertEquals(publish(site).pages[`${core}/db/`].file, "tmp/semconv/docs/db/_index.md");
});

Deno.test("a built-in module that only Hugo's mounts move is checked at its new place", () => {
  const template = templateWith({ "/docs/specs/otel": "/docs/specs/new" });
  using site = configuredSite("", {}, { [TEMPLATE]: template, [`${SPEC}/a.md`]: "# T\n" });
  assertClean(site);
  const links = "[a](/docs/specs/new/a/)\n[b](/docs/specs/otel/a/)\n";
  writeFiles(site.path, { [`${SEMCONV}/../../opamp-spec/specification.md`]: `# T\n${links}` });
  assertEquals(findings(site).map(({ destination }) => destination), ["/docs/specs/otel/a/"]);
});

// The recipe of docs/modules.md

for (const flags of [[], ["--corrections"]]) {
  testUnless(
    NO_CURRENT_HUGO,
    `the recipe moves semconv, and no link or page is lost [${flags}]`,
    () => {
      const [rows, mounts, patch] = recipe("Move a built-in module");
      const [section, mainframe] = recipe("Move a built-in module", "md");
      const old = "https://opentelemetry.io/docs/specs/semconv";
      const toOld = `[a](${old}/db/sql/#spans) [b](${old}) [c](${old}/#all) [d]\n\n` +
        "[d]: /docs/specs/semconv/db/\n";
      const sources = {
        "core/": `${SEMCONV}/README.md`,
        "core/db/": `${SEMCONV}/db/README.md`,
        "core/db/sql/": `${SEMCONV}/db/sql.md`,
        "genai/": `${GENAI}/docs/README.md`,
        "genai/gen-ai/spans/": `${GENAI}/docs/gen-ai/spans.md`,
        "mainframe/registry/":
          "content-modules/semantic-conventions-mainframe/docs/registry/README.md",
      };
      const lines = mounts.replace(/^(?=.)/gm, "  ");
      using site = configuredSite(rows, {}, {
        ...Object.fromEntries(Object.values(sources).map((path) => [path, "# T\n\n## All\n"])),
        [`${SEMCONV}/db/sql.md`]: `# T\n\n## Spans\n[a](/docs/db/README.md) ${toOld}`,
        [`${GENAI}/docs/gen-ai/spans.md`]: `# T\n[a](/docs/README.md) ${toOld}`,
        [`${SPEC}/b.md`]: "<!--- Hugo\nredirect: /docs/specs/semconv/db/sql/ 301!\n--->\n# T\n",
        "content/en/docs/specs/_index.md":
          "---\nredirects:\n  - from: a\n    to: semconv/db/\n---\n",
        "content/ja/a.md": "[a](/docs/specs/semconv/db/)\n[b](/docs/specs/semconv/core/db/)\n",
        [`${SPEC}/a.md`]: `# T\n[a](${SEMCONV_URL}/db/sql.md) [b](${old}/genai/) ${toOld}`,
        [TEMPLATE]: HUGO_FILES[TEMPLATE].replace(/.*source: tmp\/semconv\/docs,.*\n/, lines),
        "content/en/docs/specs/semconv/_index.md": section,
        "content/en/docs/specs/semconv/mainframe/_index.md": mainframe,
        "data/spec-versions.yml": "spec: 1.60.0\nsemconv: 1.45.0\n",
        "p.yml": patch,
      });
      site.adjust("--copy", ...flags);
      const unpatched = publishAndFollow(site).dead;
      assertEquals([unpatched.length, findings(site, ...flags).length], [9, 9]);

      const options = ["--strict", "--patches", "p.yml", ...flags];
      assertEquals([site.adjust("--copy", ...options).code, site.checkLinks(...options).code], [
        0,
        0,
      ]);
      assertNotMatch(site.read("tmp/otel/specification/a.md"), /core\/(?:core|genai)|github/);
      const { pages, dead } = publishAndFollow(site);
      assertEquals(dead, []);
      const [, target] = /^redirect: (\S+) 301!$/m.exec(site.read("tmp/otel/specification/b.md"));
      assertEquals(pages[target].file, "tmp/semconv/docs/db/sql.md");

      const ownLinks = findings(site, "--own-pages", ...options);
      assertEquals(ownLinks.map(({ path, line }) => `${path}:${line}`), ["content/ja/a.md:1"]);
      assertHas(ownLinks[0].why, "nearest: /docs/specs/semconv/core/db/");
      const [search] = recipe("Move a built-in module", "sh")[0].match(/^git grep .*/m);
      const { stdout } = mustRun(
        ["sh", "-c", `git init -q && git add content && ${search}`],
        site.path,
      );
      assertEquals(stdout, "content/en/docs/specs/_index.md:4:    to: semconv/db/\n");
      for (const [url, path] of Object.entries(sources)) {
        const link = path.replace(/^content-modules\/(.*?)\//, `${GITHUB}/$1/tree/main/`);
        assertEquals(pages[`/docs/specs/semconv/${url}`].source, link);
      }
    },
  );
}
