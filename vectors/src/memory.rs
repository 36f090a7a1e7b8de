//! The memory behind a block's AXI4 read port: what a job puts into it, and how fast it answers.

use crate::layout::{Channel, Direction, Port, Reserved, beat};

/// The bytes in a beat of the image.
pub const LINE_BYTES: u32 = 64;
const LINE_WORDS: usize = LINE_BYTES as usize / size_of::<u32>();

/// When the memory answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryTiming {
    /// Cycles from a read's address to its first data, if the DRAM is idle. At least 1.
    pub latency: u32,
    /// The reads that can be in flight.
    pub outstanding: u32,
    /// The bytes of a DRAM burst. A read pays for each burst that it touches.
    pub burst_bytes: u32,
    /// How long a burst holds the DRAM, in cycles times [`Self::CYCLE`].
    pub burst_time: u32,
}

impl MemoryTiming {
    /// One cycle in the unit of [`Self::burst_time`].
    pub const CYCLE: u32 = 256;

    /// A DRAM whose bursts of `burst_bytes` take `burst_cycles` each.
    pub fn new(latency: u32, outstanding: u32, burst_bytes: u32, burst_cycles: f64) -> Self {
        let burst_time = (burst_cycles * f64::from(Self::CYCLE)).round() as u32;
        Self { latency: latency.max(1), outstanding, burst_bytes, burst_time }
    }
}

/// That of the default architecture.
impl Default for MemoryTiming {
    fn default() -> Self {
        Self::new(20, 8, 64, 5.0)
    }
}

/// What a job has for the memory, after its block's own channels. No port carries these.
pub(crate) static CHANNELS: [Channel; 3] = [
    Channel::of::<Buffer>("buffers", Direction::Input),
    Channel::of::<Line>("image", Direction::Input),
    Channel::of::<Needed>("needed", Direction::Input),
];

pub(crate) const BUFFERS: usize = 0;
pub(crate) const IMAGE: usize = 1;
pub(crate) const NEEDED: usize = 2;

beat! {
    /// Each range of the memory that the design may read from this job on.
    pub(crate) struct Buffer {
        /// Its first byte: a multiple of 64.
        address: u32 = 32,
        /// Its length in lines of 64 bytes, which are the next beats of `image`.
        lines: u32 = 26,
        /// All earlier buffers are gone. The job waits until the jobs before it, and their reads, are done.
        clears: bool = 1,
        /// Zero.
        reserved: Reserved = 5,
    }
}

beat! {
    /// The contents of the buffers.
    pub(crate) struct Line {
        /// 64 bytes, the first lowest.
        words: [u32; LINE_WORDS] = 32,
    }
}

beat! {
    /// The lines that the job's output comes from. They serve only to explain a mismatch.
    pub(crate) struct Needed {
        /// The first byte of the first line.
        address: u32 = 32,
        /// The lines from one row of them to the next.
        stride: u32 = 16,
        /// The lines in a row.
        columns: u32 = 8,
        /// The rows.
        rows: u32 = 8,
    }
}

impl Buffer {
    pub fn new(address: u32, lines: u32, clears: bool) -> Self {
        Self { address, lines, clears, reserved: Reserved }
    }

    /// The field `clears` of a packed beat.
    pub fn clears(beat: &[u32]) -> bool {
        CHANNELS[BUFFERS].unpack(beat).any(|value| value.field.name == "clears" && value.number == 1)
    }
}

impl From<[u8; LINE_BYTES as usize]> for Line {
    fn from(bytes: [u8; LINE_BYTES as usize]) -> Self {
        Self { words: std::array::from_fn(|word| u32::from_le_bytes(bytes.as_chunks().0[word])) }
    }
}

impl Needed {
    pub fn new(address: u32, stride: u32, columns: u32, rows: u32) -> Self {
        Self { address, stride, columns, rows }
    }
}

/// The channels AR and R of an AXI4 manager.
pub(crate) fn ports() -> impl Iterator<Item = Port> {
    let outputs = [("arvalid", 1), ("arid", 8), ("araddr", 32), ("arlen", 8), ("arsize", 3), ("arburst", 2)];
    let inputs = [("arready", 1), ("rvalid", 1), ("rid", 8), ("rdata", 128), ("rresp", 2), ("rlast", 1)];
    let output = |(name, bits)| Port::new(format!("axi_{name}_o"), Direction::Output, bits);
    let input = |(name, bits)| Port::new(format!("axi_{name}_i"), Direction::Input, bits);
    outputs.map(output).into_iter().chain(inputs.map(input)).chain([output(("rready", 1))])
}
