// Finds the faults in Hugo's mounts that make the link check less exact, and words the warnings.
// mounts.ts explains the terms "mount", "row" and "built-in".

import {
  type Copied,
  isAtOrBelow,
  type Message,
  MODULE_FILE,
  pageUrl,
  type Row,
  warning,
} from "../../adjust-pages.ts";
import { type Area, couldFill, isInArea } from "./areas.ts";
import { MOUNT_FILE } from "./hugo-config.ts";
import { isBuiltIn, type Mount, type Mounted, type Mounts } from "./mounts.ts";

/** A file or folder of a row that Hugo does not mount where the row's `mount` field says. */
interface Gap {
  warning: Message;
  /** The mount that the link check should use in place of the missing one, if any. */
  instead: Mount[];
}

/** Compares the mounts that Hugo has with those that it should have for a row, the `expected`. */
export function gapsOf(
  row: Row,
  expected: Mount[],
  files: Copied[],
  hugo: Mounts,
  mountFile: string,
): Gap[] {
  return expected.flatMap((mount) => {
    const { source, target } = mount;
    const inside = files.filter(({ copy }) => isAtOrBelow(copy, source));
    if (hugo.agreeWith(mount, inside)) return [];

    // A site may move a built-in module in Hugo's mounts alone, and keep the built-in row. That is
    // no fault, as long as Hugo mounts each of the module's files somewhere.
    const isUnmounted = inside.some(({ copy }) => !hugo.of(copy).length);
    if (!row.isOwn && !isUnmounted) return [];

    // If Hugo mounts some files of a built-in module nowhere, that is surely a mistake in its
    // configuration. So check that module's pages as if the mount existed.
    const instead = isUnmounted && isBuiltIn(row) ? [mount] : [];
    const effect = instead.length ? "is checked as if it did" : "is not checked there";
    const text = `Hugo does not mount ${source} at ${target}, so that copy ${effect}; ` +
      `${row.isOwn ? `correct 'mount', or give ${MOUNT_FILE}` : "give this file"} ` +
      `the mount { source: ${source}, target: content${target} }`;
    return { warning: warning(text, row.label ?? mountFile), instead };
  });
}

/**
 * Returns a warning's text for each mount whose source is missing, if its URLs overlap a module's.
 * `missing` has an area for every mount whose source is missing. `modules` has the modules' areas.
 */
export function missingSources(missing: Area[], modules: Area[]): string[] {
  const overlapping = missing.filter((own) => {
    return modules.some((module) => isInArea(module, own.url) || couldFill(own, module.url));
  });
  return overlapping.map(({ source, contentPath }) => {
    return `${source} is missing, but Hugo mounts it at content${contentPath}, ` +
      "so links there cannot be checked exactly; correct or delete that mount, " +
      "or else check out or generate its source before this check";
  });
}

/**
 * Returns a warning's text for each mount whose filter we cannot interpret. A mount of the site's
 * own files counts only if one of those files lies in the area of one of the `modules`.
 */
export function unknownFilters(mounted: Mounted[], modules: Area[]): string[] {
  const doubtful = mounted.filter(({ mount, file, contentPath }) => {
    if (!mount.filter?.unknown.length) return false;
    return file || modules.some((module) => isInArea(module, pageUrl(contentPath)));
  });
  const byMount = Map.groupBy(doubtful, ({ mount }) => mount);
  return [...byMount].map(([{ source, filter }, files]) => {
    const settings = filter!.unknown.join(", ");
    const isOfRow = files.some(({ file }) => file);
    const orExclude = isOfRow ? `, or have 'exclude' in ${MODULE_FILE} leave those files out` : "";
    return `cannot tell what the mount of ${source} leaves out by ${settings}, ` +
      "so a page that Hugo loses there is not reported; " +
      `write that in the forms that docs/links.md lists under "Hugo's configuration"${orExclude}`;
  });
}
