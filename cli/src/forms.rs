//! `--json`, `--csv` and `--html`: where each form of a report goes.

use std::io::Write;
use std::path::{Path, PathBuf};

use hw266_model::input::Stream;

use crate::args::{JsonArg, Source, is_dash};
use crate::destination::Destination;
use crate::exit::Failure;

/// `[--json] [--csv [FILE]] [--html [FILE]]`.
#[derive(clap::Args)]
pub struct FormArgs {
    #[command(flatten)]
    json: JsonArg,

    /// Write the table as CSV; without FILE, to standard output
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    csv: Option<PathBuf>,

    /// Write the report as an HTML page; without FILE, to standard output
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    html: Option<PathBuf>,
}

/// The outputs of a command that is about to run.
pub struct Forms {
    pub json: bool,
    /// Whether standard output is left for text.
    pub text: bool,
    csv: Option<Destination>,
    html: Option<Destination>,
}

impl FormArgs {
    /// Refuses what cannot be written, before the work is done. The first of `inputs` is the command's stream.
    pub fn prepare(&self, inputs: &[Source]) -> Result<Forms, Failure> {
        let mut on_standard_output = usize::from(self.json.wanted);
        let mut destination = |form: &str, path: &Option<PathBuf>| {
            let Some(path) = path else { return Ok(None) };
            let destination = protected_destination(path, inputs)?;
            if is_dash(path) {
                on_standard_output += 1;
            } else if may_be_input(path, form, &inputs[0]) {
                let path = path.display();
                return Err(Failure::refused(format!(
                    "--{form} would overwrite {path}: if that is the input, put it before --{form}; \
                     if not, choose a name that ends in .{form}"
                )));
            }
            Ok(Some(destination))
        };
        let (csv, html) = (destination("csv", &self.csv)?, destination("html", &self.html)?);
        if on_standard_output > 1 {
            return Err(Failure::refused("only one of --json, --csv and --html can have standard output: name a FILE"));
        }
        if self.csv.is_some() && self.csv == self.html {
            return Err(Failure::refused("--csv and --html name the same file"));
        }
        Ok(Forms { json: self.json.wanted, text: on_standard_output == 0, csv, html })
    }

    /// Whether `--csv` or `--html` has this file.
    pub fn names(&self, path: &Path) -> bool {
        [&self.csv, &self.html].into_iter().flatten().any(|own| own == path)
    }
}

/// An output that is none of `inputs`, of which there is at least one.
pub fn protected_destination(path: &Path, inputs: &[Source]) -> Result<Destination, Failure> {
    inputs[1..].iter().try_for_each(|input| input.protect_from(path))?;
    Destination::new(path, &inputs[0])
}

/// In `sim --csv clip.266`, the option takes what was meant as the input.
fn may_be_input(path: &Path, form: &str, source: &Source) -> bool {
    let has_content = path.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
    let is_form = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(form));
    has_content && !is_form && (matches!(source, Source::Embedded(_)) || Stream::open(path).is_ok())
}

pub fn write_all(mut destination: Destination, text: &str) -> Result<(), Failure> {
    destination.write_all(text.as_bytes()).map_err(|error| destination.failure(&error))?;
    destination.finish()
}

impl Forms {
    pub fn wants_html(&self) -> bool {
        self.html.is_some()
    }

    /// Makes and writes those of the two files that were asked for.
    pub fn write(&mut self, csv: impl FnOnce() -> String, html: impl FnOnce() -> String) -> Result<(), Failure> {
        self.csv.take().map_or(Ok(()), |destination| write_all(destination, &csv()))?;
        self.html.take().map_or(Ok(()), |destination| write_all(destination, &html()))
    }
}
