// Where opentelemetry.io mounts each copy, and the URL at which it serves each mount.

import { copyOf, isAtOrBelow, type Origin, rowsOf, type Transfer } from "../../adjust-pages.ts";

/** A file or folder in tmp/, and its path in the site's content. */
export const MOUNTS = [
  ["tmp/otel/specification", "/docs/specs/otel"],
  ["tmp/semconv/docs", "/docs/specs/semconv"],
  ["tmp/opamp/index.md", "/docs/specs/opamp/index.md"],
  ["tmp/otlp/docs/specification.md", "/docs/specs/otlp/_index.md"],
  ["tmp/otlp/docs/img", "/docs/specs/otlp/img"],
  ["tmp/community/mission-vision-values.md", "/community/mission.md"],
  ["tmp/community/roadmap.md", "/community/roadmap.md"],
];

/** The site's own pages among and above the modules', which a relative link can reach. */
export const OWN_PAGES = [
  "/",
  "/docs/",
  "/docs/specs/",
  "/docs/specs/status/",
  "/docs/specs/otel/configuration/types/",
];

const TOP_SECTIONS = "announcements|blog|community|ecosystem|img|schemas|site|status|training";
const DOCS_SECTIONS =
  "collector|compatibility|concepts|contributing|demo|getting-started|guidance|" +
  "languages|platforms|security|specs/otel-config|what-is-opentelemetry|zero-code";
const OWN_SECTION = new RegExp(`^/(?:${TOP_SECTIONS}|docs/(?:${DOCS_SECTIONS}))(?:/|\\.md$|$)`);

/** Whether a URL is in a part of the site whose pages we do not know. */
export function isInOwnSection(url: string): boolean {
  return OWN_SECTION.test(url);
}

/** The URL that stands in for a file that is not copied. A rule sends links there on purpose. */
export function standInFor({ module, path }: Origin): string | undefined {
  if (module.name !== "spec") return;
  if (path === "README.md") return "/docs/specs/otel/";
  if (path.startsWith("internal/img/")) return path.slice("internal".length);
}

/** A page or file on the site. */
export interface Target {
  mount: string;
  url: string;
  isPage: boolean;
  /** None if it is the site's own, or only assumed to exist. */
  file?: Transfer;
}

// One mount may lie inside another, at either end.
const BY_COPY = MOUNTS.toSorted((a, b) => b[0].length - a[0].length);
const BY_MOUNT = MOUNTS.toSorted((a, b) => b[1].length - a[1].length);

/** Nothing if the site does not publish it. */
export function mountOf(copy: string): string | undefined {
  const row = BY_COPY.find(([from]) => isAtOrBelow(copy, from));
  return row && row[1] + copy.slice(row[0].length);
}

/** Where the site publishes a file, whichever row of its module copies it. */
export function mountOfOrigin({ module, path }: Origin): string | undefined {
  for (const row of [module, ...rowsOf(module.name)]) {
    const copy = copyOf({ module: row, path });
    const mount = copy && mountOf(copy);
    if (mount) return mount;
  }
}

export function copyAt(mount: string): string | undefined {
  const row = BY_MOUNT.find(([, to]) => isAtOrBelow(mount, to));
  return row && row[0] + mount.slice(row[1].length);
}

/** Whether it is a single page that the site gives another name. */
export function isRenamed(mount: string): boolean {
  return mount.endsWith(".md") && MOUNTS.some(([, to]) => to === mount);
}

export function pageUrl(mount: string): string {
  const name = mount.toLowerCase().replace(/\/$/, "").replace(/\.md$/, "");
  return `${name.replace(/\/_?index$/, "").replaceAll(" ", "-")}/`;
}

export function asIndex(path: string): string {
  return path.replace(/(?<=^|\/)README\.md$/, "_index.md");
}

/** What the site would make of a mount. One with no extension is taken for a folder. */
export function targetAt(typed: string, isPage = /(?:\.md|\/[^/.]*)$/.test(typed)): Target {
  const mount = asIndex(typed);
  return { mount, url: isPage ? pageUrl(mount) : mount, isPage };
}

export function isIndex({ mount }: Target): boolean {
  return /\/_?index\.md$/.test(mount);
}
