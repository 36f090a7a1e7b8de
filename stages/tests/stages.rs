//! The stages agree with each other, and with what the decoder outputs.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{self, Write};

use hw266_model::input::Stream;
use hw266_model::observe::{BinCoding, BinInfo, Interest, Observer};
use hw266_model::output::write_yuv;
use hw266_model::{Component, Decoder, Event, HashCheck, LumaRect, Options, PictureInfo};
use hw266_stages::{Collector, Dump, Selection, Stage, StagePicture};
use hw266_vectors::generate::Recipe;

fn generate(choices: &str, seed: u64) -> Vec<u8> {
    let recipe = format!("extends = 'random'\n[choices]\nwidth = '40..150'\nheight = '40..100'\n{choices}");
    Recipe::parse(&recipe).unwrap().generate(seed).unwrap()
}

fn decoder(stream: &[u8]) -> Decoder {
    Decoder::new(Stream::from_bytes(stream.to_vec()).unwrap(), Options::default())
}

fn collect(stream: &[u8], stage: Stage, selection: Selection) -> Vec<StagePicture> {
    let (mut decoder, mut collector) = (decoder(stream), Collector::new(stage, selection));
    while decoder.next_event(&mut collector).unwrap().is_some() {}
    std::iter::from_fn(|| collector.pop()).collect()
}

fn samples(stream: &[u8], stage: Stage) -> Vec<u16> {
    let pictures = collect(stream, stage, Selection::default());
    let planes = pictures.iter().flat_map(|picture| Component::ALL.into_iter().filter_map(|it| picture.plane(it)));
    planes.flat_map(|plane| plane.rows().flatten().copied()).collect()
}

/// Lets the test read what a dump has written so far.
struct Shared<'a>(&'a RefCell<Vec<u8>>);

impl Write for Shared<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Takes one picture from the front of a dump, and crops it.
fn take_cropped(dump: &mut Vec<u8>, info: &PictureInfo) -> Vec<u8> {
    let (format, mut cropped) = (info.format, Vec::new());
    let bytes = format.bit_depth.div_ceil(8) as usize;
    for &component in format.chroma.components() {
        let whole = LumaRect::new(0, 0, format.width, format.height).in_plane(component, format.chroma);
        let window = info.conformance_window.in_plane(component, format.chroma);
        let rows = dump[..whole.samples() * bytes].chunks(whole.w as usize * bytes);
        for row in rows.skip(window.y as usize).take(window.h as usize) {
            cropped.extend_from_slice(&row[window.x as usize * bytes..window.right() as usize * bytes]);
        }
        dump.drain(..whole.samples() * bytes);
    }
    cropped
}

/// Returns the number of output pictures.
fn assert_alf_dump_is_output(mut decoder: Decoder) -> u64 {
    let (written, mut waiting, mut pictures) = (RefCell::default(), BTreeMap::new(), 0);
    let mut dump = Dump::new(Stage::Alf, Selection::default(), Shared(&written));
    while let Some(event) = decoder.next_event(dump.observer()).unwrap() {
        dump.write_ready().unwrap();
        match event {
            Event::Decoded(info, HashCheck::Mismatched(..)) => panic!("POC {} fails its hash", info.poc),
            Event::Decoded(info, _) => drop(waiting.insert(info.index, take_cropped(&mut written.borrow_mut(), &info))),
            Event::Output(picture) => {
                let mut output = Vec::new();
                write_yuv(&picture, &mut output).unwrap();
                assert!(waiting.remove(&picture.info().index) == Some(output), "POC {}", picture.info().poc);
                pictures += 1;
            }
            Event::Damaged(damage) => panic!("{damage}"),
            _ => {}
        }
    }
    assert!(pictures > 0 && written.borrow().is_empty());
    pictures
}

#[test]
fn the_alf_dump_cropped_and_reordered_is_the_output() {
    for seed in 1..=6 {
        assert_alf_dump_is_output(decoder(&generate("", seed)));
    }
}

#[test]
#[ignore = "needs streams: make check-dumps"]
fn the_alf_dump_of_each_stream_of_a_folder_is_its_output() {
    let folder = std::env::var_os("HW266_STREAMS").expect("HW266_STREAMS names the folder");
    let (mut streams, mut pictures) = (0, 0);
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if let Ok(stream) = Stream::open(&path) {
            println!("{}", path.display());
            pictures += assert_alf_dump_is_output(Decoder::new(stream, Options::default()));
            streams += 1;
        }
    }
    assert!(streams > 0, "the folder has no stream");
    println!("the dump is the output in all {pictures} pictures of {streams} streams");
}

