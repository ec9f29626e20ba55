// Says how each rewrite rule behaves with --corrections, where it sees one destination at a time.

import type { Rule, RuleName } from "../../adjust-pages.ts";
import { partsOf } from "../markdown/destination.ts";
import { isImage, type Link } from "../markdown/read.ts";
import { asRaw } from "../site/repositories.ts";
import type { Resolver } from "../site/resolver.ts";

/**
 * How --corrections changes one rewrite rule. With no changes, the rule rewrites every link
 * destination whose start matches its pattern.
 */
interface Treatment {
  /**
   * If set, the rule is a "last resort", and is normally skipped. It is tried only on a link that
   * is dead on GitHub, and its result is kept only if the link then works on the site.
   */
  isLastResort?: true;
  /** Returns true for a link that the rule must leave alone. */
  spares?(link: Link, resolver: Resolver): boolean;
  /** Fixes a known mistake in the rule's output. */
  repair?(destination: string): string;
}

const TREATMENTS: Record<RuleName, Treatment> = {
  // Skip a path that already starts with /docs/specs/, or it would get that prefix twice.
  "semconv-root-link": { spares: ({ destination }) => destination.startsWith("/docs/specs/") },
  // With --corrections, semconv-root-link rewrites link definitions too. So this rule is not
  // needed, and marking it as a last resort keeps it from running.
  "semconv-root-definition": { isLastResort: true },
  "model-to-github": {},
  // This rule replaces the repository's URL with the specification's front page on the site. Apply
  // it only to inline links, as the normal build does.
  "spec-repo-to-site": { spares: ({ kind, isDefinition }) => kind !== "link" || !!isDefinition },
  // This rule copies a bug of the Perl script: it inserts a `)` that cuts the link short. Remove
  // it.
  "spec-root-link": { repair: (destination) => destination.replace(")", "") },
  "spec-folder-to-otel": {},
  "spec-url-to-site": {},
  "otlp-url-to-site": {},
  // This rule is meant for a link's visible text, but --corrections changes only destinations. So
  // it is only a last resort, for a link that would otherwise stay dead.
  "otlp-url-as-text": { isLastResort: true },
  "semconv-url-to-site": {},
  // This rule points an image at the site's /img/ folder. Skip it if the page's own module has that
  // image.
  "internal-image-to-site": { spares: namesOwnFile },
  // With --corrections, `DestinationFixer` fixes the paths of all images. So these two image rules
  // are only a last resort, for a link that would otherwise stay dead.
  "img-folder-up": { isLastResort: true },
  "semconv-png-up": { isLastResort: true },
  "readme-to-github": {},
  "readme-to-site": {},
  // This rule points a link at the opentelemetry-specification repository. Skip it if the page's
  // own module has the linked file.
  "oteps-to-github": { spares: namesOwnFile },
  "otlp-readme-to-github": {},
  "site-url-to-path": {},
  "otlp-proto-to-github": {},
  // This rule points a link at OpAMP's repository. Skip it if the page's own module has the linked
  // file.
  "opamp-proto-to-github": { spares: namesOwnFile },
};

/**
 * Returns how --corrections changes a rule. A rule that a site added may be missing from the table.
 */
function treatmentOf({ name }: Rule): Treatment {
  return TREATMENTS[name] ?? {};
}

export function isLastResort(rule: Rule): boolean {
  return !!treatmentOf(rule).isLastResort;
}

/**
 * Applies the rules to one link's destination. A match counts only at the start of the destination,
 * or right after its leading `../`.
 */
export function applyToLink(rules: Rule[], link: Link, resolver: Resolver): string {
  let { destination } = link;
  let text = `](${destination})`;
  for (const rule of rules) {
    const at = text.includes(rule.has ?? "") ? text.search(rule.search) : -1;
    if (at < 0 || !/^(?:\.\.\/)*$/.test(text.slice(2, at))) continue;
    const { isLastResort, spares, repair } = treatmentOf(rule);
    if (isLastResort || spares?.(link, resolver)) continue;
    const firstOnly = new RegExp(rule.search, rule.search.flags.replace("g", ""));
    destination = text.replace(firstOnly, rule.replace as string).slice(2, -1);
    if (repair) destination = repair(destination);
    // If the rule made the destination absolute, drop any `../` that is left in front of it.
    destination = destination.replace(/^(?:\.\.\/)+(?=\/|https:)/, "");
    if (isImage(link)) destination = asRaw(destination);
    text = `](${destination})`;
  }
  return destination;
}

/**
 * Whether the linked file belongs to the same module as the page that has the link. Some rules
 * would wrongly send such a link to another repository.
 */
function namesOwnFile({ destination }: Link, resolver: Resolver): boolean {
  const { repositories } = resolver;
  const { origin, contentPath } = resolver.names(partsOf(destination).path);
  if (!origin) return false;
  if (origin.row.name === "spec") return !!contentPath && repositories.has(origin);
  const spec = repositories.settings.rows.find(({ name }) => name === "spec");
  const isGuideline = origin.path.startsWith("supplementary-guidelines/");
  return repositories.has(origin) ||
    isGuideline && !(spec && repositories.has({ ...origin, row: spec }));
}
