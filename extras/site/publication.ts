// Works out what Hugo does with each mounted file: where it publishes the file, or why it does not.
// tests/publication.test.ts compares this model with the real Hugo.
//
// Hugo calls a folder that has an index.md a "leaf bundle". It publishes that index.md, and the
// images and other files beside it, but no other page in or below that folder.

import { basename } from "jsr:@std/path@1.1.6/posix/basename";
import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import {
  foldersAbove,
  isIndex,
  isPresent,
  kindOf,
  PAGE_EXTENSION,
  pageUrl,
  type Transfer,
} from "../../adjust-pages.ts";
import { ENGLISH, MOUNT_FILE } from "./hugo-config.ts";
import { asIndex, type Mounted, type Target } from "./mounts.ts";

/** A file at one path in Hugo's content, together with its language. */
interface ContentFile extends Mounted {
  /** The language in the file's name, such as "ja" in a.ja.md. By default it is English. */
  language: string;
  /** The path that decides the page's URL. It is `contentPath`, without a language in its name. */
  path: string;
}

/** Two pages, or two other files, that would get one URL. At least one of them belongs to a row. */
export interface Clash {
  target: Target;
  kept: Mounted;
  dropped: Mounted;
  /** False if Hugo may keep either file. `kept` is then only the one that this model uses. */
  isCertain: boolean;
}

/** Matches the page formats that the site does not allow. Hugo's build stops at such a file. */
const STOPS_HUGO = /\.(?:html?|ad|adoc|asciidoc|rst)$/i;
/**
 * Matches a path that Hugo does not publish. Hugo itself skips a name that starts with `.` or `#`,
 * or ends in `~`. The site also configures it to skip the pages in any folder named `_includes`.
 */
