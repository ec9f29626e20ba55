// Rewrites a link's destination so that, on the site, it leads to the file that it opens on GitHub.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  copyOf,
  isImage,
  isIndex,
  leadsToImage,
  type Link,
  type Origin,
  type Page,
} from "../../adjust-pages.ts";
import { type Anchors, idOnSite } from "../markdown/anchors.ts";
import { decode, idOf, isExternal, partsOf } from "../markdown/destination.ts";
import type { Target } from "../site/mounts.ts";
import type { AnchorsFor, PageIds } from "../site/page-ids.ts";
import { pageShownAt, SOURCE_VIEW } from "../site/repositories.ts";
import type { Named, Resolver } from "../site/resolver.ts";
import { usesHook } from "../site/site-map.ts";

type Kind = Link["kind"];

export class DestinationFixer {
  private ownAnchors?: AnchorsFor;

  constructor(
    private readonly page: Page,
    private readonly resolver: Resolver,
    private readonly ids: PageIds,
  ) {}

  /**
   * Returns the fixed destination. `isForSite` means that the author wrote an opentelemetry.io URL,
   * so its path is already right and only its anchor may change.
   */
  fix(destination: string, kind: Kind, isForSite = false): string {
    if (isExternal(destination)) return destination;
    // The site's link hook turns a bare # into a link to the home page, so write #top instead.
    if (destination === "#") return kind === "link" ? "#top" : destination;
    const { path, query, fragment } = partsOf(destination);
    const whole = (path: string) => path + query + this.fragment(path, fragment, kind, isForSite);
    if (!path || isForSite) return whole(path);

    const isSourceView = SOURCE_VIEW.test(destination) && !this.hasId(path, fragment, kind);
    const found = this.path(path, kind, isSourceView, idOf(destination));
    // A new path may include this page's own folder. A space in that folder would end the link.
    const fixed = path.includes(" ") ? found : found.replaceAll(" ", "%20");
    if (isExternal(fixed)) return fixed + query + fragment;
    // Keep the author's path if it happens to work on the site and our rewrite would be dead.
    const isLucky = fixed !== path && this.resolver.works(path, kind) &&
      this.isDead(whole(fixed), kind);
    return whole(isLucky ? path : fixed);
  }

  /** Whether we are sure that a destination leads to a missing page, file or anchor on the site. */
  isDead(destination: string, kind: Kind): boolean {
    const { path, fragment } = partsOf(destination);
    const { target, isMissing } = this.resolver.reaches(path, kind);
    return target ? this.hasId(path, fragment, kind) === false : isMissing;
  }

  /**
   * Takes a path that the author wrote for GitHub. Returns a destination that leads to the same
   * file when the link is followed on the site. `id` is the link's anchor, or "".
   */
  private path(typed: string, kind: Kind, isSourceView: boolean, id: string): string {
    const { map, repositories } = this.resolver;
    const { origin, contentPath } = this.named(typed);
    const wanted = contentPath === undefined ? undefined : map.named(decode(contentPath));
    if (!origin) return wanted ? this.pathTo(wanted, contentPath!, typed, kind) : typed;
    if (wanted && this.replacementLacks(id, origin, wanted)) {
      return this.onGitHub(pageShownAt(origin), kind, "blob");
    }

    const isReached = wanted?.file && this.resolver.reaches(typed, kind).url === wanted.url;
    if (isReached && !isSourceView) return typed;
    // A link that is dead on GitHub may still work on the site. If so, keep it working.
    const rescued = !isReached && !repositories.has(origin) && this.rescue(typed, kind);
    if (rescued) return rescued;

    const isBareFolder = wanted && !wanted.file && map.knows(wanted.url) &&
      repositories.has(origin);
    if (isBareFolder) return this.onGitHub(origin, kind, "tree");
    if (!wanted || isSourceView) return this.onGitHub(origin, kind, "blob");
    return this.pathTo(wanted, contentPath!, typed, kind);
  }

  /**
   * The site may publish another page in place of the file `origin`, for example if a row excludes
   * that file. Returns true if `wanted` is such a replacement, and its Markdown lacks the anchor
   * `id` or cannot be read.
   */
  private replacementLacks(id: string, origin: Origin, wanted: Target): boolean {
    const { repositories } = this.resolver;
    if (!id || !wanted.isPage || repositories.isMadeFrom(wanted, origin)) return false;
    // The caller would send the link to GitHub. That helps only if GitHub shows a page there, which
    // it does not for a folder with no README.
    return repositories.has(pageShownAt(origin)) && !this.ids.has(wanted, id);
  }

