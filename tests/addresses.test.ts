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
/** Debian's Hugo takes these: it has no image hook, and is built with a Go before 1.26. */
const FAIL_IN_PINNED_HUGO = [
  "![a](https://a.example/50%off.png)",
  "[![a](http://host:port/a.png)](https://a.example)",
  "![a][image]\n\n[image]: http://host:port/a.png",
  "[a](https://[host]/v1)",
  "[a](grpc://[host]:4317)",
  "[a](http://[127.0.0.1]/)",
  "[a](http://[]/)",
  "[a](http://[1:2:3]/)",
  "[a](http://[1::2::3]/)",
  "[a](http://[::12345]/)",
  "[a](http://[::1.2.3.256]/)",
  "[a](http://[fe80::1%25]/)",
  "[a](https://api.[region].example/)",
  "[a](http://a[::1]/)",
  "<http://a.example:4317:4318>",
  "[a](HTTPS://a.example::443/)",
  "[a](http://::1/)",
];
const PASS = [
  "[a](https://a.example/b%20c?d=50%#e%2F) [b](https://é.example:/{id}|x) [c](https://%c3%a9.example)",
  "[a](http://user:p@ss@a.example:80/b:c) [b](http://[::1]) [c](http://$HOST/) [d](localhost:4318/v1)",
  "[a](mailto:50%off@a.example) [b](urn:a:b) <host:port>",
  "[a](<https://a.example/{{% param title %}}>)",
  "[unused]: http://host:port/",
  "![a](data:image/svg+xml,100%) <img src='http://host:port/a.png' srcset='http://[host]/a.png'>",
  "[a](http://[::]) [b](http://[1:2:3:4:5:6:7:F]:80) [c](//[::ffff:1.2.3.4]) <http://[fe80::1%25en0]>",
  "[a](mongodb://a:1,b:2/c) [b](//a:1:2) [c](http://a:b:c@a.example:80/[d]:1:2?[e]#[f])",
];

Deno.test("each address that Hugo cannot parse is malformed, and no other", () => {
  const failing = [...FAIL, ...FAIL_IN_PINNED_HUGO];
  const pages = [...failing, ...PASS].map((body, i) => [`${SEMCONV}/${i}.md`, `# T\n${body}\n`]);
  using site = makeFullSite(Object.fromEntries(pages));
  const found = findingsOf(site.path)
    .map(({ page, kind, why }) => [Number(/\d+/.exec(page)), kind, why.startsWith("Hugo")])
    .sort(([a], [b]) => a - b);
  assertEquals(found, failing.map((_, i) => [i, "malformed", true]));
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
