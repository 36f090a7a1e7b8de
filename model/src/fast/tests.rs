//! Each SIMD variant against its plain kernel. Without AVX2 both sides are the plain kernel.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::geometry::ChromaFormat;
use crate::kernels::deblock::thresholds;
use crate::kernels::lmcs::Lmcs;
use crate::syntax::header::{LmcsData, Weight};
use crate::tables::inter::{CHROMA_FILTERS, LUMA_FILTERS};
use crate::tables::intra::{ANGLE, CUBIC_FILTER, GAUSSIAN_FILTER, INVERSE_ANGLE};

/// Values from `min` to `max`: any, or only the two ends, or a gentle ripple such as the filters react to.
fn values(count: usize, min: i32, max: i32) -> impl Strategy<Value = Vec<i32>> {
    (0..4_u32, min..=max, any::<u64>()).prop_map(move |(kind, level, mut state)| {
        let mut value = move || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let random = (state >> 33) as i32;
            match kind {
                0 => min + random % (max - min + 1),
                1 => [min, max][random as usize % 2],
                _ => (level + random % if kind == 2 { 3 } else { 24 }).min(max),
            }
        };
        (0..count).map(|_| value()).collect()
    })
}

/// A bit depth, and samples of it.
fn samples(count: usize) -> impl Strategy<Value = (u32, Vec<Sample>)> {
    samples_up_to(10, count)
}

fn samples_up_to(most_bits: u32, count: usize) -> impl Strategy<Value = (u32, Vec<Sample>)> {
    (8..=most_bits).prop_flat_map(move |depth| {
        (Just(depth), values(count, 0, (1 << depth) - 1).prop_map(|v| v.iter().map(|&s| s as Sample).collect()))
    })
}

/// Over the whole range that interpolation can give.
fn predictions(count: usize) -> impl Strategy<Value = Vec<Prediction>> {
    values(count, -25_100, 25_100).prop_map(|values| values.iter().map(|&value| value as Prediction).collect())
}

fn side() -> impl Strategy<Value = usize> {
    prop::sample::select(&[4_usize, 8, 12, 16, 24, 28, 32, 64][..])
}

fn alf_filter<const TAPS: usize>() -> impl Strategy<Value = AlfFilter<TAPS>> {
    (values(TAPS, -128, 127), values(TAPS, 0, 3), any::<bool>()).prop_map(|(weights, clips, clipped)| AlfFilter {
        coefficients: std::array::from_fn(|i| weights[i] as i8),
        clip_indices: std::array::from_fn(|i| clips[i] as u8 * u8::from(clipped)),
    })
}

