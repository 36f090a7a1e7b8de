//! The verdict on a design, in the terms of the video.

use std::fmt;

use hw266_model::{Component, Rect};
use hw266_vectors::Origin;
use hw266_vectors::blocks::inter;
use hw266_vectors::layout::{Block, Channel, Direction, Kind, Subject};
use hw266_vectors::ports::PortCoverage;

use crate::process::Ending;
use crate::protocol::{self, End, Mismatch, Verdict};

const SHOWN_DIFFERENCES: usize = 8;

/// What a simulation found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The block.
    pub block: &'static Block,
    /// Jobs that were completed.
    pub jobs: u64,
    /// Samples that were compared.
    pub samples: u64,
    /// Clock cycles from the first job to the last transfer.
    pub cycles: u64,
    /// The bytes that the design read from the memory, if the block has one.
    pub memory_bytes: Option<u64>,
    /// The cycles of each picture that had jobs.
    pub pictures: Vec<PictureCycles>,
    /// The first failure, which ended the simulation.
    pub failure: Option<Failure>,
    /// The port bins that the completed jobs hit, for a run [with coverage](crate::Run::with_coverage).
    pub coverage: Option<PortCoverage>,
}

/// The cycles from the last transfer of the picture before to the last transfer of one picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PictureCycles {
    /// Its place in decoding order.
    pub picture: u64,
    /// Its cycles.
    pub cycles: u64,
    /// The bytes read from the memory in that time.
    pub memory_bytes: u64,
}

/// What went wrong in a simulation.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// Its kind.
    pub kind: FailureKind,
    /// What happened, in a sentence.
    pub message: String,
    /// The cycle, counted from the first job.
    pub cycle: u64,
    /// The job at fault, or else the oldest one in flight.
    pub origin: Option<Origin>,
    /// The fields of that job's first beat.
    pub command: Option<String>,
    /// Every value of that job that differs from the model's, in order.
    pub differences: Vec<Difference>,
    /// The state that the design started from.
    pub power_up: PowerUp,
    /// What may explain it: the simulator's warnings, the files that it could not open, and Verilator's warnings.
    pub warnings: Vec<String>,
    /// The index of the job of `origin` among those of the run.
    pub(crate) job: u64,
}

/// A kind of [`Failure`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum FailureKind {
    /// An output differs from the model's.
    Mismatch,
    /// An output came that no job asked for.
    ExtraOutput,
    /// An output was withdrawn or changed before it was taken.
    Handshake,
    /// An input was not taken or an output did not come, or time stood still.
    Hang,
    /// An assertion failed, or the design called `$error`, `$fatal` or `$stop`.
    Assertion,
    /// The design called `$finish`, or Verilator gave up on it.
    Stopped,
    /// The simulator died.
    Crash,
    /// The simulation reached its [`time_limit`](crate::RunOptions::time_limit).
    Timeout,
    /// A read breaks a rule of AXI4.
    Axi,
    /// A read is outside the buffers that the jobs have given.
    OutOfBounds,
    /// An output differs, and comes from memory that has changed since the design last read it.
    StaleData,
}

/// The state of every register and RAM before reset. The discriminant is that of Verilator's `randReset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum PowerUp {
    /// Every bit is 0.
    Zeros = 0,
    /// Every bit is 1.
    Ones = 1,
    /// The seed decides.
    Random = 2,
}

/// A value on which model and design disagree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The output channel.
    pub channel: &'static str,
    /// The field of its beat.
    pub field: &'static str,
    /// The sample's column in its plane of the picture. For another field, that of the beat's first sample.
    pub x: i32,
    /// Its row. In a job that has no place in the picture, the index of the beat.
    pub y: i32,
    /// The model's value.
    pub expected: i64,
    /// The design's value.
    pub actual: i64,
    /// The cycle of the transfer.
    pub cycle: u64,
    /// The plane. A job of several planes has its origin in luma.
    pub component: Component,
    /// The syntax element that the model has in this beat, and its bit position in the slice's data.
    pub element: Option<(&'static str, u64)>,
    subject: Subject,
}

