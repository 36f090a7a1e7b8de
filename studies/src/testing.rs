//! What the tests of the studies share.

use hw266_model::input::Stream;
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Event, Options};
use hw266_sim::{Reconstruction, Recorder};

use crate::{Column, Comparison, Variant};

/// Shows a stream to `observer`. The stream must be whole.
pub fn observe<O: Observer>(stream: &[u8], mut observer: O) -> O {
    let mut decoder = Decoder::new(Stream::from_bytes(stream.to_vec()).unwrap(), Options::default());
    while let Some(event) = decoder.next_event(&mut observer).unwrap() {
        assert!(!matches!(event, Event::Damaged(_)), "{event:?}");
    }
    observer
}

/// A stream from one of the generator's built-in recipes.
pub fn generated(recipe: &str, seed: u64) -> Vec<u8> {
    hw266_vectors::generate::BuiltIn::named(recipe).unwrap().recipe().generate(seed).unwrap()
}

#[track_caller]
pub fn figure(table: &Comparison, variant: &str, column: Column) -> f64 {
    let number = table.row(variant).and_then(|row| row.value(column.key).number());
    number.unwrap_or_else(|| panic!("{variant} has no {}:\n{table}", column.key))
}

pub fn preset<V: Variant>(name: &str) -> V {
    V::presets().into_iter().find(|variant| variant.name() == name).unwrap()
}

/// The variant "own", with these lines of a variant file.
pub fn own<V: Variant>(settings: &str) -> V {
    V::parse(&format!("[[variant]]\nname = 'own'\n{settings}")).unwrap().pop().unwrap()
}

/// What the cycle model gives for a stream without any study.
pub fn unchanged_cycles(stream: &[u8]) -> u64 {
    let (mut recorder, mut model) = (observe(stream, Recorder::default()), Reconstruction::new(&Default::default()));
    std::iter::from_fn(|| recorder.pop()).flat_map(|(workload, _)| model.run(&workload)).sum()
}
