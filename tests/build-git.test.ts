// The build's verdict on a patch that finds nothing, where its module is a git checkout.

import { assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { copyModules, PATH, run, writeFiles } from "../tools/site.ts";
import { checkedOutSite, LIST } from "./support/checkout.ts";
import { ADJUST, missingTool, testUnless } from "./support/helpers.ts";

const NO_GIT = missingTool("git");
const LISTS = `
- { id: ranged, module: semconv, minVers: 1.43.0, maxVers: 2.0.0, from: old, to: new }
- { id: open, module: semconv, from: old, to: new }
- { id: moved, module: semconv, from: old, to: new, file: gone }
- { id: ended, module: semconv, minVers: 1.0.0, search: old, replace: new }
- { id: other, module: spec, minVers: 1.59.0, search: old, replace: new }
`;
const VERDICTS = /probably fixed|probably obsolete|changed nothing|matches no page/;
const AT_PIN = {
  ranged: "changed nothing",
  open: "probably obsolete",
  moved: "matches no page",
  ended: "probably obsolete",
  other: "changed nothing",
};
const AWAY = {
  ...AT_PIN,
  ranged: "probably fixed",
  open: "probably fixed",
  moved: "probably fixed",
};

function verdictsOf(site, args, { permissions = ["-A"], env } = {}) {
  writeFiles(site.path, { "p.yml": LISTS });
  const command = ADJUST.flatMap((word) => word === "-A" ? permissions : word);
  const { code, stdout, stderr } = run([...command, "--patches", "p.yml", ...args], site.path, env);
  assertEquals(code, 0, stderr);
  const lines = (stdout + stderr).trimEnd().split("\n");
  return Object.fromEntries(lines.map((line) => [line.split("'")[1], VERDICTS.exec(line)[0]]));
}

for (
  const [steps, wanted] of [
    ["fix", AWAY],
    ["delete the page", AWAY],
    ["fix, commit", AWAY],
    ["tag 1.43.0, fix, commit, commit in the site", AWAY],
    ["fix, commit, tag 1.43.0, leave a stray file", AT_PIN],
    ["fix, commit, pin 1.44.0, commit in the site", AT_PIN],
    // Nothing says where the pin is.
    ["fix, commit, pin 1.44.0", AT_PIN],
    ["fix, commit, drop the site's git", AT_PIN],
  ]
) {
  testUnless(NO_GIT, `after ${steps}, a dead patch has ${wanted.ranged}`, () => {
    using site = checkedOutSite();
    site.take(steps);
    assertEquals(verdictsOf(site, ["--copy"]), wanted);
    assertEquals(verdictsOf(site, copyModules(site.path)), wanted);
  });
}

testUnless(NO_GIT, "the build needs git and the right to run it, and no other", () => {
  using site = checkedOutSite();
  site.take("fix, commit");
  const files = ["--allow-read=content-modules,tmp,.gitmodules,data,p.yml", "--allow-write=tmp"];
  const verdicts = (options) => verdictsOf(site, ["--copy"], options);
  assertEquals(verdicts({ permissions: [...files, "--allow-run=git"] }), AWAY);
  assertEquals(verdicts({ permissions: files }), AT_PIN);
  assertEquals(verdicts({ env: { PATH: site.path } }), AT_PIN);
});

testUnless(NO_GIT, "git is asked only about a patch that found nothing", () => {
  using site = checkedOutSite();
  writeFiles(site.path, {
    "bin/git": `#!/bin/sh\ntouch '${site.path}/asked'\n`,
    "p.yml": `${LIST}- { id: b, module: semconv, minVers: 1.0.0, from: x, to: y }\n`,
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
