// No path on the command line overwrites a source in content-modules/.

import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { readPages, run } from "../tools/site.ts";
import { ADJUST, assertHas, assertSilent, COPY, makeFullSite, SPEC } from "./support/helpers.ts";

const OPAMP = "content-modules/opamp-spec";
const PAGE = "# T\n";

/** A site with symlinks into its sources, and with community checked out in another folder. */
function linkedSite() {
  const site = makeFullSite({ "tmp/a.md": PAGE, "scripts/content-modules/a.md": PAGE });
  const at = (path) => join(site.path, path);
  Deno.symlinkSync(at(SPEC), at("to-spec"));
  Deno.symlinkSync(site.path, at("tmp/to-site"));
  Deno.symlinkSync(at(`${OPAMP}/specification.md`), at("to-page.md"));
  Deno.mkdirSync(at("elsewhere"));
  Deno.renameSync(at("content-modules/community"), at("elsewhere/community"));
  Deno.symlinkSync(at("elsewhere/community"), at("content-modules/community"));
  const pages = () => ["content-modules/opamp-spec", SPEC, "elsewhere"].map(at).map(readPages);
  return { ...site, at, pages: () => [...pages(), site.read("tmp/a.md")] };
}

// A path, with SITE for the site's root, and the folder in which it is typed.
for (
  const [typed, folder = "."] of [
    ["."],
    [".."],
    ["/"],
    ["SITE"],
    ["content-modules"],
    [OPAMP],
    [`./${OPAMP}//specification.md`],
    [`SITE/${OPAMP}/`],
    [`tmp/../${OPAMP}`],
    [`${OPAMP}/missing.md`],
    ["to-spec"],
    ["to-spec/README.md"],
    ["to-page.md"],
    ["tmp/to-site/"],
    [`tmp/to-site/${OPAMP}`],
    ["content-modules/community/roadmap.md"],
    ["elsewhere"],
    ["elsewhere/community/roadmap.md"],
    [".", OPAMP],
    ["specification.md", OPAMP],
    [`../${OPAMP}`, "scripts"],
    ["..", "scripts"],
  ]
) {
  Deno.test(`${typed}, typed in ${folder}, is wrong usage before anything is written`, () => {
    using site = linkedSite();
    const before = site.pages();
    // If the guard broke, these paths would reach beyond the test's own folder.
    const flags = ["..", "/"].includes(typed) && folder === "." ? ["--list-patches"] : [];
    const paths = [site.at("tmp/a.md"), typed.replace("SITE", site.path)];
    const { code, stderr } = run([...ADJUST, ...flags, ...paths], site.at(folder));
    assertEquals([code, site.pages()], [2, before]);
    assertHas(stderr, "would overwrite the sources in content-modules/", "run cp-pages.sh");
  });
}

for (const path of [OPAMP, "tmp/a.md"]) {
  Deno.test(`cp-pages.sh ${path} is wrong usage`, () => {
    using site = linkedSite();
    const before = site.pages();
    const { code, stderr } = run([...COPY, path], site.path);
    assertEquals([code, site.pages()], [2, before]);
    assertHas(stderr, `unexpected '${path}'`, "with no path");
  });
}

Deno.test("any other page is rewritten in place", () => {
  const pages = ["tmp/a.md", "scripts/content-modules/a.md", "content-modules-old/a.md"];
  using site = makeFullSite(Object.fromEntries(pages.map((path) => [path, PAGE])));
  assertSilent(site.adjust("tmp/a.md", "scripts", "content-modules-old"));
  for (const path of pages) assertEquals(site.read(path), "---\ntitle: T\n---\n");
});
