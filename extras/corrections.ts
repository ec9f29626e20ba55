// --corrections: the title, stripping and link steps that take the place of the Perl script's.
// The script hands over its toolkit, so nothing that this file loads may import the script.

import type { Cut, Page, Steps, Toolkit } from "../adjust-pages.ts";
import { correctLinks } from "./corrections/links.ts";
import { Site } from "./corrections/site.ts";
import { readMarkdown } from "./markdown.ts";
import { plainText, TITLE } from "./plain-text.ts";

export function correctedSteps(kit: Toolkit): Steps {
  let site: Site | undefined;
  return {
    title: (heading, page) => plainTitle(heading, page, kit),
    cuts(from, page) {
      const sure = kit.PERL_STEPS.cuts(from, page).filter(({ doubtful }) => !doubtful);
      return [...sure, ...doctocLists(from, page, kit)].sort((a, b) => a.start - b.start);
    },
    links(page, patch) {
      site ??= new Site(page.settings, kit);
      return correctLinks(page, site, patch);
    },
  };
}

/** The site prints a title as it is, so it must hold no markup. */
function plainTitle(heading: string, { source }: Page, kit: Toolkit): string {
  // Brackets are a link only if the page defines their label.
  const definitions = heading.includes("[") ? source : "";
  const page = readMarkdown(`# ${heading.replace(/<br *\/?>/gi, " ")} #\n${definitions}`, kit);
  const read = (images: boolean) => plainText(page, page.headings[0], { ...TITLE, images });
  const title = read(false) || read(true) || heading;
  return title === heading ? title : title.replace(/[ \t\n]+/g, " ");
}

const DOCTOC = /<!--\s*(START|END) doctoc\b/gi;

function doctocLists(from: number, { source }: Page, kit: Toolkit): Cut[] {
  const cuts: Cut[] = [];
  for (const { 1: word, index: start } of kit.findMarkup(source, from, DOCTOC)) {
    const last = cuts.at(-1);
    if (word.toUpperCase() === "START") {
      cuts.push({ start, warning: "missing <!-- END doctoc -->, so the text is kept; add it" });
    } else if (last && !last.end) {
      last.end = source.indexOf("-->", start) + "-->".length;
      last.warning = undefined;
    }
  }
  return cuts;
}
