//! Worked examples of each mechanism, down to the bit where there is a code.

use crate::palette::bins::Bins;
use crate::palette::codec::code_palette;
use crate::palette::colour::{Colour, Depth, Derivation, Symbol, bitlen, nearest_entries, pack};
use crate::palette::image::{Format, Sampling};
use crate::palette::memory::Memory;
use crate::palette::settings::{Copies, Entries, Literals, Order, Scan, Search, Settings};
use crate::palette::strings::circuit::Probe;
use crate::palette::strings::{Canvas, DeltaTable, IndexLiterals, Matcher, Shape, Token, code_tokens};

const BYPASS: Settings = Settings { contexts: false, search: Search::Exhaustive, ..Settings::BASE };
const RGB: Depth = Depth { components: 3, bits: 8 };

fn copy(distance: usize, length: usize) -> Token {
    Token::String { distance, length }
}

/// The bins that `code` writes, and the bytes that hold them.
fn written(code: impl FnOnce(&mut Bins<'_>)) -> (String, Vec<u8>) {
    let mut bins = Bins::writer(false);
    code(&mut bins);
    let (count, bytes) = (bins.count as usize, bins.into_bytes());
    (bytes.iter().map(|byte| format!("{byte:08b}")).collect::<String>()[..count].into(), bytes)
}

fn bits(spaced: &str) -> String {
    spaced.chars().filter(char::is_ascii_digit).collect()
}

/// The tokens and the bins of a square map, which must decode again.
fn coded(settings: Settings, colours: usize, map: &[Symbol]) -> (Vec<Token>, String) {
    let side = map.len().isqrt();
    let shape = Shape { width: side, height: side, offset: 0 };
    let tokens = Matcher::new(settings, shape, map, bitlen(colours - 1), None).tokens();
    let code = |bins: &mut Bins<'_>, wanted: &[Token]| {
        let mut canvas = Canvas::new(side, side, Vec::new(), None);
        let mut literals = IndexLiterals::begin(bins, settings.literals, colours, wanted, &[]);
        code_tokens(bins, settings, &mut canvas, &mut literals, wanted).unwrap();
        assert_eq!(canvas.into_map(), map);
    };
    let (bins, bytes) = written(|bins| code(bins, &tokens));
    code(&mut Bins::reader(false, &bytes), &[]);
    (tokens, bins)
}

#[test]
fn colours_with_one_hash_share_an_entry() {
    let [first, near, beyond] = [[100, 50, 203], [103, 49, 200], [104, 50, 203]].map(pack);
    let derivation = Derivation { max_colours: 128, grouping_bits: 2, order: Order::Ascending };
    let hashes = [[0x64, 0x30, 0xc8], [0x64, 0x30, 0xc8], [0x68, 0x30, 0xc8]].map(pack);
    assert_eq!([first, near, beyond].map(|colour| derivation.hash(colour)), hashes);
    let pixels = [beyond, beyond, beyond, near, first, near];
    assert_eq!(*derivation.palette(&pixels), [near, beyond]);
    assert_eq!(*Derivation { grouping_bits: 0, ..derivation }.palette(&pixels), [first, near, beyond]);
    let by_frequency = Derivation { grouping_bits: 0, max_colours: 2, order: Order::Frequency };
    assert_eq!(*by_frequency.palette(&pixels), [beyond, near]);
}

#[test]
fn a_colour_off_the_palette_takes_the_first_nearest_entry() {
    let (palette, pixels) = ([49, 53, 50, 51], [47, 48, 52, 54, 55, 56]);
    let grey = |values: &[i32]| values.iter().map(|&value| pack([value, 0, 0])).collect::<Vec<_>>();
    let indices = nearest_entries(&grey(&palette), &grey(&pixels));
    let pairs: Vec<_> =
        indices.iter().zip(pixels).map(|(&index, pixel)| (index, pixel - palette[index as usize])).collect();
    assert_eq!(pairs, [(0, -2), (0, -1), (1, -1), (1, 1), (1, 2), (1, 3)]);
}

