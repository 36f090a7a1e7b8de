use hw266_model::ibc::IbcConfig;
use hw266_model::observe::{CodingUnitInfo, Tool};
use hw266_model::{BlockVector, ChromaFormat, Component, LumaRect, Sample, View};

use super::vectors::{difference_bins, fold, wrapping_sum};
use super::*;
use crate::testing::{figure, generated, observe, own};

fn config(ctb_size: i32, chroma: ChromaFormat) -> IbcConfig {
    IbcConfig::new(ctb_size, chroma, 10).unwrap()
}

fn preset(name: &str) -> Design {
    crate::testing::preset(name)
}

#[test]
fn every_preset_is_valid_and_only_the_first_is_standard() {
    for (index, design) in Design::presets().iter().enumerate() {
        assert_eq!((design.validate(), design.is_standard()), (Ok(()), index == 0), "{}", design.name());
    }
}

#[test]
fn memory_sizes_are_those_of_the_worked_examples() {
    for ctb_size in [32, 64, 128] {
        let bits = |name| preset(name).sample_bits(config(ctb_size, ChromaFormat::Yuv420), Component::Y);
        let names = ["baseline", "dedicated-7", "dedicated-8", "claimed", "h266", "virtual"];
        assert_eq!(names.map(bits), [122_880, 114_688, 131_072, 163_840, 163_840, 163_840]);
    }
    let config = |chroma| config(128, chroma);
    let cb = |chroma| preset("claimed").sample_bits(config(chroma), Component::Cb);
    assert_eq!([ChromaFormat::Yuv420, ChromaFormat::Yuv422, ChromaFormat::Yuv444].map(cb), [40_960, 81_920, 163_840]);
    let luma = |design: Design| design.sample_bits(config(ChromaFormat::Yuv420), Component::Y) / 4096;
    assert_eq!(luma(preset("mixed-7")), 10 + 3 * 7);
    assert_eq!(luma(preset("keep-2+2")), 5 * 10);
    assert_eq!(luma(own("base = 'virtual'\nvalidity = 'corners'")), 6 * 10);
    assert_eq!(luma(own("base = 'dedicated-8'\nclip = false")), 4 * 9);
    let flags = |name| preset(name).flag_bits(config(ChromaFormat::Yuv420));
    assert_eq!(["claimed", "virtual", "h266", "minimal"].map(flags), [1024, 1536, 2048, 0]);
}

#[test]
fn vectors_fold_as_the_worked_examples_say() {
    assert_eq!([-100, 64, 70].map(|value| fold(value, 128, 64)), [28, -64, -58]);
    assert_eq!(fold(-3, 128, 0), 125);
    assert_eq!(16 * wrapping_sum(131_056 / 16, 32 / 16), -131_056);
    assert_eq!([32, 64, 128].map(|ctb_size| preset("folded-vector").vector_width(ctb_size)), [14; 3]);
    assert_eq!([0, -1, 2, 3, -4, 7, 8].map(difference_bins), [1, 3, 5, 5, 7, 7, 9]);

    let (block, vector) = (LumaRect::new(128, 0, 8, 8), BlockVector::new(-100, 0));
    let code = |name| preset(name).code(128, block, vector, BlockVector::new(-8, 0));
    assert_eq!(["claimed", "folded-vector", "folded-difference"].map(|name| code(name).x), [-100, 28, 28]);
    let bins = |name, steps, step_samples| {
        preset(name).bins(128, block, vector, sent::SentDifference { steps: BlockVector::new(steps, 0), step_samples })
    };
    assert_eq!([bins("claimed", -92, 1), bins("claimed", -23, 4)], [-92, -23].map(|it| 1 + difference_bins(it)));
    assert_eq!(
        [bins("folded-vector", -92, 1), bins("folded-difference", -23, 4)],
        [36, 9].map(|it| 1 + difference_bins(it))
    );
}

#[test]
fn the_bins_of_h266_are_those_that_the_stream_spends() {
    /// The bins of the differences in IBC units, from the bypass bits and the flags that the parser reports.
    #[derive(Default)]
    struct Spent {
        in_unit: u64,
        bins: u64,
        units: u64,
    }
    impl Observer for Spent {
        fn wants(&self, interest: Interest) -> bool {
            matches!(interest, Interest::SliceData | Interest::Blocks)
        }
        fn syntax_element(&mut self, element: &SyntaxElement) {
            self.in_unit += match element.name {
                "abs_mvd_greater0_flag" | "abs_mvd_greater1_flag" => 1,
                "abs_mvd_minus2" | "mvd_sign_flag" => element.bits.into(),
                _ => 0,
            };
        }
        fn coding_unit(&mut self, unit: &CodingUnitInfo) {
            let (bins, is_ibc) = (std::mem::take(&mut self.in_unit), unit.tools.contains(Tool::Ibc));
            (self.bins, self.units) = (self.bins + u64::from(is_ibc) * bins, self.units + u64::from(is_ibc));
        }
    }
    for stream in [hw266_vectors::streams::SCREEN.bytes, &generated("ibc-edges", 1)] {
        let spent = observe(stream, Spent::default());
        let study = Study::new(vec![Design::default()], Search { pictures: 0, ..Search::default() });
        let table = observe(stream, study).finish(|| {}).unwrap();
        assert!(spent.bins > 0);
        assert_eq!(figure(&table, "h266", VECTOR_BINS), spent.bins as f64 / spent.units as f64);
    }
}

#[test]
fn the_interval_of_a_share_narrows_with_the_sample() {
    let interval = |part, whole| search::confidence_interval(part, whole).map(|end| format!("{end:.1}"));
    assert_eq!(
        [interval(5, 10), interval(0, 10), interval(500, 1000)],
        [["23.7", "76.3"], ["0.0", "27.8"], ["46.9", "53.1"]]
    );
}

