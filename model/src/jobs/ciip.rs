//! The blend of combined inter and intra prediction.

use crate::geometry::{ChromaFormat, Component, LumaRect, Rect};
use crate::kernels::blend::{ciip, ciip_blends};
use crate::plane::{Sample, View, ViewMut};

/// One component of a CIIP coding unit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CiipJob<'a> {
    /// The picture's chroma sampling.
    pub chroma: ChromaFormat,
    /// The component.
    pub component: Component,
    /// The coding unit.
    pub unit: LumaRect,
    /// `BitDepth`.
    pub bit_depth: u32,
    /// Whether the unit to the left of the bottom row is available and intra.
    pub left_is_intra: bool,
    /// Whether the unit above the right column is available and intra.
    pub above_is_intra: bool,
    /// The inter prediction, after luma mapping.
    pub inter: View<'a>,
    /// The planar prediction. Chroma narrower than 4 has none.
    pub intra: Option<View<'a>>,
}

impl<'a> CiipJob<'a> {
    /// A block that has no intra neighbour. `intra` is kept only if the block is wide enough to use it.
    pub fn new(
        chroma: ChromaFormat,
        component: Component,
        unit: LumaRect,
        bit_depth: u32,
        inter: View<'a>,
        intra: View<'a>,
    ) -> Self {
        let intra = ciip_blends(unit.in_plane(component, chroma).w).then_some(intra);
        Self { chroma, component, unit, bit_depth, left_is_intra: false, above_is_intra: false, inter, intra }
    }

    /// The block in its plane.
    pub fn area(&self) -> Rect {
        self.unit.in_plane(self.component, self.chroma)
    }

    /// The combined prediction in raster order.
    ///
    /// # Panics
    /// If the two predictions differ in size.
    pub fn predict(&self) -> Vec<Sample> {
        let mut samples: Vec<Sample> = self.inter.rows().flatten().copied().collect();
        if let Some(intra) = self.intra {
            let (width, height) = (self.inter.width(), self.inter.height());
            assert_eq!((intra.width(), intra.height()), (width, height), "the two predictions differ in size");
            let intra_neighbours = u16::from(self.left_is_intra) + u16::from(self.above_is_intra);
            ciip(intra, intra_neighbours, &mut ViewMut::packed(&mut samples, width, height));
        }
        samples
    }
}
