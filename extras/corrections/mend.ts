// Makes a local destination name on the site what it names on GitHub.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { Page } from "../../adjust-pages.ts";
import type { Anchors } from "../anchors.ts";
import { isImage, type Link } from "../markdown.ts";
import type { Origin } from "../repositories.ts";
import {
  decode,
  isExternal,
  isRenamed,
  partsOf,
  pathOf,
  placeOf,
  type Target,
  targetAt,
  usesHook,
} from "../site-map.ts";
import type { PageIds, Site } from "./site.ts";

type Kind = Link["kind"];

const OTHER_VIEW =
  /^https:\/\/github\.com\/[^/]+\/[^/]+\/(?:commits?\/|blame\/|edit\/|raw\/[^?#]*\.md)/;
const SOURCE_VIEW = /^[^#]*[?&]plain=1\b|#L\d+(?:C\d+)?(?:-L\d+(?:C\d+)?)?$/;

/** Whether an address is of a file's source text, lines or history, which only GitHub shows. */
export function isGitHubView(url: string): boolean {
  return OTHER_VIEW.test(url) || url.startsWith("https://github.com/") && SOURCE_VIEW.test(url);
}

export class Mender {
  /** The page in its repository, and on the site. One that is not published is put at its path. */
  private readonly origin?: Origin;
  private readonly here: Target;
  private ownIds?: PageIds;

  /** `guess` gives a path as the default rules would place it. */
  constructor(
    private readonly page: Page,
    private readonly site: Site,
    private readonly guess: (path: string) => string,
  ) {
    this.origin = site.kit.originOf(page.path);
    this.here = targetAt(placeOf(page.path) ?? join("/", page.path), true);
  }

  /** `isForSite`: the author wrote the site's address, so GitHub's meaning does not count. */
  mend(url: string, kind: Kind, isForSite = false): string {
    if (isExternal(url)) return url;
    if (!url.startsWith("/")) return this.mendAnew(url, kind, isForSite);
    // A root link means the same on every page of a module.
    const key = `${this.origin?.module.name} ${kind} ${isForSite} ${url}`;
    const { rootLinks } = this.site;
    if (!rootLinks.has(key)) rootLinks.set(key, this.mendAnew(url, kind, isForSite));
    return rootLinks.get(key)!;
  }

  private mendAnew(url: string, kind: Kind, isForSite: boolean): string {
    // The site's hook would make a bare # its home page.
    if (url === "#") return kind === "link" ? "#top" : url;
    const { path, query, fragment } = partsOf(url);
    const needsGitHub = SOURCE_VIEW.test(url) && !this.hasId(path, fragment, kind);
    const placed = !path || isForSite ? path : this.place(path, kind, needsGitHub);
    if (isExternal(placed)) return placed + query + fragment;
    const spelt = (path: string) => path + query + this.anchor(path, fragment, kind, isForSite);
    const mended = spelt(placed);
    const isWorse = placed !== path && this.works(path, kind) && this.isDead(mended, kind);
    return isWorse ? spelt(path) : mended;
  }

  /** Whether a local destination is known to be dead. */
  isDead(url: string, kind: Kind): boolean {
    const { path, fragment } = partsOf(url);
    const reached = this.follow(path, kind);
    if (!this.site.map.at(reached)) return this.site.map.knows(reached);
    return this.hasId(path, fragment, kind) === false;
  }

  /** Whether a relative path names something of this module that no rule may send elsewhere. */
  namesOwnFile(path: string): boolean {
    const { repositories, kit } = this.site;
    const origin = this.origin && repositories.named(this.origin, path);
    if (!origin) return false;
    if (origin.module.name === "spec") {
      return repositories.has(origin) && !!repositories.placeOf(origin);
    }
    const inSpec = { ...origin, module: kit.moduleOf("spec") };
    const isGuideline = origin.file.startsWith("supplementary-guidelines/");
    return repositories.has(origin) || isGuideline && !repositories.has(inSpec);
  }

  private follow(path: string, kind: Kind, assumed?: Target): string {
    return this.site.map.follow(this.here, decode(path), kind, assumed);
  }

  /** The path to write. */
  private place(path: string, kind: Kind, needsGitHub: boolean): string {
    const { map, repositories } = this.site;
    const { origin, place } = this.meaningOf(path);
    const wanted = place === undefined ? undefined : map.named(decode(place));
    if (!origin && !wanted) return path;

    const isThere = () => !!origin && repositories.has(origin);
    // A link that is dead on GitHub may still work on the site.
    if (!wanted?.file || this.follow(path, kind) !== wanted.url) {
      const working = [path, this.guess(path)].find((other) => this.works(other, kind));
      if (working && origin && !isThere()) return working;
    }
    const isBareFolder = wanted && !wanted.file && map.knows(wanted.url) && isThere();
    if (origin && (!wanted || needsGitHub || isBareFolder)) {
      return repositories.address(
        origin,
        isImage({ kind }) ? "raw" : isBareFolder ? "tree" : "blob",
      );
    }
    return this.spell(path, kind, place!, wanted!);
  }

  /** The file that a path names in a repository, and its mounted path. Either may be missing. */
  private meaningOf(path: string): { origin?: Origin; place?: string } {
    const { repositories, kit } = this.site;
    const local = path.startsWith("/") && pathOf(join(path));
    if (local) return { origin: kit.originOf(local), place: path };
    const origin = this.origin && repositories.named(this.origin, path);
    // On a page that the site does not publish, a link within the copied folder stays beside it.
    const isCopied = origin && origin.module.from !== "." && kit.copyOf(origin.module, origin.file);
    if (!placeOf(this.page.path) && !path.startsWith("/") && (isCopied || !this.origin)) {
      return { place: join(this.here.place, "..", path) };
    }
    return { origin, place: origin && repositories.placeOf(origin) };
  }

  /** A README above the modules would be found as one of the site's own index pages. */
  private works(path: string, kind: Kind): boolean {
    const target = this.site.map.at(this.follow(path, kind));
    return !!target && (!!target.file || !/(?:README\.md|\.\.\/?)$/.test(path));
  }

  /** The spelling nearest to `path` that leads to `wanted`. */
  private spell(path: string, kind: Kind, place: string, wanted: Target): string {
    const leadsThere = (path: string) => {
      return this.follow(path, kind, wanted).replace(/\/$/, "") === wanted.url.replace(/\/$/, "");
    };
    if (leadsThere(path) || wanted.isPage && !placeOf(this.page.path)) return path;
    if (wanted.isPage) return usesHook(this.here, kind) && !isRenamed(place) ? place : wanted.url;
    // An ordinary page is served one level deeper than its file.
    const oneUp = `../${path.replace(/^\.\//, "")}`;
    return leadsThere(oneUp) ? oneUp : place;
  }

  /** The fragment to write. */
  private anchor(path: string, fragment: string, kind: Kind, isForSite: boolean): string {
    const anchors = this.anchorsFor(path, fragment, kind);
    if (!anchors) return fragment;
    const id = decode(fragment.slice(1));
    // GitHub finds a heading whatever the fragment's case.
    const moved = anchors.moved.get(id) ?? anchors.moved.get(id.toLowerCase());
    const isShifted = moved && anchors.moved.has(id) && !isForSite;
    if (moved === undefined || moved === id || anchors.onSite.has(id) && !isShifted) {
      return fragment;
    }
    if (moved) return `#${moved}`;
    return path ? "" : "#top";
  }

  /** Whether the page has the fragment's id on the site, where that can be told. */
  private hasId(path: string, fragment: string, kind: Kind): boolean | undefined {
    return this.anchorsFor(path, fragment, kind)?.onSite.has(decode(fragment.slice(1)));
  }

  /** The anchors of the page that `path` leads to, unless the fragment is sure to be right. */
  private anchorsFor(path: string, fragment: string, kind: Kind): Anchors | undefined {
    const id = decode(fragment.slice(1));
    if (!id || id === "top") return;
    const url = this.follow(path, kind, this.here);
    const target = this.site.map.at(url);
    let ids: PageIds | undefined;
    if (url === this.here.url) ids = this.ownIds ??= this.site.idsOfPage(this.page);
    else if (target?.isPage && target.file) ids = this.site.idsOfFile(target.file);
    return ids?.settled.has(id) ? undefined : ids?.all();
  }
}
