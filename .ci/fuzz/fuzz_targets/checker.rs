//! Any bytes, checked and built as a model.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = fam::probe::source(bytes);
});
