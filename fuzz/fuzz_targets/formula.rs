//! `cargo +nightly fuzz run formula`
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vgoal_fuzz::formula(bytes);
});
