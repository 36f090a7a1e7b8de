//! The files that the codec reads and writes.

use crc::{CRC_32_ISO_HDLC, Crc};
use proptest::prelude::*;

use super::{decode, image, read_png, screen, screenshot, seeded};
use crate::Variant;
use crate::palette::image::{Format, Sampling};
use crate::palette::{Error, Image, ImageReader, SAMPLE_PNG, Scheme};

/// Release 0.1.0 made these of the corner of the embedded screenshot, with `version-1/variants.toml`. They never change.
#[test]
fn files_of_version_1_still_open() {
    let corner = [screenshot(136, 72)];
    for file in [
        include_bytes!("version-1/pixel-picture.hwp").as_slice(),
        include_bytes!("version-1/planes.hwp"),
        include_bytes!("version-1/shared.hwp"),
        include_bytes!("version-1/vectors.hwp"),
    ] {
        assert!(decode(file).unwrap() == corner);
    }
    let mut planes = Vec::new();
    decode(include_bytes!("version-1/lossy.hwp")).unwrap()[0].write_planes(&mut planes).unwrap();
    assert_eq!(Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(&planes), 0x3afc_7794);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn png_holds_grey_and_rgb_with_alpha((format, seed) in image(), is_grey: bool, is_deep: bool) {
        let (sampling, bits) = (if is_grey { Sampling::Grey } else { Sampling::Rgb }, if is_deep { 16 } else { 8 });
        let (image, mut file) = (screen(Format { sampling, bits, ..format }, seed), Vec::new());
        image.write_png(&mut file).unwrap();
        prop_assert!(read_png(&file) == image);
        prop_assert_eq!(image.png_bytes(), file.len() as u64);
    }
}

fn read_all(bytes: &[u8]) -> Result<Vec<Image>, Error> {
    ImageReader::new(bytes)?.collect()
}

#[test]
fn y4m_keeps_its_header_and_rounds_chroma_up() {
    let file = b"YUV4MPEG2 W3 H1 F30:1 C420jpeg XTAG=\xff\nFRAME\nabcdefgFRAME\nABCDEFG";
    let reader = ImageReader::new(file.as_slice()).unwrap();
    let (header, mut written) = (reader.y4m_header().unwrap().clone(), Vec::new());
    for (index, image) in reader.enumerate() {
        header.write_frame(&image.unwrap(), index == 0, &mut written).unwrap();
    }
    assert_eq!(written, file);
    assert!(header.write_frame(&screenshot(3, 1), false, &mut written).is_err());
}

#[test]
fn bad_pictures_are_refused_with_their_cause() {
    for (file, words) in [
        (b"YUV4MPEG2 W2 H2".as_slice(), "cut short"),
        (b"YUV4MPEG2 W2\n", "gives no size"),
        (b"YUV4MPEG2 W2 H2 C411\n", "\"411\""),
        (b"YUV4MPEG2 W2 H2 C444alpha\n", "\"444alpha\""),
        (b"YUV4MPEG2 W99999999999 H99999999999\n", "the palette codec takes"),
        (b"YUV4MPEG2 W2 H2\nFRAME\nabcde", "cut short"),
        (b"YUV4MPEG2 W2 H2\nFRAME\nabcdefg", "another size"),
        (b"YUV4MPEG2 W1 H1 Cmono10\nFRAME\n\0\x04", "more than 10 bits"),
        (b"GIF89a", "neither PNG nor Y4M"),
        (&SAMPLE_PNG[..SAMPLE_PNG.len() / 2], "damaged"),
    ] {
        let error = read_all(file).expect_err(words).to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn a_variant_file_changes_a_preset_within_limits() {
    let parse = |keys: &str| Scheme::parse(&format!("[[variant]]\nname = 'mine'\nbase = 'hybrid'\n{keys}"));
    let mine = parse("max_colours = 7").unwrap().pop().unwrap().settings();
    assert_eq!((mine.max_colours, mine.copies), (7, crate::palette::settings::Copies::Hybrid));
    assert!(Scheme::presets().iter().all(|preset| preset.validate().is_ok()));
    for (keys, words) in [
        ("max_colours = 129", "1 to 128"),
        ("max_colors = 8", "did you mean \"max_colours\""),
        ("max_unit = 12", "8, 16, 32 or 64"),
        ("max_unit = 8\nmin_unit = 16", "larger than"),
        ("order = 'frequency'", "needs entries"),
        ("residual_step = 0", "1 to 255"),
        ("copies = 'hybird'", "did you mean \"hybrid\""),
    ] {
        let error = parse(keys).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}
