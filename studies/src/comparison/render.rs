//! A comparison as text, JSON and CSV.

use std::{fmt, iter};

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Column, Comparison, Row, Value};

pub(super) const NON_STANDARD: &str = "Rows marked non-standard are not H.266: no conforming decoder works that way.";

impl Column {
    /// A value as people read it.
    pub(super) fn show(&self, value: &Value) -> String {
        match value {
            Value::Missing => "-".into(),
            Value::Count(count) => count.to_string(),
            Value::Real(real) => {
                let rounds_to_zero = (real * 10_f64.powi(self.decimals as i32)).round() == 0.0;
                format!("{:.*}", self.decimals, if rounds_to_zero { 0.0 } else { *real })
            }
            Value::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            Value::Text(text) => text.clone(),
        }
    }
}

impl Row {
    pub(super) fn standing(&self) -> &'static str {
        if self.standard { "H.266" } else { "non-standard" }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.title, self.input)?;
        let facts: Vec<_> =
            self.facts.iter().map(|(column, value)| format!("{} {}", column.heading, column.show(value))).collect();
        if !facts.is_empty() {
            writeln!(f, "{}", facts.join(", "))?;
        }
        writeln!(f)?;

        const LABELS: [&str; 2] = ["variant", "status"];
        let headings = LABELS.into_iter().chain(self.columns.iter().map(|column| column.heading)).map(String::from);
        let body = self.rows.iter().map(|row| {
            let figures = self.columns.iter().map(|column| column.show(row.value(column.key)));
            [row.name.clone(), row.standing().into()].into_iter().chain(figures).collect()
        });
        let lines: Vec<Vec<String>> = iter::once(headings.collect()).chain(body).collect();
        let width = |index: usize| lines.iter().map(|line| line[index].chars().count()).max().unwrap_or(0);
        for line in &lines {
            let cells = line.iter().enumerate().map(|(index, cell)| match width(index) {
                width if index < LABELS.len() => format!("{cell:<width$}"),
                width => format!("{cell:>width$}"),
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  "))?;
        }

        writeln!(f)?;
        for row in &self.rows {
            if let Some(remark) = &row.remark {
                writeln!(f, "{}: {remark}", row.name)?;
            }
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "{note}"))?;
        f.write_str(NON_STANDARD)
    }
}

impl Serialize for Comparison {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let columns = self.columns.iter().map(|Column { key, heading, meaning, .. }| {
            serde_json::json!({ "key": key, "heading": heading, "meaning": meaning })
        });
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("study", self.study)?;
        map.serialize_entry("input", &self.input)?;
        map.serialize_entry("exercised", &self.exercised)?;
        self.facts.iter().try_for_each(|(column, value)| map.serialize_entry(column.key, value))?;
        let variants = self.rows.iter().map(|row| Variant { row, columns: &self.columns });
        map.serialize_entry("variants", &variants.collect::<Vec<_>>())?;
        map.serialize_entry("columns", &columns.collect::<Vec<_>>())?;
        map.serialize_entry("notes", &self.notes)?;
        map.end()
    }
}

/// A row with a key for every column, so that all variants have the same keys.
struct Variant<'a> {
    row: &'a Row,
    columns: &'a [Column],
}

impl Serialize for Variant<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.row.name)?;
        map.serialize_entry("standard", &self.row.standard)?;
        self.columns.iter().try_for_each(|column| map.serialize_entry(column.key, self.row.value(column.key)))?;
        map.serialize_entry("remark", &self.row.remark)?;
        map.end()
    }
}

impl Comparison {
    /// The variants as CSV, under the keys of the JSON form.
    pub fn to_csv(&self) -> String {
        let keys = ["name", "standard"].into_iter().chain(self.columns.iter().map(|column| column.key));
        let body = self.rows.iter().map(|row| {
            let figures = self.columns.iter().map(|column| row.value(column.key).clone());
            let cells = [row.name.clone().into(), row.standard.into()].into_iter().chain(figures);
            cells.chain([row.remark.clone().into()]).map(csv_field).collect::<Vec<_>>()
        });
        let mut writer = csv::Writer::from_writer(Vec::new());
        for record in iter::once(keys.chain(["remark"]).map(String::from).collect()).chain(body) {
            writer.write_record(record).expect("records are equally long, and memory takes every write");
        }
        String::from_utf8(writer.into_inner().expect("memory takes every write")).expect("the fields are text")
    }
}

fn csv_field(value: Value) -> String {
    match value {
        Value::Missing => String::new(),
        Value::Count(count) => count.to_string(),
        Value::Real(real) => real.to_string(),
        Value::Flag(flag) => flag.to_string(),
        // A spreadsheet would run it as a formula.
        Value::Text(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => format!("'{text}"),
        Value::Text(text) => text,
    }
}
