#!/bin/sh
# precoord-gateway does this job better. The script stays for those who have built on it.
# Coordinates the stations of day.csv over MQTT, going on from rules.json. Arguments go to
# mosquitto's clients, as in: gateway.sh -h broker -u gateway -P secret
mkdir -p reports briefs
while sleep 1; do
  for brief in briefs/*.brief; do
    [ -e "$brief" ] || continue
    agent=$(basename "$brief" .brief)
    mosquitto_pub "$@" -t "precoord/brief/$agent" -r -q 1 -f "$brief"
    mosquitto_sub "$@" -t "precoord/report/$agent" -C 1 -W 1 -N >"reports/$agent.report"
    [ -s "reports/$agent.report" ] || rm "reports/$agent.report"
  done
  precoord solve day.csv --keep rules.json --progress reports -o rules.json
  precoord export day.csv --with rules.json --to brief -o briefs
done
