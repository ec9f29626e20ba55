// The modules as GitHub has them: which file a link names there, and that file's address.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import type { Module, Settings, Toolkit } from "../adjust-pages.ts";
import { decode, placeOf } from "./site-map.ts";

/** A file or folder of a module's repository. Its path is still encoded as the link had it. */
export interface Origin {
  module: Module;
  file: string;
}

/** The site has these too, so a root link to them is taken to mean the site's. */
const SITE_PATHS = /^\/(?:$|(?:docs|blog|community)\/?$|docs\/specs\/|img\/|schemas(?:\/|$))/;

export class Repositories {
  constructor(private readonly settings: Settings, private readonly kit: Toolkit) {}

  /** What a link's path names on GitHub. A root link counts only if the file is there. */
  named(page: Origin, path: string): Origin | undefined {
    const { module } = page;
    if (path.startsWith("/")) {
      const origin = { module, file: join(".", path) };
      return !SITE_PATHS.test(path) && this.has(origin) ? origin : undefined;
    }
    let file = join(page.file, "..", path);
    // Rule 6 has put the site's name for the folder.
    if (module.name === "spec") file = file.replace(/^otel\//, `${module.from}/`);
    return /^\.\.(?:\/|$)/.test(file) ? undefined : { module, file };
  }

  has({ module, file }: Origin): boolean {
    return this.kit.isReadable(join(this.settings.checkouts[module.name], decode(file)));
  }

  /** Its mounted path, if the site publishes it. */
  placeOf({ module, file }: Origin): string | undefined {
    const path = this.kit.copyOf(module, file);
    return path && placeOf(path);
  }

  /** `view` is `blob`, `tree` or `raw`. */
  address({ module: { name, repo }, file }: Origin, view: string): string {
    const { versions, pins } = this.settings;
    const version = name === "opamp" || name === "community" ? pins[name] : versions[name];
    const ref = name === "community" ? version : `v${version}`;
    return `${this.kit.GITHUB}/${repo}/${view}/${ref}/${file.replace(/^\.\/?$/, "")}`;
  }
}
