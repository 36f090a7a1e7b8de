//! Jobs of `string_copy` that no picture supplied.

use hw266_model::{ChromaFormat, Component, Rect};

use super::{Token, job};
use crate::job::{Job, Origin};

/// A unit in the corner of a picture.
pub fn origin(side: u32) -> Origin {
    Origin::new(ChromaFormat::Monochrome, Component::Y, Rect::new(0, 0, side as i32, side as i32))
}

/// The job of the tokens that `next` gives, from the positions that are decoded and those that are left.
pub fn map_job(side: u32, mut next: impl FnMut(u32, u32) -> Token) -> Job {
    let (mut tokens, mut indices) = (Vec::new(), Vec::new());
    while (indices.len() as u32) < side * side {
        let token = next(indices.len() as u32, side * side - indices.len() as u32);
        let mut copy =
            |distance: u32, length| (0..length).for_each(|_| indices.push(indices[indices.len() - distance as usize]));
        match token {
            Token::IndexMode(length) => copy(1, length),
            Token::CopyAbove(length) => copy(side, length),
            Token::Copy { distance, length } => copy(distance, length),
            Token::Literal(index) => indices.push(index),
        }
        tokens.push(token);
    }
    job(origin(side), &tokens, &indices)
}