impl Report {
    pub(crate) fn new(block: &'static Block, ending: &Ending, power_up: PowerUp) -> Self {
        let verdict = &ending.verdict;
        let outputs = block.channels.iter().zip(&verdict.transfers).filter(|(it, _)| it.direction == Direction::Output);
        let mut before = (0, 0);
        let cycles = |&(picture, end, bytes)| {
            let (start, earlier_bytes) = std::mem::replace(&mut before, (end, bytes));
            PictureCycles { picture, cycles: end - start, memory_bytes: bytes - earlier_bytes }
        };
        Self {
            block,
            pictures: verdict.picture_ends.iter().map(cycles).collect(),
            jobs: verdict.jobs,
            samples: outputs.map(|(channel, beats)| beats * u64::from(channel.samples_per_beat())).sum(),
            cycles: verdict.last_transfer,
            memory_bytes: block.reads_memory.then_some(verdict.bytes),
            failure: Failure::new(block, ending, power_up),
            coverage: None,
        }
    }

    /// Whether something was compared and nothing failed.
    pub fn passed(&self) -> bool {
        self.failure.is_none() && self.samples > 0
    }

    /// The number of values that differ. A simulation ends with the first job that has any.
    pub fn mismatches(&self) -> u64 {
        self.failure.as_ref().map_or(0, |failure| failure.differences.len() as u64)
    }
}

impl Failure {
    fn new(block: &'static Block, ending: &Ending, power_up: PowerUp) -> Option<Self> {
        let verdict = &ending.verdict;
        let (kind, message) = explain(block, verdict, &ending.complaints)?;
        let origin = verdict.tag.map(protocol::origin);
        let command = verdict.first_beat.as_deref().unwrap_or_default();
        let locate = |mismatch| origin.into_iter().flat_map(move |it| differences(block, (it, command), mismatch));
        Some(Self {
            kind,
            message,
            cycle: verdict.mismatches.first().map_or(verdict.cycle, |mismatch| mismatch.cycle),
            origin,
            command: (!command.is_empty()).then(|| describe(block, command)),
            differences: verdict.mismatches.iter().flat_map(locate).collect(),
            power_up,
            warnings: ending.warnings.clone(),
            job: verdict.job,
        })
    }
}

fn explain(block: &Block, verdict: &Verdict, complaints: &[String]) -> Option<(FailureKind, String)> {
    let channel = &block.channels[verdict.channel.unwrap_or(0)];
    let [valid, ready, data] = channel.ports().map(|port| port.name);
    let (name, beat) = (channel.name, verdict.beat.unwrap_or(0));
    let said = complaints.join("; ");
    Some(match verdict.end {
        End::Done => return None,
        End::Mismatch => (FailureKind::Mismatch, "the RTL differs from the model".into()),
        End::Stale => (FailureKind::StaleData, format!("stale cache line: {}", verdict.memory_fault)),
        End::Axi => (FailureKind::Axi, format!("AXI rule broken: {}", verdict.memory_fault)),
        End::OutOfBounds => (FailureKind::OutOfBounds, format!("read out of bounds: {}", verdict.memory_fault)),
        End::Extra => (FailureKind::ExtraOutput, format!("{valid} is high when no output is due")),
        End::ValidFell => (FailureKind::Handshake, format!("handshake assertion: {valid} fell before {ready}")),
        End::BeatChanged => (FailureKind::Handshake, format!("handshake assertion: {data} changed before {ready}")),
        End::Hang => {
            let quiet = verdict.cycle - verdict.last_transfer;
            let fault = if channel.direction == Direction::Input { "is not taken" } else { "is missing" };
            (FailureKind::Hang, format!("watchdog: no transfer for {quiet} cycles; beat {beat} of `{name}` {fault}"))
        }
        End::Stuck => (FailureKind::Hang, "watchdog: the cycle never ends, as in a loop without a delay".into()),
        End::Timeout => (FailureKind::Timeout, "the simulation reached its time limit".into()),
        // The last complaint only repeats the place of an assertion's own message.
        End::Stop => match complaints {
            [messages @ .., _] if !messages.is_empty() => (FailureKind::Assertion, messages.join("\n  ")),
            _ => (FailureKind::Assertion, format!("the design called $stop at {said}")),
        },
        End::Finish => (FailureKind::Stopped, format!("the design called $finish at {said}")),
        End::Fatal if said.contains("converge") => (FailureKind::Stopped, format!("combinational loop: {said}")),
        End::Fatal => (FailureKind::Stopped, format!("Verilator gave up: {said}")),
        End::Abandoned => (FailureKind::Crash, "the simulator lost its input".into()),
        End::Interrupted => (FailureKind::Crash, "the simulator was ended by SIGTERM".into()),
        End::Crashed => (FailureKind::Crash, format!("the simulator died without a verdict: {said}")),
    })
}

