//! What is encoded comes back.

use proptest::prelude::*;

use super::{decode, encode, image, screen, screenshot, seeded, settings};
use crate::Variant;
use crate::palette::codec;
use crate::palette::settings::Settings;
use crate::palette::{Scheme, Study};

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_settings_give_any_picture_back(settings in settings(), (format, seed) in image()) {
        let image = [screen(format, seed)];
        prop_assert!(decode(&encode(&image, settings)).unwrap() == image);
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_lossy_sample_is_within_half_a_step(settings in settings(), residual_step in 2..=255u16, (format, seed) in image()) {
        let (settings, image) = (Settings { residual_step, ..settings }, screen(format, seed));
        let (data, reconstruction) = codec::encode(&image, settings);
        let (decoded, _) = codec::decode(&data, settings, format).unwrap();
        prop_assert!(decoded == reconstruction);
        let error = decoded.samples().zip(image.samples()).map(|(this, that)| this.abs_diff(that)).max().unwrap();
        prop_assert!(i32::from(error) <= settings.step(format.bits) / 2);
    }
}

#[test]
fn every_preset_decodes_a_screenshot_and_makes_a_difference() {
    let image = screenshot(200, 230);
    let mut study = Study::new(Scheme::presets(), None).unwrap();
    study.add(&image, None).for_each(|task| task());
    let table = study.finish();
    assert!(table.passed(), "{table}");

    let figure = |name: &str, key| table.row(name).unwrap().value(key).number().unwrap();
    let bytes = |name| figure(name, "bytes");
    assert_eq!(bytes("runs"), encode(&[image], Settings::BASE).len() as f64);
    for row in &table.rows[1..] {
        assert_ne!(figure(&row.name, "bins_per_pixel"), figure("runs", "bins_per_pixel"), "{}", row.name);
        assert_eq!(row.value("psnr_db").number().is_some(), row.name.starts_with("lossy"));
    }
    for order in [
        ["hybrid", "runs", "rows", "literals"],
        [Scheme::SMALLEST, "pixel-unit", "runs", "planar"],
        ["lossy-32", "lossy-8", "runs", "runs-bypass"],
        ["merge-stored", "runs", "entries-dpcm", "entries-raw"],
    ] {
        assert!(order.map(bytes).is_sorted(), "{order:?}\n{table}");
    }
    assert!(figure(Scheme::SMALLEST, "percent_of_png") < 100.0);
    // An error of half a step in every sample would give these.
    assert!(
        figure("lossy-8", "psnr_db") > 36.0
            && (24.0..figure("lossy-8", "psnr_db")).contains(&figure("lossy-32", "psnr_db"))
    );
}
