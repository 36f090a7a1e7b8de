//! The syntax of slice data. A job is one slice.

mod aim;
mod damage;
mod slice;
mod testplan;

use hw266_model::jobs::inter::{InterCtu, InterUnit};
use hw266_model::jobs::palette::PaletteCommand;
use hw266_model::jobs::parse::{FilterChoices, ParsedBlock, SliceData};
use hw266_model::jobs::recon::{BlockJob, CtuJob};
use hw266_model::jobs::residual::ResidualJob;
use hw266_model::observe::{Interest, Observer, SyntaxElement};
use hw266_model::{Component, LumaRect};

#[doc(hidden)]
pub use self::damage::{with_blank_status, with_data};
use self::slice::{ChromaQp, Slice, Tile};
use super::cabac::{Data, push_data, slice_job};
use super::elements::Element;
use super::monitor::{self, Monitor};
use super::{alf, filter, motion, palette, recon, residual, sao};
use crate::job::Job;
use crate::layout::{Block, Channel, Direction, Nested, Reserved, Subject, beat, choice};

/// The interface of `parse`.
pub static BLOCK: Block = Block {
    name: "parse",
    layout_version: 1,
    channels: &[
        Channel::of::<Slice>("slice", Direction::Input),
        Channel::of::<ChromaQp>("chroma_qp", Direction::Input),
        Channel::of::<Tile>("tile", Direction::Input),
        Channel::of::<Data>("data", Direction::Input),
        Channel::of::<Trace>("trace", Direction::Output).about(Subject::Syntax),
        Channel::of::<MotionCommand>("motion", Direction::Output),
        Channel::of::<motion::Differences>("mvd", Direction::Output),
        Channel::of::<ReconCommand>("recon", Direction::Output),
        Channel::of::<recon::Ctu>("ctu", Direction::Output),
        Channel::of::<recon::ResidualCommand>("residual", Direction::Output),
        Channel::of::<residual::Levels>("levels", Direction::Output),
        Channel::of::<recon::PaletteCommand>("palette", Direction::Output),
        Channel::of::<palette::Entry>("entry", Direction::Output),
        Channel::of::<palette::Run>("run", Direction::Output),
        Channel::of::<palette::Escape>("escape", Direction::Output),
        Channel::of::<filter::Command>("vpdu", Direction::Output),
        Channel::of::<sao::Parameters>("sao", Direction::Output),
        Channel::of::<alf::Selection>("alf", Direction::Output),
        Channel::of::<filter::TransformBlock>("block", Direction::Output),
        Channel::of::<Status>("status", Direction::Output),
    ],
    reads_memory: false,
    parameters: &["MaxWidth"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const SLICE: usize = 0;
const CHROMA_QP: usize = 1;
const TILE: usize = 2;
const DATA: usize = 3;
const TRACE: usize = 4;
const MOTION: usize = 5;
const MVD: usize = 6;
const RECON: usize = 7;
const CTU: usize = 8;
const VPDU: usize = 15;
const SAO: usize = 16;
const ALF: usize = 17;
const BLOCKS: usize = 18;
const STATUS: usize = 19;
const VPDU_SIZE: i32 = 64;

choice!(
    #[allow(dead_code, reason = "the model makes no job of a damaged slice")]
    Fault: None, Truncated, BadStart, BadEnd, NoSplit, OutOfRange
);

beat! {
    /// Each syntax element. The bypass-coded signs of a subblock are one, with the last lowest.
    struct Trace {
        /// The bits of the slice's data that were read before it, as `cabac` counts them. Its port bins end at 65535.
        bit_position: u32 = 32 => Magnitudes(9, 65_535),
        /// Its name.
        element: Element = 7,
        /// Its value.
        value: u32 = 18 => Magnitudes(0, 131_070),
        /// Zero.
        reserved: Reserved = 7,
    }
}

beat! {
    /// A command for the start of each slice and CTU, and for each coding unit with luma.
    struct MotionCommand {
        /// A beat of `cmd` of the block `motion`.
        words: Nested<motion::Command> = 32,
    }
}

beat! {
    /// A command for the start of each CTU, and for each transform block. Its block vector is 0: `motion` derives that.
    struct ReconCommand {
        /// A beat of `cmd` of the block `recon`.
        words: Nested<recon::Command> = 32,
    }
}

beat! {
    /// The end of each slice, once all its bytes are taken.
    struct Status {
        /// The first damage that was found.
        fault: Fault = 3,
        /// The column of the CTU that has it, or else of the slice's last CTU.
        ctu_x: u32 = 11 => Magnitudes(0, 255),
        /// Its row.
        ctu_y: u32 = 11 => Magnitudes(0, 255),
        /// Zero.
        reserved: Reserved = 7,
    }
}

#[derive(Default)]
struct JobMonitor {
    open: Option<OpenSlice>,
    jobs: Vec<Job>,
}

struct OpenSlice {
    job: Job,
    first_bit: u64,
    loads_lmcs: bool,
    ctu: LumaRect,
    /// The latest element, which more signs can join.
    latest: Option<Trace>,
}

impl JobMonitor {
    fn with(&mut self, add: impl FnOnce(&mut OpenSlice)) {
        self.open.as_mut().map(add);
    }
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        use Interest::{Inter, Palette, Parse, Recon, Residual, SliceData};
        matches!(interest, Parse | SliceData | Inter | Recon | Residual | Palette)
    }

    fn slice_data(&mut self, slice: &SliceData<'_>) {
        let mut job = slice_job(&BLOCK, slice);
        job.push(SLICE, &Slice::from(slice));
        ChromaQp::of(slice).for_each(|qps| job.push(CHROMA_QP, &qps));
        for (index, &ctus) in slice.parts.iter().enumerate() {
            job.push(TILE, &Tile::new(ctus, index + 1 == slice.parts.len()));
        }
        push_data(&mut job, DATA, slice.bytes);
        job.push(MOTION, &motion::Command::default());
        let (first_bit, loads_lmcs) = (slice.first_bit, slice.loads_lmcs);
        self.open = Some(OpenSlice { job, first_bit, loads_lmcs, ctu: LumaRect::default(), latest: None });
    }

    fn syntax_element(&mut self, parsed: &SyntaxElement) {
        self.with(|OpenSlice { job, first_bit, latest, .. }| {
            let element = Element::named(parsed.name).expect("the layout has each element of the model");
            let (bit_position, value) = ((parsed.bit_position - *first_bit) as u32, parsed.value as u32);
            match latest {
                Some(signs) if [signs.element, element] == [Element::CoeffSignFlag; 2] => {
                    signs.value = signs.value << 1 | value;
                }
                _ => {
                    let earlier = latest.replace(Trace { bit_position, element, value, reserved: Reserved });
                    earlier.iter().for_each(|earlier| job.push(TRACE, earlier));
                }
            }
        });
    }

    fn recon_ctu(&mut self, work: &CtuJob<'_>) {
        self.with(|slice| {
            slice.ctu = work.area;
            slice.job.push(RECON, &recon::Command::default());
            slice.job.push(CTU, &recon::Ctu::new(work, std::mem::take(&mut slice.loads_lmcs)));
        });
    }

    fn inter_ctu(&mut self, ctu: &InterCtu<'_>) {
        self.with(|slice| slice.job.push(MOTION, &motion::Command::from(ctu)));
    }

    fn filter_choices(&mut self, choices: &FilterChoices) {
        self.with(|slice| {
            choices.sao.into_iter().for_each(|it| slice.job.push(SAO, &sao::Parameters::from(it)));
            slice.job.push(ALF, &alf::Selection::new(choices.alf_fixed_set, choices.alf, choices.cc_alf));
        });
    }

    fn inter_unit(&mut self, unit: &InterUnit<'_>) {
        self.with(|slice| {
            slice.job.push(MOTION, &motion::Command::from(unit));
            motion::Differences::of(unit).iter().for_each(|differences| slice.job.push(MVD, differences));
        });
    }

    fn residual(&mut self, work: &ResidualJob<'_>) {
        self.with(|slice| slice.job.give_inputs_of(&residual::transform_block(work)));
    }

    fn palette(&mut self, command: &PaletteCommand<'_>) {
        self.with(|slice| slice.job.give_inputs_of(&palette::job(command)));
    }

    fn recon_block(&mut self, work: &BlockJob<'_>) {
        self.with(|slice| {
            for part in recon::commanded_parts(work.area) {
                slice.job.push(RECON, &recon::Command::new(work, part.moved(work.area.x, work.area.y)));
            }
        });
    }

    fn parsed_block(&mut self, &ParsedBlock { component, area, data, .. }: &ParsedBlock) {
        self.with(|OpenSlice { job, ctu, .. }| {
            for part in recon::commanded_parts(area).map(|part| part.moved(area.x, area.y)) {
                if component == Component::Y && (part.x | part.y) % ctu.w.min(VPDU_SIZE) == 0 {
                    job.push(VPDU, &filter::Command::new(part.x, part.y));
                }
                let corner = (*ctu, job.origin.chroma);
                job.push(BLOCKS, &filter::TransformBlock::new(corner, component, part, &data));
            }
        });
    }

    fn slice_data_end(&mut self) {
        let Some(OpenSlice { mut job, ctu, latest, .. }) = self.open.take() else { return };
        latest.iter().for_each(|last| job.push(TRACE, last));
        let [ctu_x, ctu_y] = [ctu.x, ctu.y].map(|at| (at / ctu.w) as u32);
        job.push(STATUS, &Status { fault: Fault::None, ctu_x, ctu_y, reserved: Reserved });
        self.jobs.push(job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}
