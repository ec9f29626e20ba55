// Seeded sites with patches, each with what is true of it by construction.
//
// Every patch has a word of its own. The generator decides what the pinned release did with that
// word, and so knows whether the patch is needed, without asking the code under test.

import { join } from "@std/path";
import { writeFiles } from "../../tools/site.ts";
import { random } from "./generate.ts";
import { git, makeFullSite } from "./helpers.ts";

const SEMCONV = "semantic-conventions";
/** Each module's repository, and its rows as [from, to]. guides shares semconv's submodule. */
const MODULES = {
  semconv: { repo: SEMCONV, rows: [["docs", "tmp/semconv/docs"]] },
  guides: { repo: SEMCONV, rows: [["guides", "tmp/guides"]] },
  canal: { repo: "canal", rows: [["docs", "tmp/canal/docs"], ["more", "tmp/canal/more"]] },
};

/** How a checkout can differ from the pinned release. Each looks as if upstream fixed it all. */
const DEPARTURES = [
  "between releases",
  "between releases",
  "modified",
  "at another commit",
  "sparse",
  "lacks a row",
];
const FAULTY_PAGES = ["No title.\n", "<!--- Hugo\nnever closed\n", "# T\nboom\n"];

/**
 * What the release did with a patch's word. `text` gives the line of its page, and `helper` the
 * fields of another patch that stands before it in the list.
 */
const FATES = {
  "fixed": { text: () => "good" },
  "fixed, beside another patch": { text: (w) => `${w}b`, helper: (w) => [`${w}b`, "good"] },
  "fixed, and its page deleted": { text: () => "good", isDeleted: true },
  "still there": { text: (w) => w, isNeeded: true },
  "changed first by another patch": { text: (w) => w, helper: (w) => [w, "other"], isNeeded: true },
  "written by another patch": { text: (w) => `${w}b`, helper: (w) => [`${w}b`, w], isNeeded: true },
  "on a page where another patch throws": { text: (w) => `boom\n${w}`, isNeeded: true },
  "on a page with no title": { text: (w) => w, isUntitled: true, isNeeded: true },
  "on a renamed page": { text: (w) => w, isRenamed: true, isNeeded: true },
};
const FAULTS = ["on a page where another patch throws", "on a page with no title"];

function patchText({ id, module, kind, range, file, from, to }) {
  const version = { semconv: "1.43.0", guides: "1.43.0", canal: "0.1.0" }[module];
  const minVers = { none: undefined, active: version, ended: "0.0.1" }[range];
  const own = kind === "text" ? { from, to } : { context: kind };
  const apply = `, apply: (text) => text.replace(/\\b${from}\\b/, "${to}")`;
  const fields = JSON.stringify({ id, module, minVers, file, ...own }).slice(0, -1);
  return `  ${fields}${kind === "text" ? "" : apply} },\n`;
}

/** Adds one patch and its pages to the `plan`. */
function addPatch({ pick, below }, plan, word) {
  const module = pick(Object.keys(MODULES));
  const hasVersion = plan.versions[module];
  const kind = hasVersion ? pick(["text", "body", "frontmatter"]) : "text";
  const range = hasVersion ? pick([kind === "text" ? "none" : "ended", "ended", "active"]) : "none";
  const names = Object.keys(FATES).filter((name) => plan.isFaulty || !FAULTS.includes(name));
  const name = below(3) ? pick(names) : "fixed";
  const fate = FATES[name];

  // A pattern patch with a `file` may reach into another module.
  const scope = pick(["module", "one page", "two pages", "two pages, in a group"]);
  const mayCross = kind !== "text" && scope !== "module" && !below(3);
  const { repo, rows } = MODULES[mayCross ? "canal" : module];
  const [from, to] = pick(rows);
  const [home, homeTo] = MODULES[module].rows[0];
  const file = {
    "one page": `^${to}/${word}\\.md$`,
    "two pages": `^${homeTo}/${word}-2\\.md$|^${to}/${word}\\.md$`,
    "two pages, in a group": `^tmp/.*/(${word}-2|${word})\\.md$`,
  }[scope];

  const page = (line) => {
    const title = fate.isUntitled ? "" : "# T\n";
    if (kind !== "frontmatter") return `${title}${line}\n`;
    return `<!--- Hugo\nalias: ${line.replace("\n", " ")}\n--->\n${title}${line}\n`;
  };
  const path = `${repo}/${from}/${word}${fate.isRenamed ? "-moved" : ""}.md`;
  if (!fate.isDeleted) plan.pages[path] = page(fate.text(word));
  plan.pages[`${MODULES[module].repo}/${home}/${word}-2.md`] = "# T\ngood\n";
  // A page outside the patch's `file` may have its word, and must not keep the patch alive.
  if (file && !fate.isDeleted && !fate.isNeeded) {
    plan.pages[`${repo}/${from}/${word}-3.md`] = page(word);
  }

  if (fate.helper) {
    const [before, after] = fate.helper(word);
    const own = { kind: pick(["text", kind]), range: pick(["active", range]), module, file };
    if (mayCross) own.kind = kind;
    if (!hasVersion) own.range = "none";
    plan.list.push(patchText({ id: `${word}-helper`, ...own, from: before, to: after }));
  }
  plan.list.push(patchText({ id: word, module, kind, range, file, from: word, to: "good" }));
  const story = `${kind} patch of ${module}, range ${range}, for ${scope} in ${repo}: ${name}`;
  // Without proof that its `file` stays in one folder, a pattern patch depends on every module.
  const reachesAll = kind !== "text" && scope.startsWith("two");
  const repos = reachesAll ? [SEMCONV, "canal"] : [MODULES[module].repo, repo];
  plan.patches.push({ id: word, story, repos, repo, path, range, isNeeded: !!fate.isNeeded });
}

