// Models the pages and files that opentelemetry.io serves, and how it resolves a link to one.
// docs/links.md describes the model.

import { basename } from "jsr:@std/path@1.1.6/posix/basename";
import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  type Copied,
  copyOf,
  isIndex,
  type Link,
  type Message,
  type Origin,
  pageUrl,
  type Row,
  type Settings,
} from "../../adjust-pages.ts";
import { decode } from "../markdown/destination.ts";
import type { Areas } from "./areas.ts";
import { readContent } from "./content.ts";
import { asIndex, type Mounts, type Target, targetAt } from "./mounts.ts";
import type { OwnFiles } from "./own-files.ts";
import { Publication } from "./publication.ts";

// The sections that the site writes itself. These lists serve if content/en/ is not checked out.
// If it is, we also find any newer section there.
const TOP_SECTIONS = "announcements|blog|community|ecosystem|img|schemas|site|status|training";
const DOCS_SECTIONS =
  "collector|compatibility|concepts|contributing|demo|getting-started|guidance|" +
  "languages|platforms|security|specs/otel-config|what-is-opentelemetry|zero-code";
const OWN_SECTION = new RegExp(`^/(?:${TOP_SECTIONS}|docs/(?:${DOCS_SECTIONS}))(?:/|\\.md$|$)`);

/**
 * The site's "link hook" is a Hugo template that resolves a link as a file path, as GitHub does.
 * It does so only for Markdown links on pages below /docs/specs/. Returns true for such a link.
 */
export function usesHook(page: Target, kind: Link["kind"]): boolean {
  return kind === "link" && page.contentPath.startsWith("/docs/specs/");
}

