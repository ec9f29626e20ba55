// With --github, a dead link in one of the site's pages is annotated at its cause: the author's
// page that lost an anchor, or that moved. The site's pages are not in the author's pull request,
// so nobody would see an annotation there.

import { basename } from "jsr:@std/path@1.1.6/posix/basename";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import { type Copied, lineCounter, type Transfer, tryReadPage } from "../../adjust-pages.ts";
import { idsOf } from "../markdown/anchors.ts";
import { blankFrontMatter, readMarkdown } from "../markdown/read.ts";
import type { LinkChecker } from "./checker.ts";
import { entry, type Lost, type ReportItem } from "./findings.ts";

/** The ways to recognise a file after a move, surest first. */
const SAME_FILE: ((file: Transfer) => string | undefined)[] = [
  (file) => textOf(file),
  (file) => textOf(file)?.match(/^# .*/m)?.[0],
  ({ origin }) => basename(origin),
];

export class LostTargets {
  /** The files that the change added, grouped once for each entry of SAME_FILE. */
  private added?: Map<string | undefined, Copied[]>[];
  private readonly lines = new Map<string, Map<string, number>>();

  /** `repos` names the repositories under review. `before` checks the --base checkout. */
  constructor(
    private readonly checker: LinkChecker,
    private readonly repos: Set<string>,
    private readonly before?: LinkChecker,
  ) {}

  /** Replaces the dead links to each lost page or anchor by one entry, in the author's file. */
  regroup(entries: ReportItem[]): ReportItem[] {
    const isOfAuthor = ({ lost }: ReportItem) => this.repos.has(lost?.target.file?.row?.repo ?? "");
    const byTarget = Map.groupBy(entries.filter(isOfAuthor), ({ lost }) => nameOf(lost!));
    const annotations = [...byTarget.values()].map((links) => this.annotation(links));
    return [...entries.filter((entry) => !isOfAuthor(entry)), ...annotations];
  }

  /** `links` all point to one lost target. */
  private annotation(links: ReportItem[]): ReportItem {
    const lost = links[0].lost!;
    const file = lost.target.file!;
    const content = join(this.checker.settings.root, "content");
    const places = links.map(({ path, line }) => `content${path.slice(content.length)}:${line}`);
    const linkers = `the site links there from ${[...new Set(places)].join(", ")}`;
    if (lost.id) {
      const tag = `<a id="${lost.id.replace(/["&<]/g, (char) => `&#${char.charCodeAt(0)};`)}"></a>`;
      const remedy = `to keep it, put ${tag} and a blank line above the heading`;
      const why = ["this page has no such anchor", remedy, linkers];
      return entry("dead", file, this.lineOfLoss(file, lost.id), nameOf(lost), why);
    }

    const { row, path } = this.before!.repositories.originOf(file)!;
    const moved = this.movedTo(file);
    const gone = { origin: join(this.checker.settings.checkouts[row.repo], path), copy: file.copy };
    const cause = moved
      ? `${path} has moved here, so its URL is gone`
      : `${path} no longer has this URL`;
    const why = [cause, "keep its path, or tell the site's maintainers", linkers];
    return entry("dead", moved ?? gone, 1, nameOf(lost), why);
  }

  /** Takes a file of the base. Returns the one added file that looks like it, if there is one. */
  private movedTo(file: Transfer): Copied | undefined {
    if (!this.added) {
      const old = new Set(this.before!.files.map(({ copy }) => copy));
      const added = this.checker.files.filter(({ copy }) => !old.has(copy));
      this.added = SAME_FILE.map((key) => Map.groupBy(added, key));
    }
    for (const [i, keyOf] of SAME_FILE.entries()) {
      const key = keyOf(file);
      const twins = key ? this.added[i].get(key) : undefined;
      if (twins?.length === 1) return twins[0];
    }
  }

  /** Returns the line of the heading that took the place of the one with `id`, or else 1. */
  private lineOfLoss(file: Transfer, id: string): number {
    if (!this.lines.has(file.copy)) {
      const former = this.before?.pageAt(file.copy)?.file;
      this.lines.set(file.copy, former ? successors(former, file) : new Map());
    }
    return this.lines.get(file.copy)!.get(id) ?? 1;
  }
}

function nameOf({ target, id }: Lost): string {
  return id ? `${target.url}#${id}` : target.url;
}

function textOf({ origin, isPage }: Transfer): string | undefined {
  return isPage ? tryReadPage(origin) : undefined;
}

/**
 * Maps each heading's id in the `old` version of a page to a line of the `current` version. A
 * renamed heading is recognised by its position: it follows the same heading as before.
 */
function successors(old: Transfer, current: Transfer): Map<string, number> {
  const headings = headingsOf(current);
  const positions = new Map(headings.map(({ id }, i) => [id, i]));
  let position = -1;
  return new Map(
    headingsOf(old).map(({ id }) => {
      position = positions.get(id) ?? Math.min(position + 1, headings.length - 1);
      return [id, headings[position]?.line ?? 1];
    }),
  );
}

function headingsOf(file: Transfer): { id: string; line: number }[] {
  const page = readMarkdown(blankFrontMatter(textOf(file) ?? ""));
  const ids = idsOf(page);
  const lineOf = lineCounter(page.text);
  return page.headings.map(({ start }, i) => ({ id: ids[i], line: lineOf(start) }));
}
