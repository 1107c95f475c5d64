#!/usr/bin/env bash
# Runs the measuring programs on emulated microcontrollers, and holds their results against the
# host's and their footprint against the budgets. With --lint, runs clippy for those targets instead.
set -euo pipefail
cd "$(dirname "$0")/.."

# shellcheck source=firmware/common.sh
source firmware/common.sh

flash_of() { arm-none-eabi-size --target=elf32-little "$1" | awk 'NR == 2 { print $1 + $2 }'; }
ram_of() { arm-none-eabi-size --target=elf32-little "$1" | awk 'NR == 2 { print $2 + $3 }'; }

# figure LABEL BYTES [BUDGET]
figure() {
  printf '  %-38s %9d%s\n' "$1" "$2" "${3:+ of $3}"
  if [[ -n ${3:-} ]] && (($2 > $3)); then fail "$1 is over its budget"; fi
}

refuse_heavy_symbols() {
  local heavy='alloc|fmt::|__aeabi_[fd]|__aeabi_u?[il]2[fd]|__[a-z]+[sd]f[0-9a-z]*$' found
  found=$(symbols_of "$1" | grep -E "$heavy" || true)
  [[ -z $found ]] || fail "$1 holds an allocator, formatting or soft floats: $found"
}

# library_flash TARGET LABEL BUDGET FUNCTION...: the library with only these functions, as part.elf.
library_flash() {
  local target=$1 label=$2 budget=$3 image=$out/part.elf
  shift 3
  [[ $target == "$M0" ]] || budget=
  link "$target" "$image" "-Wl,--entry=$1" "${@/#/-Wl,--require-defined=}"
  figure "flash, $label" "$(flash_of "$image")" "$budget"
  refuse_heavy_symbols "$image"
}

refuse_panic() {
  if symbols_of "$out/part.elf" | grep -i panic; then fail "a station has a path to a panic"; fi
}

measure_flash() {
  local target=$1 base guard station with_store in_manual publishing fvs_search timing holding
  local is_publishing='_(begin_lineage|save|restore|saved_edition|brief(_with)?|cancel|in_doubt|settle|(take|read)_report)$' is_fvs_search='_with_fvs|_fvs_search'
  local is_timing='_(latest_finish|lower_bound|start_times|schedule.*|deadline_.*|promises|admit_within|.*_at_work)$'
  mapfile -t guard < <(header_functions | grep _guard_)
  mapfile -t station < <(header_functions | grep _station_)
  mapfile -t with_store < <(header_functions | grep -E '_station_|_store_' | grep -vE '_station_(init|save)$')
  mapfile -t in_manual < <(grep -ohE 'precoord_(station|store)_[a-z_]+' firmware/clinic/{controller.c,board.h} | sort -u)
  mapfile -t publishing < <(header_functions | grep -v _station_ | grep -E "$is_publishing")
  mapfile -t fvs_search < <(header_functions | grep -E "$is_fvs_search")
  mapfile -t timing < <(header_functions | grep -v _holding_ | grep -E "$is_timing")
  mapfile -t holding < <(header_functions | grep _holding_)
  mapfile -t base < <(header_functions | grep -vE "_station_|_store_|_holding_|$is_publishing|$is_fvs_search|$is_timing")

  library_flash "$target" "guard" 2944 "${guard[@]}"
  library_flash "$target" "station in two slots" 11008 "${station[@]}"
  refuse_panic
  library_flash "$target" "station + store, as in manual" 14080 "${in_manual[@]}"
  library_flash "$target" "station + store, every call" 15104 "${with_store[@]}"
  refuse_panic
  library_flash "$target" "check + DP*" 19968 \
    precoord_{init,add_agent,add_task,add_precedences,prepare,check,dp_star,rules}
  library_flash "$target" "base" 51200 "${base[@]}"
  library_flash "$target" "base + saving and briefs" 62464 "${base[@]}" "${publishing[@]}"
  library_flash "$target" "base + feedback set search" 61440 "${base[@]}" "${fvs_search[@]}"
  library_flash "$target" "base + latest finish" 61440 "${base[@]}" precoord_latest_finish
  library_flash "$target" "base + all about time" 105472 "${base[@]}" "${timing[@]}"
  if symbols_of "$out/part.elf" | grep 'holding::'; then fail "agents that hold are linked unasked"; fi
  library_flash "$target" "base + agents that hold" 98304 "${base[@]}" "${holding[@]}"
}

# logged IMAGE WORD...: the number after these words in the image's log.
logged() { sed -n "s/^${*:2} //p" "$1.log" | head -n 1; }

# run_image IMAGE QEMU...
run_image() {
  emulate "$@" || fail "the program did not finish: $(tail -n 1 "$1.log")"
  awk '$1 == "instructions" && !seen[$2]++ { printf "  instructions, %-25s %8d\n", $2, $3 }' "$1.log"
  refuse_heavy_symbols "$1"
}

# compare IMAGE PROGRAM
compare() {
  if grep '^result' "$1.log" | diff "$out/$2.results" -; then
    echo "  results equal the host's"
  else
    fail "the results differ from the host's"
  fi
}

# run_scenario IMAGE RAM_BUDGET STACK_BUDGET QEMU...
run_scenario() {
  run_image "$1" "${@:4}"
  figure "flash, the scenario's whole image" "$(flash_of "$1")"
  figure "RAM" "$(ram_of "$1")" "$2"
  figure "peak stack" "$(logged "$1" stack)" "$3"
  compare "$1" scenario
}

