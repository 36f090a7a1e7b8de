//! The ways in which a file can hold a picture.

use hw266_model::{ChromaFormat, Component, LumaRect, Rect, Sample};

use super::Slip;
use super::feed::Order;
use crate::{Stage, StagePicture};

/// How a sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Word {
    /// One byte at 8 bits, and otherwise two.
    Native,
    /// One byte, whatever the depth.
    Byte,
    /// Two bytes, whatever the depth, scaled up to this many bits.
    Wide(Option<u32>),
}

/// How chroma is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Chroma {
    Planar {
        cr_first: bool,
    },
    Interleaved {
        cr_first: bool,
    },
    /// 4:0:0 with the planes of 4:2:0.
    Filler,
}

/// One way to read a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub order: Order,
    cropped: bool,
    word: Word,
    big_endian: bool,
    chroma: Chroma,
}

impl Layout {
    /// That of the output, or of a stage's dump.
    pub fn expected(stage: Option<Stage>) -> Self {
        let order = if stage.is_some() { Order::Decoding } else { Order::Output };
        let chroma = Chroma::Planar { cr_first: false };
        Self { order, cropped: stage.is_none(), word: Word::Native, big_endian: false, chroma }
    }

    /// This one and all others, those with the fewest departures from it first.
    pub fn with_variants(self) -> Vec<Self> {
        let other_order = if self.order == Order::Output { Order::Decoding } else { Order::Output };
        let mut all = vec![self, Self { order: other_order, ..self }];
        let mut vary = |changes: &[&dyn Fn(Self) -> Self]| {
            let varied: Vec<_> = changes.iter().flat_map(|change| all.iter().copied().map(change)).collect();
            all.extend(varied);
        };
        vary(&[&|it| Self { cropped: !self.cropped, ..it }]);
        vary(&[
            &|it| Self { word: Word::Byte, ..it },
            &|it| Self { word: Word::Wide(None), ..it },
            &|it| Self { word: Word::Wide(Some(10)), ..it },
            &|it| Self { word: Word::Wide(Some(16)), ..it },
        ]);
        vary(&[&|it| Self { big_endian: true, ..it }]);
        vary(&[
            &|it| Self { chroma: Chroma::Interleaved { cr_first: false }, ..it },
            &|it| Self { chroma: Chroma::Interleaved { cr_first: true }, ..it },
            &|it| Self { chroma: Chroma::Planar { cr_first: true }, ..it },
            &|it| Self { chroma: Chroma::Filler, ..it },
        ]);
        all
    }

    pub fn shape(self, picture: &StagePicture) -> Shape {
        let (info, bits) = (picture.info(), picture.bits());
        let window = picture.area().intersection(info.conformance_window).unwrap_or_default();
        let (bytes, stored_bits) = match self.word {
            Word::Native => (bits.div_ceil(8), bits),
            Word::Byte if picture.is_signed() => (2, bits),
            Word::Byte => (1, 8),
            Word::Wide(scaled) => (2, scaled.unwrap_or(bits).max(bits)),
        };
        let area = if self.cropped { window } else { picture.area() };
        Shape { layout: self, area, format: info.format.chroma, bytes: bytes as usize, bits, stored_bits }
    }

    /// How it departs from `expected`, in a file that has this picture.
    pub fn slips(self, expected: Self, picture: &StagePicture) -> Vec<Slip> {
        let (own, usual) = (self.shape(picture), expected.shape(picture));
        let (width, height, bit_depth) = (own.area.w, own.area.h, own.bits);
        let word = match self.word {
            Word::Native => None,
            Word::Byte => Some(Slip::NarrowSamples { bit_depth }),
            Word::Wide(_) if own.bytes > usual.bytes => Some(Slip::WideSamples { scaled_to: own.stored_bits }),
            Word::Wide(_) => Some(Slip::HighBits { bit_depth }),
        };
        let chroma = match self.chroma {
            Chroma::Planar { cr_first } => cr_first.then_some(Slip::SwappedChroma),
            Chroma::Interleaved { cr_first } => Some(Slip::InterleavedChroma { cr_first, wide: own.bytes == 2 }),
            Chroma::Filler => Some(Slip::FillerChroma),
        };
        let cropping = if self.cropped { Slip::Cropped { width, height } } else { Slip::Uncropped { width, height } };
        let order = if self.order == Order::Output { Slip::OutputOrder } else { Slip::DecodingOrder };
        let others = [
            self.big_endian.then_some(Slip::BigEndian),
            (self.cropped != expected.cropped).then_some(cropping),
            (self.order != expected.order).then_some(order),
        ];
        [chroma, word].into_iter().chain(others).flatten().collect()
    }
}

