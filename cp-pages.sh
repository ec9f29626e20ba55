#!/usr/bin/env bash
# Copies the specifications from content-modules/ to tmp/ and adjusts the pages.
# Run it from the site's root. Options go on to adjust-pages.ts.
# Written for bash 3.2 and BSD tools, as on macOS.
set -euo pipefail

# Calls the function $1 with each module's source, destination and README name.
each_module() {
  "$1" opentelemetry-specification/specification tmp/otel/specification _index.md
  "$1" opentelemetry-proto/docs tmp/otlp/docs _index.md
  "$1" opentelemetry-proto/opentelemetry tmp/otlp/opentelemetry README.md
  "$1" semantic-conventions/docs tmp/semconv/docs README.md
  "$1" opamp-spec/specification.md tmp/opamp README.md
  "$1" community tmp/community _index.md
}

fail() {
  echo "ERROR: cp-pages.sh: $2" >&2
  exit "$1"
}

check_module() {
  local source=content-modules/$1
  local entries=("$source"/*)
  case $source in *.md) [ -s "$source" ] ;; *) [ -e "${entries[0]}" ] ;; esac ||
    fail 1 "$source is missing or empty; from the site's root, initialise the submodules: git submodule update --init"
}

copy_module() {
  local source=content-modules/$1 readme
  rm -rf "$2"
  mkdir -p "$2"
  case $source in
    *.md) cp "$source" "$2/index.md" ;;
    *) cp -R "$source"/* "$2/" ;; # The glob leaves out top-level dot files.
  esac
  [ "$3" != README.md ] || return 0
  find "$2" -name README.md -print0 | while IFS= read -r -d '' readme; do
    mv "$readme" "${readme%README.md}$3"
  done
}

# Fills tmp/ with unadjusted copies, and `pages` with the paths to adjust.
copy_modules() {
  local page
  each_module check_module
  each_module copy_module
  pages=(tmp/otel/specification tmp/otlp/docs tmp/semconv/docs tmp/opamp)
  while IFS= read -r -d '' page; do
    pages+=("$page")
  done < <(find tmp/community \( -name mission-vision-values.md -o -name roadmap.md \) -print0)
}

adjust_pages() {
  local self=${BASH_SOURCE[0]} deno=deno target here
  while [ -L "$self" ]; do
    target=$(readlink "$self")
    case $target in
      /*) self=$target ;;
      *) self=$(dirname "$self")/$target ;;
    esac
  done
  here=$(dirname "$self")
  command -v deno >/dev/null || deno=$here/compat/deno
  exec "$deno" run -A --quiet "$here/adjust-pages.ts" "$@"
}

main() {
  local option
  for option in ${1+"$@"}; do
    case $option in
      --dry-run) fail 2 "--dry-run would leave unadjusted pages in tmp/; leave it out, since every run makes tmp/ anew" ;;
      # These adjust nothing, so tmp/ must stay as it is.
      --help | -h | --version | --list-patches) adjust_pages "$@" ;;
    esac
  done
  copy_modules
  adjust_pages ${1+"$@"} "${pages[@]}"
}

# The migration check and the benchmark source this file for copy_modules.
if [ "${BASH_SOURCE[0]}" = "$0" ]; then main ${1+"$@"}; fi
