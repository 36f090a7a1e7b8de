//! `palette_coding()`, and the predictor palette that runs through a slice.

use arrayvec::ArrayVec;

use super::SliceData;
use crate::block::{CodingUnit, Tree};
use crate::error::{Coded, require_range};
use crate::geometry::Component;
use crate::jobs::palette::{PaletteCommand, RunSyntax};
use crate::kernels::palette::{Colour, PaletteJob, PaletteSyntax, traverse};
use crate::observe::Interest;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

const MAX_PREDICTOR_SIZE: usize = 63;
/// Positions whose runs, indices and escapes are sent together.
const GROUP: usize = 16;

/// One predictor for luma or all components, and one for a chroma tree.
#[derive(Clone, Debug, Default)]
pub struct PalettePredictor([ArrayVec<Colour, MAX_PREDICTOR_SIZE>; 2]);

/// The run that the scan is in.
#[derive(Clone, Copy, Default)]
struct Run {
    start: usize,
    copies_above: bool,
}

impl<C: BinCoder> SliceData<'_, C> {
    fn reports_palette(&self) -> bool {
        self.sps.palette && self.observer.wants(Interest::Palette)
    }

    pub(super) fn report_predictor(&mut self, command: PaletteCommand<'_>) {
        if self.reports_palette() {
            self.observer.palette(&command);
        }
    }

    pub(super) fn palette_coding(&mut self, unit: &CodingUnit) -> Coded<()> {
        let components = unit.tree.components(self.sps.format.chroma);
        let reuse_flags = self.palette_entries(unit, components)?;
        self.data.palette.syntax = self.reports_palette().then(|| PaletteSyntax { reuse_flags, ..Default::default() });
        let job = &mut self.data.palette;
        // FFmpeg expects the chroma QP offset of a palette unit even if it has no escapes.
        let needs_escapes = self.c.is_portable()
            && unit.tree != Tree::Luma
            && self.slice.header.cu_chroma_qp_offset
            && self.qp.awaits_chroma_offsets();
        job.has_escapes = job.colours.is_empty()
            || self.c.writing(needs_escapes.into()..=1).bypass_flag("palette_escape_val_present_flag");
        let max_index = job.colours.len() - usize::from(!job.has_escapes);
        job.transposed = max_index > 0 && self.c.flag(Ctx::PaletteTransposeFlag, 0);
        let block = unit.area.in_plane(components[0], self.sps.format.chroma);
        job.resize(block.w as usize, block.h as usize);
        if job.has_escapes && unit.tree != Tree::Chroma {
            self.qp_delta()?;
        }
        if self.data.palette.has_escapes && unit.tree != Tree::Luma {
            self.chroma_qp_offsets();
        }
        let mut run = Run::default();
        for first in (0..block.samples()).step_by(GROUP) {
            if max_index > 0 {
                index_group(self.c, &mut self.data.palette, first, max_index, &mut run);
            }
            if self.data.palette.has_escapes {
                self.escape_group(components, first)?;
            }
        }
        Ok(())
    }

    /// Builds the palette from reused and new colours, and puts it at the head of the predictor.
    /// Returns the reuse flags.
    fn palette_entries(&mut self, unit: &CodingUnit, components: &[Component]) -> Coded<u64> {
        let predictor = &mut self.palette_predictor.0[usize::from(unit.tree == Tree::Chroma)];
        let colours = &mut self.data.palette.colours;
        let max_size = if unit.tree == Tree::Single { 31 } else { 15 };
        let mut reused = 0_u64;
        colours.clear();
        let mut next = 0;
        while next < predictor.len() && colours.len() < max_size {
            let most = (predictor.len() - next) as i32;
            let run = self.c.exp_golomb("palette_predictor_run", 0, most);
            require_range("palette_predictor_run", run.into(), 0, most.into())?;
            if run == 1 {
                break;
            }
            next += (run as usize).saturating_sub(1);
            reused |= 1 << next;
            colours.push(predictor[next]);
            next += 1;
        }

        let (first_new, room) = (colours.len(), (max_size - colours.len()) as i32);
        // FFmpeg does not infer that an empty palette has escapes, and so misses the QP that comes with them.
        let least = i32::from(self.c.is_portable() && colours.is_empty() && self.slice.pps().cu_qp_delta);
        let new = if room > 0 {
            self.c.writing(least..=room).exp_golomb("num_signalled_palette_entries", 0, room)
        } else {
            0
        };
        require_range("num_signalled_palette_entries", new.into(), 0, room.into())?;
        // The luma of a local dual tree shares its predictor with units that have chroma, and gives them grey.
        let bit_depth = self.sps.format.bit_depth;
        colours.extend((0..new).map(|_| [1 << (bit_depth - 1); 3]));
        for component in components {
            for colour in &mut colours[first_new..] {
                colour[component.index()] = self.c.fixed_length("new_palette_entries", bit_depth) as u16;
            }
        }

        let kept = predictor.iter().enumerate().filter_map(|(i, colour)| (reused >> i & 1 == 0).then_some(colour));
        let capacity = if self.slice.has_dual_tree() { 31 } else { MAX_PREDICTOR_SIZE };
        *predictor = colours.iter().chain(kept).copied().take(capacity).collect();
        Ok(reused)
    }

    fn escape_group(&mut self, components: &[Component], first: usize) -> Coded<()> {
        let job = &mut self.data.palette;
        let most = (2 << self.sps.format.bit_depth) - 1;
        let (earlier, escape) = (job.escapes.len(), job.colours.len() as u8);
        if !job.indices[first..first + GROUP].contains(&escape) {
            return Ok(());
        }
        for position in (first..first + GROUP).filter(|&position| job.indices[position] == escape) {
            job.escapes.push((traverse((job.width, job.height), job.transposed, position), [0; 3]));
        }
        // The standard forbids the top bit, but VTM takes it and decoding is defined with it.
        let most_legal = most / 2;
        for &component in components {
            // Only units that have luma too keep their chroma on a coarser grid than the index map.
            let (sx, sy) =
                if components[0].is_chroma() { (0, 0) } else { self.sps.format.chroma.log2_subsampling(component) };
            for ((x, y), values) in &mut job.escapes[earlier..] {
                if *x % (1 << sx) == 0 && *y % (1 << sy) == 0 {
                    let value = self.c.writing(0..=most_legal).exp_golomb("palette_escape_val", 5, most);
                    require_range("palette_escape_val", value.into(), 0, most.into())?;
                    let detail = "palette_escape_val has more bits than a sample";
                    self.findings.check(value <= most_legal, "palette-escape", detail);
                    values[component.index()] = value as u16;
                }
            }
        }
        if let Some(syntax) = &mut job.syntax {
            syntax.escapes.extend(job.escapes[earlier..].iter().map(|(_, values)| values.map(u32::from)));
        }
        Ok(())
    }
}

