//! What a signal leaves of `verify` and `regress`.

use std::io::{BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use crate::common::Run;
use crate::common::desk::Desk;
use crate::desk_with;

const STUCK: &str = r#"
module stuck (
    input clk_i, rst_ni, cmd_valid_i, inter_valid_i, intra_valid_i, pred_ready_i,
    input [31:0] cmd_i, input [63:0] inter_i, intra_i,
    output cmd_ready_o, inter_ready_o, intra_ready_o, pred_valid_o, output [71:0] pred_o);
  assign {cmd_ready_o, inter_ready_o, intra_ready_o, pred_valid_o, pred_o} = '0;
  always @(posedge cmd_valid_i) $display("under way");
endmodule
"#;

/// Starts a script in a process group of its own, and waits until it says `words`.
fn start(desk: &Desk, script: &str, words: &str) -> Child {
    let mut child = desk.shell(script).process_group(0).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains(words)), "{script} never said {words}");
    child
}

fn send(signal: &str, child: &Child, to_group: bool) {
    let target = format!("{}{}", if to_group { "-" } else { "" }, child.id());
    Command::new("sh").args(["-c", &format!("kill -s {signal} -- {target}")]).run().exits(0);
}

/// The processes of a group that have not ended.
fn running_in_group(group: u32) -> Vec<String> {
    let states = fs::read_dir("/proc").unwrap().filter_map(|it| fs::read_to_string(it.ok()?.path().join("stat")).ok());
    let is_running = |line: &String| {
        let fields: Vec<_> = line.rsplit_once(") ").unwrap().1.split(' ').collect();
        fields[0] != "Z" && fields[2] == group.to_string()
    };
    states.filter(is_running).collect()
}

#[test]
fn a_signal_leaves_a_waveform_that_opens_and_no_process() {
    let desk = Desk::new();
    desk.write("stuck.sv", STUCK);
    desk.hw266("gen --recipe tour -o tour.266").run().exits(0);
    let verify = "exec hw266 verify tour.266 --block ciip --rtl stuck.sv --waves w.fst --watchdog 4000000000";
    for (signal, number, to_group) in [("INT", 2, true), ("TERM", 15, false), ("TERM", 15, true), ("KILL", 9, false)] {
        let mut child = start(&desk, verify, "under way");
        send(signal, &child, to_group);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        // Only a killed hw266 cannot wait for its simulator.
        for _ in (0..3000).take_while(|_| signal == "KILL" && !running_in_group(child.id()).is_empty()) {
            thread::sleep(Duration::from_millis(20));
        }
        assert_eq!(running_in_group(child.id()), [""; 0], "{signal}");
        Command::new("fst2vcd").arg(desk.path("w.fst")).run().exits(0).prints("cmd_valid_i").prints("#120");
    }
}

#[test]
fn a_signal_during_a_build_leaves_no_compiler_no_folder_and_no_verdict() {
    let desk = desk_with("recipes = ['tour']\nblocks = ['ciip']");
    desk.write("bin/slow-c++", "#!/bin/sh\n[ \"$1\" = --version ] && exit\nsleep 600 &\npwd >\"$STARTED\"\nwait");
    let script = "chmod +x bin/*; mkfifo started; export STARTED=\"$PWD/started\" CXX=slow-c++ HW266_CACHE_DIR=cache
        exec hw266 regress plan.toml";
    let mut child = desk.shell(script).process_group(0).spawn().unwrap();
    while !desk.path("started").exists() {
        thread::sleep(Duration::from_millis(20));
    }
    let build_dir = desk.read("started");
    send("TERM", &child, false);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_eq!(running_in_group(child.id()), [""; 0]);
    assert!(!fs::exists(build_dir.lines().next().unwrap()).unwrap());
    assert!(!desk.path("hw266-results/results.json").exists());
}

#[test]
fn ctrl_c_cancels_on_the_cluster_that_took_the_job() {
    let desk = desk_with("recipes = ['minimal']\nblocks = []");
    desk.write("bin/scancel", "#!/bin/sh\necho \"$@\" >cancelled");
    // The second is interrupted before it has named the job.
    for (before, words) in [("", "Slurm job 7"), ("echo submitting >&2; sleep 1", "submitting")] {
        let name = "case \"$*\" in *--quiet*) ;; *) echo '7;far' ;; esac";
        desk.write("bin/sbatch", format!("#!/bin/sh\n{before}\n{name}\nsleep 600"));
        desk.write("cancelled", "");
        let mut child = start(&desk, "chmod +x bin/*; exec hw266 regress plan.toml --slurm --sbatch=--quiet", words);
        send("INT", &child, true);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!(desk.read("cancelled"), "--clusters=far 7\n");
    }
}
