//! The model's context tables, and its other tables of slice data, as SystemVerilog.

use hw266_model::observe::{context_tables, initial_contexts};

use crate::systemverilog::{NOTICE, array};

fn camel_case(name: &str) -> String {
    name.split('_').map(|word| word[..1].to_uppercase() + &word[1..]).collect()
}

pub fn contexts() -> String {
    let (mut firsts, mut count) = (String::new(), 0);
    for (name, size) in context_tables() {
        firsts += &format!("  localparam logic [8:0] Ctx{} = 9'd{count};\n", camel_case(name));
        count += size;
    }
    let values =
        initial_contexts().map(|([first, second, third], _)| format!("18'o{third:02o}{second:02o}{first:02o}"));
    let shifts = initial_contexts().map(|(_, shift_idx)| format!("4'd{shift_idx}"));
    format!(
        "{NOTICE}\npackage hw266_cabac_tables_pkg;\n\n  localparam int unsigned Contexts = {count};\n\n  \
         // The first context variable of each syntax element. A block uses those that it needs.\n  \
         /* verilator lint_off UNUSEDPARAM */\n{firsts}  /* verilator lint_on UNUSEDPARAM */\n{}{}\nendpackage\n",
        array("initValue, for initType 0 lowest.", "[17:0] InitValues", 8, values),
        array("shiftIdx.", "[3:0] ShiftIndices", 16, shifts),
    )
}

pub fn intra_modes() -> String {
    let modes = crate::intra_tables::MODE_422.map(|mode| format!("7'd{mode}"));
    let table = array("The chroma mode of 4:2:2 for each mode.", "[6:0] Modes422", 14, modes);
    format!("{NOTICE}\npackage hw266_parse_tables_pkg;\n{table}\nendpackage\n")
}
