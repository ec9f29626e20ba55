// Turns the OpenTelemetry specifications, written for GitHub, into Hugo pages.
//
// Everything specific to OpenTelemetry is above the heading "Machinery". It follows the order of
// the Perl script that this one replaces. This table says where to make a change. A name in quotes
// is a heading in this file.
//
//   To patch a page                 run extras/patch.ts add, or edit patches.ts
//   To publish a new version        data/spec-versions.yml
//   To copy another file or folder  data/spec-modules.yml. "Modules" describes its fields
//   To change a page's titles       "Title stamps and link titles"
//   To rewrite another link         "Rules"

import { existsSync } from "jsr:@std/fs@1.0.24/exists";
import { basename } from "jsr:@std/path@1.1.6/posix/basename";
import { dirname } from "jsr:@std/path@1.1.6/posix/dirname";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import { toFileUrl } from "jsr:@std/path@1.1.6/posix/to-file-url";
import { parse as parseYaml } from "jsr:@std/yaml@1.2.0/parse";

const NAME = "adjust-pages.ts";
const TOOL_VERSION = "2.0.0";

// ── Versions ────────────────────────────────────────────────────────────────

// The versions of a site that lacks VERSION_FILE. They are written as YAML, because the site's
// update workflow edits them with sed. No other line of this file may begin with one of the keys.
const DECLARED_VERSIONS = `
  spec: 1.59.0
  otlp: 1.10.0
  semconv: 1.43.0
  opamp: 0.17.0
`;

const VERSION_FILE = "data/spec-versions.yml";
/**
 * The file that names the release that the site uses for each module, in a line such as
 * `spec-pin = v1.59.0`. We call that line the module's "pin".
 */
const PIN_FILE = ".gitmodules";

/** A version for each module, by the module's name. */
type Versions = Record<string, string>;

// ── Modules ─────────────────────────────────────────────────────────────────

const GITHUB = "https://github.com/open-telemetry";
const CHECKOUTS = "content-modules";
const SPEC_PAGES = /^tmp\/otel\/specification\//;
const SEMCONV_PAGES = /^tmp\/semconv\/docs\//;

/** The file in which a site adds rows to MODULES. An upgrade of this tool never touches it. */
const MODULE_FILE = "data/spec-modules.yml";
/** The end of a message about a file that a site may prefer to leave out. */
const OR_EXCLUDE = `, or leave the file out with 'exclude' in ${MODULE_FILE}`;

/**
 * One row of the copy table, which says what the build copies to tmp/. A row copies the file or
 * folder `from`, in content-modules/`repo`, to the path `to`. A module, such as "otlp", may have
 * several rows.
 *
 * If `to` is a folder, the build deletes every file in it that was not copied there.
 */
