// check-links.ts --github: an annotation says why the site differs, and what to write.

import { assertEquals, assertNotMatch } from "@std/assert";
import { writeFiles } from "../tools/site.ts";
import { assertHas, encode, makeFullSite, OTLP, SEMCONV, SPEC } from "./support/helpers.ts";
import { checkChange } from "./support/links.ts";

const GITHUB = "https://github.com/open-telemetry";
const REPO = `${GITHUB}/opentelemetry-specification`;
const API = `${SPEC}/trace/api.md`;
const LOGS = `${SPEC}/logs/a.md`;
const FILES = {
  [API]: "# API\n\n## Span\n\n## API\n",
  [`${SPEC}/trace/sdk.md`]: "# SDK\n",
  [`${SPEC}/trace/README.md`]: "# Trace\n",
  [`${SPEC}/../art/flow.png`]: "",
  [`${SPEC}/logs/schema.json`]: "",
  [`${SPEC}/bare/a.md`]: "# A\n",
  [`${SPEC}/../CONTRIBUTING.md`]: "# C\n\n## Style\n",
  [`${SEMCONV}/db/schema.json`]: "",
  "content-modules/opamp-spec/proto/v1/a.proto": "",
};

function annotations(site) {
  return site.checkLinks("--github").stdout.match(/^::error.*/gm) ?? [];
}

// A form with @ for its destination, the destination, words of the cause, and the advice.
for (
  const [form, typed, cause, advised, path = LOGS] of [
    ["[a](@)", "../trace/sdk.md#sdk", "title", "../trace/sdk.md"],
    ["[a](@)", "#t", "title", "#top"],
    [
      "[a]\n\n[a]: @",
      `${REPO}/blob/main/specification/trace#trace`,
      "title",
      `${REPO}/blob/main/specification/trace`,
    ],
    ["[a](@)", "../trace/api.md#Span", "case", "../trace/api.md#span"],
    ["[a](@)", "/specification/trace/sdk.md#sdk", "title", "/specification/trace/sdk.md"],
    [
      "[a](@)",
      "/docs/specification.md",
      "from the root",
      "specification.md",
      `${OTLP}/specification.md`,
    ],
    [
      "[a](@)",
      "/CONTRIBUTING.md#style",
      "only the published",
      `${REPO}/blob/main/CONTRIBUTING.md#style`,
    ],
    [
      '<div><a href="@">a</a></div>',
      "../trace/sdk.md#sdk",
      "[text](../trace/sdk.md)",
      `${REPO}/blob/main/specification/trace/sdk.md`,
    ],
    ["[a](@)", "schema.json", "at the path", "/specification/logs/schema.json"],
    ["[a](@)", "schema.json", "at the path", "/docs/db/schema.json", `${SEMCONV}/db/a.md`],
    ["![a](@)", "../../art/flow.png", "only the published", `${REPO}/raw/main/art/flow.png`],
    ["[a](@)", "../bare", "README.md", `${REPO}/tree/HEAD/specification/bare`],
    [
      "[a](@)",
      "../trace/api.md?plain=1#L3",
      "source",
      `${REPO}/blob/HEAD/specification/trace/api.md?plain=1#L3`,
    ],
    [
      "[a](@)",
      "proto/v1/a.proto",
      "only the published",
      `${GITHUB}/opamp-spec/blob/main/proto/v1/a.proto`,
      "content-modules/opamp-spec/specification.md",
    ],
  ]
) {
  Deno.test(`for ${JSON.stringify(form.replace("@", typed))}, write ${advised}`, () => {
    const text = (destination) => `# T\n\n${form.replace("@", destination)}\n`;
    using site = makeFullSite({ ...FILES, [path]: text(typed) });
    const [annotation, ...others] = annotations(site);
    assertHas(annotation, `::${path}:`, cause, `\`${advised}\``);
    assertNotMatch(annotation, /corrections|nearest/);
    writeFiles(site.path, { [path]: text(advised) });
    assertEquals([others, annotations(site)], [[], []]);
  });
}

Deno.test("a heading that repeats the title is given an id", () => {
  using site = makeFullSite({ ...FILES, [LOGS]: "# T\n[a](../trace/api.md#api-1)\n" });
  const [, tag, advised] = /put (<a .*a>) above that heading, and write `(.*)`; leave a blank line/
    .exec(annotations(site)[0]);
  writeFiles(site.path, {
    [API]: FILES[API].replace("## API", `${tag}\n\n$&`),
    [LOGS]: `# T\n[a](${advised})\n`,
  });
  assertEquals([advised, annotations(site)], ["../trace/api.md#api-1-section", []]);
});

Deno.test("a link that is dead on GitHub too gets the nearest name, and no advice", () => {
  const links = "[a](../trace/api.md#spam) [b](/specification/trace/apis.md)";
  using site = makeFullSite({ ...FILES, [LOGS]: `# T\n${links}\n` });
  const found = annotations(site);
  assertEquals(found.length, 2);
  assertHas(found[0], "nearest: #span");
  assertNotMatch(found.join(), /write|corrections/);
});

