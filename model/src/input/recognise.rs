//! Telling by content what an input is, also when it is not H.266.

use std::io::Read;

use memchr::memmem;

use super::InputError;
use super::annex_b::{START_CODE, bytes_before_start_code};
use super::lookahead::{CHUNK_BYTES, Lookahead, PROBE_BYTES};
use super::ts::Framing;
use crate::nal::{NalHeader, NalType};

pub(super) enum Format {
    AnnexB,
    Mp4,
    TransportStream(Framing),
}

/// Video that is mistaken for H.266, or that containers carry instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub(super) enum Codec {
    #[strum(to_string = "H.266")]
    H266,
    #[strum(to_string = "HEVC (H.265)")]
    Hevc,
    #[strum(to_string = "H.264 (AVC)")]
    H264,
    #[strum(to_string = "AV1")]
    Av1,
    #[strum(to_string = "VP9")]
    Vp9,
    #[strum(to_string = "MPEG-2")]
    Mpeg2,
}

const FIRST_BOXES: [&[u8]; 9] = [b"ftyp", b"moov", b"mdat", b"free", b"skip", b"wide", b"styp", b"sidx", b"moof"];

const SIGNATURES: [(&[u8], &str); 9] = [
    (
        b"\x1a\x45\xdf\xa3",
        "it is Matroska or WebM; if it holds H.266, `ffmpeg -i FILE -c:v copy -f vvc OUT` extracts that",
    ),
    (b"YUV4MPEG2", "it is Y4M, raw YUV video"),
    (b"PK\x03\x04", "it is a ZIP archive; unpack it first"),
    (b"\x1f\x8b\x08", "it is a gzip archive; unpack it first"),
    (b"RIFF", "it is a RIFF file, such as AVI or WAV"),
    (b"DKIF", "it is IVF, which holds AV1, VP8 or VP9"),
    (b"FLV\x01", "it is FLV"),
    (b"\0\0\x01\xba", "it is an MPEG program stream"),
    (b"\0\0\x01\xb3", "it is MPEG-1 or MPEG-2 video"),
];

pub(super) fn format<R: Read>(input: &mut Lookahead<R>) -> Result<Format, InputError> {
    let head = input.peek(CHUNK_BYTES)?;
    if head.is_empty() {
        return Err(InputError::Empty);
    }
    if head.get(4..8).is_some_and(|kind| FIRST_BOXES.contains(&kind)) {
        return Ok(Format::Mp4);
    }
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Err(InputError::NotH266((*what).into()));
    }
    if let Some(framing) = Framing::find(head) {
        return Ok(Format::TransportStream(framing));
    }
    match byte_stream_codec(input)? {
        Some(Codec::H266) => Ok(Format::AnnexB),
        Some(codec) => Err(InputError::NotH266(format!("it is {codec} video"))),
        None => Err(InputError::NotH266(describe_unknown(input.buffered()).into())),
    }
}

fn byte_stream_codec<R: Read>(input: &mut Lookahead<R>) -> Result<Option<Codec>, InputError> {
    for length in PROBE_BYTES {
        let head = input.peek(length)?;
        let codec = if begins_h266_access_unit(head) { Some(Codec::H266) } else { codec_by_parameter_sets(head) };
        if codec.is_some() {
            return Ok(codec);
        }
        if head.len() < length {
            break;
        }
    }
    Ok(codec_by_headers(input.buffered()))
}

/// The first two bytes after each start code.
fn headers(bytes: &[u8]) -> impl Iterator<Item = [u8; 2]> {
    memmem::find_iter(bytes, &START_CODE).filter_map(|at| bytes[at + START_CODE.len()..].first_chunk().copied())
}

