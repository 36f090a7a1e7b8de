use std::collections::BTreeSet;
use std::path::Path;

use hw266_model::{ChromaFormat, Component};
use hw266_vectors::generate::BuiltIn;
use hw266_vectors::streams::TOUR;

use crate::{decode_cleanly, generate};

#[test]
fn every_recipe_gives_streams_that_decode_to_their_hashes() {
    for recipe in BuiltIn::ALL {
        for (seed, portable) in [(1, 1), (2, 0), (3, 0)] {
            decode_cleanly(&generate(recipe.name, &format!("portable = {portable}"), seed), &mut ());
        }
    }
}

/// The committed bytes were made on another machine, perhaps with other SIMD.
#[test]
fn the_embedded_tour_is_what_its_recipe_gives() {
    let fresh = BuiltIn::named("tour").unwrap().recipe().generate(1).unwrap();
    assert!(fresh == TOUR.bytes, "run: cargo run -- gen --recipe tour -o vectors/streams/tour.266");
}

#[test]
fn seeds_differ_and_threads_do_not_matter() {
    let streams = std::thread::scope(|scope| {
        [5, 5, 6].map(|seed| scope.spawn(move || generate("random", "", seed))).map(|thread| thread.join().unwrap())
    });
    assert!(streams[0] == streams[1] && streams[0] != streams[2]);
}

#[test]
fn random_pictures_have_every_format_and_are_not_flat() {
    let (mut formats, mut ctu_sizes, mut odd) = (BTreeSet::new(), BTreeSet::new(), false);
    for picture in (1..=24).flat_map(|seed| decode_cleanly(&generate("random", "", seed), &mut ())) {
        let format = picture.format();
        formats.insert(format.chroma);
        ctu_sizes.insert(picture.info().ctb_size);
        odd |= format.width % 2 == 1;
        let luma: Vec<u16> = picture.plane(Component::Y).unwrap().rows().flatten().copied().collect();
        let saturated = luma.iter().filter(|&&sample| sample == 0 || sample == (1 << format.bit_depth) - 1).count();
        assert!(3 * saturated < luma.len(), "{saturated} of {} samples are black or white", luma.len());
    }
    assert_eq!((formats.len(), ctu_sizes.len(), odd), (ChromaFormat::ALL.len(), 3, true));
}

#[test]
fn a_recipe_sets_the_size_and_format_of_the_output() {
    let choices =
        "pictures = 3\nwidth = 37\nheight = 21\nsps_chroma_format_idc = 3\nsps_bitdepth_minus8 = 1\nportable = 0";
    let pictures = decode_cleanly(&generate("minimal", choices, 1), &mut ());
    assert_eq!(pictures.len(), 3);
    assert_eq!(pictures[0].format().to_string(), "37x21 4:4:4 9-bit");
}

#[test]
fn the_streams_that_other_decoders_get_wrong_conform_and_match_their_hashes() {
    for (folder, count) in [("ffmpeg-faults", 24), ("vtm-faults", 4)] {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("streams").join(folder);
        let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let streams = paths.filter(|path| path.extension().is_some_and(|extension| extension == "266"));
        assert_eq!(streams.inspect(|path| drop(decode_cleanly(&std::fs::read(path).unwrap(), &mut ()))).count(), count);
    }
}