/** What the site publishes, as far as the modules and pages that are checked out can show. */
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
    this.publication = new Publication(mounted, languages);
    this.targets = new Map(this.publication.targets);
    for (const target of this.targets.values()) {
      if (!target.isPage) this.filesInAnyCase.set(target.url.toLowerCase(), target);
    }
  }

  /** Returns the path in Hugo's content for a path in tmp/, or nothing if it is not published. */
  contentPathOf(copy: string): string | undefined {
    const paths = this.mounts.of(copy).map(({ contentPath }) => contentPath);
    return paths.find((path) => this.publication.belongsAt(decode(copy), decode(path)));
  }

  /**
   * Returns the path in Hugo's content for a source file, or nothing if it is not published. If a
   * row excludes the file, another row or the site may publish a replacement at the same URL. The
   * path is then still returned, so that links to the file open that replacement.
   */
  contentPathOfOrigin(origin: Origin): string | undefined {
    for (const { row, copy } of this.copiesOf(origin)) {
      const contentPath = !row.exclude?.test(decode(copy)) && this.contentPathOf(copy);
      if (contentPath) return contentPath;
    }
    const replaced = this.intendedPathsOf(origin).find(({ row, target: { url } }) => {
      return this.targets.has(url) && this.targets.get(url)!.file?.row !== row;
    });
    return replaced?.contentPath;
  }

  /**
   * A row may exclude a source file, so that another module can publish a page at that file's URL.
   * We cannot see that page if its module is not checked out. For each URL of this source file at
   * which such a page could be, returns the page or file that would be there.
   */
  unseenReplacements(origin: Origin): Target[] {
    const intended = this.intendedPathsOf(origin).map(({ target }) => target);
    return intended.filter(({ url }) => this.areas.hasUnseen(url));
  }

  /** Lists the path in tmp/ that each row would copy a source file to, ignoring `exclude`. */
  private *copiesOf({ row: own, path }: Origin): Generator<{ row: Row; copy: string }> {
    for (const row of new Set([own, ...this.settings.rows])) {
      const copy = row.repo === own.repo && copyOf({ row, path });
      if (copy) yield { row, copy };
    }
  }

  /** Lists where the site would publish a source file, if no `exclude` or filter left it out. */
  private intendedPathsOf(origin: Origin): { row: Row; contentPath: string; target: Target }[] {
    return [...this.copiesOf(origin)].flatMap(({ row, copy }) => {
      return this.mounts.of(copy).map(({ contentPath }) => {
        return { row, contentPath, target: this.named(join(decode(contentPath))) };
      });
    });
  }

  /** Returns the page or file that a browser gets at a URL, if any. */
  at(url: string): Target | undefined {
    return this.targets.get(url) ?? this.targets.get(url.replace(/(?:\/|\/index\.html)?$/, "/"));
  }

  /** Whether a URL is that of a page's Markdown, which the site serves beside the page's HTML. */
  isMarkdownOfPage(url: string): boolean {
    return url.endsWith("/index.md") &&
      !!this.targets.get(url.slice(0, -"index.md".length))?.isPage;
  }

  /**
   * Returns the page or file at a path in Hugo's content. If nothing is there, it still returns the
   * URL that such a page would have, but with no `file`.
   */
  named(contentPath: string): Target {
    return this.publication.find(contentPath) ?? targetAt(contentPath);
  }

  /** Whether a URL is in a section that the site writes itself, such as /blog/. */
  isInOwnSection(url: string): boolean {
    if (this.moduleAt(url)) return false;
    if (OWN_SECTION.test(url)) return true;
    // A section is the first name in the URL after /docs/specs/, after /docs/, or after the root.
    const section = /^\/(?:docs\/specs\/|docs\/(?!specs\b)|(?!docs\b))[^/]+/.exec(url)?.[0];
    return !!section && this.own.has(section);
  }

  /** Returns the name of the module that a URL belongs to. If modules nest, it is the inner one. */
  moduleAt(url: string): string | undefined {
    return this.areas.at(url)?.module;
  }

  /** Lists the URLs at which the modules start, including those that a moved module has left. */
  moduleUrls(): string[] {
    return [...new Set(this.areas.all.map(({ url }) => url))];
  }

  hasModule({ name }: Row): boolean {
    return this.present.has(name);
  }

  /** Whether a URL belongs to a module that is not checked out. */
  isAbsent(url: string): boolean {
    return this.areas.at(url)?.isSeen === false;
  }

  /**
   * Whether we can judge a link to this URL. We can in two cases:
   * - A row publishes a page or file there.
   * - Nothing is there, and the URL belongs to a module that is checked out.
   */
  knows(url: string): boolean {
    const target = this.at(url);
    return target ? !!target.file : !!this.areas.at(url)?.isSeen;
  }

  /**
   * We found nothing at a module's URL. Returns true if the real site may still serve something
   * there, from the files of another mount that are not checked out.
   */
  mayHaveUnseen(url: string): boolean {
    return this.areas.hasUnseen(url);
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
    // On an index page, Hugo finds the files of that page's own folder in any letter case.
    if (isIndex(page.contentPath) && (hooked || kind === "image") && url.startsWith(page.url)) {
      const file = this.filesInAnyCase.get(url.toLowerCase());
      return file?.owner?.url === page.url ? file.url : url;
    }
    // The page a.md is served as the folder a/. So the link hook turns ./b.png into ../b.png.
    const isPlain = !isIndex(page.contentPath) && !page.contentPath.endsWith("/README.md");
    const gainsDot = hooked && isPlain && path.startsWith("./") && !path.endsWith(".md");
    return gainsDot ? join(page.url, "..", path) : url;
  }

  /** Looks up a page as Hugo does, ignoring letter case, a `.md` suffix and a final slash. */
  private findPage(page: Target, path: string, assumed?: Target): string | undefined {
    for (const contentPath of pathsToTry(page, path)) {
      // Hugo finds no page by the name README.md. If this link goes through the link hook,
      // `pathsToTry` has already changed that name to _index.md.
      const isReadme = contentPath.endsWith("/README.md");
      const known = isReadme ? undefined : this.publication.find(contentPath);
      const url = known?.isPage ? known.url : pageUrl(contentPath);
      if (this.targets.has(url) || url === assumed?.url) return url;
      // If the URL is in another module that is not checked out, assume that the page exists there.
      const isElsewhere = this.isAbsent(url) && this.moduleAt(url) !== this.moduleAt(page.url);
      if (isElsewhere && targetAt(contentPath).isPage) return url;
    }
  }
}

/** Lists the paths in Hugo's content at which Hugo looks for a linked page, first to last. */
function pathsToTry(page: Target, path: string): string[] {
  if (!usesHook(page, "link")) return path.startsWith("/") ? [join(path)] : [];
  const name = asIndex(path);
  if (name.startsWith("/")) return [join(name)];
  // Hugo treats a/index.md like a.md. So on that page, a link such as `b.md` is looked up beside
  // the folder a/, not inside it. The exception is a link such as `../b.md`.
  const isFromParent = page.contentPath.endsWith("/index.md") && !/^\.\.\/.*\.md$/.test(name);
  const start = isFromParent ? dirname(dirname(page.contentPath)) : dirname(page.contentPath);
  // A mount may rename a page, but the page still finds itself by its old name. For example, OTLP's
  // specification.md is mounted as _index.md, and has links to specification.md.
  const itself = page.file && join(name) === basename(page.file.copy) ? [page.contentPath] : [];
  const fromRoot = name.startsWith(".") ? [] : [join("/", name)];
  return [join(start, name), ...itself, ...fromRoot];
}
