//! `hw266 doctor`.

use hw266_testbench::doctor::{Finding, Need, examine};
use serde_json::{Value, json};

use crate::args::JsonArg;
use crate::exit::{Exit, Outcome};
use crate::report::{self, Table};

/// Say which tools are installed, and which are missing
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    json: JsonArg,
}

fn purpose(finding: &Finding) -> &'static str {
    if let Need::Feature(feature) = finding.need { feature } else { "verify, regress" }
}

pub fn run(args: &Args) -> Outcome {
    let findings = examine();
    let missing = || findings.iter().filter(|finding| finding.state.is_err());
    let can_simulate = missing().all(|finding| finding.need != Need::Simulation);
    if args.json.wanted {
        let tools = findings.iter().map(|it| {
            let (Ok(detail) | Err(detail)) = &it.state;
            json!({ "name": it.name, "found": it.state.is_ok(), "needed_by": purpose(it), "detail": detail })
        });
        report::json(&json!({ "passed": can_simulate, "tools": tools.collect::<Value>() }))?;
    } else {
        let mut table = Table::new(&["tool", "needed by", "state"]);
        for finding in &findings {
            let state = finding.state.clone().unwrap_or_else(|cause| format!("missing: {}", cause.replace('\n', " ")));
            table.row(&[&finding.name, &purpose(finding), &state]);
        }
        report::line(table)?;
        let packages: Vec<_> = missing().filter_map(|finding| finding.packages).collect();
        if !packages.is_empty() {
            report::line(format_args!("On Debian or Ubuntu: sudo apt-get install {}", packages.join(" ")))?;
        }
        let verdict = if can_simulate { "RTL can be simulated here." } else { "RTL cannot be simulated here." };
        report::line(format_args!("{verdict} The other commands need no tool."))?;
    }
    Ok(if can_simulate { Exit::Passed } else { Exit::Environment })
}
