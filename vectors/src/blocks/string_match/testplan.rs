//! The coverage of `string_match`. Its directed jobs need the palette study, and so are the testbench's.

use crate::ports::{Aim, Covergroup, Target, Testplan};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: None };

fn coverage(group: &mut Covergroup) {
    // A candidate that differs at one position alone, and there in one bit, tries each bit of each comparator.
    let bits: Vec<_> = (0..16 * 8).map(|bit| format!("index {} bit {}", bit / 8, bit % 8)).collect();
    group.derive("only_difference", &bits.iter().map(String::as_str).collect::<Vec<_>>(), |job| {
        let pack = |indices: &[i64]| indices.iter().rev().fold(0_u128, |tile, &index| tile << 8 | index as u128);
        let (current, candidates): (Vec<_>, Vec<_>) =
            (job.all("indices").collect(), job.all("candidate.indices").collect());
        let available = candidates.chunks(16).zip(job.all("candidate.unavailable")).filter(|&(_, mask)| mask == 0);
        let differences = available.map(|(tile, _)| pack(tile) ^ pack(&current)).filter(|it| it.is_power_of_two());
        let bits = differences.map(|difference| difference.ilog2() as usize);
        bits.filter(|bit| job.get("coded") >> (bit / 8) & 1 == 0).collect::<Vec<_>>()
    });
    group.constrain(
        ["extent.width", "extent.height", "extent.best"],
        "A rectangle is empty in both directions or in neither, and an empty one is never the best.",
        |[width, height, best]| (width == 0) == (height == 0) && best <= width,
    );

    group.cross(&["leftwards", "only_difference"]);
    group.cross(&["leftwards", "extent.width", "extent.height", "extent.best", "extent.last"]);
}

fn aim(_: &mut Target<'_>, aim: &mut Aim) {
    aim.picture_size(128, 64);
    aim.palette();
}
