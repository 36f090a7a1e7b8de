//! Each container is built here field by field, in the forms that multiplexers seldom write.

mod byte_stream;
mod mp4;
mod ts;

use std::io::Read;

use super::{InputError, Stream, StreamInfo};
use crate::nal::{NalType, escape};

type Unit = Vec<u8>;

/// A NAL unit whose payload depends on its length, and has zeros in it.
fn unit(nal_type: NalType, length: usize) -> Unit {
    let payload: Vec<u8> =
        (0..length).map(|at| if at % 13 < 2 { 0 } else { (at * 37 + length) as u8 }).chain([0x80]).collect();
    [&[0, (nal_type as u8) << 3 | 1][..], &escape(&payload)].concat()
}

fn parameter_sets() -> Vec<Unit> {
    vec![unit(NalType::Sps, 40), unit(NalType::Pps, 9)]
}

/// The units of each of `count` pictures.
fn pictures(count: usize) -> Vec<Vec<Unit>> {
    (0..count)
        .map(|index| vec![unit(NalType::IdrNLp, 500 + 31 * index), unit(NalType::SuffixSei, 20 + index)])
        .collect()
}

fn annex_b(units: &[Unit]) -> Vec<u8> {
    units.iter().flat_map(|unit| [&[0, 0, 0, 1][..], unit].concat()).collect()
}

/// A pipe that gives a few bytes at a time.
struct Trickle(std::io::Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        let length = bytes.len().min(7);
        self.0.read(&mut bytes[..length])
    }
}

#[derive(Debug, PartialEq)]
struct Content {
    info: StreamInfo,
    units: Vec<Unit>,
    offsets: Vec<u64>,
    errors: Vec<String>,
}

fn content(stream: Result<Stream, InputError>) -> Result<Content, String> {
    let stream = stream.map_err(|error| error.to_string())?;
    let info = StreamInfo { bytes: None, ..stream.info().clone() };
    let mut content = Content { info, units: Vec::new(), offsets: Vec::new(), errors: Vec::new() };
    for item in stream {
        match item {
            Ok(unit) => {
                content.offsets.push(unit.offset);
                content.units.push(unit.bytes);
            }
            Err(error) => content.errors.push(error.to_string()),
        }
    }
    Ok(content)
}

/// Reads `file` from memory and from a pipe, which must agree.
fn try_read(file: &[u8]) -> Result<Content, String> {
    let whole = content(Stream::from_bytes(file.to_vec()));
    assert_eq!(whole, content(Stream::from_reader(Trickle(std::io::Cursor::new(file.to_vec())))));
    whole
}

fn read(file: &[u8]) -> Content {
    try_read(file).unwrap()
}

#[track_caller]
fn assert_intact(file: &[u8], units: &[Unit]) -> Content {
    let content = read(file);
    assert_eq!(content.errors, [""; 0]);
    assert_eq!(content.units, units);
    for (&offset, unit) in content.offsets.iter().zip(units) {
        assert_eq!(file[offset as usize], unit[0]);
    }
    content
}

#[track_caller]
fn assert_one_error(content: &Content, words: &str) {
    assert!(matches!(&content.errors[..], [error] if error.contains(words)), "{:?}", content.errors);
}

#[track_caller]
fn assert_refused(file: &[u8], words: &str) {
    let error = try_read(file).unwrap_err();
    assert!(error.contains(words), "{error}");
}
