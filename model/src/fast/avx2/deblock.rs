//! SIMD variants of deblocking. A vector holds one distance from the edge: four lines of P, then four of Q.

use std::arch::x86_64::{
    __m128i, _mm_abs_epi16 as abs, _mm_add_epi16 as add, _mm_and_si128 as and, _mm_andnot_si128, _mm_avg_epu16 as mean,
    _mm_blend_epi32, _mm_blendv_epi8 as select, _mm_cmpgt_epi16 as greater, _mm_max_epi16, _mm_min_epi16,
    _mm_movemask_epi8, _mm_mullo_epi16 as mul, _mm_set_epi64x, _mm_set1_epi16, _mm_shuffle_epi8, _mm_shuffle_epi32,
    _mm_srai_epi16 as shift_right, _mm_srli_epi16, _mm_sub_epi16 as sub, _mm_unpackhi_epi16, _mm_unpackhi_epi32,
    _mm_unpackhi_epi64, _mm_unpacklo_epi16, _mm_unpacklo_epi32, _mm_unpacklo_epi64,
};

use crate::kernels::deblock::{EdgeControls, Segment, middle_weights};
use crate::tables::deblocking::{LONG_CLIPS, LONG_WEIGHTS};

#[inline]
#[target_feature(enable = "avx2")]
fn all(value: i32) -> __m128i {
    _mm_set1_epi16(value as i16)
}

#[inline]
#[target_feature(enable = "avx2")]
fn by_side(p: i32, q: i32) -> __m128i {
    _mm_unpacklo_epi64(all(p), all(q))
}

#[inline]
#[target_feature(enable = "avx2")]
fn other_side(values: __m128i) -> __m128i {
    _mm_shuffle_epi32::<0b01_00_11_10>(values)
}

#[inline]
#[target_feature(enable = "avx2")]
fn both_sides(values: __m128i) -> __m128i {
    add(values, other_side(values))
}

/// `from`, moved toward `target` by at most `bound`.
#[inline]
#[target_feature(enable = "avx2")]
fn toward(from: __m128i, target: __m128i, bound: __m128i) -> __m128i {
    _mm_min_epi16(_mm_max_epi16(target, sub(from, bound)), add(from, bound))
}

#[inline]
#[target_feature(enable = "avx2")]
fn curvature(s: &[__m128i]) -> __m128i {
    abs(sub(add(s[0], s[2]), add(s[1], s[1])))
}

/// `dSam` of the short filters, for each line.
#[inline]
#[target_feature(enable = "avx2")]
fn is_smooth(s: [__m128i; 4], controls: &EdgeControls) -> __m128i {
    let bend = curvature(&s);
    let straight = greater(all(controls.beta >> 2), both_sides(add(bend, bend)));
    let level = greater(all(controls.beta >> 3), both_sides(abs(sub(s[3], s[0]))));
    and(and(straight, level), has_small_step(s[0], controls))
}

#[inline]
#[target_feature(enable = "avx2")]
fn has_small_step(nearest: __m128i, controls: &EdgeControls) -> __m128i {
    greater(all((5 * controls.tc + 1) >> 1), abs(sub(nearest, other_side(nearest))))
}

#[inline]
#[target_feature(enable = "avx2")]
fn clip_samples(values: __m128i, bit_depth: u32) -> __m128i {
    _mm_min_epi16(_mm_max_epi16(values, all(0)), all((1 << bit_depth) - 1))
}

/// Whether a condition holds in the first and the last line.
#[inline]
#[target_feature(enable = "avx2")]
fn in_outer_lines(condition: __m128i) -> bool {
    _mm_movemask_epi8(condition) & 0x41 == 0x41
}

/// Transposes the 4x4 in each half.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose([a, b, c, d]: [__m128i; 4]) -> [__m128i; 4] {
    let (ab, cd) =
        ((_mm_unpacklo_epi16(a, b), _mm_unpackhi_epi16(a, b)), (_mm_unpacklo_epi16(c, d), _mm_unpackhi_epi16(c, d)));
    let (first, second) = (_mm_unpacklo_epi32(ab.0, cd.0), _mm_unpacklo_epi32(ab.1, cd.1));
    let (third, fourth) = (_mm_unpackhi_epi32(ab.0, cd.0), _mm_unpackhi_epi32(ab.1, cd.1));
    [
        _mm_unpacklo_epi64(first, second),
        _mm_unpackhi_epi64(first, second),
        _mm_unpacklo_epi64(third, fourth),
        _mm_unpackhi_epi64(third, fourth),
    ]
}

/// Reverses the order of the P halves, which lie in memory from far to near.
#[inline]
#[target_feature(enable = "avx2")]
fn mirror_p([a, b, c, d]: [__m128i; 4]) -> [__m128i; 4] {
    let join = |p, q| _mm_blend_epi32::<0b1100>(p, q);
    [join(d, a), join(c, b), join(b, c), join(a, d)]
}

