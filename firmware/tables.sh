#!/usr/bin/env bash
# Turns the output of run.sh, on standard input, into the tables of docs/embedded.md.
# Instruction counts are rounded to three digits.
set -euo pipefail
export LC_ALL=C

readonly M0='thumbv6m-none-eabi,' M4='thumbv7em-none-eabi,' RISCV='riscv32imc-unknown-none-elf,'
declare -A figures budgets
while IFS= read -r line; do
  if [[ $line != ' '* ]]; then
    program=${line%, on *}
  elif [[ $line =~ ^\ +(.*[^\ ])\ \ +([0-9]+)(\ of\ ([0-9]+))?$ ]]; then
    figures[$program/${BASH_REMATCH[1]}]=${BASH_REMATCH[2]}
    budgets[$program/${BASH_REMATCH[1]}]=${BASH_REMATCH[4]}
  fi
done

with_commas() { sed -E ':again; s/([0-9])([0-9]{3})\b/\1,\2/; t again' <<<"$1"; }

# table HEADING COLUMN...: starts a table, whose columns are then to be named in `programs`.
table() {
  printf '\n| %s |' "$1" && printf ' %s |' "${@:2}"
  printf '\n|---|' && printf -- '--:|%.0s' "${@:2}"
  echo
}

# row LABEL FIGURE: a figure of each of the `programs`. "budget" stands for the Cortex-M0's budget.
row() {
  local program value
  printf '| %s |' "$1"
  for program in "${programs[@]}"; do
    if [[ $program == budget ]]; then value=${budgets[$M0 C/$2]}; else value=${figures[$program/$2]}; fi
    if [[ $2 == *-in-thousands ]]; then value=$((value * 1000)); fi
    if [[ $2 == instructions* ]]; then printf -v value %.0f "$(printf %.3g "$value")"; fi
    printf ' %s |' "$(with_commas "$value")"
  done
  echo
}

counted() { row "$1" "instructions, $2"; }

table 'flash, bytes' budget Cortex-M0 Cortex-M4
programs=(budget "$M0 C" "$M4 C")
for part in guard 'station in two slots' 'station + store, '{'as in manual','every call'} 'check + DP*' base 'base + '{'saving and briefs','feedback set search','latest finish','all about time','agents that hold'}; do
  row "${part/\*/\\*}" "flash, $part"
done

table bytes budget 'Cortex-M0, C' 'Cortex-M4, C' 'RV32IMC, Rust'
programs=(budget "$M0 C" "$M4 C" "$RISCV Rust")
row 'flash, the whole image' "flash, the scenario's whole image"
row RAM RAM
row 'peak stack' 'peak stack'

table instructions Cortex-M0 Cortex-M4 RV32IMC
programs=("$M0 C" "$M4 C" "$RISCV Rust")
counted 'check that finds a deadlock' check-deadlock
counted 'check that confirms the rules' check-coordinated
counted 'DP\*' dp-star
counted 'longest search step, budget 1,000' longest-search-step
counted 'whole search, effort 1' whole-search-in-thousands
counted 'admitting a route of 4' admit
counted 'admitting it as urgent' admit-urgent
counted 'retiring a route of 4' retire

table 'instructions of a coordinator' Cortex-M0 Cortex-M4
programs=({"$M0","$M4"}' a coordinator')
counted saving save
counted restoring restore
counted 'a brief' brief
counted 'the first brief after restoring' first-brief-after-that
counted 'a report that retires 4 tasks' take-a-report

table 'with a deadline' Cortex-M0 Cortex-M4
programs=({"$M0","$M4"}' a deadline')
row 'flash, the whole image' 'flash, the whole image'
row 'RAM, with the instance and the durations' RAM
row 'peak stack' 'peak stack'
counted 'instructions for the latest finish' latest-finish
counted 'to start the search' deadline-start
counted 'for its longest step, budget 1,000' longest-deadline-step
counted 'for all its steps' deadline-in-thousands

table 'an admission within a deadline' Cortex-M0 Cortex-M4
programs=({"$M0","$M4"}' an admission')
row 'flash, the whole image' 'flash, the whole image'
row 'RAM, with the instance and the durations' RAM
row 'peak stack' 'peak stack'
counted instructions admit-within

table 'a cell without buffers' Cortex-M0 Cortex-M4
programs=({"$M0","$M4"}' a cell')
row 'flash, the whole image' 'flash, the whole image'
row 'RAM, with the instance and the durations' RAM
row 'peak stack to check and solve' 'peak stack before admitting'
row 'peak stack to admit' 'peak stack'
counted 'instructions to find the deadlock' check-deadlock
counted 'to solve' solve
counted 'to confirm the rules' check-coordinated
counted 'to admit a part' admit

table 'a station' {8,32,112}' tasks' '32 tasks, 8 waits each'
programs=("$M0 a station of "{{8,32,112}' tasks with 2','32 tasks with 8'}' waits each')
row 'RAM, bytes' RAM
row 'peak stack, bytes' 'peak stack'
row 'brief, bytes' brief
counted 'instructions to ask about one task' ask-about-one
counted 'to list the startable tasks' list-startable
counted 'to start a task' start
counted 'to end it' end
counted 'to check a plan' check-a-plan
counted 'to write a status' write-a-status
counted 'to take a status' take-a-status
counted 'to save' save
counted 'to boot' init
counted 'to take a new brief' take-a-brief

table 'a station with its store' '32 tasks'
programs=("$M0 a store")
row 'RAM with room to hold every task, bytes' RAM
row 'peak stack, bytes' 'peak stack'
counted 'instructions to commit a new brief' commit-a-brief
counted 'to boot from two pages of 2 KiB' boot
