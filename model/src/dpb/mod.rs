//! The decoded picture buffer of one layer: picture order counts, reference marking and output.

mod constraints;
mod lists;
mod order;
mod output;
mod report;

use std::collections::VecDeque;
use std::sync::Arc;

use self::order::Order;
use crate::error::{Coded, Findings, require, require_range};
use crate::nal::{NalHeader, NalType};
use crate::observe::{BufferedPicture, Marking};
use crate::picture::{PictureId, PictureInfo, Poc};
use crate::slice::ReferencePicture;
use crate::syntax::header::{GeneralHrd, PictureHeader, SliceHeader, Sps};

/// What picture management knows about a picture.
#[derive(Clone, Debug)]
pub struct PictureState {
    pub info: PictureInfo,
    /// `PictureOutputFlag`.
    output: bool,
    non_reference: bool,
    mixed_nal_types: bool,
    /// Whether the standard defines its samples. It does not between a GDR start and the recovery point.
    pub exact: bool,
    /// What its slice data breaks.
    pub findings: Findings,
}

impl PictureState {
    /// The NAL unit type that all its slices have.
    fn kind(&self) -> Option<NalType> {
        (!self.mixed_nal_types).then_some(self.info.nal_type)
    }
}

#[derive(Clone, Debug)]
struct Stored {
    state: PictureState,
    picture: Arc<ReferencePicture>,
    slot: usize,
    marking: Marking,
    generated: bool,
    /// `PicLatencyCount`, while the picture is needed for output.
    waiting: Option<u64>,
}

impl Stored {
    fn id(&self) -> PictureId {
        self.state.info.id
    }

    fn poc(&self) -> Poc {
        self.state.info.poc
    }
}

/// The last IRAP picture, or the GDR picture that decoding began at.
#[derive(Clone, Copy, Debug, Default)]
struct AccessPoint {
    index: u64,
    poc: Poc,
    /// `NoOutputBeforeRecoveryFlag`.
    began_sequence: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Dpb {
    pictures: Vec<Stored>,
    /// Pictures that have left the buffer, in output order.
    pub output: VecDeque<(PictureInfo, Arc<ReferencePicture>)>,
    /// The SPS of the coded video sequence; `None` when the next picture must begin one.
    sps: Option<Arc<Sps>>,
    decoded: u64,
    next_id: PictureId,
    /// The slot and POC of the last picture that was decoded.
    last_stored: (usize, Poc),
    /// The POC of `prevTid0Pic`.
    anchor_poc: Poc,
    access_point: AccessPoint,
    /// `RpPicOrderCntVal` of a GDR start, until a picture reaches it.
    recovery_poc: Option<i64>,
    order: Order,
    /// Those of the first sequence that has any.
    general_hrd: Option<GeneralHrd>,
}

impl Dpb {
    /// The next picture must be a random access point, and begins a coded video sequence.
    pub fn end_sequence(&mut self) {
        self.sps = None;
    }

    /// What follows need have nothing in common with what came before.
    pub fn end_bitstream(&mut self) {
        self.end_sequence();
        self.general_hrd = None;
    }

    pub fn in_sequence(&self) -> bool {
        self.sps.is_some()
    }

    /// Whether a picture is output before the CRA picture that the sequence began at.
    pub fn precedes_start(&self, header: &PictureHeader, nal: NalHeader) -> bool {
        self.access_point.began_sequence
            && self.expected_poc(header, nal).is_some_and(|poc| poc < self.access_point.poc)
    }

    /// The number of pictures stored so far.
    pub fn decoded(&self) -> u64 {
        self.decoded
    }

    /// The POC that a picture is about to get, for naming it if it turns out damaged.
    pub fn expected_poc(&self, header: &PictureHeader, nal: NalHeader) -> Option<Poc> {
        picture_order_count(header, (self.in_sequence() && !nal.nal_type.is_idr()).then_some(self.anchor_poc)).ok()
    }

