// Running with fewer permissions than -A.

import { assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { NODE_PORT_LIST } from "../adjust-pages.ts";
import { copyFolder, ROOT, run, writeFiles } from "../tools/site.ts";
import { codeBlocks } from "./support/docs.ts";
import {
  AS_USER,
  assertHas,
  installScript,
  makeFullSite,
  NO_MODES,
  testUnless,
} from "./support/helpers.ts";

const SOURCE = "# T\nold\n";
const COPY = "tmp/opamp/index.md";
const PATCHED = "---\ntitle: T\n---\nnew\n";

/** A site with the tool installed, and a patch in the Node port's list. */
function installedSite() {
  const site = makeFullSite({
    "content-modules/opamp-spec/specification.md": SOURCE,
    [COPY]: SOURCE,
    [NODE_PORT_LIST]: "- { id: a, module: opamp, from: old, to: new }\n",
  });
  const script = installScript(site.path);
  copyFolder(join(ROOT, "extras"), join(site.path, "scripts/extras"));
  const runWith = (grants, ...args) =>
    run([Deno.execPath(), "run", "--quiet", "--no-prompt", ...grants, script, ...args], site.path);
  return { ...site, script, runWith };
}

const COMMANDS = codeBlocks("reference.md", "sh").find((code) => code.includes("--allow-read"));

for (const command of COMMANDS.trim().split("\n")) {
  const [grants, mode] = [command.match(/--allow-\S+/g), command.split(" ").at(-1)];
  for (const flags of [[], ["--corrections"]]) {
    Deno.test(`the reference's permissions for ${mode} write the patched page [${flags}]`, () => {
      using site = installedSite();
      const { code, stderr } = site.runWith(grants, "--strict", ...flags, mode);
      assertEquals([code, stderr, site.read(COPY)], [0, "", PATCHED]);
    });
  }

  Deno.test(`only --dry-run needs no permission to write, with ${mode}`, () => {
    using site = installedSite();
    const reading = grants.filter((grant) => !grant.includes("write"));
    assertEquals(site.runWith(reading, "--dry-run", mode).code, 0);
    assertHas(site.runWith(reading, mode).stderr, "--allow-write");
  });
}

const ALWAYS = [
  ".gitmodules",
  "data/spec-versions.yml",
  "data/spec-modules.yml",
  NODE_PORT_LIST,
  "content-modules",
];

for (const mode of ["--copy", "tmp/opamp"]) {
  for (const flags of [[], ["--corrections"]]) {
    Deno.test(`each file that decides the pages needs its permission: ${mode} [${flags}]`, () => {
      using site = installedSite();
      const needed = flags.length ? [...ALWAYS, "config/_default", "content/en"] : ALWAYS;
      const adjust = (paths) =>
        site.runWith([`--allow-read=tmp,${paths}`, "--allow-write=tmp"], ...flags, mode);
      for (const path of needed) {
        const { code, stderr } = adjust(needed.filter((other) => other !== path));
        assertEquals(
          [code, site.read(COPY), stderr.match(/^ERROR/gm).length],
          [1, SOURCE, 1],
          path,
        );
        assertHas(stderr, `ERROR: adjust-pages.ts: ${path}`, "--allow-read");
      }
      const { code, stderr } = adjust(needed);
      assertEquals([code, stderr, site.read(COPY)], [0, "", PATCHED]);
    });
  }
}

testUnless(NO_MODES, "a list in a folder that the system locks is not taken for absent", () => {
  using site = installedSite();
  writeFiles(site.path, { "data/spec-modules.yml": "" });
  for (const folder of ["data", "scripts/content-modules"]) {
    Deno.chmodSync(join(site.path, folder), 0);
    const command = [...AS_USER, Deno.execPath(), "run", "-A", site.script, "--copy"];
    const { code, stderr } = run(command, site.path);
    Deno.chmodSync(join(site.path, folder), 0o700);
    assertEquals([code, existsSync(join(site.path, "tmp/otel"))], [1, false]);
    assertHas(stderr, `ERROR: adjust-pages.ts: ${folder}/`, "cannot read it");
  }
});
