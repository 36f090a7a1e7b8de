//! Test vectors and streams for H.266/VVC decoder hardware.

pub mod streams;
