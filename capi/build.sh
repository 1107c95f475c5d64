#!/usr/bin/env bash
# capi/build.sh TARGET FOLDER: writes lib/libprecoord.a, include/precoord.h and a CMake package.
#
# Cargo's own archive also exports Rust's versions of memcpy, sinf and hundreds more, which would
# replace those of the whole program. So it is linked into one object here, in which only the names
# of the header stay global. Each function keeps its own section, for --gc-sections.
set -euo pipefail

if (($# != 2)); then
  echo "usage: capi/build.sh TARGET FOLDER, with a Rust target such as thumbv6m-none-eabi" >&2
  exit 2
fi
target=$1
mkdir -p "$2"/{include,lib/cmake/precoord}
folder=$(cd "$2" && pwd)
cd "$(dirname "$0")/.."
out=${CARGO_TARGET_DIR:-$PWD/target}/c-library
# shellcheck source=scripts/cross.sh
source scripts/cross.sh

if ! has_target "$target" && ! can_build_core; then
  echo "missing $target: rustup target add $target, or apt-get install rustc-web cargo-web rust-web-src" >&2
  exit 2
fi
# A bare-metal compiler gives its objects no note on the stack, and ld warns if only some have one.
profile=firmware stack_note=(--remove-section=.note.GNU-stack) system_libraries=
if [[ $target != *-none* ]]; then
  profile=release stack_note=() system_libraries='pthread;dl;m'
fi
cargo_for "$target" build --profile $profile -p precoord-capi

tools=$(dirname "$(rustc --print target-libdir)")/bin
objcopy=$tools/rust-objcopy
[[ -x $objcopy ]] || objcopy="llvm-objcopy"
# Outside rustc, these tools do not find its LLVM by themselves.
llvm=$(rustc --print sysroot)/lib
export LD_LIBRARY_PATH=$llvm${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
header_functions >"$work/names"
mapfile -t roots < <(sed 's/^/--undefined=/' "$work/names")
"$tools/rust-lld" -flavor gnu --relocatable --unique --gc-sections --force-group-allocation --strip-debug \
  "${roots[@]}" "$out/$target/$profile/libprecoord_c.a" -o "$work/precoord.o"
"$objcopy" --keep-global-symbols="$work/names" --remove-section=.llvmbc --remove-section=.llvmcmd \
  --remove-section=.llvm_addrsig "${stack_note[@]}" "$work/precoord.o"
"${AR:-ar}" crsD "$work/libprecoord.a" "$work/precoord.o"

cp "$work/libprecoord.a" "$folder/lib"
cp capi/include/precoord.h "$folder/include"
sed "s/@SYSTEM_LIBRARIES@/$system_libraries/" capi/precoordConfig.cmake.in >"$folder/lib/cmake/precoord/precoordConfig.cmake"
