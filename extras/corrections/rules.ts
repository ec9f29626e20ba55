// Says how each rewrite rule behaves with --corrections.

import {
  applyToLink,
  isImage,
  type Link,
  type Page,
  type Rule,
  type RuleName,
} from "../../adjust-pages.ts";
import { partsOf } from "../markdown/destination.ts";
import { asRaw } from "../site/repositories.ts";
import type { Resolver } from "../site/resolver.ts";

/** How --corrections changes one rewrite rule. With no changes, it rewrites raw HTML too. */
interface Treatment {
  /** Returns true for a link that the rule must leave alone. */
  spares?(link: Link, resolver: Resolver): boolean;
}

const TREATMENTS: Record<RuleName, Treatment> = {
  // Skip a path that already starts with /docs/specs/, or it would get that prefix twice.
  "semconv-root-link": { spares: ({ destination }) => destination.startsWith("/docs/specs/") },
  "model-to-github": {},
  "spec-repo-to-site": {},
  "spec-root-link": {},
  "spec-folder-to-otel": {},
  "spec-url-to-site": {},
  "otlp-url-to-site": {},
  "otlp-url-as-text": {},
  "semconv-url-to-site": {},
  // This rule points an image at the site's /img/ folder. Skip it if the page's own module has that
  // image.
  "internal-image-to-site": { spares: namesOwnFile },
  "readme-to-github": {},
  "readme-to-site": {},
  // This rule points a link at the opentelemetry-specification repository. Skip it if the page's
  // own module has the linked file.
  "oteps-to-github": { spares: namesOwnFile },
  "otlp-readme-to-github": {},
  // `DestinationFixer` fixes the paths of images.
  "image-up": { spares: () => true },
  "site-url-to-path": {},
  "otlp-proto-to-github": {},
  // This rule points a link at OpAMP's repository. Skip it if the page's own module has the linked
  // file.
  "opamp-proto-to-github": { spares: namesOwnFile },
};

/** Applies the rules to one link, and returns its new destination. */
export function applyTreated(rules: Rule[], link: Link, page: Page, resolver: Resolver): string {
  const mayRun = ({ name }: Rule) => !TREATMENTS[name as RuleName].spares?.(link, resolver);
  // Corrections give raw HTML its final URL afterwards, so the rules may treat it as Markdown.
  const ruled = applyToLink(rules, link, page, { mayRun, isHtmlResolved: true });
  return isImage(link) && ruled !== link.destination ? asRaw(ruled) : ruled;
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