/// Where the two 4x4 blocks at distances `nearest..nearest + 4` begin, and the step between their rows.
#[inline]
fn blocks<const VERTICAL: bool>(segment: &Segment<'_>, nearest: usize) -> ([usize; 2], usize) {
    let (across, step) = if VERTICAL { (1, segment.along) } else { (segment.across, segment.across) };
    ([segment.first - (nearest + 4) * across, segment.first + nearest * across], step)
}

#[inline]
#[target_feature(enable = "avx2")]
fn read<const VERTICAL: bool>(segment: &Segment<'_>, nearest: usize) -> [__m128i; 4] {
    let ([p, q], step) = blocks::<VERTICAL>(segment, nearest);
    let four = |at: usize| bytemuck::pod_read_unaligned(bytemuck::cast_slice(&segment.samples[at..at + 4]));
    let row = |i: usize| _mm_set_epi64x(four(q + i * step), four(p + i * step));
    let rows = [row(0), row(1), row(2), row(3)];
    mirror_p(if VERTICAL { transpose(rows) } else { rows })
}

#[inline]
#[target_feature(enable = "avx2")]
fn write<const VERTICAL: bool>(segment: &mut Segment<'_>, nearest: usize, values: [__m128i; 4]) {
    let ([p, q], step) = blocks::<VERTICAL>(segment, nearest);
    let rows = if VERTICAL { transpose(mirror_p(values)) } else { mirror_p(values) };
    for (i, row) in rows.into_iter().enumerate() {
        let halves: [[u16; 4]; 2] = bytemuck::cast(row);
        segment.samples[p + i * step..][..4].copy_from_slice(&halves[0]);
        segment.samples[q + i * step..][..4].copy_from_slice(&halves[1]);
    }
}

