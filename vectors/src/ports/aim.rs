//! Steering the stream generator: fixed values for some of its choices, and coding trees of one block shape.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use hw266_model::write::{Choice, Chooser, write_stream};
use hw266_model::{ChromaFormat, Component, LumaRect, PictureFormat};
use rustc_hash::FxHashMap;

use crate::generate::Recipe;
use crate::random::Random;

/// What is not steered.
static BASE: LazyLock<Recipe> =
    LazyLock::new(|| Recipe::parse(include_str!("aim.toml")).expect("a test generates from this recipe"));

/// What a stream should have. A later wish replaces an earlier one for the same choice.
pub(crate) struct Aim {
    limits: PictureFormat,
    /// One of the ranges is drawn, and then a value of it.
    choices: FxHashMap<&'static str, Vec<RangeInclusive<i32>>>,
    /// The width and height of the coding units.
    unit: Option<(i32, i32)>,
}

impl Aim {
    pub(super) fn new(limits: PictureFormat) -> Self {
        let mut aim = Self { limits, choices: FxHashMap::default(), unit: None };
        aim.among("sps_chroma_format_idc", &[0..=limits.chroma as i32]);
        aim.among("sps_bitdepth_minus8", &[0..=limits.bit_depth as i32 - 8]);
        aim
    }

    /// A value that is not legal gives way to the nearest that is.
    pub fn set(&mut self, name: &'static str, value: impl Into<i32>) {
        let value = value.into();
        self.among(name, &[value..=value]);
    }