#[test]
fn a_palette_is_sent_as_references_and_differences() {
    #[rustfmt::skip]
    let predictor = [
        [0, 0, 0], [0, 0, 255], [0, 10, 10], [0, 20, 100], [10, 0, 0], [20, 0, 0], [50, 0, 0], [60, 0, 0],
        [70, 80, 90], [100, 0, 0], [120, 0, 0], [140, 0, 0], [150, 0, 0], [160, 0, 0], [170, 0, 0], [255, 255, 255],
    ].map(pack);
    #[rustfmt::skip]
    let palette: [Colour; 13] = [
        [0, 0, 192], [0, 0, 240], [0, 0, 255], [0, 10, 10], [0, 20, 100], [0, 20, 102], [60, 30, 90], [70, 80, 90],
        [70, 110, 60], [90, 60, 60], [100, 0, 0], [130, 0, 0], [255, 255, 255],
    ].map(pack);
    // After the size, each entry has its sharing flag. There are four signs, and the last offset is at its maximum.
    let expected = "0001100
        0 00000000 00000000 11000000
        0 0 0 11111010001
        1 10
        1 0
        1 0
        0 0 0 101
        0 11111011101 1110011 +0 1110101 -1
        1 10
        0 0 111101111 111101111 -1
        0 111100101 11111010011 -1 0
        1 0
        0 111101111 0 0
        1 1111";
    let (bins, bytes) = written(|bins| drop(code_palette(bins, Entries::Predicted, RGB, &predictor, &palette)));
    assert_eq!(bins, bits(expected));
    let read = code_palette(&mut Bins::reader(false, &bytes), Entries::Predicted, RGB, &predictor, &[]);
    assert_eq!(*read.unwrap(), palette);
}

#[test]
fn free_strings_overlap_their_own_output() {
    let runs = [(14, 3), (17, 4), (6, 26), (17, 4), (0, 64 * 64 - 37)];
    let map: Vec<Symbol> = runs.iter().flat_map(|&(index, count)| vec![index; count]).collect();
    let (tokens, bins) = coded(Settings { copies: Copies::Strings, ..BYPASS }, 24, &map);
    let literal = Token::Literal;
    assert_eq!(tokens[..7], [literal(14), copy(1, 2), literal(17), copy(1, 3), literal(6), copy(1, 25), copy(30, 4)]);
    let expected = "1 01110, 0 1 000000000010, 1 10001, 0 001 000000000011, 1 00110, 0 0001 000000011001,
        0 011110 000000000100";
    assert_eq!(bins[..84], bits(expected));
}

#[test]
fn the_vector_form_splits_a_distance_by_the_row() {
    let map: Vec<Symbol> = (0..4096).map(|at| if at % 130 < 128 { at % 130 } else { 127 - 2 * (at % 2) }).collect();
    let (tokens, bins) = coded(Settings { copies: Copies::Strings, vector_form: true, ..BYPASS }, 128, &map);
    assert_eq!(tokens.last(), Some(&copy(130, 4096 - 130)));
    assert!(bins.ends_with(&bits("0 000010 10 111101111110")), "{bins}");
}

#[test]
fn the_two_significant_distances_have_three_forms() {
    let map = [0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 2, 2, 1, 2, 2, 2];
    let form = |copies| coded(Settings { copies, ..BYPASS }, 4, &map);
    let tokens = vec![Token::Literal(0), copy(1, 7), Token::Literal(1), Token::Literal(2), copy(1, 2), copy(4, 4)];
    assert_eq!(form(Copies::Strings), (tokens.clone(), bits("1 00, 0 1 0111, 1 01, 1 10, 0 0001 010, 0 0100 100")));
    assert_eq!(form(Copies::Runs), (tokens, bits("0 00, 1 0 0111, 0 01, 0 10, 1 0 010, 1 1 100")));
    assert_eq!(form(Copies::Rows).1, bits("0 00000000, 1 0, 0 01101010, 1 1"));
}

#[test]
fn runs_take_51_repeats_and_27_indices_from_above() {
    let mut map = vec![14; 52];
    map.extend((52..4096).map(|at| at % 5));
    map.copy_within(64..91, 128);
    let (tokens, _) = coded(BYPASS, 16, &map);
    assert_eq!(tokens[..2], [Token::Literal(14), copy(1, 51)]);
    assert!(tokens.contains(&copy(64, 27)));
}

