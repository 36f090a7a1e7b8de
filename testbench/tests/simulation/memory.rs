//! The AXI4 memory: it serves any legal design, and names what a faulty one does wrong.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use hw266_testbench::{Design, FailureKind, Report, Simulator};
use hw266_vectors::Job;
use hw266_vectors::blocks::fetch::BLOCK;

use crate::streams::{assert_vectors_pass, build, check_all, generated_jobs, values};
use crate::vector_files::{run, written};
use crate::{assert_passed, build_options, fixture, pacing, simulate};

/// In the order of `fault_e` in `faulty_fetch.sv`.
#[derive(Clone, Copy, Debug)]
enum Fault {
    None,
    ValidFalls,
    AddressChanges,
    ReservedBurst,
    WideBeat,
    LongFixed,
    OddWrap,
    UnalignedWrap,
    CrossesPage,
    LowAddress,
    KeepsCache,
    IgnoresIds,
    WrongSample,
    LegalWrap,
}

static FAULTY: LazyLock<Simulator> = LazyLock::new(|| {
    let mut options = build_options();
    options.unoptimised = true;
    Simulator::build(&BLOCK, &Design::from_files(fixture("faulty_fetch.f")), &options)
        .unwrap_or_else(|it| panic!("{it}"))
});

/// Three P pictures of one slice, each of which has only the picture before it as a reference.
fn jobs_with(fault: Fault) -> Vec<Job> {
    let choices = format!(
        "sequences = 1\npictures = 4\nwidth = {}\nheight = 32\n\
         group_size = 1\nkept_references = 1\nsh_slice_type = 1\nph_inter_slice_allowed_flag = 1\npred_mode_flag = 0",
        32 + 8 * fault as u32
    );
    generated_jobs(&BLOCK, "max-bandwidth", &choices, 1)
}

fn report(fault: Fault, stall: bool) -> Report {
    simulate(&FAULTY, &jobs_with(fault), &pacing(1, stall))
}

#[track_caller]
fn assert_named(fault: Fault, stall: bool, kind: FailureKind, words: &str) {
    let failure = report(fault, stall).failure.unwrap_or_else(|| panic!("{fault:?} passed"));
    assert!(failure.kind == kind && failure.to_string().contains(words), "{fault:?}: {failure}");
}

#[test]
fn legal_bursts_pass_and_their_bytes_are_counted() {
    for fault in [Fault::None, Fault::LegalWrap] {
        let jobs = jobs_with(fault);
        check_all(&FAULTY, &jobs, 1).unwrap();
        // The cache has room for a whole reference, and nearly all of each is needed.
        let (report, image) = (report(fault, false), 3 * (32 + 8 * fault as u64) * 32 * 3);
        let bytes = report.memory_bytes.unwrap();
        assert!(bytes <= image && 2 * bytes > image && bytes % 64 == 0, "{bytes} of {image}");
        assert_eq!(report.pictures.iter().map(|it| it.memory_bytes).sum::<u64>(), bytes);
    }
}

#[test]
fn each_broken_rule_of_axi_is_named() {
    for (fault, rule) in [
        (Fault::ValidFalls, "ARVALID must stay high until ARREADY"),
        (Fault::AddressChanges, "AR must not change until ARREADY"),
        (Fault::ReservedBurst, "ARBURST must not be the reserved value 3"),
        (Fault::WideBeat, "ARSIZE must not be wider than the bus"),
        (Fault::LongFixed, "a FIXED burst has at most 16 beats"),
        (Fault::OddWrap, "a WRAP burst has 2, 4, 8 or 16 beats"),
        (Fault::UnalignedWrap, "a WRAP burst must be aligned to ARSIZE"),
        (Fault::CrossesPage, "a burst must not cross a 4 KiB boundary"),
    ] {
        assert_named(fault, true, FailureKind::Axi, &format!("AXI rule broken: {rule} (ARADDR=0x"));
    }
}

#[test]
fn a_read_out_of_bounds_is_named_with_the_nearest_buffer() {
    let first_byte = 64 * values(&jobs_with(Fault::LowAddress)[0], "reference", "luma_line")[0];
    for words in ["read out of bounds: 0x".into(), format!("the nearest is {first_byte:#010x} to")] {
        assert_named(Fault::LowAddress, false, FailureKind::OutOfBounds, &words);
    }
}

