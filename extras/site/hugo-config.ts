// Reads the site's own files: Hugo's mounts and languages, and the pages in content/en/. Each may
// be absent, since a specification's workflow checks out only part of the site.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  causeOf,
  escapeRegExp,
  isReadable,
  mountsOf,
  readOptional,
  readYaml,
  type Settings,
  walk,
} from "../../adjust-pages.ts";
import type { Mount } from "./mounts.ts";

export const MOUNT_FILE = "config/_default/module-template.yaml";
const LANGUAGE_FILE = "config/_default/hugo.yaml";
/** The language of the specifications' pages. */
export const ENGLISH = "en";

/** An entry of Hugo's `mounts`, with the fields that we read. */
interface HugoMount {
  source: string;
  target: string;
  files?: string | string[];
  sites?: { matrix?: { languages?: string[] } };
}

/** The site's own pages above the specifications, which a relative link can reach. */
const OWN_PAGES = ["", "/docs", "/docs/specs", "/docs/specs/status"].map((at) => `${at}/_index.md`);
/** The site mounts one page of its own among the specifications. Without MOUNT_FILE, assume so. */
const OWN_MOUNT = { source: "content/en", target: "/docs/specs/otel/configuration/types.md" };
const WILDCARDS: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "." };

export class HugoConfig {
  /** Hugo's mounts of files in tmp/. Without MOUNT_FILE, the rows' `mount` fields stand in. */
  readonly mounts: Mount[];
  /** The site's own pages that we know of without listing a folder, as paths in Hugo's content. */
  readonly ownPages: string[];
  readonly languages: string[];
  /** True if the site may have pages of its own that we cannot see. */
  readonly isPartial: boolean;
  /** Why a configuration file cannot be read, by its path. Such a file counts as absent. */
  readonly faults = new Map<string, string>();
  private readonly content: string;

  constructor(private readonly settings: Settings) {
    const { root, rows } = settings;
    this.content = join(root, "content", ENGLISH);
    this.isPartial = ![this.content, join(root, "content-modules")].some(isReadable);
    this.languages = this.read(LANGUAGE_FILE, "languages", Object.keys) ?? [];
    const all = this.read(MOUNT_FILE, "mounts", contentMounts) ??
      [OWN_MOUNT, ...rows.flatMap(mountsOf).map(([source, target]) => ({ source, target }))];
    this.mounts = all.filter(({ source }) => source.startsWith("tmp/"));
    const own = all.filter((mount) => !this.mounts.includes(mount) && mount.target.endsWith(".md"));
    this.ownPages = [...OWN_PAGES, ...own.map(({ target }) => target)];
  }

  /** Whether the site has a page or a section of its own at a path in Hugo's content. */
  writes(mount: string): boolean {
    return [mount, `${mount}.md`].some((path) => isReadable(this.content + path));
  }

  /**
   * Lists the site's own files that can affect a row that is mounted at `top`, by their paths in
   * Hugo's content. Those are the files at or below `top`, and an index.md beside `top`.
   */
  ownFilesAt(top: string): string[] {
    const paths = [top, `${top}.md`, join(top, "../index.md")].map((path) => this.content + path);
    const found = paths.filter(isReadable).flatMap(walk);
    return found.filter(([, stat]) => !(stat instanceof Error) && stat.isFile)
      .map(([path]) => path.slice(this.content.length));
  }

  private read<T>(name: string, key: string, convert: (value: never) => T): T | undefined {
    const path = join(this.settings.root, name);
    try {
      const values = isReadable(path) && readYaml(readOptional(path), "failsafe");
      const value = (values as Record<string, never>)?.[key];
      return value && convert(value);
    } catch (error) {
      this.faults.set(path, `cannot read its '${key}': ${causeOf(error)}; correct the file`);
    }
  }
}

function contentMounts(mounts: HugoMount[]): Mount[] {
  return mounts.flatMap(({ source, target, files, sites }) => {
    const [, inContent] = /^content(\/.*|$)/.exec(join(target, ".")) ?? [];
    const isEnglish = filterOf(sites?.matrix?.languages)(`/${ENGLISH}`);
    if (inContent === undefined || !isEnglish) return [];
    return { source: join(source, "."), target: inContent, admits: filterOf(files) };
  });
}

/**
 * Turns Hugo's globs, such as a mount's `files`, into a test for a path such as /a/b.md. A glob
 * that starts with `! ` leaves paths out. The first glob that matches decides.
 */
function filterOf(typed: string | string[] = []): (path: string) => boolean {
  const globs = [typed].flat();
  const patterns = globs.map((glob) => {
    const pattern = escapeRegExp(join("/", glob.replace(/^! /, "")))
      .replace(/\\\{(.*?)\\\}/g, (_all, choices) => `(?:${choices.replaceAll(",", "|")})`)
      .replace(/\\\*\\\*\/?|\\[*?]/g, (wildcard) => WILDCARDS[wildcard.replaceAll("\\", "")]);
    return new RegExp(`^${pattern}(?:/|$)`, "i");
  });
  const leavesOut = (glob: string) => glob.startsWith("! ");
  return (path) => {
    const first = globs.find((_glob, i) => patterns[i].test(path));
    return first ? !leavesOut(first) : globs.every(leavesOut);
  };
}
