// One patch for the benchmark that matches nothing.

import { patches as ten } from "./ten-obsolete.ts";

export const patches = ten.slice(0, 1);
