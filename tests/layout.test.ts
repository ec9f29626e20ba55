// The shape that docs/development.md describes.

import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { loadSettings } from "../adjust-pages.ts";
import { copyFolder, listFiles, NO_PATCHES, ROOT, run, writeFiles } from "../tools/site.ts";
import { assertHas, installScript, makeSite } from "./support/helpers.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));
const sources = (folder) => listFiles(join(ROOT, folder), ".ts").map((name) => `${folder}/${name}`);

Deno.test("imports run one way: a command, its folder, site/, markdown/, the script", () => {
  const upward = sources("extras").flatMap((file) => {
    const [, job] = /^extras\/([\w-]+)/.exec(file);
    const below = { markdown: [], site: ["markdown"] }[job] ?? ["site", "markdown"];
    const imports = read(file).match(/(?<=from ")\.[^"]+/g) ?? [];
    return imports.map((path) => join(file, "..", path))
      .filter((path) => path !== "adjust-pages.ts" && ![job, ...below].includes(path.split("/")[1]))
      .map((path) => `${file} imports ${path}`);
  });
  assertEquals(upward, []);
});

Deno.test("extras/ or tools/ imports each internal that the script exports", () => {
  const names = (list) => list.replaceAll("type ", "").match(/\w+/g);
  const exported = names(/^export \{([^}]*)\}/m.exec(read("adjust-pages.ts"))[1]);
  const imported = [...sources("extras"), ...sources("tools")].flatMap((file) =>
    names(/\{([^}]*)\} from "[./]*adjust-pages\.ts"/.exec(read(file))?.[1] ?? "none")
  );
  assertEquals(exported.filter((name) => !imported.includes(name)), []);
});

Deno.test("the reference lists the rules by name, in their order", async () => {
  const { stages } = await loadSettings({ site: ROOT, patches: NO_PATCHES });
  const table = read("docs/reference.md").split("\n## Rules\n")[1].split("\n#")[0];
  assertEquals(table.match(/(?<=^\| `)[a-z-]+/gm), stages.flat().map(({ name }) => name));
});

Deno.test("a rule's name that the corrections do not know is a type error", () => {
  using site = makeSite();
  const folder = join(installScript(site.path), "..");
  copyFolder(join(ROOT, "extras"), join(folder, "extras"));
  const script = read("adjust-pages.ts").replace('"spec-root-link"', '"spec-rot-link"');
  writeFiles(folder, { "adjust-pages.ts": script });
  const { code, stderr } = run([Deno.execPath(), "check", "extras/corrections.ts"], folder);
  assert(code !== 0);
  assertHas(stderr, "spec-root-link", "corrections/rules.ts");
});
