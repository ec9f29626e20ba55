// Seeded sites with patches, each with what is true of it by construction.
//
// Every patch has a word of its own. The generator decides what the pinned release did with that
// word, which checkouts differ from their release, and which pages cannot be adjusted. So it knows
// each patch's verdict without asking the code under test.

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
/** Pages that cannot be adjusted, and so cannot be searched. One patch throws on "boom". */
const UNREADABLE_PAGES = ["<!--- Hugo\nnever closed\n", "# T\nboom\n"];

const writes = (w) => [`${w}b`, w];
const takes = (w) => [w, "other"];

/**
 * What the release did with a patch's word. `text` gives the line of its page, and `helper` the
 * text and replacement of another patch that stands before it in the list. `page` says what became
 * of the page that the patch's `file` names.
 */
const FATES = {
  "fixed": { text: () => "good", isFixed: true },
  "fixed, beside another patch": {
    text: (w) => `${w}b`,
    helper: (w) => [`${w}b`, "good"],
    isFixed: true,
  },
  "fixed, and its page deleted": { text: () => "good", page: "deleted", isFixed: true },
  "fixed, and its page renamed": { text: () => "good", page: "renamed", isFixed: true },
  "still there": { text: (w) => w },
  "changed first by another patch": { text: (w) => w, helper: takes },
  "written by another patch": { text: (w) => `${w}b`, helper: writes },
  "on a page where another patch throws": { text: (w) => `boom\n${w}`, isFault: true },
  "on a page with no title": { text: (w) => w, isUntitled: true },
  "on a renamed page": { text: (w) => w, page: "renamed" },
  "on a renamed page, changed first by another": { text: (w) => w, helper: takes, page: "renamed" },
  "on a renamed page, written by another": {
    text: (w) => `${w}b`,
    helper: writes,
    page: "renamed",
  },
  "moved to a new page": { text: (w) => w, page: "emptied" },
  "moved to a new page, written by another": {
    text: (w) => `${w}b`,
    helper: writes,
    page: "emptied",
  },
};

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
  const names = Object.keys(FATES).filter((name) => plan.isFaulty || !FATES[name].isFault);
  const name = below(3) ? pick(names) : "fixed";
  const fate = FATES[name];

  // A pattern patch with a `file` may reach into another module.
  const scope = pick(["module", "one page", "two pages", "two pages, in a group"]);
  const mayCross = kind !== "text" && scope !== "module" && !below(3);
  const target = mayCross ? "canal" : module;
  const { repo, rows } = MODULES[target];
  const [from, to] = pick(rows);
  const [home, homeTo] = MODULES[module].rows[0];
  const file = {
    "one page": `^${to}/${word}(-v2)?\\.md$`,
    "two pages": `^${homeTo}/${word}-2\\.md$|^${to}/${word}\\.md$`,
    "two pages, in a group": `^tmp/.*/(${word}-2|${word})\\.md$`,
  }[scope];
  // If its `file` starts with no folder, a pattern patch depends on every module.
  const reachesAll = kind !== "text" && scope.endsWith("group");
  const modules = reachesAll ? Object.keys(MODULES) : [module, target];

  const page = (line) => {
    const title = fate.isUntitled ? "" : "# T\n";
    if (kind !== "frontmatter") return `${title}${line}\n`;
    return `<!--- Hugo\nalias: ${line.replace("\n", " ")}\n--->\n${title}${line}\n`;
  };
  const named = `${repo}/${from}/${word}.md`;
  const path = fate.page ? `${repo}/${pick(rows)[0]}/new/${word}-moved.md` : named;
  if (fate.page === "emptied") plan.pages[named] = page("good");
  if (fate.page !== "deleted") plan.pages[path] = page(fate.text(word));
  plan.pages[`${MODULES[module].repo}/${home}/${word}-2.md`] = "# T\ngood\n";
  if (fate.isFault) plan.unreadable.add(target);
  // A module that the patch cannot reach may have its word, and must not keep the patch alive.
  const beyond = Object.keys(MODULES).find((name) => !modules.includes(name));
  if (beyond) plan.pages[`${folderOf(beyond)}/${word}-3.md`] = page(word);

  const story = `${kind} patch of ${module}, range ${range}, for ${scope} in ${target}: ${name}`;
  if (fate.helper) {
    const [before, after] = fate.helper(word);
    const own = { kind: pick(["text", kind]), range: pick(["active", range]), module, file };
    if (mayCross) own.kind = kind;
    if (!hasVersion) own.range = "none";
    const id = `${word}-helper`;
    plan.list.push(patchText({ id, ...own, from: before, to: after }));
    plan.patches.push({ id, story: `the helper of a ${story}`, modules, isNeeded: true, path });
  }
  plan.list.push(patchText({ id: word, module, kind, range, file, from: word, to: "good" }));
  plan.patches.push({ id: word, story, modules, range, isNeeded: !fate.isFixed, path });
}

