//! The pictures of one stage, put together from the areas that the decoder reports.

use std::collections::VecDeque;
use std::io::{self, Write};

use hw266_model::observe::{BufferedPicture, Interest, Observer, SampleStage};
use hw266_model::{Component, LumaRect, Picture, PictureFormat, PictureInfo, Rect, Sample, View};

use crate::{Selection, Stage, selects};

/// A picture as one stage leaves it: uncropped, or the selected region of it.
#[derive(Clone, Debug)]
pub struct StagePicture {
    info: PictureInfo,
    stage: Stage,
    area: LumaRect,
    planes: Vec<Vec<Sample>>,
}

impl StagePicture {
    /// `None` if the picture lies outside `region`.
    fn new(info: &PictureInfo, stage: Stage, region: Option<LumaRect>) -> Option<Self> {
        let format = info.format;
        let whole = LumaRect::new(0, 0, format.width, format.height);
        let wanted = region.unwrap_or(whole).intersection(whole)?;
        // Widened to whole chroma samples.
        let (sx, sy) = format.chroma.log2_subsampling(Component::Cb);
        let (x, y) = (wanted.x >> sx << sx, wanted.y >> sy << sy);
        let rounded_up = |length: i32, shift: u32| (length + (1 << shift) - 1) >> shift << shift;
        let area = LumaRect::new(x, y, rounded_up(wanted.right() - x, sx), rounded_up(wanted.bottom() - y, sy));
        let plane = |&component| vec![0; area.in_plane(component, format.chroma).samples()];
        Some(Self { info: info.clone(), stage, area, planes: format.chroma.components().iter().map(plane).collect() })
    }

    /// What the headers say about the picture.
    pub fn info(&self) -> &PictureInfo {
        &self.info
    }

    /// The part of the picture that it holds.
    pub fn area(&self) -> LumaRect {
        self.area
    }

    /// The size and sampling of that part.
    pub fn format(&self) -> PictureFormat {
        let mut format = self.info.format;
        (format.width, format.height) = (self.area.w, self.area.h);
        format
    }

    /// Whether the samples are 16-bit two's complement, as those of [`Stage::Residual`] are.
    pub fn is_signed(&self) -> bool {
        self.stage == Stage::Residual
    }

    /// The samples of a component; `None` for the chroma of 4:0:0.
    pub fn plane(&self, component: Component) -> Option<View<'_>> {
        let area = self.area_of(component);
        self.planes.get(component.index()).map(|plane| View::packed(plane, area.w as usize, area.h as usize))
    }

    /// Writes the planes as a dump has them: one byte a sample at 8 bits, and otherwise two, the low one first.
    ///
    /// # Errors
    /// If a write fails.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let mut bytes = Vec::new();
        for samples in self.planes.iter().flat_map(|plane| plane.chunks(1 << 14)) {
            bytes.clear();
            if self.bits() > 8 {
                bytes.extend(samples.iter().flat_map(|sample| sample.to_le_bytes()));
            } else {
                bytes.extend(samples.iter().map(|&sample| sample as u8));
            }
            out.write_all(&bytes)?;
        }
        Ok(())
    }

    pub(crate) fn bits(&self) -> u32 {
        if self.is_signed() { Sample::BITS } else { self.info.format.bit_depth }
    }

    /// The number that a sample stands for.
    pub(crate) fn value(&self, sample: Sample) -> i32 {
        if self.is_signed() { sample.cast_signed().into() } else { sample.into() }
    }

    fn area_of(&self, component: Component) -> Rect {
        self.area.in_plane(component, self.info.format.chroma)
    }

    /// `length` samples from (`x`, `y`) on, in the coordinates of the whole plane.
    pub(crate) fn run(&self, component: Component, x: i32, y: i32, length: usize) -> &[Sample] {
        let own = self.area_of(component);
        &self.planes[component.index()][(y - own.y) as usize * own.w as usize + (x - own.x) as usize..][..length]
    }

    fn paste<T: Copy>(&mut self, component: Component, area: Rect, values: View<'_, T>, convert: impl Fn(T) -> Sample) {
        let own = self.area_of(component);
        let Some(common) = area.intersection(own) else { return };
        for y in common.y..common.bottom() {
            let source = &values.row((y - area.y) as usize)[(common.x - area.x) as usize..][..common.w as usize];
            let first = (y - own.y) as usize * own.w as usize + (common.x - own.x) as usize;
            let target = &mut self.planes[component.index()][first..];
            target.iter_mut().zip(source).for_each(|(sample, &value)| *sample = convert(value));
        }
    }
}

/// A residual beyond 16 bits clips the sample just as its saturated value does.
pub(crate) fn saturated(residual: i32) -> i16 {
    residual.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// Gathers the pictures of one stage. Give it to the decoder, and call [`Collector::pop`] after each event.
#[derive(Debug)]
pub struct Collector {
    stage: Stage,
    selection: Selection,
    /// Oldest first. The first `complete` are whole.
    pictures: VecDeque<StagePicture>,
    complete: usize,
    /// Whether the last of `pictures` is the one being decoded.
    is_collecting: bool,
}

impl Collector {
    /// A stage that [is text](Stage::is_text) gives no picture.
    pub fn new(stage: Stage, selection: Selection) -> Self {
        Self { stage, selection, pictures: VecDeque::new(), complete: 0, is_collecting: false }
    }

    /// The next whole picture in decoding order. A damaged picture never comes.
    pub fn pop(&mut self) -> Option<StagePicture> {
        self.complete = self.complete.checked_sub(1)?;
        self.pictures.pop_front()
    }

    fn current(&mut self) -> Option<&mut StagePicture> {
        self.pictures.back_mut().filter(|_| self.is_collecting)
    }
}

impl Observer for Collector {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Samples && self.is_collecting
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        // A damaged picture is not counted, so the next one has its index.
        if self.pictures.len() > self.complete && self.pictures.back().is_some_and(|last| last.info.index == info.index)
        {
            self.pictures.pop_back();
        }
        let wanted = !self.stage.is_text() && selects(&self.selection, info.index);
        let picture = wanted.then(|| StagePicture::new(info, self.stage, self.selection.region)).flatten();
        self.is_collecting = picture.is_some();
        self.pictures.extend(picture);
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        if self.pictures.get(self.complete).is_some_and(|own| own.info.index == picture.info().index) {
            self.complete += 1;
            self.is_collecting &= self.complete < self.pictures.len();
        }
    }

    fn stage_samples(&mut self, stage: SampleStage, component: Component, area: Rect, samples: View<'_>) {
        if let Some(picture) = self.current().filter(|picture| picture.stage.samples() == Some(stage)) {
            picture.paste(component, area, samples, |sample| sample);
        }
    }

    fn residual_samples(&mut self, component: Component, area: Rect, residual: View<'_, i32>) {
        if let Some(picture) = self.current().filter(|picture| picture.stage == Stage::Residual) {
            picture.paste(component, area, residual, |value| saturated(value).cast_unsigned());
        }
    }
}
