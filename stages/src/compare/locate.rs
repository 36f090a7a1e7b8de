//! Finding a picture's first difference in decoding order, and what the model did there.

use std::rc::Rc;

use hw266_model::observe::{
    AlfBlock, BufferedPicture, CodingUnitInfo, CtuInfo, DeblockingEdge, Interest, Observer, SampleStage, SaoBlock,
    SubblockMotion,
};
use hw266_model::{Component, PictureInfo, Rect, Sample, View};

use super::layout::Shape;
use super::page::Drawing;
use super::report::Vector;
use super::{Difference, Error, FilterStep, Model, Value};
use crate::pictures::saturated;
use crate::{Stage, StagePicture};

/// A picture of the file that differs from the model's.
pub struct Mismatch {
    /// Its index in the file.
    pub position: u64,
    pub shape: Shape,
    pub expected: Rc<StagePicture>,
    pub bytes: Vec<u8>,
}

impl Mismatch {
    /// The samples of `area` that differ, in raster order: their place in the plane, the model's value and the file's.
    pub fn differences(&self, component: Component, area: Rect) -> impl Iterator<Item = ((i32, i32), [Sample; 2])> {
        self.pairs(component, area).filter(|&(_, [expected, actual])| self.shape.differ(expected, actual))
    }

    /// As [`Self::differences`], for all samples that the file has.
    pub fn pairs(&self, component: Component, area: Rect) -> impl Iterator<Item = ((i32, i32), [Sample; 2])> {
        let plane = self.shape.plane(component);
        let area = area.intersection(plane).unwrap_or_default();
        (area.y..area.bottom()).flat_map(move |y| {
            let (row, mut actual) = (self.shape.row(component, y - plane.y).part(area.x, area.w), Vec::new());
            self.shape.read(&row, self.bytes.get(row.offset..).unwrap_or_default(), &mut actual);
            let pairs = row.of(&self.expected).iter().zip(actual).zip(area.x..);
            pairs.map(move |((&expected, actual), x)| ((x, y), [expected, actual]))
        })
    }
}

/// Decodes the stream once more, as far as the picture.
pub fn locate(model: Model<'_>, mismatch: &Mismatch) -> Result<(Difference, Option<Drawing>), Error> {
    let last_stage = model.options.stage.unwrap_or(Stage::Alf).samples().unwrap_or(SampleStage::Prediction);
    let mut finder =
        Finder { mismatch, last_stage, is_in_picture: false, ctu: None, subblocks: Vec::new(), found: None };
    let info = mismatch.expected.info();
    let mut drawing = model.options.draws.then(|| Drawing::new(info.index));
    let mut decoder = model.decoder(Some(info.index + 1))?;
    let mut nobody = ();
    let second: &mut dyn Observer = if let Some(drawing) = &mut drawing { drawing } else { &mut nobody };
    while decoder.next_event(&mut (&mut finder, &mut *second))?.is_some() {}
    // The same stream gives the same picture, unless its file changes meanwhile.
    let difference = finder.found.ok_or(Error::NoPicture)?.difference;
    if let Some(drawing) = &mut drawing {
        drawing.mark_samples(mismatch, &difference);
    }
    Ok((difference, drawing))
}

struct Finder<'a> {
    mismatch: &'a Mismatch,
    /// Later stages have no part in the compared samples.
    last_stage: SampleStage,
    is_in_picture: bool,
    ctu: Option<CtuInfo>,
    /// Those of the current unit.
    subblocks: Vec<SubblockMotion>,
    found: Option<Found>,
}

struct Found {
    difference: Difference,
    /// The sample after the stage that was reported last.
    value: i32,
    /// What the filter that is reported next has done.
    decisions: Vec<String>,
}

