import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { CASE_PINS, CASES } from "./cases.ts";
import { assertHas, encode, makeSite } from "./helpers.ts";

for (const { group, name, path, input, encoding, expected, exit, stderr } of CASES) {
  Deno.test(`${group}: ${name}`, () => {
    const bytes = encode(input, encoding);
    using site = makeSite({ ...CASE_PINS, [path]: bytes });
    const output = site.adjust(...group === "corrections" ? ["--corrections"] : [], path);
    if (expected === null) assertEquals(Deno.readFileSync(join(site.path, path)), bytes);
    else assertEquals(site.read(path), expected);
    assertEquals(output.code, exit);
    assertEquals(output.stdout, "");
    if (stderr.length) assertHas(output.stderr, ...stderr);
    else assertEquals(output.stderr, "");
  });
}