#[target_feature(enable = "avx2")]
pub fn filter_luma(segment: &mut Segment<'_>, count: usize, controls: &EdgeControls) {
    if segment.across == 1 {
        segment.repeat(count, |segment| luma_segment::<true>(segment, controls));
    } else {
        segment.repeat(count, |segment| luma_segment::<false>(segment, controls));
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn luma_segment<const VERTICAL: bool>(segment: &mut Segment<'_>, controls: &EdgeControls) {
    let &EdgeControls { beta, tc, lengths, .. } = controls;
    let s = read::<VERTICAL>(segment, 0);
    let (o0, o1) = (other_side(s[0]), other_side(s[1]));
    if lengths[0].max(lengths[1]) > 3
        && in_outer_lines(has_small_step(s[0], controls))
        && try_long_filter::<VERTICAL>(segment, s, controls)
    {
        return;
    }
    let (bend, shortest) = (curvature(&s), lengths[0].min(lengths[1]));
    let lines: [i16; 8] = bytemuck::cast(bend);
    let activity = [i32::from(lines[0] + lines[3]), i32::from(lines[4] + lines[7])];
    if activity[0] + activity[1] >= beta {
        return;
    }
    if shortest > 2 && in_outer_lines(is_smooth(s, controls)) {
        let core = add(add(s[1], s[0]), add(o0, all(2)));
        let first = shift_right::<3>(add(add(s[2], o1), add(core, core)));
        let third = shift_right::<3>(add(add(add(s[3], s[3]), mul(s[2], all(3))), add(core, all(2))));
        let second = toward(s[1], shift_right::<2>(add(s[2], core)), all(2 * tc));
        return write::<VERTICAL>(
            segment,
            0,
            [toward(s[0], first, all(3 * tc)), second, toward(s[2], third, all(tc)), s[3]],
        );
    }
    let step = shift_right::<4>(add(sub(mul(sub(o0, s[0]), all(9)), mul(sub(o1, s[1]), all(3))), all(8)));
    let step = _mm_unpacklo_epi64(step, sub(all(0), step));
    let applies = greater(all(10 * tc), abs(step));
    let delta = toward(all(0), step, all(tc));
    let reach = |side: usize| if shortest > 1 && activity[side] < (beta + (beta >> 1)) >> 3 { tc >> 1 } else { 0 };
    let second = toward(all(0), shift_right::<1>(add(sub(mean(s[2], s[0]), s[1]), delta)), by_side(reach(0), reach(1)));
    let moved = |value, by| clip_samples(add(value, and(by, applies)), segment.bit_depth);
    let values = [moved(s[0], delta), moved(s[1], second), s[2], s[3]];
    write::<VERTICAL>(segment, 0, values);
}

#[inline]
#[target_feature(enable = "avx2")]
fn try_long_filter<const VERTICAL: bool>(
    segment: &mut Segment<'_>,
    near: [__m128i; 4],
    controls: &EdgeControls,
) -> bool {
    let (p, q) = (controls.lengths[0].max(3), controls.lengths[1].max(3));
    let mut s: [__m128i; 8] = bytemuck::cast([near, read::<VERTICAL>(segment, 4)]);
    let longer_than = |length: usize| by_side(-i32::from(p > length), -i32::from(q > length));
    let before_end = |back: usize| select(s[p - back], s[q - back], by_side(0, -1));
    let (near_bend, near_slope) = (curvature(&s), abs(sub(s[3], s[0])));
    let bend = select(near_bend, mean(near_bend, curvature(&s[3..])), longer_than(3));
    let far_bend = and(abs(sub(add(s[4], s[7]), add(s[5], s[6]))), longer_than(5));
    let slope = select(near_slope, mean(add(near_slope, far_bend), abs(sub(s[3], before_end(0)))), longer_than(3));
    let flat = greater(all(controls.beta >> 4), both_sides(add(bend, bend)));
    if !in_outer_lines(and(flat, greater(all((3 * controls.beta) >> 5), both_sides(slope)))) {
        return false;
    }
    let (p_weights, q_weights) = (middle_weights(p, q), middle_weights(q, p));
    let sum = (0..7).fold(all(4), |sum, i| add(sum, mul(s[i], by_side(p_weights[i], q_weights[i]))));
    let (middle, far) = (shift_right::<4>(both_sides(sum)), mean(before_end(0), before_end(1)));
    let base = add(mul(far, all(64)), all(32));
    for (i, sample) in s[..7].iter_mut().enumerate() {
        let entry = |table: &[[u8; 7]; 3]| by_side(table[p / 2 - 1][i].into(), table[q / 2 - 1][i].into());
        let target = _mm_srli_epi16::<6>(add(base, mul(sub(middle, far), entry(&LONG_WEIGHTS))));
        *sample = toward(*sample, target, shift_right::<1>(mul(entry(&LONG_CLIPS), all(controls.tc))));
    }
    write::<VERTICAL>(segment, 0, [s[0], s[1], s[2], s[3]]);
    write::<VERTICAL>(segment, 4, [s[4], s[5], s[6], s[7]]);
    true
}

/// Segments of 2 lines go in pairs, and one that is left over takes the plain kernel.
#[target_feature(enable = "avx2")]
pub fn filter_chroma(segment: &mut Segment<'_>, count: usize, controls: &EdgeControls) {
    let byte_of_line = |lines: [u8; 4]| bytemuck::cast([lines.map(|line| [2 * line; 2]); 2]);
    let outer = if segment.lines == 2 {
        [byte_of_line([0, 0, 2, 2]), byte_of_line([1, 1, 3, 3])]
    } else {
        [byte_of_line([0; 4]), byte_of_line([3; 4])]
    };
    let lines = count * segment.lines;
    for _ in 0..lines / 4 {
        if segment.across == 1 {
            chroma_lines::<true>(segment, outer, controls)
        } else {
            chroma_lines::<false>(segment, outer, controls)
        }
        segment.first += 4 * segment.along;
    }
    segment.repeat(lines % 4 / 2, |segment| segment.filter_chroma(controls));
}

/// Filters 4 lines. The shuffles `outer` give each line the first and the last line of its segment.
#[inline]
#[target_feature(enable = "avx2")]
fn chroma_lines<const VERTICAL: bool>(segment: &mut Segment<'_>, outer: [__m128i; 2], controls: &EdgeControls) {
    let (mut values, tc) = (read::<VERTICAL>(segment, 0), all(controls.tc));
    let short = by_side(-i32::from(controls.lengths[0] == 1), 0);
    let s = [values[0], values[1], select(values[2], values[1], short), select(values[3], values[1], short)];
    let (o0, o1, o2) = (other_side(s[0]), other_side(s[1]), other_side(s[2]));
    let step = shift_right::<3>(add(add(mul(sub(o0, s[0]), all(4)), sub(s[1], o1)), all(4)));
    let step = toward(all(0), _mm_unpacklo_epi64(step, sub(all(0), step)), tc);
    values[0] = clip_samples(add(s[0], step), segment.bit_depth);
    if controls.lengths[1] == 3 {
        let smooth = is_smooth(s, controls);
        let strong = and(_mm_shuffle_epi8(smooth, outer[0]), _mm_shuffle_epi8(smooth, outer[1]));
        let common = add(add(add(s[3], s[2]), add(s[1], s[0])), add(o0, all(4)));
        let rest = [add(s[0], add(o1, o2)), add(s[3], add(s[1], o1)), add(s[2], add(s[3], s[3]))];
        for (i, rest) in rest.into_iter().enumerate() {
            let applies = if i == 0 { strong } else { _mm_andnot_si128(short, strong) };
            values[i] = select(values[i], toward(s[i], shift_right::<3>(add(common, rest)), tc), applies);
        }
    }
    write::<VERTICAL>(segment, 0, values);
}
