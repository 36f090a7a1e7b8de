use hw266_model::ChromaFormat::{Yuv420, Yuv422, Yuv444};
use hw266_model::jobs::ciip::CiipJob;
use hw266_model::jobs::intra::IntraJob;
use hw266_model::observe::Interest;
use hw266_model::{LumaRect, View};

use super::*;
use crate::testing::{figure, generated, observe, own, preset, unchanged_cycles};

#[test]
fn the_rules_drop_what_the_worked_examples_say() {
    let rows = [
        (Yuv420, (4, 16), [true, true, true]),
        (Yuv420, (4, 32), [true, true, false]),
        (Yuv420, (4, 64), [true, true, false]),
        (Yuv420, (16, 4), [false, true, true]),
        (Yuv420, (8, 8), [false, false, true]),
        (Yuv422, (4, 16), [true, true, false]),
        (Yuv422, (16, 4), [false, false, false]),
        (Yuv444, (4, 16), [false, false, false]),
    ];
    for (chroma, (w, h), expected) in rows {
        let drops =
            |name, component| preset::<Rule>(name).drops(Mode::Ciip, LumaRect::new(0, 0, w, h), component, chroma);
        assert_eq!(["h266", "side-4", "area-32"].map(|name| drops(name, Component::Cr)), expected, "{chroma} {w}x{h}");
        assert!(!drops("area-32", Component::Y) && !drops("off", Component::Cb));
    }
}

#[test]
fn a_dropped_block_is_its_inter_prediction() {
    for (inter, intra, expected) in [(100, 60, [90, 80, 70]), (101, 60, [91, 81, 70]), (1023, 0, [767, 512, 256])] {
        let planes = [[inter; 16], [intra; 16]];
        let predict = |(w, h): (usize, usize), neighbours: usize| {
            let [inter, intra] = planes.each_ref().map(|plane| View::packed(plane, w, h));
            let mut job =
                CiipJob::new(Yuv420, Component::Cb, LumaRect::new(0, 0, 2 * w as i32, 2 * h as i32), 10, inter, intra);
            (job.left_is_intra, job.above_is_intra) = (neighbours > 0, neighbours > 1);
            job.predict()[0]
        };
        assert_eq!([0, 1, 2].map(|neighbours| predict((4, 4), neighbours)), expected);
        assert_eq!(predict((2, 8), 2), inter);
    }
}

#[test]
fn each_key_of_a_rule_has_its_effect() {
    let drops = |settings, mode, component| {
        let rule: Rule = own(settings);
        [(8, 8), (8, 32), (32, 32)].map(|(w, h)| rule.drops(mode, LumaRect::new(0, 0, w, h), component, Yuv420))
    };
    let chroma = |settings| drops(settings, Mode::Ciip, Component::Cb);
    assert_eq!(chroma("width_below = 8\nheight_below = 8"), [true, true, false]);
    assert_eq!(chroma("width_below = 8\nheight_below = 8\ncombine = 'all'"), [true, false, false]);
    assert_eq!(chroma("width_below = 0\narea_above = 64"), [false, false, true]);
    assert_eq!(chroma("width_below = 8\nmeasure_luma = true"), [false; 3]);
    assert_eq!(chroma("width_below = 8\nciip = false"), [false; 3]);
    assert_eq!(drops("width_below = 8\ndrop_luma = true", Mode::Ciip, Component::Y), [true, true, false]);
    assert_eq!(drops("width_below = 8", Mode::Gpm, Component::Cb), [false; 3]);
    assert_eq!(drops("width_below = 8\ngpm = true", Mode::Gpm, Component::Cb), [true, true, false]);
}

/// Counts the decoder's own small chroma intra jobs, and its CIIP blocks without one.
#[derive(Default)]
struct Jobs {
    small: u64,
    unblended: u64,
}

impl Observer for Jobs {
    fn wants(&self, interest: Interest) -> bool {
        matches!(interest, Interest::Intra | Interest::Ciip)
    }

    fn intra(&mut self, job: &IntraJob<'_>, prediction: View<'_>) {
        let (w, h) = (prediction.width(), prediction.height());
        self.small += u64::from(job.component.is_chroma() && (w.min(h) == 2 || (w, h) == (4, 4)));
    }

    fn ciip(&mut self, job: &CiipJob<'_>, _: View<'_>) {
        self.unblended += u64::from(job.intra.is_none());
    }
}

#[test]
fn the_standard_row_is_what_the_decoder_does_and_the_others_follow_from_it() {
    let stream = generated("small-chroma", 1);
    let table = observe(&stream, Study::new(Rule::presets(), &Architecture::default())).finish();
    let (jobs, of) = (observe(&stream, Jobs::default()), |name, column| figure(&table, name, column) as u64);
    assert!(jobs.unblended > 0);
    assert_eq!([NARROW, SMALL, CIIP_LOST].map(|column| of("h266", column)), [0, jobs.small, jobs.unblended / 2]);
    assert_eq!([NARROW, SMALL, CIIP_LOST].map(|it| of("off", it)), [jobs.unblended, jobs.small + jobs.unblended, 0]);
    assert_eq!(of("h266", timing::CYCLES), unchanged_cycles(&stream));
    assert!(
        ["off", "h266", "side-8", "no-chroma-blend"].map(|name| of(name, timing::CYCLES)).is_sorted_by(|a, b| a > b)
    );
    assert!(of("h266", WORST_CIIP) <= of("off", WORST_CIIP) && of("off", WORST_CIIP) <= of("off", timing::WORST));
    assert_eq!(figure(&table, "no-chroma-blend", CIIP_SHARE), 100.0);
}
