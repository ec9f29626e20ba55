// Reads fixtures/cases/*.yml. The cases of corrections.yml run with --corrections.
//
// A case has a `name` and either the file's `input` and `expected` (null: untouched), or a `body`
// and what it `becomes` (default: the same). It may have a `path`, an `encoding`, an `exit`
// status, and strings that `stderr` must hold (default: it is empty).

import { join } from "@std/path";
import { parse } from "@std/yaml/parse";
import { listFiles, ROOT } from "../tools/site.ts";
import { PAGE } from "./helpers.ts";

const FOLDER = join(ROOT, "fixtures/cases");

export const CASE_PINS = { ".gitmodules": "\tcommunity-pin = 9f8e7d6\n" };

export const CASES = listFiles(FOLDER).flatMap((file) =>
  parse(Deno.readTextFileSync(join(FOLDER, file))).map(({ body, becomes = body, ...rest }) => ({
    group: file.replace(".yml", ""),
    path: PAGE,
    input: `# T\n${body}`,
    expected: `---\ntitle: T\n---\n${becomes}`,
    exit: 0,
    stderr: [],
    ...rest,
  }))
);
