// Turns the OpenTelemetry specifications, written for GitHub, into Hugo pages.
//
// All that is about OpenTelemetry stands above "Machinery", in the Perl script's order.
//
//   To patch a page             extras/patch.ts add, or an entry in patches.ts
//   To stamp a new release      data/spec-versions.yml, or else "Versions"
//   To copy a file or folder    "Modules"
//   To change a page's titles   "Title stamps and link titles"
//   To rewrite another link     "Rules"

import { existsSync } from "jsr:@std/fs@1.0.24/exists";
import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import { toFileUrl } from "jsr:@std/path@1.1.6/posix/to-file-url";
import { parse as parseYaml } from "jsr:@std/yaml@1.2.0/parse";

const NAME = "adjust-pages.ts";
const TOOL_VERSION = "1.5.0";

// ── Versions ────────────────────────────────────────────────────────────────

// YAML, because the site's update workflow edits these lines with sed. No other
// line of this file may begin with one of the four keys.
const DECLARED_VERSIONS = `
  spec: 1.59.0
  otlp: 1.10.0
  semconv: 1.43.0
  opamp: 0.17.0
`;

const VERSION_FILE = "data/spec-versions.yml";
/** Has a line for each module, such as `spec-pin = v1.59.0`. */
const PIN_FILE = ".gitmodules";

const VERSIONED = ["spec", "otlp", "semconv", "opamp"] as const;
type Versions = Record<typeof VERSIONED[number], string>;
/** The other modules have no releases: a pin is a commit or a branch. */
type Pins = Versions & Record<"community", string>;

// ── Modules ─────────────────────────────────────────────────────────────────

const GITHUB = "https://github.com/open-telemetry";
const CHECKOUTS = "content-modules";
const SPEC_PAGES = /^tmp\/otel\/specification\//;
const SEMCONV_PAGES = /^tmp\/semconv\/docs\//;

/**
 * The folder or file `from` of content-modules/`repo` is copied `to` its path in tmp/. A module may
 * have several rows. From a folder's `to`, whatever no row copies is removed.
 */
interface Module {
  name: keyof Pins;
  repo: string;
  from: string;
  to: string;
  /** The name that each README.md gets. Default: its own. */
  readme?: string;
  /** The Markdown files to adjust, by their paths in tmp/. Default: none. */
  pages?: RegExp;
}

const MODULES: Module[] = [
  {
    name: "spec",
    repo: "opentelemetry-specification",
    from: "specification",
    to: "tmp/otel/specification",
    readme: "_index.md",
    pages: SPEC_PAGES,
  },
  {
    name: "otlp",
    repo: "opentelemetry-proto",
    from: "docs",
    to: "tmp/otlp/docs",
    readme: "_index.md",
    pages: /^tmp\/otlp\/docs\//,
  },
  {
    name: "otlp",
    repo: "opentelemetry-proto",
    from: "opentelemetry",
    to: "tmp/otlp/opentelemetry",
  },
  {
    name: "semconv",
    repo: "semantic-conventions",
    from: "docs",
    to: "tmp/semconv/docs",
    pages: SEMCONV_PAGES,
  },
  {
    name: "opamp",
    repo: "opamp-spec",
    from: "specification.md",
    to: "tmp/opamp/index.md",
    pages: /^tmp\/opamp\//,
  },
  {
    name: "community",
    repo: "community",
    from: ".",
    to: "tmp/community",
    readme: "_index.md",
    pages: /^tmp\/community\/(?:.*\/)?(?:mission-vision-values|roadmap)\.md$/,
  },
];

// ── What a patch is, and its version gate ───────────────────────────────────

/** The site's patch list if patches.ts is empty. */
const NODE_PORT_LIST = "scripts/content-modules/adjust-pages/patches.yml";

/** A temporary fix to a module's pages. See docs/patches.md. */
export type Patch = TextPatch | CodePatch;

interface PatchBase {
  /** Unique, and printed in reports: a date and a few words. */
  id: string;
  /** The first version to patch. */
  minVers?: Version;
  /** The first version not to patch. Default: the patch release after `minVers`. */
  maxVers?: Version;
  /** Tested on paths such as `tmp/otlp/docs/a.md`. Default: the module's pages. */
  file?: RegExp;
}

/** Swaps one plain text for another in the source. With no range, it holds until fixed. */
interface TextPatch extends PatchBase {
  module: keyof Pins;
  from: string;
  to: string;
  notes?: string;
  context?: never;
  apply?: never;
}

interface CodePatch extends PatchBase {
  /** The module whose pin decides whether the patch runs. */
  module: keyof Versions;
  minVers: Version;
  /** Default: `body`. */
  context?: "body" | "frontmatter" | "front matter" | "front-matter";
  /** Gets one body line with its newline, or the whole front matter block. */
  apply(text: string): string;
  from?: never;
  to?: never;
  notes?: never;
}

type Version = `${"v" | ""}${number}.${number}.${number}${"" | `-${string}`}`;

type Gate = Pick<LoadedPatch, "maxVers" | "state">;

/** A patch is active while minVers <= pin < maxVers. */
async function gate(pin: string, minVers?: string, maxVers?: string): Promise<Gate> {
  maxVers ??= minVers && releaseOf(minVers).replace(/\d+$/, (n) => `${Number(n) + 1}`);
  if (minVers && !await isBelow(minVers, maxVers!)) {
    const cause = `maxVers '${maxVers}' is exclusive and not above minVers '${minVers}'`;
    fail(`empty range: ${cause}; raise maxVers or leave it out`);
  }
  if (minVers && await isBelow(pin, minVers)) return { maxVers, state: "pending" };
  if (maxVers && !await isBelow(pin, maxVers)) return { maxVers, state: "obsolete" };
  return { maxVers, state: "active" };
}

// ── Title stamps and link titles ────────────────────────────────────────────

const SPEC_HEADING = "OpenTelemetry Specification";
const OTLP_HEADING = "OpenTelemetry Protocol Specification";

/** These landing pages are known by their headings, or by their paths if they have none. */
const LANDING_PAGES = new Map([
  ["tmp/otel/specification/_index.md", SPEC_HEADING],
  ["tmp/otlp/docs/specification.md", OTLP_HEADING],
]);

/** Puts the version into the titles of the landing pages. Gives the title and the block. */
function stamp(title: string, block: string, page: Page): [string, string] {
  const { spec, otlp, semconv } = page.settings.versions;
  const stamped = (version: string) =>
    append(append(block, ENTRY.title, version), ENTRY.linkTitle, version);
  const weighted = (block: string, weight: number) =>
    ENTRY.weight.test(block) ? block : `${block}weight: ${weight}\n`;
  if (title === SPEC_HEADING) {
    const renamed = stamped(spec).replace(ENTRY.linkTitle, `$<key> OTel ${spec}`);
    return [`${title} ${spec}`, weighted(renamed, 10)];
  }
  if (title === OTLP_HEADING) return [title, weighted(stamped(otlp), 20)];
  const isSemconvTop = /^tmp\/semconv\/docs\/\w+\.md$/.test(page.copy);
  return isSemconvTop ? [`${title} ${semconv}`, stamped(semconv)] : [title, block];
}

function linkTitleOf(title: string): string | undefined {
  if (title === "Design Goals for OpenTelemetry Wire Protocol") return "Design Goals";
  return /^OpenTelemetry (?:Protocol )?(.+)/s.exec(title)?.[1];
}

// ── Rules ───────────────────────────────────────────────────────────────────

interface Rule<Name = RuleName> {
  name: Name;
  /** The paths it runs on. Default: all. */
  pages?: RegExp;
  /** Optional: plain text that every match holds, which spares most pages the search. */
  has?: string;
  search: RegExp;
  replace: string | ((match: string, ...groups: string[]) => string);
}

type RuleName = ReturnType<typeof ruleTable>[number][number]["name"];

/**
 * The link rules, which run before the body patches, and the late rules, which run after. Each has
 * a row in extras/corrections/rules.ts too.
 *
 * A rule searches a whole page, so it must not match a newline; one that ends in `([^\n]*)` takes
 * only a line's first match. One that needs a `)` further on takes it as optional and then looks,
 * so that a long line without one is read once.
 */
function ruleTable(versions: Versions, pins: Pins) {
  const addressOf = (name: string) => `${GITHUB}/${moduleOf(name).repo}`;
  const [SPEC, PROTO, SEMCONV, OPAMP] = ["spec", "otlp", "semconv", "opamp"].map(addressOf);
  const linkRules = [
    {
      name: "semconv-root-link", // ](/docs/a.md) → ](/docs/specs/semconv/a.md)
      pages: SEMCONV_PAGES,
      search: /\]\(\/docs\//g,
      replace: "](/docs/specs/semconv/",
    },
    {
      name: "semconv-root-definition", // ]: /docs/a.md → ]: /docs/specs/semconv/a.md
      pages: SEMCONV_PAGES,
      has: "]:",
      search: /(\]:[ \t]*)\/docs\/([^\n]*)/g,
      replace: "$1/docs/specs/semconv/$2",
    },
    {
      name: "model-to-github", // (/model/a.yaml) → the file on GitHub
      pages: SEMCONV_PAGES,
      has: "/model",
      search: /\((\/model\/[^)\n]*)(\)?)/g,
      replace: (all, file, end) => end ? `(${SEMCONV}/tree/v${versions.semconv}/${file})` : all,
    },
    {
      name: "spec-repo-to-site", // (SPEC) → (/docs/specs/otel/)
      search: re`\(${SPEC}\)([^\n]*)`,
      replace: "(/docs/specs/otel/)$1",
    },
    {
      name: "spec-root-link", // ](/specification/a.md) → ](/docs/specs/otel/)a.md), with Perl's stray )
      has: "(/spec",
      search: /\]\(\/specification\/([^\n]*)/g,
      replace: "](/docs/specs/otel/)$1",
    },
    {
      name: "spec-folder-to-otel", // (../specification/a.md) → (../otel/a.md)
      pages: SPEC_PAGES,
      has: "../",
      search: /\.\.\/specification\/([^)\n]*)(\)?)/g,
      replace: (all, file, end) => end ? `../otel/${file})` : all,
    },
    {
      name: "spec-url-to-site", // (SPEC/blob/main/specification/a.md) → (/docs/specs/otel/a.md)
      has: "/specification",
      search: re`(\(|\]:[ \t]+)${SPEC}/\w+/(?:main|v${versions.spec})/specification([^\n]*)`,
      replace: "$1/docs/specs/otel$2",
    },
    {
      name: "otlp-url-to-site", // PROTO/blob/any-ref/docs/specification.md → /docs/specs/otlp/
      has: "-proto",
      search: re`${PROTO}/(?:\w+/[\w.+@%/-]+?/)?docs/specification\.md`,
      replace: "/docs/specs/otlp/",
    },
    {
      name: "otlp-url-as-text", // The same address with no scheme or ref, as a link's text → OTLP
      has: "-proto",
      search: /github\.com\/open-telemetry\/opentelemetry-proto\/docs\/specification\.md/g,
      replace: "OTLP",
    },
    {
      name: "semconv-url-to-site", // (SEMCONV/blob/main/docs/a.md) → (/docs/specs/semconv/a.md)
      has: "/semantic-conventions/",
      search: re`(\(|\]:[ \t]+)${SEMCONV}/\w+/(?:main|v${versions.semconv})/docs`,
      replace: "$1/docs/specs/semconv",
    },
    {
      name: "internal-image-to-site", // ../internal/img/a.png → /img/a.png
      has: "/img/",
      search: /(?:\.\.\/)?internal(\/img\/[\w-]+\.png)/g,
      replace: "$1",
    },
    {
      name: "img-folder-up", // ](img/a.svg) → ](../img/a.svg)
      pages: /^(?!tmp\/otlp\/docs\/|.*(?:logs|schemas)\/_index\.md$)/,
      has: "](img/",
      search: /\]\((img\/[^)\n]*)(\)?)/g,
      replace: (all, file, end) => end ? `](../${file})` : all,
    },
    {
      name: "semconv-png-up", // ](a.png) → ](../a.png)
      pages: /^tmp\/semconv\/docs\/(?:general\/attributes|http\/http-spans)/,
      search: /\]\(([^)\n]*)(\)?)/g,
      replace: (all, file, end) => end && /.\.png$/s.test(file) ? `](../${file})` : all,
    },
    {
      name: "readme-to-github", // ../README.md → SPEC/
      pages: /^tmp\/otel\/specification\/_index\.md$/,
      search: /\.\.\/README\.md/g,
      replace: `${SPEC}/`,
    },
    {
      name: "readme-to-site", // ../README.md → /docs/specs/otel/
      pages: /^tmp\/otel\/specification\/library-guidelines\.md$/,
      search: /\.\.\/README\.md([^\n]*)/g,
      replace: "/docs/specs/otel/$1",
    },
    {
      name: "oteps-to-github", // ../../oteps/a.md → the file on GitHub
      has: "../",
      search: /(?<!\.\.\/)(?:\.\.\/)+((?:oteps|supplementary-guidelines)\/(?=[^)])[^)\n]*)/g,
      replace: `${SPEC}/tree/v${versions.spec}/$1`,
    },
    {
      name: "otlp-readme-to-github", // ../examples/README.md → the file on GitHub
      pages: /^tmp\/otlp\//,
      search: /\.\.\/((?:examples\/)?README\.md)/g,
      replace: `${PROTO}/tree/v${versions.otlp}/$1`,
    },
  ] as const satisfies Rule<string>[];
  const lateRules = [
    {
      name: "site-url-to-path", // https://opentelemetry.io/blog/ → /blog/
      search: /https:\/\/opentelemetry\.io\//g,
      replace: "/",
    },
    {
      name: "otlp-proto-to-github", // ../opentelemetry/proto/a.proto → the file on GitHub
      pages: /^tmp\/otlp\//,
      search: /\.\.\/(opentelemetry\/proto[^\n]*)/g,
      replace: `${PROTO}/tree/v${versions.otlp}/$1`,
    },
    {
      name: "opamp-proto-to-github", // ](proto/opamp.proto) → the file on GitHub
      has: "(proto",
      search: /\]\((proto\/opamp\.proto\)[^\n]*)/g,
      replace: `](${OPAMP}/blob/v${pins.opamp}/$1`,
    },
  ] as const satisfies Rule<string>[];
  return [linkRules, lateRules] as const;
}

