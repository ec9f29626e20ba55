import { check, PROPERTIES } from "./support/properties.ts";

for (const name in PROPERTIES) {
  Deno.test(name, () => {
    for (let seed = 0; seed < 1000; seed++) check(name, seed);
  });
}
