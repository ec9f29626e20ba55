// Builds a site's adjusted pages with Hugo, mounted where opentelemetry.io mounts them.

import { existsSync } from "@std/fs";
import { dirname, join } from "@std/path";
import { copyFolder, listFiles, mustRun, ROOT, writeFiles } from "../../tools/site.ts";
import { missingTool } from "./helpers.ts";

export const NO_HUGO = missingTool("hugo");
const MINOR_VERSION = !NO_HUGO &&
  Number(/v0\.(\d+)/.exec(mustRun(["hugo", "version"], "/").stdout)[1]);
/** The reason to skip a test of behaviour that an old Hugo, such as Debian's, does not share. */
export const NO_CURRENT_HUGO = NO_HUGO || (MINOR_VERSION < 162 ? "hugo is older than 0.162" : "");

const SPECS = "content/docs/specs";

function mounts(site) {
  const readmes = listFiles(join(site, "tmp/semconv/docs"), "README.md").map((readme) => [
    `tmp/semconv/docs/${readme}`,
    join(SPECS, "semconv", dirname(readme), "_index.md"),
  ]);
  return [
    ["tmp/otel/specification", `${SPECS}/otel`],
    ["tmp/opamp", `${SPECS}/opamp`],
    ["tmp/otlp/docs/specification.md", `${SPECS}/otlp/_index.md`],
    ["tmp/otlp/docs/img", `${SPECS}/otlp/img`],
    ["tmp/semconv/docs", `${SPECS}/semconv`, ["README.md", "**/README.md"]],
    ...readmes,
    ["tmp/community/mission-vision-values.md", "content/community/mission.md"],
    ["tmp/community/roadmap.md", "content/community/roadmap.md"],
    // The site does not publish these, but Hugo must accept them too.
    ["tmp/otlp/docs", "content/unpublished", ["specification.md"]],
    ["content-modules/opentelemetry-specification/internal/img", "static/img"],
  ].map(([source, target, excludeFiles]) => ({ source, target, excludeFiles }));
}

/** Each rendered page by URL: its titles, its HTML, its local images, and those that are missing. */
export function buildWithHugo(site, moreMounts = []) {
  const config = {
    baseURL: "/",
    disableAliases: true,
    disableKinds: ["taxonomy", "term", "RSS", "sitemap"],
    markup: { goldmark: { renderer: { unsafe: true } }, highlight: { codeFences: false } },
    module: { mounts: [...mounts(site), ...moreMounts] },
  };
  copyFolder(join(ROOT, "fixtures/hugo/layouts"), join(site, "layouts"));
  writeFiles(site, { "config.json": JSON.stringify(config) });
  // With this setting, Hugo 0.162.1 parses addresses as the site's 0.164.0 does.
  mustRun(["hugo", "--cacheDir", join(site, "cache")], site, { GODEBUG: "urlstrictcolons=1" });

  const output = join(site, "public");
  return Object.fromEntries(
    listFiles(output, "index.html").map((file) => {
      const html = Deno.readTextFileSync(join(output, file));
      const url = `/${file.replace(/index\.html$/, "")}`;
      const images = [...html.matchAll(/<img [^>]*?src="([^"]*)"/g)]
        .map(([, src]) => new URL(src, `file://${url}`))
        .filter(({ protocol }) => protocol === "file:")
        .map(({ pathname }) => decodeURI(pathname));
      const missing = images.filter((image) => !existsSync(join(output, image)));
      return [url, { ...JSON.parse(html.split("\n")[0]), images, missing, html }];
    }),
  );
}