interface Row {
  /** The module's name, such as "semconv". Patches, versions and pins refer to it. */
  name: string;
  repo: string;
  from: string;
  to: string;
  /**
   * Where the site publishes the copied files, as a path in Hugo's content. To publish only some of
   * the files, give a mapping such as `{ "img": "/docs/specs/otlp/img" }`. Each key is a path
   * inside the copied folder, and its value is where that path is published.
   */
  mount?: string | Record<string, string>;
  /** A new name for each README.md, such as _index.md. By default it keeps its name. */
  readme?: string;
  /**
   * Selects the Markdown files to adjust, by their paths in tmp/. Without it, a row with a `mount`
   * adjusts all of them, and any other row only copies.
   */
  pages?: RegExp;
  /** Selects the files that are not copied at all, by the paths that they would have in tmp/. */
  exclude?: RegExp;
  /** If true, this row's pages are built as if --corrections were given. */
  corrections?: boolean;
  /** True for a row that the site wrote. The rows of MODULES below are "built-in". */
  isOwn?: boolean;
  /** How messages refer to a row that the site wrote: "data/spec-modules.yml: row 2". */
  label?: string;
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

/**
 * What the link rules point to: a path in a module's repository, and the row that copies it. The
 * keys are quoted so that the sed command for DECLARED_VERSIONS skips them.
 */
const LINKED = {
  "spec": { path: "specification", to: "tmp/otel/specification", usual: "/docs/specs/otel" },
  "semconv": { path: "docs", to: "tmp/semconv/docs", usual: "/docs/specs/semconv" },
  "otlp": { path: "docs/specification.md", to: "tmp/otlp/docs", usual: "/docs/specs/otlp" },
};
type Linked = keyof typeof LINKED;

/** The URL on the site of each module that the link rules point to, with no final slash. */
type Homes = Record<Linked, string>;

/**
 * Works out the URL of the spec, semconv or OTLP on the site. A site can move one by replacing its
 * row, the "main" row, in data/spec-modules.yml. The first of these answers counts:
 * 1. The main row publishes the path, or another row names it.
 * 2. The page has been renamed, and the main row publishes it under its new name.
 * 3. Another row publishes it, as part of a larger folder.
 * 4. The main row publishes a folder or one page, which we take for the renamed path.
 * 5. The usual URL.
 */
function homeOf(name: Linked, site: Pick<Site, "rows" | "checkouts">): string {
  const { path, usual } = LINKED[name];
  const main = mainOrigin(name, site.rows);
  const published = publishersOf(main, "README.md", site.rows);
  const named = published.find(({ row }) => row === main.row || namesPath({ row, path }));
  const guess = renamedPathOf(main);
  const renamed = guess && published.length && isRenamed(main, guess, site) ? guess : undefined;
  const contentPath = named?.contentPath ?? renamed ?? published[0]?.contentPath ?? guess;
  return contentPath ? pageUrl(contentPath).slice(0, -1) : usual;
}

/**
 * Returns the home for a link to `path`, which is inside the spec's or semconv's folder. Rows can
 * share out that folder with `exclude`, so the home depends on the linked file.
 */
function homeFor(name: Linked, path: string, { rows, homes }: Site): string {
  if (!rows.some(({ exclude }) => exclude)) return homes[name];
  const main = mainOrigin(name, rows);
  const [first] = publishersOf(main, /\.\w+$/.test(path) ? path : `${path}/README.md`, rows);
  return first ? pageUrl(first.contentPath).slice(0, -1) : homes[name];
}

/** Returns the path that the link rules point to, together with its main row. */
function mainOrigin(name: Linked, rows: Row[]): Origin {
  const { path, to } = LINKED[name];
  return { row: rows.find((row) => row.to === to)!, path };
}

// ── What a patch is, and its version gate ───────────────────────────────────

/** The patch list of the Node.js script that this tool replaces. Used if patches.ts is empty. */
const NODE_PORT_LIST = "scripts/content-modules/adjust-pages/patches.yml";

/** A temporary fix to a module's pages. See docs/patch-reference.md. */
export type Patch = TextPatch | CodePatch;

interface PatchBase {
  /** A unique name, which reports print. By convention it is a date and a few words. */
  id: string;
  /** The module to patch. Its pinned version decides whether the patch is active. */
  module: string;
  /** The first version to patch. */
  minVers?: Version;
  /** The version at which the patch stops applying. For `minVers` 1.2.3, the default is 1.2.4. */
  maxVers?: Version;
  /** Limits the patch to paths that match, such as `tmp/otlp/docs/a.md`. Default: all pages. */
  file?: RegExp;
}

/**
 * A patch that replaces plain text in the source page. Without `minVers` or `maxVers`, it applies
 * at every version.
 */
interface TextPatch extends PatchBase {
  from: string;
  to: string;
  notes?: string;
  context?: never;
  apply?: never;
}

interface CodePatch extends PatchBase {
  minVers: Version;
  /** The part of the page that `apply` gets. Default: `body`. */
  context?: "body" | "frontmatter" | "front matter" | "front-matter";
  /**
   * Takes a text and returns the patched text. For a body patch, `apply` is called once for each
   * line, and the line includes its newline. A front matter patch gets the whole front matter.
   */
  apply(text: string): string;
  from?: never;
  to?: never;
  notes?: never;
}

type Version = `${"v" | ""}${number}.${number}.${number}${"" | `-${string}`}`;

type Gate = Pick<LoadedPatch, "maxVers" | "state">;

/** Works out a patch's state at the pinned version. It is active while minVers <= pin < maxVers. */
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

/**
 * The usual heading of two landing pages, by their paths. `stamp` recognises a landing page by its
 * heading. If the page has no heading, `stamp` gets the heading from this table.
 */
const LANDING_PAGES = new Map([
  ["tmp/otel/specification/_index.md", SPEC_HEADING],
  ["tmp/otlp/docs/specification.md", OTLP_HEADING],
]);

/** Adds the version number to a landing page's titles. Returns the new title and front matter. */
function stamp(title: string, block: FrontMatter, page: Page): [string, FrontMatter] {
  const { spec, otlp, semconv } = page.settings.versions;
  // A site can add a page that has the same heading as a landing page, as OTEP 35 has OTLP's. So in
  // a site's own row, a page gets only the stamp of its own module.
  const mayStamp = (module: string) => !page.row?.isOwn || page.row.name === module;
  if (title === SPEC_HEADING && mayStamp("spec")) {
    const stamped = withVersion(block, spec);
    const hasLinkTitle = textOf(block, "linkTitle");
    const renamed = hasLinkTitle ? withValue(stamped, "linkTitle", `OTel ${spec}`) : stamped;
    return [`${title} ${spec}`, withDefault(renamed, "weight", "10")];
  }
  if (title === OTLP_HEADING && mayStamp("otlp")) {
    return [title, withDefault(withVersion(block, otlp), "weight", "20")];
  }
  const isSemconvTop = /^tmp\/semconv\/docs\/\w+\.md$/.test(page.copy) && mayStamp("semconv");
  return isSemconvTop ? [`${title} ${semconv}`, withVersion(block, semconv)] : [title, block];
}

function linkTitleOf(title: string): string | undefined {
  if (title === "Design Goals for OpenTelemetry Wire Protocol") return "Design Goals";
  return /^OpenTelemetry (?:Protocol )?(.+)/s.exec(title)?.[1];
}

// ── Rules ───────────────────────────────────────────────────────────────────

interface Rule<Name = string> {
  name: Name;
  /** Limits the rule to pages whose path in tmp/ matches. Default: all pages. */
  pages?: RegExp;
  /** Limits the rule to some links. --like-perl ignores this field. */
  when?(link: Link, page: Page): boolean;
  /**
   * Matches the start of each destination that the rule changes, after any `../`. For speed, other
   * links are not parsed.
   */
  starts?: RegExp;
  search: RegExp;
  replace: string | ((match: string, ...groups: string[]) => string);
  /** Makes the rule run only with --like-perl, or only without it. */
  only?: "like Perl" | "by default";
  /** For a rule that rewrites a link's text, not its destination: a part of every match. */
  textHas?: string;
}

type TableEntry = ReturnType<typeof ruleTable>[number][number];
type RuleName = Exclude<TableEntry, { only: "like Perl" }>["name"];

/**
 * Returns two lists of rewrite rules. The "link rules" run before the body patches, and the "late
 * rules" run after them. Each rule also needs an entry in extras/corrections/rules.ts.
 *
 * A rule sees one link's destination at a time, written as `](DESTINATION)`. Its pattern must match
 * at the destination's start, or right after a leading `../`.
 *
 * With --like-perl, a rule searches the whole page instead, code included. That explains two forms:
 * - A pattern that ends in `([^\n]*)` consumes the rest of the line. So it rewrites only the line's
 *   first match, as the Perl script does.
 * - Some patterns make a closing `)` optional, and check for it in `replace`. Requiring it would
 *   make the search take quadratic time on a long line that has none.
 */
function ruleTable(site: Site, likePerl: boolean) {
  const { versions, pins, repos, homes } = site;
  const addressOf = (name: string) => `${GITHUB}/${repos[name]}`;
  const [SPEC, PROTO, SEMCONV, OPAMP] = ["spec", "otlp", "semconv", "opamp"].map(addressOf);
  const linkRules = [
    {
      name: "semconv-root-link", // ](/docs/a.md) → ](/docs/specs/semconv/a.md)
      pages: SEMCONV_PAGES,
      starts: /\/docs\//,
      search: /\]\(\/docs(\/[\w./-]*)/g,
      replace: (_all, path) => `](${homeFor("semconv", path, site)}${path}`,
    },
    {
      name: "semconv-root-definition", // ]: /docs/a.md → ]: /docs/specs/semconv/a.md
      only: "like Perl",
      pages: SEMCONV_PAGES,
      search: /(\]:[ \t]*)\/docs\/([^\n]*)/g,
      replace: `$1${homes.semconv}/$2`,
    },
    {
      name: "model-to-github", // (/model/a.yaml) → the file on GitHub
      pages: SEMCONV_PAGES,
      starts: /\/model\//,
      search: /\((\/model\/[^)\n]*)(\)?)/g,
      replace: (all, file, end) => end ? `(${SEMCONV}/tree/v${versions.semconv}/${file})` : all,
    },
    {
      name: "spec-repo-to-site", // (SPEC) → (/docs/specs/otel/)
      when: ({ kind, isDefinition }) => kind === "link" && !isDefinition,
      starts: re`${SPEC}(?!/)`,
      search: re`\(${SPEC}\)([^\n]*)`,
      replace: `(${homes.spec}/)$1`,
    },
    {
      name: "spec-root-link", // ](/specification/a.md) → ](/docs/specs/otel/a.md)
      starts: /\/specification\//,
      search: /\]\(\/specification\/([\w./-]*)([^\n]*)/g,
      // The Perl script adds a stray parenthesis, which cuts the link short.
      replace: (_all, path, rest) =>
        `](${homeFor("spec", path, site)}/${likePerl ? ")" : ""}${path}${rest}`,
    },
    {
      name: "spec-folder-to-otel", // (../specification/a.md) → (../otel/a.md)
      pages: SPEC_PAGES,
      starts: /specification\//,
      search: /\.\.\/specification\/([^)\n]*)(\)?)/g,
      replace: (all, file, end) => end ? `../${basename(homes.spec)}/${file})` : all,
    },
    {
      name: "spec-url-to-site", // (SPEC/blob/main/specification/a.md) → (/docs/specs/otel/a.md)
      starts: re`${SPEC}/\w+/(?:main|v${versions.spec})`,
      search:
        re`(\(|\]:[ \t]+)${SPEC}/\w+/(?:main|v${versions.spec})/specification([\w./-]*)([^\n]*)`,
      replace: (_all, lead, path, rest) => lead + homeFor("spec", path, site) + path + rest,
    },
    {
      name: "otlp-url-to-site", // PROTO/blob/any-ref/docs/specification.md → /docs/specs/otlp/
      starts: re`${PROTO}`,
      search: re`${PROTO}/(?:\w+/[\w.+@%/-]+?/)?docs/specification\.md`,
      replace: `${homes.otlp}/`,
    },
    {
      name: "otlp-url-as-text", // The same address with no scheme or ref, as a link's text → OTLP
      textHas: "opentelemetry-proto/docs/specification.md",
      search: /github\.com\/open-telemetry\/opentelemetry-proto\/docs\/specification\.md/g,
      replace: "OTLP",
    },
    {
      name: "semconv-url-to-site", // (SEMCONV/blob/main/docs/a.md) → (/docs/specs/semconv/a.md)
      starts: re`${SEMCONV}/\w+/(?:main|v${versions.semconv})`,
      search: re`(\(|\]:[ \t]+)${SEMCONV}/\w+/(?:main|v${versions.semconv})/docs([\w./-]*)`,
      replace: (_all, lead, path) => lead + homeFor("semconv", path, site) + path,
    },
    {
      name: "internal-image-to-site", // ../internal/img/a.png → /img/a.png
      starts: /internal\//,
      search: /(?:\.\.\/)?internal(\/img\/[\w-]+\.png)/g,
      replace: "$1",
    },
    {
      name: "img-folder-up", // ](img/a.svg) → ](../img/a.svg)
      only: "like Perl",
      pages: /^(?!tmp\/otlp\/docs\/|.*(?:logs|schemas)\/_index\.md$)/,
      search: /\]\((img\/[^)\n]*)(\)?)/g,
      replace: (all, file, end) => end ? `](../${file})` : all,
    },
    {
      name: "semconv-png-up", // ](a.png) → ](../a.png)
      only: "like Perl",
      pages: /^tmp\/semconv\/docs\/(?:general\/attributes|http\/http-spans)/,
      search: /\]\(([^)\n]*)(\)?)/g,
      replace: (all, file, end) => end && /.\.png$/s.test(file) ? `](../${file})` : all,
    },
    {
      name: "readme-to-github", // ../README.md → SPEC/
      pages: /^tmp\/otel\/specification\/_index\.md$/,
      starts: /README/,
      search: /\.\.\/README\.md/g,
      replace: `${SPEC}/`,
    },
    {
      name: "readme-to-site", // ../README.md → /docs/specs/otel/
      pages: /^tmp\/otel\/specification\/library-guidelines\.md$/,
      starts: /README/,
      search: /\.\.\/README\.md([^\n]*)/g,
      replace: `${homes.spec}/$1`,
    },
    {
      name: "oteps-to-github", // ../../oteps/a.md → the file on GitHub
      starts: /oteps|supplementary/,
      search: /(?<!\.\.\/)(?:\.\.\/)+((?:oteps|supplementary-guidelines)\/(?=[^)])[^)\n]*)/g,
      replace: `${SPEC}/tree/v${versions.spec}/$1`,
    },
    {
      name: "otlp-readme-to-github", // ../examples/README.md → the file on GitHub
      pages: /^tmp\/otlp\//,
      starts: /README|examples/,
      search: /\.\.\/((?:examples\/)?README\.md)/g,
      replace: `${PROTO}/tree/v${versions.otlp}/$1`,
    },
    {
      // Hugo serves the page a.md as the folder a/, one level deeper than the images beside it.
      // This rule comes last, so that no other rule takes its `../` for the author's.
      name: "image-up", // ](a.png) → ](../a.png)
      only: "by default",
      when: (link, page) => leadsToImage(link) && !isIndexPage(page),
      starts: /(?!https?:|[\w./-]*\.md[#)])[^/#*]/, // Any relative path but that of a page.
      search: /^(..)(?![/#?)"]|[a-z][a-z\d+.-]*:|\{\{)(?:\.\/)*/i,
      replace: "$1../",
    },
  ] as const satisfies Rule[];
  const lateRules = [
    {
      name: "site-url-to-path", // https://opentelemetry.io/blog/ → /blog/
      starts: /https:\/\/opentelemetry\.io/,
      search: /https:\/\/opentelemetry\.io\//g,
      replace: "/",
    },
    {
      name: "otlp-proto-to-github", // ../opentelemetry/proto/a.proto → the file on GitHub
      pages: /^tmp\/otlp\//,
      starts: /opentelemetry\//,
      search: /\.\.\/(opentelemetry\/proto[^\n]*)/g,
      replace: `${PROTO}/tree/v${versions.otlp}/$1`,
    },
    {
      name: "opamp-proto-to-github", // ](proto/opamp.proto) → the file on GitHub
      starts: /proto\//,
      search: /\]\((proto\/opamp\.proto\)[^\n]*)/g,
      replace: `](${OPAMP}/blob/v${pins.opamp}/$1`,
    },
  ] as const satisfies Rule[];
  return [linkRules, lateRules] as const;
}

const IMAGE_FILE = /\.(?:png|svg|jpe?g|gif|webp|avif)(?:[#?]|$)/i;

/** Whether a link shows an image, or opens one. Each file in img/ counts, unless it is a page. */
function leadsToImage({ kind, destination }: Pick<Link, "kind" | "destination">): boolean {
  const isInImageFolder = /^img\/(?![^#?]*\.md\b)[^#?]*\./.test(destination);
  return isImage({ kind }) || IMAGE_FILE.test(destination) || isInImageFolder;
}

/** Whether the site serves a page at the URL of the folder that the page is in. */
function isIndexPage({ copy, row, settings }: Page): boolean {
  // Semconv's READMEs keep their name in tmp/. Hugo's mounts rename them.
  if (SEMCONV_PAGES.test(copy) && copy.endsWith("/README.md")) return true;
  return isIndex(contentPathOf({ row, copy }, settings.rows) ?? copy);
}

// ── The steps for one page ──────────────────────────────────────────────────

export interface Result {
  /** The Hugo page, or nothing if the file must stay as it is. */
  text?: string;
  messages: Message[];
  changes: Change[];
}

/** A file in tmp/, together with the row of MODULES or data/spec-modules.yml that copies it. */
interface Owned {
  /** The file's path in tmp/. */
  copy: string;
  /** The row that copies the file. Undefined if the file is outside every row's `to`. */
  row?: Row;
}

/** Choices for one build of a page. */
interface BuildOptions {
  steps?: Steps;
  /** Returns the text of the page's original file in content-modules/. */
  readOrigin?(): string | undefined;
  /** How many warnings to show for the page. Default: 10. */
  maxWarnings?: number;
  /** True for a build that only searches for patches' text, even in a page with no title. */
  isTrial?: boolean;
}

/** The working state of a page while it is being adjusted. */
interface Page extends Result, Owned, Pick<BuildOptions, "maxWarnings" | "isTrial"> {
  settings: Settings;
  /** The original text, with LF line ends and with the text patches applied. */
  source: string;
  /** The new front matter, with its `---` lines. */
  frontMatter?: string;
  body: string;
  /** The offset in `source` at which the title ends. */
  headEnd: number;
  /** The ranges of `source` that remain once the title and tables of contents are stripped. */
  kept: Span[];
  /**
   * For each line of `body`, its line number in `source`. It is set only if a patch has changed the
   * body, since a patch can add lines.
   */
  lines?: number[];
  warnings: number;
  /** True if the input was already the output of an earlier run. */
  wasAdjusted?: boolean;
  /** The first failure of each patch that failed. */
  failures: Map<LoadedPatch, Message>;
}

/** The steps of adjusting a page of which --corrections and --like-perl have their own versions. */
interface Steps {
  title(heading: string, page: Page): string;
  /** Makes the last changes to the front matter, after the stamps, the patches and the titles. */
  frontMatter?(block: FrontMatter, page: Page): FrontMatter;
  /**
   * Returns the body with its links rewritten. If `patch` is given, this step must pass the body
   * through it, after the link rules and before the late rules.
   */
  links(page: Page, patch?: (body: string) => string): string;
}

const DEFAULT_STEPS: Steps = {
  title: (heading) => heading,
  links(page, patch) {
    const [linkRules, lateRules] = page.settings.stages;
    if (!patch) return applyToLinks([...linkRules, ...lateRules], page.body, page);
    const patched = patch(applyToLinks(linkRules, page.body, page));
    return page.isTrial ? patched : applyToLinks(lateRules, patched, page);
  },
};

const PERL_STEPS: Steps = {
  ...DEFAULT_STEPS,
  links({ copy, body, settings }, patch = (body) => body) {
    const [linkRules, lateRules] = settings.stages;
    return applyToText(lateRules, patch(applyToText(linkRules, body, copy)), copy);
  },
};

/** Whether a row's pages are built with corrections, by the option or by the row's own field. */
function isCorrected(row: Row | undefined, { corrections, likePerl }: Settings): boolean {
  return !likePerl && (corrections || !!row?.corrections);
}

function stepsOf({ row }: Owned, settings: Settings): Steps {
  if (isCorrected(row, settings)) return settings.correctedSteps!;
  return settings.likePerl ? PERL_STEPS : DEFAULT_STEPS;
}

/**
 * Adjusts a page step by step. Returns the Hugo page, or nothing if the file must stay unchanged.
 */
function runSteps(page: Page, steps: Steps): string | undefined {
  for (const patch of patchesFor(page, "source")) page.source = patchSource(patch, page);
  // A trial build only tries the patches, so it ends as soon as none is left to try.
  const { isTrial, settings } = page;
  if (isTrial && settings.patches.every(({ context }) => context === "source")) return;
  const head = readHead(page);
  if (!head) return;
  if (!isTrial || patchesFor(page, "frontmatter").length) {
    page.frontMatter = writeFrontMatter(head, page, steps);
  }
  const patches = patchesFor(page, "body");
  if (isTrial && !patches.length) return;
  page.headEnd = head.end;
  page.kept = keptRanges(head, page);
  page.body = page.kept.map(({ start, end }) => page.source.slice(start, end)).join("");
  const patch = (body: string) => patchBody(body, patches, page);
  page.body = steps.links(page, patches.length ? patch : undefined);
  if (isTrial) return;
  page.body = escapeShortcodes(page);
  const patchFailed = [...page.failures.keys()].some(({ state }) => state === "active");
  return patchFailed ? undefined : page.frontMatter + page.body;
}

/**
 * Adjusts a page in memory. `text` may already be the output of an earlier run. To find out, we
 * compare it with the original file in content-modules/. By default, `text` is that original.
 */
function buildPage(
  { copy, row }: Owned,
  text: string,
  settings: Settings,
  options: BuildOptions = {},
): Page {
  const { steps = stepsOf({ copy, row }, settings), maxWarnings, isTrial } = options;
  const { readOrigin = () => withLineFeeds(text) } = options;
  const page: Page = {
    copy,
    row,
    settings,
    maxWarnings,
    isTrial,
    source: withLineFeeds(text),
    body: "",
    headEnd: 0,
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
  return page;
}

/** Adjusts one page. `path` is relative to the site's root. Writes no file. */
export function adjustPage(path: string, source: string, settings: Settings): Result {
  const patches = settings.patches.filter(({ state }) => state !== "pending");
  const file = { copy: path, row: ownerOf(path, settings) };
  const page = buildPage(file, source, { ...settings, patches }, { readOrigin: () => undefined });
  const { text, messages, changes, failures } = page;
  messages.push(...failures.values());
  return text === undefined ? { messages, changes: [] } : { text, messages, changes };
}

// ── The per-file loop ───────────────────────────────────────────────────────

/**
 * A file to read from the path `origin` and write to the path `copy`. The two paths are equal for
 * a page that is named on the command line. Such a page is rewritten "in place".
 */
interface Transfer extends Owned {
  origin: string;
  isPage: boolean;
  /** The source file's `lstat` result, or the error from it. */
  stat: Deno.FileInfo | Error;
  /** True if the destination file is known not to exist yet. */
  isNew?: boolean;
}

/** The result of adjusting one page. Its messages point to the source file, where a fix belongs. */
interface Outcome extends Owned, Pick<Page, "messages" | "changes" | "failures"> {
  file: Transfer;
  /**
   * True if the page was an unchanged source page, and no error ended its build. Only then does the
   * lack of a change prove that a patch does not match.
   */
  isComplete: boolean;
  /** The page's text before it was rewritten in place. Kept only if the page has no source file. */
  source?: string;
}

/** The results of one pass over the pages. `verdictsOf` judges the patches from them. */
interface Run {
  settings: Settings;
  /** Each page's result, by the page's path in tmp/. */
  outcomes: Map<string, Outcome>;
  /** The files of every row that could be listed, whether or not this run read them. */
  sources: Transfer[];
  /** True if only the pages named on the command line were read. The site may have more. */
  isPartial?: boolean;
  /**
   * For each module, the reason why the run may not have read its whole pinned release, if any.
   * This is a cache, so that git is asked only once.
   */
  doubts: Map<string, Doubt | undefined>;
}

async function adjustFiles(paths: string[], options: Options, settings: Settings): Promise<void> {
  const write = !options["dry-run"];
  const files = options.copy
    ? prepareCopy(settings, write)
    : paths.flatMap((typed) => findPages(sitePath(typed), settings));
  const outcomes: Run["outcomes"] = new Map();
  const writes: unknown[] = [];
  for (const file of files) {
    if (outcomes.has(file.copy)) continue;
    const [outcome, text] = file.isPage ? adjustFile(file, settings) : [];
    if (outcome) {
      outcomes.set(file.copy, outcome);
      print(outcome.messages);
    }
    if (write) writes.push(writeResult(file, text));
  }
  await Promise.all(writes);
  if (!settings.patches.length) return;
  // In a site that has no content-modules/ at all, the pages in tmp/ are the only sources.
  const list = () => isPresent(CHECKOUTS) ? readableFiles(settings) : findPages("tmp", settings);
  const sources = options.copy ? files : list();
  const run: Run = { settings, outcomes, sources, isPartial: !options.copy, doubts: new Map() };
  for (const [i, verdict] of verdictsOf(run).entries()) {
    print(reportPatch(settings.patches[i], verdict, !!options.verbose));
  }
}

/** Reads and adjusts one page. Returns the outcome, and the new text if there is one to write. */
function adjustFile(file: Transfer, settings: Settings): [Outcome, string?] {
  const { copy, row } = file;
  const skipped = { copy, row, file, changes: [], failures: new Map(), isComplete: false };
  if (kindOf(file.stat) === "symlink") return [{ ...skipped, messages: [skippedSymlink(file)] }];
  try {
    const isInPlace = file.origin === copy;
    const readOrigin = isInPlace ? () => originText(file, settings) : undefined;
    const source = readPage(file);
    const page = buildPage(file, source, settings, { readOrigin });
    const { text, messages, failures } = page;
    // A substring keeps its whole parent string in memory. Cloning lets the page's text be freed.
    const changes = text === undefined ? [] : page.changes.map((change) => structuredClone(change));
    const notes = [...messages, ...changes, ...failures.values()];
    const path = notes.length ? pathToReport(file, settings) : "";
    for (const note of notes) note.path = path;

    const hasError = [...messages, ...failures.values()].some(({ level }) => level === "ERROR");
    const isComplete = !hasError && !page.wasAdjusted;
    const outcome: Outcome = { copy, row, file, messages, changes, failures, isComplete };
    if (isInPlace && settings.patches.length) {
      // A page with no source file cannot be read again once it is rewritten, so keep its text. And
      // a page in tmp/ that differs from its source file proves nothing about the patches.
      const origin = originText(file, settings);
      if (origin === undefined) outcome.source = source;
      else if (origin !== source) outcome.isComplete = false;
    }
    return [outcome, text];
  } catch (error) {
    return [{ ...skipped, messages: [errorMessage(error, pathToReport(file, settings))] }];
  }
}

/** A message names the source file in content-modules/, if any, since a fix belongs there. */
function pathToReport(file: Transfer, site: Site): string {
  if (file.origin !== file.copy) return file.origin;
  return originFile(file, site) ?? file.copy;
}

// ══ Machinery ═══════════════════════════════════════════════════════════════

// ── Running the rules ───────────────────────────────────────────────────────

type Stages = readonly [linkRules: Rule[], lateRules: Rule[]];

/** Returns the rules to run, with --like-perl or without it. */
function stagesOf(site: Site, likePerl: boolean): Stages {
  const [linkRules, lateRules] = ruleTable(site, likePerl).map((rules: readonly Rule[]) => {
    if (likePerl) return rules.filter(({ only }) => only !== "by default");
    // Only the first match in a destination counts, so drop the g flag.
    return rules.filter(({ only }) => only !== "like Perl").map((rule) => {
      return { ...rule, search: new RegExp(rule.search, rule.search.flags.replace("g", "")) };
    });
  });
  return [linkRules, lateRules];
}

function rulesFor(copy: string, rules: Rule[]): Rule[] {
  return rules.filter(({ pages }) => pages?.test(copy) ?? true);
}

/** Runs rules as the Perl script does: on all of a page's text, whether or not it is a link. */
function applyToText(rules: Rule[], text: string, copy: string): string {
  for (const { search, replace } of rulesFor(copy, rules)) {
    text = text.replace(search, replace as string);
  }
  return text;
}

/** Matches the syntax in front of a destination, and all the `../` at the destination's start. */
const LEAD =
  /(?:\][(:]|=(?<=(?:href|src|srcset)\s*=))[\s<>"']*(?:\.\.?\/)*(?![\s<>"']|\.\.?\/)/.source;

/** Runs rules on the links in a page's `body`. */
function applyToLinks(all: Rule[], body: string, page: Page): string {
  const rules = rulesFor(page.copy, all);
  for (const rule of rules) {
    if (rule.textHas && body.includes(rule.textHas)) body = applyToLinkTexts(rule, body);
  }
  const starts = rules.flatMap(({ starts }) => starts?.source ?? []);
  const hint = new RegExp(`${LEAD}(?=${starts.join("|")})`, "gi");
  const links = findLinks(body, hint).filter(({ kind }) => kind !== "autolink");
  // Semconv's tables repeat a few links many times, so run the rules once for each distinct link.
  const known = new Map<string, string>();
  const edits = links.map((link) => {
    const key = `${link.kind} ${link.isDefinition} ${link.destination}`;
    if (!known.has(key)) known.set(key, applyToLink(rules, link, page));
    return { start: link.start, end: link.end, text: known.get(key)! };
  });
  return splice(body, edits);
}

/**
 * Whether a link is an `href`, or a `src` that already works because it has a host. Hugo does not
 * resolve paths in raw HTML, so a rule must not turn such a link into `/docs/a.md`. The rules that
 * write those paths match only after `](`, so `applyToLink` gives them this link as `="…"`.
 */
function isPlainAddress({ kind, destination }: Link): boolean {
  return kind === "href" || kind === "src" && destination.startsWith("https:");
}

/** Runs rules on one link, and returns its new destination. `mayRun` can veto a matching rule. */
function applyToLink(
  rules: Rule[],
  link: Link,
  page: Page,
  { isHtmlResolved = false, mayRun = (_rule: Rule): boolean => true } = {},
): string {
  let text = !isHtmlResolved && isPlainAddress(link)
    ? `="${link.destination}"`
    : `](${link.destination})`;
  for (const rule of rules) {
    const at = text.search(rule.search);
    if (at < 0 || !/^(?:\.\.?\/)*$/.test(text.slice(2, at))) continue;
    if (rule.textHas || rule.when?.(link, page) === false || !mayRun(rule)) continue;
    text = text.replace(rule.search, rule.replace as string);
    // If the rule made the destination absolute, drop any `../` that is left in front of it.
    if (at > 2) text = text.replace(/^(..)(?:\.\.?\/)+(?=\/|https:)/, "$1");
  }
  return text.slice(2, -1);
}

/** Looks ahead for the `](` or `][` that ends a link's text. In `[a][]`, the text is a label. */
const REST_OF_LINK_TEXT = /(?=[^[\]]{0,999}\][([](?!\]))/.source;

/** Runs a rule on the texts of links. It skips code, and a match at the end of a longer URL. */
function applyToLinkTexts({ search, replace }: Rule, body: string): string {
  const inLinkText = new RegExp(search.source + REST_OF_LINK_TEXT, "g");
  const edits = findOutsideCode(body, 0, inLinkText).flatMap(({ 0: match, index }) => {
    if (/[\w./]/.test(body.charAt(index - 1))) return [];
    const text = match.replace(search, replace as string);
    return { start: index, end: index + match.length, text };
  });
  return splice(body, edits);
}

// ── Title and front matter ──────────────────────────────────────────────────

interface Head {
  title: string;
  /** The front matter that the author wrote. `line` is the line number at which it starts. */
  block: FrontMatter;
  line: number;
  /** The offset in the source at which the body starts. */
  end: number;
  /** The blocks above the title that are neither front matter nor comments. */
  above?: Span[];
}

const NO_HEAD: Head = { title: "", block: { text: "", values: {} }, line: 1, end: 0 };

const HUGO_BLOCK = /^(?:<!)?--- (?:# )?Hugo(?![^\n]*-->)/;
const PLAIN_BLOCK = /^---[ \t]*\n/;
/** Matches front matter in TOML or JSON. We support only YAML, so such a block gets a warning. */
const FOREIGN_BLOCK = /\+\+\+[ \t]*\n[^]*?^\+\+\+|\{\s*"(?:.*\n(?![#=]))*.*\}/my;
/**
 * Matches a comment that seems to hold front matter, but lacks the opener `<!--- Hugo`. Either the
 * opener is mistyped, as with only two dashes, or the comment holds a `---` block of keys.
 */
const MISTYPED_HUGO_BLOCK = /^\s*<!--+\s*(?:(?:# )?Hugo\b(?![^:\n]*-->)|--- *\n[^]*?:\s)/i;
const BLOCK_END = /(?<![^\n])--[->][^\n]*/;
/**
 * Matches the end of a `<!--- Hugo` comment, which may be in the middle of a line. It also matches
 * a new `<!--`, which shows that the Hugo comment was never closed.
 */
const COMMENT_END = /(?<!-)--+>|(?<![^\n])---[^\n]*|<!--/;

/**
 * Whether a page is the output of an earlier run, and so must not be adjusted again. Such a page
 * starts with front matter that has a title, and differs from the file in its repository.
 */
function isAdjusted(page: Page, readOrigin: () => string | undefined): boolean {
  const { source, settings } = page;
  if (!PLAIN_BLOCK.test(source)) return false;
  const origin = readOrigin();
  if (origin === source) return false;
  const own = readFrontMatter(source, 0);
  if (!own.title) return false;

  const typed = ({ start, end }: Block) => source.slice(start, end);
  const heading = headBlocks(source, own.end).find((block) => !isComment(typed(block)));
  if (heading?.kind !== "title" || !titleOf(typed(heading))) return true;
  // An adjusted page normally has no level 1 heading, so this page may be an unadjusted one. But
  // its original may have had two such headings. To be sure, adjust the original and compare.
  if (origin && buildPage(page, origin, settings).text === source) return true;
  const advice = "left alone, since its front matter has a title and it is not known to equal " +
    "a page in content-modules/; if it is a source page, have --copy read it from there, " +
    "or write the block as a <!--- Hugo comment";
  warn(page, advice, lineAt(source, heading.start));
  return true;
}

/** Reads a page's front matter and title. Returns nothing, after a warning, if it has no title. */
function readHead(page: Page): Head | undefined {
  const { source } = page;
  const lineOf = lineCounter(source);
  let own = PLAIN_BLOCK.test(source) ? readFrontMatter(source, 0) : undefined;
  const above: Span[] = [];
  let rest = headBlocks(source, own?.end ?? 0);
  for (let next = rest.next(); !next.done; next = rest.next()) {
    const { kind, start, end } = next.value;
    const text = source.slice(start, end);
    const title = kind === "title" && titleOf(text);
    if (title) return { ...NO_HEAD, line: lineOf(start), ...own, title, end, above };
    const isFirst = !own && !above.length;
    const foreignEnd = isFirst ? matchEnd(FOREIGN_BLOCK, source, start) : Infinity;
    if (foreignEnd < Infinity) {
      const advice = "TOML or JSON front matter is dropped; write it as YAML, between --- lines";
      warn(page, advice, lineOf(start));
      rest = headBlocks(source, foreignEnd);
    } else if (isFirst && opensLowerBlock(source, start) || !own && HUGO_BLOCK.test(text)) {
      own = readFrontMatter(source, start);
      rest = headBlocks(source, own.end);
    } else if (own?.title && !isComment(text)) {
      break;
    } else if (!isComment(text) || HUGO_BLOCK.test(text)) {
      above.push({ start, end });
    } else if (!own?.title && MISTYPED_HUGO_BLOCK.test(text)) {
      const advice = "this comment is dropped; to make it front matter, " +
        "open it with an unindented <!--- Hugo line, with three dashes and only the keys below it";
      warn(page, advice, lineOf(start));
    }
  }
  if (own?.title) {
    const title = LANDING_PAGES.get(page.copy) ?? own.title;
    return { ...own, title, end: lineEnd(source, own.end) };
  }
  if (page.isTrial) return { ...NO_HEAD, ...own, title: "Untitled" };
  const remedy = page.row?.isOwn ? OR_EXCLUDE : "";
  warn(page, `no level 1 heading found, so the file is left alone; add one${remedy}`);
}

/**
 * Lists the blocks in which to look for a title. The Perl script finds a title right below a line
 * such as `<div>`, where CommonMark has an HTML block. To find it too, read that as a paragraph.
 */
function headBlocks(source: string, from: number): Generator<Block> {
  return blocks(source, from, (line, inParagraph) => {
    const opened = opensBlock(line, inParagraph);
    return opened?.closer === BLANK_LINE ? { kind: "paragraph" } : opened;
  });
}

/** Matches, in lower case, the front matter keys that the specifications commonly use. */
const USUAL_KEY =
  /^(?:(?:link)?title|weight|aliases|description|cascade|redirects?|cspell:.*|\w+_\w+)$/;

/**
 * Decides whether a `---` line that is not the page's first line opens front matter. If not, it is
 * a horizontal rule.
 */
function opensLowerBlock(source: string, at: number): boolean {
  const [typed, yaml] = /^---[ \t]*\n([^]*?\n)---.*/.exec(source.slice(at)) ?? [];
  if (!typed) return false;
  const keys = Object.keys(parseBlock(yaml).values ?? {});
  if (!/^ {0,3}# /m.test(yaml)) return keys.length > 0;
  // A line that starts with "# " could be a YAML comment, or the page's heading between two
  // horizontal rules. So ask for more proof that this is front matter. It must have a usual key,
  // since a remark such as "Status: Stable" is valid YAML too. And the page must get its title from
  // somewhere else.
  const hasHeadingBelow = headBlocks(source, at + typed.length).some(({ kind }) =>
    kind === "title"
  );
  return keys.some((key) => USUAL_KEY.test(key)) && (keys.includes("title") || hasHeadingBelow);
}

/**
 * Reads the front matter that opens at the offset `at`. It may be a `---` block, or be hidden from
 * GitHub in a `<!--- Hugo` comment. The result has a `title` only for a `---` block. A page that
 * uses the comment always needs a heading.
 */
function readFrontMatter(source: string, at: number): Head {
  const line = lineAt(source, at);
  const start = lineEnd(source, at);
  const inComment = source[at] === "<";
  // If the front matter is in an HTML comment, tell the author to close it with `--->`. A plain
  // `---` would leave the comment open, and GitHub would hide the rest of the page.
  const advice = `close it with ${inComment ? "--->" : "---"}`;
  const neverEnds = (why = "") => fail(`this front matter block never ends${why}; ${advice}`, line);
  const closer = (inComment ? COMMENT_END : BLOCK_END).exec(source.slice(start));
  if (!closer || closer[0] === "<!--") return neverEnds();

  const typed = source.slice(start, start + closer.index);
  const yaml = /[^\n]$/.test(typed) ? `${typed.trimEnd()}\n`.replace(/^\n/, "") : typed;
  const block = parseBlock(yaml);
  // The `---` that we found may be a horizontal rule in the body, not the end of the front matter.
  // There are two signs of that: a `...` line above it, or a Markdown heading above it.
  if (/^\.\.\.[ \t]*\n\s*\S/m.test(yaml)) neverEnds(", since Hugo does not take ... for its end");
  if (!closer[0].endsWith(">") && yaml.includes("\n\n# ") && !block.values) neverEnds();
  const title = PLAIN_BLOCK.test(source.slice(at, start)) ? textOf(block, "title") : "";
  return { title, block, line: line + 1, end: start + closer.index + closer[0].length };
}

function isComment(text: string): boolean {
  return text.trimStart().startsWith("<!--") && !text.replace(COMMENTS, "").trim();
}

function titleOf(heading: string): string {
  const lines = heading.trim().split("\n").map((line) => line.trim());
  if (lines.length > 1) return lines.slice(0, -1).join(" ");
  return lines[0].replace(/^#+|[ \t]#+$/g, "").trim();
}

function writeFrontMatter(head: Head, page: Page, steps: Steps): string {
  let [title, block] = stamp(steps.title(head.title, page), head.block, page);
  for (const patch of patchesFor(page, "frontmatter")) {
    const patched = applyPatch(patch, block.text, () => head.line, page);
    if (patched !== block.text) block = parseBlock(patched.replace(/[^\n]$/, "$&\n"));
  }
  // Each new key is inserted at the top. So add `linkTitle` before `title`, to put `title` first.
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
  return `---\n${(steps.frontMatter?.(block, page) ?? block).text}---\n`;
}

// ── Editing front matter ────────────────────────────────────────────────────
// These functions read values from the parsed YAML, but make their edits in the text. That keeps
// the author's layout and comments.

interface FrontMatter {
  text: string;
  /**
   * The parsed values. Keys are in lower case, since Hugo ignores their case. Undefined if the text
   * is not a valid YAML mapping.
   */
  values?: Fields;
  /** Why Hugo cannot use this front matter, if it cannot. */
  fault?: string;
}

/** Matches spaces and a tab before a key or a dash, unless the line continues a `[…]` or `{…}`. */
const TAB_BEFORE_ENTRY = /(?<![,[{]\n)^( +)\t(?=\s*-\s|.*:\s)/gm;
const TAB_INDENTS = "not valid YAML: a tab, not spaces, indents a line";

function parseBlock(typed: string): FrontMatter {
  // Hugo can reject a tab even in a blank line, or in the indent of a comment. Remove such tabs.
  const text = typed.replace(/^ *\t[ \t]*(?=#|$)/gm, (indent) => indent.replaceAll("\t", ""));
  try {
    const parsed = readYaml(text) ?? {};
    // Hugo rejects a key or a list item that is indented by spaces and then a tab, but @std/yaml
    // accepts it. Inside a multi-line string, the same indent is valid. To tell the two apart,
    // parse again with an `@` for each such tab. YAML allows an `@` there only inside a string.
    const probe = text.replace(TAB_BEFORE_ENTRY, "$1@");
    if (probe !== text && !parseBlock(probe).values) fail(TAB_INDENTS);
    if (!isCollection(parsed) || Array.isArray(parsed)) fail("not made of 'key: value' lines");
    const values: Fields = {};
    for (const key in parsed) values[key.toLowerCase()] = (parsed as Fields)[key];
    return { text, values, fault: oddKeyFault(values, text) ?? typeFault(values) };
  } catch (error) {
    return { text, fault: causeOf(error) };
  }
}

/** Reports a YAML key that is a list or a mapping. Hugo rejects one, but our library does not. */
function oddKeyFault(values: Fields, text: string): string | undefined {
  if (!/\{|\]:/.test(text)) return;
  // YAML reads `{{ a }}` as a mapping whose key is the mapping `{ a }`. The YAML library turns that
  // key into "[object Object]". It turns the key of `[a]: b` into "a".
  const lists = [...text.matchAll(/^[ -]*\[(.*)\]:/gm)].map(([, key]) => key.toLowerCase());
  if (!hasAnyKey(values, new Set(["[object object]", ...lists]))) return;
  return "not valid YAML: a key is a list or mapping, as in {{ name }}, and needs quotes";
}

const MAPPING_KEY = /^(?:cascade|params|build|sites)$/;
/** Hugo's date keys with their aliases, from resources/page/pagemeta/page_frontmatter.go. */
const DATE_KEY = /^(?:(?:pub|publish|unpublish|expiry)?date|published|lastmod|modified)$/;
/** Matches the dates that Hugo reads: `2006-01-02`, `02 Jan 2006`, `Mon Jan 2 15:04`, or "". */
const DATE = /^\d{4}-\d\d-\d\d|^\d\d \w{3} \d|^[a-z].* \d\d:\d\d|^$/i;

/** Reports a value of the wrong kind that would stop Hugo, such as `published: true`. */
function typeFault(values: Fields): string | undefined {
  for (const [key, value] of Object.entries(values).filter(([, value]) => value !== null)) {
    // `cascade` may also be a list of mappings, and a date may also be a number of seconds.
    const isMapping = isCollection(value) && (key === "cascade" || !Array.isArray(value));
    if (MAPPING_KEY.test(key) && !isMapping) return `wrong: '${key}' must hold a mapping`;
    if (!DATE_KEY.test(key) || value instanceof Date || Number.isInteger(value)) continue;
    if (typeof value !== "string" || !DATE.test(value)) return `wrong: '${key}' must be a date`;
  }
}

/** Whether parsed YAML has one of `keys` at any depth. */
function hasAnyKey(value: unknown, keys: Set<string>): boolean {
  if (!isCollection(value)) return false;
  return Object.entries(value).some(([key, inner]) => {
    return keys.has(key.toLowerCase()) || hasAnyKey(inner, keys);
  });
}

function isCollection(value: unknown): value is object {
  return typeof value === "object" && value !== null && !(value instanceof Date);
}

const ENTRY = { title: entry("title"), linkTitle: entry("linkTitle"), weight: entry("weight") };
type Key = keyof typeof ENTRY;

/** Builds a pattern for a top-level YAML key, in any letter case, and all lines of its value. */
function entry(key: string): RegExp {
  const name = `(?<key>(?<quote>["']?)${key}\\k<quote>[ \\t]*:)`;
  const moreLines = /\n+(?:[ \t]|- )[^\n]*/.source;
  return new RegExp(`(?<![^\\n])${name}(?!\\S)(?<value>[^\\n]*(?:${moreLines})*)\\n`, "i");
}

/** Returns a key's value as text, or "" if it is missing, null, blank, a list or a mapping. */
function textOf({ text, values }: FrontMatter, key: Key): string {
  const value = values && (values[key.toLowerCase()] ?? "");
  if (typeof value === "string") return value.trim();
  if (isCollection(value)) return "";
  // For a number, a date or invalid YAML, use the text as typed. Parsing would turn 1.10 into 1.1.
  return typedValue(text, key).replace(/\s#.*/g, "").trim() || `${value ?? ""}`;
}

function typedValue(text: string, key: Key): string {
  return ENTRY[key].exec(text)?.groups?.value ?? "";
}

/**
 * Sets `key` to `value` in the front matter, changing as little of its text as possible. It tries
 * three new texts in turn, and keeps the first in which `key` parses to `value`:
 * - `preferred`, if the caller gives it;
 * - the old text, with only this key's lines replaced;
 * - a complete rewrite from the parsed values.
 */
function withValue(block: FrontMatter, key: Key, value: string, preferred?: string): FrontMatter {
  const replaced = block.text.replace(ENTRY[key], (_all, name) => `${name} ${yamlValue(value)}\n`);
  if (!block.values) return { ...block, text: preferred ?? replaced };
  for (const text of [preferred ?? replaced, replaced]) {
    const edited = parseBlock(text);
    if (ENTRY[key].test(text) && edited.values && textOf(edited, key) === value) return edited;
  }
  return parseBlock(yamlLines({ ...block.values, [key.toLowerCase()]: value }));
}

function yamlLines(values: Fields): string {
  return Object.keys(values).map((key) => `${yamlValue(key)}: ${quote(values[key])}\n`).join("");
}

/**
 * Sets `key` unless it already has a value. As in the Perl script, `weight` is added at the bottom
 * of the front matter, and other keys at the top.
 */
function withDefault(block: FrontMatter, key: Key, value: string): FrontMatter {
  if (textOf(block, key)) return block;
  const rest = block.text.replace(ENTRY[key], "");
  const line = `${key}: ${key === "weight" ? value : yamlValue(value)}\n`;
  const text = key === "weight" ? rest + line : line + rest;
  // `withValue` parses the edited text to check that it is still right, which is slow. Skip that
  // check if adding a line cannot break the YAML: the block is empty, or starts with an unindented
  // key. That is true of nearly every page.
  const isSafe = block.values && !(key.toLowerCase() in block.values) && /^(?:$|\w+:)/.test(rest);
  if (!isSafe) return withValue(block, key, value, text);
  return { ...block, text, values: { ...block.values, [key.toLowerCase()]: value } };
}

/**
 * Matches a YAML value, without its closing quote or trailing comment. `withVersion` inserts the
 * version right after the match, so `"Logs" # note` becomes `"Logs 1.2.3" # note`.
 */
const BEFORE_END = /^\s+(?:"(?:[^"\\]|\\[^])*|'(?:[^']|'')*|[^\s#*[{](?:\s*(?:[^\s#]|(?<=\S)#))*)/;

/** Appends a version to the `title` and `linkTitle` that the author wrote in the front matter. */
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

/** Quotes a value that Hugo would misread. Unquoted, a tab is dropped and 1.10 becomes 1.1. */
function withQuotes(block: FrontMatter, key: Key): FrontMatter {
  const value = textOf(block, key);
  if (!value || `${Number(value)}` === value) return block;
  if (!value.includes("\t") && !NOT_A_STRING.some((pattern) => pattern.test(value))) return block;
  const isPlain = !/^\s*["'|>]/.test(typedValue(block.text, key));
  return isPlain ? withValue(block, key, value) : block;
}

const UNPRINTABLE = /[^\t -~\xa0-\u2027\u202a-\ufefe\uff00-\ufffd]/g;
/**
 * Patterns for unquoted text that YAML reads as null, a boolean, a number or a date. They include
 * `yes` and `on`, which an older Hugo reads as true.
 */
const NOT_A_STRING = [
  /^(?:~|<<|null|true|false|yes|no|on|off|y|n|[-+]?\.inf|\.nan)$/i,
  /^[-+]?(?:\d[\d_]*(?:\.[\d_]*)?|\.[\d_]+)(?:e[-+]?\d+)?$/i,
  /^[-+]?0(?:b[01_]+|o[0-7_]+|x[\da-f_]+)$|^\d{4}-\d\d?-\d\d?$/i,
];
/** Patterns for strings that need quotes in YAML. We list them, since YAML libraries disagree. */
const NOT_PLAIN = [
  /[:\t]| #|^[ ,[\]{}#&*!|>'"%@`]|^[-?](?: |$)/,
  ...NOT_A_STRING,
  UNPRINTABLE,
];

function yamlValue(value: string): string {
  return NOT_PLAIN.some((pattern) => value.search(pattern) >= 0) ? quote(value) : value;
}

/** Writes a value as JSON that is also valid YAML, by escaping the characters that YAML forbids. */
function quote(value: unknown): string {
  return JSON.stringify(value).replace(UNPRINTABLE, unicodeEscape);
}

// ── Stripping ───────────────────────────────────────────────────────────────

/**
 * A range of the source to strip, with an optional warning for the author. If it has no `end`,
 * nothing is stripped and only the warning is given.
 */
interface Cut {
  start: number;
  end?: number;
  warning?: string;
  /** The warning is reported on the line that contains this offset. Default: `start`. */
  at?: number;
}

/** Returns the body's ranges in the source: everything but the head and tables of contents. */
function keptRanges(head: Head, page: Page): Span[] {
  const { source, row, settings } = page;
  const from = head.above?.length ? 0 : head.end;
  // Like the Perl script, we keep a table of contents from doctoc if it is below the title. Only
  // corrections remove it there.
  const doctocEnd = isCorrected(row, settings) ? source.length : head.end;
  const cuts = [...tablesOfContents(from, page), ...doctocLists(source.slice(0, doctocEnd), from)];
  const kept = strip(cuts.sort((a, b) => a.start - b.start), from, page);
  const body = overlap(kept, [{ start: head.end, end: source.length }]);
  return [...textAboveTitle(overlap(kept, head.above ?? []), page), ...body];
}

/**
 * `blocks` are the texts above the title, outside the marked tables of contents. Warns of them, and
 * returns the ranges to put at the top of the body.
 */
function textAboveTitle(blocks: Span[], page: Page): Span[] {
  const { source, settings } = page;
  const text = blocks.map(({ start, end }) => source.slice(start, end)).join("");
  if (!text.trim() || isLinkList(text)) return [];
  const hint = text.startsWith("---\n") ? "front matter" : "the title";
  const advice = `there is text above the title; move it below, or if it is ${hint}, correct it`;
  warn(page, advice, lineAt(source, blocks[0].start));
  if (settings.likePerl) return [];
  // A blank line takes the place of whatever follows a block, such as the title. Otherwise the next
  // text could continue that block.
  return blocks.flatMap((block, i) => {
    const next = blocks[i + 1]?.start;
    if (next && !source.slice(block.end, next).trim()) return { start: block.start, end: next };
    const newline = source[block.end - 1] === "\n" ? source.indexOf("\n", block.end) : -1;
    return newline < 0 ? block : [block, { start: newline, end: newline + 1 }];
  });
}

/** Returns the ranges that lie in both of two sorted lists of ranges. */
function overlap(first: Span[], second: Span[]): Span[] {
  const shared: Span[] = [];
  for (let i = 0, j = 0; i < first.length && j < second.length;) {
    const start = Math.max(first[i].start, second[j].start);
    const end = Math.min(first[i].end, second[j].end);
    if (start < end) shared.push({ start, end });
    if (first[i].end === end) i++;
    else j++;
  }
  return shared;
}

const MARKER = /<\/?details(?:\s[^<>]*)?>|<!-- toc -->/gi;

/** Finds the `<!-- toc -->` lists, and the `<details>` blocks that are tables of contents. */
function tablesOfContents(from: number, { source, settings: { likePerl } }: Page): Cut[] {
  if (!source.includes("<details>") && !source.includes("<!-- toc -->")) return [];
  const cuts: Cut[] = [];
  const open: { cut: Cut; firstChild?: number }[] = [];
  let listEnd = 0;
  for (const { 0: marker, index: start } of findOutsideCode(source, from, MARKER)) {
    if (marker === "<!-- toc -->") {
      if (start < listEnd) continue;
      cuts.push(tocList(source, start, likePerl));
      listEnd = lineEnd(source, cuts.at(-1)!.end! - 1);
    } else if (/^<details/i.test(marker)) {
      if (open.length) open.at(-1)!.firstChild ??= start;
      const warning = "<details> is never closed, so the text is kept; add </details>";
      const cut = { start, warning };
      open.push({ cut });
      if (marker === "<details>") cuts.push(cut);
    } else if (/^<\/details/i.test(marker) && open.length) {
      const { cut, firstChild } = open.pop()!;
      // Read only as far as the tag of a nested block. That is enough, and keeps the time linear.
      const inside = source.slice(
        cut.start + "<details>".length,
        firstChild ? firstChild + 1 : start,
      );
      cut.warning = undefined;
      if (likePerl || isFoldedContents(inside)) cut.end = start + marker.length;
    }
  }
  return cuts;
}

const COMMENTS = /<!(?=--)[^]*?(?:-->|$)/g;
/** Matches the summary at the start of a `<details>` block, even if its opening tag is mistyped. */
const SUMMARY = /^\s*<s\w+[^<>]*>([^]*?)<\/summary\s*>/i;
/** Matches a list item that is only a link within the page, as in `- [Spans](#spans)`. */
const LINK_ITEM = /^[\s>]*(?:[-+*]|\d+[.)])\s+\[(?:[^[\]\\]|\\.|\[[^[\]]*\]){0,999}\]\(#\S*\)\s*$/;

/** Takes the text inside a `<details>` block. Returns true if the block is a table of contents. */
function isFoldedContents(inside: string): boolean {
  const text = inside.replace(COMMENTS, "");
  const [summary = "", label = ""] = SUMMARY.exec(text) ?? [];
  const words = label.replace(/<[^<>]*>/g, "").trim();
  return /^(?:table\s+of\s+)?contents$/i.test(words) || isLinkList(text.slice(summary.length));
}

/** Whether a text is just a list of links within the page. */
function isLinkList(text: string): boolean {
  const lines = splitLines(text).filter((line) => /[^\s>]/.test(line));
  return lines.length > 0 && lines.every((line) => LINK_ITEM.test(line));
}

/** Finds the extent of a table of contents: `<!-- toc -->`, its bullets, and `<!-- tocstop -->`. */
function tocList(source: string, start: number, likePerl: boolean): Cut {
  const STOP = "<!-- tocstop -->";
  const restOfLine = (at: number) => source.slice(at, lineEnd(source, at));
  let end = start;
  while (end < source.length) {
    const line = restOfLine(end);
    if (line.includes(STOP)) return { start, end: end + line.indexOf(STOP) + STOP.length };
    if (end > start && !/^\s*(?:[-+*]\s|$)/.test(line)) break;
    end += line.length;
  }
  if (!likePerl) {
    // With no end marker, a bullet may be part of the text. So take only links within the page.
    end = start + "<!-- toc -->".length;
    while (/^\s+$/.test(restOfLine(end)) || LINK_ITEM.test(restOfLine(end))) {
      end = lineEnd(source, end);
    }
  }
  const warning = `missing ${STOP}, so the table of contents is taken to end here; add the marker`;
  return { start, end, warning, at: Math.min(end, source.length - 1) };
}

const DOCTOC = /<!--\s*(START|END) doctoc\b/gi;

/** Finds the tables of contents that the program doctoc writes. */
function doctocLists(source: string, from: number): Cut[] {
  const cuts: Cut[] = [];
  for (const { 1: word, index: start } of findOutsideCode(source, from, DOCTOC)) {
    const last = cuts.at(-1);
    if (word.toUpperCase() === "START") {
      cuts.push({ start, warning: "missing <!-- END doctoc -->, so the text is kept; add it" });
    } else if (last && !last.end) {
      last.end = source.indexOf("-->", start) + "-->".length;
      last.warning = undefined;
    }
  }
  return cuts;
}

/**
 * Removes the `cuts`, which must be sorted. Returns the ranges of the source that remain, starting
 * at the offset `from`.
 */
function strip(cuts: Cut[], from: number, page: Page): Span[] {
  const { source, settings } = page;
  const lineOf = lineCounter(source);
  const kept: Span[] = [];
  let stripped = from;
  let done = from;
  for (const { start, end, warning, at = start } of cuts) {
    if (start < stripped) continue;
    if (warning) warn(page, warning, lineOf(at));
    if (!end) continue;
    stripped = end;
    if (end <= done) continue;
    const range = widened({ start: Math.max(start, done), end }, source, settings.likePerl);
    if (range.start > done) kept.push({ start: done, end: range.start });
    done = range.end;
  }
  return [...kept, { start: done, end: source.length }];
}

/**
 * Extends a range to whole lines, if no other text is on those lines. The Perl script removes whole
 * lines in any case.
 */
function widened({ start, end }: Span, source: string, likePerl: boolean): Span {
  const startsLine = matchEnd(/(?<=(?<![^\n])[ \t>]*)/y, source, start) < Infinity;
  const endsLine = matchEnd(/(?<=\n)|[ \t]*(?![^\n])/y, source, end) < Infinity;
  if (likePerl || startsLine && endsLine) {
    return { start: lineStart(source, start), end: lineEnd(source, end - 1) };
  }
  // If text stands before the range, keep a newline to end that text's line.
  return { start, end: source[end - 1] === "\n" ? end - 1 : end };
}

/** Returns the source line number of each line of the body. */
function lineNumbers({ source, kept, lines }: Page): number[] {
  if (lines) return lines;
  const lineOf = lineCounter(source);
  const numbers: number[] = [];
  const nextLine = finder(source, /\n/g);
  let startsLine = true;
  for (const { start, end } of kept) {
    // A range may continue the body's line that the range before it began.
    for (let at = startsLine ? start : nextLine(start); at < end; at = nextLine(at)) {
      numbers.push(lineOf(at));
    }
    startsLine = source[end - 1] === "\n";
  }
  return numbers;
}

// ── Shortcodes ──────────────────────────────────────────────────────────────

/**
 * Hugo runs a shortcode such as `{{< x >}}` even in a Markdown code block or code span. This
 * function escapes those shortcodes, so that readers see them as typed.
 */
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
// A minimal Markdown scanner. It tells real headings, links and HTML from those shown in code.

interface Span {
  start: number;
  end: number;
}

interface Block extends Span {
  kind: "paragraph" | "title" | "heading" | "ruler" | "table" | "code" | "html";
  /** For a code fence or HTML block that is still open: matches the line that will close it. */
  closer?: RegExp;
}

/**
 * The scanner stores each open list item or footnote as the indent of its content. A block quote
 * has no such indent, so it is stored as this special value.
 */
const QUOTE = 0;
/** The deepest nesting of lists and quotes that we follow. It bounds the work for each line. */
const MAX_NESTING = 32;
/** The longest run of backticks that can open a code span. GitHub has the same limit. */
const MAX_TICKS = 80;
const CONTAINER =
  /^ {0,3}(?:(?<quote>> ?)|(?<note>\[\^[^\s\]]+\]: *)|(?:[-+*]|(?<number>\d{1,9})[.)])(?: {1,4}(?=[^ ])|(?<empty> *$)| ))/;
const RULER = /^ {0,3}(?:- *- *-[- ]*|\* *\* *\*[* ]*|_ *_ *_[_ ]*)$/;
const UNDERLINE = /^ {0,3}(?:=+|-+) *$/;
const TABLE_RULER = /^(?=[ :-]*\|)(?=[ :|]*-)[ |:-]+$/;
const CELL_END = /(?<!\\)\||\n/g;
/** Looks back from an offset in a table, and captures the text since the start of the cell. */
const CELL_SO_FAR = /(?<=(?:^|(?<!\\)\||\n)(.*?))/sy;
const FENCE = /^ *(`{3,}(?=[^`]*$)|~{3,})/;
const RAW_HTML = /^ *<(?:!--|(pre|script|style|textarea)(?![^ >]))/i;
/** The tags that, in CommonMark, start an HTML block even in the middle of a paragraph. */
const BLOCK_TAGS = `address article aside base basefont blockquote body caption center col colgroup
  dd details dialog dir div dl dt fieldset figcaption figure footer form frame frameset h[1-6] head
  header hr html iframe legend li link main menu menuitem nav noframes ol optgroup option p param
  search section summary table tbody td tfoot th thead title tr track ul`.replace(/\s+/g, "|");
const BLOCK_TAG = new RegExp(`^ *</?(?:${BLOCK_TAGS})(?![^ />])`, "i");
const AUTOLINK = /^<[a-z][a-z\d+.-]+:/i;
const BLANK_LINE = /^ *$/;
const ATTRIBUTE = /\s+[a-z_:][\w.:-]*(?:\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"'=<>`]+))?/.source;
const TAG_OR_AUTOLINK = new RegExp(
  `</?[a-z][a-z\\d-]*(?:${ATTRIBUTE}){0,99}\\s*/?>|<[a-z][a-z\\d+.-]+:[^\\s<>]*>`,
  "iy",
);

/**
 * Patterns for lines that cannot start a new block, since they simply continue a paragraph or
 * table. The scanner skips many such lines at once, for speed.
 */
const MORE_LINES = { paragraph: /(?:[A-Za-z].*\n){0,999}/y, table: /(?:\|.*\n){0,999}/y };

/**
 * Splits Markdown into blocks of whole lines. `opens` decides whether a line starts a new block.
 */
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
      if (paragraph && inside && TABLE_RULER.test(line)) {
        // Only the paragraph's last line is the table's header.
        const header = lineStart(text, start - 1);
        if (header > paragraph.start) yield { ...paragraph, end: header };
        block = { kind: "table", start: Math.max(header, paragraph.start), end };
      }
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

/**
 * A line continues a block quote if it starts with `>`, and a list item if it is indented enough.
 * Returns the width of that prefix, or -1 if the line lacks it.
 */
function markWidth(line: string, indent: number): number {
  if (indent === QUOTE) return /^ {0,3}> ?/.exec(line)?.[0].length ?? -1;
  return /[^ ]/.test(line.slice(0, indent)) ? -1 : indent;
}

/**
 * Strips the `>` and bullets that start new block quotes or list items on this line. For each one,
 * it pushes QUOTE or the item's indent onto `started`.
 */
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

/** Returns the kind of block that a line starts, or nothing for a blank line or ordinary text. */
function opensBlock(line: string, inParagraph: boolean): Omit<Block, keyof Span> | undefined {
  if (!/^ {0,3}[#`~<*_-]/.test(line)) return;
  if (/^ *#(?: |$)/.test(line)) return { kind: "title" };
  if (/^ *#{2,6}(?: |$)/.test(line)) return { kind: "heading" };
  if (RULER.test(line)) return { kind: "ruler" };
  const fence = FENCE.exec(line)?.[1];
  if (fence) return { kind: "code", closer: new RegExp(`^ {0,3}${fence}${fence[0]}* *$`) };
  const raw = RAW_HTML.exec(line);
  if (raw) {
    const closer = raw[1] ? new RegExp(`</${raw[1]}>`, "i") : /-->/;
    return { kind: "html", closer: closer.test(line) ? undefined : closer };
  }
  const opensHtml = BLOCK_TAG.test(line) || !inParagraph && isOneTag(line.trim());
  return opensHtml ? { kind: "html", closer: BLANK_LINE } : undefined;
}

function isOneTag(text: string): boolean {
  return !AUTOLINK.test(text) && matchEnd(TAG_OR_AUTOLINK, text, 0) === text.length;
}

function expandTabs(line: string): string {
  if (!line.includes("\t")) return line;
  return line.replace(/([^\t]*)\t/gy, (_all, text) => text + " ".repeat(4 - text.length % 4));
}

/** Masks the code and HTML inside the blocks `found`, in the way that `masker` describes. */
function blankCode(text: string, found: Block[]): string {
  const mask = masker(text);
  let blanked = "";
  for (const block of found) blanked += text.slice(blanked.length, block.start) + mask(block);
  return blanked + text.slice(blanked.length);
}

/**
 * Returns a function that gives a block's text with its code and HTML masked, so that a later
 * search cannot match there. Give it the blocks in order. A text keeps its length, so offsets stay
 * valid.
 * - Code becomes backticks.
 * - A tag, comment or autolink becomes dots in angle brackets: `<br/>` becomes `<...>`.
 * - A backslash escape, a lone backtick or a lone `<` becomes dots.
 */
function masker(text: string): (block: Block) => string {
  const nextOpener = finder(text, /[<`]|\\(?=[^\w\s])/g);
  const nextCommentEnd = finder(text, /-->/g);
  const nextCellEnd = finder(text, CELL_END);
  const nextTicks: ((from: number) => number)[] = [];

  /**
   * Measures the code span, tag or comment that may start at `at`. Returns two numbers: how many
   * characters to mask if it is never closed, and the offset where it closes.
   */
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

  return ({ kind, start, end }) => {
    if (kind === "code") return "`".repeat(end - start);
    let masked = "";
    while (nextOpener(start + masked.length) <= end) {
      const at = nextOpener(start + masked.length) - 1;
      const [length, spanEnd] = measure(at, kind === "html");
      // A code span or tag must close within its own block, and within its own table cell.
      const isClosed = spanEnd <= end && (kind !== "table" || spanEnd < nextCellEnd(at));
      masked += text.slice(start + masked.length, at);
      if (!isClosed) masked += ".".repeat(length);
      else if (text[at] === "`") masked += "`".repeat(spanEnd - at);
      else masked += `<${".".repeat(spanEnd - at - 2)}>`;
    }
    return masked + text.slice(start + masked.length, end);
  };
}

/** Returns the matches of `pattern` that start neither in code, nor inside a tag or comment. */
function findOutsideCode(text: string, from: number, pattern: RegExp): RegExpExecArray[] {
  const matches = [...text.matchAll(pattern)].filter(({ index }) => index >= from);
  if (!matches.length) return [];
  // To save time, scan the Markdown only as far as the last place where `pattern` matched. That is
  // usually a table of contents near the top.
  const above: Block[] = [];
  for (const block of blocks(text, from)) {
    if (block.start > matches.at(-1)!.index) break;
    above.push(block);
  }
  const blanked = blankCode(text.slice(0, above.at(-1)?.end), above);
  // A real tag or comment is masked as `<...>`. Other text outside code is not masked.
  const unmasked = (at: number) => text[at] === "<" ? "<." : text[at];
  return matches.filter(({ index }) => blanked.startsWith(unmasked(index), index));
}

// ── Finding links ───────────────────────────────────────────────────────────

/** A link's destination. `start` and `end` are the destination's offsets in the text. */
interface Link extends Span {
  destination: string;
  /**
   * The syntax of the link. "href" and "src" are HTML attributes. A definition such as `[a]: b.png`
   * has the kind "image" if it names an image.
   */
  kind: "link" | "image" | "href" | "src" | "autolink";
  isDefinition?: boolean;
}

/**
 * An inline element: a link, an image, a footnote reference, or HTML (a tag, comment or autolink).
 */
interface Inline extends Span {
  kind: "html" | "link" | "image" | "footnote";
  /** The offset of the `]` that closes the link's text. */
  textEnd?: number;
  /**
   * An inline link has its destination in `target`. A reference or footnote has a `label` instead.
   */
  target?: Span;
  label?: string;
}

const NAME_AND_VALUE =
  /\s(?<name>[a-z_:][\w.:-]*)(?:\s*=\s*(?<value>"[^"]*"|'[^']*'|[^\s"'=<>`]+))?/gi;
/** Matches one URL in a `srcset` attribute, and the size that may follow it. */
const CANDIDATE = /([^\s,](?:\S*[^\s,])?)(?:\s[^,]*)?/g;

/** Matches the block quote and list markers at the start of a line. */
const MARKS = /(?:[ \t>]|[-+*][ \t]|\d{1,9}[.)][ \t]){0,199}/.source;
const LABEL = /\[((?:[^[\]\\]|\\.){0,999})\]/.source;
const GAP = /[ \t]*(?:\n[ \t>]*)?/.source;
const TITLE =
  /(?:[ \t]+|[ \t]*\n[ \t>]*)(?:"(?:[^"]|(?<=\\)")*?(?<!\\)"|'[^']*'|\([^()]*\))/.source;
/**
 * The white space that ends a destination. Unlike `\s`, it excludes the no-break space, as Hugo
 * does.
 */
const SPACE = String.raw` \t-\r`;
/**
 * Matches a destination without angle brackets. It may contain parentheses, nested up to three
 * deep.
 */
const BARE = [1, 2, 3].reduce(
  (inner) => String.raw`[^${SPACE}()\\]*(?:(?:\\[^${SPACE}]|\(${inner}\))[^${SPACE}()\\]*){0,99}`,
  `[^${SPACE}()]*`,
);
const DESTINATION = String.raw`(?:<([^<>\n]*)>|(?![${SPACE}<)]|$)(${BARE}))(?:${TITLE})?`;

const INLINE_TARGET = new RegExp(String.raw`(\(${GAP})${DESTINATION}${GAP}\)`, "y");
const DEFINITION = new RegExp(
  String.raw`(${MARKS}(?!\[\^)${LABEL}:${GAP})${DESTINATION}[ \t]*(?:\n|$)`,
  "y",
);

function isImage({ kind }: Pick<Link, "kind">): boolean {
  return kind === "image" || kind === "src";
}

/** Lists a text's links in order. It may skip a link whose block has no match of `hint`. */
function findLinks(text: string, hint: RegExp): Link[] {
  const links: Link[] = [];
  const mask = masker(text);
  for (const block of blocksWith(hint, text)) {
    for (const { link, end } of definitionsIn(text, block)) {
      links.push(link);
      block.start = end;
    }
    for (const inline of inlinesIn(text, block, mask(block))) {
      for (const link of linksOf(inline, text)) links.push(link);
    }
  }
  return links;
}

/** Matches the opener of a block that a blank line does not end: a fence, a comment or raw HTML. */
const SPANS_BLANK_LINES = /```|~~~|<!--(?![^<\n]*-->)|<(?:pre|script|style|textarea)/gi;

/**
 * Lists the blocks that have a match of `hint`, other than code. No link can span two cells of a
 * table, so of a table it lists only the cells with a match.
 *
 * Scanning all of a page would be slow. An unindented line after a blank line starts afresh, unless
 * it is in a block that SPANS_BLANK_LINES. So the scan jumps to the last such line above the next
 * match of either pattern.
 */
function blocksWith(hint: RegExp, text: string): Block[] {
  const nextHint = finder(text, hint);
  const nextOpener = finder(text, SPANS_BLANK_LINES);
  const found: Block[] = [];
  let from = 0;
  while (nextHint(from) < Infinity) {
    const goal = Math.min(nextHint(from), nextOpener(from));
    let start = lineStart(text, goal - 1);
    while (!startsAfresh(text, start)) start = lineStart(text, start - 1);
    from = text.length;
    for (const block of blocks(text, start)) {
      if (block.start >= goal && startsAfresh(text, block.start)) {
        from = block.start;
        break;
      }
      if (block.kind === "code" || nextHint(block.start) > block.end) continue;
      if (block.kind !== "table") found.push(block);
      else for (const cell of cellsWith(nextHint, block, text)) found.push(cell);
    }
  }
  return found;
}

function startsAfresh(text: string, at: number): boolean {
  return !at || matchEnd(/(?<=\n\n)\S/y, text, at) < Infinity;
}

function cellsWith(nextHint: (from: number) => number, table: Block, text: string): Block[] {
  const cells: Block[] = [];
  for (let end = table.start; nextHint(end) <= table.end;) {
    const at = nextHint(end) - 1;
    const start = Math.max(end, at - matchAt(CELL_SO_FAR, text, at)![1].length);
    end = Math.min(matchEnd(CELL_END, text, at), table.end);
    cells.push({ kind: "table", start, end });
  }
  return cells;
}

/** Reads the link definitions, such as `[a]: b.md`, at the start of a paragraph. */
function definitionsIn(text: string, block: Block): { label: string; link: Link; end: number }[] {
  if (block.kind !== "paragraph") return [];
  const paragraph = text.slice(block.start, block.end);
  const definitions = [];
  for (let at = 0;;) {
    const match = matchAt(DEFINITION, paragraph, at);
    if (!match?.[2].trim()) return definitions;
    at += match[0].length;
    const link = linkAt(destinationOf(match, block.start), "link", text);
    const kind = IMAGE_FILE.test(link.destination) ? "image" : link.kind;
    const end = block.start + at;
    definitions.push({ label: match[2], link: { ...link, kind, isDefinition: true }, end });
  }
}

/**
 * A callback for each `]` that does not close an inline link. `closer` is the offset of that `]`,
 * and `opener` that of its `[` or `![`, if any. Returns the reference, such as `[a][b]`, that
 * starts at `opener`, if there is one.
 */
type BracketReader = (closer: number, opener?: number, mayBeLink?: boolean) => Inline | undefined;

/**
 * Returns the inline elements of a block, in the order in which they end. `masked` is the block's
 * text as `masker` gives it. Without `readBrackets`, references such as `[a][b]` count as text.
 */
function inlinesIn(
  page: string,
  { kind, start: offset, end }: Block,
  masked: string,
  readBrackets?: BracketReader,
): Inline[] {
  const text = page.slice(offset, end);
  // Masking has replaced the inside of each tag with dots, and has hidden every other `<`.
  const syntax = kind === "html" ? /<\.+>/g : /<\.+>|!?\[|\]/g;
  const inlines: Inline[] = [];
  const openers: number[] = [];
  let lastLink = -1;
  let done = 0;
  while (true) {
    const match = matchAt(syntax, masked, done);
    if (!match) return inlines;
    const { 0: token, index } = match;
    if (kind === "table" && openers.length && masked.slice(done, index).includes("|")) {
      openers.length = 0;
    }
    done = index + token.length;
    if (token[0] === "<") {
      inlines.push({ kind: "html", start: offset + index, end: offset + done });
    } else if (token !== "]") {
      openers.push(offset + index);
    } else {
      const opener = openers.pop();
      // In Markdown, a link cannot contain another link, but it can contain an image.
      const mayBeLink = opener !== undefined && (page[opener] === "!" || opener > lastLink);
      const inline = mayBeLink && inlineLink(text, offset, opener, offset + index) ||
        readBrackets?.(offset + index, opener, mayBeLink);
      if (!inline) continue;
      if (inline.kind === "link") lastLink = inline.start;
      inlines.push(inline);
      done = inline.end - offset;
    }
  }
}

/**
 * Returns the link or image whose brackets are at the offsets `start` and `textEnd`, if they are
 * followed by a destination. `block` is the text that starts at `offset`.
 */
function inlineLink(
  block: string,
  offset: number,
  start: number,
  textEnd: number,
): Inline | undefined {
  const match = matchAt(INLINE_TARGET, block, textEnd + 1 - offset);
  if (!match) return;
  const kind = block[start - offset] === "!" ? "image" : "link";
  const end = textEnd + 1 + match[0].length;
  return { kind, start, end, textEnd, target: destinationOf(match, offset) };
}

/**
 * Returns the range of the destination in a match. Group 1 is the text before the destination. The
 * last two groups are its `<bracketed>` form and its bare form.
 */
function destinationOf(match: RegExpExecArray, offset: number): Span {
  const lead = match[1];
  const [angled, bare = angled] = match.slice(-2);
  const start = offset + match.index + lead.length + (angled === undefined ? 0 : 1);
  return { start, end: start + bare.length };
}

/** Lists the destinations that are written inside an inline element. */
function linksOf(inline: Inline, text: string): Link[] {
  const { kind, start, end, target } = inline;
  if (kind === "link" || kind === "image") return target ? [linkAt(target, kind, text)] : [];
  if (AUTOLINK.test(text.slice(start, end))) {
    return [linkAt({ start: start + 1, end: end - 1 }, "autolink", text)];
  }
  return attributesIn(inline, text).flatMap(({ name, value, at }) => {
    if (name === "href" || name === "src") {
      return linkAt({ start: at, end: at + value.length }, name, text);
    }
    return [...name === "srcset" ? value.matchAll(CANDIDATE) : []].map(({ 1: url, index }) => {
      return linkAt({ start: at + index, end: at + index + url.length }, "src", text);
    });
  });
}

function linkAt({ start, end }: Span, kind: Link["kind"], text: string): Link {
  return { start, end, destination: text.slice(start, end), kind };
}

/** Lists the attributes of an HTML tag that have a value. `at` is the value's offset. */
function attributesIn(
  { start, end }: Span,
  text: string,
): { name: string; value: string; at: number }[] {
  if (text[start] !== "<" || text.startsWith("<!--", start)) return [];
  return [...text.slice(start, end).matchAll(NAME_AND_VALUE)].flatMap((attribute) => {
    const { name, value: typed = "" } = attribute.groups!;
    const quote = /^["']/.test(typed) ? 1 : 0;
    const value = typed.slice(quote, typed.length - quote);
    const at = start + attribute.index + attribute[0].length - typed.length + quote;
    return value ? { name: name.toLowerCase(), value, at } : [];
  });
}

// ── Running patches ─────────────────────────────────────────────────────────

/** A patch after validation, with its defaults filled in. Without `maxVers`, it never expires. */
interface LoadedPatch {
  id: string;
  module: string;
  minVers?: string;
  maxVers?: string;
  file: RegExp;
  /** The part of the page to patch. A patch with `from` and `to` gets "source", the whole file. */
  context: "source" | "body" | "frontmatter";
  pin: string;
  state: "pending" | "active" | "obsolete";
  /** If true, the patch's changes are recorded but not made, as if it were not active. */
  isDryRun?: boolean;
  apply(text: string): string;
  /** The patch's fields as the user wrote them in the list. */
  entry: Fields;
}

/** A line that a patch changed, or would change if the patch were active. */
export interface Change {
  id: string;
  path: string;
  line: number;
  before: string;
  after: string;
}

/**
 * Whether a patch applies to a page. The patch's `file` pattern may have the g flag, which makes
 * `RegExp.test` unreliable, so we use `String.search`.
 */
function appliesTo(patch: LoadedPatch, page: Owned): boolean {
  if (patch.entry.file != null && page.copy.search(patch.file) < 0) return false;
  return mayCrossModules(patch) || isPageOf(patch.module, page);
}

/**
 * Whether a patch can apply to pages outside its own module. If a pattern patch has a `file` field,
 * that field alone chooses the pages, in any module. A text patch always stays in its own module.
 */
function mayCrossModules({ context, entry }: LoadedPatch): boolean {
  return context !== "source" && entry.file != null;
}

function patchesFor(page: Page, context: LoadedPatch["context"]): LoadedPatch[] {
  const { patches } = page.settings;
  return patches.filter((patch) => patch.context === context && appliesTo(patch, page));
}

/** Runs a text patch on each source line that contains its `from` text. */
function patchSource(patch: LoadedPatch, page: Page): string {
  const { source } = page;
  const from = patch.entry.from as string;
  const lineOf = lineCounter(source);
  let patched = "";
  let done = 0;
  for (let at = source.indexOf(from); at >= 0; at = source.indexOf(from, done)) {
    const start = lineStart(source, at);
    patched += source.slice(done, start);
    done = lineEnd(source, at);
    patched += applyPatch(patch, source.slice(start, done), () => lineOf(at), page);
  }
  return patched + source.slice(done);
}

function textReplacer(from: string, to: string): (text: string) => string {
  // If `to` contains `from`, search for `to` as well, so that text already fixed is skipped.
  const search = to.includes(from) ? re`${to}|${from}` : re`${from}`;
  return (text) => {
    let replaced = "";
    let done = 0;
    for (let match = search.exec(text); match; match = search.exec(text)) {
      if (match[0] === to) continue;
      if (isWholeMatch(from, text, match.index)) {
        replaced += text.slice(done, match.index) + to;
        done = search.lastIndex;
      } else {
        search.lastIndex = match.index + 1;
      }
    }
    return replaced + text.slice(done);
  };
}

/**
 * Matches a letter or digit in any language, or `_`. It is a constant because it is slow to
 * compile.
 */
const WORD_CHARACTER = /[\p{L}\p{N}_]/uy;

/** Whether the match of `from` at `start` is complete, and not part of a longer word or URL. */
function isWholeMatch(from: string, text: string, start: number): boolean {
  const isWord = (at: number) => at >= 0 && matchEnd(WORD_CHARACTER, text, at) < Infinity;
  const end = start + from.length;
  if (isWord(start) && isWord(start - 1)) return false;
  if (!isWord(end - 1)) return true;
  if (isWord(end) || text[end] === "-") return false;
  if (!/^https?:\/\//.test(from)) return true;
  if (text[end] !== ".") return text[end] !== "/";
  // A full stop after a URL ends the sentence, unless more of the URL follows it.
  const next = matchEnd(/\.+/y, text, end);
  return !isWord(next) && !["/", "%", "-"].includes(text[next]);
}

/**
 * Runs the body patches on each line. A patch can add lines, so this also updates `page.lines`,
 * which maps the body's lines back to the source.
 */
function patchBody(body: string, patches: LoadedPatch[], page: Page): string {
  // Most pages have no match, so work out the line numbers only when a patch asks for one.
  let numbers: number[] | undefined;
  let index = 0;
  const lineNumber = () => (numbers ??= lineNumbers(page))[index];
  const edits = new Map<number, Edit>();
  for (let start = 0; start < body.length; index++) {
    const end = lineEnd(body, start);
    const line = body.slice(start, end);
    let text = line;
    for (const patch of patches) text = applyPatch(patch, text, lineNumber, page);
    if (text !== line) edits.set(index, { start, end, text });
    start = end;
  }
  if (!edits.size) return body;
  page.lines = numbers!.flatMap((number, i) => {
    return edits.has(i) ? splitLines(edits.get(i)!.text).map(() => number) : number;
  });
  return splice(body, [...edits.values()]);
}

const FAILURE_LEVEL = { active: "ERROR", obsolete: "WARN", pending: "INFO" } as const;

/**
 * Runs one patch on some text and records the change. An inactive patch runs too, so that we can
 * report what it would do, but its result is discarded.
 */
function applyPatch(
  patch: LoadedPatch,
  before: string,
  lineNumber: () => number,
  page: Page,
): string {
  const { id, context, state } = patch;
  const { copy: path, changes, failures } = page;
  if (failures.has(patch)) return before;
  try {
    const after: unknown = patch.apply(before);
    if (typeof after !== "string") fail(`it returned ${typeof after}`);
    if (after === before) return before;
    const change = { id, path, line: lineNumber(), before, after };
    changes.push(...context === "frontmatter" ? changedLines(change) : [change]);
    return state === "active" && !patch.isDryRun ? after : before;
  } catch (error) {
    const text = `patch '${id}' failed: ${causeOf(error)}; ` +
      "make its apply return a string for any text";
    failures.set(patch, { level: FAILURE_LEVEL[state], text, path, line: lineNumber() });
    return before;
  }
}

/**
 * Reduces a multi-line change to the lines that differ. If lines were added or removed, the
 * differing part is reported as one change.
 */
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

// We call a patch obsolete, or remove it, only on proof of three facts. Otherwise the patch stays.
// 1. The submodule is checked out at a release, and at the one that the site pins.
// 2. Every page of the patch's module could be read and searched.
// 3. The patch matches in none of those pages, either before or after the other patches run.
//
// Below, "a patch's text" is any text that the patch would change.

/** What a run shows of one patch: the pages that it applies to, and what it did there. */
interface Evidence {
  pages: Outcome[];
  changes: Change[];
  failures: Message[];
}

/** The conclusion about one patch. `describeVerdict` turns it into a message. */
interface Ruling {
  name:
    | "pending" // The pin is still below the patch's `minVers`.
    | "elsewhere" // Another call of this script builds the patch's pages.
    | "applied"
    | "still needed" // The patch's range has ended, but it still matches.
    | "failed" // The patch threw an error.
    // With each name below, the patch matched nothing.
    | "unread" // One of its pages could not be adjusted.
    | "not a release" // Its module is known to differ from the pinned release.
    | "unsure" // One of the three facts could not be shown.
    | "moved" // A page outside its `file` has its text.
    | "too wide" // Its `file` could also match in a module that may be off its pinned release.
    | "no page" // Its `file` matches no page.
    | "no match" // It is within its version range, so it may be mistyped.
    | "obsolete";
  /** For a patch that matches nothing: why it must stay all the same. */
  reason?: string;
  /** Only for "moved". Set if the searched pages may differ from the pinned release. */
  doubt?: Doubt;
}

type PatchVerdict = Evidence & Ruling;

/** Judges each patch of a run, in order. Both the build and `patch.ts prune` use this. */
function verdictsOf(run: Run): PatchVerdict[] {
  const cases = run.settings.patches.map((patch) => {
    const evidence = evidenceOf(patch, run);
    return { patch, evidence, ruling: rulingBeforeSearch(patch, evidence, run) };
  });
  // The search is slow, since it builds many pages again. So search for all these patches at once.
  const sought = cases.filter(({ ruling }) => !ruling).map(({ patch }) => patch);
  const searched = searchModules(sought, run);
  return cases.map(({ patch, evidence, ruling }) => {
    return { ...evidence, ...ruling ?? rulingAfterSearch(patch, evidence, searched, run) };
  });
}

function evidenceOf(patch: LoadedPatch, { outcomes }: Run): Evidence {
  const pages = [...outcomes.values()].filter((page) => appliesTo(patch, page));
  const changes = pages.flatMap((page) => page.changes).filter(({ id }) => id === patch.id);
  const failures = pages.flatMap((page) => page.failures.get(patch) ?? []);
  return { pages, changes, failures };
}

/** Judges a patch by what it did in this run. Returns nothing if we must search for its text. */
function rulingBeforeSearch(patch: LoadedPatch, evidence: Evidence, run: Run): Ruling | undefined {
  const { pages, changes, failures } = evidence;
  const { outcomes } = run;
  // A site may run this script once for each module. Only one of those calls should report a patch.
  const lacksPages = run.isPartial && !pages.length;
  const hasModule = outcomes.values().some((page) => isPageOf(patch.module, page));
  if (patch.state === "pending") return { name: lacksPages ? "elsewhere" : "pending" };
  if (lacksPages && !hasModule) return { name: "elsewhere" };
  if (changes.length) return { name: patch.state === "active" ? "applied" : "still needed" };
  if (failures.length) return { name: "failed" };

  const sources = run.sources.filter((file) => file.isPage && appliesTo(patch, file));
  if (!sources.every(({ copy }) => outcomes.has(copy))) return { name: "elsewhere" };
  if (!pages.every(({ isComplete }) => isComplete)) return { name: "unread" };

  // If the checkout may differ from the pinned release, no search can prove a patch obsolete, so
  // skip the search. But always search for a patch that has a `file`. Upstream may have renamed
  // that page, and the site should learn of it before the next release.
  if (patch.entry.file == null) return rulingOnCheckout(patch, evidence, run);
}

/**
 * Returns a ruling that the patch must stay, if a module that it applies to may differ from the
 * pinned release. Otherwise returns nothing.
 */
function rulingOnCheckout(patch: LoadedPatch, { pages }: Evidence, run: Run): Ruling | undefined {
  const doubt = doubtAboutPatch(patch, pages, run);
  return doubt && { name: doubt.isNotRelease ? "not a release" : "unsure", reason: explain(doubt) };
}

/** Looks for a doubt about the modules that a patch names, and about those of the `pages`. */
function doubtAboutPatch(patch: LoadedPatch, pages: Owned[], run: Run): Doubt | undefined {
  const ofPages = pages.flatMap(({ row }) => row?.name ?? []);
  return firstDoubt([...reachOf(patch, run.settings).named, ...ofPages], run);
}

/** Judges a patch that matched nothing, given the `searched` pages of its modules. */
function rulingAfterSearch(
  patch: LoadedPatch,
  evidence: Evidence,
  searched: Searched[],
  run: Run,
): Ruling {
  const pathsOf = (found: Searched[]) => firstFive(found.map(({ file }) => file.origin));
  const inReach = searched.filter(({ patches }) => patches.includes(patch));
  const holders = inReach.filter(({ hasText }) => hasText.get(patch.id));
  const own = holders.filter(({ file }) => appliesTo(patch, file));
  if (holders.length && !own.length) {
    const pages = [...evidence.pages, ...holders.map(({ file }) => file)];
    const doubt = doubtAboutPatch(patch, pages, run);
    return { name: "moved", reason: `its text is in ${pathsOf(holders)}`, doubt };
  }
  const onCheckout = rulingOnCheckout(patch, evidence, run);
  if (onCheckout) return onCheckout;
  if (own.length) {
    const reason = `it still matches ${pathsOf(own)}, where another patch or a fault hides it`;
    return { name: "unsure", reason };
  }

  const unsearched = inReach.filter(({ hasText }) => hasText.get(patch.id) !== false);
  if (unsearched.length) {
    const cause = "either the page cannot be adjusted in this run, or the patch fails on it";
    return { name: "unsure", reason: `its text may be in ${pathsOf(unsearched)}: ${cause}` };
  }
  const doubt = firstDoubt(reachOf(patch, run.settings).possible, run);
  if (doubt) return { name: "too wide", reason: explain(doubt) };

  // The proof is complete.
  if (patch.state === "obsolete") return { name: "obsolete" };
  if (!evidence.pages.length) return { name: "no page" };
  return { name: patch.maxVers ? "no match" : "obsolete" };
}

/** Returns the first reason why one of the `modules` may differ from its pinned release, if any. */
function firstDoubt(modules: string[], run: Run): Doubt | undefined {
  const { doubts, settings } = run;
  for (const name of modules) {
    if (!doubts.has(name)) {
      doubts.set(name, compareWithPin(name, settings) ?? doubtAboutRows(name, run));
    }
    if (doubts.get(name)) return doubts.get(name);
  }
}

/** Returns a doubt if the run found no files for a row of a module, as in a missing submodule. */
function doubtAboutRows(name: string, { settings, sources }: Run): Doubt | undefined {
  const rows = settings.rows.filter((row) => row.name === name);
  const empty = rows.find((row) => {
    const files = sources.filter((file) => file.row === row);
    if (mustGivePage(row, rows)) return !files.some(({ isPage }) => isPage);
    return !!row.mount && !files.length;
  });
  if (!empty) return;
  const gap = `not every page of ${name} could be read: ${rootOf(empty, settings)} gave none`;
  return { fact: gap, remedy: "initialise the submodule, or correct its row" };
}

/** Whether it is a fault if a row copies no page. Some rows rightly copy only images. */
function mustGivePage(row: Row, rowsOfModule: Row[]): boolean {
  const replacesPages = MODULES.some(({ to, pages }) => to === row.to && pages);
  const moduleHasNoPages = !rowsOfModule.some(hasPages);
  return !!row.pages || replacesPages || moduleHasNoPages;
}

// ── The modules that a patch can reach ──────────────────────────────────────

interface Reach {
  /** The patch's own module, and each module that `file` names, as `^tmp/otlp/` names otlp. */
  named: string[];
  /** The `named` modules, and every other module in which the patch's `file` could match a page. */
  possible: string[];
}

/**
 * Lists the modules that a patch could apply to. We cannot go by the pages that the patch's `file`
 * matches now, since a page may be missing from a checkout. So a pattern patch with a `file` can
 * reach every module. The exception is a `file` that starts with `^` and a module's folder, such as
 * `^tmp/semconv/`.
 */
function reachOf(patch: LoadedPatch, { rows }: Site): Reach {
  const starts = mayCrossModules(patch) ? alternativesOf(patch.file).map(fixedStart) : [];
  const modulesFitting = (candidates: string[][]) => {
    const fitting = rows.filter((row) => candidates.some((start) => fitsRow(start, row)));
    return [patch.module, ...fitting.map(({ name }) => name)];
  };
  const folderStarts = starts.filter((start) => start.length > "tmp/".length);
  return { named: modulesFitting(folderStarts), possible: modulesFitting(starts) };
}

/** Splits a regular expression at each `|` that is outside parentheses. */
function alternativesOf({ source }: RegExp): string[] {
  const alternatives = [""];
  let depth = 0;
  // A token is an escape, a character class, or one character.
  for (const [token] of source.matchAll(/\\.|\[(?:\\.|[^\]])*\]|./g)) {
    if (token === "(") depth++;
    if (token === ")") depth--;
    if (token === "|" && !depth) alternatives.push("");
    else alternatives[alternatives.length - 1] += token;
  }
  return alternatives;
}

/**
 * Takes a regular expression that starts with `^`. Returns the characters that every match must
 * start with, each as the expression writes it. For `^a\/bc?`, those are `a`, `\/` and `b`.
 */
function fixedStart(source: string): string[] {
  if (!source.startsWith("^")) return [];
  return source.slice(1).match(/(?:[\w.-]|\\\W)(?![?*{])/gy) ?? [];
}

/** Whether a path that starts with the characters from `fixedStart` could be in a row's folder. */
function fitsRow(start: string[], row: Row): boolean {
  const folder = `${ownedPathOf(row)}/`;
  return new RegExp(`^${start.slice(0, folder.length).join("")}`, "i").test(folder);
}

// ── Searching for a patch's text ────────────────────────────────────────────

interface Searched {
  file: Transfer;
  /** The patches that were searched for in this page. */
  patches: LoadedPatch[];
  /** Whether the page has each patch's text, by id. A patch has no entry if we cannot tell. */
  hasText: Map<string, boolean>;
}

/**
 * Searches for the text of the `sought` patches in every page of the modules that they can reach.
 * Upstream may have moved that text, so no patch is limited to its `file` here.
 */
function searchModules(sought: LoadedPatch[], run: Run): Searched[] {
  if (!sought.length) return [];
  const { settings, sources, outcomes } = run;
  const modules = new Map(settings.patches.map((one) => [one, reachOf(one, settings).possible]));
  const reaches = (patch: LoadedPatch, page: Owned) =>
    appliesTo(patch, page) || modules.get(patch)!.some((name) => isPageOf(name, page));
  // Search the pages of this run too, since a page in tmp/ may have no file in content-modules/.
  const files = new Map(outcomes.values().map(({ file }) => [file.copy, file]));
  for (const file of sources) if (file.isPage) files.set(file.copy, file);

  return [...files.values()].flatMap((file) => {
    const patches = sought.filter((patch) => reaches(patch, file));
    if (!patches.length) return [];
    // A sought patch may match only text that another patch writes. So also try each patch that
    // could write such text: every text patch, and every patch with the same `context`.
    const contexts = ["source", ...patches.map(({ context }) => context)];
    const all = settings.patches.filter((one) =>
      contexts.includes(one.context) && reaches(one, file)
    );
    const source = textToSearch(file, run);
    const hasText = source === undefined ? new Map() : searchPage(file, source, all, settings);
    return { file, patches, hasText };
  });
}

/**
 * Returns a page's original text. Returns nothing if the page has an error, or if we have only a
 * copy that an earlier run has already adjusted.
 */
function textToSearch(file: Transfer, { outcomes, settings }: Run): string | undefined {
  // The run may have skipped this page, or have read only an edited copy in tmp/. In those cases,
  // build the source file now, to find out whether it has an error.
  const known = outcomes.get(file.copy);
  const { isComplete, source } = known?.isComplete ? known : adjustFile(file, settings)[0];
  return isComplete ? source ?? readPage(file) : undefined;
}

/** Tries each of the `patches` on one page, ignoring their `file` and version range. */
function searchPage(
  file: Transfer,
  source: string,
  patches: LoadedPatch[],
  settings: Settings,
): Searched["hasText"] {
  const widened = patches.map((patch) => ({ ...patch, file: /^/, state: "active" as const }));
  const dryRuns = widened.map((patch) => ({ ...patch, isDryRun: true }));
  const matched = new Set<string>();
  const failed = new Set<string>();

  /** Runs the `applied` patches, and tries every patch on the result. Returns the new matches. */
  const tryAfter = (applied: LoadedPatch[]): LoadedPatch[] => {
    const trial = { ...settings, patches: [...applied, ...dryRuns] };
    const { changes, failures } = buildPage(file, source, trial, { isTrial: true });
    for (const { id } of failures.keys()) failed.add(id);
    const fresh = widened.filter(({ id }) => !matched.has(id) && changes.some((c) => c.id === id));
    for (const { id } of fresh) matched.add(id);
    return fresh;
  };
  // If patch A turns x into y, and patch B turns y into z, then B matches only after A. So whenever
  // a patch matches, apply it and try again. We do not just apply all the patches at once: a patch
  // that is meant for another page could change x first, and hide the match of A and B.
  const follow = (chain: LoadedPatch[]) => {
    for (const next of tryAfter(chain)) follow([...chain, next]);
  };
  follow([]);
  // A patch may also look for text that several others write together.
  if (matched.size > 1) tryAfter(widened);

  const known = patches.filter(({ id }) => matched.has(id) || !failed.has(id));
  return new Map(known.map(({ id }) => [id, matched.has(id)]));
}

// ── Reporting patches ───────────────────────────────────────────────────────

function reportPatch(patch: LoadedPatch, verdict: PatchVerdict, verbose: boolean): Message[] {
  const [first] = verdict.failures;
  const failedOn = `(it failed on ${count(verdict.failures.length, "page")})`;
  const failure = first && { ...first, text: `${first.text} ${failedOn}` };
  const report = [failure, describeVerdict(patch, verdict)].filter((message) => !!message);
  if (!verbose) return report.map(forBuildLog);
  return [...verdict.changes.map((change) => describeChange(change, patch)), ...report];
}

/**
 * The site's CI fails on any log line that contains "warn" or "error". An INFO line must not fail
 * the CI, so we mask one letter of those words, as in `recording-err?rs.md`.
 */
function forBuildLog(message: Message): Message {
  const mask = (text: string) => text.replace(/(?<=w)a(?=rn)|(?<=err)o(?=r)/gi, "?");
  const { level, text, path = "" } = message;
  return level === "INFO" ? { ...message, text: mask(text), path: mask(path) } : message;
}

/**
 * Turns a verdict into a message. Any warning fails the site's CI, so we warn only if the
 * maintainer can fix the cause right now.
 */
function describeVerdict(patch: LoadedPatch, verdict: PatchVerdict): Message | undefined {
  const { id, module, pin, minVers, maxVers, file, entry, state } = patch;
  const { pages, changes } = verdict;
  const version = `spec '${module}' is at version '${pin}'`;
  const range = `${minVers ? `>= '${minVers}' and ` : ""}< '${maxVers}'`;
  const reason = maxVers ? `since ${version} ${range}` : "until it is fixed upstream";
  const end = maxVers ? `>= '${entry.maxVers == null ? minVers : maxVers}'` : "and lacks its text";
  const places = firstFive(changes.map(({ path, line }) => `${path}:${line}`), ": see --verbose");
  const isActive = state === "active";
  const nothing = isActive ? "is active but changed nothing" : "has ended and matches nothing";
  const finding = `patch '${id}' ${pages.length ? nothing : "matches no page"}`;
  const stays = `${finding}; however, ${whyUnproven(patch, verdict)}` +
    (pages.length ? "" : "; a README.md may be _index.md in tmp/");
  // An active patch may match nothing, and yet not be proven obsolete. That is a warning in two
  // cases. A patch with a version range should match throughout that range. And a patch whose
  // `file` matches no page is probably mistyped.
  const mustMatch = isActive && (maxVers || !pages.length);
  const unproven = mustMatch ? warning(stays) : info(stays);
  // The pinned release may have renamed the patch's page, and still have the patch's text. The
  // patch is then still needed. So warn even if the patch's version range has ended.
  const { doubt } = verdict;
  const mustCorrect = doubt ? mustMatch && !doubt.isNotRelease : mustMatch || !pages.length;
  const applied = `applying patch '${id}' ${reason}: changed ${total(changes)}`;
  const perlFault = perlReferenceFault(patch, changes);
  return {
    "pending": info(
      `skipping patch '${id}' since ${version} < '${minVers}'; ` +
        `it would change ${total(changes)}, and starts when the pin reaches minVers`,
    ),
    "applied": perlFault ? warning(`${applied}; however, ${perlFault}`) : info(applied),
    "not a release": info(stays),
    "obsolete": info(
      `patch '${id}' is probably obsolete now that ${version} ${end}; if so, remove the patch`,
    ),
    "still needed": warning(
      `patch '${id}' still matches ${total(changes)} (${places}) but was not applied, ` +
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
    "unsure": unproven,
    "moved": mustCorrect ? warning(stays) : info(stays),
    "too wide": unproven,
    "failed": undefined, // `reportPatch` reports the failure.
    "elsewhere": undefined, // The call that builds the patch's pages reports it.
  }[verdict.name];
}

/** Matches Perl's ways to refer to a group in a replacement: `${1}`, `\1` and `$+{name}`. */
const PERL_REFERENCE = /\$\{([1-9]\d?)\}|\\([1-9])|\$\+\{(\w+)\}/g;

/**
 * Returns advice if a pattern patch wrote a PERL_REFERENCE into a page. JavaScript treats such a
 * reference as plain text. A text patch has no groups, so its text is taken as meant.
 */
function perlReferenceFault({ context }: LoadedPatch, changes: Change[]): string | undefined {
  if (context === "source") return;
  for (const { path, line, before, after } of changes) {
    const added = after.matchAll(PERL_REFERENCE).find(([typed]) => !before.includes(typed));
    if (!added) continue;
    const [typed, inBraces, afterBackslash, name] = added;
    const number = inBraces ?? afterBackslash;
    const form = name ? `$<${name}>` : `$${number}, or $${number.padStart(2, "0")} before a digit`;
    return `it writes Perl's ${typed} as plain text into ${path}:${line}; ` +
      `to refer to a group in JavaScript, write ${form}`;
  }
}

/** Says why a patch that matches nothing must stay. The build and `prune` both say this. */
function whyUnproven(patch: LoadedPatch, verdict: PatchVerdict): string {
  const { module } = patch;
  const { name, reason } = verdict;
  if (name === "moved") return `${reason}; ${adviceOnMove(patch, verdict)}`;
  if (name === "too wide") {
    return `its 'file' can also match pages outside ${module}, and ${reason}. ` +
      "If the patch is mistyped, correct it. To limit it to one module, start 'file' with ^tmp/ " +
      "and that module's folder";
  }
  return `the published release may still need it, since ${reason}`;
}

/** Says what to do with a patch whose text is now on a page outside its `file`. */
function adviceOnMove(
  { maxVers, state, pin }: LoadedPatch,
  { pages, doubt }: PatchVerdict,
): string {
  if (doubt) {
    const range = maxVers ? ", and check that 'maxVers' is above the next release" : "";
    return `${doubt.fact}, so keep the patch for the published release. ` +
      `If the text moved, make 'file' match both the old page and the new one${range}`;
  }
  const advice = "correct 'file' if the text moved, or else remove the patch by hand";
  if (state === "active" || pages.length) return advice;
  return `${advice}. Its range has ended, so both 'file' and 'maxVers' need correcting: ` +
    `raise 'maxVers' above '${pin}'`;
}

function firstFive(items: string[], hint = ""): string {
  const more = items.length > 5 ? `, and more${hint}` : "";
  return items.slice(0, 5).join(", ") + more;
}

function describeChange({ id, path, line, before, after }: Change, patch: LoadedPatch): Message {
  const show = (sign: string, text: string) =>
    splitLines(text).map((line) => `  ${sign} ${line.replace("\n", "")}`);
  const verb = patch.state === "active" ? "changes" : "would change";
  const details = [...show("-", before), ...show("+", after)];
  return { ...info(`patch '${id}' ${verb} ${path}:${line}`), details };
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

/** A reason why a submodule's files may differ from those of the release that the site pins. */
interface Doubt {
  fact: string;
  /** What the maintainer can do to end the doubt. */
  remedy?: string;
  /** True if we know that the files are not those of the pinned release. */
  isNotRelease?: boolean;
}

function explain({ fact, remedy }: Doubt): string {
  return remedy ? `${fact}; ${remedy}` : fact;
}

/**
 * Checks that a module's pin is a release, and asks git whether the pages are those of the pinned
 * commit. Returns the reason if they may not be. A folder that is not a git checkout is trusted.
 */
function compareWithPin(name: string, site: Site): Doubt | undefined {
  const { repos } = site;
  const [folder, pin] = [site.checkouts[repos[name]], site.pins[pinHolderOf(name, site)]];
  const unreleased = site.unreleased.get(repos[name]);
  if (isBetweenReleases(unreleased ?? pin)) {
    const fact = `${name} is pinned between releases, at ${unreleased ?? pin}`;
    return { fact, remedy: "prune on the main branch", isNotRelease: true };
  }
  if (unreleased) {
    const fact = `${name} is pinned at ${unreleased}, which is not a version`;
    return { fact, remedy: "pin a release", isNotRelease: true };
  }
  const checkout = `${name}'s folder ${folder}`;
  if (!isPresent(join(folder, ".git"))) return;
  const status = git(folder, "--no-optional-locks", "status", "--porcelain", "-uno");
  if (status.failure) {
    return { fact: `git cannot tell whether ${checkout} is modified: ${status.failure}` };
  }
  if (status.output) {
    const remedy = "undo or stash the changes there";
    return { fact: `${checkout} is modified`, remedy, isNotRelease: true };
  }
  const pinned = pinnedCommit(name, site);
  if (!pinned) {
    const remedy = "fetch that tag there, or git add the submodule if it is";
    return { fact: `${checkout} may not be at its pin, ${pin}`, remedy };
  }
  if (pinned !== revision(folder, "HEAD")) {
    const fact = `${checkout} is not at its pin, ${pin}`;
    return { fact, remedy: "check that out there", isNotRelease: true };
  }
  const isPageIn = (row: Row, copy?: string) => copy && isPageOf(name, { row, copy });
  const skipped = skippedFiles(folder).filter((path) => path.endsWith(".md"))
    .find((path) => site.rows.some((row) => isPageIn(row, copyOf({ row, path }))));
  if (!skipped) return;
  const cause = "is outside the sparse checkout, or git is told to skip it";
  return {
    fact: `${name}'s page ${join(folder, skipped)} ${cause}`,
    remedy: "check it out in full",
  };
}

/** A module with no pin of its own is held to the pin of a module that shares its submodule. */
function pinHolderOf(name: string, site: Site): string {
  const { pins, repos } = site;
  const sharers = [name, ...moduleNames(site).filter((other) => repos[other] === repos[name])];
  return sharers.find((other) => pins[other] !== "main") ?? name;
}

/**
 * Finds a module's pinned commit. It tries the pin as a tag or hash, then the commit that the site
 * records for the submodule, and last the pin as a remote branch. It never uses a local branch,
 * since that may hold a fix that upstream lacks.
 */
function pinnedCommit(name: string, site: Site): string | undefined {
  const holder = pinHolderOf(name, site);
  const folder = site.checkouts[site.repos[name]];
  const pin = site.unreleased.get(site.repos[name]) ?? site.pins[holder];
  return commitNamed(pin, folder) ?? commitRecorded(holder, folder) ??
    revision(folder, `refs/remotes/origin/${pin}`);
}

/**
 * Lists the tracked files that `git status` does not check, such as those outside a sparse
 * checkout. In the output of `git ls-files -v`, every other file is marked with an H.
 */
function skippedFiles(folder: string): string[] {
  const lines = git(folder, "ls-files", "-vz").output.split("\0");
  return lines.filter((line) => !line.startsWith("H ")).map((line) => line.slice(2));
}

/** Returns the commit that a pin names by a tag or a hash, if the checkout has it. */
function commitNamed(pin: string, folder: string): string | undefined {
  const names = [`refs/tags/v${pin}`, `refs/tags/${pin}`];
  const hash = /(?:^|-g)([\da-f]{4,})$/.exec(pin)?.[1];
  if (hash) names.push(hash);
  return names.values().map((name) => revision(folder, `${name}^{commit}`)).find(Boolean);
}

/**
 * Returns the commit that the site's repository records for a submodule. We need it when a shallow
 * clone lacks the pinned tag.
 */
function commitRecorded(name: string, folder: string): string | undefined {
  const site = git(folder, "rev-parse", "--show-superproject-working-tree").output;
  if (!site) return;
  const path = git(folder, "rev-parse", "--show-toplevel").output.slice(site.length + 1);
  const committed = revision(site, `HEAD:${path}`);
  const pinIn = (...file: string[]) =>
    git(site, "config", ...file, "--get-regexp", `\\.${name}-pin$`).output;
  if (pinIn("--file", PIN_FILE) === pinIn("--blob", `HEAD:${PIN_FILE}`)) return committed;
  // The pin in .gitmodules has an uncommitted edit, so the site's last commit records the submodule
  // for the old pin. Use the submodule's staged commit instead, if `git add` has staged a new one.
  const staged = revision(site, `:${path}`);
  return staged === committed ? undefined : staged;
}

function revision(folder: string, name: string): string | undefined {
  return git(folder, "rev-parse", "--verify", "--quiet", "--end-of-options", name).output ||
    undefined;
}

/**
 * Matches the environment variables to hide from git. In a git hook they point to the site's
 * repository, not the submodule. GIT_CONFIG_* is kept, since it may set safe.directory.
 */
const NAMES_REPOSITORY = /^GIT_(?!CONFIG_|EXEC_PATH$)/;

/** Runs git in `folder`. If git fails, is missing or is not permitted, `failure` says why. */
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
    fail(text.replace(/\s+/g, " ") || "it failed");
  } catch (error) {
    return { output: "", failure: causeOf(error) };
  }
}

// ── Settings ────────────────────────────────────────────────────────────────

/** The site's modules: what to copy, from where, and at which versions. */
interface Site {
  /** The site's root folder. */
  root: string;
  /** The copy table: the rows of MODULES, and those of data/spec-modules.yml. */
  rows: Row[];
  /** Each module's repository, by module name. */
  repos: Record<string, string>;
  /** The folder that holds each repository, by repository name. */
  checkouts: Record<string, string>;
  homes: Homes;
  versions: Versions;
  pins: Versions;
  /** Each pin in .gitmodules that names something other than a release, by its repository. */
  unreleased: Map<string, string>;
}

export interface Settings extends Site {
  corrections: boolean;
  likePerl: boolean;
  patches: LoadedPatch[];
  /** The path of the patch list. Undefined for the default, the patches.ts beside this script. */
  list?: string;
  /** Warnings about the configuration. */
  messages: Message[];
  stages: Stages;
  /**
   * The --corrections versions of the page steps. They are loaded only if that option is given, or
   * a module has `corrections: true`.
   */
  correctedSteps?: Steps;
}

type Fields = Record<string, unknown>;

/** Reads and checks the site's configuration. Throws at the first mistake. */
export async function loadSettings(
  options: { site?: string; patches?: string; corrections?: boolean; likePerl?: boolean } = {},
): Promise<Settings> {
  const { site: root = ".", corrections = false, likePerl = false } = options;
  const messages: Message[] = [];
  const site = readSite(root, messages);
  const list = options.patches ?? await chooseList(join(root, NODE_PORT_LIST), messages);
  const corrected = site.rows.find((row) => row.corrections && !likePerl);
  const asker = corrections ? "--corrections" : corrected && `${corrected.label}: 'corrections'`;
  return {
    ...site,
    corrections,
    likePerl,
    patches: await loadPatches(list, site),
    list,
    messages,
    stages: stagesOf(site, likePerl),
    correctedSteps: asker ? await loadCorrections(asker, site) : undefined,
  };
}

/**
 * Loads the optional code for --corrections. This is the script's only import from extras/. `asker`
 * names the setting that turned corrections on, for the error message.
 */
async function loadCorrections(asker: string, site: Site): Promise<Steps> {
  // @ts-ignore: a site may have copied the script alone.
  const extras = await import("./extras/corrections.ts").catch((error) => {
    fail(`${asker} needs the extras/ folder beside ${NAME}: ${causeOf(error)}`);
  });
  return extras.correctedSteps(site);
}

function readSite(root: string, messages: Message[]): Site {
  const rows = readRows(join(root, MODULE_FILE));
  // Always include the built-in modules. The link rules need them even if a site replaces their
  // rows.
  const repos = Object.fromEntries([...MODULES, ...rows].map(({ name, repo }) => [name, repo]));
  const folders = Object.values(repos).map((repo) => [repo, join(root, CHECKOUTS, repo)]);
  const checkouts = Object.fromEntries(folders);
  const names = Object.keys(repos);
  const versionFile = join(root, VERSION_FILE);
  const versions = {
    ...readVersions(NAME, DECLARED_VERSIONS, names, messages),
    ...readVersions(versionFile, readOptional(versionFile), names, messages),
  };
  const { pins, unreleased } = readPins(join(root, PIN_FILE), repos, versions, messages);
  const [spec, semconv, otlp] = (["spec", "semconv", "otlp"] as const)
    .map((name) => homeOf(name, { rows, checkouts }));
  const homes = { spec, semconv, otlp };
  return { root, rows, repos, checkouts, homes, versions, pins, unreleased };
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

/** Reads .gitmodules. A module with no pin there gets its declared version, or else `main`. */
function readPins(
  path: string,
  repos: Site["repos"],
  versions: Versions,
  messages: Message[],
): Pick<Site, "pins" | "unreleased"> {
  const pins = Object.fromEntries(Object.keys(repos).map((name) => [name, "main"]));
  Object.assign(pins, versions);
  const unreleased = new Map<string, string>();
  let submodule = "";
  for (const [i, line] of readOptional(path).split("\n").entries()) {
    submodule = /^\s*path\s*=.*\/([\w.-]+)/.exec(line)?.[1] ?? submodule;
    // Git ignores the letter case of configuration keys, so we do too.
    const [, key = "", value = ""] = /^\s*([\w-]+)-pin\s*=\s*"?([^\s"#;]+)/i.exec(line) ?? [];
    const module = Object.keys(repos).find((name) => name.toLowerCase() === key.toLowerCase());
    // A pin's key may name no module. Such a pin still applies to the submodule of its section.
    if (isBetweenReleases(value)) unreleased.set(module ? repos[module] : submodule, value);
    if (!module) continue;
    if (!Object.hasOwn(versions, module)) {
      pins[module] = value;
      continue;
    }
    const pin = value.replace(/^v/, "");
    const declared = `the declared version '${versions[module]}'`;
    const isVersion = VERSION.test(pin);
    if (isVersion) pins[module] = pin;
    else unreleased.set(repos[module], value);
    if (isVersion && releaseOf(pin) === releaseOf(versions[module])) continue;
    const fault = isVersion
      ? `differs from ${declared}; update ${VERSION_FILE}`
      : `is not a version, so ${declared} stands in; pin a tag or git describe output`;
    messages.push(warning(`${module}-pin '${pin}' ${fault}`, path, i + 1));
  }
  return { pins, unreleased };
}

/**
 * Matches a version, with an optional `git describe` suffix. 1.2.0-55-gabc is 55 commits after
 * 1.2.0.
 */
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

/** Whether a pin is `git describe` output for a commit after a tag, whatever that tag's form. */
function isBetweenReleases(pin: string): boolean {
  return /-[1-9]\d*-g[\da-f]+/.test(pin) || Number(VERSION.exec(pin)?.groups?.commits) > 0;
}

/**
 * Whether version `a` comes before `b`, by semver order and then by the number of commits after the
 * tag. The semver library is imported on demand, since few runs need it.
 */
async function isBelow(a: string, b: string): Promise<boolean> {
  const { compare } = await import("jsr:@std/semver@1.0.8/compare");
  const { parse } = await import("jsr:@std/semver@1.0.8/parse");
  const [first, second] = [a, b].map((version) => {
    const { tag, commits = "0" } = VERSION.exec(version)!.groups!;
    // The semver parser rejects leading zeros (1.02.0) and stray dots (1.2.0-a..b), so remove them.
    const strict = tag.replace(/\b0+(?=\d+\b)|\.(?=\.|$)/g, "");
    return { tag: parse(strict), commits: Number(commits) };
  });
  return (compare(first.tag, second.tag) || first.commits - second.commits) < 0;
}

/** Parses YAML. With the "failsafe" schema every value is a string, so 1.10 does not become 1.1. */
function readYaml(text: string, schema?: "failsafe"): unknown {
  // Hugo rejects indenting with a tab, but some YAML libraries accept it. So check for it here.
  const tab = text.search(/^\t[ \t]*[^\s#]/m);
  if (tab >= 0) fail(TAB_INDENTS, lineAt(text, tab));
  let parsed: unknown;
  try {
    parsed = parseYaml(text, schema && { schema });
  } catch (error) {
    const cause = causeOf(error);
    const at = / (?:\((\d+):\d+\)|at line (\d+), column \d+)$/.exec(cause);
    const line = at ? Number(at[1] ?? at[2]) : undefined;
    fail(`not valid YAML: ${cause.slice(0, at?.index)}`, line);
  }
  // With nested aliases, a few lines can stand for gigabytes. No caller could walk such a value.
  if (text.includes("*") && expandedSize(parsed) > MAX_EXPANSION * text.length) {
    fail("not valid YAML: its aliases repeat too much, or refer to themselves");
  }
  return parsed;
}

/** How many times as large as its text a YAML value may be, once its aliases are written out. */
const MAX_EXPANSION = 20;

/** Measures parsed YAML as if its aliases were written out. A circular value has no finite size. */
function expandedSize(value: unknown, sizes = new Map<object, number>()): number {
  if (!isCollection(value)) return typeof value === "string" ? value.length + 1 : 1;
  if (!sizes.has(value)) {
    sizes.set(value, Infinity);
    const parts: unknown[] = Array.isArray(value) ? value : Object.entries(value).flat();
    sizes.set(value, parts.reduce((sum: number, part) => sum + expandedSize(part, sizes), 1));
  }
  return sizes.get(value)!;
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

/**
 * Chooses between the two default patch lists. `other` is the path of the list that the site used
 * before this tool. Returns that path if the file exists and patches.ts is empty. Otherwise returns
 * nothing, and the caller uses patches.ts.
 */
async function chooseList(other: string, messages: Message[]): Promise<string | undefined> {
  if (!isPresent(other)) return;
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
    return (await import(toFileUrl(Deno.realPathSync(file)).href)).patches;
  } catch (error) {
    const path = file ?? "patches.ts";
    // The line number of a syntax error appears only in the stack trace.
    const place = `/${encodeURI(basename(path))}:`;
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
    // The YAML was parsed with every value as a string, so `null` and `~` must be recognised here.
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
    // Most lines do not match, and `search` finds that out faster than `replace` does.
    if (text.search(search) < 0) return text;
    search.lastIndex = 0; // With the y flag, the last line's position would carry over.
    return text.replace(search, entry.replace as string);
  };
}

// ── Modules and their rows ──────────────────────────────────────────────────

const REQUIRED_ROW_FIELDS = ["name", "repo", "from", "to"];

/** Matches a relative path with no empty, `.` or `..` part. Such a path cannot leave its folder. */
const INNER_PATH = /^(?!(?:.*\/)?\.{0,2}(?:\/|$))[^\\\n]+$/;

/**
 * For each field of data/spec-modules.yml: a test of its value, and the advice if the test fails.
 */
const ROW_FIELDS: Record<string, [isRight: (value: string) => boolean, advice: string]> = {
  name: [(name) => /^[a-z][\w-]*$/i.test(name), "use letters, digits and -"],
  repo: [(repo) => /^\w[\w.-]*$/.test(repo), `name a folder directly in ${CHECKOUTS}/`],
  from: [
    (from) => from === "." || INNER_PATH.test(from),
    "give a path inside the repository, with no / or ./ at either end",
  ],
  // The build deletes stale files in `to`, so a path outside tmp/ could destroy the site's files.
  to: [
    (to) => to.startsWith("tmp/") && INNER_PATH.test(to),
    "give the copy's own path below tmp/, with no / at its end",
  ],
  mount: [
    (mount) => mount.startsWith("/") && INNER_PATH.test(mount.slice(1)),
    "give the path below the site's content/, such as /docs/specs/a, with no / at its end",
  ],
  readme: [(name) => /^[^/\\]+\.md$/.test(name), "give a file name such as _index.md"],
  pages: [(pages) => pages !== "", "give a regular expression for paths in tmp/"],
  exclude: [(exclude) => exclude !== "", "give a regular expression for paths in tmp/"],
  corrections: [(value) => /^(?:true|false)$/i.test(value), "write true or false"],
};

/**
 * Returns the whole copy table: the built-in MODULES, plus the rows in the site's file. A row in
 * that file replaces a built-in row with the same `to`.
 */
function readRows(path: string): Row[] {
  const text = readOptional(path);
  const entries = about(path, () => readYaml(text, "failsafe") ?? []);
  if (!Array.isArray(entries)) fail("expected rows that start '- name:'", undefined, path);
  const own = entries.map((entry, i) => {
    const label = `${path}: row ${i + 1}${entry?.name ? ` ('${entry.name}')` : ""}`;
    return { ...about(label, () => parseRow(entry)), isOwn: true, label };
  });
  const rows = [...MODULES.filter(({ to }) => !own.some((row) => row.to === to)), ...own];
  for (const row of own) about(row.label, () => checkRow(row, rows));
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
    exclude: entry.exclude ? checkRegExp("'exclude'", entry.exclude) : undefined,
    corrections: /true/i.test(`${entry.corrections}`),
  };
}

/** Throws if a row's fields disagree with each other, or with another row. */
function checkRow(row: Row, rows: Row[]): void {
  const { name, repo } = row;
  if (repo !== rows.find((other) => other.name === name)!.repo) {
    fail(`'${name}' has another repo; correct 'repo', or give this row its own 'name'`);
  }
  for (const [copy, contentPath] of mountsOf(row)) {
    if (!INNER_PATH.test(copy)) fail(`'mount' names ${copy}; give a path inside 'to'`);
    if (copy.endsWith(".md") === contentPath.endsWith(".md")) continue;
    fail(`'mount' is '${contentPath}' for ${copy}; end both in .md for a page, or neither`);
  }
}

/** Lists what a row publishes, as pairs of a path in tmp/ and its path in Hugo's content. */
function mountsOf({ to, mount = {} }: Row): [copy: string, contentPath: string][] {
  if (typeof mount === "string") return [[to, mount]];
  return Object.entries(mount).map(([inside, path]) => [`${to}/${inside}`, path]);
}

/**
 * Lists the rows of a repository that publish a source file or folder, each with the path that it
 * gets in Hugo's content. The given row comes first. A row's `exclude` selects only files, so for a
 * folder it is tested on the file `inside` that folder.
 */
function publishersOf(
  { row: first, path }: Origin,
  inside: string,
  rows: Row[],
): { row: Row; contentPath: string }[] {
  const file = path.endsWith(".md") ? path : join(path, inside);
  return [first, ...rows].filter(({ repo }) => repo === first.repo).flatMap((row) => {
    const copy = copyOf({ row, path });
    if (!copy || row.exclude?.test(copyOf({ row, path: file }) ?? "")) return [];
    const contentPath = contentPathOf({ row, copy }, rows);
    return contentPath ? { row, contentPath } : [];
  });
}

/** Whether a row has a source path as its `from`, or as a key of its `mount`. */
function namesPath(origin: Origin): boolean {
  const copy = copyOf(origin);
  return copy === origin.row.to || mountsOf(origin.row).some(([mounted]) => mounted === copy);
}

/**
 * Whether upstream has renamed a page that its row no longer publishes. `guess` is the result of
 * `renamedPathOf`. The page counts as renamed if its file is gone. Upstream may leave a stub there,
 * so it also counts if the row's landing page is made from a file that is not a README.
 */
function isRenamed({ row, path }: Origin, guess: string, site: Pick<Site, "checkouts">): boolean {
  if (!isPresent(join(site.checkouts[row.repo], path))) return true;
  return isIndex(guess) && !/\/(?:README|_index)\.md$/.test(namedPages(row)[0]);
}

/**
 * If no row publishes a source file or folder, upstream may have renamed it. Guesses its new path
 * in Hugo's content. For a page, if the row mounts just one page, the guess is that page. Otherwise
 * it is the row's whole folder.
 */
function renamedPathOf({ row, path }: Origin): string | undefined {
  const copiesOnlyPart = row.from.startsWith(`${path}/`);
  if (copiesOnlyPart) return;
  const pages = namedPages(row);
  const isOnePage = path.endsWith(".md") && pages.length === 1;
  return mountedPathOf(isOnePage ? pages[0] : row.to, row);
}

/** Returns the path in Hugo's content of a path in tmp/, if a row's `mount` publishes it. */
function contentPathOf({ row, copy }: Owned, rows: Row[]): string | undefined {
  // A row needs no `mount` of its own if it copies into a folder that another row mounts.
  const mounters = row ? [row, ...rows] : rows;
  return mounters.map((mounter) => mountedPathOf(copy, mounter)).find(Boolean);
}

/** Returns the path in Hugo's content that a row's `mount` gives to a path in tmp/, if any. */
function mountedPathOf(copy: string, row: Row): string | undefined {
  const [source, target] = mountsOf(row).findLast(([source]) => isAtOrBelow(copy, source)) ?? [];
  return source && target + copy.slice(source.length);
}

function isIndex(contentPath: string): boolean {
  return /\/_?index\.\w+$/i.test(contentPath);
}

/** Matches the extension of a file that the site's Hugo publishes as a page. */
const PAGE_EXTENSION = /\.(?:md|markdown|mdown|org|pdc|pandoc)$/i;

/**
 * Returns the URL for a page's path in Hugo's content: /docs/A.md gives /docs/a/. The result keeps
 * punctuation such as `,` and `&`, as Hugo does when it looks up a page. Hugo drops that
 * punctuation only from the URL at which it serves the page.
 */
function pageUrl(contentPath: string): string {
  const name = contentPath.toLowerCase().replace(/\/$/, "").replace(PAGE_EXTENSION, "");
  return `${name.replace(/\/_?index$/, "").replaceAll(" ", "-")}/`;
}

/** Lists the tmp/ paths of the pages that the site mounts individually, not as part of a folder. */
function namedPages(row: Row): string[] {
  return mountsOf(row).map(([copy]) => copy).filter((copy) => copy.endsWith(".md"));
}

function moduleNames({ rows }: Site): string[] {
  return [...new Set(rows.map(({ name }) => name))];
}

/** The path on disk of the file or folder that a row copies. */
function rootOf({ repo, from }: Row, { checkouts }: Pick<Site, "checkouts">): string {
  return join(checkouts[repo], from);
}

function hasPages({ pages, mount }: Row): boolean {
  return !!(pages ?? mount);
}

/** Whether a Markdown file is one of the pages to adjust in the module `name`. */
function isPageOf(name: string, { row, copy }: Owned): boolean {
  return row?.name === name && !row.exclude?.test(copy) && (row.pages?.test(copy) ?? hasPages(row));
}

function isAtOrBelow(path: string, top: string): boolean {
  return path === top || path.startsWith(`${top}/`);
}

/**
 * Returns the path in tmp/ that a row owns, which is normally the path in its `to` field. But a row
 * that copies one file to tmp/NAME/index.md, as OpAMP's does, owns the whole folder tmp/NAME.
 */
function ownedPathOf({ name, to }: Row): string {
  return to === `tmp/${name}/index.md` ? dirname(to) : to;
}

/**
 * Finds the row that a file in tmp/ comes from. If one row copies into another row's folder,
 * the file could come from either. Then we prefer, in this order:
 * - a row whose repository has the file;
 * - a row that treats the file as a page to adjust;
 * - the row that copies to the deepest folder.
 */
function ownerOf(copy: string, site: Site): Row | undefined {
  const rows = site.rows.filter((row) => isAtOrBelow(copy, ownedPathOf(row)));
  if (rows.length < 2) return rows[0];
  rows.sort((a, b) => ownedPathOf(b).length - ownedPathOf(a).length);
  const copying = rows.filter((row) => originFile({ row, copy }, site));
  return copying.find((row) => isPageOf(row.name, { row, copy })) ?? copying[0] ?? rows[0];
}

/** A source file or folder, given by its path from the root of the row's repository. */
interface Origin {
  row: Row;
  path: string;
}

/**
 * Returns the path in tmp/ for a source file, or nothing if the file is outside the row's `from`.
 * The row's `exclude` is not considered.
 */
function copyOf({ row: { from, to, readme = "README.md" }, path }: Origin): string | undefined {
  const inside = from === "." ? `/${path}` : path.slice(from.length);
  if (from !== "." && !isAtOrBelow(path, from)) return;
  return to + inside.replace(/(?<=\/)README\.md$/, readme);
}

/** Returns the source file that a path in tmp/ is copied from. That file need not exist. */
function originOf({ row, copy }: Owned, { checkouts }: Site): Origin | undefined {
  if (!row || !isAtOrBelow(copy, row.to)) return;
  const inside = copy.slice(row.to.length);
  const path = join(row.from, inside);
  if (!row.readme || !inside.endsWith(`/${row.readme}`)) return { row, path };
  // An _index.md in tmp/ is usually a renamed README.md. If the source has no README.md, try
  // _index.md itself.
  const paths = [join(dirname(path), "README.md"), path];
  const found = paths.find((path) => isPresent(join(checkouts[row.repo], path)));
  return { row, path: found ?? paths[0] };
}

// ── Finding files ───────────────────────────────────────────────────────────

/** Returns the path in content-modules/ of a copied file's source, if that can be read. */
function originFile(file: Owned, site: Site): string | undefined {
  const origin = originOf(file, site);
  const path = origin && join(site.checkouts[origin.row.repo], origin.path);
  return path && isPresent(path) ? path : undefined;
}

function originText(file: Owned, site: Site): string | undefined {
  const origin = originFile(file, site);
  return origin && tryReadPage(origin);
}

/** Returns a page's text, or nothing if the page is missing or cannot be read. */
function tryReadPage(origin: string): string | undefined {
  try {
    return readPage({ origin, stat: Deno.statSync(origin) });
  } catch {
    return undefined;
  }
}

/** Whether Deno has a permission. Check first, since using a missing one would prompt the user. */
function isGranted(right: Deno.PermissionDescriptor): boolean {
  return Deno.permissions.querySync(right).state === "granted";
}

/**
 * Whether a file or folder exists. Throws if Deno lacks the permission to read the path. Treating
 * such a file as absent would change the pages in silence, for example by dropping every patch.
 */
function isPresent(path: string): boolean {
  if (!isGranted({ name: "read", path })) {
    fail("Deno may not read it; add it to --allow-read", undefined, path);
  }
  try {
    return existsSync(path);
  } catch (error) {
    // If the system denies access, let the attempt to read the file report that.
    return error instanceof Deno.errors.PermissionDenied;
  }
}

/**
 * Lists `path` and everything below it in sorted order, each with its `lstat` result or error.
 * Symlinks are not followed.
 *
 * We avoid @std/fs/walk because it stops at an unreadable folder, and makes every run 10% slower.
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

function kindOf(stat: Transfer["stat"] | Deno.DirEntry): "file" | "folder" | "symlink" | "other" {
  if (stat instanceof Error) return "other";
  if (stat.isSymlink) return "symlink";
  if (stat.isDirectory) return "folder";
  return stat.isFile ? "file" : "other";
}

/**
 * Whether to treat a directory entry as a page. Besides .md files, that includes an unreadable
 * entry and a symlink to a folder. Either could hide pages, so the user must get a message.
 */
function mayBePage(path: string, stat: Transfer["stat"]): boolean {
  if (stat instanceof Error) return true;
  return !stat.isDirectory && path.endsWith(".md") || stat.isSymlink && isPresent(`${path}/`);
}

/** Lists the pages below the folder `top`. If `top` is a file, it is a page even without `.md`. */
function findPages(top: string, site: Site): Transfer[] {
  return walk(top)
    .filter(([path, stat]) => mayBePage(path, stat) || path === top && kindOf(stat) !== "folder")
    .map(([copy, stat]) => ({ origin: copy, copy, row: ownerOf(copy, site), isPage: true, stat }));
}

/** Makes a path relative to the site's root, which is the form that rules and patches match. */
function sitePath(typed: string): string {
  const path = join(typed, ".");
  if (!/^(?:\/|\.\.(?:\/|$))/.test(path)) return path;
  // An absolute or ../ path may still point inside the site's folder, possibly through a symlink.
  const root = Deno.cwd();
  const parts = path.split("/");
  for (let i = 1; i <= parts.length; i++) {
    const real = realPath(parts.slice(0, i).join("/") || "/");
    if (real && isAtOrBelow(real, root)) {
      return join(".", real.slice(root.length), ...parts.slice(i));
    }
  }
  return path;
}

/** Resolves a path's symlinks. Returns nothing if it is missing, or if Deno may not read it. */
function realPath(path: string): string | undefined {
  try {
    return Deno.realPathSync(path.startsWith("/") ? path : `${Deno.cwd()}/${path}`);
  } catch {
    return undefined;
  }
}

/** Returns the first of `paths` that lies inside the specifications' sources or contains them. */
function firstInSources(paths: string[], site: Site): string | undefined {
  const resolved = (folders: string[]) => folders.flatMap((folder) => realPath(folder) ?? []);
  // A submodule, or a folder in one, may be a symlink to another place.
  const copied = site.rows.flatMap((row) => [site.checkouts[row.repo], rootOf(row, site)]);
  const sources = resolved([CHECKOUTS, ...copied].filter(isPresent));
  const holds = (top: string, inner: string) => top === "/" || isAtOrBelow(inner, top);
  return paths.find((typed) => {
    const path = sitePath(typed);
    if (isAtOrBelow(path, CHECKOUTS)) return true;
    const real = realPath(path);
    if (!real) return false;
    // The user may be in another folder than the site's root. So also look for a site's
    // content-modules/ above `path`, and directly inside it.
    const nearby = [real, ...foldersAbove(real)].filter((folder) => basename(folder) === CHECKOUTS);
    if (Deno.statSync(path).isDirectory) nearby.push(join(path, CHECKOUTS));
    const ofSites = nearby.filter((folder) => isPresent(folder) && isSiteRoot(dirname(folder)));
    return [...sources, ...resolved(ofSites)].some((one) => holds(one, real) || holds(real, one));
  });
}

function isSiteRoot(folder: string): boolean {
  return ["data", PIN_FILE].some((name) => isPresent(join(folder, name)));
}

// ── Copying ─────────────────────────────────────────────────────────────────

/**
 * A file or folder that --copy copies. Unlike a page named on the command line, it always has a
 * `row`.
 */
interface Copied extends Transfer {
  row: Row;
}

/**
 * Lists every file and folder that `rows` copy. Throws if two different ones go to the same path.
 */
function listRows(rows: Row[], site: Site): Copied[] {
  const files = new Map<string, Copied>();
  const clash = (file: Copied, row: Row, other: string) => {
    const text = `${file.origin} and ${other} both need the path ${file.copy}`;
    fail(`${row.label ?? file.row.label}: ${text}; change its 'to'`);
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

/**
 * Whether two sources may be copied to the same path. Two folders can be, and their contents are
 * merged. Two files can be only if they are the same file and belong to the same module.
 */
function canShare(a: Copied, b: Copied): boolean {
  if (isFolder(a) || isFolder(b)) return isFolder(a) && isFolder(b);
  return a.origin === b.origin && a.row.name === b.row.name;
}

function isFolder({ stat }: Transfer): boolean {
  return kindOf(stat) === "folder";
}

/** Lists the parent folders of a path, outermost first. The root, tmp/ or /, is left out. */
function foldersAbove(path: string): string[] {
  const folder = dirname(path);
  return folder === "tmp" || folder === "/" ? [] : [...foldersAbove(folder), folder];
}

/**
 * Lists the files and folders that one row copies. Throws if there are none, or one is unreadable.
 */
function listRow(row: Row, site: Pick<Site, "checkouts">): Copied[] {
  const root = rootOf(row, site);
  const files = about(root, () => existsSync(root) ? filesIn(root, row) : [], CANNOT_READ);
  if (files.length) return files.filter((file) => isFolder(file) || !row.exclude?.test(file.copy));
  const text = `${root} is missing or empty; ` +
    "from the site's root, initialise the submodules: git submodule update --init";
  if (row.isOwn) fail(`${row.label}: ${text}; or correct 'repo' or 'from'`);
  fail(`${text}; if it has moved, replace its row in ${MODULE_FILE}`);
}

/** Lists what the site's rows copy, leaving out each row that is missing or cannot be read. */
function readableFiles(site: Site): Copied[] {
  return site.rows.flatMap((row) => {
    if (!isPresent(rootOf(row, site))) return [];
    try {
      return listRow(row, site);
    } catch {
      return [];
    }
  });
}

/**
 * Checks the rows that the site added. Throws if a row's `pages` pattern matches no file, or its
 * `mount` names a page that is not copied.
 */
function checkPages(rows: Row[], files: Copied[]): void {
  for (const row of rows.filter(({ isOwn }) => isOwn)) {
    const own = files.filter((file) => file.isPage && file.row.name === row.name);
    if (row.pages && !own.some(({ copy }) => isAtOrBelow(copy, row.to) && row.pages!.test(copy))) {
      fail(`${row.label}: 'pages' matches no Markdown file; write it for paths in ${row.to}`);
    }
    const missing = namedPages(row).find((page) => !files.some(({ copy }) => copy === page));
    if (missing) fail(`${row.label}: 'mount' names ${missing}, which is not copied; correct it`);
  }
}

/** Lists `root` and everything below it. An empty folder or empty file gives an empty list. */
function filesIn(root: string, row: Row): Copied[] {
  // Like `cp -R root/*`, follow `root` if it is a symlink, and skip the dot files directly in it.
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
    // If a renamed README.md collides with a real _index.md, the README.md sorts first and wins.
    if (!files.has(copy)) files.set(copy, { row, origin, copy, isPage, stat });
  }
  return [...files.values()];
}

/**
 * Creates the folders in tmp/ and deletes stale files. Returns the files to copy. All sources are
 * listed first, so that an error leaves tmp/ untouched.
 */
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

/**
 * Deletes stale files from tmp/, which are those that this run will not copy. Returns the `wanted`
 * paths that already exist. A symlink at a path that we copy to is removed, never followed.
 */
function removeStale(wanted: Map<string, string>, rows: Row[]): Set<string> {
  // The site keeps files of its own in tmp/, so delete only inside the folders that we copy.
  const ours = rows.map(ownedPathOf).filter((path) => wanted.get(path) === "folder");
  const isOurs = (path: string) => ours.some((top) => isAtOrBelow(path, top));
  const kept = new Set<string>();
  const sweep = (folder: string) => {
    for (const entry of [...Deno.readDirSync(folder)]) {
      const path = join(folder, entry.name);
      if (wanted.get(path) === kindOf(entry)) {
        kept.add(path);
        if (entry.isDirectory) sweep(path);
      } else if (isOurs(path) || wanted.has(path) && entry.isSymlink) {
        Deno.removeSync(path, { recursive: true });
      }
    }
  };
  about("tmp", () => existsSync("tmp") && sweep("tmp"), CANNOT_WRITE);
  return kept;
}

// ── Reading and writing ─────────────────────────────────────────────────────

const MAX_PAGE_BYTES = 16 * 1024 * 1024;
const CANNOT_READ = "cannot read it: ";
const CANNOT_WRITE = "cannot write it: ";
/**
 * Matches a NUL in the first two characters: a sign of UTF-32, or UTF-16 with no byte-order mark.
 */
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
  // Deno replaces invalid UTF-8 with U+FFFD. If we see one, read the bytes again and decode
  // strictly.
  const isSuspect = text.includes("\ufffd") || UNMARKED.test(text);
  return withLineFeeds(isSuspect ? decode(Deno.readFileSync(path)) : text);
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!UNMARKED.test(text)) return text;
  } catch { /* The invalid byte is reported below, with its line number. */ }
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
  return isPresent(path) ? about(path, () => readText(path)) : "";
}

/**
 * Writes `text` to the file's path in tmp/. If there is no `text`, it copies the source file there
 * instead. A file that already has the right content is not touched.
 */
function writeResult(file: Transfer, text?: string): Promise<void> | void {
  const { origin, copy, stat, isNew } = file;
  const isCopy = origin !== copy;
  if (stat instanceof Error || text === undefined && !isCopy) return;
  const report = (error: unknown) => {
    print([errorMessage(`cannot write it, so it is left as it was: ${causeOf(error)}`, copy)]);
  };
  try {
    if (stat.isSymlink) return copySymlink(file);
    if (isCopy && !isNew && isRight(file, text)) return;
    return replaceFile(file, text ?? Deno.readFileSync(origin))?.catch(report);
  } catch (error) {
    report(error);
  }
}

function copySymlink({ origin, copy, isNew }: Transfer): void {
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

/**
 * Buffers for comparing two files. They hold 32-bit integers, because comparing four bytes at a
 * time is much faster than comparing one. They are reused, since allocating costs more than
 * reading.
 */
const [LEFT, RIGHT] = [new Int32Array(16384), new Int32Array(16384)];
const [LEFT_BYTES, RIGHT_BYTES] = [new Uint8Array(LEFT.buffer), new Uint8Array(RIGHT.buffer)];

function isSameFile(a: string, b: string): boolean {
  using left = Deno.openSync(a);
  using right = Deno.openSync(b);
  while (true) {
    const length = left.readSync(LEFT_BYTES);
    if (length !== right.readSync(RIGHT_BYTES)) return false;
    if (length === null) return true;
    // If the length is not a multiple of four, the last integer has bytes from an earlier read.
    LEFT_BYTES.fill(0, length, length + 3);
    RIGHT_BYTES.fill(0, length, length + 3);
    for (let word = 0; word * 4 < length; word++) {
      if (LEFT[word] !== RIGHT[word]) return false;
    }
  }
}

/**
 * Writes a temporary file and renames it, so that a kill or a full disk never leaves half a file.
 *
 * Renaming over an existing file is slow. In that case the rename runs in the background, and its
 * promise is returned. Do not make this function `async`: it would hold on to `content` while it
 * waits, and so keep every page in memory.
 */
function replaceFile(file: Transfer, content: string | Uint8Array): Promise<void> | undefined {
  const { copy, stat, isNew } = file;
  const draft = `${dirname(copy)}/.adjust-pages-${Math.random().toString(36).slice(2)}.tmp`;
  const giveUp = async (error: unknown) => {
    await Deno.remove(draft).catch(() => {/* The temporary file was never created. */});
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

/** A template tag that builds a global RegExp. Each `${value}` is escaped, like Perl's \Q…\E. */
function re(parts: TemplateStringsArray, ...values: string[]): RegExp {
  return new RegExp(String.raw(parts, ...values.map(escapeRegExp)), "g");
}

function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** Searches from the offset `at`. Returns the offset where the match ends, or Infinity if none. */
function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : Infinity;
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** A range of a text, and its replacement. */
interface Edit extends Span {
  text: string;
}

/**
 * Replaces ranges of `text`. The edits must be sorted. One that overlaps an earlier one is skipped.
 */
function splice(text: string, edits: Edit[]): string {
  let result = "";
  let done = 0;
  for (const edit of edits) {
    if (edit.start < done) continue;
    result += text.slice(done, edit.start) + edit.text;
    done = edit.end;
  }
  return result + text.slice(done);
}

/**
 * Returns a function that finds where the next match after an offset ends. It remembers its last
 * result, so the offsets must not decrease from call to call.
 */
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

/** Returns the offset at which the line that contains the offset `at` starts. */
function lineStart(text: string, at: number): number {
  return at && text.lastIndexOf("\n", at - 1) + 1;
}

/** Returns the offset just past the end of the line that contains the offset `at`. */
function lineEnd(text: string, at: number): number {
  return text.indexOf("\n", at) + 1 || text.length;
}

/**
 * Returns a function from offset to line number. The offsets must not decrease from call to call.
 */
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
  /** More lines, to print below the message. */
  details?: string[];
}

/** An error that the user can fix, with the file and line to show. */
class Problem extends Error {
  details?: string[];

  constructor(text: string, readonly line?: number, readonly path?: string) {
    super(text);
  }
}

function fail(text: string, line?: number, path?: string): never {
  throw new Problem(text, line, path);
}

/** Like `fail`, with more lines to print below the message. */
function failWithDetails(text: string, details: string[]): never {
  throw Object.assign(new Problem(text), { details });
}

/**
 * Runs `action`. If it throws, the error is thrown again as a problem in the file `path`. `subject`
 * is put in front of the error's message.
 */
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

function skippedSymlink({ origin }: Transfer): Message {
  return warning("skipped a symbolic link; copy its target here to have it adjusted", origin);
}

/** Adds a warning to a page. Once a page has `maxWarnings`, further ones are only counted. */
function warn(page: Page, text: string, line?: number): void {
  const { maxWarnings = 10 } = page;
  const more = ++page.warnings - maxWarnings;
  if (more <= 0) page.messages.push(warning(text, page.copy, line));
  else page.messages[maxWarnings] = warning(`and ${count(more, "more warning")}`, page.copy);
}

function errorMessage(error: unknown, path?: string): Message {
  if (!(error instanceof Problem)) {
    return { level: "ERROR", text: causeOf(error), path: path ?? pathIn(error) };
  }
  const { message: text, line, details } = error;
  return { level: "ERROR", text, path: error.path ?? path, line, ...details && { details } };
}

/** Returns the path at the end of a file error: `Permission denied (os error 13): readdir 'a'`. */
function pathIn(error: unknown): string | undefined {
  return /\(os error \d+\): \w+ '(.*)'$/.exec(String(error))?.[1];
}

/** Returns the first line of an error's message, without the operating system's error number. */
function causeOf(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return text.split("\n")[0].replace(/ \(os error.*|:$/, "");
}

function count(n: number, noun: string): string {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

const printed = new Set<Message["level"]>();

function print(messages: Message[], program = NAME): void {
  for (const { level, text, path, line, details = [] } of messages) {
    const where = path ? `${path}${line ? `:${line}` : ""}: ` : "";
    const write = level === "INFO" ? console.log : console.error;
    printLines([`${level}: ${program}: ${where}${text}`, ...details], write);
    printed.add(level);
  }
}

/** Prints lines that may quote a page. */
function printLines(lines: string[], write = console.log): void {
  write("%s", lines.map(printable).join("\n"));
}

/**
 * Escapes what a terminal or a CI log would not show as text. A newline could start a command of
 * GitHub Actions, and `##[` starts one anywhere in a line.
 */
function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]|#(?=#\[)/gu, unicodeEscape);
}

function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

// ── Command line ────────────────────────────────────────────────────────────

const USAGE = `Usage: deno run -A ${NAME} [options] (--copy | PATH...)

Turns specification pages into Hugo pages. Run it from the site's root.
A PATH is rewritten in place; a folder stands for every .md file below it.
It must not be inside content-modules/, or contain that folder.

  --copy          Read content-modules/ and write tmp/; takes no path
  --patches FILE  Use this .ts or .yml patch list instead of the site's
  --list-patches  Print each patch with its range and state; needs no path
  --corrections   Also mend the links that work on GitHub but not on the site
  --like-perl     Write the Perl script's bytes, mistakes included, for a comparison
  --verbose       Print each line that a patch changes
  --dry-run       Do everything but write
  --strict        Exit 1 on a warning too
  --help          Print this text
  --version       Print the version

Exit status: 0 done, 1 a page or the configuration has an error, 2 wrong usage.`;

const USE_COPY =
  `to build the pages, run cp-pages.sh or ${NAME} --copy from the site's root, with no path`;

/**
 * The values given for each option, in order. An option that takes no value has an empty string.
 */
type Options = Record<string, string[] | undefined>;

class UsageError extends Problem {}

function wrongUsage(text: string): never {
  throw new UsageError(text);
}

/**
 * Parses the command line. The valid options are read from the help text, `usage`. An option takes
 * a value if the help text shows it as `--name VALUE`.
 */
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

/**
 * Runs a command, and exits with the status that it returns. If the command throws, the status is
 * 1, or 2 for wrong usage.
 */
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
  if (paths.length && options.copy) wrongUsage(`unexpected '${paths[0]}': ${USE_COPY}`);
  const corrections = !!options.corrections;
  const likePerl = !!options["like-perl"];
  if (corrections && likePerl) wrongUsage("give --corrections or --like-perl, not both");
  const settings = await loadSettings({ patches: options.patches?.at(-1), corrections, likePerl });
  const source = paths.length && firstInSources(paths, settings);
  if (source) wrongUsage(`'${source}' would overwrite the sources in ${CHECKOUTS}/; ${USE_COPY}`);
  print(settings.messages);
  if (options["list-patches"]) console.log(listPatches(settings.patches));
  else await adjustFiles(paths, options, settings);
  return printed.has("ERROR") || options.strict && printed.has("WARN") ? 1 : 0;
}

// These exports are internal, for extras/ and tools/. They may change in any release.
// deno-fmt-ignore
export {
  type Block, type Copied, type Fields, type FrontMatter, type LoadedPatch, type Options,
  type Origin, type Owned, type Page, type Row, type Rule, type RuleName, type Site, type Span,
  type BracketReader, type Edit, type Inline, type Link, type Steps, type Transfer,
  type PatchVerdict,
  GITHUB, MODULE_FILE, MODULES, OR_EXCLUDE, copyOf, hasPages, moduleNames, mountsOf, namedPages,
  PAGE_EXTENSION, foldersAbove, originOf, originText, ownerOf, pageUrl, rootOf,
  git, pinHolderOf, pinnedCommit, revision,
  checkPages, isAtOrBelow, isFolder, isGranted, isPresent, isSiteRoot, listRow, listRows,
  encodingOf, isFields, isSameFile, kindOf, readOptional, readPage, readYaml, readableFiles,
  isCorrected, isIndex, sitePath, tryReadPage, walk,
  adjustFile, buildPage, lineNumbers, parseBlock, stepsOf, yamlLines,
  applyToLink, applyToText, leadsToImage, rulesFor, stagesOf,
  NODE_PORT_LIST, compilePatch, appliesTo, formatOf, quote, total, verdictsOf, whyUnproven,
  GAP, LABEL, MARKS, attributesIn, blankCode, blocks, definitionsIn, inlinesIn, isImage, linksOf,
  escapeRegExp, finder, lineAt, lineCounter, matchAt, splice, splitLines,
  UsageError, causeOf, count, errorMessage, fail, failWithDetails, print, printLines, printable,
  runCommand, skippedSymlink, warning, wrongUsage,
};

// Do not `await` this call. It may import extras/corrections.ts, which imports this file. With a
// top-level `await`, each would wait for the other for ever.
if (import.meta.main) runCommand(NAME, USAGE, main);
