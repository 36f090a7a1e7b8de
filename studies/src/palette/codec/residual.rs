//! What is left when a pixel is not its prediction.

use crate::palette::bins::{Bins, Field, Flag};
use crate::palette::colour::{Colour, Depth, bitlen, pack, unpack};
use crate::palette::error::{Coded, require};
use crate::palette::settings::{Residual, Settings};

const MAX_LEVEL_BITS: usize = 17;

/// Codes the residual of `pixels`, in rows of `width`, and adds it to them. Only an encoder has a `source`.
/// Returns whether there was one.
pub fn code_residual(
    bins: &mut Bins<'_>,
    settings: Settings,
    depth: Depth,
    width: usize,
    source: Option<&[Colour]>,
    pixels: &mut [Colour],
) -> Coded<bool> {
    let step = settings.step(depth.bits);
    let quantise = |error: i32| if step == 1 { error } else { error.signum() * ((error.abs() + step / 2) / step) };
    let mut levels = vec![Vec::new(); depth.components];
    if let Some(source) = source.filter(|&source| source != pixels) {
        for (c, levels) in levels.iter_mut().enumerate() {
            levels.extend(source.iter().zip(&*pixels).map(|(&it, &guess)| quantise(unpack(it)[c] - unpack(guess)[c])));
        }
    }
    let is_wanted = |levels: &[i32]| levels.iter().any(|&level| level != 0);
    if !bins.flag(Flag::Residual, 0, levels.iter().any(|levels| is_wanted(levels))) {
        return Ok(false);
    }
    let mut before = Vec::new();
    for (c, mut levels) in levels.into_iter().enumerate() {
        if depth.components > 1 && !bins.flag(Flag::Residual, 1 + c, is_wanted(&levels)) {
            continue;
        }
        levels.resize(pixels.len(), 0);
        match settings.residual {
            Residual::Golomb => code_golomb(bins, width, &before, &mut levels),
            Residual::Fixed => code_fixed(bins, &mut levels)?,
        }
        for (pixel, &level) in pixels.iter_mut().zip(&levels).filter(|(_, level)| **level != 0) {
            let mut components = unpack(*pixel);
            components[c] = components[c].saturating_add(level.saturating_mul(step)).clamp(0, depth.max());
            *pixel = pack(components);
        }
        before = levels;
    }
    Ok(true)
}

/// The contexts come from the levels to the left, above, and in the component `before`.
fn code_golomb(bins: &mut Bins<'_>, width: usize, before: &[i32], levels: &mut [i32]) {
    for at in 0..levels.len() {
        let left = if at.is_multiple_of(width) { 0 } else { levels[at - 1] };
        let above = at.checked_sub(width).map_or(0, |above| levels[above]);
        let (other, wanted) = (before.get(at).copied(), levels[at]);
        let context =
            usize::from(left != 0) + usize::from(above != 0) + other.map_or(0, |it| if it == 0 { 3 } else { 6 });
        levels[at] = if bins.flag(Flag::Level, context, wanted != 0) {
            let set = bitlen((left.abs() + above.abs() + 2 * other.unwrap_or(0).abs()) as usize).min(8) as usize;
            let magnitude =
                1 + bins.golomb(Field::Level, set, (wanted.unsigned_abs() as usize).saturating_sub(1)) as i32;
            if bins.bypass(wanted < 0) { -magnitude } else { magnitude }
        } else {
            0
        };
    }
}

/// Every level in as many bits as the largest needs, with the sign lowest.
fn code_fixed(bins: &mut Bins<'_>, levels: &mut [i32]) -> Coded<()> {
    let fold = |level: i32| (level << 1 ^ level >> 31) as usize;
    let bits = bins.plain(5, bitlen(levels.iter().copied().map(fold).max().unwrap_or(0)) as usize);
    require(bits <= MAX_LEVEL_BITS, "a residual has more bits than any sample")?;
    for level in levels {
        let folded = bins.plain(bits as u32, fold(*level)) as i32;
        *level = folded >> 1 ^ -(folded & 1);
    }
    Ok(())
}
