// Archives of real releases. Each unpacks to site/ and perl/, the Perl script's pages of it.

import { join } from "@std/path";
import { listFiles, mustRun, tempFolder } from "../tools/site.ts";
import { testUnless } from "./helpers.ts";

const FOLDER = Deno.env.get("ADJUST_PAGES_CORPUS");

/** Registers `test` once for each archive, which it gets unpacked. */
export function testEachArchive(name, test, skip = "") {
  if (!FOLDER) return testUnless("ADJUST_PAGES_CORPUS is unset", name, test);
  const archives = listFiles(FOLDER, ".tar.gz");
  if (!archives.length) throw new Error(`ADJUST_PAGES_CORPUS: no .tar.gz in ${FOLDER}`);
  for (const archive of archives) {
    testUnless(skip, `${archive}: ${name}`, () => {
      using folder = tempFolder();
      mustRun(["tar", "xzf", join(FOLDER, archive), "-C", folder.path], ".");
      test(join(folder.path, "site"), join(folder.path, "perl"));
    });
  }
}
