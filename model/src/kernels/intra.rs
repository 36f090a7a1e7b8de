//! Intra prediction from neighbouring samples: substitution, smoothing, and the arithmetic that a mode takes.

use super::intra_samples::{Angular, PROJECTED};
use super::{Primitives, mip};
use crate::block::{DC, DIAGONAL, HORIZONTAL, IntraMode, LAST_ANGULAR, PLANAR, VERTICAL};
use crate::geometry::log2;
use crate::plane::{Sample, View, ViewMut};
use crate::tables::intra::{ANGLE, CUBIC_FILTER, DISTANCE_THRESHOLD, GAUSSIAN_FILTER, INVERSE_ANGLE};

const MAX_SIZE: usize = 64;
/// Twice the largest block, and the overhang of the widest angle from the farthest line.
const EDGE_LENGTH: usize = 2 * MAX_SIZE + 40;
/// The tables of angles begin at this mode.
pub const FIRST_MODE: i32 = -14;

#[derive(Clone, Copy, Debug)]
pub struct IntraJob {
    pub width: i32,
    pub height: i32,
    pub bit_depth: u32,
    pub luma: bool,
    pub mode: IntraMode,
    /// The size of the coding block, if this is one of its sub-partitions.
    pub partition_of: Option<(i32, i32)>,
}

/// The reference line. Both edges begin at its corner, so entry `ref_line + 1` is level with the block.
#[derive(Clone, Debug)]
pub struct Neighbours {
    pub top: [Sample; EDGE_LENGTH],
    pub left: [Sample; EDGE_LENGTH],
    /// How many samples of each edge are available from the block's own column or row on.
    /// The corner is available when both edges are.
    pub top_count: usize,
    pub left_count: usize,
}

impl Default for Neighbours {
    fn default() -> Self {
        Self { top: [0; EDGE_LENGTH], left: [0; EDGE_LENGTH], top_count: 0, left_count: 0 }
    }
}

/// `mode` after the replacement by wide angles that a block of this shape has.
pub fn wide_angle_mode(mode: u8, (width, height): (i32, i32)) -> i32 {
    let replaced = match log2(width).abs_diff(log2(height)) {
        0 => 0,
        1 => 6,
        ratio => 6 + 2 * ratio as u8,
    };
    match mode {
        2.. if width > height && mode < 2 + replaced => i32::from(mode) + 65,
        2.. if height > width && mode > LAST_ANGULAR - replaced => i32::from(mode) - 67,
        _ => mode.into(),
    }
}

impl IntraJob {
    /// `refW` and `refH`.
    pub fn reach(&self) -> (usize, usize) {
        let (width, height) = self.partition_of.unwrap_or((self.width, self.height));
        ((self.width + width) as usize, (self.height + height) as usize)
    }

    pub fn effective_mode(&self) -> i32 {
        wide_angle_mode(self.mode.mode, self.partition_of.unwrap_or((self.width, self.height)))
    }

    /// `scratch` must hold a block.
    pub fn predict<P: Primitives>(&self, neighbours: &mut Neighbours, scratch: &mut [Sample], block: &mut ViewMut<'_>) {
        self.substitute(neighbours);
        if let Some(transposed) = self.mode.mip {
            let (top, left) = (&neighbours.top[1..=block.width()], &neighbours.left[1..=block.height()]);
            return mip::predict(self.mode.mode.into(), transposed, top, left, self.bit_depth, block);
        }
        let mode = self.effective_mode();
        let angle = i32::from(ANGLE[(mode - FIRST_MODE) as usize]);
        let may_smooth = self.luma && self.mode.ref_line == 0 && self.partition_of.is_none();
        let needs_no_interpolation = mode == PLANAR.into() || (angle != 0 && angle % 32 == 0);
        if may_smooth && needs_no_interpolation && self.width * self.height > 32 {
            self.smooth(neighbours);
        }
        let Neighbours { top, left, .. } = &*neighbours;
        if mode == PLANAR.into() || mode == DC.into() {
            return self.non_directional::<P>(mode == PLANAR.into(), top, left, block);
        }

        let off_axis = (mode - i32::from(VERTICAL)).abs().min((mode - i32::from(HORIZONTAL)).abs());
        let size_class = ((log2(self.width) + log2(self.height)) / 2) as usize;
        let gaussian = may_smooth && !needs_no_interpolation && off_axis > DISTANCE_THRESHOLD[size_class - 2].into();
        let direction = Angular {
            angle,
            inverse: INVERSE_ANGLE[(mode - FIRST_MODE) as usize].into(),
            filter: self.luma.then_some(if gaussian { &GAUSSIAN_FILTER } else { &CUBIC_FILTER }),
            ref_line: self.mode.ref_line.into(),
            bit_depth: self.bit_depth,
        };
        if mode >= DIAGONAL.into() {
            self.angular::<P>(&direction, top, left, block);
        } else {
            // The horizontal modes mirror the vertical ones in the diagonal.
            let (width, height) = (block.width(), block.height());
            self.angular::<P>(&direction, left, top, &mut ViewMut::packed(scratch, height, width));
            P::transpose(View::packed(scratch, height, width), block);
        }
    }

