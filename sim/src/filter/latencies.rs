//! The register stages of the loop filters. The RTL's packages are generated from this file.

/// The inverse luma mapping.
pub const LMCS_STAGES: u64 = 4;
/// From a line across an edge to the choice of its filter.
pub const DECISION_STAGES: u64 = 6;
/// From there to the filtered line.
pub const LINE_STAGES: u64 = 6;
/// The empty cells that push the last one through deblocking.
pub const FILLERS: u64 = 4;
/// From the 3x3 cells to the offset cell.
pub const SAO_STAGES: u64 = 2;
/// From the last rows of a cell to its class.
pub const CLASSIFIER_STAGES: u64 = 8;
/// From the class to the taps.
pub const LOOKUP_STAGES: u64 = 2;
/// From a row and its taps to the filtered row.
pub const ROW_STAGES: u64 = 6;
