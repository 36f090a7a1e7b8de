//! Holding the cycle model to a design, picture by picture.

use super::case::Case;
use super::plan::Budget;
use crate::{PictureCycles, Report};

/// Adds the verdicts on the cycles and on the bytes, for those that have a budget.
pub(super) fn held_to_model(mut case: Case, report: &Report, model: &[PictureCycles], budget: &Budget) -> Case {
    if let Some(most) = budget.model_error {
        let error = worst_error(&report.pictures, model, |it| it.cycles);
        case = judged(Case { model_error: error.map(|it| it.1), ..case }, "the cycle model is", error, most);
    }
    if let Some(most) = budget.model_bytes_error.filter(|_| report.memory_bytes.is_some()) {
        let error = worst_error(&report.pictures, model, |it| it.memory_bytes);
        case = judged(Case { model_bytes_error: error.map(|it| it.1), ..case }, "the model's bytes are", error, most);
    }
    case
}

/// The picture on which the model is farthest off, and by how many percent.
fn worst_error(
    rtl: &[PictureCycles],
    model: &[PictureCycles],
    figure: fn(&PictureCycles) -> u64,
) -> Option<(u64, f64)> {
    let errors = rtl.iter().map(|measured| {
        let index = model.binary_search_by_key(&measured.picture, |it| it.picture);
        let modelled = index.map_or(0, |index| figure(&model[index]));
        (measured.picture, 100.0 * (modelled as f64 - figure(measured) as f64) / figure(measured).max(1) as f64)
    });
    errors.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
}

fn judged(case: Case, subject: &str, worst: Option<(u64, f64)>, most: f64) -> Case {
    let Some((picture, error)) = worst else { return case };
    let earlier = if case.message.is_empty() { String::new() } else { format!("{}; ", case.message) };
    let message = format!("{earlier}{subject} off by {error:+.2}% on picture {picture}; the budget is {most}%");
    let holds = !case.result.fails() && error.abs() <= most;
    case.judged(holds, message)
}

#[cfg(test)]
mod tests {
    use super::super::case::Outcome;
    use super::*;

    #[test]
    fn the_worst_picture_decides_on_the_cycle_model() {
        let pictures = |cycles: &[u64]| {
            let picture = |(picture, &cycles)| PictureCycles { picture, cycles, memory_bytes: 0 };
            Vec::from_iter((0..).zip(cycles).map(picture))
        };
        let judge = |result, model: &[u64]| {
            let worst = worst_error(&pictures(&[1000, 100]), &pictures(model), |it| it.cycles);
            (judged(Case { result, ..Case::default() }, "it is", worst, 5.0).result, worst.unwrap().1)
        };
        assert_eq!(judge(Outcome::Passed, &[1010, 95]), (Outcome::Passed, -5.0));
        assert_eq!(judge(Outcome::Passed, &[1006, 94]), (Outcome::Failed, -6.0));
        assert_eq!(judge(Outcome::Passed, &[1000]), (Outcome::Failed, -100.0));
        assert_eq!(judge(Outcome::Failed, &[1000, 100]), (Outcome::Failed, 0.0));
    }
}
