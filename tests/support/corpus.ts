// Archives of real releases, in folders that the environment names. Each unpacks to site/ and more.

import { join } from "@std/path";
import { listFiles, mustRun, tempFolder } from "../../tools/site.ts";
import { testUnless } from "./helpers.ts";

/** Registers `test` once for each archive, which it gets unpacked. */
function testEach(variable, name, test, skip) {
  const archives = Deno.env.get(variable);
  if (!archives) return testUnless(`${variable} is unset`, name, test);
  const names = listFiles(archives, ".tar.gz");
  if (!names.length) throw new Error(`${variable}: no .tar.gz in ${archives}`);
  for (const archive of names) {
    testUnless(skip, `${archive}: ${name}`, async () => {
      using folder = tempFolder();
      mustRun(["tar", "xzf", join(archives, archive), "-C", folder.path], ".");
      await test(folder.path);
    });
  }
}

/** `test` gets the site, and the folder with the Perl script's pages of it. */
export function testEachArchive(name, test, skip = "") {
  testEach("ADJUST_PAGES_CORPUS", name, (top) => test(join(top, "site"), join(top, "perl")), skip);
}

/** `test` gets the site, and a function that reads the archive's JSON files. */
export function testEachLinkArchive(name, test) {
  const read = (top) => (file) => JSON.parse(Deno.readTextFileSync(join(top, file)));
  testEach("ADJUST_PAGES_LINKS", name, (top) => test(join(top, "site"), read(top)));
}
