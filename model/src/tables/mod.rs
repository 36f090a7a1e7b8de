//! The standard's numeric tables.

pub mod alf;
pub mod contexts;
pub mod deblocking;
pub mod inter;
pub mod intra;
pub mod lfnst;
pub mod mip;
pub mod residual;
pub mod transform;
