// Resolves a link in two ways: to the file that it opens on GitHub, and to its target on the site.

import { basename } from "jsr:@std/path@1.1.6/posix/basename";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { Link, Origin, Owned } from "../../adjust-pages.ts";
import { decode } from "../markdown/destination.ts";
import { type Target, targetAt } from "./mounts.ts";
import type { Repositories } from "./repositories.ts";
import type { SiteMap } from "./site-map.ts";

/**
 * The file that a link points to, given by its path in the repository and its path in Hugo's
 * content. The file need not exist. Both paths are still percent-encoded, as in the link.
 */
export interface Named {
  /**
   * The file in the repository. Undefined if the link goes above the repository's root, or to one
   * of the site's own paths, such as /blog/.
   */
  origin?: Origin;
  /**
   * The path in Hugo's content that the link stands for. There may be no file at that path.
   * Undefined if the site has no place for the linked file, as for a repository's CONTRIBUTING.md.
   */
  contentPath?: string;
}

export interface Reached {
  url: string;
  target?: Target;
  /** True if `url` belongs to a module that is checked out, and we found nothing there. */
  isMissing: boolean;
}

/**
 * Matches paths that belong to the site, such as /blog/ or /docs/specs/. We assume that a link to
 * one means the site, even if the specification's repository has a folder of that name.
 */
const SITE_PATHS = /^\/(?:$|(?:docs|blog|community)\/?$|docs\/specs\/|img\/|schemas(?:\/|$))/;

/**
 * Resolves the links of one page. Each `path` argument is a destination without query or fragment.
 */
export class Resolver {
  /** This page's source file. Undefined if the page belongs to no module. */
  readonly origin?: Origin;
  /**
   * This page as the site serves it. If the site does not publish the page, we use its path in
   * tmp/ as if that were its path on the site.
   */
  readonly here: Target;
  readonly isPublished: boolean;

  /** `page` is a file in tmp/, or else one of the site's own pages. */
  constructor(page: Owned | Target, readonly map: SiteMap, readonly repositories: Repositories) {
    if ("url" in page) {
      this.here = page;
      this.isPublished = true;
      return;
    }
    const contentPath = map.contentPathOf(page.copy);
    this.origin = repositories.originOf(page);
    this.here = map.publication.targetOf(page.copy) ??
      targetAt(contentPath ?? join("/", page.copy), true);
    this.isPublished = !!contentPath;
  }

  /**
   * Returns the source file that a link's path points to. The path is normally resolved as GitHub
   * would. For a path on the site, such as /docs/specs/otel/a.md, it is the file published there.
   */
  names(path: string): Named {
    const copies = path.startsWith("/") ? this.map.mounts.copiesAt(join(path)) : [];
    if (copies.length) return { origin: this.likeliestOrigin(copies), contentPath: path };
    const origin = this.inRepository(path);
    return { origin, contentPath: origin && this.map.contentPathOfOrigin(origin) };
  }

  /**
   * Returns the page or file that the site has for a source file or folder, if any. A folder may
   * have a landing page that the site wrote itself.
   */
  published(origin: Origin): Target | undefined {
    const contentPath = this.map.contentPathOfOrigin(origin);
    return contentPath
      ? this.map.targets.get(this.map.named(join(decode(contentPath))).url)
      : undefined;
  }

  /**
   * Returns where a link leads on the site. If `assumed` is given, we act as if that page existed.
   */
  reaches(path: string, kind: Link["kind"], assumed?: Target): Reached {
    const url = this.map.follow(this.here, decode(path), kind, assumed);
    const target = this.map.at(url);
    return { url, target, isMissing: !target && this.map.knows(url) };
  }

  /**
   * Whether a link leads to something on the site. A link to `../` or a README.md can land by
   * accident on a page outside the modules, such as /docs/specs/. The author did not mean that
   * page, so such a link does not count.
   */
  works(path: string, kind: Link["kind"]): boolean {
    const { target } = this.reaches(path, kind);
    return !!target && (!!this.map.moduleAt(target.url) || !/(?:README\.md|\.\.\/?)$/.test(path));
  }

  /**
   * If several mounts fill one folder, a path on the site can stand for several files in tmp/, the
   * `copies`. Returns the source file that this page's author most likely means. We prefer a file
   * that exists, and among those, one in the page's own repository.
   */
  private likeliestOrigin(copies: string[]): Origin | undefined {
    const origins = copies.flatMap((copy) => this.repositories.originOf({ copy }) ?? []);
    if (origins.length < 2) return origins[0];
    const existing = origins.filter((origin) => this.repositories.has(origin));
    const likely = existing.length ? existing : origins;
    return likely.find(({ row }) => row.repo === this.origin?.row.repo) ?? likely[0];
  }

  private inRepository(typed: string): Origin | undefined {
    if (!this.origin) return;
    const { row } = this.origin;
    if (typed.startsWith("/")) {
      return SITE_PATHS.test(typed) ? undefined : { row, path: join(".", typed) };
    }
    let path = join(this.origin.path, "..", typed);
    // The rule spec-folder-to-otel has replaced ../specification/ by the folder's name on the site,
    // such as ../otel/. Undo that.
    const home = `${basename(this.repositories.settings.homes.spec)}/`;
    if (row.name === "spec" && path.startsWith(home)) path = path.replace(home, "specification/");
    return /^\.\.(?:\/|$)/.test(path) ? undefined : { row, path };
  }
}
