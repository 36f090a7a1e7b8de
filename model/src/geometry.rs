//! Colour components, rectangles and vectors, each in its own unit.

use std::fmt;
use std::ops::{Add, Neg, Sub};

/// A colour component; the discriminant is the standard's `cIdx`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display)]
#[non_exhaustive]
pub enum Component {
    /// Luma.
    Y,
    /// Blue-difference chroma.
    Cb,
    /// Red-difference chroma.
    Cr,
}

impl Component {
    /// The components in `cIdx` order.
    pub const ALL: [Self; 3] = [Self::Y, Self::Cb, Self::Cr];

    /// The standard's `cIdx`.
    pub const fn index(self) -> usize {
        self as usize
    }

    /// Whether this is Cb or Cr.
    pub const fn is_chroma(self) -> bool {
        !matches!(self, Self::Y)
    }
}

/// Chroma sampling; the discriminant is `sps_chroma_format_idc`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display)]
#[non_exhaustive]
pub enum ChromaFormat {
    /// 4:0:0, luma alone.
    #[strum(to_string = "4:0:0")]
    Monochrome,
    /// 4:2:0.
    #[default]
    #[strum(to_string = "4:2:0")]
    Yuv420,
    /// 4:2:2.
    #[strum(to_string = "4:2:2")]
    Yuv422,
    /// 4:4:4.
    #[strum(to_string = "4:4:4")]
    Yuv444,
}

impl ChromaFormat {
    /// The formats in `sps_chroma_format_idc` order.
    pub const ALL: [Self; 4] = [Self::Monochrome, Self::Yuv420, Self::Yuv422, Self::Yuv444];

    /// The components that a picture of this format has.
    pub fn components(self) -> &'static [Component] {
        if self.has_chroma() { &Component::ALL } else { &[Component::Y] }
    }

    /// False for 4:0:0.
    pub const fn has_chroma(self) -> bool {
        !matches!(self, Self::Monochrome)
    }

    /// Log2 of the horizontal and vertical subsampling of a component.
    pub const fn log2_subsampling(self, component: Component) -> (u32, u32) {
        match (self, component.is_chroma()) {
            (Self::Yuv420, true) => (1, 1),
            (Self::Yuv422, true) => (1, 0),
            _ => (0, 0),
        }
    }
}

macro_rules! rectangle {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct $name {
            /// Column of the top-left sample.
            pub x: i32,
            /// Row of the top-left sample.
            pub y: i32,
            /// Width.
            pub w: i32,
            /// Height.
            pub h: i32,
        }

        impl $name {
            /// The `w` by `h` rectangle whose top-left sample is at (`x`, `y`).
            pub const fn new(x: i32, y: i32, w: i32, h: i32) -> Self {
                Self { x, y, w, h }
            }

            /// The first column to the right of the rectangle.
            pub const fn right(self) -> i32 {
                self.x + self.w
            }

            /// The first row below the rectangle.
            pub const fn bottom(self) -> i32 {
                self.y + self.h
            }

            /// The number of samples inside.
            pub const fn samples(self) -> usize {
                self.w as usize * self.h as usize
            }

            /// The same rectangle, `dx` to the right and `dy` down.
            pub const fn moved(self, dx: i32, dy: i32) -> Self {
                Self::new(self.x + dx, self.y + dy, self.w, self.h)
            }

            /// Whether the sample at (`x`, `y`) is inside.
            pub const fn contains(self, x: i32, y: i32) -> bool {
                x >= self.x && x < self.right() && y >= self.y && y < self.bottom()
            }

            pub(crate) const fn encloses(self, other: Self) -> bool {
                other.x >= self.x && other.y >= self.y && other.right() <= self.right() && other.bottom() <= self.bottom()
            }

            /// The samples that are in both, if any.
            pub fn intersection(self, other: Self) -> Option<Self> {
                let (x, y) = (self.x.max(other.x), self.y.max(other.y));
                let (w, h) = (self.right().min(other.right()) - x, self.bottom().min(other.bottom()) - y);
                (w > 0 && h > 0).then_some(Self::new(x, y, w, h))
            }

            /// Pieces of at most `w` by `h` samples that cover the rectangle, in raster order.
            pub(crate) fn pieces(self, w: i32, h: i32) -> impl Iterator<Item = Self> {
                let (mut x, mut y) = (self.x, self.y);
                std::iter::from_fn(move || {
                    if y >= self.bottom() {
                        return None;
                    }
                    let piece = Self::new(x, y, w.min(self.right() - x), h.min(self.bottom() - y));
                    x += w;
                    if x >= self.right() {
                        (x, y) = (self.x, y + h);
                    }
                    Some(piece)
                })
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(f, "{}x{} at ({}, {})", self.w, self.h, self.x, self.y)
            }
        }
    };
}

