// The workflow in docs/specifications.md, on the commits that GitHub would check out.

import { assertEquals, assertMatch } from "@std/assert";
import { dirname, join, toFileUrl } from "@std/path";
import { parse } from "@std/yaml/parse";
import { ROOT, run, tempFolder, writeFiles } from "../tools/site.ts";
import { git, missingTool, testUnless } from "./support/helpers.ts";

const DOCS = Deno.readTextFileSync(join(ROOT, "docs/specifications.md"));
const WORKFLOW = parse(/```yaml\n([^]*?)```/.exec(DOCS)[1]);
const [OWN, SITE, CHECK] = WORKFLOW.jobs.links.steps;
const NO_GIT = missingTool("git");

function commit(origin, files) {
  writeFiles(origin, files);
  git(origin, "add", "--all");
  git(origin, "commit", "-m", "Change");
}

/** A repository whose main has an old finding, and a branch from it for each change. */
function repositoryWith(changes) {
  const origin = tempFolder();
  git(origin.path, "init");
  git(origin.path, "checkout", "-b", "main");
  commit(origin.path, { "docs/a.md": "# A\n[old](gone.md)\n\n## Part\n" });
  for (const [branch, files] of Object.entries(changes)) {
    git(origin.path, "checkout", "-b", branch, "main");
    commit(origin.path, files);
    // So that the fault is not in the branch's last commit.
    commit(origin.path, { [`${branch}.txt`]: "" });
  }
  git(origin.path, "checkout", "main");
  return origin;
}

/** Runs the job on the origin's HEAD. Gives its exit status, and where it annotates. */
function runJob(origin) {
  using runner = tempFolder();
  git(runner.path, "init");
  git(runner.path, "fetch", `--depth=${OWN.with["fetch-depth"] ?? 1}`, toFileUrl(origin).href);
  git(runner.path, "checkout", "FETCH_HEAD");
  const tool = join(runner.path, SITE.with.path, SITE.with["sparse-checkout"]);
  Deno.mkdirSync(dirname(tool), { recursive: true });
  Deno.symlinkSync(ROOT, tool);
  const { code, stdout } = run(["bash", "-ec", CHECK.run], runner.path);
  return [code, ...stdout.match(/(?<=^::error file=).*?(?=,title)/gm) ?? []];
}

Deno.test("the workflow runs in a queue too, with pinned actions that keep no credentials", () => {
  assertEquals(WORKFLOW.on, { pull_request: null, merge_group: null });
  assertEquals(OWN.with.ref, undefined);
  for (const step of [OWN, SITE]) {
    assertMatch(step.uses, /^actions\/checkout@[\da-f]{40}$/);
    assertEquals(step.with["persist-credentials"], false);
  }
});

testUnless(NO_GIT, "a pull request fails for what it broke, not for what main broke since", () => {
  using origin = repositoryWith({
    good: { "docs/b.md": "# B\n[a](a.md)\n" },
    link: { "docs/b.md": "# B\n[a](c.md)\n" },
    page: { "docs/b.md": "No title.\n[a](/docs/a.md)\n" },
  });
  commit(origin.path, { "docs/later.md": "Above.\n# L\n[a](gone.md)\n" });
  const results = ["good", "link", "page"].map((branch) => {
    git(origin.path, "checkout", "--detach", "main");
    git(origin.path, "merge", "--no-ff", "--no-edit", branch);
    return runJob(origin.path);
  });
  assertEquals(results, [[0], [1, "docs/b.md,line=2"], [1, "docs/b.md,line=1"]]);
});

testUnless(NO_GIT, "in a queue, a change is compared with those before it", () => {
  using origin = repositoryWith({
    renames: { "docs/a.md": "# A\n[old](gone.md)\n\n## Piece\n" },
    links: { "docs/b.md": "# B\n[a](a.md#part)\n" },
    follows: { "docs/c.md": "# C\n[a](a.md#piece)\n" },
  });
  const results = ["renames", "links", "follows"].map((branch) => {
    git(origin.path, "merge", "--squash", "--ff", branch);
    commit(origin.path, {});
    return runJob(origin.path);
  });
  assertEquals(results, [[0], [1, "docs/b.md,line=2"], [0]]);
});
