//! The stages that are text: their columns, and the observer that makes their records.

use std::fmt::{self, Write};

use hw266_model::jobs::residual::ResidualJob;
use hw266_model::observe::{
    BinCoding, BinInfo, BufferedPicture, CodingUnitInfo, CtuInfo, Interest, Observer, SubblockMotion,
};
use hw266_model::{Component, LumaRect, PictureInfo, Rect};

use crate::{Selection, Stage, selects};

/// The version of the text formats.
pub const VERSION: u32 = 1;

/// No level lies outside this many columns and rows of a block.
pub const MAX_CODED_SIDE: i32 = 32;

/// The first line of a dump.
pub fn signature(stage: Stage) -> String {
    format!("# hw266 {stage} {VERSION}")
}

/// The names of a record's fields. `levels` is as many as the block has.
pub fn columns(stage: Stage) -> &'static [&'static str] {
    match stage {
        Stage::Bins => &[
            "picture", "poc", "x", "y", "position", "element", "context", "state0", "state1", "range", "offset", "bin",
        ],
        Stage::Coefficients => &["picture", "poc", "component", "x", "y", "width", "height", "qp", "levels"],
        _ => &[
            "picture", "poc", "x", "y", "width", "height", "mode", "ref_idx0", "mv0_x", "mv0_y", "ref_idx1", "mv1_x",
            "mv1_y", "dmvr0_x", "dmvr0_y", "dmvr1_x", "dmvr1_y",
        ],
    }
}

/// One line of a dump, and where in the picture it comes from.
pub struct Record<'a> {
    pub text: &'a str,
    pub picture: &'a PictureInfo,
    pub ctu: Option<&'a CtuInfo>,
    /// `None` for what was read of a unit that turned out damaged.
    pub unit: Option<&'a CodingUnitInfo>,
    pub component: Component,
    /// In the component's samples.
    pub area: Rect,
    pub motion: Option<&'a SubblockMotion>,
}

pub trait RecordSink {
    fn record(&mut self, record: &Record<'_>);

    /// A selected picture begins.
    fn picture(&mut self, _info: &PictureInfo) {}
}

/// What waits for the report of its coding unit.
enum Pending {
    Bin(BinInfo),
    Levels { component: Component, area: Rect, qp: u32, levels: Vec<i32> },
    Motion(SubblockMotion),
}

/// Turns the decoder's reports into records.
pub struct Recorder<S> {
    pub sink: S,
    stage: Stage,
    selection: Selection,
    /// The current picture, if it is selected.
    picture: Option<PictureInfo>,
    ctu: Option<CtuInfo>,
    unit: Option<CodingUnitInfo>,
    pending: Vec<Pending>,
    text: String,
}

impl<S: RecordSink> Recorder<S> {
    pub fn new(stage: Stage, selection: Selection, sink: S) -> Self {
        Self { sink, stage, selection, picture: None, ctu: None, unit: None, pending: Vec::new(), text: String::new() }
    }

    /// Gives out what was read before a picture broke off.
    pub fn end_picture(&mut self) {
        self.unit = None;
        self.flush();
    }

