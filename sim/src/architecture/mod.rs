//! Architectures: the presets, what makes one possible, and the RTL's parameters.

mod file;
mod keys;
mod values;

use std::collections::BTreeMap;

use hw266_model::ibc::{Geometry, IbcDesign, Invalidation, Storage};
use hw266_model::{ChromaFormat, PictureFormat};
use hw266_vectors::layout::Block;
use hw266_vectors::memory::{LINE_BYTES, MemoryTiming};

pub use self::keys::Architecture;
pub(crate) use self::keys::{Cache, Dram};
use crate::level::{Level, Profile};
use crate::work::{VPDU_SAMPLES, with_chroma};

/// The samples in a beat of the RTL.
pub(crate) const RTL_LANES: u32 = 4;
/// The RTL's reference cache reads so many adjacent lines at once.
pub(crate) const CACHE_BANKS: u32 = 4;

/// Why an architecture cannot do what is asked of it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unfit {
    /// A picture is beyond a limit.
    #[error("the stream is {format}, but the architecture has {key} = {value}")]
    Format {
        /// That of the picture.
        format: PictureFormat,
        /// The limit.
        key: &'static str,
        /// Its value.
        value: String,
    },
    /// No RTL is built this way.
    #[error("the RTL has {RTL_LANES} lanes, but the architecture has recon.lanes = {0}")]
    Lanes(u32),
}

/// Keys that cannot have their values together.
struct Conflict {
    keys: &'static [&'static str],
    message: String,
}

impl Architecture {
    /// The same design for another level, with line buffers for its widest picture.
    #[must_use]
    pub fn for_level(&self, level: Level) -> Self {
        let mut changed = self.clone();
        (changed.limits.level, changed.limits.max_width) = (level, level.max_width().next_power_of_two());
        changed
    }

    /// The same design for another profile. A FIFO that is too short for its worst VPDU grows.
    #[must_use]
    pub fn for_profile(&self, profile: Profile) -> Self {
        let mut changed = self.clone();
        (changed.limits.chroma_format, changed.limits.bit_depth) = profile.limits();
        changed.buffers.commands = self.buffers.commands.max(changed.least_commands());
        changed.buffers.coefficients = self.buffers.coefficients.max(changed.least_coefficients());
        changed
    }

    /// The clock in MHz.
    pub fn clock_mhz(&self) -> f64 {
        self.target.clock_mhz
    }

    /// The clock in MHz at which work of `cycles` for `luma_samples` keeps up with the target.
    pub fn required_mhz(&self, cycles: u64, luma_samples: u64) -> f64 {
        cycles as f64 / luma_samples.max(1) as f64 * self.luma_rate() / f64::from(self.target.cores) / 1e6
    }

    /// The target in words, as "1920x1080 at 30 fps".
    pub fn describe_target(&self) -> String {
        let target = self.target;
        let cores = if target.cores > 1 { format!(" on {} cores", target.cores) } else { String::new() };
        format!("{}x{} at {} fps{cores}", target.width, target.height, target.fps)
    }

    /// The limits in words, as "level 4.1, 4:2:0, 10 bits, up to 2048 wide".
    pub fn describe_limits(&self) -> String {
        let keys::Limits { level, max_width, chroma_format, bit_depth, .. } = self.limits;
        format!("level {level}, {chroma_format}, {bit_depth} bits, up to {max_width} wide")
    }

    /// The widest, highest and deepest picture that the limits allow. The level gives the height.
    pub fn largest_format(&self) -> PictureFormat {
        let (limits, mut format) = (self.limits, PictureFormat::default());
        (format.width, format.height) = (limits.max_width as i32, limits.level.max_width() as i32);
        (format.chroma, format.bit_depth) = (limits.chroma_format, limits.bit_depth);
        format
    }

