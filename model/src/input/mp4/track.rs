//! Finding the H.266 track of a movie, and its sample entries (ISO/IEC 14496-15).

use std::collections::{BTreeMap, VecDeque};

use super::RandomAccess;
use super::boxes::{FourCc, Parsed, Span};
use super::fragment::Defaults;
use crate::input::InputError;
use crate::input::recognise::{Codec, no_h266_in};
use crate::nal::NalType;

const MAX_SAMPLE_ENTRIES: usize = 1024;
const MAX_CONFIGURATION_BYTES: u64 = 1 << 20;
const MAX_FRAGMENTED_TRACKS: usize = 1024;
const VISUAL_SAMPLE_ENTRY_BYTES: u64 = 78;

pub(super) struct Track {
    pub id: u32,
    /// Ticks per second.
    pub timescale: u32,
    /// The `stbl` box.
    pub sample_table: Span,
    /// What the fragments of each track in the movie may leave unsaid.
    pub defaults: BTreeMap<u32, Defaults>,
    sample_entries: Vec<Span>,
}

/// What a `VvcDecoderConfigurationRecord` says.
pub(super) struct Configuration {
    /// Size of the length before each NAL unit in a sample.
    pub length_bytes: usize,
    /// Parameter sets and SEI messages that come before the samples.
    pub units: VecDeque<Span>,
}

impl Track {
    /// The first H.266 track in a `moov` box.
    pub fn find(file: &mut RandomAccess, moov: Span) -> Parsed<Self> {
        let (mut found, mut instead, mut encrypted) = (None, None, false);
        let mut children = moov;
        while let Some(trak) = children.next_of(file, &[b"trak"])? {
            let mdia = trak.child(file, &[b"mdia"])?;
            let sample_table = mdia.child(file, &[b"minf"])?.child(file, &[b"stbl"])?;
            let sample_entries = sample_entries(file, sample_table)?;
            let Some(kind) = sample_entries.first().map(|entry| entry.kind) else { continue };
            if matches!(&kind, b"vvs1" | b"vvcN") {
                return Err(InputError::Unsupported(
                    "an MP4 file that spreads one H.266 stream over several tracks".into(),
                ));
            }
            encrypted |= &kind == b"encv";
            if codec(kind) != Some(Codec::H266) {
                instead = instead.or(codec(kind));
            } else if found.is_none() {
                let id = trak.child(file, &[b"tkhd"])?.field_after_times(file)?;
                let timescale = mdia.child(file, &[b"mdhd"])?.field_after_times(file)?;
                found = Some(Self { id, timescale, sample_table, defaults: defaults(file, moov)?, sample_entries });
            }
        }
        found.ok_or_else(|| {
            if encrypted { InputError::Unsupported("encrypted MP4 video".into()) } else { no_h266_in("MP4", instead) }
        })
    }

    /// The sample entry numbered `index`, from 1.
    pub fn sample_entry(&self, index: u32) -> Parsed<Span> {
        let entry = index.checked_sub(1).and_then(|index| self.sample_entries.get(index as usize));
        let entry = *entry.ok_or_else(|| self.sample_table.damaged("lacks a sample entry that is used"))?;
        if codec(entry.kind) != Some(Codec::H266) {
            return Err(InputError::NotH266(format!("the MP4 track changes to '{}' video", entry.kind.escape_ascii())));
        }
        if entry.len() > MAX_CONFIGURATION_BYTES {
            return Err(InputError::Unsupported("an MP4 sample entry is over the limit of 1 MiB".into()));
        }
        Ok(entry)
    }
}

impl Configuration {
    pub fn read(file: &mut RandomAccess, mut entry: Span) -> Parsed<Self> {
        entry.take(VISUAL_SAMPLE_ENTRY_BYTES)?;
        let mut record = entry.child(file, &[b"vvcC"])?;
        record.version_and_flags(file)?;
        let first = record.u8(file)?;
        if first & 1 == 1 {
            skip_profile_tier_level(file, &mut record)?;
        }
        let mut units = VecDeque::new();
        for _ in 0..record.u8(file)? {
            let is_single = matches!(NalType::from_repr(record.u8(file)? & 0x1f), Some(NalType::Dci | NalType::Opi));
            for _ in 0..if is_single { 1 } else { record.number(file, 2)? } {
                let length = record.number(file, 2)?;
                units.push_back(record.take(length)?);
            }
        }
        Ok(Self { length_bytes: usize::from(first >> 1 & 3) + 1, units })
    }
}

fn codec(sample_entry: FourCc) -> Option<Codec> {
    match &sample_entry {
        b"vvc1" | b"vvi1" => Some(Codec::H266),
        b"hvc1" | b"hev1" | b"dvh1" | b"dvhe" => Some(Codec::Hevc),
        b"avc1" | b"avc3" => Some(Codec::H264),
        b"av01" => Some(Codec::Av1),
        b"vp09" => Some(Codec::Vp9),
        _ => None,
    }
}

fn sample_entries(file: &mut RandomAccess, sample_table: Span) -> Parsed<Vec<Span>> {
    let mut stsd = sample_table.child(file, &[b"stsd"])?;
    stsd.version_and_flags(file)?;
    let count = stsd.u32(file)? as usize;
    let entries: Vec<_> = std::iter::from_fn(|| stsd.next_box(file).transpose())
        .take(count.min(MAX_SAMPLE_ENTRIES + 1))
        .collect::<Parsed<_>>()?;
    if entries.len() > MAX_SAMPLE_ENTRIES {
        return Err(InputError::Unsupported(format!(
            "an MP4 track is over the limit of {MAX_SAMPLE_ENTRIES} sample entries"
        )));
    }
    Ok(entries)
}

fn defaults(file: &mut RandomAccess, moov: Span) -> Parsed<BTreeMap<u32, Defaults>> {
    let mut defaults = BTreeMap::new();
    let Some(mut mvex) = moov.find(file, b"mvex")? else { return Ok(defaults) };
    while let Some(mut trex) = mvex.next_of(file, &[b"trex"])? {
        if defaults.len() == MAX_FRAGMENTED_TRACKS {
            return Err(InputError::Unsupported(format!(
                "an MP4 file is over the limit of {MAX_FRAGMENTED_TRACKS} tracks"
            )));
        }
        trex.version_and_flags(file)?;
        let id = trex.u32(file)?;
        defaults
            .insert(id, Defaults { sample_entry: trex.u32(file)?, duration: trex.u32(file)?, size: trex.u32(file)? });
    }
    Ok(defaults)
}

/// Passes over all that `ptl_present_flag` announces. The SPS says it again.
fn skip_profile_tier_level(file: &mut RandomAccess, record: &mut Span) -> Parsed<()> {
    let num_sublayers = record.number(file, 3)? >> 12 & 7;
    let num_bytes_constraint_info = record.u8(file)? & 0x3f;
    let profile_tier_and_level = 2;
    record.take(profile_tier_and_level + u64::from(num_bytes_constraint_info))?;
    if num_sublayers > 1 {
        let sublayer_level_present_flags = record.u8(file)? >> (9 - num_sublayers);
        record.take(sublayer_level_present_flags.count_ones().into())?;
    }
    let ptl_num_sub_profiles = record.u8(file)?;
    let picture_size_and_rate = 6;
    record.take(4 * u64::from(ptl_num_sub_profiles) + picture_size_and_rate)?;
    Ok(())
}
