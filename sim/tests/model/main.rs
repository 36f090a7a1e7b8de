//! The crate through its public interface, on generated streams.

mod architecture;
mod memories;
mod pipeline;

use hw266_model::input::Stream;
use hw266_model::observe::Observer;
use hw266_model::{Decoder, Options};
use hw266_sim::{Architecture, Pipeline, Recorder, Workload};
use hw266_vectors::generate::Recipe;

/// A recipe's name can be followed by lines of choices.
fn observed(recipe: &str, seed: u64, also: &mut dyn Observer) -> Vec<Workload> {
    let (name, choices) = recipe.split_once('\n').unwrap_or((recipe, ""));
    let bytes = Recipe::parse(&format!("extends = '{name}'\n[choices]\n{choices}")).unwrap().generate(seed).unwrap();
    let mut decoder = Decoder::new(Stream::from_bytes(bytes).unwrap(), Options::default());
    let mut recorder = Recorder::default();
    while decoder.next_event(&mut (&mut recorder, &mut *also)).unwrap().is_some() {}
    std::iter::from_fn(|| recorder.pop()).map(|(workload, _)| workload).collect()
}

fn workloads(recipe: &str, seed: u64) -> Vec<Workload> {
    observed(recipe, seed, &mut ())
}

/// The default architecture with some `key=value` pairs.
fn changed(settings: &str) -> Architecture {
    let pairs = settings.split_whitespace().map(|setting| setting.split_once('=').unwrap());
    Architecture::default().with_all(pairs).unwrap()
}

fn run(architecture: &Architecture, workloads: &[Workload]) -> Pipeline {
    let mut pipeline = Pipeline::new(architecture);
    workloads.iter().for_each(|workload| drop(pipeline.run(workload)));
    pipeline
}
