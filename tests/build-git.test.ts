// The build's verdict on a patch that finds nothing, where its module is a git checkout.

import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { copyModules, DENO_RUN, PATH, ROOT, run, writeFiles } from "../tools/site.ts";
import { checkedOutSite, LIST, REPO } from "./support/checkout.ts";
import { ADJUST, assertHas, git, missingTool, testUnless } from "./support/helpers.ts";

const NO_GIT = missingTool("git");
const LISTS = `
- { id: ranged, module: semconv, minVers: 1.43.0, maxVers: 2.0.0, from: old, to: new }
- { id: open, module: semconv, from: old, to: new }
- { id: moved, module: semconv, from: old, to: new, file: gone }
- { id: ended, module: semconv, minVers: 1.0.0, search: old, replace: new }
- { id: other, module: spec, minVers: 1.59.0, search: old, replace: new }
`;
const VERDICTS =
  /probably obsolete|changed nothing(?=; the text)|matches no page(?=:)|may still need it/;
/** What git can show to differ from the pinned release. */
const DEPARTURE = /(?:since|and) semconv's folder \S+ is (?:modified|not at its pin)/;
const AT_PIN = {
  ranged: "changed nothing",
  open: "probably obsolete",
  moved: "matches no page",
  ended: "probably obsolete",
  other: "changed nothing",
};
const forSemconv = (verdict) => ({
  ...AT_PIN,
  ranged: verdict,
  open: verdict,
  moved: verdict,
  ended: verdict,
});
const AWAY = forSemconv("not the release");
const UNSURE = forSemconv("may still need it");

function verdictsOf(site, args, { permissions = ["-A"], env } = {}) {
  writeFiles(site.path, { "p.yml": LISTS });
  const command = ADJUST.flatMap((word) => word === "-A" ? permissions : word);
  const { code, stdout, stderr } = run([...command, "--patches", "p.yml", ...args], site.path, env);
  assertEquals(code, 0, stderr);
  const lines = (stdout + stderr).trimEnd().split("\n");
  const verdictIn = (line) =>
    line.startsWith("INFO") && DEPARTURE.test(line) ? "not the release" : VERDICTS.exec(line)[0];
  return Object.fromEntries(lines.map((line) => [line.split("'")[1], verdictIn(line)]));
}

