//! Boxes and their fields, read in place: no size or count in a file decides how much memory is taken.

use super::RandomAccess;
use crate::input::InputError;

pub(super) type Parsed<T> = Result<T, InputError>;

/// A box type.
pub(super) type FourCc = [u8; 4];

/// The `end` of a span that lasts as long as the file.
const END_OF_FILE: u64 = u64::MAX;

/// The unread part of a box or sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub kind: FourCc,
    pub at: u64,
    pub end: u64,
}

impl Span {
    pub const FILE: Self = Self { kind: *b"file", at: 0, end: END_OF_FILE };

    pub fn sample(at: u64, size: u32) -> Self {
        Self { kind: *b"mdat", at, end: at.saturating_add(size.into()) }
    }

    pub fn len(self) -> u64 {
        self.end - self.at
    }

    pub fn damaged(self, what: &str) -> InputError {
        let subject =
            if self.kind == Self::FILE.kind { "file".into() } else { format!("box '{}'", self.kind.escape_ascii()) };
        InputError::damaged(self.at, format!("the MP4 {subject} {what}"))
    }

    /// Splits off the next `count` bytes.
    pub fn take(&mut self, count: u64) -> Parsed<Self> {
        if count > self.len() {
            return Err(self.damaged("has a length or count that exceeds the space for it"));
        }
        let part = Self { end: self.at + count, ..*self };
        self.at = part.end;
        Ok(part)
    }

    /// Fails if the file ends before the size of this box says.
    pub fn require_whole(self, file: &mut RandomAccess) -> Parsed<()> {
        if self.end == END_OF_FILE { Ok(()) } else { self.require_bytes(file) }
    }

    fn require_bytes(self, file: &mut RandomAccess) -> Parsed<()> {
        if file.reaches(self.end)? {
            return Ok(());
        }
        Err(Self { at: file.length(), ..self }.damaged("is truncated"))
    }

    /// A big-endian number of `bytes` bytes.
    pub fn number(&mut self, file: &mut RandomAccess, bytes: usize) -> Parsed<u64> {
        let field = self.take(bytes as u64)?;
        let mut value = [0; 8];
        field.read(file, &mut value[8 - bytes..])?;
        Ok(u64::from_be_bytes(value))
    }

    pub fn u8(&mut self, file: &mut RandomAccess) -> Parsed<u8> {
        Ok(self.number(file, 1)? as u8)
    }

    pub fn u32(&mut self, file: &mut RandomAccess) -> Parsed<u32> {
        Ok(self.number(file, 4)? as u32)
    }

    /// The next field, if `present`.
    pub fn u32_if(&mut self, file: &mut RandomAccess, present: bool) -> Parsed<Option<u32>> {
        present.then(|| self.u32(file)).transpose()
    }

    /// The version and flags of a full box.
    pub fn version_and_flags(&mut self, file: &mut RandomAccess) -> Parsed<(u8, u32)> {
        Ok((self.u8(file)?, self.number(file, 3)? as u32))
    }

    /// The first field after the two times that begin `tkhd` and `mdhd`.
    pub fn field_after_times(mut self, file: &mut RandomAccess) -> Parsed<u32> {
        let (version, _) = self.version_and_flags(file)?;
        self.take(if version == 1 { 16 } else { 8 })?;
        self.u32(file)
    }

    pub fn bytes(self, file: &mut RandomAccess) -> Parsed<Vec<u8>> {
        self.require_bytes(file)?;
        let mut bytes = vec![0; self.len() as usize];
        self.read(file, &mut bytes)?;
        Ok(bytes)
    }

    fn read(self, file: &mut RandomAccess, bytes: &mut [u8]) -> Parsed<()> {
        self.require_bytes(file)?;
        Ok(file.read(self.at, bytes)?)
    }

    /// The content of the next child box.
    pub fn next_box(&mut self, file: &mut RandomAccess) -> Parsed<Option<Self>> {
        // QuickTime may end a list of boxes with four zero bytes.
        if self.len() < 8 || (self.end == END_OF_FILE && !file.reaches(self.at + 1)?) {
            return Ok(None);
        }
        let start = self.at;
        let size = self.u32(file)?;
        let kind = self.u32(file)?.to_be_bytes();
        let size = match size {
            0 => self.end - start,
            1 => self.number(file, 8)?,
            size => size.into(),
        };
        match size.checked_sub(self.at - start).map(|content| self.take(content)) {
            Some(Ok(content)) => Ok(Some(Self { kind, ..content })),
            _ => Err(Self { kind, at: start, ..*self }.damaged("has an impossible size")),
        }
    }

    /// The next child box of one of `kinds`.
    pub fn next_of(&mut self, file: &mut RandomAccess, kinds: &[&FourCc]) -> Parsed<Option<Self>> {
        while let Some(child) = self.next_box(file)? {
            if kinds.contains(&&child.kind) {
                return Ok(Some(child));
            }
        }
        Ok(None)
    }

    pub fn find(mut self, file: &mut RandomAccess, kind: &FourCc) -> Parsed<Option<Self>> {
        self.next_of(file, &[kind])
    }

    /// The first child box of one of `kinds`, which must be there.
    pub fn child(self, file: &mut RandomAccess, kinds: &[&FourCc]) -> Parsed<Self> {
        let child = { self }.next_of(file, kinds)?;
        child.ok_or_else(|| self.damaged(&format!("has no '{}'", kinds[0].escape_ascii())))
    }
}
