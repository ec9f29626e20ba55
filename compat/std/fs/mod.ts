import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";

export { existsSync } from "./exists.ts";

export function copySync(from: string, to: string): void {
  cpSync(from, to, {
    recursive: true,
    verbatimSymlinks: true,
    force: false,
    errorOnExist: true,
  });
}

export function* walkSync(
  root: string,
  options: { includeDirs?: boolean } = {},
): Generator<{ path: string }> {
  const { includeDirs = true } = options;
  if (includeDirs) yield { path: root };
  for (const entry of readdirSync(root, { withFileTypes: true })) {
    const path = join(root, entry.name);
    if (entry.isDirectory()) yield* walkSync(path, options);
    else yield { path };
  }
}
