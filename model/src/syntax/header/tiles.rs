//! The tiles and rectangular slices that a PPS declares.

use super::level::Level;
use super::subpictures::Cover;
use super::{Fields, MAX_SLICES};
use crate::error::{Coded, Fault, require, require_range};
use crate::geometry::Rect;

const MAX_TILES: usize = Level::HIGHEST.max_tiles();

/// Tile boundaries in CTUs, from 0 to the picture's width or height.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TileGrid {
    pub columns: Vec<i32>,
    pub rows: Vec<i32>,
}

impl TileGrid {
    pub fn single(picture: Rect) -> Self {
        Self { columns: vec![0, picture.w], rows: vec![0, picture.h] }
    }

    fn code(c: &mut Fields, picture: Rect) -> Coded<Self> {
        let explicit_columns = c.ue("pps_num_exp_tile_columns_minus1", 0..=picture.w - 1)? + 1;
        let explicit_rows = c.ue("pps_num_exp_tile_rows_minus1", 0..=picture.h - 1)? + 1;
        let grid = Self {
            columns: code_boundaries(c, "pps_tile_column_width_minus1", explicit_columns, picture.w)?,
            rows: code_boundaries(c, "pps_tile_row_height_minus1", explicit_rows, picture.h)?,
        };
        if grid.count() > MAX_TILES {
            return Err(Fault::OverLimit(format!("a picture has {} tiles, more than {MAX_TILES}", grid.count())));
        }
        Ok(grid)
    }

    fn size(&self) -> (i32, i32) {
        (self.columns.len() as i32 - 1, self.rows.len() as i32 - 1)
    }

    pub fn count(&self) -> usize {
        (self.columns.len() - 1) * (self.rows.len() - 1)
    }

    /// The CTUs of a rectangle of tiles.
    fn in_ctus(&self, tiles: Rect) -> Rect {
        let (x, y) = (self.columns[tiles.x as usize], self.rows[tiles.y as usize]);
        Rect::new(x, y, self.columns[tiles.right() as usize] - x, self.rows[tiles.bottom() as usize] - y)
    }

    /// Each tile in CTUs, in raster order.
    pub fn tiles(&self) -> impl Iterator<Item = Rect> {
        let (columns, rows) = self.size();
        Rect::new(0, 0, columns, rows).pieces(1, 1).map(|tile| self.in_ctus(tile))
    }
}

/// Cuts `total` into explicit sizes, then repeats the last of them, then takes what is left.
fn code_boundaries(c: &mut Fields, name: &'static str, explicit: i32, total: i32) -> Coded<Vec<i32>> {
    let mut boundaries = vec![0];
    let (mut at, mut size) = (0, total);
    for still_to_come in (0..explicit).rev() {
        size = c.ue(name, 0..=total - at - still_to_come - 1)? + 1;
        at += size;
        boundaries.push(at);
    }
    while at < total {
        at = (at + size).min(total);
        boundaries.push(at);
    }
    Ok(boundaries)
}

#[derive(Clone, Debug, PartialEq)]
pub enum Slicing {
    /// Each slice header names a run of tiles.
    RasterScan,
    OnePerSubpicture,
    /// These rectangles of CTUs.
    Rectangles(Vec<Rect>),
}

/// How a PPS divides its pictures.
#[derive(Clone, Debug, PartialEq)]
pub struct Partitioning {
    pub log2_ctb_size: i32,
    pub tiles: TileGrid,
    pub slicing: Slicing,
    pub filter_across_tiles: bool,
    pub filter_across_slices: bool,
}

impl Partitioning {
    pub fn code(c: &mut Fields, width: i32, height: i32) -> Coded<Self> {
        let log2_ctb_size = c.u_in("pps_log2_ctu_size_minus5", 2, 0..=2)? + 5;
        let in_ctbs = |samples: i32| ((samples - 1) >> log2_ctb_size) + 1;
        let picture = Rect::new(0, 0, in_ctbs(width), in_ctbs(height));
        let tiles = TileGrid::code(c, picture)?;
        let filter_across_tiles = tiles.count() > 1 && c.flag("pps_loop_filter_across_tiles_enabled_flag")?;
        let slicing = if tiles.count() > 1 && !c.flag("pps_rect_slice_flag")? {
            Slicing::RasterScan
        } else if c.flag("pps_single_slice_per_subpic_flag")? {
            Slicing::OnePerSubpicture
        } else {
            Slicing::Rectangles(c.retrying(|c| code_rectangles(c, &tiles, picture))?)
        };
        let one_slice = matches!(&slicing, Slicing::Rectangles(slices) if slices.len() == 1);
        let filter_across_slices = !one_slice && c.flag("pps_loop_filter_across_slices_enabled_flag")?;
        Ok(Self { log2_ctb_size, tiles, slicing, filter_across_tiles, filter_across_slices })
    }
}

fn code_rectangles(c: &mut Fields, grid: &TileGrid, picture: Rect) -> Coded<Vec<Rect>> {
    let (columns, rows) = grid.size();
    let count = c.ue("pps_num_slices_in_pic_minus1", 0..=MAX_SLICES.min(columns * picture.h) - 1)? as usize + 1;
    let deltas = count > 2 && c.flag("pps_tile_idx_delta_present_flag")?;
    let mut slices = Vec::new();
    let (mut tile_index, mut height) = (0, 1);
    while slices.len() < count {
        require_range("SliceTopLeftTileIdx", tile_index.into(), 0, (columns * rows - 1).into())?;
        let (x, y) = (tile_index % columns, tile_index / columns);
        if slices.len() + 1 == count {
            slices.push(grid.in_ctus(Rect::new(x, y, columns - x, rows - y)));
            break;
        }
        let width = if x + 1 < columns { c.ue("pps_slice_width_in_tiles_minus1", 0..=columns - x - 1)? + 1 } else { 1 };
        if y + 1 == rows {
            height = 1;
        } else if deltas || x == 0 {
            height = c.ue("pps_slice_height_in_tiles_minus1", 0..=rows - y - 1)? + 1;
        }
        require(y + height <= rows, "a slice reaches below the picture")?;
        let area = grid.in_ctus(Rect::new(x, y, width, height));
        let divisible = width == 1 && height == 1 && area.h > 1;
        let explicit = if divisible { c.ue("pps_num_exp_slices_in_tile", 0..=area.h - 1)? } else { 0 };
        let cuts = code_boundaries(c, "pps_exp_slice_height_in_ctus_minus1", explicit, area.h)?;
        slices.extend(cuts.windows(2).map(|cut| Rect::new(area.x, area.y + cut[0], area.w, cut[1] - cut[0])));
        if !deltas {
            tile_index += width + if x + width == columns { (height - 1) * columns } else { 0 };
        } else if slices.len() < count {
            tile_index += c.se("pps_tile_idx_delta_val", -tile_index..=columns * rows - 1 - tile_index)?;
        }
    }
    require(slices.len() == count, "the tiles hold more slices than the picture has")?;
    let mut cover = Cover::new(picture);
    slices.iter().try_for_each(|&slice| cover.add(slice))?;
    cover.finish()?;
    Ok(slices)
}
