import { assertEquals, assertNotMatch, assertStringIncludes } from "@std/assert";
import { existsSync } from "@std/fs";
import { join, toFileUrl } from "@std/path";
import {
  ADJUST_PAGES,
  CP_PAGES,
  DENO_RUN,
  mustRun,
  NO_PATCHES,
  ROOT,
  run,
  tempFolder,
  writeFiles,
} from "../../tools/site.ts";

/** The two commands, with no patches unless a later --patches gives some. */
export const ADJUST = [...ADJUST_PAGES, "--patches", NO_PATCHES];
export const COPY = [CP_PAGES, "--patches", NO_PATCHES];

export const PAGE = "tmp/otel/specification/page.md";
export const SPEC = "content-modules/opentelemetry-specification/specification";
export const OTLP = "content-modules/opentelemetry-proto/docs";
export const SEMCONV = "content-modules/semantic-conventions/docs";
const VERSIONS = "spec: 1.59.0\notlp: 1.10.0\nsemconv: 1.43.0\nopamp: 0.17.0\n";

/** A temporary site with `files`, and the real command to run in it. */
export function makeSite(files = {}) {
  const folder = tempFolder();
  writeFiles(folder.path, { "data/spec-versions.yml": VERSIONS, ...files });
  return {
    ...folder,
    read: (name) => Deno.readTextFileSync(join(folder.path, name)),
    adjust(...args) {
      const output = run([...ADJUST, ...args], folder.path);
      assertNotMatch(output.stderr, /^\s+at |Uncaught/m);
      return output;
    },
  };
}

/** Puts `list` in place of the list in the patches.ts of `folder`. */
export function setPatches(folder, list) {
  const path = join(folder, "patches.ts");
  Deno.writeTextFileSync(
    path,
    Deno.readTextFileSync(path).replace(/^export const patches[^]*/m, () => list),
  );
}

/** Copies the script into `site`, for a test to edit. Returns its path. */
export function installScript(site) {
  const folder = join(site, "scripts");
  for (const name of ["adjust-pages.ts", "patches.ts", "deno.json"]) {
    writeFiles(folder, { [name]: Deno.readFileSync(join(ROOT, name)) });
  }
  setPatches(folder, "export const patches: Patch[] = [];");
  linkStd(folder);
  return join(folder, "adjust-pages.ts");
}

/** Gives a copy of the script the @std that the tests run on. */
export function linkStd(folder) {
  const std = join(ROOT, ".std");
  if (existsSync(std)) Deno.symlinkSync(std, join(folder, ".std"));
}

/** A .ts list of active patches p1, p2... from "old" to "new", with `fields` laid over each. */
export function patchList(...fields) {
  const entries = fields.map((own, i) =>
    `{ ...{ id: "p${i + 1}", module: "spec", minVers: "1.59.0",
      apply: (text) => text.replace("old", "new") }, ${own} }`
  );
  return `export const patches = [${entries.join(",\n")}];\n`;
}

/** A temporary site whose modules are all there, with `files` added. */
export function makeFullSite(files = {}) {
  const sources = Object.entries({
    [`${SPEC}/README.md`]: "# Specification\n",
    [`${OTLP}/specification.md`]: "# Protocol\n",
    "content-modules/opentelemetry-proto/opentelemetry/a.proto": "",
    [`${SEMCONV}/README.md`]: "# Conventions\n",
    "content-modules/opamp-spec/specification.md": "# Agents\n",
    "content-modules/community/roadmap.md": "# Roadmap\n",
  });
  const site = makeSite({ ...Object.fromEntries(sources), ...files });
  const extra = (name, args) => {
    const output = run([...DENO_RUN, join(ROOT, "extras", name), ...args], site.path);
    assertNotMatch(output.stderr, /^\s+at |Uncaught/m);
    return output;
  };
  return {
    ...site,
    patch: (...args) => extra("patch.ts", args),
    checkLinks: (...args) => extra("check-links.ts", ["--patches", NO_PATCHES, ...args]),
  };
}

export function assertSilent(output) {
  assertEquals(output, { code: 0, stdout: "", stderr: "" });
}

export function assertHas(text, ...parts) {
  for (const part of parts) assertStringIncludes(text, part);
}

export function encode(text, encoding = "utf-8") {
  if (encoding === "utf-8") return new TextEncoder().encode(text);
  const units = (text) => text.split("").map((unit) => unit.charCodeAt(0));
  if (encoding === "latin-1") return Uint8Array.from(units(text));
  const shifts = encoding === "utf-16be" ? [8, 0] : [0, 8];
  return Uint8Array.from(units(`\ufeff${text}`).flatMap((unit) => shifts.map((n) => unit >> n)));
}

/** Like `Deno.test`, but skipped with `reason` in its name if there is one. */
export function testUnless(reason, name, fn) {
  Deno.test({ name: reason ? `${name} (skipped: ${reason})` : name, ignore: !!reason, fn });
}

export function toolPath(name) {
  return run(["sh", "-c", 'command -v "$1"', "sh", name], "/").stdout.trim();
}

/** The reason to skip a test that needs `name`, if there is one. */
export function missingTool(name) {
  return toolPath(name) ? "" : `${name} is not installed`;
}

/** File modes do not bind root, until it gives up the capabilities that override them. */
export const AS_USER = Deno.uid() === 0
  ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"]
  : [];
/** The reason to skip a test that needs an unreadable file, if there is one. */
export const NO_MODES = run(["sh", "-c", '"$@" true', "sh", ...AS_USER], "/").code !== 0 &&
  "root, and setpriv cannot drop its rights";

const IDENTITY = ["user.name=test", "user.email=test@example.com", "commit.gpgSign=false"];

/** Runs git in `folder`, and gives what it prints. */
export function git(folder, ...args) {
  const settings = IDENTITY.flatMap((setting) => ["-c", setting]);
  return mustRun(["git", ...settings, ...args], folder).stdout.trim();
}

/** Clones the working tree, committed or not, from a local URL into `target`. */
export function cloneProject(target) {
  using origin = tempFolder();
  const there = [`--git-dir=${origin.path}`, "--work-tree=."];
  git(ROOT, "init", "--bare", origin.path);
  git(ROOT, ...there, "add", "--all");
  git(ROOT, ...there, "commit", "--no-verify", "-m", "Test");
  git(ROOT, "clone", toFileUrl(origin.path).href, target);
}

/** Writes the release archive into `folder`, and gives its path. */
export function makeArchive(folder) {
  const command = [...DENO_RUN, join(ROOT, "tools/package.ts"), "--out", folder];
  return mustRun(command, ROOT).stdout.trim();
}
