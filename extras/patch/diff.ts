// Writes a unified diff in git's format. It handles edited lines only, not inserted ones.

const CONTEXT = 3;

/**
 * `before[i]` and `after[i]` are the old and new text of the same line, with its newline.
 * `after[i]` is empty only if the file's last line had no newline and was replaced by nothing.
 */
export function unifiedDiff(name: string, before: string[], after: string[]): string {
  const hunks: { start: number; end: number }[] = [];
  for (const [i, line] of before.entries()) {
    if (line === after[i]) continue;
    const start = Math.max(0, i - CONTEXT);
    const end = Math.min(before.length, i + CONTEXT + 1);
    const last = hunks.at(-1);
    if (last && start <= last.end) last.end = end;
    else hunks.push({ start, end });
  }
  const [a, b] = [gitName(`a/${name}`), gitName(`b/${name}`)];
  const tab = name.includes(" ") ? "\t" : "";
  const body = hunks.map(({ start, end }) =>
    hunk(start, before.slice(start, end), after.slice(start, end))
  );
  return `diff --git ${a} ${b}\n--- ${a}${tab}\n+++ ${b}${tab}\n${body.join("")}`;
}

function hunk(start: number, before: string[], after: string[]): string {
  const range = (length: number) => `${length ? start + 1 : start},${length}`;
  let text = `@@ -${range(before.length)} +${range(after.filter(Boolean).length)} @@\n`;
  let added = "";
  for (const [i, line] of before.entries()) {
    if (line === after[i]) {
      text += added + marked(" ", line);
      added = "";
    } else {
      text += marked("-", line);
      added += marked("+", after[i]);
    }
  }
  return text + added;
}

function marked(mark: string, line: string): string {
  if (!line) return "";
  return line.endsWith("\n") ? mark + line : `${mark}${line}\n\\ No newline at end of file\n`;
}

function gitName(name: string): string {
  return /["\\\t\n]/.test(name) ? JSON.stringify(name) : name;
}
