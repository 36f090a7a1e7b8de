//! Drawing mutants: the blocks and the kinds of fault take turns, and a seed chooses the file and the place.

use std::collections::BTreeMap;
use std::fmt;

use hw266_hdl::File;
use hw266_vectors::layout::Block;
use rand_pcg::Pcg64;
use rand_pcg::rand_core::RngCore;

use crate::faults::{Fault, Kind, faults_in};

/// Resets are few, so they get fewer turns.
const TURNS: [Kind; 7] = [
    Kind::Operator,
    Kind::Constant,
    Kind::Condition,
    Kind::DroppedReset,
    Kind::Operator,
    Kind::Constant,
    Kind::Condition,
];

/// A block with one fault.
pub struct Mutant {
    pub block: &'static Block,
    pub file: File,
    pub fault: Fault,
}

impl fmt::Display for Mutant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (text, Fault { kind, bytes, replacement }) = (self.file.text, &self.fault);
        let line = text[..=bytes.start].lines().count();
        let column = bytes.start - text[..bytes.start].rfind('\n').map_or(0, |end| end + 1) + 1;
        let brief = |text: &str| format!("{:.70}", text.split_whitespace().collect::<Vec<_>>().join(" "));
        let (old, new) = (brief(&text[bytes.clone()]), brief(replacement));
        write!(f, "{}: {}:{line}:{column}: {kind}: `{old}` to `{new}`", self.block.name, self.file.path)
    }
}

/// The mutants of one block, without repeats, in the order of a seed. They do not depend on the other blocks.
pub struct Pool {
    block: &'static Block,
    by_kind: BTreeMap<Kind, Vec<(File, Vec<Fault>)>>,
    random: Pcg64,
    turn: usize,
}

impl Pool {
    pub fn new(block: &'static Block, seed: u64) -> Self {
        let mut by_kind: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for file in own_files(block) {
            let mut faults = faults_in(file.text);
            faults.sort_by_key(|fault| fault.kind);
            for alike in faults.chunk_by(|a, b| a.kind == b.kind) {
                by_kind.entry(alike[0].kind).or_default().push((file, alike.to_vec()));
            }
        }
        let stream = block.name.bytes().fold(0_u128, |stream, byte| stream << 8 | u128::from(byte));
        Self { block, by_kind, random: Pcg64::new(seed.into(), stream), turn: 0 }
    }
}

impl Iterator for Pool {
    type Item = Mutant;

    /// The file comes first, so that tables, with their thousands of constants, do not crowd out the logic.
    fn next(&mut self) -> Option<Mutant> {
        self.by_kind.retain(|_, files| !files.is_empty());
        let has_faults = |turn: &usize| self.by_kind.contains_key(&TURNS[turn % TURNS.len()]);
        let turn = (self.turn..self.turn + TURNS.len()).find(has_faults)?;
        self.turn = turn + 1;
        let files = self.by_kind.get_mut(&TURNS[turn % TURNS.len()])?;
        let mut below = |count: usize| (self.random.next_u64() % count as u64) as usize;
        let index = below(files.len());
        let (file, faults) = &mut files[index];
        let mutant = Mutant { block: self.block, file: *file, fault: faults.swap_remove(below(faults.len())) };
        files.retain(|(_, faults)| !faults.is_empty());
        Some(mutant)
    }
}

/// The files in the block's folder, and the common ones that no earlier block has. Those of assertions are left out.
fn own_files(block: &Block) -> impl Iterator<Item = File> {
    let files_of = |block: &Block| hw266_hdl::files_of(block.name).unwrap_or_default();
    let is_own = move |file: &File| match file.path.split_once('/') {
        Some(("common", _)) => Block::all().iter().find(|user| files_of(user).contains(file)) == Some(&block),
        Some((folder, _)) => folder == block.name,
        None => false,
    };
    files_of(block).into_iter().filter(is_own).filter(|file| !file.path.contains("_check"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_gives_distinct_mutants_of_every_block() {
        for &block in Block::all() {
            let draw = |seed| Pool::new(block, seed).take(20).map(|it| it.to_string()).collect::<Vec<_>>();
            let mutants = draw(1);
            assert_eq!(mutants.iter().collect::<std::collections::BTreeSet<_>>().len(), 20, "{}", block.name);
            assert!(mutants == draw(1) && mutants != draw(2));
        }
    }
}
