//! Comparing a file of pictures.

use std::collections::VecDeque;
use std::io::{Read, Seek};
use std::rc::Rc;

use hw266_model::Event;

use super::feed::{Feed, Order};
use super::file::{Format, PictureFile};
use super::layout::{Layout, Shape};
use super::locate::{Mismatch, locate};
use super::{Comparison, Error, Model, Slip, survey};
use crate::StagePicture;

/// So many pictures in a row can be missing, and still be found to be.
const MOST_MISSING: usize = 8;
/// Unrelated pictures can have this share of their samples in common.
const CHANCE_SHARE: f64 = 0.25;

pub fn compare<R: Read + Seek>(
    model: Model<'_>,
    mut file: PictureFile<R>,
    on_event: &mut dyn FnMut(&Event),
) -> Result<Comparison, Error> {
    let expected = Layout::expected(model.options.stage);
    let extent = Extent::new(model, &mut file, expected)?;
    let mut pass = Pass::run(model, extent, &mut file, expected, on_event)?;
    if let Some(position) = pass.first_trouble
        && let Some(layout) = survey::better_layout(model, extent.decoded, &mut file, expected, position)?
    {
        let mut other = Pass::run(model, extent, &mut file, layout, &mut |_| ())?;
        if other.matching > pass.matching {
            let slips = other.first_picture.iter().flat_map(|picture| layout.slips(expected, picture));
            other.result.slips.splice(..0, slips);
            pass = other;
        }
    }
    pass.refuse_foreign(&file)?;
    if let Some(mismatch) = &pass.earliest {
        let (difference, drawing) = locate(model, mismatch)?;
        (pass.result.first, pass.result.drawing) = (Some(difference), drawing);
    }
    Ok(pass.result)
}

/// How much of the stream the file stands for.
#[derive(Clone, Copy)]
struct Extent {
    /// Decoding stops after so many pictures.
    decoded: Option<u64>,
    /// The comparison stops after so many, and the file may go on.
    compared: Option<u64>,
}

impl Extent {
    /// A decoder that stops early outputs other pictures than the first ones of a whole file.
    fn new<R: Read + Seek>(model: Model<'_>, file: &mut PictureFile<R>, layout: Layout) -> Result<Self, Error> {
        let limit = model.options.max_pictures;
        let mut is_longer = false;
        if let Some(limit) = limit.filter(|_| layout.order == Order::Output) {
            let (mut ignore, mut end) = (|_: &_| (), file.start);
            let mut feed = Feed::new(model, Some(limit), &mut ignore)?;
            while let Some(shape) =
                feed.next_in(layout.order)?.map(|picture| layout.shape(&picture)).filter(|shape| file.allows(shape))
            {
                end = file.samples_at(end)? + shape.picture_bytes() as u64;
            }
            is_longer = end < file.length;
        }
        Ok(Self { decoded: limit.filter(|_| !is_longer), compared: limit })
    }
}

/// One run through the file in one layout.
struct Pass {
    layout: Layout,
    result: Comparison,
    first_picture: Option<Rc<StagePicture>>,
    /// The place in the file from which something is wrong.
    first_trouble: Option<u64>,
    /// The sum over the pictures of the share of their samples that match, and the greatest such share.
    matching: f64,
    best_share: f64,
    /// Samples that are too large for the bit depth.
    out_of_range: u64,
    /// Of the pictures that differ, the one that is decoded first.
    earliest: Option<Mismatch>,
}

impl Pass {
    fn run<R: Read + Seek>(
        model: Model<'_>,
        extent: Extent,
        file: &mut PictureFile<R>,
        layout: Layout,
        on_event: &mut dyn FnMut(&Event),
    ) -> Result<Self, Error> {
        let result = Comparison::new(model.options.stage);
        let mut pass = Self {
            layout,
            result,
            first_picture: None,
            first_trouble: None,
            matching: 0.0,
            best_share: 0.0,
            out_of_range: 0,
            earliest: None,
        };
        let mut due = Due {
            feed: Feed::new(model, extent.decoded, on_event)?,
            order: layout.order,
            left: extent.compared.unwrap_or(u64::MAX),
            queue: VecDeque::new(),
        };
        let (mut offset, mut bytes, mut whole_pictures, mut last_bytes) = (file.start, Vec::new(), 0, 0);
        while let Some(mut picture) = due.next()? {
            pass.first_picture.get_or_insert_with(|| Rc::clone(&picture));
            let (shape, position) = (layout.shape(&picture), pass.result.pictures_compared);
            if !file.allows(&shape) {
                if position > 0 && offset < file.length {
                    return Err(Error::Foreign(format!(
                        "the stream changes to {} at picture {position}, which Y4M cannot hold",
                        Format::of(&shape)
                    )));
                }
                offset = file.length;
            }
            let samples = file.samples_at(offset)?;
            file.read(samples, shape.picture_bytes(), &mut bytes)?;
            offset = samples + bytes.len() as u64;
            let is_whole = bytes.len() == shape.picture_bytes();
            let differences = count_differences(&shape, &picture, &bytes, usize::MAX);
            if differences > 0 || !is_whole {
                pass.first_trouble.get_or_insert(position);
            }
            if differences > 0
                && let Some(missing) = due.find_later(layout, &bytes, differences)?
            {
                pass.result.note_missing(position, picture.info(), missing as u64);
                picture = due.queue.drain(..missing).next_back().unwrap_or(picture);
            }
            if !bytes.is_empty() {
                pass.count(picture, &bytes);
                last_bytes = if is_whole { 0 } else { bytes.len() as u64 };
            }
            whole_pictures += u64::from(is_whole);
            pass.result.pictures_expected += 1;
        }
        pass.first_picture.as_ref().ok_or(Error::NoPicture)?;
        if whole_pictures < pass.result.pictures_expected {
            let pictures_lacking = pass.result.pictures_expected - whole_pictures;
            pass.result.slips.push(Slip::ShortFile { whole_pictures, bytes_of_next: last_bytes, pictures_lacking });
        } else if offset < file.length && extent.compared.is_none() {
            pass.first_trouble.get_or_insert(0);
            pass.result.slips.push(Slip::LongFile { extra_bytes: file.length - offset });
        }
        pass.result.pictures_expected += pass.result.pictures_missing();
        Ok(pass)
    }

