//! The 4x4 match circuit.

/// The side of a tile.
pub const SIDE: usize = 4;

/// Indices in raster order.
pub type Tile = [u8; SIDE * SIDE];

/// One use of the circuit: a tile of the current map against some of the map before it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Probe {
    /// The tile's left column in its unit. A leftward tile can begin outside.
    pub x: i32,
    /// Its top row.
    pub y: i32,
    /// Its indices.
    pub current: Tile,
    /// A bit for each position that is already coded, and so matches anything.
    pub coded: u16,
    /// Count from the right column to the left.
    pub leftwards: bool,
    /// Each candidate's indices, and a bit for each position that cannot be copied, and so matches nothing.
    pub candidates: Vec<(Tile, u16)>,
}

/// What the circuit says of a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Extent {
    /// For each row, the columns that match in it and in all rows above.
    pub widths: [u8; SIDE],
    /// The width of the largest rectangle that matches. Of equal ones, the lowest counts.
    pub width: u8,
    /// Its height; 0 if nothing matches.
    pub height: u8,
    /// It is larger than that of every earlier candidate of the probe, and is not empty.
    pub is_best: bool,
}

impl Probe {
    /// The extent of each candidate.
    pub fn extents(&self) -> Vec<Extent> {
        let mut largest = 0;
        let extent = |(reference, unavailable): &(Tile, u16)| {
            let matches = |y: usize, column: usize| {
                let at = SIDE * y + if self.leftwards { SIDE - 1 - column } else { column };
                self.coded >> at & 1 == 1 || (unavailable >> at & 1 == 0 && self.current[at] == reference[at])
            };
            let widths = std::array::from_fn(|y| {
                (0..SIDE).take_while(|&column| (0..=y).all(|row| matches(row, column))).count() as u8
            });
            let larger = |best: (u8, u8), next: (u8, u8)| if next.0 * next.1 > best.0 * best.1 { next } else { best };
            let (width, height) = widths.into_iter().zip(1..).fold((0, 0), larger);
            let is_best = width * height > largest;
            largest = largest.max(width * height);
            Extent { widths, width, height, is_best }
        };
        self.candidates.iter().map(extent).collect()
    }
}
