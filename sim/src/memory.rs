//! Every memory of an architecture: its form, the formula of its size, and the most that streams ask of it.

use hw266_model::{ChromaFormat, PictureFormat};
use hw266_vectors::memory::LINE_BYTES;
use serde::Serialize;

use crate::architecture::{Architecture, CACHE_BANKS};
use crate::filter::memories::{self as filter, Needs};
use crate::inter::memories as inter;
use crate::level::{Level, Profile};
use crate::recon::TRANSPOSER_LINES;
use crate::work::{VPDU_SAMPLES, Workload, sample_bytes, with_chroma};

/// A record of motion for temporal prediction: two vectors and their references.
pub(crate) const MOTION_BYTES: u64 = 8;
/// `maxDpbPicBuf`. The standard allows more pictures only in so far as they are smaller.
const DPB_PICTURES: u64 = 8;
/// The datapath of `inter` is no wider.
const INTER_BIT_DEPTH: u64 = 12;
/// The loop filters have two double buffers.
const FILTER_VPDUS: u32 = 4;

/// What is known of a memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum MemoryKind {
    /// A RAM of the RTL, as synthesis counts it.
    Ram,
    /// A queue of the RTL, in flip-flops.
    FlipFlops,
    /// On the chip, in a stage that has no RTL.
    Estimate,
    /// Off the chip.
    Dram,
}

/// One memory of one core.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Memory {
    /// Its name in reports.
    pub name: &'static str,
    /// What is known of it.
    pub kind: MemoryKind,
    /// The block of RTL that has it. `recon` has those of its inner blocks too. Those of `filter` are all named so.
    pub block: Option<&'static str>,
    /// The number of equal parts.
    pub banks: u64,
    /// The words of each.
    pub depth: u64,
    /// The bits of a word.
    pub width: u64,
    /// The product of the three.
    pub bits: u64,
    /// Where the three come from.
    pub formula: &'static str,
    /// The bits of the words that the streams used at once.
    pub peak_bits: u64,
}

/// The most that some streams asked of each memory.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Peaks {
    /// Each format that was seen, and whether with IBC.
    formats: Vec<(PictureFormat, bool)>,
    limits: Option<(Profile, Level)>,
    buffered_samples: u64,
    buffered_bytes: u64,
    scaling_lists: bool,
    /// Of the highest picture with several columns of tiles.
    tiled_height: u32,
    pub(crate) palette: bool,
    pub(crate) buffers: [u32; 4],
    pub(crate) transposer_lines: [u32; 2],
    pub(crate) ring_beats: u32,
    pub(crate) held_beats: [u32; 2],
    pub(crate) cache_lines: u32,
}

fn each_max<const N: usize>(own: &mut [u32; N], other: [u32; N]) {
    own.iter_mut().zip(other).for_each(|(own, other)| *own = other.max(*own));
}

impl Peaks {
    /// Takes in those of another stream.
    pub fn join(&mut self, other: &Self) {
        other.formats.iter().for_each(|&format| self.add_format(format));
        other.limits.into_iter().for_each(|limits| self.add_limits(limits));
        self.buffered_samples = self.buffered_samples.max(other.buffered_samples);
        self.buffered_bytes = self.buffered_bytes.max(other.buffered_bytes);
        self.tiled_height = self.tiled_height.max(other.tiled_height);
        self.scaling_lists |= other.scaling_lists;
        self.palette |= other.palette;
        each_max(&mut self.buffers, other.buffers);
        each_max(&mut self.transposer_lines, other.transposer_lines);
        each_max(&mut self.held_beats, other.held_beats);
        self.ring_beats = self.ring_beats.max(other.ring_beats);
        self.cache_lines = self.cache_lines.max(other.cache_lines);
    }

    /// The highest profile and level that the streams signal.
    pub fn limits(&self) -> Option<(Profile, Level)> {
        self.limits
    }

    pub(crate) fn add_picture(&mut self, workload: &Workload) {
        let (info, format) = (&workload.info, workload.info.format);
        self.add_format((format, workload.vpdus.first().and_then(|vpdu| vpdu.ctu).is_some_and(|ctu| ctu.ibc)));
        self.add_limits((Profile::of(info.profile_idc), Level::at_least(info.level_idc)));
        let bytes = with_chroma(workload.buffered_samples, format.chroma) * sample_bytes(format.bit_depth);
        self.buffered_samples = self.buffered_samples.max(workload.buffered_samples);
        self.buffered_bytes = self.buffered_bytes.max(bytes);
        self.scaling_lists |= workload.has_scaling_lists;
        if workload.vpdus.iter().filter_map(|vpdu| vpdu.ctu).any(|ctu| ctu.begins_row && ctu.area.x > 0) {
            self.tiled_height = self.tiled_height.max(format.height as u32);
        }
    }

    fn add_format(&mut self, format: (PictureFormat, bool)) {
        if !self.formats.contains(&format) {
            self.formats.push(format);
        }
    }

    fn add_limits(&mut self, (profile, level): (Profile, Level)) {
        self.limits = Some(self.limits.map_or((profile, level), |known| (profile.max(known.0), level.max(known.1))));
    }
}

