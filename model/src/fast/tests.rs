//! Each twin against its plain kernel. Without AVX2 both sides are the plain kernel.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::kernels::deblock::thresholds;
use crate::plane::Sample;
use crate::syntax::header::Weight;
use crate::tables::inter::{CHROMA_FILTERS, LUMA_FILTERS};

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
    (8..=10_u32).prop_flat_map(move |depth| {
        (Just(depth), values(count, 0, (1 << depth) - 1).prop_map(|v| v.iter().map(|&s| s as Sample).collect()))
    })
}

/// Over the whole range that interpolation can give.
fn predictions(count: usize) -> impl Strategy<Value = Vec<Prediction>> {
    values(count, -25_100, 25_100).prop_map(|values| values.iter().map(|&value| value as Prediction).collect())
}

fn side() -> impl Strategy<Value = usize> {
    prop::sample::select(&[4_usize, 8, 16, 24, 32, 64][..])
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
    let twin = written(0, w, h, |block| interpolate(window, filters, *depth, scratch, block));
    assert_eq!(twin, written(0, w, h, |block| interpolation::interpolate(window, filters, *depth, scratch, block)));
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
        let (twin, plain) = (refine(windows, vectors, 8 * w, depth), dmvr::refine(windows, vectors, 8 * w, depth));
        prop_assert_eq!((twin.offset, twin.difference), (plain.offset, plain.difference));
    }

    #[test]
    fn bdof_is_alike(inputs in [predictions(18 * 18), predictions(18 * 18)], w in 1..=2_usize, h in 1..=2_usize, depth in 8..=10_u32) {
        let (w, h) = (8 * w, 8 * h);
        let inputs = inputs.each_ref().map(|input| View::packed(input, w + 2, h + 2));
        let twin = written(0, w, h, |block| bdof(inputs, depth, block));
        prop_assert_eq!(twin, written(0, w, h, |block| optical_flow::bdof(inputs, depth, block)));
    }

    #[test]
    fn transforms_are_alike(input in values(32 * 3, -32768, 32767), log2_size in 2..=6_u32, rows in 1..=32_usize, shift in 7..=13_u32) {
        let (size, input) = (1 << log2_size, View::packed(&input, 3, rows));
        for basis in [Basis::Dct2, Basis::Dst7, Basis::Dct8].into_iter().filter(|&basis| size < 64 || basis == Basis::Dct2) {
            let twin = written(0, size, 3, |block| columns_to_rows(basis, input, shift, block));
            prop_assert_eq!(twin, written(0, size, 3, |block| basis.columns_to_rows(input, shift, block)));
        }
    }

    #[test]
    fn luma_deblocking_is_alike((bit_depth, source) in samples(16 * 16), qp in 16..70, lengths in [0..3_usize, 0..3], vertical: bool) {
        let (beta, tc) = thresholds(qp, qp, bit_depth);
        for lengths in [[1, 1], [2, 2], lengths.map(|i| 3 + 2 * i)] {
            let controls = EdgeControls { beta, tc, lengths, frozen: [false; 2] };
            let [twin, plain] = [deblock_luma, |segment: &mut Segment<'_>, controls: &EdgeControls| segment.filter_luma(controls)].map(|filter| {
                let (mut samples, (across, along)) = (source.clone(), if vertical { (1, 16) } else { (16, 1) });
                filter(&mut Segment { samples: &mut samples, first: 8 * 16 + 8, across, along, lines: 4, bit_depth }, &controls);
                samples
            });
            prop_assert_eq!(twin, plain);
        }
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
        prop_assert_eq!(written(0, w, h, |b| alf_chroma(&window, &chroma, b)), written(0, w, h, |b| window.filter_chroma(&chroma, b)));
        let cross = std::array::from_fn(|i| cross[i] as i8);
        for (sx, sy) in [(0, 0), (1, 0), (1, 1)] {
            let twin = written(source[0], w >> sx, h >> sy, |b| cc_alf(&window, &cross, (sx, sy), b));
            prop_assert_eq!(twin, written(source[0], w >> sx, h >> sy, |b| window.correct_chroma(&cross, (sx, sy), b)));
        }
    }
}
