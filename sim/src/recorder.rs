//! From the decoder's reports to workloads.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::mem;

use hw266_model::jobs::inter::{InterCtu, InterSlice, InterUnit, ReferenceSamples};
use hw266_model::jobs::palette::PaletteCommand;
use hw266_model::jobs::parse::{ContextStep, FilterChoices, ParsedBlock, SliceData};
use hw266_model::jobs::recon::{self, BlockJob, CtuJob};
use hw266_model::jobs::residual::ResidualJob;
use hw266_model::jobs::work::{FilterWork, UnitWork};
use hw266_model::observe::{
    BinInfo, BufferedPicture, Interest, MakeWorkerObserver, Observer, SliceInfo, SyntaxElement, Tool, WorkerObserver,
};
use hw266_model::{Component, LumaRect, NalUnit, Picture, PictureInfo, Poc, Rect};
use hw266_vectors::blocks::motion::has_jobs;
use hw266_vectors::blocks::prediction::{max_prediction_size, sbt_flags, transform_block_size};
use hw266_vectors::blocks::windows::{self, Unit};

use crate::motion;
use crate::parse::Parser;
use crate::work::{Block, Ctu, InterPart, Prediction, Reference, Residual, VPDU_SIZE, Vpdu, Workload};

/// An observer of the decoder that records the workload of each picture.
#[derive(Debug, Default)]
pub struct Recorder {
    /// The pictures that have begun and not ended. The last is the current one. Until it ends, a picture names its
    /// references by their POC, and keeps the place in decoding order of each beside it.
    open: Vec<(Workload, Vec<(Poc, u32)>)>,
    done: VecDeque<(Workload, Picture)>,
    /// The place in decoding order and the luma samples of each picture in the buffer.
    buffered: BTreeMap<Poc, (u32, u64)>,
    /// The bytes of the NAL units since the latest slice.
    stream_bytes: u64,
    ctu: Option<Ctu>,
    /// The levels of the transform unit whose blocks come next.
    residuals: [Option<Residual>; 3],
    parser: Option<Box<Parser>>,
    /// Whether the current slice has motion to derive or to store.
    has_motion: bool,
    /// The cycles of `motion` that no VPDU has yet.
    motion_cycles: u64,
}

impl Recorder {
    /// One that also times the syntax, for [`Workload::parse_cycles`]. It follows every bin, on one thread.
    pub fn with_syntax() -> Self {
        Self { parser: Some(Box::default()), ..Self::default() }
    }

    /// The next picture that has been decoded, in decoding order. Damaged pictures are left out.
    pub fn pop(&mut self) -> Option<(Workload, Picture)> {
        self.done.pop_front()
    }

    fn record_motion(&mut self, command: motion::Command) {
        if self.has_motion {
            self.motion_cycles += command.cycles();
        }
    }

    /// The VPDU of the current CTU that holds a luma position. The first use of one gives it its place in the order.
    fn vpdu_at(&mut self, x: i32, y: i32) -> &mut Vpdu {
        let (Workload { info, vpdus, .. }, _) = self.open.last_mut().expect("blocks belong to a picture");
        let known = vpdus.iter().enumerate().rev().take(4).find(|(_, vpdu)| vpdu.area.contains(x, y));
        let index = known.map(|(index, _)| index).unwrap_or_else(|| {
            let size = info.ctb_size.min(VPDU_SIZE);
            let (x, y) = (x & -size, y & -size);
            let area = LumaRect::new(x, y, size.min(info.format.width - x), size.min(info.format.height - y));
            vpdus.push(Vpdu { area, ctu: self.ctu.take(), ..Vpdu::default() });
            vpdus.len() - 1
        });
        &mut vpdus[index]
    }
}

impl WorkerObserver for Recorder {}

/// The calls that only the timing of the syntax needs.
macro_rules! for_parser {
    ($($name:ident($($argument:ident: $type:ty)?);)*) => {$(
        fn $name(&mut self, $($argument: $type)?) {
            self.parser.iter_mut().for_each(|parser| parser.$name($($argument)?));
        }
    )*};
}

impl Observer for Recorder {
    for_parser! {
        slice_data(slice: &SliceData<'_>);
        context_step(step: ContextStep);
        bin(bin: &BinInfo);
        syntax_element(element: &SyntaxElement);
        filter_choices(choices: &FilterChoices);
        parsed_split();
        parsed_block(block: &ParsedBlock);
        palette(command: &PaletteCommand<'_>);
    }

    fn slice_data_end(&mut self) {
        let Some((parser, (workload, _))) = self.parser.as_mut().zip(self.open.last_mut()) else { return };
        parser.slice_data_end();
        *workload.parse_cycles.get_or_insert(0) += parser.take_cycles();
    }

    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Recon | Interest::Residual | Interest::Work | Interest::Inter)
            || self.parser.as_ref().is_some_and(|parser| parser.wants(interest))
    }

    fn worker_observers(&self) -> Option<MakeWorkerObserver> {
        self.parser.is_none().then_some(|| Box::new(Self::default()))
    }

