#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| precoord_oracle::run(
    precoord_oracle::invariants::holding,
    bytes
));
