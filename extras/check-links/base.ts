// --base: separates the problems that a change introduced from those that existed before it. The
// "base" is the checkout from before the change.

import type { Target } from "../site/mounts.ts";
import type { LinkChecker } from "./checker.ts";
import { describe, type Entry } from "./findings.ts";

/** A reported problem, with the extra facts needed to recognise it in the other checkout. */
interface Traits extends Entry {
  /** True if the other checkout has no page at this path, so the page may have moved. */
  mayHaveMoved: boolean;
  /** The lines of the problem's page, each as a number that identifies its text. */
  lines: number[];
  /** The index in `lines` of the line with the problem. */
  at: number;
}

/**
 * Computes a key for matching problems between the two checkouts. Equal keys match. It returns
 * false if this way of matching does not apply to the problem.
 */
type MatchKey = (entry: Traits) => string | false;

// A problem is old if the base has a problem that matches it by one key from SAME_PAGE and one from
// SAME_FAULT. Each table lists its strictest key first. That way, if a change adds a second copy of
// a broken link, the added copy is the one left unmatched.

const SAME_PAGE: Record<string, MatchKey> = {
  pageStayed: ({ page }) => page,
  // These three keys recognise a page that was moved or renamed.
  pageMoved: ({ mayHaveMoved, page }) => mayHaveMoved && page.replace(/.*\//, ""),
  pageRenamed: ({ mayHaveMoved, lines }) => mayHaveMoved && `starts with ${lines[0]}`,
  pageRenamedAndRetitled: ({ mayHaveMoved }) => mayHaveMoved && "anywhere",
};

const SAME_FAULT: Record<string, MatchKey> = {
  // These two keys use the text around a link, to tell an old broken link from an added copy of it.
  sameLinesAround: ({ asTyped, lines, at }) =>
    `${lines.slice(Math.max(0, at - 2), at + 3)} ${asTyped}`,
  sameLine: ({ asTyped, lines, at }) => `${lines[at]} ${asTyped}`,
  // Matches a link that moved to another line.
  sameDestination: ({ asTyped }) => asTyped,
  // Matches a link that reaches the same file by a different path.
  sameFileNamed: ({ asNamed }) => asNamed,
};

export class Base {
  private readonly lines = new Map<string, number[]>();
  private readonly numbers = new Map<string, number>();

  constructor(readonly before: LinkChecker, private readonly after: LinkChecker) {}

  onlyNew(entries: Entry[]): Entry[] {
    const { faults } = this.before.survey(this.formerPages(entries));
    const fresh = this.unmatched(entries, describe(faults, this.before));
    return fresh.filter((entry) => !this.wasHidden(entry));
  }

  /**
   * Returns the pages of the base that need checking: those that have problems now, and those that
   * no longer exist, since they may have been renamed.
   */
  private formerPages(entries: Entry[]): Target[] {
    const pages = new Set(entries.map(({ page }) => page));
    return this.before.pagesToCheck.filter(({ file }) => {
      return pages.has(file!.copy) || pages.size && !this.after.pageAt(file!.copy);
    });
  }

  /**
   * Returns the `entries` that have no match among the `former` ones. Each former one matches once.
   */
  private unmatched(entries: Entry[], former: Entry[]): Entry[] {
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
   * Whether a problem was already there but hidden, because its page could not be adjusted before
   * the change. A change that fixes such a page is not blamed for unchanged lines of its body.
   */
  private wasHidden({ path, page, line }: Entry): boolean {
    const [was, is] = [this.before, this.after].map((checker) => checker.pageAt(page));
    if (!was || !is || this.before.page(was).isAdjusted) return false;
    const { isAdjusted, bodyLine } = this.after.page(is);
    if (!isAdjusted || line < bodyLine!) return false;
    return this.linesOf(was.file!.origin).includes(this.linesOf(path)[line - 1]);
  }

  private traitsOf(entry: Entry, other: LinkChecker): Traits {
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
