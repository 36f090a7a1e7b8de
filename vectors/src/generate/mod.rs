//! The stream generator: a recipe and a seed give a legal, constrained-random H.266 stream.
//!
//! ```
//! use hw266_vectors::generate::Recipe;
//!
//! let recipe = Recipe::parse("extends = 'palette'\n[choices]\npictures = 1\nsps_chroma_format_idc = 3")?;
//! let stream = recipe.generate(7)?;
//! assert_eq!(stream, recipe.generate(7)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod dice;
mod distribution;
mod recipe;

use hw266_model::write::{Chooser, WriteError, write_stream};

use self::dice::Dice;
pub use self::recipe::{BuiltIn, Recipe, RecipeError};

impl Recipe {
    /// An Annex B stream. The same recipe and seed give the same bytes on every machine.
    ///
    /// # Errors
    /// If the recipe's choices contradict each other or the standard.
    pub fn generate(&self, seed: u64) -> Result<Vec<u8>, WriteError> {
        write_stream(&mut self.chooser(seed))
    }

    pub(crate) fn chooser(&self, seed: u64) -> impl Chooser {
        Dice::new(self, seed)
    }
}
