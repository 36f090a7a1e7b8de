//! The conformance constraints on reference picture lists. The manual lists them under these names.

use std::collections::BTreeSet;

use super::{Dpb, PictureState, Stored};
use crate::error::{Coded, Findings, Violation};
use crate::nal::NalType;
use crate::observe::{ListEntry, Marking};
use crate::picture::{PictureId, Poc};
use crate::slice::Slice;
use crate::syntax::header::Sps;

pub(super) fn broken<T>(constraint: &'static str, poc: Poc) -> Coded<T> {
    Err(Violation::ReferenceList { constraint, poc }.into())
}

fn first_broken(poc: Poc, checks: impl IntoIterator<Item = (&'static str, bool)>) -> Coded<()> {
    checks.into_iter().find(|&(_, is_broken)| is_broken).map_or(Ok(()), |(name, _)| broken(name, poc))
}

/// As [`first_broken`], for constraints that leave the picture defined.
fn note_first_broken(poc: Poc, checks: impl IntoIterator<Item = (&'static str, bool)>, findings: &mut Findings) {
    if let Some((constraint, _)) = checks.into_iter().find(|&(_, is_broken)| is_broken) {
        findings.insert(Violation::ReferenceList { constraint, poc });
    }
}

fn present_pictures(lists: &[Vec<ListEntry>; 2]) -> BTreeSet<(Poc, PictureId)> {
    lists.iter().flatten().filter_map(|entry| Some((entry.poc, entry.picture?))).collect()
}

impl Dpb {
    /// The constraints on all entries, active or not.
    pub(super) fn check_entries(&self, current: &PictureState, sps: &Sps, lists: &[Vec<ListEntry>; 2]) -> Coded<()> {
        let entries = || lists.iter().flatten().filter(|entry| entry.present);
        for entry in entries() {
            let Some(stored) = self.picture_of(entry) else { continue };
            let is_long_term = stored.marking == Marking::LongTerm
                || entries().any(|other| other.long_term && other.picture == entry.picture);
            first_broken(
                entry.poc,
                [
                    ("not-current", entry.poc == current.info.poc),
                    ("not-a-non-reference-picture", stored.state.non_reference),
                    ("long-term-stays-long-term", is_long_term && !entry.long_term),
                    ("poc-distance", entry.poc.abs_diff(current.info.poc) >= 1 << 24),
                ],
            )?;
        }
        match present_pictures(lists).iter().nth(sps.max_dpb_size() - 1) {
            Some(&(poc, _)) => broken("fits-the-buffer", poc),
            None => Ok(()),
        }
    }

    pub(super) fn check_active_entry(
        &self,
        current: &PictureState,
        stored: &Stored,
        findings: &mut Findings,
    ) -> Coded<()> {
        let (own, theirs, point) = (&current.info, &stored.state.info, self.access_point);
        let (kind, decoded_before) = (current.kind(), theirs.index < point.index);
        let trailing = matches!(kind, Some(NalType::Trail | NalType::Stsa));
        let steps_up = |picture: &PictureState| {
            picture.kind() == Some(NalType::Stsa) && picture.info.temporal_id == theirs.temporal_id
        };
        let stsa_between =
            self.pictures.iter().any(|between| steps_up(&between.state) && between.state.info.index > theirs.index);
        first_broken(theirs.poc, [("irap-is-intra", kind.is_some_and(NalType::is_irap))])?;
        note_first_broken(
            theirs.poc,
            [
                ("temporal-id", theirs.temporal_id > own.temporal_id),
                ("trailing-after-irap", trailing && !stored.generated && (decoded_before || theirs.poc < point.poc)),
                (
                    "radl-is-decodable",
                    kind == Some(NalType::Radl) && (decoded_before || stored.state.kind() == Some(NalType::Rasl)),
                ),
                (
                    "stsa-switching",
                    own.temporal_id > 0
                        && (steps_up(current) || (stsa_between && own.temporal_id == theirs.temporal_id)),
                ),
            ],
            findings,
        );
        Ok(())
    }
}

/// The constraints that tie a slice to the `earlier` ones of its picture.
pub(super) fn check_slice(slice: &Slice, earlier: &[Slice], findings: &mut Findings) -> Coded<()> {
    let sets = earlier.first().map(|first| [first, slice].map(|slice| present_pictures(&slice.entries)));
    if let Some(&(poc, _)) = sets.as_ref().and_then(|[first, own]| first.symmetric_difference(own).next()) {
        findings.insert(Violation::ReferenceList { constraint: "same-pictures-in-all-slices", poc });
    }
    let Some(collocated) = slice.collocated() else { return Ok(()) };
    let differs = earlier.iter().find_map(Slice::collocated).is_some_and(|other| other.id != collocated.id);
    note_first_broken(collocated.poc, [("same-collocated-in-all-slices", differs)], findings);
    first_broken(collocated.poc, [("collocated-is-unscaled", collocated.scale.is_some())])
}
