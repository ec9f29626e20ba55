// Judges a link by comparing what it names with what it reaches.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import { copyOf, type Origin } from "../../adjust-pages.ts";
import { decode, isExternal, partsOf } from "../markdown/destination.ts";
import { isInOwnSection, standInFor, type Target, targetAt } from "../site/mounts.ts";
import type { PageIds } from "../site/page-ids.ts";
import { isSameOrigin, SOURCE_VIEW } from "../site/repositories.ts";
import type { Named, Reached, Resolver } from "../site/resolver.ts";
import { usesHook } from "../site/site-map.ts";
import type { TracedLink } from "./page.ts";

/** `meant` is what the author named: a URL, or else a path in the repository. */
export type Verdict =
  | { state: "alive" | "not checked" | "not published" }
  | { state: "no target" | "misdirected"; url: string; meant: string }
  | { state: "no anchor"; target: Target; id: string }
  | { state: "names nothing"; origin?: Origin; meant: string }
  | { state: "no file on GitHub" | "no anchor on GitHub"; origin: Origin };

/** What a link's author meant: a file of the repository, its target on the site, or both. */
interface Meant {
  origin?: Origin;
  target?: Target;
  /** The id of the place, on the site if it is a published page. */
  id: string;
}

export function isBroken({ state }: Verdict): boolean {
  return state !== "alive" && state !== "not checked";
}

const ALIVE: Verdict = { state: "alive" };
const NOT_CHECKED: Verdict = { state: "not checked" };

/** Judges the links of one page. */
export class Judge {
  private readonly known = new Map<string, Verdict>();

  /** `idsOf` gives the ids that a page is published with. */
  constructor(
    readonly resolver: Resolver,
    private readonly idsOf: (page: Target) => Set<string>,
    private readonly sourceIds: PageIds,
  ) {}

  verdict(link: TracedLink): Verdict {
    const { destination, typed, kind } = link;
    // A page has the same link many times.
    const key = `${kind} ${typed} ${destination}`;
    if (!this.known.has(key)) this.known.set(key, this.judge(link));
    return this.known.get(key)!;
  }

  private judge(link: TracedLink): Verdict {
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
    if (isBroken(arrival) || isExternal(typed)) return arrival;

    const meant = this.meantBy(link);
    if (meant && reached) return this.compareOnSite(destination, reached, meant);
    if (meant) return this.compareOnGitHub(link, meant);
    if (this.mayLeaveModules(link)) return NOT_CHECKED;
    const { path } = partsOf(typed);
    const { origin } = resolver.names(path);
    return { state: "names nothing", origin, meant: this.urlIfThere(path) };
  }

  /** The site's hook warns of a .md file that it cannot find, whatever the query says. */
  private hookWarns({ destination, kind }: TracedLink, reached?: Reached): boolean {
    if (!reached || reached.target || !usesHook(this.resolver.here, kind)) return false;
    return decode(partsOf(destination).path).endsWith(".md");
  }

  /** Nothing if the link, as typed, finds no file of the modules on GitHub or on the site. */
  private meantBy(link: TracedLink): Meant | undefined {
    const { resolver } = this;
    const { path } = partsOf(link.typed);
    const { origin, mount }: Named = path ? resolver.names(path) : {};
    const named = mount === undefined ? undefined : resolver.map.named(join(decode(mount)));
    const isListed = origin && named?.file && named.file.copy === copyOf(origin);
    const isOnGitHub = isListed || origin && resolver.repositories.has(origin);
    // If it is not, the link may be written for the site.
    const targets = isOnGitHub ? [named] : [resolver.reaches(path, link.kind).target, named];
    const target = targets.find((target) => target?.file);
    if (target) return { origin, target, id: this.idMeant(link, target) };
    return isOnGitHub ? { origin, id: idOf(link.typed) } : undefined;
  }

  /** The file that a link names on GitHub, as typed. It need not exist. */
  fileNamed(link: TracedLink): Origin | undefined {
    const { resolver } = this;
    const { path } = partsOf(link.typed);
    if (!isExternal(path)) return path ? resolver.names(path).origin : resolver.origin;
    const verdict = this.verdict(link);
    const { repositories } = resolver;
    const reached = verdict.state === "no anchor" ? verdict.target.file : undefined;
    return repositories.originAt(path) ?? (reached && repositories.originOf(reached));
  }

