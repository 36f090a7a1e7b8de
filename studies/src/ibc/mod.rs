//! The reference memory of intra block copy: its size, its reach and its depth.

mod cost;
mod design;
mod drift;
mod replay;
mod search;
mod sent;
#[cfg(test)]
mod tests;
mod vectors;

use std::io;

use hw266_model::ibc::{IbcCommand, IbcConfig, Region, Storage};
use hw266_model::jobs::recon::CtuJob;
use hw266_model::observe::{BufferedPicture, Interest, Observer, SliceInfo, SyntaxElement};
use hw266_model::{Component, NalUnit, Picture, PictureInfo};

pub use self::design::Design;
use self::drift::Recording;
use self::replay::Replay;
use self::search::Found;
pub use self::search::Search;
use crate::{Column, Comparison, Row, Value, Variant};

const CTU_SIZE: Column = Column::new("ctu_size", "CTU size", "The CTU size that the memories are sized for.");
const BIT_DEPTH: Column = Column::new("bit_depth", "bit depth", "The bit depth that they are sized for.");
const CHROMA: Column = Column::new("chroma_format", "chroma", "The chroma format that they are sized for.");
const VECTORS: Column = Column::new("vectors", "vectors", "Coding units in IBC mode.");
const DIFFERENCES: Column = Column::new("vector_differences", "with a difference", "Those that are not in merge mode.");
const SEARCHED: Column = Column::new("searched_blocks", "searched blocks", "Blocks of the search that are not flat.");

const LUMA_BITS: Column = Column::new("luma_bits", "luma bits", "Bits of luma sample RAM.");
const LEAST_LUMA_BITS: Column = Column::new(
    "least_luma_bits",
    "if shared",
    "The same with the current VPDU in the decoder's working memory, if the variant allows that.",
);
const CHANGE: Column = Column::new(
    "against_baseline_percent",
    "vs baseline %",
    "That figure against the baseline's, which shares too: three VPDUs at full depth.",
)
.decimals(1);
const MEMORY_BITS: Column = Column::new("memory_bits", "all planes", "Bits of sample RAM, with chroma.");
const FLAG_BITS: Column = Column::new("flag_bits", "flags", "Availability flags, one for each 4x4 luma samples.");
const LEGAL: Column =
    Column::new("legal_percent", "legal %", "The stream's vectors that the variant's check accepts.").decimals(1);
const SERVED: Column =
    Column::new("served_percent", "served %", "Those that it accepts and reads from where H.266 does.").decimals(1);
const LUMA_PSNR: Column =
    Column::new("drift_luma_psnr", "Y dB", "Luma PSNR of a decoder with this storage against H.266's output.")
        .decimals(2);
const CHROMA_PSNR: Column = Column::new("drift_chroma_psnr", "C dB", "The same for Cb and Cr together.").decimals(2);
const VECTOR_WIDTH: Column = Column::new("vector_bits", "BV bits", "Bits that hold any vector.");
const VECTOR_BINS: Column = Column::new(
    "vector_bins",
    "BV bins",
    "Mean bins of mvd_coding() for an IBC unit, with the stream's own predictors. Merge mode has none.",
)
.decimals(2);
const MATCHES: Column =
    Column::new("matched_blocks", "matches", "Searched blocks that the memory can predict within the tolerance.");
const MATCHED: Column = Column::new("matched_percent", "match %", "Their share of the searched blocks.").decimals(1);
const COLUMNS: [Column; 13] = [
    LUMA_BITS,
    LEAST_LUMA_BITS,
    CHANGE,
    MEMORY_BITS,
    FLAG_BITS,
    LEGAL,
    SERVED,
    LUMA_PSNR,
    CHROMA_PSNR,
    VECTOR_WIDTH,
    VECTOR_BINS,
    MATCHES,
    MATCHED,
];

/// Watches a stream being decoded, and measures each design on it.
#[derive(Debug)]
pub struct Study {
    designs: Vec<Design>,
    search: Search,
    /// That of the first vector's picture, and until then of the first picture.
    config: Option<IbcConfig>,
    deepest: u32,
    /// Whether some SPS enables IBC. Only then is the syntax of slice data worth its time.
    may_have_vectors: bool,
    replay: Replay,
    found: Found,
    recording: Recording,
}

impl Study {
    /// A study of `designs`. One that [`Variant::validate`] refuses serves nothing.
    pub fn new(designs: Vec<Design>, search: Search) -> Self {
        let replay = Replay::new(&designs);
        Self {
            designs,
            search,
            config: None,
            deepest: 0,
            may_have_vectors: false,
            replay,
            found: Found::default(),
            recording: Recording::new(),
        }
    }

