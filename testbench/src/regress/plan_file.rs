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

use super::overrides::Overrides;
use super::plan::{Budget, Named, Plan, PlannedStream, Source, Suite, Target};
use super::stream_files;
use crate::cache::Key;
use crate::cycle_model::BlockTiming;
use crate::{Design, RunOptions, Stimulus};

const FORMAT: Format = Format::new("plan", 1);
const DEFAULT_TIMEOUT_SECONDS: u64 = 3600;
const EVERY_RECIPE: &str = "*";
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
    folders: Vec<Text>,
    recipes: Vec<Text>,
    default_stimulus: bool,
    seeds: Option<Spanned<Value>>,
    frames: Option<NonZeroU64>,
    blocks: Option<Vec<Text>>,
    rtl: Vec<RtlTable>,
    required: Option<Vec<Text>>,
    optional: Option<Vec<Text>>,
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
    model_error: Option<Spanned<f64>>,
    model_bytes_error: Option<Spanned<f64>>,
}

impl Plan {
    /// Reads a plan. The paths in it are relative to its folder.
    ///
    /// # Errors
    /// At the first unknown key or name, impossible value, or pattern that matches no file.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::read_with(path, &Overrides::default())
    }

    /// Reads a plan, with other values for some keys of every suite.
    ///
    /// # Errors
    /// As [`Self::read`].
    pub fn read_with(path: &Path, overrides: &Overrides) -> Result<Self, Error> {
        let text = FORMAT.read(path)?;
        let absolute = |path: &Path| path::absolute(path).map_err(|error| Error::new(error.to_string()));
        let path = absolute(path)?;
        let folder = path.parent().unwrap_or(&path);
        let stream_folder = absolute(overrides.stream_folder.as_deref().unwrap_or(folder))?;
        let reader = Reader { text: &text, folder, stream_folder: &stream_folder, overrides };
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
        let mut digest =
            Key::default().with(env!("CARGO_PKG_VERSION")).with(&text).with_all(streams).with_all(architectures);
        let is_overridden = *overrides != Overrides::default();
        if is_overridden {
            // The streams count by their names, so that shards may find them in different folders.
            digest = digest.with(format!("{:?}", (&overrides.seeds, overrides.frames, &overrides.blocks)).as_str());
        }
        Ok(Self { digest: digest.name("plan"), path, suites, is_overridden })
    }
}

