//! The bits of memory that a design needs.

use hw266_model::ibc::{Fill, FullDepth, IbcConfig, Invalidation, Region, Validity};
use hw266_model::{Component, LumaRect};

use super::Design;

const VPDU_SAMPLES: u64 = 64 * 64;

/// Three VPDUs of luma at full depth, beside the working memory of the current one.
pub(super) fn baseline_luma_bits(config: IbcConfig) -> u64 {
    3 * VPDU_SAMPLES * u64::from(config.bit_depth)
}

impl Design {
    /// The luma samples that can be live at once.
    fn held_samples(&self, config: IbcConfig) -> u64 {
        let memory = self.memory();
        let (width, height) = memory.sample_extent(config.ctb_size);
        let addressed = (width * height) as u64;
        // A VPDU's RAM can go to another only if no vector can read it once it is given up.
        let remaps = config.ctb_size == 128
            && matches!(memory.validity, Validity::Full | Validity::Substitute)
            && memory.fill == Fill::Unavailable
            && memory.reset >= Region::CtuRow;
        match memory.invalidation {
            Invalidation::Keep2Plus1 if remaps => 4 * VPDU_SAMPLES,
            Invalidation::Keep2Plus2 if remaps => 5 * VPDU_SAMPLES,
            _ => addressed,
        }
    }

    pub(super) fn sample_bits(&self, config: IbcConfig, component: Component) -> u64 {
        let (storage, held) = (self.memory().storage, self.held_samples(config));
        let shared = if self.shares_working_memory { VPDU_SAMPLES.min(held) } else { 0 };
        let at_full_depth = match storage.full_depth {
            FullDepth::Vpdu => config.vpdu_size().pow(2) as u64,
            FullDepth::Ctu => config.ctb_size.pow(2) as u64,
            _ => 0,
        };
        let (stored, full) = (storage.stored_bits(component, config.bit_depth), config.bit_depth);
        let at_full_depth = at_full_depth.clamp(shared, held);
        let bits = (at_full_depth - shared) * u64::from(full) + (held - at_full_depth) * u64::from(stored);
        bits * LumaRect::new(0, 0, 2, 2).in_plane(component, config.chroma).samples() as u64 / 4
    }

    pub(super) fn flag_bits(&self, config: IbcConfig) -> u64 {
        let memory = self.memory();
        let (width, height) = memory.extent(config.ctb_size);
        let can_lack_samples = memory.fill == Fill::Unavailable || memory.invalidation != Invalidation::None;
        if memory.validity.needs_flags() && can_lack_samples { (width * height / 16) as u64 } else { 0 }
    }
}
