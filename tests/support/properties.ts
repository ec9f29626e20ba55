// What must hold for every generated page.

import { assert, assertEquals } from "@std/assert";
import { parse } from "@std/yaml/parse";
import { adjustPage, loadSettings } from "../../adjust-pages.ts";
import { FIXTURE_SITE, NO_PATCHES } from "../../tools/site.ts";
import { PATHS, random, soup, wellFormedPage } from "./generate.ts";

const MODES = {
  default: await loadSettings({ site: FIXTURE_SITE, patches: NO_PATCHES }),
  corrections: await loadSettings({ site: FIXTURE_SITE, patches: NO_PATCHES, corrections: true }),
};

const anyPage = (choose) =>
  choose.pick([
    () => wellFormedPage(choose).text,
    () => soup(choose),
    () => `# T\n${soup(choose)}`,
  ])();
const split = (page) => /^---\n([^]*?\n)---\n([^]*)$/.exec(page).slice(1);

export const PROPERTIES = {
  "no page crashes it"(choose, adjust) {
    const errors = adjust(anyPage(choose)).messages.filter(({ level }) => level === "ERROR");
    assertEquals(errors.filter(({ text }) => !text.includes("block never ends")), []);
  },
  "a second run changes nothing"(choose, adjust) {
    const page = anyPage(choose);
    assertEquals(adjust(adjust(page).text ?? page).text, undefined);
  },
  "the front matter parses, and its title reads back as the heading"(choose, adjust, mode) {
    const { text, title: heading } = wellFormedPage(choose);
    const { title, linkTitle = title } = parse(split(adjust(text).text)[0]);
    // Corrections take the markup out, and close the gaps that it leaves.
    const isPlain = mode === "default" || !/[`*_~\\<&]/.test(heading);
    const words = (text) => isPlain ? text : text.replace(/[`*_~\\\s]|<[^<>]*>/g, "");
    assertEquals(words(title), words(heading));
    assert(typeof linkTitle === "string" && title.endsWith(linkTitle));
  },
  "a body keeps its words and code: only tables of contents go, and only destinations change"(
    choose,
    adjust,
    mode,
  ) {
    const { text, body } = wellFormedPage(choose);
    assertEquals(split(adjust(text).text)[1], body[mode]);
  },
  "with no opening marker, any body keeps its words and lines"(choose, adjust) {
    // A link's a/../ is resolved away, and rightly takes the word with it.
    const body = soup(choose).replace(
      /<details>|<!-- (?:toc|START doctoc) -->|(?<=\/)\.\.\//g,
      "x",
    );
    const skeleton = (text) => text.match(/w\d+;|\n/g);
    assertEquals(skeleton(split(adjust(`# T\n${body}`).text)[1]), skeleton(body));
  },
  "CRLF, CR and a byte-order mark give what LF gives"(choose, adjust) {
    const page = anyPage(choose);
    const saved = choose.pick(["", "\ufeff"]) + page.replaceAll("\n", choose.pick(["\r\n", "\r"]));
    assertEquals(adjust(saved), adjust(page));
  },
};

/** Checks one property on the page of one seed, in both modes. */
export function check(name, seed) {
  for (const [mode, settings] of Object.entries(MODES)) {
    const choose = random(seed), path = choose.pick(PATHS);
    let first;
    const adjust = (text) => (first ??= text, adjustPage(path, text, settings));
    try {
      PROPERTIES[name](choose, adjust, mode);
    } catch (error) {
      const page = `${path} holding ${JSON.stringify(first)}`;
      throw new Error(`'${name}' fails for seed ${seed} (${mode}), ${page}\n${error.message}`);
    }
  }
}
