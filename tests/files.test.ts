// Reading and replacing files, and what happens when that fails.

import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { listFiles, readPages, run, writeFiles } from "../tools/site.ts";
import {
  ADJUST,
  AS_USER,
  assertHas,
  assertSilent,
  makeSite,
  NO_MODES,
  patchList,
  testUnless,
} from "./support/helpers.ts";

const RAW = "# T\nText.\n";
const ADJUSTED = "---\ntitle: T\n---\nText.\n";
const threePages = (bad = RAW) => makeSite({ "tmp/a.md": RAW, "tmp/b.md": bad, "tmp/c.md": RAW });

/** b.md is whole, its neighbours are right, and nothing else is left. */
function assertOnlyBadPageSpared(site, { code, stderr }, cause, bad = RAW) {
  const tmp = join(site.path, "tmp");
  assertEquals(code, 1);
  assertHas(stderr, "ERROR: adjust-pages.ts: tmp/b.md: ", cause);
  assertEquals(stderr.trimEnd().split("\n").length, 1);
  assertEquals(listFiles(tmp), ["a.md", "b.md", "c.md"]);
  assertEquals(readPages(tmp), { "a.md": ADJUSTED, "b.md": bad, "c.md": ADJUSTED });
}

testUnless(NO_MODES, "an unreadable page", () => {
  using site = threePages();
  Deno.chmodSync(join(site.path, "tmp/b.md"), 0o200);
  const output = run([...AS_USER, ...ADJUST, "tmp"], site.path);
  Deno.chmodSync(join(site.path, "tmp/b.md"), 0o600);
  assertOnlyBadPageSpared(site, output, "Permission denied");
});

testUnless(NO_MODES, "an unreadable folder", () => {
  using site = makeSite({ "tmp/a/a.md": RAW, "tmp/b/a.md": RAW, "tmp/c/a.md": RAW });
  Deno.chmodSync(join(site.path, "tmp/b"), 0o300);
  const { code, stderr } = run([...AS_USER, ...ADJUST, "tmp"], site.path);
  Deno.chmodSync(join(site.path, "tmp/b"), 0o700);
  assertEquals([code, site.read("tmp/a/a.md"), site.read("tmp/c/a.md")], [1, ADJUSTED, ADJUSTED]);
  assertHas(stderr, "tmp/b: cannot read it");
});

Deno.test("a page that Deno may not read", () => {
  using site = threePages();
  const command = ADJUST.toSpliced(3, 0, "--deny-read=tmp/b.md");
  const output = run([...command, "tmp/a.md", "tmp/b.md", "tmp/c.md"], site.path);
  assertOnlyBadPageSpared(site, output, "cannot read");
});

Deno.test("a write that fails half way", () => {
  // Room for Deno's own caches, but not for the page.
  const big = `# T\n${"Text.\n".repeat(2_000_000)}`;
  using site = threePages(big);
  const limited = ["bash", "-c", 'trap "" XFSZ; ulimit -f 8192; exec "$@"', "bash"];
  const output = run([...limited, ...ADJUST, "tmp"], site.path);
  assertOnlyBadPageSpared(site, output, "cannot write", big);
});

Deno.test("a rename that fails", () => {
  using site = threePages("# T\nSwap.\n");
  // The patch runs after the page is read, and puts a folder in its place.
  const swap = `file: /b\\.md/, apply(line) {
    Deno.removeSync("tmp/b.md"); Deno.mkdirSync("tmp/b.md"); return "Swapped." }`;
  writeFiles(site.path, { "p.ts": patchList(swap) });
  const { code, stderr } = site.adjust("--patches", "p.ts", "tmp");
  assertEquals(code, 1);
  assertHas(stderr, "ERROR: adjust-pages.ts: tmp/b.md: cannot write");
  assertEquals(listFiles(join(site.path, "tmp")), ["a.md", "c.md"]);
  assertEquals([site.read("tmp/a.md"), site.read("tmp/c.md")], [ADJUSTED, ADJUSTED]);
});

Deno.test("a missing page", () => {
  using site = makeSite({ "tmp/a.md": RAW, "tmp/c.md": RAW });
  const { code, stderr } = site.adjust("tmp/a.md", "tmp/b.md", "tmp/c.md");
  assertEquals(code, 1);
  assertHas(stderr, "ERROR: adjust-pages.ts: tmp/b.md: ", "No such file");
  assertEquals(listFiles(join(site.path, "tmp")), ["a.md", "c.md"]);
  assertEquals([site.read("tmp/a.md"), site.read("tmp/c.md")], [ADJUSTED, ADJUSTED]);
});

Deno.test("a page of 16 MiB is adjusted, and one byte more is refused", () => {
  const full = RAW.padEnd(16 * 1024 * 1024, "x");
  using over = threePages(`${full}x`);
  assertOnlyBadPageSpared(over, over.adjust("tmp"), "16 MiB", `${full}x`);
  using site = threePages(full);
  assertSilent(site.adjust("tmp"));
  assert(site.read("tmp/b.md") === ADJUSTED + full.slice(RAW.length));
});

Deno.test("a page keeps its mode, whatever the umask", () => {
  using site = threePages();
  const modes = { "tmp/a.md": 0o666, "tmp/b.md": 0o444, "tmp/c.md": 0o750 };
  for (const page in modes) Deno.chmodSync(join(site.path, page), modes[page]);
  assertSilent(run(["sh", "-c", 'umask 077; exec "$@"', "sh", ...ADJUST, "tmp"], site.path));
  for (const page in modes) {
    assertEquals(Deno.statSync(join(site.path, page)).mode & 0o777, modes[page]);
    assertEquals(site.read(page), ADJUSTED);
  }
});

Deno.test("a page is replaced, not written into: a hard link keeps the old text", () => {
  using site = threePages();
  Deno.linkSync(join(site.path, "tmp/b.md"), join(site.path, "source.md"));
  assertSilent(site.adjust("tmp"));
  assertEquals([site.read("tmp/b.md"), site.read("source.md")], [ADJUSTED, RAW]);
});

Deno.test("only symlinks to pages and folders are skipped with a warning", () => {
  using site = makeSite({ "source/a.md": RAW, "source/a.png": "", "tmp/a.md": RAW });
  const links = { "b.md": "a.md", "folder": "", "gone.md": "x", "a.png": "a.png", "gone": "x" };
  for (const [name, target] of Object.entries(links)) {
    Deno.symlinkSync(`../source/${target}`, join(site.path, "tmp", name));
  }
  const { code, stderr } = site.adjust("tmp");
  assertEquals([code, site.read("source/a.md"), site.read("tmp/a.md")], [0, RAW, ADJUSTED]);
  assertEquals(
    stderr.trimEnd().split("\n").map((line) => /^WARN.*tmp\/(.*): .*symbolic link/.exec(line)?.[1]),
    ["b.md", "folder", "gone.md"],
  );
  assert(Deno.lstatSync(join(site.path, "tmp/b.md")).isSymlink);
});

Deno.test("a named pipe is refused, not waited for", () => {
  using site = makeSite();
  run(["mkfifo", "pipe.md"], site.path);
  const { code, stderr } = site.adjust("pipe.md");
  assertEquals(code, 1);
  assertHas(stderr, "pipe.md: not a regular file");
});