rectangle! {
    /// A rectangle of a picture in luma samples.
    LumaRect
}

rectangle! {
    /// A rectangle of one plane in that plane's own samples.
    Rect
}

impl LumaRect {
    /// The co-located samples of one component.
    pub const fn in_plane(self, component: Component, format: ChromaFormat) -> Rect {
        let (sx, sy) = format.log2_subsampling(component);
        Rect::new(self.x >> sx, self.y >> sy, self.w >> sx, self.h >> sy)
    }
}

impl Rect {
    /// With `margin` more samples on each side.
    pub(crate) const fn grown(self, margin: i32) -> Self {
        Self::new(self.x - margin, self.y - margin, self.w + 2 * margin, self.h + 2 * margin)
    }

    /// The position inside that is nearest to (`x`, `y`).
    pub(crate) fn nearest(self, x: i32, y: i32) -> (i32, i32) {
        (x.max(self.x).min(self.right() - 1), y.max(self.y).min(self.bottom() - 1))
    }

    /// The positions in `bounds` that are nearest to those of this rectangle.
    pub(crate) fn clamped_to(self, bounds: Self) -> Self {
        let (first, last) = (bounds.nearest(self.x, self.y), bounds.nearest(self.right() - 1, self.bottom() - 1));
        Self::new(first.0, first.1, last.0 - first.0 + 1, last.1 - first.1 + 1)
    }

    /// The luma samples co-located with this rectangle of `component`.
    pub const fn in_luma(self, component: Component, format: ChromaFormat) -> LumaRect {
        let (sx, sy) = format.log2_subsampling(component);
        LumaRect::new(self.x << sx, self.y << sy, self.w << sx, self.h << sy)
    }
}

/// An intra block copy displacement in whole luma samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct BlockVector {
    /// Samples to the right.
    pub x: i32,
    /// Samples down.
    pub y: i32,
}

impl BlockVector {
    /// The vector (`x`, `y`).
    pub const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }
}

impl fmt::Display for BlockVector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({}, {})", self.x, self.y)
    }
}

/// A motion vector in 1/16 luma samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Mv {
    /// Sixteenths to the right.
    pub x: i32,
    /// Sixteenths down.
    pub y: i32,
}

impl Mv {
    pub(crate) const ZERO: Self = Self::new(0, 0);

    pub(crate) const fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    pub(crate) fn map(self, f: impl Fn(i32) -> i32) -> Self {
        Self::new(f(self.x), f(self.y))
    }

    /// Saturated to the 18 bits of motion storage.
    pub(crate) fn clipped(self) -> Self {
        self.map(|v| v.clamp(-(1 << 17), (1 << 17) - 1))
    }

    /// Wrapped to the 18 bits of motion storage.
    pub(crate) fn wrapped(self) -> Self {
        self.map(|v| (v << 14) >> 14)
    }

    /// The rounding process for motion vectors: halves go toward zero.
    pub(crate) fn rounded(self, right_shift: u32, left_shift: u32) -> Self {
        if right_shift == 0 {
            return self.map(|v| v << left_shift);
        }
        self.map(|v| ((v + (1 << (right_shift - 1)) - i32::from(v >= 0)) >> right_shift) << left_shift)
    }
}

impl From<BlockVector> for Mv {
    fn from(vector: BlockVector) -> Self {
        Self::new(vector.x << 4, vector.y << 4)
    }
}

impl From<Mv> for BlockVector {
    fn from(mv: Mv) -> Self {
        Self::new(mv.x >> 4, mv.y >> 4)
    }
}

impl Add for Mv {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Mv {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Neg for Mv {
    type Output = Self;
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y)
    }
}

/// `Floor(Log2(value))` of a positive value.
pub(crate) const fn log2(value: i32) -> u32 {
    31 - (value as u32 | 1).leading_zeros()
}

/// `Ceil(Log2(value))`, and 0 for 0.
pub(crate) const fn ceil_log2(value: usize) -> u32 {
    value.next_power_of_two().trailing_zeros()
}
