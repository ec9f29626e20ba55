/** A temporary fix to a module's pages, tied to a range of its versions. */
export interface Patch {
  /** Unique, and printed in reports: a date and a few words. */
  id: string;
  /** The module whose pin decides whether the patch runs. */
  module: "spec" | "otlp" | "semconv" | "opamp";
  /** The first version to patch. */
  minVers: Version;
  /** The first version not to patch. Default: the next patch release. */
  maxVers?: Version;
  /** Tested on paths such as `tmp/otlp/docs/a.md`. Default: the module's pages. */
  file?: RegExp;
  /** Default: `body`. */
  context?: "body" | "frontmatter" | "front matter" | "front-matter";
  /** Gets one body line with its newline, or the whole front matter block. */
  apply(text: string): string;
}

type Version = `${"v" | ""}${number}.${number}.${number}${"" | `-${string}`}`;

/**
 * The site's patches, run in list order. See docs/patches.md.
 *
 * @example Point links to two old versions of the Docker API at a newer one
 * ```ts
 * export const patches: Patch[] = [
 *   {
 *     // Upstream fix: open-telemetry/semantic-conventions#3093
 *     id: "2025-11-21-docker-api-versions",
 *     module: "semconv",
 *     minVers: "1.39.0-dev",
 *     file: /^tmp\/semconv\/docs\//,
 *     apply: (line) =>
 *       line.replace(
 *         /(https:\/\/docs\.docker\.com\/reference\/api\/engine\/version)\/v1\.(?:43|51)\/#tag\//g,
 *         "$1/v1.52/#tag/",
 *       ),
 *   },
 * ];
 * ```
 */
export const patches: Patch[] = [];
