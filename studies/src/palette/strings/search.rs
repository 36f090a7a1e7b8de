//! The encoder's search for the tokens of a map.

use super::canvas::{Shape, Token, Vector};
use super::circuit::{Probe, SIDE};
use super::hashing::Chains;
use super::window::Window;
use crate::palette::colour::{Symbol, bitlen};
use crate::palette::settings::{Copies, Search, Settings};

const HASHED_STRING: usize = 3;
const STRING_HITS: usize = 16;
const TILE_HITS: usize = 64;
/// A chain can lead through many tiles that are out of reach.
const TILE_STEPS: usize = 4 * TILE_HITS;

/// What lies around a map of pixels, and the chains of its whole layer.
pub struct Outside<'a> {
    pub window: Window<'a>,
    pub tiles: &'a Chains,
}

/// Guesses in sixteenths of a bit. The exhaustive search has every position worth 1 and every token free.
#[derive(Clone, Copy)]
struct Prices {
    literal: i32,
    run: i32,
    string: i32,
    rectangle: i32,
    /// What a position costs without far copies, by how many of its left and upper neighbours equal it.
    position: [i32; 3],
}

impl Prices {
    fn new(settings: Settings, shape: Shape, literal_bits: u32) -> Self {
        if settings.search == Search::Exhaustive {
            return Self { literal: 1, run: 0, string: 0, rectangle: 0, position: [1; 3] };
        }
        let (literal, field) = (16 * (1 + literal_bits as i32), 16 * bitlen(shape.total() / 2) as i32);
        let (run, string) = match (settings.contexts, settings.copies) {
            (true, _) => (48, field + 96),
            (false, Copies::Strings) => (2 * field, 2 * field),
            (false, _) => (field + 32, 2 * field + 32),
        };
        Self { literal, run, string, rectangle: string + 96, position: [literal, literal.min(run / 2), 1] }
    }
}

/// A copy, and what it is thought to save.
#[derive(Clone, Copy)]
struct Candidate {
    token: Token,
    /// The columns of a rectangle that are to the left of the search position.
    left: usize,
    gain: i32,
}

/// Finds the tokens of one map.
pub struct Matcher<'a> {
    settings: Settings,
    shape: Shape,
    /// The line before the map, and then the map.
    symbols: &'a [Symbol],
    outside: Option<Outside<'a>>,
    prices: Prices,
    strings: Chains,
    tiles: Chains,
    /// The positions that rectangles have covered.
    covered: Vec<bool>,
    /// For each position, the worth of all before it that are not covered.
    worth_before: Vec<i32>,
    position: usize,
    /// How many positions just before this one the last token, a string, can give up to a rectangle.
    spare: usize,
    last_vector: Vector,
    tokens: Vec<Token>,
}

impl<'a> Matcher<'a> {
    pub fn new(
        settings: Settings,
        shape: Shape,
        symbols: &'a [Symbol],
        literal_bits: u32,
        outside: Option<Outside<'a>>,
    ) -> Self {
        let mut matcher = Self {
            settings,
            shape,
            symbols,
            outside,
            prices: Prices::new(settings, shape, literal_bits),
            strings: Chains::default(),
            tiles: Chains::default(),
            covered: vec![false; shape.total()],
            worth_before: Vec::new(),
            position: 0,
            spare: 0,
            last_vector: (-1, 0),
            tokens: Vec::new(),
        };
        if matches!(settings.copies, Copies::Strings | Copies::Mixed | Copies::Hybrid) {
            let length = if settings.search == Search::Exhaustive { 1 } else { HASHED_STRING };
            matcher.strings = Chains::of_strings(symbols, length);
            matcher.worth_before = vec![0; shape.total() + 1];
            matcher.sum_worth(shape.total());
        }
        if settings.copies == Copies::Hybrid && matcher.outside.is_none() {
            matcher.tiles = Chains::of_tiles(&symbols[shape.offset..], shape.width);
        }
        matcher
    }

    pub fn tokens(mut self) -> Vec<Token> {
        while self.position < self.shape.total() {
            self.step();
        }
        self.tokens
    }

