// Adjusts the published pages in memory, and judges each link by the site's map.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  buildPage,
  errorMessage,
  lineCounter,
  lineNumbers,
  listModule,
  type Message,
  type Module,
  readPage,
  type Settings,
} from "../../adjust-pages.ts";
import { idsOf } from "../markdown/anchors.ts";
import { decode, isExternal, partsOf } from "../markdown/destination.ts";
import { type Link, readMarkdown } from "../markdown/read.ts";
import { type Target, targetAt } from "../site/mounts.ts";
import { Repositories } from "../site/repositories.ts";
import { Resolver } from "../site/resolver.ts";
import { SiteMap } from "../site/site-map.ts";

/** A link that a reader meets, with its line in the source. */
export interface PlacedLink extends Pick<Link, "destination" | "kind"> {
  line: number;
}

export interface CheckedPage {
  links: PlacedLink[];
  ids: Set<string>;
  messages: Message[];
}

export type Verdict =
  | { state: "alive" | "not checked" | "not published" }
  | { state: "no target"; url: string; meant: string }
  | { state: "no anchor"; target: Target; id: string };

export class LinkChecker {
  readonly map: SiteMap;
  /** The modules' published pages. */
  readonly pages: Target[];
  private readonly repositories: Repositories;
  private readonly read = new Map<string, CheckedPage>();

  constructor(modules: Module[], private readonly settings: Settings) {
    this.map = new SiteMap(
      modules.flatMap((module) => listModule(module, settings)),
    );
    this.pages = [...this.map.targets.values()].filter(({ isPage, file }) => isPage && file);
    this.repositories = new Repositories(settings);
  }

  /** Adjusts and reads a page once. */
  page(target: Target): CheckedPage {
    if (!this.read.has(target.url)) this.read.set(target.url, this.readPage(target));
    return this.read.get(target.url)!;
  }

  private readPage({ file }: Target): CheckedPage {
    const { copy, origin } = file!;
    try {
      const isLink = (file!.stat as Deno.FileInfo).isSymlink;
      const text = readPage(isLink ? { ...file!, stat: Deno.statSync(origin) } : file!);
      const page = buildPage(copy, text, this.settings);
      const failures = [...page.failures.values()].filter(({ level }) => level === "ERROR");
      const messages = [...page.messages, ...failures].map((said) => ({ ...said, path: origin }));

      // A page that is left alone is published as it is.
      const isAdjusted = page.text !== undefined;
      const withoutFrontMatter = () =>
        text.replace(/^---\n[^]*?\n---/, (all) => all.replace(/.+/g, ""));
      const body = readMarkdown(isAdjusted ? page.body : withoutFrontMatter());
      const numbers = isAdjusted ? lineNumbers(page) : [];
      const lineOf = lineCounter(body.text);
      const links = body.links.filter(({ isUnused }) => !isUnused).map((link) => {
        const line = lineOf(link.start);
        return { destination: link.destination, kind: link.kind, line: numbers[line - 1] ?? line };
      });
      // Cloned, since a piece of a string keeps the whole page in memory.
      return structuredClone({ links, ids: new Set(idsOf(body)), messages });
    } catch (error) {
      return { links: [], ids: new Set(), messages: [errorMessage(error, origin)] };
    }
  }

  judge(page: Target, { destination, kind }: PlacedLink): Verdict {
    if (isExternal(destination)) return { state: "not checked" };
    const { path, query, fragment } = partsOf(destination);
    const isHome = destination === "#" && kind === "link";
    if (isHome || /[?&;]link-check=no\b/.test(query)) return { state: "not checked" };

    const resolver = new Resolver(page.file!.copy, this.map, this.repositories);
    const { url, target, isMissing } = resolver.reaches(path, kind);
    if (!target?.file) {
      const { origin, mount } = resolver.names(path);
      if (!target && origin && !mount && this.repositories.has(origin)) {
        return { state: "not published" };
      }
      if (!isMissing) return { state: "not checked" };
      // The URL that the author's path would have, if its file were there.
      const meant =
        targetAt(join(path.startsWith("/") ? "/" : `${page.mount}/..`, decode(path))).url;
      return { state: "no target", url, meant };
    }
    const id = decode(fragment.slice(1));
    const isFound = !target.isPage || !id || id === "top" || this.page(target).ids.has(id);
    return isFound ? { state: "alive" } : { state: "no anchor", target, id };
  }
}

export function isDead({ state }: Verdict): boolean {
  return state !== "alive" && state !== "not checked";
}
