// Reads the links of a site that Hugo has built, and follows them as a browser would.

import { join } from "@std/path";
import { publish } from "./hugo-site.ts";

const LINK = /<a href="([^"]*)">([^<]*)<\/a>|<img src="([^"]*)" alt="([^"]*)"/g;

/** Lists the links and images of the page at `url`, each with its `text` and `href`. */
export function linksOn(site, url) {
  return [...site.read(`public${url}index.html`).matchAll(LINK)].map((match) => {
    const href = (match[1] ?? match[3]).replaceAll("&amp;", "&");
    return { text: match[2] ?? match[4], href };
  });
}

/**
 * Follows a link on the page at `from`. Returns the `url` that it opens, and whether it `arrives`:
 * that page or file exists, and has the link's anchor.
 */
export function follow(site, from, href) {
  const base = `https://site.test${from.split("/").map(encodeURIComponent).join("/")}`;
  const { pathname, hash } = new URL(href, base);
  const path = decodeURIComponent(pathname);
  if (!path.endsWith("/") && isPublished(site, path)) return { url: path, arrives: true };
  const url = path.replace(/\/?$/, "/");
  if (!isPublished(site, `${url}index.html`)) return { url: path, arrives: false };
  const id = decodeURIComponent(hash.slice(1));
  const hasAnchor = !id || id === "top" ||
    site.read(`public${url}index.html`).includes(` id="${id}"`);
  return { url, arrives: hasAnchor };
}

function isPublished(site, url) {
  try {
    return Deno.statSync(join(site.path, "public", url)).isFile;
  } catch {
    return false;
  }
}

/** Builds the site with Hugo. Returns its `pages`, and its internal links that are `dead`. */
export function publishAndFollow(site) {
  const { pages } = publish(site);
  const dead = Object.keys(pages).flatMap((url) => {
    const hrefs = linksOn(site, url).map(({ href }) => href);
    return hrefs.filter((href) => !href.startsWith("https:") && !follow(site, url, href).arrives);
  });
  return { pages, dead };
}
