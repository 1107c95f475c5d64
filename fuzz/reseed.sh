#!/usr/bin/env bash
# Chooses the inputs in fuzz/seeds anew, after a target has changed what it makes of its bytes.
# Arguments name the targets. Without any, it takes all.
set -euo pipefail
cd "$(dirname "$0")/.."

most_seeds=12
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
fuzz() { cargo fuzz run --sanitizer none --debug-assertions "$@" 2>"$scratch/log" || { tail -n 60 "$scratch/log" && exit 1; }; }

targets=("$@")
(($# > 0)) || mapfile -t targets < <(cargo fuzz list)
for target in "${targets[@]}"; do
  found=$scratch/$target/found covering=$scratch/$target/covering seeds=fuzz/seeds/$target
  mkdir -p "$found" "$covering"
  fuzz "$target" "$found" -- -seed=2 -max_len=256 -max_total_time=15
  fuzz "$target" "$covering" "$found" -- -set_cover_merge=1 -use_counters=0
  # Of the few that cover all that was reached, the last found took longest to find.
  rm -rf "$seeds"
  mkdir -p "$seeds"
  for input in "$covering"/*; do
    echo "$(stat --format %.9Y "$found/${input##*/}") $input"
  done | sort --numeric-sort | tail -n "$most_seeds" | cut -d ' ' -f 2- | xargs cp --target-directory "$seeds"
done
