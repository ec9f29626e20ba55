// What each rule does under --corrections, where it sees one destination at a time.

import type { Rule, RuleName } from "../../adjust-pages.ts";
import { partsOf } from "../markdown/destination.ts";
import type { Link } from "../markdown/read.ts";
import type { Resolver } from "../site/resolver.ts";

/** With none of these, a rule rewrites each destination that starts with its match. */
interface Treatment {
  /** It is off, but for a link that is dead on GitHub and works once the rule has run. */
  isLastResort?: true;
  /** The links that it leaves alone. */
  spares?(link: Link, resolver: Resolver): boolean;
  /** Undoes its mistake. */
  repair?(destination: string): string;
}

const TREATMENTS: Record<RuleName, Treatment> = {
  // A path that is the site's already would get the prefix twice.
  "semconv-root-link": { spares: ({ destination }) => destination.startsWith("/docs/specs/") },
  // semconv-root-link sees definitions too.
  "semconv-root-definition": { isLastResort: true },
  "model-to-github": {},
  // A definition or an href that names the repository is taken to mean it.
  "spec-repo-to-site": { spares: ({ kind, isDefinition }) => kind !== "link" || !!isDefinition },
  // The Perl script's stray parenthesis cuts the link short.
  "spec-root-link": { repair: (destination) => destination.replace(")", "") },
  "spec-folder-to-otel": {},
  "spec-url-to-site": {},
  "otlp-url-to-site": {},
  // It is for a link's text, which stays as typed.
  "otlp-url-as-text": { isLastResort: true },
  "semconv-url-to-site": {},
  // It means the specification's folder, whichever module the link stands in.
  "internal-image-to-site": { spares: namesOwnFile },
  // These two know a few images. Spelling finds every one, from what its link names.
  "img-folder-up": { isLastResort: true },
  "semconv-png-up": { isLastResort: true },
  "readme-to-github": {},
  "readme-to-site": {},
  // It means the specification's repository, whichever module the link stands in.
  "oteps-to-github": { spares: namesOwnFile },
  "otlp-readme-to-github": {},
  "site-url-to-path": {},
  "otlp-proto-to-github": {},
  // It means OpAMP's repository, whichever module the link stands in.
  "opamp-proto-to-github": { spares: namesOwnFile },
};

/** A rule that a site has added may have no row yet. */
function treatmentOf({ name }: Rule): Treatment {
  return TREATMENTS[name] ?? {};
}

export function isLastResort(rule: Rule): boolean {
  return !!treatmentOf(rule).isLastResort;
}

/** Applies each rule that matches at the destination's start, or after spare `../`. */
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
    // Spare ../ mean nothing before an absolute address.
    destination = destination.replace(/^(?:\.\.\/)+(?=\/|https:)/, "");
    text = `](${destination})`;
  }
  return destination;
}

/** Whether the link names something of its own module, which no rule may send elsewhere. */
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

/** The pattern without its g flag. */
function once(pattern: RegExp): RegExp {
  if (!firstOnly.has(pattern)) {
    firstOnly.set(pattern, new RegExp(pattern, pattern.flags.replace("g", "")));
  }
  return firstOnly.get(pattern)!;
}
