//! `cargo +nightly fuzz run specification`
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vgoal_fuzz::specification(bytes);
});
