// Works out what Hugo does with each mounted file: where it publishes the file, or why it does not.
// tests/publication.test.ts compares this model with the real Hugo.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import {
  foldersAbove,
  isReadable,
  kindOf,
  PAGE_EXTENSION,
  pageUrl,
  type Transfer,
} from "../../adjust-pages.ts";
import { ENGLISH, MOUNT_FILE } from "./hugo-config.ts";
import { asIndex, isIndex, type Mounted, type Target } from "./mounts.ts";

interface Entry extends Mounted {
  /** The language in the file's name, such as "ja" in a.ja.md. By default it is English. */
  language: string;
  /** The path that decides the page's URL: `mount`, without a language in the file's name. */
  path: string;
}

/** Two pages, or two other files, that want one URL. At least one of them belongs to a row. */
export interface Clash {
  target: Target;
  kept: Mounted;
  dropped: Mounted;
  certainty: Certainty;
}

/** How far Hugo can be relied on to keep the file that we expect. */
type Certainty = typeof LEAST_CERTAIN_FIRST[number];
const LEAST_CERTAIN_FIRST = ["unknown", "usually", "always"] as const;

/** Matches the page formats that the site does not allow. Hugo stops at such a file. */
const STOPS_HUGO = /\.(?:html?|ad|adoc|asciidoc|rst)$/i;
/** Matches a path that Hugo skips. The site's configuration adds the pages in `_includes`. */
const SKIPPED = /\/[.#]|~(?:\/|$)|\/_includes\/(?=.*\.md$)/;
/** Matches the characters that Hugo drops from a page's URL. */
const NOT_IN_URL = /[^\p{L}\p{Nd}\p{M}./\\_#+~@%-]|%(?![\da-f]{2})/gu;

/** The site's own remedy for an index.md that hides other pages. */
export const OR_RENAME_COPY = ", or publish it as _index.md in the way that docs/modules.md shows";

export class Publication {
  /** The published pages and files, by URL. */
  readonly targets = new Map<string, Target>();
  /** The cause and the remedy, for each file that stops Hugo, and each hidden or raw page. */
  readonly faults: [file: Transfer, text: string][] = [];
  readonly clashes: Clash[] = [];
  /** The index.md of each leaf bundle, by its folder. Hugo makes no other page in such a folder. */
  private readonly leaves = new Map<string, Entry>();
  /** The entries that Hugo publishes, and those that only a clash keeps off the site. */
  private readonly shown = new Set<Entry>();
  /** The entries of each file of a row, by the file's path in tmp/. */
  private readonly byCopy: Map<string, Entry[]>;
  private readonly published = new Map<Entry, Target>();
  private readonly byMount = new Map<string, Target>();
  /** The published pages, by `keyOf`. */
  private readonly pages = new Map<string, Target>();
  /** The pages that Hugo moves to another language, by `keyOf`. */
  private readonly translations: Set<string>;

  constructor(mounted: Mounted[], languages: string[]) {
    const entries = mounted.map((entry) => withLanguage(entry, languages));
    const admitted = entries.filter((entry) => !entry.isFiltered && !isSymlink(entry));
    for (const entry of admitted.filter(isLeaf)) {
      const folder = dirname(entry.mount);
      if (entry.language === ENGLISH || !this.leaves.has(folder)) this.leaves.set(folder, entry);
    }
    const shown = admitted.filter((entry) => !this.whyHidden(entry));
    const urlOf = ({ path }: Entry) => pageUrl(path).replace(NOT_IN_URL, "");
    for (const [url, rivals] of Map.groupBy(shown.filter(isPage), urlOf)) this.addPage(url, rivals);

    const translated = admitted.filter((entry) => isPage(entry) && entry.language !== ENGLISH);
    this.translations = new Set(
      translated.filter((entry) => !this.leafThatHides(entry)).map(keyOf),
    );
    const files = Map.groupBy(shown.filter((entry) => !isPage(entry)), keyOf);
    for (const rivals of files.values()) this.addFile(rivals);

    this.byCopy = Map.groupBy(entries.filter(({ file }) => file), ({ file }) => file!.copy);
    for (const own of this.byCopy.values()) {
      const fault = this.faultOf(own);
      if (fault) this.faults.push([own[0].file!, fault]);
    }
    for (const entry of admitted) if (!entry.file) this.blameLeaf(entry);
  }

  /** Returns the page or file at a path in Hugo's content. A page's path may be in any form. */
  find(mount: string): Target | undefined {
    return this.byMount.get(mount) ?? this.pages.get(pageUrl(asIndex(mount)));
  }

  /** Returns the page or file that Hugo makes of a path in tmp/, if any. */
  targetOf(copy: string): Target | undefined {
    return this.byCopy.get(copy)?.map((entry) => this.published.get(entry)).find(Boolean);
  }

  /**
   * Whether a file in tmp/ belongs at the path `mount`. A file belongs where Hugo publishes it. If
   * Hugo publishes it nowhere, it belongs where it lost a clash. A missing file belongs anywhere.
   */
  belongsAt(copy: string, mount: string): boolean {
    const own = this.byCopy.get(copy);
    if (!own) return true;
    const best = own.find((entry) => this.published.has(entry)) ??
      own.find((entry) => this.shown.has(entry));
    return best?.mount === mount;
  }

  /** Says what is wrong with a row's file, if anything. `own` lists that file's entries. */
  private faultOf(own: Entry[]): string | undefined {
    const file = own[0].file!;
    // The build already warns of a symlinked page, and the link check of an unknown filter.
    if (isSymlink(own[0]) || own.some(hasUnknownFilter)) return;
    const isRead = ({ mount, isFiltered }: Entry) => !isFiltered && !SKIPPED.test(mount);
    if (own.some((entry) => STOPS_HUGO.test(entry.mount) && isRead(entry))) {
      return "Hugo stops at a file of this format; convert it to a .md page";
    }
    const pages = own.filter(isPage);
    // A page in two mounts may be hidden in one mount and shown in the other. That is no loss.
    if (pages.length && !pages.some((entry) => this.shown.has(entry))) {
      return `Hugo does not publish this page: ${this.whyHidden(pages[0])}`;
    }
    if (!file.isPage && pages.some((entry) => this.published.has(entry))) {
      const remedy = file.copy.endsWith(".md") ? "have its row's 'pages' match it" : "name it .md";
      return `Hugo publishes this page raw, since it is not adjusted; ${remedy}`;
    }
  }

  /** If a row's index.md hides one of the site's own pages, records that as the index's fault. */
  private blameLeaf(own: Entry): void {
    const leaf = !SKIPPED.test(own.mount) && this.leafThatHides(own);
    if (!leaf || !leaf.file || hasUnknownFilter(leaf) || hasUnknownFilter(own)) return;
    const fault = `as content${leaf.mount}, this page hides the site's own page ${own.origin}`;
    this.faults.push([leaf.file, `${fault}; rename it to README.md upstream${OR_RENAME_COPY}`]);
  }

  private whyHidden(entry: Entry): string | undefined {
    const { mount, via, language, isFiltered } = entry;
    if (isFiltered) {
      const rename = mount.endsWith("/README.md") ? "set 'readme: _index.md' in its row, or " : "";
      return `${via.filter!.keys} in ${MOUNT_FILE} filters it out; ${rename}change that filter`;
    }
    const skipped = SKIPPED.exec(mount)?.[0];
    if (skipped) return `it skips a path that has '${skipped}'; rename the file or its folder`;
    if (language !== ENGLISH) return `'${language}' in its name is a site language; rename it`;

    const leaf = this.leafThatHides(entry);
    if (!leaf) return;
    const hides = "hides every other page in or below its folder";
    if (!leaf.file) return `the site's own ${leaf.origin} ${hides}; rename that to _index.md`;
    return `content${leaf.mount} ${hides}; ` +
      `rename that index page to README.md upstream${OR_RENAME_COPY}`;
  }

  /** A leaf bundle keeps the files that are no pages, and one page, which `addPage` picks. */
  private leafThatHides(entry: Entry): Entry | undefined {
    if (!isPage(entry)) return;
    const leaf = foldersAbove(entry.mount).map((folder) => this.leaves.get(folder)).find(Boolean);
    if (!leaf || keyOf(entry) !== keyOf(leaf)) return leaf;
    return isLeaf(entry) || entry.language === leaf.language ? undefined : leaf;
  }

  private addPage(url: string, rivals: Entry[]): void {
    // An index.md makes the _index.md beside it a mere resource, whichever mount comes first.
    const isResource = (entry: Entry) => !isLeaf(entry) && this.leaves.has(dirname(entry.mount));
    const candidates = rivals.filter((entry) => !isResource(entry)).sort(byPreference);
    const [kept] = candidates;
    const page = { mount: kept.path, url, isPage: true, file: kept.file, origin: kept.origin };
    // Pages whose names differ in punctuation have one URL, but Hugo knows each by its own key.
    for (const [key, [first]] of Map.groupBy(candidates, keyOf)) {
      this.pages.set(key, first === kept ? page : { ...page, mount: first.path });
    }
    this.publish(kept, page, rivals);
    const dropped = shadowedBy(kept);
    if (dropped) this.clashes.push({ target: page, kept, dropped, certainty: "always" });
  }

  /** Hugo serves a file below the URL of the nearest page that is named like a folder above it. */
  private addFile(rivals: Entry[]): void {
    const [kept] = rivals.toSorted(byPreference);
    const { mount, file } = kept;
    const key = foldersAbove(mount).map((folder) => pageUrl(`${folder}/`))
      .findLast((key) => this.pages.has(key) || this.translations.has(key));
    const owner = this.pages.get(key ?? "/");
    // If that page exists only in another language, the file moves there with it.
    if (key && !owner) return;
    const folder = owner?.mount.replace(/(?:\/_?index)?\.\w+$/i, "") ?? "";
    // If the page's name and the folder's differ in case, Hugo appends the file's whole path.
    const inside = mount.slice(mount.startsWith(`${folder}/`) ? folder.length + 1 : 1);
    const url = (owner?.url ?? "/") + inside;
    this.publish(kept, { mount, url, isPage: false, file, owner }, rivals);
  }

  /** Publishes the entry `kept` as `target`, and records a clash with each of its `rivals`. */
  private publish(kept: Entry, target: Target, rivals: Entry[]): void {
    this.published.set(kept, target);
    this.targets.set(target.url, target);
    // A README may be published both as _index.md and under its own name. Links open the first.
    if (kept.isRenamed || !this.byMount.has(kept.mount)) this.byMount.set(kept.mount, target);
    for (const rival of rivals) this.shown.add(rival);

    // Two mounts may show the same file. And two files of the site's own are not our concern.
    const losers = rivals.filter(({ file }) => file !== kept.file);
    // Hugo keeps `kept` only if it beats every rival, so the least certain of those contests counts.
    const contests = losers.map((dropped) => certaintyOf(kept, dropped));
    const certainty = LEAST_CERTAIN_FIRST.find((one) => contests.includes(one))!;
    for (const dropped of losers) {
      if (hasUnknownFilter(kept) || hasUnknownFilter(dropped)) continue;
      this.clashes.push({ target, kept, dropped, certainty });
    }
  }
}

/** Sorts files that want one URL, so that the one which Hugo keeps comes first. */
function byPreference(a: Entry, b: Entry): number {
  if (a.via.rank !== b.via.rank) return a.via.rank - b.via.rank;
  // Within one mount, a/README.md wins over a.md, and a.md wins over a.markdown.
  if (isIndex(a.path) !== isIndex(b.path)) return isIndex(a.path) ? -1 : 1;
  return extensionOf(b).localeCompare(extensionOf(a));
}

function extensionOf({ path }: Entry): string {
  return path.slice(path.lastIndexOf(".")).toLowerCase();
}

/** Says how reliably Hugo keeps the first of two rivals, which `byPreference` has put in order. */
function certaintyOf(kept: Entry, dropped: Entry): Certainty {
  // Hugo builds both of two pages whose names differ in punctuation. One overwrites the other.
  if (keyOf(kept) !== keyOf(dropped)) return "unknown";
  // Hugo reads the files of one folder in a fixed order, but different folders in parallel.
  const isOneFolder = dirname(kept.path) === dirname(dropped.path);
  if (kept.via.rank !== dropped.via.rank) {
    // Between folders such as Sub/ and sub/, the order of the mounts decides only for pages.
    if (!isOneFolder) return isPage(kept) ? "always" : "unknown";
    // Hugo sorts a folder's files both by mount and by extension. Where those two orders disagree,
    // the result depends on the folder's other files.
    return extensionOf(kept) === extensionOf(dropped) ? "always" : "usually";
  }
  // Two mounts have one rank if we had to assume both.
  if (kept.via.source !== dropped.via.source) return "unknown";
  if (isOneFolder) return "always";
  // In one mount, a/README.md races with a.md, and nearly always wins.
  return isIndex(kept.path) !== isIndex(dropped.path) ? "usually" : "unknown";
}

function withLanguage(entry: Mounted, languages: string[]): Entry {
  const { mount, isRenamed } = entry;
  if (isRenamed) return { ...entry, language: ENGLISH, path: asIndex(mount) };
  const parts = mount.replace(/.*\//, "").toLowerCase().split(".").slice(0, -1);
  const language = parts.length > 1 && parts.findLast((part) => languages.includes(part));
  if (!language) return { ...entry, language: ENGLISH, path: mount };
  const suffix = new RegExp(`\\.${language}(?:\\.[^/]*)?(?=\\.[^./]*$)`, "i");
  return { ...entry, language, path: mount.replace(suffix, "") };
}

/** Hugo identifies a page or file by this key, which ignores letter case and a page's extension. */
function keyOf({ path }: Entry): string {
  return pageUrl(path);
}

function isPage({ mount }: Entry): boolean {
  return PAGE_EXTENSION.test(mount);
}

/** Hugo skips a symlink. */
function isSymlink({ file }: Entry): boolean {
  return !!file && kindOf(file.stat) === "symlink";
}

function hasUnknownFilter({ via }: Entry): boolean {
  return !!via.filter?.unknown.length;
}

function isLeaf(entry: Entry): boolean {
  return isPage(entry) && /\/index\.\w+$/i.test(entry.path);
}

/**
 * The build renames README.md to _index.md. If the source folder has both files, its own _index.md
 * is lost. Given such a README.md, this function returns that lost _index.md.
 */
function shadowedBy(entry: Entry): Mounted | undefined {
  const { file } = entry;
  if (!file?.origin.endsWith("/README.md") || !file.copy.endsWith("/_index.md")) return;
  const origin = `${dirname(file.origin)}/_index.md`;
  return isReadable(origin) ? { ...entry, origin, file: { ...file, origin } } : undefined;
}
