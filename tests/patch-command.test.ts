// extras/patch.ts, run as a contributor runs it.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { loadSettings } from "../adjust-pages.ts";
import { listFiles, mustRun, ROOT, run, writeFiles } from "../tools/site.ts";
import {
  assertHas,
  encode,
  git,
  makeFullSite,
  missingTool,
  patchList,
  SEMCONV,
  SPEC,
  testUnless,
} from "./support/helpers.ts";

const REPO = "content-modules/semantic-conventions";
const OLD = "https://example.org/tides/v1";
const NEW = "https://example.org/tides/v2";
const EMPTY = { "p.ts": "export const patches = [];\n", "p.yml": "# None.\n" };

function harbour(files = {}) {
  return makeFullSite({
    [`${SEMCONV}/db/README.md`]: `# Tides\n\nSee [tables](${OLD}).\n[Next](/docs/db/b.md#c)\n`,
    [`${SEMCONV}/db/b.md`]: `<!--- Hugo\nsource: ${OLD}\n--->\n# B\n${OLD}/more\n`,
    ...EMPTY,
    ...files,
  });
}

async function entries(site, list) {
  // A copy, since a module is imported once for each name.
  const copy = `${crypto.randomUUID()}-${list}`;
  Deno.copyFileSync(join(site.path, list), join(site.path, copy));
  const { patches } = await loadSettings({ site: site.path, patches: join(site.path, copy) });
  return patches.map(({ entry }) => entry);
}

for (
  const args of [
    [],
    ["frob"],
    ["find"],
    ["find", ""],
    ["add", "a"],
    ["add", "a", "a"],
    ["add", "a\nb", "c"],
    ["prune", "a"],
    ["find", "a", "--id", "b"],
    ["find", "--frob"],
  ]
) {
  Deno.test(`wrong usage exits 2: ${JSON.stringify(args)}`, () => {
    using site = harbour();
    const { code, stdout, stderr } = site.patch("--patches", "p.yml", ...args);
    assertEquals([code, stdout, site.read("p.yml")], [2, "", EMPTY["p.yml"]]);
    assertHas(stderr, "Usage:");
  });
}

Deno.test("each command takes --help", () => {
  using site = harbour();
  for (const command of ["find", "add", "export", "prune"]) {
    const { code, stdout } = site.patch(command, "--help");
    assertEquals(code, 0);
    assertHas(stdout, `\n  ${command} `, "--patches FILE");
  }
});

for (
  const [name, text, ...places] of [
    ["in the source", OLD, "db/README.md:3", "db/b.md:2", "db/b.md:5"],
    ["only in the adjusted page", "/docs/specs/semconv/db/b.md#c", "db/README.md:4"],
    ["only in the stamped title", "Conventions 1.43.0", "README.md:1"],
    ["that starts with a dash", "--->", "db/b.md:3"],
  ]
) {
  Deno.test(`find: a text ${name}`, () => {
    using site = harbour();
    const { code, stdout } = site.patch("find", "--patches", "p.yml", "--", text);
    assertEquals([code, stdout.match(/^\S+:\d+/gm)], [0, places.map((at) => `${SEMCONV}/${at}`)]);
  });
}

Deno.test("find: a line below a table of contents and a patch that adds lines", () => {
  using site = harbour({
    [`${SPEC}/a.md`]:
      "# T\n<!-- toc -->\n- a\n<!-- tocstop -->\nold\n[a](https://opentelemetry.io/b)\n",
    "p.ts": patchList(`apply: (line) => line.replace("old", "1\\n2\\n3")`),
  });
  assertHas(site.patch("find", "(/b)", "--patches", "p.ts").stdout, `${SPEC}/a.md:6: [a](https:`);
});

Deno.test("find: exits 1 with nothing found, or outside a site", () => {
  using site = harbour();
  assertEquals(site.patch("find", "absent", "--patches", "p.yml").code, 1);
  Deno.removeSync(join(site.path, "content-modules"), { recursive: true });
  assertHas(site.patch("find", "a", "--patches", "p.yml").stderr, "from the site's root");
});

