//! Fuzzes [`hw266_fuzz::containers`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    hw266_fuzz::containers(input);
});
