// On generated modules, our model and the real Hugo publish the same files at the same URLs.

import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { random } from "./support/generate.ts";
import { testUnless } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";
import { configuredSite, publish } from "./support/hugo-site.ts";
import { checkerOf } from "./support/links.ts";

const SEEDS = Number(Deno.env.get("ADJUST_PAGES_SEEDS") ?? 8);
const MODULES_PER_SITE = 25;

// deno-fmt-ignore
const FOLDERS = [
  "", "", "", "", "a/", "a/", "Sub/", "Sub/", "Sub/Deep/", "a/b/", "two words/", "v1.2/", "x(1)/",
  "a/.hidden/", "img/",
];
// deno-fmt-ignore
const NAMES = [
  "README.md", "README.md", "README.md", "index.md", "_index.md", "a.md", "b.md", "Deep.md", "sub.md",
  "Two Words.md", "q & a, (old).md", "é.md", "node.js.md", "c.ja.md", "README.fr.md", "ja.d.md",
  "e.en.md", "f.de.md", "g.markdown", "H.MD", "#i.md", "_j.md",
  "J.png", "k l.png", "m.fr.png", "n.en.png", "o.json", "p.txt~", "LICENSE",
  "zone/index.ja.md", "zone/_index.md", "zone/t.png",
];
const FILTERS = [["! **.png"], ["! a/**", "! **/README.md"], ["! {a,b}.md", "! Sub"], [
  "*.md",
  "a/**",
]];

function addModule({ pick, some, below }, name, { rows, mounts, files }) {
  const to = `tmp/${name}/docs`;
  const mount = `/docs/specs/${pick([name, name, name.toUpperCase(), `otel/${name}`])}`;
  const readme = pick(["_index.md", "_index.md", "_index.md", "index.md", undefined]);
  const exclude = pick([undefined, undefined, "/a/", "README|\\.png$"]);
  rows.push({ name, repo: name, from: "docs", to, mount, readme, exclude, corrections: true });
  mounts[to] = { target: `content${mount}`, files: below(5) ? undefined : pick(FILTERS) };
  for (
    const path of [
      "z.md",
      "_includes/r.md",
      "_includes/s.png",
      ...some(14, () => pick(FOLDERS) + pick(NAMES)),
    ]
  ) {
    files[`content-modules/${name}/docs/${path}`] = "# T\n";
  }
  if (!below(4)) {
    files[`content/en${mount}/${pick(["_index.md", "_index.md", "index.md", "b.md"])}`] = "Own.\n";
  }
}

testUnless(
  NO_CURRENT_HUGO,
  "Hugo publishes what the model says, and no loss is silent",
  async () => {
    const seen = { pages: 0, files: 0, lost: 0 };
    for (let seed = 0; seed < SEEDS; seed++) {
      const choose = random(seed);
      const plan = { rows: [], mounts: {}, files: {} };
      for (let i = 0; i < MODULES_PER_SITE; i++) addModule(choose, `m${i}`, plan);
      const sections = { "content/en/docs/_index.md": "", "content/en/docs/specs/_index.md": "" };
      const files = { ...sections, ...plan.files };
      using site = configuredSite(JSON.stringify(plan.rows), plan.mounts, files);
      Deno.symlinkSync("z.md", join(site.path, "content-modules/m0/docs/symlink.md"));
      assertEquals(site.adjust("--copy").code, 0);
      const hugo = publish(site);

      const checker = await checkerOf(site.path);
      const targets = [...checker.map.targets.values()].filter(({ file }) => file);
      const ours = targets.map(({ url, isPage, file }) => isPage ? `${url} ${file.copy}` : url);
      const pages = Object.entries(hugo.pages).filter(([, { file }]) => file.startsWith("tmp/"));
      const theirs = [...pages.map(([url, { file }]) => `${url} ${file}`), ...hugo.files];
      const only = (a, b) => a.filter((line) => !b.includes(line));
      assertEquals([only(ours, theirs), only(theirs, ours)], [[], []], `seed ${seed}`);

      // Each page is published with its source link, or else the link check names it.
      const { stdout, stderr } = site.checkLinks("--strict");
      for (const { copy, origin, row, isPage } of checker.files) {
        if (!row.place || !/\.(?:md|markdown)$/i.test(copy)) continue;
        const path = origin.slice(origin.indexOf("content-modules/"));
        const page = pages.find(([, { file }]) => file === copy)?.[1];
        if (page && isPage) {
          const link = `https://github.com/open-telemetry/${row.repo}/tree/main/`;
          assertEquals(decodeURIComponent(page.source), path.replace(/^.*?\/.*?\//, link));
        } else {
          assert((stdout + stderr).includes(`${path}:`), `seed ${seed}: ${path} is not reported`);
          seen.lost++;
        }
      }
      seen.pages += pages.length;
      seen.files += hugo.files.length;
    }
    assert(Object.values(seen).every((n) => n > SEEDS * 10), JSON.stringify(seen));
  },
);