    /// What the search would ask of the match circuit: a probe to the right, and maybe one to the left.
    /// They are those of the second step, and then of one step in `stride`.
    pub fn probes(mut self, stride: usize) -> Vec<Probe> {
        let (mut probes, mut steps) = (Vec::new(), 0);
        while self.position < self.shape.total() {
            if steps % stride == 1 {
                let vectors = self.vectors(self.best_string());
                probes.push(self.probe(&vectors, false));
                probes.extend((self.spare > 0).then(|| self.probe(&vectors, true)));
            }
            self.step();
            steps += 1;
        }
        probes
    }

    /// A vector that copies the whole of a map of pixels.
    pub fn whole_copy(&self) -> Option<Vector> {
        let Shape { width, height, .. } = self.shape;
        let Outside { window, tiles } = self.outside.as_ref()?;
        let corners =
            (0..=height.saturating_sub(SIDE)).flat_map(|y| (0..=width.saturating_sub(SIDE)).map(move |x| (x, y)));
        let hashed = corners.filter(|&(x, y)| tiles.hits(window.place(x, y)).next().is_some()).take(1);
        let neighbours = [(-(width as i32), 0), (0, -(height as i32))];
        neighbours.into_iter().chain(hashed.flat_map(|(x, y)| self.tile_hits(x, y).take(TILE_STEPS))).find(
            |&(dx, dy)| {
                let reference = |at: usize| window.get((at % width) as i32 + dx, (at / width) as i32 + dy);
                (0..self.shape.total()).all(|at| reference(at) == Some(self.at(at)))
            },
        )
    }

    #[inline]
    fn at(&self, position: usize) -> Symbol {
        self.symbols[self.shape.offset + position]
    }

    fn column_and_row(&self) -> (usize, usize) {
        (self.position % self.shape.width, self.position / self.shape.width)
    }

    /// Brings the sums up to date, after a change between the search position and `end`.
    fn sum_worth(&mut self, end: usize) {
        let old_sum = self.worth_before[end];
        for position in self.position..end {
            let place = self.shape.offset + position;
            let repeats = |back| usize::from(place >= back && self.symbols[place - back] == self.symbols[place]);
            let worth = self.prices.position[repeats(1) + repeats(self.shape.width)];
            self.worth_before[position + 1] =
                self.worth_before[position] + if self.covered[position] { 0 } else { worth };
        }
        let change = self.worth_before[end] - old_sum;
        self.worth_before[end + 1..].iter_mut().for_each(|sum| *sum += change);
    }

    fn step(&mut self) {
        let string = self.best_string();
        let rectangle = (self.settings.copies == Copies::Hybrid).then(|| self.best_rectangle(string)).flatten();
        let far = rectangle.filter(|it| it.gain > string.map_or(0, |string| string.gain.max(0)));
        match far.or(string) {
            Some(Candidate { token: Token::Rectangle { vector, width, height }, left, .. }) => {
                self.take_rectangle(vector, width, height, left);
            }
            Some(Candidate { token: token @ Token::String { length, .. }, .. }) => self.take(token, length),
            _ => {
                self.take(Token::Literal(self.at(self.position)), 1);
                self.spare = 0;
            }
        }
    }

    fn take(&mut self, token: Token, length: usize) {
        self.tokens.push(token);
        self.spare = 0;
        for _ in 0..length {
            (self.position, self.spare) = (self.position + 1, self.spare + 1);
            self.skip_covered();
        }
        self.spare = self.spare.min(self.position % self.shape.width);
    }

    #[inline]
    fn skip_covered(&mut self) {
        while self.covered.get(self.position) == Some(&true) {
            (self.position, self.spare) = (self.position + 1, 0);
        }
    }

    fn take_rectangle(&mut self, vector: Vector, width: usize, height: usize, left: usize) {
        if let Some(Token::String { length, .. }) = self.tokens.last_mut() {
            *length -= left;
            if *length == 0 {
                self.tokens.pop();
            }
        }
        self.tokens.push(Token::Rectangle { vector, width, height });
        self.position -= left;
        for row in self.covered[self.position..].chunks_mut(self.shape.width).take(height) {
            row[..width].fill(true);
        }
        self.sum_worth(self.position + (height - 1) * self.shape.width + width);
        self.last_vector = vector;
        self.skip_covered();
    }

    /// The positions that a copy from `distance` back would fill, and the position after the last.
    fn string(&self, distance: usize) -> (usize, usize) {
        let place = self.shape.offset + self.position;
        let Some(reference) = place.checked_sub(distance) else { return (0, self.position) };
        let pairs = self.symbols[place..].iter().zip(&self.symbols[reference..]).zip(&self.covered[self.position..]);
        let matching = pairs.take_while(|&((current, reference), &covered)| covered || current == reference);
        matching.fold((0, self.position), |(length, end), (_, &covered)| (length + usize::from(!covered), end + 1))
    }