    fn flush(&mut self) {
        let Some(picture) = &self.picture else { return self.pending.clear() };
        let (chroma, ctu, unit) = (picture.format.chroma, self.ctu.as_ref(), self.unit.as_ref());
        let owner = unit.map(|unit| unit.area).or(ctu.map(|ctu| ctu.area)).unwrap_or_default();
        for pending in self.pending.drain(..) {
            let in_luma = |area: LumaRect| (Component::Y, area.in_plane(Component::Y, chroma));
            let (component, area) = match &pending {
                Pending::Bin(_) => in_luma(owner),
                Pending::Levels { component, area, .. } => (*component, *area),
                Pending::Motion(subblock) => in_luma(subblock.area),
            };
            if self
                .selection
                .region
                .is_some_and(|region| region.intersection(area.in_luma(component, chroma)).is_none())
            {
                continue;
            }
            self.text.clear();
            pending.write(picture, area, &mut self.text).expect("a string takes everything");
            let motion = if let Pending::Motion(subblock) = &pending { Some(subblock) } else { None };
            self.sink.record(&Record { text: &self.text, picture, ctu, unit, component, area, motion });
        }
    }
}

impl Pending {
    fn write(&self, picture: &PictureInfo, Rect { x, y, w, h, .. }: Rect, text: &mut String) -> fmt::Result {
        write!(text, "{} {}", picture.index, picture.poc)?;
        match self {
            Self::Bin(bin) => {
                write!(text, " {x} {y} {} {} ", bin.bit_position, bin.element)?;
                match bin.coding {
                    BinCoding::Context { table, ctx_inc, state, .. } => {
                        write!(text, "{table}:{ctx_inc} {} {}", state[0], state[1])?
                    }
                    BinCoding::Bypass => text.push_str("bypass 0 0"),
                    _ => text.push_str("terminate 0 0"),
                }
                write!(text, " {} {} {}", bin.range, bin.offset, u8::from(bin.value))
            }
            Self::Levels { component, qp, levels, .. } => {
                write!(text, " {component} {x} {y} {w} {h} {qp}")?;
                levels.iter().try_for_each(|level| write!(text, " {level}"))
            }
            Self::Motion(SubblockMotion { motion, refined, .. }) => {
                let copies = motion[0].is_some_and(|motion| motion.reference.is_none());
                write!(text, " {x} {y} {w} {h} {}", if copies { "ibc" } else { "inter" })?;
                let vectors = motion.map(|motion| motion.map(|motion| motion.mv).unwrap_or_default());
                for (motion, mv) in motion.iter().zip(vectors) {
                    write!(text, " {} {} {}", motion.map_or(-1, |motion| motion.ref_idx as i32), mv.x, mv.y)?;
                }
                refined.unwrap_or(vectors).iter().try_for_each(|mv| write!(text, " {} {}", mv.x, mv.y))
            }
        }
    }
}

impl<S: RecordSink> Observer for Recorder<S> {
    fn wants(&self, interest: Interest) -> bool {
        let own = match self.stage {
            Stage::Bins => Interest::Bins,
            Stage::Coefficients => Interest::Residual,
            _ => Interest::Motion,
        };
        self.picture.is_some() && (interest == own || interest == Interest::Blocks)
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        self.end_picture();
        let whole = LumaRect::new(0, 0, info.format.width, info.format.height);
        let has_region = self.selection.region.is_none_or(|region| region.intersection(whole).is_some());
        self.picture = (has_region && selects(&self.selection, info.index)).then(|| info.clone());
        self.picture.iter().for_each(|info| self.sink.picture(info));
    }

    fn ctu(&mut self, ctu: &CtuInfo) {
        self.ctu = Some(*ctu);
    }

    fn bin(&mut self, bin: &BinInfo) {
        self.pending.push(Pending::Bin(*bin));
        // It follows the last unit of its substream.
        if bin.coding == BinCoding::Terminate {
            self.flush();
        }
    }

    fn residual(&mut self, job: &ResidualJob<'_>) {
        let (component, area, qp) = (job.parameters.component, job.parameters.area, job.parameters.qp);
        let [width, height] = [area.w, area.h].map(|side| side.min(MAX_CODED_SIDE) as usize);
        let mut levels = vec![0; width * height];
        for (row, coded) in levels.chunks_mut(width).zip(job.levels.rows()) {
            row[..coded.len()].copy_from_slice(coded);
        }
        self.pending.push(Pending::Levels { component, area, qp, levels });
    }

    fn subblock_motion(&mut self, subblock: &SubblockMotion) {
        self.pending.push(Pending::Motion(*subblock));
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        self.unit = Some(unit.clone());
        self.flush();
    }
}