    /// The figures. For the drift it decodes the stream again, and calls `progress` for each picture.
    ///
    /// # Errors
    /// If the temporary copy of the stream cannot be written or read.
    pub fn finish(self, mut progress: impl FnMut()) -> io::Result<Comparison> {
        let mut table = Comparison::new("ibc", "The reference memory of intra block copy", &COLUMNS);
        let Some(config) = self.config else {
            table.not_exercised("The input has no picture.");
            return Ok(table);
        };
        let (vectors, searched) = (self.replay.vectors, self.found.blocks);
        table.fact(CTU_SIZE, config.ctb_size as u64);
        table.fact(BIT_DEPTH, u64::from(config.bit_depth));
        table.fact(CHROMA, config.chroma.to_string());
        table.fact(VECTORS, vectors);
        table.fact(DIFFERENCES, self.replay.differences);
        table.fact(SEARCHED, searched);
        match (vectors, searched) {
            (0, 0) => table.not_exercised("The input has no block vector, and the search no block that is not flat."),
            (0, _) => table.notes.push("The input has no block vector: only sizes and the search are measured.".into()),
            _ => {}
        }
        if let Some((design, &matched)) = self.designs.first().zip(self.found.matched.first()).filter(|_| searched > 0)
        {
            let [low, high] = search::confidence_interval(matched, searched);
            table.notes.push(format!(
                "match % is a sample of {searched} blocks. For {} its 95% interval is {low:.1} to {high:.1}: do not rank \
                 the variants within that.",
                design.name()
            ));
        }

        let is_lossy = |storage: &Storage| Component::ALL.iter().any(|&it| storage.dropped_bits(it, self.deepest) > 0);
        let mut lossy = Vec::new();
        for storage in self.designs.iter().map(|design| design.memory().storage).filter(is_lossy) {
            if vectors > 0 && !lossy.contains(&storage) {
                lossy.push(storage);
            }
        }
        let drifts = if lossy.is_empty() { Vec::new() } else { self.recording.drift(&lossy, &mut progress)? };
        if !lossy.is_empty() {
            table
                .notes
                .push("Drift is erratic, most of all in chroma: do not rank variants of the same depth by it.".into());
        }

        for (index, (design, score)) in self.designs.iter().zip(self.replay.finish()).enumerate() {
            let drift = lossy.iter().position(|&storage| storage == design.memory().storage).map(|at| drifts[at]);
            let psnr = |plane: usize| drift.and_then(|drift| drift[plane].psnr());
            let bits = |&component: &Component| design.sample_bits(config, component);
            let least_bits = design.sharing().sample_bits(config, Component::Y);
            let matched = self.found.matched.get(index).copied().unwrap_or(0);
            let change = least_bits as f64 / cost::baseline_luma_bits(config) as f64 - 1.0;
            let row = Row::new(design.name(), design.is_standard())
                .with(LUMA_BITS, bits(&Component::Y))
                .with(LEAST_LUMA_BITS, least_bits)
                .with(CHANGE, 100.0 * change)
                .with(MEMORY_BITS, config.chroma.components().iter().map(bits).sum::<u64>())
                .with(FLAG_BITS, design.flag_bits(config))
                .with(LEGAL, Value::percent(score.legal, vectors))
                .with(SERVED, Value::percent(score.served, vectors))
                .with(LUMA_PSNR, psnr(0))
                .with(CHROMA_PSNR, psnr(1))
                .with(VECTOR_WIDTH, design.vector_width(config.ctb_size))
                .with(VECTOR_BINS, Value::ratio(score.bins, vectors))
                .with(MATCHES, matched)
                .with(MATCHED, Value::percent(matched, searched));
            table.rows.push(row);
        }
        Ok(table)
    }
}

fn config_of(info: &PictureInfo) -> Option<IbcConfig> {
    IbcConfig::new(info.ctb_size, info.format.chroma, info.format.bit_depth)
}

impl Observer for Study {
    fn wants(&self, interest: Interest) -> bool {
        match interest {
            Interest::Ibc | Interest::Headers => true,
            Interest::SliceData => self.may_have_vectors,
            Interest::Recon => self.designs.iter().any(|design| design.memory().reset == Region::Tile),
            _ => false,
        }
    }

    fn nal_unit(&mut self, unit: &NalUnit) {
        self.recording.add(unit);
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        self.config = self.config.or(config_of(info));
        self.replay.begin(Region::Picture);
    }

    fn slice(&mut self, _: &SliceInfo) {
        self.replay.begin(Region::Slice);
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        self.may_have_vectors |= element.name == "sps_ibc_enabled_flag" && element.value != 0;
        self.replay.syntax.add(element.name, element.value);
    }

    fn recon_ctu(&mut self, ctu: &CtuJob<'_>) {
        if !ctu.left_available && !ctu.above_available {
            self.replay.begin(Region::Tile);
        }
    }

    fn ibc(&mut self, config: IbcConfig, command: &IbcCommand<'_>) {
        if matches!(command, IbcCommand::Read(..)) {
            self.deepest = self.deepest.max(config.bit_depth);
            if self.replay.vectors == 0 {
                self.config = Some(config);
            }
        }
        self.replay.take(config, command);
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        if picture.info().index < self.search.pictures
            && let Some((config, luma)) = config_of(picture.info()).zip(picture.plane(Component::Y))
        {
            self.search.run(&self.designs, config, luma, &mut self.found);
        }
    }
}
