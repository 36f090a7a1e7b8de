//! Reading and changing the header fields of a stream.

use hw266_model::input::Stream;
use hw266_model::observe::{Interest, Observer, SyntaxElement};
use hw266_model::{NalType, NalUnit};

use crate::events;

/// Each header field, with the offset and the length of its NAL unit.
#[derive(Default)]
struct Fields {
    unit: (usize, usize),
    found: Vec<((usize, usize), SyntaxElement)>,
}

impl Observer for Fields {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Headers
    }

    fn nal_unit(&mut self, unit: &NalUnit) {
        self.unit = (unit.offset as usize, unit.bytes.len());
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        self.found.push((self.unit, *element));
    }
}

fn all_fields(stream: &[u8]) -> Vec<((usize, usize), SyntaxElement)> {
    let mut fields = Fields::default();
    events(stream, &mut fields);
    fields.found
}

/// Every value of the field `name`, in order.
pub fn values(stream: &[u8], name: &str) -> Vec<i64> {
    all_fields(stream).iter().filter(|(_, field)| field.name == name).map(|(_, field)| field.value).collect()
}

/// The stream with other `bits` for one occurrence of a field. In a slice header they must be as many as before.
pub fn rewrite(stream: &[u8], name: &str, occurrence: usize, bits: &str) -> Vec<u8> {
    let mut named = all_fields(stream).into_iter().filter(|(_, field)| field.name == name);
    let ((offset, length), field) = named.nth(occurrence).unwrap_or_else(|| panic!("there is no {name}"));
    let unit = &stream[offset..offset + length];
    let unescaped = (0..length).filter(|&at| !unit[..=at].ends_with(&[0, 0, 3]));
    let mut text: String = unescaped.map(|at| format!("{:08b}", unit[at])).collect();
    let first = field.bit_position as usize;
    text.replace_range(first..first + field.bits as usize, bits);

    let mut changed = stream[..offset].to_vec();
    for byte in text.trim_end_matches('0').as_bytes().chunks(8) {
        let byte = byte.iter().zip((0..8).rev()).map(|(bit, shift)| (bit - b'0') << shift).sum();
        changed.extend((changed.ends_with(&[0, 0]) && byte <= 3).then_some(3));
        changed.push(byte);
    }
    [&changed, &stream[offset + length..]].concat()
}

/// The NAL units of one type.
pub fn units_of(stream: &[u8], nal_type: NalType) -> Vec<NalUnit> {
    let units = Stream::from_bytes(stream.to_vec()).unwrap().map(Result::unwrap);
    units.filter(|unit| unit.header().unwrap().nal_type == nal_type).collect()
}

/// Offsets of the NAL units of one type.
pub fn units(stream: &[u8], nal_type: NalType) -> Vec<usize> {
    units_of(stream, nal_type).iter().map(|unit| unit.offset as usize).collect()
}

pub fn set_header(stream: &mut [u8], unit: usize, nal_type: NalType, temporal_id: u8) {
    stream[unit + 1] = (nal_type as u8) << 3 | (temporal_id + 1);
}
