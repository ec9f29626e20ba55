// The main job outside the checkout, in a site that has its own package.json.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import {
  copyModules,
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
  missingTool,
  setPatches,
  testUnless,
  toolPath,
} from "./helpers.ts";

const PACKAGE_JSON = JSON.stringify({
  dependencies: { "js-yaml": "^3.0.0", "not-installed": "1" },
});
const PATCH =
  `[{ id: "mine", module: "opamp", minVers: "0.14.0", apply: (line) => line.replace("Rule", "Law") }]`;

/** The environment of a machine with no deno, npm, git or perl, where compat/deno has run once. */
function bareMachine(folder) {
  const version = /^version=(.*)/m.exec(Deno.readTextFileSync(join(ROOT, "compat/deno")))[1];
  const tools = ["bash", "cp", "dirname", "find", "ln", "mkdir", "mv", "rm"];
  const links = tools.map((tool) => [toolPath(tool), "bin", tool]);
  links.push([Deno.execPath(), `cache/adjust-pages/deno-${version}`, "deno"]);
  for (const [target, where, name] of links) {
    Deno.mkdirSync(join(folder, where), { recursive: true });
    Deno.symlinkSync(target, join(folder, where, name));
  }
  const { denoDir } = JSON.parse(mustRun([Deno.execPath(), "info", "--json"], folder).stdout);
  return { PATH: join(folder, "bin"), XDG_CACHE_HOME: join(folder, "cache"), DENO_DIR: denoDir };
}

function makeArchive(folder) {
  return mustRun([...DENO_RUN, join(ROOT, "tools/package.ts"), "--out", folder], ROOT).stdout
    .trim();
}

function assertInstallWorks(install) {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, join(folder.path, "my site"));
  writeFiles(site, { "package.json": PACKAGE_JSON, "scripts/other.sh": "" });
  install(join(site, "scripts"), folder.path);
  const env = bareMachine(folder.path);
  const installed = join(site, "scripts/adjust-pages");
  const cpPages = () => run([join(installed, "cp-pages.sh")], site, env);

  setPatches(installed, "export const patches: Patch[] = [];");
  assertSilent(cpPages());
  assertEquals(readPages(join(site, "tmp")), readPages(GOLDEN));

  setPatches(installed, `export const patches: Patch[] = ${PATCH};`);
  assertHas(cpPages().stdout, "applying patch 'mine'");
  assertHas(readPages(join(site, "tmp"))["opamp/index.md"], "Law 20");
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
  assertEquals([tasks, Object.keys(imports)], [undefined, ["@std/yaml"]]);
});

Deno.test("the reference's permissions are enough, and each one is needed", () => {
  const reference = Deno.readTextFileSync(join(ROOT, "docs/reference.md"));
  const [, read, write] = /--allow-read=(\S+) --allow-write=(\S+)/.exec(reference);
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  const script = installScript(site);
  const adjust = (readable, writable, ...options) => {
    const grants = [`--allow-read=${readable}`, ...writable ? [`--allow-write=${writable}`] : []];
    const deno = [Deno.execPath(), "run", "--quiet", "--no-prompt", ...grants];
    return run([...deno, script, ...options, ...copyModules(site)], site);
  };

  assertSilent(adjust(read, write));
  assertEquals(readPages(join(site, "tmp")), readPages(GOLDEN));
  assertSilent(adjust(read, "", "--dry-run"));
  assertHas(adjust(read, "").stderr, "--allow-write");
  for (const path of read.split(",")) {
    const { code, stderr } = adjust(read.split(",").filter((other) => other !== path), write);
    assertEquals(code, 1);
    assertHas(stderr, `ERROR: adjust-pages.ts: ${path}`, "--allow-read");
  }
  for (const [list, text] of [["p.yml", ""], ["p.ts", "export const patches = [];"]]) {
    writeFiles(site, { [list]: text });
    assertSilent(adjust(`${read},${list}`, write, "--patches", list));
  }
});
