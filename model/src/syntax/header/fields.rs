//! The coder of header syntax: fixed-length and Exp-Golomb fields, read or written.

use std::ops::RangeInclusive;

use crate::error::{Coded, Fault, Violation, require, require_range};
use crate::nal::NalHeader;
use crate::observe::{Observer, SyntaxElement};
use crate::write::{Choice, Chooser};

/// How often a writer draws a structure again before it gives up on finding a legal one.
const ATTEMPTS: usize = 200;

enum Side<'a> {
    Reading { rbsp: &'a [u8], trace: Option<&'a mut dyn Observer> },
    Writing { bits: Vec<bool>, chooser: &'a mut dyn Chooser },
}

#[derive(Clone, Copy)]
enum Code {
    Fixed(u32),
    Unsigned,
    Signed,
}

/// Reads or writes the fields of one raw byte sequence payload.
pub struct Fields<'a> {
    side: Side<'a>,
    position: usize,
    narrowed: Option<RangeInclusive<i64>>,
}

impl<'a> Fields<'a> {
    pub fn reader(rbsp: &'a [u8], trace: Option<&'a mut dyn Observer>) -> Self {
        Self { side: Side::Reading { rbsp, trace }, position: 0, narrowed: None }
    }

    /// A writer that goes on after `bits`.
    pub fn writer(bits: Vec<bool>, chooser: &'a mut dyn Chooser) -> Self {
        Self { position: bits.len(), side: Side::Writing { bits, chooser }, narrowed: None }
    }

    /// What has been written.
    pub fn into_bits(self) -> Vec<bool> {
        match self.side {
            Side::Reading { .. } => Vec::new(),
            Side::Writing { bits, .. } => bits,
        }
    }

    pub fn writes(&self) -> bool {
        matches!(self.side, Side::Writing { .. })
    }

    /// Bits read or written so far.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Keeps a writer's next choice within `range`.
    pub fn writing(&mut self, range: RangeInclusive<i32>) -> &mut Self {
        self.narrowed = Some(widen(range));
        self
    }

    /// Has a writer write `value` next.
    pub fn wanting(&mut self, value: impl Into<i64>) -> &mut Self {
        let value = value.into();
        self.narrowed = Some(value..=value);
        self
    }

    /// Has a writer's next flag be 0 unless `allowed`.
    pub fn only_if(&mut self, allowed: bool) -> &mut Self {
        self.writing(0..=i32::from(allowed))
    }

    /// Has a writer pick its next value from `values`.
    pub fn one_of(&mut self, name: &'static str, values: &[i32]) -> &mut Self {
        if let (Side::Writing { chooser, .. }, Some(last)) = (&mut self.side, values.len().checked_sub(1)) {
            let index = Choice::new(name, 0..=last as i32).put_to(*chooser);
            self.wanting(values[index as usize]);
        }
        self
    }

    /// Codes a structure whose legality shows only once it is whole. A writer draws it until it is legal.
    pub fn retrying<T>(&mut self, mut structure: impl FnMut(&mut Self) -> Coded<T>) -> Coded<T> {
        let start = self.position;
        for _ in 1..ATTEMPTS {
            let outcome = structure(self);
            let (Side::Writing { bits, .. }, Err(_)) = (&mut self.side, &outcome) else { return outcome };
            bits.truncate(start);
            self.position = start;
        }
        structure(self)
    }

    pub fn flag(&mut self, name: &'static str) -> Coded<bool> {
        Ok(self.element(name, Code::Fixed(1), 0..=1)? != 0)
    }

    /// `u(n)` with any value, for `bits` up to 31.
    pub fn u(&mut self, name: &'static str, bits: u32) -> Coded<i32> {
        self.u_in(name, bits, 0..=i32::MAX)
    }

    pub fn u_in(&mut self, name: &'static str, bits: u32, range: RangeInclusive<i32>) -> Coded<i32> {
        let max = i64::from(*range.end()).min((1 << bits) - 1);
        Ok(self.element(name, Code::Fixed(bits), i64::from(*range.start())..=max)? as i32)
    }

    /// `u(n)` for `bits` up to 32.
    pub fn u_wide(&mut self, name: &'static str, bits: u32) -> Coded<u32> {
        Ok(self.element(name, Code::Fixed(bits), 0..=(1 << bits) - 1)? as u32)
    }

    pub fn ue(&mut self, name: &'static str, range: RangeInclusive<i32>) -> Coded<i32> {
        Ok(self.element(name, Code::Unsigned, widen(range))? as i32)
    }

    /// `ue(v)` up to 2^32 - 2.
    pub fn ue_wide(&mut self, name: &'static str) -> Coded<u32> {
        Ok(self.element(name, Code::Unsigned, 0..=i64::from(u32::MAX - 1))? as u32)
    }

    pub fn se(&mut self, name: &'static str, range: RangeInclusive<i32>) -> Coded<i32> {
        Ok(self.element(name, Code::Signed, widen(range))? as i32)
    }

    /// `magnitude` with the sign that the flag `name` gives it unless it is zero.
    pub fn signed(&mut self, name: &'static str, magnitude: i32) -> Coded<i32> {
        let negative = magnitude != 0 && self.flag(name)?;
        self.narrowed = None;
        Ok(if negative { -magnitude } else { magnitude })
    }

