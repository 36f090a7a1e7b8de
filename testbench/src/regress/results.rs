//! The results of a plan or a shard, the checks that need a whole suite, and merging.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use hw266_vectors::coverage::Coverage;
use serde::{Deserialize, Serialize};

use super::folder::{Folder, RESULTS};
use super::plan::{Plan, Suite};
use super::{Case, DesignCoverage, Error, Outcome};

const FORMAT_VERSION: u32 = 1;
const MOST_SHARDS: usize = 1 << 20;

/// One of some equal parts of a plan, which take its streams in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Shard {
    /// Its number, from 1.
    pub fn index(self) -> usize {
        self.index
    }

    fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= MOST_SHARDS
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let shard = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        let shard = shard.map(|(index, count)| Self { index, count }).filter(|shard| shard.is_valid());
        shard.ok_or_else(|| Error::Refused("expected I/N with I from 1 to N, such as 2/4".into()))
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// What a regression found. It serialises as `results.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    format_version: u32,
    /// The name of the plan's file.
    pub plan: String,
    plan_digest: String,
    /// The part of the plan that they are of, unless they are of the whole.
    pub shard: Option<Shard>,
    /// Cases that passed.
    pub passed: usize,
    /// Cases that failed, or could not be checked.
    pub failed: usize,
    /// Cases whose stream has no work for their block.
    pub not_exercised: usize,
    /// Every case, in the order of the plan.
    pub cases: Vec<Case>,
    /// The port coverage of each design of each suite.
    #[serde(default)]
    pub port_coverage: Vec<DesignCoverage>,
    suites: Vec<Demands>,
    /// For a run that resumed, the cases that it kept. They are no part of its JSON, which equals that of a fresh run.
    #[serde(skip)]
    pub kept: Option<usize>,
    /// The same for a shard, whose JSON takes it to the merge.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    kept_by_shard: Option<usize>,
}

/// What only all the cases of a suite together can meet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Demands {
    name: String,
    /// Whether every design must be exercised, or only some design.
    exercises_all: bool,
    /// If the plan says so, the blocks that need not be exercised. All others must be.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    optional: Option<Vec<String>>,
    least_coverage: Option<f64>,
    coverage_bins: usize,
}

impl Demands {
    fn of(suite: &Suite) -> Self {
        Self {
            name: suite.name.clone(),
            exercises_all: suite.names_blocks || suite.optional.is_some(),
            optional: suite.optional.clone(),
            least_coverage: suite.budget.coverage,
            coverage_bins: suite.budget.coverage.map_or(0, |_| Coverage::default().bins().count()),
        }
    }

    fn judge(&self, cases: &[Case], ports: &[DesignCoverage]) -> Vec<Case> {
        let own = || cases.iter().filter(|case| case.suite == self.name);
        let order = own().map(|case| case.order).max().unwrap_or(0);
        let case = |check| Case::new(&self.name, check, order);
        let mut designs = std::collections::BTreeMap::new();
        let simulated = own().filter_map(|case| Some((case.block.as_ref()?, case)));
        for (block, case) in simulated.filter(|(block, _)| self.optional.as_ref().is_none_or(|it| !it.contains(block)))
        {
            let name = case.rtl.as_ref().map_or_else(|| block.clone(), |rtl| format!("{block} ({rtl})"));
            *designs.entry(name).or_insert(true) &= case.result == Outcome::NotExercised;
        }
        let idle: Vec<_> = designs.iter().filter(|(_, is_idle)| **is_idle).map(|(name, _)| name.as_str()).collect();
        let exercised = (!designs.is_empty()).then(|| {
            let holds = idle.is_empty() || (!self.exercises_all && idle.len() < designs.len());
            let message =
                if idle.is_empty() { String::new() } else { format!("no stream exercises {}", idle.join(", ")) };
            case("exercised").judged(holds, message)
        });
        let coverage = self.least_coverage.map(|least| {
            let hit = bins_hit(own().map(|case| case.coverage.as_str()));
            let percent = 100.0 * f64::from(hit) / self.coverage_bins as f64;
            let message = format!("{hit} of {} bins, or {percent:.2}%; the budget is {least}%", self.coverage_bins);
            case("coverage").judged(percent >= least, message)
        });
        let ports = ports.iter().filter(|design| design.suite == self.name).filter_map(|design| design.judge(order));
        exercised.into_iter().chain(coverage).chain(ports).collect()
    }
}

/// The bins that were hit, as [`Case::coverage`] has them.
pub(super) fn coverage_digits(coverage: &Coverage) -> String {
    let hit: Vec<u32> = coverage.bins().map(|(_, hits)| (hits > 0).into()).collect();
    hit.chunks(4).filter_map(|bins| char::from_digit(bins.iter().fold(0, |digit, bin| digit << 1 | bin), 16)).collect()
}

fn bins_hit<'a>(streams: impl Iterator<Item = &'a str>) -> u32 {
    let mut union = Vec::new();
    for digits in streams {
        union.resize(union.len().max(digits.len()), 0);
        union.iter_mut().zip(digits.chars()).for_each(|(bins, digit)| *bins |= digit.to_digit(16).unwrap_or(0));
    }
    union.into_iter().map(u32::count_ones).sum()
}

