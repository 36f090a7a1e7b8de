//! What a picture asks of a decoder, without its samples. Change a block to time a rule that H.266 does not have.

use hw266_model::jobs::inter::InterSlice;
use hw266_model::jobs::recon::IntraModes;
use hw266_model::jobs::residual::{Coding, TrType};
use hw266_model::jobs::work::{FilteredEdges, Filters};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, PictureInfo, Rect};
use hw266_vectors::blocks::windows::{Unit, Vectors};

pub(crate) const VPDU_SIZE: i32 = 64;
pub(crate) const VPDU_SAMPLES: u64 = (VPDU_SIZE * VPDU_SIZE) as u64;

/// The samples of all planes that go with `luma` samples.
pub(crate) fn with_chroma(luma: u64, chroma: ChromaFormat) -> u64 {
    let (halved_x, halved_y) = chroma.log2_subsampling(Component::Cb);
    luma + if chroma.has_chroma() { (2 * luma) >> (halved_x + halved_y) } else { 0 }
}

/// The bytes of a sample in DRAM.
pub(crate) fn sample_bytes(bit_depth: u32) -> u64 {
    bit_depth.div_ceil(8).into()
}

/// The work of one picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Workload {
    /// What its headers say.
    pub info: PictureInfo,
    /// Its VPDUs in decoding order.
    pub vpdus: Vec<Vpdu>,
    /// The bytes of the NAL units since the picture before.
    pub(crate) stream_bytes: u64,
    /// The luma samples in the decoded picture buffer, with its own.
    pub(crate) buffered_samples: u64,
    pub(crate) has_scaling_lists: bool,
    pub(crate) alf_filters: u32,
    pub(crate) parse_cycles: Option<u64>,
    /// The slices that have references.
    pub(crate) inter_slices: Vec<InterSlice>,
}

impl Workload {
    /// The luma samples of the picture.
    pub fn luma_samples(&self) -> u64 {
        self.info.format.width as u64 * self.info.format.height as u64
    }

    /// The cycles of the block `parse` alone, if it was recorded [with its syntax](crate::Recorder::with_syntax).
    pub fn parse_cycles(&self) -> Option<u64> {
        self.parse_cycles
    }

    /// About how many bytes it takes to keep.
    pub fn bytes(&self) -> usize {
        let owned = |vpdu: &Vpdu| {
            let inter = size_of_val(&*vpdu.references) + size_of_val(&*vpdu.inter_parts) + size_of_val(&*vpdu.vectors);
            size_of_val(&*vpdu.blocks) + inter
        };
        size_of_val(&*self.vpdus) + self.vpdus.iter().map(owned).sum::<usize>()
    }
}

/// The work of 64x64 luma samples, or of a CTU of 32.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Vpdu {
    /// Its part of the picture.
    pub area: LumaRect,
    /// The commands of the reconstruction loop, in order.
    pub blocks: Vec<Block>,
    /// The CTU that begins with it.
    pub(crate) ctu: Option<Ctu>,
    pub(crate) references: Vec<Reference>,
    pub(crate) inter_parts: Vec<InterPart>,
    /// Those of each of `inter_parts` in turn.
    pub(crate) vectors: Vec<Vectors>,
    pub(crate) filters: Filters,
    pub(crate) edges: [FilteredEdges; 3],
    pub(crate) counts: Counts,
}

/// What `motion` and the estimated stages go by.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub context_bins: u32,
    pub bypass_bins: u32,
    pub units: u32,
    /// Of the block `motion`: for the units that begin here, and the slices and CTUs that begin with them.
    pub motion_cycles: u64,
    /// Inter and IBC units.
    pub moving_units: u32,
    pub subblock_vectors: u32,
    pub dmvr_samples: u32,
    pub flow_samples: u32,
    /// Words of 4 levels, or of 4 palette indices.
    pub level_words: u32,
    /// The samples that deblocking reads beside the edges of blocks.
    pub edge_samples: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ctu {
    pub area: LumaRect,
    /// The luma samples that are available along its top and its left side.
    pub outside: [i32; 2],
    pub begins_row: bool,
    pub loads_lmcs: bool,
    pub ibc: bool,
    pub scales_chroma: bool,
    pub vertically_collocated: bool,
}

/// The part of an inter unit in one VPDU.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InterPart {
    pub unit: Unit,
    pub area: LumaRect,
    /// Its place among the picture's `inter_slices`.
    pub slice: usize,
    /// How many of the VPDU's `vectors` are its own.
    pub vectors: usize,
    /// Its chroma transform blocks are 2 wide.
    pub has_narrow_blocks: bool,
}

/// What one part of a unit reads from one picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reference {
    /// The reference's place in decoding order, which wraps.
    pub picture: u32,
    /// The part's width in luma samples.
    pub width: u16,
    /// For luma and chroma: the left column, the top row, the right column and the bottom row.
    pub windows: [[u16; 4]; 2],
}

/// One component of a transform unit. Its sides are powers of two.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// Its component.
    pub component: Component,
    /// The block in its plane.
    pub area: Rect,
    /// Its coding unit in the same plane.
    pub unit: Rect,
    /// How it is predicted.
    pub prediction: Prediction,
    /// Its own coded levels.
    pub residual: Option<Residual>,
    pub(crate) joint_cbcr: bool,
    pub(crate) act: bool,
}

/// Where the prediction of a block comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Prediction {
    /// Its neighbours. Chroma that is narrower than 4 takes a cycle for each row.
    Intra(IntraModes),
    /// Other pictures.
    Inter,
    /// The CIIP blend, with its planar part or, for chroma narrower than 4 in H.266, without.
    Ciip(bool),
    /// The IBC memory.
    Ibc(BlockVector),
    /// A palette. The flags say whether its unit has luma, and chroma.
    Palette([bool; 2]),
}

/// The coded levels of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Residual {
    /// The width of the top-left corner that holds levels.
    pub columns: u8,
    /// Its height.
    pub rows: u8,
    /// What makes them a residual.
    pub transform: Transform,
}

impl Residual {
    pub(crate) fn new(area: Rect, coding: Coding, (columns, rows): (usize, usize)) -> Self {
        let transform = match coding {
            Coding::Separable(across, down) => Transform::Separable([across, down].map(|it| it == TrType::Dct2)),
            Coding::Lfnst(..) => Transform::Lfnst(
                if area.w == area.h && area.w <= 8 { 8 } else { 16 },
                if area.w.min(area.h) >= 8 { 48 } else { 16 },
            ),
            Coding::HorizontalBdpcm => Transform::HorizontalBdpcm,
            Coding::VerticalBdpcm => Transform::VerticalBdpcm,
            _ => Transform::Skip,
        };
        Self { columns: columns.max(1) as u8, rows: rows.max(1) as u8, transform }
    }
}

/// What makes levels a residual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transform {
    /// The separable transforms. The flags say whether the horizontal one, and the vertical one, is the DCT-2.
    Separable([bool; 2]),
    /// The LFNST with so many inputs and outputs, and then the DCT-2. More than 16 outputs fill an 8x8 corner.
    Lfnst(u8, u8),
    /// Transform skip.
    Skip,
    /// BDPCM along the rows.
    HorizontalBdpcm,
    /// BDPCM down the columns.
    VerticalBdpcm,
}
