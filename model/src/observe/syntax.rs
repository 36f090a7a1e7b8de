//! Syntax elements and their bins.

use strum::VariantArray;

use crate::tables::contexts::{Ctx, INIT_VALUES, SHIFT_INDICES};

/// The name and size of each table of contexts that [`Observer::context_bin`](super::Observer::context_bin) can name.
pub fn context_tables() -> impl Iterator<Item = (&'static str, usize)> {
    Ctx::VARIANTS.iter().zip(SHIFT_INDICES).map(|(&table, contexts)| (table.into(), contexts.len()))
}

/// `initValue` for each `initType`, and `shiftIdx`, of each context of [`context_tables`] in turn.
pub fn initial_contexts() -> impl Iterator<Item = ([u8; 3], u8)> {
    INIT_VALUES.iter().zip(SHIFT_INDICES).flat_map(|(values, shifts)| {
        shifts.iter().enumerate().map(|(ctx_inc, &shift_idx)| (values.map(|of_type| of_type[ctx_inc]), shift_idx))
    })
}

/// A parsed syntax element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxElement {
    /// Its name in the standard, without array indices.
    pub name: &'static str,
    /// Its value.
    pub value: i64,
    /// Bits of the NAL unit consumed before it, counting the NAL unit header but no emulation prevention bytes.
    /// The arithmetic decoder of slice data reads 9 bits ahead.
    pub bit_position: u64,
    /// Bits consumed by it. A well-predicted element of slice data can consume none.
    pub bits: u32,
}

/// One bin of slice data, with the state of the arithmetic decoder before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BinInfo {
    /// The syntax element that it is part of.
    pub element: &'static str,
    /// How it was decoded.
    pub coding: BinCoding,
    /// `ivlCurrRange`.
    pub range: u32,
    /// `ivlOffset`.
    pub offset: u32,
    /// As [`SyntaxElement::bit_position`].
    pub bit_position: u64,
    /// `binVal`.
    pub value: bool,
}

/// The three decoding processes for a bin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BinCoding {
    /// `DecodeDecision`.
    #[non_exhaustive]
    Context {
        /// The table of contexts, as [`context_tables`] names it.
        table: &'static str,
        /// `ctxInc`.
        ctx_inc: usize,
        /// `pStateIdx0` and `pStateIdx1`.
        state: [u16; 2],
    },
    /// `DecodeBypass`.
    Bypass,
    /// `DecodeTerminate`.
    Terminate,
}
