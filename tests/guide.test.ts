// The switch of docs/migration.md: its comparison, what it deletes, and what still names that.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import {
  FIXTURE_SITE,
  mustRun,
  ROOT,
  run,
  scratchSite,
  tempFolder,
  writeFiles,
} from "../tools/site.ts";
import {
  assertHas,
  git,
  linkStd,
  makeArchive,
  missingTool,
  setPatches,
  testUnless,
} from "./support/helpers.ts";

const GUIDE = Deno.readTextFileSync(join(ROOT, "docs/migration.md"));
const OLD = "scripts/content-modules";
const MENTIONS = {
  "content/en/checks.md": `See [the folder](https://example.org/tree/main/${OLD}/adjust-pages).\n`,
  "content/ja/patching.md": "`cp-pages.sh` を実行します。\n",
  "content/ro/checks.md": `Vezi \`${OLD}/adjust-pages.pl\`.\n`,
};

for (
  const [kind, deleted, kept] of [
    ["Node", ["adjust-pages/cli.mjs", "adjust-pages/index.test.mjs"], ["adjust-pages/patches.yml"]],
    ["Perl", ["adjust-pages.pl"], []],
  ]
) {
  const steps = GUIDE.split(`\n## Switch a ${kind} site\n`)[1].split("\n## ")[0];

  testUnless(missingTool("git"), `the guide finds what names a ${kind} site's old files`, () => {
    using site = tempFolder();
    const scripts = ["cp-pages.sh", ...deleted, ...kept].map((name) => `${OLD}/${name}`);
    writeFiles(site.path, {
      ...MENTIONS,
      ...Object.fromEntries(scripts.map((path) => [path, "# Part of adjust-pages.\n"])),
      "scripts/adjust-pages/README.md": "# adjust-pages\n",
    });
    git(site.path, "init");
    git(site.path, "add", "--all");
    git(site.path, "commit", "-m", "Before");
    const [removeCaller, removeScript, find] = steps.match(/^ +git (?:rm|grep) .*/gm);
    // A site that keeps its own cp-pages.sh skips the first of these steps.
    mustRun(["sh", "-c", removeScript], site.path);
    assertHas(git(site.path, "ls-files"), `${OLD}/cp-pages.sh`);
    mustRun(["sh", "-c", removeCaller], site.path);
    const found = mustRun(["sh", "-c", find], site.path).stdout.match(/^[^:\n]+/gm);
    assertEquals(found, [...Object.keys(MENTIONS), ...kept.map((name) => `${OLD}/${name}`)]);
  });
}

Deno.test("a site can compare after an install from the archive", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, join(folder.path, "site"));
  Deno.mkdirSync(join(site, "scripts"));
  mustRun(["tar", "xzf", makeArchive(folder.path), "-C", "scripts"], site);
  const installed = join(site, "scripts/adjust-pages");
  setPatches(installed, "export const patches = [];");
  linkStd(installed);
  mustRun([join(installed, "cp-pages.sh")], site);
  const [command] = GUIDE.match(/^.*&& diff .*/m);
  const compare = () => run(["sh", "-c", command], site, { TMPDIR: folder.path });
  assertEquals(compare(), { code: 0, stdout: "", stderr: "" });
  writeFiles(site, { "tmp/opamp/index.md": "Another text\n" });
  const { code, stdout } = compare();
  assertEquals(code, 1);
  assertHas(stdout, "-Another text");
});
