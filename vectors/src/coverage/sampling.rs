//! Which bins each report of the decoder hits.

use hw266_model::jobs::ciip::CiipJob;
use hw266_model::observe::{
    AlfBlock, Boundary, BufferedPicture, CodingUnitInfo, DeblockingEdge, FilterRegion, Interest, Observer,
    ReferencePadding, SaoBlock, Side, SyntaxElement, Tool, TransformBlockInfo,
};
use hw266_model::{Component, PictureInfo, Rect, View};

use super::catalogue::CATALOGUE;
use super::points::{Direction, Filter, MergeMode, PaddingCase, Point, SIDES, luma_or_chroma};
use super::{Coverage, shapes};

impl Coverage {
    fn cross(&mut self, tool: Tool, component: Component, block: Rect) {
        match CATALOGUE.cross(tool, component, (block.w, block.h)) {
            Some(bin) => self.hits[bin] += 1,
            None => drop(self.unexpected.insert(format!("{tool} {component} {}x{}", block.w, block.h))),
        }
    }

    fn hit(&mut self, point: Point) {
        match CATALOGUE.point(point) {
            Some(bin) => self.hits[bin] += 1,
            None => drop(self.unexpected.insert(point.to_string())),
        }
    }

    fn closed_side(
        &mut self,
        filter: Filter,
        component: Component,
        area: Rect,
        side: Side,
        closed_by: impl IntoIterator<Item = Boundary>,
    ) {
        let mut boundaries = closed_by.into_iter();
        let (Some(boundary), None) = (boundaries.next(), boundaries.next()) else { return };
        let luma = area.in_luma(component, self.format);
        let position = match side {
            Side::Top => luma.y,
            Side::Bottom => luma.bottom(),
            Side::Left => luma.x,
            _ => luma.right(),
        };
        self.hit(if boundary == Boundary::Virtual && position % self.ctb_size != 0 {
            Point::VirtualInsideCtu(filter, luma_or_chroma(component), side)
        } else {
            Point::Closed(filter, luma_or_chroma(component), side, boundary)
        });
    }

    fn closed_sides(&mut self, filter: Filter, region: &FilterRegion, sides: &[Side]) {
        sides
            .iter()
            .for_each(|&side| self.closed_side(filter, region.component, region.area, side, region.closed_by(side)));
    }
}

fn merge_mode(unit: &CodingUnitInfo) -> MergeMode {
    let modes = [
        (Tool::Ibc, MergeMode::Ibc),
        (Tool::Mmvd, MergeMode::Mmvd),
        (Tool::Ciip, MergeMode::Ciip),
        (Tool::Gpm, MergeMode::Gpm),
        (Tool::Affine, MergeMode::Subblock),
        (Tool::SbTmvp, MergeMode::Subblock),
    ];
    modes.into_iter().find(|&(tool, _)| unit.tools.contains(tool)).map_or(MergeMode::Regular, |(_, mode)| mode)
}

impl Observer for Coverage {
    fn wants(&self, interest: Interest) -> bool {
        use Interest::*;
        matches!(interest, Headers | SliceData | Blocks | Ciip | Padding | Filters)
    }

    fn picture(&mut self, info: &PictureInfo, _: &[BufferedPicture]) {
        (self.format, self.ctb_size) = (info.format.chroma, info.ctb_size);
    }

    fn syntax_element(&mut self, element: &SyntaxElement) {
        if let Some(bin) = CATALOGUE.value(element.name, element.value) {
            self.hits[bin] += 1;
        }
    }

    fn context_bin(&mut self, contexts: &'static str, ctx_inc: usize, bin: bool) {
        self.hits[CATALOGUE.context(contexts, ctx_inc, bin)] += 1;
    }

