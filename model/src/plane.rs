//! Sample storage, and bounded views of it.

use crate::error::Fault;
use crate::geometry::{Component, Rect};
use crate::picture::PictureFormat;

/// One sample, at any bit depth up to 16.
pub type Sample = u16;

/// A borrowed rectangle of values, addressed from its own top-left corner.
#[derive(Clone, Copy, Debug)]
pub struct View<'a, T = Sample> {
    data: &'a [T],
    stride: usize,
    width: usize,
    height: usize,
}

impl<'a, T: Copy> View<'a, T> {
    /// Views the start of `data` as `height` rows of `width` values with no gaps between them.
    ///
    /// # Panics
    /// If `data` is too short.
    pub fn packed(data: &'a [T], width: usize, height: usize) -> Self {
        Self { data: &data[..width * height], stride: width, width, height }
    }

    /// Values in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Row `y`.
    #[inline]
    pub fn row(&self, y: usize) -> &'a [T] {
        &self.data[y * self.stride..][..self.width]
    }

    /// The rows from top to bottom.
    #[inline]
    pub fn rows(self) -> impl Iterator<Item = &'a [T]> {
        (0..self.height).map(move |y| self.row(y))
    }

    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    /// The storage from (`x`, `y`) on, in which rows are [`Self::stride`] apart.
    #[inline]
    pub(crate) fn onward(&self, x: usize, y: usize) -> &'a [T] {
        &self.data[y * self.stride + x..]
    }

    #[inline]
    pub(crate) fn at(&self, x: usize, y: usize) -> T {
        self.data[y * self.stride + x]
    }

    #[inline]
    pub(crate) fn part(&self, x: usize, y: usize, width: usize, height: usize) -> Self {
        debug_assert!(x + width <= self.width && y + height <= self.height);
        Self { data: &self.data[y * self.stride + x..], stride: self.stride, width, height }
    }
}

impl<'a> View<'a> {
    /// The same samples in the type that signed arithmetic vectorises best in. They must be below 2^15.
    #[inline]
    pub(crate) fn signed(self) -> View<'a, i16> {
        View { data: bytemuck::cast_slice(self.data), stride: self.stride, width: self.width, height: self.height }
    }
}

/// A row as files and picture hashes have it: one byte a sample at 8 bits, and otherwise two, the low one first.
pub(crate) fn row_bytes<'a>(row: &'a [Sample], bit_depth: u32, scratch: &'a mut Vec<u8>) -> &'a [u8] {
    if bit_depth > 8 && cfg!(target_endian = "little") {
        return bytemuck::cast_slice(row);
    }
    scratch.clear();
    if bit_depth > 8 {
        scratch.extend(row.iter().flat_map(|sample| sample.to_le_bytes()));
    } else {
        scratch.extend(row.iter().map(|&sample| sample as u8));
    }
    scratch
}

fn out_of_memory() -> Fault {
    Fault::OverLimit("there is not enough memory for a picture".into())
}

/// Resizes `values`, or refuses where the allocator would abort.
pub(crate) fn try_filled<T: Clone>(values: &mut Vec<T>, length: usize, value: T) -> Result<(), Fault> {
    let more = length.saturating_sub(values.len());
    values.try_reserve_exact(more).map_err(|_| out_of_memory())?;
    values.resize(length, value);
    Ok(())
}

/// A mutably borrowed rectangle of values.
pub(crate) struct ViewMut<'a, T = Sample> {
    data: &'a mut [T],
    stride: usize,
    width: usize,
    height: usize,
}

impl<'a, T: Copy> ViewMut<'a, T> {
    pub fn packed(data: &'a mut [T], width: usize, height: usize) -> Self {
        Self { data: &mut data[..width * height], stride: width, width, height }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    #[inline]
    pub fn row(&mut self, y: usize) -> &mut [T] {
        &mut self.data[y * self.stride..][..self.width]
    }

    /// The storage from (`x`, `y`) on.
    #[inline]
    pub fn onward(&mut self, x: usize, y: usize) -> &mut [T] {
        &mut self.data[y * self.stride + x..]
    }

    #[inline]
    pub fn part(&mut self, x: usize, y: usize, width: usize, height: usize) -> ViewMut<'_, T> {
        debug_assert!(x + width <= self.width && y + height <= self.height);
        ViewMut { data: &mut self.data[y * self.stride + x..], stride: self.stride, width, height }
    }

    #[inline]
    pub fn copy_from(&mut self, source: View<'_, T>) {
        for y in 0..self.height {
            self.row(y).copy_from_slice(source.row(y));
        }
    }

    pub fn fill(&mut self, value: T) {
        for y in 0..self.height {
            self.row(y).fill(value);
        }
    }
}

/// The samples of one component.
#[derive(Clone, Debug, Default)]
pub(crate) struct Plane {
    pub data: Vec<Sample>,
    pub width: i32,
    pub height: i32,
}

impl Plane {
    pub fn new(width: i32, height: i32) -> Result<Self, Fault> {
        // Zeroed pages cost nothing until they are written, so a damaged picture of a huge size is cheap.
        let data = bytemuck::try_zeroed_vec(width as usize * height as usize).map_err(|()| out_of_memory())?;
        Ok(Self { data, width, height })
    }

    pub fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width, self.height)
    }

    #[inline]
    pub fn index(&self, x: i32, y: i32) -> usize {
        y as usize * self.width as usize + x as usize
    }

    #[inline]
    pub fn at(&self, x: i32, y: i32) -> Sample {
        self.data[self.index(x, y)]
    }

    #[inline]
    pub fn view(&self, area: Rect) -> View<'_> {
        let data = &self.data[self.index(area.x, area.y)..];
        View { data, stride: self.width as usize, width: area.w as usize, height: area.h as usize }
    }

    #[inline]
    pub fn view_mut(&mut self, area: Rect) -> ViewMut<'_> {
        let start = self.index(area.x, area.y);
        let data = &mut self.data[start..];
        ViewMut { data, stride: self.width as usize, width: area.w as usize, height: area.h as usize }
    }
}

/// The planes of a picture, uncropped. The chroma planes of 4:0:0 are empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Frame {
    pub planes: [Plane; 3],
    /// Made by [`Frame::resident`], and not yet written.
    is_blank: bool,
}

impl Frame {
    pub fn new(format: PictureFormat) -> Result<Self, Fault> {
        let mut frame = Self::default();
        for &component in format.chroma.components() {
            let area = format.bounds().in_plane(component, format.chroma);
            frame[component] = Plane::new(area.w, area.h)?;
        }
        Ok(frame)
    }

    /// A new frame whose pages the system has handed over already.
    pub fn resident(format: PictureFormat) -> Result<Self, Fault> {
        const PAGE_SAMPLES: usize = 4096 / size_of::<Sample>();
        let mut frame = Self::new(format)?;
        for plane in &mut frame.planes {
            plane.data.iter_mut().step_by(PAGE_SAMPLES).for_each(|sample| *sample = std::hint::black_box(0));
        }
        Ok(Self { is_blank: true, ..frame })
    }

    pub fn zeroed(mut self) -> Self {
        if !std::mem::take(&mut self.is_blank) {
            self.planes.iter_mut().for_each(|plane| plane.data.fill(0));
        }
        self
    }
}

impl std::ops::Index<Component> for Frame {
    type Output = Plane;
    fn index(&self, component: Component) -> &Plane {
        &self.planes[component.index()]
    }
}

impl std::ops::IndexMut<Component> for Frame {
    fn index_mut(&mut self, component: Component) -> &mut Plane {
        &mut self.planes[component.index()]
    }
}
