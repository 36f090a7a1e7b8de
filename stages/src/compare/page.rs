//! A comparison as one page, which needs no other file and runs no script.

use base64::prelude::{BASE64_STANDARD, Engine};
use hw266_model::observe::{BufferedPicture, CodingUnitInfo, Interest, Observer, SampleStage};
use hw266_model::{Component, LumaRect, PictureFormat, PictureInfo, Rect, View};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::locate::Mismatch;
use super::{Comparison, Difference, Error, Model};

/// The side of the close view in luma samples, and that of the table of samples.
const CLOSE_SIDE: i32 = 96;
const TABLE_SIDE: i32 = 8;

/// The colours of the overlay, by index: no difference, one in luma, one in chroma alone.
const MARK_COLOURS: [u8; 9] = [0, 0, 0, 255, 32, 32, 0, 200, 255];
const MARK_OPACITIES: [u8; 3] = [0, 200, 200];

/// The picture of the first difference.
#[derive(Debug)]
pub struct Drawing {
    index: u64,
    is_in_picture: bool,
    format: PictureFormat,
    ctb_size: i32,
    /// The decoded luma at 8 bits.
    luma: Vec<u8>,
    /// For each luma sample, an index into [`MARK_COLOURS`]. Empty for a text dump.
    marks: Vec<u8>,
    /// Each with the components that it codes.
    units: Vec<(LumaRect, &'static [Component])>,
    /// The rows of samples around the first difference.
    table: Vec<Vec<Cell>>,
}

#[derive(Debug)]
struct Cell {
    /// In the file's plane.
    place: (i32, i32),
    expected: i32,
    /// Only if it differs.
    actual: Option<i32>,
}

impl Drawing {
    pub fn new(picture: u64) -> Self {
        Self {
            index: picture,
            is_in_picture: false,
            format: PictureFormat::default(),
            ctb_size: 0,
            luma: Vec::new(),
            marks: Vec::new(),
            units: Vec::new(),
            table: Vec::new(),
        }
    }

    /// `None` if the picture is damaged.
    pub(super) fn of_record(model: Model<'_>, first: &Difference) -> Result<Option<Self>, Error> {
        let (mut drawing, mut decoder) =
            (Self::new(first.decoding_index), model.decoder(Some(first.decoding_index + 1))?);
        while decoder.next_event(&mut drawing)?.is_some() {}
        Ok((!drawing.luma.is_empty()).then_some(drawing))
    }

    pub fn mark_samples(&mut self, mismatch: &Mismatch, first: &Difference) {
        let (width, chroma) = (self.format.width as usize, self.format.chroma);
        self.marks = vec![0; self.luma.len()];
        for &component in chroma.components().iter().rev() {
            for ((x, y), _) in mismatch.differences(component, mismatch.shape.plane(component)) {
                let area = Rect::new(x, y, 1, 1).in_luma(component, chroma);
                for y in area.y..area.bottom() {
                    self.marks[y as usize * width + area.x as usize..][..area.w as usize]
                        .fill(1 + u8::from(component.is_chroma()));
                }
            }
        }
        let (origin, value) = (mismatch.shape.plane(first.component), |sample| mismatch.expected.value(sample));
        let (left, top) = (first.coded_x - TABLE_SIDE / 4, first.coded_y - TABLE_SIDE / 4);
        let row = |y| {
            let cells = mismatch.pairs(first.component, Rect::new(left, y, TABLE_SIDE, 1));
            let cell = |((x, y), [expected, actual]): ((i32, i32), [u16; 2])| Cell {
                place: (x - origin.x, y - origin.y),
                expected: value(expected),
                actual: mismatch.shape.differ(expected, actual).then(|| value(actual)),
            };
            cells.map(cell).collect::<Vec<_>>()
        };
        self.table = (top..top + TABLE_SIDE).map(row).filter(|row| !row.is_empty()).collect();
    }

