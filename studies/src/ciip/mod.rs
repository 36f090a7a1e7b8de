//! Dropping the second prediction of small chroma blocks.

mod rule;

use hw266_model::observe::{BufferedPicture, CodingUnitInfo, Interest, Observer, Tool};
use hw266_model::{ChromaFormat, Component, PictureInfo};

pub use self::rule::Rule;
use crate::{Column, Comparison, Row, Value, Variant};

const UNITS: Column = Column::new("ciip_units", "CIIP units", "Coding units in CIIP mode that have chroma.");
const LOST: Column = Column::new("unblended_units", "unblended", "Coding units whose chroma loses its blend.");
const LOST_SHARE: Column =
    Column::new("unblended_percent", "%", "Their share of the units that the rule is about.").decimals(1);

/// Watches a stream, and counts what each rule would do to it.
#[derive(Debug, Default)]
pub struct Study {
    chroma: Option<ChromaFormat>,
    chroma_widths: std::collections::BTreeMap<i32, u64>,
}

impl Observer for Study {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Blocks
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        self.chroma = Some(info.format.chroma);
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        if let Some(chroma) = self.chroma
            && unit.tools.contains(Tool::Ciip)
            && unit.components.contains(&Component::Cb)
        {
            *self.chroma_widths.entry(unit.area.in_plane(Component::Cb, chroma).w).or_default() += 1;
        }
    }
}

impl Study {
    /// The figures of what it has seen.
    pub fn finish(self, rules: &[Rule]) -> Comparison {
        let mut table = Comparison::new("ciip", "Small chroma blocks with two predictions", &[LOST, LOST_SHARE]);
        let units = self.chroma_widths.values().sum();
        table.fact(UNITS, units);
        if units == 0 {
            table.not_exercised("The input has no CIIP unit with chroma.");
        }
        for rule in rules {
            let width_below = i32::from(rule.width_below);
            let lost = self.chroma_widths.range(..width_below).map(|(_, count)| count).sum();
            let row = Row::new(rule.name(), width_below == 4);
            table.rows.push(row.with(LOST, lost).with(LOST_SHARE, Value::percent(lost, units)));
        }
        table
    }
}
