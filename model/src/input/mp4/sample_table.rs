//! The samples that a `moov` box lists.

use super::boxes::{Parsed, Span};
use super::{RandomAccess, Sample};

/// The unread entries of a table.
#[derive(Clone, Copy)]
struct Entries {
    span: Span,
    left: u32,
}

impl Entries {
    fn of(file: &mut RandomAccess, mut span: Span) -> Parsed<Self> {
        span.version_and_flags(file)?;
        Ok(Self { left: span.u32(file)?, span })
    }

    fn next(&mut self, file: &mut RandomAccess, bytes: usize) -> Parsed<Option<u64>> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        self.span.number(file, bytes).map(Some)
    }
}

#[derive(Clone, Copy)]
enum Sizes {
    Constant(u32),
    Bytes(usize),
    /// Two to a byte, with the second one if it is due.
    Nibbles(Option<u8>),
}

/// An entry of `stsc`: what chunks hold from `first_chunk` on.
#[derive(Clone, Copy, Default)]
struct ChunkRun {
    first_chunk: u32,
    samples_per_chunk: u32,
    sample_entry: u32,
}

/// Walks the tables of sizes, chunks and durations side by side.
#[derive(Clone)]
pub(super) struct SampleTable {
    /// Where offsets count from.
    origin: u64,
    sizes: Entries,
    size_coding: Sizes,
    chunk_offsets: Entries,
    chunk_runs: Entries,
    run: ChunkRun,
    next_run: Option<ChunkRun>,
    chunk: u32,
    left_in_chunk: u32,
    offset: u64,
    durations: Entries,
    duration: u32,
    left_of_duration: u32,
}

impl SampleTable {
    pub fn new(file: &mut RandomAccess, stbl: Span, origin: u64) -> Parsed<Self> {
        let mut sizes = stbl.child(file, &[b"stsz", b"stz2"])?;
        sizes.version_and_flags(file)?;
        let size_coding = match (&sizes.kind.clone(), sizes.u32(file)?) {
            (b"stsz", 0) => Sizes::Bytes(4),
            (b"stsz", size) => Sizes::Constant(size),
            (_, 4) => Sizes::Nibbles(None),
            (_, bits @ (8 | 16)) => Sizes::Bytes(bits as usize / 8),
            _ => return Err(sizes.damaged("has an impossible field size")),
        };
        let sizes = Entries { left: sizes.u32(file)?, span: sizes };
        let mut table = |kinds| stbl.child(file, kinds).and_then(|span| Entries::of(file, span));
        let mut samples = Self {
            origin,
            sizes,
            size_coding,
            chunk_offsets: table(&[b"stco", b"co64"])?,
            chunk_runs: table(&[b"stsc"])?,
            run: ChunkRun::default(),
            next_run: None,
            chunk: 0,
            left_in_chunk: 0,
            offset: 0,
            durations: table(&[b"stts"])?,
            duration: 0,
            left_of_duration: 0,
        };
        samples.next_run = samples.read_run(file)?;
        Ok(samples)
    }

    pub fn next(&mut self, file: &mut RandomAccess) -> Parsed<Option<Sample>> {
        let Some(size) = self.next_size(file)? else { return Ok(None) };
        while self.left_in_chunk == 0 {
            self.begin_chunk(file)?;
        }
        self.left_in_chunk -= 1;
        let data = Span::sample(self.offset, size);
        self.offset = data.end;
        Ok(Some(Sample { data, sample_entry: self.run.sample_entry, duration: self.next_duration(file)? }))
    }

    fn next_size(&mut self, file: &mut RandomAccess) -> Parsed<Option<u32>> {
        let bytes = match self.size_coding {
            Sizes::Bytes(bytes) => bytes,
            Sizes::Nibbles(None) => 1,
            Sizes::Constant(_) | Sizes::Nibbles(Some(_)) => 0,
        };
        let Some(field) = self.sizes.next(file, bytes)? else { return Ok(None) };
        Ok(Some(match &mut self.size_coding {
            Sizes::Constant(size) => *size,
            Sizes::Bytes(_) => field as u32,
            Sizes::Nibbles(second) => second.take().map_or_else(
                || {
                    *second = Some(field as u8 & 0xf);
                    field as u32 >> 4
                },
                u32::from,
            ),
        }))
    }

    fn begin_chunk(&mut self, file: &mut RandomAccess) -> Parsed<()> {
        let offsets = self.chunk_offsets.span;
        let offset = self.chunk_offsets.next(file, if &offsets.kind == b"co64" { 8 } else { 4 })?;
        let offset = offset.ok_or_else(|| offsets.damaged("has too few chunks for the samples"))?;
        self.offset = self.origin.saturating_add(offset);
        self.chunk += 1;
        while let Some(run) = self.next_run.filter(|run| run.first_chunk <= self.chunk) {
            self.run = run;
            self.next_run = self.read_run(file)?;
        }
        self.left_in_chunk = self.run.samples_per_chunk;
        Ok(())
    }

    fn read_run(&mut self, file: &mut RandomAccess) -> Parsed<Option<ChunkRun>> {
        let Some(first_chunk) = self.chunk_runs.next(file, 4)? else { return Ok(None) };
        let rest = &mut self.chunk_runs.span;
        Ok(Some(ChunkRun {
            first_chunk: first_chunk as u32,
            samples_per_chunk: rest.u32(file)?,
            sample_entry: rest.u32(file)?,
        }))
    }

    fn next_duration(&mut self, file: &mut RandomAccess) -> Parsed<u32> {
        while self.left_of_duration == 0 {
            let Some(entry) = self.durations.next(file, 8)? else { return Ok(0) };
            (self.left_of_duration, self.duration) = ((entry >> 32) as u32, entry as u32);
        }
        self.left_of_duration -= 1;
        Ok(self.duration)
    }
}
