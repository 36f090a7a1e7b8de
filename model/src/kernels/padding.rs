//! Repeating the edge of what may be read.

use crate::plane::{View, ViewMut};

/// Fills `block` from `source`, which begins `left` columns and `top` rows into it. The edge of `source` repeats.
pub fn pad(source: View<'_>, (left, top): (usize, usize), block: &mut ViewMut<'_>) {
    for y in 0..block.height() {
        let source = source.row(y.saturating_sub(top).min(source.height() - 1));
        let (before, rest) = block.row(y).split_at_mut(left);
        let (middle, after) = rest.split_at_mut(source.len());
        before.fill(source[0]);
        middle.copy_from_slice(source);
        after.fill(source[source.len() - 1]);
    }
}
