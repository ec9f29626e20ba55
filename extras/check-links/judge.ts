// Judges a link by comparing the file that it opens on GitHub with where it leads on the site.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import { copyOf, isCorrected, isImage, type Origin } from "../../adjust-pages.ts";
import { decode, idOf, isExternal, partsOf } from "../markdown/destination.ts";
import { standInFor, type Target, targetAt } from "../site/mounts.ts";
import type { PageIds } from "../site/page-ids.ts";
import { asRaw, isSameOrigin, SOURCE_VIEW } from "../site/repositories.ts";
import type { Named, Reached, Resolver } from "../site/resolver.ts";
import { usesHook } from "../site/site-map.ts";
import { type TracedLink, withoutSiteHost } from "./page.ts";

/** The result of checking a link. */
export type LinkVerdict = { state: "alive" | "not checked" } | Broken;

/** How a link is broken. `meant` is the URL or repository path that the author intended. */
export type Broken =
  | { state: "not published" }
  | { state: "no target" | "misdirected"; url: string; meant: string }
  | { state: "no anchor"; target: Target; id: string }
  | { state: "names nothing"; origin?: Origin; meant: string }
  | { state: "no file on GitHub" | "no anchor on GitHub"; origin: Origin };

/** What a link's author intended: a file in the repository, its page on the site, or both. */
interface Meant {
  origin?: Origin;
  target?: Target;
  /**
   * The id of the heading or anchor that the author linked to, or "" for a link to the whole page.
   * If the site publishes the page, this is the id on the site, which may differ from GitHub's.
   */
  id: string;
}

export function isBroken(verdict: LinkVerdict): verdict is Broken {
  return verdict.state !== "alive" && verdict.state !== "not checked";
}

const ALIVE: LinkVerdict = { state: "alive" };
const NOT_CHECKED: LinkVerdict = { state: "not checked" };
/** The states of a link that does not arrive at the page or file that it should. */
const MISSES: LinkVerdict["state"][] = [
  "not published",
  "no target",
  "misdirected",
  "names nothing",
];

export class Judge {
  private readonly known = new Map<string, LinkVerdict>();

  /** `idsOf` returns the anchor ids that a page has on the site. */
  constructor(
    readonly resolver: Resolver,
    private readonly idsOf: (page: Target) => Set<string>,
    private readonly sourceIds: PageIds,
  ) {}

  verdict(published: TracedLink): LinkVerdict {
    const link = withoutSiteHost(published);
    const { destination, typed, kind } = link;
    // Cache the verdict, since a page often repeats the same link.
    const key = `${kind} ${typed} ${destination}`;
    if (!this.known.has(key)) {
      const verdict = this.judge(link);
      const isUnsure = isBroken(verdict) && this.mayStayOnGitHub(link) ||
        MISSES.includes(verdict.state) && this.mayReachUnseen(link);
      this.known.set(key, isUnsure ? NOT_CHECKED : verdict);
    }
    return this.known.get(key)!;
  }

  /**
   * The build's link rules turn some GitHub URLs into links within the site. With --corrections,
   * such a URL stays on GitHub if its file exists but the site excludes it. To know which happens,
   * we need the file's repository. Returns true if this page is built with corrections, and that
   * repository is not checked out.
   */
  private mayStayOnGitHub({ typed }: TracedLink): boolean {
    const { map, repositories, origin } = this.resolver;
    const linked = isCorrected(origin?.row, repositories.settings) && repositories.originAt(typed);
    return !!linked && !map.hasModule(linked.row);
  }

  /**
   * Takes a link whose target we did not find. Returns true if the real site may still have that
   * target, from files that are not checked out. For example, two modules may publish pages in one
   * folder of the site, while only one of them is checked out. If the link is written as a path in
   * the repository, it must also work on GitHub.
   */
  private mayReachUnseen({ typed, destination, kind }: TracedLink): boolean {
    if (isExternal(destination)) return false;
    const { map, repositories } = this.resolver;
    const { path } = partsOf(typed);
    const isForSite = this.namesNoSource(typed) || map.moduleAt(path);
    if (isForSite) {
      const { url, target } = this.resolver.reaches(partsOf(destination).path, kind);
      return !target && map.mayHaveUnseen(url);
    }
    const { origin } = this.resolver.names(path);
    if (!origin || !repositories.has(origin) || this.resolver.published(origin)?.file) return false;
    // The site does not publish the linked file. But a module that is not checked out may publish a
    // replacement at that file's URL. With corrections, the link would always reach that page.
    // Without them, it would do so only if its destination leads to that URL.
    const replacements = map.unseenReplacements(origin);
    if (isCorrected(this.resolver.origin?.row, repositories.settings)) return !!replacements.length;
    return replacements.some((replacement) => {
      const { url } = this.resolver.reaches(partsOf(destination).path, kind, replacement);
      return join(url, "/") === join(replacement.url, "/");
    });
  }

