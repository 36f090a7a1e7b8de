//! The rates of `fetch` and `inter` on real streams.

use std::env;
use std::path::{Path, PathBuf};

use hw266_model::input::Stream;
use hw266_model::{Decoder, Options};
use hw266_sim::Architecture;
use hw266_testbench::{Design, Report, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::{Tap, fetch, inter};
use hw266_vectors::layout::Block;

use crate::streams::{build, command, values};
use crate::{assert_passed, pacing};

fn named_by(variable: &str) -> PathBuf {
    env::var_os(variable).unwrap_or_else(|| panic!("{variable} is not set")).into()
}

fn run(
    simulator: &Simulator,
    block: &'static Block,
    (path, pictures): (&Path, u64),
    mut see: impl FnMut(&Job),
) -> Report {
    let (mut options, mut run) = (Options::default(), simulator.start(&pacing(1, false)).unwrap());
    options.max_pictures = Some(pictures);
    let mut decoder = Decoder::new(Stream::open(path).unwrap(), options);
    let mut tap = Tap::new(&[block], |job| {
        see(&job);
        run.push(&job);
    });
    while decoder.next_event(&mut tap).unwrap().is_some() {}
    let report = run.finish().unwrap();
    assert_passed(&report);
    report
}

/// `HW266_STREAMS` is the folder of the conformance streams.
#[test]
#[ignore = "needs streams: part of make inter-rate"]
fn conformance_streams_with_dmvr_and_bdof_are_predicted_at_2_samples_a_cycle() {
    let simulator = build(&inter::BLOCK, &Design::shipped());
    for name in ["AMVR_A_HHI_3", "BDOF_A_MediaTek_4", "GPM_A_Alibaba_3", "MERGE_A_Qualcomm_2"] {
        let (path, mut samples, mut refined) = (named_by("HW266_STREAMS").join(format!("{name}.bit")), 0, [0; 2]);
        let report = run(&simulator, &inter::BLOCK, (&path, 9), |job| {
            samples += values(job, "pred", "samples").len();
            refined = [refined[0] + command(job, "dmvr"), refined[1] + command(job, "bdof")];
        });
        let rate = samples as f64 / report.cycles as f64;
        println!("{name}: {rate:.2} samples a cycle; {refined:?} units with DMVR and with BDOF");
        assert!(rate >= 2.0 && !refined.contains(&0), "{name}");
    }
}

/// `HW266_STREAM` is RitualDance at QP 37 in random access: 1920x1080 in 4:2:0 at 10 bits.
#[test]
#[ignore = "needs a stream: make fetch-rate"]
fn fetch_holds_its_rate_and_its_traffic_on_17_pictures() {
    let mut design = Design::shipped();
    design.architecture = Architecture::preset("asic-4k60").unwrap();
    let report = run(&build(&fetch::BLOCK, &design), &fetch::BLOCK, (&named_by("HW266_STREAM"), 17), |_| {});
    let luma_samples = 17.0 * 1920.0 * 1080.0;
    let (rate, traffic) =
        (luma_samples / report.cycles as f64, report.memory_bytes.unwrap() as f64 / (3.0 * luma_samples));
    println!("{rate:.2} luma samples a cycle; {traffic:.2} bytes read for each byte of picture");
    assert!(rate >= 1.25 && traffic <= 1.5);
}
