// The link step of --corrections: the rules on each destination, then its spelling.

import { applyRules, type Page, type Rule } from "../../adjust-pages.ts";
import { isExternal } from "../markdown/destination.ts";
import { isImage, type Link, readMarkdown, splice } from "../markdown/read.ts";
import type { PageIds } from "../site/page-ids.ts";
import { isGitHubView } from "../site/repositories.ts";
import type { Resolver } from "../site/resolver.ts";
import { applyToLink } from "./rules.ts";
import { Speller } from "./spelling.ts";

/** Corrects the links of one page. */
export class Corrector {
  private readonly speller: Speller;
  private readonly linkRules: Rule[];
  private readonly lateRules: Rule[];
  private byDefault?: Set<string>;

  constructor(private readonly page: Page, private readonly resolver: Resolver, ids: PageIds) {
    this.speller = new Speller(page, resolver, ids);
    [this.linkRules, this.lateRules] = page.settings.stages.map((rules) =>
      rules.filter(({ pages }) => pages?.test(page.copy) ?? true)
    );
  }

  /** Gives the body. `patch` runs the body patches, if the page has any. */
  correct(patch?: (body: string) => string): string {
    const early = (link: Link) => this.beforePatches(link);
    const late = (link: Link) => this.afterPatches(link);
    if (patch) return rewrite(patch(rewrite(this.page.body, early)), late);
    return rewrite(this.page.body, (link) => late({ ...link, destination: early(link) }));
  }

  /** Images are spelt here, so that body patches see them as they do by default. */
  private beforePatches(link: Link): string {
    if (isGitHubView(link.destination)) return link.destination;
    const ruled = applyToLink(this.linkRules, link, this.resolver);
    if (ruled !== link.destination && !this.mayMove(link, ruled)) return link.destination;
    return isImage(link) ? this.speller.spell(ruled, link.kind) : ruled;
  }

  private afterPatches(link: Link): string {
    // If site-url-to-path shortens an address, its author meant the site.
    const isForSite = isExternal(link.destination);
    if (isImage(link) && !isForSite) return link.destination;
    const ruled = applyToLink(this.lateRules, link, this.resolver);
    return this.speller.spell(ruled, link.kind, isForSite);
  }

  /** Whether a link may move to the `ruled` destination: not if the site lacks what it names. */
  private mayMove({ destination, kind }: Link, ruled: string): boolean {
    // A root link to a page is dead where it stands.
    if (!ruled.startsWith("/") || /^\/[^?#]*\.md/.test(destination)) return true;
    const spelt = this.speller.spell(ruled, kind);
    // Only GitHub has it, and there the author's own address says which version.
    if (isExternal(spelt)) return !isExternal(destination);
    return !this.speller.isDead(spelt, kind) || this.movesByDefault(destination);
  }

  /** A dead link that the default moves is moved here too, so that switching only mends. */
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
  // A page has the same link many times.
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
