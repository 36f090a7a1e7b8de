//! Streams that break a constraint on which no sample depends.

use crate::common::{Run, hw266};

const DPB_TOO_SMALL: &[u8] = include_bytes!("inputs/dpb-too-small.266");

#[test]
fn a_buffer_that_is_too_small_is_named_and_costs_no_picture() {
    for threads in ["1", "3"] {
        let decoded = hw266().args(["decode", "-", "--md5", "--threads", threads]).run_with(DPB_TOO_SMALL).exits(0);
        decoded
            .prints("0ab4ac7d25483dce3ce86e8a6c940d36")
            .says("3 of 3 picture hashes match; 3 broken constraints")
            .says("POC 1: constraint \"dpb-size\" is broken: the decoded picture buffer must hold 3 pictures")
            .says("dpb_max_dec_pic_buffering_minus1 declares 1")
            .says("POC 1: constraint \"output-order\" is broken");
    }
}

#[test]
fn strict_fails_on_a_broken_constraint_alone() {
    let report = hw266().args(["decode", "-", "--strict", "--json"]).run_with(DPB_TOO_SMALL).exits(1).json();
    assert_eq!(report["passed"], false);
    assert_eq!(["pictures_output", "broken_constraints", "damaged"].map(|key| &report[key]), [3, 3, 0]);
    hw266().args(["decode", "--strict"]).run().exits(0);
}
