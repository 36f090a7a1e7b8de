//! Transport packets: finding them, and their headers.

pub(super) const PACKET_BYTES: usize = 188;
const SYNC_BYTE: u8 = 0x47;

/// Plain packets, those of Blu-ray and camcorders behind a 4-byte timestamp, and those with 16 parity bytes.
const STRIDES: [usize; 3] = [PACKET_BYTES, 192, 204];

/// Packets in a row that cannot be chance.
pub(super) const CONVINCING_RUN: usize = 6;

/// A packet identifier.
pub(super) type Pid = u16;

/// Where the packets of an input lie.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Framing {
    /// Offset of the first sync byte.
    pub(super) start: usize,
    pub(super) stride: usize,
}

impl Framing {
    pub fn find(head: &[u8]) -> Option<Self> {
        memchr::memchr_iter(SYNC_BYTE, head).find_map(|start| {
            let stride = STRIDES.into_iter().find(|&stride| {
                let available = (head.len() - start) / stride;
                (available >= CONVINCING_RUN || (available >= 2 && start < stride)) && in_sync(&head[start..], stride)
            })?;
            Some(Self { start, stride })
        })
    }

    /// Bytes of a packet whose start is missing.
    pub(super) fn skipped_bytes(self) -> usize {
        if self.stride == 192 { self.start.saturating_sub(4) } else { self.start }
    }
}

/// Whether `bytes` begin with a convincing run of packets, or with packets up to their end.
pub(super) fn in_sync(bytes: &[u8], stride: usize) -> bool {
    // A packet has a payload or an adaptation field, which sets it apart from flat raw video of value 0x47.
    bytes
        .chunks(stride)
        .take(CONVINCING_RUN)
        .all(|packet| has_sync_byte(packet) && packet.get(3).is_none_or(|flags| flags & 0x30 != 0))
}

pub(super) fn has_sync_byte(bytes: &[u8]) -> bool {
    bytes.first() == Some(&SYNC_BYTE)
}

pub(super) struct Packet<'a> {
    pub pid: Pid,
    pub payload_unit_start: bool,
    pub scrambled: bool,
    pub continuity_counter: u8,
    pub discontinuity: bool,
    pub random_access: bool,
    /// `None` if the packet has an adaptation field alone.
    pub payload: Option<&'a [u8]>,
}

impl<'a> Packet<'a> {
    /// `None` for a packet that is malformed or marked as corrupt; the continuity counter then shows it as lost.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        let (&[SYNC_BYTE, high @ 0..0x80, low, control], rest) = bytes.split_first_chunk()? else { return None };
        let (adaptation_field, payload) = if control & 0x20 == 0 {
            (&[][..], rest)
        } else {
            let (&length, rest) = rest.split_first()?;
            rest.split_at_checked(length.into())?
        };
        let indicators = adaptation_field.first().copied().unwrap_or(0);
        Some(Self {
            pid: pid(high, low),
            payload_unit_start: high & 0x40 != 0,
            scrambled: control & 0xc0 != 0,
            continuity_counter: control & 0xf,
            discontinuity: indicators & 0x80 != 0,
            random_access: indicators & 0x40 != 0,
            payload: (control & 0x10 != 0).then_some(payload),
        })
    }
}

pub(super) fn pid(high: u8, low: u8) -> Pid {
    u16::from_be_bytes([high & 0x1f, low])
}