    fn merge_worker(&mut self, worker_observer: Box<dyn WorkerObserver>) {
        let recorded = (worker_observer as Box<dyn Any>)
            .downcast::<Self>()
            .ok()
            .and_then(|mut worker_observer| worker_observer.open.pop());
        if let Some(((own, _), (recorded, _))) = self.open.last_mut().zip(recorded) {
            (own.vpdus, own.has_scaling_lists) = (recorded.vpdus, recorded.has_scaling_lists);
            (own.alf_filters, own.inter_slices) = (recorded.alf_filters, recorded.inter_slices);
        }
    }

    fn nal_unit(&mut self, unit: &NalUnit) {
        self.stream_bytes += unit.bytes.len() as u64;
    }

    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {
        let own = (info.index as u32, info.format.width as u64 * info.format.height as u64);
        // A generated picture was never written, so nothing waits for it.
        let stand_in = |picture: &BufferedPicture| (!own.0 ^ picture.poc as u32 & 0xff, own.1);
        let known = |picture: &BufferedPicture| self.buffered.get(&picture.poc).filter(|_| !picture.generated).copied();
        self.buffered = buffer.iter().map(|it| (it.poc, known(it).unwrap_or_else(|| stand_in(it)))).collect();
        let buffered_samples = own.1 + self.buffered.values().map(|&(_, samples)| samples).sum::<u64>();
        let places = self.buffered.iter().map(|(&poc, &(place, _))| (poc, place)).collect();
        self.buffered.insert(info.poc, own);

        self.open.retain(|(earlier, _)| earlier.info.index != info.index);
        (self.residuals, self.motion_cycles) = ([None; 3], 0);
        let (info, vpdus) = (info.clone(), Vec::new());
        let workload = Workload {
            info,
            vpdus,
            stream_bytes: 0,
            buffered_samples,
            has_scaling_lists: false,
            alf_filters: 0,
            parse_cycles: None,
            inter_slices: Vec::new(),
        };
        self.open.push((workload, places));
    }

    fn slice(&mut self, _: &SliceInfo) {
        if let Some((workload, _)) = self.open.last_mut() {
            workload.stream_bytes += mem::take(&mut self.stream_bytes);
        }
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        let Some(index) = self.open.iter().position(|(open, _)| open.info.index == picture.info().index) else {
            return;
        };
        let (mut workload, places) = self.open.remove(index);
        for reference in workload.vpdus.iter_mut().flat_map(|vpdu| &mut vpdu.references) {
            let known = places.iter().find(|&&(poc, _)| poc == reference.picture as Poc);
            reference.picture = known.map_or(u32::MAX, |&(_, place)| place);
        }
        self.done.push_back((workload, picture.clone()));
    }

    fn recon_ctu(&mut self, job: &CtuJob<'_>) {
        let Some((workload, _)) = self.open.last_mut() else { return };
        let above = i32::from(job.above_available) << i32::from(job.above_right_available);
        self.ctu = Some(Ctu {
            area: job.area,
            outside: [
                (above * job.area.w).min(job.format.width - job.area.x),
                (i32::from(job.left_available) * job.area.h).min(job.format.height - job.area.y),
            ],
            begins_row: !job.left_available,
            loads_lmcs: job.lmcs.is_some() && workload.vpdus.is_empty(),
            ibc: job.ibc,
            scales_chroma: job.scales_chroma,
            vertically_collocated: job.vertically_collocated,
        });
    }

    fn residual(&mut self, job: &ResidualJob<'_>) {
        self.parser.iter_mut().for_each(|parser| parser.residual(job));
        let (parameters, corner) = (&job.parameters, (job.levels.width(), job.levels.height()));
        self.residuals[parameters.component.index()] = Some(Residual::new(parameters.area, parameters.coding, corner));
        if let Some((workload, _)) = self.open.last_mut() {
            workload.has_scaling_lists |= parameters.scaling_list.is_some();
        }
    }

    fn recon_block(&mut self, job: &BlockJob<'_>) {
        let (component, chroma) = (job.component, job.format.chroma);
        let unit = job.unit.in_plane(component, chroma);
        let prediction = match job.prediction {
            recon::Prediction::Intra(modes) => Prediction::Intra(modes),
            recon::Prediction::Ciip(..) => Prediction::Ciip(unit.w >= 4),
            recon::Prediction::Ibc(vector) => Prediction::Ibc(vector),
            recon::Prediction::Palette => {
                Prediction::Palette([Component::Y, Component::Cb].map(|it| job.components.contains(&it)))
            }
            _ => Prediction::Inter,
        };
        let residual = self.residuals[component.index()].take();
        let corner = job.area.in_luma(component, chroma);
        let vpdu = self.vpdu_at(corner.x, corner.y);

        let levels = match (prediction, residual) {
            (Prediction::Palette([has_luma, _]), _) if component.index() == usize::from(!has_luma) => {
                job.area.samples()
            }
            (_, Some(residual)) => usize::from(residual.columns) * usize::from(residual.rows),
            _ => 0,
        };
        vpdu.counts.level_words += levels.div_ceil(4) as u32;
        // Luma edges lie on a grid of 4 and are read 4 deep on each side; chroma edges on a grid of 8, and 2 deep.
        let (grid, depth) = if component.is_chroma() { (8, 4) } else { (4, 8) };
        let Rect { x, y, w, h, .. } = job.area;
        vpdu.counts.edge_samples += (depth * (h * i32::from(x % grid == 0) + w * i32::from(y % grid == 0))) as u32;

        // The three quarters that a subblock transform leaves empty are three commands.
        let [w, h] = [w, h].map(|side| if side % 3 == 0 { side / 3 } else { side });
        for y in (y..job.area.bottom()).step_by(h as usize) {
            for x in (x..job.area.right()).step_by(w as usize) {
                let (area, joint_cbcr, act) = (Rect::new(x, y, w, h), job.joint_cbcr, job.act);
                vpdu.blocks.push(Block { component, area, unit, prediction, residual, joint_cbcr, act });
            }
        }
    }

