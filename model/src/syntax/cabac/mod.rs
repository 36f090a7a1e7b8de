//! Context-adaptive binary arithmetic coding, in both directions.

mod binarisation;
mod context;
mod decoder;
mod encoder;
mod trace;

use std::ops::RangeInclusive;

pub use binarisation::Binarise;
pub use context::Contexts;
pub(crate) use context::context_tables;
pub use decoder::BinReader;
pub use encoder::BinWriter;
pub use trace::BinTracer;

use crate::error::Coded;
use crate::geometry::LumaRect;
use crate::jobs::work::Bins;
use crate::observe::Observer;
pub use crate::tables::contexts::Ctx;

/// Codes bins. Each call gives the bin that a writer wants and returns the bin that the stream has,
/// so one piece of syntax serves both. In a reader the wanted values are dead code.
pub trait BinCoder {
    const WRITES: bool = false;

    fn contexts(&mut self) -> &mut Contexts;

    fn decision(&mut self, ctx: Ctx, ctx_inc: usize, wanted: bool) -> bool;

    /// Up to 32 bypass bins, most significant first.
    fn bypass_bits(&mut self, count: u32, wanted: u32) -> u32;

    /// The terminating bin `name` and the alignment after it. Another substream may follow.
    fn end_substream(&mut self, name: &'static str) -> Coded<()>;

    /// Fails if more has been read than there is.
    fn check_supply(&self) -> Coded<()> {
        Ok(())
    }

    /// The bins that a reader has decoded since the last call.
    fn take_bins(&mut self) -> Bins {
        Bins::default()
    }

    /// The value that a writer wants for `name`.
    fn choose(&mut self, _name: &'static str, _legal: RangeInclusive<i32>) -> i32 {
        0
    }

    /// Keeps a writer's next choice within `range`.
    fn writing(&mut self, _range: RangeInclusive<i32>) -> &mut Self {
        self
    }

    /// Whether a writer must keep out of the corners that FFmpeg gets wrong.
    fn is_portable(&self) -> bool {
        false
    }

    /// Tells a writer which block its next choices are about.
    fn locate(&mut self, _block: LumaRect) {}

    /// Notes that the bins since the last call made up this syntax element.
    fn parsed(&mut self, _name: &'static str, _value: i32) {}

    /// Hands over what has been noted.
    fn report(&mut self, _observer: &mut dyn Observer) {}
}
