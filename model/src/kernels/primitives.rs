//! The inner loops of the kernels that are made of several.

use super::Coefficient;
use super::cclm::{CclmJob, Line};
use super::intra_samples::Angular;
use super::palette::PaletteJob;
use super::transform::Basis;
use crate::geometry::Component;
use crate::plane::{Sample, View, ViewMut};

/// An implementation must give exactly what the plain function that is named with each method gives.
pub trait Primitives {
    /// [`planar`](super::intra_samples::planar).
    fn planar(top: &[Sample], left: &[Sample], block: &mut ViewMut<'_>);

    /// [`flat_pdpc`](super::intra_samples::flat_pdpc).
    fn flat_pdpc(top: &[Sample], left: &[Sample], scale: u32, block: &mut ViewMut<'_>);

    /// [`Angular::predict`].
    fn angular(angular: &Angular, reference: &[Sample], block: &mut ViewMut<'_>);

    /// [`Angular::pdpc`].
    fn angular_pdpc(angular: &Angular, side: &[Sample], scale: u32, block: &mut ViewMut<'_>);

    /// [`transpose`](super::intra_samples::transpose).
    fn transpose(source: View<'_>, block: &mut ViewMut<'_>);

    /// [`CclmJob::apply`].
    fn cclm(job: &CclmJob<'_>, origin: (i32, i32), line: Line, block: &mut ViewMut<'_>);

    /// [`Basis::columns_to_rows`].
    fn columns_to_rows(basis: Basis, input: View<'_, Coefficient>, shift: u32, output: &mut ViewMut<'_, Coefficient>);

    /// [`PaletteJob::look_up`].
    fn look_up_palette(job: &PaletteJob, component: Component, block: &mut ViewMut<'_>);
}