for (const list of ["p.ts", "p.yml"]) {
  testUnless(
    missingTool("git"),
    `${list}: from add, through the upstream fix, to prune`,
    async () => {
      const others = {
        "model/a b.yaml": `\ufeffa: ${OLD}\r\n${"b\r\n".repeat(9)}c: ${OLD}`,
        'model/"q".yaml': `${OLD}\n${OLD}\n`,
        ".lychee.toml": `${OLD}\n`,
      };
      const spared = { "CHANGELOG.md": OLD, ".chloggen/a.yaml": OLD, "a.bin": `\0 ${OLD}` };
      using site = harbour();
      const repo = join(site.path, REPO);
      writeFiles(repo, { ...others, ...spared });
      mustRun(["git", "init", "-q"], repo);
      mustRun(["git", "-c", "core.autocrlf=false", "add", "."], repo);
      writeFiles(repo, { "untracked.txt": OLD });

      const added = site.patch("add", OLD, NEW, "--note", "Moved.", "--patches", list);
      const [{ id, ...entry }] = await entries(site, list);
      assertEquals(entry, { module: "semconv", from: OLD, to: NEW, notes: "Moved." });
      assertMatch(id, /^\d{4}-\d\d-\d\d-example-tides-v1$/);
      assertHas(added.stdout, `${SEMCONV}/db/b.md:2\n  - source: ${OLD}\n  + source: ${NEW}\n`);
      assertHas(
        added.stdout,
        "2 lines in 2 pages",
        `cp-pages.sh --patches ${list}`,
        `export ${id}`,
      );
      assertHas(site.adjust("--copy", "--patches", list).stdout, "2 lines in 2 pages");
      const patched = site.read("tmp/semconv/docs/db/b.md");
      assertHas(site.patch("prune", "--patches", list).stdout, "Kept", "still matches 2 lines");

      const exported = site.patch("export", id, "--patches", list);
      assertEquals([exported.code, exported.stderr], [0, ""]);
      writeFiles(site.path, { "fix.diff": exported.stdout });
      mustRun(["git", "apply", join(site.path, "fix.diff")], repo);
      for (const name in others) {
        assertEquals(site.read(`${REPO}/${name}`), others[name].replaceAll(OLD, NEW));
      }
      for (const name in spared) {
        assertEquals(site.read(`${REPO}/${name}`), spared[name]);
      }
      assertEquals(site.read(`${REPO}/untracked.txt`), OLD);
      assertEquals(site.patch("export", id, "--patches", list).code, 1);

      assertHas(site.adjust("--copy", "--patches", list).stdout, "may still need it");
      assertEquals(site.read("tmp/semconv/docs/db/b.md"), patched);
      assertHas(site.patch("prune", "--patches", list).stdout, `Kept '${id}'`, "is modified");
      git(repo, "commit", "-am", "Release");
      git(repo, "tag", "v1.43.0");
      assertHas(site.patch("prune", "--patches", list).stdout, `Removed '${id}'`);
      assertEquals(site.read(list), EMPTY[list]);
    },
  );
}

Deno.test("add: one entry for each module, each with its own id", async () => {
  using site = harbour({ [`${SPEC}/a.md`]: `# T\n${OLD} tides\n` });
  assertEquals(site.patch("add", OLD, NEW, "--id", "x", "--patches", "p.yml").code, 0);
  assertHas(
    site.patch("add", "Tides", "T", "--id", "x-spec", "--patches", "p.yml").stderr,
    "taken",
  );
  for (const from of ["Tides", "# T"]) site.patch("add", from, `${from}!`, "--patches", "p.yml");
  site.patch("add", "Tides!", "Ebbs", "--patches", "p.yml");
  const ids = (await entries(site, "p.yml")).map(({ id }) => id.replace(/^[\d-]{11}/, ""));
  assertEquals(ids, ["x-spec", "x-semconv", "tides", "t", "tides-2"]);
});

for (
  const [pages, file] of [
    [[`${SPEC}/a/README.md`], "^tmp/otel/specification/a/_index\\.md$"],
    [["./tmp/otel/specification/a/"], "^tmp/otel/specification/a/"],
    [["content-modules/opentelemetry-specification"], "^tmp/otel/specification/"],
    [
      [`${SPEC}/a`, "tmp/otel/specification/ab.md"],
      "^tmp/otel/specification/a/|^tmp/otel/specification/ab\\.md$",
    ],
    [["content-modules/opamp-spec/specification.md"], "^tmp/opamp/index\\.md$"],
  ]
) {
  Deno.test(`add: --page ${pages}`, async () => {
    const names = [
      `${SPEC}/a/README.md`,
      `${SPEC}/ab.md`,
      "content-modules/opamp-spec/specification.md",
    ];
    using site = harbour(Object.fromEntries(names.map((name) => [name, "# T\nold\n"])));
    site.patch(
      "add",
      "old",
      "new",
      ...pages.flatMap((page) => ["--page", page]),
      "--patches",
      "p.yml",
    );
    assertEquals((await entries(site, "p.yml")).map((entry) => entry.file), [file]);
  });
}

