//! Recipes: the TOML format, and the ones that are built in.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::Path;

pub use hw266_config::Error as RecipeError;
use hw266_config::{Format, suggestion};
use hw266_model::write::Choice;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::distribution::{Distribution, Span};

const FORMAT: Format = Format::new("recipe", 1);
const MAX_VARIATION: i64 = 16;
/// What every recipe builds on. It also lists each choice that there is.
const DEFAULTS: &str = include_str!("../../recipes/random.toml");

/// A recipe that is part of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BuiltIn {
    /// Its name for `--recipe` and `extends`.
    pub name: &'static str,
    /// Its TOML, which begins with a line of comment that says what it is for.
    pub text: &'static str,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        &[$(BuiltIn { name: $name, text: include_str!(concat!("../../recipes/", $name, ".toml")) }),*]
    };
}

impl BuiltIn {
    /// All of them.
    #[rustfmt::skip]
    pub const ALL: &[Self] = built_in!(
        "random", "tour", "ibc-edges", "small-chroma", "palette", "lfnst-isp", "extreme-coefficients", "full-dpb",
        "inter-shapes", "minimal", "all-intra-4x4", "max-bandwidth", "max-bins", "all-filters"
    );

    /// The one of this name.
    ///
    /// # Errors
    /// If there is none.
    pub fn named(name: &str) -> Result<Self, RecipeError> {
        Self::ALL.iter().copied().find(|recipe| recipe.name == name).ok_or_else(|| {
            let hint = suggestion(name, Self::ALL.iter().map(|recipe| recipe.name));
            RecipeError::new(format!("there is no built-in recipe {name:?}{hint}"))
        })
    }

    /// What it is for.
    pub fn summary(self) -> &'static str {
        self.text.lines().next().unwrap_or_default().trim_start_matches("# ")
    }

    /// The recipe itself.
    pub fn recipe(self) -> Recipe {
        Recipe::parse(self.text).expect("a test parses every built-in recipe")
    }
}

/// Weights and ranges for the choices that make up a stream.
#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub(super) variation: u32,
    choices: HashMap<String, Rules>,
}

#[derive(Clone, Debug, Default)]
struct Rules {
    /// For blocks with this many luma samples.
    by_area: Vec<(Span, Distribution)>,
    /// `None` takes any legal value alike.
    otherwise: Option<Distribution>,
}

type Table = BTreeMap<Spanned<String>, Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    #[serde(rename = "version")]
    _version: Option<i64>,
    extends: Option<Spanned<String>>,
    variation: Option<Spanned<i64>>,
    #[serde(default)]
    choices: Table,
    #[serde(default)]
    blocks: BTreeMap<Spanned<String>, Table>,
}

impl Recipe {
    /// Reads a recipe in UTF-8, or in UTF-16 with a byte-order mark.
    ///
    /// # Errors
    /// If the file cannot be read or is empty, or as [`Self::parse`].
    pub fn read(path: &Path) -> Result<Self, RecipeError> {
        Self::parse(&FORMAT.read_nonempty(path)?)
    }

    /// The built-in recipe called `name`, or else the file of that name in `folder`. `./` reaches a file that has the
    /// name of a built-in recipe.
    ///
    /// # Errors
    /// If there is neither, and as [`Self::read`].
    pub fn find(name: &Path, folder: &Path) -> Result<Self, RecipeError> {
        let (path, is_bare) = (folder.join(name), name.extension().is_none() && name.components().count() == 1);
        match BuiltIn::named(&name.to_string_lossy()) {
            Ok(built_in) => Ok(built_in.recipe()),
            Err(error) if is_bare && !path.exists() => {
                Err(RecipeError::new(format!("{error} (`hw266 gen --list` names them all)")))
            }
            Err(_) => Self::read(&path),
        }
    }

