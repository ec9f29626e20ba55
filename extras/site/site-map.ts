// The pages and files that opentelemetry.io serves, and how it follows a link to one.
// docs/links.md sums this up.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import { type Copied, kindOf, mountsOf, type Row } from "../../adjust-pages.ts";
import type { Link } from "../markdown/read.ts";
import { asIndex, isIndex, Mounts, OWN_PAGES, pageUrl, type Target, targetAt } from "./mounts.ts";

/** Only Markdown links under /docs/specs/ go through the site's hook for repository paths. */
export function usesHook(page: Target, kind: Link["kind"]): boolean {
  return kind === "link" && page.mount.startsWith("/docs/specs/");
}

/** The published files of the modules that are checked out. */
export class SiteMap {
  /** By URL. */
  readonly targets = new Map<string, Target>();
  private readonly filesInAnyCase = new Map<string, Target>();
  private readonly present = new Set<string | undefined>();
  /** The URL at and below which each row publishes, the innermost first. */
  private readonly areas: { url: string; module: string }[];
  readonly mounts: Mounts;

  /** `files` are those of the modules that could be read. `rows` are all that the site has. */
  constructor(files: Copied[], rows: Row[]) {
    this.mounts = new Mounts(rows);
    this.areas = rows.flatMap((row) => {
      const tops = row.mount ? mountsOf(row).map(([, top]) => top) : [this.mounts.of(row.to)];
      return tops.flatMap((top) => top ? { url: pageUrl(top), module: row.name } : []);
    }).sort((a, b) => b.url.length - a.url.length);

    for (const url of OWN_PAGES) this.targets.set(url, { mount: url, url, isPage: true });
    for (const file of files) {
      this.present.add(file.row.name);
      const mount = this.mounts.of(file.copy);
      if (!mount || kindOf(file.stat) === "folder") continue;
      const target = { ...targetAt(mount, mount.endsWith(".md")), file };
      this.targets.set(target.url, target);
      if (!target.isPage) this.filesInAnyCase.set(target.url.toLowerCase(), target);
    }
  }

  /** What a browser gets at a URL. */
  at(url: string): Target | undefined {
    return this.targets.get(url) ?? this.targets.get(url.replace(/(?:\/|\/index\.html)?$/, "/"));
  }

  /** What is at a mount, or else what would be. */
  named(mount: string): Target {
    return this.targets.get(mount) ?? this.targets.get(pageUrl(asIndex(mount))) ?? targetAt(mount);
  }

  private moduleAt(url: string): string | undefined {
    return this.areas.find((area) => `${url}/`.startsWith(area.url))?.module;
  }

  hasModule({ name }: Row): boolean {
    return this.present.has(name);
  }

  /** Whether a URL is that of a module that was not read. */
  isAbsent(url: string): boolean {
    const module = this.moduleAt(url);
    return !!module && !this.present.has(module);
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
    return mountsToTry(page, path).map(pageUrl).find((url) => {
      if (this.targets.has(url) || url === assumed?.url) return true;
      // Another module that was not read may well have it.
      return this.isAbsent(url) && this.moduleAt(url) !== this.moduleAt(page.url);
    });
  }
}

function mountsToTry(page: Target, path: string): string[] {
  if (!usesHook(page, "link")) return path.startsWith("/") ? [join(path)] : [];
  const name = asIndex(path);
  const folder = dirname(page.mount);
  if (name.startsWith("/")) return [join(name)];
  if (page.url === "/docs/specs/otlp/" && join(name) === "specification.md") return [page.mount];
  if (/^\.\.?(?:\/|$)/.test(name)) return [join(folder, name)];
  // An index.md is a page of the folder above it.
  const start = page.mount.endsWith("/index.md") ? dirname(folder) : folder;
  return [join(start, name), join("/", name)];
}
