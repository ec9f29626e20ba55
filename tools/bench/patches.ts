// Three patches for the benchmark. They apply at every version, and run on every line of the
// specifications that they are for.

import type { Patch } from "../../patches.ts";

const always = { minVers: "0.0.0", maxVers: "999.0.0" } as const;

export const patches: Patch[] = [
  {
    id: "docker",
    module: "semconv",
    ...always,
    apply: (line) => line.replace(/(\/engine\/version)\/v1\.\d+\//g, "$1/v1.99/"),
  },
  {
    id: "rfc",
    module: "semconv",
    ...always,
    apply: (line) => line.replaceAll("https://tools.ietf.org/html/", "https://rfc-editor.org/rfc/"),
  },
  {
    id: "trace-context",
    module: "spec",
    ...always,
    apply: (line) => line.replace(/\/TR\/trace-context\//g, "/TR/trace-context-2/"),
  },
];
