// Ten patches for the benchmark that match nothing. The build must search all of semconv for them.

import type { Patch } from "../../patches.ts";

export const patches: Patch[] = Array.from({ length: 10 }, (_, i): Patch => {
  const address = new RegExp(`https://example\\.org/gone/${i}`, "g");
  return {
    id: `gone-${i}`,
    module: "semconv",
    minVers: "0.0.1",
    file: /^tmp\/semconv\/docs\/README\.md$/,
    apply: (line) => line.replace(address, "https://example.org/"),
  };
});
