//! The palette file: a signature, a version, and chunks that each end in a checksum of all before.

use std::io::{self, ErrorKind, Read, Write};

use crc::{CRC_32_ISO_HDLC, Crc, Digest};

use super::codec;
use super::error::{Damage, Error, require};
use super::image::{Format, Image, Sampling, Y4mHeader};
use super::settings::{Scheme, Settings};

const SIGNATURE: &[u8; 8] = b"\x89HWPAL\r\n";
const VERSION: u16 = 1;

const SETTINGS: u8 = b'S';
const PICTURE: u8 = b'P';
const END: u8 = b'E';

static CHECKSUM: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

/// Writes a palette file.
pub struct Encoder<W> {
    out: W,
    settings: Settings,
    checksum: Digest<'static, u32>,
    bytes: u64,
}

impl<W: Write> Encoder<W> {
    /// Begins a file. With a `header`, it can be decoded to Y4M.
    ///
    /// # Errors
    /// If the write fails, or `scheme` is not valid.
    pub fn new(out: W, scheme: &Scheme, header: Option<&Y4mHeader>) -> io::Result<Self> {
        let settings = scheme.settings().check().map_err(|fault| io::Error::new(ErrorKind::InvalidInput, fault))?;
        let mut encoder = Self { out, settings, checksum: CHECKSUM.digest(), bytes: 0 };
        encoder.write(&[SIGNATURE.as_slice(), &VERSION.to_le_bytes()].concat())?;
        let numbers = settings.store().map(u16::to_le_bytes);
        encoder.chunk(SETTINGS, &[numbers.as_flattened(), header.map_or(&[], |header| &header.line)].concat())?;
        Ok(encoder)
    }

    /// Codes the next picture.
    ///
    /// # Errors
    /// If the write fails.
    pub fn encode(&mut self, image: &Image) -> io::Result<()> {
        self.picture(image.format, &codec::encode(image, self.settings).0)
    }

    /// Ends the file, and returns its size in bytes. A file without an end counts as damaged.
    ///
    /// # Errors
    /// If the write fails.
    pub fn finish(mut self) -> io::Result<u64> {
        self.chunk(END, &[])?;
        self.out.flush().map(|()| self.bytes)
    }

    pub(super) fn picture(&mut self, format: Format, data: &[u8]) -> io::Result<()> {
        let [width, height] = [format.width, format.height].map(|side| (side as u16).to_le_bytes());
        let sampling = [format.sampling as u8, format.has_alpha.into(), format.bits as u8];
        self.chunk(PICTURE, &[&width, &height, sampling.as_slice(), data].concat())
    }

    fn chunk(&mut self, kind: u8, body: &[u8]) -> io::Result<()> {
        let length = u32::try_from(body.len()).map_err(|_| ErrorKind::FileTooLarge)?;
        self.write(&[&[kind], length.to_le_bytes().as_slice(), body].concat())?;
        self.write_unchecked(&self.checksum.clone().finalize().to_le_bytes())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.checksum.update(bytes);
        self.write_unchecked(bytes)
    }

    /// A CRC that took in its own value would forget all before it.
    fn write_unchecked(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.bytes += bytes.len() as u64;
        self.out.write_all(bytes)
    }
}

/// Reads the pictures of a palette file. After an error it gives no more.
pub struct Decoder<R> {
    chunks: Chunks<R>,
    settings: Settings,
    header: Option<Y4mHeader>,
    has_ended: bool,
}

impl<R: Read> Decoder<R> {
    /// Reads what comes before the pictures.
    ///
    /// # Errors
    /// If the read fails, or the file is of another kind, of a later version, or damaged.
    pub fn new(input: R) -> Result<Self, Error> {
        let mut chunks = Chunks { input, checksum: CHECKSUM.digest() };
        let signature = chunks.up_to(SIGNATURE.len())?;
        if signature != SIGNATURE {
            let fault = if signature.is_empty() { "the file is empty" } else { "this is no palette file of hw266" };
            return Err(Error::Unsupported(fault.into()));
        }
        chunks.checksum.update(SIGNATURE);
        let version = u16::from_le_bytes(chunks.array()?);
        chunks.checksum.update(&version.to_le_bytes());
        if version != VERSION {
            return Err(Error::Unsupported(format!(
                "this hw266 reads palette files of version {VERSION}, not {version}"
            )));
        }
        let (kind, body) = chunks.next()?;
        let nonsense = Damage("its settings are missing or impossible");
        let (numbers, mut line) =
            body.split_at_checked(2 * Settings::COUNT).filter(|_| kind == SETTINGS).ok_or(nonsense)?;
        let numbers = std::array::from_fn(|index| u16::from_le_bytes(numbers.as_chunks().0[index]));
        let settings = Settings::load(numbers).and_then(|settings| settings.check().ok()).ok_or(nonsense)?;
        let header = (!line.is_empty()).then(|| Y4mHeader::read(&mut line)).transpose().map_err(|_| nonsense)?;
        Ok(Self { chunks, settings, header, has_ended: false })
    }

    /// The header that the file was made with, unless its pictures came from PNG.
    pub fn y4m_header(&self) -> Option<&Y4mHeader> {
        self.header.as_ref()
    }

    fn picture(&mut self) -> Result<Option<Image>, Error> {
        let (kind, body) = self.chunks.next()?;
        match (kind, body.as_slice()) {
            (END, []) => {
                require(self.chunks.up_to(1)?.is_empty(), "something follows its end")?;
                Ok(None)
            }
            (PICTURE, &[w0, w1, h0, h1, sampling, alpha @ (0 | 1), bits, ref data @ ..]) => {
                let [width, height] = [[w0, w1], [h0, h1]].map(|side| u16::from_le_bytes(side).into());
                let sampling = Sampling::from_repr(sampling).ok_or(Damage("a picture has an unknown sampling"))?;
                let format = Format { width, height, sampling, has_alpha: alpha == 1, bits: bits.into() }.check()?;
                Ok(Some(codec::decode(data, self.settings, format)?.0))
            }
            _ => Err(Damage("a chunk is neither a picture nor the end").into()),
        }
    }
}

impl<R: Read> Iterator for Decoder<R> {
    type Item = Result<Image, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let item = if self.has_ended { None } else { self.picture().transpose() };
        self.has_ended = !matches!(item, Some(Ok(_)));
        item
    }
}

struct Chunks<R> {
    input: R,
    checksum: Digest<'static, u32>,
}

impl<R: Read> Chunks<R> {
    /// Memory follows the bytes that there are, not `count`.
    fn up_to(&mut self, count: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.input.by_ref().take(count as u64).read_to_end(&mut bytes).map(|_| bytes)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        Ok(self.up_to(N)?.try_into().map_err(|_| Damage("it is cut short"))?)
    }

    fn next(&mut self) -> Result<(u8, Vec<u8>), Error> {
        let head @ [kind, length @ ..] = self.array::<5>()?;
        let body = self.up_to(u32::from_le_bytes(length) as usize)?;
        self.checksum.update(&head);
        self.checksum.update(&body);
        require(self.array()? == self.checksum.clone().finalize().to_le_bytes(), "a checksum does not match")?;
        Ok((kind, body))
    }
}
