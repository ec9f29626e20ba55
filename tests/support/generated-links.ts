// Writes headings and links into the pages of a site that mounted-sites.ts has planned.

import { dirname, join, relative } from "@std/path";
import { GITHUB } from "./hugo-site.ts";

/** Each heading that a page may have, with its id on GitHub. */
const HEADINGS = { "## Locks": "locks", "## Settings {}": "settings-", "## Shut {} ##": "shut-" };
// deno-fmt-ignore
const ANCHORS = [
  "", "", "", "", "", "#locks", "#locks", "#settings-", "#settings", "#shut-", "#shut", "#t", "#gone",
];

/** Some pages of the site's own that lie outside the modules, by their URLs. */
export const OWN_PAGES = {
  "/blog/post/": "content/en/blog/post/index.md",
  "/docs/guide/": "content/en/docs/guide.md",
  "/docs/specs/notes/": "content/en/docs/specs/notes.md",
  "/ja/docs/guide/": "content/ja/docs/guide.md",
};

const isPage = (path) => path.endsWith(".md");
const escaped = (path) => encodeURI(path).replaceAll("#", "%23");

export function addHeadings({ below }, { files }) {
  for (const path of Object.keys(files).filter(isPage)) {
    for (const heading of Object.keys(HEADINGS)) if (below(3)) files[path] += `\n${heading}\n`;
  }
}

/** Returns the file that GitHub shows at a path, or the folder itself if it has no README. */
function shownAt({ files }, path) {
  const readme = join(path, "README.md");
  if (files[readme]) return readme;
  if (files[path] || Object.keys(files).some((file) => file.startsWith(`${path}/`))) return path;
}

/** Whether GitHub has a file or folder, and has the `anchor` there. */
export function isOnGitHub(plan, path, anchor) {
  const shown = shownAt(plan, path.replace(/\/$/, ""));
  if (!shown || !anchor) return !!shown;
  const lines = isPage(shown) ? plan.files[shown].split("\n") : [];
  return lines.some((line) => anchor === `#${{ "# T": "t", ...HEADINGS }[line]}`);
}

export const rootOf = ({ repo, from }) => `content-modules/${repo}/${from}`;
const repositoryOf = (path) => path.split("/").slice(0, 2).join("/");

/** Returns the path in Hugo's content that a row gives to a source path. */
function mountOf(row, path) {
  const inside = path.slice(rootOf(row).length);
  return typeof row.mount === "string" ? row.mount + inside : Object.values(row.mount)[0];
}

/** Whether Hugo gets a page as an index.md. Most of its links then start at the folder above. */
export function isLeaf(row, page) {
  return mountOf(row, page).replace(/README\.md$/, row.readme ?? "$&").endsWith("/index.md");
}

export function urlOf(mount) {
  if (/\.png$/.test(mount)) return mount;
  const name = mount.toLowerCase().replaceAll(" ", "-");
  return name.replace(/(?:\/(?:readme|_?index))?\.md$|\/?$/, "/");
}

/** Picks a page, an image, a folder or a missing page of a row. */
function pickPath({ pick, below }, row, paths) {
  const path = pick(paths);
  if (isPage(row.from) || below(3)) return path;
  return pick([dirname(path), dirname(path), join(dirname(path), "gone.md")]);
}

/** Writes a link to a file of the page's own repository, as an author on GitHub would. */
function repositoryLink({ pick }, page, named) {
  const near = relative(dirname(page), named) || ".";
  const fromRoot = named.slice(repositoryOf(named).length);
  const roundabout = `../${page.split("/").at(-2)}/${near}`;
  const forms = [near, near, near.startsWith(".") ? near : `./${near}`, fromRoot];
  if (dirname(page) !== repositoryOf(page)) forms.push(roundabout);
  return escaped(pick(forms));
}

/** Writes a link to any row's file, by its place on the site. */
function siteLink({ pick }, plan, row, path) {
  // Authors also link to where the built-in modules are today, whether or not they have moved.
  const today = { spec: "otel", semconv: "semconv", otlp: "otlp" }[row.name];
  const mount = mountOf(row, path);
  const old = today ? mount.replace(plan.homes[row.name], `/docs/specs/${today}`) : mount;
  const place = pick([mount, old]);
  const sought = urlOf(place);
  const address = `https://opentelemetry.io${sought}`;
  return { file: path, sought, path: escaped(pick([address, address, sought, place])) };
}

