//! Intra prediction of one block from its raw neighbours.

use crate::block::{Direction, HORIZONTAL, IntraMode, L_CCLM, LAST_ANGULAR, LT_CCLM, PLANAR, T_CCLM, VERTICAL};
use crate::fast::Simd;
use crate::geometry::{ChromaFormat, Component, Rect};
use crate::kernels::cclm::{CclmJob, LUMA_MARGIN};
use crate::kernels::intra::{self as kernel, Neighbours};
use crate::kernels::mip;
use crate::plane::{Sample, View, ViewMut};

/// One block to predict: a transform block, 4 columns of narrow sub-partitions, or a block of a CIIP unit.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct IntraJob<'a> {
    /// The picture's chroma sampling.
    pub chroma: ChromaFormat,
    /// The component.
    pub component: Component,
    /// The block in its plane.
    pub area: Rect,
    /// `BitDepth`.
    pub bit_depth: u32,
    /// `predModeIntra` before the mapping to wide angles: 0 to 66, or 81 to 83 for CCLM. With `mip`, `intra_mip_mode`.
    pub mode: u8,
    /// `intra_mip_flag`.
    pub mip: bool,
    /// `intra_mip_transposed_flag`.
    pub mip_transposed: bool,
    /// `BdpcmFlag`.
    pub bdpcm: bool,
    /// `refIdx`: 0 to 2.
    pub ref_line: u8,
    /// The width and height of the coding block, if this is a sub-partition.
    pub partition_of: Option<(i32, i32)>,
    /// The available samples of the reference line above, from the block's first column on.
    pub top: &'a [Sample],
    /// The available samples of the reference line to the left, from the block's first row on.
    pub left: &'a [Sample],
    /// The `ref_line + 1` samples before `top` and before `left`, each from the corner on.
    /// They are available when both edges are, and are ignored otherwise.
    pub corner: [&'a [Sample]; 2],
    /// `sps_chroma_vertical_collocated_flag`, for CCLM.
    pub vertically_collocated: bool,
    /// Whether the block is at the top of a CTU, for CCLM.
    pub at_ctu_top: bool,
    /// For CCLM, the reconstructed luma of [`luma_window`](Self::luma_window).
    pub luma: Option<View<'a>>,
}

