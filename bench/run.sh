#!/usr/bin/env bash
# Prints the tables of docs/benchmarks.md, from generated instances. Name benchmarks to run only those.
set -euo pipefail
cd "$(dirname "$0")/.."

(($# > 0)) || set -- quality deadlines shifts holding choices weights changeovers admissions petgraph scale commands reading soak network wear gateway
cargo build --quiet --release -p precoord-bench -p precoord-cli
programs=${CARGO_TARGET_DIR:-target}/release
for benchmark in "$@"; do
  printf '\n## %s\n' "$benchmark"
  case $benchmark in
    petgraph) cargo bench --quiet -p precoord-bench --bench petgraph -- --quiet | grep -E '^\|' ;;
    gateway) cargo bench --quiet -p precoord-gateway ;;
    commands) "$programs/commands" "$programs/precoord" ;;
    *) "$programs/$benchmark" ;;
  esac
done
