import { assert, assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { isSameFile } from "../adjust-pages.ts";
import {
  copyFolder,
  copyModules,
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
import { ADJUST, assertHas, assertSilent, COPY, patchList, SPEC } from "./support/helpers.ts";

const COPY_LIKE_PERL = [...COPY, "--like-perl"];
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
  assertSilent(run(COPY_LIKE_PERL, site.path));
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

Deno.test("names with spaces and quotes work, and so does a symlink to the script", () => {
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

for (
  const [option, status] of [["--dry-run", 0], ["--frob", 2], ["--patches=none.yml", 1], [
    "--list-patches",
    0,
  ], ["--help", 0]]
) {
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

Deno.test("a file that is right is not touched, and one that is wrong is replaced", () => {
  using site = editableSite();
  const identities = () =>
    listFiles(site.tmp).map((name) => {
      const { ino, mtime } = Deno.statSync(join(site.tmp, name));
      return `${name} ${ino} ${mtime.getTime()}`;
    });
  assertSilent(run(COPY, site.path));
  const image = Deno.readFileSync(join(site.tmp, "otlp/docs/img/flashes.png"));
  writeFiles(site.tmp, { "otlp/docs/img/flashes.png": image.toReversed() });
  const before = identities();
  run([...COPY, "--patches", join(ROOT, "fixtures/patches.yml")], site.path);
  assertEquals(
    identities().filter((file) => !before.includes(file)).map((file) => file.split(" ")[0]),
    ["otlp/docs/img/flashes.png", "semconv/docs/resource/container.md"],
  );
  assertEquals(Deno.readFileSync(join(site.tmp, "otlp/docs/img/flashes.png")), image);
});

Deno.test("a large file is replaced if only its end differs, or its length", () => {
  const text = "0123456789abcdef".repeat(16384);
  const wrong = { longer: `${text}x`, shorter: text.slice(0, 65536), end: `${text.slice(0, -1)}x` };
  using site = editableSite();
  for (const [name, old] of Object.entries(wrong)) {
    writeFiles(site.path, { [`content-modules/community/${name}`]: text });
    writeFiles(site.tmp, { [`community/${name}`]: old });
  }
  assertSilent(run(COPY, site.path));
  for (const name of Object.keys(wrong)) {
    assert(Deno.readTextFileSync(join(site.tmp, "community", name)) === text, name);
  }
});

Deno.test("two files are compared to their last byte, whatever their length", () => {
  using site = editableSite();
  const [a, b] = [join(site.path, "a"), join(site.path, "b")];
  for (const length of [65543, 65537, 65536, 65535, 7, 6, 5, 4, 3, 2, 1]) {
    const text = "x".repeat(length);
    writeFiles(site.path, { a: text, b: `${text.slice(1)}y` });
    assert(!isSameFile(a, b), `${length} bytes that differ`);
    // The bytes that differed are still in the buffers, and must not count.
    writeFiles(site.path, { a: text.slice(1), b: text.slice(1) });
    assert(isSameFile(a, b), `${length - 1} equal bytes`);
  }
});

Deno.test("a file takes the place of a folder and the reverse, and empty folders follow", () => {
  using site = editableSite({
    "tmp/otel/specification/links.md/a/b.md": "",
    "tmp/otel/specification/trace": "",
    "tmp/opamp/other.md": "",
    "tmp/community/.adjust-pages-left.tmp": "",
    "tmp/otel/beside.txt": "",
  });
  Deno.mkdirSync(join(site.path, SPEC, "empty"));
  assertSilent(run(COPY_LIKE_PERL, site.path));
  assertEquals(readPages(site.tmp), readPages(GOLDEN));
  assertEquals(listFiles(site.tmp).filter((name) => /\.(?:tmp|txt)$/.test(name)), [
    "otel/beside.txt",
  ]);
  assert(existsSync(join(site.tmp, "otel/specification/empty")));
});

for (
  const [link, target] of [
    ["otel", ""],
    ["otel/specification", "specification"],
    ["otel/specification/trace", "specification"],
    ["otel/specification/gone", "specification"],
    ["otel/specification/links.md", "specification/api.md"],
    ["opamp", "specification"],
  ]
) {
  Deno.test(`nothing is written or removed through a symlink at tmp/${link}`, () => {
    const outside = { "specification/api.md": "Mine.", "specification/index.md": "Mine too." };
    using site = editableSite();
    writeFiles(join(site.path, "outside"), outside);
    if (existsSync(join(site.tmp, link))) {
      Deno.removeSync(join(site.tmp, link), { recursive: true });
    }
    Deno.symlinkSync(join(site.path, "outside", target), join(site.tmp, link));
    assertSilent(run(COPY_LIKE_PERL, site.path));
    assertEquals(readPages(join(site.path, "outside")), outside);
    assertEquals(readPages(site.tmp), readPages(GOLDEN));
  });
}

Deno.test("a symlink in a source is copied as one, with a warning if it is a page", () => {
  using site = editableSite();
  Deno.symlinkSync("links.md", join(site.path, SPEC, "same.md"));
  Deno.symlinkSync("img/lamp.png", join(site.path, SPEC, "same.png"));
  for (const _ of ["first run", "second run"]) {
    const { code, stderr } = run(COPY, site.path);
    assertEquals([code, stderr.match(/\S+(?=: skipped a symbolic link)/g)], [0, [
      `${SPEC}/same.md`,
    ]]);
    assertEquals(Deno.readLinkSync(join(site.tmp, "otel/specification/same.md")), "links.md");
    assertEquals(Deno.readLinkSync(join(site.tmp, "otel/specification/same.png")), "img/lamp.png");
  }
});

Deno.test("a page that cannot be adjusted is copied byte for byte", () => {
  const pages = { "bad.md": Uint8Array.of(35, 32, 233), "bare.md": Uint8Array.of(97, 13, 10) };
  using site = editableSite();
  writeFiles(join(site.path, SPEC), pages);
  assertEquals(run(COPY, site.path).code, 1);
  for (const name in pages) {
    assertEquals(Deno.readFileSync(join(site.tmp, "otel/specification", name)), pages[name]);
  }
});

for (
  const [name, files] of Object.entries({
    "patch list": { "p.ts": "export const patches = [{ a b }]" },
    "version file": { "p.ts": patchList(), "data/spec-versions.yml": "spec: 1" },
  })
) {
  Deno.test(`a mistake in the ${name} leaves tmp/ as it is`, () => {
    using site = editableSite(files);
    assertEquals(run([...COPY, "--patches", "p.ts"], site.path).code, 1);
    assertEquals(listFiles(site.tmp), [STALE.slice(4)]);
  });
}

Deno.test("messages name the source, in a dry run, a real one and in place", () => {
  using site = editableSite({
    [`${SPEC}/trace/README.md`]: "Badge\n# T\n",
    "content-modules/opamp-spec/specification.md": "<!--- Hugo\n--->\n\n# T\nold\n",
    "p.ts": patchList(`module: "opamp", minVers: "0.14.0"`),
  });
  const options = ["--patches", "p.ts", "--verbose"];
  const dry = run([...COPY, ...options, "--dry-run"], site.path);
  assertHas(dry.stderr, `WARN: adjust-pages.ts: ${SPEC}/trace/README.md:1: `);
  assertHas(dry.stdout, "changes content-modules/opamp-spec/specification.md:5\n");
  assertEquals(run([...COPY, ...options], site.path), dry);
  assertEquals(run([...ADJUST, ...options, ...copyModules(site.path)], site.path), dry);
});
