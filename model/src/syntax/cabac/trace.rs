//! A reader that keeps a record of its syntax elements and bins for an observer.

use super::{BinCoder, BinReader, Contexts, Ctx};
use crate::error::Coded;
use crate::jobs::work::Bins;
use crate::nal::NalHeader;
use crate::observe::{BinCoding, BinInfo, Interest, Observer, SyntaxElement};

pub struct BinTracer<'a> {
    reader: BinReader<'a>,
    reports_elements: bool,
    reports_bins: bool,
    element_start: u64,
    /// Those since the last report. A bin learns its element's name when it is reported.
    bins: Vec<BinInfo>,
    /// Each with the end of its bins in `bins`.
    elements: Vec<(SyntaxElement, usize)>,
}

impl<'a> BinTracer<'a> {
    pub fn is_wanted_by(observer: &dyn Observer) -> bool {
        observer.wants(Interest::SliceData) || observer.wants(Interest::Bins)
    }

    pub fn new(reader: BinReader<'a>, observer: &dyn Observer) -> Self {
        Self {
            reports_elements: observer.wants(Interest::SliceData),
            reports_bins: observer.wants(Interest::Bins),
            element_start: position_in_unit(&reader),
            bins: Vec::new(),
            elements: Vec::new(),
            reader,
        }
    }

    fn record(&mut self, coding: BinCoding, decode: impl FnOnce(&mut BinReader<'a>) -> bool) -> bool {
        let ((range, offset), bit_position) = (self.reader.interval(), position_in_unit(&self.reader));
        let value = decode(&mut self.reader);
        self.bins.push(BinInfo { element: "", coding, range, offset, bit_position, value });
        value
    }
}

fn position_in_unit(reader: &BinReader<'_>) -> u64 {
    (8 * NalHeader::BYTES + reader.position()) as u64
}

impl BinCoder for BinTracer<'_> {
    fn contexts(&mut self) -> &mut Contexts {
        self.reader.contexts()
    }

    fn decision(&mut self, ctx: Ctx, ctx_inc: usize, wanted: bool) -> bool {
        let state = self.contexts().get(ctx, ctx_inc).state();
        self.record(BinCoding::Context { table: ctx.into(), ctx_inc, state }, |it| it.decision(ctx, ctx_inc, wanted))
    }

    fn bypass_bits(&mut self, count: u32, wanted: u32) -> u32 {
        if !self.reports_bins {
            return self.reader.bypass_bits(count, wanted);
        }
        (0..count)
            .fold(0, |bits, _| bits << 1 | u32::from(self.record(BinCoding::Bypass, |it| it.bypass_bits(1, 0) != 0)))
    }

    fn end_substream(&mut self, name: &'static str) -> Coded<()> {
        let bin = self.record(BinCoding::Terminate, |reader| reader.terminates());
        self.parsed(name, bin.into());
        self.reader.end_substream(name)?;
        self.element_start = position_in_unit(&self.reader);
        Ok(())
    }

    fn take_bins(&mut self) -> Bins {
        self.reader.take_bins()
    }

    fn check_supply(&self) -> Coded<()> {
        self.reader.check_supply()
    }

    fn parsed(&mut self, name: &'static str, value: i32) {
        let bit_position = std::mem::replace(&mut self.element_start, position_in_unit(&self.reader));
        let bits = (self.element_start - bit_position) as u32;
        self.elements.push((SyntaxElement { name, value: value.into(), bit_position, bits }, self.bins.len()));
    }

    fn report(&mut self, observer: &mut dyn Observer) {
        let mut first = 0;
        for (element, end) in self.elements.drain(..) {
            for bin in &self.bins[std::mem::replace(&mut first, end)..end] {
                if self.reports_bins {
                    observer.bin(&BinInfo { element: element.name, ..*bin });
                }
                if let (true, BinCoding::Context { table, ctx_inc, .. }) = (self.reports_elements, bin.coding) {
                    observer.context_bin(table, ctx_inc, bin.value);
                }
            }
            if self.reports_elements {
                observer.syntax_element(&element);
            }
        }
        self.bins.clear();
    }
}
