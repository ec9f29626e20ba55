import { DEFAULT_SCHEMA, FAILSAFE_SCHEMA, load } from "js-yaml";

export function parse(
  content: string,
  options: { schema?: "failsafe" } = {},
): unknown {
  const schema = options.schema ? FAILSAFE_SCHEMA : DEFAULT_SCHEMA;
  return load(content, { schema });
}
