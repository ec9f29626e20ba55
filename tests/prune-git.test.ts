// prune and export where a module is a git checkout. A patch goes only if the pinned release has
// the fix.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { DENO_RUN, ROOT, run, writeFiles } from "../tools/site.ts";
import { checkedOutSite, LIST, REPO } from "./support/checkout.ts";
import { assertHas, git, makeFullSite, missingTool, testUnless } from "./support/helpers.ts";

for (
  const [steps, words] of [
    ["fix", "is modified"],
    ["fix, stage the fix", "is modified"],
    ["delete the page", "is modified"],
    ["fix, commit", "is not at its pin, 1.43.0"],
    ["fix, commit, stage in the site", "is not at its pin"],
    ["tag 1.43.0, fix, commit, commit in the site", "is not at its pin"],
    ["fix, commit, tag 1.44.0", "is not at its pin"],
    ["fix, commit, pin 1.44.0", "may not be at its pin, 1.44.0"],
    ["fix, commit, drop the site's git", "may not be at its pin"],
    ["fix, commit, tag 1.44.0, pin 1.44.0, leave a stray file", "Removed"],
    ["fix, commit, pin 1.44.0, stage in the site", "Removed"],
    ["fix, commit, pin 1.44.0, commit in the site", "Removed"],
  ]
) {
  testUnless(missingTool("git"), `prune after ${steps}: ${words}`, () => {
    using site = checkedOutSite();
    site.take(steps);
    const { code, stdout } = site.patch("prune", "--patches", "p.yml");
    assertHas(stdout, words);
    assertEquals([code, site.read("p.yml")], [0, words === "Removed" ? "" : LIST]);
  });
}

testUnless(missingTool("git"), "prune keeps the patch where git cannot be run", () => {
  using site = checkedOutSite();
  site.take("fix, commit, tag 1.44.0, pin 1.44.0");
  const prune = [...DENO_RUN, join(ROOT, "extras/patch.ts"), "prune", "--patches", "p.yml"];
  assertHas(run(prune, site.path, { PATH: site.path }).stdout, "Kept 'a'", "git cannot tell");
});

testUnless(
  missingTool("git"),
  "prune minds each module that a patch's file reaches, and no other",
  () => {
    using site = checkedOutSite();
    const patch = (id, more) =>
      `- { id: ${id}, module: spec, minVers: 1.0.0, search: old, replace: new${more} }\n`;
    writeFiles(site.path, { "p.yml": patch("wide", ", file: ^tmp/") + patch("own", "") });
    site.take("fix");
    assertHas(site.patch("prune", "--patches", "p.yml").stdout, "Kept 'wide'", "Removed 'own'");
  },
);

testUnless(missingTool("git"), "prune takes community's pin as a commit", () => {
  const folder = "content-modules/community";
  using site = makeFullSite({ "p.yml": LIST.replace("semconv", "community") });
  const repo = join(site.path, folder);
  git(repo, "init");
  git(repo, "add", "--all");
  for (const [pin, words] of [["HEAD~", "is not at its pin"], ["HEAD", "Removed"]]) {
    for (const message of ["One", "Two"]) git(repo, "commit", "--allow-empty", "-m", message);
    writeFiles(site.path, {
      ".gitmodules": `community-pin = ${git(repo, "rev-parse", "--short", pin)}`,
    });
    assertHas(site.patch("prune", "--patches", "p.yml").stdout, words);
  }
});

testUnless(missingTool("git"), "prune takes a pinned branch as upstream has it", () => {
  using site = makeFullSite({
    "p.yml": LIST.replace("semconv", "community"),
    ".gitmodules": "community-pin = stable",
  });
  const repo = join(site.path, "content-modules/community");
  git(repo, "init", "--initial-branch=stable");
  git(repo, "add", "--all");
  for (const message of ["One", "Two"]) git(repo, "commit", "--allow-empty", "-m", message);
  for (const [upstream, words] of [["HEAD~", "is not at its pin"], ["HEAD", "Removed"]]) {
    git(repo, "update-ref", "refs/remotes/origin/stable", upstream);
    assertHas(site.patch("prune", "--patches", "p.yml").stdout, words);
  }
});

for (
  const hook of [
    { GIT_DIR: ".git", GIT_INDEX_FILE: ".git/index" },
    { GIT_INDEX_FILE: ".git/index.lock" },
    { GIT_WORK_TREE: "." },
    { GIT_COMMON_DIR: ".git", GIT_OBJECT_DIRECTORY: ".git/objects" },
    { GIT_CONFIG: ".git/config", GIT_CEILING_DIRECTORIES: "." },
  ]
) {
  testUnless(missingTool("git"), `export and prune in a hook with ${Object.keys(hook)}`, () => {
    using site = checkedOutSite();
    const paths = Object.entries(hook).map(([name, path]) => [name, join(site.path, path)]);
    const patch = (...args) => {
      const command = [...DENO_RUN, join(ROOT, "extras/patch.ts"), ...args, "--patches", "p.yml"];
      return run(command, site.path, Object.fromEntries(paths)).stdout;
    };
    writeFiles(site.path, { [`${REPO}/untracked.txt`]: "old\n" });
    assertEquals(patch("export", "a").match(/^\+.*/gm), ["+++ b/docs/a.md", "+new"]);
    site.take("fix");
    assertHas(patch("prune"), "is modified");
    site.take("commit, pin 1.44.0, stage in the site");
    assertHas(patch("prune"), "Removed");
  });
}
