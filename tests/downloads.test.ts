// compat/deno: what it downloads is pinned and checked. npm and the registry are stand-ins here.

import { assert, assertEquals, assertNotMatch } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { listFiles, mustRun, PATH, ROOT, run, tempFolder, writeFiles } from "../tools/site.ts";
import { assertHas, makeArchive, missingTool, testUnless } from "./support/helpers.ts";

const read = (path) => Deno.readTextFileSync(join(ROOT, path));

async function hashOf(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-512", bytes));
  return `sha512-${btoa(String.fromCharCode(...digest))}`;
}

/** The release, with `programs` first on PATH and empty caches. */
function installed(programs = {}) {
  const folder = tempFolder();
  mustRun(["tar", "xzf", makeArchive(folder.path)], folder.path);
  const bin = join(folder.path, "bin");
  for (const [name, script] of Object.entries(programs)) {
    writeFiles(bin, { [name]: `#!/bin/sh\n${script}\n` });
    Deno.chmodSync(join(bin, name), 0o755);
  }
  const cache = join(folder.path, "cache");
  const env = { PATH: `${bin}:${PATH}`, XDG_CACHE_HOME: cache, DENO_DIR: join(cache, "deno") };
  return { ...folder, tool: join(folder.path, "adjust-pages"), env };
}

Deno.test("each package has one exact version and a hash, and no file names a registry", () => {
  const { npm } = JSON.parse(read("compat/lock.json"));
  const files = listFiles(join(ROOT, "compat")).map((name) => read(`compat/${name}`));
  const named = (text) => [...new Set(text.match(/(?<=npm:)[\w-]+@[^\s"/]+/g))].sort();
  const standIns = ["yaml", "semver"].map((name) => read(`compat/std/${name}/deno.json`)).join();
  for (const text of [read("compat/deno"), standIns]) assertEquals(named(text), Object.keys(npm));
  assert(Object.values(npm).every(({ integrity }) => /^sha512-.{88}$/.test(integrity)));
  assertNotMatch(files.join(), /https?:\/\//);
});

testUnless(missingTool("node"), "a Deno is run only if it matches its hash", async () => {
  // It also shows that no optional package is needed: this npm can only pack.
  const npm = `[ "$1" = pack ] && cp fake.tgz "$4"`;
  using site = installed({ deno: "exit 1", npm });
  writeFiles(site.path, { "package/deno": '#!/bin/sh\necho "ran $1"\n' });
  mustRun(["tar", "czf", "fake.tgz", "package"], site.path);
  const compat = join(site.tool, "compat/deno");
  const refused = run([compat, "info"], site.path, site.env);
  assertEquals([refused.code, refused.stdout, listFiles(site.env.XDG_CACHE_HOME)], [1, "", []]);
  assertHas(refused.stderr, "ERROR: compat/deno: @deno/", "does not match its hash");

  const hash = await hashOf(Deno.readFileSync(join(site.path, "fake.tgz")));
  Deno.writeTextFileSync(compat, read("compat/deno").replace(/(?<= )sha512-\S+/g, hash));
  assertEquals(run([compat, "info"], site.path, site.env).stdout, "ran cache\nran info\n");
});

Deno.test("a package that does not match its hash stops the run", async () => {
  using site = installed();
  const otherHash = await hashOf(new TextEncoder().encode("Other bytes."));
  const address = { hostname: "127.0.0.1", port: 0, onListen() {} };
  const { npm } = JSON.parse(read("compat/lock.json"));
  // It lists each package at the pinned version, and serves other bytes for it.
  await using registry = Deno.serve(address, ({ url }) => {
    if (url.endsWith(".tgz")) return new Response("Other bytes.");
    const name = new URL(url).pathname.slice(1);
    const version = Object.keys(npm).find((id) => id.startsWith(`${name}@`)).split("@")[1];
    const dist = { tarball: `${url}/-/${name}-${version}.tgz`, shasum: "", integrity: otherHash };
    return Response.json({ name, versions: { [version]: { version, dist } }, "dist-tags": {} });
  });
  const env = {
    ...site.env,
    NO_PROXY: "127.0.0.1",
    NPM_CONFIG_REGISTRY: `http://127.0.0.1:${registry.addr.port}/`,
  };
  const command = new Deno.Command(join(site.tool, "compat/deno"), {
    args: ["--version"],
    cwd: site.path,
    env,
  });
  const { code, stdout, stderr } = await command.output();
  assertEquals([code, stdout.length, existsSync(join(site.tool, ".std"))], [1, 0, false]);
  assertHas(new TextDecoder().decode(stderr), "checksum", "its hash in compat/lock.json");
});

for (const program of ["compat/deno", "cp-pages.sh"]) {
  Deno.test(`${program} uses a vendored @std, and takes away the link that would hide it`, () => {
    using site = installed({ deno: `[ "$1" = --version ] && echo "deno 2.9.6" || echo "ran $1"` });
    writeFiles(site.tool, { "vendor/manifest.json": "{}" });
    Deno.symlinkSync("compat/std", join(site.tool, ".std"));
    for (const _ of ["with the link", "without it"]) {
      const { stdout } = run([join(site.tool, program), "run"], site.path, site.env);
      assertEquals([stdout, existsSync(join(site.tool, ".std"))], ["ran run\n", false]);
    }
  });
}

Deno.test("compat/deno says what to do if it cannot make its symlink", () => {
  const deno = 'echo "deno 2.9.6"';
  using site = installed({ deno, ln: "echo 'ln: Permission denied' >&2; exit 1" });
  const { code, stderr } = run([join(site.tool, "compat/deno"), "info"], site.path, site.env);
  assertEquals(code, 1);
  assertHas(stderr, "ERROR: compat/deno: cannot make the symlink", `may write to ${site.tool}`);
});