for (
  const [name, args, ...parts] of [
    ["a text that no page has", ["absent"], "No page has"],
    [
      "a text of the adjusted page",
      ["/docs/specs/semconv/db/b.md"],
      "README.md:4: [Next](/docs/db/b.md#c)",
    ],
    ["half a word", ["example.org/tid"], "whole words", "b.md:5"],
    ["a text of other pages", [OLD, "--page", SPEC], "in those pages", "b.md:2"],
    ["a page that is none", [OLD, "--page", "tmp/none.md"], "tmp/none.md is no page"],
  ]
) {
  Deno.test(`add: writes nothing for ${name}`, () => {
    using site = harbour();
    const { code, stderr } = site.patch("add", ...args, "new", "--patches", "p.ts");
    assertEquals([code, site.read("p.ts")], [1, EMPTY["p.ts"]]);
    assertHas(stderr, ...parts);
  });
}

Deno.test("add: the same patch twice is added once", async () => {
  using site = harbour();
  site.patch("add", OLD, NEW, "--id", "first", "--patches", "p.ts");
  assertHas(site.patch("add", OLD, NEW, "--patches", "p.ts").stderr, "'first' already has");
  assertEquals((await entries(site, "p.ts")).length, 1);
});

for (
  const [name, other, built] of [
    [
      "a pattern that matches the new text",
      `search: tides/v\\d, replace: $&?a`,
      `See [tables](${NEW}?a).`,
    ],
    [
      "a pattern that matches no longer",
      "search: tides/v1, replace: tides/v3",
      `See [tables](${NEW}).`,
    ],
    ["a text patch", "from: See, to: Read", `Read [tables](${NEW}).`],
    [
      "a patch of the front matter",
      "context: frontmatter, search: source, replace: origin",
      `origin: ${NEW}`,
    ],
  ]
) {
  Deno.test(`add: names ${name} on the same line, and shows the line as built`, () => {
    const others = [
      `- { id: same, module: semconv, minVers: 1.43.0, ${other} }`,
      "- { id: apart, module: semconv, from: Next, to: More }",
      "- { id: later, module: semconv, minVers: 9.0.0, search: example, replace: sample }",
    ];
    using site = harbour({ "p.yml": `${others.join("\n")}\n` });
    const { code, stdout, stderr } = site.patch("add", OLD, NEW, "--patches", "p.yml");
    assertEquals([code, stderr.match(/'\w+'/g)], [0, ["'same'"]]);
    site.adjust("--copy", "--patches", "p.yml");
    const pages = site.read("tmp/semconv/docs/db/README.md") +
      site.read("tmp/semconv/docs/db/b.md");
    const shown = stdout.match(/(?<=^ {2}= ).*/gm);
    assertEquals(shown.filter((line) => !pages.includes(`\n${line}\n`)), []);
    assertHas(stdout, "With 'same', the build writes:");
    assertEquals(shown[0], built);
  });
}

const NOTEBOOK = "https://github.com/open-telemetry/semantic-conventions/blob/main/docs/n.ipynb";

for (
  const [to, built, canKeep] of [
    [NOTEBOOK, "[a](/docs/specs/semconv/n.ipynb) [b](/docs/specs/semconv/b.md)", true],
    ["https://opentelemetry.io/n", "[a](/n) [b](/docs/specs/semconv/b.md)", false],
    ["img/n.png", "[a](../img/n.png) [b](/docs/specs/semconv/b.md)", false],
    // A rule rewrites only the line's other link.
    ["https://example.org/n", undefined, false],
  ]
) {
  Deno.test(`add: shows the line as built if a rule rewrites the new text: ${to}`, () => {
    using site = harbour({
      [`${SEMCONV}/a.md`]: "# T\n[a](./n.ipynb) [b](/docs/b.md)\n",
      "p.yml": "",
    });
    const { stdout } = site.patch("add", "./n.ipynb", to, "--patches", "p.yml");
    assertEquals(stdout.match(/(?<=^ {2}= ).*/m)?.[0], built);
    assertEquals(stdout.includes("pattern patch"), canKeep);
    site.adjust("--copy", "--patches", "p.yml");
    assertHas(site.read("tmp/semconv/docs/a.md"), built ?? `(${to})`);
    if (!canKeep) return;
    const fields = {
      id: "a",
      module: "semconv",
      minVers: "1.43.0",
      search: "./n.ipynb",
      replace: to,
    };
    writeFiles(site.path, { "p.yml": JSON.stringify([fields]) });
    for (const flags of [[], ["--corrections"]]) {
      site.adjust("--copy", "--patches", "p.yml", ...flags);
      assertHas(site.read("tmp/semconv/docs/a.md"), `(${to})`);
    }
  });
}

