//! The coverage of `ibc`, and its stimulus.

use hw266_model::BlockVector;
use hw266_model::ibc::{IbcConfig, IbcDesign};

use super::Operation;
use super::directed::{Scene, play_design};
use crate::blocks::formats::{in_luma, is_intra_size, is_unit, monochrome_has_no_chroma, subsampling};
use crate::job::Job;
use crate::ports::{Aim, Covergroup, Target, Testplan, Traffic};

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: Some(directed) };

const INVALIDATE: i64 = Operation::Invalidate as i64;
const READ: i64 = Operation::Read as i64;
const FORMAT: &str = "chroma_format_idc";
const CTB_SIZE: &str = "ctb_log2_size";
const WIDTH: &str = "log2_width";
const HEIGHT: &str = "log2_height";

/// Where the reference of a read begins. An alias is outside the picture's columns and rows that the memory holds.
const REFERENCES: &[&str] = &["own VPDU", "own CTU", "earlier CTU", "alias", "across the seam"];

fn reference(job: &Traffic<'_>) -> impl Iterator<Item = usize> + use<> {
    let (sub_x, sub_y) = subsampling(job.get("c_idx"), job.get(FORMAT));
    let (x, y, width) = (job.get("x") << sub_x, job.get("y") << sub_y, 1 << (job.get(WIDTH) + sub_x));
    let (source_x, source_y, log2_ctb) = (x + job.get("bv_x"), y + job.get("bv_y"), job.get(CTB_SIZE));
    let (memory_width, ctus_left) = (1 << (14 - log2_ctb), (x >> log2_ctb) - (source_x >> log2_ctb));
    let in_row = source_y >> log2_ctb == y >> log2_ctb;
    let place = match ctus_left {
        0 if in_row => usize::from((source_x >> 6, source_y >> 6) != (x >> 6, y >> 6)),
        1.. if in_row && ctus_left << log2_ctb <= memory_width => 2,
        _ => 3,
    };
    [place].into_iter().chain((source_x.rem_euclid(memory_width) + width > memory_width).then_some(4))
}

fn coverage(group: &mut Covergroup) {
    group.derive("reference", REFERENCES, reference);
    // The reference's first column within a word of 4 samples.
    group.derive("alignment", &["0", "1", "2", "3"], |job| {
        let (sub_x, _) = subsampling(job.get("c_idx"), job.get(FORMAT));
        Some((job.get("x") + (job.get("bv_x") >> sub_x)).rem_euclid(4) as usize)
    });
    group.only_if("op!=reset", &[WIDTH, HEIGHT, "x", "y"]);
    group.only_if("op=write|read", &["c_idx"]);
    group.only_if("op=read", &["bv_x", "bv_y", "reference", "alignment", "pred.samples", "pred.illegal", "pred.last"]);

    monochrome_has_no_chroma(group, FORMAT);
    group.constrain(
        ["op", CTB_SIZE, WIDTH, HEIGHT],
        "An invalidation is of one VPDU, or of the two or four that one coding unit covers.",
        |[op, ctb_size, w, h]| op != INVALIDATE || (w.min(h) >= ctb_size.min(6) && w.max(h) <= ctb_size),
    );
    group.constrain(
        ["op", "c_idx", FORMAT, CTB_SIZE, WIDTH, HEIGHT],
        "A block lies in one VPDU, and covers at least 4x4 luma samples. Chroma that is read has the size of an intra \
         block, and subsampled chroma that is written covers more than 4x4.",
        |[op, c_idx, format, ctb_size, w, h]| {
            let luma = in_luma(c_idx, format, w, h);
            let is_large = if op == READ { is_intra_size(w, h) } else { luma == (w, h) || luma != (2, 2) };
            is_unit(luma) && luma.0.max(luma.1) <= ctb_size && is_large
        },
    );
    group.constrain(["reference", CTB_SIZE], "Only a CTU of 128 has several VPDUs.", |[place, ctb_size]| {
        place != 1 || ctb_size == 7
    });
    let width = i64::from(group.limits.width);
    group.constrain(
        ["pred.illegal", "reference", CTB_SIZE],
        "A narrow picture has no earlier CTU, and does not reach the seam of the memory.",
        move |[illegal, place, ctb_size]| match place {
            2 => illegal == 1 || width > 1 << ctb_size,
            4 => illegal == 1 || width > 1 << (14 - ctb_size),
            _ => true,
        },
    );

    group.cross(&["op", "c_idx", FORMAT, WIDTH, HEIGHT]);
    group.cross(&["op", CTB_SIZE, FORMAT, "bit_depth"]);
    group.cross(&["op=invalidate", CTB_SIZE, WIDTH, HEIGHT]);
    group.cross(&["pred.illegal=0", "c_idx", FORMAT, WIDTH, HEIGHT]);
    group.cross(&["pred.illegal", "c_idx", FORMAT, "bit_depth"]);
    group.cross(&["pred.illegal", CTB_SIZE, FORMAT, "c_idx", "reference"]);
    group.cross(&["pred.illegal=0", "c_idx", FORMAT, "alignment"]);
}

