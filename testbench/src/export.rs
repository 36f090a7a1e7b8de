//! Sets of vectors that run by themselves.

use std::path::Path;

use hw266_vectors::Selection;
use hw266_vectors::files::{Error, Writer};
use hw266_vectors::layout::Block;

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
