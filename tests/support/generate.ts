// Seeded pages for the property tests.

/** Mulberry32: the same seed gives the same choices everywhere. */
export function random(seed) {
  const below = (n) => {
    seed = seed + 0x6d2b79f5 | 0;
    let t = Math.imul(seed ^ seed >>> 15, 1 | seed);
    t = t + Math.imul(t ^ t >>> 7, 61 | t) ^ t;
    return ((t ^ t >>> 14) >>> 0) % n;
  };
  return {
    below,
    pick: (choices) => choices[below(choices.length)],
    some: (most, make) => Array.from({ length: 1 + below(most) }, make),
  };
}

export const PATHS = [
  "tmp/otel/specification/_index.md",
  "tmp/otel/specification/trace/api.md",
  "tmp/otlp/docs/design.md",
  "tmp/semconv/docs/general/attributes.md",
  "tmp/opamp/index.md",
  "tmp/community/roadmap.md",
];

const SITE = "https://opentelemetry.io/";
const MARKERS = [
  "<details>",
  "</details>",
  "<!-- toc -->",
  "<!-- tocstop -->",
  "<!-- START doctoc -->",
  "<!-- END doctoc -->",
];

// deno-fmt-ignore
const TITLE_PARTS = [
  "Spans", "OpenTelemetry ", "Protocol ", " ", " ", "é", "🌊", "\u00a0", "\u0085", "\u2028", "\x7f", "\t",
  "true", "No", "null", "~", "1", ".", "0x", "0o", "e3", "_", ".inf", "2026-01-02", "12:30", "$&", "=",
  ..."\"'`:#-?,[]{}&*!|>%@\\+<",
];

// deno-fmt-ignore
const SOUP_PARTS = [
  "\n", "\n", "\n", "\n\n", " ", "  ", "    ", "\t", "> ", "- ", "1. ", "# ", "===", "---", "-->", "|", "| - |",
  "`", "``", "```", "~~~", "\\", "[", "![", "]", "](", "]: ", "[^", "(", ")", "<", ">", '"', "<!--", "<pre>", "</pre>",
  '<a href="', "<img src=", "../", "./", "/docs/", "/model/", "/specification/", "img/", ".png", "oteps/",
  "README.md", SITE, "<!--- Hugo", "title: ", "<summary>Contents</summary>", ...MARKERS,
];

