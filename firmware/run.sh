#!/usr/bin/env bash
# Builds the scenario for three microcontrollers, runs it under QEMU, and holds its results against
# the host's and its footprint against the budgets. With --lint, runs clippy for them instead.
set -euo pipefail
cd "$(dirname "$0")/.."

readonly M0=thumbv6m-none-eabi M4=thumbv7em-none-eabi RISCV=riscv32imc-unknown-none-elf
readonly out=${CARGO_TARGET_DIR:-$PWD/target}/firmware-run
readonly c_flags=(-std=c99 -pedantic -Wall -Wextra -Werror -Os -Icapi/include)
failures=0
# shellcheck source=scripts/cross.sh
source scripts/cross.sh

fail() {
  echo "FAILED: $*"
  failures=$((failures + 1))
}

require_tools() {
  local lacking=() entry target
  for entry in cc:gcc arm-none-eabi-gcc:gcc-arm-none-eabi qemu-system-arm:qemu-system-arm \
    qemu-system-riscv32:qemu-system-misc; do
    command -v "${entry%:*}" >/dev/null || lacking+=("${entry%:*}: apt-get install ${entry#*:}")
  done
  for target in $M0 $M4 $RISCV; do
    has_target "$target" || can_build_core ||
      lacking+=("$target: rustup target add $target, or apt-get install rustc-web cargo-web rust-web-src")
  done
  if ((${#lacking[@]} > 0)); then
    printf 'missing %s\n' "${lacking[@]}" >&2
    exit 2
  fi
}

# link TARGET CPU IMAGE [ARGUMENT...]
link() {
  local target=$1 cpu=$2 image=$3
  shift 3
  arm-none-eabi-gcc -mcpu="$cpu" -mthumb -ffreestanding -nostdlib -ffunction-sections "${c_flags[@]}" \
    -Wl,--gc-sections,-z,noexecstack -Tfirmware/c/cortex_m.ld "$@" \
    "$out/$target/firmware/libprecoord_c.a" -o "$image"
}

flash_of() { arm-none-eabi-size --target=elf32-little "$1" | awk 'NR == 2 { print $1 + $2 }'; }
ram_of() { arm-none-eabi-size --target=elf32-little "$1" | awk 'NR == 2 { print $2 + $3 }'; }

# figure LABEL BYTES [BUDGET]
figure() {
  printf '  %-38s %9d%s\n' "$1" "$2" "${3:+ of $3}"
  if [[ -n ${3:-} ]] && (($2 > $3)); then fail "$1 is over its budget"; fi
}

refuse_heavy_symbols() {
  local heavy='alloc|fmt::|__aeabi_[fd]|__aeabi_u?[il]2[fd]|__[a-z]+[sd]f[0-9a-z]*$' found
  found=$(arm-none-eabi-nm --target=elf32-little --demangle "$1" | grep -E "$heavy" || true)
  [[ -z $found ]] || fail "$1 holds an allocator, formatting or soft floats: $found"
}

# library_flash TARGET CPU LABEL BUDGET FUNCTION...: the library with only these functions.
library_flash() {
  local target=$1 cpu=$2 label=$3 budget=$4 image=$out/part.elf
  shift 4
  link "$target" "$cpu" "$image" "-Wl,--entry=$1" "${@/#/-Wl,--require-defined=}"
  figure "flash, $label" "$(flash_of "$image")" "$budget"
  refuse_heavy_symbols "$image"
}

# emulate IMAGE QEMU...: what the program prints goes to IMAGE.log.
emulate() {
  local image=$1
  shift
  timeout 300 "$@" -nographic -monitor none -serial none -icount shift=0 -chardev "file,id=log,path=$image.log" \
    -semihosting-config enable=on,chardev=log -kernel "$image" </dev/null
}

# run_image IMAGE RAM_BUDGET STACK_BUDGET QEMU...
run_image() {
  local image=$1 ram_budget=$2 stack_budget=$3 log=$1.log
  shift 3
  emulate "$image" "$@" || fail "the program did not finish: $(tail -n 1 "$log")"
  figure "flash, the scenario's whole image" "$(flash_of "$image")"
  figure "RAM" "$(ram_of "$image")" "$ram_budget"
  figure "peak stack" "$(awk '$1 == "stack" { print $2 }' "$log")" "$stack_budget"
  awk '$1 == "instructions" && !seen[$2]++ { printf "  instructions, %-25s %8d\n", $2, $3 }' "$log"
  refuse_heavy_symbols "$image"
  if grep '^result' "$log" | diff "$out/host.results" -; then
    echo "  results equal the host's"
  else
    fail "the results differ from the host's"
  fi
}

# run_arm TARGET CPU MACHINE MHZ [BUDGETS: GUARD DP_STAR EVERYTHING RAM STACK]
run_arm() {
  local target=$1 cpu=$2 machine=$3 clock=$4 all guard
  echo "$cpu, C ($target, $machine)"
  cargo_for "$target" build --profile firmware -p precoord-capi
  mapfile -t all < <(grep -oE '\bprecoord_[a-z_]+\(' capi/include/precoord.h | tr -d '(' | grep -v panic)
  mapfile -t guard < <(printf '%s\n' "${all[@]}" | grep guard)
  library_flash "$target" "$cpu" "guard only" "${5:-}" "${guard[@]}"
  library_flash "$target" "$cpu" "check + DP*" "${6:-}" \
    precoord_{init,add_agent,add_task,add_precedences,prepare,check,dp_star,rules}
  library_flash "$target" "$cpu" "everything" "${7:-}" "${all[@]}"
  link "$target" "$cpu" "$out/$cpu.elf" -DCLOCK_MHZ="$clock" firmware/c/{cortex_m,scenario}.c
  run_image "$out/$cpu.elf" "${8:-}" "${9:-}" qemu-system-arm -machine "$machine"

  link "$target" "$cpu" "$out/hook.elf" -DCLOCK_MHZ="$clock" firmware/c/{cortex_m,panic_hook}.c
  emulate "$out/hook.elf" qemu-system-arm -machine "$machine" || true
  [[ $(<"$out/hook.elf.log") == panic ]] || fail "a panic does not reach the firmware's hook"
}

require_tools
if [[ ${1:-} == --lint ]]; then
  cargo_for $M0 clippy -p precoord-capi -- -D warnings
  cargo_for $RISCV clippy --manifest-path firmware/rust/Cargo.toml -- -D warnings
  exit
fi

mkdir -p "$out"
cargo build --quiet --locked --release -p precoord-capi --target-dir "$out"
cc "${c_flags[@]}" firmware/c/{host,scenario}.c "$out/release/libprecoord_c.a" -o "$out/host"
"$out/host" | grep '^result' >"$out/host.results"
[[ $(awk '$2 == "verdict" { printf "%s", $3 }' "$out/host.results") == 211 ]] ||
  fail "the host should find a deadlock, and then none twice"

run_arm $M0 cortex-m0 microbit 16 2560 $((16 * 1024)) $((42 * 1024)) $((12 * 1024)) 1536
run_arm $M4 cortex-m4 mps2-an386 25

echo "RISC-V, Rust ($RISCV, virt)"
cargo_for $RISCV build --release --manifest-path firmware/rust/Cargo.toml --features precoord-ffi
cargo_for $RISCV build --release --manifest-path firmware/rust/Cargo.toml
run_image "$out/$RISCV/release/precoord-firmware" "" "" qemu-system-riscv32 -machine virt -bios none

((failures == 0))
