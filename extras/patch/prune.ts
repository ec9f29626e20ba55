// patch.ts prune: removes the patches that are no longer needed.

import {
  adjustFile,
  type Copied,
  type LoadedPatch,
  loadSettings,
  type PatchVerdict,
  printLines,
  type Settings,
  total,
  verdictsOf,
  whyUnproven,
} from "../../adjust-pages.ts";
import { listSources } from "../site/modules.ts";
import type { Context } from "./context.ts";
import { removeFromList } from "./list-file.ts";

const SURE_OF_NO_MATCH: PatchVerdict["name"][] = ["no page", "no match", "obsolete"];

export async function prune({ settings, list }: Context): Promise<void> {
  const { patches } = settings;
  if (!patches.length) return console.log(`${list} has no patches.`);
  const sources = listSources(settings);
  // A pattern patch might match only with --corrections, or only without. We do not know which the
  // site uses, so build the pages both ways.
  const modes = [judgeInMemory(sources, settings)];
  if (patches.some(({ context, state }) => context !== "source" && state !== "pending")) {
    const { correctedSteps } = await loadSettings({ patches: settings.list, corrections: true });
    modes.push(judgeInMemory(sources, { ...settings, corrections: true, correctedSteps }));
  }

  const done: LoadedPatch[] = [];
  for (const [i, patch] of patches.entries()) {
    const verdicts = modes.map((ofMode) => ofMode[i]);
    const verdict = verdicts.find(({ name }) => !SURE_OF_NO_MATCH.includes(name)) ?? verdicts[0];
    const mode = verdict === verdicts[0] ? "" : "with --corrections, ";
    const reason = reasonToKeep(patch, verdict);
    if (reason) printLines([`Kept '${patch.id}': ${mode}${reason}.`]);
    else done.push(patch);
  }
  if (done.length) await removeFromList(list, patches, done);
  for (const { id, module, pin } of done) {
    console.log(`Removed '${id}' from ${list}: it matches nothing with ${module} at ${pin}.`);
  }
}

/** Builds the pages without writing them. Returns the verdict on each patch. */
function judgeInMemory(sources: Copied[], settings: Settings): PatchVerdict[] {
  const pages = sources.filter(({ isPage }) => isPage);
  const outcomes = new Map(pages.map((page) => [page.copy, adjustFile(page, settings)[0]]));
  return verdictsOf({ settings, outcomes, sources, doubts: new Map() });
}

/**
 * Says why a patch must stay, and what to do about it. Returns "" if the patch can be removed. The
 * type checker makes sure that each verdict has its case.
 */
function reasonToKeep(patch: LoadedPatch, verdict: PatchVerdict): string {
  const { module, minVers, maxVers } = patch;
  const matches = `it still matches ${total(verdict.changes)}`;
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
    case "not a release":
    case "unsure":
    case "moved":
    case "too wide":
      return `it matches nothing, but ${whyUnproven(patch, verdict)}`;
    case "no page":
    case "no match":
      if (!maxVers) return "";
      // Within its range, a patch that matches nothing may be mistyped.
      return `it matches nothing, but it is active until ${module} reaches ${maxVers}: ` +
        "remove it by hand if upstream has the fix, or else correct it";
    case "obsolete":
      return "";
  }
}
