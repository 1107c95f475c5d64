#!/usr/bin/env bash
# Runs the clinic on three emulated Cortex-M0s, through a relay that drops frames. In mid-run an
# emergency comes in, and one controller is reset.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=firmware/common.sh
source firmware/common.sh

readonly clinic=$out/clinic agents=(ward lab radiology)
mkdir -p "$clinic"
precoord solve examples/clinic.csv -o "$clinic/rules.json"
precoord export examples/clinic.csv --with "$clinic/rules.json" --to c -o "$clinic"

build_library $M0
for agent in "${agents[@]}"; do
  link $M0 "$clinic/$agent.elf" -include "$clinic/$agent.h" -DBRIEF="${agent}_brief" \
    firmware/clinic/{controller,microbit}.c firmware/c/cortex_m.c
done

precoord solve examples/emergency.csv --keep "$clinic/rules.json" --urgent 'scan Dee' -o "$clinic/rules.json"
precoord export examples/emergency.csv --with "$clinic/rules.json" --to brief -o "$clinic"
cargo run --quiet --locked -p precoord-relay -- "$clinic"
