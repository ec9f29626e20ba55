// Helpers for temporary sites and child processes, shared by the tools and the tests.

import { copySync, existsSync, walkSync } from "@std/fs";
import { dirname, fromFileUrl, join, relative, resolve } from "@std/path";
import { kindOf, listRow, MODULE_FILE, MODULES, NODE_PORT_LIST } from "../adjust-pages.ts";

export const ROOT = dirname(dirname(fromFileUrl(import.meta.url)));
export const FIXTURE_SITE = join(ROOT, "fixtures/site");
export const GOLDEN = join(ROOT, "fixtures/golden");
export const NO_PATCHES = join(ROOT, "fixtures/no-patches.yml");
export const CP_PAGES = join(ROOT, "cp-pages.sh");
export const DENO_RUN = [Deno.execPath(), "run", "-A", "--quiet"];
export const ADJUST_PAGES = [...DENO_RUN, join(ROOT, "adjust-pages.ts")];

/**
 * The PATH for child processes. It starts with the running Deno, so that cp-pages.sh uses that one.
 */
export const PATH = `${dirname(Deno.execPath())}:${Deno.env.get("PATH")}`;

export interface Output {
  code: number;
  stdout: string;
  stderr: string;
}

export function run(
  [command, ...args]: string[],
  cwd: string,
  env: Record<string, string> = {},
): Output {
  const child = new Deno.Command(command, { args, cwd, env: { PATH, NO_COLOR: "1", ...env } });
  const { code, stdout, stderr } = child.outputSync();
  const decoder = new TextDecoder();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** Like `run`, but throws if the command fails. */
export function mustRun(command: string[], cwd: string, env?: Record<string, string>): Output {
  const output = run(command, cwd, env);
  if (output.code === 0) return output;
  throw new Error(`${command[0]} exited with ${output.code}:\n${output.stderr.trimEnd()}`);
}

/** Creates a temporary folder, which is deleted at the end of the `using` scope. */
export function tempFolder(): { path: string } & Disposable {
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "adjust-pages-" }));
  return { path, [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }) };
}

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [name, content] of Object.entries(files)) {
    const path = join(folder, name);
    Deno.mkdirSync(dirname(path), { recursive: true });
    if (typeof content === "string") Deno.writeTextFileSync(path, content);
    else Deno.writeFileSync(path, content);
  }
}

/** Lists the files below `folder` whose names have the `ending`, as sorted relative paths. */
export function listFiles(folder: string, ending = ""): string[] {
  return [...walkSync(folder, { includeDirs: false })]
    .map(({ path }) => relative(folder, path))
    .filter((path) => path.endsWith(ending))
    .sort();
}

/** Reads every Markdown file below `folder`, keyed by relative path. A byte-order mark is kept. */
export function readPages(folder: string): Record<string, string> {
  return Object.fromEntries(
    listFiles(folder, ".md").map((path) => [path, Deno.readTextFileSync(join(folder, path))]),
  );
}

export function copyFolder(from: string, to: string): void {
  Deno.mkdirSync(dirname(to), { recursive: true });
  if (existsSync(to)) Deno.removeSync(to, { recursive: true });
  copySync(from, to);
}

/**
 * Sets up `scratch` as a disposable copy of `site`. The folders that the tool only reads are
 * symlinked instead of copied.
 */
export function scratchSite(site: string, scratch: string): string {
  Deno.mkdirSync(scratch, { recursive: true });
  for (const name of [".gitmodules", "data/spec-versions.yml", MODULE_FILE, NODE_PORT_LIST]) {
    const path = join(site, name);
    if (existsSync(path)) writeFiles(scratch, { [name]: Deno.readFileSync(path) });
  }
  for (const name of ["content-modules", "config", "content"]) {
    if (existsSync(join(site, name))) Deno.symlinkSync(resolve(site, name), join(scratch, name));
  }
  return scratch;
}

/**
 * Copies the built-in modules to the site's tmp/ without adjusting them. Returns the pages' paths.
 */
export function copyModules(site: string): string[] {
  const files = MODULES.flatMap((row) => {
    const checkouts = { [row.repo]: join(site, "content-modules", row.repo) };
    return listRow(row, { checkouts });
  });
  for (const { origin, copy, stat } of files) {
    if (kindOf(stat) === "file") writeFiles(site, { [copy]: Deno.readFileSync(origin) });
  }
  return files.filter(({ isPage }) => isPage).map(({ copy }) => copy);
}
