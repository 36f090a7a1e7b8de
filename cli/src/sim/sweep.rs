//! `--sweep`: memory against cycles for some values of some keys.

use hw266_sim::{Architecture, Trial, pareto_front};
use serde_json::{Map, Value, json};

use super::tables::{csv, yes_or_no};
use crate::exit::Failure;
use crate::report::Table;

const MAX_POINTS: usize = 256;

/// `[--sweep KEY=A,B,C]...`.
#[derive(clap::Args)]
pub struct SweepArg {
    /// Try these values of an architecture's key, such as cache.kib=16,32,64; repeat for every combination
    #[arg(long = "sweep", id = "sweep", value_name = "KEY=A,B,C", value_parser = axis)]
    axes: Vec<Axis>,
}

#[derive(Clone)]
struct Axis {
    key: String,
    values: Vec<String>,
}

fn axis(text: &str) -> Result<Axis, &'static str> {
    let (key, values) = text.split_once('=').ok_or("write a key, = and its values, as in cache.kib=16,32,64")?;
    Ok(Axis { key: key.trim().into(), values: values.split(',').map(|value| value.trim().into()).collect() })
}

/// One combination of values.
pub struct Point {
    settings: Vec<(String, String)>,
    pub trial: Trial,
}

impl SweepArg {
    pub fn is_given(&self) -> bool {
        !self.axes.is_empty()
    }

    pub fn points(&self, base: &Architecture) -> Result<Vec<Point>, Failure> {
        let refused = |message: String| Failure::refused(message).about("--sweep");
        let mut combinations = vec![Vec::new(); usize::from(self.is_given())];
        for (index, Axis { key, values }) in self.axes.iter().enumerate() {
            if self.axes[..index].iter().any(|earlier| earlier.key == *key) {
                return Err(refused(format!("{key} is named twice: give all its values at once")));
            }
            if combinations.len() * values.len() > MAX_POINTS {
                return Err(refused(format!("there are more than {MAX_POINTS} combinations")));
            }
            let extended = |settings: &Vec<_>| -> Vec<Vec<_>> {
                values.iter().map(|value| [&settings[..], &[(key.clone(), value.clone())]].concat()).collect()
            };
            combinations = combinations.iter().flat_map(extended).collect();
        }
        let point = |settings: Vec<(String, String)>| {
            let architecture = base.with_all(settings.iter().map(|(key, value)| (key.as_str(), value.as_str())));
            Ok(Point { trial: Trial::new(architecture.map_err(|error| refused(error.to_string()))?), settings })
        };
        combinations.into_iter().map(point).collect()
    }
}

impl Point {
    /// As `1, 2`.
    pub fn values(&self) -> String {
        self.settings.iter().map(|(_, value)| value.as_str()).collect::<Vec<_>>().join(", ")
    }

    /// As `a=1 b=2`.
    pub fn label(&self) -> String {
        self.settings.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" ")
    }
}

/// Each point, and whether it is on the Pareto front.
pub fn ranked(points: &[Point]) -> impl Iterator<Item = (&Point, bool)> {
    let trials: Vec<_> = points.iter().map(|point| point.trial.clone()).collect();
    points.iter().zip(pareto_front(&trials))
}

/// The heading, and then a row for each point.
pub fn rows(points: &[Point], figures: [&str; 5]) -> Vec<Vec<String>> {
    let keys = points.iter().take(1).flat_map(|point| &point.settings).map(|(key, _)| key.clone());
    let row = |(Point { settings, trial }, is_best): (&Point, bool)| {
        let numbers = [trial.bits.to_string(), trial.cycles.to_string(), format!("{:.1}", trial.required_mhz)];
        let flags = [trial.meets_target(), is_best].map(|flag| yes_or_no(flag).into());
        settings.iter().map(|(_, value)| value.clone()).chain(numbers).chain(flags).collect()
    };
    [keys.chain(figures.map(String::from)).collect()].into_iter().chain(ranked(points).map(row)).collect()
}

pub const HEADINGS: [&str; 5] = ["on-chip bits", "cycles", "MHz needed", "meets target", "Pareto front"];

pub fn table(points: &[Point]) -> Table {
    Table::from_rows(rows(points, HEADINGS))
}

pub fn to_csv(points: &[Point]) -> String {
    csv(rows(points, ["bits", "cycles", "required_mhz", "meets_target", "pareto"]))
}

pub fn json(points: &[Point]) -> Value {
    let point = |(Point { settings, trial }, is_best): (&Point, bool)| {
        let swept = trial.architecture.settings().filter(|(key, _)| settings.iter().any(|(swept, _)| swept == key));
        json!({
            "settings": swept.map(|(key, value)| (key.to_owned(), json!(value))).collect::<Map<_, _>>(),
            "bits": trial.bits,
            "cycles": trial.cycles,
            "required_mhz": trial.required_mhz,
            "meets_target": trial.meets_target(),
            "pareto": is_best,
        })
    };
    ranked(points).map(point).collect()
}
