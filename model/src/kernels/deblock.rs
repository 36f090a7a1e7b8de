//! The decisions and filters for one segment of a block edge.

use super::{clip_sample, limit};
use crate::observe::EdgeFilter;
use crate::plane::Sample;
use crate::tables::deblocking::{BETA, LONG_CLIPS, LONG_WEIGHTS, TC};

/// A few lines of samples that cross an edge. Side 0 is P, before the edge; side 1 is Q.
pub struct Segment<'a> {
    pub samples: &'a mut [Sample],
    /// The index of `q0` in the first line.
    pub first: usize,
    /// The steps away from the edge and along it.
    pub across: usize,
    pub along: usize,
    pub lines: usize,
    pub bit_depth: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct EdgeControls {
    pub beta: i32,
    pub tc: i32,
    /// `maxFilterLengthP` and `maxFilterLengthQ`.
    pub lengths: [usize; 2],
    /// Palette samples stay as they are.
    pub frozen: [bool; 2],
}

/// The filter that a segment got, and how many samples it may have changed on each side.
pub type Decision = Option<(EdgeFilter, [usize; 2])>;

/// The thresholds beta and tC for a QP that already has their offsets, and for tC the boundary strength.
pub fn thresholds(beta_qp: i32, tc_qp: i32, bit_depth: u32) -> (i32, i32) {
    let tc = i32::from(TC[tc_qp.clamp(0, 65) as usize]);
    let tc = if bit_depth < 10 { (tc + (1 << (9 - bit_depth))) >> (10 - bit_depth) } else { tc << (bit_depth - 10) };
    (i32::from(BETA[beta_qp.clamp(0, 63) as usize]) << (bit_depth - 8), tc)
}

/// The samples of one line on both sides, nearest to the edge first.
type Line<const N: usize> = [[i32; N]; 2];

fn curvature(side: &[i32]) -> i32 {
    (side[2] - 2 * side[1] + side[0]).abs()
}

/// `dSam` of the short filters: both sides are flat and the step between them is small.
fn is_smooth([p, q]: &Line<4>, controls: &EdgeControls) -> bool {
    2 * (curvature(p) + curvature(q)) < controls.beta >> 2
        && (p[3] - p[0]).abs() + (q[3] - q[0]).abs() < controls.beta >> 3
        && (p[0] - q[0]).abs() < (5 * controls.tc + 1) >> 1
}

/// The sixteenths that the samples of one side have in `refMiddle`, by the filter lengths of that side and the other.
#[inline]
pub fn middle_weights(own: usize, other: usize) -> [i32; 7] {
    match (own, other) {
        (5, 5) => [2, 2, 2, 1, 1, 0, 0],
        (7, 5) | (5, 7) => [2, 2, 1, 1, 1, 1, 0],
        (7, _) => [2, 1, 1, 1, 1, 1, 1],
        (_, 7) => [3, 3, 2, 0, 0, 0, 0],
        _ => [2, 2, 2, 2, 0, 0, 0],
    }
}

