//! The shipped `string_copy` against a plain copy loop, and against the maps of the palette study's encoder.

use std::sync::LazyLock;

use hw266_testbench::Simulator;
use hw266_vectors::Job;
use hw266_vectors::blocks::string_copy::directed::{map_job, origin};
use hw266_vectors::blocks::string_copy::{BLOCK, Token, job};
use proptest::prelude::*;

use crate::prediction::{assert_refused, cycles, shipped};
use crate::streams::{assert_vectors_pass, check_all, command, for_cases, generated_jobs, values};
use crate::{assert_passed, pacing, simulate};

static SHIPPED: LazyLock<Simulator> = LazyLock::new(|| shipped(&BLOCK, &[]));

const LATENCY: u64 = 4;

/// Differs from the 127 before it.
fn fresh(position: u32) -> Token {
    Token::Literal(((position * 37 + position / 128) % 128) as u8)
}

/// A cycle for each literal, and for every 4 indices of each copy.
fn promised_cycles(jobs: &[Job]) -> u64 {
    let lengths = jobs.iter().flat_map(|job| values(job, "token", "length"));
    LATENCY + lengths.map(|length| (length as u64).div_ceil(4).max(1)).sum::<u64>()
}

#[test]
fn random_tokens_match() {
    let distance = prop_oneof![0..4u32, 0..24u32, 0..4096u32];
    let length = prop_oneof![4 => 1..10u32, 2 => 1..70u32, 1 => 1..600u32];
    let maps = prop::collection::vec((3..=6u32, prop::collection::vec((0..8u8, distance, length), 1..40)), 1..12);
    for_cases(24, (maps, any::<u64>().no_shrink()), |(maps, seed)| {
        let jobs = maps.iter().map(|(log2_size, draws)| {
            let (side, mut draws) = (1 << log2_size, draws.iter().cycle());
            map_job(side, |done, left| match *draws.next().unwrap() {
                (0, _, length) if done > 0 => Token::IndexMode(length.min(left)),
                (1, _, length) if done >= side => Token::CopyAbove(length.min(left)),
                (2..5, distance, length) if done > 0 => {
                    Token::Copy { distance: 1 + distance % done, length: length.min(left) }
                }
                _ => fresh(done),
            })
        });
        check_all(&SHIPPED, &jobs.collect::<Vec<_>>(), seed)
    });
}

#[test]
fn every_near_distance_copies_4_indices_a_cycle_at_every_alignment() {
    let mut jobs = Vec::new();
    for (distance, alignment) in (1..=28).flat_map(|distance| (0..4).map(move |alignment| (distance, alignment))) {
        // Straight after its last literal, after a whole step, and after each kind of short one.
        for length in [1, 2, 3, 4, 5, 64] {
            let is_copy = |done| done >= distance + alignment;
            jobs.push(map_job(8, |done, left| {
                if is_copy(done) { Token::Copy { distance, length: length.min(left) } } else { fresh(done) }
            }));
        }
    }
    assert_eq!(cycles(&SHIPPED, &jobs), promised_cycles(&jobs));
    assert_passed(&simulate(&SHIPPED, &jobs, &pacing(1, true)));
}

#[test]
fn the_longest_run_and_the_farthest_copy_keep_the_rate() {
    let run = map_job(64, |done, left| if done == 0 { fresh(1) } else { Token::IndexMode(left) });
    let far =
        map_job(64, |done, left| if left > 1 { fresh(done + 1) } else { Token::Copy { distance: done, length: 1 } });
    assert_eq!(cycles(&SHIPPED, &[run]), LATENCY + 1 + 1024);
    assert_eq!(cycles(&SHIPPED, &[far]), LATENCY + 4096);
}

#[test]
fn the_maps_of_every_format_match() {
    let mut jobs = Vec::new();
    for chroma in 0..4 {
        jobs.extend(generated_jobs(&BLOCK, "minimal", &format!("sps_chroma_format_idc = {chroma}"), chroma));
    }
    jobs.extend(generated_jobs(&BLOCK, "tour", "", 1));
    let mut kinds: Vec<_> = jobs.iter().flat_map(|job| values(job, "token", "op")).collect();
    kinds.extend(jobs.iter().map(|job| 10 + command(job, "log2_size")));
    assert!([0, 1, 2, 3, 13, 14, 15, 16].iter().all(|kind| kinds.contains(kind)));
    assert_eq!(cycles(&SHIPPED, &jobs), promised_cycles(&jobs));
    assert_passed(&simulate(&SHIPPED, &jobs, &pacing(2, true)));
}

#[test]
fn a_tiny_picture_is_padded_and_a_large_one_sampled() {
    let jobs = |size| generated_jobs(&BLOCK, "minimal", size, 1);
    let samples =
        |jobs: &[Job], picture| jobs.iter().filter(|job| job.origin.picture == picture).map(Job::samples).sum::<u64>();
    let (tiny, large) = (jobs("width = 8\nheight = 8"), jobs("width = 320\nheight = 256"));
    assert_eq!([samples(&tiny, 0), samples(&tiny, 1)], [64 * 64, 32 * 32]);
    assert_eq!([samples(&large, 0), samples(&large, 1)], [8 * 64 * 64; 2]);
    assert!(large.iter().any(|job| job.origin.area.y >= 192));
    assert_passed(&simulate(&SHIPPED, &[tiny, large].concat(), &pacing(1, false)));
}

#[test]
fn illegal_tokens_fire_assertions() {
    for (side, token, words) in [
        (4, Token::IndexMode(15), "a side of 8 to 64"),
        (8, Token::Literal(128), "an index is below 128"),
        (8, Token::IndexMode(0), "a length is 1 to 4095"),
        (8, Token::CopyAbove(63), "a decoded position"),
        (8, Token::Copy { distance: 0, length: 63 }, "a decoded position"),
        (8, Token::IndexMode(64), "past the end"),
    ] {
        assert_refused(&SHIPPED, job(origin(side), &[Token::Literal(0), token], &[0; 64]), words);
    }
}

#[test]
fn an_exported_set_passes_in_its_own_testbench() {
    let unit = |side| {
        map_job(side, |done, left| if done < 19 { fresh(done) } else { Token::Copy { distance: 19, length: left } })
    };
    assert_vectors_pass(vec![unit(16), unit(8)]);
}
