//! Tells the code whether Cargo.toml gives this target bitvec. No `cfg` can say that, since
//! riscv32imac and riscv32imafc differ only in their names.

use std::env::var;

fn main() {
    let is_one_of = |variable, values: &[&str]| {
        var(variable).is_ok_and(|list| list.split(',').any(|value| values.contains(&value)))
    };
    let risc_v = [
        "riscv32i-unknown-none-elf",
        "riscv32imc-unknown-none-elf",
        "riscv32imac-unknown-none-elf",
    ];
    if is_one_of("CARGO_CFG_TARGET_HAS_ATOMIC", &["64"])
        || is_one_of("CARGO_CFG_TARGET_ARCH", &["arm", "mips", "powerpc"])
        || is_one_of("TARGET", &risc_v)
    {
        println!("cargo::rustc-cfg=has_bitvec");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
