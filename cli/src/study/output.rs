//! Where the table of a study goes.

use std::path::PathBuf;

use hw266_studies::Comparison;
use serde::Serialize;

use crate::args::Source;
use crate::exit::{Exit, Failure, Outcome};
use crate::forms::{FormArgs, Forms};
use crate::report;

/// `[--json] [--csv [FILE]] [--html [FILE]]`.
#[derive(clap::Args)]
pub struct OutputArgs {
    #[command(flatten)]
    forms: FormArgs,
}

/// The outputs of a study that is about to run.
pub struct Output {
    input: String,
    forms: Forms,
}

impl OutputArgs {
    /// Refuses an output that is this other input of the study.
    pub fn protect(&self, input: Option<&PathBuf>) -> Result<(), Failure> {
        input.map_or(Ok(()), |path| self.forms.prepare(&[Source::File(path.clone())]).map(drop))
    }

    /// Refuses what cannot be written, before the work is done. `source` names the input in the table.
    pub fn prepare(&self, source: &Source) -> Result<Output, Failure> {
        Ok(Output { input: source.to_string(), forms: self.forms.prepare(std::slice::from_ref(source))? })
    }
}

impl Output {
    /// Writes the table in every form asked for. `input` is the verdict on the input itself.
    pub fn deliver(mut self, mut table: Comparison, input: Exit) -> Outcome {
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
        self.forms.write(|| table.to_csv(), || table.to_html())?;
        let exit = input.max(Exit::passed_if(table.passed()));
        if self.forms.json {
            report::json(&Document { passed: exit == Exit::Passed, table: &table })?;
        } else if self.forms.text {
            report::line(&table)?;
        } else {
            table.notes.iter().for_each(report::note);
        }
        Ok(exit)
    }
}
