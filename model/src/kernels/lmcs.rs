//! Luma mapping with chroma scaling.

use super::{Coefficient, clip_sample};
use crate::error::{Coded, require, require_range};
use crate::jobs::recon::LmcsBin;
use crate::plane::{Sample, ViewMut};
use crate::syntax::header::LmcsData;

const BINS: usize = 16;
const SCALE_BITS: u32 = 11;

/// The mapping of one picture, with an entry for each sample value.
#[derive(Clone, Debug)]
pub struct Lmcs {
    pub bins: [LmcsBin; BINS],
    bit_depth: u32,
    forward: Vec<Sample>,
    inverse: Vec<Sample>,
    chroma_scale: Vec<i32>,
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

        let along = |from: i32, slope: i32, distance: i32| {
            clip_sample(from + ((slope * distance + (1 << (SCALE_BITS - 1))) >> SCALE_BITS), bit_depth)
        };
        let inverse_slope =
            |bin: usize, extra: i32| (codewords[bin] != 0).then(|| (bin_size << SCALE_BITS) / (codewords[bin] + extra));
        let bins = std::array::from_fn(|bin| LmcsBin {
            pivot: pivots[bin] as u32,
            scale: (((codewords[bin] << SCALE_BITS) + bin_size / 2) / bin_size) as u32,
            chroma_scale: inverse_slope(bin, data.chroma_delta).unwrap_or(1 << SCALE_BITS) as u32,
        });
        let mut lmcs = Self { bins, bit_depth, forward: Vec::new(), inverse: Vec::new(), chroma_scale: Vec::new() };
        for value in 0..1 << bit_depth {
            let bin = (value / bin_size) as usize;
            lmcs.forward.push(along(pivots[bin], bins[bin].scale as i32, value % bin_size));

            let found = (data.min_bin..=data.max_bin).find(|&bin| value < pivots[bin + 1]);
            let bin = found.unwrap_or(data.max_bin + 1).min(BINS - 1);
            lmcs.inverse.push(along(bin as i32 * bin_size, inverse_slope(bin, 0).unwrap_or(0), value - pivots[bin]));
            lmcs.chroma_scale.push(bins[bin].chroma_scale as i32);
        }
        Ok(lmcs)
    }

    pub fn map_forward(&self, block: &mut ViewMut<'_>) {
        look_up(&self.forward, block);
    }

    pub fn map_back(&self, block: &mut ViewMut<'_>) {
        look_up(&self.inverse, block);
    }

    /// Scales a chroma residual for the mean of the mapped luma around its VPDU.
    pub fn scale_chroma(&self, mean_luma: Sample, residual: &mut [Coefficient]) {
        let (scale, bound) = (self.chroma_scale[usize::from(mean_luma)], 1 << self.bit_depth);
        for value in residual {
            let magnitude = (*value).max(-bound).min(bound - 1).abs();
            *value = value.signum() * ((magnitude * scale + (1 << (SCALE_BITS - 1))) >> SCALE_BITS);
        }
    }
}

fn look_up(table: &[Sample], block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        block.row(y).iter_mut().for_each(|sample| *sample = table[usize::from(*sample)]);
    }
}
