// For POSIX paths, without node:url, which is slow to load.

export function toFileUrl(path: string): URL {
  return new URL(`file://${path.split("/").map(encodeURIComponent).join("/")}`);
}

export function fromFileUrl(url: string | URL): string {
  return decodeURIComponent(new URL(url).pathname);
}
