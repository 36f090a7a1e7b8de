use serde_json::Value;

use crate::common::Run;
use crate::common::desk::Desk;
use crate::{case, desk_with};

/// The shipped `ciip`, with its output spoilt by a ROM that is not 5a, or by a file `poison`. It has a misspelt net too.
const WRAPPER: &str = r#"
module wrap (
    input clk_i, rst_ni, cmd_valid_i, inter_valid_i, intra_valid_i, pred_ready_i,
    input [31:0] cmd_i, input [63:0] inter_i, intra_i,
    output cmd_ready_o, inter_ready_o, intra_ready_o, pred_valid_o, output [71:0] pred_o);
  logic [71:0] sound;
  logic [7:0] rom[1];
  int poison;
  initial begin
    $readmemh($sformatf("rom%0d.hex", 3 + 4), rom);
    poison = $fopen("poison", "r");
  end
  hw266_ciip u (.pred_o(sound), .*);
  assign pred_o = sound ^ 72'(rom[0] != 8'h5a) ^ 72'(poison != 0);
  assign cmd_vaild_i = cmd_valid_i;
endmodule
"#;

fn desk_with_rom(wrapper: &str) -> Desk {
    let desk = desk_with("recipes = ['tour']\nrtl = [{ block = 'ciip', files = 'rom.f', top = 'wrap' }]");
    desk.write("rom.f", "-F rtl/ciip.f\nwrap.sv");
    desk.write("wrap.sv", wrapper);
    desk.write("rom7.hex", "5a\n");
    desk
}

#[test]
fn resuming_follows_data_files_and_failures_name_their_likely_cause() {
    let desk = desk_with_rom(WRAPPER);
    let resume = |code, kept: u32| {
        desk.hw266("regress plan.toml --resume").run().exits(code).prints(&format!("; {kept} kept from an earlier run"))
    };
    resume(0, 0);
    resume(0, 2);
    desk.write("rom7.hex", "01\n");
    resume(1, 1);
    resume(1, 2);
    desk.write("rom7.hex", "5a\n");
    resume(0, 1);
    desk.write("poison", "");
    resume(1, 1);
    std::fs::remove_file(desk.path("poison")).unwrap();
    resume(0, 1);

    // The ROM's name is relative, so it is not found from another folder.
    let elsewhere = "mkdir other; cd other; hw266 regress ../plan.toml -o ../hw266-results --resume --json";
    let results = desk.shell(elsewhere).run().exits(1).says("1 case kept").json();
    let failed = case(&results, Some("tour seed 1"), "ciip (wrap), default");
    let causes = ["readmem file not found", "could not open `rom7.hex` in the current folder", "cmd_vaild_i"];
    for report in ["junit.xml", "summary.md", "results.json"].map(|name| desk.read(&format!("hw266-results/{name}"))) {
        assert!(causes.iter().all(|cause| report.contains(cause)), "{report}");
    }

    // Both replays go back to that folder, and take the simulator from the cache.
    for replay in [failed["replay"].as_str().unwrap(), "hw266-results/failures/*/replay.sh"] {
        let found = desk.shell(&format!("{replay} --json")).run().exits(1).says("[IMPLICIT]").json();
        let warnings = found["blocks"][0]["failure"]["warnings"].as_array().unwrap();
        let is_shown = |cause: &&str| warnings.iter().filter_map(Value::as_str).any(|line| line.contains(cause));
        assert!(causes.iter().all(is_shown), "{warnings:?}");
    }
}

#[test]
fn a_design_that_runs_a_program_is_never_kept() {
    let desk = desk_with_rom(&WRAPPER.replace(r#"$fopen("poison", "r")"#, r#"$system("test ! -e poison")"#));
    desk.hw266("regress plan.toml").run().exits(0);
    desk.hw266("regress plan.toml --resume").run().exits(0).prints("; 1 kept");
}
