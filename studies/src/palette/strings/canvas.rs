//! Tokens, and the decoding process that paints a map with them.

use super::window::Window;
use crate::palette::colour::Symbol;
use crate::palette::error::{Coded, Damage, require};

/// The symbols that a decoder copies in a cycle.
const LANES: usize = 4;

/// From a position to its reference: to the right, and down.
pub type Vector = (i32, i32);

/// A step of a map's decoding. It begins at the first position that is not yet coded, and skips those that are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Token {
    /// One index, or in the pixel domain one colour.
    Literal(Symbol),
    /// A copy along the scan, which may overlap its own output.
    String {
        /// How far back it begins, counting all positions.
        distance: usize,
        /// The positions that it fills.
        length: usize,
    },
    /// A copy in two dimensions. The token's position is its top-left corner.
    Rectangle {
        /// From each position to its reference: to the right, and down.
        vector: Vector,
        /// Its columns.
        width: usize,
        /// Its rows.
        height: usize,
    },
}

impl Token {
    /// The cycles that it costs a decoder with four lanes.
    pub fn cycles(self) -> u64 {
        match self {
            Self::Literal(_) => 1,
            Self::String { length, .. } => length.div_ceil(LANES) as u64,
            Self::Rectangle { width, height, .. } => (height * width.div_ceil(LANES)) as u64,
        }
    }
}

/// The size of a map in its scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub width: usize,
    pub height: usize,
    /// The positions before the first that a string may copy: 0, or a row.
    pub offset: usize,
}

impl Shape {
    pub fn total(self) -> usize {
        self.width * self.height
    }

    /// The position in scan order of (`x`, `y`), if that is inside.
    #[inline]
    pub fn position(self, x: i32, y: i32) -> Option<usize> {
        let (x, y) = (usize::try_from(x).ok()?, usize::try_from(y).ok()?);
        (x < self.width && y < self.height).then(|| y * self.width + x)
    }
}

/// A map that is being decoded.
pub struct Canvas<'a> {
    pub shape: Shape,
    /// The first position that is not coded.
    pub position: usize,
    /// The line before the map, and then the map.
    symbols: Vec<Symbol>,
    coded: Vec<bool>,
    /// What lies around a map of pixels. A map of indices has none.
    pub window: Option<Window<'a>>,
}

impl<'a> Canvas<'a> {
    /// `line` is empty, or the row before the first.
    pub fn new(width: usize, height: usize, line: Vec<Symbol>, window: Option<Window<'a>>) -> Self {
        let (shape, mut symbols) = (Shape { width, height, offset: line.len() }, line);
        symbols.resize(shape.offset + shape.total(), 0);
        Self { shape, position: 0, symbols, coded: vec![false; shape.total()], window }
    }

    pub fn is_full(&self) -> bool {
        self.position == self.shape.total()
    }

    pub fn into_map(mut self) -> Vec<Symbol> {
        self.symbols.drain(..self.shape.offset);
        self.symbols
    }

    pub fn paint(&mut self, token: Token) -> Coded<()> {
        match token {
            Token::Literal(symbol) => self.put(symbol),
            Token::String { distance, length } => {
                let reach = self.position + self.shape.offset;
                require((1..=reach).contains(&distance), "a string's distance is 0 or leads outside the unit")?;
                require(length > 0, "a string's length is 0")?;
                for _ in 0..length {
                    require(!self.is_full(), "a string runs past the end of its unit")?;
                    self.put(self.symbols[self.shape.offset + self.position - distance]);
                }
            }
            Token::Rectangle { vector, width, height } => self.paint_rectangle(vector, width, height)?,
        }
        Ok(())
    }

    #[inline]
    fn put(&mut self, symbol: Symbol) {
        self.symbols[self.shape.offset + self.position] = symbol;
        self.coded[self.position] = true;
        self.skip_coded();
    }

    #[inline]
    fn skip_coded(&mut self) {
        while self.coded.get(self.position) == Some(&true) {
            self.position += 1;
        }
    }

    fn paint_rectangle(&mut self, (dx, dy): Vector, width: usize, height: usize) -> Coded<()> {
        let (shape, left, top) = (self.shape, self.position % self.shape.width, self.position / self.shape.width);
        let fits = (1..=shape.width - left).contains(&width) && (1..=shape.height - top).contains(&height);
        require(fits, "a rectangle is empty or leaves its unit")?;
        for y in top..top + height {
            for x in left..left + width {
                let position = y * shape.width + x;
                if !self.coded[position] {
                    let reference = self.decoded(x as i32 + dx, y as i32 + dy);
                    self.symbols[shape.offset + position] =
                        reference.ok_or(Damage("a rectangle copies what is not decoded or is out of reach"))?;
                    self.coded[position] = true;
                }
            }
        }
        self.skip_coded();
        Ok(())
    }

    #[inline]
    fn decoded(&self, x: i32, y: i32) -> Option<Symbol> {
        match self.shape.position(x, y) {
            Some(position) => self.coded[position].then(|| self.symbols[self.shape.offset + position]),
            None => self.window.as_ref()?.get(x, y),
        }
    }
}
