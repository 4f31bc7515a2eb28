//! `cargo +nightly fuzz run python`
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    vgoal_fuzz::python(bytes);
});
