// patch.ts prune: removes the patches whose work is done.

import {
  covers,
  type LoadedPatch,
  loadSettings,
  moduleOf,
  type Page,
  type Settings,
  total,
  VERSION,
} from "../../adjust-pages.ts";
import { adjust, readSources, type Sources } from "../site/modules.ts";
import type { Context } from "./context.ts";
import { doubtAbout } from "./git.ts";
import { removeFromList } from "./list-file.ts";

/** The lines that a patch matches, and whether it failed on some page. */
interface Trial {
  matches: { path: string }[];
  failed: boolean;
}

export async function prune({ options, settings, list }: Context): Promise<number> {
  if (!settings.patches.length) {
    console.log(`${list} has no patches.`);
    return 0;
  }
  const sources = readSources(settings, "patch.ts");
  // What a pattern matches depends on the mode that the site builds in, so try both.
  const modes = [settings];
  if (settings.patches.some(({ context, state }) => context !== "source" && state === "obsolete")) {
    modes.push(await loadSettings({ patches: options.patches?.at(-1), corrections: true }));
  }
  const runs = modes.map((mode) => sources.pages.map((page) => adjust(page, mode)));

  const done: LoadedPatch[] = [];
  for (const patch of settings.patches) {
    const trials = [...runs.map((pages) => trialIn(pages, patch)), trialAlone(sources, patch)];
    const reason = reasonToKeep(patch, trials, sources) ??
      doubtAboutCheckouts(patch, sources, settings);
    if (reason) console.log(`Kept '${patch.id}': ${reason}.`);
    else done.push(patch);
  }
  if (done.length) await removeFromList(list, settings.patches, done);
  for (const { id, module, pin } of done) {
    console.log(`Removed '${id}' from ${list}: it matches nothing with ${module} at ${pin}.`);
  }
  return 0;
}

function trialIn(pages: Page[], { id }: LoadedPatch): Trial {
  return {
    matches: pages.flatMap(({ changes }) => changes).filter((change) => change.id === id),
    failed: pages.some(({ failures }) => [...failures.keys()].some((patch) => patch.id === id)),
  };
}

/** A text patch on the bare source, where no other patch or fault of a page can hide its text. */
function trialAlone({ pages }: Sources, patch: LoadedPatch): Trial {
  const covered = pages.filter(({ copy }) => patch.context === "source" && covers(patch, copy));
  const matches = covered.flatMap(({ copy, text }) =>
    text.split("\n").filter((line) => patch.apply(line) !== line).map(() => ({ path: copy }))
  );
  return { matches, failed: false };
}

function reasonToKeep(patch: LoadedPatch, trials: Trial[], sources: Sources): string | undefined {
  const { module, pin, minVers, maxVers, state, context } = patch;
  if (state === "pending") return `it is pending until ${module} reaches ${minVers}`;

  const matches = trials.find(({ matches }) => matches.length)?.matches;
  if (matches) {
    const advice = state === "obsolete"
      ? ", though its range has ended: raise maxVers to apply it"
      : "";
    return `it still matches ${total(matches)}${advice}`;
  }
  if (state === "active" && maxVers) return `it is active until ${module} reaches ${maxVers}`;
  if (trials.some(({ failed }) => failed)) return "it fails on some page, so it may still match";

  // The `file` of a patch with code may name any module.
  const reach = context !== "source" && patch.entry.file ? [...sources.incomplete] : [module];
  const unread = reach.find((name) => sources.incomplete.has(name));
  if (unread) return `not every page of ${unread} could be read, so it may still match`;

  if (VERSION.exec(pin)?.groups?.commits) {
    return `the pin ${pin} is between releases (git describe), so the site's main branch still needs it`;
  }
  const own = sources.pages.filter((page) => page.module.name === module);
  const hasNoPage = context === "source" && !own.some(({ copy }) => covers(patch, copy));
  const moved = hasNoPage && own.find(({ text }) => patch.apply(text) !== text);
  if (moved) return `its 'file' fits no page, but ${moved.origin} has the text: correct 'file'`;
}

/** The text may be gone only because the fix is being tried in a submodule. */
function doubtAboutCheckouts(
  patch: LoadedPatch,
  { pages }: Sources,
  settings: Settings,
): string | undefined {
  const covered = pages.filter(({ copy }) => covers(patch, copy)).map(({ module }) => module);
  for (const module of new Set([moduleOf(patch.module), ...covered])) {
    const doubt = doubtAbout(module, settings);
    if (doubt) return `the pinned release may still need it, since ${doubt}`;
  }
}