/// The widest picture and the largest chroma planes: of the limits, or of a stream.
#[derive(Clone, Copy)]
struct Extent {
    width: u64,
    chroma: ChromaFormat,
    ibc: bool,
}

impl Extent {
    /// The samples in some whole rows of luma, and of each chroma plane.
    fn rows(self, luma: u64, chroma: u64) -> u64 {
        let chroma_width = self.width >> u32::from(self.chroma != ChromaFormat::Yuv444);
        luma * self.width + if self.chroma.has_chroma() { 2 * chroma * chroma_width } else { 0 }
    }
}

/// A memory's depth, and the most words of it that were in use.
type Depth = (u64, u64);

impl Architecture {
    /// Every memory of one core, sized for the worst case within the limits, and the decoded picture buffer.
    ///
    /// In the formulas, W is `limits.max_width`, D is `limits.bit_depth`, C is the samples of all planes for each luma
    /// sample (1, 1.5, 2 or 3), and R is the samples of a row of all planes for each luma sample (1, 2, 2 or 3).
    /// T is the tiled height, and c and r are the columns and rows of 4x4 cells in a chroma plane of a VPDU (8 or 16).
    /// L is the lines of the reference cache.
    pub fn memories(&self, peaks: &Peaks) -> Vec<Memory> {
        use MemoryKind::{Dram, Estimate, FlipFlops, Ram};
        let (limits, sizes) = (self.limits, self.buffers);
        let bits = u64::from(limits.bit_depth);
        let built = Extent { width: limits.max_width.into(), chroma: limits.chroma_format, ibc: true };
        let seen = || peaks.formats.iter().map(|&(it, ibc)| Extent { width: it.width as u64, chroma: it.chroma, ibc });
        let by_format = |words: &dyn Fn(Extent) -> u64| (words(built), seen().map(words).max().unwrap_or(0));
        let used_if = |depth: u64, used: bool| (depth, if used { depth } else { 0 });
        let fixed = |depth: u64| used_if(depth, !peaks.formats.is_empty());
        let filled = |depth: u32, peak: u32| (u64::from(depth), u64::from(peak));
        let vpdus = |count: u32, peak: u32| {
            let (words, peak_words) = by_format(&|it| with_chroma(VPDU_SAMPLES, it.chroma) / 4);
            (u64::from(count) * words, u64::from(peak) * peak_words)
        };
        let mut memories = Vec::new();
        let mut add = |name, (kind, block), banks: u64, (depth, peak): Depth, width: u64, formula| {
            let (bits, peak_bits) = (banks * depth * width, banks * peak * width);
            memories.push(Memory { name, kind, block, banks, depth, width, bits, formula, peak_bits });
        };
        let (estimate, off_chip) = ((Estimate, None), (Dram, None));
        let [motion, residual, intra, ibc, palette, recon] =
            ["motion", "residual", "intra", "ibc", "palette", "recon"].map(|it| (Ram, Some(it)));

        add("entropy-line", estimate, 1, by_format(&|it| it.width / 4), 24, "W/4 x 24");
        add("command-fifo", estimate, 1, filled(sizes.commands, peaks.buffers[0]), 256, "buffers.commands x 256");
        add(
            "coefficient-fifo",
            estimate,
            1,
            filled(sizes.coefficients, peaks.buffers[1]),
            64,
            "buffers.coefficients x 64",
        );
        add("motion-line", motion, 1, by_format(&|it| it.width / 4), 101, "W/4 x 101");
        add("motion-neighbours", motion, 1, fixed(128), 338, "128 diagonals x 338");
        add("motion-collocated", motion, 1, fixed(17 * 16), 8 * MOTION_BYTES, "17 x 16 x 64");
        add("motion-queue", motion, 1, fixed(256), 127, "256 x 127");
        let used_lines = peaks.cache_lines * self.dram.burst_bytes() / LINE_BYTES;
        let (depth, banks) = (filled(self.rtl_cache_lines(), used_lines), CACHE_BANKS.into());
        add("reference-cache", (Ram, Some("fetch")), banks, depth, 128, "cache.kib x 8192, in L lines of 512");
        let inter_bits = bits.min(INTER_BIT_DEPTH);
        let rams = inter::of_fetch(self).map(|ram| ("fetch", ram));
        for (block, ram) in rams.into_iter().chain(inter::of_inter(inter_bits).map(|ram| ("inter", ram))) {
            let depth = used_if(ram.depth, peaks.cache_lines > 0);
            add(ram.name, (Ram, Some(block)), ram.banks, depth, ram.width, ram.formula);
        }
        let depth = vpdus(sizes.prediction_vpdus, peaks.buffers[2]);
        let formula = "buffers.prediction_vpdus x 1024 C x 4 D";
        add("prediction-vpdus", (Ram, Some("inter")), 1, depth, 4 * inter_bits, formula);

        add("scaling-matrices", residual, 1, used_if(28 * 8, peaks.scaling_lists), 72, "28 x 8 rows x 72");
        let [columns, rows] = [0, 1].map(|pass| filled(4 * TRANSPOSER_LINES[pass], 4 * peaks.transposer_lines[pass]));
        add("transpose-columns", residual, 8, columns, 16, "64 columns x 32 x 16");
        add("transpose-rows", residual, 8, rows, 16, "128 rows x 32 x 16");
        let depth = filled(self.residual.output_beats, peaks.ring_beats);
        add(
            "residual-output",
            residual,
            1,
            depth,
            4 * (bits + 8).max(17) + 6,
            "residual.output_beats x (4 (D + 8) + 6)",
        );
        let depth = fixed(self.residual.queued_blocks.into());
        add("transform-queues", (FlipFlops, Some("residual")), 2, depth, 35, "2 x residual.queued_blocks x 35");
        add("held-luma", recon, 1, filled(256, peaks.held_beats[0]), 4 * (bits + 2), "32 x 32 x (D + 2)");
        let depth = filled(128 << (limits.chroma_format as u32).max(1), peaks.held_beats[1]);
        add("held-chroma", recon, 2, depth, 4 * (bits + 2), "4096 (C - 1) x (D + 2), as 4:2:0 at least");
        let depth = fixed(self.recon.queued_steps.into());
        add("step-queues", (FlipFlops, Some("recon")), 2, depth, 82, "2 x recon.queued_steps x 82");
        let depth = (3 * 416 * 2, by_format(&|it| 416 * 2 * it.chroma.components().len() as u64).1);
        add("sample-store", recon, 16, depth, bits, "2 ports x 3 planes x 416 cells x 16 x D");
        let depth = by_format(&|it| Extent { chroma: it.chroma.max(ChromaFormat::Yuv420), ..it }.rows(2, 2) / 4);
        add("intra-line", recon, 4, depth, bits, "2 lines x W R x D, as 4:2:0 at least");
        add("intra-main-edge", intra, 16, fixed(2 * 49), bits, "4 lanes x 2 pages x 196 x D");
        add("intra-side-edge", intra, 4, fixed(2 * 33), 4 * bits, "4 lanes x 2 pages x 132 x D");
        let depth = by_format(&|it| u64::from(it.ibc) * with_chroma(128 * 128, it.chroma) / 4);
        add("ibc", ibc, 4, depth, bits.min(self.ibc.stored_depth.into()), "128 x 128 C x D, or ibc.stored_depth");
        let (width, height) = self.ibc_design().extent(128);
        add(
            "ibc-flags",
            ibc,
            2,
            by_format(&|it| u64::from(it.ibc) * (width * height / 512) as u64),
            16,
            "256 x 128 / 16, or half",
        );
        add("palette-predictor", palette, 2, used_if(63, peaks.palette), 3 * bits, "2 copies x 63 x 3 D");
        add("palette-current", palette, 1, used_if(96, peaks.palette), 3 * bits, "3 units x 32 x 3 D");

        let needs = |Extent { width, chroma, .. }, rows: u32| Needs { width, chroma, tiled_height: rows.into() };
        let tiled_peak = peaks.tiled_height.max(1).next_multiple_of(128);
        let used: Vec<_> = seen().map(|it| filter::rams(needs(it, tiled_peak), bits)).collect();
        for (index, ram) in filter::rams(needs(built, self.tiled_height()), bits).into_iter().enumerate() {
            let peak = used.iter().map(|rams| rams[index].depth).max().unwrap_or(0);
            add(ram.name, (Ram, Some("filter")), ram.banks, (ram.depth, peak), ram.width, ram.formula);
        }
        let beyond_filters = |count: u32| count.saturating_sub(FILTER_VPDUS).max(1);
        let depth = vpdus(beyond_filters(sizes.sample_vpdus), beyond_filters(peaks.buffers[3]));
        add("sample-vpdus", estimate, 1, depth, 4 * bits, "(buffers.sample_vpdus - 4, or 1) x 1024 C x 4 D");

        let samples = DPB_PICTURES * limits.level.max_luma_samples();
        let bytes = sample_bytes(limits.bit_depth);
        let depth = (with_chroma(samples, limits.chroma_format), peaks.buffered_bytes.div_ceil(bytes));
        add("dpb", off_chip, 1, depth, 8 * bytes, "8 MaxLumaPs C x 8 or 16");
        add(
            "dpb-motion",
            off_chip,
            1,
            (samples / 64, peaks.buffered_samples / 64),
            8 * MOTION_BYTES,
            "8 MaxLumaPs/64 x 64",
        );
        memories
    }

    /// The bits of all memories on the chip, in all cores.
    pub fn on_chip_bits(&self) -> u64 {
        self.bits_where(|kind| kind != MemoryKind::Dram)
    }

    /// Those of them that are in stages without RTL.
    pub fn estimated_bits(&self) -> u64 {
        self.bits_where(|kind| kind == MemoryKind::Estimate)
    }

    fn bits_where(&self, counts: fn(MemoryKind) -> bool) -> u64 {
        let counted = self.memories(&Peaks::default()).into_iter().filter(|memory| counts(memory.kind));
        counted.map(|memory| memory.bits).sum::<u64>() * u64::from(self.target.cores)
    }
}
