#!/usr/bin/env bash
# Runs every fuzz target from its inputs in fuzz/seeds, with a fixed seed. Arguments go to libFuzzer,
# and replace the fixed number of runs: for example, -max_total_time=300.
set -euo pipefail
cd "$(dirname "$0")/.."

corpus=$(mktemp -d)
trap 'rm -rf "$corpus"' EXIT
cargo fuzz build --sanitizer none --debug-assertions
for target in $(cargo fuzz list); do
  mkdir "$corpus/$target"
  if ! cargo fuzz run --sanitizer none --debug-assertions "$target" "$corpus/$target" "fuzz/seeds/$target" -- \
    -seed=1 -timeout=60 "${@:--runs=5000}" 2>"$corpus/log"; then
    tail -n 60 "$corpus/log"
    exit 1
  fi
  echo "$target: $(tail -n 1 "$corpus/log")"
done
