// Turns the OpenTelemetry specifications, written for GitHub, into Hugo pages.
//
// All that is about OpenTelemetry stands above "Machinery", in the Perl script's order.
//
//   To patch a page             extras/patch.ts add, or an entry in patches.ts
//   To stamp a new release      data/spec-versions.yml, or else "Versions"
//   To copy a file or folder    data/spec-modules.yml, in the form of "Modules"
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

/** By module name. A module that has no declared version is pinned to a commit or a branch. */
type Versions = Record<string, string>;

// ── Modules ─────────────────────────────────────────────────────────────────

const GITHUB = "https://github.com/open-telemetry";
const CHECKOUTS = "content-modules";
const SPEC_PAGES = /^tmp\/otel\/specification\//;
const SEMCONV_PAGES = /^tmp\/semconv\/docs\//;

/** The site's own rows. The file lies outside our folder, so an upgrade cannot touch it. */
const MODULE_FILE = "data/spec-modules.yml";

/**
 * One thing to copy: the folder or file `from`, in content-modules/`repo`, goes `to` a path in tmp/.
 * A module may have several rows. In a copied folder, any file that no row copies is deleted.
 */
interface Row {
  /** The module's name, as patches, versions and pins give it. */
  name: string;
  repo: string;
  from: string;
  to: string;
  /** Where the site publishes the copy. A mapping publishes only the listed paths inside it. */
  mount?: string | Record<string, string>;
  /** The name that each README.md gets. Default: its own. */
  readme?: string;
  /** The Markdown files to adjust, by their paths in tmp/. Default: all with a `mount`, else none. */
  pages?: RegExp;
  /** Whether this row's pages always get the steps of --corrections. */
  corrections?: boolean;
  /** For a row of the site's own: its file and number, for error messages. */
  place?: string;
}

