//! Results as JUnit XML.

use std::time::Duration;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::{Case, Outcome, Results};

impl Results {
    /// JUnit XML. A case that could not be checked is an error there, and one that was not exercised is skipped.
    pub fn junit(&self) -> String {
        let time = |cases: &[Case]| seconds(cases.iter().map(|case| case.seconds).sum());
        let mut report = Report::new(&*self.plan);
        report.set_time(time(&self.cases));
        for cases in self.by_suite() {
            let mut suite = TestSuite::new(&*cases[0].suite);
            suite.set_time(time(cases)).add_test_cases(cases.iter().map(test_case));
            report.add_test_suite(suite);
        }
        // quick-junit drops the control characters, but XML 1.0 has no place for these two either.
        report.to_string().expect("a string takes every write").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
    }
}

fn seconds(number: f64) -> Duration {
    Duration::try_from_secs_f64(number).unwrap_or_default()
}

fn test_case(case: &Case) -> TestCase {
    let mut status = match case.result {
        Outcome::Passed => TestCaseStatus::success(),
        Outcome::NotExercised => TestCaseStatus::skipped(),
        Outcome::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
        _ => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    status.set_type(case.result.to_string()).set_message(case.message.lines().next().unwrap_or_default());
    status.set_description(case.details());
    let name = case.stream.as_ref().map_or_else(|| case.check.clone(), |stream| format!("{stream} / {}", case.check));
    let mut test = TestCase::new(name, status);
    test.set_classname(&*case.suite).set_time(seconds(case.seconds));
    if let Some(score) = case.port_coverage {
        test.set_system_out(format!("{score} of {} port bins", score.bins));
    }
    test
}
