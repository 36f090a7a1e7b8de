//! `hw266 regress` as a user runs it, mostly on `ciip`, which builds fastest.

#[path = "../common/mod.rs"]
mod common;
mod data_files;
mod faults;
mod overrides;
mod plans;
mod ports;
mod shards;
mod signals;

use common::Run;
use common::desk::Desk;
use serde_json::Value;

const CIIP: &str = "rtl/ciip/hw266_ciip.sv";

/// With the shipped RTL in `rtl`, and `plan.toml` of one suite.
fn desk_with(suite: &str) -> Desk {
    let desk = Desk::new();
    desk.hw266("hdl export rtl").run().exits(0);
    desk.write("plan.toml", format!("version = 1\n[[suite]]\nname = 's'\n{suite}\n"));
    desk
}

fn cases(results: &Value) -> &[Value] {
    results["cases"].as_array().unwrap()
}

fn case<'a>(results: &'a Value, stream: Option<&str>, check: &str) -> &'a Value {
    let found = cases(results).iter().find(|case| case["stream"].as_str() == stream && case["check"] == check);
    found.unwrap_or_else(|| panic!("no case {stream:?} {check} in {results:#}"))
}

fn without_times(mut results: Value) -> Value {
    results["cases"].as_array_mut().unwrap().iter_mut().for_each(|case| case["seconds"] = Value::Null);
    results
}