    pub fn set_all(&mut self, names: &[&'static str], value: i32) {
        names.iter().for_each(|name| self.set(name, value));
    }

    pub fn among(&mut self, name: &'static str, ranges: &[RangeInclusive<i32>]) {
        self.choices.insert(name, ranges.to_vec());
    }

    pub fn format(&mut self, chroma: ChromaFormat, bit_depth: i32) {
        self.set("sps_chroma_format_idc", chroma as i32);
        self.set("sps_bitdepth_minus8", bit_depth - 8);
    }

    pub fn picture_size(&mut self, width: i32, height: i32) {
        self.set("width", width.min(self.limits.width));
        self.set("height", height.min(self.limits.height));
    }

    /// A thin picture that reaches this column, or this row.
    pub fn reach(&mut self, column: Option<i32>, row: Option<i32>) {
        if column.or(row).is_some() {
            let side = |last: Option<i32>| last.map_or(8, |last| (last + 23) & !7);
            self.picture_size(side(column), side(row));
        }
    }

    /// Coding units of this size in luma samples, in a picture with room for a few.
    pub fn unit(&mut self, width: i32, height: i32) {
        self.unit = Some((width, height));
        // A CTU that crosses the picture's edge has no unit larger than a VPDU.
        let side = |side: i32| if width.max(height) > 64 { 128 } else { (side + side.min(16)).max(32) };
        self.picture_size(side(width), side(height));
        self.among("sps_log2_ctu_size_minus5", &[width.max(height).max(32).ilog2() as i32 - 5..=2]);
        self.set("sps_max_luma_transform_size_64_flag", 1);
    }

    /// Coding units of at most this size, whatever the sizes of the picture and its CTUs.
    pub fn unit_size(&mut self, width: i32, height: i32) {
        self.unit = Some((width, height));
    }

    /// Transform blocks of this size in a component's plane: whole units, sub-partitions, or halves of inter units.
    pub fn transform_block(
        &mut self,
        c_idx: i64,
        chroma_format_idc: i64,
        log2_width: i64,
        log2_height: i64,
        is_inter: bool,
    ) {
        let (sub_x, sub_y) =
            ChromaFormat::ALL[chroma_format_idc as usize].log2_subsampling(Component::ALL[c_idx as usize]);
        let (width, height): (i32, i32) = (1 << log2_width << sub_x, 1 << log2_height << sub_y);
        if is_inter {
            self.inter();
        }
        if is_inter && (width, height) == (4, 4) {
            self.unit(8, 4);
            self.set_all(&["cu_coded_flag", "cu_sbt_flag"], 1);
        } else if width.min(height) < 4 {
            self.unit(if width < 4 { 4 * width } else { width }, if height < 4 { 4 * height } else { height });
            self.set("intra_subpartitions_mode_flag", 1);
            self.set("intra_subpartitions_split_flag", width < 4);
        } else {
            self.unit(width, height);
            self.set("cu_sbt_flag", 0);
        }
    }

    /// Tiles and slices of a few CTUs each.
    pub fn tiles(&mut self) {
        self.set("pps_no_pic_partition_flag", 0);
        self.among("pps_tile_column_width_minus1", &[0..=1]);
        self.among("pps_tile_row_height_minus1", &[0..=1]);
    }

    /// A picture of so many tiles of one CTU of 32, of which the last ones are cut short.
    pub fn small_tiles(&mut self, columns: i32, rows: i32) {
        self.set_all(&["pps_no_pic_partition_flag", "sps_log2_ctu_size_minus5"], 0);
        self.set_all(&["pps_num_exp_tile_columns_minus1", "pps_num_exp_tile_rows_minus1"], 0);
        self.set_all(&["pps_tile_column_width_minus1", "pps_tile_row_height_minus1"], 0);
        self.picture_size(32 * columns - 24, 32 * rows - 24);
    }

    /// Virtual boundaries in both directions, anywhere or at these luma positions.
    pub fn virtual_boundaries(&mut self, column: Option<i32>, row: Option<i32>) {
        self.set_all(&["sps_virtual_boundaries_enabled_flag", "sps_virtual_boundaries_present_flag"], 1);
        self.among("sps_num_ver_virtual_boundaries", &[1..=3]);
        self.among("sps_num_hor_virtual_boundaries", &[1..=3]);
        for (name, position) in
            [("sps_virtual_boundary_pos_x_minus1", column), ("sps_virtual_boundary_pos_y_minus1", row)]
        {
            position.into_iter().for_each(|position| self.set(name, position / 8 - 1));
        }
    }

    /// Luma has this `qP` throughout, and chroma mostly.
    pub fn qp(&mut self, qp: i32, bit_depth: i32) {
        self.set("pps_init_qp_minus26", qp - 6 * (bit_depth - 8) - 26);
        self.set_all(&["ph_qp_delta", "sh_qp_delta", "pps_cu_qp_delta_enabled_flag", "sps_min_qp_prime_ts"], 0);
        self.set_all(&["pps_chroma_tool_offsets_present_flag", "sps_delta_qp_in_val_minus1"], 0);
        self.set("sps_delta_qp_diff_val", 1);
        self.set("max_saturated_percent", 100);
    }

    pub fn scaling_lists(&mut self, are_used: bool) {
        self.set_all(&["sps_explicit_scaling_list_enabled_flag", "new_scaling_aps_count"], are_used.into());
        self.set_all(&["ph_explicit_scaling_list_enabled_flag", "sh_explicit_scaling_list_used_flag"], 1);
        self.set("aps_chroma_present_flag", 1);
    }

    /// A luma mapping in every slice, or none.
    pub fn lmcs(&mut self, is_used: bool, is_steep: bool) {
        let flags = ["sps_lmcs_enabled_flag", "new_lmcs_aps_count", "ph_lmcs_enabled_flag", "sh_lmcs_used_flag"];
        self.set_all(&flags, is_used.into());
        if is_steep {
            // Only a mapping of few bins has room for a steep one.
            self.among("lmcs_min_bin_idx", &[6..=8]);
            self.among("lmcs_delta_max_bin_idx", &[6..=8]);
            self.among("lmcs_delta_cw_prec_minus1", &[3..=8]);
            self.among("lmcs_delta_abs_cw", &[0..=511]);
        }
    }

    /// Residuals that drive many samples to black and white.
    pub fn saturate(&mut self) {
        self.set("max_saturated_percent", 100);
        self.among("pps_init_qp_minus26", &[16..=28]);
        self.set("sps_lmcs_enabled_flag", 0);
    }

    /// Only intra prediction, with none of its special tools.
    pub fn intra(&mut self) {
        self.set_all(&["cu_skip_flag", "pred_mode_ibc_flag", "pred_mode_plt_flag", "cu_act_enabled_flag"], 0);
        self.set_all(&["intra_bdpcm_luma_flag", "intra_bdpcm_chroma_flag", "intra_mip_flag", "cclm_mode_flag"], 0);
        self.set_all(&["intra_luma_ref_idx", "intra_subpartitions_mode_flag"], 0);
    }

    /// A second picture, whose units are nearly all inter predicted.
    pub fn inter(&mut self) {
        self.set("pictures", 2);
        self.set_all(&["non_inter_flag", "cu_skip_flag", "pred_mode_ibc_flag"], 0);
        self.among("pred_mode_flag", &[0..=0, 0..=0, 0..=1]);
    }

    /// The same, with CIIP.
    pub fn ciip(&mut self) {
        self.inter();
        self.set_all(&["general_merge_flag", "ciip_flag"], 1);
        self.set_all(&["merge_subblock_flag", "regular_merge_flag"], 0);
    }

    /// Intra block copy wherever there is something to copy.
    pub fn ibc(&mut self) {
        self.set("pred_mode_ibc_flag", 1);
        self.set_all(&["general_merge_flag", "cu_skip_flag"], 0);
    }

    pub fn palette(&mut self) {
        self.intra();
        self.set("pred_mode_plt_flag", 1);
    }

    /// `IntraPredModeY` is `mode` in some of the units, as their most probable modes allow.
    pub fn luma_mode(&mut self, mode: i32) {
        self.set("intra_luma_not_planar_flag", mode != 0);
        self.among("intra_luma_mpm_flag", &[i32::from(mode == 0)..=1]);
        self.among("intra_luma_mpm_remainder", &[mode - 6..=mode - 1, mode - 3..=mode - 1, 0..=60]);
    }

    pub(super) fn generate(&self, mut random: Random) -> Option<Vec<u8>> {
        let base = BASE.chooser(random.bits());
        write_stream(&mut Steered { aim: self, base, random }).ok()
    }

    fn split(&self, name: &str, node: LumaRect) -> Option<bool> {
        let (width, height) = self.unit?;
        let (too_wide, too_high) = (node.w > width, node.h > height);
        match name {
            "split_cu_flag" => Some(too_wide || too_high),
            "split_qt_flag" => Some(too_wide && too_high),
            "mtt_split_cu_vertical_flag" => Some(node.w * height > node.h * width),
            "mtt_split_cu_binary_flag" => Some(true),
            _ => None,
        }
    }
}

struct Steered<'a, C> {
    aim: &'a Aim,
    base: C,
    random: Random,
}

impl<C: Chooser> Chooser for Steered<'_, C> {
    fn choose(&mut self, choice: &Choice) -> i32 {
        if let Some(split) = choice.block.and_then(|node| self.aim.split(choice.name, node)) {
            return split.into();
        }
        let Some(ranges) = self.aim.choices.get(choice.name) else { return self.base.choose(choice) };
        let range = &ranges[self.random.below(ranges.len())];
        let legal = |value: &i32| *value.clamp(choice.range.start(), choice.range.end());
        self.random.between(legal(range.start()), legal(range.end()))
    }

    fn begin_picture(&mut self) {
        self.base.begin_picture();
    }
}
