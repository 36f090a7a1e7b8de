//! What the reference memory holds, and the operations that change and read it.

use super::address::{Axis, rows, wrapped};
use super::validity::RowProgress;
use super::{
    DesignError, FLAG_SIZE, Fill, FullDepth, IbcConfig, IbcDesign, IllegalVector, Invalidation, Outside, Region,
    Storage, Validity,
};
use crate::geometry::{BlockVector, Component, LumaRect, Rect};
use crate::plane::{Sample, View, ViewMut};

/// The reference memory: a state machine fed in decoding order.
///
/// Blocks must lie within one VPDU, with luma positions and sizes that are multiples of 4.
#[derive(Clone, Debug)]
pub struct IbcMemory {
    pub(super) config: IbcConfig,
    pub(super) design: IbcDesign,
    /// The address space, and the luma RAM.
    pub(super) flag_axes: [Axis; 2],
    pub(super) sample_axes: [Axis; 2],
    /// Each sample as it would be loaded.
    samples: [Vec<Sample>; 3],
    available: Vec<bool>,
    pub(super) row: RowProgress,
    /// The last VPDU that began in this CTU row.
    latest_vpdu: Option<LumaRect>,
    /// The blocks that have their full depth for now.
    unreduced: Vec<(Component, Rect)>,
}

impl IbcMemory {
    /// The memory of H.266, in which nothing is available.
    pub fn new(config: IbcConfig) -> Self {
        Self::build(config, IbcDesign::default())
    }

    /// A memory of any design, as a reset leaves it.
    ///
    /// # Errors
    /// As [`IbcDesign::validate`].
    pub fn with_design(config: IbcConfig, design: IbcDesign) -> Result<Self, DesignError> {
        design.validate().map(|()| Self::build(config, design))
    }

    fn build(config: IbcConfig, design: IbcDesign) -> Self {
        let axes =
            |(width, height)| [(width, 0), (height, 1)].map(|(size, i)| Axis { size, outside: design.outside[i] });
        let (width, height) = design.extent(config.ctb_size);
        let mut memory = Self {
            config,
            design,
            flag_axes: axes((width, height)),
            sample_axes: axes(design.sample_extent(config.ctb_size)),
            samples: Default::default(),
            available: vec![false; (width / FLAG_SIZE * height / FLAG_SIZE) as usize],
            row: RowProgress::default(),
            latest_vpdu: None,
            unreduced: Vec::new(),
        };
        for &component in config.chroma.components() {
            let [across, down] = memory.axes(component);
            memory.samples[component.index()] = vec![memory.mid_grey(); (across.size * down.size) as usize];
        }
        memory.reset();
        memory
    }

    pub(crate) fn storing(mut self, storage: Storage) -> Self {
        self.design.storage = storage;
        self
    }

    /// The parameters that the memory was made with.
    pub fn config(&self) -> IbcConfig {
        self.config
    }

    /// Refills the memory, as at the start of a picture. In H.266, that makes every sample unavailable.
    pub fn reset(&mut self) {
        self.begin(Region::Picture);
    }

    /// A region begins, and with it every smaller one. The memory notices VPDU rows and CTUs by itself.
    pub fn begin(&mut self, region: Region) {
        self.reduce_aged();
        if region <= Region::CtuRow {
            (self.row, self.latest_vpdu) = Default::default();
        }
        if region <= self.design.reset {
            self.available.fill(self.design.fill != Fill::Unavailable);
            if matches!(self.design.fill, Fill::MidGrey | Fill::Value(_)) {
                let constant = self.constant();
                self.samples.iter_mut().for_each(|plane| plane.fill(constant));
            }
        }
    }

    /// The VPDUs that begin with this coding block, if it is the first of one.
    pub fn vpdus_begun_by(&self, block: LumaRect) -> Option<LumaRect> {
        let size = self.config.vpdu_size();
        (block.x % size == 0 && block.y % size == 0)
            .then(|| LumaRect::new(block.x, block.y, block.w.max(size), block.h.max(size)))
    }

    /// Gives up samples for the VPDUs that begin. In H.266, they are those half a virtual width away.
    ///
    /// `first` is those VPDUs, or their first coding unit. Only [`Invalidation::CurrentMin`] tells the two apart.
    pub fn invalidate(&mut self, first: LumaRect) {
        let (ctb_size, size) = (self.config.ctb_size, self.config.vpdu_size());
        let vpdus = LumaRect::new(first.x, first.y, first.w.max(size), first.h.max(size));
        let (row_x, _) = *self.row.origin.get_or_insert((first.x & -ctb_size, first.y & -ctb_size));
        let begins_ctu = (first.x | first.y) % ctb_size == 0;
        if begins_ctu || self.design.storage.full_depth == FullDepth::Vpdu {
            self.reduce_aged();
        }
        if (begins_ctu && self.design.reset == Region::Ctu)
            || (first.x == row_x && self.design.reset == Region::VpduRow)
        {
            self.begin(self.design.reset);
        }
        let sized = |w, h| LumaRect::new(first.x, first.y, w, h);
        match self.design.invalidation {
            Invalidation::HalfAhead => self.set_available(vpdus.moved(self.sample_axes[0].size, 0), false),
            Invalidation::None => {}
            Invalidation::CurrentFixed => self.set_available(sized(size, size), false),
            Invalidation::CurrentMin => self.set_available(sized(first.w.min(size), first.h.min(size)), false),
            rule if rule.keeps_latest() && ctb_size == 128 => {
                for vpdu in vpdus.pieces(size, size) {
                    if let Some(before) = self.latest_vpdu.replace(vpdu) {
                        let keeps_one = rule == Invalidation::Keep2Plus1 && before.y % ctb_size != 0;
                        self.set_available(before.moved(if keeps_one { -size } else { -2 * size }, 0), false);
                    }
                }
            }
            _ => self.set_available(vpdus, false),
        }
    }

