//! The limits that profiles and levels set.

use std::fmt;
use std::str::FromStr;

use hw266_model::ChromaFormat;

/// A level of H.266, from 1 to 6.3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level {
    idc: u8,
    max_luma_samples: u64,
}

const fn level(major: u8, minor: u8, max_luma_samples: u64) -> Level {
    Level { idc: 16 * major + 3 * minor, max_luma_samples }
}

const LEVELS: [Level; 14] = [
    level(1, 0, 36_864),
    level(2, 0, 122_880),
    level(2, 1, 245_760),
    level(3, 0, 552_960),
    level(3, 1, 983_040),
    level(4, 0, 2_228_224),
    level(4, 1, 2_228_224),
    level(5, 0, 8_912_896),
    level(5, 1, 8_912_896),
    level(5, 2, 8_912_896),
    level(6, 0, 35_651_584),
    level(6, 1, 35_651_584),
    level(6, 2, 35_651_584),
    level(6, 3, 80_216_064),
];

impl Level {
    pub(crate) const FULL_HD: Self = LEVELS[6];

    /// The lowest level that is at least `general_level_idc`. Level 15.5, which has no limits, gives the highest.
    pub fn at_least(general_level_idc: u8) -> Self {
        LEVELS.into_iter().find(|level| level.idc >= general_level_idc).unwrap_or(LEVELS[LEVELS.len() - 1])
    }

    /// `MaxLumaPs`.
    pub fn max_luma_samples(self) -> u64 {
        self.max_luma_samples
    }

    /// The widest picture: `Sqrt(8 * MaxLumaPs)`.
    pub fn max_width(self) -> u32 {
        (8 * self.max_luma_samples).isqrt() as u32
    }

    pub(crate) fn lowest_for(luma_samples: u64) -> Option<Self> {
        LEVELS.into_iter().find(|level| level.max_luma_samples >= luma_samples)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.idc / 16, self.idc % 16 / 3) {
            (major, 0) => write!(f, "{major}"),
            (major, minor) => write!(f, "{major}.{minor}"),
        }
    }
}

impl FromStr for Level {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.strip_suffix(".0").unwrap_or(text);
        let found = LEVELS.into_iter().find(|level| level.to_string() == name);
        found.ok_or_else(|| format!("the levels are {}", LEVELS.map(|level| level.to_string()).join(", ")))
    }
}

/// A profile of version 1. Its still picture and multilayer forms need the same memories on the chip.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[non_exhaustive]
pub enum Profile {
    /// Main 10: up to 4:2:0 and 10 bits.
    #[strum(serialize = "main10")]
    Main10,
    /// Main 10 4:4:4.
    #[strum(serialize = "main10-444")]
    Main10Yuv444,
}

impl Profile {
    /// The profile that takes streams of `general_profile_idc`.
    pub fn of(general_profile_idc: u8) -> Self {
        const YUV_444: u8 = 32;
        if general_profile_idc & YUV_444 == 0 { Self::Main10 } else { Self::Main10Yuv444 }
    }

    pub(crate) fn limits(self) -> (ChromaFormat, u32) {
        match self {
            Self::Main10 => (ChromaFormat::Yuv420, 10),
            Self::Main10Yuv444 => (ChromaFormat::Yuv444, 10),
        }
    }
}