    /// Parses the TOML of a recipe.
    ///
    /// # Errors
    /// At the first unknown name or malformed value.
    pub fn parse(text: &str) -> Result<Self, RecipeError> {
        let at = |span: Range<usize>, message: String| RecipeError::at(text, span, message);
        let document: Document = FORMAT.parse(text)?;

        let mut recipe = match &document.extends {
            Some(name) => BuiltIn::named(name.get_ref()).map_err(|error| at(name.span(), error.message))?.recipe(),
            None if text == DEFAULTS => Self::default(),
            None => Self::parse(DEFAULTS)?,
        };
        if let Some(variation) = document.variation {
            let valid = Some(*variation.get_ref()).filter(|value| (0..=MAX_VARIATION).contains(value));
            recipe.variation =
                valid.ok_or_else(|| at(variation.span(), format!("variation must be 0 to {MAX_VARIATION}")))? as u32;
        }
        // A choice that a recipe mentions keeps none of the block rules that it had in the recipe's base.
        for name in document.choices.keys().chain(document.blocks.values().flat_map(Table::keys)) {
            if text != DEFAULTS && !recipe.choices.contains_key(name.get_ref()) {
                let hint = suggestion(name.get_ref(), recipe.choices.keys().map(String::as_str));
                return Err(at(name.span(), format!("there is no choice {:?}{hint}", name.get_ref())));
            }
            recipe.choices.entry(name.get_ref().clone()).or_default().by_area.clear();
        }
        let parse = |name: &Spanned<String>, value| {
            parse_distribution(value).map_err(|what| at(name.span(), format!("{name}: {what}")))
        };
        for (name, value) in &document.choices {
            recipe.choices.entry(name.get_ref().clone()).or_default().otherwise = Some(parse(name, value)?);
        }
        let mut blocks: Vec<_> = document.blocks.iter().collect();
        blocks.sort_by_key(|(areas, _)| areas.span().start);
        for (areas, table) in blocks {
            let span = parse_span(areas.get_ref()).map_err(|what| at(areas.span(), what))?;
            for (name, value) in table {
                recipe.choices.entry(name.get_ref().clone()).or_default().by_area.push((span, parse(name, value)?));
            }
        }
        Ok(recipe)
    }

    pub(super) fn distribution(&self, choice: &Choice) -> Option<&Distribution> {
        debug_assert!(self.choices.contains_key(choice.name), "random.toml does not list {}", choice.name);
        let rules = self.choices.get(choice.name)?;
        let applies =
            |areas: &Span| choice.block.is_some_and(|block| areas.ends(&(0..=i32::MAX)).contains(&(block.w * block.h)));
        rules.by_area.iter().find(|(areas, _)| applies(areas)).map(|(_, spans)| spans).or(rules.otherwise.as_ref())
    }
}

fn parse_span(text: &str) -> Result<Span, String> {
    Span::parse(text)
        .ok_or_else(|| format!("{text:?} is not a value or a rising range such as \"4\", \"-3..3\" or \"8..max\""))
}

fn parse_distribution(value: &Value) -> Result<Distribution, String> {
    let spans = match value {
        Value::Boolean(flag) => vec![(Span::only((*flag).into()), 1)],
        Value::Integer(number) => vec![(parse_span(&number.to_string())?, 1)],
        Value::String(text) => vec![(parse_span(text)?, 1)],
        Value::Table(weights) => {
            let weighted = weights.iter().map(|(span, weight)| {
                let valid = weight.as_integer().and_then(|weight| u32::try_from(weight).ok());
                Ok((
                    parse_span(span)?,
                    valid.ok_or_else(|| format!("the weight {weight} is not a whole number of 0 or more"))?,
                ))
            });
            weighted.filter(|span| !matches!(span, Ok((_, 0)))).collect::<Result<_, String>>()?
        }
        other => {
            return Err(format!(
                "{other} is not a whole number, a range such as \"0..3\", or weights such as {{ 0 = 9, 1 = 1 }}"
            ));
        }
    };
    if spans.is_empty() { Err("no value has a weight above 0".into()) } else { Ok(spans) }
}
