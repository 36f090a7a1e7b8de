//! Runs RTL under Verilator on the model's jobs, and compares every output.
//!
//! [`Simulator::build`] turns a [`Design`] into a program, or finds it in the cache. [`Simulator::start`] runs that
//! program beside the caller, who pushes jobs into the [`Run`] and gets a [`Report`] at the end. One driver and
//! scoreboard, `cpp/driver.cpp`, serves every block.
//!
//! The simulator is a process of its own, so nothing that a design does can take the caller down.

mod build_dir;
mod cache;
mod compiled_files;
mod cycle_model;
mod data_files;
mod design;
pub mod doctor;
mod error;
mod export;
mod file_list;
mod jobs;
mod ports;
mod process;
mod protocol;
pub mod regress;
mod report;
mod run;
mod shrink;
mod signals;
mod simulator;
mod stimulus;
mod surroundings;
mod units;
mod verification;
mod verilator;
mod warnings;

pub use cycle_model::CycleModel;
pub use design::Design;
pub use error::Error;
pub use export::{record_architecture, vector_writer};
pub use jobs::{match_job, tap};
pub use report::{Difference, Failure, FailureKind, PictureCycles, PowerUp, Report};
pub use run::{Run, RunOptions};
pub use shrink::{ShrinkError, Shrunk};
pub use signals::stop_on_signals;
pub use simulator::{BuildOptions, Simulator};
pub use stimulus::{Part, Stimulus, port_coverage};
pub use verification::{Verdict, Verification};
