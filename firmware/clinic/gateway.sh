#!/usr/bin/env bash
# Runs the clinic with precoord-gateway as its coordinator, through a mosquitto of its own on loopback.
# With --script, the shell script that earlier releases came with coordinates instead.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=firmware/clinic/build.sh
source firmware/clinic/build.sh

PATH=$PATH:/usr/sbin
if ! command -v mosquitto mosquitto_pub >/dev/null; then
  echo "missing mosquitto: apt-get install mosquitto mosquitto-clients" >&2
  exit 2
fi
trap 'kill $(jobs -p) 2>/dev/null || true' EXIT

# Without a configuration, mosquitto listens on loopback only. It ends at once if the port is taken.
for port in {18830..18839} none; do
  [[ $port != none ]] || exit 1
  mosquitto -p "$port" >"$clinic/broker.log" 2>&1 &
  sleep 1
  ! kill -0 $! 2>/dev/null || break
done

if [[ ${1:-} == --script ]]; then
  gateway=("$PWD/examples/gateway.sh" -h 127.0.0.1 -p "$port")
else
  cargo build --quiet --locked -p precoord-gateway
  gateway=(precoord-gateway day.csv --keep rules.json --broker "mqtt://127.0.0.1:$port" --settle 1)
fi
(cd "$clinic" && PATH=${out%/*}/debug:$PATH exec "${gateway[@]}") >"$clinic/gateway.log" 2>&1 &
relay --mqtt "$port" || {
  tail "$clinic/gateway.log"
  exit 1
}