    fn coding_unit(&mut self, unit: &CodingUnitInfo) {
        for tool in unit.tools.iter().filter(|&tool| !shapes::acts_on_transform_blocks(tool)) {
            for &component in unit.components.iter().filter(|component| shapes::components(tool).contains(component)) {
                self.cross(tool, component, unit.area.in_plane(component, self.format));
            }
        }
        for candidate in unit.merge_candidates.into_iter().flatten() {
            self.hit(Point::Merge(merge_mode(unit), candidate));
        }
    }

    fn transform_block(&mut self, block: &TransformBlockInfo) {
        block.tools.iter().for_each(|tool| self.cross(tool, block.component, block.area));
        block.clips.iter().for_each(|clip| self.hits[CATALOGUE.clip(clip, block.component)] += 1);
    }

    fn ciip(&mut self, job: &CiipJob<'_>, _: View<'_>) {
        if job.intra.is_some() {
            self.hit(Point::CiipWeight(job.component, [job.left_is_intra, job.above_is_intra]));
        }
    }

    fn reference_padding(&mut self, padding: &ReferencePadding) {
        let ReferencePadding { component, sides, boundary, .. } = *padding;
        let (rows, columns) = (sides & (Side::Top | Side::Bottom), sides & (Side::Left | Side::Right));
        if padding.wraps {
            return columns
                .iter()
                .for_each(|side| self.hit(Point::PaddingCase(component, PaddingCase::WrapAround, side)));
        }
        for row in rows {
            columns.iter().for_each(|column| self.hit(Point::Padding(component, boundary, row, Some(column))));
        }
        if rows.is_empty() || columns.is_empty() {
            sides.iter().for_each(|side| self.hit(Point::Padding(component, boundary, side, None)));
        }
        for side in sides {
            if padding.resampled {
                self.hit(Point::PaddingCase(component, PaddingCase::Resampled, side));
            }
            if padding.wholly_outside && sides.len() == 1 {
                self.hit(Point::PaddingCase(component, PaddingCase::WhollyOutside, side));
            }
        }
    }

    fn deblocking_edge(&mut self, edge: &DeblockingEdge) {
        let component = edge.component;
        let (direction, side) =
            if edge.vertical { (Direction::Vertical, Side::Left) } else { (Direction::Horizontal, Side::Top) };
        if !edge.closed_by.is_empty() {
            return self.closed_side(Filter::Deblocking, component, edge.area, side, edge.closed_by);
        }
        self.hit(Point::Strength(component, direction, edge.strength));
        if edge.strength > 0 {
            self.hit(Point::MaxLengths(component, direction, edge.max_lengths));
            self.hit(Point::Decision(component, direction, edge.filter));
        }
        for side in (0..2).filter(|&side| edge.palette[side] && edge.filter.is_some()) {
            self.hit(Point::PaletteSide(component, direction, side));
        }
    }

    fn sao_block(&mut self, block: &SaoBlock) {
        for offset in (0..4).filter(|&offset| block.changed[offset] > 0) {
            self.hit(Point::SaoOffset(block.region.component, block.edge_class, offset));
        }
        let compares_across: &[Side] = match block.edge_class {
            None => &[],
            Some(0) => &[Side::Left, Side::Right],
            Some(1) => &[Side::Top, Side::Bottom],
            Some(_) => &SIDES,
        };
        self.closed_sides(Filter::Sao, &block.region, compares_across);
    }

    fn alf_block(&mut self, block: &AlfBlock<'_>) {
        let filter = if block.cross_component { Filter::CcAlf } else { Filter::Alf };
        let component = luma_or_chroma(block.region.component);
        block.classes.iter().for_each(|class| self.hit(Point::AlfClass(class.filter, class.transposition)));
        self.closed_sides(filter, &block.region, &SIDES);
        if block.at_line_buffer {
            self.hit(Point::LineBuffer(filter, component));
        }
        for corner in (0..2).filter(|&corner| block.closed_corners[corner]) {
            self.hit(Point::ClosedCorner(filter, component, corner));
        }
    }
}
