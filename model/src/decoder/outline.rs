//! A picture whose headers are parsed and whose slice data is not, so that any thread can decode it.

use std::sync::Arc;

use crate::current::{CurrentPicture, Workspace};
use crate::dpb::PictureState;
use crate::error::{Coded, Findings, require};
use crate::event::HashCheck;
use crate::hash;
use crate::ibc::Storage;
use crate::observe::{MakeWorkerObserver, Observer, WorkerObserver};
use crate::plane::Frame;
use crate::slice::{ReferencePicture, Slice};
use crate::syntax::cabac::BinReader;
use crate::syntax::header::{ParameterSets, PictureHash, PictureHeader};

pub(super) struct Outline {
    /// The index of the NAL unit of its first slice.
    pub first_unit: u64,
    pub header: Arc<PictureHeader>,
    pub state: PictureState,
    pub slices: Vec<Slice>,
    /// The RBSP of each slice, and where its data begins.
    payloads: Vec<(Vec<u8>, usize)>,
    sets: ParameterSets,
    ibc_storage: Storage,
}

impl Outline {
    pub fn new(
        first_unit: u64,
        header: Arc<PictureHeader>,
        state: PictureState,
        sets: ParameterSets,
        ibc_storage: Storage,
    ) -> Self {
        Self { first_unit, header, state, slices: Vec::new(), payloads: Vec::new(), sets, ibc_storage }
    }

    pub fn add(&mut self, slice: Slice, rbsp: &[u8], start: usize) -> Coded<()> {
        self.slices.push(slice);
        self.payloads.push((rbsp.into(), start));
        // Decoding would find this out; here it bounds what a damaged picture can hold.
        let ctus: usize = self.slices.iter().map(|slice| slice.header.ctu_count()).sum();
        require(ctus <= self.header.layout.ctus.samples(), "two slices cover the same CTU")
    }

    /// Decodes the slices so far, which leave the outline.
    pub fn decode(&mut self, workspace: Workspace, observer: &mut dyn Observer) -> Coded<Box<CurrentPicture>> {
        let mut picture = CurrentPicture::new(Arc::clone(&self.header), self.state.clone(), &self.sets, workspace)?;
        picture.store_ibc_as(self.ibc_storage);
        for (slice, (rbsp, start)) in self.slices.drain(..).zip(self.payloads.drain(..)) {
            picture.code_slice(&mut BinReader::new(&rbsp, start), slice, observer)?;
        }
        Ok(picture.into())
    }
}

/// A decoded picture, and how it compares with its hashes.
pub(super) struct Finished {
    pub picture: Arc<ReferencePicture>,
    pub hash: HashCheck,
    /// What its slice data breaks.
    pub findings: Findings,
    pub worker_observer: Option<Box<dyn WorkerObserver>>,
}

impl Finished {
    /// Filters a picture, lets `share` make it a reference, and then checks it.
    pub fn filter(
        current: CurrentPicture,
        hashes: &[PictureHash],
        workspace: &mut Option<Workspace>,
        share: impl FnOnce(ReferencePicture) -> Arc<ReferencePicture>,
    ) -> Coded<Self> {
        let layout = Arc::clone(&current.header.layout);
        let (state, picture, used) = current.finish()?;
        *workspace = Some(used);
        let picture = share(picture);
        let hash = hash::check_all(hashes.iter(), &picture, &layout);
        Ok(Self { picture, hash, findings: state.findings, worker_observer: None })
    }
}

/// A whole picture, for another thread to decode.
pub(super) struct Task {
    pub outline: Outline,
    /// A frame of its format to decode into.
    pub spare_frame: Option<Frame>,
    hashes: Vec<PictureHash>,
    promised: Arc<ReferencePicture>,
}

impl Task {
    pub fn new(outline: Outline, hashes: Vec<PictureHash>) -> Self {
        let layout = &outline.header.layout;
        let promised = Arc::new(ReferencePicture::promised(layout.format, layout.scaling_window));
        Self { outline, spare_frame: None, hashes, promised }
    }

    /// What stands for the picture until it is decoded.
    pub fn promise(&self) -> Finished {
        Finished {
            picture: Arc::clone(&self.promised),
            hash: HashCheck::NotChecked,
            findings: Findings::default(),
            worker_observer: None,
        }
    }

    /// Whether every picture that it can refer to is decoded.
    pub fn is_ready(&self) -> bool {
        let mut references = self.outline.slices.iter().flat_map(|slice| slice.references.iter().flatten());
        references.all(|reference| reference.picture.is_decoded())
    }

    /// `on_decoded` comes before the hash check, for which later pictures need not wait.
    pub fn run(
        mut self,
        workspace: &mut Option<Workspace>,
        worker_observers: Option<MakeWorkerObserver>,
        on_decoded: impl FnOnce(),
    ) -> Coded<Finished> {
        let mut own = workspace.take().unwrap_or_default();
        own.spare_frame = self.spare_frame;
        let mut worker_observer = worker_observers.map(|make| make());
        let observer: &mut dyn Observer =
            if let Some(worker_observer) = &mut worker_observer { worker_observer.as_mut() } else { &mut () };
        observer.picture(&self.outline.state.info, &[]);
        let current = self.outline.decode(own, observer)?;
        let share = |picture| {
            self.promised.fulfil(picture);
            on_decoded();
            self.promised
        };
        Ok(Finished { worker_observer, ..Finished::filter(*current, &self.hashes, workspace, share)? })
    }
}
