//! Port coverage in the reports of `verify` and `regress`.

use std::collections::BTreeMap;

use hw266_vectors::ports::PortCoverage;
use serde_json::{Value, json};

use crate::exit::Failure;
use crate::report;

/// Prints a line for each hole, behind `label`.
pub fn print_holes(label: &str, coverage: &PortCoverage) -> Result<(), Failure> {
    coverage.holes().try_for_each(|hole| report::line(format_args!("{label}: hole: {hole}")))
}

/// Prints a line for each reason why combinations are no bins.
pub fn print_left_out(label: &str, coverage: &PortCoverage) -> Result<(), Failure> {
    left_out(coverage).iter().try_for_each(|(reason, bins)| {
        report::line(format_args!("{label}: left out: {}, such as {}. {reason}", bins.len(), bins[0]))
    })
}

/// The names of the combinations, by their reasons.
fn left_out(coverage: &PortCoverage) -> BTreeMap<String, Vec<String>> {
    let mut by_reason: BTreeMap<_, Vec<_>> = BTreeMap::new();
    coverage
        .left_out()
        .for_each(|(bin, _)| by_reason.entry(bin.reasons().join(" ")).or_default().push(bin.to_string()));
    by_reason
}

/// Adds `holes` and `left_out` to a JSON object.
pub fn add_lists(object: &mut Value, coverage: &PortCoverage) {
    object["holes"] = coverage.holes().map(|hole| hole.to_string()).collect();
    object["left_out"] =
        left_out(coverage).iter().map(|(reason, bins)| json!({ "reason": reason, "bins": bins })).collect();
}
