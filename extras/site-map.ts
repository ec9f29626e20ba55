// What opentelemetry.io publishes, and where a link on one of its pages leads.
// docs/links.md sums up these rules.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { File, Module, Toolkit } from "../adjust-pages.ts";
import { decodeEntities } from "./entities.ts";
import type { Link } from "./markdown.ts";

/** A file or folder in tmp/, and its place in the site's content. */
const MOUNTS = [
  ["tmp/otel/specification", "/docs/specs/otel"],
  ["tmp/semconv/docs", "/docs/specs/semconv"],
  ["tmp/opamp/index.md", "/docs/specs/opamp/index.md"],
  ["tmp/otlp/docs/specification.md", "/docs/specs/otlp/_index.md"],
  ["tmp/otlp/docs/img", "/docs/specs/otlp/img"],
  ["tmp/community/mission-vision-values.md", "/community/mission.md"],
  ["tmp/community/roadmap.md", "/community/roadmap.md"],
];

/** The site's own pages among and above the modules', which a relative link can reach. */
const OWN_PAGES = [
  "/",
  "/docs/",
  "/docs/specs/",
  "/docs/specs/status/",
  "/docs/specs/otel/configuration/types/",
];

/** A page or file on the site. */
export interface Target {
  /** Its mounted path. */
  place: string;
  url: string;
  isPage: boolean;
  /** None if it is the site's own, or only assumed to exist. */
  file?: File;
}

function isAtOrBelow(path: string, top: string): boolean {
  return path === top || path.startsWith(`${top}/`);
}

/** The mounted path of a path in tmp/, if the site publishes it. */
export function placeOf(path: string): string | undefined {
  const mount = MOUNTS.find(([from]) => isAtOrBelow(path, from));
  return mount && mount[1] + path.slice(mount[0].length);
}

/** The reverse. */
export function pathOf(place: string): string | undefined {
  const mount = MOUNTS.find(([, to]) => isAtOrBelow(place, to));
  return mount && mount[0] + place.slice(mount[1].length);
}

/** Whether a mounted path is a single page that the site gives another name. */
export function isRenamed(place: string): boolean {
  return place.endsWith(".md") && MOUNTS.some(([, to]) => to === place);
}

function pageUrl(place: string): string {
  const name = place.toLowerCase().replace(/\/$/, "").replace(/\.md$/, "");
  return `${name.replace(/\/_?index$/, "").replaceAll(" ", "-")}/`;
}

function asIndex(path: string): string {
  return path.replace(/(?<=^|\/)README\.md$/, "_index.md");
}

/** What the site would make of a mounted path. One with no extension is taken for a folder. */
export function targetAt(typed: string, isPage = /(?:\.md|\/[^/.]*)$/.test(typed)): Target {
  const place = asIndex(typed);
  return { place, url: isPage ? pageUrl(place) : place, isPage };
}

function isIndex({ place }: Target): boolean {
  return /\/_?index\.md$/.test(place);
}

/** Only Markdown links under /docs/specs/ go through the site's hook for repository paths. */
export function usesHook(page: Target, kind: Link["kind"]): boolean {
  return kind === "link" && page.place.startsWith("/docs/specs/");
}

export function isExternal(destination: string): boolean {
  return /^(?:[a-z][a-z\d+.-]*:|\/\/)/i.test(destination);
}

/** The three parts as typed, each with its `?` or `#`. */
export function partsOf(destination: string): { path: string; query: string; fragment: string } {
  const [, path, query, fragment] = /^((?:&#\w+;|[^?#])*)([^#]*)(.*)$/s.exec(destination)!;
  return { path, query, fragment };
}

/** Without Markdown's escapes, entities and percent-encoding. */
export function decode(typed: string): string {
  if (!/[\\&%]/.test(typed)) return typed;
  const text = decodeEntities(typed.replace(/\\([^\w\s]|_)/g, "$1"));
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The published files of the modules that are checked out. */
export class SiteMap {
  /** By URL. */
  readonly targets = new Map<string, Target>();
  private readonly filesInAnyCase = new Map<string, Target>();
  /** The URLs at and below which each module publishes. */
  private readonly areas: { url: string; module: Module }[];
  private readonly present = new Set<Module | undefined>();

  /** `files` are those of the modules that could be read. */
  constructor(files: File[], kit: Toolkit) {
    this.areas = MOUNTS.map(([path, place]) => {
      return { url: pageUrl(place), module: kit.originOf(path)!.module };
    });
    for (const url of OWN_PAGES) this.targets.set(url, { place: url, url, isPage: true });
    for (const file of files) {
      this.present.add(kit.originOf(file.path)!.module);
      const place = placeOf(file.path);
      if (!place || kit.kindOf(file.stat) === "folder") continue;
      const target = { ...targetAt(place, place.endsWith(".md")), file };
      this.targets.set(target.url, target);
      if (!target.isPage) this.filesInAnyCase.set(target.url.toLowerCase(), target);
    }
  }

  /** What a browser gets at a URL. */
  at(url: string): Target | undefined {
    return this.targets.get(url) ?? this.targets.get(url.replace(/(?:\/|\/index\.html)?$/, "/"));
  }

  /** What is at a mounted path, or else what would be. */
  named(place: string): Target {
    return this.targets.get(place) ?? this.targets.get(pageUrl(asIndex(place))) ?? targetAt(place);
  }

  private moduleAt(url: string): Module | undefined {
    return this.areas.find((area) => `${url}/`.startsWith(area.url))?.module;
  }

  /** Whether the map is complete at this URL: it is a module's, and that module was read. */
  knows(url: string): boolean {
    const target = this.at(url);
    return target ? !!target.file : this.present.has(this.moduleAt(url));
  }

  /** The URL that a link's decoded `path` leads to from `page`. `assumed` is taken to exist. */
  follow(page: Target, path: string, kind: Link["kind"], assumed?: Target): string {
    if (!path) return page.url;
    const found = kind === "link" && this.findPage(page, path, assumed);
    if (found) return found;
    if (path.startsWith("/")) return join(path);

    const hooked = usesHook(page, kind);
    const url = join(page.url, path);
    if (isIndex(page) && (hooked || kind === "image") && url.startsWith(page.url)) {
      return this.filesInAnyCase.get(url.toLowerCase())?.url ?? url;
    }
    const gainsDot = hooked && !isIndex(page) && path.startsWith("./") && !path.endsWith(".md");
    return gainsDot ? join(page.url, "..", path) : url;
  }

  /** Hugo's look-up of a page, which ignores case, `.md` and a final slash. */
  private findPage(page: Target, path: string, assumed?: Target): string | undefined {
    return placesToLook(page, path).map(pageUrl).find((url) => {
      if (this.targets.has(url) || url === assumed?.url) return true;
      // Another module that was not read may well have it.
      const module = this.moduleAt(url);
      return module && module !== this.moduleAt(page.url) && !this.present.has(module);
    });
  }
}

function placesToLook(page: Target, path: string): string[] {
  if (!usesHook(page, "link")) return path.startsWith("/") ? [join(path)] : [];
  const name = asIndex(path);
  const folder = dirname(page.place);
  if (name.startsWith("/")) return [join(name)];
  if (page.url === "/docs/specs/otlp/" && join(name) === "specification.md") return [page.place];
  if (/^\.\.?(?:\/|$)/.test(name)) return [join(folder, name)];
  // An index.md is a page of the folder above it.
  const start = page.place.endsWith("/index.md") ? dirname(folder) : folder;
  return [join(start, name), join("/", name)];
}