/// Noise, but for one block of the second CTU, which repeats what is at `source`.
fn matches_of_one_copy(source: (usize, usize), names: &[&str]) -> Vec<u64> {
    let noise = |at: usize| ((at as u64 + 1).pow(2).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 54) as Sample;
    let mut plane: Vec<_> = (0..256 * 128).map(noise).collect();
    for row in 0..16 {
        let from = (source.1 + row) * 256 + source.0;
        plane.copy_within(from..from + 16, (16 + row) * 256 + 128);
    }
    let (designs, mut found) = (names.iter().map(|name| preset(name)).collect::<Vec<_>>(), Found::default());
    Search::default().run(&designs, config(128, ChromaFormat::Yuv420), View::packed(&plane, 256, 128), &mut found);
    assert_eq!(found.blocks, 128);
    found.matched
}

#[test]
fn the_search_finds_a_copy_only_within_reach() {
    let names = ["h266", "virtual", "dedicated-8", "one-vpdu", "clamped", "folded-vector"];
    assert_eq!(matches_of_one_copy((21, 37), &names), [0, 1, 1, 0, 1, 0]);
    assert_eq!(matches_of_one_copy((21, 101), &names), [1, 0, 1, 0, 1, 1]);
    assert_eq!(matches_of_one_copy((85, 101), &names), [1; 6]);
    // Its place has been overwritten by the CTU's first block.
    assert_eq!(matches_of_one_copy((3, 3), &names), [0, 1, 0, 0, 0, 0]);
}

#[test]
fn the_embedded_stream_is_served_by_every_memory_that_holds_what_h266_does() {
    let mut designs = Design::presets();
    designs.extend([own::<Design>("base = 'claimed'\nreset = 'tile'\nluma_bits = 4")]);
    let table = observe(hw266_vectors::streams::SCREEN.bytes, Study::new(designs, Search::default()));
    let table = table.finish(|| {}).unwrap();
    for name in
        ["h266", "claimed", "dedicated-7", "current-min", "folded-vector", "folded-difference", "double-area", "own"]
    {
        assert_eq!(figure(&table, name, SERVED), 100.0, "{name}");
    }
    assert!(figure(&table, "one-vpdu", SERVED) < figure(&table, "one-vpdu", LEGAL));
    assert!(figure(&table, "one-vpdu", SERVED) < figure(&table, "96x128", SERVED));
    assert_eq!(
        ["h266", "baseline", "current-min", "dedicated-7", "dedicated-8"]
            .map(|name| format!("{:+.1}", figure(&table, name, CHANGE))),
        ["+0.0", "+0.0", "+33.3", "-6.7", "+6.7"]
    );
    assert!(table.notes.iter().any(|note| note.contains("95% interval")), "{table}");

    let psnr = |name| figure(&table, name, LUMA_PSNR);
    assert!(psnr("own") + 10.0 < psnr("dedicated-7") && psnr("dedicated-7") < psnr("dedicated-8"));
    assert_eq!(table.row("claimed").unwrap().value(LUMA_PSNR.key), &Value::Missing);
    assert!(figure(&table, "one-vpdu", MATCHED) < figure(&table, "h266", MATCHED));
    assert!(figure(&table, "h266", MATCHED) < figure(&table, "double-area", MATCHED));
}

#[test]
fn drift_reaches_samples_that_no_vector_predicts() {
    /// The luma of the first picture, and its units in IBC mode.
    #[derive(Default)]
    struct FirstPicture(Vec<Vec<Sample>>, Vec<LumaRect>);
    impl Observer for FirstPicture {
        fn wants(&self, interest: Interest) -> bool {
            interest == Interest::Ibc
        }
        fn ibc(&mut self, config: IbcConfig, command: &IbcCommand<'_>) {
            if let IbcCommand::Read(Component::Y, block, ..) = command {
                self.1.push(block.in_luma(Component::Y, config.chroma));
            }
        }
        fn decoded_picture(&mut self, picture: &Picture) {
            self.0 = picture.plane(Component::Y).unwrap().rows().map(<[_]>::to_vec).collect();
        }
    }
    let [exact, drifted] = [Storage::default(), Storage::in_bits(7)].map(|storage| {
        let mut options = hw266_model::Options::default();
        (options.ibc_storage, options.max_pictures) = (storage, Some(1));
        let mut decoder = hw266_model::Decoder::new(hw266_vectors::streams::SCREEN.open().unwrap(), options);
        let mut seen = FirstPicture::default();
        while decoder.next_event(&mut seen).unwrap().is_some() {}
        seen
    });
    let errors = (0..240).flat_map(|y| (0..416).map(move |x| (x, y)));
    let errors = errors.map(|(x, y)| (x as i32, y as i32, exact.0[y][x].abs_diff(drifted.0[y][x])));
    let is_copied = |x, y| exact.1.iter().any(|unit| unit.contains(x, y));
    assert!(errors.filter(|&(x, y, error)| error > 0 && !is_copied(x, y)).count() > 1000);
}

#[test]
fn vectors_at_the_edges_of_h266_tell_the_memories_apart() {
    let designs = ["h266", "claimed", "baseline"].map(preset).into();
    let search = Search { pictures: 0, ..Search::default() };
    let table = observe(&generated("ibc-edges", 1), Study::new(designs, search)).finish(|| {}).unwrap();
    assert_eq!([figure(&table, "h266", SERVED), figure(&table, "claimed", SERVED)], [100.0; 2]);
    // The baseline takes a vector at its word, and these also wrap.
    assert!(figure(&table, "baseline", SERVED) < 100.0);
    assert_eq!(figure(&table, "baseline", SERVED), figure(&table, "baseline", LEGAL));
}
