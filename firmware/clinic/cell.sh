#!/usr/bin/env bash
# Runs the clinic's controller on three emulated machines without buffers. They get to the end
# with rules that know this, and get stuck without them.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=firmware/common.sh
source firmware/common.sh

readonly cell=$out/cell

# run_cell AGENTS_TABLE
run_cell() {
  precoord solve examples/cell.csv --agents "$1" -o "$cell/rules.json"
  precoord export examples/cell.csv --with "$cell/rules.json" --to c -o "$cell"
  for machine in lathe mill washer; do
    link $M0 "$cell/$machine.elf" -DHAS_NO_BUFFER -include "$cell/$machine.h" -DBRIEF="${machine}_brief" \
      firmware/clinic/{controller,microbit}.c firmware/c/cortex_m.c
  done
  cargo run --quiet --locked -p precoord-relay -- "$cell" --cell
}

rm -rf "$cell"
mkdir -p "$cell"
build_library $M0
run_cell examples/cell-agents.csv

echo "-- the same cell, solved as if it had buffers"
rm "$cell"/*
printf 'agent,takes\n*,ready\n' >"$cell/buffers.csv"
(run_cell "$cell/buffers.csv" 2>&1 || true) | tee "$cell/log"
grep -q 'the cell is stuck' "$cell/log"
