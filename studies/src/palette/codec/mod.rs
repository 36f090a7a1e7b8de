//! Coding one picture: layer by layer, and CTU by CTU.

mod entries;
mod neighbours;
mod part;
mod planner;
mod residual;
mod unit;

#[cfg(test)]
pub use entries::code_palette;
use planner::Planner;
pub use planner::squared_error;
use unit::{LayerCoder, Plan};

use super::bins::Bins;
use super::error::Coded;
use super::image::{Format, Image, Layer};
use super::settings::{CTU, Settings};
use super::strings::Area;

/// What a decoder spends on a picture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub bins: u64,
    pub cycles: u64,
    /// The most cycles for one CTU of one layer.
    pub worst_ctu_cycles: u64,
}

/// Returns the picture's data, and what a decoder will make of them.
pub fn encode(image: &Image, settings: Settings) -> (Vec<u8>, Image) {
    let mut bins = Bins::writer(settings.contexts);
    let coded = code_picture(&mut bins, settings, image.format, Some(image));
    let (reconstruction, _) = coded.expect("the encoder plans only what can be decoded");
    (bins.into_bytes(), reconstruction)
}

pub fn decode(data: &[u8], settings: Settings, format: Format) -> Coded<(Image, Work)> {
    let mut bins = Bins::reader(settings.contexts, data);
    let decoded = code_picture(&mut bins, settings, format, None);
    // Bins from beyond the end mean nothing, so whatever else they led to is not the cause.
    bins.check_not_overrun()?;
    decoded.and_then(|decoded| bins.check_all_read().map(|()| decoded))
}

fn code_picture(
    bins: &mut Bins<'_>,
    settings: Settings,
    format: Format,
    source: Option<&Image>,
) -> Coded<(Image, Work)> {
    let (mut layers, mut work) = (Vec::new(), Work::default());
    for (index, layer) in format.layers().into_iter().enumerate() {
        layers.push(code_layer(bins, settings, layer, source.map(|image| &image.layers[index]), &mut work)?);
    }
    Ok((Image { format, layers }, Work { bins: bins.count, ..work }))
}

fn code_layer(
    bins: &mut Bins<'_>,
    settings: Settings,
    layer: Layer,
    source: Option<&Layer>,
    work: &mut Work,
) -> Coded<Layer> {
    let (width, height) = (layer.width, layer.height);
    let planner = source.map(|source| Planner::new(source, settings));
    let mut coder = LayerCoder::begin(bins, settings, layer, source)?;
    for y in (0..height).step_by(CTU) {
        // Memory follows the data, not what a header claims.
        coder.layer.pixels.resize(width * height.min(y + CTU), 0);
        for x in (0..width).step_by(CTU) {
            let area = Area::new(&coder.layer, x, y, CTU).expect("the CTU begins inside the layer");
            coder.colour_table.clear_if_full();
            let plan = planner.as_ref().map_or(Plan::UNKNOWN, |planner| planner.plan_ctu(&mut coder, area));
            coder.cycles = 0;
            coder.code_tree(area, &plan)?;
            work.cycles += coder.cycles;
            work.worst_ctu_cycles = work.worst_ctu_cycles.max(coder.cycles);
        }
    }
    Ok(coder.layer)
}
