// patch.ts prune: removes the patches whose work is done.

import {
  covers,
  isBetweenReleases,
  type LoadedPatch,
  loadSettings,
  type Module,
  modulesReached,
  type Run,
  type Settings,
  standingOf,
  total,
  trialOf,
} from "../../adjust-pages.ts";
import { adjust, readSources, type Sources } from "../site/modules.ts";
import type { Context } from "./context.ts";
import { removeFromList } from "./list-file.ts";

type Trial = ReturnType<typeof trialOf>;

export async function prune({ options, settings, list }: Context): Promise<number> {
  const { patches, pins } = settings;
  if (!patches.length) {
    console.log(`${list} has no patches.`);
    return 0;
  }
  const sources = readSources(settings, "patch.ts");
  // What a pattern matches depends on the mode that the site builds in, so try both.
  const runs = [runOn(sources, settings)];
  if (patches.some(({ context, state }) => context !== "source" && state !== "pending")) {
    const corrected = await loadSettings({ patches: options.patches?.at(-1), corrections: true });
    runs.push(runOn(sources, { ...corrected, patches }));
  }

  const done: LoadedPatch[] = [];
  for (const patch of patches) {
    const [trial, corrected = trial] = runs.map((run) => trialOf(patch, run, pins));
    const inCorrected = workLeft(patch, corrected);
    const reason = workLeft(patch, trial) ??
      (inCorrected && `with --corrections, ${inCorrected}`) ??
      mayStillMatch(patch, sources) ??
      keptUnmatched(patch, trial, sources, settings);
    if (reason) console.log(`Kept '${patch.id}': ${reason}.`);
    else done.push(patch);
  }
  if (done.length) await removeFromList(list, patches, done);
  for (const { id, module, pin } of done) {
    console.log(`Removed '${id}' from ${list}: it matches nothing with ${module} at ${pin}.`);
  }
  return 0;
}

/** A build, in memory. */
function runOn({ pages }: Sources, settings: Settings): Run {
  return new Map(pages.map((source) => {
    const page = adjust(source, settings);
    return [page.copy, { ...page, adjusted: page.text !== undefined }];
  }));
}

/** Nothing if the build finds no match. */
function workLeft(patch: LoadedPatch, { verdict, changes }: Trial): string | undefined {
  const matches = `it still matches ${total(changes)}`;
  switch (verdict) {
    case "pending":
      return `it is pending until ${patch.module} reaches ${patch.minVers}`;
    case "applied":
      return matches;
    case "still needed":
      return `${matches}, though its range has ended: raise maxVers to apply it`;
    case "failed":
      return "it fails on some page, so it may still match";
    case "unread":
      return "not all of its pages could be adjusted, so it may still match";
  }
}

/** What a build cannot see: pages that are not there, and text that is hidden from the patch. */
function mayStillMatch(patch: LoadedPatch, { pages, incomplete }: Sources): string | undefined {
  const { module, context, entry } = patch;
  const covered = pages.filter(({ copy }) => context === "source" && covers(patch, copy));
  const hidden = covered.flatMap(({ copy, text }) =>
    text.split("\n").filter((line) => patch.apply(line) !== line).map(() => ({ path: copy }))
  );
  if (hidden.length) {
    return `it still matches ${total(hidden)} of the source, ` +
      "where another patch or a fault of the page hides the text from it";
  }
  // The `file` of a patch with code may name any module.
  const reach = context !== "source" && entry.file ? [...incomplete] : [module];
  const unread = reach.find((name) => incomplete.has(name));
  return unread && `not every page of ${unread} could be read, so it may still match`;
}

/** Why a patch stays that matches nothing, and what to do about it. */
function keptUnmatched(
  patch: LoadedPatch,
  trial: Trial,
  { pages }: Sources,
  settings: Settings,
): string | undefined {
  const { module, pin, maxVers, state, context } = patch;
  const kept = (reason: string) => `it matches nothing, but ${reason}`;
  if (trial.verdict === "awaits release") {
    return kept(
      "a pin is between releases (git describe): " +
        "it is probably fixed upstream, and the site's main branch needs it until the release",
    );
  }
  if (isBetweenReleases(pin)) {
    return kept(`the pin ${pin} is between releases (git describe): prune on the main branch`);
  }
  const moved = context === "source" && !trial.pages.length &&
    pages.find((page) => page.module.name === module && patch.apply(page.text) !== page.text);
  if (moved) {
    return kept(`${moved.origin} has the text, and its 'file' fits no page: correct 'file'`);
  }

  // The text may be gone only because the fix is being tried in a submodule.
  for (const reached of modulesReached(patch, trial.pages)) {
    const doubt = doubtAbout(reached, settings);
    if (doubt) return kept(`the pinned release may still need it, since ${doubt}`);
  }
  if (state === "active" && maxVers) {
    return kept(
      `it is active until ${module} reaches ${maxVers}: ` +
        "remove it by hand if upstream has the fix, or else correct it",
    );
  }
}

/** Why a module's files may not be those of its pin. */
function doubtAbout(name: Module["name"], settings: Settings): string | undefined {
  const [folder, pin] = [settings.checkouts[name], settings.pins[name]];
  return {
    "at its pin": undefined,
    "modified": `${folder} is modified; undo or stash the changes there`,
    "moved": `${folder} is not at its pin, ${pin}; check that out there`,
    "git fails": `git cannot tell whether ${folder} is modified`,
    "pin not found": `${folder} may not be at its pin, ${pin}; ` +
      "fetch that tag there, or git add the submodule if it is",
  }[standingOf(name, settings)];
}