/** Describes what an author means by a link to the file or folder `named` of a row. */
function meaning(row, named) {
  const copy = (row.to + named.slice(rootOf(row).length)).replace(
    /README\.md$/,
    row.readme ?? "$&",
  );
  const isExcluded = !!row.exclude && new RegExp(row.exclude).test(copy);
  return { named, file: named, isExcluded, sought: urlOf(mountOf(row, named)) };
}

function makeLink(choose, plan, page, row) {
  const { pick, below } = choose;
  const builtIns = plan.rows.filter(({ name }) => plan.homes[name]);
  const other = pick([row, row, pick(plan.rows), pick(builtIns)]);
  if (below(2)) {
    const named = pickPath(choose, row, pathsOf(plan, row));
    const path = repositoryLink(choose, page, named);
    if (path.startsWith("/")) return { ...meaning(row, named), path };
    const isFromParent = isLeaf(row, page) && !/^\.\.\/.*\.md$/.test(path);
    const start = join(mountOf(row, page), isFromParent ? "../.." : "..");
    const tried = urlOf(join(start, decodeURIComponent(path)));
    return { ...meaning(row, named), path, tried };
  }
  const named = pickPath(choose, other, pathsOf(plan, other));
  if (builtIns.includes(other) && isPage(named) && !below(3)) {
    const inside = named.slice(repositoryOf(named).length);
    return {
      ...meaning(other, named),
      path: `${GITHUB}/${other.repo}/blob/main${escaped(inside)}`,
    };
  }
  return siteLink(choose, plan, other, named);
}

/** Lists the pages and images of a row. */
function pathsOf({ files }, row) {
  const paths = Object.keys(files).filter((path) => /\.(?:md|png)$/.test(path));
  return paths.filter((path) => `${path}/`.startsWith(`${rootOf(row)}/`));
}

/** Appends a link to a page, on a line of its own. Returns the link's description. */
function appendLink(choose, files, page, text, path) {
  const isImage = path.endsWith(".png");
  const anchor = isImage ? "" : choose.pick(ANCHORS);
  const typed = path + anchor;
  files[page] += `\n${isImage && choose.below(3) ? "!" : ""}[${text}](${typed})\n`;
  return { text, page, line: files[page].split("\n").length - 1, typed, anchor };
}

/**
 * Writes the OWN_PAGES into `plan.ownFiles`, with links into the modules. Lists those links in
 * `plan.ownLinks`, each with the URL of its page as `from`.
 */
export function addOwnLinks(choose, plan) {
  const builtIns = plan.rows.filter(({ name }) => plan.homes[name]);
  plan.ownFiles = {};
  plan.ownLinks = [];
  for (const [from, page] of Object.entries(OWN_PAGES)) {
    plan.ownFiles[page] = "";
    for (let left = 30; left; left--) {
      const row = choose.pick(choose.pick([plan.rows, builtIns]));
      const named = pickPath(choose, row, pathsOf(plan, row));
      const { path, ...meant } = siteLink(choose, plan, row, named);
      const typed = path.startsWith("/") && !choose.below(4) ? relative(from, path) : path;
      const link = appendLink(choose, plan.ownFiles, page, `O${plan.ownLinks.length}`, typed);
      plan.ownLinks.push({ ...link, from, ...meant });
    }
  }
}

/**
 * Appends links to the rows' pages, each on a line of its own, and lists them in `plan.links`. A
 * link has the URL that its author `sought`. One that was written for GitHub also has the path of
 * the file or folder that it `named`, and the URL that Hugo has `tried` for that path.
 */
export function addLinks(choose, plan) {
  plan.links = [];
  for (const row of plan.rows) {
    for (const page of pathsOf(plan, row).filter(isPage)) {
      for (let left = plan.homes[row.name] ? 6 : 3; left; left--) {
        const { path, ...meant } = makeLink(choose, plan, page, row);
        const link = appendLink(choose, plan.files, page, `L${plan.links.length}`, path);
        plan.links.push({ ...link, row, ...meant });
      }
    }
  }
}
