//! Any bytes, as a compiled library whose checksum fits.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = fam::probe::library(bytes);
});
