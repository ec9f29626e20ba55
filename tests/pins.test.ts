// The link check's summary names each submodule that is not at its pinned commit.

import { assertEquals, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { checkedOutSite, REPO } from "./support/checkout.ts";
import { git, missingTool, testUnless } from "./support/helpers.ts";

const BUMP = "fix, commit, pin 1.44.0, commit in the site";

// The steps, the commit that is then checked out, and what the summary says of the submodule.
for (
  const [steps, commit, says] of [
    ["leave a stray file", "HEAD", undefined],
    ["tag 1.43.0", "HEAD", undefined],
    [BUMP, "HEAD", undefined],
    // As after checking out the branch of an automated bump, with the new tag or without it.
    [BUMP, "HEAD^", "is not at its pin, v1.44.0"],
    [`${BUMP}, tag 1.44.0`, "HEAD^", "is not at its pin, v1.44.0"],
    // As in the Dev build.
    ["tag 1.43.0, fix, commit", "HEAD", "is not at its pin, v1.43.0"],
    ["pin 1.44.0", "HEAD", "may not be at its pin, v1.44.0"],
  ]
) {
  testUnless(missingTool("git"), `after ${steps}, ${commit} ${says ?? "gets no remark"}`, () => {
    using site = checkedOutSite();
    site.take(steps);
    git(join(site.path, REPO), "checkout", "--detach", commit);
    const { code, stdout, stderr } = site.checkLinks("--strict");
    const remark = /; semconv's submodule (.*)/.exec(stdout)?.[1];
    assertEquals([code, stderr, remark], [0, "", says && `${REPO} ${says}`]);
    assertNotMatch(stdout, /warn|error/i);
    assertNotMatch(site.checkLinks("--source", `semconv=${REPO}`).stdout, /its pin/);
  });
}
