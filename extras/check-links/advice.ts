// Advises an author whose link works on GitHub but not on the site. The advice says why, and gives
// a destination that works on both.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { relative } from "jsr:@std/path@1.1.6/posix/relative";
import { isImage, type Origin } from "../../adjust-pages.ts";
import { decode, idOf, isExternal, partsOf } from "../markdown/destination.ts";
import type { Target } from "../site/mounts.ts";
import { SOURCE_VIEW } from "../site/repositories.ts";
import type { LinkChecker } from "./checker.ts";
import { isBroken, type Judge } from "./judge.ts";
import { type CheckedPage, checkPage, type TracedLink } from "./page.ts";

/**
 * A link that works on GitHub but is broken on the site. `origin` is the file that it points to.
 */
interface Case {
  page: Target;
  judge: Judge;
  link: TracedLink;
  origin: Origin;
  /** Where the site publishes that file. Undefined if it does not. */
  target?: Target;
}

/**
 * The reasons why a path can work on GitHub and fail on the site. The first that holds is shown.
 */
const CAUSES: { holds(broken: Case): boolean; says: string }[] = [
  {
    holds: ({ link }) => SOURCE_VIEW.test(link.typed),
    says: "only GitHub shows a file's source",
  },
  {
    holds: ({ origin, target }) => !target && isFolder(origin),
    says: "GitHub lists any folder, but the site only a published one that has a README.md",
  },
  {
    holds: ({ target }) => !target,
    says: "GitHub shows every file, but the site serves only the published pages and their files",
  },
  {
    holds: ({ link, target }) => link.kind === "href" && target!.isPage,
    says: "GitHub follows a link to a .md file in raw HTML too, but the site only in Markdown",
  },
  {
    holds: ({ link }) => link.typed.startsWith("/"),
    says: "GitHub starts a link from the root at the repository, but the site at its home page",
  },
  {
    holds: (broken) => !lacksOnlyAnchor(broken),
    says: "the site does not serve this file at the path that it has on GitHub",
  },
];

/** The `#fragment` to recommend. If it differs from the author's, `cause` says why. */
interface Anchor {
  fragment: string;
  cause?: string;
  /**
   * True if the author must add this id above the heading. That is needed when the heading's
   * automatic ids differ between GitHub and the site.
   */
  isNew?: boolean;
}

export class Adviser {
  /**
   * `before` checks the files as they were before the pull request. It tells us whether a
   * github.com URL that we suggest works now, or only after the merge.
   */
  constructor(private readonly checker: LinkChecker, private readonly before?: LinkChecker) {}

  /**
   * Returns advice for a broken link. Returns nothing if the link is dead on GitHub too, or if we
   * cannot find the cause.
   */
  advise(page: Target, link: TracedLink): string | undefined {
    const judge = this.checker.judgeOf(page);
    if (!judge.worksOnGitHub(link)) return;
    const origin = judge.fileNamed(link)!;
    const target = judge.resolver.published(origin);
    const broken = { page, judge, link, origin, target: target?.file && target };
    const anchor = this.anchorFor(broken);
    const typed = partsOf(link.typed).path;
    const path = this.firstThatWorks([typed, ...candidatePaths(broken)], broken, anchor);
    if (path === undefined) return;
    const cause = path !== typed && CAUSES.find(({ holds }) => holds(broken))?.says;
    if (!cause && !anchor.cause) return;

    const destination = destinationOf(path, link, anchor.fragment);
    let advice = isExternal(path)
      ? this.adviseAddress(destination, broken, anchor)
      : `write \`${destination}\``;
    if (anchor.isNew) {
      advice = `put <a id="${anchor.fragment.slice(1)}"></a> above that heading, and ${advice}; ` +
        "leave a blank line between the tag and the heading";
    }
    return [cause, anchor.cause, advice].filter(Boolean).join("; ");
  }

  /**
   * Writes the advice for a link whose best replacement is a github.com URL. If the linked file is
   * new, that URL works only after the merge. In that case, try to recommend a relative path
   * instead.
   */
  private adviseAddress(destination: string, broken: Case, anchor: Anchor): string {
    const { page, link } = broken;
    const inBase = this.before?.judgeOf(page).onGitHub(destination);
    const isNew = anchor.isNew || inBase && isBroken(inBase);
    const address = `\`${destination}\`${isNew ? ", which works only after the merge" : ""}`;
    if (!isNew && link.kind !== "href") return `write ${address}`;

    const kind = isImage(link) ? "image" : "link";
    const inline = { ...broken, link: { ...link, kind, isDefinition: false } } as const;
    const markdown = (path: string) =>
      `a Markdown ${kind}, ${written(inline.link, destinationOf(path, link, anchor.fragment))}`;
    const local = this.firstThatWorks(candidatePaths(broken), inline, anchor);
    if (local && !isExternal(local)) {
      const where = link.isDefinition ? "" : "inside an HTML block ";
      return `write ${markdown(local)}, or ${where}${address}`;
    }
    const moved = kind === "image" && this.inImageFolder(broken);
    if (!moved) return `write ${address}${isNew ? ", so link to it in a later pull request" : ""}`;
    return "an address on GitHub works only after the merge, so move the image to img/ beside " +
      `this page, and write \`${moved}\``;
  }