# run_arm TARGET MACHINE MHZ [RAM_BUDGET STACK_BUDGET]
run_arm() {
  local target=$1 qemu=(qemu-system-arm -machine "$2") board=(-DCLOCK_MHZ="$3" firmware/c/cortex_m.c) image=$out/$1.elf program stack_budget
  echo "$target, C, on $2"
  build_library "$target"
  measure_flash "$target"
  link "$target" "$image" "${board[@]}" firmware/c/scenario.c
  run_scenario "$image" "${4:-}" "${5:-}" "${qemu[@]}"

  echo "$target, a coordinator"
  link "$target" "$image" "${board[@]}" firmware/c/coordinator.c
  run_image "$image" "${qemu[@]}"
  figure "peak stack" "$(logged "$image" stack)" "${5:-}"
  compare "$image" coordinator

  for program in 'a deadline' 'an admission' 'a cell'; do
    echo "$target, $program"
    link "$target" "$image" "${board[@]}" "firmware/c/${program#* }.c"
    run_image "$image" "${qemu[@]}"
    figure "flash, the whole image" "$(flash_of "$image")"
    figure "RAM" "$(ram_of "$image")"
    # An admission holds the frames of admitting below those of its search.
    case $program in
      'a deadline') stack_budget=${5:-} ;;
      'an admission') stack_budget=${5:+2560} ;;
      'a cell')
        stack_budget=${5:+3200}
        figure "peak stack before admitting" "$(logged "$image" solving-stack)"
        ;;
    esac
    figure "peak stack" "$(logged "$image" stack)" "$stack_budget"
    compare "$image" "${program#* }"
  done

  link "$target" "$image" "${board[@]}" firmware/c/panic_hook.c
  emulate "$image" "${qemu[@]}" || true
  [[ $(<"$image.log") == panic ]] || fail "a panic does not reach the firmware's hook"
}

# run_station TASKS WAITS_EACH [MEMORY_BUDGET ASKING_BUDGET LISTING_BUDGET]
run_station() {
  local folder=$out/station-$1-$2 image=$out/station-$1-$2/station.elf task awaited
  echo "$M0, a station of $1 tasks with $2 waits each"
  mkdir -p "$folder"
  awaited=$(seq -s ' ' -f b%g "$2")
  {
    echo task,agent,after
    seq -f b%g,B, "$2"
    for ((task = 1; task <= $1; task++)); do printf 'a%d,A,%s\nc%d,C,a%d\n' $task "$awaited" $task $task; done
  } >"$folder/tasks.csv"
  {
    precoord solve "$folder/tasks.csv" -o "$folder/first.json"
    precoord solve "$folder/tasks.csv" --keep "$folder/first.json" -o "$folder/next.json"
    precoord export "$folder/tasks.csv" --with "$folder/first.json" --to c -o "$folder/first"
    precoord export "$folder/tasks.csv" --with "$folder/next.json" --to c -o "$folder/next"
  } >"$folder/export.log" 2>&1
  link $M0 "$image" -DCLOCK_MHZ=16 -I"$folder" firmware/c/{cortex_m,station,station_next}.c
  run_image "$image" qemu-system-arm -machine microbit
  figure "brief" "$(logged "$image" brief)"
  figure "RAM" "$(logged "$image" memory)" "${3:-}"
  figure "peak stack" "$(logged "$image" stack)" 1536
  figure "instructions to take a brief" "$(logged "$image" instructions take-a-brief)" 1500000
  if [[ -n ${4:-} ]]; then
    figure "instructions to ask about one task" "$(logged "$image" instructions ask-about-one)" "$4"
    figure "instructions to list the startable" "$(logged "$image" instructions list-startable)" "$5"
  fi
}

# run_store FOLDER: with the briefs that run_station has left there.
run_store() {
  local image=$1/store.elf
  echo "$M0, a store"
  link $M0 "$image" -DCLOCK_MHZ=16 -I"$1" firmware/c/{cortex_m,store,station_next}.c
  run_image "$image" qemu-system-arm -machine microbit
  figure "RAM" "$(logged "$image" memory)"
  figure "peak stack" "$(logged "$image" stack)" 1536
}

if [[ ${1:-} == --lint ]]; then
  cargo_for $M0 clippy -p precoord-capi -- -D warnings
  cargo_for $RISCV clippy --manifest-path firmware/rust/Cargo.toml -- -D warnings
  cargo_for $RISCVF clippy -p precoord-capi -- -D warnings
  exit
fi

cargo build --quiet --locked --release -p precoord-capi --target-dir "$out"
for program in scenario coordinator deadline admission cell; do
  cc "${c_flags[@]}" firmware/c/{host,$program}.c "$out/release/libprecoord_c.a" -o "$out/host"
  "$out/host" | grep '^result' >"$out/$program.results"
done
[[ $(awk '$2 == "verdict" { printf "%s", $3 }' "$out/scenario.results") == 211 ]] ||
  fail "the host should find a deadlock, and then none twice"
grep -q '^result retired [1-9]' "$out/coordinator.results" || fail "the ward's report should retire a task"
grep -qx 'result met 1' "$out/deadline.results" || fail "the deadline should be met"
[[ $(awk '$2 == "verdict" { printf "%s", $3 }' "$out/cell.results") == 21 ]] ||
  fail "the cell should get stuck without rules, and not with them"

run_arm $M0 microbit 16 $((12 * 1024)) 1536
run_station 8 2
run_station 32 2 1536
run_store "$out/station-32-2"
run_station 32 8
run_station 112 2 "" 3000 30000
run_arm $M4 mps2-an386 25
run_arm $M4F mps2-an386 25

for target in $RISCV $RISCVF; do
  echo "$target, Rust, on virt"
  cargo_for "$target" build --release --manifest-path firmware/rust/Cargo.toml --features precoord-ffi
  cargo_for "$target" build --release --manifest-path firmware/rust/Cargo.toml
  run_scenario "$out/$target/release/precoord-firmware" "" "" qemu-system-riscv32 -machine virt -bios none
done

((failures == 0))
