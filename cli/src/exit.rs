//! Exit codes, and which error leads to which.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::process::ExitCode;

use hw266_model::input::InputError;

use crate::report;

pub const HELP: &str = "\
Exit codes:
  0  Everything asked for was checked and holds
  1  A check failed, or the stream is damaged
  2  The request cannot be served: bad arguments, not H.266, unsupported, over a limit
  3  The environment: a missing tool, a failed write";

/// How a command ends. The order is that of the codes, so `max` joins two verdicts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Passed = 0,
    Failed = 1,
    Refused = 2,
    Environment = 3,
}

impl Exit {
    pub fn passed_if(holds: bool) -> Self {
        if holds { Self::Passed } else { Self::Failed }
    }
}

/// What stops a command before it has a verdict.
#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    /// Empty if there is nothing to say.
    pub message: String,
}

/// What every command returns.
pub type Outcome = Result<Exit, Failure>;

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Self {
        Self { exit, message: message.to_string() }
    }

    pub fn refused(message: impl Display) -> Self {
        Self::new(Exit::Refused, message)
    }

    /// A failed write to `target`. A reader that has left, as `head` does, needs no message.
    pub fn write(target: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::new(Exit::Environment, ""),
            _ => Self::new(Exit::Environment, format!("cannot write {target}: {error}")),
        }
    }

    /// What stands in a JSON document in place of the result.
    pub fn json(&self) -> serde_json::Value {
        serde_json::json!({ "passed": false, "error": self.message, "exit_code": self.exit as u8 })
    }

    /// Names the file or stream that the failure is about.
    pub fn about(self, subject: impl Display) -> Self {
        Self::new(self.exit, format!("{subject}: {}", self.message))
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        let exit = match &error {
            InputError::Damaged { .. } => Exit::Failed,
            InputError::Io(cause) if !is_bad_path(cause) => Exit::Environment,
            _ => Exit::Refused,
        };
        Self::new(exit, error)
    }
}

impl From<hw266_model::Error> for Failure {
    fn from(error: hw266_model::Error) -> Self {
        match error {
            hw266_model::Error::Input(error) => error.into(),
            error => Self::refused(error),
        }
    }
}

/// Whether the argument is at fault rather than the machine.
fn is_bad_path(error: &io::Error) -> bool {
    use ErrorKind::{InvalidFilename, IsADirectory, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | IsADirectory | NotADirectory | InvalidFilename)
}

/// Reports a failure, and gives the process its exit code.
pub fn conclude(outcome: Outcome, json_wanted: bool) -> ExitCode {
    let exit = outcome.unwrap_or_else(|failure| {
        if !failure.message.is_empty() {
            report::error(&failure.message);
            if json_wanted {
                // The failure to report is the one that counts, not that of this write.
                let _ = report::json(&failure.json());
            }
        }
        failure.exit
    });
    ExitCode::from(exit as u8)
}
