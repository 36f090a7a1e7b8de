//! Streams that FFmpeg encodes once for all tests, and a folder for each test.

use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use hw266_model::input::Stream;
use hw266_model::{NalType, NalUnit};
use tempfile::TempDir;

use crate::common::{Finished, Run, ffmpeg, ffmpeg_md5, hw266};

pub const OPEN_GOP_PICTURES: usize = 49;
/// Bytes of raw YUV in a picture of [`OPEN_GOP`].
pub const PICTURE_BYTES: usize = 96 * 64 * 3;

/// FFmpeg's options to copy `in.266` as it is, with the timestamps that multiplexers insist on.
pub const COPY: &str = "-f vvc -i in.266 -c:v copy -bsf:v setts=ts=N*1001/24000/TB";

/// 96x64 at 30000/1001 fps: hierarchical B pictures, and a CRA picture with RASL pictures every 16.
pub static OPEN_GOP: LazyLock<Vec<u8>> = LazyLock::new(|| {
    encode("96x64", OPEN_GOP_PICTURES, "decodedpicturehash=1:GOPSize=16:IntraPeriod=16:DecodingRefreshType=cra")
});

/// Three 8-bit pictures that are cropped to 70x50, with neither hashes nor timing.
pub static BARE: LazyLock<Vec<u8>> = LazyLock::new(|| encode("70x50", 3, "InternalBitDepth=8:HrdParametersPresent=0"));

fn encode(size: &str, pictures: usize, parameters: &str) -> Vec<u8> {
    let source = format!("-f lavfi -i testsrc2=size={size}:rate=30000/1001 -frames:v {pictures} -pix_fmt yuv420p10le");
    Folder::new().ffmpeg(&format!("{source} -c:v libvvenc -preset faster -vvenc-params {parameters} -f vvc -")).stdout
}

pub fn nal_units(stream: &[u8]) -> Vec<NalUnit> {
    Stream::from_bytes(stream.to_vec()).unwrap().map(Result::unwrap).collect()
}

pub fn nal_type(unit: &NalUnit) -> NalType {
    unit.header().unwrap().nal_type
}

/// Where the three-byte start code of `unit` is.
pub fn start(unit: &NalUnit) -> usize {
    unit.offset as usize - 3
}

pub fn end(unit: &NalUnit) -> usize {
    unit.offset as usize + unit.bytes.len()
}

/// A temporary folder in which commands run. Their arguments are given as one line, split at spaces.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder in which `stream` is `in.266`.
    pub fn with(stream: &[u8]) -> Self {
        let folder = Self::new();
        folder.write("in.266", stream);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = hw266();
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    pub fn hw266(&self, arguments: &str) -> Finished {
        self.command(arguments).run()
    }

    #[track_caller]
    pub fn ffmpeg(&self, arguments: &str) -> Finished {
        ffmpeg().current_dir(&self.0).args(arguments.split_whitespace()).run().exits(0)
    }
}

/// FFmpeg's MD5 of the pictures of an Annex B stream.
pub fn judged_md5(stream: &[u8]) -> String {
    ffmpeg_md5(&Folder::with(stream).path("in.266"))
}

/// FFmpeg's raw YUV of an Annex B stream.
pub fn judged_yuv(stream: &[u8]) -> Vec<u8> {
    Folder::with(stream).ffmpeg("-f vvc -i in.266 -fps_mode passthrough -f rawvideo -").stdout
}

#[track_caller]
pub fn assert_same_bytes(found: &[u8], expected: &[u8]) {
    assert!(!expected.is_empty());
    let first = found.iter().zip(expected).position(|(found, expected)| found != expected);
    assert_eq!((found.len(), first), (expected.len(), None), "the length, and the first byte that differs");
}