    fn substitute(&self, neighbours: &mut Neighbours) {
        let first = usize::from(self.mode.ref_line) + 1;
        let Neighbours { top, left, top_count, left_count } = neighbours;
        let stand_in = match (*top_count, *left_count) {
            (0, 0) => Some(1 << (self.bit_depth - 1)),
            (0, _) => Some(left[first]),
            (_, 0) => Some(top[first]),
            _ => None,
        };
        let (top_reach, left_reach) = self.reach();
        let overhang = 4 + 16 * usize::from(self.mode.ref_line);
        for (edge, count, reach) in [(top, *top_count, top_reach), (left, *left_count, left_reach)] {
            if let Some(value) = stand_in {
                edge[..first].fill(value);
            }
            let last = edge[first + count - 1];
            edge[first + count..first + reach + overhang].fill(last);
        }
    }

    fn smooth(&self, neighbours: &mut Neighbours) {
        let (top_reach, left_reach) = self.reach();
        let corner = (neighbours.left[1] + 2 * neighbours.top[0] + neighbours.top[1] + 2) >> 2;
        for (edge, reach) in [(&mut neighbours.top, top_reach), (&mut neighbours.left, left_reach)] {
            let raw = *edge;
            for (sample, around) in edge[1..reach].iter_mut().zip(raw.windows(3)) {
                *sample = (around[0] + 2 * around[1] + around[2] + 2) >> 2;
            }
            edge[0] = corner;
        }
    }

    fn has_pdpc(&self) -> bool {
        self.width.min(self.height) >= 4 && self.mode.ref_line == 0 && self.mode.bdpcm.is_none()
    }

    /// `nScale` of the modes that have no slope.
    fn flat_pdpc_scale(&self) -> u32 {
        (log2(self.width) + log2(self.height) - 2) >> 2
    }

    fn non_directional<P: Primitives>(&self, planar: bool, top: &[Sample], left: &[Sample], block: &mut ViewMut<'_>) {
        let first = usize::from(self.mode.ref_line) + 1;
        let (top, left) = (&top[first..=first + block.width()], &left[first..=first + block.height()]);
        let (w, h) = (self.width, self.height);
        if planar {
            P::planar(top, left, block);
        } else {
            // Only the longer side counts, so that the divisor is a power of two.
            let (top, left) =
                (&top[..if w >= h { w as usize } else { 0 }], &left[..if h >= w { h as usize } else { 0 }]);
            let count = (top.len() + left.len()) as u32;
            let sum: u32 = top.iter().chain(left).map(|&sample| u32::from(sample)).sum();
            block.fill(((sum + count / 2) >> count.ilog2()) as Sample);
        }
        if self.has_pdpc() {
            P::flat_pdpc(top, left, self.flat_pdpc_scale(), block);
        }
    }

    /// Predicts downward from `main`, the edge above `block`; `side` is the edge to its left.
    fn angular<P: Primitives>(
        &self,
        direction: &Angular,
        main: &[Sample; EDGE_LENGTH],
        side: &[Sample],
        block: &mut ViewMut<'_>,
    ) {
        let (&Angular { angle, inverse, .. }, height) = (direction, block.height());
        let mut reference = [0; PROJECTED + EDGE_LENGTH];
        reference[PROJECTED..].copy_from_slice(main);
        if angle < 0 {
            for back in 1..=height {
                reference[PROJECTED - back] = side[((back * -inverse as usize + 256) >> 9).min(height)];
            }
        }
        P::angular(direction, &reference, block);
        let scale = match angle {
            ..0 => None,
            0 => Some(self.flat_pdpc_scale()),
            _ => (log2(height as i32) + 8).checked_sub(log2(3 * inverse - 2)).map(|scale| scale.min(2)),
        };
        if let Some(scale) = scale.filter(|_| self.has_pdpc()) {
            P::angular_pdpc(direction, side, scale, block);
        }
    }
}
