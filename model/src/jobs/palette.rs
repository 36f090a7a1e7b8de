//! Palette mode: the parsed syntax of a unit, and the commands that carry the predictor through a slice.

use crate::geometry::{Component, Rect};
use crate::picture::PictureFormat;
use crate::plane::{Sample, View};

/// One step of the palette decoder, in decoding order.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum PaletteCommand<'a> {
    /// A slice or a tile begins: the predictor is empty.
    Reset,
    /// The first CTU of a wavefront row has ended: the predictor is kept for the next row.
    Save,
    /// A later wavefront row begins: the predictor is the one that was saved.
    Restore,
    /// A coding unit in palette mode was reconstructed.
    Unit(&'a PaletteUnit<'a>),
}

/// The syntax of `palette_coding()`, and the samples that it gave.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PaletteUnit<'a> {
    /// The format of its picture.
    pub format: PictureFormat,
    /// The components that it codes: luma alone or chroma alone in a dual tree.
    pub components: &'static [Component],
    /// Whether luma and chroma have separate trees in the whole slice, and so separate predictors.
    pub dual_tree: bool,
    /// Where it is in the plane of its first component. Each of these samples is a position of the scan.
    pub area: Rect,
    /// `qP` of the escapes of each of `components`.
    pub qps: &'a [i32],
    /// `PalettePredictorEntryReuseFlags`, entry 0 in bit 0.
    pub reuse_flags: u64,
    /// `new_palette_entries` by `cIdx`. Only the values of `components` count.
    pub new_entries: &'a [[Sample; 3]],
    /// `palette_escape_val_present_flag`.
    pub has_escapes: bool,
    /// `palette_transpose_flag`.
    pub transposed: bool,
    /// One for each position in scan order, or none if `MaxPaletteIndex` is 0.
    pub runs: &'a [RunSyntax],
    /// `palette_escape_val` by `cIdx` for each escape in scan order; 0 where it is not coded.
    pub escapes: &'a [[u32; 3]],
    /// The reconstructed block of each of `components`.
    pub samples: &'a [View<'a>],
}

impl<'a> PaletteUnit<'a> {
    /// A unit whose syntax and samples are still to be filled in.
    pub fn new(format: PictureFormat, components: &'static [Component], area: Rect, qps: &'a [i32]) -> Self {
        Self {
            format,
            components,
            dual_tree: false,
            area,
            qps,
            reuse_flags: 0,
            new_entries: &[],
            has_escapes: false,
            transposed: false,
            runs: &[],
            escapes: &[],
            samples: &[],
        }
    }

    /// The column and row within `area` of each position, in scan order.
    pub fn scan(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (size, transposed) = ((self.area.w as usize, self.area.h as usize), self.transposed);
        (0..self.area.samples()).map(move |position| crate::kernels::palette::traverse(size, transposed, position))
    }
}

/// The run syntax of one position. An element that is not coded is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunSyntax {
    /// `run_copy_flag`.
    pub run_copy: bool,
    /// `copy_above_palette_indices_flag`.
    pub copy_above: bool,
    /// `palette_idx_idc`.
    pub idx_idc: u8,
}
