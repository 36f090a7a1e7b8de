//! Output in order, by the bumping process of Annex C.

use std::sync::Arc;

use super::{Dpb, PictureState};
use crate::error::Findings;
use crate::observe::Marking;
use crate::syntax::header::Sps;

impl Dpb {
    /// Outputs every picture that waits.
    pub fn flush(&mut self) {
        while self.bump() {}
    }

    pub(super) fn make_room(&mut self, sps: &Sps) {
        self.drop_unneeded();
        while self.pictures.len() >= sps.dpb.max_dec_pic_buffering && self.bump() {}
    }

    /// Whether the SPS has declared enough for `current`, once room is made. The buffer grows beyond that if it must.
    pub(super) fn check_limits(&self, current: &PictureState, sps: &Sps, findings: &mut Findings) {
        let (needed, declared) = (self.pictures.len() + 1, sps.dpb.max_dec_pic_buffering);
        findings.check(
            needed <= declared,
            "dpb-size",
            format_args!(
                "the decoded picture buffer must hold {needed} pictures, and dpb_max_dec_pic_buffering_minus1 declares {declared}"
            ),
        );
        findings.check(
            !current.output || Some(current.info.poc) > self.order.last_output,
            "output-order",
            format_args!(
                "a later picture has already been output, as dpb_max_num_reorder_pics = {} and the other DPB parameters require",
                sps.dpb.max_num_reorder
            ),
        );
    }

    /// Outputs the pictures that have waited as long as the stream says any has to.
    pub(super) fn bump_overdue(&mut self) {
        let Some(limits) = self.sps.as_ref().map(|sps| sps.dpb) else { return };
        let is_overdue = |dpb: &Self| {
            let mut waits = dpb.pictures.iter().filter_map(|stored| stored.waiting);
            waits.clone().count() > limits.max_num_reorder
                || waits.any(|wait| limits.max_latency.is_some_and(|max| wait >= max))
        };
        while is_overdue(self) && self.bump() {}
    }

    /// Outputs the first picture in output order, if any waits.
    fn bump(&mut self) -> bool {
        let waiting = self.pictures.iter_mut().filter(|stored| stored.waiting.is_some());
        let Some(first) = waiting.min_by_key(|stored| stored.poc()) else { return false };
        first.waiting = None;
        self.order.last_output = self.order.last_output.max(Some(first.poc()));
        self.output.push_back((first.state.info.clone(), Arc::clone(&first.picture)));
        self.drop_unneeded();
        true
    }

    fn drop_unneeded(&mut self) {
        self.pictures.retain(|stored| stored.marking != Marking::Unused || stored.waiting.is_some());
    }
}
