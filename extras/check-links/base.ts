// --base: tells what a change broke from what was broken before it.

import type { Target } from "../site/mounts.ts";
import type { LinkChecker } from "./checker.ts";
import { describe, type Entry } from "./findings.ts";

/** What the comparison knows of an entry. */
interface Traits extends Entry {
  /** Whether the other checkout lacks its page. */
  mayHaveMoved: boolean;
  /** See `linesOf`. */
  lines: number[];
  /** Its own place in them. */
  at: number;
}

/** What two entries must share to be alike in one way. False if this entry cannot be. */
type Likeness = (entry: Traits) => string | false;

// Two entries are one if they agree in a likeness of each table. The closest comes first, so that
// of several copies the one that was added is left over. docs/links.md has a row for each change.

const SAME_PAGE: Record<string, Likeness> = {
  pageStayed: ({ page }) => page,
  // "Moves or renames its page"
  pageMoved: ({ mayHaveMoved, page }) => mayHaveMoved && page.replace(/.*\//, ""),
  pageRenamed: ({ mayHaveMoved, lines }) => mayHaveMoved && `starts with ${lines[0]}`,
  pageRenamedAndRetitled: ({ mayHaveMoved }) => mayHaveMoved && "anywhere",
};

const SAME_FAULT: Record<string, Likeness> = {
  // "Adds one more copy of it": the old copy is the one among the old lines.
  sameLinesAround: ({ asTyped, lines, at }) =>
    `${lines.slice(Math.max(0, at - 2), at + 3)} ${asTyped}`,
  sameLine: ({ asTyped, lines, at }) => `${lines[at]} ${asTyped}`,
  // "Moves a broken link to another line"
  sameSpelling: ({ asTyped }) => asTyped,
  // "Spells its path another way", or "adapts the link's ../"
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

  /** Only these need reading: the pages of the entries, and those that may have become them. */
  private formerPages(entries: Entry[]): Target[] {
    const pages = new Set(entries.map(({ page }) => page));
    return this.before.watched.filter(({ file }) => {
      return pages.has(file!.copy) || pages.size && !this.after.pageAt(file!.copy);
    });
  }

  /** Each entry of the base answers for one of the change. */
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
   * A page that the base could not adjust shows the faults of its body only once it is mended.
   * What is wrong above the title is the mending's own.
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

  /** A number for each line, the same for the same text in any encoding and spacing. */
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
    return ""; // The page has an error that says why.
  }
}
