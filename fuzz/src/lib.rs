//! What is asked of the model on any input. The fuzz targets and the tests share it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroUsize;

use hw266_model::input::{InputError, Stream};
use hw266_model::observe::{CodingUnitInfo, Interest, Observer, SliceInfo};
use hw266_model::output::write_yuv;
use hw266_model::{Decoder, Event, NalUnit, Options, Picture};

/// Small pictures, and few, keep a run short; three CTUs of 128 by two still fit.
const MAX_LUMA_SAMPLES: u64 = 416 * 240;
const MAX_PICTURES: u64 = 24;

/// Reads every NAL unit of `input`, and returns how many there are.
///
/// # Panics
/// If the model does, or breaks a promise of [`Stream`].
pub fn containers(input: &[u8]) -> usize {
    let Ok(mut stream) = Stream::from_bytes(input.to_vec()) else { return 0 };
    let (mut units, mut bytes) = (0, 0);
    while let Some(item) = stream.next() {
        match item {
            Ok(unit) => {
                assert_eq!(unit.bytes.first(), Some(&input[unit.offset as usize]), "a unit begins at its offset");
                units += 1;
                bytes += unit.bytes.len();
                assert!(bytes <= 17 * input.len(), "the work is in proportion to the input");
            }
            Err(InputError::Damaged { .. }) => {}
            Err(_) => assert!(stream.next().is_none(), "any other error is final"),
        }
    }
    units
}

/// Asks for every report, so that the code which makes them runs too.
struct Everything;

impl Observer for Everything {
    fn wants(&self, _: Interest) -> bool {
        true
    }
}

fn bounded() -> Options {
    let mut options = Options::default();
    options.max_luma_samples = MAX_LUMA_SAMPLES;
    options.max_pictures = Some(MAX_PICTURES);
    options
}

/// Decodes `input`, and returns how many pictures are output.
///
/// # Panics
/// If the model does, or exceeds its limits.
pub fn decoder(input: &[u8]) -> u64 {
    let Ok(stream) = Stream::from_bytes(input.to_vec()) else { return 0 };
    let mut decoder = Decoder::new(stream, bounded());
    // The decoder may take other paths when nobody watches.
    let observer: &mut dyn Observer = if input.len().is_multiple_of(2) { &mut Everything } else { &mut () };
    let mut pictures = 0;
    while let Ok(Some(event)) = decoder.next_event(observer) {
        if let Event::Output(picture) = event {
            let format = picture.format();
            assert!(format.width > 0 && format.height > 0 && (format.width * format.height) as u64 <= MAX_LUMA_SAMPLES);
            write_yuv(&picture, std::io::sink()).expect("the sink takes everything");
            pictures += 1;
            assert!(pictures <= MAX_PICTURES);
        }
    }
    pictures
}

/// Writes down what it sees. It asks for blocks in one NAL unit of every so many, even within a picture.
struct Witness {
    period: usize,
    units: usize,
    lines: Vec<String>,
}

impl Observer for Witness {
    fn wants(&self, interest: Interest) -> bool {
        interest == Interest::Blocks && self.units.is_multiple_of(self.period)
    }

    fn nal_unit(&mut self, unit: &NalUnit) {
        self.units += 1;
        self.lines.push(format!("unit at {}", unit.offset));
    }

    fn slice(&mut self, slice: &SliceInfo) {
        self.lines.push(format!("{slice:?}"));
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        self.lines.push(format!("{unit:?}"));
    }

    fn decoded_picture(&mut self, picture: &Picture) {
        self.lines.push(describe(picture));
    }
}

fn describe(picture: &Picture) -> String {
    let (mut bytes, mut hasher) = (Vec::new(), DefaultHasher::new());
    write_yuv(picture, &mut bytes).expect("a vector takes everything");
    bytes.hash(&mut hasher);
    format!("{:?} {:x}", picture.info(), hasher.finish())
}

/// Decodes `input` with one thread and with three.
///
/// # Panics
/// If the two differ in an event, a sample or an observation, or in their order.
pub fn threads(input: &[u8]) {
    let transcript = |threads| {
        let mut options = bounded();
        options.threads = NonZeroUsize::new(threads)?;
        let mut decoder = Decoder::new(Stream::from_bytes(input.to_vec()).ok()?, options);
        let mut witness = Witness { period: [5, 17, usize::MAX][input.len() % 3], units: 0, lines: Vec::new() };
        while let Some(event) = decoder.next_event(&mut witness).transpose() {
            witness.lines.push(if let Ok(Event::Output(picture)) = &event {
                describe(picture)
            } else {
                format!("{event:?}")
            });
        }
        Some(witness.lines)
    };
    assert_eq!(transcript(1), transcript(3));
}
