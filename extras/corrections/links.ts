// Rewrites links for --corrections. It applies the rules to each destination, and then fixes any
// destination that would still miss its target on the site.

import { applyRules, type Page, type Rule } from "../../adjust-pages.ts";
import { isExternal } from "../markdown/destination.ts";
import { isImage, type Link, readMarkdown, splice } from "../markdown/read.ts";
import type { PageIds } from "../site/page-ids.ts";
import { isGitHubView } from "../site/repositories.ts";
import type { Resolver } from "../site/resolver.ts";
import { applyToLink } from "./rules.ts";
import { DestinationFixer } from "./destinations.ts";

/** Corrects the links of one page. */
export class Corrector {
  private readonly fixer: DestinationFixer;
  private readonly linkRules: Rule[];
  private readonly lateRules: Rule[];
  private byDefault?: Set<string>;

  constructor(private readonly page: Page, private readonly resolver: Resolver, ids: PageIds) {
    this.fixer = new DestinationFixer(page, resolver, ids);
    [this.linkRules, this.lateRules] = page.settings.stages.map((rules) =>
      rules.filter(({ pages }) => pages?.test(page.copy) ?? true)
    );
  }

  /**
   * Returns the corrected body. `patch`, if given, runs between the link rules and the late rules.
   */
  correct(patch?: (body: string) => string): string {
    const early = (link: Link) => this.beforePatches(link);
    const late = (link: Link) => this.afterPatches(link);
    if (patch) return rewrite(patch(rewrite(this.page.body, early)), late);
    return rewrite(this.page.body, (link) => late({ ...link, destination: early(link) }));
  }

  /**
   * The first pass over a link. Image paths are fixed in this pass, so that body patches see the
   * same image paths as they do without --corrections.
   */
  private beforePatches(link: Link): string {
    if (isGitHubView(link.destination)) return link.destination;
    const ruled = applyToLink(this.linkRules, link, this.resolver);
    if (ruled !== link.destination && !this.mayMove(link, ruled)) return link.destination;
    return isImage(link) ? this.fixer.fix(ruled, link.kind) : ruled;
  }

  private afterPatches(link: Link): string {
    // If the next rules shorten an https://opentelemetry.io/ URL, the result is a path on the site.
    // It must not be read as a path in the repository.
    const isForSite = isExternal(link.destination);
    if (isImage(link) && !isForSite) return link.destination;
    const ruled = applyToLink(this.lateRules, link, this.resolver);
    return this.fixer.fix(ruled, link.kind, isForSite);
  }

  /**
   * Whether to accept `ruled`, the rules' rewrite of a link. It is refused if it would send the
   * link to something that the site lacks.
   */
  private mayMove({ destination, kind }: Link, ruled: string): boolean {
    // Only a rewrite to a path on the site can be checked. And an original such as /a.md is dead on
    // the site anyway, so rewriting it can do no harm.
    if (!ruled.startsWith("/") || /^\/[^?#]*\.md/.test(destination)) return true;
    const fixed = this.fixer.fix(ruled, kind);
    // `fixed` is a GitHub URL if the site does not publish the file. If the author wrote such a URL
    // too, keep theirs, since it names the version that they meant.
    if (isExternal(fixed)) return !isExternal(destination);
    return !this.fixer.isDead(fixed, kind) || this.movesByDefault(destination);
  }

  /**
   * Whether the build without --corrections rewrites this destination. If so, we rewrite it too,
   * even if it is dead. Turning on --corrections should change only the links that it fixes.
   */
  private movesByDefault(destination: string): boolean {
    const { body, copy } = this.page;
    this.byDefault ??= new Set(
      readMarkdown(applyRules(this.linkRules, body, copy)).links.map((link) => link.destination),
    );
    return !this.byDefault.has(destination);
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
