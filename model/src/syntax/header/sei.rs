//! SEI messages. Only the decoded picture hash bears on decoding; the others are passed over by their size.

use super::{Fields, MAX_SLICES};
use crate::error::{Coded, require};
use crate::event::HashKind;

const DECODED_PICTURE_HASH: usize = 132;
const SCALABLE_NESTING: usize = 133;

#[derive(Clone, Debug, PartialEq)]
pub struct PictureHash {
    pub kind: HashKind,
    /// The identifier of the subpicture that it is about, unless that is the whole picture.
    pub subpicture: Option<i32>,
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

/// `sei_rbsp()`; gives the picture hashes among its messages. A writer writes `wanted` alone.
pub fn code_sei(c: &mut Fields, suffix: bool, wanted: Option<&PictureHash>) -> Coded<Vec<PictureHash>> {
    let mut hashes = Vec::new();
    loop {
        code_message(c, wanted, |c, payload_type| {
            match payload_type {
                DECODED_PICTURE_HASH if suffix => hashes.extend(code_picture_hash(c, wanted)?),
                SCALABLE_NESTING if suffix => code_nested_hashes(c, &mut hashes)?,
                _ => {}
            }
            Ok(())
        })?;
        if !c.more_data() {
            return c.trailing_bits().map(|()| hashes);
        }
    }
}

/// `sei_message()`. What `payload` leaves unread is passed over.
fn code_message(
    c: &mut Fields,
    wanted: Option<&PictureHash>,
    payload: impl FnOnce(&mut Fields, usize) -> Coded<()>,
) -> Coded<()> {
    let payload_type = code_byte_sum(c, "payload_type_byte", DECODED_PICTURE_HASH)?;
    let size = code_byte_sum(c, "payload_size_byte", wanted.map_or(0, |hash| 2 + hash.digests.concat().len()))?;
    let end = c.position().saturating_add(size.saturating_mul(8));
    payload(c, payload_type)?;
    require(c.position() <= end, "an SEI payload is longer than its size")?;
    c.skip_to("sei_payload", end)
}

/// `scalable_nesting()`, which is how each subpicture gets a hash of its own.
fn code_nested_hashes(c: &mut Fields, hashes: &mut Vec<PictureHash>) -> Coded<()> {
    let (for_layer_sets, for_subpictures) = (c.flag("sn_ols_flag")?, c.flag("sn_subpic_flag")?);
    if for_layer_sets || !for_subpictures {
        return Ok(());
    }
    if !c.flag("sn_all_layers_flag")? {
        for _ in 0..c.ue("sn_num_layers_minus1", 0..=63)? {
            c.u("sn_layer_id", 6)?;
        }
    }
    let count = c.ue("sn_num_subpics_minus1", 0..=MAX_SLICES - 1)? + 1;
    let bits = c.ue("sn_subpic_id_len_minus1", 0..=15)? as u32 + 1;
    let ids = (0..count).map(|_| c.u("sn_subpic_id", bits)).collect::<Coded<Vec<_>>>()?;
    let messages = c.ue("sn_num_seis_minus1", 0..=63)? + 1;
    c.align("sn_zero_bit")?;
    (0..messages).try_for_each(|_| {
        code_message(c, None, |c, payload_type| {
            if let (DECODED_PICTURE_HASH, &[id]) = (payload_type, &ids[..]) {
                hashes.extend(code_picture_hash(c, None)?.map(|hash| PictureHash { subpicture: Some(id), ..hash }));
            }
            Ok(())
        })
    })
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
    Ok(Some(PictureHash { kind, subpicture: None, digests }))
}
