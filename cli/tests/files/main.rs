//! `decode`, `inspect` and `conformance` on files as users bring them, with FFmpeg as encoder, multiplexer and judge.

mod captures;
#[path = "../common/mod.rs"]
mod common;
mod conformance;
mod containers;
mod fixture;
mod inspect;
mod output;
mod palette;
mod refusals;
