// The steps of the guides to migration, patches and a version bump, as they stand there.

import { assertEquals, assertNotMatch } from "@std/assert";
import { existsSync } from "@std/fs";
import { join } from "@std/path";
import { parse } from "@std/yaml/parse";
import { malformedLinks } from "../extras/markdown/malformed.ts";
import { readMarkdown } from "../extras/markdown/read.ts";
import {
  copyFolder,
  FIXTURE_SITE,
  GOLDEN,
  listFiles,
  mustRun,
  readPages,
  ROOT,
  run,
  scratchSite,
  tempFolder,
  writeFiles,
} from "../tools/site.ts";
import { codeBlocks } from "./support/docs.ts";
import {
  assertHas,
  git,
  linkStd,
  makeArchive,
  makeFullSite,
  missingTool,
  SEMCONV,
  setPatches,
  testUnless,
} from "./support/helpers.ts";

const [COMPARE, SHOW_MENDED, REPLACE_CALLER, REMOVE_SCRIPT, ADOPT_GUIDE, FIND] = codeBlocks(
  "migration.md",
  "sh",
  "Switch",
);
const OLD = "scripts/content-modules";
const MENTIONS = {
  "content/en/checks.md": `See [the folder](https://example.org/tree/main/${OLD}/adjust-pages).\n`,
  "content/ja/patching.md": "`cp-pages.sh` を実行します。\n",
  "content/ro/checks.md": `Vezi \`${OLD}/adjust-pages.pl\`.\n`,
};

for (
  const [kind, deleted, kept] of [
    ["Node", ["adjust-pages/cli.mjs", "adjust-pages/index.test.mjs"], ["adjust-pages/patches.yml"]],
    ["Perl", ["adjust-pages.pl"], []],
  ]
) {
  testUnless(missingTool("git"), `the guide finds what names a ${kind} site's old files`, () => {
    using site = tempFolder();
    const scripts = ["cp-pages.sh", ...deleted, ...kept].map((name) => `${OLD}/${name}`);
    writeFiles(site.path, {
      ...MENTIONS,
      ...Object.fromEntries(scripts.map((path) => [path, "# Part of adjust-pages.\n"])),
      "scripts/adjust-pages/README.md": "# adjust-pages\n",
    });
    git(site.path, "init");
    git(site.path, "add", "--all");
    git(site.path, "commit", "-m", "Before");
    // A site that keeps its own cp-pages.sh skips the first of these steps.
    mustRun(["sh", "-c", REMOVE_SCRIPT], site.path);
    assertHas(git(site.path, "ls-files"), `${OLD}/cp-pages.sh`);
    mustRun(["sh", "-c", REPLACE_CALLER.match(/^git .*/m)[0]], site.path);
    const found = mustRun(["sh", "-c", FIND], site.path).stdout.match(/^[^:\n]+/gm);
    assertEquals(found, [...Object.keys(MENTIONS), ...kept.map((name) => `${OLD}/${name}`)]);
  });
}

Deno.test("a site can compare after an install from the archive", () => {
  using folder = tempFolder();
  const site = scratchSite(FIXTURE_SITE, join(folder.path, "site"));
  Deno.mkdirSync(join(site, "scripts"));
  mustRun(["tar", "xzf", makeArchive(folder.path), "-C", "scripts"], site);
  const installed = join(site, "scripts/adjust-pages");
  setPatches(installed, "export const patches = [];");
  linkStd(installed);
  mustRun([join(installed, "cp-pages.sh"), "--like-perl"], site);
  const [command] = COMPARE.match(/^.*&& diff .*/m);
  const compare = () => run(["sh", "-c", command], site, { TMPDIR: folder.path });
  assertEquals(compare(), { code: 0, stdout: "", stderr: "" });
  const mended = run(["sh", "-c", `${command} && ${SHOW_MENDED}`], site, { TMPDIR: folder.path });
  assertHas(mended.stdout, "\n+Rule opamp-proto-to-github");
  writeFiles(site, { "tmp/opamp/index.md": "Another text\n" });
  const { code, stdout } = compare();
  assertEquals(code, 1);
  assertHas(stdout, "-Another text");
});

const NO_NPM = missingTool("npm") || missingTool("git");
const TOOL = "scripts/adjust-pages";

/** Returns a function that runs a guide's commands in a site, and gives all that they print. */
function shellIn(site) {
  return (commands) => {
    const { stdout, stderr } = mustRun(["sh", "-ec", commands], site, { TMPDIR: site });
    return stdout + stderr;
  };
}

/** A site with `files`, on which the guide to migration has been followed. */
function switchedSite(files) {
  const site = makeFullSite({ "package.json": "{}", "scripts/other.sh": "", ...files });
  const sh = shellIn(site.path);
  makeArchive(site.path);
  sh(codeBlocks("migration.md", "sh", "Install")[0]);
  linkStd(join(site.path, TOOL));
  sh(REPLACE_CALLER.match(/^npm .*/m)[0]);
  sh(codeBlocks("migration.md", "sh", "Add the link check")[0]);
  return { ...site, sh };
}