/// A job that no H.266 stream can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("not an intra block of H.266: {0}")]
pub struct InvalidJob(&'static str);

impl<'a> IntraJob<'a> {
    /// Planar prediction with no neighbour available.
    pub fn new(chroma: ChromaFormat, component: Component, area: Rect, bit_depth: u32) -> Self {
        Self {
            chroma,
            component,
            area,
            bit_depth,
            mode: PLANAR,
            mip: false,
            mip_transposed: false,
            bdpcm: false,
            ref_line: 0,
            partition_of: None,
            top: &[],
            left: &[],
            corner: [&[]; 2],
            vertically_collocated: false,
            at_ctu_top: false,
            luma: None,
        }
    }

    /// `refW` and `refH`: the most samples that `top` and `left` can have.
    pub fn reach(&self) -> (usize, usize) {
        self.kernel().reach()
    }

    /// Where `luma` is, from the block's first luma sample. It runs along both edges, with a margin of 3 before each
    /// that is available.
    pub fn luma_window(&self) -> Rect {
        let (sub_x, sub_y) = self.chroma.log2_subsampling(self.component);
        let [x, y] = [self.left, self.top].map(|edge| if edge.is_empty() { 0 } else { LUMA_MARGIN as i32 });
        let (width, height) = (self.area.w.max(self.top.len() as i32), self.area.h.max(self.left.len() as i32));
        Rect::new(-x, -y, x + (width << sub_x), y + (height << sub_y))
    }

    /// The prediction in raster order, from the decoder's own kernels.
    ///
    /// # Errors
    /// If the standard does not allow the job.
    pub fn predict(&self) -> Result<Vec<Sample>, InvalidJob> {
        self.check_shape()?;
        self.check_mode()?;
        self.check_samples()?;
        let mut samples = vec![0; self.area.samples()];
        let mut block = ViewMut::packed(&mut samples, self.area.w as usize, self.area.h as usize);
        let Self { mode, chroma: format, vertically_collocated, at_ctu_top, bit_depth, .. } = *self;
        match self.luma {
            Some(luma) => CclmJob { mode, format, vertically_collocated, at_ctu_top, bit_depth, luma }
                .predict::<Simd>(&self.neighbours(), &mut block),
            None => {
                self.kernel().predict::<Simd>(&mut self.neighbours(), &mut vec![0; self.area.samples()], &mut block)
            }
        }
        Ok(samples)
    }

    /// What the kernel is about to be given. `neighbours` must not have been substituted yet.
    pub(crate) fn of_kernel(
        job: &kernel::IntraJob,
        neighbours: &'a Neighbours,
        chroma: ChromaFormat,
        component: Component,
        area: Rect,
    ) -> Self {
        let first = usize::from(job.mode.ref_line) + 1;
        let Neighbours { top, left, top_count, left_count } = neighbours;
        let corner = if *top_count > 0 && *left_count > 0 { first } else { 0 };
        Self {
            mode: job.mode.mode,
            mip: job.mode.mip.is_some(),
            mip_transposed: job.mode.mip == Some(true),
            bdpcm: job.mode.bdpcm.is_some(),
            ref_line: job.mode.ref_line,
            partition_of: job.partition_of,
            top: &top[first..][..*top_count],
            left: &left[first..][..*left_count],
            corner: [&top[..corner], &left[..corner]],
            ..Self::new(chroma, component, area, job.bit_depth)
        }
    }

    fn kernel(&self) -> kernel::IntraJob {
        kernel::IntraJob {
            width: self.area.w,
            height: self.area.h,
            bit_depth: self.bit_depth,
            luma: !self.component.is_chroma(),
            mode: IntraMode {
                mode: self.mode,
                mip: self.mip.then_some(self.mip_transposed),
                ref_line: self.ref_line,
                bdpcm: self.bdpcm.then(|| Direction::vertical_if(self.mode == VERTICAL)),
            },
            partition_of: self.partition_of,
        }
    }

    fn has_corner(&self) -> bool {
        !self.top.is_empty() && !self.left.is_empty()
    }

    fn neighbours(&self) -> Neighbours {
        let first = usize::from(self.ref_line) + 1;
        let mut neighbours =
            Neighbours { top_count: self.top.len(), left_count: self.left.len(), ..Default::default() };
        let edges = [(&mut neighbours.top, self.top), (&mut neighbours.left, self.left)];
        for ((line, edge), corner) in edges.into_iter().zip(self.corner) {
            if self.has_corner() {
                line[..first].copy_from_slice(corner);
            }
            line[first..][..edge.len()].copy_from_slice(edge);
        }
        neighbours
    }

    fn check_shape(&self) -> Result<(), InvalidJob> {
        let Rect { w, h, .. } = self.area;
        let (unit_w, unit_h) = self.partition_of.unwrap_or((w, h));
        let is_side = |side: i32| (1..=64).contains(&side) && side.count_ones() == 1;
        require([w, h, unit_w, unit_h].into_iter().all(is_side), "a side is not a power of two up to 64")?;
        require(w >= 4 && w * h >= 16, "the block is narrower than 4 or smaller than 16 samples")?;
        require(unit_h >= if self.component.is_chroma() { 2 } else { 4 }, "the block is too low")?;
        require(unit_w <= 16 * unit_h, "the block is more than 16 times as wide as high")?;
        require(w <= unit_w && h <= unit_h, "the sub-partition is larger than its coding block")?;
        require(self.chroma.components().contains(&self.component), "4:0:0 has no chroma")?;
        require((8..=14).contains(&self.bit_depth), "the bit depth is not 8 to 14")
    }

    fn check_mode(&self) -> Result<(), InvalidJob> {
        let (chroma, isp, mrl) = (self.component.is_chroma(), self.partition_of.is_some(), self.ref_line > 0);
        let tools = [self.mip, self.bdpcm, isp, mrl, self.luma.is_some()];
        require(tools.into_iter().filter(|&used| used).count() <= 1, "MIP, BDPCM, ISP, MRL and CCLM are exclusive")?;
        require(!(chroma && (isp || mrl)), "ISP and MRL are for luma")?;
        let known = match self.mode {
            mode if self.mip => self.area.h >= 4 && i32::from(mode) < mip::mode_count(self.area.w, self.area.h),
            mode if self.luma.is_some() => chroma && matches!(mode, LT_CCLM | L_CCLM | T_CCLM),
            mode if self.bdpcm => matches!(mode, HORIZONTAL | VERTICAL),
            PLANAR => !mrl,
            mode => mode <= LAST_ANGULAR && self.ref_line <= 2,
        };
        require(known, "the block has no such mode or reference line")
    }

    fn check_samples(&self) -> Result<(), InvalidJob> {
        let (top_reach, left_reach) = self.reach();
        for (edge, side, reach) in [(self.top, self.area.w, top_reach), (self.left, self.area.h, left_reach)] {
            require(edge.is_empty() || edge.len() >= side as usize, "an edge ends beside the block")?;
            require(edge.len() <= reach, "an edge is longer than the block's reach")?;
            require(!self.component.is_chroma() || edge.len() % 2 == 0, "a chroma edge has an odd length")?;
        }
        if self.has_corner() {
            let whole = self.corner.iter().all(|run| run.len() == usize::from(self.ref_line) + 1);
            require(whole && self.corner[0][0] == self.corner[1][0], "the edges do not meet in one corner")?;
        }
        let window = self.luma_window();
        let fits = |luma: View<'_>| (luma.width(), luma.height()) == (window.w as usize, window.h as usize);
        require(self.luma.is_none_or(fits), "the luma is not the size of its window")?;
        let luma_rows = self.luma.into_iter().flat_map(View::rows);
        let mut samples = [self.top, self.left].into_iter().chain(self.corner).chain(luma_rows).flatten();
        require(samples.all(|sample| sample >> self.bit_depth == 0), "a sample is beyond the bit depth")
    }
}

fn require(holds: bool, otherwise: &'static str) -> Result<(), InvalidJob> {
    if holds { Ok(()) } else { Err(InvalidJob(otherwise)) }
}