for (
  const [id, page] of [
    ["readme", FILES[API]],
    ["user-content-tides", FILES[API]],
    ["tides", encode(FILES[API], "utf-16")],
  ]
) {
  Deno.test(`a good path is not blamed for #${id}, which only GitHub may have`, () => {
    using site = makeFullSite({
      ...FILES,
      [API]: page,
      [LOGS]: `# T\n[a](../trace/api.md#${id})\n`,
    });
    assertEquals(annotations(site).map((line) => line.split(`#${id}: `)[1]), [
      "/docs/specs/otel/trace/api/ has no such anchor",
    ]);
  });
}

const SPEC_LACKS = "opentelemetry-specification has no specification";

// A link, and all that its annotation says after the place.
for (
  const [link, says, path = LOGS] of [
    ["[a](x.md)", `x.md: ${SPEC_LACKS}/logs/x.md`],
    ["![a](img/x.png)", `img/x.png: ${SPEC_LACKS}/logs/img/x.png`],
    ['a <a href="../x%20y/">', `../x%2520y/: ${SPEC_LACKS}/x y/`],
    [
      "[a](../trace/apis.md#span)",
      `../trace/apis.md#span: ${SPEC_LACKS}/trace/apis.md; nearest: specification/trace/api.md`,
    ],
    [
      `[a](${REPO}/blob/main/specification/x.md)`,
      `${REPO}/blob/main/specification/x.md: ${SPEC_LACKS}/x.md`,
    ],
    [
      "[a](/model/x.yaml)",
      "/model/x.yaml: semantic-conventions has no model/x.yaml",
      `${SEMCONV}/a.md`,
    ],
    ["[a](/docs/x.md)", "/docs/x.md: semantic-conventions has no docs/x.md", `${SEMCONV}/a.md`],
    ["[a](x.md)", "x.md: community has no x.md", "content-modules/community/roadmap.md"],
    [
      "[a](/docs/specs/otel/xyz/)",
      "/docs/specs/otel/xyz/: the site has nothing at /docs/specs/otel/xyz/",
    ],
    [
      "[a](https://opentelemetry.io/docs/specs/otel/xyz/)",
      "https://opentelemetry.io/docs/specs/otel/xyz/: the site has nothing at /docs/specs/otel/xyz/",
    ],
  ]
) {
  Deno.test(`${link} in ${path} is shown as typed, with what is missing`, () => {
    using site = makeFullSite({ ...FILES, [path]: `# T\n${link}\n` });
    assertEquals(annotations(site).map((line) => line.split(`::${path}:2: `)[1]), [says]);
  });
}

Deno.test("a misdirected or malformed link is shown as typed too", () => {
  const links = "[a](../supplementary-guidelines/a.md)\n[b](https://opentelemetry.io/5%)";
  using site = makeFullSite({
    [`${SPEC}/supplementary-guidelines/a.md`]: "# A\n",
    [`${SPEC}/../supplementary-guidelines/a.md`]: "# A\n",
    [LOGS]: `# T\n${links}\n`,
  });
  const [misdirected, malformed] = annotations(site);
  assertHas(
    misdirected,
    `:2: ../supplementary-guidelines/a.md: on the site it leads to ${REPO}/tree/`,
  );
  assertHas(malformed, ":3: https://opentelemetry.io/5%25: Hugo");
});

const AFTER_MERGE = "works only after the merge";

/** What the author of a change to logs/a.md reads. The change adds the files `added`. */
function adviceFor(link, added, old = {}, page = "logs/a.md") {
  const after = { ...old, ...added, [page]: `# T\n\n${link}\n` };
  return checkChange(old, after, "--github").stdout.match(/^::error.*/m)?.[0];
}

for (
  const [link, added, old = {}] of [
    ["[a](../../NEW.md)", { "../NEW.md": "# N\n" }],
    ["[a](../../OLD.md#new)", { "../OLD.md": "# O\n## New\n" }, { "../OLD.md": "# O\n" }],
    ["[a](../bare)", { "bare/a.md": "# A\n" }],
    ['<div><a href="b.md">b</a></div>', { "logs/b.md": "# B\n" }],
    ["![a](../../art/flow.png)", { "../art/flow.png": "" }, { "logs/img/flow.png": "another" }],
  ]
) {
  Deno.test(`the address for ${link} works only after the merge, unless the base has it`, () => {
    assertHas(adviceFor(link, added, old), REPO, `\`, which ${AFTER_MERGE}`);
    const advice = adviceFor(link, {}, { ...old, ...added });
    assertHas(advice, REPO);
    assertNotMatch(advice, /merge/);
  });
}

for (const form of ["![a](@)", '<img src="@">', "![a]\n\n[a]: @"]) {
  for (const page of ["logs/a.md", "logs/README.md"]) {
    Deno.test(`a new image in ${JSON.stringify(form)} of ${page} is sent to img/`, () => {
      const advise = (path, image) => adviceFor(form.replace("@", path), { [image]: "" }, {}, page);
      const advice = advise("../../art/f.png", "../art/f.png");
      assertHas(
        advice,
        AFTER_MERGE,
        "move the image to img/ beside this page, and write `img/f.png`",
      );
      assertEquals(advise("img/f.png", "logs/img/f.png"), undefined);
    });
  }
}
