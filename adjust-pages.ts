// Turns the OpenTelemetry specifications, written for GitHub, into Hugo pages.
//
// Top to bottom, each under a "──" line:
//   Versions, Modules, Rules      what a maintainer edits
//   Patches                       ranges, applying, reports (the list is in patches.ts)
//   One page                      adjustPage: front matter, stripping, running the rules
//   Reading Markdown, Messages, Settings, Files, Command line
//   The per-file loop             at the end

import { parse as parseYaml } from "@std/yaml/parse";
import type { Patch } from "./patches.ts";

// ── Versions ────────────────────────────────────────────────────────────────

// YAML, because the site's update workflow edits these lines with sed. No other
// line of this file may begin with one of the four keys.
const DECLARED_VERSIONS = `
  spec: 1.59.0
  otlp: 1.10.0
  semconv: 1.43.0
  opamp: 0.17.0
`;

const NAME = "adjust-pages.ts";
const TOOL_VERSION = "1.0.0";

type Module = Patch["module"];
type Versions = Record<Module, string>;
/** Community has no releases: its pin is a commit or a branch. */
type Pins = Versions & { community: string };

// ── Modules ─────────────────────────────────────────────────────────────────

const GH = "https://github.com/open-telemetry";
const SPEC = `${GH}/opentelemetry-specification`;
const PROTO = `${GH}/opentelemetry-proto`;
const SEMCONV = `${GH}/semantic-conventions`;
const OPAMP = `${GH}/opamp-spec`;

/** `root` stands for the repository's root; `folder` is what the site copies. */
// deno-fmt-ignore
const MODULES = [
  { name: "spec",      repo: SPEC,    root: "tmp/otel/",    folder: "specification/" },
  { name: "otlp",      repo: PROTO,   root: "tmp/otlp/",    folder: "docs/" },
  { name: "semconv",   repo: SEMCONV, root: "tmp/semconv/", folder: "docs/" },
  { name: "opamp",     repo: OPAMP,   root: "tmp/opamp/",   folder: "" },
  { name: "community", repo: `${GH}/community`, root: "tmp/community/", folder: "" },
] as const;

const VERSIONED: Module[] = ["spec", "otlp", "semconv", "opamp"];

function pagesOf(name: Module): RegExp {
  const { root, folder } = MODULES.find((module) => module.name === name)!;
  return new RegExp(`^${root}${folder}`);
}

// ── Rules ───────────────────────────────────────────────────────────────────

/**
 * By default a rule rewrites any text within a line, as the Perl script does.
 * With --corrections it rewrites the start of each link destination.
 */
interface Rule {
  name: string;
  /** The paths it runs on. Default: all. */
  pages?: RegExp;
  /** What must stand before `from` on the line. */
  after?: string;
  /** The pattern to replace, with no capturing group. */
  from: string;
  /** What the text after `from` must match, up to and with the next `)`. */
  rest?: RegExp;
  /** Only a line's first match. */
  first?: true;
  /** A function is for --corrections, and gets the match. */
  to: string | ((url: string, path: string) => string);
  /** Runs only without --corrections, or only with it. */
  only?: "default" | "corrections";
  /** With --corrections, the destinations it runs on. Default: all. */
  kinds?: LinkKind[];
}

/** A pattern in which each `${value}` stands for itself. */
function re(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw(parts, ...values.map((value) => value.replace(/[^\w/:-]/g, "\\$&")));
}

const INLINE = re`\]\(`;
const LINK_START = re`\(|\]:[ \t]+`;
const CLOSED = /\)$/;
const RELATIVE_START = re`(?![/#?]|[A-Za-z][\w+.-]*:)`;
const RELATIVE = `${RELATIVE_START}[^#?\\n]+`;
const LINKS: LinkKind[] = ["inline", "reference"];

/** Hugo serves a.md as a/, one level deeper than its images, unless it is an index page. */
const NOT_INDEX = /^(?!(?:.*\/)?(?:_?index|README|otlp\/docs\/specification)\.md$)/;
const oneUp = (url: string): string => `../${url.replace(/^\.\//, "")}`;

/** Where the body patches run among the rules. */
const BODY_PATCHES = "body patches";

/** In the order they run. docs/reference.md has an example of each. */
function ruleTable(v: Versions, pins: Pins): (Rule | typeof BODY_PATCHES)[] {
  const refs = { ...v, opamp: pins.opamp, community: pins.community };
  const onGitHub = (url: string, path: string, view: string) =>
    repositoryUrl(url, path, view, refs);
  // deno-fmt-ignore
  return [
    { name: "1. semconv root link", pages: pagesOf("semconv"),
      after: INLINE, from: "/docs/",
      to: "/docs/specs/semconv/" },
    // With corrections, rule 1 covers definitions.
    { name: "2. semconv root definition", pages: pagesOf("semconv"), first: true, only: "default",
      after: re`\]:[ \t]*`, from: "/docs/",
      to: "/docs/specs/semconv/" },
    { name: "3. semconv model", pages: pagesOf("semconv"),
      after: re`\(`, from: "/model/", rest: CLOSED,
      to: `${SEMCONV}/tree/v${v.semconv}//model/` },
    { name: "4. spec repository", first: true, kinds: ["inline"],
      after: re`\(`, from: re`${SPEC}(?=\))`,
      to: "/docs/specs/otel/" },
    { name: "5. spec root link, with Perl's stray parenthesis", first: true, only: "default",
      after: INLINE, from: "/specification/",
      to: "/docs/specs/otel/)" },
    { name: "5. spec root link", only: "corrections",
      after: INLINE, from: "/specification/",
      to: "/docs/specs/otel/" },
    { name: "6. through the spec folder", pages: pagesOf("spec"),
      from: re`\.\./specification/`, rest: CLOSED,
      to: "../otel/" },
    { name: "7. spec page", first: true,
      after: LINK_START, from: re`${SPEC}/\w+/(?:main|v${v.spec})/specification`,
      to: "/docs/specs/otel" },
    { name: "8. OTLP page",
      from: re`${PROTO}/(?:\w+/[\w.+@%/-]+?/)?docs/specification\.md`,
      to: "/docs/specs/otlp/" },
    { name: "9. OTLP address as text", only: "default",
      from: re`github\.com/open-telemetry/opentelemetry-proto/docs/specification\.md`,
      to: "OTLP" },
    { name: "10. semconv page",
      after: LINK_START, from: re`${SEMCONV}/\w+/(?:main|v${v.semconv})/docs`,
      to: "/docs/specs/semconv" },
    { name: "11. shared image",
      from: re`(?:\.\./)?internal/img/(?=[\w-]+\.png)`,
      to: "/img/" },
    { name: "12. img folder", only: "default",
      pages: /^(?!tmp\/otlp\/docs\/|.*(?:logs|schemas)\/_index\.md$)/,
      after: INLINE, from: "img/", rest: CLOSED,
      to: "../img/" },
    { name: "13. image beside a semconv page", only: "default",
      pages: /^tmp\/semconv\/docs\/(?:general\/attributes|http\/http-spans)/,
      after: INLINE, from: "", rest: /.\.png\)$/s,
      to: "../" },
    { name: "image outside the folder", only: "corrections", kinds: ["image"],
      after: INLINE, from: RELATIVE,
      to: (url, path) => onGitHub(url, path, "raw") ?? url },
    { name: "14. README from the landing page", pages: /^tmp\/otel\/specification\/_index\.md$/,
      from: re`\.\./README\.md`,
      to: `${SPEC}/` },
    { name: "15. README from the library guidelines", first: true,
      pages: /^tmp\/otel\/specification\/library-guidelines\.md$/,
      from: re`\.\./README\.md`,
      to: "/docs/specs/otel/" },
    // The look-behind tries a run of ../ once, not once from each of its parts.
    { name: "16. OTEPs and supplementary guidelines", rest: /^/,
      from: re`\.\./(?<!\.\./\.\./)(?:\.\./)*(?=(?:oteps|supplementary-guidelines)/[^)])`,
      to: `${SPEC}/tree/v${v.spec}/` },
    { name: "17. OTLP README", pages: /^tmp\/otlp\//,
      from: re`\.\./(?=(?:examples/)?README\.md)`,
      to: `${PROTO}/tree/v${v.otlp}/` },
    { name: "relative image", only: "corrections", kinds: ["image"], pages: NOT_INDEX,
      after: INLINE, from: RELATIVE,
      to: oneUp },
    BODY_PATCHES,
    { name: "18. website page",
      from: re`https://opentelemetry\.io/`,
      to: "/" },
    { name: "19. OTLP proto file", pages: /^tmp\/otlp\//, first: true, kinds: LINKS,
      from: re`\.\./opentelemetry/proto`,
      to: `${PROTO}/tree/v${v.otlp}/opentelemetry/proto` },
    { name: "20. OpAMP proto file", first: true,
      after: INLINE, from: re`proto/opamp\.proto(?=\))`,
      to: `${OPAMP}/blob/v${pins.opamp}/proto/opamp.proto` },
    { name: "link outside the folder", only: "corrections", kinds: LINKS,
      after: INLINE, from: RELATIVE,
      to: (url, path) => onGitHub(url, path, "blob") ?? url },
    { name: "relative link to an image", only: "corrections", kinds: LINKS, pages: NOT_INDEX,
      after: INLINE, from: RELATIVE,
      to: (url) => IMAGE_FILE.test(url) ? oneUp(url) : url },
  ];
}

