//! The faults of a file that are no fault of its samples.

use std::fmt;

use hw266_model::Poc;
use serde::{Serialize, Serializer};

use super::text::count;

/// A usual mistake in writing a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Slip {
    /// Deeper samples are cut to one byte.
    #[non_exhaustive]
    NarrowSamples {
        /// That of the stream.
        bit_depth: u32,
    },
    /// 8-bit samples have two bytes.
    #[non_exhaustive]
    WideSamples {
        /// The depth that their values are shifted up to, or 8.
        scaled_to: u32,
    },
    /// Samples stand in the high bits of their two bytes.
    #[non_exhaustive]
    HighBits {
        /// That of the stream.
        bit_depth: u32,
    },
    /// The high byte comes first.
    BigEndian,
    /// Cb and Cr share a plane.
    #[non_exhaustive]
    InterleavedChroma {
        /// Whether Cr comes first.
        cr_first: bool,
        /// Whether a sample has two bytes.
        wide: bool,
    },
    /// The plane of Cr comes before that of Cb.
    SwappedChroma,
    /// 4:0:0 has the chroma planes of 4:2:0.
    FillerChroma,
    /// A stage's pictures are cropped.
    #[non_exhaustive]
    Cropped {
        /// That of the file's pictures.
        width: i32,
        /// That of the file's pictures.
        height: i32,
    },
    /// The output is not cropped.
    #[non_exhaustive]
    Uncropped {
        /// That of the file's pictures.
        width: i32,
        /// That of the file's pictures.
        height: i32,
    },
    /// The output is in decoding order.
    DecodingOrder,
    /// A stage's pictures are in output order.
    OutputOrder,
    /// Pictures are left out.
    #[non_exhaustive]
    MissingPictures {
        /// How many.
        pictures: u64,
        /// Where in the file the first belongs.
        picture: u64,
        /// The POC of the first.
        poc: Poc,
    },
    /// A file of pictures ends early.
    #[non_exhaustive]
    ShortFile {
        /// Those that it has.
        whole_pictures: u64,
        /// What it has of the next.
        bytes_of_next: u64,
        /// Those that it lacks, in whole or in part.
        pictures_lacking: u64,
    },
    /// A text dump ends early.
    #[serde(rename = "short-file")]
    #[non_exhaustive]
    ShortText {
        /// The number of its last line.
        last_line: u64,
        /// The pictures that it lacks, in whole or in part.
        pictures_lacking: u64,
    },
    /// The file goes on after the last picture.
    #[non_exhaustive]
    LongFile {
        /// By how much.
        extra_bytes: u64,
    },
}

impl Slip {
    /// Whether a file with this slip still has every bit of every sample, and no more.
    pub fn is_lossless(&self) -> bool {
        !self.is_truncation()
            && !matches!(self, Self::NarrowSamples { .. } | Self::MissingPictures { .. } | Self::LongFile { .. })
    }

    /// Whether the file ends early.
    pub fn is_truncation(&self) -> bool {
        matches!(self, Self::ShortFile { .. } | Self::ShortText { .. })
    }
}

impl fmt::Display for Slip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::NarrowSamples { bit_depth } => write!(
                f,
                "the file has 8 bits a sample, where the stream's {bit_depth} bits need 16; only the high 8 were compared, to within 1"
            ),
            Self::WideSamples { scaled_to: 8 } => {
                f.write_str("the file has 16 bits a sample, where the stream's 8 bits need one byte")
            }
            Self::WideSamples { scaled_to } => {
                write!(f, "the file has 16 bits a sample, with the stream's 8 bits scaled to {scaled_to}")
            }
            Self::HighBits { bit_depth } => {
                write!(f, "the {bit_depth} bits of a sample are the high ones of its 16, as in P010")
            }
            Self::BigEndian => f.write_str("the byte order is big-endian, not little-endian"),
            Self::InterleavedChroma { cr_first: true, .. } => f.write_str("Cr and Cb are interleaved, as in NV21"),
            Self::InterleavedChroma { wide, .. } => {
                write!(f, "Cb and Cr are interleaved, as in {}", if wide { "P010, the 16-bit NV12" } else { "NV12" })
            }
            Self::SwappedChroma => f.write_str("the planes of Cb and Cr are swapped, as in YV12"),
            Self::FillerChroma => f.write_str("the file has the chroma planes of 4:2:0, but the stream is 4:0:0"),
            Self::Cropped { width, height } => {
                write!(f, "the pictures are cropped to {width}x{height}, but a stage's dump is not cropped")
            }
            Self::Uncropped { width, height } => write!(
                f,
                "the pictures are not cropped to the conformance window: they have the coded size, {width}x{height}"
            ),
            Self::DecodingOrder => f.write_str("the pictures are in decoding order, not in output order"),
            Self::OutputOrder => f.write_str("the pictures are in output order, not in decoding order"),
            Self::MissingPictures { pictures: 1, picture, poc } => {
                write!(f, "a picture is missing: POC {poc}, which would be picture {picture} of the file")
            }
            Self::MissingPictures { pictures, picture, poc } => write!(
                f,
                "{pictures} pictures are missing; the first is POC {poc}, which would be picture {picture} of the file"
            ),
            Self::ShortFile { whole_pictures, bytes_of_next: 0, pictures_lacking } => write!(
                f,
                "the file is short: it ends after {}, with {pictures_lacking} missing",
                count(whole_pictures, "picture")
            ),
            Self::ShortFile { whole_pictures, bytes_of_next, pictures_lacking } => write!(
                f,
                "the file is short: it is truncated {} into picture {whole_pictures}, of {}",
                count(bytes_of_next, "byte"),
                count(whole_pictures + pictures_lacking, "picture")
            ),
            Self::ShortText { last_line, pictures_lacking } => write!(
                f,
                "the file is short: it is truncated at line {last_line}, and lacks records of {}",
                count(pictures_lacking, "picture")
            ),
            Self::LongFile { extra_bytes } => {
                write!(f, "the file is too long: {} after the last picture", count(extra_bytes, "byte"))
            }
        }
    }
}

pub fn with_messages<S: Serializer>(slips: &[Slip], serializer: S) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Described {
        #[serde(flatten)]
        slip: Slip,
        message: String,
    }
    serializer.collect_seq(slips.iter().map(|&slip| Described { slip, message: slip.to_string() }))
}
