#!/usr/bin/env bash
# Runs the clinic with examples/gateway.sh as its coordinator, through a mosquitto of its own on loopback.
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

gateway=$PWD/examples/gateway.sh
(cd "$clinic" && PATH=${out%/*}/debug:$PATH exec "$gateway" -h 127.0.0.1 -p "$port") >"$clinic/gateway.log" 2>&1 &
relay --mqtt "$port" || {
  tail "$clinic/gateway.log"
  exit 1
}