impl Segment<'_> {
    #[inline(always)]
    fn index(&self, line: usize, side: usize, distance: usize) -> usize {
        let q0 = self.first + line * self.along;
        if side == 0 { q0 - (distance + 1) * self.across } else { q0 + distance * self.across }
    }

    /// Reads up to distance `farthest` on each side; the last sample stands in for any beyond.
    #[inline(always)]
    fn read<const N: usize>(&self, line: usize, farthest: [usize; 2]) -> Line<N> {
        let side =
            |side: usize| std::array::from_fn(|i| self.samples[self.index(line, side, i.min(farthest[side]))].into());
        [side(0), side(1)]
    }

    #[inline(always)]
    fn write(&mut self, line: usize, side: usize, distance: usize, value: i32) {
        self.samples[self.index(line, side, distance)] = clip_sample(value, self.bit_depth);
    }

    /// Runs `filter` on `count` segments along the edge, and moves on past them.
    #[inline(always)]
    pub fn repeat<T>(&mut self, count: usize, mut filter: impl FnMut(&mut Self) -> T) {
        for _ in 0..count {
            filter(self);
            self.first += self.lines * self.along;
        }
    }

    /// The brightness that luma-adaptive deblocking goes by.
    pub fn luma_level(&self) -> i32 {
        [0, 3].iter().map(|&line| self.read::<1>(line, [0; 2]).as_flattened().iter().sum::<i32>()).sum::<i32>() >> 2
    }

    #[inline]
    pub fn filter_luma(&mut self, controls: &EdgeControls) -> Decision {
        let lengths = controls.lengths;
        if lengths[0].max(lengths[1]) > 3 {
            let lengths = lengths.map(|length| length.max(3));
            if self.suits_long_filter(0, lengths, controls) && self.suits_long_filter(3, lengths, controls) {
                (0..4).for_each(|line| self.long_filter(line, lengths, controls));
                return Some((EdgeFilter::Long, lengths));
            }
        }
        let outer: [Line<4>; 2] = [self.read(0, [3; 2]), self.read(3, [3; 2])];
        let activity = [0, 1].map(|side| curvature(&outer[0][side]) + curvature(&outer[1][side]));
        if activity[0] + activity[1] >= controls.beta {
            return None;
        }
        let shortest = lengths[0].min(lengths[1]);
        if shortest > 2 && outer.iter().all(|line| is_smooth(line, controls)) {
            (0..4).for_each(|line| self.strong_luma_filter(line, controls));
            Some((EdgeFilter::Strong, [3; 2]))
        } else {
            let calm = activity.map(|activity| shortest > 1 && activity < (controls.beta + (controls.beta >> 1)) >> 3);
            (0..4).for_each(|line| self.weak_luma_filter(line, calm, controls));
            Some((EdgeFilter::Weak, calm.map(|calm| 1 + usize::from(calm))))
        }
    }

    fn suits_long_filter(&self, line: usize, lengths: [usize; 2], controls: &EdgeControls) -> bool {
        let samples: Line<8> = self.read(line, lengths);
        let (mut activity, mut slope) = (0, 0);
        for (s, length) in samples.iter().zip(lengths) {
            let (near_activity, near_slope) = (curvature(s), (s[3] - s[0]).abs());
            let far_bend = if length == 7 { (s[4] - s[5] - s[6] + s[7]).abs() } else { 0 };
            activity += if length > 3 { (near_activity + curvature(&s[3..]) + 1) >> 1 } else { near_activity };
            slope += if length > 3 { (near_slope + far_bend + (s[3] - s[length]).abs() + 1) >> 1 } else { near_slope };
        }
        2 * activity < controls.beta >> 4
            && slope < (3 * controls.beta) >> 5
            && (samples[0][0] - samples[1][0]).abs() < (5 * controls.tc + 1) >> 1
    }

    fn long_filter(&mut self, line: usize, lengths: [usize; 2], controls: &EdgeControls) {
        let samples: Line<8> = self.read(line, lengths);
        let mut middle = 8;
        for side in 0..2 {
            let weights = middle_weights(lengths[side], lengths[1 - side]);
            middle += weights.iter().zip(samples[side]).map(|(weight, sample)| weight * sample).sum::<i32>();
        }
        for side in (0..2).filter(|&side| !controls.frozen[side]) {
            let (s, length) = (&samples[side], lengths[side]);
            let far = (s[length] + s[length - 1] + 1) >> 1;
            for i in 0..length {
                let (weight, clip) =
                    (i32::from(LONG_WEIGHTS[length / 2 - 1][i]), i32::from(LONG_CLIPS[length / 2 - 1][i]));
                let target = ((middle >> 4) * weight + far * (64 - weight) + 32) >> 6;
                self.write(line, side, i, s[i] + limit(target - s[i], (controls.tc * clip) >> 1));
            }
        }
    }

    #[inline]
    fn strong_luma_filter(&mut self, line: usize, controls: &EdgeControls) {
        let samples: Line<4> = self.read(line, [3; 2]);
        for side in (0..2).filter(|&side| !controls.frozen[side]) {
            let (s, other) = (&samples[side], &samples[1 - side]);
            let core = s[1] + s[0] + other[0];
            let targets =
                [(s[2] + 2 * core + other[1] + 4) >> 3, (s[2] + core + 2) >> 2, (2 * s[3] + 3 * s[2] + core + 4) >> 3];
            for (i, target) in targets.into_iter().enumerate() {
                self.write(line, side, i, s[i] + limit(target - s[i], (3 - i as i32) * controls.tc));
            }
        }
    }

    #[inline]
    fn weak_luma_filter(&mut self, line: usize, calm: [bool; 2], controls: &EdgeControls) {
        let samples @ [p, q]: Line<3> = self.read(line, [2; 2]);
        let step = (9 * (q[0] - p[0]) - 3 * (q[1] - p[1]) + 8) >> 4;
        // A step this large belongs to the picture.
        if step.abs() >= 10 * controls.tc {
            return;
        }
        for side in (0..2).filter(|&side| !controls.frozen[side]) {
            let (s, delta) = (&samples[side], limit(if side == 0 { step } else { -step }, controls.tc));
            self.write(line, side, 0, s[0] + delta);
            if calm[side] {
                self.write(
                    line,
                    side,
                    1,
                    s[1] + limit((((s[2] + s[0] + 1) >> 1) - s[1] + delta) >> 1, controls.tc >> 1),
                );
            }
        }
    }

    #[inline]
    pub fn filter_chroma(&mut self, controls: &EdgeControls) -> Decision {
        let lengths = controls.lengths;
        let strong =
            lengths[1] == 3 && [0, self.lines - 1].iter().all(|&line| is_smooth(&self.read(line, lengths), controls));
        for line in 0..self.lines {
            let samples @ [p, q]: Line<4> = self.read(line, lengths);
            let step = limit((4 * (q[0] - p[0]) + p[1] - q[1] + 4) >> 3, controls.tc);
            for side in (0..2).filter(|&side| !controls.frozen[side]) {
                let (s, other) = (&samples[side], &samples[1 - side]);
                if !strong {
                    self.write(line, side, 0, s[0] + if side == 0 { step } else { -step });
                    continue;
                }
                let common = s[3] + s[2] + s[1] + s[0] + other[0] + 4;
                let rest = [s[0] + other[1] + other[2], s[3] + s[1] + other[1], 2 * s[3] + s[2]];
                for i in 0..lengths[side] {
                    self.write(line, side, i, s[i] + limit(((common + rest[i]) >> 3) - s[i], controls.tc));
                }
            }
        }
        Some(if strong { (EdgeFilter::Strong, lengths) } else { (EdgeFilter::Weak, [1; 2]) })
    }
}
