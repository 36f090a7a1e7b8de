//! The cache, and designs that cannot be built.

use std::path::Path;
use std::{fs, thread};

use hw266_testbench::{Design, Error, Simulator};

use crate::{build, pacing, simulate, try_build, two_copies};

const PORTS: &str = "input clk_i, rst_ni, cmd_valid_i, recon_valid_i, pred_ready_i, input [95:0] cmd_i, \
                     input [63:0] recon_i, output cmd_ready_o, recon_ready_o, pred_valid_o, output [71:0] pred_o";

fn write(folder: &Path, name: &str, text: &str) {
    fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    fs::write(folder.join(name), text).unwrap();
}

fn rejection(source: &str, top: Option<&str>) -> Error {
    let folder = tempfile::Builder::new().suffix(" my $HOME").tempdir().unwrap();
    write(folder.path(), "design.sv", source);
    let mut design = Design::from_files(folder.path().join("design.sv"));
    design.top = top.map(Into::into);
    let error = try_build(&design).unwrap_err();
    assert!(!error.is_environmental(), "{error}");
    error
}

#[test]
fn the_cache_follows_includes_and_library_modules_and_builds_once() {
    let folder = tempfile::Builder::new().prefix("it's a \"design\" ").tempdir().unwrap();
    let folder = folder.path();
    let speaker = |word| {
        format!("module speaker #(W = \"\") (input c); always @(posedge c) $fatal(1, \"%s {word}\", W); endmodule")
    };
    write(folder, "design.f", "+incdir+inc\r\n-y near -y far\r\ntop.sv\r\n");
    write(
        folder,
        "top.sv",
        &format!("`include \"word.svh\"\nmodule top({PORTS}); speaker #(`WORD) s(rst_ni); endmodule"),
    );
    write(folder, "inc/word.svh", "`define WORD \"first\"");
    write(folder, "far/speaker.sv", &speaker("far"));
    fs::create_dir(folder.join("near")).unwrap();

    let design = Design::from_files(folder.join("design.f"));
    let assert_says = |simulator: &Simulator, words| {
        let failure = simulate(simulator, &two_copies(0), &pacing(1, false)).failure.unwrap();
        assert!(failure.message.ends_with(words), "{failure}");
    };
    let together = thread::scope(|scope| [(); 3].map(|()| scope.spawn(|| build(&design))).map(|it| it.join().unwrap()));
    assert_eq!(together.iter().filter(|simulator| !simulator.was_cached()).count(), 1);
    together.iter().for_each(|simulator| assert_says(simulator, "first far"));

    write(folder, "inc/word.svh", "`define WORD \"second\"");
    assert_says(&build(&design), "second far");
    write(folder, "far/speaker.sv", &speaker("edited"));
    assert_says(&build(&design), "second edited");
    write(folder, "near/speaker.sv", &speaker("near"));
    assert_says(&build(&design), "second near");
    assert!(build(&design).was_cached());
}

#[test]
fn every_port_that_differs_is_named() {
    let ports = PORTS.replace("rst_ni", "reset").replace("[63:0]", "[39:0]").replace("pred_ready_i,", "");
    let error = rejection(&format!("module top({ports}, pred_ready_i, output busy_o); endmodule"), None);
    let Error::Ports { differences, .. } = error else { panic!("{error}") };
    assert_eq!(
        differences,
        [
            "rst_ni is missing: an input of 1 bit",
            "recon_i is an input of 40 bits, not an input of 64 bits",
            "pred_ready_i is an output of 72 bits, not an input of 1 bit",
            "reset is an input of 1 bit that the block does not have: tie it off in a wrapper",
        ]
    );
}

#[test]
fn verilators_objections_are_passed_on() {
    let error = rejection("module top;\n  wire = ;\nendmodule", None).to_string();
    assert!(error.contains(" my $HOME/design.sv:2:") && error.contains("syntax error"), "{error}");

    let two_modules = "module one; endmodule\nmodule other; endmodule";
    let error = rejection(two_modules, None).to_string();
    assert!(error.contains("several top modules") && error.contains("'one'") && error.contains("'other'"), "{error}");
    assert!(matches!(rejection(two_modules, Some("other")), Error::Ports { .. }));
    assert!(rejection(two_modules, Some("third")).to_string().contains("'third' was not found"));
}
