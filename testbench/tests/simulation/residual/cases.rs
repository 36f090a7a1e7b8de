//! Transform blocks to try, each described in a few numbers.

use std::array;

use hw266_model::jobs::residual::{Coding, JointChroma, Parameters, ScalingList, TrType};
use hw266_model::{ChromaFormat, Component, Rect, View};
use hw266_vectors::Job;
use hw266_vectors::blocks::residual::Sequencer;
use proptest::prelude::*;
use proptest::{option, sample};

pub const DCT2: Coding = Coding::Separable(TrType::Dct2, TrType::Dct2);
pub const SKIPS: [Coding; 3] = [Coding::Skip, Coding::HorizontalBdpcm, Coding::VerticalBdpcm];
const TR_TYPES: [TrType; 3] = [TrType::Dct2, TrType::Dst7, TrType::Dct8];

/// The levels in a corner.
#[derive(Clone, Copy, Debug)]
pub enum Fill {
    /// The same everywhere.
    Constant(i16),
    /// Signed noise of so many bits.
    Noise(u32),
    /// The same, in about one place of eight.
    Sparse(u32),
    /// The least and the greatest level, at random.
    Extremes,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub size: (usize, usize),
    pub coding: Coding,
    /// It is cut to what the size and the coding allow.
    pub corner: (usize, usize),
    pub fill: Fill,
    pub bit_depth: u32,
    pub qp: u32,
    pub dependent_quantisation: bool,
    /// The matrix's id, and the seed of its factors.
    pub matrix: Option<(u8, u8)>,
    pub component: Component,
    pub joint: Option<JointChroma>,
    pub seed: u32,
}

fn noise(seed: u32, index: usize) -> i32 {
    let mixed = (u64::from(seed) << 32 | (index as u64 + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as i32
}

impl Case {
    /// Every level that can be coded, large enough for any wrong weight to show and too small to saturate.
    pub fn dense(size: (usize, usize), coding: Coding) -> Self {
        Self {
            size,
            coding,
            corner: size,
            fill: Fill::Noise(10),
            bit_depth: 10,
            qp: 4,
            dependent_quantisation: false,
            matrix: None,
            component: Component::Y,
            joint: None,
            seed: (size.0 * 64 + size.1) as u32,
        }
    }

    pub fn samples(&self) -> u64 {
        (self.size.0 * self.size.1) as u64
    }

    fn level(&self, index: usize) -> i32 {
        let noise = noise(self.seed, index);
        match self.fill {
            Fill::Constant(level) => level.into(),
            Fill::Sparse(_) if noise & 7 != 0 => 0,
            Fill::Noise(bits) | Fill::Sparse(bits) => noise >> (32 - bits),
            Fill::Extremes => if noise < 0 { i16::MIN } else { i16::MAX }.into(),
        }
    }

    pub fn parameters(&self) -> Parameters {
        let area = Rect::new(0, 0, self.size.0 as i32, self.size.1 as i32);
        let mut parameters = Parameters::new(ChromaFormat::Yuv444, self.component, area, self.bit_depth);
        (parameters.qp, parameters.dependent_quantisation) = (self.qp, self.dependent_quantisation);
        (parameters.coding, parameters.joint) = (self.coding, self.joint);
        parameters.scaling_list = self.matrix.map(|(id, seed)| {
            let factor = |index| match seed {
                0 => u8::MAX,
                _ => (noise(u32::from_le_bytes([id, seed, 0, 0]), index) as u8).max(1),
            };
            ScalingList::new(id, array::from_fn(|y| array::from_fn(|x| factor(8 * y + x))), factor(64))
        });
        parameters
    }
}

pub fn jobs(cases: &[Case]) -> Vec<Job> {
    let (mut sequencer, mut jobs) = (Sequencer::default(), Vec::new());
    for case in cases {
        let frequencies = |tr_type| if tr_type == TrType::Dct2 { 32 } else { 16 };
        let most = match case.coding {
            Coding::Separable(horizontal, vertical) => (frequencies(horizontal), frequencies(vertical)),
            Coding::Lfnst(..) => (4, 4),
            _ => case.size,
        };
        let columns = case.corner.0.min(case.size.0).min(most.0);
        let rows = case.corner.1.min(case.size.1).min(most.1);
        let levels: Vec<i32> = (0..columns * rows).map(|index| case.level(index)).collect();
        jobs.extend(case.parameters().run(View::packed(&levels, columns, rows), |work| sequencer.jobs(work)));
    }
    jobs
}

/// Every size with at least 4 samples, the smallest first.
pub fn sizes() -> Vec<(usize, usize)> {
    let mut sizes: Vec<_> = (0..7).flat_map(|w| (0..7).map(move |h| (1 << w, 1 << h))).collect();
    sizes.retain(|(width, height)| width * height >= 4);
    sizes.sort_by_key(|(width, height)| width * height);
    sizes
}

/// Each pair of transforms that a size has, its kinds of transform skip, and one LFNST.
pub fn codings((width, height): (usize, usize)) -> Vec<Coding> {
    let tr_types = |side| &TR_TYPES[..if (4..=32).contains(&side) { 3 } else { 1 }];
    let pairs = |&horizontal| tr_types(height).iter().map(move |&vertical| Coding::Separable(horizontal, vertical));
    let mut codings: Vec<Coding> = tr_types(width).iter().flat_map(pairs).collect();
    if width.min(height) >= 2 && width.max(height) <= 32 {
        codings.extend(SKIPS);
    }
    if width.min(height) >= 4 {
        codings.push(Coding::Lfnst(1, 0));
    }
    codings
}

pub fn greatest_qp(bit_depth: u32) -> u32 {
    63 + 6 * (bit_depth - 8)
}

prop_compose! {
    /// Any legal block. It shrinks towards a small one with one level and no tools.
    pub fn any_case(max_bit_depth: u32)(
        size in sample::select(sizes()),
        (coding, lfnst) in (any::<sample::Index>(), option::weighted(0.25, (1..=2_u8, -14..=80_i8))),
        corner in prop_oneof![(1..=9_usize, 1..=9_usize), (1..=32_usize, 1..=32_usize), Just((32, 32))],
        fill in prop_oneof![
            1 => sample::select(&[1, 0, -1, i16::MAX, i16::MIN][..]).prop_map(Fill::Constant),
            2 => (1..=16_u32).prop_map(Fill::Sparse),
            3 => (1..=16_u32).prop_map(Fill::Noise),
            1 => Just(Fill::Extremes),
        ],
        bit_depth in 8..=max_bit_depth,
        qp in prop_oneof![0..24_u32, 0..=greatest_qp(max_bit_depth) + 3],
        dependent_quantisation in any::<bool>(),
        // Few seeds, so that a matrix is used again as well as replaced.
        matrix in option::of((0..28_u8, 0..3_u8)),
        component in sample::select(ChromaFormat::Yuv444.components()),
        joint in option::of(any::<(bool, bool)>()),
        seed in any::<u32>().no_shrink(),
    ) -> Case {
        let lfnst = lfnst.filter(|_| size.0.min(size.1) >= 4);
        let coding = lfnst.map_or(*coding.get(&codings(size)), |(index, mode)| Coding::Lfnst(index, mode));
        Case {
            size,
            coding,
            corner,
            fill,
            bit_depth,
            qp: qp.min(greatest_qp(bit_depth)),
            dependent_quantisation,
            matrix: matrix.filter(|_| !SKIPS.contains(&coding)),
            component,
            joint: joint.filter(|_| component.is_chroma()).map(|(negative, halved)| JointChroma::new(negative, halved)),
            seed,
        }
    }
}