Deno.test("add: a patch gives a page a title only by changing a line that the page has", () => {
  using site = harbour({ [`${SEMCONV}/a.md`]: "## Locks\n\nText.\n", "p.yml": "" });
  assertEquals(site.patch("add", "## Locks", "# T\n## Locks", "--patches", "p.yml").code, 2);
  site.patch("add", "## Locks", "# Locks", "--page", `${SEMCONV}/a.md`, "--patches", "p.yml");
  assertEquals(site.adjust("--copy", "--strict", "--patches", "p.yml").code, 0);
  assertEquals(site.read("tmp/semconv/docs/a.md"), "---\ntitle: Locks 1.43.0\n---\n\nText.\n");
});

Deno.test("add: a list keeps its encoding, its mode and a link to it", () => {
  using site = harbour({ "real.yml": encode("# Café\r\n", "utf-16be") });
  const real = join(site.path, "real.yml");
  Deno.chmodSync(real, 0o640);
  Deno.symlinkSync("real.yml", join(site.path, "link.yml"));
  site.patch("add", "Tides", "Ebbs", "--id", "a", "--patches", "link.yml");
  const text = "# Café\r\n- id: a\r\n  module: semconv\r\n  from: 'Tides'\r\n  to: 'Ebbs'\r\n";
  assertEquals(Deno.readFileSync(real), encode(text, "utf-16be"));
  assertEquals(Deno.statSync(real).mode & 0o777, 0o640);
  assert(Deno.lstatSync(join(site.path, "link.yml")).isSymlink);
});

for (
  const [list, text] of [
    ["p.ts", "const all = [];\nexport { all as patches };\n"],
    ["p.ts", "export const patches = [].filter(() => false);\n"],
    ["p.yml", "---\n...\n"],
  ]
) {
  Deno.test(`add: prints what to paste into ${JSON.stringify(text)}`, () => {
    using site = harbour({ [list]: text });
    const before = listFiles(site.path);
    const { code, stderr } = site.patch("add", OLD, NEW, "--patches", list);
    assertEquals([code, site.read(list), listFiles(site.path)], [1, text, before]);
    assertHas(stderr, "left as it was", "paste this", "module: ", OLD);
  });
}

Deno.test("export: with file, only those pages; with no git, every file", () => {
  using site = harbour({
    [`${REPO}/model/a.yaml`]: OLD,
    [`${REPO}/CHANGELOG.md`]: OLD,
    [`${REPO}/b.txt`]: encode(`é ${OLD}`, "latin-1"),
  });
  const exported = (id, ...options) => {
    writeFiles(site.path, EMPTY);
    site.patch("add", OLD, NEW, "--id", id, ...options, "--patches", "p.ts");
    return site.patch("export", id, "--patches", "p.ts");
  };
  const files = ({ stdout }) => stdout.match(/(?<=^--- a\/).*/gm);
  const one = exported("one", "--page", `${SEMCONV}/db/README.md`);
  assertEquals([one.code, files(one)], [0, ["docs/db/README.md"]]);
  const named = one.stderr.match(/\S+(?=: has the text too)/g);
  assertEquals(named, [`${REPO}/b.txt`, `${SEMCONV}/db/b.md`, `${REPO}/model/a.yaml`]);
  const all = exported("all");
  assertEquals(files(all), ["docs/db/README.md", "docs/db/b.md", "model/a.yaml"]);
  assertHas(all.stderr, "b.txt: has the text but is not UTF-8");
});

Deno.test("export: names the new page if the patch's own page was renamed", () => {
  const patch = `- { id: a, module: semconv, from: "${OLD}", to: "${NEW}", file: /database/ }\n`;
  using site = harbour({ "p.yml": patch });
  const { code, stdout, stderr } = site.patch("export", "a", "--patches", "p.yml");
  assertEquals([code, stdout], [1, ""]);
  assertHas(
    stderr,
    `${SEMCONV}/db/README.md: has the text too`,
    "correct 'file' if the text moved",
  );
});

