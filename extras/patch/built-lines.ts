// Which line of the source each line of an adjusted page comes from.

import { lineNumbers, type Page } from "../../adjust-pages.ts";

/** Each line of the page as it is built, with its number in the source. */
export function builtLines(page: Page): { line: number; text: string }[] {
  if (page.text === undefined) return [];
  const head = page.source.slice(0, page.kept[0].start).trimEnd().split("\n");
  const frontMatter = page.text.slice(0, page.text.length - page.body.length).split("\n");
  const inHead = frontMatter.slice(1, -2).map((text) => ({
    line: lineInHead(text, head, page),
    text,
  }));
  const body = page.body.split("\n");
  return inHead.concat(lineNumbers(page).map((line, i) => ({ line, text: body[i] })));
}

/** A line of front matter was typed, patched or stamped, or it comes from the title. */
function lineInHead(text: string, head: string[], { changes }: Page): number {
  const patched = changes.find(({ line, after }) =>
    line < head.length && after.split("\n").includes(text)
  );
  const key = /^[^:]*:?/.exec(text)![0];
  const stamped = head.findIndex((typed) => typed.startsWith(key)) + 1;
  return head.indexOf(text) + 1 || patched?.line || stamped || titleLine(head);
}

/** The head ends with the heading, or with the front matter whose title stands for one. */
function titleLine(head: string[]): number {
  const last = head.at(-1)!;
  if (last.startsWith("--")) return head.findIndex((typed) => /^["']?title\b/i.test(typed)) + 1;
  return head.length - (/^ *=+ *$/.test(last) ? 1 : 0);
}
