//! The residuals of a transform unit: which scaling and transform each block takes, and what joins the components.

use enumset::EnumSet;

use super::{Reconstructor, VPDU_SIZE};
use crate::block::{Channel, CodedBlock, CodingUnit, Direction, LT_CCLM, PLANAR, PredMode, TransformUnit, Tree};
use crate::fast::{Simd, add_residual};
use crate::geometry::{Component, LumaRect, Rect, log2};
use crate::jobs::residual::{self as jobs, Coding, JointChroma, Parameters, ScalingList};
use crate::kernels::Coefficient;
use crate::kernels::intra::wide_angle_mode;
use crate::kernels::residual::{ResidualJob, Transform, derive_joint_chroma, invert_colour_transform};
use crate::kernels::transform::{Basis, Lfnst};
use crate::observe::{Clip, Interest, Tool};
use crate::plane::{Sample, View};
use crate::tables::residual::SCALING_MATRIX_ID;

/// What the colour transform adds to the QPs of Y, Cb, Cr and joint chroma.
const ACT_QP_OFFSETS: [i32; 4] = [-5, 1, 3, 1];

/// What happened in one block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub tools: EnumSet<Tool>,
    pub clips: EnumSet<Clip>,
}

impl Reconstructor<'_> {
    /// Leaves a residual in the scratch memory for each component whose outcome has [`Tool::Residual`].
    pub(super) fn compute_residuals(
        &mut self,
        unit: &CodingUnit,
        tu: &TransformUnit,
        levels: &[Coefficient],
    ) -> [Outcome; 3] {
        let mut outcomes = [Outcome::default(); 3];
        for component in Component::ALL {
            if let Some((coded, area)) = tu.blocks[component.index()].zip(tu.area(component)) {
                let block = area.in_plane(component, self.format.chroma);
                outcomes[component.index()] = self.compute_residual(unit, tu, component, block, coded, levels);
            }
        }
        let Some(chroma) = tu.chroma.filter(|_| tu.coded.contains(&true)) else { return outcomes };
        let samples = chroma.in_plane(Component::Cb, self.format.chroma).samples();
        if tu.joint_cbcr {
            outcomes[1..].iter_mut().for_each(|outcome| outcome.tools |= Tool::Residual | Tool::JointCbCr);
        }
        if unit.act {
            let mut residuals = self.picture.scratch.residuals.each_mut().map(|residual| &mut residual[..samples]);
            for (residual, outcome) in residuals.iter_mut().zip(&mut outcomes) {
                if !outcome.tools.contains(Tool::Residual) {
                    residual.fill(0);
                }
                outcome.tools |= Tool::Residual | Tool::Act;
            }
            invert_colour_transform(residuals, self.format.bit_depth);
        }
        outcomes
    }

    fn compute_residual(
        &mut self,
        unit: &CodingUnit,
        tu: &TransformUnit,
        component: Component,
        block: Rect,
        coded: CodedBlock,
        levels: &[Coefficient],
    ) -> Outcome {
        let (sps, header) = (self.slice.sps(), &self.slice.header);
        let mut tools = EnumSet::only(Tool::Residual);
        let lfnst = self.lfnst(unit, component, block);
        let transform = if coded.transform_skip {
            tools |= Tool::TransformSkip;
            Transform::Skip(unit.intra_mode(component).bdpcm)
        } else {
            let [horizontal, vertical] =
                if component.is_chroma() { [Basis::Dct2; 2] } else { self.luma_bases(unit, block) };
            tools.extend((horizontal != Basis::Dct2 || vertical != Basis::Dct2).then_some(Tool::Mts));
            tools.extend(lfnst.map(|_| Tool::Lfnst));
            tools.extend(header.dep_quant.then_some(Tool::DependentQuantisation));
            Transform::Separable { horizontal, vertical, lfnst }
        };
        let flat = coded.transform_skip
            || (lfnst.is_some() && sps.scaling_matrix_for_lfnst_disabled)
            || sps.flat_scaling_when_act_is == Some(unit.act);
        let list = header.scaling_lists.as_ref().filter(|_| !flat).map(|matrices| {
            let ids = &SCALING_MATRIX_ID[usize::from(unit.mode != PredMode::Intra)][component.index()];
            let id = ids[log2(block.w.max(block.h)) as usize - 1];
            (id, &matrices[usize::from(id)])
        });
        let matrix = list.map(|(_, matrix)| matrix);
        tools.extend(matrix.map(|_| Tool::ScalingList));

        let qp_index = if component.is_chroma() && tu.uses_joint_qp() { 3 } else { component.index() };
        let qp = i32::from(unit.qp[qp_index]) + if unit.act { ACT_QP_OFFSETS[qp_index] } else { 0 };
        let (width, height) = (block.w as usize, block.h as usize);
        let stored = View::packed(&levels[coded.first_level..], width.min(32), height.min(32));
        let job = ResidualJob {
            width,
            height,
            levels: stored.part(0, 0, coded.extent.0, coded.extent.1),
            qp: (qp.min(63) + sps.qp_bd_offset()).max(if coded.transform_skip { sps.min_ts_qp } else { 0 }),
            bit_depth: self.format.bit_depth,
            range: self.slice.transform_range,
            dependent_quantisation: header.dep_quant,
            matrix,
            transform,
        };
        let scratch = &mut *self.picture.scratch;
        let [y, cb, cr] = scratch.residuals.each_mut().map(|residual| &mut residual[..width * height]);
        let (residual, other) = match component {
            Component::Y => (y, None),
            Component::Cb => (cb, Some(cr)),
            Component::Cr => (cr, Some(cb)),
        };
        let clips = job.compute::<Simd>(&mut scratch.residual, residual);
        let joint = JointChroma::new(self.slice.picture.joint_cbcr_negative, !tu.uses_joint_qp());
        let joint_residual = other.filter(|_| tu.joint_cbcr).map(|derived| {
            derive_joint_chroma(residual, joint.negative, joint.halved, derived);
            &*derived
        });
        if self.interests.contains(Interest::Residual) {
            let parameters = Parameters {
                chroma: self.format.chroma,
                component,
                area: block,
                bit_depth: job.bit_depth,
                qp: job.qp as u32,
                dependent_quantisation: job.dependent_quantisation,
                scaling_list: list.map(|(id, matrix)| ScalingList::new(id, matrix.factors, matrix.dc)),
                coding: Coding::of(job.transform),
                joint: joint_residual.map(|_| joint),
            };
            self.observer.residual(&jobs::ResidualJob { parameters, levels: job.levels, residual, joint_residual });
        }
        Outcome { tools, clips }
    }

    fn lfnst(&self, unit: &CodingUnit, component: Component, block: Rect) -> Option<Lfnst> {
        let kernel = usize::from(unit.lfnst_idx).checked_sub(1)?;
        if component.is_chroma() && unit.tree == Tree::Single {
            return None;
        }
        let intra = unit.intra_mode(component);
        let mode = match intra.mode {
            _ if intra.mip.is_some() => PLANAR,
            LT_CCLM.. => self.blocks.luma_at_centre(unit.area).inherited_luma_mode(),
            mode => mode,
        };
        let shape = if unit.isp.is_some() { (unit.area.w, unit.area.h) } else { (block.w, block.h) };
        Some(Lfnst { kernel, mode: wide_angle_mode(mode, shape) })
    }

    /// `trTypeHor` and `trTypeVer`.
    fn luma_bases(&self, unit: &CodingUnit, block: Rect) -> [Basis; 2] {
        use Basis::{Dct2, Dct8, Dst7};
        let sps = self.slice.sps();
        let implicit = unit.mode == PredMode::Intra && !sps.explicit_mts_intra && unit.intra[0].mip.is_none();
        match unit.sbt {
            _ if !sps.mts || unit.lfnst_idx != 0 => [Dct2; 2],
            Some(_) if block.w.max(block.h) > 32 => [Dct2; 2],
            Some(sbt) if sbt.second => [Dst7; 2],
            Some(sbt) if sbt.direction == Direction::Vertical => [Dct8, Dst7],
            Some(_) => [Dst7, Dct8],
            None if implicit || unit.isp.is_some() => {
                [block.w, block.h].map(|side| if (4..=16).contains(&side) { Dst7 } else { Dct2 })
            }
            None => [[Dct2, Dct2], [Dst7, Dst7], [Dct8, Dst7], [Dst7, Dct8], [Dct8, Dct8]][usize::from(unit.mts_idx)],
        }
    }

    pub(super) fn add_residual(&mut self, component: Component, area: LumaRect, outcome: &mut Outcome) {
        let block = area.in_plane(component, self.format.chroma);
        let scaled = component.is_chroma() && self.slice.header.lmcs && self.slice.picture.chroma_residual_scale;
        let mean_luma = (scaled && block.samples() > 4).then(|| self.mean_luma_around_vpdu(area));
        let residual = &mut self.picture.scratch.residuals[component.index()][..block.samples()];
        if let Some((lmcs, mean_luma)) = self.picture.lmcs.as_ref().zip(mean_luma) {
            lmcs.plain.scale_chroma(mean_luma, residual);
            outcome.tools |= Tool::ChromaScaling;
        }
        if self.interests.contains(Interest::Samples) {
            self.observer.residual_samples(
                component,
                block,
                View::packed(residual, block.w as usize, block.h as usize),
            );
        }
        outcome.clips |=
            add_residual(residual, self.format.bit_depth, &mut self.picture.frame[component].view_mut(block));
    }

    /// Chroma scaling goes by the luma outside the VPDU, so that it need not wait for the luma inside.
    fn mean_luma_around_vpdu(&mut self, area: LumaRect) -> Sample {
        let size = self.slice.sps().ctb_size().min(VPDU_SIZE);
        let vpdu = (area.x & -size, area.y & -size);
        if let Some((_, mean)) = self.picture.progress.mean_luma.filter(|known| known.0 == vpdu) {
            return mean;
        }
        let (blocks, luma) = (self.blocks, &self.picture.frame[Component::Y]);
        let first = blocks.unit_at(Channel::Luma, vpdu.0, vpdu.1).area;
        let [left, above] = blocks.adjacent_units(Channel::Luma, first);
        let left =
            left.into_iter().flat_map(|_| (0..size).map(|i| luma.at(first.x - 1, (first.y + i).min(luma.height - 1))));
        let above =
            above.into_iter().flat_map(|_| (0..size).map(|i| luma.at((first.x + i).min(luma.width - 1), first.y - 1)));
        let (sum, count) = left.chain(above).fold((0, 0), |(sum, count), sample| (sum + u32::from(sample), count + 1));
        let mean = (sum + count / 2).checked_div(count).unwrap_or(1 << (self.format.bit_depth - 1)) as Sample;
        self.picture.progress.mean_luma = Some((vpdu, mean));
        mean
    }
}
