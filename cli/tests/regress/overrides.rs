use hw266_vectors::generate::BuiltIn;
use hw266_vectors::streams::{SCREEN, TOUR};

use crate::common::Run;
use crate::{case, cases, desk_with};

const PLANS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../plans");

#[test]
fn a_shipped_plan_runs_on_the_users_folder() {
    let desk = desk_with("");
    desk.write("my [streams]/deep/TOUR.BIT", TOUR.bytes);
    desk.write("my [streams]/screen.266", SCREEN.bytes);
    desk.write("my [streams]/notes.txt", "no stream");
    let regress = |options: &str| {
        desk.hw266(&format!("regress --block ciip --json {options}")).arg(format!("{PLANS}/all-blocks.toml")).run()
    };
    let streams = |results: &serde_json::Value| -> Vec<_> {
        cases(results).iter().filter(|it| it["check"] == "stream").map(|it| it["stream"].clone()).collect()
    };
    let results = regress("--stream-folder 'my [streams]' --frames 100").exits(0).json();
    assert_eq!(streams(&results), ["deep/TOUR.BIT", "screen.266"]);
    let ciip = case(&results, Some("deep/TOUR.BIT"), "ciip, default");
    let totals = format!("| ciip, default | 1 | {} | {} | {} |", ciip["jobs"], ciip["samples"], ciip["cycles"]);
    assert!(desk.read("hw266-results/summary.md").contains(&totals));

    // An intra picture has no CIIP.
    regress("--stream-folder 'my [streams]/deep/TOUR.BIT' --frames 1").exits(1).says("no stream exercises ciip");
    assert_eq!(streams(&regress("--stream-folder 'my [streams]' --stream 's*.266'").exits(1).json()), ["screen.266"]);
    regress("--stream-folder rtl").exits(2).says("rtl holds no stream");
    regress("--stream-folder lost").exits(2).says("lost does not exist");
    regress("--seeds 3..1").exits(2).says("seeds is one seed");
    regress("--slurm").exits(2).says("cannot be used with");
}

#[test]
fn only_the_required_blocks_must_be_exercised() {
    for (key, code, words) in [
        ("optional = ['ciip']", 0, ""),
        ("required = ['refmark']", 0, ""),
        ("optional = ['refmark']", 1, "no stream exercises ciip"),
        ("required = ['ciip']", 1, "no stream exercises ciip"),
        ("required = ['ibc']", 2, "the suite does not run ibc"),
        ("required = []\noptional = []", 2, "not both"),
        ("budget.model_error = 5", 2, "no block with a cycle model"),
    ] {
        let desk = desk_with(&format!("streams = ['screen.266']\nframes = 1\nblocks = ['ciip', 'refmark']\n{key}"));
        desk.hw266("regress plan.toml").run().exits(code).says(words);
    }
}

#[test]
fn a_star_is_every_built_in_recipe() {
    let desk = desk_with("recipes = ['*']\nblocks = []");
    let mut overrides = hw266_testbench::regress::Overrides::default();
    overrides.seeds = Some(4..=5);
    let plan = hw266_testbench::regress::Plan::read_with(&desk.path("plan.toml"), &overrides).unwrap();
    let expected = BuiltIn::ALL.iter().flat_map(|recipe| [4, 5].map(|seed| format!("{} seed {seed}", recipe.name)));
    assert!(plan.streams().map(|stream| stream.name()).eq(expected));
}
