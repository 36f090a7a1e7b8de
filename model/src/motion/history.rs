//! The history-based candidates: the last five distinct motions, and block vectors, of the CTU row.

use arrayvec::ArrayVec;

use crate::block::Motion;
use crate::geometry::Mv;

const LENGTH: usize = 5;

/// Oldest first.
#[derive(Clone, Debug, Default)]
pub struct History {
    pub motions: ArrayVec<Motion, LENGTH>,
    pub block_vectors: ArrayVec<Mv, LENGTH>,
}

impl History {
    pub fn add_motion(&mut self, motion: Motion) {
        add(&mut self.motions, motion, Motion::moves_like);
    }

    pub fn add_block_vector(&mut self, vector: Mv) {
        add(&mut self.block_vectors, vector, Mv::eq);
    }
}

fn add<T>(list: &mut ArrayVec<T, LENGTH>, new: T, same: impl Fn(&T, &T) -> bool) {
    if let Some(dropped) = list.iter().position(|old| same(old, &new)).or(list.is_full().then_some(0)) {
        list.remove(dropped);
    }
    list.push(new);
}
