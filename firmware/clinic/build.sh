# shellcheck shell=bash
# Solves the clinic, and builds a controller for each agent. Source it from the root of the checkout.

# shellcheck source=firmware/common.sh
source firmware/common.sh

readonly clinic=$out/clinic
rm -rf "$clinic"
mkdir -p "$clinic"
cp examples/clinic.csv "$clinic/day.csv"
cp examples/emergency.csv "$clinic"
precoord solve "$clinic/day.csv" -o "$clinic/rules.json"
precoord export "$clinic/day.csv" --with "$clinic/rules.json" --to c -o "$clinic"

build_library $M0
for agent in ward lab radiology; do
  link $M0 "$clinic/$agent.elf" -include "$clinic/$agent.h" -DBRIEF="${agent}_brief" \
    firmware/clinic/{controller,microbit}.c firmware/c/cortex_m.c
done

cargo build --quiet --locked -p precoord-relay
relay() { cargo run --quiet --locked -p precoord-relay -- "$clinic" "$@"; }