const SKIPPED = /\/[.#]|~(?:\/|$)|\/_includes\/(?=.*\.md$)/;
/** Matches the characters that Hugo drops from a page's URL. */
const NOT_IN_URL = /[^\p{L}\p{Nd}\p{M}./\\_#+~@%-]|%(?![\da-f]{2})/gu;

/**
 * A second remedy for an index.md that hides other pages, to end a message with. The site can apply
 * this remedy without a change upstream.
 */
export const OR_RENAME_COPY = ", or publish it as _index.md in the way that docs/modules.md shows";

export class Publication {
  /** The published pages and files, by URL. */
  readonly targets = new Map<string, Target>();
  /**
   * The rows' files that Hugo does not publish as intended, each with the cause and the remedy.
   * Such a file stops the build, is left off the site, or is published without being adjusted.
   */
  readonly faults: [file: Transfer, text: string][] = [];
  readonly clashes: Clash[] = [];
  /** The index.md of each leaf bundle, by the bundle's folder. */
  private readonly leaves = new Map<string, ContentFile>();
  /** The entries that Hugo publishes, and those that it would publish if they had no clash. */
  private readonly eligible = new Set<ContentFile>();
  /** The entries of each file that a row copies, by the file's path in tmp/. */
  private readonly byCopy: Map<string, ContentFile[]>;
  private readonly published = new Map<ContentFile, Target>();
  private readonly byContentPath = new Map<string, Target>();
  /** The published pages, by the key that `keyOf` returns. */
  private readonly pages = new Map<string, Target>();
  /** The keys of the pages that Hugo publishes in another language, such as a.ja.md. */
  private readonly translations: Set<string>;

  constructor(mounted: Mounted[], languages: string[]) {
    const entries = mounted.map((entry) => withLanguage(entry, languages));
    const admitted = entries.filter((entry) => !entry.isFiltered && !isSymlink(entry));
    for (const entry of admitted.filter(isLeaf)) {
      const folder = dirname(entry.contentPath);
      if (entry.language === ENGLISH || !this.leaves.has(folder)) this.leaves.set(folder, entry);
    }
    const shown = admitted.filter((entry) => !this.whyHidden(entry));
    const urlOf = ({ path }: ContentFile) => pageUrl(path).replace(NOT_IN_URL, "");
    for (const [url, rivals] of Map.groupBy(shown.filter(isPage), urlOf)) this.addPage(url, rivals);

    const translated = admitted.filter((entry) => isPage(entry) && entry.language !== ENGLISH);
    this.translations = new Set(
      translated.filter((entry) => !this.leafThatHides(entry)).map(keyOf),
    );
    const files = Map.groupBy(shown.filter((entry) => !isPage(entry)), keyOf);
    for (const rivals of files.values()) this.addFile(rivals);

    this.byCopy = Map.groupBy(entries.filter(({ file }) => file), ({ file }) => file!.copy);
    for (const ofFile of this.byCopy.values()) {
      const fault = this.faultOf(ofFile);
      if (fault) this.faults.push([ofFile[0].file!, fault]);
    }
    for (const entry of admitted) if (!entry.file) this.blameLeaf(entry);
  }

  /**
   * Returns the page or file at a path in Hugo's content. A page is also found by another spelling
   * of its path: /a/B.md, /a/b/ and /a/b/README.md all find the same page.
   */
  find(contentPath: string): Target | undefined {
    return this.byContentPath.get(contentPath) ?? this.pages.get(pageUrl(asIndex(contentPath)));
  }

  /** Returns the page or file that Hugo makes of a path in tmp/, if any. */
  targetOf(copy: string): Target | undefined {
    return this.byCopy.get(copy)?.map((entry) => this.published.get(entry)).find(Boolean);
  }

  /**
   * Mounts can give a file in tmp/ several paths in Hugo's content. Returns true if links to the
   * file should use `contentPath`:
   * - If Hugo publishes the file, they use the path at which it does.
   * - If Hugo drops the file in a clash, they use the path of that clash.
   * - If `copy` is a folder or does not exist, any path will do.
   */
  belongsAt(copy: string, contentPath: string): boolean {
    const entries = this.byCopy.get(copy);
    if (!entries) return true;
    const best = entries.find((entry) => this.published.has(entry)) ??
      entries.find((entry) => this.eligible.has(entry));
    return best?.contentPath === contentPath;
  }

  /** Takes all the entries of one file of a row. Says what is wrong with that file, if anything. */
  private faultOf(entries: ContentFile[]): string | undefined {
    const file = entries[0].file!;
    // A page that is a symlink, and a filter that we cannot interpret, each have their own warning.
    if (isSymlink(entries[0]) || entries.some(hasUnknownFilter)) return;
    const read = entries.filter((entry) => !entry.isFiltered && !SKIPPED.test(entry.contentPath));
    if (read.some(({ contentPath }) => STOPS_HUGO.test(contentPath))) {
      return "Hugo stops at a file of this format; convert it to a .md page";
    }
    const pages = entries.filter(isPage);
    // A page that is inside two mounts is lost only if Hugo leaves it out in both.
    if (pages.length && !pages.some((entry) => this.eligible.has(entry))) {
      return `Hugo does not publish this page: ${this.whyHidden(pages[0])}`;
    }
    if (!file.isPage && pages.some((entry) => this.published.has(entry))) {
      const remedy = file.copy.endsWith(".md") ? "have its row's 'pages' match it" : "name it .md";
      return `Hugo publishes this page raw, since it is not adjusted; ${remedy}`;
    }
  }

  /** If a row's index.md hides the site's own page `own`, records a fault of that index.md. */
  private blameLeaf(own: ContentFile): void {
    const leaf = !SKIPPED.test(own.contentPath) && this.leafThatHides(own);
    if (!leaf || !leaf.file || hasUnknownFilter(leaf) || hasUnknownFilter(own)) return;
    const fault = `as content${leaf.contentPath}, this page hides the site's own page`;
    const remedy = `rename it to README.md upstream${OR_RENAME_COPY}`;
    this.faults.push([leaf.file, `${fault} ${own.origin}; ${remedy}`]);
  }

  private whyHidden(entry: ContentFile): string | undefined {
    const { contentPath, mount, language, isFiltered } = entry;
    if (isFiltered) {
      const isReadme = contentPath.endsWith("/README.md");
      const rename = isReadme ? "set 'readme: _index.md' in its row, or " : "";
      return `${mount.filter!.keys} in ${MOUNT_FILE} filters it out; ${rename}change that filter`;
    }
    const skipped = SKIPPED.exec(contentPath)?.[0];
    if (skipped) return `it skips a path that has '${skipped}'; rename the file or its folder`;
    if (language !== ENGLISH) return `'${language}' in its name is a site language; rename it`;

    const leaf = this.leafThatHides(entry);
    if (!leaf) return;
    const hides = "hides every other page in or below its folder";
    if (!leaf.file) return `the site's own ${leaf.origin} ${hides}; rename that to _index.md`;
    return `content${leaf.contentPath} ${hides}; ` +
      `rename that index page to README.md upstream${OR_RENAME_COPY}`;
  }

  /** If a page lies in a leaf bundle, returns the index.md that keeps the page off the site. */
  private leafThatHides(entry: ContentFile): ContentFile | undefined {
    if (!isPage(entry)) return;
    const folders = foldersAbove(entry.contentPath);
    const leaf = folders.map((folder) => this.leaves.get(folder)).find(Boolean);
    if (!leaf || keyOf(entry) !== keyOf(leaf)) return leaf;
    // This page has the same URL as the index.md. For example, it is an _index.md beside it. The
    // page is hidden only if the two differ in language, and it is not an index.md itself. If they
    // share a language, `addPage` records a clash instead.
    return isLeaf(entry) || entry.language === leaf.language ? undefined : leaf;
  }

  /** `rivals` lists the pages that would get this URL. Publishes the one that Hugo keeps. */
  private addPage(url: string, rivals: ContentFile[]): void {
    // Hugo prefers an index.md to an _index.md in the same folder, whichever mount comes first.
    const candidates = rivals
      .filter((entry) => isLeaf(entry) || !this.leaves.has(dirname(entry.contentPath)))
      .sort(byPreference);
    const [kept] = candidates;
    const { file, origin } = kept;
    const page = { contentPath: kept.path, url, isPage: true, file, origin };
    // Hugo drops punctuation from URLs, so x1.md and x(1).md are both at x1/. But it looks up each
    // page by its own name. So a link to either name must lead to that URL.
    for (const [key, [first]] of Map.groupBy(candidates, keyOf)) {
      this.pages.set(key, first === kept ? page : { ...page, contentPath: first.path });
    }
    this.publish(kept, page, rivals);
    const dropped = shadowedBy(kept);
    if (dropped) this.clashes.push({ target: page, kept, dropped, isCertain: true });
  }

  /**
   * Publishes an image or other file. Hugo attaches it to the page of the nearest folder above it,
   * and serves it below that page's URL. So Sub/J.png is at sub/J.png if Sub/_index.md exists.
   */
  private addFile(rivals: ContentFile[]): void {
    const [kept] = rivals.toSorted(byPreference);
    const { contentPath, file } = kept;
    const key = foldersAbove(contentPath).map((folder) => pageUrl(`${folder}/`))
      .findLast((key) => this.pages.has(key) || this.translations.has(key));
    const owner = this.pages.get(key ?? "/");
    // If the folder's page exists only in another language, so does the file.
    if (key && !owner) return;
    const folder = owner?.contentPath.replace(/(?:\/_?index)?\.\w+$/i, "") ?? "";
    // Hugo also attaches /a/Sub/J.png to the page /a/sub.md. Since `Sub` and `sub` differ in case,
    // it then appends the file's whole content path to the page's URL: /a/sub/a/Sub/J.png.
    const inside = contentPath.slice(contentPath.startsWith(`${folder}/`) ? folder.length + 1 : 1);
    const url = (owner?.url ?? "/") + inside;
    this.publish(kept, { contentPath, url, isPage: false, file, owner }, rivals);
  }

  /** Publishes the entry `kept` as `target`, and records a clash with each of its `rivals`. */
  private publish(kept: ContentFile, target: Target, rivals: ContentFile[]): void {
    this.published.set(kept, target);
    this.targets.set(target.url, target);
    // If no filter leaves out a README of semconv's, Hugo publishes it twice: as _index.md, and
    // under its own name. A link to that README opens the _index.md.
    if (kept.becomesIndex || !this.byContentPath.has(kept.contentPath)) {
      this.byContentPath.set(kept.contentPath, target);
    }
    for (const rival of rivals) this.eligible.add(rival);

    // Two cases are no clash: one file that reaches this URL through two mounts, and two of the
    // site's own files. The comparison below skips both, since the site's files have no `file`.
    const losers = rivals.filter(({ file }) => file !== kept.file);
    const isCertain = losers.every((dropped) => alwaysWins(kept, dropped));
    for (const dropped of losers) {
      if (hasUnknownFilter(kept) || hasUnknownFilter(dropped)) continue;
      this.clashes.push({ target, kept, dropped, isCertain });
    }
  }
}

/** Sorts the files that would get one URL, so that the one most likely to be kept comes first. */
function byPreference(a: ContentFile, b: ContentFile): number {
  if (a.mount.rank !== b.mount.rank) return a.mount.rank - b.mount.rank;
  // Within one mount, a/_index.md comes before a.md, and a.md comes before a.markdown.
  if (isIndex(a.path) !== isIndex(b.path)) return isIndex(a.path) ? -1 : 1;
  return extensionOf(b).localeCompare(extensionOf(a));
}

function extensionOf({ path }: ContentFile): string {
  return path.slice(path.lastIndexOf(".")).toLowerCase();
}

/**
 * Whether Hugo always keeps the first of two files that `byPreference` has put in order. This is
 * true only in the cases that we have seen to be reliable on the real Hugo.
 */
function alwaysWins(kept: ContentFile, dropped: ContentFile): boolean {
  if (keyOf(kept) !== keyOf(dropped)) return false;
  const isOneFolder = dirname(kept.path) === dirname(dropped.path);
  // Without Hugo's configuration, each row's mount has ASSUMED_RANK. So equal ranks do not prove
  // that two files share a mount, and we compare the mounts' sources too.
  const isOneRank = kept.mount.rank === dropped.mount.rank;
  if (isOneRank) return isOneFolder && kept.mount.source === dropped.mount.source;
  return isOneFolder ? extensionOf(kept) === extensionOf(dropped) : isPage(kept);
}

function withLanguage(entry: Mounted, languages: string[]): ContentFile {
  const { contentPath, becomesIndex } = entry;
  if (becomesIndex) return { ...entry, language: ENGLISH, path: asIndex(contentPath) };
  const parts = basename(contentPath).toLowerCase().split(".").slice(0, -1);
  const language = parts.length > 1 && parts.findLast((part) => languages.includes(part));
  if (!language) return { ...entry, language: ENGLISH, path: contentPath };
  const suffix = new RegExp(`\\.${language}(?:\\.[^/]*)?(?=\\.[^./]*$)`, "i");
  return { ...entry, language, path: contentPath.replace(suffix, "") };
}

/** Hugo identifies a page or file by this key, which ignores letter case and a page's extension. */
function keyOf({ path }: ContentFile): string {
  return pageUrl(path);
}

function isPage({ contentPath }: ContentFile): boolean {
  return PAGE_EXTENSION.test(contentPath);
}

/** Hugo does not publish a symlink. */
function isSymlink({ file }: ContentFile): boolean {
  return !!file && kindOf(file.stat) === "symlink";
}

function hasUnknownFilter({ mount }: ContentFile): boolean {
  return !!mount.filter?.unknown.length;
}

function isLeaf(entry: ContentFile): boolean {
  return isPage(entry) && /\/index\.\w+$/i.test(entry.path);
}

/**
 * The build renames README.md to _index.md. If the source folder has both files, its own _index.md
 * is lost. Given such a README.md, this function returns that lost _index.md.
 */
function shadowedBy(entry: ContentFile): Mounted | undefined {
  const { file } = entry;
  if (!file?.origin.endsWith("/README.md") || !file.copy.endsWith("/_index.md")) return;
  const origin = `${dirname(file.origin)}/_index.md`;
  return isPresent(origin) ? { ...entry, origin, file: { ...file, origin } } : undefined;
}
