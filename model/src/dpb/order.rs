//! The constraints on the types and the order of a sequence's pictures. The manual lists them under these names.

use super::{Dpb, PictureState};
use crate::error::Findings;
use crate::nal::NalType;
use crate::observe::Marking;
use crate::picture::{PictureInfo, Poc};
use crate::syntax::header::Sps;

/// What the constraints need to know about the pictures of the sequence so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Order {
    irap: Option<Irap>,
    highest_poc: Option<Poc>,
    /// The POC of the last IRAP or GDR picture.
    random_access_poc: Option<Poc>,
    pub last_output: Option<Poc>,
}

/// The last IRAP picture, and the pictures that are associated with it.
#[derive(Clone, Debug)]
struct Irap {
    info: PictureInfo,
    /// [`Order::highest_poc`] and [`Order::random_access_poc`] as they were before it.
    highest_poc_before: Option<Poc>,
    random_access_poc_before: Option<Poc>,
    highest_rasl_poc: Option<Poc>,
    lowest_radl_poc: Option<Poc>,
    non_leading_pictures: u64,
}

impl Irap {
    fn check_associated(&mut self, nal_type: NalType, poc: Poc, sps: &Sps, findings: &mut Findings) {
        for (holds, detail) in [
            (nal_type.is_leading() || poc > self.info.poc, "a leading picture is neither RADL nor RASL"),
            (
                !nal_type.is_leading() || poc < self.info.poc,
                "a RADL or RASL picture follows its IRAP picture in output order",
            ),
            (nal_type != NalType::Rasl || self.info.nal_type == NalType::Cra, "an IDR picture has a RASL picture"),
            (
                nal_type != NalType::Radl || self.info.nal_type != NalType::IdrNLp,
                "an IDR_N_LP picture has a RADL picture",
            ),
        ] {
            findings.check(holds, "leading-type", detail);
        }
        let must_follow = match nal_type {
            NalType::Radl => {
                self.lowest_radl_poc = Some(self.lowest_radl_poc.map_or(poc, |lowest| lowest.min(poc)));
                self.highest_poc_before
            }
            NalType::Rasl => {
                self.highest_rasl_poc = self.highest_rasl_poc.max(Some(poc));
                self.random_access_poc_before
            }
            _ => return self.non_leading_pictures += 1,
        };
        for (holds, detail) in [
            (Some(poc) > must_follow, "a leading picture is output before a picture that precedes its IRAP picture"),
            (
                self.lowest_radl_poc.is_none_or(|radl| Some(radl) > self.highest_rasl_poc),
                "a RADL picture is output before a RASL picture",
            ),
            // The second field of an IRAP picture may come before the leading pictures.
            (
                self.non_leading_pictures <= sps.field_seq.into(),
                "a leading picture is decoded after a trailing picture",
            ),
        ] {
            findings.check(holds, "leading-order", detail);
        }
    }
}

impl Dpb {
    /// For a picture whose references are marked. `anchor` is the POC of its `prevTid0Pic`, unless it begins a sequence.
    pub(super) fn check_order(
        &mut self,
        current: &PictureState,
        sps: &Sps,
        anchor: Option<Poc>,
        findings: &mut Findings,
    ) {
        let poc = current.info.poc;
        if let Some(anchor) = anchor {
            self.check_poc_range([poc, anchor], sps, findings);
        }
        self.check_entries_against_irap(current, sps, findings);
        let order = &mut self.order;
        match (current.kind(), &mut order.irap) {
            (Some(nal_type), _) if nal_type.is_irap() => {
                let detail = "an IRAP picture is output before a picture that is decoded before it";
                findings.check(Some(poc) > order.highest_poc, "output-before-irap", detail);
                order.irap = Some(Irap {
                    info: current.info.clone(),
                    highest_poc_before: order.highest_poc,
                    random_access_poc_before: order.random_access_poc,
                    highest_rasl_poc: None,
                    lowest_radl_poc: None,
                    non_leading_pictures: 0,
                });
            }
            (Some(nal_type), Some(irap)) => irap.check_associated(nal_type, poc, sps, findings),
            (Some(nal_type), None) => {
                findings.check(!nal_type.is_leading(), "leading-type", "a RADL or RASL picture has no IRAP picture");
            }
            (None, _) => {}
        }
        order.highest_poc = order.highest_poc.max(Some(poc));
        if current.kind().is_some_and(NalType::is_random_access_point) {
            order.random_access_poc = Some(poc);
        }
    }

    fn check_poc_range(&self, [current, anchor]: [Poc; 2], sps: &Sps, findings: &mut Findings) {
        let short_term = self.pictures.iter().filter(|stored| stored.marking == Marking::ShortTerm);
        let pocs = short_term.map(|stored| stored.poc()).chain([anchor]);
        let (min, max) = pocs.fold((current, current), |(min, max), poc| (min.min(poc), max.max(poc)));
        findings.check(
            max.abs_diff(min) < 1 << (sps.poc_lsb_bits - 1),
            "poc-range",
            "a picture, its prevTid0Pic and its short-term references span MaxPicOrderCntLsb / 2 or more",
        );
    }

    fn check_entries_against_irap(&self, current: &PictureState, sps: &Sps, findings: &mut Findings) {
        let (Some(irap), Some(nal_type)) = (&self.order.irap, current.kind()) else { return };
        let may_precede_leading = sps.field_seq && irap.non_leading_pictures == 0 && !nal_type.is_irap();
        let is_clean = self.references().all(|stored| {
            stored.generated || (stored.state.info.index >= irap.info.index && stored.poc() >= irap.info.poc)
        });
        findings.check(
            is_clean || nal_type.is_leading() || may_precede_leading,
            "entry-before-irap",
            "a list of a picture that is not leading names a picture that precedes the last IRAP picture",
        );
    }
}
