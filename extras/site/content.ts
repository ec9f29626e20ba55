// Assembles Hugo's content: each file of the rows and of the site, wherever it is mounted.
// Several mounts can fill one folder. `Publication` decides which of their files Hugo keeps.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  type Copied,
  isAtOrBelow,
  isFolder,
  type Message,
  MODULE_FILE,
  mountsOf,
  type Row,
  type Settings,
  warning,
} from "../../adjust-pages.ts";
import { type Area, Areas, areasOf, covers } from "./areas.ts";
import { fileFilter } from "./filters.ts";
import { type HugoConfig, MOUNT_FILE, readHugoConfig } from "./hugo-config.ts";
import { isBuiltIn, type Mount, type Mounted, Mounts, pageUrl } from "./mounts.ts";
import { CONTENT, KNOWN_MOUNT, OwnFiles } from "./own-files.ts";

/** The site generates a mount for each README.md in this folder, which names it _index.md. */
const SEMCONV = "tmp/semconv/docs";
/** The `rank` of a mount that we assume, since Hugo's configuration is absent or lacks it. */
const LAST = 1_000_000;

export interface Content {
  mounted: Mounted[];
  /** Hugo's mounts of the rows' files. */
  mounts: Mounts;
  areas: Areas;
  own: OwnFiles;
  languages: string[];
  /** Warnings about the site's configuration. Each means that the link check is less exact. */
  warnings: Message[];
}

/** `copied` lists the files and folders of the modules that are checked out. */
export function readContent(copied: Copied[], { root, rows }: Settings): Content {
  const files = copied.filter((file) => !isFolder(file));
  const config = readHugoConfig(root);
  const listed = config.mounts ?? [{ ...KNOWN_MOUNT, rank: LAST }, ...rows.flatMap(assumedMounts)];
  const isOfRow = ({ source }: Mount) =>
    rows.some(({ to }) => isAtOrBelow(source, to) || isAtOrBelow(to, source));

  const mountFile = join(root, MOUNT_FILE);
  const gaps = rows.flatMap((row) => gapsOf(row, files, new Mounts(listed), mountFile));
  const mounts = new Mounts([...listed.filter(isOfRow), ...gaps.flatMap((gap) => gap.instead)]);

  const present = new Set(copied.map(({ row }) => row.name));
  const areas = rows.flatMap((row) => areasOf(row, mounts, present.has(row.name)));
  const own = new OwnFiles(withContent(listed.filter((mount) => !isOfRow(mount))), areas, root);
  const mounted = [...own.mounted, ...files.flatMap((file) => placesOf(file, mounts, config))];

  const warnings = [
    ...config.warnings,
    ...gaps.map((gap) => gap.warning),
    ...unknownFilters(mounted, areas).map((text) => warning(text, mountFile)),
  ];
  const { languages } = config;
  return { mounted, mounts, areas: new Areas([...areas, ...own.unseen]), own, languages, warnings };
}

/** Returns the mounts that Hugo should have for a row, going by the row's `mount`. */
function assumedMounts(row: Row): Mount[] {
  return mountsOf(row).map(([source, target]) => {
    const filter = source === SEMCONV ? fileFilter(["! **/README.md"]) : undefined;
    return { source, target, rank: LAST, filter };
  });
}

/** Adds the site's usual first mount, of content/en/, unless the `mounts` have such a folder. */
function withContent(mounts: Mount[]): Mount[] {
  const hasIt = mounts.some(({ source }) => isAtOrBelow(source, CONTENT) && !/\.\w+$/.test(source));
  return hasIt ? mounts : [{ source: CONTENT, target: "", rank: -1 }, ...mounts];
}

/** A part of a row that Hugo's configuration does not mount as the row says. */
interface Gap {
  warning: Message;
  /** The mount to assume in place of the missing one, if any. */
  instead: Mount[];
}

/** Compares a row's `mount` with Hugo's mounts. */
function gapsOf(row: Row, files: Copied[], hugo: Mounts, mountFile: string): Gap[] {
  return assumedMounts(row).flatMap((assumed) => {
    const { source, target } = assumed;
    const inside = files.filter(({ copy }) => isAtOrBelow(copy, source));
    if (hugo.show(inside, assumed)) return [];

    // A site may move a built-in module without changing its row. We then follow Hugo's mounts.
    const isUnmounted = inside.some(({ copy }) => !hugo.of(copy).length);
    if (!row.place && !isUnmounted) return [];

    // The site surely means to publish a built-in module, so we go on checking that module's pages.
    const instead = isUnmounted && isBuiltIn(row) ? [assumed] : [];
    const effect = instead.length ? "is checked as if it did" : "is not checked there";
    const text = `Hugo does not mount ${source} at ${target}, so that copy ${effect}; ` +
      `${row.place ? `correct 'mount', or give ${MOUNT_FILE}` : "give this file"} ` +
      `the mount { source: ${source}, target: content${target} }`;
    return { warning: warning(text, row.place ?? mountFile), instead };
  });
}

/** Lists the places of a row's file in Hugo's content. */
function placesOf(file: Copied, mounts: Mounts, { generatedRank }: HugoConfig): Mounted[] {
  const places = mounts.of(file.copy).map((place) => ({ ...place, file, origin: file.origin }));
  const usual = isSemconvReadme(file) && places.find(({ via }) => isAtOrBelow(SEMCONV, via.source));
  if (!usual) return places;
  // Without a mark for their place, the generated mounts follow right after that of the folder.
  const via = { ...usual.via, rank: generatedRank ?? usual.via.rank + 0.5, filter: undefined };
  return [{ ...usual, via, isFiltered: false, isRenamed: true }, ...places];
}

/** The site finds semconv's READMEs in the repository, so it misses those that another row adds. */
function isSemconvReadme({ copy, row }: Copied): boolean {
  return copy.endsWith("/README.md") && isAtOrBelow(copy, SEMCONV) &&
    row.to === `tmp/semconv/${row.from}`;
}

/** Describes each filter that we cannot interpret, if its mount has files in one of the `areas`. */
function unknownFilters(mounted: Mounted[], areas: Area[]): string[] {
  const doubtful = mounted.filter(({ via, file, mount }) => {
    return via.filter?.unknown.length && (file || areas.some((a) => covers(a, pageUrl(mount))));
  });
  return [...new Set(doubtful.map(({ via }) => via))].map(({ source, filter }) => {
    return `cannot tell what the mount of ${source} leaves out by ${filter!.unknown.join(", ")}, ` +
      "so a page that Hugo loses there is not reported; " +
      `remove that, and leave files out with 'exclude' in ${MODULE_FILE}`;
  });
}