  /** Whether GitHub has that file, and the anchor. */
  worksOnGitHub(link: TracedLink): boolean {
    const origin = this.fileNamed(link);
    if (!origin) return false;
    const { query, fragment } = partsOf(link.typed);
    const address = this.resolver.repositories.address(origin, "blob") + query + fragment;
    return this.onGitHub(address).state === "alive";
  }

  /** Whether an address on GitHub has its file and anchor in the checkout. */
  onGitHub(address: string): Verdict {
    const { repositories, map } = this.resolver;
    const origin = repositories.originAt(address);
    if (!origin || !map.hasModule(origin.row)) return NOT_CHECKED;
    if (!repositories.has(origin)) return { state: "no file on GitHub", origin };
    const id = idOf(address);
    if (!id || SOURCE_VIEW.test(address) || repositories.hasAnchor(origin, id)) return ALIVE;
    return { state: "no anchor on GitHub", origin };
  }

  /** Whether the site has anything at a local destination. */
  private onSite(destination: string, { url, target, isMissing }: Reached): Verdict {
    if (target) return target.file ? this.anchorIn(target, idOf(destination)) : NOT_CHECKED;
    const { resolver } = this;
    const { path } = partsOf(destination);
    const { origin, mount } = resolver.names(path);
    if (origin && !mount && resolver.repositories.has(origin)) return { state: "not published" };
    return isMissing ? { state: "no target", url, meant: this.urlIfThere(path) } : NOT_CHECKED;
  }

  private compareOnSite(destination: string, { url, target }: Reached, meant: Meant): Verdict {
    const sound = meant.target ? this.anchorIn(meant.target, meant.id) : NOT_CHECKED;
    if (isBroken(sound)) return sound;
    const isRight = meant.target
      ? target === meant.target && idOf(destination) === meant.id
      : url === standInFor(meant.origin!);
    if (isRight) return sound;
    const mayWork = target || isInOwnSection(url) || this.resolver.map.isAbsent(url);
    return { state: mayWork ? "misdirected" : "no target", url, meant: nameOf(meant) };
  }

  private compareOnGitHub({ destination, typed }: TracedLink, meant: Meant): Verdict {
    const arrival = this.onGitHub(destination);
    const shown = this.resolver.repositories.originAt(destination);
    if (!shown || isBroken(arrival)) return arrival;
    const isSameFile = meant.origin && isSameOrigin(meant.origin, shown);
    if (isSameFile && idOf(destination) === idOf(typed)) return arrival;
    return { state: "misdirected", url: destination, meant: nameOf(meant) };
  }

  /** The site's id for the place that the author linked to. */
  private idMeant({ typed, destination }: TracedLink, { isPage, file }: Target): string {
    const id = idOf(typed);
    // Only a numbered id can pass to another heading, so most pages need no second reading.
    if (!id || !isPage || id === idOf(destination) && !/-\d+$/.test(id)) return id;
    return this.sourceIds.onSite(file!, id);
  }

  private anchorIn(target: Target, id: string): Verdict {
    const isFound = !target.isPage || !id || this.idsOf(target).has(id);
    return isFound ? ALIVE : { state: "no anchor", target, id };
  }

  /** Whether a link, as typed, may lead into an absent module or to a page of the site's own. */
  private mayLeaveModules({ typed, destination, kind }: TracedLink): boolean {
    const { here, map, origin, repositories } = this.resolver;
    const { path } = partsOf(typed);
    const { url } = this.resolver.reaches(path, kind);
    if (map.isAbsent(url) || this.resolver.works(path, kind)) return true;
    if (!path.startsWith("/")) {
      const sought = usesHook(here, kind) ? this.urlIfThere(path) : url;
      return isInOwnSection(sought) && !sought.endsWith(".md");
    }
    if (isInOwnSection(url)) return true;
    // The site gains sections, so any root link may be to one, unless it looks like a file's.
    const top = path.split("/")[1];
    const isFolder = top !== "docs" && repositories.has({ row: origin!.row, path: top });
    return destination === typed && !isFolder && !path.endsWith(".md");
  }

  /** The URL that a path would have, if its file were there. */
  private urlIfThere(path: string): string {
    const from = path.startsWith("/") ? "/" : `${this.resolver.here.mount}/..`;
    return targetAt(join(from, decode(path))).url;
  }
}

function nameOf({ origin, target, id }: Meant): string {
  return (target?.url ?? origin!.path) + (id && `#${id}`);
}

/** The id that a destination asks for, without a text fragment. The top of a page has none. */
export function idOf(destination: string): string {
  const id = decode(partsOf(destination).fragment.slice(1).replace(/:~:.*/s, ""));
  return id === "top" ? "" : id;
}