struct Reader<'a> {
    text: &'a str,
    folder: &'a Path,
    stream_folder: &'a Path,
    overrides: &'a Overrides,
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
        let presets: Vec<_> = Architecture::preset_names().collect();
        let architectures: Vec<_> = distinct(names)
            .map(|name| self.named(name, "architecture", &presets, Architecture::find))
            .collect::<Result<_, _>>()?;
        let (targets, stalls) = (self.targets(table, &architectures)?, self.stalls(table)?);
        if table.default_stimulus && targets.is_empty() {
            return Err(self.fault(place, "the default stimulus is made for each block, and the suite has none"));
        }
        let defaults = RunOptions::default();
        Ok(Suite {
            name: table.name.clone().unwrap_or_else(|| format!("suite {number}")),
            frames: self.overrides.frames.or(table.frames).map(u64::from),
            names_blocks: table.blocks.is_some() || !table.rtl.is_empty() || !self.overrides.blocks.is_empty(),
            optional: self.optional(place, &targets)?,
            options: RunOptions {
                time_limit: Some(Duration::from_secs(table.timeout.map_or(DEFAULT_TIMEOUT_SECONDS, u64::from))),
                watchdog_cycles: table.watchdog.map_or(defaults.watchdog_cycles, u64::from),
                ..defaults
            },
            budget: self.budget(&table.budget, &streams, &targets, &stalls)?,
            streams,
            targets,
            architectures,
            stalls,
        })
    }

    fn streams(&self, table: &SuiteTable) -> Result<Vec<PlannedStream>, Error> {
        let seeds = table.seeds.as_ref().map_or(Ok(1..=1), |seeds| self.seeds(seeds))?;
        let seeds = self.overrides.seeds.clone().unwrap_or(seeds);
        let mut streams = Vec::new();
        if table.default_stimulus {
            streams.push(PlannedStream {
                name: Stimulus::DEFAULT.into(),
                source: Source::DefaultStimulus,
                seed: *seeds.start(),
            });
        }
        streams.extend(self.files(table)?.into_iter().map(|path| {
            let inside = path.strip_prefix(self.stream_folder).ok().filter(|name| *name != Path::new(""));
            let name = inside.unwrap_or(&path).display().to_string();
            PlannedStream { name, source: Source::File(path), seed: *seeds.start() }
        }));
        let built_in: Vec<_> = BuiltIn::ALL.iter().map(|recipe| recipe.name).collect();
        let names = table.recipes.iter().flat_map(|name| match name.get_ref().as_str() {
            EVERY_RECIPE => built_in.iter().map(|&each| Spanned::new(name.span(), each.to_owned())).collect(),
            _ => vec![name.clone()],
        });
        for name in names {
            let recipe = Arc::new(self.named(&name, "recipe", &built_in, Recipe::find)?);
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

    fn files(&self, table: &SuiteTable) -> Result<Vec<PathBuf>, Error> {
        let found: Result<Vec<_>, _> = if self.overrides.streams.is_empty() {
            let matched = table.streams.iter().map(|it| (it, stream_files::matching(it.get_ref(), self.stream_folder)));
            let inside =
                table.folders.iter().map(|it| (it, stream_files::inside(&self.stream_folder.join(it.get_ref()))));
            matched
                .chain(inside)
                .map(|(place, files)| files.map_err(|error| self.fault(place, error.message)))
                .collect()
        } else {
            self.overrides.streams.iter().map(|pattern| stream_files::matching(pattern, self.stream_folder)).collect()
        };
        Ok(found?.concat())
    }

    fn seeds(&self, seeds: &Spanned<Value>) -> Result<RangeInclusive<u64>, Error> {
        let text = seeds.get_ref().as_str().map_or_else(|| seeds.get_ref().to_string(), str::to_owned);
        Overrides::parse_seeds(&text).map_err(|error| self.fault(seeds, error.to_string()))
    }

    /// The blocks that need not be exercised, if the suite lists those or the others.
    fn optional(&self, place: &Spanned<SuiteTable>, targets: &[Target]) -> Result<Option<Vec<String>>, Error> {
        let (names, are_optional) = match (&place.get_ref().required, &place.get_ref().optional) {
            (None, None) => return Ok(None),
            (Some(names), None) => (names, false),
            (None, Some(names)) => (names, true),
            (Some(_), Some(_)) => return Err(self.fault(place, "a suite has required or optional, not both")),
        };
        let listed: Vec<_> = names.iter().map(|name| self.block(name)).collect::<Result<_, _>>()?;
        let is_absent = |name: &&Text| targets.iter().all(|target| target.block.name != name.get_ref());
        if let Some(name) = names.iter().find(is_absent).filter(|_| self.overrides.blocks.is_empty()) {
            return Err(self.fault(name, format!("the suite does not run {name}")));
        }
        let optional = Block::all().iter().filter(|block| listed.contains(block) == are_optional);
        Ok(Some(optional.map(|block| block.name.into()).collect()))
    }

    fn stalls(&self, table: &SuiteTable) -> Result<Vec<bool>, Error> {
        let Some(stall) = &table.stall else { return Ok(vec![false]) };
        let values = stall.get_ref().as_array().map_or(std::slice::from_ref(stall.get_ref()), Vec::as_slice);
        let modes: Option<BTreeSet<bool>> = values.iter().map(Value::as_bool).collect();
        let modes = modes.filter(|modes| !modes.is_empty()).map(Vec::from_iter);
        modes.ok_or_else(|| self.fault(stall, "stall is true, false, or [false, true]"))
    }

    fn named<T>(
        &self,
        place: &Text,
        kind: &str,
        presets: &[&str],
        find: fn(&Path, &Path) -> Result<T, Error>,
    ) -> Result<Named<T>, Error> {
        let (name, path) = (place.get_ref().clone(), self.folder.join(place.get_ref()));
        let is_preset = presets.contains(&name.as_str());
        if !is_preset && !path.exists() {
            let hint = suggestion(&name, presets.iter().copied());
            return Err(self.fault(place, format!("{name:?} is neither a built-in {kind} nor a file{hint}")));
        }
        let value =
            find(Path::new(&name), self.folder).map_err(|error| self.fault(place, format!("{name}: {error}")))?;
        Ok(Named { argument: if is_preset { name.clone().into() } else { path.into() }, name, value })
    }

    fn block(&self, name: &Text) -> Result<&'static Block, Error> {
        Block::named(name.get_ref()).ok_or_else(|| {
            let hint = suggestion(name.get_ref(), Block::all().iter().map(|block| block.name));
            self.fault(name, format!("there is no block {:?}{hint}", name.get_ref()))
        })
    }

    fn targets(&self, table: &SuiteTable, architectures: &[Named<Architecture>]) -> Result<Vec<Target>, Error> {
        let shipped = match &table.blocks {
            _ if !self.overrides.blocks.is_empty() => {
                Block::all().iter().copied().filter(|block| self.overrides.blocks.contains(block)).collect()
            }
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
    fn budget(
        &self,
        table: &BudgetTable,
        streams: &[PlannedStream],
        targets: &[Target],
        stalls: &[bool],
    ) -> Result<Budget, Error> {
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
        let model_budgets = [
            ("model_error", &table.model_error, false, "with a cycle model"),
            ("model_bytes_error", &table.model_bytes_error, true, "that reads memory"),
        ];
        for (key, percent, needs_memory, blocks) in model_budgets {
            let Some(percent) = percent else { continue };
            let is_modelled = |target: &Target| {
                (target.block.reads_memory || !needs_memory)
                    && BlockTiming::new(target.block, &target.design.architecture).is_some()
            };
            let has_stream = streams.iter().any(|stream| !matches!(stream.source, Source::DefaultStimulus));
            if !(0.0..=100.0).contains(percent.get_ref()) {
                return Err(self.fault(percent, format!("{key} is in percent: 0 to 100")));
            }
            if !(has_stream && stalls.contains(&false) && targets.iter().any(is_modelled)) {
                return Err(self.fault(percent, format!("the suite runs no block {blocks} on a stream without stalls")));
            }
        }
        Ok(Budget {
            model_error: table.model_error.as_ref().map(|percent| *percent.get_ref()),
            model_bytes_error: table.model_bytes_error.as_ref().map(|percent| *percent.get_ref()),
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
