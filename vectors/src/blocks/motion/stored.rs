//! The motion that a picture stores for each 8x8 luma samples, and that a later one takes as collocated.

use hw266_model::jobs::inter::StoredVector;

use crate::layout::{Reserved, beat};
use crate::ports::Legal;

const DISTANCE: Legal = Legal::Magnitudes(-128, 127);
const EXPONENT: Legal = Legal::Each(0, 13);
const MANTISSA: Legal = Legal::Magnitudes(-32, 31);

beat! {
    /// What the collocated picture has stored for each CTU, and for one more column, in raster order.
    pub(super) struct Collocated {
        /// The list is used. If not, its other fields are 0.
        used: [bool; 2] = 1,
        /// Its reference was a long-term one.
        long_term: [bool; 2] = 1,
        /// The POC distance to that reference, clipped to 8 bits.
        distance: [i32; 2] = 8 => DISTANCE,
        /// Of the vector to the right.
        mantissa_x: [i32; 2] = 6 => MANTISSA,
        /// Of the vector down.
        mantissa_y: [i32; 2] = 6 => MANTISSA,
        /// Of the vector to the right.
        exponent_x: [u32; 2] = 4 => EXPONENT,
        /// Of the vector down.
        exponent_y: [u32; 2] = 4 => EXPONENT,
        /// Zero.
        reserved: Reserved = 4,
    }
}

beat! {
    /// What the picture stores for each 8x8 luma samples. The low 64 bits are a beat of `collocated`.
    pub(super) struct Stored {
        /// The list is used. If not, its other fields are 0.
        used: [bool; 2] = 1,
        /// Its reference is a long-term one.
        long_term: [bool; 2] = 1,
        /// The POC distance to that reference, clipped to 8 bits.
        distance: [i32; 2] = 8 => DISTANCE,
        /// Of the vector to the right.
        mantissa_x: [i32; 2] = 6 => MANTISSA,
        /// Of the vector down.
        mantissa_y: [i32; 2] = 6 => MANTISSA,
        /// Of the vector to the right.
        exponent_x: [u32; 2] = 4 => EXPONENT,
        /// Of the vector down.
        exponent_y: [u32; 2] = 4 => EXPONENT,
        /// Zero.
        reserved: Reserved = 4,
        /// The left column of the samples.
        x: u32 = 16 => Column(8),
        /// Their top row.
        y: u32 = 16 => Row(8),
    }
}

/// The mantissa and the exponent of a component with 7 significant bits. The bit after the sign is implied.
fn encode(component: i32) -> (i32, u32) {
    let exponent = ((component ^ component >> 31) | 31).ilog2() - 4;
    let significant = component >> exponent.saturating_sub(1);
    (significant & 31 | (component >> 31) << 5, exponent)
}

impl From<[Option<StoredVector>; 2]> for Collocated {
    fn from(lists: [Option<StoredVector>; 2]) -> Self {
        let mv = lists.map(|it| it.map(|it| it.mv).unwrap_or_default());
        let (x, y) = (mv.map(|it| encode(it.x)), mv.map(|it| encode(it.y)));
        Self {
            used: lists.map(|it| it.is_some()),
            long_term: lists.map(|it| it.is_some_and(|it| it.long_term)),
            distance: lists.map(|it| it.map_or(0, |it| it.distance)),
            mantissa_x: x.map(|(mantissa, _)| mantissa),
            mantissa_y: y.map(|(mantissa, _)| mantissa),
            exponent_x: x.map(|(_, exponent)| exponent),
            exponent_y: y.map(|(_, exponent)| exponent),
            reserved: Reserved,
        }
    }
}

impl Stored {
    pub fn new(lists: [Option<StoredVector>; 2], (x, y): (i32, i32)) -> Self {
        let Collocated { used, long_term, distance, mantissa_x, mantissa_y, exponent_x, exponent_y, reserved } =
            lists.into();
        let (x, y) = (x as u32, y as u32);
        Self { used, long_term, distance, mantissa_x, mantissa_y, exponent_x, exponent_y, reserved, x, y }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_component_has_one_code() {
        let codes = [0, 31, -32, 32, -33, -64, 126, -66, 131_072, -131_072].map(super::encode);
        let expected = [(0, 0), (31, 0), (-32, 0), (0, 1), (-1, 1), (-32, 1), (31, 2), (-1, 2), (0, 13), (-32, 12)];
        assert_eq!(codes, expected);
    }
}
