//! Results on standard output and remarks on standard error. Unlike `println!`, nothing here panics.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use crate::exit::Failure;
use crate::progress;

/// The `format_version` of every JSON document.
pub const JSON_VERSION: u32 = 1;

static JSON_BEGUN: AtomicBool = AtomicBool::new(false);

/// Claims standard output for a JSON document. False if it already has one.
pub fn begin_json() -> bool {
    !JSON_BEGUN.swap(true, Ordering::Relaxed)
}

/// Prints a line of the result.
pub fn line(text: impl Display) -> Result<(), Failure> {
    progress::suspend(|| writeln!(io::stdout(), "{text}")).map_err(|error| stdout_failure(&error))
}

pub fn stdout_failure(error: &io::Error) -> Failure {
    Failure::write("standard output", error)
}

/// Prints `fields` as the command's JSON document, with the version of its format. There is never a second.
pub fn json(fields: &impl Serialize) -> Result<(), Failure> {
    #[derive(Serialize)]
    struct Document<T> {
        format_version: u32,
        #[serde(flatten)]
        fields: T,
    }
    versioned_json(&Document { format_version: JSON_VERSION, fields })
}

/// As [`json`], for a document that has its own `format_version`.
pub fn versioned_json(document: &impl Serialize) -> Result<(), Failure> {
    if !begin_json() {
        return Ok(());
    }
    line(serde_json::to_string_pretty(document).expect("reports are JSON objects"))
}

/// Prints a line on standard error. If that fails, there is nobody left to tell.
pub fn remark(text: impl Display) {
    let _ = progress::suspend(|| writeln!(io::stderr(), "{text}"));
}

/// Says something that leaves the verdict as it is.
pub fn note(text: impl Display) {
    remark(format_args!("note: {text}"));
}

/// Says why the exit code is not 0.
pub fn error(text: impl Display) {
    remark(format_args!("error: {text}"));
}

/// "1 picture", "2 pictures".
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Columns of text under a heading. Those that hold only numbers are aligned to the right.
pub struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(heading: &[&str]) -> Self {
        Self { rows: vec![heading.iter().map(ToString::to_string).collect()] }
    }

    /// The first row is the heading.
    pub fn from_rows(rows: Vec<Vec<String>>) -> Self {
        Self { rows }
    }

    pub fn row(&mut self, cells: &[&dyn Display]) {
        self.rows.push(cells.iter().map(ToString::to_string).collect());
    }

    fn column(&self, index: usize) -> impl Iterator<Item = &String> {
        self.rows.iter().filter_map(move |row| row.get(index))
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_number = |cell: &String| cell == "-" || cell.trim_end_matches('%').parse::<f64>().is_ok();
        let width = |index| self.column(index).map(|cell| cell.chars().count()).max().unwrap_or(0);
        let columns: Vec<_> =
            (0..self.rows[0].len()).map(|index| (width(index), self.column(index).skip(1).all(is_number))).collect();
        let lines = self.rows.iter().map(|row| {
            let cells = row.iter().zip(&columns).map(|(cell, &(width, numeric))| {
                if numeric { format!("{cell:>width$}") } else { format!("{cell:<width$}") }
            });
            cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
        });
        f.write_str(&lines.collect::<Vec<_>>().join("\n"))
    }
}
