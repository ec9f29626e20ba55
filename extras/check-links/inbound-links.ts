// --own-pages: checks the "inbound" links, which lead from the site's own pages into the modules.
// It reports nothing else about those pages.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { escapeRegExp } from "../../adjust-pages.ts";
import { isExternal, partsOf } from "../markdown/destination.ts";
import { ENGLISH } from "../site/hugo-config.ts";
import type { Resolver } from "../site/resolver.ts";
import type { LinkChecker } from "./checker.ts";
import { type LinkFilter, listPages, type OwnPage, selectPages } from "./covered-pages.ts";
import type { Explainer } from "./explain.ts";
import { entry, type Lost, type ReportItem } from "./findings.ts";
import { type Broken, isBroken } from "./judge.ts";
import { Languages } from "./languages.ts";
import { type TracedLink, withoutSiteHost } from "./page.ts";
import { writtenLinks } from "./written-links.ts";

export interface InboundSurvey {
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
export function surveyInboundLinks(
  checker: LinkChecker,
  explainer: Explainer,
  before?: LinkChecker,
): InboundSurvey {
  const { map, settings: { root } } = checker;
  const pages = listPages(root);
  const languages = new Languages(pages, root, map);
  const mayLink = linkFilter(map.moduleUrls(), languages);
  const { covered, leftOut, linking, errors } = selectPages(pages, mayLink);
  const survey: InboundSurvey = {
    all: [],
    fresh: [],
    pages: covered,
    leftOut,
    checked: 0,
    unchecked: 0,
  };
  for (const page of linking) {
    const judge = checker.judgeOf(page);
    const judgeBefore = before?.judgeOf(page);
    for (const link of writtenLinks(page, errors).map((link) => asHugoReads(link, page))) {
      const url = urlReached(link, page, judge.resolver);
      if (url && languages.isUnbuiltCopy(url)) {
        const cause = `the site has nothing at ${url}, since the modules are in English only`;
        const found = deadLink(link, page, [
          cause,
          `the English URL is ${languages.inEnglish(url)}`,
        ]);
        survey.checked++;
        survey.all.push(found);
        if (!before) survey.fresh.push(found);
      }
      if (!url || !map.moduleAt(url)) continue;

      const verdict = judge.verdict(link);
      survey[verdict.state === "not checked" ? "unchecked" : "checked"]++;
      if (!isBroken(verdict)) continue;
      const [cause, nearest] = explainer.explain(link, verdict, judge);
      const found = {
        ...deadLink(link, page, [cause, nearest && `nearest: ${nearest}`]),
        isEffect: checker.pointsIntoError(verdict),
        lost: lostBy(link, verdict, judgeBefore?.resolver),
      };
      survey.all.push(found);
      if (!judgeBefore || !isBroken(judgeBefore.verdict(link))) survey.fresh.push(found);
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
 * Any link to /docs/specs/otel/ contains `specs/otel`, unless its page is below /docs/specs/ in
 * some language. Those pages always pass.
 */
function linkFilter(moduleUrls: string[], languages: Languages): LinkFilter {
  const lastTwoNames = moduleUrls.map((url) => url.split("/").slice(-3, -1).join("/"));
  const pattern = new RegExp(lastTwoNames.map(escapeRegExp).join("|"), "i");
  const parents = moduleUrls.map(dirname);
  return ({ url }, text) =>
    parents.some((parent) => languages.inEnglish(url).startsWith(parent)) || pattern.test(text);
}

/**
 * The modules are mounted in English only. So in a translation, Hugo cannot look up the page that a
 * Markdown link names. It leaves the link as typed, as it does in raw HTML.
 */
function asHugoReads(link: TracedLink, { language }: OwnPage): TracedLink {
  return language === ENGLISH ? link : { ...link, kind: "href" };
}

/** Returns the URL on the site that a link leads to, if it has one that we can know. */
function urlReached(link: TracedLink, page: OwnPage, resolver: Resolver): string | undefined {
  const { destination, kind } = withoutSiteHost(link);
  const { path } = partsOf(destination);
  if (!path || isExternal(path)) return;
  // We cannot know what a shortcode in the destination prints.
  if (destination.includes("{{")) return;
  // An included file's relative link depends on the including page, which we do not know.
  if (page.isIncluded && !path.startsWith("/")) return;
  return resolver.reaches(path, kind).url;
}

function deadLink(link: TracedLink, page: OwnPage, reasons: (string | undefined)[]): ReportItem {
  const file = { origin: page.origin, copy: page.origin };
  return entry("dead", file, link.line, link.destination, [...reasons, remedyInTranslation(page)]);
}

/** The site forbids editing a translation to mend a link. Returns what it asks for instead. */
function remedyInTranslation({ language, isIncluded, origin }: OwnPage): string | undefined {
  if (language === ENGLISH) return;
  const rule = "do not edit a translation: mend the English page";
  // Marking an included file as drifted does not keep its links out of the pages that include it.
  if (isIncluded) return `${rule}, and ask the locale's team to mend this included file`;
  return `${rule}, commit it, then run \`npm run fix:i18n:status -- ${origin}\`; ` +
    "if only the translation has this link, tell its locale's team";
}

/**
 * Returns the anchor, page or file that a dead link points to. A removed page can be found only in
 * `before`, the --base checkout.
 */
function lostBy(link: TracedLink, verdict: Broken, before?: Resolver): Lost | undefined {
  if (verdict.state === "no anchor") return { target: verdict.target, id: verdict.id };
  const { destination, kind } = withoutSiteHost(link);
  const url = before?.reaches(partsOf(destination).path, kind).url;
  const target = url && before!.map.at(url.replace(/(?<=\/)index\.md$/, ""));
  return target ? { target } : undefined;
}
