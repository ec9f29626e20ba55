// --own-pages: checks the links from the site's own pages into the modules. It reports nothing else
// about those pages.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { escapeRegExp } from "../../adjust-pages.ts";
import { isExternal, partsOf } from "../markdown/destination.ts";
import type { Resolver } from "../site/resolver.ts";
import type { LinkChecker } from "./checker.ts";
import type { Explainer } from "./explain.ts";
import { entry, type ReportItem } from "./findings.ts";
import { isBroken } from "./judge.ts";
import { type LinkFilter, type OwnPage, selectPages } from "./covered-pages.ts";
import { type TracedLink, withoutSiteHost } from "./page.ts";
import { writtenLinks } from "./written-links.ts";

export interface OwnSurvey {
  /** Each dead link, and an error for each page that could not be read. */
  all: ReportItem[];
  /** The same, without the links that were already dead in the --base checkout. */
  fresh: ReportItem[];
  pages: number;
  leftOut: number;
  checked: number;
  unchecked: number;
}

/** Judges the links of the site's own pages. `before` checks the --base checkout. */
export function surveyOwnPages(
  checker: LinkChecker,
  explainer: Explainer,
  before?: LinkChecker,
): OwnSurvey {
  const mayLink = linkFilter(checker.map.moduleUrls());
  const { covered, leftOut, linking, errors } = selectPages(checker.settings.root, mayLink);
  const survey: OwnSurvey = {
    all: [],
    fresh: [],
    pages: covered,
    leftOut,
    checked: 0,
    unchecked: 0,
  };
  for (const page of linking) {
    const judge = checker.judgeOf(page);
    const links = writtenLinks(page, errors);
    for (const link of links.flatMap((link) => intoModule(link, page, judge.resolver) ?? [])) {
      const verdict = judge.verdict(link);
      survey[verdict.state === "not checked" ? "unchecked" : "checked"]++;
      if (!isBroken(verdict)) continue;

      const [cause, nearest] = explainer.explain(link, verdict, judge);
      const file = { origin: page.origin, copy: page.origin };
      const why = [cause, nearest && `nearest: ${nearest}`];
      const isEffect = checker.pointsIntoError(verdict);
      const found = { ...entry("dead", file, link.line, link.destination, why), isEffect };
      survey.all.push(found);
      if (!before || !isBroken(before.judgeOf(page).verdict(link))) survey.fresh.push(found);
    }
  }

  // An error always counts as new, since the unread page may have a link that the change killed.
  const faults = errors.map(({ path, line = 0, text }) => {
    return entry("error", { origin: path!, copy: path! }, line, "", [text]);
  });
  return { ...survey, all: [...faults, ...survey.all], fresh: [...faults, ...survey.fresh] };
}

/**
 * Most of the site's pages have no link into a module, and parsing them all would be slow. Returns
 * a quick test that passes each page that may have one.
 *
 * Any link to /docs/specs/otel/ contains `specs/otel`, unless its page is below /docs/specs/. Those
 * pages always pass.
 */
function linkFilter(moduleUrls: string[]): LinkFilter {
  const lastTwoNames = moduleUrls.map((url) => url.split("/").slice(-3, -1).join("/"));
  const pattern = new RegExp(lastTwoNames.map(escapeRegExp).join("|"), "i");
  const parents = moduleUrls.map(dirname);
  return ({ url }, text) => parents.some((parent) => url.startsWith(parent)) || pattern.test(text);
}

/** Returns the link, ready to judge, if it leads into a module. */
function intoModule(link: TracedLink, page: OwnPage, resolver: Resolver): TracedLink | undefined {
  // The modules are mounted in English only. So in a translation, Hugo cannot look up the page that
  // a Markdown link names. It leaves the link as typed, as it does in raw HTML.
  const judged: TracedLink = page.isEnglish ? link : { ...link, kind: "href" };
  const { destination, kind } = withoutSiteHost(judged);
  const { path } = partsOf(destination);
  if (!path || isExternal(path)) return;
  // We cannot know what a shortcode in the destination prints.
  if (destination.includes("{{")) return;
  // An included file's relative link depends on the including page, which we do not know.
  if (page.isIncluded && !path.startsWith("/")) return;
  return resolver.map.moduleAt(resolver.reaches(path, kind).url) ? judged : undefined;
}
