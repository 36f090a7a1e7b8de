//! A comparison as one HTML page that needs no other file.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::render::NON_STANDARD;
use super::{Column, Comparison, Value};

const STYLE: &str = "\
:root { color-scheme: light dark; }
body { font: 15px/1.45 system-ui, sans-serif; margin: 2rem; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .7rem; border-bottom: 1px solid #8884; text-align: right; white-space: nowrap; }
thead th { white-space: normal; vertical-align: bottom; }
.words { text-align: left; }
.remark { text-align: left; white-space: normal; }
.standard { font-weight: 600; background: #8882; }
.bar { background: linear-gradient(to left, #3b82f640 var(--share), transparent 0) no-repeat center / 92% 70%; }
dl { display: grid; grid-template-columns: max-content auto; gap: .2rem 1rem; }
dt { font-weight: 600; }
dd { margin: 0; }";

impl Comparison {
    /// The page, with a bar behind each figure.
    pub fn to_html(&self) -> String {
        let has_remarks = self.rows.iter().any(|row| row.remark.is_some());
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (self.title) ": " (self.input) }
                    style { (PreEscaped(STYLE)) }
                }
                body {
                    h1 { (self.title) }
                    dl {
                        dt { "input" } dd { (self.input) }
                        @for (column, value) in &self.facts {
                            dt title=(column.meaning) { (column.heading) } dd { (column.show(value)) }
                        }
                    }
                    div.scroll { table {
                        thead { tr {
                            th.words { "variant" } th.words { "status" }
                            @for column in &self.columns { th title=(column.meaning) { (column.heading) } }
                            @if has_remarks { th.words { "remark" } }
                        } }
                        tbody { @for row in &self.rows { tr.standard[row.standard] {
                            td.words { (row.name) } td.words { (row.standing()) }
                            @for column in &self.columns { (self.cell(column, row.value(column.key))) }
                            @if has_remarks { td.remark { (row.remark.as_deref().unwrap_or_default()) } }
                        } } }
                    } }
                    @for note in &self.notes { p { (note) } }
                    p { (NON_STANDARD) }
                    h2 { "Columns" }
                    dl { @for column in &self.columns { dt { (column.heading) } dd { (column.meaning) } } }
                }
            }
        };
        page.into_string() + "\n"
    }

    fn cell(&self, column: &Column, value: &Value) -> Markup {
        let size = |value: &Value| value.number().filter(|number| number.is_finite() && *number > 0.0);
        let largest = self.rows.iter().filter_map(|row| size(row.value(column.key))).fold(0.0, f64::max);
        let bar = size(value).map(|size| format!("--share: {:.1}%", 100.0 * size / largest));
        html! { td.bar[bar.is_some()] style=[bar] { (column.show(value)) } }
    }
}
