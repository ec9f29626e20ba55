// For the author of a link that works on GitHub: why the site differs, and what works on both.

import { type Origin, originOf } from "../../adjust-pages.ts";
import { isExternal, partsOf } from "../markdown/destination.ts";
import { isImage } from "../markdown/read.ts";
import type { Target } from "../site/mounts.ts";
import { SOURCE_VIEW } from "../site/repositories.ts";
import type { LinkChecker } from "./checker.ts";
import { idOf, type Judge, type Verdict } from "./judge.ts";
import { checkPage, type TracedLink } from "./page.ts";

/** A broken link, and what it shows on GitHub. */
interface Case {
  link: TracedLink;
  origin: Origin;
  /** None if the site does not publish it. */
  target?: Target;
}

/** Why a path fails on the site. The first that holds is given. */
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
    holds: () => true,
    says: "the site does not serve this file at the path that it has on GitHub",
  },
];

/** The fragment to write, and why the author's own will not do. */
interface Anchor {
  fragment: string;
  cause?: string;
  /** Whether the heading must be given this id first, since it has none that both know. */
  isNew?: boolean;
}

export class Adviser {
  constructor(private readonly checker: LinkChecker) {}

  /** Nothing if the link is dead on GitHub too. */
  advise(page: Target, link: TracedLink, verdict: Verdict): string | undefined {
    const judge = this.checker.judgeOf(page);
    const broken = caseOf(link, verdict, judge);
    if (!broken) return;
    const anchor = this.anchorFor(broken);
    const typed = partsOf(link.typed).path;
    const others = spellings(broken, judge);
    const path = this.firstThatWorks([typed, ...others], page, link, anchor);
    if (path === undefined || path === typed && !anchor.cause) return;

    const causes = [
      path !== typed && CAUSES.find(({ holds }) => holds(broken))!.says,
      anchor.cause,
    ];
    let advice = `\`${destinationOf(path, link, anchor.fragment)}\``;
    // An address leads off the site, which a Markdown link need not.
    if (link.kind === "href" && isExternal(path)) {
      const local = this.firstThatWorks(others, page, { ...link, kind: "link" }, anchor);
      if (local && !isExternal(local)) {
        const markdown = `[text](${destinationOf(local, link, anchor.fragment)})`;
        advice = `a Markdown link, ${markdown}, or inside an HTML block ${advice}`;
      }
    }
    const id = anchor.fragment.slice(1);
    const first = anchor.isNew ? `put <a id="${id}"></a> above that heading, and ` : "";
    return [...causes.filter(Boolean), `${first}write ${advice}`].join("; ");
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

  /** Builds and judges a page that has nothing but the link, so that no advice is a guess. */
  private firstThatWorks(
    paths: string[],
    page: Target,
    link: TracedLink,
    { fragment, isNew }: Anchor,
  ): string | undefined {
    const { checker } = this;
    const judge = checker.judgeOf(page);
    const title = checker.page(page).isAdjusted ? "# T\n" : "";
    return paths.find((path) => {
      const source = title + written(link, destinationOf(path, link, isNew ? "" : fragment));
      const { links, addresses } = checkPage(page.file!, checker.settings, source);
      return addresses > 0 || links.some((tried) => judge.verdict(tried).state === "alive");
    });
  }
}

/** Nothing unless GitHub has the file and the anchor. */
function caseOf(link: TracedLink, verdict: Verdict, judge: Judge): Case | undefined {
  const { resolver } = judge;
  const { path, query, fragment } = partsOf(link.typed);
  let origin = path ? resolver.names(path).origin : resolver.origin;
  if (isExternal(path)) {
    const reached = verdict.state === "no anchor" ? originOf(verdict.target.file!.copy) : undefined;
    origin = resolver.repositories.originAt(path) ?? reached;
  }
  if (!origin) return;
  const address = resolver.repositories.address(origin, "blob") + query + fragment;
  if (judge.onGitHub(address).state !== "alive") return;
  return { link, origin, target: resolver.published(origin) };
}

/** Paths that name the file on GitHub, the plainest first. */
function spellings({ link, origin }: Case, { resolver }: Judge): string[] {
  const view = isImage(link) ? "raw" : isFolder(origin) ? "tree" : "blob";
  // The rules make an address at main local, and leave one at HEAD.
  const addresses = ["main", "HEAD"].map((ref) => resolver.repositories.address(origin, view, ref));
  if (origin.module.name !== resolver.origin!.module.name) return addresses;
  const near = relative(resolver.origin!.path, origin.path);
  return [near, `/${origin.path}`, `./${near}`, ...addresses];
}

function relative(page: string, path: string): string {
  const from = page.split("/").slice(0, -1);
  const to = path.split("/");
  while (from.length && from[0] === to[0]) {
    from.shift();
    to.shift();
  }
  return [...from.map(() => ".."), ...to].join("/") || "./";
}

function isFolder({ path }: Origin): boolean {
  return /(?:^|\/)(?:\.|[^./]*)$/.test(path);
}

/** Of a query, only `?plain=1` changes what a link shows. */
function destinationOf(path: string, { typed }: TracedLink, fragment: string): string {
  const query = SOURCE_VIEW.test(typed) ? partsOf(typed).query : "";
  return path + query + fragment || "#top";
}

/** The rules tell these forms apart. */
function written({ kind, isDefinition }: TracedLink, destination: string): string {
  if (kind === "href" || kind === "src") return `<a ${kind}="${destination}">`;
  const text = kind === "image" ? "![a]" : "[a]";
  return isDefinition ? `${text}\n\n[a]: ${destination}` : `${text}(${destination})`;
}
