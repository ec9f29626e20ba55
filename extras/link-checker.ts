// Adjusts the published pages in memory, and judges each link by the site's map.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import { type Message, type Module, type Settings, toolkit } from "../adjust-pages.ts";
import { idsOf } from "./anchors.ts";
import { type Link, readMarkdown } from "./markdown.ts";
import { Repositories } from "./repositories.ts";
import { decode, isExternal, partsOf, SiteMap, type Target, targetAt } from "./site-map.ts";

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
      modules.flatMap((module) => toolkit.listModule(module, settings)),
      toolkit,
    );
    this.pages = [...this.map.targets.values()].filter(({ isPage, file }) => isPage && file);
    this.repositories = new Repositories(settings, toolkit);
  }

  /** Adjusts and reads a page once. */
  page(target: Target): CheckedPage {
    if (!this.read.has(target.url)) this.read.set(target.url, this.readPage(target));
    return this.read.get(target.url)!;
  }

  private readPage({ file }: Target): CheckedPage {
    const { path, source } = file!;
    try {
      const isLink = toolkit.kindOf(file!.stat) === "link";
      const text = toolkit.readPage(isLink ? { ...file!, stat: Deno.statSync(source) } : file!);
      const page = toolkit.buildPage(path, text, this.settings);
      const failures = [...page.failures.values()].filter(({ level }) => level === "ERROR");
      const messages = [...page.messages, ...failures].map((said) => ({ ...said, path: source }));

      // A page that is left alone is published as it is.
      const isAdjusted = page.text !== undefined;
      const withoutFrontMatter = () =>
        text.replace(/^---\n[^]*?\n---/, (all) => all.replace(/.+/g, ""));
      const body = readMarkdown(isAdjusted ? page.body : withoutFrontMatter(), toolkit);
      const numbers = isAdjusted ? toolkit.lineNumbers(page) : [];
      const lineOf = toolkit.lineCounter(body.text);
      const links = body.links.filter(({ isUnused }) => !isUnused).map((link) => {
        const line = lineOf(link.start);
        return { destination: link.destination, kind: link.kind, line: numbers[line - 1] ?? line };
      });
      // A copy, since a piece of a string keeps the whole page in memory.
      return structuredClone({ links, ids: new Set(idsOf(body)), messages });
    } catch (error) {
      return { links: [], ids: new Set(), messages: [toolkit.errorMessage(error, source)] };
    }
  }

  judge(page: Target, { destination, kind }: PlacedLink): Verdict {
    if (isExternal(destination)) return { state: "not checked" };
    const { path, query, fragment } = partsOf(destination);
    const isHome = destination === "#" && kind === "link";
    if (isHome || /[?&;]link-check=no\b/.test(query)) return { state: "not checked" };

    const url = this.map.follow(page, decode(path), kind);
    const target = this.map.at(url);
    if (!target?.file) {
      if (!target && this.isUnpublished(page, path)) return { state: "not published" };
      if (!this.map.knows(url)) return { state: "not checked" };
      // The URL that the author's path would have, if its file were there.
      const meant =
        targetAt(join(path.startsWith("/") ? "/" : `${page.place}/..`, decode(path))).url;
      return { state: "no target", url, meant };
    }
    const id = decode(fragment.slice(1));
    const isFound = !target.isPage || !id || id === "top" || this.page(target).ids.has(id);
    return isFound ? { state: "alive" } : { state: "no anchor", target, id };
  }

  /** Whether a path names a file of the page's repository that the site does not publish. */
  private isUnpublished(page: Target, path: string): boolean {
    const { repositories } = this;
    const origin = repositories.named(toolkit.originOf(page.file!.path)!, path);
    return !!origin && !repositories.placeOf(origin) && repositories.has(origin);
  }
}

export function isDead({ state }: Verdict): boolean {
  return state !== "alive" && state !== "not checked";
}
