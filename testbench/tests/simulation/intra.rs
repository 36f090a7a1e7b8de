//! The shipped `intra` against the model.

use std::sync::LazyLock;

use hw266_model::jobs::intra::IntraJob;
use hw266_model::observe::{Interest, Observer};
use hw266_model::{ChromaFormat, Component, Rect, View};
use hw266_testbench::Simulator;
use hw266_vectors::blocks::intra::{BLOCK, job};
use hw266_vectors::{Job, Texture};

use crate::intra_cases::{Case, SIDES, Tool, cases};
use crate::prediction::{assert_refused, check_random_runs, check_streams, cycles, observe, shipped};
use crate::streams::assert_vectors_pass;
use crate::{assert_passed, pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| shipped(&BLOCK, &[]));

fn mip(mode: u8, transposed: bool) -> Tool {
    Tool::Mip { mode, transposed, component: Component::Y }
}

fn cclm(size: (i32, i32)) -> Case {
    let tool = Tool::Cclm { mode: 81, collocated: false, ctu_top: false };
    Case { chroma: ChromaFormat::Yuv420, ..Case::new(size, tool) }
}

#[test]
fn random_blocks_match() {
    check_random_runs(&SHIPPED, 40, cases(10), Case::job);
}

#[test]
fn a_wider_datapath_matches_up_to_14_bits() {
    check_random_runs(&shipped(&BLOCK, &[("MaxBitDepth", 14)]), 10, cases(14), Case::job);
}

#[test]
fn every_mode_matches_at_every_size() {
    let mut run = SHIPPED.start(&pacing(1, false)).unwrap();
    for size in SIDES.into_iter().flat_map(|w| SIDES.map(|h| (w, h))) {
        let mut tools: Vec<Tool> = (0..=66).map(Tool::Luma).collect();
        tools.extend((1..=66).map(|mode| Tool::Mrl { mode, line: 2 }));
        tools.extend((0..Case::mip_modes(size)).flat_map(|mode| [mip(mode, false), mip(mode, true)]));
        if size != (4, 4) {
            tools.extend((0..=66).flat_map(|mode| [false, true].map(|vertical| Tool::Isp { mode, vertical })));
        }
        for (tool, seed) in tools.into_iter().zip(1..) {
            run.push(&Case { seed, ..Case::new(size, tool) }.job());
        }
    }
    assert_passed(&run.finish().unwrap());
}

#[test]
fn generated_streams_match() {
    let areas = check_streams(&SHIPPED, ["lfnst-isp", "small-chroma", "tour"].map(|recipe| (recipe, 1)));
    assert!(areas.len() > 1000, "{}", areas.len());
}

#[test]
fn a_reported_job_holds_all_that_the_decoder_predicted_from() {
    #[derive(Default)]
    struct Again {
        cclm: usize,
        others: usize,
    }

    impl Observer for Again {
        fn wants(&self, interest: Interest) -> bool {
            interest == Interest::Intra
        }

        fn intra(&mut self, job: &IntraJob<'_>, prediction: View<'_>) {
            assert_eq!(job.predict(), Ok(prediction.rows().flatten().copied().collect()), "{}", job.area);
            *if job.luma.is_some() { &mut self.cclm } else { &mut self.others } += 1;
        }
    }

    let mut again = Again::default();
    ["lfnst-isp", "small-chroma", "tour"].into_iter().for_each(|recipe| observe(recipe, 1, &mut again));
    assert!(again.cclm > 20 && again.others > 200, "{} and {}", again.cclm, again.others);
}

