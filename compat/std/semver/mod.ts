import semver from "semver";

export interface SemVer {
  major: number;
  minor: number;
  patch: number;
}

export function parse(value: string): SemVer {
  return new semver.SemVer(value);
}

export function compare(a: SemVer, b: SemVer): 1 | 0 | -1 {
  return semver.compare(a, b);
}
