// --own-pages --github annotates the author's page that lost an anchor, or that moved.

import { assertEquals, assertNotMatch } from "@std/assert";
import { DENO_RUN, NO_PATCHES, ROOT, run, writeFiles } from "../tools/site.ts";
import { assertHas, makeSite } from "./support/helpers.ts";

const OTEL = "/docs/specs/otel";
const API = "# API\n\n## Spans\n\n## Old name\n\n## Other\n\n## Last\n";

/** A pull request of the specification, with the site's pages that link to each of the `paths`. */
function pullRequest(before, after, paths) {
  const under = (folder, files) =>
    Object.entries({ "README.md": "# Top\n", ...files }).map((
      [name, text],
    ) => [folder + name, text]);
  const links = paths.map((path) => `[a](${OTEL}/${path})\n`).join("");
  const site = makeSite(Object.fromEntries([
    ...under(".base/specification/", before),
    ...under("specification/", after),
    ...under(".site/", { "data/a.yml": "", "content/en/a.md": links, "content/ja/a.md": links }),
  ]));
  const check = (...flags) => {
    const options = ["--patches", NO_PATCHES, "--site", ".site", "--source", "spec=.", ...flags];
    const command = [...DENO_RUN, `${ROOT}/extras/check-links.ts`, "--own-pages", "--github"];
    const { code, stdout } = run([...command, ...options], site.path);
    const places = stdout.match(/(?<=^::error file=).*?(?=,title)/gm) ?? [];
    return { code, places, lines: stdout.split("\n") };
  };
  return { ...site, check, checkChange: () => check("--base", "spec=.base") };
}

Deno.test("each lost anchor gets one annotation, at the renamed heading, whose tag mends it", () => {
  const renamed = API.replace("# API\n", "$&\nNew text.\n").replace("Old name", "Tides").replace(
    "Other",
    "Berths",
  );
  const paths = ["api/#old-name", "api/#other", "api/?a#old-name", "api/#never", "api/#last"];
  using site = pullRequest({ "api.md": API }, { "api.md": renamed }, paths);
  const { code, places, lines } = site.checkChange();
  assertEquals([code, places], [1, ["specification/api.md,line=7", "specification/api.md,line=9"]]);
  const linkers = "content/en/a.md:1, content/en/a.md:3, content/ja/a.md:1, content/ja/a.md:3";
  assertHas(lines[0], `${OTEL}/api/#old-name: `, `from ${linkers}`);
  assertHas(lines[2], "6 dead of");
  assertNotMatch(lines.join(), /i18n|\.site/);

  const tags = lines.join().match(/<a id=.*?<\/a>/g);
  writeFiles(site.path, {
    "specification/api.md": renamed.replace("## Tides", `${tags.join("\n")}\n\n$&`),
  });
  assertEquals(site.checkChange().code, 0);
});

for (
  const [name, after, path] of [
    ["renamed", { "b.md": API, "c.md": "# API\n" }, "b.md"],
    ["renamed and edited", { "b.md": "# API\n", "c.md": "# C\n" }, "b.md"],
    ["moved and retitled", { "new/api.md": "# New\n" }, "new/api.md"],
    ["removed", { "c.md": "# C\n" }, "api.md"],
  ]
) {
  Deno.test(`a page that is ${name} gets one annotation, at ${path}`, () => {
    using site = pullRequest({ "api.md": API }, after, ["api/", "api/#spans", "api/index.md"]);
    const { code, places, lines } = site.checkChange();
    assertEquals([code, places], [1, [`specification/${path},line=1`]]);
    assertHas(
      lines[0],
      `${OTEL}/api/: specification/api.md`,
      "content/en/a.md:2",
      "content/ja/a.md:3",
    );
  });
}

Deno.test("a moved image gets one annotation", () => {
  using site = pullRequest({ "a.png": "a" }, { "img/a.png": "a" }, ["a.png"]);
  assertEquals(site.checkChange().places, ["specification/img/a.png,line=1"]);
});

Deno.test("without --base, a link to no page is annotated where it stands", () => {
  using site = pullRequest({}, { "api.md": API }, ["gone/", "api/#gone"]);
  assertEquals(site.check().places, [
    ".site/content/en/a.md,line=1",
    ".site/content/ja/a.md,line=1",
    "specification/api.md,line=1",
  ]);
});
