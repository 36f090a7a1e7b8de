//! Where the table of a study goes.

use std::io::Write;
use std::path::{Path, PathBuf};

use hw266_studies::Comparison;
use serde::Serialize;

use crate::args::{JsonArg, Source, is_dash};
use crate::destination::Destination;
use crate::exit::{Exit, Failure, Outcome};
use crate::report;

/// `[--json] [--csv [FILE]] [--html [FILE]]`.
#[derive(clap::Args)]
pub struct OutputArgs {
    #[command(flatten)]
    json: JsonArg,

    /// Write the table as CSV; without FILE, to standard output
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,

    /// Write the table as an HTML page; without FILE, to standard output
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    html: Option<PathBuf>,
}

type Render = fn(&Comparison) -> String;

/// The outputs of a study that is about to run.
pub struct Output {
    input: String,
    json: bool,
    text: bool,
    files: Vec<(Destination, Render)>,
}

impl OutputArgs {
    /// Refuses what cannot be written, before the work is done. `source` names the input in the table.
    pub fn prepare(&self, source: &Source) -> Result<Output, Failure> {
        let forms: [(_, _, Render); 2] =
            [("csv", &self.csv, Comparison::to_csv), ("html", &self.html, Comparison::to_html)];
        let mut files = Vec::new();
        let mut on_standard_output = usize::from(self.json.wanted);
        for (form, path, render) in forms {
            let Some(path) = path else { continue };
            files.push((Destination::new(path, source)?, render));
            if is_dash(path) {
                on_standard_output += 1;
            } else if matches!(source, Source::Embedded(_)) && may_be_input(path, form) {
                let path = path.display();
                return Err(Failure::refused(format!(
                    "--{form} would overwrite {path}: if that is the input, put it before --{form}; \
                     if not, choose a name that ends in .{form}"
                )));
            }
        }
        if on_standard_output > 1 {
            return Err(Failure::refused("only one of --json, --csv and --html can have standard output: name a FILE"));
        }
        if self.csv.is_some() && self.csv == self.html {
            return Err(Failure::refused("--csv and --html name the same file"));
        }
        Ok(Output { input: source.to_string(), json: self.json.wanted, text: on_standard_output == 0, files })
    }
}

/// In `study ibc --csv clip.266`, the option takes what was meant as the input.
fn may_be_input(path: &Path, form: &str) -> bool {
    let has_content = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
    has_content && !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(form))
}

impl Output {
    /// Writes the table in every form asked for. `input` is the verdict on the input itself.
    pub fn deliver(self, mut table: Comparison, input: Exit) -> Outcome {
        #[derive(Serialize)]
        struct Document<'a> {
            passed: bool,
            #[serde(flatten)]
            table: &'a Comparison,
        }
        table.input = self.input;
        for row in table.rows.iter().filter(|row| !row.passed) {
            report::error(format_args!("{}: {}", row.name, row.remark.as_deref().unwrap_or("a check failed")));
        }
        for (mut destination, render) in self.files {
            destination.write_all(render(&table).as_bytes()).map_err(|error| destination.failure(&error))?;
            destination.finish()?;
        }
        let exit = input.max(Exit::passed_if(table.passed()));
        if self.json {
            report::json(&Document { passed: exit == Exit::Passed, table: &table })?;
        } else if self.text {
            report::line(&table)?;
        } else {
            table.notes.iter().for_each(report::note);
        }
        Ok(exit)
    }
}
