// Times whole processes. The commands take turns, and each run gets a fresh copy of the site.

import { existsSync } from "@std/fs";
import { PATH, run, tempFolder } from "../site.ts";

export interface Contender {
  name: string;
  command: string[];
  /**
   * An exit status besides 0 that counts as success. The link check exits 1 if it finds dead links.
   */
  alsoFine?: number;
}

export interface Figures {
  name: string;
  median: number;
  fastest: number;
  slowest: number;
  /** Peak resident memory in MB, if the operating system reports it. */
  memory?: number;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b), middle = (values.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** Runs a command and returns its standard error. Throws if the command fails. */
export function runContender({ name, command, alsoFine }: Contender, cwd: string): string {
  const { code, stderr } = run(command, cwd);
  if (code === 0 || code === alsoFine && !stderr.includes("ERROR")) return stderr;
  throw new Error(`${name} exited with ${code}:\n${stderr.trimEnd()}`);
}

async function peakMemory(contender: Contender, cwd: string): Promise<number | undefined> {
  const [program, ...args] = contender.command;
  if (existsSync("/usr/bin/time")) {
    const gnu = Deno.build.os === "linux";
    const command = ["/usr/bin/time", gnu ? "-v" : "-l", program, ...args];
    const stderr = runContender({ ...contender, command }, cwd);
    const [, kilobytes, bytes] = /Maximum resident.*: (\d+)|(\d+) +maximum resident/.exec(stderr)!;
    return (gnu ? Number(kilobytes) * 1024 : Number(bytes)) / 1e6;
  }
  // Without /usr/bin/time, poll /proc instead. That misses the memory of child processes.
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

/**
 * Times each command `runs` times. `prepare` sets up a site before each run. Two untimed rounds
 * come first: one warms the caches, and one measures memory.
 */
export async function measure(
  contenders: Contender[],
  prepare: (folder: string, contender: Contender) => unknown,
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
      prepare(site.path, result);
      const start = performance.now();
      if (round === -1) result.memory = await peakMemory(result, site.path);
      else runContender(result, site.path);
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
