//! What a comparison has found.

mod slip;
mod text;

use hw266_model::observe::{CodingUnitInfo, CtuInfo, MotionInfo, SubblockMotion};
use hw266_model::{Component, LumaRect, Mv, PictureInfo, Poc, Rect};
use serde::{Serialize, Serializer};

pub use self::slip::Slip;
use super::page::Drawing;
use crate::Stage;

/// The result. It displays as the report of `hw266 compare`.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// Whether the stream is sound, and the file has all that it should, as it should. No data is no pass.
    pub passed: bool,
    /// Whether the stream is free of damage and wrong hashes, without which the model's data proves nothing.
    #[serde(skip)]
    pub stream_is_sound: bool,
    /// The stage, or `None` for the output.
    #[serde(serialize_with = "stage_name")]
    pub stage: Option<Stage>,
    /// The first difference in decoding order, once the slips are allowed for.
    pub first: Option<Difference>,
    /// What is wrong with the file as a whole.
    #[serde(serialize_with = "slip::with_messages")]
    pub slips: Vec<Slip>,
    /// Pictures that the file should have.
    pub pictures_expected: u64,
    /// Pictures that it has, in whole or in part.
    pub pictures_compared: u64,
    /// Those of them that differ.
    pub pictures_differing: u64,
    /// Samples or records that were compared.
    pub compared: u64,
    /// Those of them that differ.
    pub differing: u64,
    /// The most by which a sample differs.
    pub largest_difference: u32,
    #[serde(skip)]
    pub(super) drawing: Option<Drawing>,
}

fn stage_name<S: Serializer>(stage: &Option<Stage>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(stage.map_or("output", Into::into))
}

fn component_name<S: Serializer>(component: &Component, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(component)
}

impl Comparison {
    pub(super) fn new(stage: Option<Stage>) -> Self {
        Self {
            passed: false,
            stream_is_sound: true,
            stage,
            first: None,
            slips: Vec::new(),
            pictures_expected: 0,
            pictures_compared: 0,
            pictures_differing: 0,
            compared: 0,
            differing: 0,
            largest_difference: 0,
            drawing: None,
        }
    }

    /// `count` pictures from `first` on are not at `position` in the file. Only the first gap is named.
    pub(super) fn note_missing(&mut self, position: u64, first: &PictureInfo, count: u64) {
        match self.slips.last_mut() {
            Some(Slip::MissingPictures { pictures, .. }) => *pictures += count,
            _ => self.slips.push(Slip::MissingPictures { pictures: count, picture: position, poc: first.poc }),
        }
    }

    pub(super) fn pictures_missing(&self) -> u64 {
        self.slips
            .iter()
            .map(|slip| if let Slip::MissingPictures { pictures, .. } = slip { *pictures } else { 0 })
            .sum()
    }
}

/// A sample, or a field of a record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A number.
    Number(i64),
    /// A name, or `nothing`.
    Text(String),
}

impl Value {
    pub(super) fn parse(field: &str) -> Self {
        // "007" is not the field "7", and must not look like it.
        let number = field.parse::<i64>().ok().filter(|number| number.to_string() == field);
        number.map_or_else(|| Self::Text(field.into()), Self::Number)
    }

    pub(super) fn absent() -> Self {
        Self::Text("nothing".into())
    }
}

/// A difference, and what the model did there. Blocks are placed in the uncropped picture.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The picture's index in the file. In a text dump, the number that its records have.
    pub picture: u64,
    /// Its index in decoding order.
    pub decoding_index: u64,
    /// Its picture order count.
    pub poc: Poc,
    /// The component.
    #[serde(serialize_with = "component_name")]
    pub component: Component,
    /// The column in the file's plane of that component.
    pub x: i32,
    /// The row there.
    pub y: i32,
    /// The column in the plane of the uncropped picture.
    pub coded_x: i32,
    /// The row there.
    pub coded_y: i32,
    /// What the model has.
    pub expected: Value,
    /// What the file has.
    pub actual: Value,
    /// The CTU.
    pub ctu: Option<Ctu>,
    /// The coding unit.
    pub coding_unit: Option<Unit>,
    /// The transform block, in the component's samples.
    pub transform_block: Option<Block>,
    /// The tools of the coding unit.
    pub tools: Vec<String>,
    /// The vectors of the subblock.
    pub vectors: Vec<Vector>,
    /// The sample's prediction.
    pub prediction: Option<i32>,
    /// Its residual.
    pub residual: Option<i32>,
    /// The filters that touched it, up to the compared stage.
    pub filters: Vec<FilterStep>,
    /// In a text dump, the line, counted from 1.
    pub line: Option<u64>,
    /// The column of that line's first field that differs.
    pub column: Option<&'static str>,
    /// The model's record.
    pub expected_record: Option<String>,
    /// The file's record.
    pub actual_record: Option<String>,
}

