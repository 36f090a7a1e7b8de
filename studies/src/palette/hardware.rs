//! The work of the blocks `string_copy` and `string_match` on a decoded picture.

use hw266_model::{Component, Picture, Rect, View};

use super::colour::{Colour, Derivation, Symbol, bitlen, nearest_entries, pack};
use super::settings::{CTU, Copies, Order, Search, Settings};
pub use super::strings::Token;
pub use super::strings::circuit::{Extent, Probe};
use super::strings::{Matcher, Shape};

/// Noise is costly to search, and makes a token of nearly every index. So only a sample of each picture is used.
const CTUS_PER_PICTURE: usize = 8;
const STEPS_PER_PROBE: usize = 16;

/// The CTUs take these in turn: the side of their units, the most colours, and the copies.
/// Few colours give long copies even in camera content.
const RECIPES: [(usize, usize, Copies); 7] = [
    (64, 128, Copies::Mixed),
    (32, 4, Copies::Mixed),
    (16, 16, Copies::Runs),
    (8, 8, Copies::Mixed),
    (64, 2, Copies::Mixed),
    (32, 31, Copies::Runs),
    (16, 128, Copies::Mixed),
];

/// The index map of a square unit.
#[derive(Clone, Debug)]
pub struct IndexMap {
    area: Rect,
    indices: Vec<Symbol>,
    colours: usize,
    copies: Copies,
}

impl IndexMap {
    /// The maps of up to 8 CTUs that are spread over `picture`, and lie elsewhere in the next.
    ///
    /// They are of the luma plane, or in 4:4:4 of all three. A unit that crosses an edge repeats the last samples.
    pub fn sample(picture: &Picture) -> impl Iterator<Item = Self> {
        let format = picture.format();
        let (width, height, turn) = (format.width as usize, format.height as usize, picture.info().index as usize);
        let is_full_size = |plane: &View<'_>| (plane.width(), plane.height()) == (width, height);
        let planes: Vec<_> = Component::ALL.iter().filter_map(|&it| picture.plane(it)).filter(is_full_size).collect();
        let (columns, ctus) = (width.div_ceil(CTU), width.div_ceil(CTU) * height.div_ceil(CTU));
        let taken = ctus.min(CTUS_PER_PICTURE);
        let units = (0..taken).flat_map(move |nth| {
            let (ctu, recipe) = ((nth * ctus / taken + turn) % ctus, RECIPES[(nth + turn) % RECIPES.len()]);
            let places = move |first: usize, end: usize| (first..end.min(first + CTU)).step_by(recipe.0);
            let row = move |y| places(ctu % columns * CTU, width).map(move |x| (x, y, recipe));
            places(ctu / columns * CTU, height).flat_map(row)
        });
        units.map(move |(left, top, (side, max_colours, copies))| {
            let pixel = |at: usize| {
                let (x, y) = ((left + at % side).min(width - 1), (top + at / side).min(height - 1));
                pack(std::array::from_fn(|c| planes.get(c).map_or(0, |plane| plane.row(y)[x].into())))
            };
            let pixels: Vec<Colour> = (0..side * side).map(pixel).collect();
            // Grouping spreads a few colours over the unit's range.
            let grouping_bits = format.bit_depth.saturating_sub(3 + bitlen(max_colours));
            let palette = Derivation { max_colours, grouping_bits, order: Order::Ascending }.palette(&pixels);
            let area = Rect::new(left as i32, top as i32, side as i32, side as i32);
            Self { area, indices: nearest_entries(&palette, &pixels), colours: palette.len(), copies }
        })
    }

    /// Where the unit is in the luma plane, after cropping.
    pub fn area(&self) -> Rect {
        self.area
    }

    /// The indices in raster order.
    pub fn indices(&self) -> Vec<u8> {
        self.indices.iter().map(|&index| index as u8).collect()
    }

    /// The literals and strings that the encoder's exhaustive search makes of the map.
    pub fn tokens(&self) -> Vec<Token> {
        self.matcher(self.copies).tokens()
    }

    /// The candidates of one step in 16 of the encoder's hybrid search.
    pub fn probes(&self) -> Vec<Probe> {
        self.matcher(Copies::Hybrid).probes(STEPS_PER_PROBE)
    }

    fn matcher(&self, copies: Copies) -> Matcher<'_> {
        let settings = Settings { copies, search: Search::Exhaustive, ..Settings::BASE };
        let shape = Shape { width: self.area.w as usize, height: self.area.h as usize, offset: 0 };
        Matcher::new(settings, shape, &self.indices, bitlen(self.colours - 1), None)
    }
}
