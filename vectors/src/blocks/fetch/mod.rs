//! Reference fetch. A job is the start of a P or B slice, or one inter unit.

#[doc(hidden)]
pub mod lines;
mod testplan;

use hw266_model::jobs::inter::{InterReference, InterSlice, InterUnit, ReferenceSamples};
use hw266_model::observe::{BufferedPicture, Interest, Observer};
use hw266_model::{Component, PictureFormat, PictureInfo, Rect};

use self::lines::{PlaneLayout, WindowLines};
use super::monitor::{self, Monitor};
use super::prediction::{Command, SCALE, SCALING_ORIGIN, SubblockVectors, WindowRow, push_vectors, push_window};
use super::windows::{Unit, Window, entry, planes};
use crate::Random;
use crate::job::{Effect, Job, Origin};
use crate::layout::{Block, Channel, Direction, Reserved, Subject, beat};
use crate::memory::{self, Buffer, LINE_BYTES, Line, Needed};

/// The interface of `fetch`.
pub static BLOCK: Block = Block {
    name: "fetch",
    layout_version: 1,
    channels: &[
        Channel::of::<Command>("cmd", Direction::Input),
        Channel::of::<Slice>("slice", Direction::Input),
        Channel::of::<Reference>("reference", Direction::Input),
        Channel::of::<SubblockVectors>("vectors", Direction::Input),
        Channel::of::<WindowRow>("window0", Direction::Output).about(Subject::Rows),
        Channel::of::<WindowRow>("window1", Direction::Output).about(Subject::Rows),
    ],
    reads_memory: true,
    parameters: &["MaxBitDepth", "CacheKib", "CacheWays", "ReadsInFlight"],
    monitor: monitor::of::<JobMonitor>,
    testplan: testplan::TESTPLAN,
};

const CMD: usize = 0;
const SLICE: usize = 1;
const REFERENCE: usize = 2;
const VECTORS: usize = 3;
const WINDOW: usize = 4;
const MEMORY: usize = 6;

/// The lines that 32 bits can address.
const ADDRESSABLE_LINES: u32 = 1 << 26;
const SLOTS: usize = 16;

beat! {
    /// What holds throughout each slice.
    struct Slice {
        /// The left column of its subpicture in luma samples, if that is treated as a picture.
        subpicture_x: u32 = 16 => Column(32),
        /// Its top row.
        subpicture_y: u32 = 16 => Row(32),
        /// The first column to the right of it.
        subpicture_right: u32 = 16 => Width,
        /// The first row below it.
        subpicture_bottom: u32 = 16 => Height,
        /// PpsRefWraparoundOffset in luma samples, or 0 without wrap-around.
        wraparound_offset: u32 = 16 => Column(32),
        /// The left column of the picture's scaling window in luma samples.
        scaling_x: i32 = 20 => SCALING_ORIGIN,
        /// Its top row.
        scaling_y: i32 = 20 => SCALING_ORIGIN,
        /// NumRefIdxActive of each list: the beats of `reference`.
        active: [u32; 2] = 4 => Each(0, 15),
        /// sps_chroma_format_idc.
        chroma_format_idc: u32 = 2 => ChromaFormat,
        /// BitDepth: 8 to 10.
        bit_depth: u32 = 5 => BitDepth,
        /// sps_chroma_horizontal_collocated_flag and sps_chroma_vertical_collocated_flag.
        chroma_collocated: [bool; 2] = 1,
        /// References are padded at the edges of the subpicture. If not, its four fields are 0.
        in_subpicture: bool = 1,
        /// It is the picture's first P or B slice. Since the slice before, any byte of the memory may have changed.
        begins_picture: bool = 1,
        /// Zero.
        reserved: Reserved = 21,
    }
}

beat! {
    /// The active entries of list 0, and then those of list 1.
    struct Reference {
        /// The address of its luma plane, over 64.
        luma_line: u32 = 26 => Flags(26),
        /// That of its chroma planes. 0 in 4:0:0.
        chroma_line: u32 = 26 => Flags(26),
        /// A number for its picture, which no other one has throughout the current picture.
        picture: u32 = 4 => Magnitudes(0, 15),
        /// Its width in luma samples.
        width: u32 = 16 => Width,
        /// Its height.
        height: u32 = 16 => Height,
        /// The horizontal RefPicScale.
        scale_x: u32 = 16 => SCALE,
        /// The vertical one.
        scale_y: u32 = 16 => SCALE,
        /// The left column of its scaling window in luma samples.
        scaling_x: i32 = 20 => SCALING_ORIGIN,
        /// Its top row.
        scaling_y: i32 = 20 => SCALING_ORIGIN,
        /// RprConstraintsActiveFlag.
        resampled: bool = 1,
        /// Zero.
        reserved: Reserved = 31,
    }
}

#[derive(Default)]
struct JobMonitor {
    slice: InterSlice,
    /// By slot, the first lines of the luma and chroma planes of the current picture's references.
    placed: [Option<[u32; 2]>; SLOTS],
    /// Where the next plane goes, once the picture has one.
    free_line: Option<u32>,
    jobs: Vec<Job>,
}

/// Pictures of one format use the same addresses for other references, which a stale cache cannot hide. Those of other
/// formats lie elsewhere, so that every bit of an address sees use.
fn first_line(format: PictureFormat) -> u32 {
    let lines: u32 = planes(format.chroma).map(|chroma| PlaneLayout::new(format, chroma).lines() + 1).sum();
    // A reference of a higher resolution has up to 16 times the samples.
    let room = ADDRESSABLE_LINES.saturating_sub(lines.saturating_mul(16 * SLOTS as u32));
    let seed = u64::from(lines) << 32 | (format.width as u64) << 8 | u64::from(format.bit_depth);
    Random::new(seed).below(room as usize + 1) as u32
}