/** The GitHub address of a relative `url`, if the site does not publish its target. */
function repositoryUrl(url: string, path: string, view: string, refs: Pins): string | undefined {
  const module = MODULES.find(({ root }) => path.startsWith(root));
  if (!module || module.folder && !url.includes("..")) return;
  const { name, repo, root, folder } = module;
  const page = name === "opamp" ? "specification.md" : path.slice(root.length);
  const target = normalize(`${page}/../${url}`);
  const published = folder ? `${target}/`.startsWith(folder) : target === page;
  const byRule6 = name === "spec" && target.startsWith("otel/");
  const leavesRepository = `${target}/`.startsWith("../");
  if (published || byRule6 || leavesRepository) return;
  const ref = name === "community" ? refs[name] : `v${refs[name]}`;
  return `${repo}/${view}/${ref}/${target}${target && url.endsWith("/") ? "/" : ""}`;
}

// ── Patches ─────────────────────────────────────────────────────────────────

/** A checked patch, with its defaults filled in. */
interface LoadedPatch extends Pick<Patch, "id" | "module" | "apply"> {
  minVers: string;
  maxVers: string;
  /** The version that the obsolete report names: maxVers only if given. */
  namedVers: string;
  file: RegExp;
  context: "body" | "frontmatter";
  pin: string;
  state: "pending" | "active" | "obsolete";
}

/** A line that a patch changed or, if obsolete, would change. */
interface Change {
  id: string;
  path: string;
  line: number;
  before: string;
  after: string;
}

const VERSION =
  /^(?<release>\d+\.\d+\.\d+)(?:-(?<pre>[\dA-Za-z][\dA-Za-z.-]*?))??(?:-(?<commits>\d+)(?:-g[\da-f]+)?)?$/;

/**
 * A string that sorts as the version does. That is semver's order, except that
 * `git describe` output (1.2.0-55-gabc) follows its tag, by count of commits.
 */
function sortKey(version: string): string {
  const { release, pre, commits = "0" } = VERSION.exec(version)!.groups!;
  const key = (parts: string) =>
    parts.split(".").map((part) => /^\d+$/.test(part) ? `#${part.padStart(20, "0")}` : part)
      .join("!");
  return `${key(release)} ${pre ? key(pre) : "~"} ${key(commits)}`;
}

function releaseOf(version: string): string {
  return version.split("-")[0];
}

/** Unlike `test`, `search` keeps no state for a pattern with the g flag. */
function covers(patch: LoadedPatch, path: string): boolean {
  return path.search(patch.file) >= 0;
}

function patchesFor(page: Page, context: string): LoadedPatch[] {
  return page.settings.patches.filter((patch) =>
    patch.context === context && patch.state !== "pending" && covers(patch, page.path)
  );
}

/** Obsolete patches run too, on trial: what they return is only reported. */
function applyPatch(patch: LoadedPatch, before: string, line: () => number, page: Page): string {
  let after: unknown;
  try {
    after = patch.apply(before);
    if (typeof after !== "string") fail(`it returned ${typeof after}`);
  } catch (error) {
    const text = `patch '${patch.id}' failed: ${causeOf(error)}; ` +
      "make its apply return a string for any text";
    if (patch.state === "active") fail(text, line());
    // An obsolete patch must not cost the site a page, nor warn on every line.
    if (!page.messages.some((said) => said.text.startsWith(`patch '${patch.id}'`))) {
      warn(page, text, line());
    }
    return before;
  }
  if (after === before) return before;
  const { id, context, state } = patch, { path, changes } = page;
  const lines = context === "body" ? [[0, before, after] as const] : changedLines(before, after);
  for (const [i, before, after] of lines) {
    changes.push({ id, path, line: line() + i, before, after });
  }
  return state === "active" ? after : before;
}

/** Offset, old and new text of each changed line; added lines count as one. */
function changedLines(before: string, after: string): [number, string, string][] {
  const [was, now] = [splitLines(before), splitLines(after)];
  if (was.length === now.length) {
    return was.flatMap((text, i) => text === now[i] ? [] : [[i, text, now[i]]]);
  }
  let same = 0;
  while (was[same] === now[same]) same++;
  while (Math.min(was.length, now.length) > same && was.at(-1) === now.at(-1)) {
    was.pop();
    now.pop();
  }
  return [[same, was.slice(same).join(""), now.slice(same).join("")]];
}

// Reports

