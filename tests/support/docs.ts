// Reads the code blocks of the manual, so that tests run them as they stand there.

import { join } from "@std/path";
import { ROOT } from "../../tools/site.ts";

/** The code blocks in `language`, without their indent. `heading` limits them to one section. */
export function codeBlocks(page, language, heading) {
  const docs = Deno.readTextFileSync(join(ROOT, "docs", page));
  const section = heading ? docs.split(`\n## ${heading}\n`)[1].split("\n## ")[0] : docs;
  return [...section.matchAll(/^( *)```(\w+)\n([^]*?) *```/gm)]
    .filter((match) => match[2] === language)
    .map(([, indent, , code]) => code.replace(new RegExp(`^${indent}`, "gm"), ""));
}
