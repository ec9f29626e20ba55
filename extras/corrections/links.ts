// The link step of --corrections: the script's rules on one destination at a time, then mending.

import type { Page, Rule } from "../../adjust-pages.ts";
import { isImage, type Link, readMarkdown, splice } from "../markdown.ts";
import { isExternal, partsOf } from "../site-map.ts";
import { isGitHubView, Mender } from "./mend.ts";
import type { Site } from "./site.ts";

/** Rule 1 covers definitions, 9 is for text, and mending places every relative image. */
const REPLACED = ["2", "9", "12", "13"];
/** These send a relative link to one fixed repository, whichever module it stands in. */
const FIXED_REPOSITORY = ["11", "16", "20"];

export function correctLinks(page: Page, site: Site, patch?: (body: string) => string): string {
  const corrector = new Corrector(page, site);
  const early = (link: Link) => corrector.beforePatches(link);
  const late = (link: Link) => corrector.afterPatches(link);
  if (patch) return rewrite(patch(rewrite(page.body, early, site)), late, site);
  return rewrite(page.body, (link) => late({ ...link, destination: early(link) }), site);
}

function rewrite(text: string, change: (link: Link) => string, { kit }: Site): string {
  const edits = [];
  // A page has the same link many times.
  const known = new Map<string, { link: Link; text: string }>();
  for (const link of readMarkdown(text, kit).links) {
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

class Corrector {
  private readonly mender: Mender;
  private readonly stages: Rule[][];
  private byDefault?: Set<string>;

  constructor(private readonly page: Page, private readonly site: Site) {
    const own = page.settings.stages.map((rules) =>
      rules.filter(({ pages }) => pages?.test(page.path) ?? true)
    );
    this.stages = own.map((rules) => rules.filter(({ name }) => !REPLACED.includes(name)));
    const replaced = own.flat().filter(({ name }) => REPLACED.includes(name));
    const guess = (path: string) =>
      site.kit.applyRules(replaced, `](${path})`, page.path).slice(2, -1);
    this.mender = new Mender(page, site, guess);
  }

  /** Images are mended here, so that body patches see them as they do by default. */
  beforePatches(link: Link): string {
    const typed = link.destination;
    if (isGitHubView(typed)) return typed;
    const url = this.byRules(this.stages[0], link);
    if (url !== typed && this.isBetterAsTyped(link, url)) return typed;
    return isImage(link) ? this.mender.mend(url, link.kind) : url;
  }

  afterPatches(link: Link): string {
    const typed = link.destination;
    if (isImage(link) && !isExternal(typed)) return typed;
    // If rule 18 shortens an address, its author meant the site.
    return this.mender.mend(this.byRules(this.stages[1], link), link.kind, isExternal(typed));
  }

  /** Applies each rule that matches at the destination's start, or after spare `../`. */
  private byRules(rules: Rule[], link: Link): string {
    let url = link.destination;
    let text = `](${url})`;
    for (const rule of rules) {
      const at = text.includes(rule.has ?? "") ? text.search(rule.search) : -1;
      if (at < 0 || !/^(?:\.\.\/)*$/.test(text.slice(2, at)) || this.isSpared(link, rule)) continue;
      url = text.replace(once(rule.search), rule.replace as string).slice(2, -1);
      if (rule.name === "5") url = url.replace(")", "");
      // Spare ../ mean nothing before an absolute address.
      url = url.replace(/^(?:\.\.\/)+(?=\/|https:)/, "");
      text = `](${url})`;
    }
    return url;
  }

  private isSpared({ destination, kind, isDefinition }: Link, { name }: Rule): boolean {
    if (name === "1") return destination.startsWith("/docs/specs/");
    // A definition or an href that names the repository is taken to mean it.
    if (name === "4") return kind !== "link" || !!isDefinition;
    return FIXED_REPOSITORY.includes(name) && this.mender.namesOwnFile(partsOf(destination).path);
  }

  /** Whether the rules made a local `url` of a link that is best left where it points. */
  private isBetterAsTyped({ destination, kind }: Link, url: string): boolean {
    if (!url.startsWith("/") || /^\/[^?#]*\.md/.test(destination)) return false;
    const mended = this.mender.mend(url, kind);
    if (isExternal(mended)) return isExternal(destination);
    if (!this.mender.isDead(mended, kind)) return false;
    // Where the default rules leave it, it may well work.
    const { kit } = this.site;
    const { body, path, settings } = this.page;
    this.byDefault ??= new Set(
      readMarkdown(kit.applyRules(settings.stages[0], body, path), kit).links
        .map((link) => link.destination),
    );
    return this.byDefault.has(destination);
  }
}

const firstOnly = new WeakMap<RegExp, RegExp>();

/** The pattern without its g flag. */
function once(pattern: RegExp): RegExp {
  if (!firstOnly.has(pattern)) {
    firstOnly.set(pattern, new RegExp(pattern, pattern.flags.replace("g", "")));
  }
  return firstOnly.get(pattern)!;
}
