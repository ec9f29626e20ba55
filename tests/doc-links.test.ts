// Every relative link in the docs has its file and its anchor, in the release archive too.

import { assert, assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { dirname, join } from "@std/path";
import { idsOnGitHub } from "../extras/markdown/anchors.ts";
import { isExternal, partsOf } from "../extras/markdown/destination.ts";
import { readMarkdown } from "../extras/markdown/read.ts";
import { listFiles, mustRun, ROOT, tempFolder } from "../tools/site.ts";
import { makeArchive } from "./support/helpers.ts";

const read = (path) => readMarkdown(Deno.readTextFileSync(path));

function assertLinksWork(root, ...morePages) {
  const pages = [
    ...listFiles(join(root, "docs")).map((name) => `docs/${name}`),
    "CHANGELOG.md",
    ...morePages,
  ];
  const links = pages.flatMap((page) =>
    read(join(root, page)).links.map(({ destination }) => [page, destination])
  ).filter(([, destination]) => !isExternal(destination));
  assert(links.length > 0);
  const dead = links.filter(([page, destination]) => {
    const { path, fragment } = partsOf(destination);
    const file = path ? join(root, dirname(page), path) : join(root, page);
    return !existsSync(file) || fragment && !idsOnGitHub(read(file)).includes(fragment.slice(1));
  });
  assertEquals(dead, []);
}

Deno.test("the links in the docs and the README work", () => assertLinksWork(ROOT, "README.md"));

Deno.test("the links in the release archive's docs work", () => {
  using folder = tempFolder();
  mustRun(["tar", "xzf", makeArchive(folder.path)], folder.path);
  assertLinksWork(join(folder.path, "adjust-pages"));
});
