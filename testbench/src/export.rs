//! Sets of vectors that run by themselves.

use std::path::Path;

use hw266_model::PictureFormat;
use hw266_sim::Architecture;
use hw266_vectors::Selection;
use hw266_vectors::files::{Error, Writer};
use hw266_vectors::layout::Block;

use crate::design::changed_parameters;

/// As [`Writer::create`], with the block's RTL in the folder `rtl` of the set.
///
/// # Errors
/// As [`Writer::create`].
pub fn vector_writer(folder: &Path, block: &'static Block, selection: Selection) -> Result<Writer, Error> {
    let mut writer = Writer::create(folder, block, selection)?;
    for file in hw266_hdl::files_of(block.name).into_iter().flatten() {
        writer.attach(&format!("rtl/{}", file.path), file.text)?;
    }
    Ok(writer)
}

/// Records in a set the architecture that its jobs were made under, by `name`, and the formats of their pictures.
///
/// # Errors
/// If a write fails.
pub fn record_architecture(
    writer: &mut Writer,
    name: &str,
    architecture: &Architecture,
    formats: &[PictureFormat],
) -> Result<(), Error> {
    // Vectors can be of use under an architecture that the shipped RTL cannot be built for.
    let parameters = changed_parameters(architecture, writer.block()).unwrap_or_default();
    writer.set_memory_timing(architecture.memory_timing());
    writer.set_picture_formats(formats);
    writer.set_architecture(name, &architecture.to_toml(), &parameters)
}
