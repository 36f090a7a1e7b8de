//! What a decoder hands back as it works through a stream.

use std::fmt;

use crate::error::Violation;
use crate::geometry::Component;
use crate::nal::NalType;
use crate::picture::{Picture, PictureInfo, Poc};

/// One step of decoding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A picture has been decoded. These come in decoding order.
    Decoded(PictureInfo, HashCheck),
    /// A picture is due for display. These come in output order.
    Output(Picture),
    /// Pictures were passed over because they cannot be decoded from where decoding began or resumed.
    Skipped(Skipped),
    /// The stream is damaged, or a picture is predicted from one that it may not use. If that leaves a picture
    /// undefined, decoding resumes at the next random access point.
    Damaged(Damage),
    /// The stream breaks a constraint on which no sample depends, and decoding goes on. Only the first place where it is
    /// broken in the same way is reported.
    Nonconforming(Damage),
}

/// The kind of a decoded picture hash; the discriminant is `dph_sei_hash_type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[non_exhaustive]
pub enum HashKind {
    /// MD5.
    #[strum(to_string = "MD5")]
    Md5,
    /// 16-bit CRC.
    #[strum(to_string = "CRC")]
    Crc,
    /// 32-bit checksum.
    #[strum(to_string = "checksum")]
    Checksum,
}

impl HashKind {
    pub(crate) const ALL: [Self; 3] = [Self::Md5, Self::Crc, Self::Checksum];
}

/// How a decoded picture compares with the hash in its SEI message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HashCheck {
    /// There is no hash, checking is off, or the standard leaves the picture's samples open.
    NotChecked,
    /// Every component matches.
    Matched(HashKind),
    /// This component is the first that differs.
    Mismatched(HashKind, Component),
}

/// Why pictures were passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[non_exhaustive]
pub enum SkipReason {
    /// The stream begins in the middle of a group of pictures.
    #[strum(to_string = "before the first random access point")]
    BeforeFirstRandomAccessPoint,
    /// They follow damage.
    #[strum(to_string = "between damage and the next random access point")]
    AfterDamage,
    /// RASL pictures of a CRA picture that begins a coded video sequence.
    #[strum(to_string = "leading (RASL), with references from before their random access point")]
    LeadingPictures,
}

/// A run of pictures that were not decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skipped {
    /// How many.
    pub pictures: u64,
    /// Byte offset of the first one's first slice.
    pub offset: u64,
    /// Why.
    pub reason: SkipReason,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.pictures == 1 { "" } else { "s" };
        write!(f, "skipped {} picture{plural} from byte {}: {}", self.pictures, self.offset, self.reason)
    }
}

/// A place where a stream breaks the standard.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damage {
    /// The NAL unit's position in the stream, from 0.
    pub nal_index: u64,
    /// Its type, if its header could be read.
    pub nal_type: Option<NalType>,
    /// Its byte offset in the input.
    pub offset: u64,
    /// The picture it belongs to, or else the last one before it.
    pub poc: Option<Poc>,
    /// The rule that is broken.
    pub violation: Violation,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "NAL unit {}", self.nal_index)?;
        if let Some(nal_type) = self.nal_type {
            write!(f, " ({nal_type})")?;
        }
        write!(f, " at byte {}", self.offset)?;
        if let Some(poc) = self.poc {
            write!(f, ", POC {poc}")?;
        }
        write!(f, ": {}", self.violation)
    }
}

impl std::error::Error for Damage {}
