//! Tests of the codec, and the pictures and settings that they draw.

mod damage;
mod examples;
mod files;
mod round_trip;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::image::{Format, Sampling};
use super::settings::{Entries, Order, Settings};
use super::{Decoder, Encoder, Error, Image, ImageReader, SAMPLE_PNG, Scheme};

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(266);
    ProptestConfig { cases, rng_seed, failure_persistence: None, max_shrink_iters: 200, ..Default::default() }
}

/// Any lossless settings that are valid.
fn settings() -> impl Strategy<Value = Settings> {
    let switch = || 0..2u16;
    let palette =
        (0..4u16, select(&[1, 2, 5, 31, 128, 128][..]), select(&[0, 0, 0, 3][..]), switch(), 0..3u16, 0..3u16);
    let map = (0..4u16, switch(), 0..4u16, select(&[0, 1, 2, 3, 4, 5, 5, 5][..]), switch(), switch(), 0..3u16, 0..5u16);
    let rest = (0..3u16, 0..4u16, select(&[0, 3, 4096][..]), switch(), switch(), switch());
    (0..4u16, 0..4u16, palette, map, rest).prop_filter_map("invalid", |(a, b, p, m, r)| {
        let (max, min) = (8 << a.max(b), 8 << a.min(b));
        let numbers = [
            max, min, p.0, p.1, p.2, p.3, p.4, p.5, m.0, m.1, m.2, m.3, m.4, m.5, m.6, m.7, r.0, r.1, r.2, r.3, r.4, 1,
            r.5,
        ];
        let settings = Settings::load(numbers).unwrap();
        let order = if settings.entries == Entries::Raw { settings.order } else { Order::Ascending };
        Settings { order, ..settings }.check().ok()
    })
}

fn format() -> impl Strategy<Value = Format> {
    let side = || prop_oneof![1..10usize, 10..80usize, 120..140usize];
    (side(), side(), 0..5u8, prop::bool::weighted(0.2), select(&[8, 8, 10, 16][..])).prop_map(
        |(width, height, sampling, has_alpha, bits)| {
            let sampling = Sampling::from_repr(sampling).unwrap();
            Format { width, height: height.min(9000 / width), sampling, has_alpha, bits }
        },
    )
}

/// Glyphs that recur on a background, with flat areas, ramps, noise, and the extremes of the range.
fn screen(format: Format, seed: u64) -> Image {
    let mix = |numbers: [usize; 3]| {
        let stir = |hash: u64, number: &usize| (hash ^ *number as u64 ^ hash >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (numbers.iter().fold(seed, stir) >> 32) as usize
    };
    let (max, pitch) = ((1 << format.bits) - 1, [5, 8, 16][seed as usize % 3]);
    let sample = |x: usize, y: usize, c: usize| {
        let ink = |shade: usize| [max, 0, mix([shade, c, 0])][shade.min(2)];
        let glyph = mix([x / pitch, y / 8, 1]) % 3;
        max & match mix([x / 48, y / 24, 2]) % 8 {
            0 => ink(2),
            1 => 3 * x + y * c,
            2 => mix([x, y, c]),
            _ => ink((mix([glyph, x % pitch, y % 8]) % 12).saturating_sub(6)),
        }
    };
    let mut samples = Vec::new();
    for layer in format.layers() {
        for c in 0..layer.depth.components {
            samples
                .extend((0..layer.width * layer.height).map(|at| sample(at % layer.width, at / layer.width, c) as u16));
        }
    }
    Image::from_planes(format, samples.into_iter())
}

fn image() -> impl Strategy<Value = (Format, u64)> {
    (format(), any::<u64>().no_shrink())
}

fn read_png(bytes: &[u8]) -> Image {
    ImageReader::new(bytes).unwrap().next().unwrap().unwrap()
}

/// The top-left corner of the embedded screenshot.
fn screenshot(width: usize, height: usize) -> Image {
    let mut image = read_png(SAMPLE_PNG);
    let layer = &mut image.layers[0];
    layer.pixels = layer.pixels.chunks(layer.width).take(height).flat_map(|row| &row[..width]).copied().collect();
    (layer.width, layer.height, image.format.width, image.format.height) = (width, height, width, height);
    image
}

fn encode(images: &[Image], settings: Settings) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, &Scheme::new("test", settings), None).unwrap();
    images.iter().for_each(|image| encoder.encode(image).unwrap());
    assert_eq!(encoder.finish().unwrap(), file.len() as u64);
    file
}

fn decode(file: &[u8]) -> Result<Vec<Image>, Error> {
    Decoder::new(file)?.collect()
}
