//! The edges at which a job changes samples, as its ports show them.

use hw266_model::jobs::filters::Mode;

use crate::blocks::formats::subsampling;
use crate::ports::Traffic;

/// How many samples the filters change on side P and side Q. 0 is a side in palette mode.
pub(super) const REACHES: [(usize, usize); 16] = [
    (0, 1),
    (1, 0),
    (1, 1),
    (1, 2),
    (2, 1),
    (2, 2),
    (1, 3),
    (3, 3),
    (3, 5),
    (5, 3),
    (5, 5),
    (3, 7),
    (7, 3),
    (5, 7),
    (7, 5),
    (7, 7),
];

/// The names of [`Cause`].
pub(super) const CAUSES: &[&str] = &[
    "intra",
    "ciip",
    "residual",
    "modes",
    "block vectors",
    "pictures",
    "one vector",
    "two vectors",
    "subblocks",
    "subblocks 4 after an edge",
    "subblocks 4 before an edge",
];

/// What gives an edge its boundary strength.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cause {
    Intra,
    Ciip,
    Residual,
    Modes,
    BlockVectors,
    Pictures,
    OneVector,
    TwoVectors,
    Subblocks,
    SubblocksAfterEdge,
    SubblocksBeforeEdge,
}

pub(super) struct Edge {
    pub reach: (usize, usize),
    pub cause: Cause,
    /// Q of tC, without luma-adaptive deblocking and before its clip.
    pub tc_index: i64,
    /// That of beta, likewise.
    pub beta_index: i64,
}

/// Of the first line of each cell.
pub(super) fn changed_edges(job: &Traffic<'_>) -> Vec<Edge> {
    let vertical = job.get("vertical") == 1;
    let first_line = if vertical { [0, 1, 2, 3] } else { [0, 4, 8, 12] };
    let both = job.lanes("window.samples", first_line).zip(job.lanes("filtered.samples", first_line));
    let changed: Vec<bool> = both.map(|(before, after)| before != after).collect();
    if !changed.contains(&true) {
        return Vec::new();
    }
    let [mode, ciip, subblocks, coded, qp, size, offset, cb_offset] =
        ["mode", "ciip", "subblocks", "coded", "qp", "tb_size", "tb_offset", "cb_offset"]
            .map(|name| job.lanes(&format!("block.{name}"), [0]).collect::<Vec<_>>());
    let lists = job.all("motion.used").zip(job.all("motion.picture"));
    let pictures: Vec<i64> = lists.map(|(used, picture)| used << picture).collect();
    let (halved_x, halved_y) = subsampling(job.get("c_idx"), job.get("chroma_format_idc"));
    let (halved, cells_along) = match vertical {
        true => (halved_x, (2 * job.get("height_div8")) >> halved_y),
        false => (halved_y, (2 * job.get("width_div8")) >> halved_x),
    };

    // No other edge changes the samples within so many of this one.
    let own_samples = |cell: usize| (((2 * size[cell]) >> halved) as usize).clamp(1, 7 - 2 * subblocks[cell] as usize);
    let edge = |q: usize| {
        let (p, is_inner) = (q - 1, offset[q] != 0);
        let [most_p, most_q] = if is_inner { [2; 2] } else { [own_samples(p), own_samples(q)] };
        let farthest =
            |most: usize, at: &dyn Fn(usize) -> usize| (1..=most).rfind(|&it| changed.get(at(it)) == Some(&true));
        let reach = (farthest(most_p, &|it| (4 * q).wrapping_sub(it)), farthest(most_q, &|it| 4 * q + it - 1));
        let is_palette = |cell: usize| mode[cell] == Mode::Palette as i64;
        let reach = (reach.0.or(is_palette(p).then_some(0))?, reach.1.or(is_palette(q).then_some(0))?);
        let references =
            |cell: usize| pictures.get(2 * cell..2 * cell + 2).map(|it| (it[0] | it[1], it[0].min(it[1]) > 0));
        let cause = match () {
            () if offset[q] == 1 => Cause::SubblocksAfterEdge,
            () if is_inner && size[q] - offset[q] == 1 => Cause::SubblocksBeforeEdge,
            () if is_inner => Cause::Subblocks,
            () if mode[p] == Mode::Intra as i64 || mode[q] == Mode::Intra as i64 => Cause::Intra,
            () if ciip[p] + ciip[q] > 0 => Cause::Ciip,
            () if coded[p] + coded[q] > 0 => Cause::Residual,
            () if mode[p] != mode[q] => Cause::Modes,
            () if mode[q] == Mode::Ibc as i64 => Cause::BlockVectors,
            () if references(p) != references(q) => Cause::Pictures,
            () if references(q).is_some_and(|(_, has_two)| has_two) => Cause::TwoVectors,
            () => Cause::OneVector,
        };
        let is_strong = matches!(cause, Cause::Intra | Cause::Ciip);
        let mean_qp = (qp[p] + qp[q] + 1) >> 1;
        let beta_index = mean_qp + 2 * job.get("beta_offset_div2");
        let tc_index = mean_qp + 2 * (i64::from(is_strong) + job.get("tc_offset_div2"));
        (reach != (0, 0)).then_some(Edge { reach, cause, tc_index, beta_index })
    };
    let is_edge = |&q: &usize| {
        let begins_line = q % (mode.len() / cells_along as usize) == 0;
        let between_subblocks = job.get("c_idx") == 0 && subblocks[q] == 1 && cb_offset[q] % 2 == 0;
        !begins_line && (offset[q] == 0 || between_subblocks)
    };
    (1..mode.len()).filter(is_edge).filter_map(edge).collect()
}