for (
  const [steps, wanted] of [
    ["fix", AWAY],
    ["delete the page", AWAY],
    ["fix, commit", AWAY],
    ["tag 1.43.0, fix, commit, commit in the site", AWAY],
    ["fix, commit, tag 1.43.0, leave a stray file", AT_PIN],
    ["fix, commit, pin 1.44.0, commit in the site", AT_PIN],
    ["fix, add a model, commit, tag 1.43.0, check out the pages only", AT_PIN],
    // Nothing says where the pin is.
    ["fix, commit, pin 1.44.0", UNSURE],
    ["fix, commit, drop the site's git", UNSURE],
    // Git calls the checkout clean, but the pinned page was not read.
    ["check out sparsely", UNSURE],
    ["hide the page from git, fix", UNSURE],
  ]
) {
  testUnless(NO_GIT, `after ${steps}, the build and prune agree: ${wanted.open}`, () => {
    using site = checkedOutSite();
    site.take(steps);
    assertEquals(verdictsOf(site, ["--copy"]), wanted);
    assertEquals(verdictsOf(site, copyModules(site.path)), wanted);
    const removed = site.patch("prune", "--patches", "p.yml").stdout.match(/(?<=^Removed ')\w+/gm);
    assertEquals(removed ?? [], wanted === AT_PIN ? ["open", "moved", "ended"] : []);
  });
}

testUnless(NO_GIT, "the build needs git and the right to run it, and no other", () => {
  using site = checkedOutSite();
  site.take("fix, commit");
  const files = ["--allow-read=content-modules,tmp,.gitmodules,data,p.yml", "--allow-write=tmp"];
  const verdicts = (options) => verdictsOf(site, ["--copy"], options);
  assertEquals(verdicts({ permissions: [...files, "--allow-run=git"] }), AWAY);
  assertEquals(verdicts({ permissions: files }), UNSURE);
  assertEquals(verdicts({ env: { PATH: site.path } }), UNSURE);
});

testUnless(NO_GIT, "git is asked only about a patch that found nothing", () => {
  using site = checkedOutSite();
  writeFiles(site.path, {
    "bin/git": `#!/bin/sh\ntouch '${site.path}/asked'\n`,
    "p.yml": `${LIST}- { id: b, module: semconv, minVers: 9.0.0, from: x, to: y }\n`,
  });
  Deno.chmodSync(join(site.path, "bin/git"), 0o755);
  const isAsked = (path) => {
    run([...ADJUST, "--patches", "p.yml", path], site.path, { PATH: `${site.path}/bin:${PATH}` });
    return existsSync(join(site.path, "asked"));
  };
  copyModules(site.path);
  assertEquals(["tmp/opamp", "tmp/semconv", "--copy"].map(isAsked), [false, false, false]);
  site.take("fix");
  assertEquals(isAsked("--copy"), true);
});

testUnless(
  NO_GIT,
  "where git refuses another user's folder, both commands say what git said",
  () => {
    using site = checkedOutSite();
    site.take("fix");
    // Git's own switch for testing this, which needs no second user.
    const real = run(["sh", "-c", "command -v git"], "/").stdout.trim();
    writeFiles(site.path, {
      "bin/git":
        `#!/bin/sh\nGIT_TEST_ASSUME_DIFFERENT_OWNER=1 GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 exec ${real} "$@"\n`,
    });
    Deno.chmodSync(join(site.path, "bin/git"), 0o755);
    for (
      const command of [[...ADJUST, "--copy"], [
        ...DENO_RUN,
        join(ROOT, "extras/patch.ts"),
        "prune",
      ]]
    ) {
      const { stdout, stderr } = run([...command, "--patches", "p.yml"], site.path, {
        PATH: `${site.path}/bin:${PATH}`,
      });
      assertHas(stdout, "may still need it", "dubious ownership", "safe.directory");
      assertNotMatch(stdout + stderr, /remove|obsolete|warn|error/i);
    }
    assertEquals(site.read("p.yml"), LIST);
  },
);

testUnless(
  NO_GIT,
  "the build minds the checkout of each module that a patch's file reaches",
  () => {
    for (const step of ["fix", "delete the page"]) {
      using site = checkedOutSite();
      site.take(step);
      writeFiles(site.path, {
        "p.yml":
          "- { id: a, module: spec, minVers: 1.59.0, file: docs/a.md, search: old, replace: b }",
      });
      const { stdout, stderr } = site.adjust("--copy", "--patches", "p.yml");
      assertMatch(stdout + stderr, DEPARTURE);
      assertNotMatch(stdout + stderr, /remove/);
    }
  },
);

testUnless(NO_GIT, "two modules of one repository are each held to their own pin", () => {
  const patches = ["semconv", "guides"].map((name) =>
    `- { id: ${name}, module: ${name}, from: old, to: new }\n`
  );
  for (const list of [patches, patches.toReversed()]) {
    using site = checkedOutSite();
    const repo = join(site.path, REPO);
    for (const [text, tag] of [["old", "v0.1.0"], ["new", "v1.43.0"]]) {
      writeFiles(repo, { "guides/a.md": `# T\n${text}\n` });
      site.take("fix, commit");
      git(repo, "tag", tag);
    }
    writeFiles(site.path, {
      "p.yml": list.join(""),
      "data/spec-versions.yml": "semconv: 1.43.0\nguides: 0.1.0\n",
      "data/spec-modules.yml":
        "- { name: guides, repo: semantic-conventions, from: guides, to: tmp/guides, mount: /a }",
    });
    const { stdout } = site.adjust("--copy", "--patches", "p.yml");
    assertHas(stdout, "'semconv' is probably obsolete", "since guides's folder", "not at its pin");
    assertHas(
      site.patch("prune", "--patches", "p.yml").stdout,
      "Removed 'semconv'",
      "Kept 'guides'",
    );
  }
});

testUnless(
  NO_GIT,
  "a module with no pin is held to the site's commit, not to upstream's main",
  () => {
    using site = checkedOutSite();
    site.take("fix, commit");
    git(join(site.path, REPO), "update-ref", "refs/remotes/origin/main", "HEAD");
    writeFiles(site.path, {
      "p.yml": LIST.replace("semconv", "guides"),
      "data/spec-modules.yml":
        "- { name: guides, repo: semantic-conventions, from: docs, to: tmp/guides, mount: /a }",
    });
    assertHas(site.adjust("--copy", "--patches", "p.yml").stdout, "is not at its pin");
    assertHas(site.patch("prune", "--patches", "p.yml").stdout, "Kept 'a'", "is not at its pin");
  },
);
