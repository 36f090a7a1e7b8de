//! `conformance` passes only what it has checked.

use crate::common::Run;
use crate::fixture::{BARE, Folder, OPEN_GOP, judged_md5};

#[test]
fn streams_pass_by_their_md5_or_their_hashes() {
    let folder = Folder::new();
    folder.write("set/a stream", &*BARE);
    folder.write("set/deeper/hashed", &*OPEN_GOP);
    folder.write("set/README", "Two streams.\n");
    folder
        .write("set/md5.txt", format!("\u{feff}# output\r\n{} *./a stream\r\n\r\n", judged_md5(&BARE).to_uppercase()));
    assert!(folder.hw266("conformance set").exits(0).text().ends_with("\n2 passed, 0 failed\n"));
    folder.command("conformance").arg("set/a stream").run().exits(0).prints("MD5 matches");
}

#[test]
fn every_way_to_fail_fails_and_stops_no_other_stream() {
    let folder = Folder::new();
    for (name, stream) in [("good", &OPEN_GOP[..]), ("unchecked", &BARE), ("wrong", &OPEN_GOP), ("empty", b"")] {
        folder.write(&format!("{name}.bit"), stream);
    }
    folder.write("damaged.bit", [&OPEN_GOP[..], &OPEN_GOP[..400]].concat());
    let (right, wrong) = (judged_md5(&OPEN_GOP), judged_md5(&BARE));
    folder.write(
        "md5.txt",
        format!("{right}  good.bit\n{right}  absent.bit\n{right}  damaged.bit\n{wrong}  wrong.bit\n"),
    );

    let finished = folder.hw266("conformance . --threads 3").exits(1).prints("\n1 passed, 5 failed\n");
    let reasons = [
        "unchecked.bit: nothing to check",
        "wrong.bit: the output's MD5",
        "absent.bit: cannot read",
        "empty.bit: the input is empty",
        "damaged.bit: NAL unit",
    ];
    reasons.into_iter().fold(finished, |finished, reason| finished.prints(reason));
    let report = folder.hw266("conformance . --json").exits(1).json();
    assert_eq!([&report["passed"], &report["failed"]], [1, 5]);
    assert_eq!(report["streams"][3]["md5"], right);
}

#[test]
fn no_streams_and_a_bad_list_are_refused() {
    let folder = Folder::new();
    folder.hw266("conformance .").exits(2).says("no stream");
    folder.hw266("conformance absent").exits(2).says("absent");
    folder.write("md5.txt", "\n1234  a.bit\n");
    folder.hw266("conformance .").exits(2).says("md5.txt, line 2");
    folder.write("md5.txt", format!("{0:032}  a.bit\n{1:032}  a.bit\n", 0, 1));
    folder.hw266("conformance .").exits(2).says("another MD5");
}
