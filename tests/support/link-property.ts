// What must hold for the links of each site of mounted-sites.ts. The oracle is the real Hugo.
//
// - If Hugo serves a link into a module dead, the link check reports that link.
// - If a link works on GitHub and in Hugo, it has no finding.
// - A link from one of the site's own pages has no finding if it works in Hugo.

import { assert } from "@std/assert";
import { dirname, join } from "@std/path";
import { follow, linksOn } from "./built-links.ts";
import { isLeaf, isOnGitHub, OWN_PAGES, rootOf, urlOf } from "./generated-links.ts";
import { SEMCONV } from "./helpers.ts";
import { asPullRequest, GITHUB } from "./hugo-site.ts";

export const isBelow = (url, top) => `${url.toLowerCase()}/`.startsWith(top);

/**
 * The cases in which the link check and Hugo may disagree. Each key is a phrase of the line that
 * "Limits" in docs/links.md has for the case.
 */
export const LIMITS = {
  "`cascade: { draft: true }`": (link, plan) => isInFolderOf("cascade", link, plan),
  "translation's `index.md`": (link, plan) => isInFolderOf("translation", link, plan),
  "by its path in `tmp/`": ({ works, typed, page, row }) => {
    if (!row) return false;
    const ups = /^(?:\.\.\/)*/.exec(typed)[0];
    if (isLeaf(row, page) && !ups) return works;
    return works && !`${join(dirname(page), ups)}/`.startsWith(`${rootOf(row)}/`);
  },
  "READMEs keep their old URLs": ({ page, sought, url = sought }, { readmesStayBehind }) => {
    const isReadme = page.startsWith(SEMCONV) && page.endsWith("/README.md");
    const hasReadmeThere = isBelow(url, "/docs/specs/semconv/") && url.endsWith("/");
    return readmesStayBehind && (isReadme || hasReadmeThere);
  },
  "cannot see its effect on the other's files": ({ isDisplaced }) => isDisplaced,
  "mounts from outside `content/`": ({ fault, winner }) => {
    return fault.includes("no such anchor") && winner?.startsWith("own/");
  },
  "has both an index page and a `README.md`": ({ isExcluded, fault }) => {
    return isExcluded && fault.includes("/readme/");
  },
};

function isInFolderOf(name, { from, sought }, { limits }) {
  const folders = limits.filter((limit) => limit.name === name);
  return folders.some(({ url }) => isBelow(from, url) || isBelow(sought, url));
}

/**
 * Says of each link that Hugo has published whether it `isDead`, and whether it `works` both there
 * and on GitHub. A link that arrives at a page which its author did not mean is neither.
 *
 * `sources` gives the source file of each URL that Hugo published.
 */
function servedLinks(site, plan, sources) {
  const byText = new Map(plan.links.map((link) => [link.text, link]));
  return [...sources.keys()].filter((url) => url.endsWith("/")).flatMap((from) =>
    linksOn(site, from).flatMap(({ text, href }) => {
      const link = byText.get(text);
      // Two pages that Hugo writes to one URL can leave a mixture of both.
      if (link?.page !== sources.get(from)) return [];
      const verdict = href.startsWith(GITHUB)
        ? followToGitHub(plan, link, href)
        : followOnSite(plan, sources, { ...link, href }, follow(site, from, href));
      return { ...link, from, href, ...verdict };
    })
  );
}

