//! Damaged and hostile files are refused.

use proptest::prelude::*;
use proptest::sample::Index;

use super::{decode, encode, image, screen, screenshot, seeded, settings};
use crate::palette::image::{Format, Sampling};
use crate::palette::settings::Settings;
use crate::palette::strings::{Canvas, Token};
use crate::palette::{Encoder, Error, Scheme, codec};

/// A file whose checksums hold, whatever is in it.
fn sealed(settings: Settings, format: Format, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = Encoder::new(&mut file, &Scheme::new("test", settings), None).unwrap();
    encoder.picture(format, data).and_then(|()| encoder.finish()).unwrap();
    file
}

#[track_caller]
fn assert_refused(file: &[u8], words: &str) {
    let error = decode(file).expect_err(words).to_string();
    assert!(error.contains(words), "{error}");
}

#[test]
fn every_cut_and_every_flipped_bit_is_found() {
    let file = encode(&[screenshot(20, 14), screenshot(9, 3)], Settings { contexts: false, ..Settings::BASE });
    assert_eq!(decode(&file).unwrap().len(), 2);
    for at in 0..file.len() {
        assert_refused(&file[..at], if at < 8 { "" } else { "cut short" });
        for bit in 0..8 {
            let mut damaged = file.clone();
            damaged[at] ^= 1 << bit;
            // The signature and the version say what kind of file it is.
            assert_eq!(matches!(decode(&damaged).unwrap_err(), Error::Damaged(_)), at >= 10, "byte {at}");
        }
    }
    assert_refused(&[file.as_slice(), &[0]].concat(), "follows its end");
}

#[test]
fn a_lost_picture_is_found() {
    let images = [screenshot(20, 14), screenshot(9, 3)];
    let [none, one, both] = [0, 1, 2].map(|count| encode(&images[..count], Settings::BASE));
    let end = 9;
    assert_refused(&[&both[..none.len() - end], &both[one.len() - end..]].concat(), "checksum");
}

#[test]
fn a_header_cannot_ask_for_memory() {
    let huge = Format { width: 8192, height: 4320, sampling: Sampling::Rgb, has_alpha: true, bits: 16 };
    assert_refused(&sealed(Settings::BASE, huge, &[0x55; 8]), "end before the picture");
    for (width, height, bits) in [(32_768, 32_768, 8), (65_535, 1, 8), (0, 8, 8), (8, 8, 0), (8, 8, 17)] {
        assert_refused(&sealed(Settings::BASE, Format { width, height, bits, ..huge }, &[]), "the palette codec takes");
    }
    let mut file = encode(&[], Settings::BASE);
    file[11..15].fill(0xff);
    assert_refused(&file, "cut short");
    file[8] = 2;
    assert_refused(&file, "of version 1, not 2");
}

#[test]
fn impossible_copies_are_named() {
    let string = |distance, length| Token::String { distance, length };
    let rectangle = |vector, width, height| Token::Rectangle { vector, width, height };
    for (token, words) in [
        (string(0, 1), "distance"),
        (string(6, 1), "distance"),
        (string(1, 0), "length is 0"),
        (string(5, 16), "past the end"),
        (rectangle((-1, 0), 4, 1), "leaves its unit"),
        (rectangle((-1, 0), 1, 0), "empty"),
        (rectangle((-1, 0), 1, 2), "not decoded"),
        (rectangle((0, 0), 1, 1), "not decoded"),
    ] {
        let mut canvas = Canvas::new(4, 4, vec![0; 4], None);
        canvas.paint(Token::Literal(1)).unwrap();
        assert!(canvas.paint(token).unwrap_err().0.contains(words), "{token:?}");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    /// The checksums hold here, so the damage reaches the syntax.
    #[test]
    fn changed_data_give_an_error_or_a_legal_picture(
        (settings, other) in (settings(), settings()),
        residual_step in prop_oneof![Just(1), Just(255)],
        (format, seed) in image(),
        changes in prop::collection::vec((any::<Index>(), 1..=255u8), 12),
        noise in prop::collection::vec(prop_oneof![Just(0), Just(255), any::<u8>()], 0..600),
    ) {
        let (settings, format) = (Settings { residual_step, ..settings }, Format { height: format.height.min(24), ..format });
        let (data, _) = codec::encode(&screen(format, seed), settings);
        let mut files = vec![sealed(other, format, &data), sealed(settings, format, &noise)];
        for (at, change) in changes {
            let mut data = data.clone();
            *at.get_mut(&mut data) ^= change;
            files.push(sealed(settings, format, &data));
        }
        for file in files {
            match decode(&file) {
                Ok(images) => prop_assert!(images[0].samples().all(|sample| u32::from(sample) >> format.bits == 0)),
                Err(error) => prop_assert!(matches!(error, Error::Damaged(_))),
            }
        }
        for data in [&data[..data.len() - 1], &[data.as_slice(), &[0]].concat()] {
            prop_assert!(decode(&sealed(settings, format, data)).is_err());
        }
    }
}
