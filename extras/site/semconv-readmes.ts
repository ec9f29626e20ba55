// Models how the site publishes semconv's READMEs. Its row in MODULES copies each README.md under
// its own name, and Hugo's mount of the folder filters those files out. A script of the site's then
// generates one more mount for each README.md, which gives that file the name _index.md.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  type Copied,
  isAtOrBelow,
  isPresent,
  type Message,
  MODULE_FILE,
  type Site,
  warning,
} from "../../adjust-pages.ts";
import { fileFilter } from "./filters.ts";
import type { HugoConfig } from "./hugo-config.ts";
import { ASSUMED_RANK, type Mounted, mountedBy, type Mounts } from "./mounts.ts";

export const SEMCONV = "tmp/semconv/docs";
/** The filter that the site has on its mount of that folder. */
export const NO_READMES = fileFilter([{ key: "files", typed: "! **/README.md" }]);
/**
 * Where the generated mounts put the READMEs. The site's script has this target hard-coded. So the
 * READMEs stay here even if the site moves semconv.
 */
const GENERATED = { source: SEMCONV, target: "/docs/specs/semconv" };

/** Lists each of the `files` that gets a generated mount, at the path that this mount gives it. */
export function generatedMounts(
  files: Copied[],
  mounts: Mounts,
  { generatedRank }: HugoConfig,
  { checkouts, repos }: Site,
): Mounted[] {
  // The script lists the READMEs in semconv's own repository. So it misses a README that a row
  // copies into the same folder from another repository.
  const readmes = files.filter(({ copy }) => {
    if (!copy.endsWith("/README.md") || !isAtOrBelow(copy, SEMCONV)) return false;
    return isPresent(join(checkouts[repos.semconv], "docs", copy.slice(SEMCONV.length)));
  });
  // If Hugo's configuration does not show where the generated mounts stand in its list, assume that
  // they follow the mount of the whole folder.
  const rank = generatedRank ?? (mounts.of(SEMCONV)[0]?.mount.rank ?? ASSUMED_RANK) + 0.5;
  const mount = { ...GENERATED, rank };
  return readmes.map((file) => {
    return { ...mountedBy(mount, file.copy), file, origin: file.origin, becomesIndex: true };
  });
}

/** Warns if the site has moved semconv, but its READMEs are still mounted at their old URLs. */
export function strandedReadmes(readmes: Mounted[], mounts: Mounts, mountFile: string): Message[] {
  const stranded = readmes.find(({ file }) => !mounts.agreeWith(GENERATED, [file!]));
  if (!stranded) return [];
  const text = `the READMEs in ${SEMCONV} stay behind at ${GENERATED.target}, where the site ` +
    `generates their mounts; give their row in ${MODULE_FILE} the field 'readme: _index.md'`;
  return [warning(text, stranded.file!.row?.label ?? mountFile)];
}
