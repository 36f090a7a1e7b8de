//! Fuzzes [`hw266_fuzz::decoder`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    hw266_fuzz::decoder(input);
});
