//! `coding_tree_unit()`, `dual_tree_implicit_qt_split()` and `coding_tree()`.

use super::SliceData;
use super::splits::{AllowedSplits, ModeType, Node, Split};
use crate::block::{CodingUnit, Direction, PredMode, Tree};
use crate::error::{Coded, require};
use crate::geometry::LumaRect;
use crate::syntax::cabac::{BinCoder, Binarise, Ctx};

impl<C: BinCoder> SliceData<'_, C> {
    pub(super) fn coding_tree_unit(&mut self, x: i32, y: i32) -> Coded<()> {
        let size = self.sps.ctb_size();
        let root =
            Node { area: LumaRect::new(x * size, y * size, size, size), may_begin_group: [true; 2], ..Node::default() };
        self.c.locate(root.area);
        self.filter_parameters();
        self.report_filter_choices();
        if self.slice.has_dual_tree() { self.dual_trees(root) } else { self.coding_tree(root) }
    }

    /// Luma and chroma alternate VPDU by VPDU.
    fn dual_trees(&mut self, node: Node) -> Coded<()> {
        self.report_split();
        if node.area.w > 64 {
            self.begin_quantisation_groups(&node);
            return self.for_quadrants(node, Self::dual_trees);
        }
        self.coding_tree(Node { tree: Tree::Luma, may_begin_group: [true, false], ..node })?;
        self.coding_tree(Node { tree: Tree::Chroma, may_begin_group: [false, true], ..node })
    }

    fn coding_tree(&mut self, node: Node) -> Coded<()> {
        self.c.locate(node.area);
        let split = self.split(&node)?;
        self.begin_quantisation_groups(&node);
        let Some(split) = split else { return self.coding_unit(&node) };
        self.report_split();

        let mode_type = node.mode_type_below(split, self.slice).unwrap_or_else(|| {
            let beside_intra = self.count_adjacent(&node, |unit| unit.mode == PredMode::Intra).min(1);
            if self.c.flag(Ctx::NonInterFlag, beside_intra) { ModeType::Intra } else { ModeType::Inter }
        });
        let local_dual_tree = mode_type == ModeType::Intra && node.mode_type == ModeType::All;
        let parent = Node { mode_type, tree: if local_dual_tree { Tree::Luma } else { node.tree }, ..node };
        match split {
            Split::Quad => self.for_quadrants(parent, Self::coding_tree)?,
            Split::Binary(direction) => self.multi_type_parts(parent, split, direction, &[0, 2, 4])?,
            Split::Ternary(direction) => self.multi_type_parts(parent, split, direction, &[0, 1, 3, 4])?,
        }
        if local_dual_tree {
            self.coding_unit(&Node { tree: Tree::Chroma, ..parent })?;
        }
        Ok(())
    }

    fn for_quadrants(&mut self, parent: Node, code: fn(&mut Self, Node) -> Coded<()>) -> Coded<()> {
        let picture = self.slice.layout().format.bounds();
        let child = Node { cqt_depth: parent.cqt_depth + 1, subdiv: parent.subdiv + 2, ..parent };
        let quadrants = parent.area.pieces(parent.area.w / 2, parent.area.h / 2);
        quadrants
            .filter(|area| picture.contains(area.x, area.y))
            .try_for_each(|area| code(self, Node { area, ..child }))
    }

    /// `marks` are the boundaries of the parts, in quarters.
    fn multi_type_parts(&mut self, parent: Node, split: Split, direction: Direction, marks: &[i32]) -> Coded<()> {
        let picture = self.slice.layout().format.bounds();
        let mut child = Node { mtt_depth: parent.mtt_depth + 1, ..parent };
        if let Some(first) = child.first_splits.get_mut(parent.mtt_depth as usize) {
            *first = Some(split);
        }
        let ternary = split == Split::Ternary(direction);
        if ternary {
            let trees = self.slice.trees();
            child.may_begin_group[0] &= parent.subdiv + 2 <= trees.cu_qp_delta_subdiv;
            child.may_begin_group[1] &= parent.subdiv + 2 <= trees.cu_chroma_qp_offset_subdiv;
        }
        child.depth_offset += i32::from(match direction {
            Direction::Horizontal => parent.area.bottom() > picture.h,
            Direction::Vertical => parent.area.right() > picture.w,
        });
        for mark in marks.windows(2) {
            let half = mark[1] - mark[0] == 2;
            child.area = direction.quarters(parent.area, mark[0], mark[1]);
            child.subdiv = parent.subdiv + if half { 1 } else { 2 };
            child.middle_of = (ternary && half).then_some(direction);
            if picture.contains(child.area.x, child.area.y) {
                self.coding_tree(child)?;
            }
        }
        Ok(())
    }

    /// How many of the left and upper neighbours have a property: the most common context increment.
    pub(super) fn count_adjacent(&self, node: &Node, property: impl Fn(&CodingUnit) -> bool) -> usize {
        let adjacent = self.blocks.adjacent_units(node.tree.into(), node.area);
        adjacent.into_iter().flatten().filter(|unit| property(unit)).count()
    }

    fn split(&mut self, node: &Node) -> Coded<Option<Split>> {
        let allowed = node.allowed_splits(self.slice);
        let multi_type = allowed.multi_type_count();
        let adjacent = self.blocks.adjacent_units(node.tree.into(), node.area);
        let [left, above] = adjacent.map(|unit| unit.map(|unit| unit.area));
        if self.slice.layout().format.bounds().encloses(node.area) {
            let options = multi_type + 2 * usize::from(allowed.quad);
            let smaller = usize::from(left.is_some_and(|left| left.h < node.area.h))
                + usize::from(above.is_some_and(|above| above.w < node.area.w));
            if options == 0 || !self.c.flag(Ctx::SplitCuFlag, smaller + 3 * ((options - 1) / 2)) {
                return Ok(None);
            }
        }
        let deeper = adjacent.into_iter().flatten().filter(|unit| unit.cqt_depth > node.cqt_depth).count();
        if multi_type == 0
            || (allowed.quad && self.c.flag(Ctx::SplitQtFlag, deeper + 3 * usize::from(node.cqt_depth >= 2)))
        {
            require(node.mtt_depth == 0, "a block at the picture's edge has no legal split")?;
            return Ok(Some(Split::Quad));
        }
        let direction = self.split_direction(node.area, &allowed, left.zip(above));
        let binary = if allowed.count_in(direction) == 2 {
            self.c.flag(Ctx::MttSplitCuBinaryFlag, 2 * direction as usize + usize::from(node.mtt_depth <= 1))
        } else {
            allowed.binary[direction as usize]
        };
        Ok(Some(if binary { Split::Binary(direction) } else { Split::Ternary(direction) }))
    }

    fn split_direction(
        &mut self,
        area: LumaRect,
        allowed: &AllowedSplits,
        adjacent: Option<(LumaRect, LumaRect)>,
    ) -> Direction {
        let (horizontal, vertical) = (allowed.count_in(Direction::Horizontal), allowed.count_in(Direction::Vertical));
        if horizontal == 0 || vertical == 0 {
            return Direction::vertical_if(horizontal == 0);
        }
        let ctx_inc = if horizontal != vertical {
            3 + usize::from(vertical > horizontal)
        } else {
            adjacent.map_or(0, |(left, above)| match (area.w / above.w).cmp(&(area.h / left.h)) {
                std::cmp::Ordering::Equal => 0,
                std::cmp::Ordering::Less => 1,
                std::cmp::Ordering::Greater => 2,
            })
        };
        Direction::vertical_if(self.c.flag(Ctx::MttSplitCuVerticalFlag, ctx_inc))
    }
}