#[test]
fn prediction_plus_residual_is_the_reconstruction() {
    for seed in 1..=4 {
        let stream = generate("sps_bitdepth_minus8 = 2", seed);
        let [prediction, residual, reconstructed] =
            [Stage::Prediction, Stage::Residual, Stage::Reconstructed].map(|stage| samples(&stream, stage));
        let sums =
            prediction.iter().zip(&residual).map(|(&p, &r)| (i32::from(p) + i32::from(r.cast_signed())).clamp(0, 1023));
        assert!(sums.eq(reconstructed.iter().map(|&sample| i32::from(sample))), "seed {seed}");
        assert!(prediction != reconstructed);
    }
}

#[test]
fn a_stage_changes_samples_only_if_its_filter_is_on() {
    let changes = |[deblocking, sao, alf]: [u8; 3]| {
        let choices = format!(
            "sps_lmcs_enabled_flag = 0\nsps_sao_enabled_flag = {sao}\nsps_alf_enabled_flag = {alf}\npictures = 7
            pps_deblocking_filter_control_present_flag = 1\npps_deblocking_filter_override_enabled_flag = 0
            pps_deblocking_filter_disabled_flag = {}",
            1 - deblocking
        );
        let stream = generate(&choices, 1);
        let stages = [Stage::Reconstructed, Stage::Deblocked, Stage::Sao, Stage::Alf].map(|it| samples(&stream, it));
        [0, 1, 2].map(|filter| u8::from(stages[filter] != stages[filter + 1]))
    };
    for filters in [[1, 0, 0], [0, 1, 0], [0, 0, 1]] {
        assert_eq!(changes(filters), filters);
    }
}

#[test]
fn a_selection_is_that_part_of_the_whole() {
    let stream = generate("sps_chroma_format_idc = 1\nsps_ref_pic_resampling_enabled_flag = 0\nsequences = 1", 1);
    let mut selection = Selection::default();
    (selection.pictures, selection.region) = (Some(1..=2), Some(LumaRect::new(5, 27, 20, 8)));
    for stage in [Stage::Residual, Stage::Sao] {
        let (whole, parts) =
            (collect(&stream, stage, Selection::default()), collect(&stream, stage, selection.clone()));
        assert_eq!(parts.iter().map(|part| part.info().index).collect::<Vec<_>>(), [1, 2]);
        assert_eq!(parts[1].area(), LumaRect::new(4, 26, 22, 10), "whole chroma samples");
        let rows = whole[2].plane(Component::Cr).unwrap().rows().skip(13).take(5).map(|row| &row[2..13]);
        assert!(rows.eq(parts[1].plane(Component::Cr).unwrap().rows()));
    }
}

/// Works each bin out from the reported state by the standard's formulas, and checks the next state against it.
#[derive(Default)]
struct BinChecker {
    /// The range, the offset without the bits yet to be read, and the position that the next bin must have.
    next: Option<(u32, u32, u32, u64)>,
    /// Context-coded, bypass and terminating bins.
    counts: [u32; 3],
}

impl Observer for BinChecker {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Bins
    }

    fn bin(&mut self, bin: &BinInfo) {
        let BinInfo { range, offset, value, bit_position, .. } = *bin;
        if let Some(next @ (_, _, new_bits, _)) = self.next {
            assert_eq!((range, offset >> new_bits, new_bits, bit_position), next, "{bin:?}");
        }
        self.next = match bin.coding {
            BinCoding::Context { state, .. } => {
                self.counts[0] += 1;
                let state = u32::from(state[1]) + 16 * u32::from(state[0]);
                let most_probable = state >> 14 == 1;
                let small = (((range >> 5) * (if most_probable { 32767 - state } else { state } >> 9)) >> 1) + 4;
                assert_eq!(value != most_probable, offset >= range - small, "{bin:?}");
                let (range, offset) =
                    if value == most_probable { (range - small, offset) } else { (small, offset + small - range) };
                let shift = 8 - range.ilog2();
                Some((range << shift, offset, shift, bit_position + u64::from(shift)))
            }
            BinCoding::Bypass => {
                self.counts[1] += 1;
                assert!(if value { 2 * offset + 1 >= range } else { 2 * offset < range }, "{bin:?}");
                None
            }
            _ => {
                self.counts[2] += 1;
                assert!(value && offset >= range - 2 && bin.element.starts_with("end_of_"), "{bin:?}");
                None
            }
        };
    }
}

#[test]
fn each_bin_follows_from_its_state() {
    let (mut decoder, mut checker) = (decoder(&generate("", 1)), BinChecker::default());
    while decoder.next_event(&mut checker).unwrap().is_some() {}
    assert!(checker.counts.iter().all(|&count| count > 0), "{:?}", checker.counts);
}
