// The addresses that stop the site's build: what the check says, and what Hugo does.

import { assertEquals } from "@std/assert";
import { run, tempFolder, writeFiles } from "../tools/site.ts";
import { makeFullSite, SEMCONV, testUnless } from "./support/helpers.ts";
import { NO_HUGO } from "./support/hugo.ts";
import { findingsOf } from "./support/links.ts";

const FAIL = [
  "[a](https://a.example/50%)",
  "[a](https://a.example/?b#50%off)",
  "[a](#100%)",
  "[a](https://a%20b.example/)",
  "[a](https://%zz@a.example/)",
  "[a](http://a.example:80x)",
  "[a](http://[::1]:port/)",
  "[a](http://[::1/)",
  "[a](//a.example:$PORT/)",
  "[a](<https://my host/>)",
  "[a](<https://a.example/b\tc>)",
  "[a](https://{user}@a.example/)",
  "[a](https://a\\_b.example/)",
  "[a](://a.example)",
  "[a](127.0.0.1:4318/v1)",
  "<http://host:port>",
  "[a]((https://a.example))",
  "![a][both] [b][both]\n\n[both]: http://host:port/a.png",
];
const PASS = [
  "[a](https://a.example/b%20c?d=50%#e%2F) [b](https://é.example:/{id}|x) [c](https://%c3%a9.example)",
  "[a](http://user:p@ss@a.example:80/b:c) [b](http://[::1]) [c](http://$HOST/) [d](localhost:4318/v1)",
  "[a](mailto:50%off@a.example) [b](urn:a:b) <host:port>",
  "[a](<https://a.example/{{% param title %}}>)",
  "![a][image]\n\n[image]: http://host:port/a.png\n[unused]: http://host:port/",
];

Deno.test("each address that Hugo cannot parse is malformed, and no other", () => {
  const pages = [...FAIL, ...PASS].map((body, i) => [`${SEMCONV}/${i}.md`, `# T\n${body}\n`]);
  using site = makeFullSite(Object.fromEntries(pages));
  const found = findingsOf(site.path)
    .map(({ page, kind, why }) => [Number(/\d+/.exec(page)), kind, why.startsWith("Hugo")])
    .sort(([a], [b]) => a - b);
  assertEquals(found, FAIL.map((_, i) => [i, "malformed", true]));
});

testUnless(NO_HUGO, "Hugo agrees, with a link hook that only parses", () => {
  using site = tempFolder();
  writeFiles(site.path, {
    "config.toml": "[markup.goldmark.extensions]\nlinkify = false\n",
    "layouts/_default/single.html": "{{ .Content }}",
    "layouts/_default/_markup/render-link.html": "{{ urls.Parse .Destination }}",
  });
  const failed = [...FAIL, ...PASS].filter((body) => {
    writeFiles(site.path, { "content/a.md": `---\ntitle: T\n---\n${body}\n` });
    return run(["hugo", "--cacheDir", `${site.path}/cache`], site.path).code !== 0;
  });
  assertEquals(failed, FAIL);
});