/// Whether `bytes` begin with a start code and a NAL unit that comes before slices. Neither H.264 nor HEVC has
/// such a header in its base layer.
pub(super) fn begins_h266_access_unit(bytes: &[u8]) -> bool {
    let header = headers(bytes).next().and_then(|header| NalHeader::parse(&header));
    bytes_before_start_code(bytes) == 0
        && header.is_some_and(|header| {
            header.layer_id == 0 && (NalType::Opi..=NalType::PrefixSei).contains(&header.nal_type)
        })
}

/// What a NAL unit header would be in a codec.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Sps,
    Pps,
    /// Anything else that is common in a single-layer stream.
    Other,
}

const BYTE_STREAM_CODECS: [Codec; 3] = [Codec::H266, Codec::Hevc, Codec::H264];

fn role(codec: Codec, header: [u8; 2]) -> Option<Role> {
    let [first, second] = header;
    match codec {
        Codec::H266 => match NalHeader::parse(&header).map(|header| (header.nal_type, header.layer_id))? {
            (NalType::Sps, _) => Some(Role::Sps),
            (NalType::Pps, _) => Some(Role::Pps),
            (NalType::Reserved, _) | (_, 1..) => None,
            _ => Some(Role::Other),
        },
        Codec::Hevc if first & 1 == 0 && (1..8).contains(&second) => match first >> 1 {
            33 => Some(Role::Sps),
            34 => Some(Role::Pps),
            0..=9 | 16..=21 | 32..=40 => Some(Role::Other),
            _ => None,
        },
        Codec::H264 if first < 0x80 => match first & 0x1f {
            7 => Some(Role::Sps),
            8 => Some(Role::Pps),
            1..=12 => Some(Role::Other),
            _ => None,
        },
        _ => None,
    }
}

/// The codec in which an SPS is first followed by a PPS. Headers alone are ambiguous; this pair is not.
fn codec_by_parameter_sets(bytes: &[u8]) -> Option<Codec> {
    headers(bytes).zip(headers(bytes).skip(1)).find_map(|(sps, pps)| {
        BYTE_STREAM_CODECS
            .into_iter()
            .find(|&codec| role(codec, sps) == Some(Role::Sps) && role(codec, pps) == Some(Role::Pps))
    })
}

/// For a capture without parameter sets: the codec that fits nearly every header.
fn codec_by_headers(bytes: &[u8]) -> Option<Codec> {
    // Emulation prevention rules these out, and dark raw video is full of them.
    let stray_zeros = bytes.windows(4).any(|window| matches!(window, [0, 0, 0, 2..=255] | [_, 0, 0, 2]));
    let count = headers(bytes).count();
    // One start code in megabytes is what chance gives.
    if stray_zeros || count <= bytes.len() >> 21 {
        return None;
    }
    let fitting = |codec| headers(bytes).filter(|&header| role(codec, header).is_some()).count();
    BYTE_STREAM_CODECS.into_iter().find(|&codec| fitting(codec) * 10 >= count * 9)
}

fn describe_unknown(bytes: &[u8]) -> &'static str {
    let head = &bytes[..bytes.len().min(1 << 20)];
    let is_control = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let is_utf8 = std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    // Neighbouring samples of one or two bytes are alike. Compressed bytes differ by 85 on average.
    let difference: usize = head.windows(3).map(|window| usize::from(window[0].abs_diff(window[2]))).sum();
    if bytes.iter().all(|&byte| byte == 0) {
        "it begins with nothing but zero bytes"
    } else if is_utf8 && head.contains(&b'\n') && !head.iter().any(is_control) {
        "it is text"
    } else if head.len() >= 1024 && difference < 40 * head.len() {
        "it looks like raw YUV video, or other uncompressed data"
    } else {
        "it is neither Annex B, MP4/MOV nor MPEG-TS"
    }
}

/// The error for a container that has no H.266 track.
pub(super) fn no_h266_in(container: &str, instead: Option<Codec>) -> InputError {
    InputError::NotH266(match instead {
        Some(codec) => format!("it is {container} with {codec} video"),
        None => format!("it is {container} without H.266 video"),
    })
}
