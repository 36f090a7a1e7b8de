//! Parameter sets, picture and slice headers, and SEI messages.

mod alf_data;
mod auxiliary;
mod common;
mod constraints;
mod fields;
mod layout;
mod level;
mod lmcs_data;
mod parameter_sets;
mod picture_header;
mod pps;
mod pred_weights;
mod profile;
mod ref_lists;
mod scaling_list;
mod sei;
mod slice_header;
mod sps;
mod subpictures;
mod tiles;
mod timing;
mod vui;

pub use alf_data::{AlfFilter, AlfSelection, CC_ALF_TAPS};
pub use auxiliary::code_auxiliary;
pub use common::{PartitionLimits, VirtualBoundaries};
pub use fields::Fields;
pub use layout::Layout;
pub use lmcs_data::LmcsData;
pub use parameter_sets::{ApsKind, ParameterSets};
pub use picture_header::{PictureHeader, TreeControls};
pub use pps::Pps;
pub use pred_weights::Weight;
pub use ref_lists::{RefEntry, RefList};
pub use scaling_list::ScalingMatrix;
pub use sei::{PictureHash, code_sei};
pub use slice_header::SliceHeader;
pub use sps::Sps;
pub use timing::GeneralHrd;

/// The greatest `MaxLumaPs` of any level, which is level 6.3's.
pub const MAX_LUMA_SAMPLES: u64 = 80_216_064;
/// `Sqrt(MaxLumaPs * 8)` at level 6.3.
const MAX_PICTURE_SIDE: i32 = 25_332;
/// `MaxSlicesPerAu` at level 6.3, which also bounds subpictures.
const MAX_SLICES: i32 = 1000;
/// The greatest `MaxDpbSize` of any level.
pub const MAX_DPB_SIZE: i32 = 16;

/// The names of elements that differ only in a prefix or suffix.
macro_rules! names {
    ($prefix:literal, [$($stem:literal),* $(,)?], $suffix:literal) => {
        [$(concat!($prefix, $stem, $suffix)),*]
    };
}
use names;
