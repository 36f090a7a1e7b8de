//! Matrix-based intra prediction.

use super::clip_sample;
use crate::plane::{Sample, ViewMut};
use crate::tables::mip::{WEIGHTS_0, WEIGHTS_1, WEIGHTS_2};

/// `mipSizeId`.
fn size_id(width: usize, height: usize) -> usize {
    match (width, height) {
        (4, 4) => 0,
        (4, _) | (_, 4) | (8, 8) => 1,
        _ => 2,
    }
}

pub fn mode_count(width: i32, height: i32) -> i32 {
    [WEIGHTS_0.len(), WEIGHTS_1.len(), WEIGHTS_2.len()][size_id(width as usize, height as usize)] as i32
}

/// `top` and `left` are as long as the block's sides.
pub fn predict(
    mode: usize,
    transposed: bool,
    top: &[Sample],
    left: &[Sample],
    bit_depth: u32,
    block: &mut ViewMut<'_>,
) {
    let size_id = size_id(top.len(), left.len());
    let (boundary_size, size) = [(2, 4), (4, 4), (4, 8)][size_id];
    let mut input = [0; 8];
    let edges = if transposed { [left, top] } else { [top, left] };
    let groups = edges.into_iter().flat_map(|edge| edge.chunks(edge.len() / boundary_size));
    for (value, group) in input.iter_mut().zip(groups) {
        *value = (group.iter().map(|&sample| i32::from(sample)).sum::<i32>() + group.len() as i32 / 2)
            >> group.len().ilog2();
    }
    let base = input[0];
    input[0] = 1 << (bit_depth - 1);
    input.iter_mut().for_each(|value| *value -= base);

    let (step_x, step_y) = (top.len() / size, left.len() / size);
    for output in 0..size * size {
        let (weights, input): (&[u8], _) = match size_id {
            0 => (&WEIGHTS_0[mode][output], &input[..]),
            1 => (&WEIGHTS_1[mode][output], &input[..]),
            _ => (&WEIGHTS_2[mode][output], &input[1..]),
        };
        let sum: i32 = weights.iter().zip(input).map(|(&weight, value)| (i32::from(weight) - 32) * value).sum();
        let (x, y) = if transposed { (output / size, output % size) } else { (output % size, output / size) };
        block.row((y + 1) * step_y - 1)[(x + 1) * step_x - 1] = clip_sample(((sum + 32) >> 6) + base, bit_depth);
    }
    upsample(top, left, step_x, step_y, block);
}

/// Fills in between the computed samples, first along their rows and then down the columns.
fn upsample(top: &[Sample], left: &[Sample], step_x: usize, step_y: usize, block: &mut ViewMut<'_>) {
    let between = |before: Sample, after: Sample, offset: usize, step: usize| {
        (((step - offset) as u32 * u32::from(before) + offset as u32 * u32::from(after) + step as u32 / 2)
            >> step.ilog2()) as Sample
    };
    let (mut above, mut below) = ([0; 64], [0; 64]);
    above[..top.len()].copy_from_slice(top);
    for y in (step_y - 1..left.len()).step_by(step_y) {
        let mut before = left[y];
        for run in block.row(y).chunks_exact_mut(step_x) {
            let after = run[step_x - 1];
            run.iter_mut().enumerate().for_each(|(i, sample)| *sample = between(before, after, i + 1, step_x));
            before = after;
        }
        below[..top.len()].copy_from_slice(block.row(y));
        for offset in 1..step_y {
            for ((sample, &before), &after) in block.row(y + offset - step_y).iter_mut().zip(&above).zip(&below) {
                *sample = between(before, after, offset, step_y);
            }
        }
        above = below;
    }
}
