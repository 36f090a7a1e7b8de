//! The RAMs of the block `filter`.

use hw266_model::ChromaFormat;

/// What the RAMs are sized for, or what some pictures need of them.
#[derive(Clone, Copy)]
pub(crate) struct Needs {
    pub width: u64,
    /// The luma rows of the column buffers.
    pub tiled_height: u64,
    pub chroma: ChromaFormat,
}

pub(crate) struct Ram {
    pub name: &'static str,
    pub banks: u64,
    pub depth: u64,
    pub width: u64,
    pub formula: &'static str,
}

/// The bits of what deblocking knows of a block along one axis and along both, of two vectors, and of a CTU's SAO and
/// ALF parameters with its slice, tile and subpicture.
const SIDE: u64 = 28;
const BLOCK: u64 = 42;
const VECTORS: u64 = 82;
const CTU: u64 = 186;
const DEBLOCKING_OFFSETS: u64 = 31;

/// In the formulas, T is the tiled height, and c and r are the columns and rows of cells of a VPDU's chroma plane.
pub(crate) fn rams(Needs { width, tiled_height, chroma }: Needs, bits: u64) -> [Ram; 20] {
    let c = if chroma == ChromaFormat::Yuv444 { 16 } else { 8 };
    let r = if chroma >= ChromaFormat::Yuv422 { 16 } else { 8 };
    let (cell, edge, slots) = (16 * bits, SIDE + VECTORS, tiled_height / 32);
    let waiting = tiled_height / 2 + tiled_height * r * c / 256;
    let passed = 2 * (18 * 16 + 2 * (c + c / 8) * r);
    let (luma_line, chroma_line) = (width / 4, width * c / 32);
    let ram = |name, banks, depth, width, formula| Ram { name, banks, depth, width, formula };
    [
        ram("filter-input", 16, 2 * (256 + 2 * c * r), bits, "2 VPDUs x (256 + 2 c r) x 16 D"),
        ram("filter-blocks", 4, 3 * 2 * 64, BLOCK, "2 VPDUs x 3 planes x 256 x 42"),
        ram("filter-vectors", 1, 2 * 256, VECTORS, "2 VPDUs x 256 x 82"),
        ram("filter-parameters", 1, width.div_ceil(32), CTU, "W/32 x 186"),
        ram("filter-parameter-columns", 1, slots, 2 * CTU + DEBLOCKING_OFFSETS, "T/32 x 403"),
        ram("deblocking-columns", 1, waiting, cell, "T (1/2 + c r/256) x 16 D"),
        ram("deblocking-column-edges", 1, waiting, edge + 2 * SIDE, "T (1/2 + c r/256) x 166"),
        ram("deblocking-vpdus", 1, passed, cell, "2 VPDUs x 9/8 (256 + 2 c r) x 16 D"),
        ram("deblocking-vpdu-edges", 1, passed, edge, "2 VPDUs x 9/8 (256 + 2 c r) x 110"),
        ram("deblocking-line", 1, luma_line, 20 * bits, "5 rows x W x D"),
        ram("deblocking-line-chroma", 1, chroma_line, 12 * bits, "3 rows x W c/8 x D"),
        ram("deblocking-edges", 1, luma_line, edge, "W/4 x 110"),
        ram("deblocking-edges-chroma", 1, chroma_line, 2 * SIDE, "W c/32 x 56"),
        ram("alf-line", 1, 34 * 5 + 2 * (2 * c + c / 8) * (r / 4 + 1), cell, "34 (5 + c (r + 4)/32) x 16 D"),
        ram(
            "filter-columns",
            1,
            slots * (30 + 2 * (r * 5 / 8) * (c / 8 + 1)),
            cell,
            "T/32 (30 + 5 r (c + 8)/32) x 16 D",
        ),
        ram("sao-line", 1, 32, 2 * cell, "2 columns x 32 x 16 D"),
        ram("alf-window", 1, 32, 2 * cell, "2 columns x 32 x 16 D"),
        ram("alf-coefficients", 1, 8 * (25 + 8), 120, "8 sets x 33 filters x 120"),
        ram("cc-alf-coefficients", 2, 8 * 4, 28, "2 planes x 8 sets x 4 filters x 28"),
        ram("cc-alf-corrections", 2, 25 * c * r / 4, 4 * bits, "2 planes x 25 c r x D"),
    ]
}
