//! Block statistics in YUView's CSV form: `frame;x;y;width;height;layer;value[;value]` after a header of `%` lines.

use std::io::{self, Write};

use hw266_model::input::StreamInfo;
use hw266_model::observe::{
    BufferedPicture, CodingUnitInfo, CtuInfo, Interest, Observer, SubblockMotion, Tool, TransformBlockInfo,
};
use hw266_model::{ChromaFormat, Component, Event, LumaRect, Picture, PictureId, PictureInfo};
use strum::IntoEnumIterator;

use super::View;
use crate::decoding::Tally;
use crate::exit::Failure;
use crate::formats::FrameRate;

/// What YUView calls a statistics type; the discriminant is its identifier.
#[derive(Clone, Copy, strum::Display, strum::EnumIter)]
#[strum(serialize_all = "kebab-case")]
enum Layer {
    Prediction,
    ChromaTreePrediction,
    Qp,
    IntraLumaMode,
    IntraChromaMode,
    MvL0,
    MvL1,
    RefIdxL0,
    RefIdxL1,
    BlockVector,
    LumaTransformBlock,
    ChromaTransformBlock,
    Slice,
    Tile,
    SubblockMvL0,
    SubblockMvL1,
    DmvrMvL0,
    DmvrMvL1,
}

/// Each tool has a layer, numbered from here.
const FIRST_TOOL_LAYER: usize = 100;

/// The values of the prediction layers are indices into this.
const PREDICTIONS: [Tool; 4] = [Tool::Intra, Tool::Inter, Tool::Ibc, Tool::Palette];

const FLAG_COLOURS: &str = "map\n%;mapColor;0;128;128;128;60\n%;mapColor;1;255;0;0;160";

impl Layer {
    fn style(self) -> &'static str {
        match self {
            Self::Prediction | Self::ChromaTreePrediction => {
                "map\n%;mapColor;0;0;0;255;160\n%;mapColor;1;255;0;0;160\n%;mapColor;2;0;255;0;160\n%;mapColor;3;255;255;0;160"
            }
            Self::Qp => "range\n%;defaultRange;-12;63;jet",
            Self::IntraLumaMode | Self::IntraChromaMode => "range\n%;defaultRange;0;83;jet",
            Self::RefIdxL0 | Self::RefIdxL1 => "range\n%;defaultRange;0;14;jet",
            Self::MvL0 | Self::SubblockMvL0 | Self::DmvrMvL0 => {
                "vector\n%;vectorColor;255;255;255;255\n%;scaleFactor;16"
            }
            Self::MvL1 | Self::SubblockMvL1 | Self::DmvrMvL1 => "vector\n%;vectorColor;0;255;255;255\n%;scaleFactor;16",
            Self::Slice | Self::Tile => "range\n%;defaultRange;0;15;jet",
            Self::BlockVector => "vector\n%;vectorColor;255;0;255;255\n%;scaleFactor;16",
            Self::LumaTransformBlock | Self::ChromaTransformBlock => FLAG_COLOURS,
        }
    }
}

/// The blocks of a picture that may still be output.
struct Waiting {
    index: u64,
    id: PictureId,
    chroma: ChromaFormat,
    ctus: Vec<CtuInfo>,
    units: Vec<CodingUnitInfo>,
    subblocks: Vec<SubblockMotion>,
    /// Each with its layer, and whether it has a residual.
    transform_blocks: Vec<(LumaRect, Layer, bool)>,
    /// The picture at whose start the buffer no longer held this one for output.
    released_by: Option<u64>,
}

/// YUView numbers frames as they stand in the YUV file, so blocks wait here until their picture is output.
pub struct BlockStatistics<W> {
    out: W,
    name: String,
    waiting: Vec<Waiting>,
    frames: u64,
}

