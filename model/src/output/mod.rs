//! Writing decoded pictures.

mod y4m;

use std::io::{self, Write};

use md5::{Digest, Md5};

pub use self::y4m::{Y4m, Y4mError};
use crate::geometry::Component;
use crate::picture::Picture;
use crate::plane::row_bytes;

/// Writes a picture as raw YUV: cropped, planes Y, Cb, Cr (Y alone for 4:0:0), one byte a sample at 8 bits and
/// two, little-endian, above. Each row is one write, so give it a buffered writer.
///
/// # Errors
/// If a write fails.
pub fn write_yuv(picture: &Picture, mut out: impl Write) -> io::Result<()> {
    let bit_depth = picture.format().bit_depth;
    let mut bytes = Vec::new();
    for row in
        Component::ALL.into_iter().filter_map(|component| picture.plane(component)).flat_map(|plane| plane.rows())
    {
        out.write_all(row_bytes(row, bit_depth, &mut bytes))?;
    }
    Ok(())
}

/// The MD5 of pictures in the form that [`write_yuv`] gives them.
#[derive(Clone, Debug, Default)]
pub struct YuvMd5(Md5);

impl YuvMd5 {
    /// Adds the next picture in output order.
    pub fn update(&mut self, picture: &Picture) {
        write_yuv(picture, &mut self.0).expect("hashing cannot fail");
    }

    /// The digest as 32 lower-case hexadecimal digits.
    pub fn finish(self) -> String {
        format!("{:x}", self.0.finalize())
    }
}