/// The figures of the manual: the cycle of the first beat, and the cycles from block to block in a run of them.
#[test]
fn blocks_start_after_the_documented_latency_and_then_give_4_samples_a_cycle() {
    let luma = |side, mode| Case::new((side, side), Tool::Luma(mode));
    let documented = [
        (luma(4, 0), 15, 7),
        (luma(8, 1), 17, 19),
        (luma(16, 2), 21, 67),
        (luma(64, 66), 45, 1027),
        (luma(4, 34), 19, 11),
        (luma(16, 34), 28, 74),
        (Case::new((64, 4), Tool::Isp { mode: 18, vertical: false }), 45, 34),
        (Case::new((4, 4), mip(0, false)), 25, 17),
        (Case::new((8, 8), mip(0, false)), 31, 33),
        (Case::new((16, 16), mip(0, true)), 59, 105),
        (cclm((4, 4)), 26, 18),
        (cclm((16, 16)), 47, 93),
    ];
    for (case, latency, period) in documented {
        let job = case.job();
        let (beats, alone) = (job.samples() / 4, cycles(&SHIPPED, std::slice::from_ref(&job)));
        let in_a_run = cycles(&SHIPPED, &vec![job.clone(); 4]) - cycles(&SHIPPED, &vec![job; 3]);
        assert_eq!((alone - beats, in_a_run), (latency, period), "{case:?}");
    }
}

/// A job whose prediction is never compared, because an assertion comes first.
fn unchecked(component: Component, (w, h): (i32, i32), change: impl FnOnce(&mut IntraJob<'_>)) -> (Job, String) {
    let mut intra = IntraJob::new(ChromaFormat::Yuv420, component, Rect::new(0, 0, w, h), 10);
    change(&mut intra);
    let refusal = intra.predict().err().map(|error| error.to_string()).unwrap_or_default();
    (job(&intra, View::packed(&vec![0; intra.area.samples()], w as usize, h as usize)), refusal)
}

#[test]
fn small_chroma_is_refused_by_the_rtl_and_by_the_model() {
    for size in [(2, 8), (2, 32), (4, 2), (2, 2)] {
        let (job, refusal) = unchecked(Component::Cb, size, |_| {});
        assert!(refusal.contains("narrower than 4 or smaller than 16"), "{refusal}");
        assert_refused(&SHIPPED, job, "a chroma intra block must be at least 4 wide and have at least 16 samples");
    }
    let smallest =
        [(4, 4), (8, 2)].map(|size| Case { chroma: ChromaFormat::Yuv420, ..Case::new(size, Tool::Chroma(0)) });
    assert_passed(&simulate(&SHIPPED, &smallest.map(|case| case.job()), &pacing(1, false)));
}

#[test]
fn other_illegal_commands_are_refused_too() {
    let luma = |change: fn(&mut IntraJob<'_>)| unchecked(Component::Y, (8, 8), change);
    let illegal = [
        (unchecked(Component::Y, (2, 8), |_| {}), "at least 4 columns", "narrower than 4"),
        (unchecked(Component::Y, (128, 64), |_| {}), "must fit a VPDU", "up to 64"),
        (luma(|job| job.bit_depth = 16), "beyond this instance's parameters", "bit depth"),
        (luma(|job| job.mode = 81), "no such mode", "no such mode"),
        (luma(|job| job.ref_line = 1), "no such mode", "no such mode"),
        (luma(|job| (job.mip, job.mode) = (true, 8)), "no such mode", "no such mode"),
        (luma(|job| (job.mip, job.bdpcm) = (true, true)), "no such mode", "exclusive"),
        (luma(|job| job.top = &[0; 4]), "must cover its side", "ends beside the block"),
        (luma(|job| job.left = &[0; 17]), "end within refW or refH", "longer than"),
    ];
    for ((job, refusal), rtl_says, model_says) in illegal {
        assert!(refusal.contains(model_says), "{rtl_says}: {refusal}");
        assert_refused(&SHIPPED, job, rtl_says);
    }
}

#[test]
fn an_exported_set_passes_in_its_own_testbench() {
    let angular = Case { texture: Texture::Extremes, ..Case::new((16, 4), Tool::Luma(30)) };
    let examples = [angular, Case::new((8, 16), mip(3, true)), cclm((8, 2))];
    assert_vectors_pass(examples.iter().map(Case::job).collect());
}
