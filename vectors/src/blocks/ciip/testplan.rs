//! The coverage of `ciip`, and its stimulus.

use hw266_model::ibc::IbcDesign;
use hw266_model::jobs::ciip::CiipJob;
use hw266_model::{LumaRect, View};

use crate::blocks::formats::{monochrome_has_no_chroma, subsampling};
use crate::job::Job;
use crate::ports::{Aim, Covergroup, Target, Testplan};
use crate::random::Texture;

pub(super) const TESTPLAN: Testplan = Testplan { coverage, aim, directed: Some(directed) };

fn coverage(group: &mut Covergroup) {
    group.derive("blended", &["0", "1"], |job| Some(job.all("intra.samples").next().is_some().into()));
    // The two bits that rounding drops.
    group.derive("remainder", &["0", "1", "2", "3"], |job| {
        let weight = 1 + job.get("left_is_intra") + job.get("above_is_intra");
        let sums = job.all("intra.samples").zip(job.all("inter.samples"));
        let seen = sums.fold(0, |seen, (intra, inter)| seen | 1 << ((weight * intra + (4 - weight) * inter) % 4));
        (0..4).filter(move |remainder| seen >> remainder & 1 == 1)
    });
    group.derive("sum", &["greatest"], |job| {
        let white = job.white("bit_depth");
        job.all("intra.samples").zip(job.all("inter.samples")).any(|both| both == (white, white)).then_some(0)
    });
    group.only_if("blended=1", &["remainder", "sum"]);

    monochrome_has_no_chroma(group, "chroma_format_idc");
    let (width, height) = ("log2_cb_width", "log2_cb_height");
    group.constrain([width, height], "A CIIP unit has at least 64 luma samples.", |[w, h]| w + h >= 6);
    group.constrain(
        ["blended", "c_idx", "chroma_format_idc", width],
        "Every block is blended but chroma that is 2 wide.",
        |[blended, c_idx, format, w]| (blended == 1) == (w - subsampling(c_idx, format).0 >= 2),
    );
    group.constrain(
        ["remainder", "left_is_intra", "above_is_intra"],
        "Weights of 2 and 2 give an even sum.",
        |[remainder, left, above]| left == above || remainder % 2 == 0,
    );

    group.cross(&["c_idx", "chroma_format_idc", width, height]);
    group.cross(&["c_idx", width, height, "left_is_intra", "above_is_intra"]);
    group.cross(&["c_idx", "chroma_format_idc", "bit_depth", "left_is_intra", "above_is_intra", "remainder"]);
    group.cross(&["bit_depth", "left_is_intra", "above_is_intra", "sum"]);
}

fn aim(target: &mut Target<'_>, aim: &mut Aim) {
    let (width, height) = target.size("log2_cb_width", "log2_cb_height");
    aim.format(target.chroma_format("chroma_format_idc"), target.get("bit_depth"));
    aim.unit(width, height);
    aim.picture_size((3 * width).max(32), (3 * height).max(32));
    aim.ciip();
    aim.among("pred_mode_flag", &[0..=1]);
    if target.wants("sum") {
        aim.saturate();
    }
}

fn directed(target: &mut Target<'_>, _: IbcDesign) -> Vec<Job> {
    let (chroma, component) = (target.chroma_format("chroma_format_idc"), target.component());
    let ((width, height), bit_depth) = (target.size("log2_cb_width", "log2_cb_height"), target.get("bit_depth") as u32);
    let unit = LumaRect::new(0, 0, width, height);
    let area = unit.in_plane(component, chroma);
    let [inter, intra] = [(); 2].map(|()| {
        let texture = if target.wants("sum") { Texture::Extremes } else { target.random.texture() };
        texture.samples(area.samples(), bit_depth, target.random.bits())
    });
    let view = |samples| View::packed(samples, area.w as usize, area.h as usize);
    let mut ciip = CiipJob::new(chroma, component, unit, bit_depth, view(&inter), view(&intra));
    (ciip.left_is_intra, ciip.above_is_intra) = (target.flag("left_is_intra"), target.flag("above_is_intra"));
    vec![super::job(&ciip, view(&ciip.predict()))]
}
