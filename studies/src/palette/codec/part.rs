//! The components that one map covers.

use crate::palette::colour::{Colour, Depth, pack};
use crate::palette::image::Layer;
use crate::palette::settings::Components;
use crate::palette::strings::Area;

/// All components of a layer, or one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Packed,
    Plane(usize),
}

impl Part {
    pub const SLOTS: usize = 4;

    /// The values that `enable_packed_component_flag` can have in a layer.
    pub fn packings(choice: Components, depth: Depth) -> &'static [bool] {
        match choice {
            _ if depth.components == 1 => &[true],
            Components::Packed => &[true],
            Components::Planar | Components::Shared => &[false],
            Components::Either => &[true, false],
        }
    }

    pub fn all(is_packed: bool, depth: Depth) -> &'static [Self] {
        const PLANES: [Part; 3] = [Part::Plane(0), Part::Plane(1), Part::Plane(2)];
        if is_packed { &[Self::Packed] } else { &PLANES[..depth.components] }
    }

    pub fn slot(self) -> usize {
        match self {
            Self::Packed => 0,
            Self::Plane(c) => 1 + c,
        }
    }

    pub fn depth(self, layer: Depth) -> Depth {
        if self == Self::Packed { layer } else { Depth { components: 1, ..layer } }
    }

    /// The bits that the part has when it stands first, and how far down they are in a pixel.
    fn mask_and_shift(self) -> (Colour, usize) {
        match self {
            Self::Packed => (Colour::MAX, 0),
            Self::Plane(c) => (pack([-1, 0, 0]), 16 * c),
        }
    }

    /// The part's colours in `area`, in raster order.
    pub fn read(self, layer: &Layer, area: Area) -> Vec<Colour> {
        let ((mask, shift), mut colours) = (self.mask_and_shift(), Vec::with_capacity(area.total()));
        area.rows(layer.width).for_each(|row| colours.extend(layer.pixels[row].iter().map(|it| it << shift & mask)));
        colours
    }

    pub fn write(self, layer: &mut Layer, area: Area, colours: &[Colour]) {
        let (mask, shift) = self.mask_and_shift();
        for (row, colours) in area.rows(layer.width).zip(colours.chunks_exact(area.width)) {
            for (pixel, colour) in layer.pixels[row].iter_mut().zip(colours) {
                *pixel = *pixel & !(mask >> shift) | colour >> shift;
            }
        }
    }

    /// The row above `area`, or for a vertical scan the column to its left. It is empty at the layer's edge.
    pub fn read_line(self, layer: &Layer, area: Area, is_vertical: bool) -> Vec<Colour> {
        let line = if is_vertical {
            area.x.checked_sub(1).map(|x| Area { x, width: 1, ..area })
        } else {
            area.y.checked_sub(1).map(|y| Area { y, height: 1, ..area })
        };
        line.map_or_else(Vec::new, |line| self.read(layer, line))
    }
}

/// Swaps rows and columns. `width` is that of `values`.
pub fn transpose(values: &[u64], width: usize) -> Vec<u64> {
    let mut transposed = Vec::with_capacity(values.len());
    (0..width).for_each(|x| transposed.extend(values.chunks_exact(width).map(|row| row[x])));
    transposed
}
