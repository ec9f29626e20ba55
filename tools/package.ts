// Builds the release archive, which holds only the files that a site needs.

import { join } from "@std/path";
import { ADJUST_PAGES, listFiles, mustRun, ROOT, tempFolder, writeFiles } from "./site.ts";
import { runTask, typedPath } from "./task.ts";

const USAGE = `Usage: deno task package [options]

Writes adjust-pages-VERSION.tar.gz, and prints its path.

  --out DIR  Where to write it. Default: dist/`;

function filesIn(folder: string): string[] {
  return listFiles(join(ROOT, folder)).map((name) => `${folder}/${name}`);
}

const FILES = [
  "adjust-pages.ts",
  "patches.ts",
  "cp-pages.sh",
  "compat/deno",
  "compat/lock.json",
  ...filesIn("compat/std").filter((name) => !name.startsWith("compat/std/assert/")),
  ...filesIn("extras"),
  "docs/links.md",
  "docs/migration.md",
  "docs/modules.md",
  "docs/patch-reference.md",
  "docs/patches.md",
  "docs/reference.md",
  "docs/specifications.md",
  "docs/upgrading.md",
  "docs/version-bump.md",
  "CHANGELOG.md",
  "LICENSE",
  "NOTICE",
];

/**
 * Returns the archive's deno.json. It omits the tasks and the import map, which only tools and
 * tests use.
 */
function siteConfig(): string {
  const config = JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json")));
  delete config.tasks;
  delete config.imports;
  config.exclude = [".std"];
  return `${JSON.stringify(config, null, 2)}\n`;
}

await runTask("package", USAGE, (options) => {
  using scratch = tempFolder();
  const folder = join(scratch.path, "adjust-pages");
  writeFiles(folder, { "deno.json": siteConfig(), ".gitignore": "/.std\n" });
  for (const name of FILES) {
    const content = Deno.readFileSync(join(ROOT, name));
    writeFiles(folder, { [name]: content });
    const isScript = content[0] === 0x23 && content[1] === 0x21; // #!
    Deno.chmodSync(join(folder, name), isScript ? 0o755 : 0o644);
  }
  const version = mustRun([...ADJUST_PAGES, "--version"], ROOT).stdout.trim().split(" ")[1];
  const out = options.out ? typedPath(options.out.at(-1)!) : join(ROOT, "dist");
  const archive = join(out, `adjust-pages-${version}.tar.gz`);
  Deno.mkdirSync(out, { recursive: true });
  // COPYFILE_DISABLE stops macOS's tar from adding ._ files.
  mustRun(["tar", "czf", archive, "adjust-pages"], scratch.path, { COPYFILE_DISABLE: "1" });
  console.log(archive);
  return 0;
});