    fn best_string(&self) -> Option<Candidate> {
        let (copies, row) = (self.settings.copies, self.shape.width);
        let candidate = |distance, length, gain| Candidate { token: Token::String { distance, length }, left: 0, gain };
        if copies == Copies::Off || (copies == Copies::Rows && !self.position.is_multiple_of(row)) {
            return None;
        }
        let (left, above) = (self.string(1), self.string(row));
        if copies == Copies::Rows {
            return [(1, left), (row, above)].iter().find(|(_, it)| it.0 >= row).map(|it| candidate(it.0, row, 0));
        }
        let (distance, (length, end)) = if above.0 > left.0 { (row, above) } else { (1, left) };
        let pays = length as i32 * self.prices.literal > self.prices.run;
        if copies == Copies::Runs {
            return pays.then(|| candidate(distance, length, 0));
        }

        let worth = |end: usize| self.worth_before[end] - self.worth_before[self.position];
        let is_exhaustive = self.settings.search == Search::Exhaustive;
        // Without flags for runs, the nearest of equal strings wins, and the chain leads to all.
        let favoured = pays && !(is_exhaustive && copies == Copies::Strings);
        let mut best = favoured.then(|| candidate(distance, length, worth(end) - self.prices.run));
        let (place, mut best_end) = (self.shape.offset + self.position, if favoured { end } else { self.position });
        for hit in self.strings.hits(place).take(if is_exhaustive { usize::MAX } else { STRING_HITS }) {
            let distance = place - hit;
            let Some(&next) = self.symbols.get(self.shape.offset + best_end) else { break };
            if self.symbols[self.shape.offset + best_end - distance] == next {
                let (length, end) = self.string(distance);
                let gain = worth(end) - self.prices.string;
                if gain > best.map_or(0, |best| best.gain.max(0)) {
                    (best, best_end) = (Some(candidate(distance, length, gain)), end);
                }
            }
        }
        best
    }

    fn tile_hits(&self, x: usize, y: usize) -> impl Iterator<Item = Vector> {
        let width = self.shape.width;
        let (chains, place) =
            self.outside.as_ref().map_or((&self.tiles, y * width + x), |it| (it.tiles, it.window.place(x, y)));
        chains.hits(place).map(move |hit| {
            let inside = ((hit % width) as i32, (hit / width) as i32);
            let (hit_x, hit_y) = self.outside.as_ref().map_or(inside, |outside| outside.window.position(hit));
            (hit_x - x as i32, hit_y - y as i32)
        })
    }

    /// The vectors worth trying: the row above, the last rectangle's, the best string's, and those of equal tiles.
    fn vectors(&self, string: Option<Candidate>) -> Vec<Vector> {
        let ((x, y), width) = (self.column_and_row(), self.shape.width as i32);
        let mut vectors = vec![(0, -1), self.last_vector];
        if let Some(Candidate { token: Token::String { distance, .. }, .. }) = string {
            let reference = self.position as i32 - distance as i32;
            vectors.push((reference.rem_euclid(width) - x as i32, reference.div_euclid(width) - y as i32));
        }
        vectors.dedup();
        let hits = self.tile_hits(x, y).take(TILE_STEPS);
        vectors.extend(hits.filter(|&vector| self.reference(x as i32, y as i32, vector).is_some()).take(TILE_HITS));
        vectors
    }

    /// What a rectangle that begins in the search position's row would copy to (`x`, `y`), if that is decoded by then.
    #[inline]
    fn reference(&self, x: i32, y: i32, (dx, dy): Vector) -> Option<Symbol> {
        match self.shape.position(x + dx, y + dy) {
            Some(at) => {
                let is_own_output = dx == 0 && dy < 0;
                // The left part of the first row is painted again, from left to right.
                let is_earlier = at < self.position && (dy != 0 || dx < 0);
                (is_earlier || is_own_output || self.covered[at]).then(|| self.at(at))
            }
            None => self.outside.as_ref()?.window.get(x + dx, y + dy),
        }
    }

