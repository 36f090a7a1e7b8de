//! Telling an observer what entropy decoding has found.

use super::SliceData;
use crate::geometry::Component;
use crate::jobs::filters::BlockData;
use crate::jobs::parse::{ContextStep, FilterChoices, ParsedBlock};

impl<C> SliceData<'_, C> {
    pub(super) fn report_contexts(&mut self, step: ContextStep) {
        if self.reports_jobs {
            self.observer.context_step(step);
        }
    }

    pub(super) fn report_split(&mut self) {
        if self.reports_jobs {
            self.observer.parsed_split();
        }
    }

    pub(super) fn report_filter_choices(&mut self) {
        if self.reports_jobs {
            self.observer.filter_choices(&FilterChoices::of(self.blocks.current_ctu(), &self.slice.header));
        }
    }

    /// Those of the unit that has just entered the block map.
    #[cold]
    pub(super) fn report_blocks(&mut self) {
        for tu in &self.data.transform_units {
            for (component, luma) in Component::ALL.into_iter().filter_map(|it| Some((it, tu.area(it)?))) {
                let data = BlockData::without_motion(self.blocks, component, luma.x, luma.y);
                let area = luma.in_plane(component, self.sps.format.chroma);
                self.observer.parsed_block(&ParsedBlock { component, area, data });
            }
        }
    }
}
