//! Fuzzes [`hw266_fuzz::decoder`] and [`hw266_fuzz::threads`].
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    hw266_fuzz::decoder(input);
    // It costs two more decodings.
    if input.len() % 8 == 1 {
        hw266_fuzz::threads(input);
    }
});