    /// Checks that the line buffers and the datapath take pictures of this format.
    ///
    /// # Errors
    /// With the first limit that it is beyond.
    pub fn admit(&self, format: PictureFormat) -> Result<(), Unfit> {
        let limits = [
            ("limits.max_width", format.width as u32 > self.limits.max_width),
            ("limits.chroma_format", format.chroma > self.limits.chroma_format),
            ("limits.bit_depth", format.bit_depth > self.limits.bit_depth),
        ];
        match limits.into_iter().find(|&(_, is_beyond)| is_beyond) {
            Some((key, _)) => Err(Unfit::Format { format, key, value: self.get(key).unwrap_or_default() }),
            None => Ok(()),
        }
    }

    /// The memory of the block `ibc`. The one inside `recon` is always that of H.266.
    pub fn ibc_design(&self) -> IbcDesign {
        let mut design = IbcDesign::default();
        design.invalidation = self.ibc.invalidation.1;
        if design.invalidation != Invalidation::HalfAhead {
            design.geometry = Geometry::ConstantArea;
        }
        if self.ibc.stored_depth < self.limits.bit_depth {
            design.storage = Storage::in_bits(self.ibc.stored_depth as u8);
        }
        design
    }

    /// The parameters of a block's top module that an architecture sets.
    ///
    /// # Errors
    /// If the block cannot be built this way.
    pub fn rtl_parameters(&self, block: &str) -> Result<BTreeMap<&'static str, i64>, Unfit> {
        if matches!(block, "recon" | "residual") && self.recon.lanes != RTL_LANES {
            return Err(Unfit::Lanes(self.recon.lanes));
        }
        let invalidation = values::INVALIDATIONS.0.iter().take_while(|&&rule| rule != self.ibc.invalidation).count();
        let parameters = [
            ("MaxBitDepth", self.limits.bit_depth),
            ("MaxChromaFormatIdc", self.limits.chroma_format as u32),
            ("StoredBitDepth", self.ibc.stored_depth),
            ("Invalidation", invalidation as u32),
            ("MaxWidth", self.limits.max_width),
            ("MaxTiledHeight", self.tiled_height()),
            ("QueuedSteps", self.recon.queued_steps),
            ("EarlyEdges", self.recon.early_edges.into()),
            ("QueuedBlocks", self.residual.queued_blocks),
            ("ResidualBeats", self.residual.output_beats),
            ("OutputBeats", self.residual.output_beats),
            ("CacheKib", self.cache.kib),
            ("CacheWays", self.rtl_cache_ways()),
            ("ReadsInFlight", self.dram.outstanding),
            ("PredictionVpdus", self.buffers.prediction_vpdus),
        ];
        let declared = Block::named(block).map_or(&[][..], |block| block.parameters);
        let of_block = parameters.into_iter().filter(|(name, _)| declared.contains(name));
        Ok(of_block.map(|(name, value)| (name, value.into())).collect())
    }

    /// When the testbench's memory answers.
    pub fn memory_timing(&self) -> MemoryTiming {
        let dram = self.dram;
        MemoryTiming::new(dram.latency, dram.outstanding, dram.burst_bytes(), f64::from(dram.burst) / dram.efficiency)
    }

    /// The RTL's lines have 64 bytes, whatever a DRAM burst has.
    pub(crate) fn rtl_cache_lines(&self) -> u32 {
        self.cache.kib * 1024 / LINE_BYTES
    }

    /// The RTL has at least one set in each bank.
    pub(crate) fn rtl_cache_ways(&self) -> u32 {
        self.cache.ways.min(self.rtl_cache_lines() / CACHE_BANKS)
    }

    /// The groups of lines that the RTL can look up ahead of its reading.
    pub(crate) fn rtl_queued_groups(&self) -> u32 {
        (4 * self.dram.outstanding.next_power_of_two()).max(32)
    }

    /// Whether the keys of motion derivation are those that stand for the RTL.
    pub(crate) fn has_rtl_motion(&self) -> bool {
        self.motion == Self::default().motion
    }

    /// Whether the keys of inter prediction, and the DRAM's bus and bursts, are those of the RTL.
    pub(crate) fn has_rtl_inter(&self) -> bool {
        let shipped = Self::default();
        (self.inter, self.dram.width, self.dram.burst) == (shipped.inter, shipped.dram.width, shipped.dram.burst)
    }

    /// Luma samples a second.
    pub(crate) fn luma_rate(&self) -> f64 {
        f64::from(self.target.width) * f64::from(self.target.height) * self.target.fps
    }

    /// Whether the keys of the loop filters are those of the RTL.
    pub(crate) fn has_rtl_filters(&self) -> bool {
        let shipped = Self::default();
        (self.deblocking, self.sao, self.alf) == (shipped.deblocking, shipped.sao, shipped.alf)
    }

    /// The luma rows of the loop filters' column buffers.
    pub(crate) fn tiled_height(&self) -> u32 {
        let usual = (self.limits.max_width / 32 * 17).max(1088);
        if self.limits.max_tiled_height == 0 { usual } else { self.limits.max_tiled_height }.next_multiple_of(128)
    }

    /// A transform unit has at least 16 luma samples.
    pub(crate) fn least_commands(&self) -> u32 {
        (VPDU_SAMPLES / 16) as u32 * if self.limits.chroma_format == ChromaFormat::Monochrome { 1 } else { 3 }
    }

    pub(crate) fn least_coefficients(&self) -> u32 {
        with_chroma(VPDU_SAMPLES, self.limits.chroma_format) as u32 / 4
    }

    pub(crate) fn cache_lines(&self) -> u32 {
        self.cache.kib * 1024 / self.dram.burst_bytes()
    }

    pub(crate) fn least_cache_kib(&self) -> u32 {
        (self.cache.ways * self.dram.burst_bytes()).div_ceil(1024)
    }

    fn conflicts(&self) -> impl Iterator<Item = Conflict> + use<> {
        let (target, limits) = (self.target, self.limits);
        let at_least = |keys: &'static [&'static str], value: u32, least: u32, reason: &str| {
            let message = format!("{} is {value}, but {reason}; did you mean {least}?", keys[0]);
            (value < least).then_some(Conflict { keys, message })
        };
        let worst_vpdu = |size: u32| format!("the worst VPDU in {} takes {size}", limits.chroma_format);
        let (commands, coefficients) = (self.least_commands(), self.least_coefficients());
        let target_samples = u64::from(target.width) * u64::from(target.height);
        let beyond_level = (target_samples > limits.level.max_luma_samples()).then(|| Conflict {
            keys: &["limits.level", "target.width", "target.height"],
            message: format!(
                "{}x{} is beyond level {}; {}",
                target.width,
                target.height,
                limits.level,
                Level::lowest_for(target_samples)
                    .map_or("no level has such pictures".into(), |level| format!("set limits.level = \"{level}\""))
            ),
        });
        let conflicts = [
            beyond_level,
            at_least(
                &["limits.max_width", "target.width"],
                limits.max_width,
                target.width.next_power_of_two(),
                &format!("target.width is {}", target.width),
            ),
            at_least(
                &["buffers.commands", "limits.chroma_format"],
                self.buffers.commands,
                commands,
                &worst_vpdu(commands),
            ),
            at_least(
                &["buffers.coefficients", "limits.chroma_format"],
                self.buffers.coefficients,
                coefficients,
                &worst_vpdu(coefficients),
            ),
            at_least(
                &["cache.kib", "cache.ways", "dram.width", "dram.burst"],
                self.cache.kib,
                self.least_cache_kib(),
                &format!("a set has {} bursts of {} bytes", self.cache.ways, self.dram.burst_bytes()),
            ),
        ];
        conflicts.into_iter().flatten()
    }
}

impl Dram {
    pub(crate) fn burst_bytes(&self) -> u32 {
        self.width / 8 * self.burst
    }
}
