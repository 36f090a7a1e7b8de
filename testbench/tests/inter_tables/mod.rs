//! The model's tables of inter prediction as SystemVerilog.

#[path = "../../../model/src/tables/inter.rs"]
mod inter;

use self::inter::*;
use crate::systemverilog::{NOTICE, array, packed};

/// The start of each package's path, and its text.
pub fn packages() -> [(&'static str, String); 3] {
    let luma = LUMA_FILTERS.iter().chain(&AFFINE_LUMA_FILTERS).flatten().map(|taps| packed(taps));
    let chroma = CHROMA_FILTERS.iter().flatten().map(|taps| packed(taps));
    let filters = [
        array(
            "fL by phase, tap 0 lowest: unscaled, 1.5x and 2x, and then the same for affine.",
            "[63:0] LumaFilters",
            4,
            luma,
        ),
        array("fC by phase, likewise.", "[31:0] ChromaFilters", 8, chroma),
        format!(
            "\n  // fL[8] when hpelIfIdx is 1.\n  localparam logic [63:0] HalfSampleFilter = {};\n",
            packed(&HALF_SAMPLE_FILTER)
        ),
        array("bcwWLut.", "[7:0] BcwWeights", 8, BCW_WEIGHTS.map(|weight| packed(&[weight]))),
    ];
    let partitions = [
        array("angleIdx.", "[4:0] GpmAngles", 14, GPM_ANGLE.map(|angle| format!("5'd{angle}"))),
        array("distanceIdx.", "[1:0] GpmDistances", 16, GPM_DISTANCE.map(|distance| format!("2'd{distance}"))),
        array("disLut.", "[4:0] GpmDisplacements", 14, GPM_DISPLACEMENT.map(|it| format!("5'h{:02x}", it & 31))),
    ];
    let reciprocals = (1..=128).map(|distance| format!("15'd{}", (16_384 + distance / 2) / distance));
    let scaling = [array("tx for Abs(td) from 1 on.", "[14:0] Reciprocals", 10, reciprocals)];
    [
        ("inter/hw266_inter", package("inter", &filters)),
        ("common/hw266_gpm", package("gpm", &partitions)),
        ("motion/hw266_motion", package("motion", &scaling)),
    ]
}

fn package(name: &str, tables: &[String]) -> String {
    format!("{NOTICE}\npackage hw266_{name}_tables_pkg;\n{}\nendpackage\n", tables.concat())
}