    /// `bytes` may be only the start of the picture.
    fn count(&mut self, picture: Rc<StagePicture>, bytes: &[u8]) {
        let (shape, result) = (self.layout.shape(&picture), &mut self.result);
        let (mut actual, mut compared, mut differing) = (Vec::new(), 0, 0);
        for row in shape.rows() {
            shape.read(&row, bytes.get(row.offset..).unwrap_or_default(), &mut actual);
            compared += actual.len() as u64;
            if actual == row.of(&picture) {
                continue;
            }
            for (&expected, &actual) in row.of(&picture).iter().zip(&actual).filter(|&(&a, &b)| shape.differ(a, b)) {
                differing += 1;
                self.out_of_range += u64::from(u32::from(actual) >> picture.bits() != 0);
                result.largest_difference =
                    result.largest_difference.max(picture.value(expected).abs_diff(picture.value(actual)));
            }
        }
        let share = (compared - differing) as f64 / compared.max(1) as f64;
        self.matching += share * bytes.len() as f64 / shape.picture_bytes() as f64;
        self.best_share = self.best_share.max(share);
        if differing > 0
            && self.earliest.as_ref().is_none_or(|known| picture.info().index < known.expected.info().index)
        {
            self.earliest =
                Some(Mismatch { position: result.pictures_compared, shape, expected: picture, bytes: bytes.to_vec() });
        }
        result.pictures_compared += 1;
        result.pictures_differing += u64::from(differing > 0);
        result.compared += compared;
        result.differing += differing;
    }

    /// A broken decoder gives wrong samples too, but in the right amount and range.
    fn refuse_foreign<R>(&self, file: &PictureFile<R>) -> Result<(), Error> {
        let Some(picture) = self.first_picture.as_ref().filter(|_| self.best_share < CHANCE_SHARE) else {
            return Ok(());
        };
        let shape = self.layout.shape(picture);
        let (format, result) = (Format::of(&shape), &self.result);
        let ends_elsewhere = |slip: &Slip| match *slip {
            Slip::ShortFile { bytes_of_next, .. } => bytes_of_next > 0,
            Slip::LongFile { extra_bytes } => extra_bytes % shape.picture_bytes().max(1) as u64 != 0,
            _ => false,
        };
        let why = match file.y4m {
            Some(own) if own != format => format!("its Y4M header says {own}"),
            None if result.slips.iter().any(ends_elsewhere) => {
                format!("its {} bytes are no whole number of pictures of {} bytes", file.length, shape.picture_bytes())
            }
            _ if 2 * self.out_of_range > result.compared => {
                format!("most of its samples have more than {} bits", picture.bits())
            }
            _ => return Ok(()),
        };
        Err(Error::Foreign(format!(
            "the file does not hold this stream's pictures of {format}: {why}, and no known layout makes one of them match"
        )))
    }
}

/// The pictures that the file should have next.
struct Due<'a> {
    feed: Feed<'a>,
    order: Order,
    /// How many more to take from the feed.
    left: u64,
    queue: VecDeque<Rc<StagePicture>>,
}

impl Due<'_> {
    fn fill(&mut self, length: usize) -> Result<(), Error> {
        while self.queue.len() < length
            && self.left > 0
            && let Some(picture) = self.feed.next_in(self.order)?
        {
            self.left -= 1;
            self.queue.push_back(picture);
        }
        Ok(())
    }

    fn next(&mut self) -> Result<Option<Rc<StagePicture>>, Error> {
        self.fill(1)?;
        Ok(self.queue.pop_front())
    }

    /// How many pictures are missing, if `bytes` are far closer to a later one than to the one that is due.
    fn find_later(&mut self, layout: Layout, bytes: &[u8], differences: usize) -> Result<Option<usize>, Error> {
        const CLOSER: usize = 16;
        self.fill(MOST_MISSING)?;
        let allowed = differences / CLOSER;
        let distances = self.queue.iter().zip(1..).filter_map(|(picture, missing)| {
            let shape = layout.shape(picture);
            (shape.picture_bytes() == bytes.len())
                .then(|| (count_differences(&shape, picture, bytes, allowed), missing))
        });
        Ok(distances.min().filter(|&(distance, _)| distance <= allowed).map(|(_, missing)| missing))
    }
}

/// Stops counting once there are more than `enough`.
fn count_differences(shape: &Shape, picture: &StagePicture, bytes: &[u8], enough: usize) -> usize {
    let (mut actual, mut count) = (Vec::new(), 0);
    for row in shape.rows() {
        shape.read(&row, bytes.get(row.offset..).unwrap_or_default(), &mut actual);
        count += shape.count_differences(row.of(picture), &actual);
        if count > enough {
            break;
        }
    }
    count
}
