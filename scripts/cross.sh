# shellcheck shell=bash
# Builds for another target, with rustup's standard library or else with Debian's source of it.
# Source this file, and set `out` to the folder for the results.

has_target() {
  compgen -G "$(rustc --print target-libdir --target "$1")/libcore-*.rlib" >/dev/null
}

# Debian's compiler comes with the source of core, so it can build for targets that are not installed.
can_build_core() {
  [[ -x /usr/bin/cargo && -x /usr/bin/rustc ]] &&
    [[ -d $(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library/core ]]
}

# The compiler that cargo_for uses for a target.
compiler_for() {
  if has_target "$1"; then echo rustc; else echo /usr/bin/rustc; fi
}

# cargo_for TARGET COMMAND [ARGUMENT...]
cargo_for() {
  local target=$1 command=$2
  shift 2
  if has_target "$target"; then
    cargo "$command" --quiet --locked --target "$target" --target-dir "${out:?}" "$@"
  else
    local linker crates=core
    linker=$(dirname "$(rustc --print target-libdir)")/bin/rust-lld
    [[ $target == *-none* ]] || crates=std
    PATH=/usr/bin:$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
      CARGO_TARGET_RISCV32IMC_UNKNOWN_NONE_ELF_LINKER=$linker \
      CARGO_TARGET_RISCV32IMAFC_UNKNOWN_NONE_ELF_LINKER=$linker \
      /usr/bin/cargo "$command" --quiet --locked -Zbuild-std=$crates --target "$target" --target-dir "$out" "$@"
  fi
}

# The functions that the library defines, one a line.
header_functions() {
  grep -oE '\bprecoord_[a-z_]+\(' capi/include/precoord.h | tr -d '(' | grep -v panic | sort -u
}
