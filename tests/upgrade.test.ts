// The upgrade commands of docs/upgrading.md, as they stand there.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { listFiles, mustRun, run, writeFiles } from "../tools/site.ts";
import { codeBlocks } from "./support/docs.ts";
import {
  cloneProject,
  git,
  linkStd,
  makeArchive,
  missingTool,
  setPatches,
  testUnless,
} from "./support/helpers.ts";
import { GENAI, PAGE, recipe, REPO, siteWith } from "./support/rows.ts";

const [FROM_ARCHIVE, FROM_CLONE, IN_CLONE] = codeBlocks("upgrading.md", "sh");
const STALE = { "extras/old/gone.ts": "", "gone.md": "" };

const filesOf = (folder) => listFiles(folder).filter((name) => !name.startsWith(".git/"));

const ADDED = ["tmp/otel/spec-compliance-matrix.md", "tmp/semconv-genai/docs/a.md"];

function siteWithRows() {
  return siteWith(recipe("Add a specification")[0] + recipe("Add one file or folder")[0], {
    [`${GENAI}/docs/a.md`]: PAGE,
    [`${REPO}/spec-compliance-matrix.md`]: PAGE,
  });
}

/** After `command`, the site's folder must have just the files of `release`, and its own list. */
function assertUpgrades(site, command, release) {
  const installed = join(site, "scripts/adjust-pages");
  setPatches(
    installed,
    `export const patches = [{ id: "a", module: "spec", from: "a", to: "b" }];\n`,
  );
  const list = Deno.readTextFileSync(join(installed, "patches.ts"));
  mustRun(["sh", "-c", command], site, { TMPDIR: site });
  assertEquals(Deno.readTextFileSync(join(installed, "patches.ts")), list);
  assertEquals(filesOf(installed), filesOf(release));
  linkStd(installed);
  mustRun([join(installed, "cp-pages.sh")], site);
  assertEquals(listFiles(site, ".md").filter((name) => ADDED.includes(name)), ADDED);
}

Deno.test("from an archive; and without the archive, nothing is touched", () => {
  using site = siteWithRows();
  const archive = makeArchive(site.path);
  for (const folder of ["scripts", "release"]) {
    Deno.mkdirSync(join(site.path, folder));
    mustRun(["tar", "xzf", archive, "-C", folder], site.path);
  }
  const installed = join(site.path, "scripts/adjust-pages");
  writeFiles(installed, STALE);
  const before = filesOf(installed);
  const { code } = run(["sh", "-c", FROM_ARCHIVE.replace(".tar.gz", ".none")], site.path, {
    TMPDIR: site.path,
  });
  assertEquals([code > 0, filesOf(installed)], [true, before]);
  assertUpgrades(site.path, FROM_ARCHIVE, join(site.path, "release/adjust-pages"));
});

for (const [name, command] of [["without", FROM_CLONE], ["with", IN_CLONE]]) {
  testUnless(missingTool("git"), `from a clone ${name} its .git`, () => {
    using site = siteWithRows();
    const release = join(site.path, "release");
    cloneProject(release);
    writeFiles(release, STALE);
    git(release, "add", "--all");
    git(release, "commit", "-m", "Old release");
    git(site.path, "clone", release, "scripts/adjust-pages");
    git(release, "revert", "--no-edit", "HEAD");
    if (name === "without") {
      Deno.removeSync(join(site.path, "scripts/adjust-pages/.git"), { recursive: true });
    }
    assertUpgrades(site.path, command.replace("URL", release), release);
  });
}
