//! Pieces of syntax that stand in more than one header under different prefixes.

use arrayvec::ArrayVec;

use super::{Fields, MAX_PICTURE_SIDE};
use crate::error::{Coded, Fault, require};
use crate::geometry::{ChromaFormat, Component, LumaRect};

/// A picture's width and height, refused here if no level allows them.
pub fn code_picture_size(c: &mut Fields, names: [&'static str; 2]) -> Coded<(i32, i32)> {
    let (width, height) = (c.ue(names[0], 8..=i32::MAX)?, c.ue(names[1], 8..=i32::MAX)?);
    require(width % 8 == 0 && height % 8 == 0, "the picture's width and height must be multiples of 8")?;
    if width.max(height) > MAX_PICTURE_SIDE {
        let limit = format!("a picture of {width}x{height} has a side longer than {MAX_PICTURE_SIDE} samples");
        return Err(Fault::OverLimit(limit));
    }
    Ok((width, height))
}

/// The left, right, top and bottom offsets of a window, in chroma samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WindowOffsets(pub [i32; 4]);

impl WindowOffsets {
    pub fn code_conformance(c: &mut Fields, names: [&'static str; 4], (width, height): (i32, i32)) -> Coded<Self> {
        let mut offsets = [0; 4];
        for (i, offset) in offsets.iter_mut().enumerate() {
            let side = if i < 2 { width } else { height };
            *offset = c.ue(names[i], 0..=side)?;
        }
        Ok(Self(offsets))
    }

    /// The window in a picture of `bounds`.
    pub fn apply(self, bounds: LumaRect, chroma: ChromaFormat) -> Coded<LumaRect> {
        let (sx, sy) = chroma.log2_subsampling(Component::Cb);
        let [left, right, top, bottom] = self.0;
        let (w, h) = (bounds.w - ((left + right) << sx), bounds.h - ((top + bottom) << sy));
        require(w > 0 && h > 0, "a conformance or scaling window is empty")?;
        Ok(LumaRect::new(left << sx, top << sy, w, h))
    }
}

/// The bounds on one kind of coding tree, as sizes in luma samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PartitionLimits {
    pub min_qt_size: i32,
    pub max_mtt_depth: i32,
    pub max_bt_size: i32,
    pub max_tt_size: i32,
}

macro_rules! partition_names {
    ($prefix:literal, $suffix:literal) => {
        super::names!(
            $prefix,
            [
                "log2_diff_min_qt_min_cb",
                "max_mtt_hierarchy_depth",
                "log2_diff_max_bt_min_qt",
                "log2_diff_max_tt_min_qt"
            ],
            $suffix
        )
    };
}
pub(super) use partition_names;

impl PartitionLimits {
    /// A tree that is one of a dual pair begins at 64x64, so its binary splits cannot begin higher.
    pub fn code(c: &mut Fields, names: [&'static str; 4], log2_ctb: i32, log2_min_cb: i32, dual: bool) -> Coded<Self> {
        let log2_vpdu = log2_ctb.min(6);
        let log2_min_qt = log2_min_cb + c.ue(names[0], 0..=log2_vpdu - log2_min_cb)?;
        let max_mtt_depth = c.ue(names[1], 0..=2 * (log2_ctb - log2_min_cb))?;
        let (mut bt, mut tt) = (0, 0);
        if max_mtt_depth != 0 {
            let log2_max_bt = if dual { log2_vpdu } else { log2_ctb };
            bt = c.writing(0..=log2_max_bt - log2_min_qt).ue(names[2], 0..=log2_ctb - log2_min_qt)?;
            tt = c.writing(0..=log2_vpdu - log2_min_qt).ue(names[3], 0..=log2_ctb - log2_min_qt)?;
        }
        let min_qt_size = 1 << log2_min_qt;
        Ok(Self { min_qt_size, max_mtt_depth, max_bt_size: min_qt_size << bt, max_tt_size: min_qt_size << tt })
    }
}

/// Lines across the picture that no loop filter crosses, in luma samples.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VirtualBoundaries {
    pub x: ArrayVec<i32, 3>,
    pub y: ArrayVec<i32, 3>,
}

macro_rules! virtual_boundary_names {
    ($prefix:literal) => {
        [
            super::names!($prefix, ["num_ver_virtual_boundaries", "virtual_boundary_pos_x_minus1"], ""),
            super::names!($prefix, ["num_hor_virtual_boundaries", "virtual_boundary_pos_y_minus1"], ""),
        ]
    };
}
pub(super) use virtual_boundary_names;

impl VirtualBoundaries {
    pub fn code(c: &mut Fields, names: [[&'static str; 2]; 2], bounds: LumaRect, ctb_size: i32) -> Coded<Self> {
        let positions = |c: &mut Fields, [count, position]: [&'static str; 2], side: i32| {
            let mut found = ArrayVec::<i32, 3>::new();
            for _ in 0..c.ue(count, 0..=if side <= 8 { 0 } else { 3 })? {
                let at = 8 * (c.ue(position, 0..=side / 8 - 2)? + 1);
                let apart = found.iter().all(|&other| at >= other + ctb_size);
                require(apart || !c.writes(), "virtual boundaries are less than a CTU apart")?;
                found.push(at);
            }
            found.sort_unstable();
            Coded::Ok(found)
        };
        c.retrying(|c| {
            let boundaries = Self { x: positions(c, names[0], bounds.w)?, y: positions(c, names[1], bounds.h)? };
            require(!c.writes() || boundaries != Self::default(), "virtual boundaries are present but there are none")?;
            Ok(boundaries)
        })
    }
}

/// The deblocking controls of a PPS, picture or slice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Deblocking {
    pub disabled: bool,
    pub beta_offset: [i32; 3],
    pub tc_offset: [i32; 3],
}

macro_rules! deblocking_names {
    ($prefix:literal) => {
        super::names!($prefix, ["luma_beta", "luma_tc", "cb_beta", "cb_tc", "cr_beta", "cr_tc"], "_offset_div2")
    };
}
pub(super) use deblocking_names;

impl Deblocking {
    pub fn code_offsets(c: &mut Fields, names: [&'static str; 6], disabled: bool, chroma: bool) -> Coded<Self> {
        let mut controls = Self { disabled, ..Self::default() };
        for i in 0..if disabled { 0 } else { 3 } {
            (controls.beta_offset[i], controls.tc_offset[i]) = if i == 0 || chroma {
                (2 * c.se(names[2 * i], -12..=12)?, 2 * c.se(names[2 * i + 1], -12..=12)?)
            } else {
                (controls.beta_offset[0], controls.tc_offset[0])
            };
        }
        Ok(controls)
    }
}

/// The extension bytes at the end of a picture or slice header, which only later versions may write.
pub fn code_extension_bytes(c: &mut Fields, [length, byte]: [&'static str; 2]) -> Coded<()> {
    (0..c.wanting(0).ue(length, 0..=256)?).try_for_each(|_| c.u(byte, 8).map(drop))
}
