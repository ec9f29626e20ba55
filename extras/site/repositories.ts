// Uses the local checkouts to tell what GitHub would show: which files and anchors exist, and what
// their URLs are.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  GITHUB,
  isAtOrBelow,
  isPresent,
  type Origin,
  originOf,
  type Owned,
  ownerOf,
  type Row,
  type Settings,
} from "../../adjust-pages.ts";
import { idsOnGitHub } from "../markdown/anchors.ts";
import { decode, partsOf } from "../markdown/destination.ts";
import { blankFrontMatter, readMarkdown } from "../markdown/read.ts";
import type { Target } from "./mounts.ts";

const OTHER_VIEW =
  /^https:\/\/github\.com\/[^/]+\/[^/]+\/(?:commits?\/|blame\/|edit\/|raw\/[^?#]*\.md)/;
/** Matches a destination that asks GitHub for a file's source view, as `?plain=1` and `#L7` do. */
export const SOURCE_VIEW = /^[^#]*[?&]plain=1\b|#L\d+(?:C\d+)?(?:-L\d+(?:C\d+)?)?$/;

/**
 * Whether a URL asks for a view that only GitHub has, such as a file's source lines or its history.
 */
export function isGitHubView(address: string): boolean {
  if (!address.startsWith("https://github.com/")) return false;
  return OTHER_VIEW.test(address) || SOURCE_VIEW.test(address);
}

/** Matches the start of the URL at which GitHub shows a file as a web page. */
const FILE_PAGE = /^(?<repo>https:\/\/github\.com\/[^/]+\/[^/]+)\/(?:tree|blob)\/(?<ref>[^/]+)\/+/;

/**
 * Turns the URL of a file's page on GitHub into the URL of the file itself, which an image needs.
 * A URL with `?raw=true` already gives the file.
 */
export function asRaw(address: string): string {
  if (/[?&]raw=/.test(address)) return address;
  return address.replace(FILE_PAGE, "$<repo>/raw/$<ref>/");
}

/** Returns the Markdown file that GitHub shows at a path. For a folder, that is its README.md. */
export function pageShownAt({ row, path }: Origin): Origin {
  return { row, path: path.endsWith(".md") ? path : join(path, "README.md") };
}

/** Whether two paths show the same file on GitHub. */
export function isSameOrigin(a: Origin, b: Origin): boolean {
  const shown = (origin: Origin) => join("/", decode(pageShownAt(origin).path));
  return a.row.repo === b.row.repo && shown(a) === shown(b);
}

export class Repositories {
  private readonly exists = new Map<string, boolean>();
  private readonly ids = new Map<string, Set<string> | undefined>();

  constructor(readonly settings: Settings) {}

  has(origin: Origin): boolean {
    const path = this.onDisk(origin);
    if (!this.exists.has(path)) this.exists.set(path, isPresent(path));
    return this.exists.get(path)!;
  }

  /** Returns the source file for a path in tmp/. That file need not exist. */
  originOf({ copy, row = ownerOf(decode(copy), this.settings) }: Owned): Origin | undefined {
    return originOf({ copy, row }, this.settings);
  }

  /**
   * Whether the page `target` is made from the file `origin`. If `origin` is a folder, its
   * README.md counts.
   */
  isMadeFrom({ file }: Target, origin: Origin): boolean {
    const source = file && this.originOf(file);
    return !!source && isSameOrigin(source, origin);
  }

  /**
   * Whether a file has the anchor `id` on GitHub. Returns true if we cannot tell, so that the link
   * check does not report a link that may work.
   */
  hasAnchor(origin: Origin, id: string): boolean {
    const path = this.onDisk(pageShownAt(origin));
    if (!this.ids.has(path)) this.ids.set(path, readIds(path));
    return id.startsWith("user-content-") || (this.ids.get(path)?.has(id.toLowerCase()) ?? true);
  }

  address({ row, path }: Origin, view: "blob" | "tree" | "raw", ref = this.refOf(row)): string {
    return `${GITHUB}/${row.repo}/${view}/${ref}/${path.replace(/^\.\/?$/, "")}`;
  }

  /**
   * Returns the repository file that a github.com URL points to, whichever branch or tag it names.
   */
  originAt(address: string): Origin | undefined {
    if (!address.startsWith(`${GITHUB}/`)) return;
    const [repo, view, ...rest] = partsOf(address).path.slice(GITHUB.length + 1).split("/");
    const rows = this.settings.rows.filter((row) => row.repo === repo);
    if (!rows.length || view && !["blob", "tree", "raw"].includes(view)) return;
    // `rest` is a branch or tag, followed by the file's path. A branch name can contain slashes, so
    // it is unclear where it ends. Assume that it is one segment long, unless it is the module's
    // pinned branch.
    const pinned = rows.find((row) => isAtOrBelow(rest.join("/"), this.refOf(row)));
    const depth = pinned ? this.refOf(pinned).split("/").length : 1;
    return { row: pinned ?? rows[0], path: join(".", ...rest.slice(depth)) };
  }

  private refOf({ name }: Row): string {
    const { versions, pins } = this.settings;
    if (!Object.hasOwn(versions, name)) return pins[name];
    return `v${name === "opamp" ? pins.opamp : versions[name]}`;
  }

  private onDisk({ row, path }: Origin): string {
    return join(this.settings.checkouts[row.repo], decode(path));
  }
}

/**
 * Reads the anchor ids of a Markdown file. Returns nothing if the file is unreadable or empty. An
 * empty file may be a placeholder for a file whose text was not checked out.
 */
function readIds(path: string): Set<string> | undefined {
  try {
    const text = Deno.readTextFileSync(path);
    const page = readMarkdown(blankFrontMatter(text.replace(/^\ufeff|\r/g, "")));
    return text && !text.includes("\0") ? new Set(["readme", ...idsOnGitHub(page)]) : undefined;
  } catch {
    return undefined;
  }
}
