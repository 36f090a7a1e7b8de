//! The model's tables of the loop filters, and the cycle model's latencies, as SystemVerilog.

#[path = "../../../model/src/tables/alf.rs"]
mod alf;
#[path = "../../../model/src/tables/deblocking.rs"]
mod deblocking;
#[path = "../../../sim/src/filter/latencies.rs"]
mod latencies;

use self::latencies::*;
use crate::systemverilog::{NOTICE, function, packed};

/// Each block, and its package.
pub fn packages() -> [(&'static str, String); 4] {
    let deblock_stages = [("DecisionStages", DECISION_STAGES), ("LineStages", LINE_STAGES), ("Fillers", FILLERS)];
    let alf_stages =
        [("ClassifierStages", CLASSIFIER_STAGES), ("LookupStages", LOOKUP_STAGES), ("RowStages", ROW_STAGES)];
    [
        package("deblock", &deblock_stages, &deblock_tables()),
        package("sao", &[("SaoStages", SAO_STAGES)], &[]),
        package("alf", &alf_stages, &alf_tables()),
        package("filter", &[("LmcsStages", LMCS_STAGES)], &[]),
    ]
}

fn package(block: &'static str, stages: &[(&str, u64)], tables: &[String]) -> (&'static str, String) {
    let stages: String =
        stages.iter().map(|(name, count)| format!("  localparam int unsigned {name} = {count};\n")).collect();
    let text = format!(
        "// The constants of `{block}`.\n{NOTICE}\npackage hw266_{block}_tables_pkg;\n\n  \
         // Latencies, which the cycle model shares.\n{stages}{}\nendpackage\n",
        tables.concat()
    );
    (block, text)
}

/// The entries that are not 0.
fn rows<T: Into<u32>>(
    key_bits: u32,
    bits: u32,
    values: impl IntoIterator<Item = T>,
) -> impl Iterator<Item = (String, String)> {
    let entries = values.into_iter().map(Into::into).enumerate().filter(|&(_, value)| value != 0);
    entries.map(move |(key, value)| (format!("{key_bits}'d{key}"), format!("{bits}'d{value}")))
}

fn deblock_tables() -> [String; 4] {
    let long = |doc, name: &str, bits: u32, table: [[u8; 7]; 3]| {
        let by_length = [[0; 7]].into_iter().chain(table).flat_map(|row| row.into_iter().chain([0]));
        let doc = format!("{doc}, by half the filter length and then the distance from the edge.");
        function(&doc, &format!("logic [{}:0] {name}", bits - 1), "logic [4:0] place", rows(5, bits, by_length))
    };
    [
        function("Beta' by Q.", "logic [6:0] beta_prime", "logic [8:0] q", rows(9, 7, deblocking::BETA)),
        function("tC' by Q.", "logic [8:0] tc_prime", "logic [8:0] q", rows(9, 9, deblocking::TC)),
        long("f and g", "long_weight", 6, deblocking::LONG_WEIGHTS),
        long("tCPD and tCQD", "long_clip", 3, deblocking::LONG_CLIPS),
    ]
}

fn alf_tables() -> [String; 4] {
    let transposed: Vec<_> =
        alf::TRANSPOSED_TAP.iter().map(|taps| taps.map(|tap| tap.to_string()).join(", ")).collect();
    let filters =
        alf::FIXED_FILTERS.iter().enumerate().map(|(at, it)| (format!("6'd{at}"), packed(&it.map(i16::from))));
    let sets = alf::CLASS_TO_FILTER.iter().enumerate().map(|(at, it)| (format!("4'd{at}"), packed(&it.map(i16::from))));
    [
        format!(
            "\n  // The coefficient that each tap takes, by transposeIdx.\n  \
             localparam int TransposedTap[48] = '{{\n      {}\n  }};\n",
            transposed.join(",\n      ")
        ),
        function("varTab.", "logic [2:0] activity_level", "logic [3:0] activity", rows(4, 3, alf::ACTIVITY)),
        function(
            "AlfFixFiltCoeff, the first tap lowest.",
            "logic [11:0][7:0] fixed_filter",
            "logic [5:0] index",
            filters,
        ),
        function("AlfClassToFiltMap, class 0 lowest.", "logic [24:0][7:0] fixed_filters_of", "logic [3:0] set", sets),
    ]
}
