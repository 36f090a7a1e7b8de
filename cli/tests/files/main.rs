//! The commands that read files as users bring them, with FFmpeg as encoder, multiplexer and judge.

mod captures;
#[path = "../common/mod.rs"]
mod common;
mod compare;
mod conformance;
mod constraints;
mod containers;
mod dump;
mod fixture;
mod inspect;
mod output;
mod palette;
mod refusals;
