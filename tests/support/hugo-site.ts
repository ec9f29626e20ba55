// A site with Hugo's configuration in the files where opentelemetry.io has it.

import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { listFiles, mustRun, ROOT, writeFiles } from "../../tools/site.ts";
import { makeFullSite, SEMCONV } from "./helpers.ts";

export const TEMPLATE = "config/_default/module-template.yaml";
const FOLDER = join(ROOT, "fixtures/hugo/site");
export const HUGO_FILES = Object.fromEntries(
  listFiles(FOLDER).map((name) => [name, Deno.readTextFileSync(join(FOLDER, name))]),
);

export const CANAL = "content-modules/canal/docs";
export const CANAL_MOUNT = { "tmp/canal/docs": "content/docs/specs/canal" };

/** The row of a module like the one in docs/modules.md, with `more` fields. */
export function canalRow(more = {}) {
  const place = { from: "docs", to: "tmp/canal/docs", mount: "/docs/specs/canal" };
  const fields = { name: "canal", repo: "canal", ...place, readme: "_index.md", corrections: true };
  return `- ${JSON.stringify({ ...fields, ...more })}\n`;
}

/** Writes `mounts` as entries of the template. Each source has a target, or more fields. */
function mountLines(mounts) {
  return Object.entries(mounts).map(([source, target]) => {
    return `  - ${
      JSON.stringify({ source, ...typeof target === "string" ? { target } : target })
    }\n`;
  }).join("");
}

export function configuredSite(rows, mounts, files) {
  return makeFullSite({
    ...HUGO_FILES,
    [TEMPLATE]: HUGO_FILES[TEMPLATE] + mountLines(mounts),
    "data/spec-modules.yml": rows,
    ...files,
  });
}

/** Builds the site. Gives each English page's file and source link by URL, and all other URLs. */
export function publish(site) {
  // As the real site does, give each README of semconv a mount that renames it.
  const readmes = listFiles(join(site.path, SEMCONV)).filter((name) =>
    /(?:^|\/)README\.md$/.test(name)
  );
  const generated = readmes.map((name) => [
    `tmp/semconv/docs/${name}`,
    `content/docs/specs/semconv/${name.replace(/README\.md$/, "_index.md")}`,
  ]);
  const module = site.read(TEMPLATE) + mountLines(Object.fromEntries(generated));
  writeFiles(site.path, { "config/_default/module.yaml": module });
  const output = join(site.path, "public");
  if (existsSync(output)) Deno.removeSync(output, { recursive: true });
  mustRun(["hugo", "--cacheDir", join(site.path, "cache")], site.path);

  const pages = {};
  const files = [];
  for (const name of listFiles(output).filter((name) => !/^(?:en|fr|ja)\//.test(name))) {
    if (!name.endsWith("index.html")) files.push(`/${name}`);
    else pages[`/${name.slice(0, -"index.html".length)}`] = JSON.parse(site.read(`public/${name}`));
  }
  return { pages, files };
}
