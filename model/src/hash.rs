//! The decoded picture hashes of ITU-T H.274.

use md5::{Digest, Md5};

use crate::event::{HashCheck, HashKind};
use crate::plane::{Plane, row_bytes};
use crate::slice::ReferencePicture;
use crate::syntax::header::PictureHash;

/// The standard shifts the data through a register of ones and then 16 zeros more, which is this catalogued CRC.
static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_SPI_FUJITSU);

impl PictureHash {
    pub fn of(picture: &ReferencePicture, kind: HashKind) -> Self {
        let components = picture.format.chroma.components().iter();
        Self { kind, digests: components.map(|&c| digest(&picture.frame[c], picture.format.bit_depth, kind)).collect() }
    }

    pub fn check(&self, picture: &ReferencePicture) -> HashCheck {
        let own = Self::of(picture, self.kind);
        let differs = |index: usize| self.digests.get(index) != own.digests.get(index);
        match picture.format.chroma.components().iter().find(|component| differs(component.index())) {
            Some(&component) => HashCheck::Mismatched(self.kind, component),
            None => HashCheck::Matched(self.kind),
        }
    }
}

fn digest(plane: &Plane, bit_depth: u32, kind: HashKind) -> Vec<u8> {
    match kind {
        HashKind::Md5 => {
            let mut md5 = Md5::new();
            for_each_row(plane, bit_depth, |_, bytes| md5.update(bytes));
            md5.finalize().to_vec()
        }
        HashKind::Crc => {
            let mut crc = CRC.digest();
            for_each_row(plane, bit_depth, |_, bytes| crc.update(bytes));
            crc.finalize().to_be_bytes().to_vec()
        }
        HashKind::Checksum => {
            let fold = |position: usize| (position ^ (position >> 8)) as u8;
            let mut sum = 0_u32;
            for_each_row(plane, bit_depth, |y, bytes| {
                for (at, byte) in bytes.iter().enumerate() {
                    sum = sum.wrapping_add((byte ^ fold(at >> usize::from(bit_depth > 8)) ^ fold(y)).into());
                }
            });
            sum.to_be_bytes().to_vec()
        }
    }
}

fn for_each_row(plane: &Plane, bit_depth: u32, mut take: impl FnMut(usize, &[u8])) {
    let mut scratch = Vec::new();
    plane.view(plane.bounds()).rows().enumerate().for_each(|(y, row)| take(y, row_bytes(row, bit_depth, &mut scratch)));
}