/** Makes the checkout of `repo` what `state` says, after the release has been written there. */
function checkOut(site, repo, state, isGit, plan) {
  const folder = join(site.path, "content-modules", repo);
  const commit = () => {
    git(folder, "add", "--all");
    git(folder, "commit", "--allow-empty", "-m", "Step");
  };
  if (isGit) {
    git(folder, "init");
    commit();
    git(folder, "tag", repo === "canal" ? "v0.1.0" : "v1.43.0");
  }
  const needed = plan.patches.filter((patch) => patch.isNeeded && patch.repo === repo);
  const paths = needed.map(({ path }) => path.slice(repo.length + 1));
  if (state === "lacks a row") {
    Deno.removeSync(join(folder, repo === "canal" ? "more" : "guides"), { recursive: true });
  } else if (state === "sparse") {
    const left = [...paths, "docs/README.md", "guides/README.md"].map((path) => `!/${path}`);
    git(folder, "sparse-checkout", "set", "--no-cone", "/*", ...left);
  } else if (state !== "clean") {
    for (const path of [...paths, "docs/README.md"]) writeFiles(folder, { [path]: "# Fixed\n" });
    if (isGit && state !== "modified") commit();
  }
  if (state !== "between releases") return "";
  return `-1-g${isGit ? git(folder, "rev-parse", "--short", "HEAD") : "abc1234"}`;
}

/** Returns a site, and for each patch whether it `isNeeded` and whether it `mustGo`. */
export function patchedSite(seed) {
  const choose = random(seed);
  const { pick, below } = choose;
  const versions = { semconv: "1.43.0", guides: pick(["", "1.43.0"]), canal: pick(["", "0.1.0"]) };
  const plan = { versions, isFaulty: !below(3), pages: {}, list: [], patches: [] };
  for (let i = 0; i < 12; i++) addPatch(choose, plan, `word${i}`);

  const rows = [];
  for (const [name, { repo, rows: own }] of Object.entries(MODULES)) {
    for (const [from, to] of own) {
      plan.pages[`${repo}/${from}/README.md`] = "# Top\n";
      if (plan.isFaulty && !below(3)) plan.pages[`${repo}/${from}/bad.md`] = pick(FAULTY_PAGES);
      if (name !== "semconv") rows.push({ name, repo, from, to, mount: `/docs/specs/${to}` });
    }
  }
  const thrower = `  { id: "thrower", module: "semconv", minVers: "1.43.0", file: /^tmp/,
    apply(text) { if (text.includes("boom")) throw new Error("boom"); return text; } },\n`;
  const list = plan.isFaulty ? [thrower, ...plan.list] : plan.list;
  const site = makeFullSite({
    "p.ts": `export const patches = [\n${list.join("")}];\n`,
    "data/spec-modules.yml": JSON.stringify(rows),
    "data/spec-versions.yml": Object.entries(versions).filter(([, version]) => version)
      .map(([name, version]) => `${name}: ${version}\n`).join(""),
  });
  writeFiles(join(site.path, "content-modules"), plan.pages);

  const states = {};
  let pins = "";
  for (const [repo, key, tag] of [[SEMCONV, "semconv", "v1.43.0"], ["canal", "canal", "v0.1.0"]]) {
    const state = states[repo] = below(5) < 2 ? pick(DEPARTURES) : "clean";
    const isGit = /modified|commit|sparse/.test(state) || !below(4);
    const suffix = checkOut(site, repo, state, isGit, plan);
    // The key of a pin need not be the name of a module.
    const name = suffix && key === "canal" ? pick([key, "waterways"]) : key;
    pins +=
      `[submodule "${repo}"]\n\tpath = content-modules/${repo}\n\t${name}-pin = ${tag}${suffix}\n`;
  }
  writeFiles(site.path, { ".gitmodules": pins });

  const patches = plan.patches.map(({ id, story, repos, range, isNeeded }) => {
    const isClean = !plan.isFaulty && repos.every((repo) => states[repo] === "clean");
    const mustGo = isClean && !isNeeded && range !== "active";
    return { id, isNeeded, mustGo, story: `seed ${seed}, ${JSON.stringify(states)}, ${story}` };
  });
  return { site, patches, rows: Object.values(MODULES) };
}
