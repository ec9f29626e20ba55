// Assembles Hugo's content: the files that the build copies to tmp/, and the site's own files. Each
// file is listed at every path where a mount puts it. If two files get one URL, `Publication`
// decides which of them Hugo keeps. mounts.ts explains the terms "mount" and "row".

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  type Copied,
  isAtOrBelow,
  isFolder,
  type Message,
  mountsOf,
  type Row,
  type Site,
  warning,
} from "../../adjust-pages.ts";
import { Areas, areasOf, formerAreasOf } from "./areas.ts";
import { MOUNT_FILE, readHugoConfig } from "./hugo-config.ts";
import { gapsOf, missingSources, unknownFilters } from "./mount-faults.ts";
import { ASSUMED_RANK, type Mount, type Mounted, Mounts } from "./mounts.ts";
import { CONTENT, OwnFiles, TYPES_MOUNT } from "./own-files.ts";
import { generatedMounts, NO_READMES, SEMCONV, strandedReadmes } from "./semconv-readmes.ts";

export interface Content {
  mounted: Mounted[];
  /** The mounts that take their files from a row's folder in tmp/. */
  mounts: Mounts;
  areas: Areas;
  own: OwnFiles;
  languages: string[];
  /** Warnings about the site's configuration. */
  warnings: Message[];
}

/** `copied` lists the files and folders of the modules that are checked out. */
export function readContent(copied: Copied[], site: Site): Content {
  const { root, rows } = site;
  const files = copied.filter((file) => !isFolder(file));
  const config = readHugoConfig(root);
  const listed = config.mounts ?? [TYPES_MOUNT, ...rows.flatMap(assumedMounts)];
  const isOfRow = ({ source }: Mount) =>
    rows.some(({ to }) => isAtOrBelow(source, to) || isAtOrBelow(to, source));

  const mountFile = join(root, MOUNT_FILE);
  const hugo = new Mounts(listed);
  const gaps = rows.flatMap((row) => gapsOf(row, assumedMounts(row), files, hugo, mountFile));
  const mounts = new Mounts([...listed.filter(isOfRow), ...gaps.flatMap((gap) => gap.instead)]);

  const present = new Set(copied.map(({ row }) => row.name));
  const areas = rows.flatMap((row) => {
    const current = areasOf(row, mounts, present.has(row.name));
    // To tell whether a module has moved, we need either its row's `mount` or Hugo's configuration.
    return row.mount || config.mounts ? [...current, ...formerAreasOf(row, current)] : current;
  });
  const own = new OwnFiles(withContent(listed.filter((mount) => !isOfRow(mount))), areas, root);
  const readmes = generatedMounts(files, mounts, config, site);
  const ofRows = files.flatMap((file) => {
    return mounts.of(file.copy).map((placement) => ({ ...placement, file, origin: file.origin }));
  });
  const mounted = [...own.mounted, ...readmes, ...ofRows];

  const faults = [...missingSources(own.missing, areas), ...unknownFilters(mounted, areas)];
  const warnings = [
    ...config.warnings,
    ...gaps.map((gap) => gap.warning),
    ...strandedReadmes(readmes, mounts, mountFile),
    ...faults.map((text) => warning(text, mountFile)),
  ];
  // If a mount's source is missing, it may just not be checked out. So we cannot judge links to
  // that mount's URLs. A source in tmp/ is different: tmp/ is generated, so no fuller checkout
  // would have it. We count such a source as empty.
  const unseen = own.missing.filter(({ source }) => !isAtOrBelow(source, "tmp"));
  const { languages } = config;
  return { mounted, mounts, areas: new Areas([...areas, ...unseen]), own, languages, warnings };
}

/** Returns the mounts that Hugo should have for a row, going by the row's `mount` field. */
function assumedMounts(row: Row): Mount[] {
  return mountsOf(row).map(([source, target]) => {
    const filter = source === SEMCONV ? NO_READMES : undefined;
    return { source, target, rank: ASSUMED_RANK, filter };
  });
}

/**
 * Hugo's first mount is normally that of content/en/. Adds that mount, unless one of the `mounts`
 * already has content/en/ or a folder in it as its source.
 */
function withContent(mounts: Mount[]): Mount[] {
  const hasIt = mounts.some(({ source }) => isAtOrBelow(source, CONTENT) && !/\.\w+$/.test(source));
  return hasIt ? mounts : [{ source: CONTENT, target: "", rank: -1 }, ...mounts];
}
