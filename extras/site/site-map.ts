// Models the pages and files that opentelemetry.io serves, and how it resolves a link to one.
// docs/links.md describes the model.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import { type Copied, kindOf, mountsOf, type Row } from "../../adjust-pages.ts";
import type { Link } from "../markdown/read.ts";
import { asIndex, isIndex, Mounts, OWN_PAGES, pageUrl, type Target, targetAt } from "./mounts.ts";

/**
 * Whether the site's link render hook, a Hugo template, resolves this link as a file path, the way
 * GitHub does. It does so only for Markdown links on pages below /docs/specs/.
 */
export function usesHook(page: Target, kind: Link["kind"]): boolean {
  return kind === "link" && page.mount.startsWith("/docs/specs/");
}

/** The published files of the modules that are checked out. */
export class SiteMap {
  /** Every known page and file, by URL. */
  readonly targets = new Map<string, Target>();
  private readonly filesInAnyCase = new Map<string, Target>();
  private readonly present = new Set<string | undefined>();
  /** The URL prefixes that belong to each module, longest first. */
  private readonly areas: { url: string; module: string }[];
  readonly mounts: Mounts;

  /**
   * `files` comes from the modules that are checked out. `rows` describes all modules, so that we
   * can recognise a link into one that is not checked out.
   */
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

  /** Returns the page or file that a browser gets at a URL, if any. */
  at(url: string): Target | undefined {
    return this.targets.get(url) ?? this.targets.get(url.replace(/(?:\/|\/index\.html)?$/, "/"));
  }

  /**
   * Returns the page or file at a path in Hugo's content. If nothing is there, it still returns the
   * URL that such a page would have, but with no `file`.
   */
  named(mount: string): Target {
    return this.targets.get(mount) ?? this.targets.get(pageUrl(asIndex(mount))) ?? targetAt(mount);
  }

  private moduleAt(url: string): string | undefined {
    return this.areas.find((area) => `${url}/`.startsWith(area.url))?.module;
  }

  hasModule({ name }: Row): boolean {
    return this.present.has(name);
  }

  /** Whether a URL belongs to a module that is not checked out. */
  isAbsent(url: string): boolean {
    const module = this.moduleAt(url);
    return !!module && !this.present.has(module);
  }

  /**
   * Whether we can be sure what is at a URL. That is true for a URL in a module that is checked
   * out.
   */
  knows(url: string): boolean {
    const target = this.at(url);
    return target ? !!target.file : this.present.has(this.moduleAt(url));
  }

  /**
   * Returns the URL that a link on `page` leads to. `path` must be decoded. If `assumed` is given,
   * we act as if that page existed.
   */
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

  /** Looks up a page as Hugo does, ignoring letter case, a `.md` suffix and a final slash. */
  private findPage(page: Target, path: string, assumed?: Target): string | undefined {
    return mountsToTry(page, path).map(pageUrl).find((url) => {
      if (this.targets.has(url) || url === assumed?.url) return true;
      // If the URL is in another module that is not checked out, assume that the page exists there.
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
  // Hugo treats a/index.md like a.md. So on that page, a link such as `b.md` is looked up beside
  // the folder a/, not inside it.
  const start = page.mount.endsWith("/index.md") ? dirname(folder) : folder;
  return [join(start, name), join("/", name)];
}
