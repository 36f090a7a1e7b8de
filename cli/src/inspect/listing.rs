//! Syntax elements and reference structures, record by record, as text or JSON.

use std::fmt::{self, Display};
use std::io::{self, Write};

use hw266_model::input::StreamInfo;
use hw266_model::observe::{
    BufferedPicture, Interest, ListEntry, Marking, Observer, SliceInfo, SliceType, SyntaxElement,
};
use hw266_model::{Event, NalType, NalUnit, PictureInfo, Poc};
use serde::Serialize;

use super::{Args, View};
use crate::decoding::Tally;
use crate::exit::Failure;
use crate::formats::as_text;
use crate::report::{JSON_VERSION, count};

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Record {
    NalUnit {
        index: u64,
        offset: u64,
        bytes: usize,
        #[serde(flatten)]
        header: Option<Header>,
    },
    Element {
        name: &'static str,
        value: i64,
        bit_position: u64,
        bits: u32,
    },
    Picture {
        index: u64,
        poc: Poc,
        #[serde(serialize_with = "as_text")]
        nal_type: NalType,
        temporal_id: u8,
        buffer: Vec<Buffered>,
    },
    Slice {
        #[serde(serialize_with = "as_text")]
        slice_type: SliceType,
        qp: i32,
        ctus: usize,
        lists: [Vec<Entry>; 2],
    },
    Output {
        index: u64,
        poc: Poc,
    },
}

#[derive(Serialize)]
struct Header {
    #[serde(serialize_with = "as_text")]
    nal_type: NalType,
    layer_id: u8,
    temporal_id: u8,
}

#[derive(Serialize)]
struct Buffered {
    poc: Poc,
    #[serde(serialize_with = "as_text")]
    marking: Marking,
    needed_for_output: bool,
    generated: bool,
}

#[derive(Serialize)]
struct Entry {
    poc: Poc,
    long_term: bool,
    active: bool,
    present: bool,
}

/// A POC, and in brackets the `remarks` that hold.
fn annotated(poc: Poc, remarks: &[(bool, &str)]) -> String {
    let remarks: Vec<_> = remarks.iter().filter_map(|&(holds, remark)| holds.then_some(remark)).collect();
    if remarks.is_empty() { poc.to_string() } else { format!("{poc}({})", remarks.join(",")) }
}

fn spaced(items: impl Iterator<Item = String>) -> String {
    items.reduce(|all, item| all + " " + &item).unwrap_or_else(|| "-".into())
}

impl Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NalUnit { index, offset, bytes, header } => {
                write!(f, "NAL unit {index} at byte {offset}, {}: ", count(*bytes as u64, "byte"))?;
                match header {
                    Some(Header { nal_type, layer_id, temporal_id }) => {
                        write!(f, "{nal_type}, layer {layer_id}, TemporalId {temporal_id}")
                    }
                    None => f.write_str("invalid header"),
                }
            }
            Self::Element { name, value, bit_position, bits } => {
                write!(f, "{bit_position:>9} +{bits:<3} {name} = {value}")
            }
            Self::Picture { index, poc, nal_type, temporal_id, buffer } => {
                let buffer = buffer.iter().map(|picture| {
                    let marking = (picture.marking != Marking::ShortTerm, &*picture.marking.to_string());
                    annotated(
                        picture.poc,
                        &[marking, (picture.needed_for_output, "to-output"), (picture.generated, "generated")],
                    )
                });
                write!(
                    f,
                    "picture {index}: POC {poc}, {nal_type}, TemporalId {temporal_id}\n  buffer: {}",
                    spaced(buffer)
                )
            }
            Self::Slice { slice_type, qp, ctus, lists } => {
                write!(f, "  slice: {slice_type}, QP {qp}, {}", count(*ctus as u64, "CTU"))?;
                lists.iter().enumerate().try_for_each(|(index, list)| {
                    let entries = list.iter().map(|entry| {
                        annotated(
                            entry.poc,
                            &[(entry.long_term, "long-term"), (!entry.active, "inactive"), (!entry.present, "absent")],
                        )
                    });
                    write!(f, "\n    L{index}: {}", spaced(entries))
                })
            }
            Self::Output { index, poc } => write!(f, "output of picture {index}: POC {poc}"),
        }
    }
}

