//! A reader that keeps a record of its syntax elements and bins for an observer.

use super::{BinCoder, BinReader, Contexts, Ctx};
use crate::error::Coded;
use crate::jobs::work::Bins;
use crate::nal::NalHeader;
use crate::observe::{Observer, SyntaxElement};

enum Record {
    Bin(Ctx, usize, bool),
    Element(SyntaxElement),
}

pub struct BinTracer<'a> {
    reader: BinReader<'a>,
    element_start: usize,
    records: Vec<Record>,
}

impl<'a> BinTracer<'a> {
    pub fn new(reader: BinReader<'a>) -> Self {
        Self { element_start: reader.position(), reader, records: Vec::new() }
    }
}

impl BinCoder for BinTracer<'_> {
    fn contexts(&mut self) -> &mut Contexts {
        self.reader.contexts()
    }

    fn decision(&mut self, ctx: Ctx, ctx_inc: usize, wanted: bool) -> bool {
        let bin = self.reader.decision(ctx, ctx_inc, wanted);
        self.records.push(Record::Bin(ctx, ctx_inc, bin));
        bin
    }

    fn bypass_bits(&mut self, count: u32, wanted: u32) -> u32 {
        self.reader.bypass_bits(count, wanted)
    }

    fn end_substream(&mut self, name: &'static str) -> Coded<()> {
        self.parsed(name, 1);
        self.reader.end_substream(name)?;
        self.element_start = self.reader.position();
        Ok(())
    }

    fn take_bins(&mut self) -> Bins {
        self.reader.take_bins()
    }

    fn check_supply(&self) -> Coded<()> {
        self.reader.check_supply()
    }

    fn parsed(&mut self, name: &'static str, value: i32) {
        let start = std::mem::replace(&mut self.element_start, self.reader.position());
        self.records.push(Record::Element(SyntaxElement {
            name,
            value: value.into(),
            bit_position: (8 * NalHeader::BYTES + start) as u64,
            bits: (self.element_start - start) as u32,
        }));
    }

    fn report(&mut self, observer: &mut dyn Observer) {
        for record in self.records.drain(..) {
            match record {
                Record::Bin(ctx, ctx_inc, bin) => observer.context_bin(ctx.into(), ctx_inc, bin),
                Record::Element(element) => observer.syntax_element(&element),
            }
        }
    }
}
