//! The syntax of a map's tokens.

use super::canvas::{Canvas, Token};
use super::literals::LiteralCode;
use crate::palette::bins::{Bins, Field, Flag};
use crate::palette::colour::{Symbol, bitlen};
use crate::palette::error::Coded;
use crate::palette::settings::{Copies, Settings};

/// Codes tokens until `canvas` is full, and returns the cycles that they cost a decoder. A reader wants none.
pub fn code_tokens(
    bins: &mut Bins<'_>,
    settings: Settings,
    canvas: &mut Canvas<'_>,
    literals: &mut dyn LiteralCode,
    wanted: &[Token],
) -> Coded<u64> {
    let domain = usize::from(canvas.window.is_some());
    let mut syntax = Syntax { bins, settings, canvas, literals, domain, history: 0 };
    let (mut wanted, mut cycles) = (wanted.iter().copied(), 0);
    while !syntax.canvas.is_full() {
        let token = syntax.token(wanted.next().unwrap_or(Token::Literal(0)))?;
        syntax.remember(token);
        syntax.canvas.paint(token)?;
        cycles += token.cycles();
    }
    Ok(cycles)
}

struct Syntax<'a, 'b, 'c> {
    bins: &'a mut Bins<'b>,
    settings: Settings,
    canvas: &'a mut Canvas<'c>,
    literals: &'a mut dyn LiteralCode,
    /// 0 for indices, and 1 for pixels.
    domain: usize,
    /// The kinds of the last two tokens, in two bits each.
    history: usize,
}

impl Syntax<'_, '_, '_> {
    fn remember(&mut self, token: Token) {
        let kind = match token {
            Token::Literal(_) => 0,
            Token::String { distance: 1, .. } => 1,
            Token::String { distance, .. } if distance == self.canvas.shape.width => 2,
            _ => 3,
        };
        self.history = (self.history << 2 | kind) % 16;
    }

    fn flag(&mut self, flag: Flag, wanted: bool) -> bool {
        self.bins.flag(flag, self.history * 2 + self.domain, wanted)
    }

    fn token(&mut self, wanted: Token) -> Coded<Token> {
        let (copies, row) = (self.settings.copies, self.canvas.shape.width);
        let (symbol, distance, length): (Symbol, _, _) = match wanted {
            Token::Literal(symbol) => (symbol, 0, 0),
            Token::String { distance, length } => (0, distance, length),
            Token::Rectangle { .. } => (0, 0, 0),
        };
        let may_run = match copies {
            Copies::Off | Copies::Strings => false,
            Copies::Rows => self.canvas.position.is_multiple_of(row),
            Copies::Runs | Copies::Mixed | Copies::Hybrid => true,
        };
        if may_run && self.flag(Flag::Significant, distance == 1 || distance == row) {
            let above = self.flag(Flag::CopyAbove, distance != 1);
            let length = if copies == Copies::Rows { row } else { self.length(above.into(), length) };
            return Ok(Token::String { distance: if above { row } else { 1 }, length });
        }
        let is_free = matches!(copies, Copies::Strings | Copies::Mixed | Copies::Hybrid);
        if !is_free || self.flag(Flag::Unmatched, matches!(wanted, Token::Literal(_))) {
            return self.literals.code(self.bins, symbol).map(Token::Literal);
        }
        if copies == Copies::Hybrid && self.flag(Flag::Rectangle, matches!(wanted, Token::Rectangle { .. })) {
            return Ok(self.rectangle(wanted));
        }
        let distance = self.distance(distance);
        let kind = [1, row].iter().position(|&significant| significant == distance).unwrap_or(2);
        Ok(Token::String { distance, length: self.length(kind, length) })
    }

    fn distance(&mut self, wanted: usize) -> usize {
        let (reach, row) = (self.canvas.position + self.canvas.shape.offset, self.canvas.shape.width);
        if !self.settings.vector_form {
            // Only the unit's size says which distance is the row above.
            return self.bins.fixed(Field::Distance, bitlen(row - 1) as usize, bitlen(reach), wanted);
        }
        let across = self.bins.fixed(Field::Distance, 7, bitlen(row - 1), wanted % row);
        across + row * self.bins.fixed(Field::Distance, 8, bitlen(reach / row), wanted / row)
    }

    fn length(&mut self, kind: usize, wanted: usize) -> usize {
        let size = if self.domain == 1 { 2 } else { usize::from(self.canvas.shape.width > 16) };
        self.bins.fixed(
            Field::Length,
            3 * kind + size,
            bitlen(self.canvas.shape.total() - self.canvas.position),
            wanted,
        )
    }

    fn rectangle(&mut self, wanted: Token) -> Token {
        let ((dx, dy), width, height) = match wanted {
            Token::Rectangle { vector, width, height } => (vector, width, height),
            _ => ((0, 0), 0, 0),
        };
        let (shape, position, set) = (self.canvas.shape, self.canvas.position, 3 * self.domain);
        let dy = self.bins.signed(Field::Vector, set, dy);
        let dx = self.bins.signed(Field::Vector, set + 1 + usize::from(dy.abs() <= 1), dx);
        let mut side = |set, room: usize, wanted: usize| {
            // Many rectangles end at the unit's edge.
            let is_cut = self.bins.flag(Flag::Edge, set, wanted == room);
            if is_cut { room } else { self.bins.fixed(Field::Side, set, bitlen(room - 1), wanted) }
        };
        let width = side(set, shape.width - position % shape.width, width);
        let height = side(set + 1, shape.height - position / shape.width, height);
        Token::Rectangle { vector: (dx, dy), width, height }
    }
}
