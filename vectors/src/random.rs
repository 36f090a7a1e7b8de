//! Seeded random numbers that are the same on every machine, and blocks of samples made of them.

#![allow(missing_docs, reason = "it is public only for the testbench")]

use std::ops::RangeInclusive;

use hw266_model::Sample;
use rand_pcg::Pcg64;
use rand_pcg::rand_core::RngCore;

#[derive(Debug)]
pub struct Random(Pcg64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::new(seed.into(), 0x266))
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Another generator, whose numbers have nothing to do with those that this one gives next.
    pub fn fork(&mut self) -> Self {
        Self::new(self.bits())
    }

    /// A number from 0 up to but not including `bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        self.within(0..=bound as i64 - 1) as usize
    }

    pub fn within(&mut self, range: RangeInclusive<i64>) -> i64 {
        let count = (range.end() - range.start() + 1) as u128;
        range.start() + ((u128::from(self.bits()) * count) >> 64) as i64
    }

    pub fn between(&mut self, least: i32, greatest: i32) -> i32 {
        self.within(least.into()..=greatest.into()) as i32
    }

    /// True once in so many times.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<T: Copy>(&mut self, values: &[T]) -> T {
        values[self.below(values.len())]
    }

    pub fn shuffle<T>(&mut self, values: &mut [T]) {
        (1..values.len()).for_each(|last| values.swap(last, self.below(last + 1)));
    }

    /// A number of at most `bits` bits. Each bit length is as likely as any other.
    pub fn magnitude(&mut self, bits: u32) -> i64 {
        let length = self.between(0, bits as i32);
        self.within((1 << length) >> 1..=(1 << length) - 1)
    }

    /// Mostly noise, which hides the fewest faults.
    pub fn texture(&mut self) -> Texture {
        if self.one_in(4) { self.pick(&Texture::ALL) } else { Texture::Noise }
    }
}

/// How the samples of a job are chosen.
#[derive(Clone, Copy, Debug)]
pub enum Texture {
    /// All at the greatest value.
    White,
    /// Black and white, which makes filters overshoot.
    Extremes,
    /// Within 4 of a level, which gives ties and short runs.
    Faint,
    /// Any values.
    Noise,
    /// Just above black and just below white, so that an output of either has been clipped.
    NearExtremes,
}

impl Texture {
    /// All of them.
    pub const ALL: [Self; 5] = [Self::White, Self::Extremes, Self::Faint, Self::Noise, Self::NearExtremes];

    /// So many samples.
    pub fn samples(self, count: usize, bit_depth: u32, seed: u64) -> Vec<Sample> {
        let mut random = Random::new(seed);
        let mut draw = || (random.bits() >> 32) as u32;
        let white = (1 << bit_depth) - 1;
        let level = draw() & white;
        let mut sample = || match self {
            Self::White => white,
            Self::Extremes => white * (draw() & 1),
            Self::Faint => level ^ (draw() & 3),
            Self::Noise => draw() & white,
            Self::NearExtremes => (white * (draw() & 1)) ^ (1 + draw() % 7),
        };
        (0..count).map(|_| sample() as Sample).collect()
    }
}
