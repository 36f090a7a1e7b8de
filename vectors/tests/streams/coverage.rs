use std::collections::BTreeSet;

use hw266_vectors::coverage::{Coverage, minimise};

use crate::{decode_cleanly, generate};

fn measure(base: &str, choices: &str) -> Coverage {
    let mut coverage = Coverage::default();
    decode_cleanly(&generate(base, choices, 1), &mut coverage);
    coverage
}

fn hits(coverage: &Coverage, name: &str) -> u64 {
    coverage.bins().find(|(bin, _)| bin.name == name).unwrap().1
}

#[test]
fn bins_have_distinct_names() {
    let coverage = Coverage::default();
    assert_eq!(coverage.bins().map(|(bin, _)| &bin.name).collect::<BTreeSet<_>>().len(), coverage.bins().count());
}

#[test]
fn counts_are_those_of_the_stream() {
    let coverage = measure("all-intra-4x4", "");
    assert_eq!(hits(&coverage, "intra Y 4x4"), 3 * (256 / 4) * (128 / 4));
    assert_eq!(hits(&coverage, "tu_y_coded_flag = 1"), hits(&coverage, "intra Y 4x4"));
    assert_eq!(hits(&coverage, "sps_chroma_format_idc = 1"), 1);
    assert_eq!([hits(&coverage, "intra Y 8x8"), hits(&coverage, "tu_y_coded_flag context 0 bin 0")], [0, 0]);
}

/// One sequence can draw a size or settings that rule a shape out, so some recipes get several.
#[test]
fn corner_recipes_reach_their_corners() {
    for (recipe, choices, bins) in [
        ("small-chroma", "", &["ciip Cb 2x16", "local-dual-tree Y 4x4", "residual Cb 2x4"][..]),
        (
            "lfnst-isp",
            "sequences = 6\npictures = 3\nwidth = 192\nheight = 128",
            &["lfnst Y 4x4", "isp Y 1x16", "lfnst_idx = 2"],
        ),
        ("palette", "sequences = 6", &["palette-escape Y 8x8", "palette-transpose Y 8x8"]),
        ("extreme-coefficients", "", &["coefficient-high Y", "transform-low Y", "abs_remainder = 4096.."]),
        ("full-dpb", "kept_references = 15", &["dpb_max_dec_pic_buffering_minus1 = 14..", "num_ref_entries = 14.."]),
        ("max-bandwidth", "", &["bi-prediction Y 8x8"]),
    ] {
        let coverage = measure(recipe, choices);
        bins.iter().for_each(|bin| assert!(hits(&coverage, bin) > 0, "{recipe} misses {bin}"));
    }
}

#[test]
fn a_stream_that_adds_nothing_is_left_out() {
    let (intra, inter) = (measure("all-intra-4x4", ""), measure("max-bandwidth", ""));
    let subset = minimise(&[(&intra, 9), (&inter, 1), (&intra, 5)]);
    assert_eq!((subset.streams, subset.proven_smallest), (vec![1, 2], true));
}
