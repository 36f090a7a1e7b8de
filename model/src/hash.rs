//! The decoded picture hashes of ITU-T H.274.

use md5::{Digest, Md5};

use crate::event::{HashCheck, HashKind};
use crate::geometry::{Component, LumaRect};
use crate::picture::PictureFormat;
use crate::plane::{View, row_bytes};
use crate::slice::ReferencePicture;
use crate::syntax::header::{Layout, PictureHash};

/// The standard shifts the data through a register of ones and then 16 zeros more, which is this catalogued CRC.
static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_SPI_FUJITSU);

impl PictureHash {
    /// The hash of `area`, as if that were a picture.
    pub fn of(picture: &ReferencePicture, area: LumaRect, kind: HashKind) -> Self {
        let PictureFormat { chroma, bit_depth, .. } = picture.format;
        let digests = chroma
            .components()
            .iter()
            .map(|&c| digest(picture.frame()[c].view(area.in_plane(c, chroma)), bit_depth, kind));
        Self { kind, subpicture: None, digests: digests.collect() }
    }

    /// `None` if the hash is about a subpicture that the picture does not have.
    fn check(&self, picture: &ReferencePicture, layout: &Layout) -> Option<HashCheck> {
        let ctus = match self.subpicture {
            Some(id) => layout.subpictures[layout.subpicture_ids.iter().position(|&known| known == id)?],
            None => layout.ctus,
        };
        let own = Self::of(picture, layout.in_samples(ctus), self.kind);
        let differs =
            |component: &&Component| self.digests.get(component.index()) != own.digests.get(component.index());
        let first_wrong = picture.format.chroma.components().iter().find(differs);
        Some(
            first_wrong.map_or(HashCheck::Matched(self.kind), |&component| HashCheck::Mismatched(self.kind, component)),
        )
    }
}

/// The first mismatch among the hashes of a picture, if there is one.
pub fn check_all<'a>(
    hashes: impl Iterator<Item = &'a PictureHash>,
    picture: &ReferencePicture,
    layout: &Layout,
) -> HashCheck {
    let checks = hashes.filter_map(|hash| hash.check(picture, layout));
    checks.min_by_key(|check| matches!(check, HashCheck::Matched(_))).unwrap_or(HashCheck::NotChecked)
}

fn digest(plane: View<'_>, bit_depth: u32, kind: HashKind) -> Vec<u8> {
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

fn for_each_row(plane: View<'_>, bit_depth: u32, mut take: impl FnMut(usize, &[u8])) {
    let mut scratch = Vec::new();
    plane.rows().enumerate().for_each(|(y, row)| take(y, row_bytes(row, bit_depth, &mut scratch)));
}
