//! What each hardware block is given, as an [`Observer`](crate::observe::Observer) sees it and as a test can make it.

pub mod ciip;
pub mod filters;
pub mod inter;
pub mod intra;
pub mod palette;
pub mod parse;
pub mod recon;
pub mod refmark;
pub mod residual;
pub mod work;