impl<W: Write> BlockStatistics<W> {
    pub fn new(out: W, name: &str) -> Self {
        // YUView knows no quoting.
        let name = name.replace(|c: char| c == ';' || c == ',' || c == '"' || c.is_control(), "_");
        let name = name.trim_start_matches(['=', '+', '-', '@']).into();
        Self { out, name, waiting: Vec::new(), frames: 0 }
    }

    fn write_header(&mut self, picture: &Picture, stream: &StreamInfo) -> io::Result<()> {
        let (format, rate) = (picture.format(), FrameRate::of(picture.info(), stream).rate);
        let rate = rate.numerator as f64 / rate.denominator as f64;
        writeln!(
            self.out,
            "%;syntax-version;v1.2\n%;seq-specs;{};0;{};{};{rate}",
            self.name, format.width, format.height
        )?;
        for layer in Layer::iter() {
            writeln!(self.out, "%;type;{};{layer};{}", layer as usize, layer.style())?;
        }
        for tool in Tool::iter().filter(|tool| !PREDICTIONS.contains(tool)) {
            writeln!(self.out, "%;type;{};tool-{tool};{FLAG_COLOURS}", FIRST_TOOL_LAYER + tool as usize)?;
        }
        Ok(())
    }

    fn write_picture(&mut self, blocks: &Waiting, window: LumaRect) -> io::Result<()> {
        let mut rows = Rows { out: &mut self.out, frame: self.frames, window };
        blocks.units.iter().try_for_each(|unit| rows.coding_unit(unit))?;
        blocks.subblocks.iter().try_for_each(|subblock| rows.subblock(subblock))?;
        for ctu in &blocks.ctus {
            rows.row(ctu.area, Layer::Slice as usize, &[ctu.slice as i32])?;
            rows.row(ctu.area, Layer::Tile as usize, &[ctu.tile as i32])?;
        }
        blocks
            .transform_blocks
            .iter()
            .try_for_each(|&(area, layer, coded)| rows.row(area, layer as usize, &[coded.into()]))
    }
}

struct Rows<W> {
    out: W,
    frame: u64,
    /// The output is cropped to this, so the blocks are too.
    window: LumaRect,
}

impl<W: Write> Rows<W> {
    fn row(&mut self, area: LumaRect, layer: usize, values: &[i32]) -> io::Result<()> {
        let window = self.window;
        let (x, y) = (area.x.max(window.x), area.y.max(window.y));
        let (w, h) = (area.right().min(window.right()) - x, area.bottom().min(window.bottom()) - y);
        if w <= 0 || h <= 0 {
            return Ok(());
        }
        write!(self.out, "{};{};{};{w};{h};{layer}", self.frame, x - window.x, y - window.y)?;
        values.iter().try_for_each(|value| write!(self.out, ";{value}"))?;
        writeln!(self.out)
    }

    fn subblock(&mut self, subblock: &SubblockMotion) -> io::Result<()> {
        for (motion, layer) in subblock.motion.into_iter().zip([Layer::SubblockMvL0, Layer::SubblockMvL1]) {
            if let Some(motion) = motion.filter(|motion| motion.reference.is_some()) {
                self.row(subblock.area, layer as usize, &[motion.mv.x, motion.mv.y])?;
            }
        }
        let mut refined = subblock.refined.into_iter().flatten().zip([Layer::DmvrMvL0, Layer::DmvrMvL1]);
        refined.try_for_each(|(mv, layer)| self.row(subblock.area, layer as usize, &[mv.x, mv.y]))
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) -> io::Result<()> {
        let mut row = |layer: Layer, values: &[i32]| self.row(unit.area, layer as usize, values);
        let has_luma = unit.components.contains(&Component::Y);
        if let Some(prediction) = PREDICTIONS.iter().rposition(|&tool| unit.tools.contains(tool)) {
            row(if has_luma { Layer::Prediction } else { Layer::ChromaTreePrediction }, &[prediction as i32])?;
        }
        if has_luma {
            row(Layer::Qp, &[unit.qp])?;
        }
        for (layer, mode) in
            [(Layer::IntraLumaMode, unit.intra_luma_mode), (Layer::IntraChromaMode, unit.intra_chroma_mode)]
        {
            mode.map_or(Ok(()), |mode| row(layer, &[mode.into()]))?;
        }
        for (motion, layers) in unit.motion.iter().zip([[Layer::MvL0, Layer::RefIdxL0], [Layer::MvL1, Layer::RefIdxL1]])
        {
            match motion {
                Some(motion) if unit.tools.contains(Tool::Ibc) => row(Layer::BlockVector, &[motion.mv.x, motion.mv.y])?,
                Some(motion) => {
                    row(layers[0], &[motion.mv.x, motion.mv.y])?;
                    row(layers[1], &[motion.ref_idx as i32])?;
                }
                None => {}
            }
        }
        let mut tools = unit.tools.iter().filter(|tool| !PREDICTIONS.contains(tool));
        tools.try_for_each(|tool| self.row(unit.area, FIRST_TOOL_LAYER + tool as usize, &[1]))
    }
}