const MODULES: Row[] = [
  {
    name: "spec",
    repo: "opentelemetry-specification",
    from: "specification",
    to: "tmp/otel/specification",
    mount: "/docs/specs/otel",
    readme: "_index.md",
    pages: SPEC_PAGES,
  },
  {
    name: "otlp",
    repo: "opentelemetry-proto",
    from: "docs",
    to: "tmp/otlp/docs",
    mount: { "specification.md": "/docs/specs/otlp/_index.md", "img": "/docs/specs/otlp/img" },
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
    mount: "/docs/specs/semconv",
    pages: SEMCONV_PAGES,
  },
  {
    name: "opamp",
    repo: "opamp-spec",
    from: "specification.md",
    to: "tmp/opamp/index.md",
    mount: "/docs/specs/opamp/index.md",
    pages: /^tmp\/opamp\//,
  },
  {
    name: "community",
    repo: "community",
    from: ".",
    to: "tmp/community",
    mount: {
      "mission-vision-values.md": "/community/mission.md",
      "roadmap.md": "/community/roadmap.md",
    },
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
  /** The module whose pages it patches, and whose pin decides whether it runs. */
  module: string;
  /** The first version to patch. */
  minVers?: Version;
  /** The first version not to patch. Default: the patch release after `minVers`. */
  maxVers?: Version;
  /** Tested on paths such as `tmp/otlp/docs/a.md`. Default: the module's pages. */
  file?: RegExp;
}

/** Swaps one plain text for another in the source. With no range, it holds until fixed. */
interface TextPatch extends PatchBase {
  from: string;
  to: string;
  notes?: string;
  context?: never;
  apply?: never;
}

interface CodePatch extends PatchBase {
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
function stamp(title: string, block: FrontMatter, page: Page): [string, FrontMatter] {
  const { spec, otlp, semconv } = page.settings.versions;
  if (title === SPEC_HEADING) {
    const stamped = withVersion(block, spec);
    const hasLinkTitle = textOf(block, "linkTitle");
    const renamed = hasLinkTitle ? withValue(stamped, "linkTitle", `OTel ${spec}`) : stamped;
    return [`${title} ${spec}`, withDefault(renamed, "weight", "10")];
  }
  if (title === OTLP_HEADING) return [title, withDefault(withVersion(block, otlp), "weight", "20")];
  const isSemconvTop = /^tmp\/semconv\/docs\/\w+\.md$/.test(page.copy);
  return isSemconvTop ? [`${title} ${semconv}`, withVersion(block, semconv)] : [title, block];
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
function ruleTable({ versions, pins, repos }: Site) {
  const addressOf = (name: string) => `${GITHUB}/${repos[name]}`;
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

/** A file in tmp/, with its one owner. */
interface Owned {
  /** The file's path in tmp/. */
  copy: string;
  /** The row that copies the file. None for a file outside every row's `to`. */
  row?: Row;
}

/** A page as it goes through the steps. */
interface Page extends Result, Owned {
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

function stepsOf({ row }: Owned, { corrections, correctedSteps }: Settings): Steps {
  return corrections || row?.corrections ? correctedSteps! : PERL_STEPS;
}

function applyRules(rules: Rule[], text: string, copy: string): string {
  for (const { pages, has = "", search, replace } of rules) {
    if (pages && !pages.test(copy)) continue;
    if (text.includes(has)) text = text.replace(search, replace as string);
  }
  return text;
}

/** Gives the Hugo page, or nothing if the file must stay as it is. */
function runSteps(page: Page, steps: Steps): string | undefined {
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
  { copy, row }: Owned,
  text: string,
  settings: Settings,
  {
    steps = stepsOf({ copy, row }, settings),
    readOrigin = (): string | undefined => withLineFeeds(text),
  } = {},
): Page {
  const page: Page = {
    copy,
    row,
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
    if (!page.wasAdjusted) page.text = runSteps(page, steps);
  } catch (error) {
    page.messages.push(errorMessage(error, copy));
  }
  if (page.text === undefined) page.changes = [];
  return page;
}

/** Adjusts one page. `path` is relative to the site's root. Writes no file. */
export function adjustPage(path: string, source: string, settings: Settings): Result {
  const patches = settings.patches.filter(({ state }) => state !== "pending");
  const file = { copy: path, row: ownerOf(path, settings) };
  const page = buildPage(file, source, { ...settings, patches }, { readOrigin: () => undefined });
  const { text, messages, changes, failures } = page;
  messages.push(...failures.values());
  return text === undefined ? { messages, changes } : { text, messages, changes };
}

// ── The per-file loop ───────────────────────────────────────────────────────

/** A file to read from its `origin` and write as its `copy`. Named in place, they are the same. */
interface Transfer extends Owned {
  origin: string;
  isPage: boolean;
  /** What the system says of the origin, or why it does not. */
  stat: Deno.FileInfo | Error;
  /** Whether the copy is known not to exist yet. */
  isNew?: boolean;
}

/** What became of a page. Its messages and changes name the file that a reader can mend. */
interface Outcome extends Owned, Pick<Page, "messages" | "changes" | "failures" | "wasAdjusted"> {
  adjusted: boolean;
}

/** One pass over the pages, from which each patch gets its verdict. */
interface Run {
  /** By path in tmp/. */
  outcomes: Map<string, Outcome>;
  /** Whether the pages were named on the command line, so that the site may have others. */
  isPartial?: boolean;
  /** Git's answers by module name, kept because several patches may ask. */
  doubts: Map<string, Doubt | undefined>;
}

async function adjustFiles(paths: string[], options: Options, settings: Settings): Promise<void> {
  const write = !options["dry-run"];
  const copies = options.copy ? prepareCopy(settings, write) : [];
  const named = paths.flatMap((typed) => findPages(sitePath(typed), settings));
  const outcomes: Run["outcomes"] = new Map();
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
  const run: Run = { outcomes, isPartial: !options.copy, doubts: new Map() };
  print(settings.patches.flatMap((patch) => reportPatch(patch, run, settings, options)));
}

/** Reads and adjusts one page. Gives no text if it must stay as it is. */
function adjustFile(file: Transfer, settings: Settings): [Outcome, string?] {
  const { copy, row } = file;
  const skipped = { copy, row, adjusted: false, changes: [], failures: new Map() };
  if (kindOf(file.stat) === "link") return [{ ...skipped, messages: [skippedLink(file)] }];
  try {
    const readOrigin = file.origin === copy ? () => originText(file, settings) : undefined;
    const page = buildPage(file, readPage(file), settings, { readOrigin });
    const { text, messages, changes, failures, wasAdjusted } = page;
    const notes = [...messages, ...changes, ...failures.values()];
    const path = notes.length ? pathToReport(file, settings) : "";
    for (const note of notes) note.path = path;
    // Cloned, since a piece of a string keeps the whole page in memory.
    const cloned = changes.map((change) => structuredClone(change));
    const adjusted = text !== undefined;
    return [{ copy, row, adjusted, wasAdjusted, messages, changes: cloned, failures }, text];
  } catch (error) {
    return [{ ...skipped, messages: [errorMessage(error, pathToReport(file, settings))] }];
  }
}

// ══ Machinery ═══════════════════════════════════════════════════════════════

// ── Title and front matter ──────────────────────────────────────────────────

interface Head {
  title: string;
  /** The page's own front matter, and the line where that starts. */
  block: FrontMatter;
  line: number;
  /** Where the body starts. */
  end: number;
}

const HUGO_BLOCK = /^(?:<!)?--- (?:# )?Hugo(?![^\n]*-->)/;
const PLAIN_BLOCK = /^---[ \t]*\n/;
/** Front matter in TOML or JSON, which Hugo reads but we cannot add a title to. */
const FOREIGN_BLOCK = /\+\+\+[ \t]*\n[^]*?^\+\+\+|\{[ \t]*".*\}|\{\s*"[^]*?^\}/my;
/** A comment that was meant as a Hugo block, but is not opened as one. */
const NEAR_MISS = /^\s*<!--+\s*(?:# )?Hugo\b(?![^:\n]*-->)/i;
const BLOCK_END = /(?<![^\n])--[->][^\n]*/;
/** A comment also ends within a line. If another opens first, this one was never closed. */
const COMMENT_END = /(?<!-)--+>|(?<![^\n])---[^\n]*|<!--/;

/** A title in plain front matter marks a page as adjusted, unless its origin reads the same. */
function isAdjusted(page: Page, readOrigin: () => string | undefined): boolean {
  const { source, settings } = page;
  if (!PLAIN_BLOCK.test(source)) return false;
  const origin = readOrigin();
  if (origin === source) return false;
  const own = readFrontMatter(source, 0);
  if (!own.title) return false;

  const heading = openingHeading(source, own.end);
  if (!heading) return true;
  // Adjusting takes a heading from there, but the origin may have a second.
  if (origin && buildPage(page, origin, settings).text === source) return true;
  const advice = "left alone, since its front matter has a title and it is not known to equal " +
    "a page in content-modules/; if it is a source page, have --copy read it from there, " +
    "or write the block as a <!--- Hugo comment";
  warn(page, advice, lineAt(source, heading.start));
  return true;
}

/** The level 1 heading that comes first after `from`, with only comments above it. */
function openingHeading(source: string, from: number): Block | undefined {
  const typed = ({ start, end }: Block) => source.slice(start, end);
  const first = blocks(source, from).find((block) => !isComment(typed(block)));
  return first?.kind === "title" && titleOf(typed(first)) ? first : undefined;
}

/** Reads as far as the title. Returns nothing for a page that has none. */
function readHead(page: Page): Head | undefined {
  const { source } = page;
  const lineOf = lineCounter(source);
  let own = PLAIN_BLOCK.test(source) ? readFrontMatter(source, 0) : undefined;
  let dropped: { line: number; text: string } | undefined;
  let rest = blocks(source, own?.end ?? 0);
  for (let next = rest.next(); !next.done; next = rest.next()) {
    const { kind, start, end } = next.value;
    const text = source.slice(start, end);
    const title = kind === "title" && titleOf(text);
    if (title) {
      const hint = dropped?.text.startsWith("---\n")
        ? ", or if it is front matter, correct it"
        : "";
      if (dropped) {
        warn(page, `text above the title is dropped; move it below${hint}`, dropped.line);
      }
      return { block: parseBlock(""), line: lineOf(start), ...own, title, end };
    }
    const isFirst = !own && !dropped;
    const foreignEnd = isFirst ? matchEnd(FOREIGN_BLOCK, source, start) : Infinity;
    if (foreignEnd < Infinity) {
      const advice = "TOML or JSON front matter is dropped; write it as YAML, between --- lines";
      warn(page, advice, lineOf(start));
      rest = blocks(source, foreignEnd);
    } else if (isFirst && opensLowerBlock(source, start) || !own && HUGO_BLOCK.test(text)) {
      own = readFrontMatter(source, start);
      rest = blocks(source, own.end);
    } else if (own?.title && !isComment(text)) {
      break;
    } else if (!isComment(text) || HUGO_BLOCK.test(text)) {
      dropped ??= { line: lineOf(start), text };
    } else if (!own?.title && NEAR_MISS.test(text)) {
      const advice = "this comment is dropped; to make it front matter, " +
        "open it with an unindented <!--- Hugo line, with three dashes and the keys below it";
      warn(page, advice, lineOf(start));
    }
  }
  if (own?.title) {
    const title = LANDING_PAGES.get(page.copy) ?? own.title;
    return { ...own, title, end: lineEnd(source, own.end) };
  }
  warn(page, "no level 1 heading found, so the file is left alone; add one");
}

/** Whether a `---` below the first line opens front matter. If not, it is a horizontal rule. */
function opensLowerBlock(source: string, at: number): boolean {
  const [typed, yaml = ""] = /^---[ \t]*\n([^]*?\n)---.*/.exec(source.slice(at)) ?? [""];
  const block = parseBlock(yaml);
  if (!Object.keys(block.values ?? {}).length) return false;
  if (!/^ {0,3}# /m.test(yaml)) return true;
  // The # line is either a YAML comment or the page's heading. It is a comment if the page has
  // another title, and if a key is in lower case, unlike a remark such as "Status: Stable".
  const hasOtherTitle = textOf(block, "title") || openingHeading(source, at + typed.length);
  return !!hasOtherTitle && /^["']?[a-z]/m.test(yaml);
}

/** The block whose first line starts `at`. Only a plain one has a `title`. */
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
  const yaml = /[^\n]$/.test(typed) ? `${typed.trimEnd()}\n`.replace(/^\n/, "") : typed;
  const block = parseBlock(yaml);
  // What closed it may be a ruler in the body.
  if (/^\.\.\.[ \t]*\n\s*\S/m.test(yaml)) neverEnds(", since Hugo does not take ... for its end");
  if (!closer[0].endsWith(">") && yaml.includes("\n\n# ") && !block.values) neverEnds();
  const title = PLAIN_BLOCK.test(source.slice(at, start)) ? textOf(block, "title") : "";
  return { title, block, line: line + 1, end: start + closer.index + closer[0].length };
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
    const patched = applyPatch(patch, block.text, head.line, page);
    if (patched !== block.text) block = parseBlock(patched.replace(/[^\n]$/, "$&\n"));
  }
  // Each default goes at the top of the block, so the title is added last.
  for (const [key, value] of [["linkTitle", linkTitleOf(title)], ["title", title]] as const) {
    if (isCollection(block.values?.[key.toLowerCase()])) {
      warn(page, `'${key}' is a list or mapping, so it is ignored; put it in quotes`, head.line);
    }
    block = withQuotes(block, key);
    if (value) block = withDefault(block, key, value);
  }
  if (block.fault) {
    const advice = "Hugo will reject or misread the page until it is corrected or patched";
    warn(page, `front matter is ${block.fault}; ${advice}`, head.line);
  }
  return `---\n${block.text}---\n`;
}

// ── Editing front matter ────────────────────────────────────────────────────
// Decisions come from the parsed values. Edits go to the typed text, so that the rest stays as it is.

interface FrontMatter {
  text: string;
  /** By key in lower case, since Hugo ignores a key's case. None if the text is no YAML mapping. */
  values?: Fields;
  /** Why Hugo cannot use the text. */
  fault?: string;
}

function parseBlock(typed: string): FrontMatter {
  // Hugo rejects a tab even at the start of a blank line or a comment, where it means nothing.
  const text = typed.replace(/^\t[ \t]*(?=#|$)/gm, "");
  try {
    const parsed = (text ? readYaml(text) : null) ?? {};
    if (!isFields(parsed) || parsed instanceof Date) {
      return { text, fault: "not made of 'key: value' lines" };
    }
    const entries = Object.entries(parsed).map(([key, value]) => [key.toLowerCase(), value]);
    const hasOddKey = /^\[.*\]:/m.test(text) || hasMappingAsKey(parsed);
    const fault = "not valid YAML: a key is a list or mapping, as in {{ name }}, and needs quotes";
    return { text, values: Object.fromEntries(entries), fault: hasOddKey ? fault : undefined };
  } catch (error) {
    return { text, fault: causeOf(error) };
  }
}

/** Hugo rejects such a key, but our YAML library turns it into the string "[object Object]". */
function hasMappingAsKey(value: unknown, seen = new Set<unknown>()): boolean {
  if (!isCollection(value) || seen.has(value)) return false;
  seen.add(value);
  return "[object Object]" in value || Object.values(value).some((v) => hasMappingAsKey(v, seen));
}

function isCollection(value: unknown): value is object {
  return typeof value === "object" && value !== null && !(value instanceof Date);
}

const ENTRY = { title: entry("title"), linkTitle: entry("linkTitle"), weight: entry("weight") };
type Key = keyof typeof ENTRY;

/** Matches a top-level key in any case, and the whole lines of its value. */
function entry(key: string): RegExp {
  const name = `(?<key>(?<quote>["']?)${key}\\k<quote>[ \\t]*:)`;
  const moreLines = /\n+(?:[ \t]|- )[^\n]*/.source;
  return new RegExp(`(?<![^\\n])${name}(?!\\S)(?<value>[^\\n]*(?:${moreLines})*)\\n`, "i");
}

/** A key's value as text. It is "" if the value is missing, null, blank, a list or a mapping. */
function textOf({ text, values }: FrontMatter, key: Key): string {
  const value = values && (values[key.toLowerCase()] ?? "");
  if (typeof value === "string") return value.trim();
  if (isCollection(value)) return "";
  // A number or date is meant as it was typed. In faulty YAML, the typed text is all we have.
  return typedValue(text, key).replace(/\s#.*/g, "").trim();
}

function typedValue(text: string, key: Key): string {
  return ENTRY[key].exec(text)?.groups?.value ?? "";
}

/**
 * Gives `key` a value. It tries the `preferred` text, then replacing the key's lines, and takes the
 * first that parses to that value. If neither does, it writes the whole block anew.
 */
function withValue(block: FrontMatter, key: Key, value: string, preferred?: string): FrontMatter {
  const replaced = block.text.replace(ENTRY[key], (_all, name) => `${name} ${yamlValue(value)}\n`);
  if (!block.values) return { ...block, text: preferred ?? replaced };
  for (const text of [preferred ?? replaced, replaced]) {
    const edited = parseBlock(text);
    if (edited.values && textOf(edited, key) === value) return edited;
  }
  const entries = Object.entries({ ...block.values, [key.toLowerCase()]: value });
  return parseBlock(
    entries.map(([name, value]) => `${yamlValue(name)}: ${quote(value)}\n`).join(""),
  );
}

/** Gives `key` a value unless it has one. As in the Perl script, only `weight` goes at the end. */
function withDefault(block: FrontMatter, key: Key, value: string): FrontMatter {
  if (textOf(block, key)) return block;
  const rest = block.text.replace(ENTRY[key], "");
  const text = key === "weight"
    ? `${rest}${key}: ${value}\n`
    : `${key}: ${yamlValue(value)}\n${rest}`;
  return withValue(block, key, value, text);
}

/** A typed value up to its closing quote, or up to its comment. */
const BEFORE_END = /^\s+(?:"(?:[^"\\]|\\[^])*|'(?:[^']|'')*|[^\s#*[{](?:\s*(?:[^\s#]|(?<=\S)#))*)/;

/** Adds a version to the end of the block's own title and link title. */
function withVersion(block: FrontMatter, version: string): FrontMatter {
  let stamped = block;
  for (const key of ["title", "linkTitle"] as const) {
    if (!textOf(block, key)) continue;
    const typed = stamped.text.replace(ENTRY[key], (_all, name, _quote, value) => {
      return `${name}${value.replace(BEFORE_END, `$& ${version}`)}\n`;
    });
    stamped = withValue(stamped, key, `${textOf(block, key)} ${version}`, typed);
  }
  return stamped;
}

/** Quotes a value that Hugo would misread without them: it drops a tab, and reads 1.10 as 1.1. */
function withQuotes(block: FrontMatter, key: Key): FrontMatter {
  const value = textOf(block, key);
  const needsQuotes = /\t|^\d[\d_]*\.?\d*$/.test(value) && `${Number(value)}` !== value;
  const isPlain = !/^\s*["'|>]/.test(typedValue(block.text, key));
  return needsQuotes && isPlain ? withValue(block, key, value) : block;
}

const UNPRINTABLE = /[^\t -~\xa0-\u2027\u202a-\ufefe\uff00-\ufffd]/g;
/** Spelt out, since YAML libraries differ, and Hugo's also reads YAML 1.1. */
const NOT_PLAIN = [
  /[:\t]| #|^[ ,[\]{}#&*!|>'"%@`]|^[-?](?: |$)/,
  /^(?:~|<<|null|true|false|yes|no|on|off|y|n|[-+]?\.inf|\.nan)$/i,
  /^[-+]?(?:\d[\d_]*(?:\.[\d_]*)?|\.[\d_]+)(?:e[-+]?\d+)?$/i,
  /^[-+]?0(?:b[01_]+|o[0-7_]+|x[\da-f_]+)$|^\d{4}-\d\d?-\d\d?$/i,
  UNPRINTABLE,
];

function yamlValue(value: string): string {
  return NOT_PLAIN.some((pattern) => value.search(pattern) >= 0) ? quote(value) : value;
}

/** Text that YAML and JavaScript both read as `value`. */
function quote(value: unknown): string {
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

// ── Running patches ─────────────────────────────────────────────────────────

/** A checked patch, with its defaults filled in. With no `maxVers`, it holds until fixed. */
interface LoadedPatch {
  id: string;
  module: string;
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

/** Whether a patch is meant for a page. `search`, unlike `test`, ignores the state of a g flag. */
function covers(patch: LoadedPatch, page: Owned): boolean {
  if (patch.entry.file != null && page.copy.search(patch.file) < 0) return false;
  return mayCrossModules(patch) || isPageOf(patch.module, page);
}

/** A pattern patch with a `file` runs on any module's pages. Other patches stay in their own. */
function mayCrossModules({ context, entry }: LoadedPatch): boolean {
  return context !== "source" && entry.file != null;
}

function patchesFor(page: Page, context: LoadedPatch["context"]): LoadedPatch[] {
  return page.settings.patches.filter((patch) => patch.context === context && covers(patch, page));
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

// ── A patch's verdict ───────────────────────────────────────────────────────

/**
 * Judges a patch by what it did in a run. The build and `prune` both go by this verdict.
 * It is "obsolete" only if every page of the pinned release was read, and none matched.
 */
function verdictOf(patch: LoadedPatch, run: Run, settings: Settings) {
  const { module, pin, state, maxVers = "" } = patch;
  const pages = [...run.outcomes.values()].filter((page) => covers(patch, page));
  const changes = pages.flatMap((page) => page.changes).filter(({ id }) => id === patch.id);
  const failures = pages.flatMap((page) => page.failures.get(patch) ?? []);
  const found = <const T>(name: T, reason = "") => ({ name, reason, pages, changes, failures });
  if (state === "pending") return found(run.isPartial && !pages.length ? "elsewhere" : "pending");
  if (changes.length) return found(state === "active" ? "applied" : "still needed");
  if (failures.length) return found("failed");

  // The patch found nothing. Each check below is a reason why the site may still need it.
  if (run.isPartial && hasOtherPages(patch, pages, run, settings)) return found("elsewhere");
  const isNoneAdjusted = pages.length && !pages.some(({ adjusted }) => adjusted);
  if (isNoneAdjusted || pages.some(isUnread)) return found("unread");

  // At a `git describe` pin, the site's main branch is still on the release before it.
  const modules = [module, ...pages.flatMap(({ row }) => row?.name ?? [])];
  const awaitsRelease = state === "active"
    ? modules.some((name) => isBetweenReleases(settings.pins[name]))
    : isBetweenReleases(maxVers) && releaseOf(maxVers) === releaseOf(pin);
  if (awaitsRelease) return found("awaits release");

  // If `file` fits no page, its page may be missing from any module's checkout.
  const reach = mayCrossModules(patch) && !pages.length ? moduleNames(settings) : modules;
  const doubt = firstDoubt(reach, run, settings);
  if (doubt) return found(doubt.hasLeftPin ? "left its pin" : "unsure", doubt.reason);
  const gap = missingPages(patch, run, settings) ?? hiddenText(patch, pages, run, settings);
  if (gap) return found("unsure", gap);

  if (state === "obsolete") return found("obsolete");
  if (!pages.length) return found("no page");
  return found(maxVers ? "no match" : "obsolete");
}

type Verdict = ReturnType<typeof verdictOf>;

/** A site's own cp-pages.sh calls us once for each module. Another call may have the text. */
function hasOtherPages(
  patch: LoadedPatch,
  pages: Outcome[],
  { outcomes }: Run,
  settings: Settings,
): boolean {
  const hasModule = outcomes.values().some((page) => isPageOf(patch.module, page));
  if (!pages.length && !hasModule) return true;
  const all = [...findPages("tmp", settings), ...readableFiles(settings.rows, settings)];
  return all.some((file) => file.isPage && covers(patch, file) && !outcomes.has(file.copy));
}

function isUnread({ wasAdjusted, messages }: Outcome): boolean {
  return wasAdjusted || messages.some(({ level }) => level === "ERROR");
}

/** Names a row that should have given the patch pages, but is not checked out or matches none. */
function missingPages(patch: LoadedPatch, run: Run, settings: Settings): string | undefined {
  if (run.isPartial) return;
  const pages = [...run.outcomes.values()];
  const hasNoPages = !pages.some((page) => isPageOf(patch.module, page));
  const empty = settings.rows.find((row) => {
    if (row.name === patch.module && hasNoPages) return true;
    if (row.name !== patch.module && !mayCrossModules(patch) || !hasPages(row)) return false;
    return !isCheckedOut(row, settings) || matchesNothing(row, pages);
  });
  return empty && `not every page of ${empty.name} could be read: ${rootOf(empty, settings)} ` +
      "gave none; initialise the submodule, or correct its row";
}

/** Names a source file that still has the patch's text, though the patch never saw it there. */
function hiddenText(
  patch: LoadedPatch,
  pages: Outcome[],
  { outcomes }: Run,
  settings: Settings,
): string | undefined {
  const isText = patch.context === "source";
  const suspects = isText && !pages.length
    ? [...outcomes.values()].filter((page) => isPageOf(patch.module, page))
    : pages.filter(({ adjusted, changes }) => !adjusted || isText && changes.length);
  const holder = suspects.find((page) => mayChange(patch, originText(page, settings) ?? ""));
  const cause = pages.length
    ? "where another patch or a fault of the page hides it"
    : "and its 'file' fits no page: correct 'file'";
  return holder && `it still matches ${originFile(holder, settings)}, ${cause}`;
}

function mayChange({ apply }: LoadedPatch, text: string): boolean {
  try {
    return splitLines(text).some((line) => apply(line) !== line);
  } catch {
    return true;
  }
}

// ── Reporting patches ───────────────────────────────────────────────────────

function reportPatch(
  patch: LoadedPatch,
  run: Run,
  settings: Settings,
  options: Options,
): Message[] {
  const verdict = verdictOf(patch, run, settings);
  const changes = options.verbose ? verdict.changes : [];
  const report = [
    ...changes.map((change) => describeChange(change, patch)),
    describeFailures(patch, verdict, options),
    describeVerdict(patch, verdict),
  ];
  return report.filter((message) => message !== undefined);
}

/** A warning fails the site's CI, so it is only for what somebody on this branch can mend. */
function describeVerdict(patch: LoadedPatch, verdict: Verdict): Message | undefined {
  const { id, module, pin, minVers, maxVers, file, entry, state } = patch;
  const { pages, changes } = verdict;
  const version = `spec '${module}' is at version '${pin}'`;
  const range = `${minVers ? `>= '${minVers}' and ` : ""}< '${maxVers}'`;
  const reason = maxVers ? `since ${version} ${range}` : "until it is fixed upstream";
  const end = maxVers ? `>= '${entry.maxVers == null ? minVers : maxVers}'` : "and lacks its text";
  const places = changes.slice(0, 5).map(({ path, line }) => `${path}:${line}`);
  if (changes.length > places.length) places.push("and more: see --verbose");
  const fixed = info(`patch '${id}' is probably fixed upstream, and stays until the release`);
  const isActive = state === "active";
  const nothing = isActive ? "is active but changed nothing" : "has ended and matches nothing";
  const finding = `patch '${id}' ${pages.length ? nothing : "matches no page"}`;
  // An active patch must match if it has a range, and must have a page.
  const mustMatch = isActive && (maxVers || !pages.length);
  return {
    "pending": info(
      `skipping patch '${id}' since ${version} < '${minVers}'; ` +
        `it would change ${total(changes)}, and starts when the pin reaches minVers`,
    ),
    "applied": info(`applying patch '${id}' ${reason}: changed ${total(changes)}`),
    "awaits release": fixed,
    "left its pin": fixed,
    "obsolete": info(
      `patch '${id}' is probably obsolete now that ${version} ${end}; if so, remove the patch`,
    ),
    "still needed": warning(
      `patch '${id}' still matches ${total(changes)} (${places.join(", ")}) but was not applied, ` +
        `since its range has ended; raising maxVers above '${pin}' keeps it`,
    ),
    "no match": warning(
      `${finding}; the text may be fixed upstream, or the patch ` +
        "is wrong ('from' takes whole words; a body patch sees a line after the link rules); " +
        "look for the text with 'extras/patch.ts find TEXT', then correct or remove the patch",
    ),
    "no page": warning(
      `${finding}: nothing under tmp/ fits ${file}; the page may have moved, ` +
        "or README.md be _index.md by now; correct 'file', or remove the patch",
    ),
    "unread": (isActive ? warning : info)(
      `${finding}; not all of its pages were adjusted in this run, so mend them, ` +
        "or copy them afresh with cp-pages.sh",
    ),
    "unsure": (mustMatch ? warning : info)(
      `${finding}; the pinned release may still need it, since ${verdict.reason}`,
    ),
    "failed": undefined, // `describeFailures` reports it.
    "elsewhere": undefined, // The call that has the patch's pages reports it.
  }[verdict.name];
}

function describeFailures(
  { id }: LoadedPatch,
  { name, failures }: Verdict,
  options: Options,
): Message | undefined {
  if (!failures.length) return;
  if (name === "pending" && !options.verbose) {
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

/** A reason why a checkout may not hold the pages of the pinned release. */
interface Doubt {
  reason: string;
  /** Whether git says that the checkout is modified, or at another commit. */
  hasLeftPin?: boolean;
}

function firstDoubt(modules: string[], { doubts }: Run, site: Site): Doubt | undefined {
  for (const name of modules) {
    if (!doubts.has(name)) doubts.set(name, compareWithPin(name, site));
    if (doubts.get(name)) return doubts.get(name);
  }
}

/** Gives nothing if a module's pages are those of its pin. A folder without .git is trusted. */
function compareWithPin(name: string, site: Site): Doubt | undefined {
  const [folder, pin] = [site.checkouts[site.repos[name]], site.pins[name]];
  if (!isReadable(join(folder, ".git"))) return;
  const status = git(folder, "--no-optional-locks", "status", "--porcelain", "-uno");
  if (status.failure) {
    return { reason: `git cannot tell whether ${folder} is modified: ${status.failure}` };
  }
  if (status.output) {
    return { reason: `${folder} is modified; undo or stash the changes there`, hasLeftPin: true };
  }
  const pinned = commitNamed(pin, folder) ?? commitRecorded(name, folder);
  if (!pinned) {
    const advice = "fetch that tag there, or git add the submodule if it is";
    return { reason: `${folder} may not be at its pin, ${pin}; ${advice}` };
  }
  if (pinned !== revision(folder, "HEAD")) {
    const reason = `${folder} is not at its pin, ${pin}; check that out there`;
    return { reason, hasLeftPin: true };
  }
  const skipped = skippedFiles(folder).find((path) => {
    return path.endsWith(".md") && site.rows.some((row) => {
      const copy = copyOf({ row, path });
      return copy && isPageOf(name, { row, copy });
    });
  });
  const cause = "is outside the sparse checkout, or git is told to skip it; check it out in full";
  return skipped ? { reason: `${join(folder, skipped)} ${cause}` } : undefined;
}

/** The tracked files that `git status` does not look at. `ls-files -v` marks all others with H. */
function skippedFiles(folder: string): string[] {
  const lines = git(folder, "ls-files", "-vz").output.split("\0");
  return lines.filter((line) => !line.startsWith("H ")).map((line) => line.slice(2));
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
  const site = git(folder, "rev-parse", "--show-superproject-working-tree").output;
  if (!site) return;
  const path = git(folder, "rev-parse", "--show-toplevel").output.slice(site.length + 1);
  const committed = revision(site, `HEAD:${path}`);
  const pinIn = (...file: string[]) =>
    git(site, "config", ...file, "--get-regexp", `\\.${name}-pin$`).output;
  if (pinIn("--file", PIN_FILE) === pinIn("--blob", `HEAD:${PIN_FILE}`)) return committed;
  // The pin is new, so its commit is too.
  const staged = revision(site, `:${path}`);
  return staged === committed ? undefined : staged;
}

function revision(folder: string, name: string): string | undefined {
  return git(folder, "rev-parse", "--verify", "--quiet", "--end-of-options", name).output ||
    undefined;
}

/**
 * Git's variables, which in a hook name the site's repository and index. The user's configuration
 * is not among them: it may be what lets git trust the folder.
 */
const NAMES_REPOSITORY = /^GIT_(?!CONFIG_|EXEC_PATH$)/;

/** Runs git in `folder`. If git fails, is missing or may not be run, `failure` says why. */
function git(folder: string, ...args: string[]): { output: string; failure?: string } {
  try {
    if (!isGranted({ name: "run", command: "git" })) fail("Deno needs --allow-run=git");
    const clearEnv = isGranted({ name: "env" });
    const variables = Object.entries(clearEnv ? Deno.env.toObject() : {});
    const env = Object.fromEntries(variables.filter(([name]) => !NAMES_REPOSITORY.test(name)));
    const command = new Deno.Command("git", { args, cwd: folder, env, clearEnv });
    const { success, stdout, stderr } = command.outputSync();
    const text = new TextDecoder().decode(success ? stdout : stderr).trimEnd();
    if (success) return { output: text };
    // Git's prefix "error:" would fail the site's check of its build log.
    fail(text.replace(/^(?:fatal|error|warning): /gm, "").replace(/\s+/g, " ") || "it failed");
  } catch (error) {
    return { output: "", failure: causeOf(error) };
  }
}

// ── Settings ────────────────────────────────────────────────────────────────

/** The site's modules: what to copy, from where, and at which versions. */
interface Site {
  /** The rows of MODULES and of the site's own file. */
  rows: Row[];
  /** Each module's repository, by module name. */
  repos: Record<string, string>;
  /** The folder that holds each repository, by repository name. */
  checkouts: Record<string, string>;
  versions: Versions;
  pins: Versions;
}

export interface Settings extends Site {
  corrections: boolean;
  patches: LoadedPatch[];
  /** Their file, unless that is the patches.ts beside this one. */
  list?: string;
  /** Warnings about the configuration. */
  messages: Message[];
  stages: readonly [linkRules: Rule[], lateRules: Rule[]];
  /** Loaded only if --corrections or a row asks for them. */
  correctedSteps?: Steps;
  /** For each page. See `warn`. */
  maxWarnings?: number;
}

type Fields = Record<string, unknown>;

/** Reads and checks the site's configuration. Throws at the first mistake. */
export async function loadSettings(
  options: { site?: string; patches?: string; corrections?: boolean } = {},
): Promise<Settings> {
  const { site: root = ".", corrections = false } = options;
  const messages: Message[] = [];
  const site = readSite(root, messages);
  const list = options.patches ?? await chooseList(join(root, NODE_PORT_LIST), messages);
  const corrected = site.rows.find((row) => row.corrections);
  const asker = corrections ? "--corrections" : corrected && `${placeOf(corrected)}: 'corrections'`;
  return {
    ...site,
    corrections,
    patches: await loadPatches(list, site),
    list,
    messages,
    stages: ruleTable(site),
    correctedSteps: asker ? await loadCorrections(asker) : undefined,
  };
}

/** The one place where the script knows of extras/. `asker` is the option or row that needs it. */
async function loadCorrections(asker: string): Promise<Steps> {
  try {
    // @ts-ignore: a site may have copied the script alone.
    return (await import("./extras/corrections.ts")).correctedSteps();
  } catch (error) {
    fail(`${asker} needs the extras/ folder beside ${NAME}: ${causeOf(error)}`);
  }
}

function readSite(root: string, messages: Message[]): Site {
  const rows = readRows(join(root, MODULE_FILE));
  // The rules and stamps name the shipped modules, even if the site has replaced their rows.
  const repos = Object.fromEntries([...MODULES, ...rows].map(({ name, repo }) => [name, repo]));
  const folders = Object.values(repos).map((repo) => [repo, join(root, CHECKOUTS, repo)]);
  const names = Object.keys(repos);
  const versionFile = join(root, VERSION_FILE);
  const versions = {
    ...readVersions(NAME, DECLARED_VERSIONS, names, messages),
    ...readVersions(versionFile, readOptional(versionFile), names, messages),
  };
  const pins = readPins(join(root, PIN_FILE), names, versions, messages);
  return { rows, repos, checkouts: Object.fromEntries(folders), versions, pins };
}

function readVersions(path: string, text: string, names: string[], messages: Message[]): Versions {
  return about(path, () => {
    const entries = readYaml(text, "failsafe") ?? {};
    if (!isFields(entries)) fail("expected lines such as 'spec: 1.59.0'");
    const versions: Versions = {};
    const advice = `add its missing row to ${MODULE_FILE}, or use one of: ${names.join(", ")}`;
    for (const [key, value] of Object.entries(entries)) {
      if (names.includes(key)) versions[key] = checkVersion(key, value);
      else messages.push(warning(`ignoring '${key}', which is no module; ${advice}`, path));
    }
    return versions;
  });
}

function readPins(
  path: string,
  names: string[],
  versions: Versions,
  messages: Message[],
): Versions {
  const pins = { ...Object.fromEntries(names.map((name) => [name, "main"])), ...versions };
  for (const [i, line] of readOptional(path).split("\n").entries()) {
    // Git reads a key in any case.
    const [, key = "", value] = /^\s*([\w-]+)-pin\s*=\s*"?([^\s"#;]+)/i.exec(line) ?? [];
    const module = names.find((name) => name.toLowerCase() === key.toLowerCase());
    if (!module) continue;
    if (!Object.hasOwn(versions, module)) {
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

async function loadPatches(file: string | undefined, site: Site): Promise<LoadedPatch[]> {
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
      checkFields(entry, format, site);
      if (patches.some(({ id }) => id === entry.id)) fail("duplicate id; give each patch its own");
      patches.push(await compilePatch(entry, site));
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

function checkFields(entry: unknown, format: "ts" | "yml", site: Site): asserts entry is Fields {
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
  checkChoice("module", entry.module, moduleNames(site));
  checkChoice("context", entry.context ?? "body", CONTEXTS);
  if (!Object.hasOwn(site.versions, `${entry.module}`) && (entry.minVers ?? entry.maxVers)) {
    const advice = `declare a version in ${VERSION_FILE}`;
    if (isText) {
      fail(`${entry.module} has no versions; leave out minVers and maxVers, or ${advice}`);
    }
    fail(`unknown module '${entry.module}' for a pattern patch; write a text patch, or ${advice}`);
  }
  if (!isText) return;
  if (/[\r\n]/.test(`${entry.from}${entry.to}`)) fail("'from' and 'to' must be one line each");
  if (entry.from === entry.to) fail("'from' and 'to' are the same; correct one");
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

async function compilePatch(entry: Fields, { rows, pins }: Site): Promise<LoadedPatch> {
  const module = entry.module as string;
  const pin = pins[module];
  const minVers = entry.minVers == null ? undefined : checkVersion("minVers", entry.minVers);
  const limit = entry.maxVers == null ? undefined : checkVersion("maxVers", entry.maxVers);
  const { maxVers, state } = await gate(pin, minVers, limit);
  let context: LoadedPatch["context"] = entry.from ? "source" : "body";
  if ((entry.context ?? "body") !== "body") context = "frontmatter";
  const pages = rows.filter((row) => row.name === module && hasPages(row))
    .map(({ pages, to }) => pages?.source ?? `^${escapeRegExp(to)}`);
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

const REQUIRED_ROW_FIELDS = ["name", "repo", "from", "to"];

/** Matches a relative path in its shortest form, which never leaves the folder that it starts in. */
const INNER_PATH = /^(?!(?:.*\/)?\.{0,2}(?:\/|$))[^\\\n]+$/;

/** For each field of a row in the site's file: whether a value is right, and what to write if not. */
const ROW_FIELDS: Record<string, [isRight: (value: string) => boolean, advice: string]> = {
  name: [(name) => /^[a-z][\w-]*$/i.test(name), "use letters, digits and -"],
  repo: [(repo) => INNER_PATH.test(repo), `name a folder in ${CHECKOUTS}/`],
  from: [
    (from) => from === "." || INNER_PATH.test(from),
    "give a path inside the repository, with no / or ./ at either end",
  ],
  to: [(to) => INNER_PATH.test(to), "give the copy's own path below tmp/, with no / at its end"],
  mount: [
    (mount) => mount.startsWith("/") && INNER_PATH.test(mount.slice(1)),
    "give the path below the site's content/, such as /docs/specs/a, with no / at its end",
  ],
  readme: [(name) => /^[^/\\]+\.md$/.test(name), "give a file name such as _index.md"],
  pages: [(pages) => pages !== "", "give a regular expression for paths in tmp/"],
  corrections: [(value) => /^(?:true|false)$/i.test(value), "write true or false"],
};

/** The shipped rows and the site's own. A row of the site's replaces a shipped one with its `to`. */
function readRows(path: string): Row[] {
  const text = isReadable(path) ? about(path, () => readText(path)) : "";
  const entries = about(path, () => readYaml(text, "failsafe")) ?? [];
  if (!Array.isArray(entries)) fail("expected rows that start '- name:'", undefined, path);
  const own = entries.map((entry, i) => {
    const place = `${path}: row ${i + 1}${entry?.name ? ` ('${entry.name}')` : ""}`;
    return { ...about(place, () => parseRow(entry)), place };
  });
  const rows = [...MODULES.filter(({ to }) => !own.some((row) => row.to === to)), ...own];
  for (const row of rows) checkRow(row, rows);
  return rows;
}

function parseRow(entry: unknown): Row {
  if (!isFields(entry)) fail(`expected the fields ${REQUIRED_ROW_FIELDS.join(", ")}`);
  for (const [field, value] of Object.entries(entry)) {
    checkChoice("field", field, Object.keys(ROW_FIELDS));
    const [isRight, advice] = ROW_FIELDS[field];
    for (const item of field === "mount" && isFields(value) ? Object.values(value) : [value]) {
      if (typeof item === "string" && isRight(item)) continue;
      fail(`'${field}' is ${JSON.stringify(item ?? "")}; ${advice}`);
    }
  }
  const missing = REQUIRED_ROW_FIELDS.find((field) => !entry[field]);
  if (missing) fail(`missing field '${missing}'; add it`);
  return {
    ...entry as unknown as Row,
    pages: entry.pages ? checkRegExp("'pages'", entry.pages) : undefined,
    corrections: /true/i.test(`${entry.corrections}`),
  };
}

/** Stale files are deleted in a folder's `to`, so a slip there could cost the site its own files. */
function checkRow(row: Row, rows: Row[]): void {
  const { name, repo, from, to } = row;
  const refuse = (text: string) => fail(`${placeOf(row)}: ${text}`);
  if (!to.startsWith("tmp/") || to !== join(to, ".")) {
    refuse(`'to' is '${to}'; ${ROW_FIELDS.to[1]}`);
  }
  if (from !== join(".", from, ".")) refuse("write 'from' with no / or ./ at either end");
  if (repo !== rows.find((other) => other.name === name)!.repo) {
    refuse(`'${name}' has another repo; correct 'repo', or give this row its own 'name'`);
  }
  for (const [copy, mount] of mountsOf(row)) {
    if (!INNER_PATH.test(copy)) refuse(`'mount' names ${copy}; give a path inside 'to'`);
    if (copy.endsWith(".md") === mount.endsWith(".md")) continue;
    refuse(`'mount' is '${mount}' for ${copy}; end both in .md for a page, or neither`);
  }
}

function placeOf({ place, from }: Row): string {
  return place ?? `the row of MODULES for '${from}'`;
}

/** Each path in tmp/ that a row publishes, with its path in the site's content. */
function mountsOf({ to, mount = {} }: Row): [copy: string, mount: string][] {
  if (typeof mount === "string") return [[to, mount]];
  return Object.entries(mount).map(([inside, path]) => [`${to}/${inside}`, path]);
}

function moduleNames({ rows }: Site): string[] {
  return [...new Set(rows.map(({ name }) => name))];
}

/** The file or folder that a row copies. */
function rootOf({ repo, from }: Row, { checkouts }: Pick<Site, "checkouts">): string {
  return join(checkouts[repo], from);
}

function hasPages({ pages, mount }: Row): boolean {
  return !!(pages ?? mount);
}

/** Whether a Markdown file belongs to the module `name`, and its row wants it adjusted. */
function isPageOf(name: string, { row, copy }: Owned): boolean {
  return row?.name === name && (row.pages?.test(copy) ?? hasPages(row));
}

function isAtOrBelow(path: string, top: string): boolean {
  return path === top || path.startsWith(`${top}/`);
}

/** The part of tmp/ that belongs to a row. A module that is one page has its folder to itself. */
function areaOf({ name, to }: Row): string {
  return to === `tmp/${name}/index.md` ? dirname(to) : to;
}

/**
 * The row that copies a file to the path `copy`. Where rows overlap, it is the one whose repository
 * has the file. If several have it, a row that adjusts the file wins, and then the innermost.
 */
function ownerOf(copy: string, site: Site): Row | undefined {
  const rows = site.rows.filter((row) => isAtOrBelow(copy, areaOf(row)));
  if (rows.length < 2) return rows[0];
  rows.sort((a, b) => areaOf(b).length - areaOf(a).length);
  const copying = rows.filter((row) => originFile({ row, copy }, site));
  return copying.find((row) => isPageOf(row.name, { row, copy })) ?? copying[0] ?? rows[0];
}

/** A file or folder of a row's repository. */
interface Origin {
  row: Row;
  path: string;
}

/** The path that an origin gets in tmp/, if its row copies it. */
function copyOf({ row: { from, to, readme = "README.md" }, path }: Origin): string | undefined {
  const inside = from === "." ? `/${path}` : path.slice(from.length);
  if (from !== "." && !isAtOrBelow(path, from)) return;
  return to + inside.replace(/(?<=\/)README\.md$/, readme);
}

/** The reverse of `copyOf`. The origin need not exist. */
function originOf({ row, copy }: Owned, { checkouts }: Site): Origin | undefined {
  if (!row || !isAtOrBelow(copy, row.to)) return;
  const inside = copy.slice(row.to.length);
  const path = join(row.from, inside);
  if (!row.readme || !inside.endsWith(`/${row.readme}`)) return { row, path };
  // A copy named _index.md comes from a README.md, or else from a source of that very name.
  const paths = [join(dirname(path), "README.md"), path];
  return {
    row,
    path: paths.find((path) => isReadable(join(checkouts[row.repo], path))) ?? paths[0],
  };
}

// ── Finding files ───────────────────────────────────────────────────────────

/** The file under content-modules/ that a copy comes from, if it can be read. */
function originFile(file: Owned, site: Site): string | undefined {
  const origin = originOf(file, site);
  const path = origin && join(site.checkouts[origin.row.repo], origin.path);
  return path && isReadable(path) ? path : undefined;
}

function originText(file: Owned, site: Site): string | undefined {
  const origin = originFile(file, site);
  try {
    return origin && readPage({ origin, stat: Deno.statSync(origin) });
  } catch {
    return undefined;
  }
}

/** The file that messages about a page name: the one that a reader can mend. */
function pathToReport(file: Transfer, site: Site): string {
  return file.origin === file.copy && originFile(file, site) || file.origin;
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
function findPages(top: string, site: Site): Transfer[] {
  return walk(top)
    .filter(([path, stat]) => mayBePage(path, stat) || path === top && kindOf(stat) !== "folder")
    .map(([copy, stat]) => ({ origin: copy, copy, row: ownerOf(copy, site), isPage: true, stat }));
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
  row: Row;
}

/** Every file and folder that `rows` copy, each once. Throws if two of them need the same path. */
function listRows(rows: Row[], site: Site): Copied[] {
  const files = new Map<string, Copied>();
  const clash = (file: Copied, row: Row, other: string) => {
    const text = `${file.origin} and ${other} both need the path ${file.copy}`;
    const place = row.place ?? file.row.place;
    fail(place ? `${place}: ${text}; change its 'to'` : `${text}; change a 'to' in MODULES`);
  };
  for (const file of rows.flatMap((row) => listRow(row, site))) {
    const rival = files.get(file.copy);
    if (rival && !canShare(rival, file)) clash(rival, file.row, file.origin);
    if (!rival || file.row === ownerOf(file.copy, site)) files.set(file.copy, file);
  }
  for (const row of rows) {
    const above = foldersAbove(row.to).flatMap((folder) => files.get(folder) ?? []);
    for (const rival of above) if (!isFolder(rival)) clash(rival, row, row.from);
  }
  return [...files.values()];
}

/** Two rows may fill one folder. Only rows of one module may copy one file, since it has one owner. */
function canShare(a: Copied, b: Copied): boolean {
  if (isFolder(a) || isFolder(b)) return isFolder(a) && isFolder(b);
  return a.origin === b.origin && a.row.name === b.row.name;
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
function listRow(row: Row, site: Pick<Site, "checkouts">): Copied[] {
  const root = rootOf(row, site);
  const files = about(root, () => existsSync(root) ? filesIn(root, row) : [], CANNOT_READ);
  if (files.length) return files;
  const text = `${root} is missing or empty; ` +
    "from the site's root, initialise the submodules: git submodule update --init";
  if (row.place) fail(`${row.place}: ${text}; or correct 'repo' or 'from'`);
  fail(`${text}; if it has moved, correct its row in MODULES`);
}

/** Like `listRows`, but leaves out a row that is missing or cannot be read. */
function readableFiles(rows: Row[], site: Site): Copied[] {
  return rows.flatMap((row) => {
    try {
      return isReadable(rootOf(row, site)) ? listRow(row, site) : [];
    } catch {
      return [];
    }
  });
}

/** Whether a row has anything to copy. A submodule that is not initialised is an empty folder. */
function isCheckedOut(row: Row, site: Site): boolean {
  const root = rootOf(row, site);
  if (!existsSync(root)) return false;
  const { isFile, size } = Deno.statSync(root);
  return isFile ? size > 0 : [...Deno.readDirSync(root)].some(({ name }) => name[0] !== ".");
}

/** Whether a row has a `pages` pattern that fits none of the pages that it copies. */
function matchesNothing({ name, to, pages }: Row, found: Owned[]): boolean {
  const own = found.filter(({ row, copy }) => row?.name === name && isAtOrBelow(copy, to));
  return !!pages && !own.some(({ copy }) => pages.test(copy));
}

/** Throws if `pages` matches nothing in a row of the site's, whose pages would be published raw. */
function checkPages(rows: Row[], files: Copied[]): void {
  const row = rows.find((row) => row.place && matchesNothing(row, files.filter((f) => f.isPage)));
  if (row) fail(`${row.place}: 'pages' matches no Markdown file; write it for paths in ${row.to}`);
}

/** Gives `root` too, unless it is empty. */
function filesIn(root: string, row: Row): Copied[] {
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
    const copy = origin === root ? row.to : copyOf({ row, path: join(row.from, inside) })!;
    const isPage = isPageOf(row.name, { row, copy }) && mayBePage(origin, stat);
    // A README.md sorts before an _index.md beside it, and takes its place.
    if (!files.has(copy)) files.set(copy, { row, origin, copy, isPage, stat });
  }
  return [...files.values()];
}

/** Lists every module before it touches tmp/, then makes tmp/ ready. Gives the files to copy. */
function prepareCopy(settings: Settings, write: boolean): Transfer[] {
  const { rows } = settings;
  const files = listRows(rows, settings);
  checkPages(rows, files);
  if (write) {
    const wanted = new Map(files.map(({ copy, stat }) => [copy, kindOf(stat)]));
    for (const folder of rows.flatMap(({ to }) => foldersAbove(to))) wanted.set(folder, "folder");
    const kept = removeStale(wanted, rows);
    for (const file of files) file.isNew = !kept.has(file.copy);
    for (const [path, kind] of wanted) {
      if (kind !== "folder" || kept.has(path)) continue;
      about(path, () => Deno.mkdirSync(path, { recursive: true }), CANNOT_WRITE);
    }
  }
  return files.filter((file) => !isFolder(file));
}

/** Gives the `wanted` paths that are there. A link in the way is removed, never followed. */
function removeStale(wanted: Map<string, string>, rows: Row[]): Set<string> {
  // The site has files of its own in tmp/, so files are deleted only in the rows' folders.
  const ours = rows.map(areaOf).filter((area) => wanted.get(area) === "folder");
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
  const tops = new Set(rows.map(({ to }) => foldersAbove(to)[0] ?? to));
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
  type Block, type Copied, type Cut, type LoadedPatch, type Options, type Origin, type Owned,
  type Page, type Row, type Rule, type RuleName, type Run, type Span, type Steps, type Transfer,
  type Verdict,
  GITHUB, MODULE_FILE, MODULES, copyOf, hasPages, moduleNames, mountsOf, originOf, ownerOf, rootOf,
  checkPages, git, isAtOrBelow, isCheckedOut, isGranted, isReadable, listRow, listRows,
  readableFiles, sitePath, walk,
  adjustFile, applyRules, buildPage, encodingOf, isSameFile, kindOf, lineNumbers, readPage, stepsOf,
  tablesOfContents,
  NODE_PORT_LIST, covers, formatOf, isBetweenReleases, quote, textReplacer, total, verdictOf,
  TAG_OR_AUTOLINK, blankCode, blocks, findMarkup, opensBlock,
  escapeRegExp, finder, lineCounter, splitLines,
  UsageError, causeOf, count, errorMessage, fail, print, runCommand, skippedLink, wrongUsage,
};

// No await: extras/corrections.ts imports this file, and would wait for it for ever.
if (import.meta.main) runCommand(NAME, USAGE, main);
