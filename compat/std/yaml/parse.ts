// js-yaml asks for a range of argparse. Naming a version here makes Deno take that one.
import "argparse/manifest" with { type: "json" };
import { DEFAULT_SCHEMA, FAILSAFE_SCHEMA, load } from "js-yaml";

export function parse(
  content: string,
  options: { schema?: "failsafe" } = {},
): unknown {
  const schema = options.schema ? FAILSAFE_SCHEMA : DEFAULT_SCHEMA;
  return load(content, { schema });
}
