import type { Patch } from "./adjust-pages.ts";

export type { Patch };

/**
 * The site's patches, run in list order. See docs/patches.md. To swap one text for another:
 *
 *     deno run -A scripts/adjust-pages/extras/patch.ts add FROM TO
 *
 * @example With a pattern: point links to two old versions of the Docker API at a newer one
 * ```ts
 * export const patches: Patch[] = [
 *   {
 *     // Upstream fix: open-telemetry/semantic-conventions#3093
 *     id: "2025-11-21-docker-api-versions",
 *     module: "semconv",
 *     minVers: "1.38.0",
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