#[test]
fn the_background_costs_one_bin_and_the_others_four() {
    // 102 of 256 indices, or 40%, are the background.
    let map: Vec<Symbol> =
        (0..256).map(|at| if at % 5 < 2 && at > 0 { 3 } else { [0, 1, 2, 4, 5, 6, 7][at % 7] }).collect();
    let form = |literals| coded(Settings { copies: Copies::Off, literals, ..BYPASS }, 8, &map).1;
    let bins = form(Literals::Background);
    assert!(bins.starts_with(&bits("011, 1000 0 1010 1011 1100 0 0 1000")));
    assert_eq!((bins.len() - 3, form(Literals::Fixed).len()), (102 + 154 * 4, 768));
}

#[test]
fn the_adaptive_delta_palette_sorts_by_count() {
    let mut table = DeltaTable::identity();
    let mut send = |value| table.position(value).inspect(|&position| table.count(position)).unwrap();
    assert_eq!([5, 5, 2, 5, 0].map(&mut send), [5, 0, 3, 0, 2]);
    // Counts are halved before they overflow, so that the order still follows the data.
    assert_eq!((0..70_000).map(|_| send(9)).last(), Some(0));
    assert_eq!((0..10_000).map(|_| send(7)).last(), Some(0));
}

#[test]
fn the_match_circuit_finds_the_largest_rectangle() {
    let reference = [0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0];
    let extent = |coded, leftwards| {
        let extent = Probe { coded, leftwards, candidates: vec![(reference, 0)], ..Probe::default() }.extents()[0];
        (extent.widths, extent.width, extent.height)
    };
    assert_eq!(extent(0, false), ([4, 3, 1, 1], 3, 2));
    assert_eq!(extent(1 << 9, false), ([4, 3, 3, 3], 3, 4));
    assert_eq!(extent(0, true), ([4, 0, 0, 0], 4, 1));
}

#[test]
fn a_rectangle_that_reaches_left_shortens_the_string_before_it() {
    // All indices differ, but the 6x5 block at (1, 1) recurs at (3, 6), where its corner ends a run.
    let mut map: Vec<Symbol> = (0..11 * 11).collect();
    (0..5).for_each(|y| map.copy_within(12 + 11 * y..18 + 11 * y, 69 + 11 * y));
    map[66..69].fill(12);
    let tokens = |copies| coded(Settings { copies, ..BYPASS }, 121, &map).0;
    assert_eq!(tokens(Copies::Mixed)[66..69], [copy(54, 1), copy(1, 3), copy(57, 5)]);
    let rectangle = Token::Rectangle { vector: (-2, -5), width: 6, height: 5 };
    assert_eq!(tokens(Copies::Hybrid)[66..69], [copy(54, 1), copy(1, 2), rectangle]);
    // Every later position is a literal, unless the rectangle has covered it.
    assert_eq!(tokens(Copies::Hybrid).len(), 69 + 55 - 3 - 30);
}

#[test]
fn storage_for_64x64_units_of_128_colours() {
    let format = Format { width: 1920, height: 1080, sampling: Sampling::Rgb, has_alpha: false, bits: 8 };
    let memory = |settings| Memory::of(settings, &format.layers()[0]);
    let bare = Settings { entries: Entries::Dpcm, scan: Scan::Horizontal, copies: Copies::Off, ..Settings::BASE };
    assert_eq!(memory(bare), Memory { unit: 3072, history: 0 });
    for (settings, more) in [
        (Settings { entries: Entries::Predicted, ..bare }, 3072),
        (Settings { copies: Copies::Runs, ..bare }, 448),
        (Settings { copies: Copies::Strings, ..bare }, 28_672),
        (Settings { copies: Copies::Hybrid, ..bare }, 28_672 + 4096),
        (Settings { literals: Literals::DeltaAdaptive, ..bare }, 256 * (8 + 13)),
    ] {
        assert_eq!(memory(settings).unit - 3072, more, "{settings:?}");
    }
}
