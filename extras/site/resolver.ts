// The two questions about a link: what it names on GitHub, and what it reaches on the site.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { Origin, Owned } from "../../adjust-pages.ts";
import { decode } from "../markdown/destination.ts";
import type { Link } from "../markdown/read.ts";
import { type Target, targetAt } from "./mounts.ts";
import type { Repositories } from "./repositories.ts";
import type { SiteMap } from "./site-map.ts";

/** A file, which need not exist. Its paths are still encoded as the link had them. */
export interface Named {
  /** None if the link leaves the repository, or means the site. */
  origin?: Origin;
  /** None if the site does not publish it. */
  mount?: string;
}

export interface Reached {
  url: string;
  target?: Target;
  /** Whether the site is known to have nothing there. */
  isMissing: boolean;
}

/** The site has these too, so a root link to them is taken to mean the site's. */
const SITE_PATHS = /^\/(?:$|(?:docs|blog|community)\/?$|docs\/specs\/|img\/|schemas(?:\/|$))/;

/** Answers for the links of one page. Each `path` is a destination's, as typed. */
export class Resolver {
  /** The page in its repository. None if it is no module's. */
  readonly origin?: Origin;
  /** The page on the site. One that is not published is put at its copy's path. */
  readonly here: Target;
  readonly isPublished: boolean;

  constructor(page: Owned, readonly map: SiteMap, readonly repositories: Repositories) {
    const mount = map.mounts.of(page.copy);
    this.origin = repositories.originOf(page);
    this.here = targetAt(mount ?? join("/", page.copy), true);
    this.isPublished = !!mount;
  }

  /** What does this link name on GitHub? A mount, as the rules write it, names its origin. */
  names(path: string): Named {
    const mounted = path.startsWith("/") && this.map.mounts.copyAt(join(path));
    if (mounted) return { origin: this.repositories.originOf({ copy: mounted }), mount: path };
    const origin = this.inRepository(path);
    return { origin, mount: origin && this.map.mounts.ofOrigin(origin) };
  }

  /** The page or file that the site makes of it, if any. */
  published(origin: Origin): Target | undefined {
    const mount = this.map.mounts.ofOrigin(origin);
    const target = mount ? this.map.named(join(decode(mount))) : undefined;
    return target?.file && target;
  }

  /** What does this destination reach on the site? `assumed` is taken to exist. */
  reaches(path: string, kind: Link["kind"], assumed?: Target): Reached {
    const url = this.map.follow(this.here, decode(path), kind, assumed);
    const target = this.map.at(url);
    return { url, target, isMissing: !target && this.map.knows(url) };
  }

  /** Whether it reaches anything. A README above the modules is not the site's index page. */
  works(path: string, kind: Link["kind"]): boolean {
    const { target } = this.reaches(path, kind);
    return !!target && (!!target.file || !/(?:README\.md|\.\.\/?)$/.test(path));
  }

  private inRepository(typed: string): Origin | undefined {
    if (!this.origin) return;
    const { row } = this.origin;
    if (typed.startsWith("/")) {
      return SITE_PATHS.test(typed) ? undefined : { row, path: join(".", typed) };
    }
    let path = join(this.origin.path, "..", typed);
    // spec-folder-to-otel puts the site's name for the folder.
    if (row.name === "spec") path = path.replace(/^otel\//, "specification/");
    return /^\.\.(?:\/|$)/.test(path) ? undefined : { row, path };
  }
}
