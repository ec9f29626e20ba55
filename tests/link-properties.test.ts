// On generated sites, --corrections kills no link that works without it.

import { assert } from "@std/assert";
import { relative } from "@std/path";
import { describe } from "../extras/check-links/findings.ts";
import { isBroken } from "../extras/check-links/judge.ts";
import { writeFiles } from "../tools/site.ts";
import { random } from "./support/generate.ts";
import { makeFullSite, OTLP, SEMCONV, SPEC } from "./support/helpers.ts";
import { checkerOf, MENDED } from "./support/links.ts";

const PAGES = [
  ...[SPEC, SEMCONV].flatMap((top) =>
    ["README", "a", "b/README", "b/a", "c/a"].map((name) => `${top}/${name}.md`)
  ),
  `${SEMCONV}/general/attributes.md`,
  `${OTLP}/specification.md`,
  "content-modules/opamp-spec/specification.md",
  "content-modules/community/roadmap.md",
];
const FILES = [SPEC, `${SPEC}/b`, SEMCONV, `${SEMCONV}/general`, OTLP]
  .flatMap((top) => [`${top}/img/a.png`, `${top}/a.png`, `${top}/a.json`]);
const HEADINGS = ["Tide", "Tide", "Ebb", "*Tide*", "Ebb -- flow", "Ebb {#tide}", "Contents"];
const FRAGMENTS = [
  "",
  "",
  "#tide",
  "#tide-1",
  "#tide-2",
  "#ebb",
  "#ebb--flow",
  "#contents",
  "#top",
  "#L1",
];

/** A link to `target` in one of the ways that authors write it, right or wrong. */
function destination({ pick }, page, target) {
  const [, repo, ...parts] = target.split("/");
  const inRepo = parts.join("/");
  const near = relative(`${page}/..`, target) || ".";
  const module = { "opentelemetry-specification": "otel", "semantic-conventions": "semconv" }[repo];
  const onSite = `/docs/specs/${module}/${parts.slice(1).join("/")}`;
  const path = pick([
    near,
    near,
    `./${near}`,
    `../${near}`,
    near.replace(/^\.\.\//, ""),
    "../".repeat(page.split("/").length - 3) + inRepo,
    `https://github.com/open-telemetry/${repo}/blob/main/${inRepo}`,
    `https://opentelemetry.io${onSite}`,
    onSite,
    `/${inRepo}`,
  ]);
  return pick([path, path, path.replace(/(?:README)?\.md$/, pick(["", "/"]))]) + pick(FRAGMENTS) ||
    "#tide";
}

function page(choose, path) {
  const { pick, some } = choose;
  const heading = () => `## ${pick(HEADINGS)}`;
  const link = () => {
    const url = destination(choose, path, pick(pick([PAGES, FILES])));
    return pick([`[a](${url})`, `[a](${url})`, `![a](${url})`, `a <a href="${url}">`]);
  };
  return [
    `# ${pick(HEADINGS)}`,
    pick(["", `<!-- START doctoc -->\n${heading()}\n<!-- END doctoc -->`]),
    ...some(4, heading),
    ...some(30, () => some(2, link).join(" ")),
  ].join("\n\n");
}

Deno.test("--corrections kills no link that the check finds alive without it, and mends what it says", async () => {
  const seen = { alive: 0, mended: 0 };
  for (let seed = 0; seed < 40; seed++) {
    const choose = random(seed);
    using site = makeFullSite();
    writeFiles(site.path, {
      ...Object.fromEntries(PAGES.map((path) => [path, page(choose, path)])),
      ...Object.fromEntries(FILES.filter(() => choose.below(3)).map((path) => [path, ""])),
    });
    const [plain, corrected] = [await checkerOf(site.path), await checkerOf(site.path, true)];
    for (const page of plain.pages) {
      const others = corrected.verdicts(page);
      for (const [link, was] of plain.verdicts(page)) {
        const isSame = ([{ line, typed, kind }]) =>
          line === link.line && typed === link.typed && kind === link.kind;
        // An address that stays on GitHub is not among the links.
        const [after, is] = others.find(isSame) ?? [link, { state: "not checked" }];
        const story =
          `seed ${seed}, ${page.url}: ${link.kind} ${link.destination} became ${after.destination}`;
        // A limit in docs/reference.md: such a link goes to GitHub, where the check still sees it.
        const isKnownLimit = /\w\/\//.test(link.typed) && is.state === "no anchor on GitHub";
        assert(was.state !== "alive" || !isBroken(is) || isKnownLimit, story);
        if (was.state === "alive") seen.alive++;
        if (!isBroken(was)) continue;
        const [{ why }] = describe(
          [{ page, links: [[link, was]], malformed: [] }],
          plain,
          corrected,
        );
        assert(!why.includes(MENDED) || !isBroken(is), story);
        if (why.includes(MENDED)) seen.mended++;
      }
    }
  }
  assert(seen.alive > 500 && seen.mended > 500, JSON.stringify(seen));
});
