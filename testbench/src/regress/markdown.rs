//! Results as a Markdown summary.

use std::collections::BTreeMap;

use hw266_vectors::ports::Score;

use super::{Case, DesignCoverage, Outcome, Results};

/// A CI system cuts a long summary off.
const SHOWN_FAILURES: usize = 50;

impl Results {
    /// The verdict and the counts, in a line.
    pub fn verdict(&self) -> String {
        let word = if self.holds() { "PASS" } else { "FAIL" };
        let part = self.shard.map(|shard| format!(", in shard {shard}")).unwrap_or_default();
        let kept = self.kept.map(|kept| format!("; {kept} kept from an earlier run")).unwrap_or_default();
        // Each design counts once, with the suite that covers it best.
        let mut best = BTreeMap::<&str, Score>::new();
        for DesignCoverage { design, score, .. } in &self.port_coverage {
            best.entry(design).and_modify(|known| known.hit = known.hit.max(score.hit)).or_insert(*score);
        }
        let total: Score = best.into_values().sum();
        let ports = if total.bins > 0 { format!("; {total} of {} port bins", total.bins) } else { String::new() };
        format!(
            "{word}: {} passed, {} failed, {} not exercised{part}{kept}{ports}",
            self.passed, self.failed, self.not_exercised
        )
    }

    /// A summary for people: the verdict, each suite, and the first failures.
    pub fn markdown(&self) -> String {
        let mut lines = vec![format!("# {}\n\n**{}**\n", text(&self.plan), self.verdict())];
        lines.push("| Suite | Passed | Failed | Not exercised | Samples | Seconds |\n|---|--:|--:|--:|--:|--:|".into());
        lines.extend(self.by_suite().map(suite_row));
        if !self.port_coverage.is_empty() {
            lines.push("\n| Suite | Design | Port bins | Hit | Coverage |\n|---|---|--:|--:|--:|".into());
        }
        lines.extend(self.port_coverage.iter().map(|DesignCoverage { suite, design, score, .. }| {
            format!("| {} | {} | {} | {} | {score} |", text(suite), text(design), score.bins, score.hit)
        }));
        let totals: Vec<_> = self.by_suite().flat_map(design_rows).collect();
        if !totals.is_empty() {
            lines.push("\n| Suite | Design | Streams | Jobs | Samples | Cycles |\n|---|---|--:|--:|--:|--:|".into());
        }
        lines.extend(totals);
        let failures = self.cases.iter().filter(|case| case.result.fails());
        for case in failures.take(SHOWN_FAILURES) {
            lines.push(format!("\n## {}: {}\n", case.result, text(&case.name())));
            // Nothing inside an indented block can end it.
            lines.extend(case.details().split(['\n', '\r']).map(|line| format!("    {line}")));
        }
        if self.failed > SHOWN_FAILURES {
            lines.push(format!("\nThe other {} failures are in results.json.", self.failed - SHOWN_FAILURES));
        }
        lines.join("\n") + "\n"
    }
}

fn suite_row(cases: &[Case]) -> String {
    let count = |counts: fn(Outcome) -> bool| cases.iter().filter(|case| counts(case.result)).count();
    format!(
        "| {} | {} | {} | {} | {} | {:.1} |",
        text(&cases[0].suite),
        count(|result| result == Outcome::Passed),
        count(Outcome::fails),
        count(|result| result == Outcome::NotExercised),
        cases.iter().map(|case| case.samples).sum::<u64>(),
        cases.iter().map(|case| case.seconds).sum::<f64>(),
    )
}

/// The totals of each design and stall mode, over the streams that exercise it.
fn design_rows(cases: &[Case]) -> Vec<String> {
    let mut totals = BTreeMap::<&str, [u64; 4]>::new();
    for case in cases.iter().filter(|case| case.block.is_some() && case.samples > 0) {
        let sums = totals.entry(&case.check).or_default().iter_mut();
        sums.zip([1, case.jobs, case.samples, case.cycles]).for_each(|(sum, more)| *sum = sum.saturating_add(more));
    }
    let row = |(design, [streams, jobs, samples, cycles]): (&str, [u64; 4])| {
        format!("| {} | {} | {streams} | {jobs} | {samples} | {cycles} |", text(&cases[0].suite), text(design))
    };
    totals.into_iter().map(row).collect()
}

/// The user's words, with no meaning as markup.
fn text(words: &str) -> String {
    let mut escaped = String::new();
    for letter in words.chars() {
        escaped.extend("\\`*_[]<>|#&~!$@".contains(letter).then_some('\\'));
        escaped.push(if letter.is_control() { ' ' } else { letter });
    }
    escaped
}