    /// For each row from the search position down, the columns to its left and from it on that match in all so far.
    fn extents(&self, vector: Vector) -> impl Iterator<Item = (usize, usize)> {
        let (x, top) = self.column_and_row();
        let widths = (top..self.shape.height).scan((self.spare, self.shape.width - x), move |(left, right), y| {
            let matches = |&x: &usize| {
                let at = y * self.shape.width + x;
                self.covered[at] || self.reference(x as i32, y as i32, vector) == Some(self.at(at))
            };
            *right = (x..x + *right).take_while(matches).count();
            *left = (x - *left..x).rev().take_while(matches).count();
            Some((*left, *right))
        });
        widths.take_while(|&(_, right)| right > 0)
    }

    fn best_rectangle(&self, string: Option<Candidate>) -> Option<Candidate> {
        let mut best: Option<Candidate> = None;
        for vector in self.vectors(string) {
            let vector_bits = bitlen(vector.0.unsigned_abs() as usize) + bitlen(vector.1.unsigned_abs() as usize);
            let is_priced = self.settings.search == Search::Hashed;
            let price = self.prices.rectangle + if is_priced { 16 * (vector_bits as i32 - 8) } else { 0 };
            let (mut columns, mut worth) = ((0, 0), 0);
            for (row, (left, right)) in self.extents(vector).enumerate() {
                let row_worth = |row: usize| {
                    let at = self.position + row * self.shape.width;
                    self.worth_before[at + right] - self.worth_before[at - left]
                };
                worth = row_worth(row) + if columns == (left, right) { worth } else { (0..row).map(row_worth).sum() };
                columns = (left, right);
                if best.is_none_or(|best| worth - price > best.gain) {
                    let token = Token::Rectangle { vector, width: left + right, height: row + 1 };
                    best = Some(Candidate { token, left, gain: worth - price });
                }
            }
        }
        best
    }

    fn probe(&self, vectors: &[Vector], leftwards: bool) -> Probe {
        let (column, row) = self.column_and_row();
        let (x, y) = (column as i32 - if leftwards { SIDE as i32 } else { 0 }, row as i32);
        let mut probe =
            Probe { x, y, leftwards, candidates: vec![Default::default(); vectors.len()], ..Probe::default() };
        for lane in 0..SIDE * SIDE {
            let (x, y) = (x + (lane % SIDE) as i32, y + (lane / SIDE) as i32);
            let at = self.shape.position(x, y).filter(|_| x >= (column - self.spare) as i32);
            probe.current[lane] = at.map_or(0, |at| self.at(at) as u8);
            probe.coded |= u16::from(at.is_some_and(|at| self.covered[at])) << lane;
            for (&vector, (tile, unavailable)) in vectors.iter().zip(&mut probe.candidates) {
                let reference = at.and_then(|_| self.reference(x, y, vector));
                tile[lane] = reference.unwrap_or(0) as u8;
                *unavailable |= u16::from(reference.is_none()) << lane;
            }
        }
        probe
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::palette::tests::seeded(64))]

        #[test]
        fn the_circuit_measures_what_the_search_measures(rows in prop::collection::vec(0..3usize, 12), noise: [u8; 4]) {
            let mut map: Vec<Symbol> = rows.iter().flat_map(|&row| (0..12).map(move |x| (x % 5 * row / 3) as Symbol)).collect();
            noise.iter().for_each(|&at| map[usize::from(at) % 144] = 7);
            let settings = Settings { copies: Copies::Hybrid, search: Search::Exhaustive, ..Settings::BASE };
            let mut matcher = Matcher::new(settings, Shape { width: 12, height: 12, offset: 0 }, &map, 3, None);
            while matcher.position < map.len() {
                let vectors = matcher.vectors(matcher.best_string());
                let [rightwards, leftwards] = [false, true].map(|side| matcher.probe(&vectors, side).extents());
                for (index, &vector) in vectors.iter().enumerate() {
                    let counted: Vec<_> = matcher.extents(vector).take(SIDE).collect();
                    for (row, &(left, right)) in counted.iter().enumerate() {
                        let widths = [leftwards[index].widths[row], rightwards[index].widths[row]];
                        prop_assert_eq!(widths.map(usize::from), [left.min(SIDE), right.min(SIDE)]);
                    }
                    prop_assert!(rightwards[index].widths[counted.len()..].iter().all(|&width| width == 0));
                }
                matcher.step();
            }
        }
    }
}
