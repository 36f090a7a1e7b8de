//! The variants of a study: its presets, and further ones from a TOML file.

use std::path::Path;

use hw266_config::{Error, Format, suggestion};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::{Spanned, Table};

const FORMAT: Format = Format::new("variant file", 1);
const MAX_VARIANTS: usize = 256;

/// One design that a study measures.
///
/// Its keys in a file are the fields of the type, among them `name` and `base`.
pub trait Variant: Clone + Serialize + DeserializeOwned {
    /// The variants that the study always measures. The first is the base of any that names none.
    fn presets() -> Vec<Self>;

    /// Its name in the table.
    fn name(&self) -> &str;

    /// Whether its settings make sense together.
    ///
    /// # Errors
    /// With the setting at fault, and what it may be.
    fn validate(&self) -> Result<(), String>;

    /// The presets, followed by the variants in a file.
    ///
    /// # Errors
    /// With the line of the first fault.
    fn read(path: &Path) -> Result<Vec<Self>, Error> {
        Self::parse(&FORMAT.read(path)?)
    }

    /// The presets, followed by the variants in the text of a file.
    ///
    /// # Errors
    /// With the line of the first fault.
    fn parse(text: &str) -> Result<Vec<Self>, Error> {
        // Read as the study's type first, so that a wrong key or value is reported at its own line.
        FORMAT.parse::<File<Self>>(text)?;
        let tables = FORMAT.parse::<File<Spanned<Table>>>(text)?.variant;
        if !(1..=MAX_VARIANTS).contains(&tables.len()) {
            let count = tables.len();
            return Err(Error::new(format!("the file has {count} [[variant]] tables, and needs 1 to {MAX_VARIANTS}")));
        }
        let mut variants = Self::presets();
        for table in tables {
            let span = table.span();
            variants.push(derive(table.into_inner(), &variants).map_err(|fault| Error::at(text, span, fault))?);
        }
        Ok(variants)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File<T> {
    #[serde(rename = "version")]
    _version: Option<i64>,
    #[serde(default = "Vec::new")]
    variant: Vec<T>,
}

/// The variant that has the keys of `table`, and all others from its base.
fn derive<V: Variant>(table: Table, known: &[V]) -> Result<V, String> {
    let text_of = |key| table.get(key).and_then(toml::Value::as_str).map(str::to_owned);
    let named = |name: &str| known.iter().find(|variant| variant.name().eq_ignore_ascii_case(name));
    let name = text_of("name").filter(|name| !name.trim().is_empty()).ok_or("this variant needs a name")?;
    if name.contains(char::is_control) {
        return Err(format!("the name {name:?} has a control character"));
    }
    if named(&name).is_some() {
        return Err(format!("there is already a variant {name:?}: choose another name"));
    }
    let base = match text_of("base") {
        None => &known[0],
        Some(base) => named(&base).ok_or_else(|| {
            format!("there is no variant {base:?} to start from{}", suggestion(&base, known.iter().map(V::name)))
        })?,
    };
    let mut settings = Table::try_from(base).map_err(|error| error.to_string())?;
    settings.extend(table);
    let variant: V = settings.try_into().map_err(|error: toml::de::Error| error.message().to_owned())?;
    variant.validate().map_err(|fault| format!("variant {name:?}: {fault}"))?;
    Ok(variant)
}
