// Reads fixtures/cases/**/*.yml. The cases of a corrections.yml run with --corrections.
//
// A case has a `name` and either the file's `input` and `expected` (null: untouched), or a `body`
// and what it `becomes` (default: the same). It may have a `path`, an `encoding`, `flags`, an
// `exit` status, and strings that `stderr` must hold (default: it is empty).
//
// The cases in site/ are copied from their `source` in a site with every module, and with `files`.
// The others are adjusted in place, with no content-modules/ around.

import { join } from "@std/path";
import { parse } from "@std/yaml/parse";
import { listFiles, ROOT } from "../../tools/site.ts";
import { PAGE, SPEC } from "./helpers.ts";

const FOLDER = join(ROOT, "fixtures/cases");

export const CASE_PINS = { ".gitmodules": "\tcommunity-pin = 9f8e7d6\n" };

export const CASES = listFiles(FOLDER).flatMap((file) =>
  parse(Deno.readTextFileSync(join(FOLDER, file))).map(({ body, becomes = body, ...rest }) => ({
    group: file.replace(".yml", ""),
    source: file.startsWith("site/") ? `${SPEC}/page.md` : undefined,
    path: PAGE,
    flags: file.endsWith("corrections.yml") ? ["--corrections"] : [],
    input: `# T\n${body}`,
    expected: `---\ntitle: T\n---\n${becomes}`,
    exit: 0,
    stderr: [],
    ...rest,
  }))
);
