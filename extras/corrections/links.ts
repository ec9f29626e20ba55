// Rewrites links for --corrections. It applies the rules to each destination, and then fixes any
// destination that would still miss its target on the site.

import {
  applyToText,
  isImage,
  type Link,
  type Page,
  type Rule,
  rulesFor,
  splice,
  stagesOf,
} from "../../adjust-pages.ts";
import { isExternal } from "../markdown/destination.ts";
import { readMarkdown } from "../markdown/read.ts";
import type { PageIds } from "../site/page-ids.ts";
import { isGitHubView } from "../site/repositories.ts";
import type { Resolver } from "../site/resolver.ts";
import { applyTreated } from "./rules.ts";
import { DestinationFixer } from "./destinations.ts";

/** Corrects the links of one page. */
export class Corrector {
  private readonly fixer: DestinationFixer;
  private readonly linkRules: Rule[];
  private readonly lateRules: Rule[];
  private leftByPerl?: Set<string>;

  constructor(private readonly page: Page, private readonly resolver: Resolver, ids: PageIds) {
    this.fixer = new DestinationFixer(page, resolver, ids);
    [this.linkRules, this.lateRules] = page.settings.stages.map((rules) =>
      rulesFor(page.copy, rules)
    );
  }

  /**
   * Returns the body with its links corrected. Links are rewritten in two passes, as in the normal
   * build. If `patch` is given, it runs on the body between those passes.
   */
  correct(patch?: (body: string) => string): string {
    const early = (link: Link) => this.beforePatches(link);
    const late = (link: Link) => this.afterPatches(link);
    if (patch) return rewrite(patch(rewrite(this.page.body, early)), late);
    return rewrite(this.page.body, (link) => late({ ...link, destination: early(link) }));
  }

  /**
   * The first of two passes over a link. The normal build rewrites image paths before the patches
   * run, and a patch may rely on that. So image paths are fixed in this pass too.
   */
  private beforePatches(link: Link): string {
    if (isGitHubView(link.destination)) return link.destination;
    const ruled = applyTreated(this.linkRules, link, this.page, this.resolver);
    if (ruled !== link.destination && !this.mayMove(link, ruled)) return link.destination;
    return isImage(link) ? this.fixer.fix(ruled, link.kind) : ruled;
  }

  private afterPatches(link: Link): string {
    // The rules below shorten https://opentelemetry.io/a to /a. Remember whether the link was a
    // full URL, so that the fixer does not mistake /a for a file in the repository.
    const isForSite = isExternal(link.destination);
    if (isImage(link) && !isForSite) return link.destination;
    const ruled = applyTreated(this.lateRules, link, this.page, this.resolver);
    return this.fixer.fix(ruled, link.kind, isForSite);
  }

  /**
   * Whether to accept `ruled`, the new destination that the rewrite rules gave a link. We refuse it
   * if it would lead to something that the site lacks.
   */
  private mayMove({ destination, kind }: Link, ruled: string): boolean {
    // Accept the new destination if it is not on the site, since we cannot tell whether it exists.
    // Also accept it if the old one looks like /a.md, which is dead on the site anyway.
    if (!ruled.startsWith("/") || /^\/[^?#]*\.md/.test(destination)) return true;
    const fixed = this.fixer.fix(ruled, kind);
    // The site does not publish this file, so the link must go to GitHub. If the author already
    // wrote a GitHub URL, refuse the rewrite, because that URL names the version that they meant.
    if (isExternal(fixed)) return !isExternal(destination);
    return !this.fixer.isDead(fixed, kind) || this.movesInPerl(destination);
  }

  /**
   * Whether the Perl script also rewrites this destination. If it does, we accept the rewrite even
   * if the result is dead. That way, --corrections changes only the links that it fixes.
   */
  private movesInPerl(destination: string): boolean {
    const { body, copy, settings } = this.page;
    if (!this.leftByPerl) {
      const [linkRules] = stagesOf(settings, true);
      const { links } = readMarkdown(applyToText(linkRules, body, copy));
      this.leftByPerl = new Set(links.map((link) => link.destination));
    }
    return !this.leftByPerl.has(destination);
  }
}

function rewrite(text: string, change: (link: Link) => string): string {
  const edits = [];
  // Cache each result, since a page often repeats the same link.
  const known = new Map<string, { link: Link; text: string }>();
  for (const link of readMarkdown(text).links) {
    const { start, end, destination, kind, isDefinition } = link;
    if (kind === "autolink") continue;
    let last = known.get(destination);
    if (last?.link.kind !== kind || last.link.isDefinition !== isDefinition) {
      last = { link, text: change(link) };
      known.set(destination, last);
    }
    if (last.text !== destination) edits.push({ start, end, text: last.text });
  }
  return splice(text, edits);
}
