import { assert, assertEquals, assertThrows } from "@std/assert";
import { join } from "@std/path";
import { copyFolder, FIXTURE_SITE, listFiles, run, tempFolder, writeFiles } from "../tools/site.ts";
import { testEachArchive } from "./support/corpus.ts";
import {
  assertHas,
  assertSilent,
  COPY,
  makeFullSite,
  SPEC,
  testUnless,
} from "./support/helpers.ts";
import { buildWithHugo, NO_HUGO } from "./support/hugo.ts";

const TITLES = {
  "/docs/specs/otel/": ["OpenTelemetry Specification 1.52.0", "OTel 1.52.0"],
  "/docs/specs/otel/links/": ["Links: one of each kind", "Links: one of each kind"],
  "/docs/specs/otel/logs/": ["OpenTelemetry Keeper's Log", "Keeper's Log"],
  "/docs/specs/otlp/": ["Flash Protocol 1.9.0", "Flashes 1.9.0"],
  "/docs/specs/semconv/": ["OpenTelemetry harbour conventions 1.39.0", "Harbour names 1.39.0"],
  "/docs/specs/semconv/resource/container/": ["OpenTelemetry Containers: cargo", "Containers"],
  "/docs/specs/opamp/": ["Keeper Management Protocol", "Keepers"],
  "/community/roadmap/": ["OpenTelemetry Roadmap for cafés ☕", "Roadmap for cafés ☕"],
};

// deno-fmt-ignore
const AWKWARD = [
  "`db` spans", 'The "x": y', "Issue #12 notes", "1.10", "0x1F", "1e3", "1_000", "No", "on", "null", "~",
  "2026-01-02", "[Draft] spans", "{a}", "*Stars*", "&more", "!important", "- a", "? a", "| a", "> a",
  "'Quoted'", "@a", "%a", "a\\b: c", "<<", "=", "a\u0085b", "a\u2028b", "a\tb", "🌊",
];

/** With --corrections a title has no markup. */
const PLAIN = { "`db` spans": "db spans", "*Stars*": "Stars" };

const SHORTCODES = [
  "`{{<tenant>}}`",
  "~~~\n{{% greet\n  you %}} {{< /b >}}\n~~~",
  "From `{{<` to `>}}`.",
  "See <code>{{% c %}}</code>.",
  "It is called {{% param title %}}.",
];

for (const flags of [[], ["--corrections"]]) {
  const mode = flags[0] ?? "by default";

  testUnless(NO_HUGO, `Hugo renders the fixture site's titles and images, ${mode}`, () => {
    using folder = tempFolder();
    const site = join(folder.path, "site");
    copyFolder(FIXTURE_SITE, site);
    const titles = { ...TITLES };
    for (const [i, text] of AWKWARD.entries()) {
      const shown = flags.length && PLAIN[text] || text;
      writeFiles(join(site, "content-modules/opentelemetry-specification/specification"), {
        [`title-${i}.md`]: `# ${text}\n`,
        [`link-title-${i}.md`]: `# OpenTelemetry ${text}\n`,
      });
      titles[`/docs/specs/otel/title-${i}/`] = [shown, shown];
      titles[`/docs/specs/otel/link-title-${i}/`] = [`OpenTelemetry ${shown}`, shown];
    }
    assertSilent(run([...COPY, ...flags], site));
    const pages = buildWithHugo(site);
    for (const url in titles) assertEquals([pages[url].title, pages[url].linkTitle], titles[url]);
    assertEquals(Object.values(pages).flatMap(({ images }) => images).length, 7);
    assertEquals(Object.values(pages).flatMap(({ missing }) => missing), []);
  });

  testUnless(NO_HUGO, `Hugo shows shortcodes in code as typed, ${mode}`, () => {
    using site = makeFullSite({ [`${SPEC}/a.md`]: `# A\n${SHORTCODES.join("\n\n")}\n` });
    assertSilent(run([...COPY, ...flags], site.path));
    const { html } = buildWithHugo(site.path)["/docs/specs/otel/a/"];
    const code = html.match(/(?<=<code>)[^]*?(?=<\/code>)/g);
    assertEquals(code.map((text) => text.replaceAll("&lt;", "<").replaceAll("&gt;", ">")), [
      "{{<tenant>}}",
      "{{% greet\n  you %}} {{< /b >}}\n",
      "{{<",
      ">}}",
      "{{% c %}}",
    ]);
    assertHas(html, "It is called A.");
  });

  testUnless(NO_HUGO, `a shortcode that never closes stops Hugo, as warned, ${mode}`, () => {
    using site = makeFullSite({ [`${SPEC}/a.md`]: "# A\n\n`{{%d}}`\n" });
    assertHas(run([...COPY, ...flags], site.path).stderr, `${SPEC}/a.md:3: {{% is never closed`);
    assertThrows(() => buildWithHugo(site.path), Error, "shortcode");
  });

  testEachArchive(`Hugo builds every page, ${mode}`, (site) => {
    assertSilent(run([...COPY, ...flags], site));
    const pages = buildWithHugo(site);
    for (const [folder, base] of [["otel/specification", "otel"], ["semconv/docs", "semconv"]]) {
      for (const file of listFiles(join(site, "tmp", folder), ".md")) {
        const url = `/docs/specs/${base}/${
          file.replace(/(?:_index|README)\.md$/, "").replace(/\.md$/, "/")
        }`;
        assert(pages[url.toLowerCase()]?.title, `${file} has no titled page at ${url}`);
      }
    }
    // An archive lacks the specification's internal/img, which the site serves as /img/.
    const missing = Object.values(pages).flatMap(({ missing }) => missing);
    assertEquals(missing.filter((image) => !image.startsWith("/img/")), []);
  }, NO_HUGO);
}
