// The tasks that no other test runs.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { join } from "@std/path";
import { mustRun, ROOT, tempFolder } from "../tools/site.ts";
import { assertHas, missingTool } from "./support/helpers.ts";
import { NO_CURRENT_HUGO } from "./support/hugo.ts";

const task = (...args) => mustRun([Deno.execPath(), "task", "--quiet", ...args], ROOT).stdout;

Deno.test("the demo shows, on one screen, a page before and after, and a dead link patched", () => {
  const output = task("demo");
  const [, before, after, check, add, again] = output.split("━━");
  assertHas(before, "# OpenTelemetry Ferries", "<!-- toc -->");
  assertHas(after, "title: OpenTelemetry Ferries 1.44.0", "/docs/specs/semconv/harbours.md");
  assertHas(check, "ferries.md:6: ", "nearest: #berth\n1 dead of");
  assertHas(add, "it changes 1 line in 1 page of semconv");
  assertHas(again, "applying patch", "\n0 dead of");
  assert(output.split("\n").length <= 40);
});

Deno.test("the benchmark gives a peer fresh pages on every run", () => {
  using folder = tempFolder();
  const log = join(folder.path, "log");
  // Logs how many of its pages hold the word, then adds the word.
  const peer = `peer=sh -c 'grep -l SPOILT "$@" | wc -l >>"$0"; echo SPOILT >>"$1"' '${log}'`;
  const table = task("bench", "--runs", "1", "--only", "pages", "--peer", peer);
  for (const row of ["ours", "floor: read and write", "peer"]) {
    assertMatch(table, new RegExp(`^ +${row} +\\d+ +\\d+-\\d+ +\\d+\\.\\d+ +\\w+$`, "m"));
  }
  assertEquals(Deno.readTextFileSync(log).match(/\d+/g), ["0", "0", "0"]);
});

Deno.test("the long property run says which seeds it tried, or why it skipped a suite", () => {
  const lines = task("fuzz", "--seconds", "0.1", "--seed", "7").trimEnd().split("\n");
  const skips = { pages: "", patches: missingTool("git"), mounts: NO_CURRENT_HUGO };
  assertEquals(lines.map((line) => line.split(":")[0]), Object.keys(skips));
  for (const [i, skip] of Object.values(skips).entries()) {
    if (skip) assertHas(lines[i], skip);
    else assertMatch(lines[i], /for [1-9]\d* seeds from 7\./);
  }
});
