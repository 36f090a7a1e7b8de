//! `--sweep`: memory against cycles for some values of some keys.

use std::fmt;

use hw266_sim::{Architecture, Trial, pareto_front, uncosted_keys};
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

impl SweepArg {
    pub fn is_given(&self) -> bool {
        !self.axes.is_empty()
    }

    /// One for each combination of values.
    pub fn architectures(&self, base: &Architecture) -> Result<Vec<Architecture>, Failure> {
        let refused = |message: String| Failure::refused(message).about("--sweep");
        let mut count = 1;
        for (index, Axis { key, values }) in self.axes.iter().enumerate() {
            if self.axes[..index].iter().any(|earlier| earlier.key == *key) {
                return Err(refused(format!("{key} is named twice: give all its values at once")));
            }
            count *= values.len();
            if count > MAX_POINTS {
                return Err(refused(format!("there are more than {MAX_POINTS} combinations")));
            }
        }
        let architecture = |settings| base.with_all(settings).map_err(|error| refused(error.to_string()));
        self.combinations().into_iter().map(architecture).collect()
    }

    fn combinations(&self) -> Vec<Vec<(&str, &str)>> {
        let mut combinations = vec![Vec::new(); usize::from(self.is_given())];
        for Axis { key, values } in &self.axes {
            let extended = |settings: Vec<_>| {
                values.iter().map(move |value| [&settings[..], &[(key.as_str(), value.as_str())]].concat())
            };
            combinations = combinations.into_iter().flat_map(extended).collect();
        }
        combinations
    }
}

/// One combination of values, and what came of it.
pub struct Point<'a> {
    settings: Vec<(&'a str, &'a str)>,
    pub trial: &'a Trial,
    /// Nothing if the sweep has no Pareto front.
    pub is_on_front: Option<bool>,
}

impl Point<'_> {
    /// As `1, 2`.
    pub fn values(&self) -> String {
        self.settings.iter().map(|&(_, value)| value).collect::<Vec<_>>().join(", ")
    }

    /// As `a=1 b=2`.
    pub fn label(&self) -> String {
        self.settings.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" ")
    }
}

pub struct Sweep<'a> {
    pub points: Vec<Point<'a>>,
    pub uncosted_keys: Vec<&'static str>,
}

impl<'a> Sweep<'a> {
    /// `trials` are those of [`SweepArg::architectures`].
    pub fn new(argument: &'a SweepArg, trials: &'a [Trial]) -> Self {
        let uncosted_keys = uncosted_keys(trials);
        let front = pareto_front(trials).into_iter().map(|is_on_front| uncosted_keys.is_empty().then_some(is_on_front));
        let points = argument.combinations().into_iter().zip(trials).zip(front);
        let points = points.map(|((settings, trial), is_on_front)| Point { settings, trial, is_on_front }).collect();
        Self { points, uncosted_keys }
    }

    /// Why there is no Pareto front, if there is none.
    pub fn caveat(&self) -> Option<String> {
        let keys = self.uncosted_keys.join(" or ");
        (!keys.is_empty())
            .then(|| format!("There is no Pareto front: the bits on the chip do not count the cost of {keys}."))
    }

    /// For people: the heading, and then a row for each point.
    pub fn rows(&self) -> Vec<Vec<String>> {
        let mut rows = self.rows_under(["on-chip bits", "cycles", "MHz needed", "meets target", "Pareto front"]);
        if !self.uncosted_keys.is_empty() {
            rows.iter_mut().for_each(|row| drop(row.pop()));
        }
        rows
    }

    fn rows_under(&self, figures: [&str; 5]) -> Vec<Vec<String>> {
        let keys = self.points.iter().take(1).flat_map(|point| &point.settings).map(|&(key, _)| key);
        let row = |Point { settings, trial, is_on_front }: &Point<'_>| {
            let numbers = [trial.bits.to_string(), trial.cycles.to_string(), format!("{:.1}", trial.required_mhz)];
            let flags = [Some(trial.meets_target()), *is_on_front].map(|flag| flag.map_or("", yes_or_no).into());
            settings.iter().map(|&(_, value)| value.into()).chain(numbers).chain(flags).collect()
        };
        [keys.chain(figures).map(String::from).collect()].into_iter().chain(self.points.iter().map(row)).collect()
    }

    pub fn to_csv(&self) -> String {
        csv(self.rows_under(["bits", "cycles", "required_mhz", "meets_target", "pareto"]))
    }

    pub fn json(&self) -> Value {
        let point = |Point { settings, trial, is_on_front }: &Point<'_>| {
            let swept = trial.architecture.settings().filter(|(key, _)| settings.iter().any(|(swept, _)| swept == key));
            json!({
                "settings": swept.map(|(key, value)| (key.to_owned(), json!(value))).collect::<Map<_, _>>(),
                "bits": trial.bits,
                "cycles": trial.cycles,
                "required_mhz": trial.required_mhz,
                "meets_target": trial.meets_target(),
                "pareto": is_on_front,
            })
        };
        self.points.iter().map(point).collect()
    }
}

impl fmt::Display for Sweep<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Table::from_rows(self.rows()).fmt(f)?;
        self.caveat().map_or(Ok(()), |caveat| write!(f, "\n{caveat}"))
    }
}
