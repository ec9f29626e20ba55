// Says how each rewrite rule behaves with --corrections, where it sees one destination at a time.

import type { Rule, RuleName } from "../../adjust-pages.ts";
import { partsOf } from "../markdown/destination.ts";
import type { Link } from "../markdown/read.ts";
import type { Resolver } from "../site/resolver.ts";

/**
 * Exceptions for one rule. By default, a rule rewrites every destination that starts with a match.
 */
interface Treatment {
  /**
   * If set, the rule runs only on a link that is dead on GitHub, and only if it makes the link
   * work.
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
  // Not needed here: with --corrections, semconv-root-link handles link definitions too.
  "semconv-root-definition": { isLastResort: true },
  "model-to-github": {},
  // Rewrite only inline links. A definition or an href is assumed to really mean the repository.
  "spec-repo-to-site": { spares: ({ kind, isDefinition }) => kind !== "link" || !!isDefinition },
  // Remove the stray parenthesis that the Perl script inserts, which cuts the link short.
  "spec-root-link": { repair: (destination) => destination.replace(")", "") },
  "spec-folder-to-otel": {},
  "spec-url-to-site": {},
  "otlp-url-to-site": {},
  // This rule is meant for a link's visible text, which --corrections never changes.
  "otlp-url-as-text": { isLastResort: true },
  "semconv-url-to-site": {},
  // This rule assumes that the image is the main specification's. Skip a module's own image.
  "internal-image-to-site": { spares: namesOwnFile },
  // These two rules cover only a few image paths. `DestinationFixer` handles every image instead.
  "img-folder-up": { isLastResort: true },
  "semconv-png-up": { isLastResort: true },
  "readme-to-github": {},
  "readme-to-site": {},
  // This rule assumes that the file is the main specification's. Skip a module's own file.
  "oteps-to-github": { spares: namesOwnFile },
  "otlp-readme-to-github": {},
  "site-url-to-path": {},
  "otlp-proto-to-github": {},
  // This rule assumes that the file is OpAMP's. Skip a module's own file.
  "opamp-proto-to-github": { spares: namesOwnFile },
};

/** Returns a rule's exceptions. A rule that a site added to the script may have none listed. */
function treatmentOf({ name }: Rule): Treatment {
  return TREATMENTS[name] ?? {};
}

export function isLastResort(rule: Rule): boolean {
  return !!treatmentOf(rule).isLastResort;
}

/** Applies the rules to one destination. A rule must match at its start, or after leading `../`. */
export function applyToLink(rules: Rule[], link: Link, resolver: Resolver): string {
  let { destination } = link;
  let text = `](${destination})`;
  for (const rule of rules) {
    const at = text.includes(rule.has ?? "") ? text.search(rule.search) : -1;
    if (at < 0 || !/^(?:\.\.\/)*$/.test(text.slice(2, at))) continue;
    const { isLastResort, spares, repair } = treatmentOf(rule);
    if (isLastResort || spares?.(link, resolver)) continue;
    destination = text.replace(once(rule.search), rule.replace as string).slice(2, -1);
    if (repair) destination = repair(destination);
    // If the rule made the destination absolute, drop any `../` that is left in front of it.
    destination = destination.replace(/^(?:\.\.\/)+(?=\/|https:)/, "");
    text = `](${destination})`;
  }
  return destination;
}

/**
 * Whether a link points to a file of its own module. A rule must not send it to another repository.
 */
function namesOwnFile({ destination }: Link, resolver: Resolver): boolean {
  const { repositories } = resolver;
  const { origin, mount } = resolver.names(partsOf(destination).path);
  if (!origin) return false;
  if (origin.row.name === "spec") return !!mount && repositories.has(origin);
  const spec = repositories.settings.rows.find(({ name }) => name === "spec");
  const isGuideline = origin.path.startsWith("supplementary-guidelines/");
  return repositories.has(origin) ||
    isGuideline && !(spec && repositories.has({ ...origin, row: spec }));
}

const firstOnly = new WeakMap<RegExp, RegExp>();

/** Returns the pattern without its g flag, so that it replaces only the first match. */
function once(pattern: RegExp): RegExp {
  if (!firstOnly.has(pattern)) {
    firstOnly.set(pattern, new RegExp(pattern, pattern.flags.replace("g", "")));
  }
  return firstOnly.get(pattern)!;
}
