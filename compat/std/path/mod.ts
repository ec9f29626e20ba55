export { dirname, join, relative, resolve } from "node:path";
export { fromFileUrl, toFileUrl } from "./url.ts";
