//! How a block gets its jobs from the model.

use std::panic::{RefUnwindSafe, UnwindSafe};

use hw266_model::ibc::IbcDesign;
use hw266_model::observe::Observer;

use crate::job::Job;

/// Watches the decoder, and makes the jobs of one block. The other bounds are those that a `Tap` offers its users.
pub(crate) trait Monitor: Observer + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// The jobs that have not been taken yet. Their origins are in picture 0.
    fn jobs(&mut self) -> &mut Vec<Job>;
}

/// Makes a block's monitor for a valid design of the IBC memory, unless the model has no work for the block.
pub(crate) type MakeMonitor = fn(IbcDesign) -> Option<Box<dyn Monitor>>;

/// The [`MakeMonitor`] of most blocks.
pub(super) fn of<M: Monitor + Default + 'static>(_: IbcDesign) -> Option<Box<dyn Monitor>> {
    Some(Box::<M>::default())
}
