//! What to simulate.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use hw266_sim::{Architecture, Unfit};
use hw266_vectors::layout::Block;

use crate::cache::Cache;
use crate::error::Error;
use crate::file_list::{self, Sources};

/// A top module with a block's ports, and the files that make it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Design {
    /// A file list or one source file. Without one, the design is the RTL that ships for the block.
    pub files: Option<PathBuf>,
    /// The top module. Without one, it is the one that the list names, or else the only one there is.
    pub top: Option<String>,
    /// Sets those parameters of the top module in which it differs from the default architecture.
    pub architecture: Architecture,
    /// Values for the top module's parameters. They override those of the architecture.
    pub parameters: BTreeMap<String, i64>,
}

impl Design {
    /// The RTL that ships with hw266.
    pub fn shipped() -> Self {
        Self::default()
    }

    /// The design in a file list, or in one `.sv` or `.v` file.
    pub fn from_files(path: impl Into<PathBuf>) -> Self {
        Self { files: Some(path.into()), ..Self::default() }
    }

    /// The block that the design's names point to: `ibc` for the list `ibc.f` or the top module `hw266_ibc`.
    pub fn implied_block(&self) -> Option<&'static Block> {
        let by_top = Block::all().iter().copied().find(|block| self.top == Some(block.module()));
        by_top.or_else(|| Block::named(self.files.as_deref().and_then(Path::file_stem)?.to_str()?))
    }

    pub(crate) fn sources(&self, block: &Block, cache: &Cache) -> Result<Sources, Error> {
        let mut sources = match &self.files {
            Some(path) => file_list::read(path)?.with_customary_search_folders(path),
            None => file_list::read_shipped(&cache.shipped_rtl(block)?)?,
        };
        sources.top = self.top.clone().or(sources.top);
        let mut parameters = changed_parameters(&self.architecture, block)?;
        parameters.extend(self.parameters.iter().map(|(name, &value)| (name.as_str(), value)));
        sources.arguments.extend(parameters.iter().map(|(name, value)| OsString::from(format!("-G{name}={value}"))));
        Ok(sources)
    }
}

/// The parameters of the block's top module in which `architecture` differs from the default one.
pub(crate) fn changed_parameters<'a>(
    architecture: &Architecture,
    block: &Block,
) -> Result<BTreeMap<&'a str, i64>, Unfit> {
    let defaults = Architecture::default().rtl_parameters(block.name)?;
    let mut parameters = architecture.rtl_parameters(block.name)?;
    parameters.retain(|name, value| defaults.get(name) != Some(value));
    Ok(parameters)
}
