// The cases of fixtures/hugo/reads.yml, given to the real Hugo.

import { assertEquals, assertNotMatch, assertThrows } from "@std/assert";
import { join } from "@std/path";
import { parse } from "@std/yaml/parse";
import { ROOT } from "../tools/site.ts";
import { assertHas, assertSilent, makeFullSite, SEMCONV } from "./support/helpers.ts";
import { buildWithHugo, NO_CURRENT_HUGO, NO_HUGO } from "./support/hugo.ts";

/** Runs the part of a test that needs Hugo, or skips that part with the `reason`. */
function hugoStep(t, reason, fn) {
  return t.step({ name: reason ? `Hugo (skipped: ${reason})` : "Hugo", ignore: !!reason, fn });
}

for (const fields of parse(Deno.readTextFileSync(join(ROOT, "fixtures/hugo/reads.yml")))) {
  const { name, input, page = "db/locks.md", title = "Locks", weight = 0 } = fields;
  const { linkTitle = title, keeps = "", warns, stops, reports = stops } = fields;

  Deno.test(`what Hugo reads: ${name}`, async (t) => {
    using site = makeFullSite({ [`${SEMCONV}/${page}`]: input });
    const built = site.adjust("--copy", "--strict");
    if (reports) {
      const { code, stdout, stderr } = site.checkLinks("--strict");
      assertEquals(code, 1);
      assertHas(stdout + stderr, `${SEMCONV}/${page}`, reports);
      await hugoStep(t, stops ? NO_HUGO : NO_CURRENT_HUGO, () => {
        assertThrows(() => buildWithHugo(site.path), Error, "hugo exited");
      });
      return;
    }
    if (warns) {
      assertEquals([built.code, built.stderr.match(/^WARN/gm).length], [1, 1]);
      assertHas(built.stderr, `${SEMCONV}/${page}:`, warns);
    } else {
      assertSilent(built);
    }
    const copy = `tmp/semconv/docs/${page}`;
    const text = site.read(copy);
    assertHas(text, keeps);
    site.adjust(copy);
    assertEquals(site.read(copy), text, "a second run changed the page");

    await hugoStep(t, NO_HUGO, () => {
      const url = `/docs/specs/semconv/${page.replace("README.md", "").replace(".md", "/")}`;
      const read = buildWithHugo(site.path)[url];
      assertEquals([read.title, read.linkTitle, read.weight], [title, linkTitle, weight]);
      const body = read.html.replace(/.*\n/, "");
      assertHas(body, "Text.");
      assertNotMatch(body, /title|weight/i);
    });
  });
}