  /**
   * Returns the file that a link's path points to, as a path in the repository, a path in Hugo's
   * content, or both. Returns neither for a page outside the specifications, such as /blog/.
   */
  private named(path: string): Named {
    const { resolver } = this;
    const { origin, contentPath } = resolver.names(path);
    if (path.startsWith("/")) {
      // A path that starts with / names a specification's file if it is inside a Hugo mount, or if
      // the repository has it. Otherwise it is for another part of the site, such as /blog/.
      const isFile = contentPath === path || origin && resolver.repositories.has(origin);
      return isFile ? { origin, contentPath } : {};
    }
    // Some pages are copied to tmp/ but not published, so they have no URL. Resolve such a page's
    // relative links against its folder in tmp/ instead.
    const isCopied = origin && origin.row.from !== "." && copyOf(origin);
    const staysBeside = !resolver.isPublished && (isCopied || !resolver.origin);
    return staysBeside
      ? { contentPath: join(resolver.here.contentPath, "..", path) }
      : { origin, contentPath };
  }

  /**
   * Looks for a way to make a link work on the site although it is dead on GitHub. It tries the
   * author's path first. For an image, it then tries one more `../`, as the default build does on
   * an ordinary page, and as the Perl script does for img/.
   */
  private rescue(typed: string, kind: Kind): string | undefined {
    const { resolver } = this;
    const mayGoUp = !typed.startsWith("/") && leadsToImage({ kind, destination: typed }) &&
      (typed.startsWith("img/") || !isIndex(resolver.here.contentPath));
    const paths = mayGoUp ? [typed, join("..", typed)] : [typed];
    return paths.find((path) => resolver.works(path, kind));
  }

  private onGitHub(origin: Origin, kind: Kind, view: "blob" | "tree"): string {
    return this.resolver.repositories.address(origin, isImage({ kind }) ? "raw" : view);
  }

  /**
   * Returns a path that leads to the page or file `wanted` on the site. It stays as close as
   * possible to the author's path, `typed`.
   */
  private pathTo(wanted: Target, contentPath: string, typed: string, kind: Kind): string {
    const { resolver } = this;
    const leadsThere = (path: string) => {
      const reached = resolver.reaches(path, kind, wanted);
      return reached.url.replace(/\/$/, "") === wanted.url.replace(/\/$/, "");
    };
    if (leadsThere(typed) || wanted.isPage && !resolver.isPublished) return typed;
    const url = wanted.url.replace(/[ %#?<>]/g, encodeURIComponent);
    if (wanted.isPage) {
      const isByName = usesHook(resolver.here, kind) &&
        !resolver.map.mounts.isMountedAlone(contentPath);
      return isByName && leadsThere(contentPath) ? contentPath : url;
    }
    // Hugo serves a.md at a/, one level deeper than the file. So try one more `../`.
    const oneUp = `../${typed.replace(/^\.\//, "")}`;
    return [oneUp, contentPath].find(leadsThere) ?? (wanted.file ? url : contentPath);
  }

  private fragment(path: string, typed: string, kind: Kind, isForSite: boolean): string {
    const id = decode(typed.slice(1));
    const anchors = this.anchors(path, id, kind);
    if (!anchors || isForSite && anchors.onSite.has(id)) return typed;
    const moved = idOnSite(anchors, id);
    if (moved === id) return typed;
    if (moved) return `#${moved}`;
    return path ? "" : "#top";
  }

  /**
   * Whether the linked page has the link's anchor on the site. Returns undefined if there was
   * nothing to check, for example because the link has no anchor or its target is not a page.
   */
  private hasId(path: string, fragment: string, kind: Kind): boolean | undefined {
    const id = decode(fragment.slice(1));
    return this.anchors(path, id, kind)?.onSite.has(id);
  }

  /**
   * Returns the anchors of the page at `path`, so that the caller can translate the anchor `id` for
   * the site. Returns nothing if `id` needs no translation.
   */
  private anchors(path: string, id: string, kind: Kind): Anchors | undefined {
    if (!id || id === "top") return;
    const { here } = this.resolver;
    const { url, target } = this.resolver.reaches(path, kind, here);
    if (url === here.url) return (this.ownAnchors ??= this.ids.ofPage(this.page))(id);
    return target?.isPage && target.file ? this.ids.ofFile(target.file)(id) : undefined;
  }
}
