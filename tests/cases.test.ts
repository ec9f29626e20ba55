import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { CASE_PINS, CASES } from "./support/cases.ts";
import { assertHas, encode, makeFullSite, makeSite } from "./support/helpers.ts";

for (const { group, name, source, path, files, flags, input, encoding, ...wanted } of CASES) {
  Deno.test(`${group}: ${name}`, () => {
    const bytes = encode(input, encoding);
    const make = source ? makeFullSite : makeSite;
    using site = make({ ...CASE_PINS, ...files, [source ?? path]: bytes });
    const output = site.adjust(...flags, source ? "--copy" : path);
    if (wanted.expected === null) assertEquals(Deno.readFileSync(join(site.path, path)), bytes);
    else assertEquals(site.read(path), wanted.expected);
    assertEquals(output.code, wanted.exit);
    assertEquals(output.stdout, "");
    if (wanted.stderr.length) assertHas(output.stderr, ...wanted.stderr);
    else assertEquals(output.stderr, "");
  });
}
