//! A map of indices or pixels as literals and copies: the tokens, their syntax, and the search for them.

mod canvas;
pub mod circuit;
mod hashing;
mod literals;
mod search;
mod syntax;
mod window;

pub use canvas::{Canvas, Shape, Token};
pub use hashing::Chains;
pub use literals::{ColourLiterals, ColourTable, DeltaTable, IndexLiterals};
pub use search::{Matcher, Outside};
pub use syntax::code_tokens;
pub use window::{Area, Window};
