//! The cycles that a VPDU takes in the stages that have no RTL, or none of the architecture's shape.

use hw266_model::{ChromaFormat, Component};

use crate::architecture::Architecture;
use crate::work::Vpdu;

pub(super) fn entropy(architecture: &Architecture, vpdu: &Vpdu) -> u64 {
    let (stage, counts) = (architecture.entropy, vpdu.counts);
    let bins = f64::from(counts.context_bins) / stage.context_bins + f64::from(counts.bypass_bins) / stage.bypass_bins;
    bins.ceil() as u64 + u64::from(counts.units * stage.unit_cycles)
}

pub(super) fn motion(architecture: &Architecture, vpdu: &Vpdu) -> u64 {
    let (stage, counts) = (architecture.motion, vpdu.counts);
    (counts.moving_units * stage.unit_cycles + counts.subblock_vectors.div_ceil(stage.lanes)).into()
}

/// Each row of a window passes the horizontal filter, and the vertical one follows in its wake. Cb and Cr go side by side.
pub(super) fn inter(architecture: &Architecture, vpdu: &Vpdu, chroma: ChromaFormat) -> u64 {
    let (stage, counts) = (architecture.inter, vpdu.counts);
    let (shift, halved) = (stage.lanes.ilog2(), chroma.log2_subsampling(Component::Cb).0);
    let beats = |samples: u32| u64::from((samples + stage.lanes - 1) >> shift);
    let filtering = vpdu.references.iter().map(|reference| {
        let (width, rows) = (u32::from(reference.width), |[_, top, _, bottom]: [u16; 4]| u64::from(bottom - top) + 1);
        let chroma = if chroma.has_chroma() { beats((2 * width) >> halved) * rows(reference.windows[1]) } else { 0 };
        beats(width) * rows(reference.windows[0]) + chroma
    });
    let refined =
        f64::from(counts.dmvr_samples) * stage.dmvr_passes + f64::from(counts.flow_samples) * stage.flow_passes;
    filtering.sum::<u64>() + (refined / f64::from(stage.lanes)).ceil() as u64
}

/// The samples of the planes that are `used`.
pub(super) fn samples(vpdu: &Vpdu, chroma: ChromaFormat, used: [bool; 3]) -> u64 {
    let planes = chroma.components().iter().filter(|component| used[component.index()]);
    planes.map(|&component| vpdu.area.in_plane(component, chroma).samples() as u64).sum()
}

/// The cycles and the latency of deblocking, SAO and ALF.
pub(super) fn filters(architecture: &Architecture, vpdu: &Vpdu, chroma: ChromaFormat) -> [(u64, u32); 3] {
    let where_used = |used, lanes: u32| samples(vpdu, chroma, used).div_ceil(lanes.into());
    [
        (deblocking(architecture, vpdu, chroma), architecture.deblocking.latency),
        (where_used(vpdu.filters.sao, architecture.sao.lanes), architecture.sao.latency),
        (where_used(vpdu.filters.alf, architecture.alf.lanes), architecture.alf.latency),
    ]
}

/// Every sample passes once, and those beside edges as often as the two directions need.
fn deblocking(architecture: &Architecture, vpdu: &Vpdu, chroma: ChromaFormat) -> u64 {
    let beside_edges = if vpdu.filters.deblocking { vpdu.counts.edge_samples.into() } else { 0 };
    let all = samples(vpdu, chroma, [true; 3]);
    beside_edges.clamp(all, 2 * all).div_ceil(architecture.deblocking.lanes.into())
}
