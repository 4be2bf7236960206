//! Any bytes, as source text.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = fam::probe::syntax(bytes);
});
