import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { adjustPage, loadSettings } from "../adjust-pages.ts";
import {
  copyModules,
  FIXTURE_SITE,
  GOLDEN,
  NO_PATCHES,
  readPages,
  run,
  scratchSite,
  tempFolder,
} from "../tools/site.ts";
import { CASE_PINS, CASES } from "./support/cases.ts";
import { ADJUST, assertSilent, COPY, makeSite } from "./support/helpers.ts";

function assertGolden(site) {
  assertEquals(readPages(join(site, "tmp")), readPages(GOLDEN));
}

Deno.test("cp-pages.sh --like-perl writes what the Perl script wrote", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  assertSilent(run([...COPY, "--like-perl"], site));
  assertGolden(site);
});

Deno.test("five calls with lists of files write the same", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  const files = copyModules(site);
  const calls = Object.values(Object.groupBy(files, (path) => path.split("/")[1]));
  assertEquals(calls.length, 5);
  for (const call of calls) assertSilent(run([...ADJUST, "--like-perl", ...call], site));
  assertGolden(site);
});

Deno.test("a second run changes nothing", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  const command = [...ADJUST, "--like-perl", ...copyModules(site)];
  assertSilent(run(command, site));
  assertSilent(run(command, site));
  assertGolden(site);
});

/** The names of the rules without which every page still comes out right. */
function idleRules(settings, pages) {
  const passes = (stages) =>
    pages.every(({ path, input, expected }) =>
      adjustPage(path, input, { ...settings, stages }).text === expected
    );
  assert(passes(settings.stages));
  const rules = settings.stages.flat();
  assert(rules.length >= 18);
  const idle = rules.filter((rule) =>
    passes(settings.stages.map((steps) => steps.filter((step) => step !== rule)))
  );
  return idle.map((rule) => rule.name);
}

// deno-fmt-ignore
const PERL_RULES = [
  "semconv-root-link", "semconv-root-definition", "model-to-github", "spec-repo-to-site",
  "spec-root-link", "spec-folder-to-otel", "spec-url-to-site", "otlp-url-to-site",
  "otlp-url-as-text", "semconv-url-to-site", "internal-image-to-site", "img-folder-up",
  "semconv-png-up", "readme-to-github", "readme-to-site", "oteps-to-github",
  "otlp-readme-to-github", "site-url-to-path", "otlp-proto-to-github", "opamp-proto-to-github",
];

Deno.test("without any one of the Perl script's 20 rules, a golden page comes out wrong", async () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, folder.path);
  const pages = copyModules(site).map((path) => ({
    path,
    input: Deno.readTextFileSync(join(site, path)),
    expected: Deno.readTextFileSync(join(GOLDEN, path.slice("tmp/".length))),
  }));
  const settings = await loadSettings({ site, patches: NO_PATCHES, likePerl: true });
  const names = settings.stages.flat().map(({ name }) => name);
  assertEquals(names.filter((name) => PERL_RULES.includes(name)), PERL_RULES);
  const idle = idleRules(settings, pages);
  assertEquals(idle.filter((name) => PERL_RULES.includes(name)), []);
});

Deno.test("without any one rule, a case of --corrections comes out wrong", async () => {
  using site = makeSite(CASE_PINS);
  const settings = await loadSettings({ site: site.path, patches: NO_PATCHES, corrections: true });
  const cases = CASES.filter(({ group }) => group === "corrections");
  assertEquals(idleRules(settings, cases), ["otlp-url-as-text", "image-up"]);
});

Deno.test("without any one rule, a case of the default comes out wrong", async () => {
  using site = makeSite(CASE_PINS);
  const settings = await loadSettings({ site: site.path, patches: NO_PATCHES });
  assertEquals(idleRules(settings, CASES.filter(({ group }) => group === "destinations")), []);
});