/// Writes each record at once: the trace of a single picture can have millions.
pub struct Listing<'a, W> {
    out: W,
    args: &'a Args,
    json: bool,
    records: u64,
    nal_units: u64,
    /// An observer cannot fail, so a failed write waits here for the next event.
    written: io::Result<()>,
}

impl<'a, W: Write> Listing<'a, W> {
    pub fn new(mut out: W, args: &'a Args, json: bool) -> Self {
        let written = if json { write!(out, "{{\"format_version\":{JSON_VERSION},\"records\":[") } else { Ok(()) };
        Self { out, args, json, records: 0, nal_units: 0, written }
    }

    fn record(&mut self, record: &Record) {
        if self.written.is_ok() {
            self.written = self.write(record);
            self.records += 1;
        }
    }

    fn write(&mut self, record: &Record) -> io::Result<()> {
        if !self.json {
            return writeln!(self.out, "{record}");
        }
        self.out.write_all(if self.records == 0 { b"\n" } else { b",\n" })?;
        Ok(serde_json::to_writer(&mut self.out, record)?)
    }

    fn take_error(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.written, Ok(()))
    }
}

impl<W: Write> Observer for Listing<'_, W> {
    fn wants(&self, interest: Interest) -> bool {
        match interest {
            Interest::Headers => self.args.headers || self.args.trace,
            Interest::SliceData => self.args.trace,
            _ => false,
        }
    }

    fn nal_unit(&mut self, unit: &NalUnit) {
        if self.wants(Interest::Headers) {
            let header = unit.header().map(|header| Header {
                nal_type: header.nal_type,
                layer_id: header.layer_id,
                temporal_id: header.temporal_id,
            });
            self.record(&Record::NalUnit {
                index: self.nal_units,
                offset: unit.offset,
                bytes: unit.bytes.len(),
                header,
            });
        }
        self.nal_units += 1;
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        let &SyntaxElement { name, value, bit_position, bits, .. } = element;
        self.record(&Record::Element { name, value, bit_position, bits });
    }

    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {
        if self.args.refs {
            let &PictureInfo { index, poc, nal_type, temporal_id, .. } = info;
            let buffered = |&BufferedPicture { poc, marking, needed_for_output, generated, .. }| Buffered {
                poc,
                marking,
                needed_for_output,
                generated,
            };
            self.record(&Record::Picture {
                index,
                poc,
                nal_type,
                temporal_id,
                buffer: buffer.iter().map(buffered).collect(),
            });
        }
    }

    fn slice(&mut self, slice: &SliceInfo) {
        if self.args.refs {
            let entry = |&ListEntry { poc, long_term, active, present, .. }| Entry { poc, long_term, active, present };
            let lists = slice.lists.each_ref().map(|list| list.iter().map(entry).collect());
            self.record(&Record::Slice { slice_type: slice.slice_type, qp: slice.qp, ctus: slice.ctus, lists });
        }
    }
}

impl<W: Write> View for Listing<'_, W> {
    fn event(&mut self, event: &Event, _: &StreamInfo) -> io::Result<()> {
        if let (Event::Output(picture), true) = (event, self.args.refs) {
            self.record(&Record::Output { index: picture.info().index, poc: picture.info().poc });
        }
        self.take_error()
    }

    fn finish(&mut self, ending: &Result<Tally, Failure>) -> io::Result<()> {
        self.take_error()?;
        if !self.json {
            return Ok(());
        }
        let result = match ending {
            Ok(tally) => serde_json::to_string(tally)?,
            Err(failure) => failure.json().to_string(),
        };
        // The result's keys join those of the open document, and its brace closes that.
        writeln!(self.out, "\n],{}", &result[1..])
    }
}
