// Works out what Hugo does with each mounted file: where it publishes the file, or why it does not.
// tests/publication.test.ts compares this model with the real Hugo.

import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { foldersAbove, isReadable, kindOf, type Transfer } from "../../adjust-pages.ts";
import { ENGLISH, MOUNT_FILE } from "./hugo-config.ts";
import { asIndex, isIndex, PAGE_EXTENSION, pageUrl, type Target } from "./mounts.ts";

/** A file at a path in Hugo's content. One of the site's own files has no `file`. */
export interface Mounted {
  mount: string;
  file?: Transfer;
  isFiltered?: boolean;
}

interface Entry extends Mounted {
  /** The language in the file's name, such as "ja" in a.ja.md. By default it is English. */
  language: string;
  /** The path that decides the page's URL: `mount`, without a language in the file's name. */
  path: string;
}

export interface Clash {
  /** Of the two pages that want `url`, the one to rename. */
  file: Transfer;
  url: string;
  /** A description of the other page. */
  rival: string;
}

/** Matches the page formats that the site does not allow. Hugo stops at such a file. */
const STOPS_HUGO = /\.(?:html?|ad|adoc|asciidoc|rst)$/i;
/** Matches a path that Hugo skips. The site's configuration adds the pages in `_includes`. */
const SKIPPED = /\/[.#]|~(?:\/|$)|\/_includes\/(?=.*\.md$)/;
/** Matches the characters that Hugo drops from a page's URL. */
const NOT_IN_URL = /[^\p{L}\p{Nd}\p{M}./\\_#+~@%-]|%(?![\da-f]{2})/gu;

/** The site's own remedy for an index.md that hides other pages. */
export const OR_RENAME_COPY = ", or publish it as _index.md in the way that docs/modules.md shows";

export class Publication {
  /** The published pages and files, by their paths in Hugo's content. */
  readonly byMount = new Map<string, Target>();
  /** The paths in Hugo's content that Hugo leaves off the site, for a reason other than a clash. */
  readonly hidden = new Set<string>();
  /** The cause and the remedy, for each file that stops Hugo, and each hidden or raw page. */
  readonly faults = new Map<Transfer, string>();
  readonly clashes: Clash[] = [];
  /** The index.md of each leaf bundle, by its folder. Hugo makes no other page in such a folder. */
  private readonly leaves = new Map<string, Entry>();
  /** The published pages, by `pageUrl` of their paths. */
  private readonly pages = new Map<string, Target>();

  constructor(mounted: Mounted[], languages: string[]) {
    const entries = mounted.map((entry) => withLanguage(entry, languages));
    for (const entry of entries.filter((entry) => isLeaf(entry) && !entry.isFiltered)) {
      const folder = dirname(entry.mount);
      if (entry.language === ENGLISH || !this.leaves.has(folder)) this.leaves.set(folder, entry);
    }
    const shown = entries.filter((entry) => this.examine(entry));
    const urlOf = ({ path }: Entry) => pageUrl(path).replace(NOT_IN_URL, "");
    for (const [url, rivals] of Map.groupBy(shown.filter(isPage), urlOf)) this.addPage(url, rivals);
    for (const entry of shown) if (!isPage(entry)) this.addFile(entry);
    // A page in two mounts may be hidden in one mount and published in the other. That is no loss.
    for (const { file } of this.pages.values()) if (file?.isPage) this.faults.delete(file);
  }

  /** Returns the page or file at a path in Hugo's content. A page's path may be in any form. */
  find(mount: string): Target | undefined {
    return this.byMount.get(mount) ?? this.pages.get(pageUrl(asIndex(mount)));
  }

  /** Records what is wrong with an entry, if anything. Returns whether Hugo shows the entry. */
  private examine(entry: Entry): boolean {
    const { mount, file, isFiltered } = entry;
    // Hugo skips a symlink. We record no fault, since the build already warns of a symlinked page.
    const isSymlink = !!file && kindOf(file.stat) === "symlink";
    const hiding = this.whyHidden(entry);
    if (hiding || isSymlink) this.hidden.add(mount);
    if (!file || isSymlink) return !hiding && !isSymlink;

    if (STOPS_HUGO.test(mount) && !isFiltered && !SKIPPED.test(mount)) {
      this.faults.set(file, "Hugo stops at a file of this format; convert it to a .md page");
    } else if (hiding && isPage(entry)) {
      this.faults.set(file, `Hugo does not publish this page: ${hiding}`);
    } else if (isPage(entry) && !file.isPage) {
      const remedy = file.copy.endsWith(".md") ? "have its row's 'pages' match it" : "name it .md";
      this.faults.set(file, `Hugo publishes this page raw, since it is not adjusted; ${remedy}`);
    }
    return !hiding;
  }

  private whyHidden({ mount, path, language, isFiltered }: Entry): string | undefined {
    if (isFiltered) return `'files' in ${MOUNT_FILE} filters it out; change that filter`;
    const skipped = SKIPPED.exec(mount)?.[0];
    if (skipped) return `it skips a path that has '${skipped}'; rename the file or its folder`;
    if (language !== ENGLISH) return `'${language}' in its name is a site language; rename it`;

    const leaf = foldersAbove(mount).map((folder) => this.leaves.get(folder)).find(Boolean);
    if (!leaf) return;
    // An English leaf bundle keeps its other files, and one page, which `addPage` picks.
    const isKept = !PAGE_EXTENSION.test(mount) || pageUrl(path) === pageUrl(leaf.path);
    if (isKept && leaf.language === ENGLISH) return;
    return `content${leaf.mount} hides every other page in or below its folder; ` +
      `rename that index page to README.md upstream${OR_RENAME_COPY}`;
  }

  private addPage(url: string, rivals: Entry[]): void {
    // Hugo prefers a folder's index page, so a/README.md wins over a.md. Among equals, the
    // first wins, and the site's own pages come first.
    const winner = rivals.find(isLeaf) ?? rivals.find(({ path }) => isIndex(path)) ?? rivals[0];
    const page = { mount: winner.path, url, isPage: true, file: winner.file };
    this.pages.set(pageUrl(winner.path), page);
    this.byMount.set(winner.mount, page);
    const hasOwn = rivals.some(({ file }) => !file);
    const rival = hasOwn ? "a page of the site's own" : winner.file!.origin;
    for (const file of [...new Set(rivals.map(({ file }) => file)), shadowedBy(winner.file)]) {
      if (file && (hasOwn || file !== winner.file)) this.clashes.push({ file, url, rival });
    }
  }

  /** Hugo serves a file below the URL of the nearest page that is named like a folder above it. */
  private addFile({ mount, file }: Entry): void {
    const owner = foldersAbove(mount).map((folder) => this.pages.get(pageUrl(`${folder}/`)))
      .findLast(Boolean);
    const folder = owner?.mount.replace(/(?:\/_?index)?\.\w+$/i, "") ?? "";
    // If the page's name and the folder's differ in case, Hugo appends the file's whole path.
    const inside = mount.slice(mount.startsWith(`${folder}/`) ? folder.length + 1 : 1);
    const url = (owner?.url ?? "/") + inside;
    this.byMount.set(mount, { mount, url, isPage: false, file, owner });
  }
}

function withLanguage(entry: Mounted, languages: string[]): Entry {
  const { mount, file } = entry;
  // The site generates a mount for each README.md in the docs/ of semconv's repository. That mount
  // names the file _index.md.
  const isFromSemconv = file?.row?.to === `tmp/semconv/${file?.row?.from}`;
  const isRenamed = isFromSemconv && /^tmp\/semconv\/docs\/(?:.*\/)?README\.md$/.test(file.copy);
  if (isRenamed) return { mount, file, language: ENGLISH, path: asIndex(mount) };
  const parts = mount.replace(/.*\//, "").toLowerCase().split(".").slice(0, -1);
  const language = parts.length > 1 && parts.findLast((part) => languages.includes(part));
  if (!language) return { ...entry, language: ENGLISH, path: mount };
  const suffix = new RegExp(`\\.${language}(?:\\.[^/]*)?(?=\\.[^./]*$)`, "i");
  return { ...entry, language, path: mount.replace(suffix, "") };
}

function isPage({ mount }: Entry): boolean {
  return PAGE_EXTENSION.test(mount);
}

function isLeaf(entry: Entry): boolean {
  return isPage(entry) && /\/index\.\w+$/i.test(entry.path);
}

/**
 * The build renames README.md to _index.md. If the source folder has both files, its own _index.md
 * is lost. Given such a README.md, this function returns that lost _index.md.
 */
function shadowedBy(file?: Transfer): Transfer | undefined {
  if (!file?.origin.endsWith("/README.md") || !file.copy.endsWith("/_index.md")) return;
  const origin = `${dirname(file.origin)}/_index.md`;
  return isReadable(origin) ? { ...file, origin } : undefined;
}
