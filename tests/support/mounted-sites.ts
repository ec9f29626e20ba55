// Seeded sites whose rows, Hugo mounts and own pages have odd names, and share folders. Their pages
// link to each other.

import { random } from "./generate.ts";
import { addHeadings, addLinks, addOwnLinks } from "./generated-links.ts";
import { OTLP, SEMCONV, SPEC } from "./helpers.ts";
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
  ["**", "! z.md"],
];

/** Where a site may publish each built-in module. The first is today's place. */
export const HOMES = {
  spec: ["/docs/specs/otel", "/docs/specs/otel/core", "/docs/specs/main"],
  semconv: ["/docs/specs/semconv", "/docs/specs/semconv/core", "/docs/conventions"],
  otlp: ["/docs/specs/otlp", "/docs/specs/protocol"],
};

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
  if (!below(8)) entry.excludeFiles = pick(["**/README.md", ["b.md", "a/**"]]);
  plan.mounts.push({ source, mount, entry });
}

function addRow(choose, plan, name, top, mount) {
  const { pick, some } = choose;
  const to = `tmp/${name}/docs`;
  const readme = pick(["_index.md", "_index.md", "_index.md", "index.md", undefined]);
  const exclude = pick([undefined, undefined, "/a/", "README|\\.png$", "docs/_index"]);
  const corrections = !!choose.below(3);
  plan.rows.push({ name, repo: name, from: "docs", to, mount, readme, exclude, corrections });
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

/** Adds a row that copies among semconv's files, and so needs no mount of its own. */
function addRowInSemconv({ pick }, plan, name) {
  const [from, to] = [`docs/${name}`, `tmp/semconv/docs/${name}`];
  const mount = `${plan.homes.semconv}/${name}`;
  plan.rows.push({ name, repo: name, from, to, mount, readme: pick(["_index.md", undefined]) });
  for (const path of ["README.md", "z.md", "a/README.md"]) {
    addFile(plan, `content-modules/${name}/${from}/${path}`);
  }
}

/** Adds a mount whose source does not exist. */
function addStaleMount({ pick }, plan, name, top) {
  const source = `${pick(["content/en", "content/en", "tmp", "own"])}/gone/${name}`;
  const isOwnContent = source.startsWith("content/");
  const target = pick([top, `${top}/a`, `${top}/b.md`, isOwnContent ? "/docs" : top]);
  const page = target.endsWith(".md") ? ".md" : "";
  const entry = { source: source + page, target: `content${target}` };
  plan.mounts.push({ source: entry.source, mount: target, entry });
  if (!isOwnContent) plan.missing.push(entry);
}

/** Adds one of the cases that "Limits" in docs/links.md names, in a module's folder lim/. */
function addLimit({ pick }, plan, name, top) {
  const limit = pick(["cascade", "translation"]);
  plan.limits.push({ name: limit, url: `${top.toLowerCase()}/lim/` });
  addFile(plan, `content-modules/${name}/docs/lim/z.md`);
  if (limit === "translation") return addFile(plan, `content/ja${top}/lim/index.md`);
  plan.files[`content-modules/${name}/docs/lim/_index.md`] =
    "---\ncascade: { draft: true }\n---\n# T\n";
}

/** Adds one module, and perhaps other sources for the same folder or for one inside it. */
function addGroup(choose, plan, name) {
  const { pick, some, below } = choose;
  const place = pick([name, name, name.toUpperCase(), `otel/${name}`, `semconv/${name}`]);
  const top = `/docs/specs/${place}`;
  const inside = () => top + pick(["", "", "", "/a", "/Sub"]);
  const page = () => `${inside()}/${pick(["_index.md", "_index.md", "index.md", "b.md"])}`;

  plan.tops.push(`${top.toLowerCase()}/`);
  const isFolder = below(6);
  if (isFolder) addRow(choose, plan, name, top, top);
  else addRowOfOnePage(choose, plan, name, top, `${top}/_index.md`);
  if (isFolder && !below(12)) addLimit(choose, plan, name, top);
  if (!below(6)) addStaleMount(choose, plan, name, top);
  if (!below(3)) addRow(choose, plan, `${name}-folder`, top, inside());
  if (!below(5)) addRowOfOnePage(choose, plan, `${name}-page`, top, page());
  if (place.startsWith("semconv/")) {
    const stubs = some(4, () => pick(["README.md", "a.md", "a/README.md", "z.md", "J.png"]));
    for (const stub of stubs) addFile(plan, `${SEMCONV}/${name}/${stub}`);
    if (below(2)) plan.stubs.push(name);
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

/** Adds pages to the spec, semconv and OTLP, and a row for each that may move it on the site. */
function addBuiltIns({ pick }, plan) {
  for (const folder of [SPEC, SEMCONV]) {
    for (const path of ["README.md", "z.md", "a/README.md", "a/b.md", "a/J.png"]) {
      addFile(plan, `${folder}/${path}`);
    }
  }
  addFile(plan, `${OTLP}/specification.md`);
  const { spec, semconv, otlp } = plan.homes;
  const isMoved = semconv !== HOMES.semconv[0];
  plan.readmesStayBehind = isMoved && pick([true, false, false]);
  const row = (name, repo, from, to, more) => plan.rows.push({ name, repo, from, to, ...more });
  row("spec", "opentelemetry-specification", "specification", "tmp/otel/specification", {
    mount: spec,
    readme: "_index.md",
  });
  row("semconv", "semantic-conventions", "docs", "tmp/semconv/docs", {
    mount: semconv,
    readme: isMoved && !plan.readmesStayBehind ? "_index.md" : undefined,
    exclude: `^tmp/semconv/docs/(?:none|${plan.stubs.join("|")})/`,
  });
  row("otlp", "opentelemetry-proto", "docs", "tmp/otlp/docs", {
    mount: { "specification.md": `${otlp}/_index.md` },
  });
}

/** Puts each of the `mounts` at a random place among those of the fixture site. */
function templateWith({ below }, { mounts, homes }) {
  let template = HUGO_FILES[TEMPLATE];
  for (const name in homes) template = template.replace(HOMES[name][0], homes[name]);
  const [head, ...entries] = template.split(/^(?= {2}- | {2}# .* below)/m);
  for (const { entry } of mounts) {
    entries.splice(below(entries.length + 1), 0, `  - ${JSON.stringify(entry)}\n`);
  }
  return head + entries.join("");
}

/**
 * Returns a site, and the plan from which it was written:
 * - `files`, `rows` and `links` say what the site has, and `tops` lists the URL of each module.
 * - `ownFiles` and `ownLinks` say the same of the site's own pages outside the modules.
 * - `unknown` lists the mounts with a filter that our model cannot interpret. Each has the `url`
 *   below which that filter may have an effect.
 * - `missing` lists the mounts whose source is missing, and lies outside content/en/.
 * - `limits` lists the cases that docs/links.md says we do not model, by `name` and `url`.
 */
export function mountedSite(seed) {
  const choose = random(seed);
  const homes = Object.fromEntries(
    Object.entries(HOMES).map(([name, all]) => [name, choose.below(2) ? all[0] : choose.pick(all)]),
  );
  const tops = [...Object.values(homes), ...Object.values(HOMES).map(([first]) => first)];
  const plan = {
    ...{ rows: [], mounts: [], files: {}, homes, tops: tops.map((top) => `${top}/`) },
    ...{ unknown: [], missing: [], limits: [], stubs: [] },
  };
  for (let i = 0; i < GROUPS_PER_SITE; i++) addGroup(choose, plan, `m${i}`);
  addRowInSemconv(choose, plan, "guest");
  addBuiltIns(choose, plan);
  addHeadings(choose, plan);
  addLinks(choose, plan);
  addOwnLinks(choose, plan);
  const site = configuredSite(JSON.stringify(plan.rows), {}, {
    [TEMPLATE]: templateWith(choose, plan),
    "content/en/docs/_index.md": "",
    "content/en/docs/specs/_index.md": "",
    ...plan.files,
    ...plan.ownFiles,
  });
  const folder = Object.keys(plan.files).find((path) => path.endsWith("/docs/z.md"));
  Deno.symlinkSync("z.md", `${site.path}/${folder.replace(/z\.md$/, "symlink.md")}`);
  return { site, plan };
}
