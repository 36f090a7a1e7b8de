//! A string of bits that syntax is written to or parsed from, by the same calls.

use super::fault::{Checked, Fault, express};

/// Each call takes the value that a writer is to write, and returns the value that the bits have.
#[derive(Clone, Debug, Default)]
pub(super) struct Bits {
    bits: Vec<bool>,
    /// Set for a parser.
    read: Option<usize>,
}

impl Bits {
    /// A parser of what has been written.
    pub fn into_parser(self) -> Self {
        Self { read: Some(0), ..self }
    }

    pub fn position(&self) -> usize {
        self.read.unwrap_or(self.bits.len())
    }

    pub fn is_at_end(&self) -> bool {
        self.position() == self.bits.len()
    }

    pub fn flag(&mut self, value: bool) -> Checked<bool> {
        let Some(read) = &mut self.read else {
            self.bits.push(value);
            return Ok(value);
        };
        *read += 1;
        self.bits.get(*read - 1).copied().ok_or(Fault::Differs("the length of a header"))
    }

    /// `u(n)`.
    pub fn unsigned(&mut self, width: u32, value: i64) -> Checked<i64> {
        express(self.read.is_some() || value >> width.min(63) == 0, "a value does not fit its field")?;
        (0..width).rev().try_fold(0, |sum, bit| Ok(sum << 1 | i64::from(self.flag(value >> bit.min(63) & 1 != 0)?)))
    }

    /// `u(Ceil(Log2(count)))`.
    pub fn index(&mut self, count: usize, value: usize) -> Checked<usize> {
        Ok(self.unsigned(count.next_power_of_two().ilog2(), value as i64)? as usize)
    }

    /// `ue(v)`.
    pub fn golomb(&mut self, value: i64) -> Checked<i64> {
        express(self.read.is_some() || value >= 0, "a negative value needs an unsigned code")?;
        let (code, mut zeros) = (value.max(0) + 1, 0);
        while !self.flag(zeros == code.ilog2())? {
            zeros += 1;
        }
        Ok((1 << zeros) + self.unsigned(zeros, code - (1 << zeros))? - 1)
    }

    /// `ue(v)` of a count less `least`.
    pub fn count(&mut self, least: usize, value: usize) -> Checked<usize> {
        Ok(self.golomb(value as i64 - least as i64)? as usize + least)
    }

    /// `se(v)`.
    pub fn signed(&mut self, value: i64) -> Checked<i64> {
        let code = self.golomb(if value > 0 { 2 * value - 1 } else { -2 * value })?;
        Ok(if code % 2 == 1 { (code + 1) / 2 } else { -code / 2 })
    }

    /// `count` items, each from the one of `wanted` in its place.
    pub fn each<T: Default, U>(
        &mut self,
        count: usize,
        wanted: &[T],
        mut code: impl FnMut(&mut Self, usize, &T) -> Checked<U>,
    ) -> Checked<Vec<U>> {
        (0..count).map(|index| code(self, index, wanted.get(index).unwrap_or(&T::default()))).collect()
    }

    #[cfg(test)]
    pub fn text(&self) -> String {
        self.bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
    }
}
