use std::fs;

use crate::common::Run;
use crate::{CIIP, case, cases, desk_with};

#[test]
fn a_planted_fault_fails_and_leaves_what_repeats_it() {
    let desk = desk_with("recipes = ['tour']\nstall = true\nrtl = [{ block = 'ciip', files = 'rtl/ciip.f' }]");
    let sound = desk.read(CIIP);
    desk.edit(CIIP, "intra_quarters[1] ? intra[lane]", "intra_quarters[1] && beat_q != 9 ? intra[lane]");
    let results = desk.hw266("regress plan.toml --junit ci/out.xml --json").run().exits(1).says("expected").json();
    let failed = case(&results, Some("tour seed 1"), "ciip (rtl/ciip.f), default, stalls");
    assert_eq!((&results["failed"], &failed["result"]), (&1.into(), &"failed".into()));
    let junit = desk.read("ci/out.xml");
    assert!(junit.contains("failures=\"1\"") && junit.contains("<failure") && junit.contains("replay: "), "{junit}");
    assert!(desk.read("hw266-results/summary.md").contains("**FAIL: "));

    let message = failed["message"].as_str().unwrap();
    desk.shell(failed["replay"].as_str().unwrap()).current_dir("/").run().exits(1).says(message);
    let folder = desk.path("hw266-results").join(failed["folder"].as_str().unwrap());
    let script = shlex::try_quote(folder.join("replay.sh").to_str().unwrap()).unwrap().into_owned();
    let short = desk.shell(&format!("{script} --json")).current_dir("/").run().exits(1).json();
    let manifest: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join("vectors/manifest.json")).unwrap()).unwrap();
    assert!(failed["jobs"].as_u64() > Some(1) && manifest["jobs"] == 1 && short["blocks"][0]["result"] == "mismatch");
    std::process::Command::new("fst2vcd").arg(folder.join("waves.fst")).run().exits(0).prints("pred_valid_o");

    desk.write(CIIP, sound);
    desk.shell(&script).run().exits(0);
    desk.hw266("regress plan.toml --resume").run().exits(0).prints("PASS: 3 passed");
    assert!(!folder.exists());
}

#[test]
fn what_cannot_be_checked_never_passes_and_never_stops_the_rest() {
    let designs = ["absent", "broken", "slow", "crashing"].map(|it| format!("{{ block = 'ciip', files = '{it}.f' }}"));
    let desk = desk_with(&format!(
        "streams = ['absent.266', 'plan.toml', 'cut.266', 'screen.266', 'tour.266']\nblocks = ['ciip']\ntimeout = 1\nrtl = [{}]",
        designs.join(", ")
    ));
    desk.hw266("gen --recipe tour -o tour.266").run().exits(0);
    desk.write("cut.266", &fs::read(desk.path("screen.266")).unwrap()[..3000]);
    for (name, statement) in [
        ("broken", "this is no statement;"),
        ("slow", "if (rst_ni && pred_valid_o) $c(\"for (volatile int i = 0; i < 20000000; i = i + 1) {}\");"),
        ("crashing", "if (rst_ni && pred_valid_o) $c(\"std::abort();\");"),
    ] {
        desk.write(
            &format!("{name}.sv"),
            desk.read(CIIP).replace("endmodule", &format!("always @(posedge clk_i) {statement}\nendmodule")),
        );
        let list = desk.read("rtl/ciip.f").replace("\nc", "\nrtl/c").replace(CIIP, &format!("{name}.sv"));
        desk.write(&format!("{name}.f"), list);
    }

    let results = desk.hw266("regress plan.toml --json").run().exits(1).json();
    for (stream, check, result) in [
        ("absent.266", "ciip, default", "missing"),
        ("plan.toml", "ciip, default", "unsupported"),
        ("cut.266", "stream", "failed"),
        ("cut.266", "ciip, default", "failed"),
        ("screen.266", "ciip, default", "not-exercised"),
        ("tour.266", "ciip (absent.f), default", "missing"),
        ("tour.266", "ciip (broken.f), default", "not-run"),
        ("tour.266", "ciip (slow.f), default", "timed-out"),
        ("tour.266", "ciip (crashing.f), default", "crashed"),
        ("tour.266", "ciip, default", "passed"),
    ] {
        assert_eq!(case(&results, Some(stream), check)["result"], result, "{stream}: {check}");
    }
    let passed: Vec<_> =
        cases(&results).iter().filter(|case| case["result"] == "passed").map(|it| &it["check"]).collect();
    assert_eq!(passed, ["stream", "stream", "ciip, default", "exercised"]);
    assert_eq!(desk.read("hw266-results/junit.xml").matches("<error").count(), 2 * 6 + 3 * 2 + 2);
}

#[test]
fn a_block_that_no_stream_exercises_fails_the_plan() {
    let desk = desk_with("streams = ['screen.266']\nblocks = ['ciip']");
    desk.hw266("regress plan.toml").run().exits(1).says("no stream exercises ciip");
}

#[test]
fn a_stream_beyond_an_architecture_is_unsupported_there_alone() {
    let desk = desk_with(
        "recipes = ['tour']\nblocks = []\narchitectures = ['default', 'a.toml']\nbudget.cycles_per_vpdu.model = 1e9",
    );
    desk.write("a.toml", "[limits]\nbit_depth = 8");
    let results = desk.hw266("regress plan.toml --json").run().exits(1).says("limits.bit_depth").json();
    let verdicts =
        ["model, default", "model, a.toml"].map(|check| &case(&results, Some("tour seed 1"), check)["result"]);
    assert_eq!(verdicts, ["passed", "unsupported"]);
}

#[test]
fn each_budget_fails_just_below_what_is_measured() {
    let suite = |budget: &str| desk_with(&format!("recipes = ['tour']\nblocks = ['ciip']\n[suite.budget]\n{budget}"));
    let all = |cycles, model, bits, coverage| {
        format!("cycles_per_vpdu = {{ ciip = {cycles}, model = {model} }}\nmemory_bits = {bits}\ncoverage = {coverage}")
    };
    let desk = suite(&all(1e9, 1e9, u32::MAX.into(), 1.0));
    let results = desk.hw266("regress plan.toml --json").run().exits(0).json();
    let measured = |check| -> f64 {
        let found = cases(&results).iter().find(|case| case["check"] == check).unwrap();
        found["message"].as_str().unwrap().split(' ').next().unwrap().parse().unwrap()
    };
    let [cycles, model, bits, hit] = ["ciip, default", "model, default", "memory, default", "coverage"].map(measured);
    let (coverage, sim) = (
        desk.hw266("coverage --json").run().json(),
        desk.shell("hw266 gen --recipe tour -o - | hw266 sim - --json").run().json(),
    );
    assert!(coverage["hit"] == hit && (sim["cycles_per_vpdu"].as_f64().unwrap() - model).abs() < 0.1);
    let percent = 100.0 * hit / coverage["bins"].as_f64().unwrap();

    suite(&all(cycles + 0.1, model + 0.1, bits, percent - 0.001)).hw266("regress plan.toml").run().exits(0);
    let tight = suite(&all(cycles - 0.1, model - 0.1, bits - 1.0, percent + 0.001));
    tight.hw266("regress plan.toml").run().exits(1).prints("2 passed, 4 failed");
}