function folderOf(module) {
  const { repo, rows } = MODULES[module];
  return `${repo}/${rows[0][0]}`;
}

/** Adds an active patch that throws on each line that has the `word`. */
function addThrower(plan, word, file, modules) {
  const id = `throws-on-${word}`;
  const apply = `(text) => text.includes("${word}") ? text.none.x : text`;
  plan.list.unshift(
    `  { "id":"${id}", module: "semconv", minVers: "1.43.0", file: "${file}", apply: ${apply} },\n`,
  );
  const isNeeded = Object.values(plan.pages).some((text) => text.includes(word));
  plan.patches.push({ id, story: `a patch that ${id}`, modules, range: "active", isNeeded });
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
  const needed = plan.patches.filter(({ isNeeded, path }) => isNeeded && path?.startsWith(repo));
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

/** The modules of `repo` that a checkout in this `state` leaves in doubt. */
function inDoubt(repo, state, isGit) {
  if (state === "clean") return [];
  if (repo === "canal") return ["canal"];
  // In a plain folder, nothing tells semconv that the row of guides is gone.
  return state === "lacks a row" && !isGit ? ["guides"] : ["semconv", "guides"];
}

/**
 * Returns a site and its patches. A patch `isNeeded` if the pinned release has its text. A patch
 * `isProven` if it is not needed, and nothing casts doubt on a module that it can reach.
 */
export function patchedSite(seed) {
  const choose = random(seed);
  const { pick, below } = choose;
  const versions = { semconv: "1.43.0", guides: pick(["", "1.43.0"]), canal: pick(["", "0.1.0"]) };
  const isFaulty = !below(3);
  const plan = { versions, isFaulty, pages: {}, list: [], patches: [], unreadable: new Set() };
  for (let i = 0; i < 12; i++) addPatch(choose, plan, `word${i}`);

  const rows = [];
  for (const [name, { repo, rows: own }] of Object.entries(MODULES)) {
    for (const [from, to] of own) {
      plan.pages[`${repo}/${from}/README.md`] = "# Top\n";
      if (!below(3)) plan.pages[`${repo}/${from}/untitled.md`] = "No title.\n";
      if (isFaulty && !below(4)) {
        plan.pages[`${repo}/${from}/bad.md`] = pick(UNREADABLE_PAGES);
        plan.unreadable.add(name);
      }
      if (name !== "semconv") rows.push({ name, repo, from, to, mount: `/docs/specs/${to}` });
    }
  }
  if (isFaulty) addThrower(plan, "boom", "^tmp/", Object.keys(MODULES));
  if (!below(2)) {
    // This patch throws only outside its `file`, which must not affect the other patches.
    plan.pages[`${folderOf("semconv")}/outside.md`] = "# T\nbang\n";
    addThrower(plan, "bang", "^tmp/semconv/docs/README", ["semconv"]);
  }
  const site = makeFullSite({
    "p.ts": `export const patches = [\n${plan.list.join("")}];\n`,
    "data/spec-modules.yml": JSON.stringify(rows),
    "data/spec-versions.yml": Object.entries(versions).filter(([, version]) => version)
      .map(([name, version]) => `${name}: ${version}\n`).join(""),
  });
  writeFiles(join(site.path, "content-modules"), plan.pages);

  const states = {};
  const doubted = [...plan.unreadable];
  let pins = "";
  for (const [repo, key, tag] of [[SEMCONV, "semconv", "v1.43.0"], ["canal", "canal", "v0.1.0"]]) {
    const state = states[repo] = below(5) < 2 ? pick(DEPARTURES) : "clean";
    const isGit = /modified|commit|sparse/.test(state) || !below(4);
    const suffix = checkOut(site, repo, state, isGit, plan);
    doubted.push(...inDoubt(repo, state, isGit));
    // The key of a pin need not be the name of a module.
    const name = suffix && key === "canal" ? pick([key, "waterways"]) : key;
    pins +=
      `[submodule "${repo}"]\n\tpath = content-modules/${repo}\n\t${name}-pin = ${tag}${suffix}\n`;
  }
  writeFiles(site.path, { ".gitmodules": pins });

  const patches = plan.patches.map(({ id, story, modules, range, isNeeded }) => {
    const isProven = !isNeeded && !modules.some((name) => doubted.includes(name));
    const setting = `seed ${seed}, ${JSON.stringify(states)}, in doubt: ${doubted}`;
    return { id, range, isNeeded, isProven, story: `${setting}; ${story}` };
  });
  return { site, patches, rows: Object.values(MODULES) };
}
