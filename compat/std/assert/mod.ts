import { ok, throws } from "node:assert/strict";

export {
  deepStrictEqual as assertEquals,
  doesNotMatch as assertNotMatch,
  match as assertMatch,
  ok as assert,
} from "node:assert/strict";

export function assertStringIncludes(actual: string, expected: string): void {
  ok(actual.includes(expected), `Expected "${expected}" in:\n${actual}`);
}

export function assertThrows(action: () => unknown, type: typeof Error, part: string): void {
  throws(action, (error) => error instanceof type && error.message.includes(part));
}