/// Where a layout puts the samples of one picture.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    layout: Layout,
    /// What the file holds of the picture.
    pub area: LumaRect,
    pub format: ChromaFormat,
    /// Those of a sample.
    bytes: usize,
    bits: u32,
    pub stored_bits: u32,
}

/// One row of one component.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub component: Component,
    /// In the plane of the uncropped picture.
    pub area: Rect,
    /// Its first byte, from the start of the picture, and the bytes from one sample to the next.
    pub offset: usize,
    step: usize,
}

impl Row {
    /// No more bytes than these hold its samples.
    pub fn span(&self) -> usize {
        self.area.w as usize * self.step
    }

    /// Its `width` samples from column `x` of the plane on.
    pub fn part(self, x: i32, width: i32) -> Self {
        let offset = self.offset + (x - self.area.x) as usize * self.step;
        Self { area: Rect::new(x, self.area.y, width, 1), offset, ..self }
    }

    pub fn of<'a>(&self, picture: &'a StagePicture) -> &'a [Sample] {
        picture.run(self.component, self.area.x, self.area.y, self.area.w as usize)
    }
}

impl Shape {
    pub fn plane(&self, component: Component) -> Rect {
        self.area.in_plane(component, self.format)
    }

    /// The chroma format that the file has.
    pub fn stored_format(&self) -> ChromaFormat {
        if self.layout.chroma == Chroma::Filler && !self.format.has_chroma() {
            ChromaFormat::Yuv420
        } else {
            self.format
        }
    }

    pub fn picture_bytes(&self) -> usize {
        let format = self.stored_format();
        let (sx, sy) = format.log2_subsampling(Component::Cb);
        let chroma = (self.area.w as usize).div_ceil(1 << sx) * (self.area.h as usize).div_ceil(1 << sy);
        (self.area.samples() + if format.has_chroma() { 2 * chroma } else { 0 }) * self.bytes
    }

    /// Row `y` of those that the file has.
    pub fn row(&self, component: Component, y: i32) -> Row {
        let (plane, luma) = (self.plane(component), self.area.samples());
        let is_second = |cr_first: bool| usize::from((component == Component::Cr) != cr_first);
        let (first, step) = match self.layout.chroma {
            _ if component == Component::Y => (0, 1),
            Chroma::Interleaved { cr_first } => (luma + is_second(cr_first), 2),
            Chroma::Planar { cr_first } => (luma + is_second(cr_first) * plane.samples(), 1),
            Chroma::Filler => (luma + is_second(false) * plane.samples(), 1),
        };
        let offset = (first + y as usize * plane.w as usize * step) * self.bytes;
        Row { component, area: Rect::new(plane.x, plane.y + y, plane.w, 1), offset, step: step * self.bytes }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let rows_of = move |&component| (0..self.plane(component).h).map(move |y| self.row(component, y));
        self.format.components().iter().flat_map(rows_of)
    }

    /// The samples of a row at the model's depth, from the bytes that begin with its first. They may end early.
    pub fn read(&self, row: &Row, bytes: &[u8], samples: &mut Vec<Sample>) {
        let words = bytes[..bytes.len().min(row.span())].chunks(row.step).filter(|word| word.len() >= self.bytes);
        let (up, down) = (self.bits.saturating_sub(self.stored_bits), self.stored_bits.saturating_sub(self.bits));
        samples.clear();
        match (self.bytes, self.layout.big_endian) {
            (1, _) => samples.extend(words.map(|word| Sample::from(word[0]) << up)),
            (_, false) => samples.extend(words.map(|word| Sample::from_le_bytes([word[0], word[1]]) >> down)),
            (_, true) => samples.extend(words.map(|word| Sample::from_be_bytes([word[0], word[1]]) >> down)),
        }
    }

    /// Samples that have lost their low bits can be cut, rounded or dithered.
    #[inline]
    pub fn differ(&self, expected: Sample, actual: Sample) -> bool {
        expected.abs_diff(actual)
            > (1 << self.bits.saturating_sub(self.stored_bits)) * u16::from(self.bits > self.stored_bits)
    }

    pub fn count_differences(&self, expected: &[Sample], actual: &[Sample]) -> usize {
        expected.iter().zip(actual).filter(|&(&expected, &actual)| self.differ(expected, actual)).count()
    }
}
