//! The geometry of a picture, from its PPS and SPS together.

use std::sync::Arc;

use super::tiles::{Slicing, TileGrid};
use super::{Pps, Sps};
use crate::error::{Coded, require, require_range};
use crate::geometry::{LumaRect, Rect};
use crate::picture::PictureFormat;

/// A rectangular slice.
#[derive(Clone, Copy, Debug)]
pub struct SliceArea {
    /// In CTUs.
    pub area: Rect,
    pub subpicture: usize,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub sps: Arc<Sps>,
    pub pps: Arc<Pps>,
    pub format: PictureFormat,
    /// The picture in CTUs.
    pub ctus: Rect,
    pub conformance_window: LumaRect,
    pub scaling_window: LumaRect,
    /// In CTUs, in raster order.
    pub tiles: Vec<Rect>,
    /// In decoding order; `None` for raster-scan slices.
    pub slices: Option<Vec<SliceArea>>,
    /// In CTUs.
    pub subpictures: Vec<Rect>,
    /// `SubpicIdVal`.
    pub subpicture_ids: Vec<i32>,
    pub filter_across_tiles: bool,
    pub filter_across_slices: bool,
    /// In luma samples, if wrap-around is enabled.
    pub wraparound_offset: Option<i32>,
}

impl Layout {
    pub fn new(sps: Arc<Sps>, pps: Arc<Pps>) -> Coded<Self> {
        let format = PictureFormat { width: pps.width, height: pps.height, ..sps.format };
        let full_size = format == sps.format;
        let fits = format.width <= sps.format.width && format.height <= sps.format.height;
        let may_shrink = sps.res_change_in_clvs_allowed && sps.subpictures.list.len() == 1;
        require(full_size || (fits && may_shrink), "the PPS has a picture size that its SPS does not allow")?;
        let whole_blocks = (format.width | format.height).trailing_zeros() as i32 >= sps.log2_min_cb_size;
        require(whole_blocks, "the picture size is not a multiple of the smallest coding block")?;
        let ctus = Rect::new(0, 0, sps.in_ctbs(format.width), sps.in_ctbs(format.height));

        let inherited = if full_size { sps.conformance_window } else { Default::default() };
        let cropping = pps.conformance_window.unwrap_or(inherited);
        let conformance_window = cropping.apply(format.bounds(), format.chroma)?;
        let scaling_window = pps.scaling_window.unwrap_or(cropping).apply(format.bounds(), format.chroma)?;

        let subpictures: Vec<Rect> = if full_size {
            sps.subpictures.list.iter().map(|subpicture| subpicture.area).collect()
        } else {
            vec![ctus]
        };
        let subpicture_ids = sps.subpictures.ids.as_ref().or(pps.subpicture_ids.as_ref()).cloned().unwrap_or_default();
        require(subpicture_ids.len() == subpictures.len(), "the PPS does not give each subpicture an identifier")?;

        let partitioning = pps.partitioning.as_ref();
        let same_ctb = partitioning.is_none_or(|p| p.log2_ctb_size == sps.log2_ctb_size);
        require(same_ctb, "the PPS and its SPS differ in CTU size")?;
        let tiles: Vec<Rect> = partitioning.map_or(&TileGrid::single(ctus), |p| &p.tiles).tiles().collect();
        let slices = match partitioning.map(|p| &p.slicing) {
            None => Some(place_slices(&[ctus], &subpictures, &tiles)?),
            Some(Slicing::OnePerSubpicture) => Some(place_slices(&subpictures, &subpictures, &tiles)?),
            Some(Slicing::Rectangles(areas)) => Some(place_slices(areas, &subpictures, &tiles)?),
            Some(Slicing::RasterScan) => None,
        };
        require(slices.is_some() || subpictures.len() == 1, "subpictures need rectangular slices")?;

        let wraparound_offset =
            pps.width_minus_wraparound_offset.map(|less| format.width - (less << sps.log2_min_cb_size));
        if let Some(offset) = wraparound_offset {
            let least = sps.least_width_to_wrap();
            require_range("PpsRefWraparoundOffset in samples", offset.into(), least.into(), format.width.into())?;
        }
        Ok(Self {
            format,
            ctus,
            conformance_window,
            scaling_window,
            tiles,
            slices,
            subpictures,
            subpicture_ids,
            filter_across_tiles: partitioning.is_some_and(|p| p.filter_across_tiles),
            filter_across_slices: partitioning.is_some_and(|p| p.filter_across_slices),
            wraparound_offset,
            sps,
            pps,
        })
    }

    /// Whether a reference with this scaling window is within the ratios that resampling is defined for.
    pub fn can_resample(&self, reference: LumaRect) -> bool {
        let own = self.scaling_window;
        [(own.w, reference.w), (own.h, reference.h)].iter().all(|&(own, theirs)| theirs <= 2 * own && own <= 8 * theirs)
    }

    /// The standard's bound on memory bandwidth: a reference with this scaling window may cost no more to fetch
    /// than a picture of the greatest size.
    pub fn can_afford(&self, reference: LumaRect) -> bool {
        let (own, greatest, unit) = (self.scaling_window, self.sps.format, 8.max(1 << self.sps.log2_min_cb_size));
        let sides = [
            (own.w, greatest.width, reference.w, self.format.width),
            (own.h, greatest.height, reference.h, self.format.height),
        ];
        sides.iter().all(|&(own, greatest, theirs, coded)| {
            i64::from(own) * i64::from(greatest) >= i64::from(theirs) * i64::from(coded - unit)
        })
    }

    /// The luma samples of a rectangle of CTUs that lie inside the picture.
    pub fn in_samples(&self, ctus: Rect) -> LumaRect {
        let shift = self.sps.log2_ctb_size;
        let (x, y) = (ctus.x << shift, ctus.y << shift);
        LumaRect::new(x, y, (ctus.w << shift).min(self.format.width - x), (ctus.h << shift).min(self.format.height - y))
    }
}

fn place_slices(areas: &[Rect], subpictures: &[Rect], tiles: &[Rect]) -> Coded<Vec<SliceArea>> {
    let whole_tiles =
        |area: Rect| tiles.iter().all(|&tile| area.intersection(tile).is_none_or(|common| common == tile));
    let rows_of_one_tile = |area: Rect| tiles.iter().any(|&tile| tile.encloses(area) && tile.w == area.w);
    let aligned = areas.iter().chain(subpictures).all(|&area| whole_tiles(area) || rows_of_one_tile(area));
    require(aligned, "a slice or subpicture is neither whole tiles nor whole CTU rows of one tile")?;
    let holder = |area: Rect| subpictures.iter().position(|bounds| bounds.encloses(area));
    let slices: Vec<_> = areas.iter().filter_map(|&area| Some(SliceArea { area, subpicture: holder(area)? })).collect();
    require(slices.len() == areas.len(), "a slice lies in more than one subpicture")?;
    require(slices.is_sorted_by_key(|slice| slice.subpicture), "the slices are not in the order of their subpictures")?;
    Ok(slices)
}
