// Suggests the existing URL or anchor that is most similar to a dead one.

/** The budget of string comparisons for one run. Once it is spent, dead links get no suggestion. */
const MAX_COMPARISONS = 300_000;
const MAX_LENGTH = 200;

export class Suggester {
  private comparisons = 0;
  private readonly namesByFolder = new Map<string, string[]>();
  private readonly urlsByName: Map<string, string[]>;

  /** `urls` lists every URL on the site. */
  constructor(urls: string[]) {
    for (const [folder, own] of Map.groupBy(urls, (url) => split(url)[0])) {
      this.namesByFolder.set(folder, own.map((url) => split(url)[1]));
    }
    this.urlsByName = Map.groupBy(urls, (url) => split(url)[1]);
  }

  /**
   * Suggests a URL with a similar name in the same folder, or else the same name in another folder.
   */
  nearestUrl(url: string): string | undefined {
    const [folder, name] = split(url);
    const beside = this.nearest(name, this.namesByFolder.get(folder) ?? []);
    if (beside) return folder + beside;
    const namesakes = this.urlsByName.get(name) ?? [];
    return namesakes.length === 1 ? namesakes[0] : this.nearest(url, namesakes);
  }

  /** Returns the choice most similar to `name`, if at most a third of its characters differ. */
  nearest(name: string, choices: Iterable<string>, except?: Set<string>): string | undefined {
    if (name.length > MAX_LENGTH) return;
    let nearest: string | undefined;
    let least = Math.min(Math.round(name.replace(/\/$|\.\w+$/, "").length / 3), 12) + 1;
    for (const choice of choices) {
      if (++this.comparisons > MAX_COMPARISONS) break;
      if (except?.has(choice)) continue;
      const edits = distance(name.toLowerCase(), choice.toLowerCase(), least);
      if (edits >= least) continue;
      nearest = choice;
      least = edits;
    }
    return nearest;
  }
}

function split(url: string): [folder: string, name: string] {
  const at = url.lastIndexOf("/", url.length - 2) + 1;
  return [url.slice(0, at), url.slice(at)];
}

/** Returns the Levenshtein distance between two strings, capped at `limit`. */
function distance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) >= limit) return limit;
  let above = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = above[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row.push(Math.min(swap, above[j] + 1, row[j - 1] + 1));
    }
    if (Math.min(...row) >= limit) return limit;
    above = row;
  }
  return above[b.length];
}
