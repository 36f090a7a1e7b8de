//! The designs that are written in rust-hdl. The Verilog that they emit is committed below `rtl`.

mod refmark;
mod register;
mod string_match;

use rust_hdl_core::prelude::*;

/// The path below the folder of the file lists and the text of each file that is emitted from Rust.
pub fn emitted_files() -> Vec<(&'static str, String)> {
    let refmark = emit("hw266_refmark_core", "refmark.rs", refmark::Refmark::default());
    let string_match = emit("hw266_string_match_core", "string_match.rs", string_match::StringMatch::default());
    vec![("refmark/hw266_refmark_core.v", refmark), ("string_match/hw266_string_match_core.v", string_match)]
}

fn emit(module: &str, source: &str, mut design: impl Block) -> String {
    design.connect_all();
    check_all(&design).unwrap_or_else(|fault| panic!("{module} has an open signal or a loop: {fault:?}"));
    let mut modules = ModuleDefines::default();
    design.accept(module, &mut modules);
    let verilog: String = modules.defines().trim().lines().flat_map(|line| [line.trim_end(), "\n"]).collect();
    format!(
        "// Emitted by rust-hdl from src/designs/{source} of the crate hw266-hdl: do not edit.\n\
         // Rust has checked the widths. The emitter writes literals as 32 bits, and casts as masks.\n\
         // The last stage of a pipeline does not read every field of its struct.\n\
         /* verilator lint_off WIDTH */\n/* verilator lint_off UNUSEDSIGNAL */\n\
         {verilog}\
         /* verilator lint_on UNUSEDSIGNAL */\n/* verilator lint_on WIDTH */\n"
    )
}
