// On generated sites, --corrections kills no link that works without it, and advice works.

import { assert, assertEquals } from "@std/assert";
import { existsSync } from "@std/fs";
import { join, relative } from "@std/path";
import { Adviser } from "../extras/check-links/advice.ts";
import { describe } from "../extras/check-links/findings.ts";
import { isBroken } from "../extras/check-links/judge.ts";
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

function generatedSite(seed) {
  const choose = random(seed);
  return makeFullSite({
    ...Object.fromEntries(PAGES.map((path) => [path, page(choose, path)])),
    ...Object.fromEntries(FILES.filter(() => choose.below(3)).map((path) => [path, ""])),
  });
}

Deno.test("--corrections kills no link that the check finds alive without it, and mends what it says", async () => {
  const seen = { alive: 0, mended: 0 };
  for (let seed = 0; seed < 40; seed++) {
    using site = generatedSite(seed);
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
          { corrected },
        );
        assert(!why.includes(MENDED) || !isBroken(is), story);
        if (why.includes(MENDED)) seen.mended++;
      }
    }
  }
  assert(seen.alive > 500 && seen.mended > 500, JSON.stringify(seen));
});

/** The file that GitHub shows for a destination on the page at `path`, if there is one. */
function onGitHub(path, destination) {
  const [modules, repo] = /(.*content-modules)\/([^/]+)/.exec(path).slice(1);
  const typed = destination.replace(/#.*/, "");
  const address = /^https:\/\/github.com\/open-telemetry\/([^/]+)\/\w+\/\w+(.*)/.exec(typed);
  let file = join(path, typed && "..", typed);
  if (typed.startsWith("/")) file = join(modules, repo, typed);
  if (address) file = join(modules, address[1], address[2]);
  const isThere = file.startsWith(join(modules, address?.[1] ?? repo)) && existsSync(file);
  return isThere ? file.replace(/\/(?:README\.md)?$/, "") : undefined;
}

Deno.test("advice clears its finding, and names the same file on GitHub", async () => {
  let followed = 0;
  for (let seed = 0; seed < 14; seed++) {
    using site = generatedSite(seed);
    const checker = await checkerOf(site.path);
    const adviser = new Adviser(checker);
    const added = [];
    for (const { page, links } of checker.survey(checker.pages).faults) {
      const { origin } = page.file;
      let text = Deno.readTextFileSync(origin);
      for (const [link, verdict] of links) {
        const advice = adviser.advise(page, link, verdict);
        const file = onGitHub(origin, link.typed);
        const story = `seed ${seed}, ${origin}: ${link.kind} ${link.typed}: ${advice}`;
        assert(advice || !file || link.typed.includes("#"), story);
        // advice.test.ts follows the advice that edits a heading.
        if (!advice || !file || advice.includes("<a id")) continue;
        const [, destination] = /`(.*)`$/.exec(advice);
        assertEquals(onGitHub(origin, destination), file, story);
        const forms = { link: "[a](@)", image: "![a](@)", href: 'a <a href="@">' };
        text += `\n\n${forms[link.kind].replace("@", destination)}`;
        added.push([`${origin}:${text.split("\n").length}`, story]);
      }
      Deno.writeTextFileSync(origin, text);
    }
    const after = await checkerOf(site.path);
    const places = describe(after.survey(after.pages).faults, after)
      .map(({ path, line }) => `${path}:${line}`);
    assertEquals(added.filter(([place]) => places.includes(place)), []);
    followed += added.length;
  }
  assert(followed > 200, `${followed}`);
});