function heading({ pick, some }) {
  const title = some(4, () => pick(TITLE_PARTS)).join("").trim();
  // Trailing hashes would close the heading, and these two titles are stamped.
  if (/(?:^|\s)#*$|Specification$/.test(title)) return { title: "T", text: "# T" };
  const forms = [`# ${title}`, ` #  ${title} ## `];
  if (/^[A-Za-z]/.test(title)) forms.push(`${title}\n==`);
  return { title, text: pick(forms) };
}

const GITHUB = "https://github.com/open-telemetry";
/** Between them, these destinations match every rule on one of the PATHS. */
// deno-fmt-ignore
const RULED = [
  `${SITE}a`, "/docs/a.md", "/model/a.yaml", "/specification/a.md", "../specification/a.md",
  `${GITHUB}/opentelemetry-specification`, `${GITHUB}/opentelemetry-specification/blob/main/specification/a.md`,
  `${GITHUB}/opentelemetry-proto/blob/main/docs/specification.md`, `${GITHUB}/semantic-conventions/tree/main/docs`,
  "../internal/img/a.png", "img/a.png", "a.png", "../README.md", "../oteps/a.md",
  "../opentelemetry/proto/a.proto", "proto/opamp.proto",
];

/** One block of a body: its `text`, and what it becomes by `default` and with `corrections`. */
function piece({ below, pick, some }, word) {
  const same = (text) => ({ text, default: text, corrections: text });
  const gone = (text) => ({ ...same(""), text });
  const link = (text) => ({ ...same(text.replaceAll(SITE, "/")), text });
  const forms = ["[a](@)", "![a](@)", '<img src="@">', "[a]: @", "(@)"];
  const example = () => pick(forms).replace("@", pick(RULED));
  const bait = () => pick([pick(MARKERS), example(), example(), `# ${word}`]);
  const ticks = "`".repeat(1 + below(3)), fence = pick(["`", "~"]).repeat(3 + below(3));
  const bullets = some(3, () => `${pick(["- ", "  * ", "+ "])}[${word}](#a)\n`).join("");
  // Inside up to three nested quotes and lists. The heading ends them.
  const nested = (lines) => {
    const marks = some(3, () => pick(["", "> ", "- ", "10. "]));
    const indent = marks.map((mark) => mark === "> " ? mark : " ".repeat(mark.length)).join("");
    return `${marks.join("")}${lines.join(`\n${indent}`)}\n\n## ${word}\n`;
  };
  const folded = (summary, text) =>
    `<details>\n<summary>${summary}</summary>\n\n${text}\n</details>\n`;
  return pick([
    () => same(`${word} and ${pick(TITLE_PARTS)} more\n`),
    () => same(`<details open>\n${word}\n</details>\n`),
    () => same(nested([fence, ...some(3, () => pick([bait(), "", fence.slice(1)])), fence])),
    () => same(nested([`${word} ${ticks}${bait()} ${ticks}\`${ticks} ${bait()}${ticks}`])),
    () => same(`## ${word}\n\n    ${bait()}\n`),
    () => same(`${word} <${SITE}a> ${pick(RULED)} (${pick(RULED)}) [${pick(RULED)}](#top)\n`),
    () => same(`${word} \\[a](${pick(RULED)}) b](${pick(RULED)}) [c](#top "${pick(RULED)}")\n`),
    () => same(`<${pick(["div", "pre"]).replace(/.+/, `$&>\n[${word}](${pick(RULED)})\n</$&`)}>\n`),
    () => {
      const cells = () =>
        some(3, () => pick([same("``"), same(`\`${example()}\``), link(`[a](${SITE}a)`)]));
      const rows = some(3, cells);
      const table = (form) =>
        "| A | B | C |\n| - | - | - |\n" +
        rows.map((row) => `| ${row.map((cell) => cell[form]).join(" | ")} |\n`).join("");
      return { ...same(table("default")), text: table("text") };
    },
    () => link(nested([`${word} [a](${SITE}a) ![b](${SITE}b "c") <a href="${SITE}d">`])),
    () => link(nested(pick([[`[${word}]: ${SITE}a`], [`[${word}]:`, `  <${SITE}a>`]]))),
    () => gone(`<!-- toc -->\n\n${bullets}<!-- tocstop -->\n`),
    () => {
      const inside = pick([bullets, "<details>a</details>\n", `${fence}\n</details>\n${fence}\n`]);
      return gone(folded(pick(["Contents", "<b>Table of contents</b>"]), inside));
    },
    () => gone(folded(word, `<!-- ${word} -->\n${bullets}`)),
    () => ({ ...same(`<!-- START doctoc -->\n${bullets}<!-- END doctoc -->\n`), corrections: "" }),
    () => {
      const inside = pick(["", word, `- [${word}](${GITHUB}#a)`, `${fence}\n${bait()}\n${fence}`]);
      return same(folded(pick([word, `Contents of ${word}`]), `${inside}\n`));
    },
  ])();
}

/** A well-formed page, with its title and the body that each mode must give. */
export function wellFormedPage(choose) {
  const { title, text } = heading(choose);
  const above = choose.pick([
    "",
    "\n<!-- a\n# comment -->\n",
    "<!--- Hugo front matter:\nweight: 2\n--->\n\n",
    "---\naliases: [a]\n---\n",
  ]);
  const pieces = choose.some(12, (_, i) => piece(choose, `w${i}`));
  const body = (form) => pieces.map((piece) => `\n${piece[form]}`).join("");
  return {
    title,
    text: `${above}${text}\n${body("text")}`,
    body: { default: body("default"), corrections: body("corrections") },
  };
}

/** Markdown's syntax in any order, among the words "w0;", "w1;"… */
export function soup({ below, pick, some }) {
  return some(80, (_, i) => below(5) ? pick(SOUP_PARTS) : `w${i};`).join("");
}
