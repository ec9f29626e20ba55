import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { DENO_RUN, mustRun, ROOT, run, writeFiles } from "../tools/site.ts";
import {
  assertHas,
  assertSilent,
  encode,
  installScript,
  makeSite,
  PAGE,
} from "./support/helpers.ts";

const KEYS = ["spec", "otlp", "semconv", "opamp"];
/** Between them, these pages show the four versions. */
const PAGES = {
  "tmp/otel/specification/a.md": "# T\n[a](../oteps/a)\n",
  "tmp/otlp/docs/a.md": "# T\n[a](../README.md)\n",
  "tmp/semconv/docs/a.md": "# T\n",
  "tmp/opamp/index.md": "# T\n[a](proto/opamp.proto)\n",
};

function shownVersions(site) {
  return Object.keys(PAGES).map((page) => site.read(page).match(/\d+\.\d+\.\d+[\w-]*/)[0]);
}

const script = Deno.readTextFileSync(join(ROOT, "adjust-pages.ts"));
const declared = KEYS.map((key) => script.match(new RegExp(`(?<=^ *${key}: ).*`, "m"))[0]);

for (const key of KEYS) {
  Deno.test(`the site's sed edit of ${key} changes one line and takes effect`, () => {
    using site = makeSite({ ...PAGES, "data/spec-versions.yml": "" });
    const copy = installScript(site.path);
    const edited = mustRun(["sed", `s/\\(^ *${key}:\\) .*/\\1 7.10.0/`, copy], site.path).stdout;
    const lines = script.split("\n");
    assertEquals(edited.split("\n").filter((line, i) => line !== lines[i]), [`  ${key}: 7.10.0`]);
    Deno.writeTextFileSync(copy, edited);
    assertSilent(run([...DENO_RUN, copy, "tmp"], site.path));
    assertEquals(shownVersions(site), declared.with(KEYS.indexOf(key), "7.10.0"));
  });
}

Deno.test("with no version file and no .gitmodules, the script's versions hold", () => {
  using site = makeSite(PAGES);
  Deno.removeSync(join(site.path, "data"), { recursive: true });
  assertSilent(site.adjust("tmp"));
  assertEquals(shownVersions(site), declared);
});

Deno.test("the version file wins, key by key", () => {
  const versions = "# Bumped by a workflow\notlp: '2.10.0' # quoted\nopamp: v0.20.0\n";
  using site = makeSite({ ...PAGES, "data/spec-versions.yml": versions });
  assertSilent(site.adjust("tmp"));
  assertEquals(shownVersions(site), [declared[0], "2.10.0", declared[2], "0.20.0"]);
});

Deno.test("only the OpAMP URL uses the pin", () => {
  const pins = "\tspec-pin = v1.59.0-5-gabc\n\topamp-pin = v0.17.0-2-gdef\n\tcommunity-pin = e94\n";
  using site = makeSite({ ...PAGES, ".gitmodules": pins });
  assertSilent(site.adjust("tmp"));
  assertEquals(shownVersions(site), ["1.59.0", "1.10.0", "1.43.0", "0.17.0-2-gdef"]);
});

Deno.test("pins are read in any case, and community's keeps its v", () => {
  const pins = "\tOpAMP-Pin = v0.17.0-2-gdef\n\tCOMMUNITY-PIN = v2-vision\n";
  using site = makeSite({
    ...PAGES,
    "tmp/community/roadmap.md": "# T\n[a](a.md)\n",
    ".gitmodules": pins,
  });
  assertSilent(site.adjust("tmp/opamp"));
  assertSilent(site.adjust("--corrections", "tmp/community"));
  assertHas(site.read("tmp/opamp/index.md"), "/blob/v0.17.0-2-gdef/");
  assertHas(site.read("tmp/community/roadmap.md"), "/community/blob/v2-vision/a.md)");
});

Deno.test("with no community pin, corrections link to main", () => {
  using site = makeSite({ "tmp/community/roadmap.md": "# T\n[a](a.md)\n" });
  assertSilent(site.adjust("--corrections", "tmp"));
  assertHas(site.read("tmp/community/roadmap.md"), "/community/blob/main/a.md)");
});

for (const encoding of ["utf-8", "utf-16", "utf-16be"]) {
  Deno.test(`configuration saved as ${encoding} with a byte-order mark and CRLF`, () => {
    using site = makeSite(PAGES);
    const save = (text) => encode(encoding === "utf-8" ? `\ufeff${text}` : text, encoding);
    writeFiles(site.path, {
      "data/spec-versions.yml": save(KEYS.map((key, i) => `${key}: ${i}.1.0\r\n`).join("")),
      ".gitmodules": save("opamp-pin = v3.1.0-7-gabc\r\nspec-pin = v0.1.0\r\n"),
    });
    assertSilent(site.adjust("tmp"));
    assertEquals(shownVersions(site), ["0.1.0", "1.1.0", "2.1.0", "3.1.0-7-gabc"]);
  });
}

for (
  const [name, file, text, ...parts] of [
    ["another release pinned", ".gitmodules", "\n spec-pin = v1.60.0", ":2", "1.60.0", "1.59.0"],
    ["a commit pinned", ".gitmodules", " otlp-pin = 0abcdef", ":1", "not a version"],
    ["an unknown key", "data/spec-versions.yml", "semcov: 1.2.3", "'semcov'", "semconv"],
  ]
) {
  Deno.test(`warns of ${name}, and goes on`, () => {
    using site = makeSite({ [PAGE]: "# T\n", [file]: text });
    const { code, stderr } = site.adjust("tmp");
    assertEquals([code, site.read(PAGE)], [0, "---\ntitle: T\n---\n"]);
    assertHas(stderr, `WARN: adjust-pages.ts: ${file}`, ...parts);
  });
}

for (
  const [name, content, cause] of [
    ["a short version", "otlp: 1.10", /otlp '1\.10' is not a version/],
    ["no value", "otlp:", /otlp '' is not a version/],
    ["a list", "- 1.2.3", /spec: 1\.59\.0/],
    ["broken YAML", "spec: 1.2.3\n  otlp: [", /yml:2: not valid YAML/],
    ["a code page", encode("spec: 1.2.3\n# café", "latin-1"), /yml:2: not UTF-8/],
  ]
) {
  Deno.test(`a version file with ${name} stops the run before any write`, () => {
    using site = makeSite({ [PAGE]: "# T\n", "data/spec-versions.yml": content });
    const { code, stderr } = site.adjust("tmp");
    assertEquals([code, site.read(PAGE)], [1, "# T\n"]);
    assertHas(stderr, "ERROR: adjust-pages.ts: data/spec-versions.yml");
    assertMatch(stderr, cause);
  });
}