    /// Stores a reconstructed block. Luma makes the area available; chroma follows luma's flags.
    pub fn write(&mut self, component: Component, block: Rect, samples: View<'_>) {
        let axes = self.axes(component);
        let [width, height] = axes.map(|axis| axis.size as usize);
        let mut plane = ViewMut::packed(&mut self.samples[component.index()], width, height);
        for (part, (dx, dy)) in wrapped(axes, block) {
            let [x, y, w, h] = [part.x, part.y, part.w, part.h].map(|it| it as usize);
            plane.part(x, y, w, h).copy_from(samples.part(dx, dy, w, h));
        }
        if self.design.storage.dropped_bits(component, self.config.bit_depth) > 0 {
            self.unreduced.push((component, block));
            if self.design.storage.full_depth == FullDepth::Nowhere {
                self.reduce_aged();
            }
        }
        if component == Component::Y {
            let block = block.in_luma(component, self.config.chroma);
            self.set_available(block, true);
            if !self.design.validity.needs_flags() {
                self.row.add(block);
            }
        }
    }

    /// Predicts a block into the start of `prediction`, row after row.
    ///
    /// The co-located luma block decides legality for every component. An illegal vector predicts mid-grey.
    pub fn read(
        &self,
        component: Component,
        block: Rect,
        vector: BlockVector,
        prediction: &mut [Sample],
    ) -> Result<(), IllegalVector> {
        let prediction = &mut prediction[..block.samples()];
        let luma = block.in_luma(component, self.config.chroma);
        if let Err(illegal) = self.check(luma, vector) {
            prediction.fill(self.mid_grey());
            return Err(illegal);
        }
        let (sx, sy) = self.config.chroma.log2_subsampling(component);
        let reference = block.moved(vector.x >> sx, vector.y >> sy);
        let axes = self.axes(component);
        let stored = View::packed(&self.samples[component.index()], axes[0].size as usize, axes[1].size as usize);
        let substitutes = self.design.validity == Validity::Substitute;
        if self.design.outside == [Outside::Wrap; 2] && !substitutes {
            let mut prediction = ViewMut::packed(prediction, block.w as usize, block.h as usize);
            for (part, (dx, dy)) in wrapped(axes, reference) {
                let [x, y, w, h] = [part.x, part.y, part.w, part.h].map(|it| it as usize);
                prediction.part(dx, dy, w, h).copy_from(stored.part(x, y, w, h));
            }
            return Ok(());
        }
        let (across, down) = (self.flag_axes[0].subsampled(sx), self.flag_axes[1].subsampled(sy));
        for (sample, at) in prediction.iter_mut().zip(reference.pieces(1, 1)) {
            *sample = match across.place(block.x, at.x).zip(down.place(block.y, at.y)) {
                Some(_) if substitutes && !self.is_available(luma, at.x << sx, at.y << sy) => self.mid_grey(),
                Some((x, y)) => stored.at(axes[0].wrap(x) as usize, y as usize),
                None => self.constant(),
            };
        }
        Ok(())
    }

    /// Whether `block` finds something to read at a luma position.
    pub(super) fn is_available(&self, block: LumaRect, x: i32, y: i32) -> bool {
        let [across, down] = self.flag_axes;
        let place = across.place(block.x, x).zip(down.place(block.y, y));
        place.is_none_or(|(x, y)| self.available[(y / FLAG_SIZE * (across.size / FLAG_SIZE) + x / FLAG_SIZE) as usize])
    }

    fn set_available(&mut self, area: LumaRect, available: bool) {
        let shift = FLAG_SIZE.ilog2();
        let flags = Rect::new(area.x >> shift, area.y >> shift, area.w >> shift, area.h >> shift);
        rows(self.flag_axes.map(|axis| axis.subsampled(shift)), flags)
            .for_each(|row| self.available[row].fill(available));
    }

    /// Takes the blocks that had their full depth down to the stored one.
    fn reduce_aged(&mut self) {
        let (storage, bit_depth) = (self.design.storage, self.config.bit_depth);
        while let Some((component, block)) = self.unreduced.pop() {
            for row in rows(self.axes(component), block) {
                for sample in &mut self.samples[component.index()][row] {
                    *sample = storage.load(component, bit_depth, storage.store(component, bit_depth, *sample));
                }
            }
        }
    }

    fn axes(&self, component: Component) -> [Axis; 2] {
        let (sx, sy) = self.config.chroma.log2_subsampling(component);
        [self.sample_axes[0].subsampled(sx), self.sample_axes[1].subsampled(sy)]
    }

    fn mid_grey(&self) -> Sample {
        1 << (self.config.bit_depth - 1)
    }

    fn constant(&self) -> Sample {
        match self.design.fill {
            Fill::Value(value) => value.min(Sample::MAX >> (Sample::BITS - self.config.bit_depth)),
            _ => self.mid_grey(),
        }
    }
}
