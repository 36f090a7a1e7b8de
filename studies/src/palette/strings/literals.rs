//! The codes of a literal: an index, or in the pixel domain a colour.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::canvas::Token;
use crate::palette::bins::{Bins, Field, Flag};
use crate::palette::colour::{Colour, Depth, Symbol, bitlen, pack, unpack};
use crate::palette::error::{Coded, Damage, require};
use crate::palette::settings::Literals;

pub trait LiteralCode {
    fn code(&mut self, bins: &mut Bins<'_>, wanted: Symbol) -> Coded<Symbol>;
}

/// The delta palette: the differences between literals modulo 256, the most frequent first.
#[derive(Clone, Debug, Default)]
pub struct DeltaTable(Vec<(u8, u16)>);

impl DeltaTable {
    const MAX_COUNT: u16 = (1 << 13) - 1;

    pub fn identity() -> Self {
        Self((0..=u8::MAX).map(|value| (value, 0)).collect())
    }

    fn by_frequency(values: impl Iterator<Item = u8>) -> Self {
        let mut table = Self::identity();
        values.for_each(|value| table.0[usize::from(value)].1 += 1);
        table.0.retain(|&(_, count)| count > 0);
        table.0.sort_by_key(|&(_, count)| Reverse(count));
        table
    }

    pub fn position(&self, value: u8) -> Option<usize> {
        self.0.iter().position(|&(known, _)| known == value)
    }

    /// Counts the entry at `position`, and moves it before all that are now rarer.
    pub fn count(&mut self, position: usize) {
        if self.0[position].1 == Self::MAX_COUNT {
            self.0.iter_mut().for_each(|(_, count)| *count /= 2);
        }
        self.0[position].1 += 1;
        let count = self.0[position].1;
        let first_rarer = self.0[..position].partition_point(|&(_, other)| other >= count);
        self.0[first_rarer..=position].rotate_right(1);
    }

    /// Takes a neighbour's table if that has every value of `wanted`, and otherwise sends `wanted`.
    fn code(bins: &mut Bins<'_>, wanted: &Self, neighbours: &[Rc<Self>]) -> Rc<Self> {
        let serves = |table: &Rc<Self>| wanted.0.iter().all(|&(value, _)| table.position(value).is_some());
        let choice = neighbours.iter().position(serves);
        if !neighbours.is_empty() && bins.flag(Flag::DeltaMerge, 0, choice.is_some()) {
            let above = neighbours.len() > 1 && bins.flag(Flag::DeltaMerge, 1, choice == Some(1));
            return Rc::clone(&neighbours[usize::from(above)]);
        }
        let size = bins.fixed(Field::DeltaTable, 0, 8, wanted.0.len());
        let value = |position| wanted.0.get(position).map_or(0, |&(value, _)| usize::from(value));
        Rc::new(Self((0..size).map(|at| (bins.fixed(Field::DeltaTable, 1, 8, value(at)) as u8, 0)).collect()))
    }
}

/// The literals of one index map. A difference is from the literal before, so parsing never waits for a copy.
pub struct IndexLiterals {
    form: Literals,
    colours: usize,
    background: usize,
    previous: usize,
    pub deltas: Option<Rc<DeltaTable>>,
}

impl IndexLiterals {
    /// Codes what comes before the tokens. `neighbours` are the delta palettes that there are to the left and above.
    pub fn begin(
        bins: &mut Bins<'_>,
        form: Literals,
        colours: usize,
        wanted: &[Token],
        neighbours: &[Rc<DeltaTable>],
    ) -> Self {
        let indices =
            wanted.iter().filter_map(|&it| if let Token::Literal(index) = it { Some(index as u8) } else { None });
        let mut literals = Self { form, colours, background: 0, previous: 0, deltas: None };
        match form {
            Literals::Fixed | Literals::Delta => {}
            Literals::Background => {
                let commonest = DeltaTable::by_frequency(indices).0.first().map_or(0, |&(index, _)| index.into());
                literals.background = bins.plain(bitlen(colours - 1), commonest);
            }
            Literals::DeltaTable => {
                let deltas = indices.scan(0, |last, index| Some(index.wrapping_sub(std::mem::replace(last, index))));
                literals.deltas = Some(DeltaTable::code(bins, &DeltaTable::by_frequency(deltas), neighbours));
            }
            Literals::DeltaAdaptive => {
                literals.deltas = Some(neighbours.first().cloned().unwrap_or_else(|| DeltaTable::identity().into()));
            }
        }
        literals
    }

