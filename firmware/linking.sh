#!/usr/bin/env bash
# Holds that the archive of capi/build.sh is a good neighbour in other people's firmware.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=firmware/common.sh
source firmware/common.sh

for target in $M0 $M4 $M4F $RISCV $RISCVF; do
  build_library "$target"
  archive=$out/$target/lib/libprecoord.a
  symbols_of --extern-only --defined-only --just-symbols "$archive" | sort | diff - <(header_functions) ||
    fail "the archive for $target does not define exactly the functions of the header"
  [[ $(symbols_of --undefined-only --just-symbols "$archive") == precoord_panic ]] ||
    fail "the archive for $target needs more than the hook"
done

image=$out/neighbour.elf
for target in $M0 $M4F; do
  arm_cc "$target" --specs=nano.specs --specs=nosys.specs -fno-builtin firmware/c/neighbour.c \
    "$out/$target/lib/libprecoord.a" -lm -Wl,-Map="$image.map",--cref -o "$image" ||
    fail "no clean link with newlib for $target"
  # The table of cross references names the defining file first.
  [[ $(grep -cE '^(sinf|memcmp|memcpy|__aeabi_ddiv) +\S*lib(m|c_nano|gcc)\.a' "$image.map") == 4 ]] ||
    fail "a program for $target does not get its own C library's routines"
done

# Each of our sections of code then follows three bytes of something else.
printf '.section .text.precoord_word_%s.odd, "ax"\n.global odd_%s\nodd_%s: .byte 1, 2, 3\n' cop{,,} fil{,,} >"$out/odd.s"
sed 's/\*(\.text\*)/KEEP(*(*cop.odd)) *(*_copy) KEEP(*(*fil.odd)) *(*_fill) &/' firmware/c/cortex_m.ld >"$out/odd.ld"
arm_cc $M0 -ffreestanding -nostdlib -T"$out/odd.ld" -DCLOCK_MHZ=16 "$out/odd.s" firmware/c/{cortex_m,coordinator}.c \
  "$out/$M0/lib/libprecoord.a" -lgcc -o "$image"
emulate "$image" qemu-system-arm -machine microbit || fail "the copying routines fault after an odd constant"

((failures == 0)) && echo "the archive links cleanly"
