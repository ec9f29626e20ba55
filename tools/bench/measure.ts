// Times whole processes, in turn, each run on a fresh site.

import { existsSync } from "@std/fs";
import { mustRun, PATH, tempFolder } from "../site.ts";

export interface Contender {
  name: string;
  command: string[];
}

export interface Figures {
  name: string;
  median: number;
  fastest: number;
  slowest: number;
  /** Peak resident memory in MB, where the system tells it. */
  memory?: number;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b), middle = (values.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

async function peakMemory([program, ...args]: string[], cwd: string): Promise<number | undefined> {
  if (existsSync("/usr/bin/time")) {
    const gnu = Deno.build.os === "linux";
    const { stderr } = mustRun(["/usr/bin/time", gnu ? "-v" : "-l", program, ...args], cwd);
    const [, kilobytes, bytes] = /Maximum resident.*: (\d+)|(\d+) +maximum resident/.exec(stderr)!;
    return (gnu ? Number(kilobytes) * 1024 : Number(bytes)) / 1e6;
  }
  // Without time(1), watch the process itself, though not its children.
  const child = new Deno.Command(program, {
    args,
    cwd,
    env: { PATH },
    stdout: "null",
    stderr: "null",
  })
    .spawn();
  let peak: number | undefined;
  while (existsSync(`/proc/${child.pid}`)) {
    const status = await Deno.readTextFile(`/proc/${child.pid}/status`).catch(() => "");
    const kilobytes = /VmHWM:\s*(\d+)/.exec(status)?.[1];
    if (!kilobytes) break;
    peak = Number(kilobytes) * 1024 / 1e6;
  }
  await child.status;
  return peak;
}

/** `prepare` makes a site in an empty folder. Two untimed rounds warm caches and take memory. */
export async function measure(
  contenders: Contender[],
  prepare: (folder: string) => unknown,
  runs: number,
): Promise<Figures[]> {
  const results = contenders.map((contender) => ({
    ...contender,
    times: [] as number[],
    memory: undefined as number | undefined,
  }));
  for (let round = -2; round < runs; round++) {
    for (const result of results) {
      using site = tempFolder();
      prepare(site.path);
      const start = performance.now();
      if (round === -1) result.memory = await peakMemory(result.command, site.path);
      else mustRun(result.command, site.path);
      if (round >= 0) result.times.push(performance.now() - start);
    }
  }
  return results.map(({ name, times, memory }) => (
    {
      name,
      median: median(times),
      fastest: Math.min(...times),
      slowest: Math.max(...times),
      memory,
    }
  ));
}
