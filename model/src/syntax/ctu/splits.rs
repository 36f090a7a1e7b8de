//! The nodes of a coding tree and the splits that each may take.

use crate::block::{Direction, Tree};
use crate::geometry::{ChromaFormat, Component, LumaRect};
use crate::observe::SliceType;
use crate::slice::Slice;

/// `modeType`: what the units below a node may be, so that chroma blocks do not get too small.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum ModeType {
    #[default]
    All,
    Intra,
    Inter,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    Quad,
    Binary(Direction),
    Ternary(Direction),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    pub area: LumaRect,
    pub tree: Tree,
    pub mode_type: ModeType,
    pub cqt_depth: u8,
    pub mtt_depth: i32,
    /// Levels that the picture's edge has forced, which do not count against the greatest depth.
    pub depth_offset: i32,
    /// `cbSubdiv`.
    pub subdiv: i32,
    /// `qgOnY` and `qgOnC`: whether a quantisation group may begin here.
    pub may_begin_group: [bool; 2],
    /// `MttSplitMode` at the first two depths.
    pub first_splits: [Option<Split>; 2],
    /// Set in the middle part of a ternary split, where a parallel binary split would only repeat a partition.
    pub middle_of: Option<Direction>,
}

/// `allowSplitQt`, and the multi-type splits by direction: horizontal, then vertical.
#[derive(Clone, Copy, Debug)]
pub struct AllowedSplits {
    pub quad: bool,
    pub binary: [bool; 2],
    pub ternary: [bool; 2],
}

impl AllowedSplits {
    pub fn count_in(&self, direction: Direction) -> usize {
        usize::from(self.binary[direction as usize]) + usize::from(self.ternary[direction as usize])
    }

    pub fn multi_type_count(&self) -> usize {
        self.count_in(Direction::Horizontal) + self.count_in(Direction::Vertical)
    }
}

impl Node {
    pub fn allowed_splits(&self, slice: &Slice) -> AllowedSplits {
        let format = slice.layout().format;
        let LumaRect { w, h, .. } = self.area;
        let chroma_tree = self.tree == Tree::Chroma;
        let limits = slice.trees().limits[usize::from(chroma_tree)];
        let chroma = self.area.in_plane(Component::Cb, format.chroma);
        let min_size = 1 << slice.sps().log2_min_cb_size;
        let (past_right, past_bottom) = (self.area.right() > format.width, self.area.bottom() > format.height);
        let may_deepen = self.mtt_depth < limits.max_mtt_depth + self.depth_offset;
        let inter_only = self.mode_type == ModeType::Inter;

        let quad = self.mtt_depth == 0 && w > limits.min_qt_size && !(chroma_tree && chroma.w <= 4);
        let binary = |direction| {
            let vertical = direction == Direction::Vertical;
            let (cut, kept) = if vertical { (w, h) } else { (h, w) };
            let chroma_too_small = chroma_tree && (chroma.w * chroma.h <= 16 || (vertical && chroma.w == 4));
            let against_edge = if vertical {
                past_bottom || (past_right && h > 64)
            } else {
                (past_bottom && w > 64) || (past_right && (!past_bottom || w > limits.min_qt_size))
            };
            let straddles_vpdus = cut <= 64 && kept > 64;
            may_deepen
                && cut > min_size
                && w.max(h) <= limits.max_bt_size
                && self.middle_of != Some(direction)
                && !(chroma_too_small || against_edge || straddles_vpdus || (inter_only && w * h == 32))
        };
        let ternary = |direction| {
            let vertical = direction == Direction::Vertical;
            let chroma_too_small = chroma_tree && (chroma.w * chroma.h <= 32 || (vertical && chroma.w == 8));
            may_deepen
                && (if vertical { w } else { h }) > 2 * min_size
                && w.max(h) <= limits.max_tt_size.min(64)
                && !(chroma_too_small || past_right || past_bottom || (inter_only && w * h == 64))
        };
        let directions = [Direction::Horizontal, Direction::Vertical];
        AllowedSplits { quad, binary: directions.map(binary), ternary: directions.map(ternary) }
    }

    /// The mode type below `split`, or `None` if `non_inter_flag` decides it: `modeTypeCondition`.
    pub fn mode_type_below(&self, split: Split, slice: &Slice) -> Option<ModeType> {
        let chroma = slice.sps().format.chroma;
        let subsampled = matches!(chroma, ChromaFormat::Yuv420 | ChromaFormat::Yuv422);
        if slice.has_dual_tree() || self.mode_type != ModeType::All || !subsampled {
            return Some(self.mode_type);
        }
        let chroma_too_small = match (split, self.area.samples()) {
            (Split::Quad | Split::Ternary(_), 64) | (Split::Binary(_), 32) => return Some(ModeType::Intra),
            (Split::Binary(_), 64) | (Split::Ternary(_), 128) => chroma == ChromaFormat::Yuv420,
            _ => false,
        };
        let chroma_too_narrow = matches!(
            (split, self.area.w),
            (Split::Binary(Direction::Vertical), 8) | (Split::Ternary(Direction::Vertical), 16)
        );
        if chroma_too_small || chroma_too_narrow {
            (slice.header.slice_type == SliceType::I).then_some(ModeType::Intra)
        } else {
            Some(ModeType::All)
        }
    }
}
