// --corrections: the title, stripping and link steps that take the place of the Perl script's.
// The script hands over its toolkit, so nothing that this file loads may import the script.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { Cut, Page, Rule, Steps, Toolkit } from "../adjust-pages.ts";
import { IMAGE_FILE, type Link, readMarkdown, splice } from "./markdown.ts";

export function correctedSteps(kit: Toolkit): Steps {
  return {
    title: kit.PERL_STEPS.title,
    cuts(from, page) {
      const sure = kit.PERL_STEPS.cuts(from, page).filter(({ doubtful }) => !doubtful);
      return [...sure, ...doctocLists(from, page, kit)].sort((a, b) => a.start - b.start);
    },
    links(page, patch) {
      const [early, late] = page.settings.stages;
      const each = (text: string, change: (link: Link) => string) => {
        const links = readMarkdown(text, kit).links.filter(({ kind }) => kind !== "autolink");
        return splice(text, links.map((link) => ({ ...link, text: change(link) })));
      };
      const before = each(page.body, (link) => {
        const url = byRules(early, link, page);
        return isImage(link) ? placed(url, "raw", page, kit) : url;
      });
      return each(patch(before), (link) => {
        if (isImage(link) && isRelative(link.destination)) return link.destination;
        const url = byRules(late, link, page);
        return isImage(link) ? url : placed(url, "blob", page, kit);
      });
    },
  };
}

const DOCTOC = /<!--\s*(START|END) doctoc\b/gi;

function doctocLists(from: number, { source }: Page, kit: Toolkit): Cut[] {
  const cuts: Cut[] = [];
  for (const { 1: word, index: start } of kit.findMarkup(source, from, DOCTOC)) {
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

const isImage = ({ kind }: Link) => kind === "image" || kind === "src";
const isRelative = (url: string) => /^(?![/#?]|[A-Za-z][\w+.-]*:)./.test(url);

/** Applies the rules to one destination, where they match at its start. */
function byRules(rules: Rule[], link: Link, { path }: Page): string {
  let url = link.destination;
  for (const { name, pages, search, replace } of rules) {
    if (["2", "9", "12", "13"].includes(name) || pages && !pages.test(path)) continue;
    if (name === "4" && (link.kind !== "link" || link.isDefinition)) continue;
    const text = `](${url})`;
    const at = text.search(search);
    if (at < 0 || !/^(?:\.\.\/)*$/.test(text.slice(2, at))) continue;
    url = text.replace(new RegExp(search.source), replace as string).slice(2, -1);
    if (name === "5") url = url.replace(")", "");
    url = url.replace(/^(?:\.\.\/)+(?=\/|https:)/, "");
  }
  return url;
}

/** Sends a relative `url` to GitHub if the site lacks its target, and an image one level up. */
function placed(url: string, view: string, { path, settings }: Page, kit: Toolkit): string {
  if (!isRelative(url)) return url;
  const [, typed, rest] = /^([^#?]*)(.*)/s.exec(url)!;
  const origin = kit.originOf(path);
  if (origin) {
    const { name, repo, from } = origin.module;
    const file = join(origin.file, "..", typed);
    const isCopied = name === "community"
      ? file === origin.file
      : `${file}/`.startsWith(`${from}/`);
    if (
      !isCopied && !(name === "spec" && file.startsWith("otel/")) && !/^\.\.(?:\/|$)/.test(file)
    ) {
      const refs = { ...settings.versions, opamp: settings.pins.opamp };
      const ref = name === "community" ? settings.pins[name] : `v${refs[name]}`;
      return `${kit.GITHUB}/${repo}/${view}/${ref}/${file.replace(/^\.\/?$/, "")}${rest}`;
    }
  }
  const isIndex = /(?:^|\/)(?:_?index|README|otlp\/docs\/specification)\.md$/.test(path);
  return !isIndex && (view === "raw" || IMAGE_FILE.test(url))
    ? `../${url.replace(/^\.\//, "")}`
    : url;
}