// ── The steps for one page ──────────────────────────────────────────────────

export interface Result {
  /** The Hugo page, or nothing if the file must stay as it is. */
  text?: string;
  messages: Message[];
  changes: Change[];
}

/** A page as it goes through the steps. */
interface Page extends Result {
  /** Its path in tmp/. */
  copy: string;
  settings: Settings;
  /** With LF line ends, and with the text patches applied. */
  source: string;
  body: string;
  /** The parts of the source that the body comes from. */
  kept: Span[];
  /** See `lineNumbers`. */
  lines?: number[];
  warnings: number;
  /** Whether an earlier run made it. */
  wasAdjusted?: boolean;
  /** The first failure of each patch that failed. */
  failures: Map<LoadedPatch, Message>;
}

/** The three steps that --corrections swaps for its own. */
interface Steps {
  title(heading: string, page: Page): string;
  cuts(from: number, page: Page): Cut[];
  /** `patch` runs the body patches, if the page has any. */
  links(page: Page, patch?: (body: string) => string): string;
}

const PERL_STEPS: Steps = {
  title: (heading) => heading,
  cuts: tablesOfContents,
  links({ copy, body, settings }, patch = (body) => body) {
    const [linkRules, lateRules] = settings.stages;
    const patched = patch(applyRules(linkRules, body, copy));
    return applyRules(lateRules, patched, copy);
  },
};

function applyRules(rules: Rule[], text: string, copy: string): string {
  for (const { pages, has = "", search, replace } of rules) {
    if (pages && !pages.test(copy)) continue;
    if (text.includes(has)) text = text.replace(search, replace as string);
  }
  return text;
}

/** Gives the Hugo page, or nothing if the file must stay as it is. */
function runSteps(page: Page): string | undefined {
  const { steps } = page.settings;
  for (const patch of patchesFor(page, "source")) page.source = patchSource(patch, page);
  const head = readHead(page);
  if (!head) return;
  const frontMatter = writeFrontMatter(steps.title(head.title, page), head, page);
  page.kept = strip(steps.cuts(head.end, page), head.end, page);
  page.body = page.kept.map(({ start, end }) => page.source.slice(start, end)).join("");
  const patches = patchesFor(page, "body");
  const patch = (body: string) => patchBody(body, patches, page);
  page.body = steps.links(page, patches.length ? patch : undefined);
  page.body = escapeShortcodes(page);
  const patchFailed = [...page.failures.keys()].some(({ state }) => state === "active");
  return patchFailed ? undefined : frontMatter + page.body;
}

/** `readOrigin` gives the page as its repository has it, if that is known. */
function buildPage(
  copy: string,
  text: string,
  settings: Settings,
  readOrigin = (): string | undefined => withLineFeeds(text),
): Page {
  const page: Page = {
    copy,
    settings,
    source: withLineFeeds(text),
    body: "",
    kept: [],
    messages: [],
    changes: [],
    warnings: 0,
    failures: new Map(),
  };
  try {
    page.wasAdjusted = isAdjusted(page, readOrigin);
    if (!page.wasAdjusted) page.text = runSteps(page);
  } catch (error) {
    page.messages.push(errorMessage(error, copy));
  }
  if (page.text === undefined) page.changes = [];
  return page;
}

/** Adjusts one page. `path` is relative to the site's root. Writes no file. */
export function adjustPage(path: string, source: string, settings: Settings): Result {
  const patches = settings.patches.filter(({ state }) => state !== "pending");
  const page = buildPage(path, source, { ...settings, patches }, () => undefined);
  const { text, messages, changes, failures } = page;
  messages.push(...failures.values());
  return text === undefined ? { messages, changes } : { text, messages, changes };
}

// ── The per-file loop ───────────────────────────────────────────────────────

/** A file to read from its `origin` and write as its `copy`. Named in place, they are the same. */
interface Transfer {
  origin: string;
  copy: string;
  isPage: boolean;
  /** What the system says of the origin, or why it does not. */
  stat: Deno.FileInfo | Error;
  /** Whether the copy is known not to exist yet. */
  isNew?: boolean;
}

/** What became of a page. Its messages and changes name the file that a reader can mend. */
interface Outcome extends Pick<Page, "copy" | "messages" | "changes" | "failures" | "wasAdjusted"> {
  adjusted: boolean;
}

type Run = Map<string, Outcome>;

async function adjustFiles(paths: string[], options: Options, settings: Settings): Promise<void> {
  const write = !options["dry-run"];
  const copies = options.copy ? prepareCopy(settings, write) : [];
  const named = paths.flatMap((typed) => findPages(sitePath(typed)));
  const outcomes: Run = new Map();
  const writes: unknown[] = [];
  for (const file of [...copies, ...named]) {
    if (outcomes.has(file.copy)) continue;
    const [outcome, text] = file.isPage ? adjustFile(file, settings) : [];
    if (outcome) {
      outcomes.set(file.copy, outcome);
      print(outcome.messages);
    }
    if (write) writes.push(writeResult(file, text));
  }
  await Promise.all(writes);
  print(settings.patches.flatMap((patch) => reportPatch(patch, outcomes, settings, options)));
}

/** Reads and adjusts one page. Gives no text if it must stay as it is. */
function adjustFile(file: Transfer, settings: Settings): [Outcome, string?] {
  const { copy } = file;
  const skipped = { copy, adjusted: false, changes: [], failures: new Map() };
  if (kindOf(file.stat) === "link") return [{ ...skipped, messages: [skippedLink(file)] }];
  try {
    const readOrigin = file.origin === copy ? () => originText(copy, settings) : undefined;
    const page = buildPage(copy, readPage(file), settings, readOrigin);
    const { text, messages, changes, failures, wasAdjusted } = page;
    const notes = [...messages, ...changes, ...failures.values()];
    const path = notes.length ? pathToReport(file, settings) : "";
    for (const note of notes) note.path = path;
    // Cloned, since a piece of a string keeps the whole page in memory.
    const cloned = changes.map((change) => structuredClone(change));
    const adjusted = text !== undefined;
    return [{ copy, adjusted, wasAdjusted, messages, changes: cloned, failures }, text];
  } catch (error) {
    return [{ ...skipped, messages: [errorMessage(error, pathToReport(file, settings))] }];
  }
}

// ══ Machinery ═══════════════════════════════════════════════════════════════

// ── Title and front matter ──────────────────────────────────────────────────

interface Head {
  title: string;
  /** The page's own front matter, and the line where that starts. */
  block: string;
  line: number;
  /** Where the body starts. */
  end: number;
}

