// --base: separates the problems that a change introduced from those that existed before it. The
// "base" is the checkout from before the change.

import { basename } from "jsr:@std/path@1.1.6/posix/basename";
import type { Target } from "../site/mounts.ts";
import type { LinkChecker } from "./checker.ts";
import { describe, type ReportItem } from "./findings.ts";

/** A reported problem, with the extra facts needed to recognise it in the other checkout. */
interface Traits extends ReportItem {
  /**
   * We compare the checkouts from before and after a change. This is true if only one of them has a
   * page at this path, so the page may have moved.
   */
  mayHaveMoved: boolean;
  /**
   * The lines of the page that has the problem. For fast comparison, each line is replaced by a
   * number, and equal lines get the same number.
   */
  lines: number[];
  /** The index in `lines` of the line with the problem. */
  at: number;
}

/**
 * Computes a string that identifies a problem, called a key. A problem from before the change and
 * one from after it match if their keys are equal. Returns false if this kind of key does not
 * apply.
 */
type MatchKey = (entry: Traits) => string | false;

// The two tables below list the ways to recognise an old problem. SAME_PAGE has the ways to tell
// that two problems are on the same page, and SAME_FAULT the ways to tell that they are the same
// link. A match needs one from each table.
//
// The strictest ways are tried first. Suppose that a change adds a second copy of a broken link.
// The old copy then matches first, by the lines around it, and the added copy is reported as new.

const SAME_PAGE: Record<string, MatchKey> = {
  pageStayed: ({ page }) => page,
  // The next three recognise a page that was moved or renamed.
  pageMoved: ({ mayHaveMoved, page }) => mayHaveMoved && basename(page),
  pageRenamed: ({ mayHaveMoved, lines }) => mayHaveMoved && `starts with ${lines[0]}`,
  pageRenamedAndRetitled: ({ mayHaveMoved }) => mayHaveMoved && "anywhere",
};

const SAME_FAULT: Record<string, MatchKey> = {
  // The next two compare the text around a link. If a page now has the same broken link twice, they
  // tell which one was there before.
  sameLinesAround: ({ asTyped, lines, at }) =>
    `${lines.slice(Math.max(0, at - 2), at + 3)} ${asTyped}`,
  sameLine: ({ asTyped, lines, at }) => `${lines[at]} ${asTyped}`,
  // Recognises an old broken link that moved to another line.
  sameDestination: ({ asTyped }) => asTyped,
  // Recognises an old broken link whose path was rewritten but still names the same file.
  sameFileNamed: ({ asNamed }) => asNamed,
};

export class Base {
  private readonly lines = new Map<string, number[]>();
  private readonly numbers = new Map<string, number>();

  constructor(readonly before: LinkChecker, private readonly after: LinkChecker) {}

  onlyNew(entries: ReportItem[]): ReportItem[] {
    const { faults } = this.before.survey(this.formerPages(entries));
    const fresh = this.unmatched(entries, describe(faults, this.before));
    return fresh.filter((entry) => !this.wasHidden(entry));
  }

  /**
   * Returns the pages of the base that need checking: those that have problems now, and those that
   * no longer exist, since they may have been renamed.
   */
  private formerPages(entries: ReportItem[]): Target[] {
    const pages = new Set(entries.map(({ page }) => page));
    return this.before.pagesToCheck.filter(({ file }) => {
      return pages.has(file!.copy) || pages.size && !this.after.pageAt(file!.copy);
    });
  }

  /**
   * Returns the `entries` that are new. `former` holds the problems from before the change, and
   * each of those can match at most one entry.
   */
  private unmatched(entries: ReportItem[], former: ReportItem[]): ReportItem[] {
    const fresh = new Map(entries.map((entry) => [this.traitsOf(entry, this.before), entry]));
    const old = new Set(former.map((entry) => this.traitsOf(entry, this.after)));
    for (const samePage of Object.values(SAME_PAGE)) {
      for (const sameFault of Object.values(SAME_FAULT)) {
        const key = (entry: Traits) => samePage(entry) && `${samePage(entry)} ${sameFault(entry)}`;
        const twins = Map.groupBy(old, key);
        for (const entry of fresh.keys()) {
          const twin = key(entry) && twins.get(key(entry))?.pop();
          if (!twin) continue;
          old.delete(twin);
          fresh.delete(entry);
        }
      }
    }
    return [...fresh.values()];
  }

  /**
   * Whether a problem is an old one that only shows now. Problems in a page's body stay hidden
   * while the page cannot be adjusted. If a change fixes the page, we do not blame it for lines
   * that it left unchanged.
   */
  private wasHidden({ path, page, line }: ReportItem): boolean {
    const [was, is] = [this.before, this.after].map((checker) => checker.pageAt(page));
    if (!was || !is || this.before.page(was).isAdjusted) return false;
    const { isAdjusted, bodyLine } = this.after.page(is);
    if (!isAdjusted || line < bodyLine!) return false;
    return this.linesOf(was.file!.origin).includes(this.linesOf(path)[line - 1]);
  }

  private traitsOf(entry: ReportItem, other: LinkChecker): Traits {
    const mayHaveMoved = !other.pageAt(entry.page);
    return { ...entry, mayHaveMoved, lines: this.linesOf(entry.path), at: entry.line - 1 };
  }

  /**
   * Returns a file's lines as numbers, for fast comparison. Two lines get the same number if they
   * differ only in white space or non-ASCII characters.
   */
  private linesOf(path: string): number[] {
    if (!this.lines.has(path)) {
      const texts = readLoosely(path).split(/\r\n?|\n/).map((line) => line.replace(/[^!-~]+/g, ""));
      for (const text of texts) this.numbers.set(text, this.numbers.get(text) ?? this.numbers.size);
      this.lines.set(path, texts.map((text) => this.numbers.get(text)!));
    }
    return this.lines.get(path)!;
  }
}

function readLoosely(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch {
    return ""; // The unreadable page is already reported as an error.
  }
}