    fn inter_slice(&mut self, slice: &InterSlice, _: ReferenceSamples<'_>) {
        self.has_motion = has_jobs(slice);
        self.record_motion(motion::Command::of_slice(slice));
        if let Some((workload, _)) = self.open.last_mut().filter(|_| !slice.references[0].is_empty()) {
            workload.inter_slices.push(slice.clone());
        }
    }

    fn inter_ctu(&mut self, ctu: &InterCtu<'_>) {
        self.record_motion(motion::Command::of_ctu(ctu));
    }

    fn inter_unit(&mut self, job: &InterUnit<'_>) {
        self.record_motion(motion::Command::of_unit(job));
        if self.has_motion && !self.open.is_empty() {
            self.vpdu_at(job.area.x, job.area.y).counts.motion_cycles += mem::take(&mut self.motion_cycles);
        }
        let slices = self.open.last().map_or(&[][..], |(workload, _)| &workload.inter_slices);
        let Some((unit, own)) = Unit::of(job).zip(slices.last()) else { return };
        let (width, _) = transform_block_size(job.area, sbt_flags(job.sbt), max_prediction_size(own, job));
        let has_narrow_blocks = width >> own.format.chroma.log2_subsampling(Component::Cb).0 == 2;
        let slice = slices.len() - 1;
        for area in windows::vpdus(job.area) {
            let vpdu = self.vpdu_at(area.x, area.y);
            let before = vpdu.vectors.len();
            unit.for_each_vectors(job, area, |vectors| vpdu.vectors.push(vectors));
            let vectors = vpdu.vectors.len() - before;
            vpdu.inter_parts.push(InterPart { unit, area, slice, vectors, has_narrow_blocks });
        }
    }

    fn filter_work(&mut self, work: &FilterWork<'_>) {
        let Some((workload, _)) = self.open.last_mut() else { return };
        let size = workload.info.ctb_size.min(VPDU_SIZE);
        let in_row = (workload.info.format.width + size - 1) / size;
        for vpdu in &mut workload.vpdus {
            vpdu.edges = work.edges[(vpdu.area.y / size * in_row + vpdu.area.x / size) as usize];
        }
        workload.alf_filters = work.alf_filters;
    }

    fn unit_work(&mut self, work: &UnitWork<'_>) {
        self.parser.iter_mut().for_each(|parser| parser.unit_work(work));
        let (area, uses) = (work.area, |tools| u32::from(!work.tools.is_disjoint(tools)));
        // A unit of several VPDUs is parsed as a whole, and its bins are shared out evenly.
        let samples = (area.w.min(VPDU_SIZE) * area.h.min(VPDU_SIZE)) as u32;
        let parts = area.samples() as u32 / samples;
        for part in 0..parts {
            let (column, row) = if area.w > VPDU_SIZE { (part % 2, part / 2) } else { (0, part) };
            let vpdu = self.vpdu_at(area.x + column as i32 * VPDU_SIZE, area.y + row as i32 * VPDU_SIZE);
            let (counts, share) = (&mut vpdu.counts, |bins: u32| (bins + part) / parts);
            vpdu.filters = work.filters;
            counts.context_bins += share(work.bins.context);
            counts.bypass_bins += share(work.bins.bypass);
            counts.units += 1;
            counts.moving_units += uses(Tool::Inter | Tool::Ibc);
            counts.subblock_vectors +=
                uses(Tool::Affine.into()) * samples / 16 + uses(Tool::SbTmvp.into()) * samples / 64;
            counts.dmvr_samples += uses(Tool::Dmvr.into()) * samples;
            counts.flow_samples += uses(Tool::Bdof | Tool::Prof) * samples;
            counts.edge_samples += uses(Tool::Affine | Tool::SbTmvp) * samples;
        }
        for block in work.references {
            let windows = block.windows.map(|it| [it.x, it.y, it.right() - 1, it.bottom() - 1].map(|at| at as u16));
            let reference = Reference { picture: block.poc as u32, width: block.area.w as u16, windows };
            self.vpdu_at(block.area.x, block.area.y).references.push(reference);
        }
    }
}
