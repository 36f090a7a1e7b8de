//! The subpicture layout of a sequence.

use super::{Fields, MAX_SLICES};
use crate::error::{Coded, require};
use crate::geometry::{Rect, ceil_log2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Subpicture {
    /// In CTUs.
    pub area: Rect,
    pub treated_as_picture: bool,
    pub filter_across: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Subpictures {
    pub info_present: bool,
    pub list: Vec<Subpicture>,
    pub id_bits: u32,
    /// `None` if each PPS gives them.
    pub ids: Option<Vec<i32>>,
}

impl Subpictures {
    /// `picture` is in CTUs.
    pub fn code(c: &mut Fields, picture: Rect, size_may_change: bool) -> Coded<Self> {
        let whole = vec![Subpicture { area: picture, treated_as_picture: true, filter_across: false }];
        if !c.only_if(!size_may_change).flag("sps_subpic_info_present_flag")? {
            return Ok(Self { info_present: false, list: whole, id_bits: 0, ids: Some(vec![0]) });
        }
        let list =
            c.retrying(|c| match c.ue("sps_num_subpics_minus1", 0..=MAX_SLICES.min(picture.w * picture.h) - 1)? {
                0 => Ok(whole.clone()),
                count_minus1 => code_layout(c, picture, count_minus1 as usize + 1),
            })?;
        let least_bits = ceil_log2(list.len()).max(1) as i32;
        let id_bits = c.ue("sps_subpic_id_len_minus1", least_bits - 1..=15)? as u32 + 1;
        let ids = if !c.flag("sps_subpic_id_mapping_explicitly_signalled_flag")? {
            Some((0..list.len() as i32).collect())
        } else if c.flag("sps_subpic_id_mapping_present_flag")? {
            Some(code_subpicture_ids(c, "sps_subpic_id", list.len(), id_bits)?)
        } else {
            None
        };
        Ok(Self { info_present: true, list, id_bits, ids })
    }
}

pub fn code_subpicture_ids(c: &mut Fields, name: &'static str, count: usize, bits: u32) -> Coded<Vec<i32>> {
    let mut ids = Vec::new();
    for _ in 0..count {
        ids.push(c.retrying(|c| {
            let id = c.u(name, bits)?;
            require(!ids.contains(&id), "two subpictures have the same identifier")?;
            Ok(id)
        })?);
    }
    Ok(ids)
}

fn code_layout(c: &mut Fields, picture: Rect, count: usize) -> Coded<Vec<Subpicture>> {
    let independent = c.flag("sps_independent_subpics_flag")?;
    let same_size = c.flag("sps_subpic_same_size_flag")?;
    let mut cover = Cover::new(picture);
    let mut list: Vec<Subpicture> = Vec::new();
    for i in 0..count {
        let area = match list.first() {
            Some(first) if same_size => {
                let columns = picture.w / first.area.w;
                first.area.moved(i as i32 % columns * first.area.w, i as i32 / columns * first.area.h)
            }
            _ => code_area(c, picture, cover.first_gap(), i == 0, i + 1 == count)?,
        };
        cover.add(area)?;
        let treated_as_picture = independent || c.flag("sps_subpic_treated_as_pic_flag")?;
        let filter_across = !independent && c.flag("sps_loop_filter_across_subpic_enabled_flag")?;
        list.push(Subpicture { area, treated_as_picture, filter_across });
    }
    cover.finish()?;
    Ok(list)
}

fn code_area(c: &mut Fields, picture: Rect, gap: (i32, i32), first: bool, last: bool) -> Coded<Rect> {
    let (x_bits, y_bits) = (ceil_log2(picture.w as usize), ceil_log2(picture.h as usize));
    let mut area = Rect::default();
    if !first && x_bits > 0 {
        area.x = c.wanting(gap.0).u_in("sps_subpic_ctu_top_left_x", x_bits, 0..=picture.w - 1)?;
    }
    if !first && y_bits > 0 {
        area.y = c.wanting(gap.1).u_in("sps_subpic_ctu_top_left_y", y_bits, 0..=picture.h - 1)?;
    }
    (area.w, area.h) = (picture.w - area.x, picture.h - area.y);
    if !last && x_bits > 0 {
        area.w = c.u_in("sps_subpic_width_minus1", x_bits, 0..=area.w - 1)? + 1;
    }
    if !last && y_bits > 0 {
        area.h = c.u_in("sps_subpic_height_minus1", y_bits, 0..=area.h - 1)? + 1;
    }
    Ok(area)
}

/// Checks that rectangles tile a picture, each with its left and top neighbours before it.
pub struct Cover {
    height: i32,
    /// How far down each column is covered.
    depth: Vec<i32>,
}

impl Cover {
    pub fn new(picture: Rect) -> Self {
        Self { height: picture.h, depth: vec![0; picture.w as usize] }
    }

    fn first_gap(&self) -> (i32, i32) {
        let lowest = self.depth.iter().zip(0..).min().map(|(&y, x)| (x, y));
        lowest.unwrap_or_default()
    }

    pub fn add(&mut self, area: Rect) -> Coded<()> {
        let inside = area.right() as usize <= self.depth.len() && area.bottom() <= self.height;
        require(inside, "a slice or subpicture reaches outside the picture")?;
        let left_done = area.x == 0 || self.depth[area.x as usize - 1] >= area.bottom();
        let columns = &mut self.depth[area.x as usize..area.right() as usize];
        let fits = left_done && columns.iter().all(|&depth| depth == area.y);
        require(fits, "a slice or subpicture overlaps another, or comes before its left or upper neighbour")?;
        columns.fill(area.bottom());
        Ok(())
    }

    pub fn finish(self) -> Coded<()> {
        require(self.depth.iter().all(|&depth| depth == self.height), "slices or subpictures leave a gap")
    }
}
