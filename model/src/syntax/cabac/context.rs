//! The probability estimates of the context variables.

use super::Ctx;
use crate::tables::contexts::{INIT_VALUES, SHIFT_INDICES};

/// Declares `Ctx`, with one variant for each table, and the tables' values.
macro_rules! context_tables {
    ($($name:ident: $i:expr, $p:expr, $b:expr, $shift:expr;)*) => {
        /// The contexts of one syntax element, named after it.
        #[derive(Clone, Copy, Debug, PartialEq, strum::IntoStaticStr, strum::VariantArray)]
        #[strum(serialize_all = "snake_case")]
        pub enum Ctx { $($name),* }

        pub const INIT_VALUES: &[[&[u8]; 3]] = &[$([&$i, &$p, &$b]),*];
        pub const SHIFT_INDICES: &[&[u8]] = &[$(&$shift),*];
    };
}
pub(crate) use context_tables;

/// Where each table begins among all contexts, and at the end their number.
const FIRST: [usize; SHIFT_INDICES.len() + 1] = {
    let mut first = [0; SHIFT_INDICES.len() + 1];
    let mut table = 0;
    while table < SHIFT_INDICES.len() {
        first[table + 1] = first[table] + SHIFT_INDICES[table].len();
        table += 1;
    }
    first
};

/// Two estimates of the probability of a 1, one quick to adapt and one slow.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    fast: u16,
    slow: u16,
    fast_shift: u8,
    slow_shift: u8,
}

impl Estimate {
    fn new(init_value: u8, shift_idx: u8, qp: i32) -> Self {
        let (slope, offset) = (i32::from(init_value >> 3) - 4, 18 * i32::from(init_value & 7) + 1);
        let state = (((slope * (qp.clamp(0, 63) - 16)) >> 1) + offset).clamp(1, 127) as u16;
        let fast_shift = (shift_idx >> 2) + 2;
        Self { fast: state << 3, slow: state << 7, fast_shift, slow_shift: (shift_idx & 3) + 3 + fast_shift }
    }

    /// `pStateIdx0` and `pStateIdx1`.
    pub fn state(self) -> [u16; 2] {
        [self.fast, self.slow]
    }

    /// The more probable bin, and the part of `range` that the other one gets.
    #[inline(always)]
    pub fn split(self, range: u32) -> (bool, u32) {
        let state = u32::from(self.slow) + 16 * u32::from(self.fast);
        let most_probable = state >> 14 != 0;
        let less_probable = if most_probable { 32767 - state } else { state };
        (most_probable, (((range >> 5) * (less_probable >> 9)) >> 1) + 4)
    }

    #[inline(always)]
    pub fn adapt(&mut self, bin: bool) {
        self.fast = self.fast - (self.fast >> self.fast_shift) + ((1023 * u16::from(bin)) >> self.fast_shift);
        self.slow = self.slow - (self.slow >> self.slow_shift) + ((16383 * u16::from(bin)) >> self.slow_shift);
    }
}

#[derive(Clone, Debug)]
pub struct Contexts([Estimate; FIRST[SHIFT_INDICES.len()]]);

impl Default for Contexts {
    fn default() -> Self {
        Self(std::array::from_fn(|_| Estimate::default()))
    }
}

impl Contexts {
    pub fn new(init_type: usize, qp: i32) -> Self {
        let values =
            INIT_VALUES.iter().zip(SHIFT_INDICES).flat_map(|(values, &shifts)| values[init_type].iter().zip(shifts));
        let mut contexts = Self::default();
        for (estimate, (&init_value, &shift_idx)) in contexts.0.iter_mut().zip(values) {
            *estimate = Estimate::new(init_value, shift_idx, qp);
        }
        contexts
    }

    #[inline(always)]
    pub fn get(&mut self, ctx: Ctx, ctx_inc: usize) -> &mut Estimate {
        debug_assert!(ctx_inc < SHIFT_INDICES[ctx as usize].len());
        &mut self.0[FIRST[ctx as usize] + ctx_inc]
    }
}
