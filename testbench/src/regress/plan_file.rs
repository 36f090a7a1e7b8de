//! The TOML form of a plan.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU64;
use std::ops::RangeInclusive;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use hw266_config::{Error, Format, suggestion};
use hw266_sim::Architecture;
use hw266_vectors::generate::{BuiltIn, Recipe};
use hw266_vectors::layout::Block;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::plan::{Budget, Named, Plan, PlannedStream, Source, Suite, Target};
use crate::cache::Key;
use crate::{Design, RunOptions, Stimulus};

const FORMAT: Format = Format::new("plan", 1);
const DEFAULT_TIMEOUT_SECONDS: u64 = 3600;
const MOST_SEEDS: u64 = 100_000;
pub(super) const DEFAULT_ARCHITECTURE: &str = "default";

type Text = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "version")]
    _version: Option<i64>,
    #[serde(default)]
    suite: Vec<Spanned<SuiteTable>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct SuiteTable {
    name: Option<String>,
    streams: Vec<Text>,
    recipes: Vec<Text>,
    default_stimulus: bool,
    seeds: Option<Spanned<Value>>,
    frames: Option<NonZeroU64>,
    blocks: Option<Vec<Text>>,
    rtl: Vec<RtlTable>,
    architectures: Vec<Text>,
    stall: Option<Spanned<Value>>,
    timeout: Option<NonZeroU64>,
    watchdog: Option<NonZeroU64>,
    budget: BudgetTable,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RtlTable {
    block: Text,
    files: String,
    top: Option<String>,
    name: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct BudgetTable {
    cycles_per_vpdu: BTreeMap<Text, f64>,
    memory_bits: Option<u64>,
    coverage: Option<Spanned<f64>>,
    port_coverage: Option<Spanned<Value>>,
}

impl Plan {
    /// Reads a plan. The paths in it are relative to its folder.
    ///
    /// # Errors
    /// At the first unknown key or name, impossible value, or pattern that matches no file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let text = FORMAT.read(path)?;
        let path = path::absolute(path).map_err(|error| Error::new(error.to_string()))?;
        let reader = Reader { text: &text, folder: path.parent().unwrap_or(&path) };
        let mut suites: Vec<Suite> = Vec::new();
        for table in FORMAT.parse::<Document>(&text)?.suite {
            let suite = reader.suite(&table, suites.len() + 1)?;
            if suites.iter().any(|earlier| earlier.name == suite.name) {
                return Err(reader.fault(&table, format!("an earlier suite is called {:?} too", suite.name)));
            }
            suites.push(suite);
        }
        if suites.is_empty() {
            return Err(Error::new("the plan has no [[suite]], so it would check nothing"));
        }
        let streams = suites.iter().flat_map(|suite| &suite.streams).map(|stream| &stream.name);
        let architectures = suites.iter().flat_map(|suite| &suite.architectures).map(|it| format!("{:?}", it.value));
        let digest =
            Key::default().with(env!("CARGO_PKG_VERSION")).with(&text).with_all(streams).with_all(architectures);
        Ok(Self { digest: digest.name("plan"), path, suites })
    }
}

struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
}