    fn image(&self, samples: &[u8], is_overlay: bool) -> Markup {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.format.width as u32, self.format.height as u32);
        encoder.set_compression(png::Compression::Fast);
        if is_overlay {
            encoder.set_color(png::ColorType::Indexed);
            encoder.set_palette(&MARK_COLOURS);
            encoder.set_trns(&MARK_OPACITIES);
        }
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(samples));
        written.expect("the samples have the size of the header");
        html! { image width=(self.format.width) height=(self.format.height) href={ "data:image/png;base64," (BASE64_STANDARD.encode(file)) } {} }
    }

    fn render(&self, first: &Difference) -> Markup {
        let PictureFormat { width, height, chroma, .. } = self.format;
        let units = self.units.iter().filter(|(_, components)| components.contains(&first.component));
        let units: String =
            units.map(|(unit, _)| format!("M{} {}v-{}h{}", unit.x, unit.bottom(), unit.h, unit.w)).collect();
        let lines = |side: i32| (self.ctb_size..side).step_by(self.ctb_size as usize);
        let ctus: String = lines(width)
            .map(|x| format!("M{x} 0v{height}"))
            .chain(lines(height).map(|y| format!("M0 {y}h{width}")))
            .collect();
        let spot = Rect::new(first.coded_x, first.coded_y, 1, 1).in_luma(first.component, chroma);
        let centred = |at: i32, side: i32| (at - CLOSE_SIDE / 2).min(side - CLOSE_SIDE).max(0);
        let (left, top) = (centred(spot.x, width), centred(spot.y, height));
        html! {
            h2 { "Picture " (first.picture) ", POC " (first.poc) }
            p.hint {
                "The model's decoded picture, uncropped. "
                @if !self.marks.is_empty() { "Red samples differ in luma, and blue ones in chroma alone. " }
                "Thin lines are coding units and thick ones CTUs. The first difference is ringed, and its coding unit is yellow."
            }
            svg.whole viewBox={ "0 0 " (width) " " (height) } {
                g #picture {
                    (self.image(&self.luma, false))
                    @if !self.marks.is_empty() { (self.image(&self.marks, true)) }
                    path.units d=(units) {}
                    path.ctus d=(ctus) {}
                    @if let Some(unit) = &first.coding_unit {
                        rect.first x=(unit.area.x) y=(unit.area.y) width=(unit.area.width) height=(unit.area.height) {}
                    }
                    circle.first cx=(f64::from(2 * spot.x + spot.w) / 2.0) cy=(f64::from(2 * spot.y + spot.h) / 2.0) r="3" {}
                }
                rect.frame x=(left) y=(top) width=(CLOSE_SIDE) height=(CLOSE_SIDE) {}
            }
            h2 { "Around the first difference" }
            .pair {
                svg.close viewBox={ (left) " " (top) " " (CLOSE_SIDE) " " (CLOSE_SIDE) } { use href="#picture" {} }
                @if let Some(top_row) = self.table.first() {
                    table {
                        caption.hint { (first.component) ": the model's samples, and below them the file's where they differ" }
                        tr { th {} @for cell in top_row { th { (cell.place.0) } } }
                        @for row in &self.table {
                            tr {
                                th { (row[0].place.1) }
                                @for cell in row {
                                    td.differs[cell.actual.is_some()] { (cell.expected) @if let Some(actual) = cell.actual { br; b { (actual) } } }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

impl Observer for Drawing {
    fn wants(&self, interest: Interest) -> bool {
        self.is_in_picture && matches!(interest, Interest::Blocks | Interest::Samples)
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        let is_in_picture = info.index == self.index;
        *self = Self { is_in_picture, format: info.format, ctb_size: info.ctb_size, ..Self::new(self.index) };
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        self.units.push((unit.area, unit.components));
    }

    /// The rows of the last stage come from the top down.
    fn stage_samples(&mut self, stage: SampleStage, component: Component, _: Rect, samples: View<'_>) {
        if (stage, component) == (SampleStage::Alf, Component::Y) {
            self.luma.extend(samples.rows().flatten().map(|&sample| (sample >> (self.format.bit_depth - 8)) as u8));
        }
    }
}

impl Comparison {
    /// The report as a page. With [`Options::draws`](super::Options::draws) it shows the picture of the first
    /// difference, with all its differences and its block borders.
    pub fn html(&self, title: &str) -> String {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { "hw266: " (title) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    h1 { (title) }
                    @for slip in &self.slips { p.slip { (slip) } }
                    p.verdict.passed[self.passed] { (self.verdict()) }
                    @if let Some(first) = &self.first {
                        h2 { "First difference" }
                        p { (first) }
                        dl { @for (name, text) in first.details() { dt { (name) } dd { (text) } } }
                        @if let Some(drawing) = &self.drawing { (drawing.render(first)) }
                    }
                }
            }
        };
        page.into_string() + "\n"
    }
}
