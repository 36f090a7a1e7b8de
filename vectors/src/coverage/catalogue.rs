//! The list of bins, and how an event finds its own.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use hw266_model::Component;
use hw266_model::observe::{Clip, Tool, context_tables};
use rustc_hash::FxHashMap;
use strum::IntoEnumIterator;

use super::points::Point;
use super::shapes::{Shape, components, reachable_shapes};

/// A kind of bin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Group {
    /// A value, or a class of values, of a syntax element.
    Syntax,
    /// A CABAC context with one bin value.
    Context,
    /// A tool on one block shape of one component.
    Cross,
    /// A clip reached in one component.
    Clip,
    /// A weight of CIIP in one component.
    Ciip,
    /// A kind of merge candidate in one mode.
    Merge,
    /// A boundary strength, a pair of filter lengths or a decision of deblocking.
    Deblocking,
    /// An offset of one SAO class that changed a sample.
    Sao,
    /// An ALF class with one transposition.
    Alf,
    /// A boundary that closes one side to one loop filter.
    Boundary,
    /// Inter prediction from beyond an edge of its reference.
    Padding,
}

/// Something that a stream can exercise.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bin {
    /// Its kind.
    pub group: Group,
    /// Its name, unique among all bins.
    pub name: String,
}

#[derive(Default)]
pub struct Catalogue {
    pub bins: Vec<Bin>,
    values: FxHashMap<&'static str, Vec<(RangeInclusive<i64>, usize)>>,
    first_of_contexts: FxHashMap<&'static str, usize>,
    crosses: FxHashMap<(Tool, Component, Shape), usize>,
    first_clip: usize,
    points: FxHashMap<Point, usize>,
}

pub static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(Catalogue::new);

impl Catalogue {
    fn new() -> Self {
        let mut catalogue = Self::default();
        let mut classes = Vec::new();
        for line in include_str!("values.txt").lines().filter(|line| !line.starts_with('#')) {
            let names = line.split_once(':').map_or(line, |(own_classes, names)| {
                classes = own_classes.split_whitespace().flat_map(value_classes).collect();
                names
            });
            for name in names.split_whitespace() {
                let bins = classes
                    .iter()
                    .map(|(label, range)| (range.clone(), catalogue.add(Group::Syntax, format!("{name} = {label}"))));
                let bins = bins.collect();
                catalogue.values.insert(name, bins);
            }
        }
        for (name, count) in context_tables() {
            catalogue.first_of_contexts.insert(name, catalogue.bins.len());
            for bin in 0..2 * count {
                catalogue.add(Group::Context, format!("{name} context {} bin {}", bin / 2, bin % 2));
            }
        }
        for tool in Tool::iter() {
            for &component in components(tool) {
                for (w, h) in reachable_shapes(tool, component) {
                    let bin = catalogue.add(Group::Cross, format!("{tool} {component} {w}x{h}"));
                    catalogue.crosses.insert((tool, component, (w, h)), bin);
                }
            }
        }
        catalogue.first_clip = catalogue.bins.len();
        for (clip, component) in Clip::iter().flat_map(|clip| Component::ALL.map(|component| (clip, component))) {
            catalogue.add(Group::Clip, format!("{clip} {component}"));
        }
        for point in Point::all() {
            let bin = catalogue.add(point.group(), point.to_string());
            catalogue.points.insert(point, bin);
        }
        catalogue
    }

    fn add(&mut self, group: Group, name: String) -> usize {
        self.bins.push(Bin { group, name });
        self.bins.len() - 1
    }

    pub fn value(&self, name: &str, value: i64) -> Option<usize> {
        self.values.get(name)?.iter().find(|(range, _)| range.contains(&value)).map(|&(_, bin)| bin)
    }

    pub fn context(&self, name: &str, ctx_inc: usize, bin: bool) -> usize {
        self.first_of_contexts[name] + 2 * ctx_inc + usize::from(bin)
    }

    pub fn cross(&self, tool: Tool, component: Component, shape: Shape) -> Option<usize> {
        self.crosses.get(&(tool, component, shape)).copied()
    }

    pub fn point(&self, point: Point) -> Option<usize> {
        self.points.get(&point).copied()
    }

    pub fn clip(&self, clip: Clip, component: Component) -> usize {
        self.first_clip + Component::ALL.len() * clip as usize + component.index()
    }
}

/// The classes that one word of `values.txt` stands for, each with its label.
fn value_classes(word: &str) -> Vec<(String, RangeInclusive<i64>)> {
    let number =
        |text: &str, open_end| if text.is_empty() { open_end } else { text.parse().expect("values.txt has numbers") };
    if let Some(count) = word.strip_prefix('<') {
        return (0..number(count, 0)).map(|value| (value.to_string(), value..=value)).collect();
    }
    let (first, last) = word.split_once("..").unwrap_or((word, word));
    vec![(word.to_owned(), number(first, i64::MIN)..=number(last, i64::MAX))]
}
