// With no --patches, every command takes the same list.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { NODE_PORT_LIST } from "../adjust-pages.ts";
import { copyFolder, DENO_RUN, ROOT, run, writeFiles } from "../tools/site.ts";
import {
  assertHas,
  assertSilent,
  installScript,
  makeFullSite,
  setPatches,
  SPEC,
} from "./support/helpers.ts";

const THEIRS = "- id: theirs\n  module: spec\n  from: gone.md\n  to: a.md\n";
const OURS = `export const patches = [{ id: "ours", module: "spec", from: "tide", to: "ebb" }];\n`;

/** A site with the tool in scripts/. `theirs` is the Node port's list. */
function nodeSite(theirs, ours) {
  const site = makeFullSite({ [`${SPEC}/a.md`]: "# T\n[tide](gone.md)\n" });
  installScript(site.path);
  copyFolder(join(ROOT, "extras"), join(site.path, "scripts/extras"));
  if (theirs !== undefined) writeFiles(site.path, { [NODE_PORT_LIST]: theirs });
  if (ours) setPatches(join(site.path, "scripts"), ours);
  return {
    ...site,
    run: (file, ...args) => run([...DENO_RUN, `scripts/${file}`, ...args], site.path),
  };
}

Deno.test("with an empty patches.ts, every command takes the Node port's list", () => {
  using site = nodeSite(THEIRS);
  const untouched = site.read("scripts/patches.ts");
  assertEquals(site.run("extras/check-links.ts").code, 0);
  assertHas(site.run("extras/patch.ts", "export", "theirs").stdout, "+[tide](a.md)");
  assertHas(site.run("extras/patch.ts", "add", "tide", "ebb").stdout, ` to ${NODE_PORT_LIST}: `);
  assertEquals(site.run("adjust-pages.ts", "--copy", "--strict").code, 0);
  assertHas(site.read("tmp/otel/specification/a.md"), "[ebb](a.md)");

  const compare = [...DENO_RUN, join(ROOT, "tools/compare.ts"), "--site", ".", "--against", "tmp"];
  assertEquals(run(compare, site.path, { INIT_CWD: site.path }).code, 0);
  writeFiles(site.path, {
    "scripts/use.ts": `import { loadSettings } from "./adjust-pages.ts";
      console.log((await loadSettings({ site: Deno.args[0] })).patches[0].id);`,
    [`${SPEC}/a.md`]: "# T\n[ebb](gone.md)\n",
  });
  assertEquals(
    run([...DENO_RUN, join(site.path, "scripts/use.ts"), site.path], "/").stdout,
    "theirs\n",
  );
  assertHas(site.run("extras/patch.ts", "prune").stdout, "Removed");
  assertEquals([site.read(NODE_PORT_LIST), site.read("scripts/patches.ts")], [THEIRS, untouched]);
});

for (
  const [name, theirs, ours, list, warns] of [
    ["an empty Node list", "# - id: none\n", "", NODE_PORT_LIST, false],
    ["no Node list", undefined, "", "scripts/patches.ts", false],
    ["entries in patches.ts alone", "# - id: none\n", OURS, "scripts/patches.ts", false],
    ["entries in both", THEIRS, OURS, "scripts/patches.ts", true],
    ["entries in both, and broken YAML", `${THEIRS}[`, OURS, "scripts/patches.ts", true],
  ]
) {
  Deno.test(`with ${name}, the list is ${list}`, () => {
    using site = nodeSite(theirs, ours);
    const outputs = [
      site.run("extras/patch.ts", "add", "T", "U", "--id", "added"),
      site.run("adjust-pages.ts", "--copy"),
      site.run("extras/check-links.ts"),
    ];
    assertHas(site.read(list), "added");
    assertHas(site.read("tmp/otel/specification/a.md"), "title: U");
    for (const { stderr } of outputs) {
      if (warns) assertHas(stderr, "WARN", NODE_PORT_LIST, "move all into one list");
      else assertEquals(stderr, "");
    }
  });
}

Deno.test("--patches comes before both", () => {
  using site = nodeSite(THEIRS);
  writeFiles(site.path, { "p.yml": "" });
  assertSilent(site.run("adjust-pages.ts", "--copy", "--patches", "p.yml"));
});

Deno.test("--site gives the Node port's list, but patches.ts is the one beside the script", () => {
  using site = nodeSite(THEIRS);
  using other = nodeSite(undefined, OURS.replace("tide", "gone.md").replace("ebb", "a.md"));
  const check = (from, { path }) => from.run("extras/check-links.ts", "--site", path).code;
  using bare = nodeSite();
  assertEquals([check(bare, site), check(bare, other), check(other, bare)], [0, 1, 0]);
});
