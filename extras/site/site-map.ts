// Models the pages and files that opentelemetry.io serves, and how it resolves a link to one.
// docs/links.md describes the model.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  basename,
  type Copied,
  copyOf,
  isReadable,
  type Message,
  type Origin,
  pageUrl,
  type Row,
  type Settings,
} from "../../adjust-pages.ts";
import { decode } from "../markdown/destination.ts";
import type { Link } from "../markdown/read.ts";
import type { Areas } from "./areas.ts";
import { readContent } from "./content.ts";
import { asIndex, isBuiltIn, isIndex, type Mounts, type Target, targetAt } from "./mounts.ts";
import type { OwnFiles } from "./own-files.ts";
import { Publication } from "./publication.ts";

// The site's own sections that we know of even without content/en/. Others are found there.
const TOP_SECTIONS = "announcements|blog|community|ecosystem|img|schemas|site|status|training";
const DOCS_SECTIONS =
  "collector|compatibility|concepts|contributing|demo|getting-started|guidance|" +
  "languages|platforms|security|specs/otel-config|what-is-opentelemetry|zero-code";
const OWN_SECTION = new RegExp(`^/(?:${TOP_SECTIONS}|docs/(?:${DOCS_SECTIONS}))(?:/|\\.md$|$)`);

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
  readonly targets: Map<string, Target>;
  readonly mounts: Mounts;
  readonly publication: Publication;
  /** Warnings about the site's configuration. */
  readonly warnings: Message[];
  private readonly filesInAnyCase = new Map<string, Target>();
  private readonly present: Set<string>;
  private readonly areas: Areas;
  private readonly own: OwnFiles;
  /** True if the site is checked out without its pages and without its submodules. */
  private readonly isSparse: boolean;

  /**
   * `files` comes from the modules that are checked out. The rows in `settings` describe all
   * modules, so that we can recognise a link into one that is not checked out.
   */
  constructor(files: Copied[], private readonly settings: Settings) {
    const { mounted, mounts, areas, own, languages, warnings } = readContent(files, settings);
    this.mounts = mounts;
    this.areas = areas;
    this.own = own;
    this.warnings = warnings;
    this.present = new Set(files.map(({ row }) => row.name));
    this.isSparse = !own.isSeen && !isReadable(join(settings.root, "content-modules"));
    this.publication = new Publication(mounted, languages);
    this.targets = new Map(this.publication.targets);
    for (const target of this.targets.values()) {
      if (!target.isPage) this.filesInAnyCase.set(target.url.toLowerCase(), target);
    }
    // If we cannot see the site's own pages, assume that the site writes each missing landing page.
    for (const { row, mount } of this.isSparse ? areas.all : []) {
      const landing = targetAt(mount, true);
      const isMissing = row?.place && !mount.endsWith(".md") && !this.at(landing.url);
      if (isMissing) this.targets.set(landing.url, landing);
    }
  }

  /** Returns the path in Hugo's content for a path in tmp/, or nothing if it is not published. */
  mountOf(copy: string): string | undefined {
    const mounts = this.mounts.of(copy).map(({ mount }) => mount);
    return mounts.find((mount) => this.publication.belongsAt(decode(copy), decode(mount)));
  }

  /**
   * Returns the path in Hugo's content for a source file, or nothing if it is not published. A file
   * that is left out keeps its path if another row, or the site, publishes something in its place.
   */
  mountOfOrigin(origin: Origin): string | undefined {
    for (const { row, copy } of this.copiesOf(origin)) {
      const mount = !row.exclude?.test(decode(copy)) && this.mountOf(copy);
      if (mount) return mount;
    }
    const replaced = this.placesOf(origin).find(({ row, url }) => {
      return this.targets.has(url) && this.targets.get(url)!.file?.row !== row;
    });
    return replaced?.mount;
  }

  /** Whether files that are not checked out could take the place of a source file. */
  mayReplace(origin: Origin): boolean {
    return this.placesOf(origin).some(({ url }) => this.areas.hasUnseen(url));
  }

  /** Lists the paths in tmp/ that the rows have for a source file, even if they exclude it. */
  private *copiesOf({ row: own, path }: Origin): Generator<{ row: Row; copy: string }> {
    for (const row of new Set([own, ...this.settings.rows])) {
      const copy = row.repo === own.repo && copyOf({ row, path });
      if (copy) yield { row, copy };
    }
  }

  /** Lists where the site would show a source file, if nothing left that file out. */
  private placesOf(origin: Origin): { row: Row; mount: string; url: string }[] {
    return [...this.copiesOf(origin)].flatMap(({ row, copy }) => {
      return this.mounts.of(copy).map(({ mount }) => {
        return { row, mount, url: this.named(join(decode(mount))).url };
      });
    });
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
    return this.publication.find(mount) ?? targetAt(mount);
  }

  /** Whether a URL is in a section that the site writes itself, such as /blog/. */
  isInOwnSection(url: string): boolean {
    if (this.moduleAt(url)) return false;
    if (OWN_SECTION.test(url)) return true;
    // A section is the first name in the URL after /docs/specs/, after /docs/, or after the root.
    const section = /^\/(?:docs\/specs\/|docs\/(?!specs\b)|(?!docs\b))[^/]+/.exec(url)?.[0];
    return !!section && this.own.has(section);
  }

  /** Returns the name of the module that a URL belongs to. Of two, it is the inner one. */
  moduleAt(url: string): string | undefined {
    return this.areas.at(url)?.module;
  }

  hasModule({ name }: Row): boolean {
    return this.present.has(name);
  }

  /** Whether a URL belongs to a module that is not checked out. */
  isAbsent(url: string): boolean {
    return this.areas.at(url)?.isSeen === false;
  }

  /** Whether a URL belongs to a module that is checked out, and is no page of the site's own. */
  knows(url: string): boolean {
    const target = this.at(url);
    return target ? !!target.file : !!this.areas.at(url)?.isSeen;
  }

  /**
   * Whether a URL in a module's area may be filled from files that are not checked out. Those are
   * the files of another mount that shares the folder, or the pages in content/en/.
   */
  mayHaveUnseen(url: string): boolean {
    if (this.areas.hasUnseen(url)) return true;
    const { row, mount = "" } = this.areas.at(url) ?? {};
    // We know which pages the site has among the built-in modules.
    if (this.own.isSeen || !row || isBuiltIn(row)) return false;
    return this.isSparse || mount.endsWith(".md") || OWN_SECTION.test(url);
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
    if (isIndex(page.mount) && (hooked || kind === "image") && url.startsWith(page.url)) {
      const file = this.filesInAnyCase.get(url.toLowerCase());
      return file?.owner?.url === page.url ? file.url : url;
    }
    const isPlain = !isIndex(page.mount) && !page.mount.endsWith("/README.md");
    const gainsDot = hooked && isPlain && path.startsWith("./") && !path.endsWith(".md");
    return gainsDot ? join(page.url, "..", path) : url;
  }

  /** Looks up a page as Hugo does, ignoring letter case, a `.md` suffix and a final slash. */
  private findPage(page: Target, path: string, assumed?: Target): string | undefined {
    for (const mount of mountsToTry(page, path)) {
      // Hugo does not take README.md for _index.md. Only the link hook does, in `mountsToTry`.
      const known = mount.endsWith("/README.md") ? undefined : this.publication.find(mount);
      const url = known?.isPage ? known.url : pageUrl(mount);
      if (this.targets.has(url) || url === assumed?.url) return url;
      // If the URL is in another module that is not checked out, assume that the page exists there.
      const isElsewhere = this.isAbsent(url) && this.moduleAt(url) !== this.moduleAt(page.url);
      if (isElsewhere && targetAt(mount).isPage) return url;
    }
  }
}

/** Lists the paths in Hugo's content at which Hugo looks for a linked page, in its order. */
function mountsToTry(page: Target, path: string): string[] {
  if (!usesHook(page, "link")) return path.startsWith("/") ? [join(path)] : [];
  const name = asIndex(path);
  if (name.startsWith("/")) return [join(name)];
  // Hugo treats a/index.md like a.md. So on that page, a link such as `b.md` is looked up beside
  // the folder a/, not inside it. The exception is a link to a file that starts with `../`.
  const isFromParent = page.mount.endsWith("/index.md") && !/^\.\.\/.*\.md$/.test(name);
  const start = isFromParent ? dirname(dirname(page.mount)) : dirname(page.mount);
  // A page also finds itself by its name in tmp/. OTLP's _index.md links to specification.md.
  const itself = page.file && join(name) === basename(page.file.copy) ? [page.mount] : [];
  const fromRoot = name.startsWith(".") ? [] : [join("/", name)];
  return [join(start, name), ...itself, ...fromRoot];
}
