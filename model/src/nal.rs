//! NAL units: their header, and emulation prevention in both directions.

/// A NAL unit as a container holds it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NalUnit {
    /// Offset of its first byte in the input.
    pub offset: u64,
    /// Header and payload, with emulation prevention bytes and without a start code.
    pub bytes: Vec<u8>,
}

impl NalUnit {
    /// The header, or `None` if it is cut short or has a forbidden value.
    pub fn header(&self) -> Option<NalHeader> {
        NalHeader::parse(&self.bytes)
    }
}

/// The two bytes that begin a NAL unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NalHeader {
    /// `nal_unit_type`. A unit with `nuh_reserved_zero_bit` set counts as reserved.
    pub nal_type: NalType,
    /// `nuh_layer_id`.
    pub layer_id: u8,
    /// `TemporalId`.
    pub temporal_id: u8,
}

impl NalHeader {
    pub(crate) const BYTES: usize = 2;

    pub(crate) fn parse(bytes: &[u8]) -> Option<Self> {
        let &[first, second, ..] = bytes else { return None };
        let temporal_id = (second & 7).checked_sub(1).filter(|_| first & 0x80 == 0)?;
        let nal_type = NalType::from_repr(second >> 3).filter(|_| first & 0x40 == 0).unwrap_or(NalType::Reserved);
        Some(Self { nal_type, layer_id: first & 0x3f, temporal_id })
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::BYTES] {
        [self.layer_id, ((self.nal_type as u8) << 3) | (self.temporal_id + 1)]
    }
}

/// `nal_unit_type`; it displays under the standard's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display, strum::FromRepr)]
#[repr(u8)]
#[non_exhaustive]
pub enum NalType {
    /// Slice of a trailing picture.
    #[strum(to_string = "TRAIL_NUT")]
    Trail = 0,
    /// Slice of a step-wise temporal sublayer access picture.
    #[strum(to_string = "STSA_NUT")]
    Stsa = 1,
    /// Slice of a decodable leading picture.
    #[strum(to_string = "RADL_NUT")]
    Radl = 2,
    /// Slice of a skipped leading picture.
    #[strum(to_string = "RASL_NUT")]
    Rasl = 3,
    /// Slice of an IDR picture that may have leading pictures.
    #[strum(to_string = "IDR_W_RADL")]
    IdrWRadl = 7,
    /// Slice of an IDR picture without leading pictures.
    #[strum(to_string = "IDR_N_LP")]
    IdrNLp = 8,
    /// Slice of a clean random access picture.
    #[strum(to_string = "CRA_NUT")]
    Cra = 9,
    /// Slice of a gradual decoding refresh picture.
    #[strum(to_string = "GDR_NUT")]
    Gdr = 10,
    /// Operating point information.
    #[strum(to_string = "OPI_NUT")]
    Opi = 12,
    /// Decoding capability information.
    #[strum(to_string = "DCI_NUT")]
    Dci = 13,
    /// Video parameter set.
    #[strum(to_string = "VPS_NUT")]
    Vps = 14,
    /// Sequence parameter set.
    #[strum(to_string = "SPS_NUT")]
    Sps = 15,
    /// Picture parameter set.
    #[strum(to_string = "PPS_NUT")]
    Pps = 16,
    /// Adaptation parameter set before the slices of a picture.
    #[strum(to_string = "PREFIX_APS_NUT")]
    PrefixAps = 17,
    /// Adaptation parameter set after the slices of a picture.
    #[strum(to_string = "SUFFIX_APS_NUT")]
    SuffixAps = 18,
    /// Picture header.
    #[strum(to_string = "PH_NUT")]
    PictureHeader = 19,
    /// Access unit delimiter.
    #[strum(to_string = "AUD_NUT")]
    AccessUnitDelimiter = 20,
    /// End of sequence.
    #[strum(to_string = "EOS_NUT")]
    EndOfSequence = 21,
    /// End of bitstream.
    #[strum(to_string = "EOB_NUT")]
    EndOfBitstream = 22,
    /// SEI messages before the slices of a picture.
    #[strum(to_string = "PREFIX_SEI_NUT")]
    PrefixSei = 23,
    /// SEI messages after the slices of a picture.
    #[strum(to_string = "SUFFIX_SEI_NUT")]
    SuffixSei = 24,
    /// Filler data.
    #[strum(to_string = "FD_NUT")]
    FillerData = 25,
    /// Any reserved or unspecified type. Decoders ignore these.
    #[strum(to_string = "reserved")]
    Reserved = 31,
}

impl NalType {
    /// Whether the unit holds a slice.
    pub fn is_slice(self) -> bool {
        self <= Self::Gdr
    }

    /// Whether decoding can begin at a picture of this type: IDR, CRA or GDR.
    pub fn is_random_access_point(self) -> bool {
        self.is_irap() || self == Self::Gdr
    }

    pub(crate) fn is_idr(self) -> bool {
        matches!(self, Self::IdrWRadl | Self::IdrNLp)
    }

    pub(crate) fn is_irap(self) -> bool {
        self.is_idr() || self == Self::Cra
    }

    pub(crate) fn is_leading(self) -> bool {
        matches!(self, Self::Radl | Self::Rasl)
    }
}

/// The raw byte sequence payload: `payload` without its emulation prevention bytes.
pub(crate) fn unescape(payload: &[u8]) -> Vec<u8> {
    let mut rbsp = Vec::with_capacity(payload.len());
    let mut zeros = 0_usize;
    for &byte in payload {
        if zeros >= 2 && byte == 3 {
            zeros = 0;
            continue;
        }
        zeros = if byte == 0 { zeros + 1 } else { 0 };
        rbsp.push(byte);
    }
    rbsp
}

/// `rbsp` with emulation prevention bytes.
pub(crate) fn escape(rbsp: &[u8]) -> Vec<u8> {
    let mut payload = Vec::with_capacity(rbsp.len() + 1);
    let mut zeros = 0;
    for &byte in rbsp {
        if zeros == 2 && byte <= 3 {
            payload.push(3);
            zeros = 0;
        }
        zeros = if byte == 0 { zeros + 1 } else { 0 };
        payload.push(byte);
    }
    if zeros > 0 {
        payload.push(3);
    }
    payload
}
