// What must hold for each site of mounted-sites.ts. The oracle is the real Hugo.

import { assert, assertEquals } from "@std/assert";
import { dirname, relative } from "@std/path";
import { assertHas } from "./helpers.ts";
import { publish } from "./hugo-site.ts";
import { checkLinks, isBelow, runLinkCheck } from "./link-property.ts";
import { checkerOf } from "./links.ts";
import { mountedSite } from "./mounted-sites.ts";

/** Checks the site of one seed. Returns how many cases of each kind it had. */
export async function checkPublication(seed) {
  const { site, plan } = mountedSite(seed);
  using _cleanUp = site;
  const { unknown, missing, limits } = plan;
  const files = Object.keys(plan.files);
  const flags = seed % 2 ? ["--corrections"] : [];
  assertEquals(site.adjust("--copy", ...flags).code, 0);
  const hugo = publish(site);
  const checker = await checkerOf(site.path);
  const check = runLinkCheck(site, ...flags);
  const { output, warned } = check;
  const clashes = check.findings.filter(({ kind }) => kind === "clash");
  const inSite = (path) => relative(site.path, path);

  // The source file of each URL, as Hugo publishes it and as our model predicts it.
  const origins = new Map(checker.files.map(({ copy, origin }) => [copy, inSite(origin)]));
  const theirs = new Map([
    ...Object.entries(hugo.pages).map(([url, { file }]) => [url, origins.get(file) ?? file]),
    ...hugo.files.map((url) => [url, site.read(`public${url}`).split("\n")[1]]),
  ]);
  const ours = new Map(
    checker.map.targets.values().map(({ url, file }) => {
      return [url, file ? inSite(file.origin) : "own"];
    }),
  );

  // The two may differ only where the link check says that it cannot tell.
  // docs/links.md names one limit to that: a .markdown page can upset the other clashes beside it.
  const upsetting = clashes.filter(({ path, why }) => `${path} ${why}`.includes(".markdown"));
  const unsure = clashes.filter(({ why, destination }) => {
    const isBeside = (other) => dirname(other.destination) === dirname(destination);
    return why.includes("either may win") || upsetting.some(isBeside);
  });
  const inDoubt = unknown.filter(({ source }) => warned.includes(source));
  const hasKnownFilters = (url) => !inDoubt.some((mount) => isBelow(url, mount.url));
  const isModelled = (url) => hasKnownFilters(url) && !limits.some((one) => isBelow(url, one.url));
  const dependsOn = (url, { destination, path, why }) => {
    if (url.endsWith("/")) return url === destination;
    // The page that wins a clash also decides the URLs of the images below it. And of two images
    // whose names differ in letter case, each would have a URL of its own.
    const origin = theirs.get(url);
    return url.startsWith(destination) || !!origin && `${path} ${why}`.includes(origin);
  };
  const isCertain = (url) => hasKnownFilters(url) && !unsure.some((clash) => dependsOn(url, clash));
  const actual = (url) => theirs.get(url)?.replace(/^(?:content|own)\/.*/, "own") || undefined;
  // The model lists the site's own pages only if they are near a module.
  const isListed = (url) => ours.has(url) || !/^\/(?:blog|docs\/guide)\//.test(url);
  const urls = [...new Set([...ours.keys(), ...theirs.keys()])].filter((url) => {
    return isListed(url) && isCertain(url) && isModelled(url);
  });
  const wrong = urls.filter((url) => ours.get(url) !== actual(url));
  assertEquals(wrong.map((url) => [url, ours.get(url), theirs.get(url)]), [], `seed ${seed}`);
  const sources = [...unknown, ...missing].map(({ source }) => source);
  assertEquals(warned.filter((source) => !sources.includes(source)), [], `seed ${seed}`);

  // A clash is reported at the file that Hugo drops, and names the file that Hugo keeps.
  for (const [url, found] of Map.groupBy(clashes, ({ destination }) => destination)) {
    const kept = theirs.get(url);
    if (isCertain(url)) {
      for (const { why } of found) assertHas(why, `Hugo keeps ${kept}`);
    } else if (hasKnownFilters(url) && (kept || url.endsWith("/"))) {
      assertHas(found.map(({ path, why }) => `${path} ${why}`).join(), kept);
    }
  }

  // Each page of a row is published with its source link, or else the link check names it.
  const pages = Object.values(hugo.pages);
  let lost = 0;
  for (const { copy, origin, row, isPage } of checker.files) {
    const generated = /^tmp\/semconv\/docs(.*\/README\.md)$/.exec(copy)?.[1];
    const mount = generated
      ? `/docs/specs/semconv${generated}`
      : checker.map.mounts.of(copy)[0]?.contentPath;
    if (!mount || !/\.(?:md|markdown)$/i.test(copy) || !isModelled(mount)) continue;
    const path = inSite(origin);
    const page = pages.find(({ file }) => file === copy);
    if (!page || !isPage) {
      assert(output.includes(path), `seed ${seed}: ${path} is not reported`);
      lost++;
    } else if (row.corrections) {
      const link = `https://github.com/open-telemetry/${row.repo}/tree/main/`;
      assertEquals(decodeURIComponent(page.source), path.replace(/^.*?\/.*?\//, link));
    }
  }

  // The link check names each page of content/en/ that is lost, unless only the site is to blame.
  const isOwnLeaf = (path) => /^(?:content|own)\/.*\/index\.md$|^own\/m\d+\.md$/.test(path);
  const groupOf = (path) => /\/m\d+\b/i.exec(path)[0].toLowerCase();
  for (const path of files.filter((path) => /^content\/.*\.md$/.test(path))) {
    const url = path.slice("content/en".length).toLowerCase().replace(/(?:\/_?index)?\.md$/, "/");
    const hasOwnLeaf = files.some((other) => isOwnLeaf(other) && groupOf(other) === groupOf(path));
    if (actual(url) === "own" || hasOwnLeaf || !hasKnownFilters(url)) continue;
    assert(output.includes(path), `seed ${seed}: ${path} is not reported`);
  }
  const links = checkLinks({ site, plan, seed, flags, sources: theirs, check, isCertain });
  return {
    ...links,
    compared: urls.length,
    lost,
    clashes: clashes.length - unsure.length,
    warned: warned.length,
  };
}
