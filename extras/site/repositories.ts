// The modules as GitHub has them: which files are there, and each one's address.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import { GITHUB, isReadable, type Origin, type Settings } from "../../adjust-pages.ts";
import { decode } from "../markdown/destination.ts";

const OTHER_VIEW =
  /^https:\/\/github\.com\/[^/]+\/[^/]+\/(?:commits?\/|blame\/|edit\/|raw\/[^?#]*\.md)/;
/** A destination that asks for a file's source text, or for lines of it. */
export const SOURCE_VIEW = /^[^#]*[?&]plain=1\b|#L\d+(?:C\d+)?(?:-L\d+(?:C\d+)?)?$/;

/** Whether an address is of a file's source text, lines or history, which only GitHub shows. */
export function isGitHubView(address: string): boolean {
  if (!address.startsWith("https://github.com/")) return false;
  return OTHER_VIEW.test(address) || SOURCE_VIEW.test(address);
}

export class Repositories {
  constructor(private readonly settings: Settings) {}

  has({ module, path }: Origin): boolean {
    return isReadable(join(this.settings.checkouts[module.name], decode(path)));
  }

  address({ module: { name, repo }, path }: Origin, view: "blob" | "tree" | "raw"): string {
    const { versions, pins } = this.settings;
    const version = name === "opamp" || name === "community" ? pins[name] : versions[name];
    const ref = name === "community" ? version : `v${version}`;
    return `${GITHUB}/${repo}/${view}/${ref}/${path.replace(/^\.\/?$/, "")}`;
  }
}