function count(n: number, noun: string): string {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

/** `adjusted`: whether any page that the patch covers went through it. */
function reportPatch(patch: LoadedPatch, changes: Change[], adjusted: boolean): Message[] {
  const { id, module, pin, minVers, maxVers, namedVers, state, context } = patch;
  const version = `spec '${module}' is at version '${pin}'`;
  const pages = new Set(changes.map(({ path }) => path)).size;
  const total = `${count(changes.length, "line")} in ${count(pages, "page")}`;
  const places = changes.slice(0, 5).map(({ path, line }) => `${path}:${line}`);
  if (changes.length > places.length) places.push("and more: see --verbose");
  const cause = adjusted
    ? "the text may be fixed upstream, or the pattern or context is wrong"
    : "none of its pages was adjusted in this run, so copy them afresh with cp-pages.sh";
  const sees = context === "body" ? "" : "this one sees the front matter block; ";

  const skipping = `skipping patch '${id}' since ${version} < '${minVers}'; ` +
    "it starts when the pin reaches minVers";
  const applying = `applying patch '${id}' since ${version} >= '${minVers}' and < '${maxVers}': ` +
    `changed ${total}`;
  const idle = `patch '${id}' is active but changed nothing; ${cause} (${sees}` +
    "body patches see links after rules 1 to 17, one line at a time); correct or remove the patch";
  const obsolete = `patch '${id}' is probably obsolete now that ${version} >= '${namedVers}'; ` +
    "if so, remove the patch";
  const needed =
    `patch '${id}' still matches ${total} (${places.join(", ")}) but was not applied; ` +
    `the fix is probably not upstream yet, and raising maxVers above '${pin}' keeps the patch`;

  if (state === "pending") return [info(skipping)];
  if (state === "active") return [changes.length ? info(applying) : warning(idle)];
  return changes.length ? [info(obsolete), warning(needed)] : [info(obsolete)];
}

function listPatches(patches: LoadedPatch[]): string {
  if (!patches.length) return "No patches.";
  const rows = [
    ["ID", "MODULE", "RANGE", "VERSION", "STATE"],
    ...patches.map((p) => [p.id, p.module, `>=${p.minVers} <${p.maxVers}`, p.pin, p.state]),
  ];
  const widths = rows[0].map((_, i) => Math.max(...rows.map((r) => r[i].length)));
  return rows
    .map((row) => row.map((cell, i) => cell.padEnd(widths[i])).join("  ").trimEnd()).join("\n");
}

function describeChange(change: Change, { state }: LoadedPatch): Message {
  const { id, path, line, before, after } = change;
  const show = (sign: string, text: string) =>
    splitLines(text).map((line) => `\n  ${sign} ${line.replace("\n", "")}`).join("");
  const verb = state === "active" ? "changes" : "would change";
  return info(`patch '${id}' ${verb} ${path}:${line}${show("-", before)}${show("+", after)}`);
}

/** `seen`: each path of the run, and whether it was adjusted. */
function reportPatches(
  patches: LoadedPatch[],
  seen: Map<string, boolean>,
  changes: Change[],
  verbose: boolean,
): Message[] {
  const paths = [...seen.keys()];
  return patches.flatMap((patch) => {
    const covered = paths.filter((path) => covers(patch, path));
    const own = changes.filter((change) => change.id === patch.id);
    if (covered.length) {
      return [
        ...verbose ? own.map((change) => describeChange(change, patch)) : [],
        ...reportPatch(patch, own, covered.some((path) => seen.get(path))),
      ];
    }
    // Its pages may be in another of the site's calls.
    const module = pagesOf(patch.module);
    if (!paths.some((path) => module.test(path))) return [];
    if (walk("tmp").some(([path]) => covers(patch, path))) return [];
    return warning(
      `patch '${patch.id}' matches no page: nothing under tmp/ fits ${patch.file}; ` +
        "the page may have moved, or README.md be _index.md by now; correct 'file'",
    );
  });
}

// ── One page ────────────────────────────────────────────────────────────────

export interface Settings {
  versions: Versions;
  pins: Pins;
  corrections: boolean;
  patches: LoadedPatch[];
  /** The rules that run before the body patches, and those that run after. */
  stages: [Step[], Step[]];
  /** With corrections: matches at every link that a rule might change. */
  linkClue: RegExp;
  /** Warnings about the configuration. */
  messages: Message[];
}

export interface Message {
  level: "INFO" | "WARN" | "ERROR";
  text: string;
  path?: string;
  line?: number;
}

export interface Result {
  /** The Hugo page, or nothing if the file must stay as it is. */
  text?: string;
  messages: Message[];
  changes: Change[];
}

interface Page extends Result {
  path: string;
  source: string;
  settings: Settings;
}

/** Adjusts one page. `path` is relative to the site's root. Touches no file. */
export function adjustPage(path: string, text: string, settings: Settings): Result {
  const source = withLineFeeds(text);
  const page: Page = { path, source, settings, messages: [], changes: [] };
  const { messages, changes } = page;
  try {
    const head = readHead(page);
    if (!head) return { messages, changes };
    const hugoPage = frontMatter(head, page) + body(head.end, page);
    return { text: hugoPage, messages, changes };
  } catch (error) {
    return { messages: [...messages, errorMessage(error, path)], changes: [] };
  }
}

function body(start: number, page: Page): string {
  const kept = keptSpans(start, page);
  const text = kept.map(({ start, end }) => page.source.slice(start, end)).join("");
  const [early, late] = page.settings.stages.map((steps) =>
    steps.filter((step) => step.pages?.test(page.path) ?? true)
  );
  const patches = patchesFor(page, "body");
  if (!patches.length) return rewrite(text, [...early, ...late], page);
  return rewrite(patchLines(rewrite(text, early, page), patches, kept, page), late, page);
}

/** `text` has the lines of `kept`, which tell each one's number in the source. */
function patchLines(text: string, patches: LoadedPatch[], kept: Span[], page: Page): string {
  let result = "", done = 0, index = 0, numbers: number[] | undefined;
  const line = () => (numbers ??= lineNumbers(page.source, kept))[index];
  for (let start = 0, end; start < text.length; start = end, index++) {
    const typed = text.slice(start, end = lineEnd(text, start));
    let now = typed;
    for (let i = 0; i < patches.length; i++) now = applyPatch(patches[i], now, line, page);
    if (now === typed) continue;
    result += text.slice(done, start) + now;
    done = end;
  }
  return result + text.slice(done);
}

// Running the rules

/** A rule, ready for one mode. */
interface Step extends Omit<Rule, "after" | "first" | "only"> {
  pattern: RegExp;
  /** Plain text that every match holds: most pages lack it, and skip the pattern. */
  needs: string;
}

/** The plain text that a pattern starts with, after any optional group. */
const PLAIN_START = /^(?:\(\?:[^()]*\)\?)?((?:(?:[\w/:-]|\\\.)(?![?*{]))*)/;

function compileRule(rule: Rule, corrections: boolean): Step {
  const { name, pages, after = "", from, rest, first, to, kinds } = rule;
  // Taking the rest along, even where it will not do, means that no text is scanned twice.
  const tail = first ? re`[^\n]*` : rest ? re`[^)\n]*\)?` : "";
  // With corrections, a rule for ../x also takes ../../x.
  const pattern = corrections
    ? new RegExp(`^(${after ? "" : re`(?:\.\./)*?`})${from}`)
    : new RegExp(`(${after})${from}(${tail})`, "g");
  // A bracket is rarer than a letter or a slash, so a search that starts with it is quicker.
  const lead = !corrections && after.endsWith("(") ? after : "";
  const needs = (lead + PLAIN_START.exec(from)![1]).replaceAll("\\", "");
  return { name, pages, from, rest, to, kinds, pattern, needs };
}

/** Lets one search skip every link that no rule could match. */
function linkClueOf(steps: Step[]): RegExp {
  // Starting at ] or =, which are rare, makes the search four times as fast.
  const opener = re`(?:\][(:]|=(?<=(?i:href|src)\s*=)\s*["']?)`;
  const gap = GAP + re`<?(?![\s"'<])`;
  const starts = steps.map(({ from }) => from === RELATIVE ? RELATIVE_START : from);
  return new RegExp(`${opener}${gap}(?:${[...new Set(starts)].join("|")})`, "g");
}

function rewrite(text: string, steps: Step[], { path, settings }: Page): string {
  if (!settings.corrections) return rewriteText(text, steps);
  let result = "", done = 0;
  for (const { start, end, kind } of markup(text, 0, settings.linkClue)) {
    if (kind === "html") continue;
    const typed = text.slice(start, end), url = rewriteLink(typed, kind, steps, path);
    if (url === typed) continue;
    result += text.slice(done, start) + url;
    done = end;
  }
  return result + text.slice(done);
}

function rewriteText(text: string, steps: Step[]): string {
  for (const { pattern, needs, rest, to } of steps) {
    if (!text.includes(needs)) continue;
    text = rest
      ? text.replace(pattern, (all, lead, tail) => rest.test(tail) ? lead + to + tail : all)
      : text.replace(pattern, `$1${to}$2`);
  }
  return text;
}

function rewriteLink(url: string, kind: LinkKind, steps: Step[], path: string): string {
  for (const { pattern, needs, kinds, to } of steps) {
    // Only ../ may stand before what a rule needs.
    if (needs && url[0] !== needs[0] && url[0] !== ".") continue;
    if (!url.includes(needs) || kinds && !kinds.includes(kind)) continue;
    // The parenthesis is for the rules that name a whole destination.
    const match = pattern.exec(`${url})`);
    if (!match) continue;
    const from = url.slice(0, match[0].length), rest = url.slice(from.length);
    if (typeof to !== "string") url = to(from, path) + rest;
    // Spare ../ mean nothing before an absolute address.
    else url = (to.startsWith("../") ? match[1] : "") + to + rest;
  }
  return url;
}

// Title and front matter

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
/** A short cut for nearly every page: a Hugo block, one-line comments, a plain heading. */
const USUAL_HEAD =
  /^(?:<!--- Hugo[^\n>]*\n((?:(?!--)[^\n]*\n){0,99})--->\n)?(?:(?:<!-- [^\n>]*-->)?\n){0,9}# ([^\s#][^\n#]*[^\s#])\n/;

/** Reads as far as the title. Returns nothing for a page to leave alone. */
function readHead(page: Page): Head | undefined {
  const { source } = page;
  const usual = USUAL_HEAD.exec(source);
  if (usual) {
    const [{ length: end }, block = "", title] = usual;
    return { title, block, line: usual[1] === undefined ? lineAt(source, end - 1) : 2, end };
  }
  let own = PLAIN_BLOCK.test(source) ? readBlock(source, 0) : undefined;
  const adjusted = own && hasKey(own.block, "title");
  let dropped: number | undefined;
  let rest = blocks(source, own?.end ?? 0);
  for (let next; (next = rest.next().value);) {
    const { kind, start, end } = next;
    const text = source.slice(start, end);
    const title = kind === "title" && titleOf(text);
    if (title && adjusted) {
      const advice = "left alone, since front matter with a title marks a page as adjusted; " +
        "if this is a source page, a <!--- Hugo block in its place would have it adjusted";
      return warn(page, advice, lineAt(source, start));
    } else if (title) {
      if (dropped !== undefined) {
        const advice = "text above the title is dropped; move it below";
        warn(page, advice, lineAt(source, dropped));
      }
      return { block: "", line: lineAt(source, start), ...own, title, end };
    } else if (!own && HUGO_BLOCK.test(text)) {
      own = readBlock(source, start);
      rest = blocks(source, own.end);
    } else if (!isComment(text) || HUGO_BLOCK.test(text)) {
      if (adjusted) return;
      dropped ??= start;
    }
  }
  if (adjusted) return;
  warn(page, "no level 1 heading found, so the file is left alone; add one");
}

function readBlock(source: string, at: number): Omit<Head, "title"> {
  const line = lineAt(source, at);
  const start = lineEnd(source, at);
  const length = source.slice(start - 1).search(/\n--[->]/);
  if (length < 0) fail("this front matter block never ends; close it with ---> or ---", line);
  const block = source.slice(start, start + length);
  return { block, line: line + 1, end: lineEnd(source, start + length) };
}

function isComment(text: string): boolean {
  return text.trimStart().startsWith("<!--") && !text.replace(/<!(?=--)[^]*?(?:-->|$)/g, "").trim();
}

function titleOf(heading: string): string {
  const lines = heading.trim().split("\n").map((line) => line.trim());
  if (lines.length > 1) return lines.slice(0, -1).join(" ");
  return lines[0].slice(1).replace(/[ \t]#+$/, "").trim();
}

/** Puts the version into the titles of the landing pages. */
function stamp({ title, block }: Head, page: Page): [string, string] {
  const { spec, otlp, semconv } = page.settings.versions;
  const weighted = (block: string, weight: number) =>
    hasKey(block, "weight") ? block : `${block}weight: ${weight}\n`;
  if (title === "OpenTelemetry Specification") {
    block = block.replace(entry("linkTitle"), `$<key> OTel ${spec}`);
    return [`${title} ${spec}`, weighted(block, 10)];
  }
  if (title === "OpenTelemetry Protocol Specification") {
    block = append(append(block, "title", otlp), "linkTitle", otlp);
    return [title, weighted(block, 20)];
  }
  if (/^tmp\/semconv\/docs\/\w+\.md$/.test(page.path)) {
    return [`${title} ${semconv}`, append(block, "linkTitle", semconv)];
  }
  return [title, block];
}

function linkTitleOf(title: string): string | undefined {
  return title === "Design Goals for OpenTelemetry Wire Protocol"
    ? "Design Goals"
    : /^OpenTelemetry (?:Protocol )?(.+)/s.exec(title)?.[1];
}

function frontMatter(head: Head, page: Page): string {
  let [title, block] = stamp(head, page);
  for (const patch of patchesFor(page, "frontmatter")) {
    block = applyPatch(patch, block, () => head.line, page);
    if (block && !block.endsWith("\n")) block += "\n";
  }
  const line = (key: string, value?: string) =>
    value && !hasKey(block, key) ? `${key}: ${yamlValue(value)}\n` : "";
  const yaml = line("title", title) + line("linkTitle", linkTitleOf(title)) + block;
  try {
    if (!isPlainlyYaml(block)) readYaml(yaml);
  } catch (error) {
    const advice = `front matter is ${causeOf(error)}; ` +
      "Hugo will reject the page until it is corrected or patched";
    warn(page, advice, head.line);
  }
  return `---\n${yaml}---\n`;
}

/** Most blocks are one `linkTitle: Some words`, which needs no parser to tell. */
function isPlainlyYaml(block: string): boolean {
  return /^(?:linkTitle: [A-Za-z.][\w ./-]*\n)?(?:(?:weight: -?\d+|aliases: \[[\w./-]+\])\n)?$/
    .test(block);
}

/** Matches a top-level key with its value, which may run over indented lines. */
function entry(key: string): RegExp {
  return new RegExp(
    `(?<![^\\n])(?<key>(["']?)${key}\\2[ \\t]*:)(?!\\S)(?<value>[^]*?)(?=\\n(?![ \\t])|$)`,
  );
}

function hasKey(block: string, key: string): boolean {
  return block.includes(key) && entry(key).test(block);
}

/** Adds a word to a value: inside its quotes, and before any comment. */
function append(block: string, key: string, word: string): string {
  const text = /^\s+(?:"(?:[^"\\]|\\[^])*|'(?:[^']|'')*|[^\s#*[{](?:\s*(?:[^\s#]|(?<=\S)#))*)/;
  return block.replace(
    entry(key),
    (_all, key, _quote, value) => key + value.replace(text, `$& ${word}`),
  );
}

const UNPRINTABLE = /[^\t -~\xa0-\u2027\u202a-\ufefe\uff00-\ufffd]/g;
/** Spelt out, since YAML libraries differ, and Hugo's also reads YAML 1.1. */
const NOT_PLAIN = new RegExp(
  [
    re`:|[ \t]#|^[ \t,[\]{}#&*!|>'"%@\x60]|^[-?](?:[ \t]|$)`,
    re`^(?:~|<<|null|true|false|yes|no|on|off|y|n|[-+]?\.inf|\.nan)$`,
    re`^[-+]?(?:\d[\d_]*(?:\.[\d_]*)?|\.[\d_]+)(?:e[-+]?\d+)?$`,
    re`^[-+]?0(?:b[01_]+|o[0-7_]+|x[\da-f_]+)$|^\d{4}-\d\d?-\d\d?$`,
    UNPRINTABLE.source,
  ].join("|"),
  "i",
);

function yamlValue(value: string): string {
  if (!NOT_PLAIN.test(value)) return value;
  return JSON.stringify(value).replace(
    UNPRINTABLE,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

// Stripping

interface Marker extends Span {
  name: string;
  /** Where its closing marker ends. */
  closedAt?: number;
  /** The summary of a `<details>`. */
  summary?: string;
}

/** The first pattern that matches an HTML tag or comment gives its name. */
const MARKERS = Object.entries({
  "details": /^<details>/,
  "other details": /^<details[\s>]/i,
  "/details": /^<\/details[\s>]/i,
  "summary": /^<summary[\s>]/i,
  "/summary": /^<\/summary[\s>]/i,
  "toc": /^<!-- toc -->/,
  "tocstop": /^<!-- tocstop -->/,
  "doctoc": /^<!--\s*START doctoc\b/i,
  "/doctoc": /^<!--\s*END doctoc\b/i,
});
const MARKER_CLUE = /<(?:\/?details|\/?summary|!--\s*(?:toc|(?:START|END) doctoc))/gi;

/** The markers outside code, each paired with the one that closes it. */
function findMarkers(source: string, from: number): Marker[] {
  const markers: Marker[] = [], details: Marker[] = [];
  let doctoc: Marker | undefined;
  for (const { kind, start, end } of markup(source, from, MARKER_CLUE)) {
    const html = kind === "html" ? source.slice(start, end) : "";
    const name = MARKERS.find(([, pattern]) => pattern.test(html))?.[0];
    if (!name) continue;
    const marker: Marker = { name, start, end }, last = markers.at(-1);
    if (last?.name === "summary" && details.length) {
      details.at(-1)!.summary ??= source.slice(last.end, start);
    }
    if (name === "details" || name === "other details") details.push(marker);
    if (name === "/details" && details.length) details.pop()!.closedAt = end;
    if (name === "doctoc") doctoc = marker;
    if (name === "/doctoc" && doctoc) doctoc.closedAt ??= end;
    if (name === "tocstop" && last?.name === "toc") last.closedAt = end;
    markers.push(marker);
  }
  return markers;
}

/** The spans of whole lines that are left when the tables of contents go. */
function keptSpans(from: number, page: Page): Span[] {
  const { source } = page;
  const lineOf = lineCounter(source);
  const complain = (text: string, at: number) => warn(page, text, lineOf(at));
  const kept: Span[] = [];
  let stripped = from, nextLine = from;
  const any = page.settings.corrections || source.includes("<details>") ||
    source.includes("<!-- toc -->");
  for (const marker of any ? findMarkers(source, from) : []) {
    if (marker.start < stripped) continue;
    const end = strippedEnd(marker, page, complain);
    if (end === undefined) continue;
    if (marker.start >= nextLine) {
      const lineStart = source.lastIndexOf("\n", marker.start) + 1;
      kept.push({ start: nextLine, end: lineStart });
    }
    if (end > nextLine) nextLine = lineEnd(source, end - 1);
    stripped = end;
  }
  return [...kept, { start: nextLine, end: source.length }];
}

/** Where the text to strip from `marker` on ends, if there is any. */
function strippedEnd(
  { name, start, closedAt, summary = "" }: Marker,
  { source, settings: { corrections } }: Page,
  complain: (text: string, at: number) => undefined,
): number | undefined {
  if (name === "toc") {
    let end = lineEnd(source, start), line;
    if (closedAt && closedAt <= end) return end;
    while ((line = source.slice(end, lineEnd(source, end)))) {
      if (line.includes("<!-- tocstop -->")) return end + line.length;
      if (!/^\s*(?:[-+*]\s|$)/.test(line)) break;
      end += line.length;
    }
    const advice =
      "missing <!-- tocstop -->, so the table of contents is taken to end here; add the marker";
    complain(advice, line ? end : end - 1);
    return end;
  }
  if (name === "doctoc" && corrections) {
    const advice = "missing <!-- END doctoc -->, so the text is kept; add it";
    return closedAt ?? complain(advice, start);
  }
  if (name !== "details") return;
  if (!closedAt) {
    return complain("<details> is never closed, so the text is kept; add </details>", start);
  }
  if (/contents/i.test(summary)) return closedAt;
  if (corrections) return;
  complain(
    "stripped a <details> block whose summary does not say 'contents'; <details open> or --corrections keeps it",
    start,
  );
  return closedAt;
}

// ── Reading Markdown ────────────────────────────────────────────────────────
// Just enough of GitHub's Markdown to tell code from links, HTML and the title.

interface Span {
  start: number;
  end: number;
}

interface Block extends Span {
  kind: "paragraph" | "title" | "line" | "table" | "code" | "html";
  /** Matches the last line of a fence or of raw HTML. */
  closer?: RegExp;
}

/** `reference` is a definition or an `href`. */
type LinkKind = "inline" | "reference" | "image";

interface Markup extends Span {
  /** A link's destination, or a whole HTML tag or comment. */
  kind: LinkKind | "html";
}

/** An open quote. An open list item or footnote is the indent of its content. */
const QUOTE = 0;
/** Keeps the work on each line bounded. */
const MAX_NESTING = 32;
const QUOTE_MARK = /^ {0,3}> ?/;
const CONTAINER =
  /^ {0,3}(?:(?<quote>> ?)|(?<note>\[\^[^\s\]]+\]: *)|(?:[-+*]|(?<number>\d{1,9})[.)])(?: {1,4}(?=[^ ])|(?<empty> *$)| ))/;
const RULER = /^ {0,3}(?:- *- *-[- ]*|\* *\* *\*[* ]*|_ *_ *_[_ ]*)$/;
const UNDERLINE = /^ {0,3}(?:=+|-+) *$/;
const TABLE_RULER = /^(?=[ :-]*\|)(?=[ :|]*-)[ |:-]+$/;
const ROWS = /(?:\|[^\n]*\n){0,999}/y;
const FENCE = /^ *(`{3,}(?=[^`]*$)|~{3,})/;
const RAW_HTML = /^ *<(?:!--|(pre|script|style|textarea)(?![^ >]))/i;
const BLOCK_TAG =
  /^ *<\/?(?:details|summary|div|p|table|t[rdh]|[dou]l|li|h[1-6]|blockquote|center|figure|section)(?![^ />])/i;

