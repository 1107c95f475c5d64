# shellcheck shell=bash
# What the firmware scripts share. Source it from the root of the checkout.

readonly M0=thumbv6m-none-eabi M4=thumbv7em-none-eabi M4F=thumbv7em-none-eabihf
readonly RISCV=riscv32imc-unknown-none-elf RISCVF=riscv32imafc-unknown-none-elf
readonly out=${CARGO_TARGET_DIR:-$PWD/target}/firmware-run
readonly c_flags=(-std=c99 -pedantic -Wall -Wextra -Werror -Os -Icapi/include)
failures=0
# shellcheck source=scripts/cross.sh
source scripts/cross.sh
mkdir -p "$out"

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
  for target in $M0 $M4 $M4F $RISCV $RISCVF; do
    has_target "$target" || can_build_core ||
      lacking+=("$target: rustup target add $target, or apt-get install rustc-web cargo-web rust-web-src")
  done
  if ((${#lacking[@]} > 0)); then
    printf 'missing %s\n' "${lacking[@]}" >&2
    exit 2
  fi
}

precoord() { cargo run --quiet --locked -p precoord-cli -- "$@"; }

build_library() { capi/build.sh "$1" "$out/$1"; }

# arm_cc TARGET ARGUMENT...
arm_cc() {
  local cpu=(-mcpu=cortex-m4)
  [[ $1 != "$M0" ]] || cpu=(-mcpu=cortex-m0)
  [[ $1 != "$M4F" ]] || cpu+=(-mfloat-abi=hard -mfpu=fpv4-sp-d16)
  arm-none-eabi-gcc "${cpu[@]}" -mthumb -ffunction-sections "${c_flags[@]}" -Wl,--gc-sections,--fatal-warnings "${@:2}"
}

# link TARGET IMAGE ARGUMENT...: without any C library.
link() {
  arm_cc "$1" -ffreestanding -nostdlib -Tfirmware/c/cortex_m.ld "${@:3}" "$out/$1/lib/libprecoord.a" -lgcc -o "$2"
}

symbols_of() { arm-none-eabi-nm --target=elf32-little --demangle "$@"; }

# emulate IMAGE QEMU...: what the program prints goes to IMAGE.log.
emulate() {
  local image=$1
  shift
  timeout 300 "$@" -nographic -monitor none -serial none -icount shift=0 -chardev "file,id=log,path=$image.log" \
    -semihosting-config enable=on,chardev=log -kernel "$image" </dev/null
}

require_tools
