// Seeded sites whose rows, Hugo mounts and own pages have odd names, and share folders.

import { random } from "./generate.ts";
import { SEMCONV } from "./helpers.ts";
import { configuredSite, HUGO_FILES, TEMPLATE } from "./hugo-site.ts";

const GROUPS_PER_SITE = 20;

// deno-fmt-ignore
const FOLDERS = [
  "", "", "", "", "a/", "a/", "Sub/", "Sub/", "Sub/Deep/", "a/b/", "two words/", "v1.2/", "x(1)/",
  "a/.hidden/", "img/",
];
// deno-fmt-ignore
const NAMES = [
  "README.md", "README.md", "README.md", "index.md", "_index.md", "a.md", "b.md", "Deep.md", "sub.md",
  "Two Words.md", "q & a, (old).md", "é.md", "node.js.md", "c.ja.md", "README.fr.md", "ja.d.md",
  "e.en.md", "f.de.md", "g.markdown", "g.md", "H.MD", "#i.md", "_j.md", "x1.md",
  "J.png", "j.png", "k l.png", "m.fr.png", "n.en.png", "o.json", "p.txt~", "LICENSE",
];
/** A folder's pages in several languages, and its images. These matter only in combination. */
// deno-fmt-ignore
const ZONE = [
  "zone/index.ja.md", "zone/index.ja.md", "zone/_index.md", "zone/_index.fr.md", "zone/index.md",
  "zone.md", "zone.ja.md", "zone/u.ja.md", "zone/t.png", "zone/t.png", "zone/u/v.png",
];
// deno-fmt-ignore
const OWN_NAMES = [
  "_index.md", "_index.md", "index.md", "b.md", "z.md", "own.md", "a/_index.md", "a/own.md",
  "sub.md", "J.png",
];
const KNOWN_FILTERS = [
  ["! **.png"],
  ["! a/**", "! **/README.md"],
  ["! /b.md", "! a/b.md", "! sub/deep/**"],
  ["! **/_index.md", "! **.ja.md"],
  "! z.md",
  null,
  [],
];
const UNKNOWN_FILTERS = [
  ["! {a,b}.md", "! Sub"],
  ["*.md", "a/**"],
  ["**/*.md"],
  ["**.md"],
  ["*"],
  ["! v[0-9].2/**"],
  ["! **/*.png", "! z.md"],
];

/** Each file holds its own path, so that a published image shows which source it came from. */
function addFile({ files }, path) {
  files[path] = `# T\n${path}\n`;
}

/** Adds a mount for Hugo. `top` is the path in Hugo's content of the mount's group. */
function addMount({ pick, below }, plan, top, source, mount) {
  const isUnknown = !below(15);
  const files = isUnknown ? pick(UNKNOWN_FILTERS) : below(4) ? undefined : pick(KNOWN_FILTERS);
  if (isUnknown) plan.unknown.push({ source, url: `${top.toLowerCase()}/` });
  const target = `content${mount}`;
  const entry = below(5)
    ? { source, target, files }
    : { Source: source, TARGET: target, Files: files };
  plan.mounts.push(entry);
}

function addRow(choose, plan, name, top, mount) {
  const { pick, some } = choose;
  const to = `tmp/${name}/docs`;
  const readme = pick(["_index.md", "_index.md", "_index.md", "index.md", undefined]);
  const exclude = pick([undefined, undefined, "/a/", "README|\\.png$"]);
  plan.rows.push({ name, repo: name, from: "docs", to, mount, readme, exclude, corrections: true });
  addMount(choose, plan, top, to, mount);
  const paths = some(14, () => pick(FOLDERS) + pick(NAMES));
  if (!choose.below(4)) paths.push(...ZONE.filter(() => !choose.below(3)));
  for (const path of ["z.md", "_includes/r.md", "_includes/s.png", ...paths]) {
    addFile(plan, `content-modules/${name}/docs/${path}`);
  }
}

function addRowOfOnePage(choose, plan, name, top, mount) {
  const to = `tmp/${name}/${choose.pick(["z.md", "_index.md"])}`;
  plan.rows.push({ name, repo: name, from: "README.md", to, mount, corrections: true });
  addMount(choose, plan, top, to, mount);
  addFile(plan, `content-modules/${name}/README.md`);
}

/** Adds one module, and perhaps other sources for the same folder or for one inside it. */
function addGroup(choose, plan, name) {
  const { pick, some, below } = choose;
  const place = pick([name, name, name.toUpperCase(), `otel/${name}`, `semconv/${name}`]);
  const top = `/docs/specs/${place}`;
  const inside = () => top + pick(["", "", "", "/a", "/Sub"]);
  const page = () => `${inside()}/${pick(["_index.md", "_index.md", "index.md", "b.md"])}`;

  if (below(6)) addRow(choose, plan, name, top, top);
  else addRowOfOnePage(choose, plan, name, top, `${top}/_index.md`);
  if (!below(3)) addRow(choose, plan, `${name}-folder`, top, inside());
  if (!below(5)) addRowOfOnePage(choose, plan, `${name}-page`, top, page());
  if (place.startsWith("semconv/")) {
    const stubs = some(4, () => pick(["README.md", "a.md", "a/README.md", "z.md", "J.png"]));
    for (const stub of stubs) addFile(plan, `${SEMCONV}/${name}/${stub}`);
  }
  if (!below(3)) {
    const folder = `content/en${pick([top, top, top.toLowerCase()])}`;
    for (const own of some(3, () => pick(OWN_NAMES))) addFile(plan, `${folder}/${own}`);
  }
  if (!below(6)) {
    for (const own of ["z.md", pick(OWN_NAMES)]) addFile(plan, `own/${name}/${own}`);
    addMount(choose, plan, top, `own/${name}`, inside());
  } else if (!below(8)) {
    addFile(plan, `own/${name}.md`);
    addMount(choose, plan, top, `own/${name}.md`, page());
  }
}

/** Puts each of the `mounts` at a random place among those of the fixture site. */
function templateWith({ below }, mounts) {
  const [head, ...entries] = HUGO_FILES[TEMPLATE].split(/^(?= {2}- | {2}# .* below)/m);
  for (const mount of mounts) {
    entries.splice(below(entries.length + 1), 0, `  - ${JSON.stringify(mount)}\n`);
  }
  return head + entries.join("");
}

/**
 * Returns a site, the paths of its `files`, and the `unknown` mounts. Each of those has a filter
 * that our model cannot interpret, and the `url` below which that filter may have an effect.
 */
export function mountedSite(seed) {
  const choose = random(seed);
  const plan = { rows: [], mounts: [], files: {}, unknown: [] };
  for (let i = 0; i < GROUPS_PER_SITE; i++) addGroup(choose, plan, `m${i}`);
  const site = configuredSite(JSON.stringify(plan.rows), {}, {
    [TEMPLATE]: templateWith(choose, plan.mounts),
    "content/en/docs/_index.md": "",
    "content/en/docs/specs/_index.md": "",
    ...plan.files,
  });
  const folder = Object.keys(plan.files).find((path) => path.endsWith("/docs/z.md"));
  Deno.symlinkSync("z.md", `${site.path}/${folder.replace(/z\.md$/, "symlink.md")}`);
  return { site, files: Object.keys(plan.files), unknown: plan.unknown };
}