impl Finder<'_> {
    /// Blocks are predicted in decoding order, so the first that has a difference has the first difference.
    fn search(&mut self, component: Component, area: Rect) -> Option<Found> {
        let Mismatch { position, shape, expected, .. } = self.mismatch;
        let ((x, y), samples) = self.mismatch.differences(component, area).next()?;
        let values = samples.map(|sample| Value::Number(expected.value(sample).into()));
        let mut difference = Difference::new(*position, expected.info(), component, (x, y), values);
        let origin = shape.plane(component);
        (difference.x, difference.y) = (x - origin.x, y - origin.y);
        (difference.ctu, difference.transform_block) = (self.ctu.as_ref().map(Into::into), Some(area.into()));
        let luma = Rect::new(x, y, 1, 1).in_luma(component, shape.format);
        let subblock = self.subblocks.iter().find(|subblock| subblock.area.contains(luma.x, luma.y));
        difference.vectors = subblock.map(Vector::of).unwrap_or_default();
        difference.residual = Some(0);
        Some(Found { difference, value: 0, decisions: Vec::new() })
    }

    /// What is found, and its place in `area`, if it is there.
    fn found_in(&mut self, component: Component, area: Rect) -> Option<(&mut Found, (usize, usize))> {
        let found = self.found.as_mut()?;
        let Difference { coded_x: x, coded_y: y, .. } = found.difference;
        let is_there = found.difference.component == component && area.contains(x, y);
        is_there.then_some((found, ((x - area.x) as usize, (y - area.y) as usize)))
    }
}

impl Observer for Finder<'_> {
    fn wants(&self, interest: Interest) -> bool {
        self.is_in_picture
            && matches!(interest, Interest::Blocks | Interest::Motion | Interest::Samples | Interest::Filters)
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        self.is_in_picture = info.index == self.mismatch.expected.info().index;
        // A damaged picture can have had the same index.
        self.found = None;
        self.subblocks.clear();
    }

    fn ctu(&mut self, ctu: &CtuInfo) {
        self.ctu = Some(*ctu);
    }

    fn subblock_motion(&mut self, subblock: &SubblockMotion) {
        self.subblocks.push(*subblock);
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        self.subblocks.clear();
        if let Some(found) = self.found.as_mut().filter(|found| found.difference.coding_unit.is_none()) {
            found.difference.set_unit(unit);
        }
    }

    fn residual_samples(&mut self, component: Component, area: Rect, residual: View<'_, i32>) {
        if let Some((found, (x, y))) = self.found_in(component, area) {
            found.difference.residual = Some(saturated(residual.row(y)[x]).into());
        }
    }

    fn stage_samples(&mut self, stage: SampleStage, component: Component, area: Rect, samples: View<'_>) {
        if stage == SampleStage::Prediction && self.found.is_none() {
            self.found = self.search(component, area);
        }
        let last_stage = self.last_stage;
        let Some((found, (x, y))) = self.found_in(component, area).filter(|_| stage <= last_stage) else { return };
        let after = samples.row(y)[x].into();
        let before = std::mem::replace(&mut found.value, after);
        let filter = match stage {
            SampleStage::Prediction => return found.difference.prediction = Some(after),
            SampleStage::Reconstructed => return,
            SampleStage::InverseMapped => "lmcs",
            SampleStage::Deblocked => "deblocking",
            SampleStage::Sao => "sao",
            _ => "alf",
        };
        let decisions = std::mem::take(&mut found.decisions);
        if before != after || !decisions.is_empty() {
            found.difference.filters.push(FilterStep { filter, decisions, before, after });
        }
    }

    fn deblocking_edge(&mut self, edge: &DeblockingEdge) {
        let Some((filter, lengths)) = edge.filter else { return };
        let [p, q] = [0, 1].map(|side| if edge.palette[side] { 0 } else { lengths[side] as i32 });
        let Rect { x, y, w, h, .. } = edge.area;
        let (changed, place, at) = if edge.vertical {
            (Rect::new(x - p, y, p + q, h), "vertical edge at x", x)
        } else {
            (Rect::new(x, y - p, w, p + q), "horizontal edge at y", y)
        };
        if let Some((found, _)) = self.found_in(edge.component, changed) {
            found.decisions.push(format!("{place} = {at}, bS {}, {filter} {p}+{q}", edge.strength));
        }
    }

    fn sao_block(&mut self, block: &SaoBlock) {
        if let Some((found, _)) = self.found_in(block.region.component, block.region.area) {
            found.decisions.push(block.edge_class.map_or("band offset".into(), |class| format!("edge class {class}")));
        }
    }

    fn alf_block(&mut self, block: &AlfBlock<'_>) {
        let Some((found, (x, y))) = self.found_in(block.region.component, block.region.area) else { return };
        found.decisions.push(match block.classes.get(y / 4 * (block.region.area.w as usize / 4) + x / 4) {
            Some(class) => format!("class {}, transpose {}", class.filter, class.transposition),
            None if block.cross_component => "cross-component filter".into(),
            None => "chroma filter".into(),
        });
    }
}
