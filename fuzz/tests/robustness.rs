//! The fuzz targets without a fuzzer: on what one has found, and on seeded mutations of good streams.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

fn files(folder: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).read_dir().unwrap();
    let mut files: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).map(|path| (path.clone(), std::fs::read(path).unwrap())).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

static SEEDS: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| files("seeds"));

#[test]
fn the_seeds_reach_the_pictures() {
    for (path, seed) in &*SEEDS {
        assert!(hw266_fuzz::containers(seed) > 2 && hw266_fuzz::decoder(seed) > 0, "{path:?}");
    }
}

#[test]
fn no_finding_comes_back() {
    let comes_back = |input: &[u8]| {
        std::panic::catch_unwind(|| (hw266_fuzz::containers(input), hw266_fuzz::decoder(input))).is_err()
    };
    let failed: Vec<_> =
        files("findings").into_iter().filter(|(_, input)| comes_back(input)).map(|(path, _)| path).collect();
    assert!(failed.is_empty(), "{failed:?}");
}

#[derive(Clone, Debug)]
enum Mutation {
    FlipBit(u8),
    Overwrite(Vec<u8>),
    Remove(usize),
    Repeat(usize),
    Truncate,
}

fn mutated_seed() -> impl Strategy<Value = Vec<u8>> {
    let mutation = prop_oneof![
        8 => (0..8_u8).prop_map(Mutation::FlipBit),
        4 => prop::collection::vec(prop_oneof![Just(0), Just(1), Just(0xff), any::<u8>()], 1..5).prop_map(Mutation::Overwrite),
        2 => (1..400_usize).prop_map(Mutation::Remove),
        2 => (1..400_usize).prop_map(Mutation::Repeat),
        1 => Just(Mutation::Truncate),
    ];
    (any::<Index>(), prop::collection::vec((any::<Index>(), mutation), 1..4)).prop_map(|(seed, mutations)| {
        let mut bytes = seed.get(&SEEDS).1.clone();
        for (place, mutation) in mutations {
            let at = place.index(bytes.len());
            let span = |length: usize| at..(at + length).min(bytes.len() - 1);
            match mutation {
                Mutation::FlipBit(bit) => bytes[at] ^= 1 << bit,
                Mutation::Overwrite(new) => drop(bytes.splice(span(new.len()), new)),
                Mutation::Remove(length) => drop(bytes.drain(span(length))),
                Mutation::Repeat(length) => drop(bytes.splice(at..at, bytes[span(length)].to_vec())),
                Mutation::Truncate => bytes.truncate(at + 1),
            }
        }
        bytes
    })
}

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(266), failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(seeded(10_000))]

    #[test]
    fn containers_keep_their_promises_on_mutated_files(input in mutated_seed()) {
        hw266_fuzz::containers(&input);
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_decoder_keeps_its_promises_on_mutated_streams(input in mutated_seed()) {
        hw266_fuzz::decoder(&input);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn threads_change_nothing_on_joined_and_mutated_streams(whole in any::<Index>(), mutated in mutated_seed()) {
        let whole = &whole.get(&SEEDS).1[..];
        hw266_fuzz::threads(&[whole, &mutated, whole].concat());
    }
}
