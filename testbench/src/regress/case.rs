//! One check of a regression, and what came of it.

use hw266_vectors::ports::Score;
use serde::{Deserialize, Serialize};

/// What came of a case. Only `Passed` counts as passed, and only `NotExercised` counts as neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// It was checked and holds.
    Passed,
    /// The stream has no work for the block.
    NotExercised,
    /// The RTL or the stream is wrong, or a budget is exceeded.
    Failed,
    /// A stream, a file of the RTL or a shard is not there.
    Missing,
    /// The model or the architecture does not take the stream.
    Unsupported,
    /// The simulation reached the plan's time limit.
    TimedOut,
    /// The simulator or the model died.
    Crashed,
    /// It could not be run, as when the RTL does not compile.
    #[default]
    NotRun,
}

impl Outcome {
    /// Whether it fails the regression.
    pub fn fails(self) -> bool {
        !matches!(self, Self::Passed | Self::NotExercised)
    }

    /// Whether the same inputs would give it again.
    pub(super) fn is_final(self) -> bool {
        matches!(self, Self::Passed | Self::NotExercised | Self::Failed | Self::Unsupported)
    }
}

/// An outcome other than a pass, with its reason.
pub(super) type Trouble = (Outcome, String);

/// One check of a regression.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Case {
    /// The suite of the plan.
    pub suite: String,
    /// The stream, as the plan names it, if the case has one.
    pub stream: Option<String>,
    /// What is checked: `stream`, a block with its design, architecture and stall mode, or a budget.
    pub check: String,
    /// The block, if RTL is simulated.
    pub block: Option<String>,
    /// The name of the user's design, if that is what is simulated.
    pub rtl: Option<String>,
    /// What came of it.
    pub result: Outcome,
    /// Why it did not pass, or what was measured for a budget.
    pub message: String,
    /// The time that it took: for RTL, the simulator's processor time.
    pub seconds: f64,
    /// Jobs that were completed.
    pub jobs: u64,
    /// Samples that were compared.
    pub samples: u64,
    /// Clock cycles.
    pub cycles: u64,
    /// The block's port bins, and how many those jobs hit.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub port_coverage: Option<Score>,
    /// For a suite with a budget for it, the cycle model's greatest error on a picture, in percent of the RTL's cycles.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model_error: Option<f64>,
    /// The same for the bytes that the block reads from memory.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model_bytes_error: Option<f64>,
    /// A shell command that repeats it, if it failed.
    pub replay: Option<String>,
    /// The folder that its failure left, relative to that of the results.
    pub folder: Option<String>,
    /// The place of its stream in the plan.
    pub(super) order: usize,
    /// For a suite with a budget for it, a hexadecimal digit for each four coverage bins.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(super) coverage: String,
    /// The same for the port bins.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub(super) port_digits: String,
}

impl Case {
    pub(super) fn new(suite: &str, check: impl Into<String>, order: usize) -> Self {
        Self { suite: suite.into(), check: check.into(), order, ..Self::default() }
    }

    /// Its name, which no other case of the plan has.
    pub fn name(&self) -> String {
        [Some(&*self.suite), self.stream.as_deref(), Some(&*self.check)]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" / ")
    }

    pub(super) fn with(self, (result, message): Trouble) -> Self {
        Self { result, message, ..self }
    }

    /// The verdict on a budget.
    pub(super) fn judged(self, holds: bool, message: String) -> Self {
        self.with((if holds { Outcome::Passed } else { Outcome::Failed }, message))
    }

    /// Its message, then its replay command and its folder if it has them, each on a line.
    pub fn details(&self) -> String {
        let extras = [("replay", &self.replay), ("folder", &self.folder)].into_iter();
        extras
            .filter_map(|(label, text)| Some(format!("\n{label}: {}", text.as_ref()?)))
            .fold(self.message.clone(), |all, line| all + &line)
    }
}
