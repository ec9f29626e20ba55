// The site serves each translation below its language, as in /ja/docs/. It mounts the modules in
// English only, so it never builds a URL such as /ja/docs/specs/otel/.

import { isPresent } from "../../adjust-pages.ts";
import { ENGLISH } from "../site/hugo-config.ts";
import type { SiteMap } from "../site/site-map.ts";
import type { OwnPage } from "./covered-pages.ts";

export class Languages {
  private readonly names: Set<string>;
  private readonly urls: Set<string>;

  /** `pages` lists all the site's own pages. `root` is the site's folder. */
  constructor(pages: OwnPage[], private readonly root: string, private readonly map: SiteMap) {
    this.names = new Set(pages.map(({ language }) => language));
    this.urls = new Set(pages.map(({ url }) => url));
  }

  /** Removes the language from a URL's start, if it has one. */
  inEnglish(url: string): string {
    return url.replace(/^\/([^/]+)(?=\/)/, (all, name) => this.names.has(name) ? "" : all);
  }

  /** Whether a URL is a language's copy of a module's URL, where the site has written nothing. */
  isUnbuiltCopy(url: string): boolean {
    const english = this.inEnglish(url);
    if (english === url || !this.map.moduleAt(english)) return false;
    // The language may have its own page at this URL, or its own image or other file.
    if (this.urls.has(url.replace(/(?:\/index\.(?:html|md)|\/)?$/, "/"))) return false;
    if (/\.\w+$/.test(url) && !url.endsWith(".md") && isPresent(`${this.root}/content${url}`)) {
      return false;
    }
    // Outside /docs/specs/, a language may show the site's English page in place of a translation.
    const mayFallBack = !english.startsWith("/docs/specs/") && !url.startsWith(`/${ENGLISH}/`);
    const shown = this.map.at(english);
    return !(mayFallBack && shown && !shown.file);
  }
}
