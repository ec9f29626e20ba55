// Maps the lines of an adjusted page back to the lines of its source.

import { lineNumbers, type Page } from "../../adjust-pages.ts";

/** Returns each line of an adjusted page, with the number of the source line that it came from. */
export function builtLines(page: Page): { line: number; text: string }[] {
  if (page.text === undefined) return [];
  const head = page.source.slice(0, page.headEnd).trimEnd().split("\n");
  const frontMatter = page.text.slice(0, page.text.length - page.body.length).split("\n");
  const inHead = frontMatter.slice(1, -2).map((text) => ({
    line: lineInHead(text, head, page),
    text,
  }));
  const body = page.body.split("\n");
  return inHead.concat(lineNumbers(page).map((line, i) => ({ line, text: body[i] })));
}

/**
 * Finds the source line that a line of generated front matter came from. It tries these in turn:
 * - an identical line in the source;
 * - a line that a patch changed into this one;
 * - a line with the same YAML key;
 * - the page's title.
 */
function lineInHead(text: string, head: string[], { changes }: Page): number {
  const patched = changes.find(({ line, after }) =>
    line < head.length && after.split("\n").includes(text)
  );
  const key = /^[^:]*:?/.exec(text)![0];
  const stamped = head.findIndex((typed) => typed.startsWith(key)) + 1;
  return head.indexOf(text) + 1 || patched?.line || stamped || titleLine(head);
}

/**
 * Returns the line number of the page's title: its heading, or else the `title` in its front
 * matter.
 */
function titleLine(head: string[]): number {
  const last = head.at(-1)!;
  if (last.startsWith("--")) return head.findIndex((typed) => /^["']?title\b/i.test(typed)) + 1;
  return head.length - (/^ *=+ *$/.test(last) ? 1 : 0);
}