#[test]
fn a_stale_cache_line_is_told_from_another_mismatch() {
    for stall in [false, true] {
        assert_named(Fault::KeepsCache, stall, FailureKind::StaleData, "stale cache line: the job needs the line at");
        assert_named(Fault::WrongSample, stall, FailureKind::Mismatch, "lane 0 in beat 0 of window0.samples");
    }
}

#[test]
fn a_stale_cache_line_shrinks_to_few_jobs_of_two_pictures() {
    let (jobs, failure) = (jobs_with(Fault::KeepsCache), report(Fault::KeepsCache, false).failure.unwrap());
    let feed = |take: &mut dyn FnMut(Job) -> bool| _ = jobs.iter().cloned().all(take);
    let shrunk = FAULTY.shrink(&failure, &pacing(1, false), feed).unwrap();
    assert_eq!(shrunk.failure.kind, FailureKind::StaleData);
    assert!(shrunk.jobs.len() < jobs.len() / 2, "{} of {}", shrunk.jobs.len(), jobs.len());
    assert_eq!(shrunk.jobs[0].origin.picture + 1, shrunk.jobs.last().unwrap().origin.picture);
}

#[test]
fn only_under_stalls_do_reads_with_different_ids_overtake_each_other() {
    assert_passed(&report(Fault::IgnoresIds, false));
    assert_named(Fault::IgnoresIds, true, FailureKind::Mismatch, "window0.samples");
}

#[test]
fn a_fetch_without_a_cache_passes_and_reads_more() {
    let example = build(&BLOCK, &Design::from_files(fixture("example_fetch.f")));
    for (seed, choices) in (1..).zip(crate::inter::VARIETIES) {
        check_all(&example, &crate::inter::small_stream(&BLOCK, choices, seed), seed).unwrap();
    }
    let bytes = |simulator| simulate(simulator, &jobs_with(Fault::None), &pacing(1, false)).memory_bytes.unwrap();
    assert!(bytes(&example) > 4 * bytes(&FAULTY));
}

#[test]
fn an_exported_set_passes_against_its_own_memory() {
    assert_vectors_pass(jobs_with(Fault::None));
}

#[test]
fn the_exported_memory_answers_and_checks_in_icarus() {
    let jobs = jobs_with(Fault::None);
    let first_byte = 64 * values(&jobs[0], "reference", "luma_line")[0];
    let set = written(jobs);
    let build = "-g2012 -DHW266_DUT=one_read -o tb.vvp hw266_tb_parts.sv hw266_tb_memory.sv hw266_fetch_tb.sv";
    let (built, log) = run(Command::new("iverilog").args(build.split(' ')).arg(fixture("one_read.v")), set.path());
    assert!(built, "{log}");
    let read = |offset: i64, arguments: &str| {
        let address = format!("+address={}", first_byte + offset);
        run(Command::new("vvp").args(["tb.vvp", &address]).args(arguments.split(' ')), set.path())
    };

    let image = fs::read_to_string(set.path().join("image.hex")).unwrap();
    let line = image.lines().nth(1).unwrap();
    for (arguments, first, rows) in
        [("+burst=1", 0, [0, 1, 2, 3]), ("+burst=2", 2, [2, 3, 0, 1]), ("+burst=0", 1, [1; 4])]
    {
        let beat = |at: usize| format!("id 7 last {} data {}\n", at / 3, &line[96 - 32 * rows[at]..][..32]);
        let (passed, log) = read(64 + 16 * first, arguments);
        assert!(passed && log.contains(&(0..4).map(beat).collect::<String>()), "{arguments}: {log}");
    }
    for (offset, arguments, words) in [
        (-64, "", "FAIL: read out of bounds"),
        (0, "+burst=3", "FAIL: AXI: ARBURST"),
        (0, "+size=5", "FAIL: AXI: ARSIZE"),
        (0, "+burst=0 +len=16", "FAIL: AXI: only INCR"),
        (0, "+burst=2 +len=2", "FAIL: AXI: a WRAP burst has"),
        (8, "+burst=2", "FAIL: AXI: a WRAP burst is not aligned"),
        (16, "+len=255", "FAIL: AXI: a burst crosses a 4 KiB boundary"),
    ] {
        let (passed, log) = read(offset, arguments);
        assert!(!passed && log.contains(words), "{arguments}: {log}");
    }
}
