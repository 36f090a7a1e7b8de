//! The picture that is being coded, from its first slice to its loop filters.

use std::mem::take;
use std::sync::Arc;

use crate::block::BlockMap;
use crate::dpb::PictureState;
use crate::error::{Coded, require};
use crate::fast::LumaMapper;
use crate::filter::{FilterScratch, LoopFilter};
use crate::ibc::{IbcConfig, IbcMemory, Storage};
use crate::jobs::inter::{InterSlice, ReferenceSamples};
use crate::kernels::lmcs::Lmcs;
use crate::motion::MotionField;
use crate::observe::{Interest, Observer};
use crate::plane::Frame;
use crate::recon::{Reconstruction, Scratch, SliceReconstructor};
use crate::slice::{ReferencePicture, ReferenceSlots, Slice};
use crate::syntax::cabac::BinCoder;
use crate::syntax::ctu::code_slice_data;
use crate::syntax::header::{ParameterSets, PictureHeader};

/// Memory that passes from one picture to the next.
#[derive(Debug, Default)]
pub struct Workspace {
    blocks: BlockMap,
    scratch: Box<Scratch>,
    filter_scratch: Box<FilterScratch>,
    /// A frame of the next picture's format that nobody needs any more.
    pub spare_frame: Option<Frame>,
}

#[derive(Debug)]
pub struct CurrentPicture {
    pub header: Arc<PictureHeader>,
    pub state: PictureState,
    pub slices: Vec<Slice>,
    slots: ReferenceSlots,
    blocks: BlockMap,
    recon: Reconstruction,
    filter_scratch: Box<FilterScratch>,
}

impl CurrentPicture {
    pub fn new(
        header: Arc<PictureHeader>,
        state: PictureState,
        sets: &ParameterSets,
        workspace: Workspace,
    ) -> Coded<Self> {
        let (layout, sps) = (&*header.layout, &*header.layout.sps);
        let format = layout.format;
        let Workspace { mut blocks, scratch, filter_scratch, spare_frame } = workspace;
        blocks.reset(layout)?;
        let recon = Reconstruction {
            lmcs: header
                .lmcs_aps_id
                .map(|id| Lmcs::new(sets.lmcs(id)?, format.bit_depth))
                .transpose()?
                .map(LumaMapper::new),
            ibc: IbcConfig::new(sps.ctb_size(), format.chroma, format.bit_depth)
                .filter(|_| sps.ibc)
                .map(IbcMemory::new),
            motion: if header.stores_motion() { MotionField::new(format)? } else { MotionField::default() },
            frame: spare_frame.map_or_else(|| Frame::new(format), |frame| Ok(frame.zeroed()))?,
            scratch,
            progress: Default::default(),
        };
        Ok(Self { header, state, slices: Vec::new(), slots: ReferenceSlots::default(), blocks, recon, filter_scratch })
    }

    pub fn store_ibc_as(&mut self, storage: Storage) {
        self.recon.ibc = self.recon.ibc.take().map(|memory| memory.storing(storage));
    }

    /// Codes and reconstructs a slice. After the last one, filters the picture.
    pub fn code_slice<C: BinCoder>(&mut self, c: &mut C, mut slice: Slice, observer: &mut dyn Observer) -> Coded<()> {
        observer.slice(&slice.info());
        self.slots.assign(&mut slice);
        if observer.wants(Interest::Inter) {
            observer.inter_slice(&InterSlice::of(&slice), ReferenceSamples(&slice));
        }
        let mut reconstructor = SliceReconstructor::new(&slice, &mut self.recon, observer);
        code_slice_data(c, &slice, &mut self.blocks, &mut reconstructor, observer, &mut self.state.findings)?;
        self.slices.push(slice);
        if self.is_complete() {
            let (layout, virtual_boundaries) = (&*self.header.layout, &self.header.virtual_boundaries);
            let filter = LoopFilter { layout, virtual_boundaries, blocks: &self.blocks, slices: &self.slices };
            filter.apply(self.recon.lmcs.as_ref(), &mut self.recon.frame, &mut self.filter_scratch, observer);
        }
        Ok(())
    }

    pub fn is_complete(&self) -> bool {
        Slice::cover(&self.slices, &self.header.layout)
    }

    /// Gives the picture up.
    pub fn into_workspace(self) -> Workspace {
        let Self { blocks, recon, filter_scratch, .. } = self;
        Workspace { blocks, scratch: recon.scratch, filter_scratch, spare_frame: None }
    }

    /// Makes the picture a reference.
    pub fn finish(mut self) -> Coded<(PictureState, ReferencePicture, Workspace)> {
        require(self.is_complete(), "the picture lacks some of its slices")?;
        let (format, scaling_window) = (self.header.layout.format, self.header.layout.scaling_window);
        let (frame, motion) = (Arc::new(take(&mut self.recon.frame)), take(&mut self.recon.motion));
        Ok((self.state.clone(), ReferencePicture::new(format, scaling_window, frame, motion), self.into_workspace()))
    }
}
