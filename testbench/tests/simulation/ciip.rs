//! The shipped `ciip` against the model.

use std::sync::LazyLock;

use hw266_model::jobs::ciip::CiipJob;
use hw266_model::{ChromaFormat, Component, LumaRect, Sample, View};
use hw266_testbench::Simulator;
use hw266_vectors::blocks::ciip::{BLOCK, job};
use hw266_vectors::{Job, Texture};
use proptest::prelude::*;
use proptest::sample::select;

use crate::intra_cases::SIDES;
use crate::prediction::{assert_refused, check_random_runs, check_streams, cycles, shipped};
use crate::streams::{assert_vectors_pass, values};
use crate::{assert_passed, pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| shipped(&BLOCK, &[]));

#[derive(Clone, Copy, Debug)]
struct Case {
    unit: (i32, i32),
    chroma: ChromaFormat,
    component: Component,
    bit_depth: u32,
    is_intra: [bool; 2],
}

impl Case {
    fn cb(unit: (i32, i32), chroma: ChromaFormat) -> Self {
        Self { unit, chroma, component: Component::Cb, bit_depth: 10, is_intra: [false; 2] }
    }

    /// `samples` makes the inter prediction (0) and the intra prediction (1), of a given length.
    fn job(&self, samples: impl Fn(usize, usize) -> Vec<Sample>) -> Job {
        let unit = LumaRect::new(0, 0, self.unit.0, self.unit.1);
        let area = unit.in_plane(self.component, self.chroma);
        let view = |samples| View::packed(samples, area.w as usize, area.h as usize);
        let (inter, intra) = (samples(0, area.samples()), samples(1, area.samples()));
        let mut ciip = CiipJob::new(self.chroma, self.component, unit, self.bit_depth, view(&inter), view(&intra));
        [ciip.left_is_intra, ciip.above_is_intra] = self.is_intra;
        let prediction = ciip.predict();
        job(&ciip, view(&prediction))
    }

    fn noise(&self) -> Job {
        self.job(|which, count| Texture::Noise.samples(count, self.bit_depth, which as u64))
    }
}

fn check_random_blocks(simulator: &Simulator, max_bit_depth: u32, runs: u32) {
    let side = || select(&[4, 4, 8, 8, 16, 16, 32, 64][..]);
    let plane = (select(&ChromaFormat::ALL[..]), 0..3usize);
    let case = (side(), side(), plane, 8..=max_bit_depth, any::<[bool; 2]>()).prop_map(
        |(w, h, (chroma, c_idx), bit_depth, is_intra)| {
            let component = *chroma.components().get(c_idx).unwrap_or(&Component::Y);
            Case { unit: (w, h.max(64 / w)), chroma, component, bit_depth, is_intra }
        },
    );
    let cases = (case, select(&Texture::ALL[..]), any::<u32>().no_shrink());
    check_random_runs(simulator, runs, cases, |&(case, texture, seed)| {
        case.job(|which, count| texture.samples(count, case.bit_depth, u64::from(seed) + which as u64))
    });
}

#[test]
fn random_blocks_match() {
    check_random_blocks(&SHIPPED, 10, 12);
}

#[test]
fn a_wider_datapath_matches_up_to_14_bits() {
    check_random_blocks(&shipped(&BLOCK, &[("MaxBitDepth", 14)]), 14, 4);
}

#[test]
fn generated_streams_match() {
    let areas = check_streams(&SHIPPED, (1..=8).map(|seed| ("small-chroma", seed)).chain([("tour", 1)]));
    assert!(areas.iter().any(|area| area.w == 2) && areas.iter().any(|area| area.h == 2));
}

#[test]
fn chroma_narrower_than_4_alone_keeps_its_inter_prediction() {
    use ChromaFormat::{Yuv420, Yuv422, Yuv444};
    let shapes = [
        ((4, 16), Yuv420, false),
        ((4, 64), Yuv420, false),
        ((4, 16), Yuv422, false),
        ((16, 4), Yuv420, true),
        ((8, 8), Yuv420, true),
        ((4, 16), Yuv444, true),
    ];
    // 101 and 60, with 1, 2, 2 and 3 quarters of the 60.
    let blends = [([false, false], 91), ([true, false], 81), ([false, true], 81), ([true, true], 70)];
    let mut jobs = Vec::new();
    for (unit, chroma, blended) in shapes {
        for (is_intra, blend) in blends {
            let job = Case { is_intra, ..Case::cb(unit, chroma) }.job(|which, count| vec![[101, 60][which]; count]);
            let (first, takes_intra) =
                (values(&job, "pred", "samples")[0], !values(&job, "intra", "samples").is_empty());
            assert_eq!((first, takes_intra), (if blended { blend } else { 101 }, blended), "{unit:?}");
            jobs.push(job);
        }
    }
    assert_passed(&simulate(&SHIPPED, &jobs, &pacing(1, true)));
}

#[test]
fn blocks_of_every_size_pass_at_4_samples_a_cycle_with_no_gap() {
    const LATENCY: u64 = 2;
    let units = SIDES.into_iter().flat_map(|w| SIDES.map(|h| (w, h))).filter(|(w, h)| w * h >= 64);
    let planes = |unit| Component::ALL.map(|component| Case { component, ..Case::cb(unit, ChromaFormat::Yuv420) });
    let jobs: Vec<Job> = units.flat_map(planes).map(|case| case.noise()).collect();
    assert_eq!(cycles(&SHIPPED, &jobs), LATENCY + jobs.iter().map(Job::samples).sum::<u64>() / 4);
}

#[test]
fn illegal_commands_fire_assertions() {
    assert_refused(&SHIPPED, Case::cb((8, 4), ChromaFormat::Yuv444).noise(), "at least 64 luma samples");
    assert_refused(&SHIPPED, Case::cb((128, 8), ChromaFormat::Yuv420).noise(), "sides of 4 to 64");
    let too_deep = Case { bit_depth: 12, ..Case::cb((8, 8), ChromaFormat::Yuv420) };
    assert_refused(&SHIPPED, too_deep.noise(), "beyond this instance's parameters");
}

#[test]
fn an_exported_set_passes_in_its_own_testbench() {
    assert_vectors_pass([(4, 16), (16, 4)].map(|unit| Case::cb(unit, ChromaFormat::Yuv420).noise()).into());
}
