// These functions are written out here, because importing node:path adds 20 ms to every run.

export function join(...parts: string[]): string {
  const path = parts.filter(Boolean).join("/");
  if (!/^$|\/\/|(?:^|\/)\.\.?(?:\/|$)/.test(path)) return path;
  const root = path.startsWith("/") ? "/" : "";
  const names: string[] = [];
  for (const name of path.split("/")) {
    if (name === "" || name === ".") continue;
    if (name !== "..") names.push(name);
    else if (names.length && names.at(-1) !== "..") names.pop();
    else if (!root) names.push(name);
  }
  const joined = root + names.join("/") || ".";
  return path.endsWith("/") && joined !== "/" ? `${joined}/` : joined;
}

export function dirname(path: string): string {
  const slash = path.replace(/(?<=[^/])\/+$/, "").lastIndexOf("/");
  return slash < 0 ? "." : path.slice(0, slash) || "/";
}

export function basename(path: string): string {
  return path.split("/").findLast(Boolean) ?? path.slice(0, 1);
}

/** Takes absolute paths only. */
export function relative(from: string, to: string): string {
  const [up, down] = [from, to].map((path) => join(path).split("/").filter(Boolean));
  let shared = 0;
  while (shared < up.length && up[shared] === down[shared]) shared++;
  return [...up.slice(shared).fill(".."), ...down.slice(shared)].join("/");
}
