// The workflow in docs/specifications.md, on the commits that GitHub would check out.

import { assertEquals, assertMatch } from "@std/assert";
import { dirname, join, toFileUrl } from "@std/path";
import { parse } from "@std/yaml/parse";
import { ROOT, run, tempFolder, writeFiles } from "../tools/site.ts";
import { codeBlocks } from "./support/docs.ts";
import { git, missingTool, testUnless } from "./support/helpers.ts";
import { canalRow, HUGO_FILES, TEMPLATE } from "./support/hugo-site.ts";
import { FILE, recipe } from "./support/rows.ts";

const [WORKFLOW, [OWN_PAGES]] = codeBlocks("specifications.md", "yaml").map((text) => parse(text));
const [OWN, SITE, CHECK] = WORKFLOW.jobs.links.steps;
const FOLDERS = SITE.with["sparse-checkout"].trim().split("\n");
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
function runJob(
  origin,
  { module = "semconv", site = { "data/a.yml": "" }, script = CHECK.run } = {},
) {
  using runner = tempFolder();
  git(runner.path, "init");
  git(runner.path, "fetch", `--depth=${OWN.with["fetch-depth"] ?? 1}`, toFileUrl(origin).href);
  git(runner.path, "checkout", "FETCH_HEAD");
  const checkedOut = Object.entries(site).filter(([name]) =>
    FOLDERS.some((folder) => name.startsWith(`${folder}/`))
  );
  writeFiles(join(runner.path, SITE.with.path), Object.fromEntries(checkedOut));
  const tool = join(runner.path, SITE.with.path, FOLDERS[0]);
  Deno.mkdirSync(dirname(tool), { recursive: true });
  Deno.symlinkSync(ROOT, tool);
  const { code, stdout } = run(
    ["bash", "-ec", script.replaceAll("semconv=", `${module}=`)],
    runner.path,
  );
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

testUnless(
  NO_GIT,
  "after a move, links to the old URLs are judged as the site patches them",
  () => {
    const [rows, , patches] = recipe("Move a built-in module");
    const site = {
      [FILE]: rows,
      "data/spec-versions.yml": "semconv: 1.44.0\n",
      "scripts/content-modules/adjust-pages/patches.yml": patches,
    };
    using origin = repositoryWith({});
    commit(origin.path, {
      "docs/b.md": "# B\n[a](https://opentelemetry.io/docs/specs/semconv/a/)\n",
    });
    assertEquals(runJob(origin.path, { site }), [0]);
    git(origin.path, "mv", "docs/a.md", "docs/c.md");
    commit(origin.path, {});
    assertEquals(runJob(origin.path, { site }), [1, "docs/b.md,line=2"]);
  },
);

testUnless(NO_GIT, "only the step that may fail reports a link from the site's own pages", () => {
  const site = { "data/a.yml": "", "content/ja/a.md": "[a](/docs/specs/semconv/a/#part)\n" };
  const both = { site, script: CHECK.run + OWN_PAGES.run };
  assertEquals(OWN_PAGES["continue-on-error"], true);
  using origin = repositoryWith({});
  commit(origin.path, { "docs/a.md": "# A\n\n## Piece\n" });
  assertEquals(runJob(origin.path, { site }), [0]);
  assertEquals(runJob(origin.path, both), [1, "docs/a.md,line=3"]);

  git(origin.path, "reset", "HEAD^");
  commit(origin.path, { "docs/a.md": '# A\n\n<a id="part"></a>\n\n## Piece\n' });
  assertEquals(runJob(origin.path, both), [0]);
});

testUnless(NO_GIT, "a permalink is judged by the site's version, not the script's", () => {
  using origin = repositoryWith({});
  const address =
    "https://github.com/open-telemetry/semantic-conventions/blob/v1.43.0/docs/gone.md";
  commit(origin.path, { "docs/b.md": `# B\n[a](${address})\n` });
  const results = ["1.45.0", "1.43.0"].map((version) => {
    return runJob(origin.path, { site: { "data/spec-versions.yml": `semconv: ${version}\n` } });
  });
  assertEquals(results, [[0], [1, "docs/b.md,line=2"]]);
});

testUnless(NO_GIT, "a module that the site has added is checked, with its corrections", () => {
  using origin = repositoryWith({});
  commit(origin.path, { "docs/b.md": "# B\n[a](/docs/a.md#part)\n[b](/docs/a.md#none)\n" });
  const site = { [FILE]: recipe("Add a specification")[0] };
  assertEquals(runJob(origin.path, { module: "semconv-genai", site }), [1, "docs/b.md,line=3"]);
});

for (
  const [module, page, others = {}] of [
    ["otlp", "docs/specification.md", { "docs/README.md": "# Docs\n" }],
    ["otlp", "docs/specification.md", { "opentelemetry/a.proto": "a" }],
    ["opamp", "specification.md"],
    ["community", "roadmap.md"],
    ["spec", "spec-compliance-matrix.md", { "specification/README.md": "# Spec\n" }],
  ]
) {
  testUnless(NO_GIT, `moving ${module}'s ${page} fails once, beside ${Object.keys(others)}`, () => {
    using origin = tempFolder();
    const options = { module, site: { [FILE]: recipe("Add one file or folder")[0] } };
    git(origin.path, "init");
    commit(origin.path, { [page]: "# T\n", ...others });
    git(origin.path, "mv", page, "moved.md");
    commit(origin.path, {});
    const [code, ...places] = runJob(origin.path, options);
    assertEquals([code, places.at(-1)], [1, `${page},line=1`]);
    commit(origin.path, { "later.txt": "" });
    assertEquals(runJob(origin.path, options), [0]);
    commit(origin.path, { [page]: "# T\n" });
    assertEquals(runJob(origin.path, options), [0]);
  });
}

testUnless(NO_GIT, "moving a copied folder fails, and so does the wrong module", () => {
  using origin = repositoryWith({});
  commit(origin.path, { "later.txt": "" });
  assertEquals(runJob(origin.path, { module: "spec" }), [1]);
  git(origin.path, "mv", "docs", "pages");
  commit(origin.path, {});
  assertEquals(runJob(origin.path), [1, "docs,line=1"]);
});

testUnless(NO_GIT, "renaming a README to the name that it is copied under loses no page", () => {
  using origin = repositoryWith({});
  commit(origin.path, { "docs/README.md": "# T\n" });
  git(origin.path, "mv", "docs/README.md", "docs/_index.md");
  commit(origin.path, {});
  const rows =
    "- { name: a, repo: a, from: docs, to: tmp/a, readme: _index.md, mount: { _index.md: /a.md } }";
  assertEquals(runJob(origin.path, { module: "a", site: { [FILE]: rows } }), [0]);
});

const CANAL_SITE = {
  ...HUGO_FILES,
  [FILE]: canalRow(),
  [TEMPLATE]: `${
    HUGO_FILES[TEMPLATE]
  }  - { source: tmp/canal/docs, target: content/docs/specs/canal }\n`,
  "content/en/_index.md": "",
};
const LANDING = { "content/en/docs/specs/canal/_index.md": "" };

for (
  const [name, change, own, result] of [
    [
      "links to the site's landing page",
      { "docs/b.md": "# B\n[a](/docs/specs/canal/)\n[b](./)\n" },
      LANDING,
      [0],
    ],
    ["adds a page to a row that lacks a landing page", { "docs/b.md": "# B\n" }, {}, [0]],
    ["adds an HTML file", { "docs/b.html": "" }, LANDING, [1, "docs/b.html,line=1"]],
    ["hides a page", { "docs/b/index.md": "# B\n", "docs/b/c.md": "# C\n" }, {}, [
      1,
      "docs/b/c.md,line=1",
    ]],
    ["adds a translation", { "docs/a.ja.md": "# A\n" }, {}, [1, "docs/a.ja.md,line=1"]],
    ["takes the URL of the site's page", { "docs/README.md": "# T\n" }, LANDING, [
      1,
      "docs/README.md,line=1",
    ]],
  ]
) {
  testUnless(NO_GIT, `a change that ${name} is judged with the site's pages and mounts`, () => {
    using origin = repositoryWith({});
    commit(origin.path, change);
    const options = { module: "canal", site: { ...CANAL_SITE, ...own } };
    assertEquals(runJob(origin.path, options), result);
    commit(origin.path, { "later.txt": "" });
    assertEquals(runJob(origin.path, options), [0]);
  });
}

testUnless(NO_GIT, "moving a folder that a mount mapping names fails once", () => {
  using origin = repositoryWith({});
  commit(origin.path, { "docs/specification.md": "# T\n", "docs/img/a.png": "a" });
  git(origin.path, "mv", "docs/img", "docs/images");
  commit(origin.path, {});
  assertEquals(runJob(origin.path, { module: "otlp" }), [1, "docs/img,line=1"]);
  commit(origin.path, { "later.txt": "" });
  assertEquals(runJob(origin.path, { module: "otlp" }), [0]);
});