/** Takes the marks of the open containers off a line, as far as it has them. */
function continueContainers(line: string, open: number[]): [string, number] {
  let depth = 0;
  for (const indent of open) {
    if (indent === QUOTE) {
      const mark = QUOTE_MARK.exec(line);
      if (!mark) break;
      line = line.slice(mark[0].length);
    } else {
      if (/[^ ]/.test(line.slice(0, indent))) break;
      line = line.slice(indent);
    }
    depth++;
  }
  return [line, depth];
}

/** Takes the marks of new containers off a line. */
function startContainers(line: string, room: number, inParagraph: boolean): [string, number[]] {
  const started: number[] = [];
  for (let mark; started.length < room && (mark = CONTAINER.exec(line));) {
    const { quote, note, number = "1", empty } = mark.groups!;
    const weak = empty !== undefined || Number(number) !== 1;
    if (RULER.test(line) || weak && inParagraph && !started.length) break;
    const width = mark[0].length + (empty === undefined ? 0 : 1 - empty.length);
    started.push(quote ? QUOTE : note ? 4 : width);
    line = line.slice(mark[0].length);
  }
  return [line, started];
}

/** What a line starts, unless it is blank or ordinary text. */
function startOf(line: string): Pick<Block, "kind" | "closer"> | undefined {
  if (!/^ {0,3}[#`~<*_-]/.test(line)) return;
  if (/^ *#(?: |$)/.test(line)) return { kind: "title" };
  if (/^ *#{2,6}(?: |$)/.test(line) || RULER.test(line)) return { kind: "line" };
  if (BLOCK_TAG.test(line)) return { kind: "paragraph" };
  const fence = FENCE.exec(line)?.[1];
  if (fence) {
    const closer = new RegExp(`^ {0,3}${fence[0]}{${fence.length},} *$`);
    return { kind: "code", closer };
  }
  const raw = RAW_HTML.exec(line);
  if (!raw) return;
  const closer = raw[1] ? new RegExp(`</${raw[1]}>`, "i") : /-->/;
  return { kind: "html", closer: closer.test(line) ? undefined : closer };
}

function expandTabs(line: string): string {
  if (!line.includes("\t")) return line;
  return line.replace(
    /([^\t]*)\t/gy,
    (_all, text) => text + " ".repeat(4 - text.length % 4),
  );
}

/** The blocks of a page, in whole lines. Reads only as far as it is asked to. */
function* blocks(text: string, from: number): Generator<Block, undefined> {
  let open: number[] = [];
  let block: Block | undefined;
  for (let start = from, end; start < text.length; start = end) {
    end = lineEnd(text, start);
    const typed = text.slice(start, text[end - 1] === "\n" ? end - 1 : end);
    const [inner, depth] = continueContainers(expandTabs(typed), open);
    const inside = depth === open.length;
    if (block?.closer && inside) {
      block.end = end;
      if (block.closer.test(inner)) block.closer = undefined;
      continue;
    }
    const paragraph = block?.kind === "paragraph" ? block : undefined;
    if (paragraph && inside && UNDERLINE.test(inner)) {
      paragraph.kind = inner.includes("=") && !depth ? "title" : "line";
      paragraph.end = end;
      continue;
    }
    const [line, started] = startContainers(inner, MAX_NESTING - depth, inside && !!paragraph);
    const blank = !/[^ ]/.test(line);
    const next = startOf(line);
    if (!blank && !next && !started.length) {
      if (paragraph && inside && TABLE_RULER.test(line)) paragraph.kind = "table";
      if (block && (paragraph || block.kind === "table" && inside)) {
        if (block.kind === "table" && !depth) end += matchAt(ROWS, text, end)![0].length;
        block.end = end;
        continue;
      }
    }
    if (block) yield block;
    if (!inside || started.length) open = [...open.slice(0, depth), ...started];
    let kind = next?.kind ?? (line.startsWith("    ") ? "code" : "paragraph");
    if (kind === "title" && open.length) kind = "line";
    block = blank ? undefined : { kind, start, end, closer: next?.closer };
  }
  if (block) yield block;
}

const IMAGE_FILE = /\.(?:png|svg|jpe?g|gif|webp|avif)(?:[#?]|$)/i;

const GAP = re`[ \t]*(?:\n[ \t>]*)?`;
const TITLE = re`(?:[ \t]+|[ \t]*\n[ \t>]*)(?:"(?:[^"]|(?<=\\)")*?(?<!\\)"|'[^']*'|\([^()]*\))`;
/** Parentheses in a destination nest, here three deep. */
const BARE_URL = [1, 2, 3].reduce(
  (inner) => `[^\\s()\\\\]*(?:(?:\\\\\\S|\\(${inner}\\))[^\\s()\\\\]*){0,99}`,
  re`[^\s()]*`,
);
const URL_PART = `(?:<([^<>\\n]*)>|(?![\\s<)]|$)(${BARE_URL}))(?:${TITLE})?`;
const INLINE_TARGET = new RegExp(`(\\(${GAP})${URL_PART}${GAP}\\)`, "y");
const DEFINITION = new RegExp(`(:${GAP})${URL_PART}[ \\t]*(?![^\\n])`, "y");
/** At the start of a line, and no footnote. */
const DEFINED_LABEL = /(?<=(?:^|\n)[ \t>*+\d.)-]*)\[(?!\^)/y;
const ATTRIBUTE = /(\s+([a-z_:][\w.:-]*))(?:(\s*=\s*)("[^"<]*"|'[^'<]*'|[^\s"'=<>`]+))?/gi;
const TAG = new RegExp(
  `</?[a-z][a-z\\d-]*(?:${ATTRIBUTE.source}){0,99}\\s*/?>|<[a-z][a-z\\d+.-]+:[^\\s<>]*>`,
  "iy",
);

function matchAt(pattern: RegExp, text: string, at: number) {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Whatever might open a block that runs on past blank lines. */
const LONG_BLOCK = /```|~~~|<(?:!--(?![^\n<]*-->)|pre|script|style|textarea)/gi;

/** The links and HTML outside code, in the blocks where `clue` matches. */
function markup(text: string, from: number, clue: RegExp): Markup[] {
  const result: Markup[] = [];
  let rest = blocks(text, from);
  let block: Block = { kind: "line", start: from, end: from };
  const readTo = (at: number) => {
    if (at < block.end) return;
    // An unindented line after a blank one owes nothing to the text above: skip to it.
    const gap = text.slice(block.end, at).lastIndexOf("\n\n"), fresh = block.end + gap + 2;
    if (gap >= 0 && /\S/.test(text[fresh])) rest = blocks(text, fresh);
    while (block.end <= at) block = rest.next().value ?? { kind: "code", start: at, end: Infinity };
  };
  for (let at = from, found; at < text.length && (found = matchAt(clue, text, at));) {
    const skipped = text.slice(at, found.index);
    for (let long; (long = LONG_BLOCK.exec(skipped));) readTo(at + long.index);
    readTo(found.index);
    const { start, end } = block.kind === "table" ? cellAt(text, found.index) : block;
    if (block.kind !== "code") readInline(text.slice(start, end), start, block.kind, result);
    at = end;
  }
  return result;
}

/** Nothing reaches from one table cell into the next. */
function cellAt(text: string, at: number): Span {
  const [, before, after] = matchAt(CELL, text, at)!;
  return { start: at - before.length, end: at + after.length };
}
const CELL = /(?<=(?:^|\n|(?<!\\)\|)([^]*?))([^]+?)(?=$|\n|(?<!\\)\|)/y;

const SYNTAX = /\\[^\w\s]|`+|!?\[|[\]<]/g;

/** Adds the markup of one block's `text`, which starts at `offset`. */
function readInline(text: string, offset: number, within: Block["kind"], result: Markup[]): void {
  const add = (kind: Markup["kind"], start: number, length: number) =>
    result.push({ kind, start: offset + start, end: offset + start + length });
  const syntax = within === "html" ? /</g : SYNTAX;
  const brackets: number[] = [];
  const skipCode = codeSkipper(text);
  let lastCommentEnd: number | undefined;
  for (let at = 0, found; (found = matchAt(syntax, text, at));) {
    const { 0: token, index } = found;
    at = index + token.length;
    if (token[0] === "`") {
      at = skipCode(at, token.length);
    } else if (token === "[" || token === "![") {
      brackets.push(index);
    } else if (token === "]" && brackets.length) {
      const opener = brackets.pop()!;
      const defines = text[at] === ":" && within === "paragraph" &&
        matchAt(DEFINED_LABEL, text, opener);
      const target = matchAt(defines ? DEFINITION : INLINE_TARGET, text, at);
      if (!target) continue;
      const [all, gap, angled, url = angled] = target;
      const image = defines ? IMAGE_FILE.test(url) : text[opener] === "!";
      const start = at + gap.length + (angled === undefined ? 0 : 1);
      add(image ? "image" : defines ? "reference" : "inline", start, url.length);
      at += all.length;
    } else if (text.startsWith("<!--", index)) {
      if ((lastCommentEnd ??= text.lastIndexOf("-->")) < index) continue;
      at = text.indexOf("-->", index) + 3;
      add("html", index, at - index);
    } else if (token === "<") {
      const tag = matchAt(TAG, text, index)?.[0];
      if (!tag) continue;
      add("html", index, tag.length);
      for (const attribute of tag.matchAll(ATTRIBUTE)) {
        const [, lead, name, equals, value] = attribute;
        if (!value || !/^(?:href|src)$/i.test(name)) continue;
        const quote = /^["']/.test(value) ? 1 : 0;
        const start = attribute.index + lead.length + equals.length + quote;
        const kind = /src/i.test(name) ? "image" : "reference";
        add(kind, index + start, value.length - 2 * quote);
      }
      at = index + tag.length;
    }
  }
}

/** Gives the end of the code span whose `length` backticks end `at`, or `at`. */
function codeSkipper(text: string): (at: number, length: number) => number {
  const ticks = /`+/g;
  // Filled by the first search that fails, so that no later one has to.
  let lastRuns: Map<number, number> | undefined;
  return (at, length) => {
    if (lastRuns && (lastRuns.get(length) ?? 0) < at) return at;
    const runs = new Map<number, number>();
    for (let run = matchAt(ticks, text, at); run; run = ticks.exec(text)) {
      if (run[0].length === length) return ticks.lastIndex;
      runs.set(run[0].length, run.index);
    }
    lastRuns = runs;
    return at;
  };
}

// Lines

function withLineFeeds(text: string): string {
  text = text.replace(/^\ufeff+/, "");
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** Just past the newline of the line that holds `at`. */
function lineEnd(text: string, at: number): number {
  return text.indexOf("\n", at) + 1 || text.length;
}

function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** Gives the line numbers of positions, which must come in order. */
function lineCounter(text: string): (at: number) => number {
  let line = 1, newline = text.indexOf("\n");
  return (at) => {
    for (; newline >= 0 && newline < at; line++) newline = text.indexOf("\n", newline + 1);
    return line;
  };
}

function lineAt(text: string, at: number): number {
  return lineCounter(text)(at);
}

/** The number of each line in `spans`. */
function lineNumbers(text: string, spans: Span[]): number[] {
  const lineOf = lineCounter(text), numbers = [];
  for (const { start, end } of spans) {
    if (start === end) continue;
    const first = lineOf(start), last = lineOf(end - 1);
    for (let line = first; line <= last; line++) numbers.push(line);
  }
  return numbers;
}

// ── Messages ────────────────────────────────────────────────────────────────

/** A mistake that the user can mend. */
class Problem extends Error {
  constructor(text: string, readonly line?: number, public path?: string) {
    super(text);
  }
}

function fail(text: string, line?: number, path?: string): never {
  throw new Problem(text, line, path);
}

function info(text: string): Message {
  return { level: "INFO", text };
}

function warning(text: string, path?: string, line?: number): Message {
  return { level: "WARN", text, path, line };
}

function warn(page: Page, text: string, line?: number): undefined {
  page.messages.push(warning(text, page.path, line));
}

/** The gist of an error, on one line. */
function causeOf(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  return text.split("\n")[0].replace(/ \(os error.*|:$/, "");
}

function errorMessage(error: unknown, path?: string): Message {
  const where = error instanceof Problem ? error : undefined;
  const text = causeOf(error);
  return { level: "ERROR", text, path: where?.path ?? path, line: where?.line };
}

const printed = new Set<Message["level"]>();

function print(messages: Message[]): void {
  for (const { level, text, path, line } of messages) {
    const where = path ? `${path}${line ? `:${line}` : ""}: ` : "";
    const write = level === "INFO" ? console.log : console.error;
    write(`${level}: ${NAME}: ${where}${text}`);
    printed.add(level);
  }
}

// ── Settings ────────────────────────────────────────────────────────────────

type Fields = Record<string, unknown>;

/** Reads and checks the site's configuration. Throws at the first mistake. */
export async function loadSettings(
  options: { site?: string; patches?: string; corrections?: boolean } = {},
): Promise<Settings> {
  const { site, corrections = false } = options;
  const inSite = (path: string) => site ? `${site}/${path}` : path;
  const messages: Message[] = [];
  const versions = {
    ...readVersions(NAME, DECLARED_VERSIONS, messages),
    ...readVersions(inSite("data/spec-versions.yml"), undefined, messages),
  } as Versions;
  const pins = readPins(inSite(".gitmodules"), versions, messages);
  const patches = await loadPatches(options.patches, pins);
  const stages: Settings["stages"] = [[], []];
  let stage = stages[0];
  for (const rule of ruleTable(versions, pins)) {
    if (rule === BODY_PATCHES) stage = stages[1];
    else if (rule.only !== (corrections ? "default" : "corrections")) {
      stage.push(compileRule(rule, corrections));
    }
  }
  const linkClue = linkClueOf(stages.flat());
  return { versions, pins, corrections, patches, stages, linkClue, messages };
}

/** Runs `action`, naming `path` and `subject` in any error. */
function about<T>(path: string, action: () => T, subject = ""): T {
  try {
    return action();
  } catch (error) {
    fail(subject + causeOf(error), errorMessage(error).line, path);
  }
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

function readVersions(
  path: string,
  text: string | undefined,
  messages: Message[],
): Partial<Versions> {
  return about(path, () => {
    const entries = readYaml(text ?? readOptional(path), "failsafe") ?? {};
    if (!isFields(entries)) fail("expected lines such as 'spec: 1.59.0'");
    const versions: Partial<Versions> = {};
    for (const [key, value] of Object.entries(entries)) {
      const module = VERSIONED.find((name) => name === key);
      const advice = `ignoring '${key}'; the keys are ${VERSIONED.join(", ")}`;
      if (module) versions[module] = checkVersion(module, value);
      else messages.push(warning(advice, path));
    }
    return versions;
  });
}

function readPins(path: string, versions: Versions, messages: Message[]): Pins {
  const pins = { ...versions, community: "main" };
  about(path, () => readOptional(path)).split("\n").forEach((line, i) => {
    const [, key, pin] = /^\s*(\w+)-pin\s*=\s*"?v?([^\s"#;]+)/.exec(line) ?? [];
    if (key === "community") pins.community = pin;
    const module = VERSIONED.find((name) => name === key);
    if (!module) return;
    const declared = `the declared version '${versions[module]}'`;
    const complain = (text: string) =>
      messages.push(warning(`${key}-pin '${pin}' ${text}`, path, i + 1));
    if (!VERSION.test(pin)) {
      return complain(
        `is not a version, so ${declared} stands in; pin a tag or git describe output`,
      );
    }
    pins[module] = pin;
    if (releaseOf(pin) === releaseOf(versions[module])) return;
    complain(`differs from ${declared}; update data/spec-versions.yml, or the versions in ${NAME}`);
  });
  return pins;
}

// Loading and checking a patch list

async function loadPatches(file: string | undefined, pins: Pins): Promise<LoadedPatch[]> {
  const path = file ?? "patches.ts";
  const format = /\.ya?ml$/i.test(path) ? "yml" : "ts";
  const list = format === "yml"
    ? about(path, () => readYaml(readText(path), "failsafe") ?? [])
    : await importPatches(file);
  if (!Array.isArray(list)) {
    const shape = format === "yml"
      ? "entries that start '- id:'"
      : "'export const patches = [...]'";
    fail(`found no list of patches; write ${shape}`, undefined, path);
  }
  const ids = new Set<unknown>();
  return Array.from(list, (entry, i) => {
    const name = entry?.id ? `'${entry.id}'` : `number ${i + 1}`;
    return about(path, () => {
      if (!isFields(entry)) fail("expected fields such as 'id' and 'module'");
      if (format === "yml") dropNulls(entry);
      checkFields(entry, format);
      if (ids.has(entry.id)) fail("duplicate id; give each patch its own");
      ids.add(entry.id);
      return compilePatch(entry, pins);
    }, `patch ${name}: `);
  });
}

/** Read as strings, YAML's ways to say "none" need telling apart from values. */
function dropNulls(entry: Fields): void {
  for (const field of ["maxVers", "file", "context", "flags"]) {
    if (/^(?:null|~)$/i.test(`${entry[field]}`)) delete entry[field];
  }
}

async function importPatches(file?: string): Promise<unknown> {
  try {
    if (!file) return (await import("./patches.ts")).patches;
    if (!/\.m?[jt]s$/.test(file)) fail("its name must end in .ts or .yml");
    const url = new URL("file:///");
    url.pathname = Deno.realPathSync(file).replaceAll("%", "%25");
    return (await import(url.href)).patches;
  } catch (error) {
    const path = file ?? "patches.ts";
    // Only the stack knows the line of a syntax error.
    const place = `/${encodeURI(path.replace(/.*[/\\]/, ""))}:`;
    const line = parseInt(String((error as Error)?.stack).split(place)[1]) || undefined;
    fail(`cannot load the patch list: ${causeOf(error).replace(/ at file:.*/, "")}`, line, path);
  }
}

const PATCH_FIELDS = {
  ts: { required: ["apply"], optional: [] },
  yml: { required: ["search", "replace"], optional: ["flags", "notes"] },
};
const CONTEXTS = ["body", "frontmatter", "front matter", "front-matter"];

function checkFields(entry: Fields, format: keyof typeof PATCH_FIELDS): void {
  const own = PATCH_FIELDS[format];
  const required = ["id", "module", "minVers", ...own.required];
  const known = [...required, "maxVers", "file", "context", ...own.optional];
  for (const [field, value] of Object.entries(entry)) {
    checkChoice("field", field, known);
    const type = field === "apply" ? "function" : "string";
    const regExp = field === "file" && value instanceof RegExp;
    const actual: string = typeof value;
    if (value == null || actual === type || regExp || field === "notes") continue;
    fail(`'${field}' is of type ${actual}; make it a ${type}`);
  }
  const missing = required.find((field) =>
    entry[field] == null || entry[field] === "" && field !== "replace"
  );
  if (missing) fail(`missing field '${missing}'; add it`);
  checkChoice("module", entry.module, VERSIONED);
  checkChoice("context", entry.context ?? "body", CONTEXTS);
}

function checkChoice(what: string, value: unknown, choices: string[]): void {
  if (choices.includes(value as string)) return;
  fail(`unknown ${what} '${value}'; use one of: ${choices.join(", ")}`);
}

function checkVersion(what: string, value: unknown): string {
  const version = typeof value === "string" ? value.replace(/^v/, "") : "";
  if (VERSION.test(version)) return version;
  fail(`${what} '${value ?? ""}' is not a version; write it like 1.42.0`);
}

function checkRegExp(what: string, source: unknown, flags?: unknown): RegExp {
  try {
    return new RegExp(source as string, (flags ?? undefined) as string);
  } catch (error) {
    fail(`bad regular expression in ${what}: ${causeOf(error)}; correct it`);
  }
}

function compilePatch(entry: Fields, pins: Pins): LoadedPatch {
  const module = entry.module as Module;
  const minVers = checkVersion("minVers", entry.minVers);
  const maxVers = entry.maxVers == null
    ? releaseOf(minVers).replace(/\d+$/, (patch) => `${Number(patch) + 1}`)
    : checkVersion("maxVers", entry.maxVers);
  const [min, pin, max] = [minVers, pins[module], maxVers].map(sortKey);
  if (min >= max) {
    fail(
      `empty range: maxVers '${maxVers}' is exclusive and not above minVers '${minVers}'; raise maxVers or leave it out`,
    );
  }
  const search = entry.search && checkRegExp("'search' or 'flags'", entry.search, entry.flags);
  return {
    id: entry.id as string,
    module,
    minVers,
    maxVers,
    namedVers: entry.maxVers == null ? minVers : maxVers,
    file: checkRegExp("'file'", entry.file ?? pagesOf(module)),
    context: (entry.context ?? "body") === "body" ? "body" : "frontmatter",
    pin: pins[module],
    state: pin < min ? "pending" : pin < max ? "active" : "obsolete",
    apply: search instanceof RegExp
      ? (text) => {
        search.lastIndex = 0; // The y flag would carry it to the next line.
        return text.replace(search, entry.replace as string);
      }
      : (entry.apply as Patch["apply"]).bind(entry),
  };
}

// ── Files ───────────────────────────────────────────────────────────────────

const MAX_PAGE_BYTES = 16 * 1024 * 1024;
/** A NUL at the start gives away UTF-16 without its mark, and UTF-32. */
const UNMARKED = /^[^\0]?\0/;

function decode(bytes: Uint8Array): string {
  const mark = bytes[0] << 8 | bytes[1];
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!UNMARKED.test(text)) return text;
  } catch { /* Reported below, with its line. */ }
  const text = withLineFeeds(new TextDecoder(encoding).decode(bytes));
  fail(
    "not UTF-8, nor UTF-16 with a byte-order mark; save the file as UTF-8",
    lineAt(text, text.search(/[\0\ufffd]/)),
  );
}

function readText(path: string): string {
  // The quick way to read puts U+FFFD for each byte that is not UTF-8.
  const text = about(path, () => Deno.readTextFileSync(path), "cannot read it: ");
  const suspect = text.includes("\ufffd") || UNMARKED.test(text);
  return withLineFeeds(suspect ? decode(Deno.readFileSync(path)) : text);
}

function readOptional(path: string): string {
  try {
    Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return "";
  }
  return readText(path);
}

/**
 * Renaming is atomic: a kill or a full disk leaves the old or the new page. It is also slow, so it
 * runs beside the work on the next page. Gives the error, if any. Not async, which would keep
 * every page's text in memory until the end.
 */
function replaceFile(path: string, text: string, mode?: number): Promise<Message[]> {
  const folder = path.slice(0, path.lastIndexOf("/") + 1);
  const draft = `${folder}.adjust-pages-${Math.random().toString(36).slice(2)}.tmp`;
  const giveUp = async (error: unknown) => {
    await Deno.remove(draft).catch(() => {/* It was never made. */});
    return [errorMessage(`cannot write it, so it is left as it was: ${causeOf(error)}`, path)];
  };
  try {
    Deno.writeTextFileSync(draft, text, { createNew: true, mode });
    return Deno.rename(draft, path).then(() => [], giveUp);
  } catch (error) {
    return giveUp(error);
  }
}

/** Resolves `.`, `..` and `//`. Importing this would add up to a tenth to every run. */
function normalize(path: string): string {
  if (!/(?:^|\/)\.{0,2}(?:\/|$)/.test(path)) return path;
  const parts: string[] = [];
  for (const part of path.split("/")) {
    if (part === ".." && parts.length && parts.at(-1) !== "..") parts.pop();
    else if (part && part !== ".") parts.push(part);
  }
  return (path.startsWith("/") ? "/" : "") + parts.join("/");
}

/** The path as rules see it: from the site's root, with `/` separators. */
function sitePath(typed: string): string {
  const slashed = (path: string) => Deno.build.os === "windows" ? path.replaceAll("\\", "/") : path;
  const path = normalize(slashed(typed)) || ".";
  if (!/^(?:\/|\.\.(?:\/|$)|[A-Za-z]:\/)/.test(path)) return path;
  // It may lead back into the site, even through a link to the site's root.
  const root = slashed(Deno.cwd());
  const parts = path.split("/");
  for (let i = 1; i <= parts.length; i++) {
    try {
      const real = slashed(Deno.realPathSync(parts.slice(0, i).join("/") || "/"));
      if (!`${real}/`.startsWith(`${root}/`)) continue;
      return normalize(`.${real.slice(root.length)}/${parts.slice(i).join("/")}`) || ".";
    } catch { /* Missing, or outside Deno's permissions. */ }
  }
  return path;
}

/** Follows links, since one to a folder may hide pages. In doubt, `walk` reports why. */
function isFolder(path: string): boolean {
  try {
    return Deno.statSync(path).isDirectory;
  } catch (error) {
    return !(error instanceof Deno.errors.NotFound);
  }
}

/** Each page at or below `path`, with what the system says of it. */
function* walk(path: string): Generator<[string, Deno.FileInfo | Error]> {
  try {
    const stat = Deno.lstatSync(path);
    if (!stat.isDirectory) return yield [path, stat];
    const entries = [...Deno.readDirSync(path)].sort((a, b) => a.name < b.name ? -1 : 1);
    for (const { name, isFile } of entries) {
      const child = path === "." ? name : `${path}/${name}`;
      if (name.endsWith(".md") || !isFile && isFolder(child)) yield* walk(child);
    }
  } catch (error) {
    yield [path, error as Error];
  }
}

/** Reads and adjusts one file, but does not write it. */
function adjustFile(
  path: string,
  stat: Deno.FileInfo | Error,
  settings: Settings,
): Result & { mode?: number } {
  try {
    if (stat instanceof Error) fail(`cannot read it: ${causeOf(stat)}`);
    if (stat.isSymlink) {
      const text = "skipped a symbolic link; copy its target here to have it adjusted";
      return { messages: [warning(text, path)], changes: [] };
    }
    if (!stat.isFile) fail("not a regular file; name a page or a folder");
    if (stat.size > MAX_PAGE_BYTES) fail("over the limit of 16 MiB; split the page");
    return { ...adjustPage(path, readText(path), settings), mode: stat.mode ?? undefined };
  } catch (error) {
    return { messages: [errorMessage(error, path)], changes: [] };
  }
}

// ── Command line ────────────────────────────────────────────────────────────

const USAGE = `Usage: deno run -A ${NAME} [options] PATH...

Rewrites specification pages in place for Hugo. Run it from the site's root.
A folder stands for every .md file below it.

  --patches FILE  Use this .ts or .yml patch list instead of patches.ts
  --list-patches  Print each patch with its range and state; needs no path
  --corrections   Mend the Perl script's link and table-of-contents mistakes
  --verbose       Print each line that a patch changes
  --dry-run       Do everything but write
  --strict        Exit 1 on a warning too
  --help          Print this text
  --version       Print the version

Exit status: 0 done, 1 a page or the configuration has an error, 2 wrong usage.`;

const FLAGS = [
  "--list-patches",
  "--corrections",
  "--verbose",
  "--dry-run",
  "--strict",
  "--help",
  "--version",
] as const;

interface Options {
  flags: Set<typeof FLAGS[number]>;
  paths: string[];
  patches?: string;
}

function parseArguments(args: string[]): Options {
  const options: Options = { flags: new Set(), paths: [] };
  for (let i = 0; i < args.length; i++) {
    const arg = args[i] === "-h" ? "--help" : args[i];
    const flag = FLAGS.find((flag) => flag === arg);
    if (flag) options.flags.add(flag);
    else if (arg === "--") options.paths.push(...args.splice(i + 1));
    else if (/^--patches(?:=|$)/.test(arg)) {
      options.patches = arg.includes("=") ? arg.replace(/.*?=/, "") : args[++i];
      if (!/^[^-]/.test(options.patches ?? "")) fail("--patches needs a file");
    } else if (arg.startsWith("-")) fail(`unknown option '${arg}'`);
    else options.paths.push(arg);
  }
  if (options.paths.includes("")) fail("a path is empty");
  const pathless = ["--help", "--version", "--list-patches"] as const;
  if (!options.paths.length && !pathless.some((f) => options.flags.has(f))) fail("no path given");
  return options;
}

// ── The per-file loop ───────────────────────────────────────────────────────

async function adjustFiles({ paths, flags }: Options, settings: Settings): Promise<void> {
  const seen = new Map<string, boolean>();
  const changes: Change[][] = [], writes: Promise<Message[]>[] = [];
  for (const typed of paths) {
    for (const [path, stat] of walk(sitePath(typed))) {
      if (seen.has(path)) continue;
      const page = adjustFile(path, stat, settings);
      if (page.text && !flags.has("--dry-run")) {
        writes.push(replaceFile(path, page.text, page.mode));
      }
      seen.set(path, page.text !== undefined);
      changes.push(page.changes);
      print(page.messages);
    }
  }
  print((await Promise.all(writes)).flat());
  print(reportPatches(settings.patches, seen, changes.flat(), flags.has("--verbose")));
}

async function main(args: string[]): Promise<number> {
  let options: Options | undefined;
  try {
    options = parseArguments(args);
    const { flags, patches } = options;
    if (flags.has("--help") || flags.has("--version")) {
      console.log(flags.has("--help") ? USAGE : `${NAME} ${TOOL_VERSION}`);
      return 0;
    }
    const corrections = flags.has("--corrections");
    const settings = await loadSettings({ patches, corrections });
    print(settings.messages);
    if (flags.has("--list-patches")) console.log(listPatches(settings.patches));
    else await adjustFiles(options, settings);
    const strict = flags.has("--strict");
    return printed.has("ERROR") || strict && printed.has("WARN") ? 1 : 0;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    print([errorMessage(error)]);
    if (options) return 1;
    console.error(`${USAGE.split("\n")[0]}\nSee --help for the options.`);
    return 2;
  }
}

if (import.meta.main) Deno.exit(await main(Deno.args));