    /// Bits up to the next byte boundary: written as zeros, ignored when read.
    pub fn align(&mut self, name: &'static str) -> Coded<()> {
        while !self.position.is_multiple_of(8) {
            self.wanting(0).flag(name)?;
        }
        Ok(())
    }

    /// `byte_alignment()`.
    pub fn byte_alignment(&mut self) -> Coded<()> {
        self.one_then_zeros("byte_alignment_bit_equal_to_one", "byte_alignment_bit_equal_to_zero")
    }

    /// `rbsp_trailing_bits()`.
    pub fn trailing_bits(&mut self) -> Coded<()> {
        self.one_then_zeros("rbsp_stop_one_bit", "rbsp_alignment_zero_bit")
    }

    pub fn one_then_zeros(&mut self, one: &'static str, zero: &'static str) -> Coded<()> {
        self.u_in(one, 1, 1..=1)?;
        while !self.position.is_multiple_of(8) {
            self.u_in(zero, 1, 0..=0)?;
        }
        Ok(())
    }

    /// `more_rbsp_data()`; a writer has no more.
    pub fn more_data(&self) -> bool {
        let Side::Reading { rbsp, .. } = self.side else { return false };
        let stop_byte = rbsp.iter().rposition(|&byte| byte != 0);
        stop_byte.is_some_and(|at| self.position < at * 8 + 7 - rbsp[at].trailing_zeros() as usize)
    }

    /// An extension flag, the data of a later version that it announces, and the trailing bits.
    pub fn extension_and_end(&mut self, flag: &'static str, data: &'static str) -> Coded<()> {
        if self.wanting(0).flag(flag)? {
            self.extension_data(data)?;
        }
        self.trailing_bits()
    }

    pub fn extension_data(&mut self, name: &'static str) -> Coded<()> {
        while self.more_data() {
            self.flag(name)?;
        }
        Ok(())
    }

    /// Has a reader go on at bit `position`, the end of a payload whose size was given.
    pub fn skip_to(&mut self, name: &'static str, position: usize) -> Coded<()> {
        if let Side::Reading { rbsp, .. } = self.side {
            if position > rbsp.len() * 8 {
                return Err(Violation::Truncated(name).into());
            }
            self.position = position;
        }
        Ok(())
    }

    fn element(&mut self, name: &'static str, code: Code, range: RangeInclusive<i64>) -> Coded<i64> {
        let start = self.position;
        let wanted = self.choose(name, &range)?;
        let value = match code {
            Code::Fixed(bits) => self.bits(name, bits, wanted)?,
            Code::Unsigned => self.exp_golomb(name, wanted)?,
            Code::Signed => {
                let code_num = self.exp_golomb(name, 2 * wanted.abs() - i64::from(wanted > 0))?;
                if code_num % 2 == 1 { (code_num + 1) / 2 } else { -code_num / 2 }
            }
        };
        if let Side::Reading { trace: Some(observer), .. } = &mut self.side {
            let bit_position = (8 * NalHeader::BYTES + start) as u64;
            observer.syntax_element(&SyntaxElement { name, value, bit_position, bits: (self.position - start) as u32 });
        }
        require_range(name, value, *range.start(), *range.end())?;
        Ok(value)
    }

    fn choose(&mut self, name: &'static str, legal: &RangeInclusive<i64>) -> Coded<i64> {
        let narrowed = self.narrowed.take().unwrap_or(0.min(*legal.start())..=i64::from(i32::MAX));
        let Side::Writing { chooser, .. } = &mut self.side else { return Ok(0) };
        let (min, max) = (*legal.start().max(narrowed.start()), *legal.end().min(narrowed.end()));
        if min > max {
            let (value, min, max) = (*narrowed.start(), *legal.start(), *legal.end());
            return Err(Violation::OutOfRange { name, value, min, max }.into());
        }
        Ok(if min == max { min } else { Choice::new(name, min as i32..=max as i32).put_to(*chooser).into() })
    }

    fn exp_golomb(&mut self, name: &'static str, wanted: i64) -> Coded<i64> {
        let wanted_zeros = (wanted + 1).ilog2();
        let mut zeros = 0;
        while self.bits(name, 1, i64::from(zeros == wanted_zeros))? == 0 {
            zeros += 1;
            require(zeros < 32, "an Exp-Golomb code is longer than 32 bits")?;
        }
        Ok((1 << zeros) - 1 + self.bits(name, zeros, wanted + 1)?)
    }

    fn bits(&mut self, name: &'static str, count: u32, wanted: i64) -> Coded<i64> {
        let mut value = 0;
        for shift in (0..count).rev() {
            let bit = match &mut self.side {
                Side::Reading { rbsp, .. } => {
                    let byte = rbsp.get(self.position / 8).ok_or_else(|| Fault::from(Violation::Truncated(name)))?;
                    (byte << (self.position % 8)) & 0x80 != 0
                }
                Side::Writing { bits, .. } => {
                    bits.push((wanted >> shift) & 1 != 0);
                    bits[self.position]
                }
            };
            self.position += 1;
            value = value * 2 + i64::from(bit);
        }
        Ok(value)
    }
}

fn widen(range: RangeInclusive<i32>) -> RangeInclusive<i64> {
    i64::from(*range.start())..=i64::from(*range.end())
}