  /** Returns a path that would work if the image were moved to an img/ folder beside the page. */
  private inImageFolder(broken: Case): string | undefined {
    const { resolver } = broken.judge;
    const path = broken.origin.path.replace(/^(?:.*\/)?/, "img/");
    const { origin, contentPath } = resolver.names(path);
    if (!contentPath || resolver.repositories.has(origin!)) return;
    const arrives = this.tryOut(broken, path).links.some(({ destination }) => {
      return resolver.reaches(destination, "image").url === decode(contentPath);
    });
    return arrives ? path : undefined;
  }

  private anchorFor({ link, target }: Case): Anchor {
    const id = idOf(link.typed);
    const onSite = id && target?.isPage ? this.checker.sourceIds.onSite(target.file!, id) : id;
    if (onSite === id) return { fragment: partsOf(link.typed).fragment };
    if (!onSite) {
      const cause = "GitHub gives a page's title an anchor, " +
        "but the site takes the title, like a table of contents, out of the text";
      return { fragment: "", cause };
    }
    if (onSite === id.toLowerCase()) {
      return {
        fragment: `#${onSite}`,
        cause: "GitHub ignores an anchor's case, but the site does not",
      };
    }
    const cause = "this heading has another id on the site, as one does that repeats the title";
    return { fragment: `#${id}-section`, cause, isNew: true };
  }

  private firstThatWorks(paths: string[], broken: Case, anchor: Anchor): string | undefined {
    const { link, judge } = broken;
    return paths.find((path) => {
      const destination = destinationOf(path, link, anchor.isNew ? "" : anchor.fragment);
      const { links, addresses } = this.tryOut(broken, destination);
      return addresses > 0 || links.some((tried) => judge.verdict(tried).state === "alive");
    });
  }

  /**
   * Builds a test page that holds only the proposed link, so that we can verify advice before
   * giving it.
   */
  private tryOut({ page, link }: Case, destination: string): CheckedPage {
    const title = this.checker.page(page).isAdjusted ? "# T\n" : "";
    return checkPage(page.file!, this.checker.settings, title + written(link, destination));
  }
}

function lacksOnlyAnchor({ judge, link, target }: Case): boolean {
  const verdict = judge.verdict(link);
  return verdict.state === "no anchor" && verdict.target === target;
}

/** Lists the ways to link to the file that work on GitHub, simplest first. */
function candidatePaths({ link, origin, judge: { resolver } }: Case): string[] {
  const view = isImage(link) ? "raw" : isFolder(origin) ? "tree" : "blob";
  // The build rewrites a GitHub URL with `main` to a site link. It does not rewrite a URL with
  // `HEAD`. Either may be the one that works, so offer both.
  const addresses = ["main", "HEAD"].map((ref) => resolver.repositories.address(origin, view, ref));
  if (origin.row.repo !== resolver.origin!.row.repo) return addresses;
  const near = relative(dirname(`/${resolver.origin!.path}`), `/${origin.path}`) || "./";
  return [near, `/${origin.path}`, `./${near}`, ...addresses];
}

function isFolder({ path }: Origin): boolean {
  return /(?:^|\/)(?:\.|[^./]*)$/.test(path);
}

/**
 * Builds a destination from a path and a fragment. The author's query is dropped, unless it asks
 * GitHub for the file's source, as `?plain=1` does.
 */
function destinationOf(path: string, { typed }: TracedLink, fragment: string): string {
  const query = SOURCE_VIEW.test(typed) ? partsOf(typed).query : "";
  return path + query + fragment || "#top";
}

/**
 * Writes a link in the same syntax as the original, since the rewrite rules depend on the syntax.
 */
function written({ kind, isDefinition }: TracedLink, destination: string): string {
  if (kind === "href" || kind === "src") return `<a ${kind}="${destination}">`;
  const text = kind === "image" ? "![text]" : "[text]";
  return isDefinition ? `${text}\n\n[text]: ${destination}` : `${text}(${destination})`;
}