/// The size of the target's coding unit, if the bin is about it.
fn unit(target: &Target<'_>) -> Option<(i32, i32)> {
    let [op, c_idx, format, w, h] = ["op", "c_idx", FORMAT, WIDTH, HEIGHT].map(|name| i64::from(target.get(name)));
    let (w, h) = in_luma(if op == INVALIDATE { 0 } else { c_idx }, format, w, h);
    (target.wants(WIDTH) || target.wants(HEIGHT)).then_some((1 << w, 1 << h))
}

fn position(target: &Target<'_>, name: &str) -> Option<i32> {
    target.wants(name).then(|| target.get(name))
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    let ctb_size = 1 << target.get(CTB_SIZE);
    aim.format(target.chroma_format(FORMAT), target.get("bit_depth"));
    aim.set("sps_qtbtt_dual_tree_intra_flag", 0);
    if let Some((width, height)) = unit(target) {
        aim.unit(width, height);
        aim.picture_size((3 * width).max(32), (2 * height).max(32));
    }
    aim.set("sps_log2_ctu_size_minus5", target.get(CTB_SIZE) - 5);
    if i64::from(target.get("op")) == READ {
        aim.ibc();
    } else {
        aim.inter();
    }
    if ["reference", "bv_x", "bv_y"].iter().any(|name| target.wants(name)) {
        aim.picture_size(128 * 128 / ctb_size + 2 * ctb_size, ctb_size);
        aim.set("pps_no_pic_partition_flag", 1);
        aim.among("ibc_reference", &[0..=8]);
    }
    aim.reach(position(target, "x"), position(target, "y"));
}

fn directed(target: &mut Target<'_>, design: IbcDesign) -> Vec<Job> {
    let (size, limits) = (1 << target.get(CTB_SIZE), target.limits());
    let config = IbcConfig::new(size, target.chroma_format(FORMAT), target.get("bit_depth") as u32)
        .expect("the layout has only these sizes and depths");
    let mut scene = Scene::new(config, target.random.bits());
    (scene.unit, scene.has_small_chroma) = (unit(target), false);
    if target.wants("bv_x") || target.wants("bv_y") {
        scene.vector = Some(BlockVector::new(target.draw("bv_x") as i32, target.draw("bv_y") as i32));
    }
    // Past twice the memory's width, its flags wrap too.
    let wraps = target.wants("reference") || target.random.one_in(16);
    let width = if wraps { target.random.between(1, 3) * config.physical_width() + size } else { size.max(64) * 2 };
    let (ctus, rows) = (width.min(limits.width) / size, if wraps && limits.height >= 2 * size { 2 } else { 1 });
    let mut first_ctu = |name, ctus: i32, side: i32| {
        let last = side / size - ctus;
        position(target, name).map_or_else(|| target.random.between(0, last), |at| (at / size).min(last)) * size
    };
    let corner = (first_ctu("x", ctus, limits.width), first_ctu("y", rows, limits.height));
    let mut jobs = Vec::new();
    play_design(config, design, &scene.rows(corner, &[ctus, 1][..rows as usize]), |it| {
        jobs.push(super::job(config, it))
    });
    jobs
}