  private judge(link: TracedLink): LinkVerdict {
    const { destination, typed, kind } = link;
    if (destination === "#" && kind === "link") return NOT_CHECKED;
    const { resolver } = this;
    const reached = isExternal(destination)
      ? undefined
      : resolver.reaches(partsOf(destination).path, kind);
    if (/^[^#]*[?&;]link-check=no\b/.test(typed) && !this.hookWarns(link, reached)) {
      return NOT_CHECKED;
    }
    const arrival = reached ? this.onSite(destination, reached) : NOT_CHECKED;
    if (isBroken(arrival) || this.namesNoSource(typed)) return arrival;
    // The site serves a page's Markdown at URL/index.md. An author who typed the site's path meant
    // that Markdown. One who typed a relative path meant a source file named index.md.
    const isMarkdown = reached && resolver.map.isMarkdownOfPage(reached.url);
    if (isMarkdown && resolver.map.moduleAt(typed)) return arrival;

    const meant = this.meantBy(link);
    if (meant && reached) return this.compareOnSite(destination, reached, meant);
    if (meant) return this.compareOnGitHub(link, meant);
    if (this.mayLeaveModules(link)) return NOT_CHECKED;
    const { path } = partsOf(typed);
    const { origin } = resolver.names(path);
    return { state: "names nothing", origin, meant: this.urlIfThere(path) };
  }

  /**
   * Whether a destination cannot be the path of a source file. It is then a full URL, or is on one
   * of the site's own pages.
   */
  private namesNoSource(typed: string): boolean {
    return isExternal(typed) || !this.resolver.origin;
  }

  /**
   * Whether the site's Hugo link hook warns about this link. It warns about any .md file that it
   * cannot find, even with `?link-check=no`.
   */
  private hookWarns({ destination, kind }: TracedLink, reached?: Reached): boolean {
    if (!reached || reached.target || !usesHook(this.resolver.here, kind)) return false;
    return decode(partsOf(destination).path).endsWith(".md");
  }

  /**
   * Returns the file and anchor that the author meant to link to. Returns nothing if the link, as
   * typed, leads to no file of a specification on GitHub or on the site.
   */
  private meantBy(link: TracedLink): Meant | undefined {
    const { resolver } = this;
    const { path } = partsOf(link.typed);
    const { origin, contentPath }: Named = path ? resolver.names(path) : {};
    const named = contentPath ? resolver.map.named(join(decode(contentPath))) : undefined;
    const isListed = origin && named?.file && named.file.copy === copyOf(origin);
    const isOnGitHub = isListed || origin && resolver.repositories.has(origin);
    // If the link is dead on GitHub, the author may have written it for the site. So first try the
    // page that it reaches on the site.
    const targets = isOnGitHub ? [named] : [resolver.reaches(path, link.kind).target, named];
    const target = targets.find((target) => target?.file);
    if (target) return { origin, target, id: this.idMeant(link, target) };
    return isOnGitHub ? { origin, id: idOf(link.typed) } : undefined;
  }

  /**
   * Returns the repository file that the author's original link points to. The file need not exist.
   */
  fileNamed(link: TracedLink): Origin | undefined {
    const { resolver } = this;
    const { path } = partsOf(link.typed);
    if (!isExternal(path)) return path ? resolver.names(path).origin : resolver.origin;
    const verdict = this.verdict(link);
    const { repositories } = resolver;
    const reached = verdict.state === "no anchor" ? verdict.target.file : undefined;
    return repositories.originAt(path) ?? (reached && repositories.originOf(reached));
  }

  /** Whether the link works on GitHub: its file exists there, and so does its anchor. */
  worksOnGitHub(link: TracedLink): boolean {
    const origin = this.fileNamed(link);
    if (!origin) return false;
    const { query, fragment } = partsOf(link.typed);
    const address = this.resolver.repositories.address(origin, "blob") + query + fragment;
    return this.onGitHub(address).state === "alive";
  }

  /** Checks a github.com URL against the local checkout, for both its file and its anchor. */
  onGitHub(address: string): LinkVerdict {
    const { repositories, map } = this.resolver;
    const origin = repositories.originAt(address);
    if (!origin || !map.hasModule(origin.row)) return NOT_CHECKED;
    if (!repositories.has(origin)) return { state: "no file on GitHub", origin };
    const id = idOf(address);
    if (!id || SOURCE_VIEW.test(address) || repositories.hasAnchor(origin, id)) return ALIVE;
    return { state: "no anchor on GitHub", origin };
  }

  /**
   * Checks that a link's destination exists on the site. If the link has an anchor, checks that
   * too.
   */
  private onSite(destination: string, { url, target, isMissing }: Reached): LinkVerdict {
    if (target?.file) return this.anchorIn(target, idOf(destination));
    if (target) return this.anchorInOwnPage(target, idOf(destination));
    const { resolver } = this;
    if (resolver.map.isMarkdownOfPage(url)) return idOf(destination) ? NOT_CHECKED : ALIVE;
    const { path } = partsOf(destination);
    const { origin, contentPath } = resolver.names(path);
    if (origin && !contentPath && resolver.repositories.has(origin)) {
      return { state: "not published" };
    }
    return isMissing ? { state: "no target", url, meant: this.urlIfThere(path) } : NOT_CHECKED;
  }

  private compareOnSite(destination: string, { url, target }: Reached, meant: Meant): LinkVerdict {
    const sound = meant.target ? this.anchorIn(meant.target, meant.id) : NOT_CHECKED;
    if (isBroken(sound)) return sound;
    const isRight = meant.target
      ? target === meant.target && idOf(destination) === meant.id
      : this.standsFor(meant.origin!, url, target);
    if (isRight) return sound;
    const { map } = this.resolver;
    const mayWork = target || map.isMarkdownOfPage(url) || map.isInOwnSection(url) ||
      map.isAbsent(url);
    return { state: mayWork ? "misdirected" : "no target", url, meant: nameOf(meant) };
  }

  /**
   * A link points to the file or folder `origin`, but we found no page that the build makes from
   * it. Returns true if `url` is the right destination all the same. There are three such URLs:
   * - The stand-in that `standInFor` gives.
   * - A landing page that the site wrote for that folder.
   * - The file's own page, if the site publishes it at another URL.
   */
  private standsFor(origin: Origin, url: string, target?: Target): boolean {
    const { repositories } = this.resolver;
    const standIn = standInFor(origin, repositories.settings);
    if (url === (standIn ?? this.resolver.published(origin)?.url)) return true;
    return !!target && repositories.isMadeFrom(target, origin);
  }

  private compareOnGitHub({ destination, typed, kind }: TracedLink, meant: Meant): LinkVerdict {
    const arrival = this.onGitHub(destination);
    const shown = this.resolver.repositories.originAt(destination);
    if (!shown || isBroken(arrival)) return arrival;
    const isSameFile = meant.origin && isSameOrigin(meant.origin, shown);
    if (!isSameFile || idOf(destination) !== idOf(typed)) {
      return { state: "misdirected", url: destination, meant: nameOf(meant) };
    }
    const needed = isImage({ kind }) ? asRaw(destination) : destination;
    if (needed === destination) return arrival;
    return { state: "misdirected", url: destination, meant: needed };
  }

  /** Returns the id that the site gives to the heading that the author linked to. */
  private idMeant({ typed, destination }: TracedLink, { isPage, file }: Target): string {
    const id = idOf(typed);
    // Stripping a heading renumbers later headings with the same text, so `name-1` can become
    // `name`. Looking up the new id is slow. Skip the lookup if the id has no number, and the build
    // left the link's fragment unchanged.
    if (!id || !isPage || id === idOf(destination) && !/-\d+$/.test(id)) return id;
    return this.sourceIds.onSite(file!, id);
  }

  private anchorIn(target: Target, id: string): LinkVerdict {
    const isFound = !target.isPage || !id || this.idsOf(target).has(id);
    return isFound ? ALIVE : { state: "no anchor", target, id };
  }

  /**
   * Checks an anchor in a page that the site wrote itself, if that page lies among a module's
   * pages. Such a page may stand in for one of the module's, as a landing page does.
   */
  private anchorInOwnPage(target: Target, id: string): LinkVerdict {
    if (!id || !this.resolver.map.moduleAt(target.url)) return NOT_CHECKED;
    const isMissing = this.sourceIds.has(target, id) === false;
    return isMissing ? { state: "no anchor", target, id } : NOT_CHECKED;
  }

  /**
   * Whether a link may point to something we cannot check: a module that is not checked out, or a
   * page outside the specifications.
   */
  private mayLeaveModules({ typed, destination, kind }: TracedLink): boolean {
    const { here, map, origin, repositories } = this.resolver;
    const { path } = partsOf(typed);
    const { url } = this.resolver.reaches(path, kind);
    // A module that is not checked out may have any page, but no URL on the site ends in .md.
    if (map.isAbsent(url) && !url.endsWith(".md")) return true;
    if (this.resolver.works(path, kind)) return true;
    if (!path.startsWith("/")) {
      const sought = usesHook(here, kind) ? this.urlIfThere(path) : url;
      return map.isInOwnSection(sought) && !sought.endsWith(".md");
    }
    if (map.isInOwnSection(url)) return true;
    // A link that starts with / may point to a section of the site that `isInOwnSection` does not
    // know yet. Assume that it does, unless it names a .md file or a folder of the repository.
    const top = path.split("/")[1];
    const isFolder = top !== "docs" && repositories.has({ row: origin!.row, path: top });
    return destination === typed && !isFolder && !path.endsWith(".md");
  }

  /** Returns the URL that the site would give to the file at `path`, if that file existed. */
  private urlIfThere(path: string): string {
    const from = path.startsWith("/") ? "/" : `${this.resolver.here.contentPath}/..`;
    return targetAt(join(from, decode(path))).url;
  }
}

function nameOf({ origin, target, id }: Meant): string {
  return (target?.url ?? origin!.path) + (id && `#${id}`);
}
