//! The shipped `cabac` and `parse` against the model, and `parse` on damaged data.

use std::env;
use std::path::Path;
use std::sync::LazyLock;

use hw266_model::input::Stream;
use hw266_model::{Decoder, Options};
use hw266_testbench::{Design, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::parse::{with_blank_status, with_data};
use hw266_vectors::blocks::{Tap, cabac, parse};
use hw266_vectors::layout::Block;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::prediction::cycles;
use crate::streams::{assert_vectors_pass, build, check_all, for_cases, generated_jobs, values};
use crate::{fixture, pacing, simulate};

static BLOCKS: [&Block; 2] = [&cabac::BLOCK, &parse::BLOCK];
static SHIPPED: LazyLock<[Simulator; 2]> = LazyLock::new(|| BLOCKS.map(|block| build(block, &Design::shipped())));

fn small_stream(block: &'static Block, seed: u64) -> Vec<Job> {
    generated_jobs(block, "random", "portable = 0\nsequences = 1\npictures = 3\nwidth = 72\nheight = 40", seed)
}

#[test]
fn small_streams_match() {
    for (block, simulator) in BLOCKS.iter().zip(&*SHIPPED) {
        (1..=16).for_each(|seed| check_all(simulator, &small_stream(block, seed), seed).unwrap());
    }
}

#[test]
fn an_exported_set_passes_in_its_own_testbench() {
    assert_vectors_pass(small_stream(&cabac::BLOCK, 1));
}

#[test]
fn cabac_decides_a_bin_in_every_cycle() {
    let jobs = generated_jobs(&cabac::BLOCK, "max-bins", "pictures = 1\nwidth = 64\nheight = 64", 1);
    let (requests, contexts) = (values(&jobs[0], "request", "op").len() as u64, values(&jobs[0], "request", "ctx_idx"));
    assert!(contexts.windows(2).any(|pair| pair[0] == pair[1] && pair[0] != 0));
    // The rest is the initialisation of the contexts.
    assert!(requests > 10_000 && cycles(&SHIPPED[0], &jobs) < requests + 400);
}

#[test]
fn a_mismatch_names_the_syntax_element_and_its_bit() {
    // The driver gives back the memory of a job as large as this one.
    let job = generated_jobs(&parse::BLOCK, "max-bins", "pictures = 1", 1).remove(0);
    let end = *values(&job, "trace", "bit_position").last().unwrap();
    let has_no_stop_bit = |bytes: &mut Vec<u8>| {
        let last = bytes.last_mut().unwrap();
        *last &= *last - 1;
    };
    let failure = simulate(&SHIPPED[1], &[with_data(job, has_no_stop_bit)], &pacing(1, false)).failure.unwrap();
    let line = format!("end_of_slice_one_bit at bit {end} of the slice data: trace.value: expected 1, actual 0");
    assert!(failure.to_string().contains(&line), "{failure}");
    assert!(failure.to_string().contains("status.fault: expected 0, actual 3"), "{failure}");
}

#[test]
fn each_of_1000_damaged_slices_ends_with_whole_and_legal_units() {
    let simulator = build(&parse::BLOCK, &Design::from_files(fixture("damaged_parse.f")));
    let slices: Vec<Job> = (1..=40).flat_map(|seed| small_stream(&parse::BLOCK, seed)).collect();
    let damage = (any::<Index>(), any::<Index>(), 0..5_u8, 1..=255_u8);
    for_cases(1, prop::collection::vec(damage, 1000).no_shrink(), |damages| {
        let damaged = damages.into_iter().map(|(slice, place, kind, value)| {
            with_blank_status(with_data(slice.get(&slices).clone(), |bytes| {
                let at = place.index(bytes.len());
                match kind {
                    0 => bytes.truncate(at.max(1)),
                    1 => bytes[at..].fill(0xff),
                    2 => bytes[at..].iter_mut().for_each(|byte| *byte = byte.wrapping_mul(value | 1) ^ value),
                    3 => bytes[at] ^= 1 << (value % 8),
                    _ => bytes.insert(at, value),
                }
            }))
        });
        // Nothing comes out until a slice ends, so the watchdog bounds the time after its last byte.
        let mut options = pacing(1, false);
        options.watchdog_cycles = 200_000;
        let report = simulate(&simulator, &damaged.collect::<Vec<_>>(), &options);
        prop_assert!(report.failure.is_none(), "{}", report.failure.unwrap());
        prop_assert_eq!(report.jobs, 1000);
        Ok(())
    });
}

/// `HW266_STREAMS` is the folder of the conformance streams.
#[test]
#[ignore = "needs streams: part of make entropy-rate"]
fn conformance_streams_pass_cabac_at_0_9_bins_a_cycle() {
    let folder = env::var_os("HW266_STREAMS").expect("HW266_STREAMS names the folder of the conformance streams");
    for name in ["ENTMAINTIER_B_Sony_3", "ENTHIGHTIER_B_Sony_3", "ENT444MAINTIER_B_Sony_3"] {
        let (mut options, mut jobs) = (Options::default(), Vec::new());
        options.max_pictures = Some(1);
        let stream = Stream::open(Path::new(&folder).join(format!("{name}.bit"))).expect(name);
        let (mut decoder, mut tap) = (Decoder::new(stream, options), Tap::new(&BLOCKS, |job| jobs.push(job)));
        while decoder.next_event(&mut tap).unwrap().is_some() {}
        let (of_cabac, of_parse): (Vec<_>, Vec<_>) = jobs.into_iter().partition(|job| job.block == BLOCKS[0]);
        let bins: i64 = of_cabac.iter().flat_map(|job| values(job, "decoded", "count")).sum();
        let rates =
            [(0, of_cabac), (1, of_parse)].map(|(block, jobs)| bins as f64 / cycles(&SHIPPED[block], &jobs) as f64);
        println!("{name}: {bins} bins; a cycle, cabac takes {:.2} and parse {:.2}", rates[0], rates[1]);
        assert!(rates[0] >= 0.9, "{name}");
    }
}
