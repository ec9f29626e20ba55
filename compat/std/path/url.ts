// Handles POSIX paths only. It avoids node:url, which is slow to load.

export function toFileUrl(path: string): URL {
  return new URL(`file://${path.split("/").map(encodeURIComponent).join("/")}`);
}
