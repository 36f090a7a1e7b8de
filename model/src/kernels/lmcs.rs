//! Luma mapping with chroma scaling.

use std::array::from_fn;

use super::{Coefficient, clip_sample};
use crate::error::{Coded, require, require_range};
use crate::jobs::recon::LmcsBin;
use crate::plane::{Sample, ViewMut};
use crate::syntax::header::LmcsData;

pub const BINS: usize = 16;
pub const SCALE_BITS: u32 = 11;

/// The mappings of one picture.
#[derive(Clone, Debug)]
pub struct Lmcs {
    pub bins: [LmcsBin; BINS],
    pub forward: Mapping,
    pub inverse: Mapping,
}

/// A function of a sample that is linear in each bin.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub bit_depth: u32,
    /// Where each bin begins, its value there, and its slope.
    pub lines: [[i32; 3]; BINS],
    /// For each sample, its bin and its mapped value.
    pub bins: Vec<u8>,
    table: Vec<Sample>,
}

impl Mapping {
    fn new(bit_depth: u32, bin_of: impl Fn(i32) -> usize, line: impl Fn(usize) -> [i32; 3]) -> Self {
        let lines: [_; BINS] = from_fn(line);
        let bins: Vec<u8> = (0..1 << bit_depth).map(|value| bin_of(value) as u8).collect();
        let map = |(value, &bin): (i32, &u8)| {
            let [start, base, slope] = lines[usize::from(bin)];
            clip_sample(base + ((slope * (value - start) + (1 << (SCALE_BITS - 1))) >> SCALE_BITS), bit_depth)
        };
        Self { bit_depth, table: (0..).zip(&bins).map(map).collect(), lines, bins }
    }

    pub fn apply(&self, block: &mut ViewMut<'_>) {
        for y in 0..block.height() {
            block.row(y).iter_mut().for_each(|sample| *sample = self.table[usize::from(*sample)]);
        }
    }
}

impl Lmcs {
    pub fn new(data: &LmcsData, bit_depth: u32) -> Coded<Self> {
        let bin_size = (1 << bit_depth) / BINS as i32;
        let mut codewords = [0; BINS];
        let mut pivots = [0; BINS + 1];
        for bin in 0..BINS {
            let used = (data.min_bin..=data.max_bin).contains(&bin);
            codewords[bin] = if used { bin_size + data.codeword_deltas[bin] } else { 0 };
            pivots[bin + 1] = pivots[bin] + codewords[bin];
            if used {
                let (least, most) = ((bin_size >> 3).into(), (8 * bin_size - 1).into());
                require_range("lmcsCW", codewords[bin].into(), least, most)?;
                require_range("lmcsCW + lmcsDeltaCrs", (codewords[bin] + data.chroma_delta).into(), least, most)?;
                // This lets hardware find the bin of a mapped value from its top five bits and one comparison.
                let cell = bin_size / 2;
                let separate = pivots[bin] % cell == 0 || pivots[bin] / cell != pivots[bin + 1] / cell;
                require(separate, "two LMCS pivots lie in the same 32nd of the sample range")?;
            }
        }
        require_range("the sum of lmcsCW", pivots[BINS].into(), 0, (1 << bit_depth) - 1)?;

        let inverse_slope =
            |bin: usize, extra: i32| (codewords[bin] != 0).then(|| (bin_size << SCALE_BITS) / (codewords[bin] + extra));
        let bins: [_; BINS] = from_fn(|bin| LmcsBin {
            pivot: pivots[bin] as u32,
            scale: (((codewords[bin] << SCALE_BITS) + bin_size / 2) / bin_size) as u32,
            chroma_scale: inverse_slope(bin, data.chroma_delta).unwrap_or(1 << SCALE_BITS) as u32,
        });
        let forward = Mapping::new(
            bit_depth,
            |value| (value / bin_size) as usize,
            |bin| [bin as i32 * bin_size, pivots[bin], bins[bin].scale as i32],
        );
        let bin_of_mapped = |value| (data.min_bin..=data.max_bin).find(|&bin| value < pivots[bin + 1]);
        let inverse = Mapping::new(
            bit_depth,
            |value| bin_of_mapped(value).unwrap_or(data.max_bin + 1).min(BINS - 1),
            |bin| [pivots[bin], bin as i32 * bin_size, inverse_slope(bin, 0).unwrap_or(0)],
        );
        Ok(Self { bins, forward, inverse })
    }

    /// Scales a chroma residual for the mean of the mapped luma around its VPDU.
    pub fn scale_chroma(&self, mean_luma: Sample, residual: &mut [Coefficient]) {
        let bin = self.inverse.bins[usize::from(mean_luma)];
        let (scale, bound) = (self.bins[usize::from(bin)].chroma_scale as i32, 1 << self.inverse.bit_depth);
        for value in residual {
            let magnitude = (*value).max(-bound).min(bound - 1).abs();
            *value = value.signum() * ((magnitude * scale + (1 << (SCALE_BITS - 1))) >> SCALE_BITS);
        }
    }
}
