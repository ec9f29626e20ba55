// Sites with rows of their own, and the code blocks of docs/modules.md.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { listFiles, writeFiles } from "../../tools/site.ts";
import { codeBlocks } from "./docs.ts";
import { assertHas, makeFullSite } from "./helpers.ts";

export const FILE = "data/spec-modules.yml";
export const REPO = "content-modules/opentelemetry-specification";
export const GENAI = "content-modules/semantic-conventions-genai";
export const OWN = { "tmp/build-log.txt": "", "tmp/otel/own.md": "", "tmp/schemas/1.0.0": "" };
export const PAGE = "# T\nold\n";
export const ADJUSTED = "---\ntitle: T\n---\nold\n";

export const recipe = (heading, language = "yaml") => codeBlocks("modules.md", language, heading);

/** A row of the spec, as a line of the site's file. */
export function row(from, to, more = { pages: "\\.md$" }) {
  const fields = { name: "spec", repo: "opentelemetry-specification", from, to, ...more };
  return `- ${JSON.stringify(fields)}\n`;
}

/** A site with these `rows`, an empty patch list, and files of its own in tmp/. */
export function siteWith(rows, files) {
  const site = makeFullSite({ "p.yml": "", [FILE]: rows, ...OWN, ...files });
  const withList = (command) => (...args) => command("--patches", "p.yml", ...args);
  return {
    ...site,
    adjust: withList(site.adjust),
    patch: withList(site.patch),
    checkLinks: withList(site.checkLinks),
    copies: () => listFiles(join(site.path, "tmp")).map((name) => `tmp/${name}`),
  };
}

/** Takes a patch from `add` to `prune`. `origins` are the pages that have its text. */
export function assertPatchesSee(site, origins, ...scope) {
  const total = `${origins.length} line`;
  assertHas(site.patch("find", "old").stdout, ...origins);
  assertHas(site.patch("add", "old", "new", "--id", "a", ...scope).stdout, `it changes ${total}`);
  assertHas(site.adjust("--copy", "--strict").stdout, "applying patch 'a'", `changed ${total}`);
  assertEquals(site.patch("export", "a").stdout.match(/^\+new/gm).length, origins.length);
  for (const origin of origins) {
    assertHas(site.patch("prune").stdout, "Kept 'a'");
    writeFiles(site.path, { [origin]: "# T\n" });
  }
  assertHas(site.patch("prune").stdout, "Removed 'a'");
}
