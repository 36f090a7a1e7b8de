//! Writing streams by running the decoder's own syntax, with a [`Chooser`] in place of the input.

mod choice;

pub use choice::{Choice, Chooser};
