//! The entries of a palette that is sent.

use crate::palette::bins::{Bins, Field, Flag};
use crate::palette::colour::{Colour, Depth, Palette, pack, unpack};
use crate::palette::error::{Coded, Damage, require};
use crate::palette::settings::Entries;

/// Codes a palette. Unless `form` is raw, it and `predictor` ascend. A reader wants an empty one.
pub fn code_palette(
    bins: &mut Bins<'_>,
    form: Entries,
    depth: Depth,
    predictor: &[Colour],
    wanted: &[Colour],
) -> Coded<Palette> {
    let size = 1 + bins.fixed(Field::PaletteSize, 0, 7, wanted.len().saturating_sub(1));
    let mut palette: Vec<Colour> = Vec::with_capacity(size);
    // The predictor's entries after the last one that was shared.
    let mut rest = if form == Entries::Predicted { predictor } else { &[] };
    let mut was_shared = false;
    for index in 0..size {
        let (wanted, previous) = (wanted.get(index).copied().unwrap_or(0), palette.last().copied());
        let found = rest.binary_search(&wanted).ok();
        was_shared = !rest.is_empty() && bins.flag(Flag::Shared, was_shared.into(), found.is_some());
        palette.push(match previous {
            _ if was_shared => {
                let least = previous.map_or(0, |previous| unpack(previous)[0]);
                let first = rest.iter().position(|&entry| unpack(entry)[0] >= least);
                let mut at = first.ok_or(Damage("a palette shares an entry that its predictor lacks"))?;
                let first = at;
                while at + 1 < rest.len() && bins.flag(Flag::Offset, usize::from(at > first), found > Some(at)) {
                    at += 1;
                }
                let entry = rest[at];
                rest = &rest[at + 1..];
                entry
            }
            Some(previous) if form != Entries::Raw => code_step(bins, depth, previous, wanted)?,
            _ => {
                let mut entry = [0; 3];
                for (c, component) in entry.iter_mut().enumerate().take(depth.components) {
                    *component = bins.fixed(Field::Component, c, depth.bits, unpack(wanted)[c] as usize) as i32;
                }
                pack(entry)
            }
        });
    }
    Ok(palette.into())
}

/// An entry as its difference from the one before. A sign is sent only if neither the order nor the range gives it.
fn code_step(bins: &mut Bins<'_>, depth: Depth, previous: Colour, wanted: Colour) -> Coded<Colour> {
    let (mut entry, wanted) = (unpack(previous), unpack(wanted));
    let (mut has_risen, mut last_magnitude) = (false, 0);
    for c in 0..depth.components {
        let step = wanted[c] - entry[c];
        let set = 3 * c + last_magnitude.min(2) as usize;
        let magnitude = bins.golomb(Field::EntryStep, set, step.unsigned_abs() as usize) as i32;
        let may_fall = has_risen && (1..=entry[c]).contains(&magnitude);
        let falls = may_fall && (entry[c] + magnitude > depth.max() || bins.flag(Flag::Sign, c, step < 0));
        entry[c] += if falls { -magnitude } else { magnitude };
        require(entry[c] <= depth.max(), "a palette entry is out of range")?;
        (has_risen, last_magnitude) = (has_risen || magnitude > 0, magnitude);
    }
    Ok(pack(entry))
}
