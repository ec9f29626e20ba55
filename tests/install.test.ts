// The main job outside the checkout, in a site that has its own package.json.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import {
  DENO_RUN,
  FIXTURE_SITE,
  GOLDEN,
  listFiles,
  mustRun,
  readPages,
  ROOT,
  run,
  scratchSite,
  tempFolder,
  writeFiles,
} from "../tools/site.ts";
import {
  assertHas,
  assertSilent,
  cloneProject,
  installScript,
  makeArchive,
  missingTool,
  setPatches,
  testUnless,
  toolPath,
} from "./support/helpers.ts";

const PACKAGE_JSON = JSON.stringify({
  dependencies: { "js-yaml": "^3.0.0", "not-installed": "1" },
});
const PATCH =
  `[{ id: "mine", module: "opamp", minVers: "0.14.0", apply: (line) => line.replace("Rule", "Law") }]`;

/** The environment of a machine with no deno, npm, git or perl, where compat/deno has run once. */
function bareMachine(folder) {
  const version = /^version=(.*)/m.exec(Deno.readTextFileSync(join(ROOT, "compat/deno")))[1];
  const tools = ["bash", "cmp", "dirname", "ln", "mkdir", "mktemp", "rm", "cat"];
  const links = tools.map((tool) => [toolPath(tool), "bin", tool]);
  links.push([Deno.execPath(), `cache/adjust-pages/deno-${version}`, "deno"]);
  for (const [target, where, name] of links) {
    Deno.mkdirSync(join(folder, where), { recursive: true });
    Deno.symlinkSync(target, join(folder, where, name));
  }
  const { denoDir } = JSON.parse(mustRun([Deno.execPath(), "info", "--json"], folder).stdout);
  return { PATH: join(folder, "bin"), XDG_CACHE_HOME: join(folder, "cache"), DENO_DIR: denoDir };
}

function assertInstallWorks(install) {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, join(folder.path, "my site"));
  writeFiles(site, { "package.json": PACKAGE_JSON, "scripts/other.sh": "" });
  install(join(site, "scripts"), folder.path);
  const env = bareMachine(folder.path);
  const installed = join(site, "scripts/adjust-pages");
  const cpPages = () => run([join(installed, "cp-pages.sh"), "--like-perl"], site, env);

  setPatches(installed, "export const patches: Patch[] = [];");
  assertSilent(cpPages());
  assertEquals(readPages(join(site, "tmp")), readPages(GOLDEN));

  assertSilent(run([join(installed, "cp-pages.sh"), "--corrections"], site, env));

  setPatches(installed, `export const patches: Patch[] = ${PATCH};`);
  assertHas(cpPages().stdout, "applying patch 'mine'");
  assertHas(readPages(join(site, "tmp"))["opamp/index.md"], "Law opamp-proto-to-github");
  assertEquals(
    mustRun(["find", ".", "-name", "node_modules", "-o", "-name", "*.lock"], site).stdout,
    "",
  );
}

testUnless(missingTool("git"), "runs from a clone in scripts/, with an editable patches.ts", () => {
  assertInstallWorks((scripts) => cloneProject(join(scripts, "adjust-pages")));
});

Deno.test("runs from the release archive in scripts/, with an editable patches.ts", () => {
  assertInstallWorks((scripts, folder) => mustRun(["tar", "xzf", makeArchive(folder)], scripts));
});

Deno.test("the release archive holds nothing that only developers need", () => {
  using folder = tempFolder();
  mustRun(["tar", "xzf", makeArchive(folder.path)], folder.path);
  const unpacked = join(folder.path, "adjust-pages");
  assertEquals(
    listFiles(unpacked).filter((name) => /^(?:tests|tools|fixtures|\.ci)\//.test(name)),
    [],
  );
  const { tasks, imports } = JSON.parse(Deno.readTextFileSync(join(unpacked, "deno.json")));
  assertEquals([tasks, imports], [undefined, undefined]);
  assertEquals(listFiles(join(unpacked, "extras")), listFiles(join(ROOT, "extras")));
});

Deno.test("what a site runs names each package in full, at the version in deno.json", () => {
  const { imports } = JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json")));
  const files = ["adjust-pages.ts", ...listFiles(join(ROOT, "extras")).map((f) => `extras/${f}`)];
  const sources = files.map((file) => Deno.readTextFileSync(join(ROOT, file))).join("");
  const packages = sources.match(/(?<=from "|import\(")[^."][^"]*(?="[;)])/g);
  const named = packages.map((specifier) => specifier.split("/").slice(0, 2).join("/"));
  const expected = ["fs", "path", "semver", "yaml"].map((name) => imports[`@std/${name}`]);
  assertEquals([...new Set(named)].sort(), expected);
});

Deno.test("the script and patches.ts run alone, and --corrections says what it lacks", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  const script = installScript(site);
  assertSilent(run([...DENO_RUN, script, "--copy"], site));
  assertHas(readPages(join(site, "tmp"))["otel/specification/links.md"], "](/docs/specs/otel/");
  assertSilent(run([...DENO_RUN, script, "--copy", "--like-perl"], site));
  const { code, stderr } = run([...DENO_RUN, script, "--copy", "--corrections"], site);
  assertEquals([code, readPages(join(site, "tmp"))], [1, readPages(GOLDEN)]);
  assertHas(stderr, "needs the extras/ folder");
});

Deno.test("a patches.ts of version 1.0.0 still loads, with its own Patch type", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  const script = installScript(site);
  Deno.copyFileSync(join(ROOT, "fixtures/patches-1.0.0.ts"), join(site, "scripts/patches.ts"));
  assertSilent(run([...DENO_RUN, script, "--copy"], site));
  setPatches(join(site, "scripts"), `export const patches: Patch[] = ${PATCH};`);
  assertHas(run([...DENO_RUN, script, "--copy"], site).stdout, "applying patch 'mine'");
});

for (
  const [name, script] of [
    ["too old", `[ "$1" = --version ] && echo "deno 2.2.15 (stable)" || exit 9`],
    ["of version 1", `[ "$1" = --version ] && echo "deno 1.46.3 (stable)" || exit 9`],
    ["broken", "echo no version is set >&2; exit 126"],
  ]
) {
  Deno.test(`with a deno on PATH that is ${name}, the pinned one runs or the need is said`, () => {
    using folder = tempFolder();
    const site = scratchSite(FIXTURE_SITE, join(folder.path, "site"));
    mustRun(["tar", "xzf", makeArchive(folder.path)], site);
    setPatches(join(site, "adjust-pages"), "export const patches: Patch[] = [];");
    const env = bareMachine(folder.path);
    writeFiles(env.PATH, { deno: `#!/bin/sh\n${script}\n` });
    Deno.chmodSync(join(env.PATH, "deno"), 0o755);
    const cpPages = () => run([join(site, "adjust-pages/cp-pages.sh"), "--like-perl"], site, env);

    assertSilent(cpPages());
    assertEquals(readPages(join(site, "tmp")), readPages(GOLDEN));
    for (const gone of [env.XDG_CACHE_HOME, join(site, "adjust-pages/compat")]) {
      Deno.removeSync(gone, { recursive: true });
      const { code, stderr } = cpPages();
      assertEquals(code, 1);
      assertHas(stderr, "Deno 2.3 or later");
    }
  });
}