/** Says the same of each link from the site's own pages, which need not work on GitHub. */
function servedOwnLinks(site, plan) {
  const served = Object.keys(OWN_PAGES).flatMap((url) => linksOn(site, url));
  return plan.ownLinks.map((link) => {
    const { href } = served.find(({ text }) => text === link.text);
    // Hugo can find a page that it does not publish, and then gives the link no path.
    const hasPath = /^[^#]/.test(href);
    const { url, arrives } = hasPath ? follow(site, link.from, href) : { url: link.sought };
    const isOfModule = plan.tops.some((top) => isBelow(url, top));
    const works = arrives && url === link.sought;
    return { ...link, href, url, works, isDead: isOfModule && !arrives };
  });
}

function followToGitHub(plan, { typed, named }, href) {
  // The link check does not follow a URL that the author wrote, unless a rule rewrites it.
  if (href === typed) return { works: true };
  const { pathname, hash } = new URL(href);
  const [, , repo, , , ...path] = decodeURIComponent(pathname).split("/");
  const file = join("content-modules", repo, ...path);
  const works = isOnGitHub(plan, file, hash);
  // The link check reads anchors only in Markdown files, and not in GitHub's listing of a folder.
  const isFolder = !file.endsWith(".md") && isOnGitHub(plan, file, "");
  return { works: works && !!named, isDead: !works && !isFolder };
}

function followOnSite(plan, sources, link, { url, arrives }) {
  const { typed, href, named, anchor, sought, isExcluded, row } = link;
  // A link that was written for GitHub counts wherever it ends, unless the site has a page there.
  const isOfModule = plan.tops.some((top) => isBelow(url, top)) || named && !sources.has(url);
  if (!arrives) return { url, isDead: isOfModule };
  if (!named) return { url, works: typed.startsWith("https:") && url === sought };
  const isMeant = [named, join(named, "README.md")].includes(sources.get(url));
  const keepsAnchor = href.includes("#") || ["", "#t"].includes(anchor);
  const isOfOwnRow = sources.get(url)?.startsWith(`${rootOf(row)}/`);
  const isReplaced = isExcluded && url === sought && !isOfOwnRow;
  const isRight = keepsAnchor && (isMeant || isReplaced);
  return { url, works: isRight && isOnGitHub(plan, named, anchor) };
}

/** Runs the link check. Gives its `output`, its findings, and the mounts that it warns of. */
export function runLinkCheck(site, ...args) {
  const { stdout, stderr } = site.checkLinks("--strict", "--json", "--own-pages", ...args);
  const warned = stderr.match(/(?<=cannot tell what the mount of )\S+|\S+(?= is missing, but)/g);
  return { output: stdout + stderr, findings: JSON.parse(stdout), warned: warned ?? [] };
}

/** Whether a row could publish something at a URL, for all that its fields say. */
function couldPublish({ mount, to, exclude }, url) {
  const target = typeof mount === "string" ? mount : Object.values(mount)[0];
  const top = urlOf(target);
  if (target.endsWith(".md")) return urlOf(url) === top;
  const inside = url.slice(top.length);
  const isExcluded = new RegExp(exclude ?? "^$").test(`${to}/${inside.replace(/\/$/, "")}`);
  return isBelow(url, top) && !isExcluded;
}

/**
 * Lists the `links` on which a run of the link check disagrees with Hugo. A dead link needs no
 * finding if that run warns of a missing source, outside tmp/, that could have the link's target.
 */
function mismatches(links, { findings, warned }, plan) {
  const missing = plan.mounts.filter(({ source }) => {
    return warned.includes(source) && !source.startsWith("tmp/gone/");
  });
  return links.flatMap((link) => {
    const { page, line, isDead, works, sought, url = sought } = link;
    const finding = findings.find((one) =>
      one.path.replace(/^\.site\//, "") === page && one.line === line
    );
    if (works && finding) return { ...link, fault: `false finding: ${finding.why}` };
    const isWarned = missing.some(({ mount }) => {
      return [url, sought].some((one) => couldPublish({ mount }, one));
    });
    return isDead && !finding && !isWarned ? { ...link, fault: "passed in silence" } : [];
  });
}

/** Whether the whole site drops a link's target, or serves that image at another URL. */
function isDisplaced({ file, sought }, { output, findings }, sources) {
  if (file.endsWith(".png")) {
    return [...sources].some(([url, one]) => one === file && url !== sought);
  }
  const isLost = (path) => output.includes(`${path}: Hugo does not publish`);
  return isLost(file) || isLost(`${file}/README.md`) ||
    findings.some(({ kind, destination }) => kind === "clash" && destination === sought);
}

/** Picks the modules whose pull requests to check: semconv, and some that share a folder. */
function rowsToCheck({ rows, stubs }, seed) {
  const named = (name) => rows.find((row) => row.name === name);
  return [named("semconv"), named(`m${seed % 10}`), ...stubs.slice(0, 1).map(named)];
}

/**
 * Lists the `links` that a pull request for the module of `row` must judge as Hugo does. A dead
 * link counts only if it points into that module, and no absent module could have its target.
 */
function linksForPullRequest(links, row, plan, flags) {
  const absent = plan.rows.filter(({ repo }) => repo !== row.repo);
  const isCorrected = flags.length || row.corrections;
  return links.filter((link) => link.row.repo === row.repo).filter((link) => {
    const { isDead, typed, file, sought, url = sought, tried = sought } = link;
    if (!isDead) return true;
    // Corrections keep a GitHub URL if its repository has the file. We cannot see that here.
    const isOfAbsent = !file.startsWith(`content-modules/${row.repo}/`);
    if (isCorrected && typed.startsWith(GITHUB) && isOfAbsent) return false;
    // Only corrections can send a link to the URL that its author `sought`, whatever its path.
    const urls = isCorrected ? [sought, tried, url] : [tried, url];
    const mayBeFilled = absent.some((other) => urls.some((one) => couldPublish(other, one)));
    return couldPublish({ mount: row.mount }, sought) && !mayBeFilled;
  });
}

/**
 * Compares the link check with Hugo, on the whole site and in some pull requests. `check` is the
 * run on the whole site. `isCertain` leaves out the URLs for which that run reports that it cannot
 * tell what Hugo publishes. Returns how many cases of each kind there were.
 */
export function checkLinks({ site, plan, seed, flags, sources, check, isCertain }) {
  const isJudged = ({ from, sought, url = sought }) => [from, sought, url].every(isCertain);
  const links = servedLinks(site, plan, sources).filter(isJudged);
  const ownLinks = servedOwnLinks(site, plan).filter(isJudged);
  const ownWorking = ownLinks.filter(({ works }) => works);
  const wrong = mismatches([...links, ...ownLinks], check, plan);
  let inPullRequests = 0;
  for (const row of rowsToCheck(plan, seed)) {
    const demanded = linksForPullRequest(links, row, plan, flags);
    inPullRequests += demanded.length;
    const run = runLinkCheck(site, ...asPullRequest(site, row), ...flags);
    for (const link of mismatches([...demanded, ...ownWorking], run, plan)) {
      const fault = `in a pull request, ${link.fault}`;
      const winner = sources.get(link.sought);
      wrong.push({ ...link, fault, winner, isDisplaced: isDisplaced(link, check, sources) });
    }
  }

  const counts = {
    dead: links.filter(({ isDead }) => isDead).length,
    working: links.filter(({ works }) => works).length,
    inPullRequests,
    deadInOwnPages: ownLinks.filter(({ isDead }) => isDead).length,
    workingInOwnPages: ownWorking.length,
  };
  const unexpected = [];
  for (const link of wrong) {
    const limit = Object.keys(LIMITS).find((name) => LIMITS[name](link, plan));
    if (limit) counts[limit] = (counts[limit] ?? 0) + 1;
    else unexpected.push(`${link.page}:${link.line}: ${link.typed} as ${link.href}: ${link.fault}`);
  }
  assert(!unexpected.length, `seed ${seed}:\n${unexpected.join("\n")}`);
  return counts;
}
