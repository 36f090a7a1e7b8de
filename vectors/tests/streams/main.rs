//! Generated streams, and the model's behaviour on them.

mod constraints;
mod coverage;
mod fields;
mod generator;
mod legality;
mod observers;
mod recipes;
mod violations;

use hw266_model::input::Stream;
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Event, HashCheck, Options, Picture};
use hw266_vectors::generate::Recipe;

/// A stream of the built-in recipe `base`, with these lines under `[choices]`.
fn generate(base: &str, choices: &str, seed: u64) -> Vec<u8> {
    Recipe::parse(&format!("extends = '{base}'\n[choices]\n{choices}")).unwrap().generate(seed).unwrap()
}

fn events(stream: &[u8], observer: &mut dyn Observer) -> Vec<Event> {
    let mut decoder = Decoder::new(Stream::from_bytes(stream.to_vec()).unwrap(), Options::default());
    std::iter::from_fn(|| decoder.next_event(observer).unwrap()).collect()
}

/// The output of a stream in which every picture must match its hash, and nothing else may happen.
fn decode_cleanly(stream: &[u8], observer: &mut dyn Observer) -> Vec<Picture> {
    let output = |event| match event {
        Event::Output(picture) => Some(picture),
        Event::Decoded(_, HashCheck::Matched(_)) => None,
        other => panic!("{other:?}"),
    };
    let pictures: Vec<_> = events(stream, observer).into_iter().filter_map(output).collect();
    assert!(!pictures.is_empty());
    pictures
}