fn written<T: Copy>(start: T, width: usize, height: usize, kernel: impl FnOnce(&mut ViewMut<'_, T>)) -> Vec<T> {
    let mut block = vec![start; width * height];
    kernel(&mut ViewMut::packed(&mut block, width, height));
    block
}

/// What a kernel that works in place makes of the start of `values`.
fn changed<T: Copy, R>(
    values: &[T],
    width: usize,
    height: usize,
    kernel: impl FnOnce(&mut ViewMut<'_, T>) -> R,
) -> (R, Vec<T>) {
    let mut block = values[..width * height].to_vec();
    (kernel(&mut ViewMut::packed(&mut block, width, height)), block)
}

/// The samples after `filter` has run on segments of `lines` in the middle of 16x16.
fn deblocked(
    (bit_depth, source): &(u32, Vec<Sample>),
    vertical: bool,
    lines: usize,
    filter: impl FnOnce(&mut Segment<'_>),
) -> Vec<Sample> {
    let (mut samples, (across, along)) = (source.clone(), if vertical { (1, 16) } else { (16, 1) });
    filter(&mut Segment { samples: &mut samples, first: 8 * across, across, along, lines, bit_depth: *bit_depth });
    samples
}

fn check_interpolation<const TAPS: usize>(
    filters: &[[i16; TAPS]],
    phases: [usize; 2],
    (depth, source): &(u32, Vec<Sample>),
    w: usize,
    h: usize,
) {
    let window = View::packed(source, w + TAPS - 1, h + TAPS - 1);
    let filters = phases.map(|phase| filters.get(phase).filter(|_| phase != 0));
    let scratch = &mut [0; 64 * 71];
    let simd = written(0, w, h, |block| interpolate(window, filters, *depth, scratch, block));
    assert_eq!(simd, written(0, w, h, |block| interpolation::interpolate(window, filters, *depth, scratch, block)));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(266), failure_persistence: None, ..Default::default() })]

    #[test]
    fn interpolation_is_alike(source in samples(71 * 71), w in side(), h in side(), phases in [0..40_usize, 0..40]) {
        check_interpolation(&LUMA_FILTERS[0], phases.map(|phase| phase / 2), &source, w, h);
        check_interpolation(&CHROMA_FILTERS[0], phases, &source, w, h);
    }

    #[test]
    fn blending_is_alike(
        inputs in [predictions(64 * 4), predictions(64 * 4)], w in side(), depth in 8..=10_u32,
        log2_denominator in 0..8_u32, deltas in values(4, -128, 127),
    ) {
        let weights = [0, 2].map(|i| Weight { log2_denominator, weight: (1 << log2_denominator) + deltas[i], offset: deltas[i + 1] });
        let inputs = inputs.each_ref().map(|input| View::packed(input, w, 4));
        for how in [Blend::explicit_bi(weights, depth), Blend::explicit_single(weights[0], depth), Blend::bi(4, depth)] {
            prop_assert_eq!(written(0, w, 4, |block| blend(&how, inputs, block)), written(0, w, 4, |block| how.apply(inputs, block)));
        }
    }

    #[test]
    fn dmvr_is_alike((depth, source) in samples(2 * 25 * 21), w in 1..=2_usize, h in 1..=2_usize, mv in values(4, 0, 15)) {
        let windows = [0, 25 * 21].map(|first| View::packed(&source[first..], 25, 8 * h + 5));
        let vectors = [Mv::new(mv[0], mv[1]), Mv::new(mv[2], mv[3])];
        let (simd, plain) = (refine(windows, vectors, 8 * w, depth), dmvr::refine(windows, vectors, 8 * w, depth));
        prop_assert_eq!((simd.offset, simd.sad), (plain.offset, plain.sad));
    }

    #[test]
    fn bdof_is_alike(inputs in [predictions(18 * 18), predictions(18 * 18)], w in 1..=2_usize, h in 1..=2_usize, depth in 8..=10_u32) {
        let (w, h) = (8 * w, 8 * h);
        let inputs = inputs.each_ref().map(|input| View::packed(input, w + 2, h + 2));
        let simd = written(0, w, h, |block| bdof(inputs, depth, block));
        prop_assert_eq!(simd, written(0, w, h, |block| optical_flow::bdof(inputs, depth, block)));
    }

    #[test]
    fn transforms_are_alike(input in values(32 * 3, -32768, 32767), log2_size in 2..=6_u32, rows in 1..=32_usize, shift in 7..=13_u32) {
        let (size, input) = (1 << log2_size, View::packed(&input, 3, rows));
        for basis in [Basis::Dct2, Basis::Dst7, Basis::Dct8].into_iter().filter(|&basis| size < 64 || basis == Basis::Dct2) {
            let simd = written(0, size, 3, |block| Simd::columns_to_rows(basis, input, shift, block));
            prop_assert_eq!(simd, written(0, size, 3, |block| basis.columns_to_rows(input, shift, block)));
        }
    }

    #[test]
    fn luma_deblocking_is_alike(source in samples(16 * 16), qp in 16..70, lengths in [0..3_usize, 0..3], vertical: bool, count in 1..=4_usize) {
        let (beta, tc) = thresholds(qp, qp, source.0);
        for lengths in [[1, 1], [2, 2], lengths.map(|i| 3 + 2 * i)] {
            let controls = EdgeControls { beta, tc, lengths, frozen: [false; 2] };
            let simd = deblocked(&source, vertical, 4, |first| deblock_luma(first, count, &controls));
            prop_assert_eq!(simd, deblocked(&source, vertical, 4, |first| first.repeat(count, |it| it.filter_luma(&controls))));
        }
    }

    #[test]
    fn chroma_deblocking_is_alike(source in samples(16 * 16), qp in 16..70, halved: bool, vertical: bool, count in 1..=4_usize) {
        let ((beta, tc), lines) = (thresholds(qp, qp, source.0), if halved { 2 } else { 4 });
        for lengths in [[1, 1], [1, 3], [3, 3]] {
            let controls = EdgeControls { beta, tc, lengths, frozen: [false; 2] };
            let simd = deblocked(&source, vertical, lines, |first| deblock_chroma(first, count, &controls));
            prop_assert_eq!(simd, deblocked(&source, vertical, lines, |first| first.repeat(count, |it| it.filter_chroma(&controls))));
        }
    }

    #[test]
    fn sao_is_alike((depth, source) in samples(66 * 6), w in side(), offsets in values(4, -31, 31), class in 0..4_u8, band in 0..32_u8) {
        let (window, offsets) = (View::packed(&source, w + 2, 6), std::array::from_fn(|i| offsets[i] as i16));
        let simd = written(0, w, 4, |block| edge_offset(window, class, offsets, depth, block));
        prop_assert_eq!(simd, written(0, w, 4, |block| sao::edge_offset(window, class, offsets, depth, block)));
        for band in [band, (source[0] >> (depth - 5)) as u8] {
            let simd = changed(&source, w, 4, |block| band_offset(band, offsets, depth, block));
            prop_assert_eq!(simd, changed(&source, w, 4, |block| sao::band_offset(band, offsets, depth, block)));
        }
    }

    #[test]
    fn planar_prediction_is_alike((_, source) in samples_up_to(14, 64 * 64), log2_w in 2..=6, log2_h in 0..=6, scale in 0..=2_u32) {
        let (w, h) = (1_usize << log2_w, 1_usize << log2_h);
        let (top, left) = (&source[100..=100 + w], &source[200..=200 + h]);
        prop_assert_eq!(written(0, w, h, |b| Simd::planar(top, left, b)), written(0, w, h, |b| intra_samples::planar(top, left, b)));
        let simd = changed(&source, w, h, |block| Simd::flat_pdpc(top, left, scale, block));
        prop_assert_eq!(simd, changed(&source, w, h, |block| intra_samples::flat_pdpc(top, left, scale, block)));
    }

    #[test]
    fn angular_prediction_is_alike(
        (bit_depth, source) in samples_up_to(14, 64 * 64), log2_w in 2..=6, log2_h in 2..=6, mode in 0..ANGLE.len(), ref_line in 0..=2,
        filter in prop::sample::select(vec![None, Some(&CUBIC_FILTER), Some(&GAUSSIAN_FILTER)]), scale in 0..=2_u32,
    ) {
        let (w, h, angle) = (1_usize << log2_w, 1_usize << log2_h, ANGLE[mode].into());
        let how = Angular { angle, inverse: INVERSE_ANGLE[mode].into(), filter, ref_line, bit_depth };
        prop_assert_eq!(written(0, w, h, |b| Simd::angular(&how, &source, b)), written(0, w, h, |b| how.predict(&source, b)));
        if angle >= 0 {
            let simd = changed(&source, w, h, |block| Simd::angular_pdpc(&how, &source[9..], scale, block));
            prop_assert_eq!(simd, changed(&source, w, h, |block| how.pdpc(&source[9..], scale, block)));
        }
        let mirrored = View::packed(&source, h, w);
        prop_assert_eq!(written(0, w, h, |b| Simd::transpose(mirrored, b)), written(0, w, h, |b| intra_samples::transpose(mirrored, b)));
    }

    #[test]
    fn cclm_is_alike(
        (bit_depth, source) in samples_up_to(14, 67 * 11), log2_w in 2..=5, vertically_collocated: bool, has_top: bool,
        slope in -15..=15, shift in 0..=13_u32, offset in -8000..=8000,
    ) {
        let (w, origin, line) = (1_usize << log2_w, (3, 3 * i32::from(has_top)), Line { slope, shift, offset: offset >> shift.min(3) });
        let luma = View::packed(&source, 2 * w + 3, 11);
        let job = CclmJob { mode: 0, format: ChromaFormat::Yuv420, vertically_collocated, at_ctu_top: false, bit_depth, luma };
        prop_assert_eq!(written(0, w, 4, |b| Simd::cclm(&job, origin, line, b)), written(0, w, 4, |b| job.apply(origin, line, b)));
    }

    #[test]
    fn adding_a_residual_is_alike((depth, source) in samples(64 * 2), w in side(), residual in values(64 * 2, -70_000, 70_000), shift in 0..18) {
        let residual: Vec<_> = residual[..2 * w].iter().map(|value| value >> shift).collect();
        let simd = changed(&source, w, 2, |block| add_residual(&residual, depth, block));
        prop_assert_eq!(simd, changed(&source, w, 2, |block| residual::add_residual(&residual, depth, block)));
    }

    #[test]
    fn luma_mapping_is_alike(depth in 8..=10_u32, w in prop::sample::select(vec![4, 8, 16]), min_bin in 0..16_usize, wishes in values(17, 1, 64)) {
        // Each bin in turn takes the number of codewords that it wishes, if the mapping stays legal.
        let mut data = LmcsData { min_bin, max_bin: min_bin, codeword_deltas: [0; 16], chroma_delta: 0 };
        for bin in min_bin..16 {
            let mut wider = LmcsData { max_bin: bin, ..data };
            wider.codeword_deltas[bin] = (((wishes[bin] * wishes[bin + 1]) << depth) >> 13) - (1 << (depth - 4));
            if Lmcs::new(&wider, depth).is_ok() {
                data = wider;
            }
        }
        let (mapper, all) = (LumaMapper::new(Lmcs::new(&data, depth).unwrap()), (0..1 << depth).collect::<Vec<Sample>>());
        let (plain, h) = (&mapper.plain, all.len() / w);
        prop_assert_eq!(changed(&all, w, h, |b| mapper.forward_map(b)), changed(&all, w, h, |b| plain.forward.apply(b)));
        prop_assert_eq!(changed(&all, w, h, |b| mapper.inverse_map(b)), changed(&all, w, h, |b| plain.inverse.apply(b)));
    }

    #[test]
    fn palette_look_up_is_alike(
        (_, colours) in samples(31), size in 0..=31_usize, indices in values(32 * 32, 0, 31), log2_sides in [2..=5, 2..=5],
        transposed: bool, halved in [0..=1, 0..=1],
    ) {
        let [width, height] = log2_sides.map(|log2| 1_usize << log2);
        let colours = colours[..size].iter().map(|&value| [0, value, 0]).collect();
        let indices = indices[..width * height].iter().map(|&index| (index as usize % (size + 1)) as u8).collect();
        let job = PaletteJob { width, height, colours, transposed, indices, ..PaletteJob::default() };
        let (w, h) = (width >> halved[0], height >> halved[1]);
        prop_assert_eq!(written(1, w, h, |b| palette::look_up(&job, Component::Cb, b)), written(1, w, h, |b| job.look_up(Component::Cb, b)));
    }

    #[test]
    fn prof_is_alike((depth, source) in samples(10 * 10), own in predictions(16), offsets in values(32, -31, 31)) {
        let part = |first: usize| std::array::from_fn(|y| std::array::from_fn(|x| offsets[first + 4 * y + x] as i16));
        let (how, whole) = (Prof { horizontal: part(0), vertical: part(16) }, View::packed(&source, 10, 10).part(1, 2, 6, 6));
        prop_assert_eq!(changed(&own, 4, 4, |b| prof(&how, whole, depth, b)), changed(&own, 4, 4, |b| how.refine(whole, depth, b)));
    }

    #[test]
    fn borders_and_padding_are_alike((depth, source) in samples(30 * 5), w in 8..=30_usize, h in 1..=5_usize, margins in values(4, 0, 9)) {
        let source = View::packed(&source, w, h);
        let simd = written(0, w, h, |block| raise_block(source, depth, block));
        prop_assert_eq!(simd, written(0, w, h, |block| optical_flow::raise_block(source, depth, block)));
        let [left, top, right, bottom] = std::array::from_fn(|i| margins[i] as usize);
        let (w, h) = (left + w + right, top + h + bottom);
        prop_assert_eq!(written(0, w, h, |b| pad(source, (left, top), b)), written(0, w, h, |b| padding::pad(source, (left, top), b)));
    }

    #[test]
    fn alf_is_alike(
        (bit_depth, source) in samples(70 * 22), eighths in 2..=8_usize, boundary in 0..6,
        luma in prop::collection::vec(alf_filter::<12>(), 25), unclipped: bool, chroma in alf_filter::<6>(), cross in values(7, -64, 64),
    ) {
        let (w, h) = (8 * eighths, 16);
        let window = AlfWindow { samples: View::packed(&source, w + 6, h + 6).signed(), boundary: 4 * boundary, bit_depth };
        let luma: Vec<_> = luma.into_iter().map(|f| if unclipped { AlfFilter { clip_indices: [0; 12], ..f } } else { f }).collect();
        prop_assert_eq!(written(0, w, h, |b| alf_luma(&window, &luma, b)), written(0, w, h, |b| window.filter_luma(&luma, b)));
        let chroma = if unclipped { AlfFilter { clip_indices: [0; 6], ..chroma } } else { chroma };
        prop_assert_eq!(written(0, w, h, |b| alf_chroma(&window, &chroma, b)), written(0, w, h, |b| window.filter_chroma(&chroma, b)));
        let cross = std::array::from_fn(|i| cross[i] as i8);
        for (sx, sy) in [(0, 0), (1, 0), (1, 1)] {
            let simd = written(source[0], w >> sx, h >> sy, |b| cc_alf(&window, &cross, (sx, sy), b));
            prop_assert_eq!(simd, written(source[0], w >> sx, h >> sy, |b| window.correct_chroma(&cross, (sx, sy), b)));
        }
    }
}