impl JobMonitor {
    /// Puts a reference into the memory, unless it is there.
    fn place(&mut self, job: &mut Job, samples: ReferenceSamples<'_>, at: (usize, usize)) -> [u32; 2] {
        let InterReference { slot, format, .. } = *entry(&self.slice, at);
        *self.placed[usize::from(slot)].get_or_insert_with(|| {
            let mut first_lines = [0; 2];
            for chroma in planes(format.chroma) {
                let (layout, line) = (PlaneLayout::new(format, chroma), self.free_line);
                let first = line.unwrap_or_else(|| first_line(self.slice.format));
                let components = if chroma { &Component::ALL[1..] } else { &Component::ALL[..1] };
                let views: Vec<_> = components.iter().map(|&component| samples.plane(at, component)).collect();
                job.push(MEMORY + memory::BUFFERS, &Buffer::new(first * LINE_BYTES, layout.lines(), line.is_none()));
                layout.image(&views).for_each(|bytes| job.push(MEMORY + memory::IMAGE, &Line::from(bytes)));
                // The gap catches a read just beyond a plane.
                (first_lines[usize::from(chroma)], self.free_line) = (first, Some(first + layout.lines() + 1));
            }
            first_lines
        })
    }

    fn push_needed(&self, job: &mut Job, chroma: bool, window: &Window) {
        let (reference, area) = (entry(&self.slice, window.reference), window.area());
        let plane = self.placed[usize::from(reference.slot)].unwrap_or_default()[usize::from(chroma)];
        let (stride, lines) =
            (PlaneLayout::new(reference.format, chroma).stride(), WindowLines::new(&self.slice, chroma, window));
        let [top, bottom] = [area.y, area.bottom() - 1].map(|y| lines.row(y) as u32);
        for columns in [Some(lines.columns.0), lines.columns.1].into_iter().flatten() {
            let address = (plane + top * stride + *columns.start() as u32) * LINE_BYTES;
            job.push(MEMORY + memory::NEEDED, &Needed::new(address, stride, columns.count() as u32, bottom - top + 1));
        }
    }
}

impl Observer for JobMonitor {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Inter
    }

    fn picture(&mut self, _: &PictureInfo, _: &[BufferedPicture]) {
        (self.placed, self.free_line) = Default::default();
    }

    fn inter_slice(&mut self, slice: &InterSlice, samples: ReferenceSamples<'_>) {
        if slice.references[0].is_empty() {
            return;
        }
        self.slice.clone_from(slice);
        let (begins_picture, subpicture) = (self.free_line.is_none(), slice.subpicture.unwrap_or_default());
        let origin = Origin::new(slice.format.chroma, Component::Y, Rect::default());
        let mut job = Job::new(&BLOCK, origin, if begins_picture { Effect::Restart } else { Effect::Update });
        job.push(CMD, &Command::default());
        let parameters = Slice {
            subpicture_x: subpicture.x as u32,
            subpicture_y: subpicture.y as u32,
            subpicture_right: subpicture.right() as u32,
            subpicture_bottom: subpicture.bottom() as u32,
            wraparound_offset: slice.wraparound_offset.unwrap_or(0) as u32,
            scaling_x: slice.scaling_origin[0],
            scaling_y: slice.scaling_origin[1],
            active: slice.references.each_ref().map(|list| list.len() as u32),
            chroma_format_idc: slice.format.chroma as u32,
            bit_depth: slice.format.bit_depth,
            chroma_collocated: slice.chroma_collocated,
            in_subpicture: slice.subpicture.is_some(),
            begins_picture,
            reserved: Reserved,
        };
        job.push(SLICE, &parameters);
        for (list, entries) in slice.references.iter().enumerate() {
            for (ref_idx, reference) in entries.iter().enumerate() {
                let [luma_line, chroma_line] = self.place(&mut job, samples, (list, ref_idx));
                let beat = Reference {
                    luma_line,
                    chroma_line,
                    picture: reference.slot.into(),
                    width: reference.format.width as u32,
                    height: reference.format.height as u32,
                    scale_x: reference.scale[0] as u32,
                    scale_y: reference.scale[1] as u32,
                    scaling_x: reference.scaling_origin[0],
                    scaling_y: reference.scaling_origin[1],
                    resampled: reference.resampled,
                    reserved: Reserved,
                };
                job.push(REFERENCE, &beat);
            }
        }
        self.jobs.push(job);
    }

    fn inter_unit(&mut self, unit: &InterUnit<'_>) {
        let Some(shape) = Unit::of(unit) else { return };
        let chroma = self.slice.format.chroma;
        let origin = Origin::new(chroma, Component::Y, unit.area.in_plane(Component::Y, chroma));
        let mut job = Job::new(&BLOCK, origin, Effect::None);
        job.push(CMD, &Command::new(&self.slice, unit, shape.kind));
        push_vectors((&mut job, VECTORS), (unit, &shape), |job, part| {
            shape.for_each_block(&self.slice, part, |block| {
                for (lane, window) in block.windows.iter().enumerate() {
                    let Some(window) = window else { continue };
                    push_window(job, WINDOW + lane, unit, block.chroma, window);
                    self.push_needed(job, block.chroma, window);
                }
            });
        });
        self.jobs.push(job);
    }
}

impl Monitor for JobMonitor {
    fn jobs(&mut self) -> &mut Vec<Job> {
        &mut self.jobs
    }
}