    fn among(bins: &mut Bins<'_>, count: usize, wanted: usize) -> usize {
        let bits = bitlen(count.saturating_sub(1));
        bins.fixed(Field::Index, bits as usize, bits, wanted)
    }
}

impl LiteralCode for IndexLiterals {
    fn code(&mut self, bins: &mut Bins<'_>, wanted: Symbol) -> Coded<Symbol> {
        let (wanted, set) = (wanted as usize, bitlen(self.colours - 1) as usize);
        let index = match (self.form, &mut self.deltas) {
            (_, Some(table)) => {
                let position = table.position(wanted.wrapping_sub(self.previous) as u8).unwrap_or(0);
                let position = bins.golomb(Field::IndexStep, set, position);
                let &(delta, _) = table.0.get(position).ok_or(Damage("a literal is beyond its delta palette"))?;
                if self.form == Literals::DeltaAdaptive {
                    Rc::make_mut(table).count(position);
                }
                (self.previous + usize::from(delta)) % 256
            }
            (Literals::Delta, _) => {
                let delta = bins.signed(Field::IndexStep, set, wanted as i32 - self.previous as i32);
                self.previous.wrapping_add_signed(delta as isize)
            }
            (Literals::Background, _) if !bins.flag(Flag::Foreground, set, wanted != self.background) => {
                self.background
            }
            (Literals::Background, _) => {
                let rank = Self::among(bins, self.colours - 1, wanted - usize::from(wanted > self.background));
                rank + usize::from(rank >= self.background)
            }
            _ => Self::among(bins, self.colours, wanted),
        };
        require(index < self.colours, "an index is beyond its palette")?;
        self.previous = index;
        Ok(index as Symbol)
    }
}

/// The colours that literals of the pixel domain have brought so far.
#[derive(Default)]
pub struct ColourTable {
    capacity: usize,
    colours: Vec<Colour>,
    indices: FxHashMap<Colour, usize>,
}

impl ColourTable {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, ..Self::default() }
    }

    pub fn size(&self) -> usize {
        self.colours.len()
    }

    pub fn truncate(&mut self, size: usize) {
        for colour in self.colours.drain(size..) {
            self.indices.remove(&colour);
        }
    }

    pub fn clear_if_full(&mut self) {
        if self.colours.len() == self.capacity {
            self.truncate(0);
        }
    }

    fn append(&mut self, colour: Colour) {
        if self.colours.len() < self.capacity {
            self.indices.insert(colour, self.colours.len());
            self.colours.push(colour);
        }
    }
}

/// The literals of one unit of the pixel domain.
pub struct ColourLiterals<'a> {
    pub table: &'a mut ColourTable,
    pub depth: Depth,
    /// A new colour is sent as its difference from the literal before.
    pub as_delta: bool,
    /// The components tend to change together, so the differences of B and R are sent less that of G.
    pub is_rgb: bool,
    pub previous: Colour,
    pub was_new: bool,
}

impl ColourLiterals<'_> {
    fn new_colour(&self, bins: &mut Bins<'_>, wanted: Colour) -> Colour {
        let (wanted, previous, max) = (unpack(wanted), unpack(self.previous), self.depth.max());
        let mut colour = [0; 3];
        for c in 0..self.depth.components {
            colour[c] = if self.as_delta {
                let guess = previous[c] + if self.is_rgb && c > 0 { colour[0] - previous[0] } else { 0 };
                let shortest = ((wanted[c] - guess + max / 2) & max) - max / 2;
                (guess + bins.signed(Field::ColourStep, 2 * c + usize::from(self.was_new), shortest)) & max
            } else {
                bins.fixed(Field::Component, 3 + c, self.depth.bits, wanted[c] as usize) as i32
            };
        }
        pack(colour)
    }
}

impl LiteralCode for ColourLiterals<'_> {
    fn code(&mut self, bins: &mut Bins<'_>, wanted: Symbol) -> Coded<Symbol> {
        let (size, known) = (self.table.size(), self.table.indices.get(&wanted).copied());
        let is_new = size == 0 || bins.flag(Flag::NewColour, self.was_new.into(), known.is_none());
        self.previous = if is_new {
            let colour = self.new_colour(bins, wanted);
            self.table.append(colour);
            colour
        } else {
            let index = bins.fixed(Field::TableIndex, 0, bitlen(size - 1), known.unwrap_or(0));
            *self.table.colours.get(index).ok_or(Damage("a literal is beyond the colour table"))?
        };
        self.was_new = is_new;
        Ok(self.previous)
    }
}