impl Reader<'_> {
    fn fault<T>(&self, place: &Spanned<T>, message: impl Into<String>) -> Error {
        Error::at(self.text, place.span(), message)
    }

    fn suite(&self, place: &Spanned<SuiteTable>, number: usize) -> Result<Suite, Error> {
        let table = place.get_ref();
        let streams = self.streams(table)?;
        if streams.is_empty() {
            return Err(self.fault(place, "the suite has neither streams nor recipes, nor default_stimulus = true"));
        }
        let default = [Spanned::new(place.span(), DEFAULT_ARCHITECTURE.to_owned())];
        let names = if table.architectures.is_empty() { &default[..] } else { &table.architectures };
        let read_architecture = |path: &Path| {
            let architecture = Architecture::find(path, self.folder)?;
            architecture.ibc_design().validate().map_err(|error| Error::new(error.to_string()))?;
            Ok(architecture)
        };
        let presets: Vec<_> = Architecture::preset_names().collect();
        let architectures: Vec<_> = distinct(names)
            .map(|name| self.named(name, "architecture", &presets, Architecture::preset, read_architecture))
            .collect::<Result<_, _>>()?;
        let (targets, stalls) = (self.targets(table, &architectures)?, self.stalls(table)?);
        if table.default_stimulus && targets.is_empty() {
            return Err(self.fault(place, "the default stimulus is made for each block, and the suite has none"));
        }
        let defaults = RunOptions::default();
        Ok(Suite {
            name: table.name.clone().unwrap_or_else(|| format!("suite {number}")),
            frames: table.frames.map(u64::from),
            names_blocks: table.blocks.is_some() || !table.rtl.is_empty(),
            options: RunOptions {
                time_limit: Some(Duration::from_secs(table.timeout.map_or(DEFAULT_TIMEOUT_SECONDS, u64::from))),
                watchdog_cycles: table.watchdog.map_or(defaults.watchdog_cycles, u64::from),
                ..defaults
            },
            budget: self.budget(&table.budget, &targets, &stalls)?,
            streams,
            targets,
            architectures,
            stalls,
        })
    }

    fn streams(&self, table: &SuiteTable) -> Result<Vec<PlannedStream>, Error> {
        let seeds = table.seeds.as_ref().map_or(Ok(1..=1), |seeds| self.seeds(seeds))?;
        let mut streams = Vec::new();
        if table.default_stimulus {
            streams.push(PlannedStream {
                name: Stimulus::DEFAULT.into(),
                source: Source::DefaultStimulus,
                seed: *seeds.start(),
            });
        }
        for pattern in &table.streams {
            streams.extend(self.files(pattern)?.into_iter().map(|path| PlannedStream {
                name: path.strip_prefix(self.folder).unwrap_or(&path).display().to_string(),
                source: Source::File(path),
                seed: *seeds.start(),
            }));
        }
        let built_in: Vec<_> = BuiltIn::ALL.iter().map(|recipe| recipe.name).collect();
        for name in &table.recipes {
            let preset = |name: &str| BuiltIn::named(name).ok().map(BuiltIn::recipe);
            let recipe = Arc::new(self.named(name, "recipe", &built_in, preset, Recipe::read)?);
            streams.extend(seeds.clone().map(|seed| PlannedStream {
                name: format!("{name} seed {seed}"),
                source: Source::Recipe(Arc::clone(&recipe)),
                seed,
            }));
        }
        let mut seen = BTreeSet::new();
        streams.retain(|stream| seen.insert(stream.name.clone()));
        Ok(streams)
    }

    /// A plain name stands for itself even if the file is absent: that is a missing case, and the others still run.
    fn files(&self, pattern: &Text) -> Result<Vec<PathBuf>, Error> {
        let (typed, literal) = (pattern.get_ref(), self.folder.join(pattern.get_ref()));
        if literal.is_dir() {
            let inside = Path::new(typed).join("*");
            return Err(self.fault(pattern, format!("{typed:?} is a folder; did you mean {inside:?}?")));
        }
        if literal.exists() || !typed.contains(['*', '?', '[']) {
            return Ok(vec![literal]);
        }
        let whole = Path::new(&glob::Pattern::escape(&self.folder.to_string_lossy())).join(typed);
        let as_a_shell = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
        let matches = glob::glob_with(&whole.to_string_lossy(), as_a_shell)
            .map_err(|error| self.fault(pattern, format!("{typed:?}: {}", error.msg)))?;
        let mut files: Vec<_> =
            matches.collect::<Result<_, _>>().map_err(|error| self.fault(pattern, error.to_string()))?;
        files.retain(|path| !path.is_dir());
        if files.is_empty() {
            return Err(self.fault(pattern, format!("{typed:?} matches no file, seen from {}", self.folder.display())));
        }
        Ok(files)
    }

    fn seeds(&self, seeds: &Spanned<Value>) -> Result<RangeInclusive<u64>, Error> {
        let text = seeds.get_ref().as_str().map_or_else(|| seeds.get_ref().to_string(), str::to_owned);
        let (first, last) = text.split_once("..").unwrap_or((&text, &text));
        match (first.trim().parse::<u64>(), last.trim().parse::<u64>()) {
            (Ok(first), Ok(last)) if first <= last && last - first < MOST_SEEDS => Ok(first..=last),
            _ => {
                Err(self.fault(seeds, format!("seeds is one seed, or a range of up to {MOST_SEEDS} such as \"1..20\"")))
            }
        }
    }

    fn stalls(&self, table: &SuiteTable) -> Result<Vec<bool>, Error> {
        let Some(stall) = &table.stall else { return Ok(vec![false]) };
        let values = stall.get_ref().as_array().map_or(std::slice::from_ref(stall.get_ref()), Vec::as_slice);
        let modes: Option<BTreeSet<bool>> = values.iter().map(Value::as_bool).collect();
        let modes = modes.filter(|modes| !modes.is_empty()).map(Vec::from_iter);
        modes.ok_or_else(|| self.fault(stall, "stall is true, false, or [false, true]"))
    }

    /// A built-in name wins over a file of the same name, which `./` reaches.
    fn named<T>(
        &self,
        place: &Text,
        kind: &str,
        presets: &[&str],
        preset: impl Fn(&str) -> Option<T>,
        read: impl Fn(&Path) -> Result<T, Error>,
    ) -> Result<Named<T>, Error> {
        let (name, path) = (place.get_ref().clone(), self.folder.join(place.get_ref()));
        if let Some(value) = preset(&name) {
            return Ok(Named { argument: name.clone().into(), name, value });
        }
        if !path.exists() {
            let hint = suggestion(&name, presets.iter().copied());
            return Err(self.fault(place, format!("{name:?} is neither a built-in {kind} nor a file{hint}")));
        }
        let value = read(&path).map_err(|error| self.fault(place, format!("{name}: {error}")))?;
        Ok(Named { name, argument: path.into(), value })
    }

    fn block(&self, name: &Text) -> Result<&'static Block, Error> {
        Block::named(name.get_ref()).ok_or_else(|| {
            let hint = suggestion(name.get_ref(), Block::all().iter().map(|block| block.name));
            self.fault(name, format!("there is no block {:?}{hint}", name.get_ref()))
        })
    }

    fn targets(&self, table: &SuiteTable, architectures: &[Named<Architecture>]) -> Result<Vec<Target>, Error> {
        let shipped = match &table.blocks {
            Some(names) => distinct(names).map(|name| self.block(name)).collect::<Result<_, _>>()?,
            None if table.rtl.is_empty() => Block::all().to_vec(),
            None => Vec::new(),
        };
        let mut designs: Vec<_> = shipped.into_iter().map(|block| (block, Design::shipped(), None)).collect();
        for rtl in &table.rtl {
            let block = self.block(&rtl.block)?;
            let name = rtl.name.as_ref().or(rtl.top.as_ref()).unwrap_or(&rtl.files);
            if designs.iter().any(|(other, _, other_name)| *other == block && other_name.as_ref() == Some(name)) {
                return Err(self.fault(&rtl.block, format!("an earlier design is called {name:?} too; set name")));
            }
            let design = Design { top: rtl.top.clone(), ..Design::from_files(self.folder.join(&rtl.files)) };
            designs.push((block, design, Some(name.clone())));
        }
        let mut targets = Vec::new();
        for (architecture, Named { value, .. }) in architectures.iter().enumerate() {
            for (block, design, rtl) in designs.iter().cloned() {
                targets.push(Target {
                    block,
                    design: Design { architecture: value.clone(), ..design },
                    rtl,
                    architecture,
                });
            }
        }
        Ok(targets)
    }

    /// A budget that nothing is held to would pass in silence, so it is an error.
    fn budget(&self, table: &BudgetTable, targets: &[Target], stalls: &[bool]) -> Result<Budget, Error> {
        for (name, &cycles) in &table.cycles_per_vpdu {
            if !(cycles > 0.0 && cycles.is_finite()) {
                return Err(self.fault(name, format!("the budget of {name} must be a number above 0")));
            }
            if name.get_ref() != Budget::MODEL {
                let block = self.block(name)?;
                if !stalls.contains(&false) || targets.iter().all(|target| target.block != block) {
                    return Err(self.fault(name, format!("the suite does not run {name} without stalls")));
                }
            }
        }
        if let Some(percent) = table.coverage.as_ref().filter(|it| !(1.0..=100.0).contains(it.get_ref())) {
            return Err(self.fault(percent, "coverage is in percent: 1 to 100"));
        }
        Ok(Budget {
            cycles_per_vpdu: table.cycles_per_vpdu.iter().map(|(name, &most)| (name.to_string(), most)).collect(),
            memory_bits: table.memory_bits,
            coverage: table.coverage.as_ref().map(|percent| *percent.get_ref()),
            port_coverage: table
                .port_coverage
                .as_ref()
                .map_or(Ok(BTreeMap::new()), |it| self.port_budget(it, targets))?,
        })
    }

    /// One percentage for every block, or a table of some.
    fn port_budget(&self, place: &Spanned<Value>, targets: &[Target]) -> Result<BTreeMap<&'static str, f64>, Error> {
        let wanted: Vec<(&str, &Value)> = match place.get_ref() {
            Value::Table(blocks) => blocks.iter().map(|(name, percent)| (name.as_str(), percent)).collect(),
            percent => targets.iter().map(|target| (target.block.name, percent)).collect(),
        };
        if wanted.is_empty() {
            return Err(self.fault(place, "no block of the suite is held to port_coverage"));
        }
        let budget = wanted.into_iter().map(|(name, percent)| {
            let block = self.block(&Spanned::new(place.span(), name.into()))?;
            let percent = percent.as_float().or(percent.as_integer().map(|whole| whole as f64));
            match percent.filter(|percent| (1.0..=100.0).contains(percent)) {
                _ if targets.iter().all(|target| target.block != block) => {
                    Err(self.fault(place, format!("the suite does not run {name}")))
                }
                Some(percent) => Ok((block.name, percent)),
                None => Err(self.fault(place, "port_coverage is in percent: 1 to 100")),
            }
        });
        budget.collect()
    }
}

fn distinct(names: &[Text]) -> impl Iterator<Item = &Text> {
    let mut seen = BTreeSet::new();
    names.iter().filter(move |&name| seen.insert(name.get_ref()))
}
