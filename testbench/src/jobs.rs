//! The jobs of every block: the model's, and those that the palette study's encoder makes of each picture.

use hw266_model::{ChromaFormat, Component, Picture, Rect};
use hw266_studies::palette::hardware::{Extent, IndexMap, Probe, Token};
use hw266_vectors::blocks::{Tap, string_copy, string_match};
use hw266_vectors::layout::Block;
use hw266_vectors::{Job, Origin, Random};

/// An observer of the decoder that calls `take` with each job of `blocks`, in decoding order.
pub fn tap<F: FnMut(Job)>(blocks: &[&'static Block], take: F) -> Tap<F> {
    Tap::new(blocks, take).with_picture_jobs(picture_jobs)
}

fn picture_jobs(block: &'static Block, picture: &Picture) -> Vec<Job> {
    let origin = |area| Origin::new(picture.format().chroma, Component::Y, area);
    if block.name == string_copy::BLOCK.name {
        IndexMap::sample(picture).map(|map| copy_job(origin(map.area()), &map)).collect()
    } else if block.name == string_match::BLOCK.name {
        let jobs = |map: IndexMap| {
            let tile = move |unit: Rect, probe: &Probe| Rect::new(unit.x + probe.x.max(0), unit.y + probe.y, 4, 4);
            map.probes().into_iter().map(move |probe| match_job(origin(tile(map.area(), &probe)), &probe))
        };
        IndexMap::sample(picture).flat_map(jobs).collect()
    } else {
        Vec::new()
    }
}

/// Random jobs of a block whose testplan cannot make them, because they need the palette study.
pub(crate) fn directed_jobs(block: &Block, seed: u64) -> Option<Vec<Job>> {
    (*block == string_match::BLOCK).then(|| {
        let (random, mut probe) = (&mut Random::new(seed), Probe::default());
        let sparse =
            |random: &mut Random| (0..random.between(2, 5)).fold(u16::MAX, |mask, _| mask & random.bits() as u16);
        let index =
            |random: &mut Random| if random.one_in(8) { random.magnitude(8) as u8 } else { random.bits() as u8 };
        probe.current = std::array::from_fn(|_| index(random));
        (probe.coded, probe.leftwards) = (if random.one_in(2) { sparse(random) } else { 0 }, random.one_in(2));
        for _ in 0..=random.magnitude(4) {
            let is_single = random.one_in(2);
            let differences = if is_single { 1 << random.below(16) } else { sparse(random) };
            let tile =
                std::array::from_fn(|at| probe.current[at] ^ u8::from(differences >> at & 1 == 1) << random.below(8));
            probe.candidates.push((tile, if is_single || random.one_in(2) { 0 } else { sparse(random) }));
        }
        vec![match_job(Origin::new(ChromaFormat::Monochrome, Component::Y, Rect::new(0, 0, 4, 4)), &probe)]
    })
}

fn copy_job(origin: Origin, map: &IndexMap) -> Job {
    let row = map.area().w as usize;
    let token = |token| match token {
        Token::Literal(index) => string_copy::Token::Literal(index as u8),
        Token::String { distance: 1, length } => string_copy::Token::IndexMode(length as u32),
        Token::String { distance, length } if distance == row => string_copy::Token::CopyAbove(length as u32),
        Token::String { distance, length } => {
            string_copy::Token::Copy { distance: distance as u32, length: length as u32 }
        }
        _ => unreachable!("the tokens of an index map are literals and strings"),
    };
    string_copy::job(origin, &map.tokens().into_iter().map(token).collect::<Vec<_>>(), &map.indices())
}

/// The job of `string_match` that asks for what the palette study's model of the circuit makes of `probe`.
pub fn match_job(origin: Origin, probe: &Probe) -> Job {
    let trial = |(&(indices, unavailable), extent): (_, Extent)| {
        let mut trial = string_match::Trial::default();
        (trial.indices, trial.unavailable, trial.widths) = (indices, unavailable, extent.widths);
        (trial.largest, trial.is_best) = ((extent.width, extent.height), extent.is_best);
        trial
    };
    let trials: Vec<_> = probe.candidates.iter().zip(probe.extents()).map(trial).collect();
    string_match::job(origin, probe.current, probe.coded, probe.leftwards, &trials)
}
