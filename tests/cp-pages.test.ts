import { assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import {
  copyFolder,
  CP_PAGES,
  FIXTURE_SITE,
  GOLDEN,
  listFiles,
  readPages,
  ROOT,
  run,
  tempFolder,
  writeFiles,
} from "../tools/site.ts";
import { assertHas, assertSilent, COPY } from "./helpers.ts";

const STALE = "tmp/otel/specification/stale.md";

/** A copy of the fixture site that a test may edit, with a page from an earlier run. */
function editableSite(files = {}) {
  const folder = tempFolder();
  const path = join(folder.path, "my site");
  copyFolder(FIXTURE_SITE, path);
  writeFiles(path, { [STALE]: "Stale.", ...files });
  return { ...folder, path, tmp: join(path, "tmp") };
}

Deno.test("copies images and proto files, drops stale pages and leaves other folders", () => {
  using site = editableSite({ "tmp/other/keep.txt": "" });
  assertSilent(run(COPY, site.path));
  assertEquals(readPages(site.tmp), readPages(GOLDEN));
  assertEquals(listFiles(site.tmp).filter((name) => !name.endsWith(".md")), [
    "otel/specification/img/lamp.png",
    "otel/specification/logs/img/ledger.png",
    "otel/specification/schemas/img/chart.png",
    "other/keep.txt",
    "otlp/docs/img/flashes.png",
    "otlp/opentelemetry/proto/beam.proto",
    "semconv/docs/general/moorings.png",
    "semconv/docs/http/ferry.png",
  ]);
});

Deno.test("names with spaces and quotes work, and so does a link to the script", () => {
  const folder = `specification/it's a "b" $c`;
  using site = editableSite({
    [`content-modules/opentelemetry-specification/${folder}/README.md`]: "# T\n",
    "content-modules/community/a b/roadmap.md": "# T\n",
  });
  Deno.symlinkSync(CP_PAGES, join(site.path, "cp pages"));
  assertSilent(run(COPY.with(0, "./cp pages"), site.path));
  const pages = readPages(site.tmp);
  for (const page of [`otel/${folder}/_index.md`, "community/a b/roadmap.md"]) {
    assertEquals(pages[page], "---\ntitle: T\n---\n");
  }
});

for (
  const source of [
    "opentelemetry-specification/specification",
    "opentelemetry-proto/docs",
    "opentelemetry-proto/opentelemetry",
    "semantic-conventions/docs",
    "opamp-spec",
    "community",
  ]
) {
  Deno.test(`deletes nothing while ${source} is missing or empty`, () => {
    using site = editableSite();
    const path = join(site.path, "content-modules", source);
    for (
      const spoil of [() => Deno.removeSync(path, { recursive: true }), () => Deno.mkdirSync(path)]
    ) {
      spoil();
      const { code, stderr } = run(COPY, site.path);
      assertEquals([code, readPages(site.tmp)], [1, { [STALE.slice(4)]: "Stale." }]);
      assertHas(stderr, source, "initialise the submodules");
    }
  });
}

for (const [option, status] of [["--dry-run", 2], ["--list-patches", 0], ["--help", 0]]) {
  Deno.test(`${option} exits ${status} and leaves tmp/ as it is`, () => {
    using site = editableSite();
    assertEquals(run([...COPY, option], site.path).code, status);
    assertEquals(listFiles(site.tmp), [STALE.slice(4)]);
  });
}

Deno.test("passes its options on", () => {
  using site = editableSite({
    "my patches.yml": Deno.readFileSync(join(ROOT, "fixtures/patches.yml")),
  });
  const { code, stdout } = run(
    [...COPY, "--patches", "my patches.yml", "--corrections"],
    site.path,
  );
  assertEquals(code, 0);
  assertHas(stdout, "applying patch", "skipping patch", "probably obsolete");
  assertHas(
    readPages(site.tmp)["otel/specification/links.md"],
    "(/docs/specs/otel/trace/api.md#beam)",
  );
});

Deno.test("the script's exit status is its own", () => {
  using site = editableSite({ "content-modules/community/roadmap.md": "<!--- Hugo\n" });
  assertEquals(run(COPY, site.path).code, 1);
  assertEquals(run([...COPY, "--frob"], site.path).code, 2);
});

Deno.test("a failed copy stops it", () => {
  using site = editableSite({ "tmp/semconv": "A file where a folder must go." });
  assertEquals(run(COPY, site.path).code, 1);
  assertEquals(existsSync(join(site.tmp, "opamp")), false);
});
