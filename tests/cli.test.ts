import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { DENO_RUN, ROOT, run, tempFolder } from "../tools/site.ts";
import { assertHas, assertSilent, makeSite, PAGE } from "./support/helpers.ts";

const SEMCONV = "tmp/semconv/docs/db/a page.md";
const RAW = "# T\n[a](/docs/a.md)\n";
const ADJUSTED = "---\ntitle: T\n---\n[a](/docs/specs/semconv/a.md)\n";

for (
  const [args, cause] of [
    [[], "no path"],
    [["--strict"], "no path"],
    [["--frob", "tmp"], "unknown option '--frob'"],
    [["tmp", "--patches"], "--patches needs a file"],
    [["--patches", "--verbose", "tmp"], "--patches needs a file"],
    [[""], "empty"],
  ]
) {
  Deno.test(`wrong usage exits 2 and writes nothing: ${JSON.stringify(args)}`, () => {
    using site = makeSite({ [SEMCONV]: RAW });
    const { code, stdout, stderr } = site.adjust(...args);
    assertEquals([code, stdout, site.read(SEMCONV)], [2, "", RAW]);
    assertHas(stderr, "ERROR", cause, "Usage:");
  });
}

Deno.test("--help and the reference list the same options", () => {
  using site = makeSite();
  const { code, stdout } = site.adjust("--help");
  const reference = Deno.readTextFileSync(join(ROOT, "docs/reference.md"));
  assertEquals(code, 0);
  assertEquals(stdout.match(/(?<=^ {2})--[\w-]+/gm), reference.match(/(?<=^\| `)--[\w-]+/gm));
});

Deno.test("--version prints the version", () => {
  using site = makeSite();
  assertMatch(site.adjust("--version").stdout, /^adjust-pages\.ts \d+\.\d+\.\d+\n$/);
});

Deno.test("a folder stands for the .md files below it", () => {
  using site = makeSite({ [SEMCONV]: RAW, "tmp/semconv/docs/a.txt": RAW, "tmp/otlp/a.md": RAW });
  assertSilent(site.adjust("tmp/semconv/"));
  assertEquals(site.read(SEMCONV), ADJUSTED);
  assertEquals([site.read("tmp/semconv/docs/a.txt"), site.read("tmp/otlp/a.md")], [RAW, RAW]);
});

for (
  const [name, typed] of Object.entries({
    "absolute": (root) => join(root, SEMCONV),
    "by way of the parent": (root) => `../${root.split("/").at(-1)}/tmp`,
    "through a link to the site": (_root, link) => join(link, "tmp"),
    "as the current folder": () => ".",
  })
) {
  Deno.test(`rules see the path from the root when it is typed ${name}`, () => {
    using site = makeSite({ [SEMCONV]: RAW });
    using elsewhere = tempFolder();
    Deno.symlinkSync(site.path, join(elsewhere.path, "link"));
    assertSilent(site.adjust(typed(site.path, join(elsewhere.path, "link"))));
    assertEquals(site.read(SEMCONV), ADJUSTED);
  });
}

Deno.test("a page named twice is adjusted once", () => {
  using site = makeSite({ [PAGE]: "# One\n# Two\n" });
  assertSilent(site.adjust(PAGE, "tmp", `./${PAGE}`));
  assertEquals(site.read(PAGE), "---\ntitle: One\n---\n# Two\n");
});

Deno.test("after -- a path may start with a dash", () => {
  using site = makeSite({ "-a.md": "# T\n" });
  assertSilent(site.adjust("--", "-a.md"));
  assertEquals(site.read("-a.md"), "---\ntitle: T\n---\n");
});

Deno.test("--dry-run warns as a real run does, and writes nothing", () => {
  const raw = "Badge\n# T\n";
  using site = makeSite({ [PAGE]: raw });
  const dry = site.adjust("--dry-run", "tmp");
  assertEquals(site.read(PAGE), raw);
  assertHas(dry.stderr, `WARN: adjust-pages.ts: ${PAGE}:1: `);
  assertEquals(dry, site.adjust("tmp"));
});

Deno.test("--strict exits 1 on a warning, after doing all the work", () => {
  using site = makeSite({ [PAGE]: "Badge\n# T\n", [SEMCONV]: RAW });
  assertEquals(site.adjust("--strict", "tmp").code, 1);
  assertEquals([site.read(PAGE), site.read(SEMCONV)], ["---\ntitle: T\n---\nBadge\n\n", ADJUSTED]);
});

Deno.test("importing the script runs nothing", () => {
  const source = `const { adjustPage, loadSettings } = await import(Deno.args[0]);
    console.log([adjustPage.name, loadSettings.name].join())`;
  using site = makeSite({ "use.ts": source });
  const config = ["--config", join(ROOT, "deno.json")];
  const script = join(ROOT, "adjust-pages.ts");
  const output = run([...DENO_RUN, ...config, "use.ts", script], site.path);
  assertEquals(output, { code: 0, stdout: "adjustPage,loadSettings\n", stderr: "" });
});

Deno.test("a page gets ten warnings, and a count of the rest", () => {
  using site = makeSite({ [PAGE]: `# T\n${"<details>\n".repeat(500)}` });
  const lines = site.adjust(PAGE).stderr.trimEnd().split("\n");
  assertEquals(lines.length, 11);
  assertHas(lines[9], `${PAGE}:11: <details> is never closed`);
  assertHas(lines[10], `${PAGE}: and 490 more`);
});