Deno.test("export: says why it cannot, and prints no diff", () => {
  using site = harbour({ "p.ts": patchList("") });
  for (const [id, cause] of [["p1", "no text patch"], ["p2", "its ids are: p1"]]) {
    const { code, stdout, stderr } = site.patch("export", id, "--patches", "p.ts");
    assertEquals([code, stdout], [1, ""]);
    assertHas(stderr, cause);
  }
});

const TEXT = `apply: undefined, minVers: undefined, to: "x"`;

Deno.test("prune: removes what is done, and says why it keeps the rest", async () => {
  const reasons = [
    [`minVers: "1.0.0", apply: (line) => line`, "Removed"],
    [`${TEXT}, from: "absent"`, "Removed"],
    [`minVers: "2.0.0"`, "pending"],
    [`apply: (line) => line`, "active until spec reaches 1.59.1"],
    [`minVers: "1.0.0"`, "still matches 1 line in 1 page, though its range has ended"],
    [`minVers: "1.0.0", apply: (line) => line.none.x`, "fails"],
    [`${TEXT}, from: "bare"`, "still matches"],
    [`${TEXT}, from: "old", file: /moved/`, "correct 'file'"],
    [`${TEXT}, from: "absent", module: "otlp"`, "between releases"],
    [`${TEXT}, from: "absent", module: "opamp"`, "could be read"],
    [`${TEXT}, from: "absent", module: "community"`, "Removed"],
  ];
  using site = harbour({
    [`${SPEC}/a.md`]: "# T\nold\n",
    [`${SPEC}/untitled.md`]: "bare\n",
    ".gitmodules": "otlp-pin = v1.10.0-3-gabc\ncommunity-pin = 1234567",
    "p.ts": patchList(...reasons.map(([fields]) => fields)),
  });
  Deno.removeSync(join(site.path, "content-modules/opamp-spec/specification.md"));
  const { code, stdout } = site.patch("prune", "--patches", "p.ts");
  assertEquals(code, 0);
  for (const [i, [, reason]] of reasons.entries()) {
    assertHas(stdout.split("\n").find((line) => line.includes(`'p${i + 1}'`)), reason);
  }
  const kept = reasons.flatMap(([, reason], i) => reason === "Removed" ? [] : `p${i + 1}`);
  assertEquals((await entries(site, "p.ts")).map(({ id }) => id), kept);
});

Deno.test("prune: prints what to delete from a list that code makes", () => {
  const text = `const make = (id) => ({ id, module: "spec", from: "q", to: "" });
    export const patches = [...["a", "b"].map(make)];`;
  using site = harbour({ "p.ts": text });
  const { code, stderr } = site.patch("prune", "--patches", "p.ts");
  assertEquals([code, site.read("p.ts")], [1, text]);
  assertHas(stderr, "delete the entries with these ids:\n  a\n  b\n");
});

Deno.test("add suggests compat/deno to those who ran it that way, and deno to the others", () => {
  for (
    const [deno, suggested] of [[join(ROOT, "compat/deno"), /compat\/deno'? run -A/], [
      "deno",
      / deno run -A/,
    ]]
  ) {
    using site = harbour(EMPTY);
    const args = ["run", "-A", join(ROOT, "extras/patch.ts"), "add", OLD, NEW, "--patches", "p.ts"];
    assertMatch(run([deno, ...args], site.path).stdout, suggested);
  }
});

Deno.test("the two patches of docs/links.md mend a link that has a line break before its (", () => {
  const page = `${SPEC}/a.md`;
  using site = makeFullSite({
    [page]: "# T\n- See [the guide]\n  (b.md) for more, or [this](b.md).\n",
    [`${SPEC}/b.md`]: "# T\n",
    "p.yml": "",
  });
  const check = () => site.checkLinks("--patches", "p.yml");
  assertHas(check().stdout, "[the guide] (b.md): malformed");
  const docs = Deno.readTextFileSync(join(ROOT, "docs/links.md"));
  for (const [, from, to] of docs.matchAll(/patch\.ts add '(.*)' '(.*)' --page PATH/g)) {
    assertEquals(site.patch("add", from, to, "--page", page, "--patches", "p.yml").code, 0);
  }
  assertEquals(check().code, 0);
  assertEquals(site.adjust("--copy", "--strict", "--patches", "p.yml").code, 0);
  assertHas(
    site.read("tmp/otel/specification/a.md"),
    "[the guide](b.md)\n  for more, or [this](b.md).",
  );
});