testUnless(NO_NPM, "the two files alone replace the old script", () => {
  using site = tempFolder();
  scratchSite(FIXTURE_SITE, site.path);
  copyFolder(GOLDEN, join(site.path, "golden"));
  const sh = shellIn(site.path);
  writeFiles(site.path, {
    "package.json": JSON.stringify({ scripts: { "cp:spec": "cp -R golden tmp" } }),
    [`${OLD}/cp-pages.sh`]: "",
  });
  sh(`git init && git add ${OLD} && git -c user.name=a -c user.email=a@example.com commit -m a`);
  makeArchive(site.path);
  const [unpack, replace] = codeBlocks("migration.md", "sh", "Install only the two files");
  sh(unpack);
  assertEquals(listFiles(join(site.path, TOOL)), ["adjust-pages.ts", "patches.ts"]);

  // The tests must run without JSR, so give the script our own route to @std.
  Deno.copyFileSync(join(ROOT, "deno.json"), join(site.path, TOOL, "deno.json"));
  linkStd(join(site.path, TOOL));
  // The golden files are only the Markdown, so let diff pass over the other files.
  const output = sh(replace.replace('"$old" tmp\n', '"$old" tmp | sed "/^Only in tmp/d"\n'));
  assertHas(output, "adjust-pages.ts --copy");
  assertNotMatch(output, /^(?:diff|Only in|ERROR)/m);
  assertEquals(readPages(join(site.path, "tmp")), readPages(GOLDEN));
});

const MAN_PAGE = "https://man7.org/linux/man-pages/man5/proc_meminfo.5.html";
const NODE_LIST = `${OLD}/adjust-pages/patches.yml`;
const [ADD, TEST, , PRUNE, EXPORT] = codeBlocks("patches.md", "sh");

for (
  const [way, add] of Object.entries({
    "by command": (site) => site.sh(ADD),
    "by hand, in YAML": (site) => {
      writeFiles(site.path, { [NODE_LIST]: codeBlocks("patches.md", "yaml")[0] });
    },
    "by hand, in patches.ts": (site) => {
      const [entry] = codeBlocks("patches.md", "ts");
      setPatches(join(site.path, TOOL), `export const patches: Patch[] = [\n${entry}];\n`);
    },
  })
) {
  testUnless(NO_NPM, `the guide's patch is added ${way}, tested, exported and removed`, () => {
    using site = switchedSite({ [`${SEMCONV}/a.md`]: `# T\n[a](${MAN_PAGE})\n` });
    add(site);
    const [, id] = /applying patch '(.*?)'/.exec(site.sh(TEST));
    assertHas(site.read("tmp/semconv/docs/a.md"), `${MAN_PAGE}?link-check=no`);
    site.sh(EXPORT.replace(/2026-12-01\S+/, id));
    site.sh("cd content-modules/semantic-conventions && git apply ../../tmp/fix.diff");
    assertHas(site.sh(TEST), "probably obsolete");
    assertHas(site.sh(PRUNE), `Removed '${id}'`);
  });
}

testUnless(NO_NPM, "the checklist for a bump lists the link that the release killed", () => {
  const links = "[a](/docs/specs/semconv/a/#old)\n[b](/docs/specs/semconv/a/)\n";
  using site = switchedSite({ [`${SEMCONV}/a.md`]: "# T\n\n## Old\n", "content/en/a.md": links });
  const [first, , check] = codeBlocks("version-bump.md", "sh");
  assertEquals(first.trim(), "npm run get:submodule");
  assertHas(site.sh(check), "0 dead of");
  writeFiles(site.path, { [`${SEMCONV}/a.md`]: "# T\n\n## New\n" });
  assertHas(
    site.sh(`${check.trim()} || echo Failed`),
    "content/en/a.md:1: ",
    "1 dead of",
    "Failed",
  );
});

testUnless(
  NO_NPM,
  "the site's guide keeps what the script does, and defines just the links in use",
  () => {
    const page = "content/en/site/build/content-module-patches.md";
    const definitions = ["content-modules", "cp-pages", "patches", "script"]
      .map((label) => `[${label}]:\n  https://example.org/old/${label}\n`);
    using site = switchedSite({
      "package.json": JSON.stringify({ scripts: { "fix:format": "true" } }),
      "tmp/a.txt": "",
      [page]: [
        "See [a][content-modules] and [b][cp-pages].\n\n## What the script does\n\nIt [runs][script].\n",
        "The transformations run as\nold steps.\n\n## Patching specs\n\nOld [steps][patches].\n",
        definitions.join(""),
      ].join("\n"),
    });
    site.sh(ADOPT_GUIDE);
    const text = site.read(page);
    assertHas(text, "## What the script does\n\nIt [runs]", "\n### 1. Add the patch\n");
    assertNotMatch(text, /old steps|Old \[steps|^# /m);
    const markdown = readMarkdown(text);
    assertEquals([markdown.links.filter(({ isUnused }) => isUnused), malformedLinks(markdown)], [
      [],
      [],
    ]);
    for (const { destination } of markdown.links.slice(1)) {
      const [, file] = /\/main\/(.*)\?link-check=no$/.exec(destination);
      assertEquals(existsSync(join(site.path, file)), true, file);
    }
    // The site's textlint rejects this word outside code.
    assertNotMatch(markdown.blanked, /\bid\b/);
  },
);

Deno.test("the link check is a job of its own, which gets the submodules", () => {
  const [job] = Object.values(parse(codeBlocks("migration.md", "yaml", "Add the link check")[0]));
  assertEquals(job.needs, undefined);
  assertEquals(job.steps.flatMap(({ run }) => run ?? []), [
    "npm run get:submodule",
    "npm run check:spec-pages",
  ]);
});

Deno.test("each YAML patch in the manual is laid out as the site's Prettier wants it", () => {
  const blocks = ["patches.md", "patch-reference.md", "modules.md"]
    .flatMap((page) => codeBlocks(page, "yaml")).filter((block) => block.startsWith("- id:"));
  assertEquals(blocks.length, 3);
  // Prettier prefers single quotes, and folds a long value that has a space.
  const lines = blocks.flatMap((block) => block.split("\n"));
  const isChanged = (line) => line.includes(': "') || line.length > 80 && /: .* /.test(line);
  assertEquals(lines.filter(isChanged), []);
});
