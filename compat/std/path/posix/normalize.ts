// Loaded on first use: importing node:path would slow every start.
export function normalize(path: string): string {
  return process.getBuiltinModule("node:path").posix.normalize(path);
}
