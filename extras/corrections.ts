// Implements --corrections: improved steps for titles and links. It also makes a page's "source
// links", which are "View page source" and "Edit this page".

import { type Page, readableFiles, type Site, type Steps } from "../adjust-pages.ts";
import { Corrector } from "./corrections/links.ts";
import { withSourceLink } from "./corrections/source-links.ts";
import { AS_TITLE, plainText } from "./markdown/plain-text.ts";
import { readMarkdown } from "./markdown/read.ts";
import { readContent } from "./site/content.ts";
import { PageIds } from "./site/page-ids.ts";
import { Repositories } from "./site/repositories.ts";
import { Resolver } from "./site/resolver.ts";
import { SiteMap } from "./site/site-map.ts";

export function correctedSteps(site: Site): Steps {
  // List the site's own files now. An unreadable folder then stops the run with one error, before
  // any page is written.
  readContent([], site);
  // These two are built when the first page needs them, and shared by all pages.
  let map: SiteMap | undefined;
  let ids: PageIds | undefined;
  return {
    title: plainTitle,
    frontMatter: withSourceLink,
    links(page, patch) {
      const { settings } = page;
      map ??= new SiteMap(readableFiles(settings), settings);
      ids ??= new PageIds(settings);
      const resolver = new Resolver(page, map, new Repositories(settings));
      return new Corrector(page, resolver, ids).correct(patch);
    },
  };
}

/** Strips the Markdown from a heading, because the site shows a title as plain text. */
function plainTitle(heading: string, { source }: Page): string {
  // `[text]` is a link only if the page defines that label. So append the page's text to the
  // heading, to give the parser those definitions.
  const definitions = heading.includes("[") ? source : "";
  const page = readMarkdown(`# ${heading.replace(/<br *\/?>/gi, " ")} #\n${definitions}`);
  const read = (images: boolean) => plainText(page, page.headings[0], { ...AS_TITLE, images });
  const title = read(false) || read(true) || heading;
  return title === heading ? title : title.replace(/[ \n]+/g, " ");
}
