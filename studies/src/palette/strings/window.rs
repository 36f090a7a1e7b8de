//! The decoded pixels that a unit may copy from.

use crate::palette::colour::Colour;
use crate::palette::image::Layer;
use crate::palette::settings::{CTU, MIN_UNIT, Reach};

const CELLS: usize = CTU / MIN_UNIT;

/// A square of the coding tree, cut off at the edges of its layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Area {
    pub x: usize,
    pub y: usize,
    /// The side of the whole square.
    pub size: usize,
    pub width: usize,
    pub height: usize,
}

impl Area {
    /// `None` if the square is outside the layer.
    pub fn new(layer: &Layer, x: usize, y: usize, size: usize) -> Option<Self> {
        (x < layer.width && y < layer.height).then(|| {
            let (width, height) = (size.min(layer.width - x), size.min(layer.height - y));
            Self { x, y, size, width, height }
        })
    }

    pub fn total(self) -> usize {
        self.width * self.height
    }

    /// Where each row is in a layer that is `stride` wide.
    pub fn rows(self, stride: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        (self.y..self.y + self.height).map(move |y| y * stride + self.x..y * stride + self.x + self.width)
    }
}

/// The pixels outside a unit that are decoded before it and are within reach.
pub struct Window<'a> {
    layer: &'a Layer,
    area: Area,
    reach: Reach,
    /// For each row of cells in the CTU, the column at which what is decoded ends.
    ends: [usize; CELLS],
}

impl<'a> Window<'a> {
    pub fn new(layer: &'a Layer, area: Area, reach: Reach) -> Self {
        let z_order = |x: usize, y: usize| (0..3).map(|bit| (x >> bit & 1 | (y >> bit & 1) << 1) << (2 * bit)).sum();
        let unit: usize = z_order(area.x % CTU / MIN_UNIT, area.y % CTU / MIN_UNIT);
        let ends = std::array::from_fn(|y| {
            let cells = (0..CELLS).take_while(|&x| z_order(x, y) < unit).count();
            layer.width.min(area.x / CTU * CTU + cells * MIN_UNIT)
        });
        Self { layer, area, reach, ends }
    }

    /// The pixel at (`x`, `y`) from the unit's corner.
    #[inline]
    pub fn get(&self, x: i32, y: i32) -> Option<Colour> {
        let (x, y) = (self.area.x.checked_add_signed(x as isize)?, self.area.y.checked_add_signed(y as isize)?);
        let (row, own_row) = (y / CTU, self.area.y / CTU);
        let is_there = if row == own_row {
            let is_near = self.reach != Reach::Left || x / CTU + 1 >= self.area.x / CTU;
            self.reach != Reach::Unit && is_near && x < self.ends[y % CTU / MIN_UNIT] && y < self.layer.height
        } else {
            self.reach == Reach::Picture && row < own_row && x < self.layer.width
        };
        is_there.then(|| self.layer.pixels[y * self.layer.width + x])
    }

    /// The place in the layer's raster order of (`x`, `y`) from the unit's corner.
    pub fn place(&self, x: usize, y: usize) -> usize {
        (self.area.y + y) * self.layer.width + self.area.x + x
    }

    /// The inverse of [`Self::place`].
    pub fn position(&self, place: usize) -> (i32, i32) {
        let (x, y) = (place % self.layer.width, place / self.layer.width);
        (x as i32 - self.area.x as i32, y as i32 - self.area.y as i32)
    }
}