impl Results {
    pub(super) fn new(plan: &Plan, shard: Option<Shard>, cases: Vec<Case>) -> Self {
        let results = Self {
            format_version: FORMAT_VERSION,
            plan: plan.path.file_name().unwrap_or_default().to_string_lossy().into(),
            plan_digest: plan.digest.clone(),
            shard,
            passed: 0,
            failed: 0,
            not_exercised: 0,
            cases,
            port_coverage: plan
                .suites
                .iter()
                .flat_map(|suite| suite.targets.iter().map(|it| DesignCoverage::new(suite, it)))
                .collect(),
            suites: plan.suites.iter().map(Demands::of).collect(),
            kept: None,
            kept_by_shard: None,
        };
        results.concluded()
    }

    pub(super) fn with_kept(self, kept: Option<usize>) -> Self {
        Self { kept, kept_by_shard: self.shard.and(kept), ..self }
    }

    /// Whether something passed and nothing failed.
    pub fn holds(&self) -> bool {
        self.passed > 0 && self.failed == 0
    }

    fn concluded(mut self) -> Self {
        self.port_coverage.iter_mut().for_each(|design| design.count(&self.cases));
        if self.shard.is_none() {
            let verdicts: Vec<_> =
                self.suites.iter().flat_map(|demands| demands.judge(&self.cases, &self.port_coverage)).collect();
            self.cases.extend(verdicts);
        }
        self.cases.sort_by_key(|case| case.order);
        let count = |outcome| self.cases.iter().filter(|case| case.result == outcome).count();
        (self.passed, self.not_exercised) = (count(Outcome::Passed), count(Outcome::NotExercised));
        self.failed = self.cases.len() - self.passed - self.not_exercised;
        self
    }

    /// The cases of each suite.
    pub(super) fn by_suite(&self) -> impl Iterator<Item = &[Case]> {
        self.cases.chunk_by(|a, b| a.suite == b.suite)
    }

    /// The results of a shard, if it has left any.
    fn read(folder: &Path) -> Result<Option<(Shard, Self)>, Error> {
        let path = if folder.is_file() { folder.into() } else { folder.join(RESULTS) };
        let refused = |what: String| Error::Refused(format!("{}: {what}", path.display()));
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            bytes => bytes.map_err(Error::using(&path))?,
        };
        let malformed = |error| refused(format!("these are not whole results of hw266 regress: {error}"));
        let document: serde_json::Value = serde_json::from_slice(&bytes).map_err(malformed)?;
        if let Some(version) = document["format_version"].as_u64().filter(|&it| it > FORMAT_VERSION.into()) {
            return Err(refused(format!("this hw266 reads results of version {FORMAT_VERSION}, not {version}")));
        }
        let results: Self = serde_json::from_value(document).map_err(malformed)?;
        let shard = results.shard.filter(|shard| shard.is_valid());
        Ok(Some((
            shard.ok_or_else(|| refused("these are the results of a whole plan, not of a shard".into()))?,
            results,
        )))
    }
}

/// Joins the results in the folders of shards, and leaves them in `output`. Each shard that is missing is a failed case.
///
/// # Errors
/// If no folder has results, or if they are not distinct shards of one plan.
pub fn merge(shards: &[PathBuf], output: &Path) -> Result<Results, Error> {
    let home =
        |path: &Path| fs::canonicalize(path).ok().map(|it| if it.is_file() { it.with_file_name("") } else { it });
    if shards.iter().any(|shard| home(shard).is_some() && home(shard) == home(output)) {
        return Err(Error::Refused(format!("the output {} is one of the shards", output.display())));
    }
    let folder = Folder::open(output, false)?;
    let shards: Vec<_> = shards.iter().filter_map(|shard| Some((shard.as_path(), home(shard)?))).collect();
    merge_into(&folder, shards.iter().map(|(given, home)| (*given, home.as_path())), "the given folders")
}

/// Each shard comes as the path of its results, and as its folder.
pub(super) fn merge_into<'a>(
    folder: &Folder,
    shards: impl Iterator<Item = (&'a Path, &'a Path)>,
    place: &str,
) -> Result<Results, Error> {
    let mut parts: Vec<(Shard, Results)> = Vec::new();
    for (path, home) in shards {
        let Some((shard, part)) = Results::read(path)? else { continue };
        let refused = |what: &str| Err(Error::Refused(format!("{} {what}", path.display())));
        match parts.first() {
            Some((_, first)) if first.plan_digest != part.plan_digest => {
                return refused("is of another plan, other streams or another hw266 than the shards before it");
            }
            Some((first, _)) if first.count != shard.count => return refused("is of another number of shards"),
            _ if parts.iter().any(|(other, _)| *other == shard) => return refused(&format!("is shard {shard} again")),
            _ => {}
        }
        part.cases.iter().filter_map(|case| case.folder.as_ref()).try_for_each(|name| folder.adopt(home, name))?;
        parts.push((shard, part));
    }
    let (Shard { count, .. }, first) = parts.first().cloned().ok_or_else(|| Error::NoShard(place.into()))?;
    let absent =
        (1..=count).map(|index| Shard { index, count }).filter(|it| parts.iter().all(|(shard, _)| shard != it));
    let absent = absent.map(|shard| {
        Case::new("shards", shard.to_string(), u32::MAX as usize).with((Outcome::Missing, "it left no results".into()))
    });
    let cases = parts.iter().flat_map(|(_, part)| part.cases.clone()).chain(absent).collect();
    let kept = parts.iter().filter_map(|(_, part)| part.kept_by_shard).reduce(usize::saturating_add);
    let results = Results { shard: None, cases, ..first }.with_kept(kept).concluded();
    folder.publish(&results)?;
    Ok(results)
}
