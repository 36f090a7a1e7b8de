use std::fs;
use std::process::Stdio;
use std::time::Duration;

use hw266_vectors::streams::TOUR;

use crate::common::Run;
use crate::{CIIP, case, cases, desk_with, without_times};

const PLAN: &str = "streams = ['absent.266']\nrecipes = ['small-chroma']\nseeds = '1..4'\nblocks = ['ciip']
stall = [false, true]\nbudget = { coverage = 10, memory_bits = 1 }
[[suite]]\nstreams = ['screen.266']\nblocks = ['ciip']";

#[test]
fn merged_shards_equal_the_whole_run() {
    let desk = desk_with(PLAN);
    let whole = desk.hw266("regress plan.toml -o whole --json").run().exits(1).json();
    for (index, code) in [(1, 1), (2, 0), (3, 0)] {
        desk.hw266(&format!("regress plan.toml --shard {index}/3")).run().exits(code);
    }
    let merge = |shards: &str| desk.shell(&format!("hw266 regress --json --merge {shards}")).run();
    assert_eq!(without_times(merge("hw266-results-[321]").exits(1).json()), without_times(whole));

    let partial = merge("hw266-results-2 hw266-results-3 nowhere").exits(1).json();
    assert_eq!(case(&partial, None, "1/3")["result"], "missing");
    merge("nowhere").exits(1).says("no shard");
    merge("hw266-results-2 hw266-results-2").exits(2).says("is shard 2/3 again");
    merge("whole").exits(2).says("not of a shard");
    merge("hw266-results-2 -o hw266-results-2").exits(2).says("is one of the shards");
    desk.edit("plan.toml", "1..4", "2..5");
    desk.hw266("regress plan.toml --shard 3/3").run().exits(0);
    merge("hw266-results-*").exits(2).says("is of another plan");
    desk.hw266("regress plan.toml --shard 1/7").run().exits(2).says("too few for 7 shards");
}

#[test]
fn shards_of_format_version_1_still_merge() {
    let shards = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/regress/version-1");
    let mut merge = desk_with("").hw266("regress --json --merge");
    let output = tempfile::tempdir().unwrap();
    merge.args(["1.json", "2.json"].map(|name| format!("{shards}/{name}"))).current_dir(&output);
    let results = merge.run().exits(0).json();
    assert_eq!((&results["passed"], &case(&results, None, "coverage")["result"]), (&6.into(), &"passed".into()));
}

#[test]
fn a_killed_run_resumes_to_the_same_result() {
    let desk = desk_with("streams = ['?.266']\nrtl = [{ block = 'ciip', files = 'rtl/ciip.f' }]");
    ["1.266", "2.266", "4.266"].iter().for_each(|name| desk.write(name, TOUR.bytes));
    // The run stops here until it is killed.
    desk.shell("mkfifo 3.266").run().exits(0);
    let mut run = desk.hw266("regress plan.toml --threads 1").stderr(Stdio::null()).spawn().unwrap();
    let records =
        || fs::read_to_string(desk.path("hw266-results/finished.jsonl")).unwrap_or_default().matches("}\n").count();
    while records() < 4 {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(20));
    }
    desk.hw266("regress plan.toml").run().exits(2).says("is in use by another run");
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(!desk.path("hw266-results/results.json").exists());
    desk.shell("rm 3.266; cp 4.266 3.266; printf '{\"inputs\":\"torn' >>hw266-results/finished.jsonl").run().exits(0);

    let resume = || desk.hw266("regress plan.toml --resume --json").run().exits(0).json();
    let (resumed, whole) = (resume(), desk.hw266("regress plan.toml -o whole --json").run().exits(0).json());
    assert_eq!((cases(&resumed).len(), records()), (9, 8));
    assert_eq!(without_times(resumed), without_times(whole));

    desk.hw266("gen --recipe small-chroma -o 2.266").run().exits(0);
    resume();
    assert_eq!(records(), 8 + 2);
    desk.edit(CIIP, "endmodule", "initial $display(\"changed\");\nendmodule");
    resume();
    assert_eq!(records(), 10 + 4);
}

#[test]
fn a_slurm_task_that_leaves_nothing_fails_the_run() {
    let desk = desk_with("recipes = ['minimal']\nseeds = '1..3'\nblocks = []");
    let sbatch = "#!/bin/sh\necho 7\nfor script; do :; done\ncd \"$(dirname \"$script\")\"
        for task in $TASKS; do SLURM_ARRAY_TASK_ID=$task sh \"$script\" >&2; done";
    desk.write("bin/sbatch", sbatch);
    let submit = |tasks| desk.shell("chmod +x bin/sbatch; hw266 regress plan.toml --slurm").env("TASKS", tasks).run();
    submit("1 2 3").exits(0).says("Slurm job 7").prints("PASS: 3 passed");
    desk.edit("bin/sbatch", "echo 7", ":");
    let unnamed = desk.shell("hw266 regress plan.toml --slurm --resume").env("TASKS", "1 2 3").run();
    unnamed.exits(0).prints("PASS: 3 passed").prints("; 3 kept");
    submit("1 3").exits(1).says("shards / 2/3: missing");
    desk.write("bin/sbatch", "#!/bin/sh\nexit 1");
    submit("").exits(3).says("submitted no job");
}