impl<W> Observer for BlockStatistics<W> {
    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Blocks | Interest::Motion)
    }

    fn picture(&mut self, info: &PictureInfo, buffer: &[BufferedPicture]) {
        // A damaged picture is not counted, so the next one has its index.
        self.waiting.retain(|blocks| blocks.index != info.index);
        for blocks in &mut self.waiting {
            if !buffer.iter().any(|held| held.id == blocks.id && held.needed_for_output) {
                blocks.released_by.get_or_insert(info.index);
            }
        }
        let &PictureInfo { index, id, format, .. } = info;
        self.waiting.push(Waiting {
            index,
            id,
            chroma: format.chroma,
            ctus: Vec::new(),
            units: Vec::new(),
            subblocks: Vec::new(),
            transform_blocks: Vec::new(),
            released_by: None,
        });
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        if let Some(blocks) = self.waiting.last_mut() {
            blocks.units.push(unit.clone());
        }
    }

    fn ctu(&mut self, ctu: &CtuInfo) {
        if let Some(blocks) = self.waiting.last_mut() {
            blocks.ctus.push(*ctu);
        }
    }

    fn subblock_motion(&mut self, subblock: &SubblockMotion) {
        if let Some(blocks) = self.waiting.last_mut() {
            blocks.subblocks.push(*subblock);
        }
    }

    fn transform_block(&mut self, block: &TransformBlockInfo) {
        let Some(blocks) = self.waiting.last_mut() else { return };
        let (area, coded) = (block.area.in_luma(block.component, blocks.chroma), block.tools.contains(Tool::Residual));
        if block.component == Component::Y {
            return blocks.transform_blocks.push((area, Layer::LumaTransformBlock, coded));
        }
        // Cb and Cr share a row.
        match blocks.transform_blocks.last_mut() {
            Some((last, Layer::ChromaTransformBlock, either)) if *last == area => *either |= coded,
            _ => blocks.transform_blocks.push((area, Layer::ChromaTransformBlock, coded)),
        }
    }
}

impl<W: Write> View for BlockStatistics<W> {
    fn event(&mut self, event: &Event, stream: &StreamInfo) -> io::Result<()> {
        match event {
            Event::Output(picture) => {
                if self.frames == 0 {
                    self.write_header(picture, stream)?;
                }
                if let Some(position) = self.waiting.iter().position(|blocks| blocks.index == picture.info().index) {
                    let blocks = self.waiting.remove(position);
                    self.write_picture(&blocks, picture.info().conformance_window)?;
                }
                self.frames += 1;
            }
            // What was released before this picture and has not been output by now never will be.
            Event::Decoded(info, _) => {
                self.waiting.retain(|blocks| blocks.released_by.is_none_or(|by| by >= info.index))
            }
            _ => {}
        }
        Ok(())
    }

    fn finish(&mut self, _: &Result<Tally, Failure>) -> io::Result<()> {
        Ok(())
    }
}
