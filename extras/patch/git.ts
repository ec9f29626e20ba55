// What git says of a module's checkout.

import { existsSync } from "jsr:@std/fs@1.0.24/exists";
import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { Module, Settings } from "../../adjust-pages.ts";

/**
 * Git's variables, which in a hook name the site's repository and index. The user's configuration
 * is not among them: it may be what lets git trust the folder.
 */
const NAMES_REPOSITORY = /^GIT_(?!CONFIG_|EXEC_PATH$)/;

/** What it prints in `folder`. Nothing if it fails, or if there is no git. */
function git(folder: string, ...args: string[]): string | undefined {
  try {
    const variables = Object.entries(Deno.env.toObject());
    const env = Object.fromEntries(variables.filter(([name]) => !NAMES_REPOSITORY.test(name)));
    const command = new Deno.Command("git", { args, cwd: folder, env, clearEnv: true });
    const { success, stdout } = command.outputSync();
    return success ? new TextDecoder().decode(stdout).trimEnd() : undefined;
  } catch {
    return undefined;
  }
}

function isGitCheckout(folder: string): boolean {
  return existsSync(join(folder, ".git"));
}

/** None if it is no git checkout. */
export function trackedFiles(folder: string): string[] {
  const names = isGitCheckout(folder) && git(folder, "ls-files", "-z") || "";
  return names.split("\0").filter(Boolean).map((name) => join(folder, name));
}

/** Why a module's files may not be those of its pin. A plain folder is taken as it is. */
export function doubtAbout({ name }: Module, { checkouts, pins }: Settings): string | undefined {
  const folder = checkouts[name];
  if (!isGitCheckout(folder)) return;
  const changes = git(
    folder,
    "--no-optional-locks",
    "status",
    "--porcelain",
    "--untracked-files=no",
  );
  if (changes === undefined) return `git cannot tell whether ${folder} is modified`;
  if (changes) return `${folder} is modified; undo or stash the changes there`;

  const pin = pins[name];
  const pinned = commitNamed(pin, folder) ?? commitRecorded(name, folder);
  if (!pinned) {
    return `${folder} may not be at its pin, ${pin}; fetch that tag there, or git add the submodule if it is`;
  }
  if (pinned === revision(folder, "HEAD")) return;
  return `${folder} is not at its pin, ${pin}; check that out there`;
}

function revision(folder: string, name: string): string | undefined {
  return git(folder, "rev-parse", "--verify", "--quiet", "--end-of-options", name);
}

/** A tag, a commit or upstream's branch. A local branch may hold the fix that is being tried. */
function commitNamed(pin: string, folder: string): string | undefined {
  const names = [`refs/tags/v${pin}`, `refs/tags/${pin}`, `refs/remotes/origin/${pin}`];
  const hash = /(?:^|-g)([\da-f]{4,})$/.exec(pin)?.[1];
  if (hash) names.push(hash);
  return names.map((name) => revision(folder, `${name}^{commit}`)).find(Boolean);
}

/** A shallow submodule has no tags, but the site records a commit beside each pin. */
function commitRecorded(name: string, folder: string): string | undefined {
  const site = git(folder, "rev-parse", "--show-superproject-working-tree");
  if (!site) return;
  const path = Deno.realPathSync(folder).slice(site.length + 1);
  const committed = revision(site, `HEAD:${path}`);
  const pinIn = (...file: string[]) =>
    git(site, "config", ...file, "--get-regexp", `\\.${name}-pin$`);
  if (pinIn("--file", ".gitmodules") === pinIn("--blob", "HEAD:.gitmodules")) return committed;
  // The pin is new, so its commit is too.
  const staged = revision(site, `:${path}`);
  return staged === committed ? undefined : staged;
}
