// check-links.ts --github: an annotation says why the site differs, and what to write.

import { assertEquals, assertNotMatch } from "@std/assert";
import { writeFiles } from "../tools/site.ts";
import { assertHas, makeFullSite, SEMCONV, SPEC } from "./support/helpers.ts";

const GITHUB = "https://github.com/open-telemetry";
const REPO = `${GITHUB}/opentelemetry-specification`;
const API = `${SPEC}/trace/api.md`;
const LOGS = `${SPEC}/logs/a.md`;
const FILES = {
  [API]: "# API\n\n## Span\n\n## API\n",
  [`${SPEC}/trace/sdk.md`]: "# SDK\n",
  [`${SPEC}/trace/README.md`]: "# Trace\n",
  [`${SPEC}/logs/flow.png`]: "",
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
    ["[a](@)", "/specification/trace/api.md#span", "from the root", "../trace/api.md#span"],
    ["[a](@)", "/specification/trace/sdk.md#sdk", "title", "../trace/sdk.md"],
    ["[a]\n\n[a]: @", "/specification/trace/", "from the root", "../trace/"],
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
    ["[a]\n\n[a]: @", "../../specification/trace/sdk.md", "at the path", "../trace/sdk.md"],
    ["[a](@)", "schema.json", "at the path", "./schema.json"],
    ["[a](@)", "schema.json", "at the path", "/docs/db/schema.json", `${SEMCONV}/db/a.md`],
    ["![a](@)", "flow.png", "at the path", `${REPO}/raw/main/specification/logs/flow.png`],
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
  const [, tag, advised] = /put (<a .*a>) above that heading, and write `(.*)`/
    .exec(annotations(site)[0]);
  writeFiles(site.path, {
    [API]: FILES[API].replace("## API", `${tag}\n$&`),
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
