//! Jobs of `intra` that no stream supplied.

use hw266_model::ibc::IbcDesign;
use hw266_model::jobs::intra::IntraJob;
use hw266_model::{Rect, View};

use super::testplan::{Edge, Tool};
use crate::job::Job;
use crate::ports::Target;
use crate::random::Texture;

/// Gives a block so many samples above and to the left, and for CCLM luma of the second texture.
///
/// # Panics
/// If the standard does not allow the block.
pub fn with_samples(block: IntraJob<'static>, counts: [usize; 2], textures: [Texture; 2], seed: u64) -> Job {
    let (mut intra, first) = (block, usize::from(block.ref_line) + 1);
    let line = |edge: usize| textures[0].samples(first + counts[edge], block.bit_depth, seed.wrapping_add(edge as u64));
    let (top, mut left) = (line(0), line(1));
    left[0] = top[0];
    (intra.corner, intra.top, intra.left) = ([&top[..first], &left[..first]], &top[first..], &left[first..]);

    let luma;
    if !block.mip && block.mode > 66 {
        let window = intra.luma_window();
        luma = textures[1].samples(window.samples(), block.bit_depth, !seed);
        intra.luma = Some(View::packed(&luma, window.w as usize, window.h as usize));
    }
    let prediction = intra.predict().unwrap_or_else(|error| panic!("{block:?}: {error}"));
    super::job(&intra, View::packed(&prediction, block.area.w as usize, block.area.h as usize))
}

pub(super) fn jobs(target: &mut Target<'_>, _: IbcDesign) -> Vec<Job> {
    let (chroma, component) = (target.chroma_format("chroma_format_idc"), target.component());
    let ((w, h), unit) = (target.size("log2_width", "log2_height"), target.size("log2_cb_width", "log2_cb_height"));
    let tool = Tool::of(target.get("tool"));
    let mut block = IntraJob::new(chroma, component, Rect::new(0, 0, w, h), target.get("bit_depth") as u32);
    (block.mode, block.ref_line) = (target.get("mode") as u8, target.get("ref_idx") as u8);
    (block.mip, block.bdpcm) = (tool == Tool::Mip, tool == Tool::Bdpcm);
    block.mip_transposed = block.mip && target.flag("mip_transposed");
    block.partition_of = (tool == Tool::Isp).then_some(unit);
    block.vertically_collocated = tool == Tool::Cclm && target.flag("vertical_collocated");
    block.at_ctu_top = tool == Tool::Cclm && target.flag("ctu_top");

    // A later sub-partition has the one before it along one edge, and nothing beyond that.
    let partition = if target.random.one_in(2) { 0 } else { target.random.below((unit.0 * unit.1 / (w * h)) as usize) };
    let offset = if w < unit.0 { (partition as i32 * w, 0) } else { (0, partition as i32 * h) };
    let (sub_x, sub_y) = chroma.log2_subsampling(component);
    let mut count = |name, side: i32, unit_side: i32, (along, across): (i32, i32), step: i32| {
        let (beside, reach) = (unit_side - along, side + unit_side);
        let count = match Edge::from_repr(target.get(name) as usize) {
            _ if across > 0 => side,
            Some(Edge::Unavailable) => 0,
            Some(Edge::BesideBlock) => beside,
            Some(Edge::PastBlock) => beside + step * target.random.between(1, ((reach - beside) / step - 1).max(1)),
            _ => reach,
        };
        count.min(reach) as usize
    };
    let counts =
        [count("top", w, unit.0, offset, 4 >> sub_x), count("left", h, unit.1, (offset.1, offset.0), 4 >> sub_y)];

    let edges = if target.wants("clip") { Texture::NearExtremes } else { target.random.texture() };
    // Faint luma under chroma that is not gives the steepest slopes, and the reverse the flattest.
    let luma = if target.random.one_in(2) { Texture::Noise } else { target.random.pick(&Texture::ALL) };
    vec![with_samples(block, counts, [edges, luma], target.random.bits())]
}
