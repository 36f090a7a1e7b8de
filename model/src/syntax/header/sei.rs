//! SEI messages. Only the decoded picture hash bears on decoding; the others are passed over by their size.

use super::Fields;
use crate::error::{Coded, require};
use crate::event::HashKind;

const DECODED_PICTURE_HASH: usize = 132;

#[derive(Clone, Debug, PartialEq)]
pub struct PictureHash {
    pub kind: HashKind,
    /// One for each component, most significant byte first.
    pub digests: Vec<Vec<u8>>,
}

/// The name, number and bits of the elements that make up a digest.
fn digest_fields(kind: HashKind) -> (&'static str, usize, u32) {
    match kind {
        HashKind::Md5 => ("dph_sei_picture_md5", 16, 8),
        HashKind::Crc => ("dph_sei_picture_crc", 1, 16),
        HashKind::Checksum => ("dph_sei_picture_checksum", 1, 32),
    }
}

/// `sei_rbsp()`; gives the picture hash among its messages. A writer writes `wanted` alone.
pub fn code_sei(c: &mut Fields, suffix: bool, wanted: Option<&PictureHash>) -> Coded<Option<PictureHash>> {
    let mut hash = None;
    loop {
        let payload_type = code_byte_sum(c, "payload_type_byte", DECODED_PICTURE_HASH)?;
        let size = code_byte_sum(c, "payload_size_byte", wanted.map_or(0, |hash| 2 + hash.digests.concat().len()))?;
        let end = c.position().saturating_add(size.saturating_mul(8));
        if suffix && payload_type == DECODED_PICTURE_HASH {
            hash = code_picture_hash(c, wanted)?.or(hash);
            require(c.position() <= end, "a picture hash is longer than its SEI message")?;
        }
        c.skip_to("sei_payload", end)?;
        if !c.more_data() {
            return c.trailing_bits().map(|()| hash);
        }
    }
}

fn code_byte_sum(c: &mut Fields, name: &'static str, wanted: usize) -> Coded<usize> {
    let mut sum = 0;
    loop {
        let byte = c.wanting(wanted.saturating_sub(sum).min(255) as i32).u(name, 8)? as usize;
        sum += byte;
        if byte != 255 {
            return Ok(sum);
        }
    }
}

fn code_picture_hash(c: &mut Fields, wanted: Option<&PictureHash>) -> Coded<Option<PictureHash>> {
    let hash_type = c.wanting(wanted.map_or(0, |hash| hash.kind as i32)).u("dph_sei_hash_type", 8)?;
    let single = wanted.is_some_and(|hash| hash.digests.len() == 1);
    let components = if c.wanting(single).flag("dph_sei_single_component_flag")? { 1 } else { 3 };
    c.wanting(0).u("dph_sei_reserved_zero_7bits", 7)?;
    let Some(&kind) = HashKind::ALL.get(hash_type as usize) else { return Ok(None) };
    let (name, count, bits) = digest_fields(kind);
    let mut wanted_bytes = wanted.into_iter().flat_map(|hash| hash.digests.concat());
    let mut digests = vec![Vec::new(); components];
    for digest in &mut digests {
        for _ in 0..count {
            let bytes = bits as usize / 8;
            let value = wanted_bytes.by_ref().take(bytes).fold(0, |value, byte| value << 8 | u32::from(byte));
            digest.extend(&c.wanting(value).u_wide(name, bits)?.to_be_bytes()[4 - bytes..]);
        }
    }
    Ok(Some(PictureHash { kind, digests }))
}
