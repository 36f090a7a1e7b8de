//! Port coverage, the default stimulus and `--close`, in `verify`, `vectors` and plans.

use serde_json::Value;

use crate::common::Run;
use crate::{case, desk_with};

/// It rounds wrongly when both neighbours are intra.
const WRONG_AT_ONE_WEIGHT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/regress/ciip-weight/bug.f");
/// CIIP units of 4:2:0 that have no intra neighbour.
const ONE_WEIGHT: &str = "extends = 'small-chroma'\n[choices]\npictures = 2\nsequences = 1\nsps_chroma_format_idc = 1\n\
                          pred_mode_flag = 0\nnon_inter_flag = 0\nph_intra_slice_allowed_flag = 0\n\
                          sps_log2_min_luma_coding_block_size_minus2 = 1";

fn holes(coverage: &Value) -> Vec<&str> {
    coverage["holes"].as_array().unwrap().iter().flat_map(Value::as_str).collect()
}

#[test]
fn a_fault_at_one_weight_fails_the_default_stimulus_and_its_vectors() {
    let desk = desk_with("");
    let verify = |words: &str| desk.hw266(&format!("verify --block ciip {words} --rtl")).arg(WRONG_AT_ONE_WEIGHT).run();
    let document = verify("--json").exits(1).says("left_is_intra=1 above_is_intra=1").json();
    assert_eq!(document["blocks"][0]["result"], "mismatch");
    let replay = format!("{} --json", document["blocks"][0]["failure"]["replay"].as_str().unwrap());
    assert_eq!(desk.shell(&replay).run().exits(1).json()["blocks"], document["blocks"]);

    desk.hw266("vectors --block ciip -o set").run().exits(0);
    verify("--vectors set").exits(1).prints("mismatch");
    desk.hw266("verify --vectors set").run().exits(0).prints("PASS: vectors, seed 1; 100.0% of ");
}

#[test]
fn a_pass_on_a_narrow_stream_shows_its_holes_and_closing_them_finds_the_fault() {
    let desk = desk_with("");
    desk.write("one-weight.toml", ONE_WEIGHT);
    desk.hw266("gen --recipe one-weight.toml -o narrow.266").run().exits(0);
    let faulty = |words: &str| {
        desk.hw266(&format!("verify narrow.266 --block ciip {words} --rtl")).arg(WRONG_AT_ONE_WEIGHT).run()
    };
    faulty("--holes").exits(0).prints("ciip: hole: left_is_intra=1").prints("left out: ").prints("4:0:0 has no chroma");
    let coverage = &faulty("--holes --json").exits(0).json()["blocks"][0]["port_coverage"];
    let count = |key: &str| coverage[key].as_u64().unwrap() as usize;
    assert!(count("hit") > 0 && count("hit") + holes(coverage).len() == count("bins"));
    faulty("--close").exits(1).says("of the stream that was aimed at").says("--close");

    let closed = desk.hw266("verify narrow.266 screen.266 --block ciip --close --json").run().exits(0).json();
    assert_eq!((holes(&closed["blocks"][0]["port_coverage"]), &closed["pictures"]), (vec![], &7.into()));
}

#[test]
fn the_default_stimulus_keeps_to_an_architecture() {
    let desk = desk_with("");
    desk.write("mono.toml", "limits = { chroma_format = '4:0:0', bit_depth = 8 }");
    desk.hw266("verify --block ciip --arch mono.toml").run().exits(0).prints("PASS: default stimulus, seed 1; 100.0%");
    desk.hw266("vectors --block ciip --arch mono.toml -o set").run().exits(0);
    desk.hw266("verify --vectors set --arch mono.toml").run().exits(0).prints("100.0%");
}

#[test]
fn a_plan_has_a_budget_of_port_coverage_across_its_shards() {
    let suite = "blocks = ['ciip']\nrecipes = ['tour', 'small-chroma']\nbudget.port_coverage = { ciip = 100 }";
    let desk = desk_with(suite);
    let whole = desk.hw266("regress plan.toml --holes --json").run().exits(1).says("the budget is 100%").json();
    assert_eq!(case(&whole, None, "port coverage, ciip, default")["result"], "failed");
    let (total, tour) =
        (&whole["port_coverage"][0], &case(&whole, Some("tour seed 1"), "ciip, default")["port_coverage"]);
    assert!(total["hit"].as_u64() > tour["hit"].as_u64() && holes(total).contains(&"chroma_format_idc=3"));
    assert!(
        desk.read("hw266-results/summary.md")
            .contains(&format!("| ciip, default | {} | {} |", total["bins"], total["hit"]))
    );

    ["1/2", "2/2"]
        .iter()
        .for_each(|shard| drop(desk.hw266(&format!("regress plan.toml --shard {shard}")).run().exits(0)));
    let merged = desk.hw266("regress --merge hw266-results-1 hw266-results-2 --holes --json").run().exits(1).json();
    assert_eq!(merged["port_coverage"], whole["port_coverage"]);

    desk.edit("plan.toml", "blocks", "default_stimulus = true\nblocks");
    desk.hw266("regress plan.toml").run().exits(0).prints("100.0% of ");
    for (budget, words) in [("{ ibc = 100 }", "does not run ibc"), ("101", "1 to 100"), ("{ cip = 9 }", "ciip")] {
        desk_with(&suite.replace("{ ciip = 100 }", budget)).hw266("regress plan.toml").run().exits(2).says(words);
    }
}

#[test]
fn a_plan_gives_illegal_vectors_to_a_users_rtl() {
    let desk = desk_with("default_stimulus = true\nrecipes = ['tour']\nrtl = [{ block = 'ibc', files = 'rtl/ibc.f' }]");
    desk.edit("rtl/ibc/hw266_ibc_samples.sv", "pred.illegal = fetched_q.illegal;", "");
    let results = desk.hw266("regress plan.toml --json").run().exits(1).json();
    let [stream, stimulus] =
        ["tour seed 1", "default stimulus"].map(|it| case(&results, Some(it), "ibc (rtl/ibc.f), default"));
    assert_eq!((&stream["result"], &stimulus["result"]), (&"passed".into(), &"failed".into()));
    let (message, folder) = (stimulus["message"].as_str().unwrap(), stimulus["folder"].as_str().unwrap());
    assert!(message.contains("pred.illegal: expected 1, actual 0"), "{message}");
    desk.shell(stimulus["replay"].as_str().unwrap()).run().exits(1).says(message);
    desk.shell(&format!("hw266-results/{folder}/replay.sh")).run().exits(1).says("pred.illegal");
}