const HUGO_BLOCK = /^(?:<!)?--- (?:# )?Hugo(?![^\n]*-->)/;
const PLAIN_BLOCK = /^---[ \t]*\n/;
/** Below a comment, `---` may be a ruler. It opens a block only if a key and an end follow. */
const LOWER_BLOCK = /---[ \t]*\n[\w-]+:(?:(?!\n\n# )[^])*?\n---/y;
/** A comment that was meant as a Hugo block, but is not opened as one. */
const NEAR_MISS = /^\s*<!--+\s*(?:# )?Hugo\b(?![^:\n]*-->)/i;
const BLOCK_END = /(?<![^\n])--[->][^\n]*/;
/** A comment also ends within a line. If another opens first, this one was never closed. */
const COMMENT_END = /(?<!-)--+>|(?<![^\n])---[^\n]*|<!--/;

/** A title in plain front matter marks a page as adjusted, unless its origin reads the same. */
function isAdjusted(page: Page, readOrigin: () => string | undefined): boolean {
  const { copy, source, settings } = page;
  if (!PLAIN_BLOCK.test(source)) return false;
  const origin = readOrigin();
  if (origin === source) return false;
  const own = readFrontMatter(source, 0);
  if (!ENTRY.title.test(own.block)) return false;

  const textOf = ({ start, end }: Block) => source.slice(start, end);
  const first = blocks(source, own.end).find((block) => !isComment(textOf(block)));
  if (first?.kind !== "title" || !titleOf(textOf(first))) return true;
  // Adjusting takes a heading from there, but the origin may have a second.
  if (origin && buildPage(copy, origin, settings).text === source) return true;
  const advice = "left alone, since its front matter has a title and it is not known to equal " +
    "a page in content-modules/; if it is a source page, have --copy read it from there, " +
    "or write the block as a <!--- Hugo comment";
  warn(page, advice, lineAt(source, first.start));
  return true;
}

/** Reads as far as the title. Returns nothing for a page that has none. */
function readHead(page: Page): Head | undefined {
  const { source } = page;
  const lineOf = lineCounter(source);
  let own = PLAIN_BLOCK.test(source) ? readFrontMatter(source, 0) : undefined;
  let dropped: number | undefined;
  let rest = blocks(source, own?.end ?? 0);
  for (let next = rest.next(); !next.done; next = rest.next()) {
    const { kind, start, end } = next.value;
    const text = source.slice(start, end);
    const title = kind === "title" && titleOf(text);
    if (title) {
      if (dropped) warn(page, "text above the title is dropped; move it below", dropped);
      return { block: "", line: lineOf(start), ...own, title, end };
    }
    const isLowerBlock = !own && !dropped && matchEnd(LOWER_BLOCK, source, start) < Infinity;
    if (isLowerBlock || !own && HUGO_BLOCK.test(text)) {
      own = readFrontMatter(source, start);
      rest = blocks(source, own.end);
    } else if (own?.title && !isComment(text)) {
      break;
    } else if (!isComment(text) || HUGO_BLOCK.test(text)) {
      dropped ??= lineOf(start);
    } else if (!own?.title && NEAR_MISS.test(text)) {
      const advice = "this comment is dropped; to make it front matter, " +
        "open it with an unindented <!--- Hugo line, with three dashes and the keys below it";
      warn(page, advice, lineOf(start));
    }
  }
  if (own?.title) {
    const title = LANDING_PAGES.get(page.copy) ?? yamlText(own.title);
    return { ...own, title, end: lineEnd(source, own.end) };
  }
  warn(page, "no level 1 heading found, so the file is left alone; add one");
}

/** The block whose first line starts `at`. Only a plain one has a `title`, which is as typed. */
function readFrontMatter(source: string, at: number): Head {
  const line = lineAt(source, at);
  const start = lineEnd(source, at);
  const inComment = source[at] === "<";
  // A comment that --- closes would hide the page's text on GitHub.
  const neverEnds = (cause = "") =>
    fail(
      `this front matter block never ends${cause}; close it with ${inComment ? "--->" : "---"}`,
      line,
    );
  const closer = (inComment ? COMMENT_END : BLOCK_END).exec(source.slice(start));
  if (!closer || closer[0] === "<!--") return neverEnds();

  const typed = source.slice(start, start + closer.index);
  const block = /[^\n]$/.test(typed) ? `${typed.trimEnd()}\n`.replace(/^\n/, "") : typed;
  // What closed it may be a ruler in the body.
  if (/^\.\.\.[ \t]*\n\s*\S/m.test(block)) neverEnds(", since Hugo does not take ... for its end");
  if (!closer[0].endsWith(">") && block.includes("\n\n# ") && yamlFault(block)) neverEnds();
  const entry = PLAIN_BLOCK.test(source.slice(at, start)) ? ENTRY.title.exec(block) : undefined;
  const title = entry?.groups?.value.trim() ?? "";
  return { title, block, line: line + 1, end: start + closer.index + closer[0].length };
}

/** What a typed value stands for. A fault in it is reported with the whole block. */
function yamlText(typed: string): string {
  return yamlFault(typed) ? typed : `${readYaml(typed, "failsafe") ?? ""}`.trim();
}

function yamlFault(yaml: string): string | undefined {
  try {
    readYaml(yaml);
  } catch (error) {
    return causeOf(error);
  }
}

function isComment(text: string): boolean {
  return text.trimStart().startsWith("<!--") && !text.replace(/<!(?=--)[^]*?(?:-->|$)/g, "").trim();
}

function titleOf(heading: string): string {
  const lines = heading.trim().split("\n").map((line) => line.trim());
  if (lines.length > 1) return lines.slice(0, -1).join(" ");
  return lines[0].replace(/^#+|[ \t]#+$/g, "").trim();
}

function writeFrontMatter(heading: string, head: Head, page: Page): string {
  let [title, block] = stamp(heading, head.block, page);
  for (const patch of patchesFor(page, "frontmatter")) {
    block = applyPatch(patch, block, head.line, page);
    if (block && !block.endsWith("\n")) block += "\n";
  }
  const line = (key: keyof typeof ENTRY, value?: string) =>
    value && !ENTRY[key].test(block) ? `${key}: ${yamlValue(value)}\n` : "";
  const yaml = line("title", title) + line("linkTitle", linkTitleOf(title)) + block;
  const fault = block && yamlFault(yaml);
  if (fault) {
    const advice = "Hugo will reject the page until it is corrected or patched";
    warn(page, `front matter is ${fault}; ${advice}`, head.line);
  }
  return `---\n${yaml}---\n`;
}

const ENTRY = { title: entry("title"), linkTitle: entry("linkTitle"), weight: entry("weight") };

/** Matches a top-level key, in any case as Hugo does, with a value that may run over lines. */
function entry(key: string): RegExp {
  const name = `(?<key>(?<quote>["']?)${key}\\k<quote>[ \\t]*:)`;
  return new RegExp(`(?<![^\\n])${name}(?!\\S)(?<value>[^]*?)(?=\\n(?![ \\t])|$)`, "i");
}

/** Adds a word to a value: inside its quotes, and before any comment. */
function append(block: string, entry: RegExp, word: string): string {
  const text = /^\s+(?:"(?:[^"\\]|\\[^])*|'(?:[^']|'')*|[^\s#*[{](?:\s*(?:[^\s#]|(?<=\S)#))*)/;
  return block.replace(entry, (_all, name, _quote, value) => {
    return name + value.replace(text, `$& ${word}`);
  });
}

const UNPRINTABLE = /[^\t -~\xa0-\u2027\u202a-\ufefe\uff00-\ufffd]/g;
/** Spelt out, since YAML libraries differ, and Hugo's also reads YAML 1.1. */
const NOT_PLAIN = [
  /:|[ \t]#|^[ \t,[\]{}#&*!|>'"%@`]|^[-?](?:[ \t]|$)/,
  /^(?:~|<<|null|true|false|yes|no|on|off|y|n|[-+]?\.inf|\.nan)$/i,
  /^[-+]?(?:\d[\d_]*(?:\.[\d_]*)?|\.[\d_]+)(?:e[-+]?\d+)?$/i,
  /^[-+]?0(?:b[01_]+|o[0-7_]+|x[\da-f_]+)$|^\d{4}-\d\d?-\d\d?$/i,
  UNPRINTABLE,
];

function yamlValue(value: string): string {
  return NOT_PLAIN.some((pattern) => value.search(pattern) >= 0) ? quote(value) : value;
}

/** A string that YAML and JavaScript both read as `value`. */
function quote(value: string): string {
  const escape = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(UNPRINTABLE, escape);
}

// ── Stripping ───────────────────────────────────────────────────────────────

/** Text to strip, with the lines it touches. With no `end`, there is only the warning. */
interface Cut {
  start: number;
  end?: number;
  warning?: string;
  /** Where the warning points. Default: `start`. */
  at?: number;
  /** A `<details>` that may be no table of contents. */
  doubtful?: boolean;
}

const MARKER = /<\/?(?:details|summary)(?:\s[^<>]*)?>|<!-- toc -->/gi;

function tablesOfContents(from: number, { source }: Page): Cut[] {
  if (!source.includes("<details>") && !source.includes("<!-- toc -->")) return [];
  const cuts: Cut[] = [];
  const open: { cut: Cut; summary?: string }[] = [];
  const markers = findMarkup(source, from, MARKER);
  let listEnd = 0;
  for (const [i, { 0: marker, index: start }] of markers.entries()) {
    const end = start + marker.length;
    if (marker === "<!-- toc -->") {
      if (start < listEnd) continue;
      cuts.push(tocList(source, start));
      listEnd = cuts.at(-1)!.end!;
    } else if (/^<details/i.test(marker)) {
      const warning = "<details> is never closed, so the text is kept; add </details>";
      const cut = { start, warning };
      open.push({ cut });
      if (marker === "<details>") cuts.push(cut);
    } else if (/^<summary/i.test(marker) && open.length) {
      open.at(-1)!.summary ??= source.slice(end, markers.at(i + 1)?.index);
    } else if (/^<\/details/i.test(marker) && open.length) {
      const { cut, summary = "" } = open.pop()!;
      const advice = "stripped a <details> block whose summary does not say 'contents'; " +
        "<details open> or --corrections keeps it";
      cut.end = end;
      cut.doubtful = !/contents/i.test(summary);
      cut.warning = cut.doubtful ? advice : undefined;
    }
  }
  return cuts;
}

/** From `<!-- toc -->`, over bullets and blank lines, through `<!-- tocstop -->`. */
function tocList(source: string, start: number): Cut {
  let end = start;
  while (end < source.length) {
    const line = source.slice(end, lineEnd(source, end));
    if (line.includes("<!-- tocstop -->")) return { start, end: end + line.length };
    if (end > start && !/^\s*(?:[-+*]\s|$)/.test(line)) break;
    end += line.length;
  }
  const warning =
    "missing <!-- tocstop -->, so the table of contents is taken to end here; add the marker";
  return { start, end, warning, at: Math.min(end, source.length - 1) };
}

/** What is left of the source after `from`, in whole lines. The `cuts` come in order. */
function strip(cuts: Cut[], from: number, page: Page): Span[] {
  const { source } = page;
  const lineOf = lineCounter(source);
  const kept: Span[] = [];
  let stripped = from;
  let nextLine = from;
  for (const { start, end, warning, at = start } of cuts) {
    if (start < stripped) continue;
    if (warning) warn(page, warning, lineOf(at));
    if (!end) continue;
    if (start >= nextLine) kept.push({ start: nextLine, end: source.lastIndexOf("\n", start) + 1 });
    if (end > nextLine) nextLine = lineEnd(source, end - 1);
    stripped = end;
  }
  return [...kept, { start: nextLine, end: source.length }];
}

/** For each line of the body, its number in the source. */
function lineNumbers({ source, kept, lines }: Page): number[] {
  if (lines) return lines;
  const lineOf = lineCounter(source);
  const numbers: number[] = [];
  for (const { start, end } of kept) {
    for (let at = start; at < end; at = lineEnd(source, at)) numbers.push(lineOf(at));
  }
  return numbers;
}

// ── Shortcodes ──────────────────────────────────────────────────────────────

/** Hugo runs a shortcode even in code, unless a comment's marks stand just inside its braces. */
function escapeShortcodes(page: Page): string {
  const { body } = page;
  if (!body.includes("{{")) return body;
  const blanked = blankCode(body, [...blocks(body, 0)]);
  const nextOpener = finder(body, /\{\{[<%]/g);
  const nextCloser = { "{{<": finder(body, />\}\}/g), "{{%": finder(body, /%\}\}/g) };
  const numbers = lineNumbers(page);
  const lineOf = lineCounter(body);
  let inCodeTag = false;
  let escaped = "";
  let done = 0;
  for (const { 0: token, index } of body.matchAll(/\{\{[<%]|<\/?(?:pre|code)[\s>]/gi)) {
    if (token !== "{{<" && token !== "{{%") {
      if (blanked.startsWith("<.", index)) inCodeTag = token[1] !== "/";
      continue;
    }
    const start = index + token.length;
    const end = nextCloser[token](start) - token.length;
    const isCode = (at: number) => inCodeTag || blanked[at] === "`";
    if (end >= nextOpener(start) || isCode(index) && !isCode(end)) {
      const advice = `${token} is never closed, which stops Hugo; reword it upstream or in a patch`;
      warn(page, advice, numbers[lineOf(index) - 1]);
    } else if (isCode(index) && !/^\/\*.*\*\/$/s.test(body.slice(start, end))) {
      escaped += `${body.slice(done, start)}/*${body.slice(start, end)}*/`;
      done = end;
    }
  }
  return escaped + body.slice(done);
}

// ── Telling code from text ──────────────────────────────────────────────────
// Just enough of GitHub's Markdown to find the title, and the HTML that is not in code.

interface Span {
  start: number;
  end: number;
}

interface Block extends Span {
  kind: "paragraph" | "title" | "heading" | "ruler" | "table" | "code" | "html";
  /** Matches the last line of a fence or of raw HTML. */
  closer?: RegExp;
}

/** An open quote. An open list item or footnote is the indent of its content. */
const QUOTE = 0;
/** Keeps the work on each line bounded. */
const MAX_NESTING = 32;
/** As on GitHub, a longer run of backticks opens no code span. */
const MAX_TICKS = 80;
const CONTAINER =
  /^ {0,3}(?:(?<quote>> ?)|(?<note>\[\^[^\s\]]+\]: *)|(?:[-+*]|(?<number>\d{1,9})[.)])(?: {1,4}(?=[^ ])|(?<empty> *$)| ))/;
const RULER = /^ {0,3}(?:- *- *-[- ]*|\* *\* *\*[* ]*|_ *_ *_[_ ]*)$/;
const UNDERLINE = /^ {0,3}(?:=+|-+) *$/;
const TABLE_RULER = /^(?=[ :-]*\|)(?=[ :|]*-)[ |:-]+$/;
const FENCE = /^ *(`{3,}(?=[^`]*$)|~{3,})/;
const RAW_HTML = /^ *<(?:!--|(pre|script|style|textarea)(?![^ >]))/i;
const BLOCK_TAG =
  /^ *<\/?(?:details|summary|div|p|table|t[rdh]|[dou]l|li|h[1-6]|blockquote|center|figure|section)(?![^ />])/i;
