// The migration check, against a few lines of Perl that stand in for the site's script.

import { assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import {
  DENO_RUN,
  listFiles,
  NO_PATCHES,
  readPages,
  ROOT,
  run,
  writeFiles,
} from "../tools/site.ts";
import { assertHas, cloneProject, makeSite, missingTool, testUnless } from "./support/helpers.ts";

const NO_PERL = missingTool("perl");
const STAND_IN = `#!/usr/bin/perl -pi
BEGIN { $versions = "
    spec: 0.0.1
    otlp: 0.0.2
    semconv: 0.0.3
" . qx(git describe --tags) }
s/^# (.*)/---\\ntitle: $1\\n---/;
s/VERSIONS/$versions =~ s{\\s+}{ }gr/e;
`;

function smallSite(files = {}) {
  const sources = [
    "opentelemetry-specification/specification/a.md",
    "opentelemetry-proto/docs/a.md",
    "opentelemetry-proto/opentelemetry/a.proto",
    "semantic-conventions/docs/db/a b.md",
    "opamp-spec/specification.md",
    "community/roadmap.md",
  ].map((name) => [`content-modules/${name}`, "# T\nText.\n"]);
  return makeSite({ ...Object.fromEntries(sources), "a.pl": STAND_IN, ...files });
}

/** As `deno task` runs it: from the project, with paths typed in the site. */
function compare(site, ...args) {
  return run([...DENO_RUN, "tools/compare.ts", "--patches", NO_PATCHES, ...args], ROOT, {
    INIT_CWD: site.path,
  });
}

testUnless(NO_PERL, "counts identical pages, and never writes to the site", () => {
  using site = smallSite({ "tmp/otel/specification/kept.md": "# Kept\n" });
  const before = [listFiles(site.path), readPages(site.path), site.read("a.pl")];
  const output = compare(site, "--perl", "a.pl", "--site", ".");
  assertEquals(output, { code: 0, stdout: "5 of 5 pages identical\n", stderr: "" });
  assertEquals([listFiles(site.path), readPages(site.path), site.read("a.pl")], before);
});

testUnless(NO_PERL, "prints a unified diff, exits 1, and gives Perl the site's versions", () => {
  using site = smallSite({
    "content-modules/opamp-spec/specification.md": "# T\nVERSIONS\n",
    ".gitmodules": "opamp-pin = v0.17.0-4-gabc",
  });
  const { code, stdout } = compare(site, "--perl=a.pl", "--site=.");
  assertEquals(code, 1);
  assertMatch(stdout, /^--- perl\/tmp\/opamp\/index.md\n\+\+\+ ours\/tmp\/opamp\/index.md\n@@/);
  assertHas(stdout, "\n- spec: 1.59.0 otlp: 1.10.0 semconv: 1.43.0 v0.17.0-4-gabc \n+VERSIONS\n");
  assertHas(stdout, "\n4 of 5 pages identical\n");
});

testUnless(NO_PERL, "passes --patches and --corrections to our side", () => {
  using site = smallSite({
    "p.yml": "- { id: a, module: otlp, minVers: 1.10.0, search: Text, replace: Patched }",
    "content-modules/community/roadmap.md": "# T\n[a](a.md)\n",
  });
  const args = ["--perl", "a.pl", "--site", ".", "--patches", "p.yml", "--corrections"];
  assertHas(compare(site, ...args).stdout, "\n+Patched.\n", "blob/main/a.md", "3 of 5");
});

Deno.test("--against compares with any tmp/, and names the pages that one side lacks", () => {
  using site = smallSite({ "tmp/other/not-a-module.md": "" });
  site.adjust("--copy");
  const args = ["--site", ".", "--against", "tmp"];
  assertEquals(compare(site, ...args), { code: 0, stdout: "5 of 5 pages identical\n", stderr: "" });

  Deno.removeSync(join(site.path, "tmp/opamp/index.md"));
  writeFiles(site.path, { "tmp/otlp/docs/a.md": "Other.\n", "tmp/otlp/docs/b.md": "" });
  const before = readPages(site.path);
  const { code, stdout } = compare(site, ...args);
  assertEquals([code, readPages(site.path)], [1, before]);
  assertHas(stdout, "missing from tmp: opamp/index.md\n", "missing from ours: otlp/docs/b.md\n");
  assertHas(stdout, "--- tmp/otlp/docs/a.md\n", "\n-Other.\n", "\n3 of 6 pages identical\n");
});

for (
  const [args, cause] of [
    [[], "--perl is missing"],
    [["--perl", "a.pl", "--against", "data"], "not both"],
    [["--against", "a.pl"], "takes a folder"],
    [["--against", "data", "--site", "data"], "wrote no pages"],
    [["--perl", "b.pl"], "does not exist"],
    [["--perl", "a.pl", "--frob"], "unknown option"],
    [["--perl", "a.pl", "--site", "data"], "initialise the submodules"],
    [["--perl", "data/spec-versions.yml", "--site", ".", "--update-golden"], "fixture site"],
    [["--perl", "content-modules/community/roadmap.md"], "no 'spec:' version line"],
  ]
) {
  Deno.test(`exits 2 when it cannot compare: ${cause}`, () => {
    using site = smallSite();
    const { code, stderr } = compare(site, ...args);
    assertEquals(code, 2);
    assertHas(stderr, cause);
  });
}

testUnless(NO_PERL || missingTool("git"), "--update-golden writes Perl's pages, not ours", () => {
  using site = smallSite();
  const project = join(site.path, "project"), golden = join(project, "fixtures/golden");
  cloneProject(project);
  writeFiles(golden, { "stale.md": "" });
  run(["sh", "compat/deno", "task", "compare", "--perl", "../a.pl", "--update-golden"], project, {
    INIT_CWD: project,
  });
  const pages = readPages(golden);
  assertEquals(Object.keys(pages), listFiles(join(ROOT, "fixtures/golden")));
  assertMatch(pages["otlp/docs/design-goals.md"], /^---\ntitle: Design Goals for .*\n---\n/);
});

Deno.test("--help prints the options that a usage error points to", () => {
  const { code, stdout } = run([...DENO_RUN, join(ROOT, "tools/compare.ts"), "--help"], ROOT);
  assertEquals(code, 0);
  assertHas(stdout, "--against FOLDER");
});
