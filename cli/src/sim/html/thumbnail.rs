//! A small grey copy of a picture, to lie under its heat map.

use base64::prelude::{BASE64_STANDARD, Engine};
use hw266_model::{Component, LumaRect, Picture, PictureFormat};

const MAX_SIDE: usize = 640;

pub struct Thumbnail {
    pub format: PictureFormat,
    /// The part of the picture that it shows.
    pub area: LumaRect,
    size: [usize; 2],
    samples: Vec<u8>,
}

impl Thumbnail {
    pub fn new(picture: &Picture) -> Self {
        let (info, luma) = (picture.info(), picture.plane(Component::Y).expect("every picture has luma"));
        let step = luma.width().max(luma.height()).div_ceil(MAX_SIDE);
        let mean = |run: &[u16]| (run.iter().map(|&sample| usize::from(sample)).sum::<usize>() / run.len()) as u16;
        let rows = luma.rows().step_by(step).flat_map(|row| row.chunks(step).map(mean));
        Self {
            format: info.format,
            area: info.conformance_window,
            size: [luma.width(), luma.height()].map(|side| side.div_ceil(step)),
            samples: rows.map(|sample| (sample >> (info.format.bit_depth - 8)) as u8).collect(),
        }
    }

    pub fn data_url(&self) -> String {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.size[0] as u32, self.size[1] as u32);
        encoder.set_compression(png::Compression::Fast);
        let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&self.samples));
        written.expect("the samples have the size of the header");
        format!("data:image/png;base64,{}", BASE64_STANDARD.encode(file))
    }
}
