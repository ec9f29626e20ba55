// patch.ts prune: removes the patches that are no longer needed.

import {
  adjustFile,
  type Copied,
  isBetweenReleases,
  type LoadedPatch,
  loadSettings,
  type Run,
  type Settings,
  total,
  type Verdict,
  verdictOf,
} from "../../adjust-pages.ts";
import { listPages } from "../site/modules.ts";
import type { Context } from "./context.ts";
import { removeFromList } from "./list-file.ts";

const SURE_OF_NO_MATCH: Verdict["name"][] = ["no page", "no match", "obsolete"];

export async function prune({ options, settings, list }: Context): Promise<number> {
  const { patches } = settings;
  if (!patches.length) {
    console.log(`${list} has no patches.`);
    return 0;
  }
  const pages = listPages(settings);
  // A pattern patch might match only with --corrections, or only without. We do not know which the
  // site uses, so build the pages both ways.
  const runs = [buildInMemory(pages, settings)];
  if (patches.some(({ context, state }) => context !== "source" && state !== "pending")) {
    const corrected = await loadSettings({ patches: options.patches?.at(-1), corrections: true });
    runs.push(buildInMemory(pages, { ...corrected, patches }));
  }

  const done: LoadedPatch[] = [];
  for (const patch of patches) {
    const verdicts = runs.map((run) => verdictOf(patch, run, settings));
    const verdict = verdicts.find(({ name }) => !SURE_OF_NO_MATCH.includes(name)) ?? verdicts[0];
    const mode = verdict === verdicts[0] ? "" : "with --corrections, ";
    const reason = reasonToKeep(patch, verdict);
    if (reason) console.log(`Kept '${patch.id}': ${mode}${reason}.`);
    else done.push(patch);
  }
  if (done.length) await removeFromList(list, patches, done);
  for (const { id, module, pin } of done) {
    console.log(`Removed '${id}' from ${list}: it matches nothing with ${module} at ${pin}.`);
  }
  return 0;
}

function buildInMemory(pages: Copied[], settings: Settings): Run {
  const outcomes = new Map(pages.map((page) => [page.copy, adjustFile(page, settings)[0]]));
  return { outcomes, doubts: new Map() };
}

/** Says why a patch must stay, and what to do about it. Returns nothing if it can be removed. */
function reasonToKeep(patch: LoadedPatch, verdict: Verdict): string | undefined {
  const { module, pin, minVers, maxVers } = patch;
  const matches = `it still matches ${total(verdict.changes)}`;
  const but = (reason: string) => `it matches nothing, but ${reason}`;
  switch (verdict.name) {
    case "pending":
      return `it is pending until ${module} reaches ${minVers}`;
    case "applied":
      return matches;
    case "still needed":
      return `${matches}, though its range has ended: raise maxVers to apply it`;
    case "failed":
      return "it fails on some page, so it may still match";
    case "unread":
    case "elsewhere":
      return "not all of its pages could be adjusted, so it may still match: the build says why";
    case "awaits release":
      return but(
        "a pin is between releases (git describe): " +
          "it is probably fixed upstream, and the site's main branch needs it until the release",
      );
    case "left its pin":
    case "unsure":
      return but(`the pinned release may still need it, since ${verdict.reason}`);
  }
  if (isBetweenReleases(pin)) {
    return but(`the pin ${pin} is between releases (git describe): prune on the main branch`);
  }
  if (verdict.name === "obsolete" || !maxVers) return;
  return but(
    `it is active until ${module} reaches ${maxVers}: ` +
      "remove it by hand if upstream has the fix, or else correct it",
  );
}
