import { ok } from "node:assert/strict";

export {
  deepStrictEqual as assertEquals,
  doesNotMatch as assertNotMatch,
  match as assertMatch,
  ok as assert,
} from "node:assert/strict";

export function assertStringIncludes(actual: string, expected: string): void {
  ok(actual.includes(expected), `Expected "${expected}" in:\n${actual}`);
}
