// A site with a git submodule, and the steps that move it.

import { join } from "@std/path";
import { writeFiles } from "../../tools/site.ts";
import { git, makeFullSite } from "./helpers.ts";

export const REPO = "content-modules/semantic-conventions";
export const LIST = "- id: a\n  module: semconv\n  from: old\n  to: new\n";

/** A site whose semconv is a submodule at its pin, with no tags, and still has the old text. */
export function checkedOutSite() {
  const site = makeFullSite({ [`${REPO}/docs/a.md`]: "# T\nold\n", "p.yml": LIST });
  const repo = join(site.path, REPO);
  const commit = (folder) => {
    git(folder, "add", "--all");
    git(folder, "commit", "-m", "Step");
  };
  const pin = (version) =>
    writeFiles(site.path, {
      ".gitmodules": `[submodule "s"]\n\tpath = ${REPO}\n\tsemconv-pin = v${version}\n`,
      "data/spec-versions.yml": `semconv: ${version}\n`,
    });
  pin("1.43.0");
  for (const folder of [repo, site.path]) {
    git(folder, "init");
    commit(folder);
  }
  const steps = {
    "fix": () => writeFiles(repo, { "docs/a.md": "# T\nnew\n" }),
    "delete the page": () => Deno.removeSync(join(repo, "docs/a.md")),
    "stage the fix": () => git(repo, "add", "--all"),
    "commit": () => commit(repo),
    "tag 1.43.0": () => git(repo, "tag", "-a", "-m", "Release", "v1.43.0"),
    "tag 1.44.0": () => git(repo, "tag", "-a", "-m", "Release", "v1.44.0"),
    "pin 1.44.0": () => pin("1.44.0"),
    "stage in the site": () => git(site.path, "add", "--all"),
    "commit in the site": () => commit(site.path),
    "check out sparsely": () => git(repo, "sparse-checkout", "set", "--no-cone", "/*", "!a.md"),
    "check out the pages only": () => git(repo, "sparse-checkout", "set", "--no-cone", "/docs/"),
    "add a model": () => writeFiles(repo, { "model/README.md": "# Model\n" }),
    "hide the page from git": () => git(repo, "update-index", "--assume-unchanged", "docs/a.md"),
    "leave a stray file": () => writeFiles(repo, { "fix.diff": "" }),
    "drop the site's git": () => Deno.removeSync(join(site.path, ".git"), { recursive: true }),
  };
  return { ...site, take: (names) => names.split(", ").forEach((name) => steps[name]()) };
}
