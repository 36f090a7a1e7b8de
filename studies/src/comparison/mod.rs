//! The one table that a study makes.

mod html;
mod render;
#[cfg(test)]
mod tests;

/// A figure that a study reports for each variant, or once for its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Column {
    /// Its name in JSON and CSV, which never changes.
    pub key: &'static str,
    /// Its short name in a table for people.
    pub heading: &'static str,
    /// What it measures, in a sentence.
    pub meaning: &'static str,
    /// Digits after the point in a table for people. JSON and CSV keep them all.
    pub decimals: usize,
}

impl Column {
    pub(crate) const fn new(key: &'static str, heading: &'static str, meaning: &'static str) -> Self {
        Self { key, heading, meaning, decimals: 0 }
    }

    pub(crate) const fn decimals(self, decimals: usize) -> Self {
        Self { decimals, ..self }
    }
}

/// What a cell holds.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// The figure does not apply, or could not be measured: `-` in a table, `null` in JSON.
    Missing,
    /// A whole number.
    Count(u64),
    /// Any other number. Infinity is `inf` in a table and `null` in JSON.
    Real(f64),
    /// Yes or no.
    Flag(bool),
    /// Words.
    Text(String),
}

impl Value {
    /// `part / whole`, which is missing if there is no whole.
    pub(crate) fn ratio(part: u64, whole: u64) -> Self {
        (whole > 0).then(|| part as f64 / whole as f64).into()
    }

    /// `part / whole` in per cent.
    pub(crate) fn percent(part: u64, whole: u64) -> Self {
        Self::ratio(100 * part, whole)
    }

    /// The number, if it is one.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Real(real) => Some(real),
            _ => None,
        }
    }
}

impl From<u64> for Value {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

/// The figures of one variant.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The variant's name.
    pub name: String,
    /// Whether the variant is what H.266 does.
    pub standard: bool,
    /// Why figures are missing, or what else a reader must know about them.
    pub remark: Option<String>,
    /// False if a check of the study failed for this variant. The remark says which.
    pub passed: bool,
    values: Vec<(&'static str, Value)>,
}

impl Row {
    pub(crate) fn new(name: impl Into<String>, standard: bool) -> Self {
        Self { name: name.into(), standard, remark: None, passed: true, values: Vec::new() }
    }

    pub(crate) fn with(mut self, column: Column, value: impl Into<Value>) -> Self {
        self.values.push((column.key, value.into()));
        self
    }

    /// The value in the column with this key.
    pub fn value(&self, key: &str) -> &Value {
        self.values.iter().find(|(known, _)| *known == key).map_or(&Value::Missing, |(_, value)| value)
    }
}

/// The result of a study. It displays as a table, and serialises as the JSON of `hw266 study`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The study's name on the command line.
    pub study: &'static str,
    /// What it compares.
    pub title: &'static str,
    /// The name of the input, for the caller to fill in.
    pub input: String,
    /// Figures of the input that hold for all variants.
    pub facts: Vec<(Column, Value)>,
    /// The figures that each variant has.
    pub columns: Vec<Column>,
    /// The variants.
    pub rows: Vec<Row>,
    /// What a reader must know about the whole table.
    pub notes: Vec<String>,
    /// False if the input has nothing for the study to measure. A note says so.
    pub exercised: bool,
}

impl Comparison {
    pub(crate) fn new(study: &'static str, title: &'static str, columns: &[Column]) -> Self {
        let (input, columns) = (String::new(), columns.to_vec());
        Self { study, title, input, facts: Vec::new(), columns, rows: Vec::new(), notes: Vec::new(), exercised: true }
    }

    pub(crate) fn fact(&mut self, column: Column, value: impl Into<Value>) {
        self.facts.push((column, value.into()));
    }

    /// Says that the input has nothing to measure.
    pub(crate) fn not_exercised(&mut self, why: impl Into<String>) {
        self.exercised = false;
        self.notes.push(why.into());
    }

    /// The variant of this name.
    pub fn row(&self, name: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.name == name)
    }

    /// Whether every check of the study holds.
    pub fn passed(&self) -> bool {
        self.rows.iter().all(|row| row.passed)
    }
}
