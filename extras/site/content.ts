// Assembles Hugo's content: each file of the rows and of the site, wherever it is mounted.
// Several mounts can fill one folder. `Publication` decides which of their files Hugo keeps.

import { join } from "jsr:@std/path@1.1.6/posix/join";
import {
  type Copied,
  isAtOrBelow,
  isFolder,
  isReadable,
  type Message,
  MODULE_FILE,
  mountsOf,
  pageUrl,
  type Row,
  type Site,
  warning,
} from "../../adjust-pages.ts";
import { type Area, Areas, areasOf, couldFill, covers, formerAreasOf } from "./areas.ts";
import { fileFilter } from "./filters.ts";
import { type HugoConfig, MOUNT_FILE, readHugoConfig } from "./hugo-config.ts";
import { isBuiltIn, type Mount, type Mounted, mountedBy, Mounts } from "./mounts.ts";
import { CONTENT, KNOWN_MOUNT, OwnFiles } from "./own-files.ts";

/** The site generates a mount for each README.md in this folder, which names it _index.md. */
const SEMCONV = "tmp/semconv/docs";
/** Those generated mounts are always below this path, even if the site moves semconv. */
const SEMCONV_READMES = "/docs/specs/semconv";
/** The filter that the site has on its mount of that folder. */
const NO_READMES = fileFilter([{ key: "files", typed: "! **/README.md" }]);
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
export function readContent(copied: Copied[], site: Site): Content {
  const { root, rows } = site;
  const files = copied.filter((file) => !isFolder(file));
  const config = readHugoConfig(root);
  const listed = config.mounts ?? [{ ...KNOWN_MOUNT, rank: LAST }, ...rows.flatMap(assumedMounts)];
  const isOfRow = ({ source }: Mount) =>
    rows.some(({ to }) => isAtOrBelow(source, to) || isAtOrBelow(to, source));

  const mountFile = join(root, MOUNT_FILE);
  const gaps = rows.flatMap((row) => gapsOf(row, files, new Mounts(listed), mountFile));
  const mounts = new Mounts([...listed.filter(isOfRow), ...gaps.flatMap((gap) => gap.instead)]);

  const present = new Set(copied.map(({ row }) => row.name));
  const areas = rows.flatMap((row) => {
    const current = areasOf(row, mounts, present.has(row.name));
    // With neither the row's `mount` nor Hugo's configuration, we cannot tell where the row is.
    return row.mount || config.mounts ? [...current, ...formerAreasOf(row, current)] : current;
  });
  const own = new OwnFiles(withContent(listed.filter((mount) => !isOfRow(mount))), areas, root);
  const ofRows = files.flatMap((file) => placesOf(file, mounts, config, site));
  const mounted = [...own.mounted, ...ofRows];

  const warnings = [
    ...config.warnings,
    ...gaps.map((gap) => gap.warning),
    ...strandedReadmes(ofRows, mounts, mountFile),
    ...missingSources(own.unseen, areas).map((text) => warning(text, mountFile)),
    ...unknownFilters(mounted, areas).map((text) => warning(text, mountFile)),
  ];
  const { languages } = config;
  return { mounted, mounts, areas: new Areas([...areas, ...own.unseen]), own, languages, warnings };
}

/** Returns the mounts that Hugo should have for a row, going by the row's `mount`. */
function assumedMounts(row: Row): Mount[] {
  return mountsOf(row).map(([source, target]) => {
    const filter = source === SEMCONV ? NO_READMES : undefined;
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
function placesOf(file: Copied, mounts: Mounts, config: HugoConfig, site: Site): Mounted[] {
  const places = mounts.of(file.copy).map((place) => ({ ...place, file, origin: file.origin }));
  if (!hasGeneratedMount(file, site)) return places;
  // Without a mark for their place, the generated mounts follow right after that of the folder.
  const rank = config.generatedRank ?? (mounts.of(SEMCONV)[0]?.via.rank ?? LAST) + 0.5;
  const generated = mountedBy({ source: SEMCONV, target: SEMCONV_READMES, rank }, file.copy);
  return [{ ...generated, file, origin: file.origin, isRenamed: true }, ...places];
}

/**
 * Whether the site generates a mount for a file. The site's script lists the READMEs in semconv's
 * own repository, so it misses a README that a row copies among them from elsewhere.
 */
function hasGeneratedMount({ copy }: Copied, { checkouts, repos }: Site): boolean {
  if (!copy.endsWith("/README.md") || !isAtOrBelow(copy, SEMCONV)) return false;
  return isReadable(join(checkouts[repos.semconv], "docs", copy.slice(SEMCONV.length)));
}

/** Warns if the site has moved semconv, and the generated mounts keep its READMEs behind. */
function strandedReadmes(mounted: Mounted[], mounts: Mounts, mountFile: string): Message[] {
  const readmes = mounted.filter(({ isRenamed }) => isRenamed).map(({ file }) => file!);
  const stranded = readmes.find((file) => {
    return !mounts.show([file], { source: SEMCONV, target: SEMCONV_READMES });
  });
  if (!stranded) return [];
  const text = `the READMEs in ${SEMCONV} stay behind at ${SEMCONV_READMES}, where the site ` +
    `generates their mounts; give their row in ${MODULE_FILE} the field 'readme: _index.md'`;
  return [warning(text, stranded.row?.place ?? mountFile)];
}

/** Describes each of the `unseen` mounts that could put files among those of the `modules`. */
function missingSources(unseen: Area[], modules: Area[]): string[] {
  const overlapping = unseen.filter((own) => {
    return modules.some((module) => covers(module, own.url) || couldFill(own, module.url));
  });
  return overlapping.map(({ source, mount }) => {
    return `${source} is missing, but Hugo mounts it at content${mount}, so a link to a missing ` +
      "page there is not reported; correct or delete that mount, " +
      "or else check out or generate its source before this check";
  });
}

/** Describes each filter that we cannot interpret, if its mount has files in one of the `areas`. */
function unknownFilters(mounted: Mounted[], areas: Area[]): string[] {
  const doubtful = mounted.filter(({ via, file, mount }) => {
    return via.filter?.unknown.length && (file || areas.some((a) => covers(a, pageUrl(mount))));
  });
  return [...Map.groupBy(doubtful, ({ via }) => via)].map(([{ source, filter }, [{ file }]]) => {
    const orExclude = file ? `, or have 'exclude' in ${MODULE_FILE} leave those files out` : "";
    return `cannot tell what the mount of ${source} leaves out by ${filter!.unknown.join(", ")}, ` +
      "so a page that Hugo loses there is not reported; " +
      `write that in the forms that docs/links.md lists under "Hugo's configuration"${orExclude}`;
  });
}
