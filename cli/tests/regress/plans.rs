use std::path::Path;

use hw266_testbench::regress::{Overrides, Plan};
use hw266_vectors::streams::SCREEN;

use crate::common::desk::Desk;
use crate::common::{self, Run};
use crate::{case, desk_with};

#[test]
fn faults_in_a_plan_are_named_with_their_line() {
    for (suite, expected) in [
        ("recipe = ['tour']", "line 4: there is no key \"recipe\"; did you mean \"recipes\"?"),
        ("streams = ['*.bit']", "line 4: \"*.bit\" matches no file"),
        ("streams = ['rtl']", "\"rtl\" is a folder; did you mean \"rtl/*\"?"),
        ("recipes = ['tuor']", "is neither a built-in recipe nor a file; did you mean \"tour\"?"),
        ("recipes = ['tour']\nblocks = ['icb']", "line 5: there is no block \"icb\"; did you mean \"ibc\"?"),
        ("recipes = ['tour']\narchitectures = ['asic-4k30']", "did you mean \"asic-4k60\"?"),
        ("recipes = ['tour']\narchitectures = ['screen.266']", "line 5: screen.266: "),
        ("recipes = ['tour']\nseeds = '9..3'", "line 5: seeds is one seed, or a range"),
        ("recipes = ['tour']\nstall = 'yes'", "line 5: stall is true, false, or"),
        ("recipes = ['tour']\nframes = 0", "line 5: "),
        (
            "recipes = ['tour']\nstall = true\nbudget.cycles_per_vpdu.ibc = 9",
            "line 6: the suite does not run ibc without",
        ),
        ("recipes = ['tour']\nbudget.coverage = 0.9", "line 5: coverage is in percent"),
        ("recipes = ['tour']\n[[suite]]\nname = 's'\nrecipes = ['tour']", "line 5: an earlier suite is called"),
        ("blocks = ['ibc']", "line 2: the suite has neither streams nor recipes"),
    ] {
        let desk = desk_with(suite);
        desk.hw266("regress plan.toml").run().exits(2).says(expected);
        assert!(!desk.path("hw266-results").exists());
    }
}

#[test]
fn paths_are_relative_to_the_plan_in_any_encoding() {
    let desk = Desk::new();
    let text = "\u{feff}[[suite]]\r\nname = 's'\r\nstreams = ['é/**/*.266']\r\nrecipes = ['r.toml']\r\nblocks = []\r\n";
    desk.write("ci [1]/plan.toml", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    desk.write("ci [1]/é/a/b.266", SCREEN.bytes);
    desk.write("ci [1]/r.toml", "extends = 'minimal'");
    let results = desk.hw266("regress 'ci [1]/plan.toml' --json").env("PATH", "").run().exits(0).json();
    ["é/a/b.266", "r.toml seed 1"]
        .iter()
        .for_each(|it| assert_eq!(case(&results, Some(it), "stream")["result"], "passed"));
}

#[test]
fn names_stay_text_in_reports_and_commands() {
    let desk = desk_with("streams = ['*.bad']\nblocks = []");
    desk.write("<b>|`$(touch x)`&'\n\u{1}.bad", &SCREEN.bytes[..3000]);
    let results = desk.hw266("regress plan.toml --json").run().exits(1).json();
    desk.shell(results["cases"][0]["replay"].as_str().unwrap()).run().exits(1).says("NAL unit");
    let (junit, summary) = (desk.read("hw266-results/junit.xml"), desk.read("hw266-results/summary.md"));
    assert!(
        !desk.path("x").exists() && junit.contains("&lt;b&gt;") && !junit.contains(['\u{1}']) && !junit.contains("<b>")
    );
    assert!(summary.contains(r"\<b\>\|\`\$(touch x)\`\&'  .bad"), "{summary}");
}

#[test]
fn junit_holds_only_the_characters_of_xml() {
    let desk = Desk::new();
    let name = r"a\uFFFF\uFFFE\u0000\u001B\u000B]]>\U0001F600";
    desk.write("plan.toml", format!("[[suite]]\nname = \"{name}\"\nstreams = [\"\\uFFFF.266\"]\nblocks = []"));
    desk.hw266("regress plan.toml --junit j.xml").run().exits(1);
    let is_xml = |it| matches!(it, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    let junit = desk.read("j.xml");
    assert!(junit.chars().all(is_xml) && junit.contains("a\u{fffd}\u{fffd}") && !junit.contains("]]>"), "{junit}");
}

#[test]
fn the_files_of_the_user_are_not_overwritten() {
    let desk = desk_with("streams = ['screen.266']\nblocks = []");
    desk.hw266("regress plan.toml -o rtl").run().exits(2).says("choose a new or empty folder");
    desk.hw266("regress plan.toml --junit plan.toml").run().exits(2);
    desk.hw266("regress plan.toml --junit screen.266").run().exits(2).says("is not XML");
    desk.hw266("regress plan.toml").run().exits(0);
}

#[test]
fn the_shipped_plans_are_valid() {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("../plans").read_dir().unwrap();
    for plan in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()) {
        // Some take their streams from the command line.
        let mut overrides = Overrides::default();
        if std::fs::read_to_string(&plan).unwrap().contains("--stream-folder") {
            overrides.streams = vec!["a.266".into(), "b.266".into()];
        }
        assert!(Plan::read_with(&plan, &overrides).unwrap().streams().count() > 1);
    }
}

#[test]
fn only_simulation_needs_tools_and_doctor_names_them() {
    let desk = desk_with("recipes = ['tour']");
    let bare = |arguments| desk.hw266(arguments).env("PATH", "").env_remove("VERILATOR_ROOT").run();
    ["decode", "sim", "size"].into_iter().for_each(|command| drop(bare(command).exits(0)));
    bare("regress plan.toml").exits(3).says("Install Verilator");
    bare("doctor").exits(3).prints("apt-get install verilator make g++");
    assert_eq!(desk.hw266("doctor --json").run().exits(0).json()["tools"][0]["found"], true);
}

#[test]
fn bash_completes_commands() {
    let script = common::hw266().args(["completions", "bash"]).run().exits(0).text();
    let trial =
        format!("{script}\nCOMP_WORDS=(hw266 regr); COMP_CWORD=1; _hw266 hw266 regr hw266; echo \"${{COMPREPLY[@]}}\"");
    assert_eq!(std::process::Command::new("bash").run_with(trial.as_bytes()).exits(0).text(), "regress\n");
}
