// Reads fixtures/cases/*.yml. fixtures/README.md gives the fields.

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
