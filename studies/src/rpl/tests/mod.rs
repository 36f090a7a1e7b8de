mod constraints;
mod examples;
mod round_trips;

use hw266_model::observe::SliceType::{self, B, P};

use super::Dialect;
use super::buffer::{Buffer, Reference, low_bits};
use super::fault::Checked;
use super::syntax::{Distant, Entry, Frame, Header, List, Parameters, Structure};
use crate::Variant;

fn dialect(name: &str) -> Dialect {
    Dialect::presets().into_iter().chain([Dialect::h266()]).find(|dialect| dialect.name() == name).unwrap()
}

/// Four low bits of POC, three references, and one active entry in each list.
fn parameters(long_term_bits: Option<u32>) -> Parameters {
    Parameters {
        poc_bits: 4,
        short_term_bits: 4,
        long_term_bits: [long_term_bits.unwrap_or(4); 2],
        max_references: 3,
        long_term: long_term_bits.is_some(),
        default_active: [1; 2],
        ..Parameters::default()
    }
}

fn distant(lsb: i64, cycle: Option<i64>) -> Distant {
    Distant { lsb, cycle, position: 0 }
}

fn list(entries: &[Entry]) -> List {
    List { structure: Structure::new(entries.to_vec()), ..List::default() }
}

fn steps(steps: &[i64]) -> List {
    list(&steps.iter().copied().map(Entry::Short).collect::<Vec<_>>())
}

fn slice(poc: i64, slice_type: SliceType, temporal_id: u8, lists: [List; 2]) -> Header {
    let frame =
        Frame { first_in_picture: true, temporal_id, slice_type, poc_lsb: low_bits(poc, 4), ..Frame::default() };
    Header { frame, lists, active: None }
}

fn p_slice(poc: i64, list: List) -> Header {
    slice(poc, P, 0, [list, List::default()])
}

/// Slices to write, parse and decode, after pictures with a `TemporalId` of 0.
#[derive(Clone)]
struct Case {
    dialect: Dialect,
    set: Parameters,
    held: Vec<i64>,
    anchor: i64,
    headers: Vec<Header>,
}

/// What the last slice gave.
#[derive(Debug, PartialEq)]
struct Outcome {
    lists: [Vec<Option<i64>>; 2],
    active: [usize; 2],
    short_term: Vec<i64>,
    long_term: Vec<i64>,
}

impl Case {
    /// One slice of the picture `poc`.
    fn new(name: &str, set: Parameters, held: &[i64], poc: i64, list: List) -> Self {
        let mut header = p_slice(poc, list);
        if name == "h266" {
            header.frame.poc_lsb = poc;
        }
        Self { dialect: dialect(name), set, held: held.to_vec(), anchor: poc - 1, headers: vec![header] }
    }

    /// A group of four pictures after POC 0, and the first of the next with these steps in list 0.
    fn hierarchy(name: &str, last: &[i64]) -> Self {
        let headers = vec![
            p_slice(4, steps(&[4])),
            slice(2, B, 1, [steps(&[2]), steps(&[-2])]),
            slice(1, B, 2, [steps(&[1]), steps(&[-1, -2])]),
            slice(3, B, 2, [steps(&[1]), steps(&[-1])]),
            p_slice(8, steps(last)),
        ];
        Self { dialect: dialect(name), set: parameters(None), held: vec![0], anchor: 0, headers }
    }

    fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    fn last(&mut self) -> &mut Header {
        self.headers.last_mut().unwrap()
    }

    fn decode(&self) -> Checked<Outcome> {
        let headers: Vec<_> = self.headers.iter().cloned().enumerate().collect();
        let c = &mut self.dialect.write(&self.set, &headers).map_err(|(_, fault)| fault)?.bits.into_parser();
        let set = self.dialect.parse_parameters(c)?;
        let held = self.held.iter().map(|&poc| Reference { poc, temporal_id: 0, long_term: false });
        let mut buffer = Buffer::new(&self.dialect, &set, held.collect(), self.anchor)?;
        let mut lists = Default::default();
        while !c.is_at_end() {
            lists = buffer.decode(&self.dialect.parse_header(c, &set)?)?;
        }
        let marked = |long_term| {
            let mut pocs: Vec<_> =
                buffer.references.iter().filter(|it| it.long_term == long_term).map(|it| it.poc).collect();
            pocs.sort_unstable();
            pocs
        };
        Ok(Outcome {
            lists: lists.entries.map(|list| list.iter().map(|entry| entry.poc).collect()),
            active: lists.active,
            short_term: marked(false),
            long_term: marked(true),
        })
    }

    /// The last slice's list 0, which has no miss.
    #[track_caller]
    fn list_0(&self) -> Vec<i64> {
        self.decode().unwrap().lists[0].iter().map(|poc| poc.unwrap()).collect()
    }
}