/// The runs of one group of positions, then the indices that begin them.
fn index_group<C: BinCoder>(c: &mut C, job: &mut PaletteJob, first: usize, max_index: usize, run: &mut Run) {
    let line = if job.transposed { job.height } else { job.width };
    let mut follows_copy = run.copies_above;
    let mut runs = [*run; GROUP];
    for (position, current) in (first..).zip(&mut runs).skip(usize::from(first == 0)) {
        let length = (position - run.start - 1).min(4);
        if !c.flag(Ctx::RunCopyFlag, if run.copies_above { 5 + length.div_ceil(2) } else { length }) {
            let copies_above = position >= line && !run.copies_above && c.flag(Ctx::CopyAbovePaletteIndicesFlag, 0);
            *run = Run { start: position, copies_above };
        }
        *current = *run;
    }
    let indices = &mut job.indices[..first + GROUP];
    for (position, run) in (first..).zip(runs) {
        let above = || indices[(position ^ (line - 1)) - line];
        let mut idx_idc = 0;
        let index = if run.copies_above {
            above()
        } else if run.start < position {
            indices[position - 1]
        } else if position == 0 {
            idx_idc = c.truncated_binary("palette_idx_idc", max_index as i32) as u8;
            idx_idc
        } else {
            // The index that would have continued the last run cannot begin this one.
            let excluded = if follows_copy { above() } else { indices[position - 1] };
            if max_index > 1 {
                idx_idc = c.truncated_binary("palette_idx_idc", max_index as i32 - 1) as u8;
            }
            idx_idc + u8::from(idx_idc >= excluded)
        };
        if let Some(syntax) = &mut job.syntax {
            let run_copy = run.start < position;
            syntax.runs.push(RunSyntax { run_copy, copy_above: !run_copy && run.copies_above, idx_idc });
        }
        indices[position] = index;
        follows_copy = run.copies_above;
    }
}
