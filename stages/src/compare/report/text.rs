//! A comparison in words.

use std::fmt;

use super::{Block, Comparison, Difference, FilterStep, Stage, Unit, Value, Vector};

/// "1 picture", "2 pictures".
pub fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Comparison {
    /// The verdict and the counts, in one line.
    pub(in crate::compare) fn verdict(&self) -> String {
        let noun = if self.stage.is_some_and(Stage::is_text) { "record" } else { "sample" };
        let (compared, pictures) = (count(self.compared, noun), count(self.pictures_compared, "picture"));
        let verdict = match (self.passed, self.stream_is_sound) {
            (true, _) => "PASS:",
            (_, true) => "FAIL:",
            (_, false) => "FAIL: the stream fails its own checks;",
        };
        if self.compared == 0 {
            return format!("{verdict} there is no {noun} to compare");
        }
        let proviso = if self.slips.is_empty() { "" } else { "apart from that, " };
        if self.differing == 0 {
            return format!("{verdict} {proviso}all {compared} of {pictures} match");
        }
        let by =
            if self.largest_difference > 0 { format!(", by up to {}", self.largest_difference) } else { String::new() };
        let verb = if self.differing == 1 { "differs" } else { "differ" };
        format!(
            "{verdict} {proviso}{} of {compared} {verb}{by}, in {} of {pictures}",
            self.differing, self.pictures_differing
        )
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(first) = &self.first {
            writeln!(f, "first difference: {first}")?;
            first.details().iter().try_for_each(|(name, text)| writeln!(f, "  {name:<16} {text}"))?;
        }
        self.slips.iter().try_for_each(|slip| writeln!(f, "{slip}"))?;
        f.write_str(&self.verdict())
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { picture, poc, component, x, y, expected, actual, .. } = self;
        write!(f, "picture {picture}, POC {poc}, {component} ({x}, {y}): model {expected}, file {actual}")
    }
}

impl Difference {
    /// What is known of the place, each with its label.
    pub(in crate::compare) fn details(&self) -> Vec<(&'static str, String)> {
        let joined = |parts: Vec<String>, between| (!parts.is_empty()).then(|| parts.join(between));
        let line = |line| self.column.map_or(format!("{line}"), |column| format!("{line}, column {column}"));
        let is_moved = (self.x, self.y) != (self.coded_x, self.coded_y);
        let details = [
            ("line", self.line.map(line)),
            ("model's record", self.expected_record.clone()),
            ("file's record", self.actual_record.as_ref().map(|record| record.replace(char::is_control, " "))),
            (
                "decoding order",
                (self.picture != self.decoding_index).then(|| format!("picture {}", self.decoding_index)),
            ),
            ("uncropped", is_moved.then(|| format!("({}, {})", self.coded_x, self.coded_y))),
            (
                "CTU",
                self.ctu.map(|ctu| format!("({}, {}) in slice {}, tile {}", ctu.column, ctu.row, ctu.slice, ctu.tile)),
            ),
            ("coding unit", self.coding_unit.as_ref().map(ToString::to_string)),
            ("transform block", self.transform_block.map(|block| block.to_string())),
            ("tools", joined(self.tools.clone(), ", ")),
            ("vectors", joined(self.vectors.iter().map(ToString::to_string).collect(), "; ")),
            ("sample", self.prediction.zip(self.residual).map(|(p, r)| format!("prediction {p}, residual {r}"))),
        ];
        let mut details: Vec<_> = details.into_iter().filter_map(|(name, text)| Some((name, text?))).collect();
        details.extend(self.filters.iter().map(|step| (step.filter, step.to_string())));
        let skipped = self
            .filters
            .iter()
            .rfind(|step| step.before != step.after && self.actual == Value::Number(step.before.into()));
        details.extend(skipped.map(|step| ("hint", format!("the file has the value from before {}", step.filter))));
        details
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.escape_debug().fmt(f),
        }
    }
}

impl fmt::Display for Block {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{} at ({}, {})", self.width, self.height, self.x, self.y)
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, QP {}", self.area, self.qp)?;
        for (name, mode) in [("luma", self.intra_luma_mode), ("chroma", self.intra_chroma_mode)] {
            mode.map_or(Ok(()), |mode| write!(f, ", {name} mode {mode}"))?;
        }
        self.merge_candidates.iter().try_for_each(|kind| write!(f, ", candidate {kind}"))
    }
}

impl fmt::Display for Vector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.mv;
        match self.poc {
            Some(poc) => write!(f, "L{} ({x}, {y})/16 to POC {poc}", self.list)?,
            None => write!(f, "block vector ({x}, {y})/16")?,
        }
        self.refined.map_or(Ok(()), |[x, y]| write!(f, ", refined to ({x}, {y})"))
    }
}

impl fmt::Display for FilterStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.before, self.after)?;
        self.decisions.iter().try_for_each(|decision| write!(f, "; {decision}"))
    }
}
