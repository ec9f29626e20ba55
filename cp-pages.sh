#!/usr/bin/env bash
# Makes the Hugo pages in tmp/ from the specifications in content-modules/.
# Run it from the site's root. Options go on to adjust-pages.ts.
# Written for bash 3.2 and BSD tools, as on macOS.
set -euo pipefail

self=${BASH_SOURCE[0]}
while [ -L "$self" ]; do
  target=$(readlink "$self")
  case $target in
    /*) self=$target ;;
    *) self=$(dirname "$self")/$target ;;
  esac
done
here=$(dirname "$self")

# Use the deno on PATH if it runs and is 2.3 or later. compat/deno makes the same test.
case $(deno --version 2>/dev/null) in
  "deno 2."[3-9].* | "deno 2."[1-9][0-9].* | "deno "[3-9].*) deno=deno ;;
  *) deno=$here/compat/deno ;;
esac
# A leftover .std symlink would hide a vendored @std. compat/deno removes that symlink.
if [ -d "$here/vendor" ] && [ -L "$here/.std" ]; then deno=$here/compat/deno; fi
if ! command -v "$deno" >/dev/null; then
  echo "ERROR: cp-pages.sh: needs Deno 2.3 or later on PATH, or the compat/ folder beside it" >&2
  exit 1
fi
exec "$deno" run -A --quiet "$here/adjust-pages.ts" --copy ${1+"$@"}