impl Difference {
    pub(super) fn new(
        picture: u64,
        info: &PictureInfo,
        component: Component,
        (x, y): (i32, i32),
        [expected, actual]: [Value; 2],
    ) -> Self {
        Self {
            picture,
            decoding_index: info.index,
            poc: info.poc,
            component,
            x,
            y,
            coded_x: x,
            coded_y: y,
            expected,
            actual,
            ctu: None,
            coding_unit: None,
            transform_block: None,
            tools: Vec::new(),
            vectors: Vec::new(),
            prediction: None,
            residual: None,
            filters: Vec::new(),
            line: None,
            column: None,
            expected_record: None,
            actual_record: None,
        }
    }

    pub(super) fn set_unit(&mut self, unit: &CodingUnitInfo) {
        self.tools = unit.tools.iter().map(|tool| tool.to_string()).collect();
        if self.vectors.is_empty() {
            self.vectors = Vector::list(unit.motion, None);
        }
        self.coding_unit = Some(Unit {
            area: unit.area.into(),
            qp: unit.qp,
            intra_luma_mode: unit.intra_luma_mode,
            intra_chroma_mode: unit.intra_chroma_mode,
            merge_candidates: unit.merge_candidates.iter().flatten().map(ToString::to_string).collect(),
        });
    }
}

/// A rectangle of samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Block {
    /// Its left column.
    pub x: i32,
    /// Its top row.
    pub y: i32,
    /// Its width.
    pub width: i32,
    /// Its height.
    pub height: i32,
}

impl From<Rect> for Block {
    fn from(area: Rect) -> Self {
        Self { x: area.x, y: area.y, width: area.w, height: area.h }
    }
}

impl From<LumaRect> for Block {
    fn from(area: LumaRect) -> Self {
        Self { x: area.x, y: area.y, width: area.w, height: area.h }
    }
}

/// A CTU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Ctu {
    /// Its column among the CTUs.
    pub column: i32,
    /// Its row among them.
    pub row: i32,
    /// Its slice, from 0.
    pub slice: usize,
    /// Its tile, from 0.
    pub tile: usize,
}

impl From<&CtuInfo> for Ctu {
    fn from(ctu: &CtuInfo) -> Self {
        Self { column: ctu.address.0, row: ctu.address.1, slice: ctu.slice, tile: ctu.tile }
    }
}

/// A coding unit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unit {
    /// In luma samples.
    #[serde(flatten)]
    pub area: Block,
    /// `QpY`.
    pub qp: i32,
    /// `IntraPredModeY`, or `intra_mip_mode`.
    pub intra_luma_mode: Option<u8>,
    /// `IntraPredModeC`.
    pub intra_chroma_mode: Option<u8>,
    /// The kinds of merge candidate that it took.
    pub merge_candidates: Vec<String>,
}

/// A motion vector or block vector, in 1/16 luma samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Vector {
    /// 0 or 1.
    pub list: usize,
    /// The index into that list.
    pub ref_idx: usize,
    /// The POC of the reference; `None` for a block vector.
    pub poc: Option<Poc>,
    /// To the right and down.
    pub mv: [i32; 2],
    /// The same after DMVR, if that ran.
    pub refined: Option<[i32; 2]>,
}

impl Vector {
    pub(super) fn of(subblock: &SubblockMotion) -> Vec<Self> {
        Self::list(subblock.motion, subblock.refined)
    }

    fn list(motion: [Option<MotionInfo>; 2], refined: Option<[Mv; 2]>) -> Vec<Self> {
        let vector = |list: usize| {
            let MotionInfo { ref_idx, reference, mv, .. } = motion[list]?;
            let refined = refined.map(|refined| [refined[list].x, refined[list].y]);
            Some(Self { list, ref_idx, poc: reference, mv: [mv.x, mv.y], refined })
        };
        (0..2).filter_map(vector).collect()
    }
}

/// What one loop filter did to a sample.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FilterStep {
    /// `lmcs`, `deblocking`, `sao` or `alf`.
    pub filter: &'static str,
    /// Its edges or classes there.
    pub decisions: Vec<String>,
    /// The sample before it.
    pub before: i32,
    /// The sample after it.
    pub after: i32,
}
