import { cpSync } from "node:fs";

export { existsSync } from "./exists.ts";
export { walkSync } from "./walk.ts";

export function copySync(from: string, to: string): void {
  cpSync(from, to, { recursive: true, verbatimSymlinks: true, force: false, errorOnExist: true });
}