fn describe(block: &Block, beat: &[u32]) -> String {
    let values = block.channels[0].unpack(beat).filter(|value| value.field.kind != Kind::Reserved);
    values.map(|value| format!("{}={value}", value.field.name)).collect::<Vec<_>>().join(" ")
}

fn element_of(channel: &Channel, beat: &[u32]) -> Option<(&'static str, u64)> {
    let field = |name| channel.unpack(beat).find(|it| it.field.name == name && channel.subject == Subject::Syntax);
    let (element, position) = (field("element")?, field("bit_position")?);
    let Kind::Choice(names) = element.field.kind else { return None };
    Some((names.get(element.number as usize)?, position.number as u64))
}

fn differences(
    block: &'static Block,
    (origin, command): (Origin, &[u32]),
    mismatch: &Mismatch,
) -> impl Iterator<Item = Difference> {
    let channel = &block.channels[mismatch.channel];
    let element = element_of(channel, &mismatch.expected);
    let channel = channel.nested().unwrap_or(channel);
    let subject = if origin.area.samples() == 0 { Subject::List } else { channel.subject };
    let area = if channel.subject == Subject::List { Rect::default() } else { origin.area };
    let values = channel.unpack(&mismatch.expected).zip(channel.unpack(&mismatch.actual));
    let stated = |name| channel.unpack(&mismatch.expected).find(|it| it.field.name == name).map(|it| it.number as i32);
    let (stated_x, stated_y) = (stated("x"), stated("y").filter(|_| origin.area.samples() > 0));
    let component = stated("c_idx").and_then(|c_idx| Component::ALL.get(c_idx as usize).copied());
    values.filter(|(expected, actual)| expected != actual).map(move |(expected, actual)| {
        let lane = if expected.field.kind.is_sample() { expected.lane } else { 0 };
        let (index, width) = ((mismatch.beat * channel.samples_per_beat() + lane) as i32, area.w.max(1));
        let in_cell = if subject == Subject::Cells { lane as i32 } else { 0 };
        let (component, x, y) = match subject {
            Subject::Rows => Some((origin.component, lane as i32, mismatch.beat as i32)),
            Subject::TransformBlocks => inter::locate(origin, command, index),
            _ => None,
        }
        .unwrap_or((
            component.unwrap_or(origin.component),
            stated_x.map_or(area.x + index % width, |x| x + in_cell % 4),
            stated_y.map_or(area.y + index / width, |y| y + in_cell / 4),
        ));
        Difference {
            channel: block.channels[mismatch.channel].name,
            element,
            field: expected.field.name,
            x,
            y,
            expected: expected.number,
            actual: actual.number,
            cycle: mismatch.cycle,
            subject,
            component,
        }
    })
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind != FailureKind::Crash {
            write!(f, "cycle {}: ", self.cycle)?;
        }
        f.write_str(&self.message)?;
        if let Some(origin) = self.origin {
            let relation = if matches!(
                self.kind,
                FailureKind::Assertion | FailureKind::Stopped | FailureKind::Axi | FailureKind::OutOfBounds
            ) {
                "near"
            } else {
                "in"
            };
            write!(f, "\n  {relation} {origin}")?;
            if let Some(command) = &self.command {
                write!(f, "\n  {command}")?;
            }
            for Difference { channel, field, x, y, expected, actual, subject, component, element, .. } in
                self.differences.iter().take(SHOWN_DIFFERENCES)
            {
                let place = match (subject, element) {
                    (_, Some((name, bit))) => format!("{name} at bit {bit} of the slice data:"),
                    (Subject::List, _) => format!("beat {y} of"),
                    (Subject::Rows, _) => format!("lane {x} in beat {y} of"),
                    (Subject::CbCr, _) => format!("CbCr ({x}, {y})"),
                    _ => format!("{component} ({x}, {y})"),
                };
                write!(f, "\n  {place} {channel}.{field}: expected {expected}, actual {actual}")?;
            }
        }
        if self.differences.len() > SHOWN_DIFFERENCES {
            write!(f, "\n  and {} more", self.differences.len() - SHOWN_DIFFERENCES)?;
        }
        if self.power_up != PowerUp::Random {
            let start = format!("it passed from a random state, but not from all {}", self.power_up);
            write!(f, "\n  an output is unknown after reset: {start}")?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, "\n  warning: {warning}"))
    }
}