const ATTRIBUTE = /\s+[a-z_:][\w.:-]*(?:\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'=<>`]+))?/.source;
const TAG_OR_AUTOLINK = new RegExp(
  `</?[a-z][a-z\\d-]*(?:${ATTRIBUTE}){0,99}\\s*/?>|<[a-z][a-z\\d+.-]+:[^\\s<>]*>`,
  "iy",
);

/** Lines that can only go on with a paragraph or a table. Most do, so they are taken at once. */
const MORE_LINES = { paragraph: /(?:[A-Za-z].*\n){0,999}/y, table: /(?:\|.*\n){0,999}/y };

/** The blocks of a page, in whole lines. `opens` tells which lines start one. */
function* blocks(text: string, from: number, opens = opensBlock): Generator<Block> {
  let open: number[] = [];
  let block: Block | undefined;
  let end = from;
  while (end < text.length) {
    const start = end;
    end = lineEnd(text, start);
    let line = expandTabs(text.slice(start, text[end - 1] === "\n" ? end - 1 : end));
    let depth = 0;
    for (; depth < open.length; depth++) {
      const width = markWidth(line, open[depth]);
      if (width < 0) break;
      line = line.slice(width);
    }
    const inside = depth === open.length;
    if (block?.closer && inside) {
      block.end = end;
      if (block.closer.test(line)) block.closer = undefined;
      continue;
    }
    const paragraph = block?.kind === "paragraph" ? block : undefined;
    if (paragraph && inside && UNDERLINE.test(line)) {
      paragraph.kind = line.includes("=") && !depth ? "title" : "heading";
      paragraph.end = end;
      continue;
    }
    const started: number[] = [];
    line &&= startContainers(line, started, MAX_NESTING - depth, inside && !!paragraph);
    const blank = !line || !/[^ ]/.test(line);
    const next = blank ? undefined : opens(line, !!paragraph && !started.length);
    const goesOn = paragraph || block?.kind === "table" && inside;
    if (goesOn && !blank && !next && !started.length) {
      if (paragraph && inside && TABLE_RULER.test(line)) paragraph.kind = "table";
    } else {
      if (block) yield block;
      if (!inside || started.length) open = open.slice(0, depth).concat(started);
      let kind = next?.kind ?? (line.startsWith("    ") ? "code" : "paragraph");
      if (kind === "title" && open.length) kind = "heading";
      block = blank ? undefined : { kind, start, end, closer: next?.closer };
    }
    if (block?.kind === "paragraph" || block?.kind === "table" && !open.length) {
      end = matchEnd(MORE_LINES[block.kind], text, end);
    }
    if (block) block.end = end;
  }
  if (block) yield block;
}

/** How much of a line is the mark of an open container, or -1 if the line is outside it. */
function markWidth(line: string, indent: number): number {
  if (indent === QUOTE) return /^ {0,3}> ?/.exec(line)?.[0].length ?? -1;
  return /[^ ]/.test(line.slice(0, indent)) ? -1 : indent;
}

/** Takes the marks of new containers off a line, and adds them to `started`. */
function startContainers(
  line: string,
  started: number[],
  room: number,
  inParagraph: boolean,
): string {
  while (started.length < room) {
    const mark = CONTAINER.exec(line);
    if (!mark || RULER.test(line)) break;
    const { quote, note, number = "1", empty } = mark.groups!;
    const canInterrupt = empty === undefined && Number(number) === 1;
    if (inParagraph && !started.length && !canInterrupt) break;
    const width = mark[0].length + (empty === undefined ? 0 : 1 - empty.length);
    started.push(quote ? QUOTE : note ? 4 : width);
    line = line.slice(mark[0].length);
  }
  return line;
}

/** What a line starts, unless it is blank or ordinary text. */
function opensBlock(line: string, _inParagraph: boolean): Omit<Block, keyof Span> | undefined {
  if (!/^ {0,3}[#`~<*_-]/.test(line)) return;
  if (/^ *#(?: |$)/.test(line)) return { kind: "title" };
  if (/^ *#{2,6}(?: |$)/.test(line)) return { kind: "heading" };
  if (RULER.test(line)) return { kind: "ruler" };
  // Read on as Markdown, since the Perl script finds a title right below such a line.
  if (BLOCK_TAG.test(line)) return { kind: "paragraph" };
  const fence = FENCE.exec(line)?.[1];
  if (fence) return { kind: "code", closer: new RegExp(`^ {0,3}${fence}${fence[0]}* *$`) };
  const raw = RAW_HTML.exec(line);
  if (!raw) return;
  const closer = raw[1] ? new RegExp(`</${raw[1]}>`, "i") : /-->/;
  return { kind: "html", closer: closer.test(line) ? undefined : closer };
}

function expandTabs(line: string): string {
  if (!line.includes("\t")) return line;
  return line.replace(/([^\t]*)\t/gy, (_all, text) => text + " ".repeat(4 - text.length % 4));
}

/**
 * The text of the `found` blocks, with every offset kept. Code becomes backticks; a tag, comment
 * or autolink becomes `<....>`; an escape, a lone backtick and a lone `<` become dots.
 */
function blankCode(text: string, found: Block[]): string {
  const nextOpener = finder(text, /[<`]|\\(?=[^\w\s])/g);
  const nextCommentEnd = finder(text, /-->/g);
  const nextCellEnd = finder(text, /(?<!\\)\||\n/g);
  const nextTicks: ((from: number) => number)[] = [];

  /** The length of what opens at `at`, and where its code span or HTML would end. */
  const measure = (at: number, inHtml: boolean): [number, number] => {
    if (text.startsWith("<!--", at)) return [1, nextCommentEnd(at)];
    if (text[at] === "<") return [1, matchEnd(TAG_OR_AUTOLINK, text, at)];
    if (inHtml) return [1, Infinity];
    if (text[at] === "\\") return [2, Infinity];
    const ticks = matchEnd(/`+/y, text, at) - at;
    if (ticks > MAX_TICKS) return [ticks, Infinity];
    nextTicks[ticks] ??= finder(text, new RegExp(`(?<!\`)\`{${ticks}}(?!\`)`, "g"));
    return [ticks, nextTicks[ticks](at + ticks)];
  };

  let blanked = "";
  for (const { kind, start, end } of found) {
    blanked += text.slice(blanked.length, start);
    if (kind === "code") blanked += "`".repeat(end - start);
    while (nextOpener(blanked.length) <= end) {
      const at = nextOpener(blanked.length) - 1;
      const [length, spanEnd] = measure(at, kind === "html");
      // Nothing reaches from one block, or one table cell, into the next.
      const isClosed = spanEnd <= end && (kind !== "table" || spanEnd < nextCellEnd(at));
      blanked += text.slice(blanked.length, at);
      if (!isClosed) blanked += ".".repeat(length);
      else if (text[at] === "`") blanked += "`".repeat(spanEnd - at);
      else blanked += `<${".".repeat(spanEnd - at - 2)}>`;
    }
  }
  return blanked + text.slice(blanked.length);
}

/** The matches of `pattern` that start a tag or a comment, outside code. */
function findMarkup(text: string, from: number, pattern: RegExp): RegExpExecArray[] {
  const matches = [...text.matchAll(pattern)].filter(({ index }) => index >= from);
  if (!matches.length) return [];
  // Tables of contents are near the top, so the rest of the page need not be read.
  const above: Block[] = [];
  for (const block of blocks(text, from)) {
    if (block.start > matches.at(-1)!.index) break;
    above.push(block);
  }
  const blanked = blankCode(text.slice(0, above.at(-1)?.end), above);
  return matches.filter(({ index }) => blanked.startsWith("<.", index));
}

// ── Running and reporting patches ───────────────────────────────────────────

/** A checked patch, with its defaults filled in. With no `maxVers`, it holds until fixed. */
interface LoadedPatch {
  id: string;
  module: keyof Pins;
  minVers?: string;
  maxVers?: string;
  file: RegExp;
  /** A text patch works on the source. */
  context: "source" | "body" | "frontmatter";
  pin: string;
  state: "pending" | "active" | "obsolete";
  apply(text: string): string;
  /** As it stands in the list. */
  entry: Fields;
}

/** A line that a patch changed or, on trial, would change. */
export interface Change {
  id: string;
  path: string;
  line: number;
  before: string;
  after: string;
}

/** Only the `file` of a patch with code leaves its module. `search` ignores a g flag's state. */
function covers({ module, file, context, entry }: LoadedPatch, copy: string): boolean {
  if (entry.file == null) return isPageOf(module, copy);
  return copy.search(file) >= 0 && (context !== "source" || isPageOf(module, copy));
}

function patchesFor({ copy, settings }: Page, context: LoadedPatch["context"]): LoadedPatch[] {
  return settings.patches.filter((patch) => patch.context === context && covers(patch, copy));
}

/** Runs a text patch on those lines of the source that hold its text. */
function patchSource(patch: LoadedPatch, page: Page): string {
  const { source } = page;
  const from = patch.entry.from as string;
  const lineOf = lineCounter(source);
  let patched = "";
  let done = 0;
  for (let at = source.indexOf(from); at >= 0; at = source.indexOf(from, done)) {
    const start = source.lastIndexOf("\n", at) + 1;
    patched += source.slice(done, start);
    done = lineEnd(source, at);
    patched += applyPatch(patch, source.slice(start, done), lineOf(at), page);
  }
  return patched + source.slice(done);
}

function textReplacer(from: string, to: string): (text: string) => string {
  // Text that already reads `to` is matched first, and so passed over.
  const search = to.includes(from) ? re`${to}|${from}` : re`${from}`;
  return (text) => {
    let replaced = "";
    let done = 0;
    for (let match = search.exec(text); match; match = search.exec(text)) {
      if (match[0] === to) continue;
      if (standsWhole(from, text, match.index)) {
        replaced += text.slice(done, match.index) + to;
        done = search.lastIndex;
      } else {
        search.lastIndex = match.index + 1;
      }
    }
    return replaced + text.slice(done);
  };
}

/** Not part of each patch's pattern, since the letters of every script are slow to compile. */
const WORD_CHARACTER = /[\p{L}\p{N}_]/uy;

/** Whether `from`, found at `start`, is whole words there, or a whole address. */
function standsWhole(from: string, text: string, start: number): boolean {
  const isWord = (at: number) => at >= 0 && matchEnd(WORD_CHARACTER, text, at) < Infinity;
  const end = start + from.length;
  if (isWord(start) && isWord(start - 1)) return false;
  if (!isWord(end - 1)) return true;
  if (isWord(end) || text[end] === "-") return false;
  if (!/^https?:\/\//.test(from)) return true;
  if (text[end] !== ".") return text[end] !== "/";
  // A full stop may end the sentence.
  const next = matchEnd(/\.+/y, text, end);
  return !isWord(next) && !["/", "%", "-"].includes(text[next]);
}

/** Runs the body patches on each line, and renumbers the lines if they add or drop some. */
function patchBody(body: string, patches: LoadedPatch[], page: Page): string {
  const numbers = lineNumbers(page);
  page.lines = [];
  const lines = splitLines(body).map((line, i) => {
    for (const patch of patches) line = applyPatch(patch, line, numbers[i], page);
    for (let at = 0; at < line.length; at = lineEnd(line, at)) page.lines!.push(numbers[i]);
    return line;
  });
  return lines.join("");
}

const FAILURE_LEVEL = { active: "ERROR", obsolete: "WARN", pending: "INFO" } as const;

/** Pending and obsolete patches run too, on trial: what they return is only reported. */
function applyPatch(patch: LoadedPatch, before: string, line: number, page: Page): string {
  const { id, context, state } = patch;
  const { copy: path, changes, failures } = page;
  if (failures.has(patch)) return before;
  try {
    const after: unknown = patch.apply(before);
    if (typeof after !== "string") fail(`it returned ${typeof after}`);
    if (after === before) return before;
    const change = { id, path, line, before, after };
    changes.push(...context === "frontmatter" ? changedLines(change) : [change]);
    return state === "active" ? after : before;
  } catch (error) {
    const text = `patch '${id}' failed: ${causeOf(error)}; ` +
      "make its apply return a string for any text";
    failures.set(patch, { level: FAILURE_LEVEL[state], text, path, line });
    return before;
  }
}

/** Narrows a change of several lines to those that differ. Added lines count as one. */
function changedLines(change: Change): Change[] {
  const was = splitLines(change.before);
  const now = splitLines(change.after);
  const at = (i: number, before: string, after: string) => {
    return { ...change, line: change.line + i, before, after };
  };
  if (was.length === now.length) {
    return was.flatMap((text, i) => text === now[i] ? [] : at(i, text, now[i]));
  }
  let same = 0;
  while (was[same] === now[same]) same++;
  while (Math.min(was.length, now.length) > same && was.at(-1) === now.at(-1)) {
    was.pop();
    now.pop();
  }
  return [at(same, was.slice(same).join(""), now.slice(same).join(""))];
}

/** What a patch did in a run, and its verdict by the pins. The build and `prune` both start here. */
function trialOf(patch: LoadedPatch, run: Run, pins: Pins) {
  const { pin, state, maxVers = "" } = patch;
  const pages = [...run.values()].filter(({ copy }) => covers(patch, copy));
  const changes = pages.flatMap((page) => page.changes).filter(({ id }) => id === patch.id);
  const failures = pages.flatMap((page) => page.failures.get(patch) ?? []);
  const found = <const T>(verdict: T) => ({ verdict, pages, changes, failures });
  if (state === "pending") return found("pending");
  if (changes.length) return found(state === "active" ? "applied" : "still needed");
  if (failures.length) return found("failed");
  // The site's main branch has the release before a `git describe` pin, and may need the patch.
  const endedSince = isBetweenReleases(maxVers) && releaseOf(maxVers) === releaseOf(pin);
  if (state === "obsolete") return found(endedSince ? "awaits release" : "obsolete");
  const mayHideText = pages.some(({ wasAdjusted, messages }) => {
    return wasAdjusted || messages.some(({ level }) => level === "ERROR");
  });
  if (mayHideText || pages.length && !pages.some(({ adjusted }) => adjusted)) {
    return found("unread");
  }
  const modules = modulesReached(patch, pages);
  if (modules.some((name) => isBetweenReleases(pins[name]))) return found("awaits release");
  if (!pages.length) return found("no page");
  return found(maxVers ? "no match" : "obsolete");
}

type Trial = ReturnType<typeof trialOf>;

/** The patch's own module, and those of its pages. */
function modulesReached({ module }: LoadedPatch, pages: Outcome[]): Module["name"][] {
  return [...new Set([module, ...pages.flatMap(({ copy }) => rowAt(copy)?.name ?? [])])];
}

function reportPatch(
  patch: LoadedPatch,
  run: Run,
  settings: Settings,
  options: Options,
): Message[] {
  const trial = trialOf(patch, run, settings.pins);
  // Only --copy sees every page. The call that has the patch's pages speaks for it.
  const mayBeElsewhere = !options.copy && foundNothing(patch, trial) && hasOtherPages(patch, run);
  if (mayBeElsewhere) return [];

  const changes = options.verbose ? trial.changes : [];
  const report = [
    ...changes.map((change) => describeChange(change, patch)),
    describeFailures(patch, trial, options),
    describeVerdict(patch, byCheckouts(patch, trial, settings)),
  ];
  return report.filter((message) => message !== undefined);
}

/** What a checkout lacks that has left its pin, the pinned release may still have. */
function byCheckouts(patch: LoadedPatch, trial: Trial, settings: Settings): Trial {
  const seemsDead = patch.state === "active" &&
    ["no page", "no match", "obsolete"].includes(trial.verdict);
  const hasLeftPin = (name: keyof Pins) =>
    ["modified", "moved"].includes(standingOf(name, settings));
  return seemsDead && modulesReached(patch, trial.pages).some(hasLeftPin)
    ? { ...trial, verdict: "awaits release" }
    : trial;
}

/** Whether the run lacks the patch's pages, or the text that keeps a patch with no range alive. */
function foundNothing({ maxVers }: LoadedPatch, { verdict, pages }: Trial): boolean {
  if (!pages.length) return true;
  return !maxVers && (verdict === "obsolete" || verdict === "awaits release");
}

/** Whether the patch may have pages in another of the site's calls. */
function hasOtherPages(patch: LoadedPatch, run: Run): boolean {
  if (![...run.keys()].some((copy) => isPageOf(patch.module, copy))) return true;
  return findPages("tmp").some(({ copy }) => covers(patch, copy) && !run.has(copy));
}

/** A warning fails the site's CI, so it is only for what somebody on this branch can mend. */
function describeVerdict(patch: LoadedPatch, { verdict, changes }: Trial): Message | undefined {
  const { id, module, pin, minVers, maxVers, file, entry } = patch;
  const version = `spec '${module}' is at version '${pin}'`;
  const range = `${minVers ? `>= '${minVers}' and ` : ""}< '${maxVers}'`;
  const reason = maxVers ? `since ${version} ${range}` : "until it is fixed upstream";
  const end = maxVers ? `>= '${entry.maxVers == null ? minVers : maxVers}'` : "and lacks its text";
  const places = changes.slice(0, 5).map(({ path, line }) => `${path}:${line}`);
  if (changes.length > places.length) places.push("and more: see --verbose");
  return {
    "pending": info(
      `skipping patch '${id}' since ${version} < '${minVers}'; ` +
        `it would change ${total(changes)}, and starts when the pin reaches minVers`,
    ),
    "applied": info(`applying patch '${id}' ${reason}: changed ${total(changes)}`),
    "awaits release": info(`patch '${id}' is probably fixed upstream, and stays until the release`),
    "obsolete": info(
      `patch '${id}' is probably obsolete now that ${version} ${end}; if so, remove the patch`,
    ),
    "still needed": warning(
      `patch '${id}' still matches ${total(changes)} (${places.join(", ")}) but was not applied, ` +
        `since its range has ended; raising maxVers above '${pin}' keeps it`,
    ),
    "no match": warning(
      `patch '${id}' is active but changed nothing; the text may be fixed upstream, or the patch ` +
        "is wrong ('from' takes whole words; a body patch sees a line after the link rules); " +
        "look for the text with 'extras/patch.ts find TEXT', then correct or remove the patch",
    ),
    "no page": warning(
      `patch '${id}' matches no page: nothing under tmp/ fits ${file}; the page may have moved, ` +
        "or README.md be _index.md by now; correct 'file', or remove the patch",
    ),
    "unread": warning(
      `patch '${id}' is active but changed nothing; not all of its pages were adjusted in this ` +
        "run, so mend them, or copy them afresh with cp-pages.sh",
    ),
    "failed": undefined, // Its failure says it all.
  }[verdict];
}

function describeFailures(
  { id }: LoadedPatch,
  { verdict, failures }: Trial,
  options: Options,
): Message | undefined {
  if (!failures.length) return;
  if (verdict === "pending" && !options.verbose) {
    // The page's name or the cause may hold "error", which fails the site's check of its build log.
    return info(`patch '${id}' failed on trial; --verbose says where and why`);
  }
  const [first] = failures;
  return { ...first, text: `${first.text} (it failed on ${count(failures.length, "page")})` };
}

function describeChange({ id, path, line, before, after }: Change, patch: LoadedPatch): Message {
  const show = (sign: string, text: string) =>
    splitLines(text).map((line) => `\n  ${sign} ${line.replace("\n", "")}`).join("");
  const verb = patch.state === "active" ? "changes" : "would change";
  return info(`patch '${id}' ${verb} ${path}:${line}${show("-", before)}${show("+", after)}`);
}

function total(changes: { path: string }[]): string {
  const pages = new Set(changes.map(({ path }) => path));
  return `${count(changes.length, "line")} in ${count(pages.size, "page")}`;
}

function listPatches(patches: LoadedPatch[]): string {
  if (!patches.length) return "No patches.";
  const range = ({ minVers, maxVers }: LoadedPatch) =>
    maxVers ? `${minVers ? `>=${minVers} ` : ""}<${maxVers}` : "until fixed";
  const rows = [
    ["ID", "MODULE", "RANGE", "VERSION", "STATE"],
    ...patches.map((p) => [p.id, p.module, range(p), p.pin, p.state]),
  ];
  const widths = rows[0].map((_, i) => Math.max(...rows.map((row) => row[i].length)));
  const padded = rows.map((row) => row.map((cell, i) => cell.padEnd(widths[i])));
  return padded.map((row) => row.join("  ").trimEnd()).join("\n");
}

// ── What git says of a checkout ─────────────────────────────────────────────

type Standing = "at its pin" | "modified" | "moved" | "git fails" | "pin not found";

/** By folder, since several patches may ask. */
const standings = new Map<string, Standing>();

/** Whether a module's files are those of its pin. A plain folder is taken as it is. */
function standingOf(name: keyof Pins, { checkouts, pins }: Settings): Standing {
  const folder = checkouts[name];
  if (!isReadable(join(folder, ".git"))) return "at its pin";
  if (!standings.has(folder)) standings.set(folder, compareWithPin(folder, name, pins[name]));
  return standings.get(folder)!;
}

function compareWithPin(folder: string, name: string, pin: string): Standing {
  const changes = git(
    folder,
    "--no-optional-locks",
    "status",
    "--porcelain",
    "--untracked-files=no",
  );
  if (changes === undefined) return "git fails";
  if (changes) return "modified";
  const pinned = commitNamed(pin, folder) ?? commitRecorded(name, folder);
  if (!pinned) return "pin not found";
  return pinned === revision(folder, "HEAD") ? "at its pin" : "moved";
}

/** A tag, a commit or upstream's branch. A local branch may hold the fix that is being tried. */
function commitNamed(pin: string, folder: string): string | undefined {
  const names = [`refs/tags/v${pin}`, `refs/tags/${pin}`, `refs/remotes/origin/${pin}`];
  const hash = /(?:^|-g)([\da-f]{4,})$/.exec(pin)?.[1];
  if (hash) names.push(hash);
  return names.values().map((name) => revision(folder, `${name}^{commit}`)).find(Boolean);
}

/** A shallow submodule has no tags, but the site records a commit beside each pin. */
function commitRecorded(name: string, folder: string): string | undefined {
  const site = git(folder, "rev-parse", "--show-superproject-working-tree");
  if (!site) return;
  const path = git(folder, "rev-parse", "--show-toplevel")?.slice(site.length + 1);
  const committed = revision(site, `HEAD:${path}`);
  const pinIn = (...file: string[]) =>
    git(site, "config", ...file, "--get-regexp", `\\.${name}-pin$`);
  if (pinIn("--file", PIN_FILE) === pinIn("--blob", `HEAD:${PIN_FILE}`)) return committed;
  // The pin is new, so its commit is too.
  const staged = revision(site, `:${path}`);
  return staged === committed ? undefined : staged;
}

function revision(folder: string, name: string): string | undefined {
  return git(folder, "rev-parse", "--verify", "--quiet", "--end-of-options", name);
}

/**
 * Git's variables, which in a hook name the site's repository and index. The user's configuration
 * is not among them: it may be what lets git trust the folder.
 */
const NAMES_REPOSITORY = /^GIT_(?!CONFIG_|EXEC_PATH$)/;

/** What it prints in `folder`. Nothing if it fails, is missing or may not be run. */
function git(folder: string, ...args: string[]): string | undefined {
  try {
    if (!isGranted({ name: "run", command: "git" })) return;
    const clearEnv = isGranted({ name: "env" });
    const variables = Object.entries(clearEnv ? Deno.env.toObject() : {});
    const env = Object.fromEntries(variables.filter(([name]) => !NAMES_REPOSITORY.test(name)));
    const command = new Deno.Command("git", { args, cwd: folder, env, clearEnv });
    const { success, stdout } = command.outputSync();
    return success ? new TextDecoder().decode(stdout).trimEnd() : undefined;
  } catch {
    return undefined;
  }
}

// ── Settings ────────────────────────────────────────────────────────────────

export interface Settings {
  versions: Versions;
  pins: Pins;
  corrections: boolean;
  patches: LoadedPatch[];
  /** Their file, unless that is the patches.ts beside this one. */
  list?: string;
  /** Warnings about the configuration. */
  messages: Message[];
  /** The folder that holds each module's repository. */
  checkouts: Record<string, string>;
  stages: readonly [linkRules: Rule[], lateRules: Rule[]];
  steps: Steps;
  /** For each page. See `warn`. */
  maxWarnings?: number;
}

type Fields = Record<string, unknown>;

/** Reads and checks the site's configuration. Throws at the first mistake. */
export async function loadSettings(
  options: { site?: string; patches?: string; corrections?: boolean } = {},
): Promise<Settings> {
  const { site = ".", corrections = false } = options;
  MODULES.forEach(checkRow);
  const versionFile = join(site, VERSION_FILE);
  const messages: Message[] = [];
  const versions = {
    ...readVersions(NAME, DECLARED_VERSIONS, messages),
    ...readVersions(versionFile, readOptional(versionFile), messages),
  } as Versions;
  const pins = readPins(join(site, PIN_FILE), versions, messages);
  const folders = MODULES.map(({ name, repo }) => [name, join(site, CHECKOUTS, repo)]);
  const list = options.patches ?? await chooseList(join(site, NODE_PORT_LIST), messages);
  return {
    versions,
    pins,
    corrections,
    patches: await loadPatches(list, pins),
    list,
    messages,
    checkouts: Object.fromEntries(folders),
    stages: ruleTable(versions, pins),
    steps: corrections ? await loadCorrections() : PERL_STEPS,
  };
}

/** The one place where the script knows of extras/. */
async function loadCorrections(): Promise<Steps> {
  try {
    // @ts-ignore: a site may have copied the script alone.
    return (await import("./extras/corrections.ts")).correctedSteps();
  } catch (error) {
    fail(`--corrections needs the extras/ folder beside ${NAME}: ${causeOf(error)}`);
  }
}

function isVersioned(name: unknown): name is keyof Versions {
  return VERSIONED.some((versioned) => versioned === name);
}

function readVersions(path: string, text: string, messages: Message[]): Partial<Versions> {
  return about(path, () => {
    const entries = readYaml(text, "failsafe") ?? {};
    if (!isFields(entries)) fail("expected lines such as 'spec: 1.59.0'");
    const versions: Partial<Versions> = {};
    for (const [key, value] of Object.entries(entries)) {
      if (isVersioned(key)) versions[key] = checkVersion(key, value);
      else messages.push(warning(`ignoring '${key}'; the keys are ${VERSIONED.join(", ")}`, path));
    }
    return versions;
  });
}

function readPins(path: string, versions: Versions, messages: Message[]): Pins {
  const pins = {
    ...Object.fromEntries(MODULE_NAMES.map((name) => [name, "main"])),
    ...versions,
  } as Pins;
  for (const [i, line] of readOptional(path).split("\n").entries()) {
    // Git reads a key in any case.
    const [, key = "", value] = /^\s*([\w-]+)-pin\s*=\s*"?([^\s"#;]+)/i.exec(line) ?? [];
    const module = MODULE_NAMES.find((name) => name === key.toLowerCase());
    if (!module) continue;
    if (!isVersioned(module)) {
      pins[module] = value;
      continue;
    }
    const pin = value.replace(/^v/, "");
    const declared = `the declared version '${versions[module]}'`;
    const isVersion = VERSION.test(pin);
    if (isVersion) pins[module] = pin;
    if (isVersion && releaseOf(pin) === releaseOf(versions[module])) continue;
    const fault = isVersion
      ? `differs from ${declared}; update ${VERSION_FILE}, or the versions in ${NAME}`
      : `is not a version, so ${declared} stands in; pin a tag or git describe output`;
    messages.push(warning(`${module}-pin '${pin}' ${fault}`, path, i + 1));
  }
  return pins;
}

/** A tag, and what `git describe` adds to it: 1.2.0-55-gabc is 55 commits after 1.2.0. */
const VERSION =
  /^(?<tag>\d+\.\d+\.\d+(?:-[\dA-Za-z][\dA-Za-z.-]*?)??)(?:-(?<commits>\d+)(?:-g[\da-f]+)?)?$/;

function checkVersion(what: string, value: unknown): string {
  const version = typeof value === "string" ? value.replace(/^v/, "") : "";
  if (VERSION.test(version)) return version;
  fail(`${what} '${value ?? ""}' is not a version; write it like 1.42.0`);
}

function releaseOf(version: string): string {
  return version.split("-")[0];
}

function isBetweenReleases(version: string): boolean {
  return Number(VERSION.exec(version)?.groups?.commits) > 0;
}

/** Semver's order of the tags, and then the count of commits. Loaded late, as few runs need it. */
async function isBelow(a: string, b: string): Promise<boolean> {
  const { compare } = await import("jsr:@std/semver@1.0.8/compare");
  const { parse } = await import("jsr:@std/semver@1.0.8/parse");
  const [first, second] = [a, b].map((version) => {
    const { tag, commits = "0" } = VERSION.exec(version)!.groups!;
    // Semver refuses leading zeros and empty parts, which a tag may have.
    const strict = tag.replace(/\b0+(?=\d+\b)|\.(?=\.|$)/g, "");
    return { tag: parse(strict), commits: Number(commits) };
  });
  return (compare(first.tag, second.tag) || first.commits - second.commits) < 0;
}

/** With "failsafe" every value is a string, so 1.10 does not become 1.1. */
function readYaml(text: string, schema?: "failsafe"): unknown {
  // Only some libraries refuse this. Hugo does.
  const tab = text.search(/^\t[ \t]*[^\s#]/m);
  if (tab >= 0) fail("not valid YAML: a tab, not spaces, indents a line", lineAt(text, tab));
  try {
    return parseYaml(text, schema && { schema });
  } catch (error) {
    const cause = causeOf(error);
    const at = / (?:\((\d+):\d+\)|at line (\d+), column \d+)$/.exec(cause);
    const line = at ? Number(at[1] ?? at[2]) : undefined;
    fail(`not valid YAML: ${cause.slice(0, at?.index)}`, line);
  }
}

function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

// ── Loading a patch list ────────────────────────────────────────────────────

const PATCH_FIELDS = {
  ts: { required: ["minVers", "apply"], optional: ["maxVers", "file", "context"] },
  yml: {
    required: ["minVers", "search", "replace"],
    optional: ["maxVers", "file", "context", "flags", "notes"],
  },
  text: { required: ["from", "to"], optional: ["minVers", "maxVers", "file", "notes"] },
};
const CODE_FIELDS = ["apply", "search", "replace", "flags", "context"];
const CONTEXTS = ["body", "frontmatter", "front matter", "front-matter"];

/** Gives the `other` list if it is there and patches.ts is empty. */
async function chooseList(other: string, messages: Message[]): Promise<string | undefined> {
  if (!isReadable(other)) return;
  const own = await importPatches();
  if (Array.isArray(own) && !own.length) return other;
  const text = "its patches are not applied, since patches.ts has some; move all into one list";
  if (/^[^#\n]*\bid\b/m.test(readOptional(other))) messages.push(warning(text, other));
}

async function loadPatches(file: string | undefined, pins: Pins): Promise<LoadedPatch[]> {
  const path = file ?? "patches.ts";
  const format = formatOf(path);
  const entries = format === "yml"
    ? about(path, () => readYaml(readText(path), "failsafe") ?? [])
    : await importPatches(file);
  if (!Array.isArray(entries)) {
    const shape = { yml: "entries that start '- id:'", ts: "'export const patches = [...]'" };
    fail(`found no list of patches; write ${shape[format]}`, undefined, path);
  }
  const patches: LoadedPatch[] = [];
  for (const [i, entry] of entries.entries()) {
    try {
      checkFields(entry, format);
      if (patches.some(({ id }) => id === entry.id)) fail("duplicate id; give each patch its own");
      patches.push(await compilePatch(entry, pins));
    } catch (error) {
      const name = entry?.id ? `'${entry.id}'` : `number ${i + 1}`;
      fail(`patch ${name}: ${causeOf(error)}`, undefined, path);
    }
  }
  return patches;
}

function formatOf(list: string): "ts" | "yml" {
  return /\.ya?ml$/i.test(list) ? "yml" : "ts";
}

async function importPatches(file?: string): Promise<unknown> {
  try {
    if (!file) return (await import("./patches.ts")).patches;
    if (!/\.m?[jt]s$/.test(file)) fail("its name must end in .ts or .yml");
    return (await import(toFileUrl(join("/", slashed(Deno.realPathSync(file)))).href)).patches;
  } catch (error) {
    const path = file ?? "patches.ts";
    // Only the stack knows the line of a syntax error.
    const place = `/${encodeURI(path.replace(/.*[/\\]/, ""))}:`;
    const line = parseInt(String((error as Error)?.stack).split(place)[1]) || undefined;
    fail(`cannot load the patch list: ${causeOf(error).replace(/ at file:.*/, "")}`, line, path);
  }
}

function checkFields(entry: unknown, format: "ts" | "yml"): asserts entry is Fields {
  if (!isFields(entry)) fail("expected fields such as 'id' and 'module'");
  const isText = entry.from !== undefined || entry.to !== undefined;
  const { required, optional } = PATCH_FIELDS[isText ? "text" : format];
  for (const [field, value] of Object.entries(entry)) {
    if (isText && CODE_FIELDS.includes(field)) {
      if (value === undefined) continue;
      fail(`'${field}' cannot be mixed with 'from' and 'to'; make it two patches, or remove one`);
    }
    checkChoice("field", field, ["id", "module", ...required, ...optional]);
    if (value == null || field === "notes") continue;
    // Read as strings, YAML's ways to say "none" need telling apart from values.
    const isNone = format === "yml" && optional.includes(field) && /^(?:null|~)$/i.test(`${value}`);
    if (isNone) delete entry[field];
    const wanted = field === "apply" ? "function" : "string";
    const actual = field === "file" && value instanceof RegExp ? "string" : typeof value;
    if (actual !== wanted) fail(`'${field}' is of type ${actual}; make it a ${wanted}`);
  }
  for (const field of ["id", "module", ...required]) {
    const isEmpty = entry[field] === "" && field !== "replace" && field !== "to";
    if (entry[field] == null || isEmpty) fail(`missing field '${field}'; add it`);
  }
  checkChoice("module", entry.module, isText ? MODULE_NAMES : VERSIONED);
  checkChoice("context", entry.context ?? "body", CONTEXTS);
  if (!isText) return;
  if (/[\r\n]/.test(`${entry.from}${entry.to}`)) fail("'from' and 'to' must be one line each");
  if (entry.from === entry.to) fail("'from' and 'to' are the same; correct one");
  if (!isVersioned(entry.module) && (entry.minVers ?? entry.maxVers)) {
    fail(`${entry.module} has no versions; leave out minVers and maxVers`);
  }
}

function checkChoice(what: string, value: unknown, choices: readonly string[]): void {
  if (choices.includes(value as string)) return;
  fail(`unknown ${what} '${value}'; use one of: ${choices.join(", ")}`);
}

function checkRegExp(what: string, source: unknown, flags?: unknown): RegExp {
  try {
    return new RegExp(source as string, (flags ?? undefined) as string);
  } catch (error) {
    fail(`bad regular expression in ${what}: ${causeOf(error)}; correct it`);
  }
}

async function compilePatch(entry: Fields, pins: Pins): Promise<LoadedPatch> {
  const module = entry.module as keyof Pins;
  const pin = pins[module];
  const minVers = entry.minVers == null ? undefined : checkVersion("minVers", entry.minVers);
  const limit = entry.maxVers == null ? undefined : checkVersion("maxVers", entry.maxVers);
  const { maxVers, state } = await gate(pin, minVers, limit);
  let context: LoadedPatch["context"] = entry.from ? "source" : "body";
  if ((entry.context ?? "body") !== "body") context = "frontmatter";
  const pages = rowsOf(module).flatMap(({ pages }) => pages?.source ?? []);
  const file = checkRegExp("'file'", entry.file ?? pages.join("|"));
  const id = entry.id as string;
  return { id, module, minVers, maxVers, file, context, pin, state, apply: applyOf(entry), entry };
}

function applyOf(entry: Fields): LoadedPatch["apply"] {
  if (entry.from) return textReplacer(entry.from as string, entry.to as string);
  if (typeof entry.apply === "function") return entry.apply.bind(entry);
  const search = checkRegExp("'search' or 'flags'", entry.search, entry.flags);
  return (text) => {
    search.lastIndex = 0; // The y flag would carry it to the next line.
    return text.replace(search, entry.replace as string);
  };
}

// ── Modules and their rows ──────────────────────────────────────────────────

const MODULE_NAMES = [...new Set(MODULES.map(({ name }) => name))];

function rowsOf(name: string): Module[] {
  return MODULES.filter((row) => row.name === name);
}

/** A module's first row, for its name and its repository. */
function moduleOf(name: string): Module {
  return rowsOf(name)[0];
}

/** A folder's `to` is swept, so a slip there could cost the site its own files. */
function checkRow({ name, repo, from, to }: Module): void {
  const refuse = (text: string) => fail(`the row of MODULES for '${from}': ${text}`);
  if (!to.startsWith("tmp/") || to !== join(to, ".")) {
    refuse(`'to' is '${to}'; give the copy's own path below tmp/, with no / at its end`);
  }
  if (from !== join(".", from, ".")) refuse("write 'from' with no / or ./ at either end");
  if (repo !== moduleOf(name).repo) {
    refuse(`'${name}' has another repo; give this one its own name`);
  }
}

function isAtOrBelow(path: string, top: string): boolean {
  return path === top || path.startsWith(`${top}/`);
}

const INNERMOST_FIRST = MODULES.toSorted((a, b) => b.to.length - a.to.length);

/** The innermost row that has `copy` in its `to`. */
function rowAt(copy: string): Module | undefined {
  return INNERMOST_FIRST.find(({ to }) => isAtOrBelow(copy, to));
}

/** Not if another module has put it among this one's. */
function isPageOf(name: string, copy: string): boolean {
  const matches = MODULES.some((row) => row.name === name && row.pages?.test(copy));
  return matches && (rowAt(copy)?.name ?? name) === name;
}

/** A file or folder of a module's repository. */
interface Origin {
  module: Module;
  path: string;
}

/** Where it goes in tmp/, if this row copies it. */
function copyOf({ module: { from, to, readme = "README.md" }, path }: Origin): string | undefined {
  const inside = from === "." ? `/${path}` : path.slice(from.length);
  if (from !== "." && !isAtOrBelow(path, from)) return;
  return to + inside.replace(/(?<=\/)README\.md$/, readme);
}

/** What may have become `copy`, the likeliest first. */
function originsOf(copy: string): Origin[] {
  return INNERMOST_FIRST.filter(({ to }) => isAtOrBelow(copy, to)).flatMap((module) => {
    const inside = copy.slice(module.to.length);
    const path = join(module.from, inside);
    const isReadme = module.readme && inside.endsWith(`/${module.readme}`);
    const paths = isReadme ? [join(dirname(path), "README.md"), path] : [path];
    return paths.map((path) => ({ module, path }));
  });
}

// ── Finding files ───────────────────────────────────────────────────────────

/** The file under content-modules/ that `copy` comes from, if it can be read. */
function originFile(copy: string, { checkouts }: Settings): string | undefined {
  const files = originsOf(copy).map(({ module, path }) => join(checkouts[module.name], path));
  return files.find(isReadable);
}

function originText(copy: string, settings: Settings): string | undefined {
  const origin = originFile(copy, settings);
  try {
    return origin && readPage({ origin, stat: Deno.statSync(origin) });
  } catch {
    return undefined;
  }
}

/** The file that messages about a page name: the one that a reader can mend. */
function pathToReport({ origin, copy }: Transfer, settings: Settings): string {
  return origin === copy && originFile(copy, settings) || origin;
}

/** A site may run Deno with few rights, and using one that it lacks would prompt. */
function isGranted(right: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(right).state === "granted";
}

function isReadable(path: string): boolean {
  try {
    return isGranted({ name: "read", path }) && existsSync(path);
  } catch {
    return false;
  }
}

/**
 * `path` and all below it, sorted, with what the system says of each. Links are not followed.
 * Not @std/fs/walk, which stops at a folder that it cannot read, and adds a tenth to every run.
 */
function walk(path: string): [string, Transfer["stat"]][] {
  try {
    const stat = Deno.lstatSync(path);
    const names = stat.isDirectory ? [...Deno.readDirSync(path)].map(({ name }) => name) : [];
    return [[path, stat], ...names.sort().flatMap((name) => walk(join(path, name)))];
  } catch (error) {
    return [[path, error as Error]];
  }
}

function kindOf(stat: Transfer["stat"] | Deno.DirEntry): "file" | "folder" | "link" | "other" {
  if (stat instanceof Error) return "other";
  if (stat.isSymlink) return "link";
  if (stat.isDirectory) return "folder";
  return stat.isFile ? "file" : "other";
}

/** What cannot be read, and a link to a folder, may hide pages: they get a page's message. */
function mayBePage(path: string, stat: Transfer["stat"]): boolean {
  if (stat instanceof Error) return true;
  return !stat.isDirectory && path.endsWith(".md") || stat.isSymlink && isReadable(`${path}/`);
}

/** The file at `top`, whatever its name, or the pages below it. */
function findPages(top: string): Transfer[] {
  return walk(top)
    .filter(([path, stat]) => mayBePage(path, stat) || path === top && kindOf(stat) !== "folder")
    .map(([path, stat]) => ({ origin: path, copy: path, isPage: true, stat }));
}

function slashed(path: string): string {
  return Deno.build.os === "windows" ? path.replaceAll("\\", "/") : path;
}

/** The path as rules see it: from the site's root. */
function sitePath(typed: string): string {
  const path = join(slashed(typed), ".");
  if (!/^(?:\/|\.\.(?:\/|$)|[A-Za-z]:\/)/.test(path)) return path;
  // It may lead back into the site, even through a link to the site's root.
  const root = slashed(Deno.cwd());
  const parts = path.split("/");
  for (let i = 1; i <= parts.length; i++) {
    try {
      const real = slashed(Deno.realPathSync(parts.slice(0, i).join("/") || "/"));
      if (!isAtOrBelow(real, root)) continue;
      return join(".", real.slice(root.length), ...parts.slice(i));
    } catch { /* Missing, or outside Deno's permissions. */ }
  }
  return path;
}

// ── Copying ─────────────────────────────────────────────────────────────────

/** A file or folder that a row copies. */
interface Copied extends Transfer {
  module: Module;
}

/** All that `rows` copy, each copy once. Throws if two of them need the same path. */
function listModules(rows: Module[], settings: Pick<Settings, "checkouts">): Copied[] {
  const files = new Map<string, Copied>();
  const clash = ({ origin, copy }: Copied, other: string) =>
    fail(`${origin} and ${other} both need the path ${copy}; change a 'to' in MODULES`);
  for (const file of rows.flatMap((row) => listModule(row, settings))) {
    const rival = files.get(file.copy);
    if (rival && !canShare(rival, file)) clash(rival, file.origin);
    if (!rival?.isPage) files.set(file.copy, file);
  }
  for (const { from, to } of rows) {
    const above = foldersAbove(to).flatMap((folder) => files.get(folder) ?? []);
    for (const rival of above) if (!isFolder(rival)) clash(rival, from);
  }
  return [...files.values()];
}

function canShare(a: Transfer, b: Transfer): boolean {
  return isFolder(a) === isFolder(b) && (isFolder(a) || a.origin === b.origin);
}

function isFolder({ stat }: Transfer): boolean {
  return kindOf(stat) === "folder";
}

/** Those between tmp/ and a copy, the outermost first. */
function foldersAbove(copy: string): string[] {
  const folder = dirname(copy);
  return folder === "tmp" ? [] : [...foldersAbove(folder), folder];
}

/** What one row copies. Throws if there is nothing, or something cannot be read. */
function listModule(module: Module, { checkouts }: Pick<Settings, "checkouts">): Copied[] {
  const root = join(checkouts[module.name], module.from);
  const files = about(root, () => existsSync(root) ? filesIn(root, module) : [], CANNOT_READ);
  if (files.length) return files;
  const advice = "from the site's root, initialise the submodules: git submodule update --init";
  fail(`${root} is missing or empty; ${advice}; if it has moved, correct its row in MODULES`);
}

/** Gives `root` too, unless it is empty. */
function filesIn(root: string, module: Module): Copied[] {
  // As with `cp -R folder/*`, the top may be a link, and its dot files stay behind.
  const top = Deno.statSync(root);
  const entries = top.isDirectory ? [...Deno.readDirSync(root)] : [];
  const names = entries.map(({ name }) => name).filter((name) => !name.startsWith("."));
  if (top.isDirectory ? !names.length : !top.size) return [];
  const below = names.sort().flatMap((name) => walk(join(root, name)));

  const files = new Map<string, Copied>();
  for (const [origin, stat] of [[root, top] as const, ...below]) {
    if (stat instanceof Error) fail(`${origin}: ${causeOf(stat)}`);
    if (kindOf(stat) === "other") fail(`${origin} is no regular file`);
    const inside = root === "." ? origin : origin.slice(root.length + 1);
    const copy = origin === root ? module.to : copyOf({ module, path: join(module.from, inside) })!;
    const isPage = !!module.pages?.test(copy) && mayBePage(origin, stat);
    // A README.md sorts before an _index.md beside it, and takes its place.
    if (!files.has(copy)) files.set(copy, { module, origin, copy, isPage, stat });
  }
  return [...files.values()];
}

/** Lists every module before it touches tmp/, then makes tmp/ ready. Gives the files to copy. */
function prepareCopy(settings: Settings, write: boolean): Transfer[] {
  const files = listModules(MODULES, settings);
  if (write) {
    const wanted = new Map(files.map(({ copy, stat }) => [copy, kindOf(stat)]));
    for (const folder of MODULES.flatMap(({ to }) => foldersAbove(to))) {
      wanted.set(folder, "folder");
    }
    const kept = removeStale(wanted);
    for (const file of files) file.isNew = !kept.has(file.copy);
    for (const [path, kind] of wanted) {
      if (kind !== "folder" || kept.has(path)) continue;
      about(path, () => Deno.mkdirSync(path, { recursive: true }), CANNOT_WRITE);
    }
  }
  return files.filter((file) => !isFolder(file));
}

/** Gives the `wanted` paths that are there. A link in the way is removed, never followed. */
function removeStale(wanted: Map<string, string>): Set<string> {
  // The site has files of its own in tmp/. A module that is one page has its folder to itself.
  const ours = MODULES.flatMap(({ name, to }) => {
    if (to === `tmp/${name}/index.md`) return dirname(to);
    return wanted.get(to) === "folder" ? to : [];
  });
  const kept = new Set<string>();
  const sweep = (path: string, found?: Deno.FileInfo | Deno.DirEntry) => {
    if (!found) return;
    if (wanted.get(path) === kindOf(found)) {
      kept.add(path);
      const entries = found.isDirectory ? [...Deno.readDirSync(path)] : [];
      for (const entry of entries) sweep(join(path, entry.name), entry);
    } else if (ours.some((top) => isAtOrBelow(path, top)) || wanted.has(path) && found.isSymlink) {
      Deno.removeSync(path, { recursive: true });
    }
  };
  const tops = new Set(MODULES.map(({ to }) => foldersAbove(to)[0] ?? to));
  for (const top of tops) about(top, () => sweep(top, statOf(top)), CANNOT_WRITE);
  return kept;
}

// ── Reading and writing ─────────────────────────────────────────────────────

const MAX_PAGE_BYTES = 16 * 1024 * 1024;
const CANNOT_READ = "cannot read it: ";
const CANNOT_WRITE = "cannot write it: ";
/** A NUL at the start gives away UTF-16 without its mark, and UTF-32. */
const UNMARKED = /^[^\0]?\0/;

function readPage({ origin, stat }: Pick<Transfer, "origin" | "stat">): string {
  const refuse = (text: string) => fail(text, undefined, origin);
  if (stat instanceof Error) refuse(CANNOT_READ + causeOf(stat));
  else if (!stat.isFile) refuse("not a regular file; name a page or a folder");
  else if (stat.size > MAX_PAGE_BYTES) refuse("over the limit of 16 MiB; split the page");
  return readText(origin);
}

function readText(path: string): string {
  const text = about(path, () => Deno.readTextFileSync(path), CANNOT_READ);
  // Reading as UTF-8 puts U+FFFD for each byte that is none.
  const isSuspect = text.includes("\ufffd") || UNMARKED.test(text);
  return withLineFeeds(isSuspect ? decode(Deno.readFileSync(path)) : text);
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!UNMARKED.test(text)) return text;
  } catch { /* Reported below, with its line. */ }
  const text = withLineFeeds(new TextDecoder(encoding).decode(bytes));
  const line = lineAt(text, text.search(/[\0\ufffd]/));
  fail("not UTF-8, nor UTF-16 with a byte-order mark; save the file as UTF-8", line);
}

function encodingOf(bytes: Uint8Array): string {
  const mark = bytes[0] << 8 | bytes[1];
  if (mark === 0xfffe) return "utf-16le";
  return mark === 0xfeff ? "utf-16be" : "utf-8";
}

function readOptional(path: string): string {
  return about(path, () => existsSync(path) ? readText(path) : "");
}

function statOf(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.lstatSync(path);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Writes `text`, or with none the origin's bytes. A file that is right is not touched. */
function writeResult(file: Transfer, text?: string): Promise<void> | void {
  const { origin, copy, stat, isNew } = file;
  const isCopy = origin !== copy;
  if (stat instanceof Error || text === undefined && !isCopy) return;
  const report = (error: unknown) => {
    print([errorMessage(`cannot write it, so it is left as it was: ${causeOf(error)}`, copy)]);
  };
  try {
    if (stat.isSymlink) return copyLink(file);
    if (isCopy && !isNew && isRight(file, text)) return;
    return replaceFile(file, text ?? Deno.readFileSync(origin))?.catch(report);
  } catch (error) {
    report(error);
  }
}

function copyLink({ origin, copy, isNew }: Transfer): void {
  const target = Deno.readLinkSync(origin);
  if (!isNew && Deno.readLinkSync(copy) === target) return;
  if (!isNew) Deno.removeSync(copy);
  Deno.symlinkSync(target, copy);
}

function isRight({ origin, copy }: Transfer, text?: string): boolean {
  try {
    return text === undefined ? isSameFile(origin, copy) : Deno.readTextFileSync(copy) === text;
  } catch {
    return false;
  }
}

/** Used again and again, since new memory for each image costs more than reading it. */
const [LEFT, RIGHT] = [new Uint8Array(65536), new Uint8Array(65536)];

function isSameFile(a: string, b: string): boolean {
  using left = Deno.openSync(a);
  using right = Deno.openSync(b);
  while (true) {
    const length = left.readSync(LEFT);
    if (length !== right.readSync(RIGHT)) return false;
    if (length === null) return true;
    for (let i = 0; i < length; i++) {
      if (LEFT[i] !== RIGHT[i]) return false;
    }
  }
}

/**
 * Renaming is atomic: a kill or a full disk leaves the old file or the new one. Over an old file it
 * is slow, so it runs beside the next page. Not async, which would keep every page in memory.
 */
function replaceFile(file: Transfer, content: string | Uint8Array): Promise<void> | undefined {
  const { copy, stat, isNew } = file;
  const draft = `${dirname(copy)}/.adjust-pages-${Math.random().toString(36).slice(2)}.tmp`;
  const giveUp = async (error: unknown) => {
    await Deno.remove(draft).catch(() => {/* It was never made. */});
    throw error;
  };
  try {
    const options = { createNew: true, mode: (stat as Deno.FileInfo).mode ?? undefined };
    if (typeof content === "string") Deno.writeTextFileSync(draft, content, options);
    else Deno.writeFileSync(draft, content, options);
    if (!isNew) return Deno.rename(draft, copy).catch(giveUp);
    Deno.renameSync(draft, copy);
  } catch (error) {
    return giveUp(error);
  }
}

// ── Text ────────────────────────────────────────────────────────────────────

/** A global pattern in which each `${value}` stands for itself, as in Perl's \Q…\E. */
function re(parts: TemplateStringsArray, ...values: string[]): RegExp {
  return new RegExp(String.raw(parts, ...values.map(escapeRegExp)), "g");
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** Where the match at or after `at` ends, or Infinity. */
function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : Infinity;
}

/** Gives where the next match ends, for positions that come in order. No text is searched twice. */
function finder(text: string, pattern: RegExp): (from: number) => number {
  let end = 0;
  return (from) => {
    if (end <= from) end = matchEnd(pattern, text, from);
    return end;
  };
}

function withLineFeeds(text: string): string {
  text = text.replace(/^\ufeff+/, "");
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** Just past the newline of the line that holds `at`. */
function lineEnd(text: string, at: number): number {
  return text.indexOf("\n", at) + 1 || text.length;
}

/** Gives the line numbers of positions that come in order. */
function lineCounter(text: string): (at: number) => number {
  let line = 1;
  let end = lineEnd(text, 0);
  return (at) => {
    for (; end <= at && end < text.length; end = lineEnd(text, end)) line++;
    return line;
  };
}

function lineAt(text: string, at: number): number {
  return lineCounter(text)(at);
}

// ── Messages ────────────────────────────────────────────────────────────────

export interface Message {
  level: "INFO" | "WARN" | "ERROR";
  text: string;
  path?: string;
  line?: number;
}

/** A mistake that the user can mend. */
class Problem extends Error {
  constructor(text: string, readonly line?: number, readonly path?: string) {
    super(text);
  }
}

function fail(text: string, line?: number, path?: string): never {
  throw new Problem(text, line, path);
}

/** Runs `action`, naming `path` and `subject` in any error. */
function about<T>(path: string, action: () => T, subject = ""): T {
  try {
    return action();
  } catch (error) {
    fail(subject + causeOf(error), errorMessage(error).line, path);
  }
}

function info(text: string): Message {
  return { level: "INFO", text };
}

function warning(text: string, path?: string, line?: number): Message {
  return { level: "WARN", text, path, line };
}

function skippedLink({ origin }: Transfer): Message {
  return warning("skipped a symbolic link; copy its target here to have it adjusted", origin);
}

/** Past the limit, a page's warnings are only counted. */
function warn(page: Page, text: string, line?: number): void {
  const { maxWarnings = 10 } = page.settings;
  const more = ++page.warnings - maxWarnings;
  if (more <= 0) page.messages.push(warning(text, page.copy, line));
  else page.messages[maxWarnings] = warning(`and ${count(more, "more warning")}`, page.copy);
}

function errorMessage(error: unknown, path?: string): Message {
  const where = error instanceof Problem ? error : undefined;
  return { level: "ERROR", text: causeOf(error), path: where?.path ?? path, line: where?.line };
}

/** The gist of an error, on one line. */
function causeOf(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return text.split("\n")[0].replace(/ \(os error.*|:$/, "");
}

function count(n: number, noun: string): string {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

const printed = new Set<Message["level"]>();

function print(messages: Message[], program = NAME): void {
  for (const { level, text, path, line } of messages) {
    const where = path ? `${path}${line ? `:${line}` : ""}: ` : "";
    const write = level === "INFO" ? console.log : console.error;
    write(`${level}: ${program}: ${where}${text}`);
    printed.add(level);
  }
}

// ── Command line ────────────────────────────────────────────────────────────

const USAGE = `Usage: deno run -A ${NAME} [options] (--copy | PATH...)

Turns specification pages into Hugo pages. Run it from the site's root.
A PATH is rewritten in place; a folder stands for every .md file below it.

  --copy          Read content-modules/ and write tmp/; needs no path
  --patches FILE  Use this .ts or .yml patch list instead of the site's
  --list-patches  Print each patch with its range and state; needs no path
  --corrections   Mend the Perl script's link and table-of-contents mistakes
  --verbose       Print each line that a patch changes
  --dry-run       Do everything but write
  --strict        Exit 1 on a warning too
  --help          Print this text
  --version       Print the version

Exit status: 0 done, 1 a page or the configuration has an error, 2 wrong usage.`;

/** Each option's values, in order. A flag has an empty one. */
type Options = Record<string, string[] | undefined>;

class UsageError extends Problem {}

function wrongUsage(text: string): never {
  throw new UsageError(text);
}

/** The options are those that `usage` lists, where `--name VALUE` takes a value. */
function parseArguments(usage: string, typed: string[]): [Options, string[]] {
  const known = [...usage.matchAll(/^ {2}(--[\w-]+)(?: ([A-Z]+))?/gm)];
  const options: Options = {};
  const operands: string[] = [];
  const args = [...typed];
  while (args.length) {
    const arg = args.shift()!;
    if (arg === "--") return [options, [...operands, ...args]];
    if (!arg.startsWith("-")) {
      operands.push(arg);
      continue;
    }
    const [name, attached] = arg === "-h" ? ["--help"] : arg.split(/=(.*)/s);
    const [option, , takes] = known.find((match) => match[1] === name) ?? [];
    if (!option || !takes && attached !== undefined) wrongUsage(`unknown option '${arg}'`);
    const next = args[0]?.match(/^--?[a-z]/) ? undefined : args[0];
    const value = takes ? attached ?? (next && args.shift()) : "";
    if (takes && !value) wrongUsage(`${name} needs a ${takes === "FILE" ? "file" : "value"}`);
    (options[name.slice(2)] ??= []).push(value);
  }
  return [options, operands];
}

/** Runs a command and exits: with what it returns, 1 for an error, or 2 for wrong usage. */
async function runCommand(
  program: string,
  usage: string,
  command: (options: Options, operands: string[]) => Promise<number>,
): Promise<never> {
  try {
    const [options, operands] = parseArguments(usage, Deno.args);
    if (options.help) console.log(usage);
    Deno.exit(options.help ? 0 : await command(options, operands));
  } catch (error) {
    print([errorMessage(error)], program);
    if (!(error instanceof UsageError)) Deno.exit(1);
    console.error(`${usage.split("\n\n")[0]}\nSee --help for the options.`);
    Deno.exit(2);
  }
}

async function main(options: Options, paths: string[]): Promise<number> {
  if (options.version) {
    console.log(`${NAME} ${TOOL_VERSION}`);
    return 0;
  }
  if (paths.includes("")) wrongUsage("a path is empty");
  if (!paths.length && !options.copy && !options["list-patches"]) wrongUsage("no path given");
  const corrections = !!options.corrections;
  const settings = await loadSettings({ patches: options.patches?.at(-1), corrections });
  print(settings.messages);
  if (options["list-patches"]) console.log(listPatches(settings.patches));
  else await adjustFiles(paths, options, settings);
  return printed.has("ERROR") || options.strict && printed.has("WARN") ? 1 : 0;
}

// Not public: what extras/ and tools/ build on. It may change in any release.
// deno-fmt-ignore
export {
  type Block, type Copied, type Cut, type LoadedPatch, type Module, type Options, type Origin,
  type Page, type Rule, type RuleName, type Run, type Span, type Steps, type Transfer,
  GITHUB, MODULES, MODULE_NAMES, copyOf, isVersioned, moduleOf, originsOf, rowAt, rowsOf,
  git, isAtOrBelow, isReadable, listModule, listModules, sitePath, standingOf, walk,
  applyRules, buildPage, encodingOf, isSameFile, kindOf, lineNumbers, readPage, tablesOfContents,
  NODE_PORT_LIST, covers, formatOf, isBetweenReleases, modulesReached, quote, textReplacer, total,
  trialOf,
  TAG_OR_AUTOLINK, blankCode, blocks, findMarkup, opensBlock,
  escapeRegExp, finder, lineCounter, splitLines,
  UsageError, causeOf, count, errorMessage, fail, print, runCommand, skippedLink, wrongUsage,
};

// No await: extras/corrections.ts imports this file, and would wait for it for ever.
if (import.meta.main) runCommand(NAME, USAGE, main);