    /// Does what comes before the data of a picture's first slice: its POC, marking, and making room.
    pub fn begin_picture(
        &mut self,
        header: &PictureHeader,
        slice: &SliceHeader,
        nal: NalHeader,
        findings: &mut Findings,
    ) -> Coded<PictureState> {
        let (layout, sps) = (&*header.layout, &header.layout.sps);
        let kind = (!layout.pps.mixed_nalu_types).then_some(nal.nal_type);
        let random_access = kind.is_some_and(NalType::is_random_access_point);
        let continued_poc = picture_order_count(header, Some(self.anchor_poc));
        let same_sequence = self.sps.as_ref() == Some(sps);
        require(random_access || same_sequence, "the SPS changes at a picture that is no random access point")?;
        // Streams that were simply joined have no end of sequence between them, but their POCs go back.
        let goes_back = continued_poc.as_ref().is_ok_and(|&poc| poc <= self.anchor_poc);
        let begins_sequence = random_access && (nal.nal_type.is_idr() || !same_sequence || goes_back);
        let poc = if begins_sequence { picture_order_count(header, None) } else { continued_poc }?;
        let anchor = (!begins_sequence).then_some(self.anchor_poc);

        if begins_sequence {
            if !slice.no_output_of_prior_pics {
                self.flush();
            }
            self.pictures.clear();
            self.sps = Some(Arc::clone(sps));
            self.order = Order::default();
            let same_hrd = sps.general_hrd.is_none_or(|own| own == *self.general_hrd.get_or_insert(own));
            findings.check(same_hrd, "same-hrd", "general_timing_hrd_parameters() differs between two SPSs");
            let pictures_to_recovery = header.recovery_poc_cnt.filter(|_| kind == Some(NalType::Gdr));
            self.recovery_poc = pictures_to_recovery.map(|count| i64::from(poc) + i64::from(count));
        }
        if begins_sequence || kind.is_some_and(NalType::is_irap) {
            self.access_point = AccessPoint { index: self.decoded, poc, began_sequence: begins_sequence };
        }
        if nal.temporal_id == 0 && !header.non_ref && !kind.is_some_and(NalType::is_leading) {
            self.anchor_poc = poc;
        }
        let exact =
            self.recovery_poc.is_none_or(|recovery| i64::from(poc) >= recovery) || kind.is_some_and(NalType::is_irap);
        self.recovery_poc.take_if(|_| exact);
        let info = PictureInfo {
            id: self.next_id.take_next(),
            index: self.decoded,
            poc,
            nal_type: nal.nal_type,
            temporal_id: nal.temporal_id,
            format: layout.format,
            conformance_window: layout.conformance_window,
            ctb_size: sps.ctb_size(),
            profile_idc: sps.profile.profile_idc,
            high_tier: sps.profile.high_tier,
            level_idc: sps.profile.level_idc,
            frame_rate: sps.frame_rate,
            sample_aspect_ratio: sps.sample_aspect_ratio,
            is_field: sps.field_seq,
        };
        let state = PictureState {
            info,
            output: header.output && exact,
            non_reference: header.non_ref,
            mixed_nal_types: kind.is_none(),
            exact,
            findings: Findings::default(),
        };

        if begins_sequence && kind == Some(NalType::Gdr) {
            self.generate_missing(&state, layout, slice)?;
        }
        self.mark(&state, sps, slice)?;
        self.make_room(sps);
        require(
            self.pictures.iter().all(|stored| stored.poc() != poc),
            "two pictures of a sequence have the same POC",
        )?;
        self.check_order(&state, sps, anchor, findings);
        self.check_limits(&state, sps, findings);
        Ok(state)
    }

    /// Takes in the decoded picture.
    pub fn store(&mut self, state: PictureState, picture: impl Into<Arc<ReferencePicture>>) {
        let (poc, waiting) = (state.info.poc, state.output.then_some(0));
        for stored in self.pictures.iter_mut().filter(|stored| state.output && stored.poc() > poc) {
            stored.waiting = stored.waiting.map(|count| count + 1);
        }
        let slot = self.free_slot();
        self.last_stored = (slot, poc);
        self.pictures.push(Stored {
            state,
            picture: picture.into(),
            slot,
            marking: Marking::ShortTerm,
            generated: false,
            waiting,
        });
        self.decoded += 1;
        self.bump_overdue();
    }

    /// The reference picture with this POC.
    pub fn reference(&self, poc: Poc) -> Option<&ReferencePicture> {
        self.reference_with(poc).map(|stored| &*stored.picture)
    }

    pub fn contents(&self) -> Vec<BufferedPicture> {
        let describe = |stored: &Stored| BufferedPicture {
            id: stored.id(),
            poc: stored.poc(),
            marking: stored.marking,
            needed_for_output: stored.waiting.is_some(),
            generated: stored.generated,
        };
        self.pictures.iter().map(describe).collect()
    }
}

/// `PicOrderCntVal`: the value with these low bits that is nearest to `anchor`, unless the header gives the rest.
fn picture_order_count(header: &PictureHeader, anchor: Option<Poc>) -> Coded<Poc> {
    let (period, lsb) = (1_i64 << header.layout.sps.poc_lsb_bits, i64::from(header.poc_lsb));
    let poc = match (header.poc_msb_cycle, anchor.map(i64::from)) {
        (Some(cycles), _) => i64::from(cycles) * period + lsb,
        (None, Some(anchor)) => anchor + period / 2 - (anchor + period / 2 - lsb).rem_euclid(period),
        (None, None) => lsb,
    };
    require_range("PicOrderCntVal", poc, Poc::MIN.into(), Poc::MAX.into())?;
    Ok(poc as Poc)
}
