//! Coding the same pictures in every variant, and decoding them again.

use std::io::{self, Sink};

use super::codec::{self, Work, squared_error};
use super::file::Encoder;
use super::image::{Image, Y4mHeader};
use super::memory::Memory;
use super::settings::Scheme;
use crate::{Column, Comparison, Row, Value};

const PICTURES: Column = Column::new("pictures", "pictures", "Pictures coded, each on its own.");
const FORMAT: Column = Column::new("format", "format", "Size and sampling of the first picture.");
const PNG_BYTES: Column = Column::new(
    "png_bytes",
    "PNG bytes",
    "The same samples as PNG at its highest compression, or the input if that is a smaller PNG file.",
);
const PNG_RATE: Column = Column::new("png_bits_per_pixel", "PNG bits/pixel", "The same for each pixel.").decimals(3);

const BYTES: Column = Column::new("bytes", "bytes", "Size of the palette file.");
const RATE: Column = Column::new("bits_per_pixel", "bits/pixel", "The same for each pixel.").decimals(3);
const OF_PNG: Column = Column::new("percent_of_png", "% of PNG", "The same against PNG.").decimals(1);
const PSNR: Column = Column::new("psnr_db", "PSNR dB", "Over all samples, for a lossy variant.").decimals(2);
const UNIT_BITS: Column =
    Column::new("unit_memory_bits", "unit bits", "Decoder memory for the current unit: palettes, map and tables.");
const HISTORY_BITS: Column =
    Column::new("history_memory_bits", "history bits", "Decoder memory for the palettes and pixels of earlier units.");
const BINS: Column = Column::new("bins_per_pixel", "bins/pixel", "Bins that the arithmetic decoder gives.").decimals(3);
const CYCLES: Column =
    Column::new("cycles_per_pixel", "cycles/pixel", "Cycles to build palettes and pixels, 4 lanes wide.").decimals(3);
const WORST: Column = Column::new("worst_ctu_cycles", "worst CTU", "The most cycles for 64x64 positions.");

/// A picture of text and controls, for a study that is given no input.
pub const SAMPLE_PNG: &[u8] = include_bytes!("sample.png");

/// The palette study.
pub struct Study {
    meters: Vec<Meter>,
    format: Option<String>,
    pictures: u64,
    pixels: u64,
    samples: u64,
    png_bytes: u64,
}

struct Meter {
    scheme: Scheme,
    file: Encoder<Sink>,
    work: Work,
    memory: Memory,
    /// As a fraction of the largest sample, squared.
    squared_error: f64,
    fault: Option<&'static str>,
}

impl Study {
    /// A study of `schemes`. `header` counts in the size of each file.
    ///
    /// # Errors
    /// If a scheme is not valid.
    pub fn new(schemes: Vec<Scheme>, header: Option<&Y4mHeader>) -> io::Result<Self> {
        let meter = |scheme| {
            let file = Encoder::new(io::sink(), &scheme, header)?;
            Ok(Meter {
                scheme,
                file,
                work: Work::default(),
                memory: Memory::default(),
                squared_error: 0.0,
                fault: None,
            })
        };
        let meters = schemes.into_iter().map(meter).collect::<io::Result<_>>()?;
        Ok(Self { meters, format: None, pictures: 0, pixels: 0, samples: 0, png_bytes: 0 })
    }

    /// Adds a picture, and returns the work of coding it: a task for each variant, to be run on any thread.
    /// `png_bytes` is the size of a PNG file that is known to hold the picture.
    #[must_use = "a variant is measured only if its task is run"]
    pub fn add<'a>(
        &'a mut self,
        image: &'a Image,
        png_bytes: Option<u64>,
    ) -> impl ExactSizeIterator<Item = impl FnOnce() + Send> + Send {
        self.format.get_or_insert_with(|| image.to_string());
        self.pictures += 1;
        self.pixels += image.pixels();
        self.samples += image.format.samples() as u64;
        self.png_bytes += image.png_bytes().min(png_bytes.unwrap_or(u64::MAX));
        self.meters.iter_mut().map(move |meter| move || meter.measure(image))
    }

    /// The table.
    pub fn finish(self) -> Comparison {
        let columns = [BYTES, RATE, OF_PNG, PSNR, UNIT_BITS, HISTORY_BITS, BINS, CYCLES, WORST];
        let mut table = Comparison::new("palette", "Palette coding with string copy", &columns);
        table.fact(PICTURES, self.pictures);
        table.fact(FORMAT, self.format);
        table.fact(PNG_BYTES, self.png_bytes);
        table.fact(PNG_RATE, Value::ratio(8 * self.png_bytes, self.pixels));
        if self.pictures == 0 {
            table.not_exercised("the input has no picture");
        }
        for Meter { scheme, file, work, memory, squared_error, fault } in self.meters {
            let bytes = file.finish().expect("a sink takes every write");
            let psnr = (!scheme.settings().is_lossless()).then(|| 10.0 * (self.samples as f64 / squared_error).log10());
            let mut row = Row::new(scheme.name, false)
                .with(BYTES, bytes)
                .with(RATE, Value::ratio(8 * bytes, self.pixels))
                .with(OF_PNG, Value::percent(bytes, self.png_bytes))
                .with(PSNR, psnr.filter(|psnr| !psnr.is_nan()))
                .with(UNIT_BITS, memory.unit as u64)
                .with(HISTORY_BITS, memory.history as u64)
                .with(BINS, Value::ratio(work.bins, self.pixels))
                .with(CYCLES, Value::ratio(work.cycles, self.pixels))
                .with(WORST, work.worst_ctu_cycles);
            (row.passed, row.remark) = (fault.is_none(), fault.map(Into::into));
            table.rows.push(row);
        }
        table
    }
}

impl Meter {
    fn measure(&mut self, image: &Image) {
        let settings = self.scheme.settings();
        let (data, reconstruction) = codec::encode(image, settings);
        self.file.picture(image.format, &data).expect("a sink takes every write");
        let (decoded, work) = match codec::decode(&data, settings, image.format) {
            Ok(decoded) => decoded,
            Err(damage) => return self.fault = Some(damage.0),
        };
        if decoded != reconstruction || (settings.is_lossless() && decoded != *image) {
            self.fault = Some("the decoder does not give the picture that was encoded");
        }
        self.work.bins += work.bins;
        self.work.cycles += work.cycles;
        self.work.worst_ctu_cycles = self.work.worst_ctu_cycles.max(work.worst_ctu_cycles);
        for (source, layer) in image.layers.iter().zip(&decoded.layers) {
            let Memory { unit, history } = Memory::of(settings, layer);
            self.memory = Memory { unit: self.memory.unit.max(unit), history: self.memory.history.max(history) };
            self.squared_error +=
                squared_error(&source.pixels, &layer.pixels) as f64 / f64::from(layer.depth.max()).powi(2);
        }
    }
}
