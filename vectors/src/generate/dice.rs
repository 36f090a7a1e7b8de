//! The seeded chooser that follows a recipe. It uses integers alone, so every machine gives the same answers.

use std::collections::HashMap;

use hw266_model::write::{Choice, Chooser};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::RngCore;

use super::Recipe;

pub struct Dice<'a> {
    recipe: &'a Recipe,
    random: Pcg64,
    /// How often each span's weight is doubled in this picture, for the choices of slice data met so far.
    habits: HashMap<&'static str, Vec<u32>>,
}

impl<'a> Dice<'a> {
    pub fn new(recipe: &'a Recipe, seed: u64) -> Self {
        Self { recipe, random: Pcg64::new(seed.into(), 0x266), habits: HashMap::new() }
    }
}

/// A number from 0 up to but not including `bound`.
fn below(random: &mut Pcg64, bound: u64) -> u64 {
    ((u128::from(random.next_u64()) * u128::from(bound)) >> 64) as u64
}

impl Chooser for Dice<'_> {
    fn choose(&mut self, choice: &Choice) -> i32 {
        let Self { recipe, random, habits } = self;
        let mut range = choice.range.clone();
        if let Some(spans) = recipe.distribution(choice) {
            let variation = if choice.block.is_some() { recipe.variation } else { 0 };
            let doublings = habits.entry(choice.name).or_default();
            while doublings.len() < spans.len() {
                doublings.push(below(random, u64::from(variation) + 1) as u32);
            }
            let options = spans.iter().zip(&*doublings).filter_map(|(&(span, weight), doublings)| {
                Some((span.within(&choice.range)?, u64::from(weight) << doublings))
            });
            let mut roll = below(random, options.clone().map(|(_, weight)| weight).sum());
            let mut chosen =
                options.skip_while(|(_, weight)| roll.checked_sub(*weight).inspect(|&rest| roll = rest).is_some());
            // With no legal value in any span, the writer takes the nearest that is legal.
            let Some((values, _)) = chosen.next() else { return *spans[0].0.ends(&choice.range).start() };
            range = values;
        }
        let count = u64::from(range.end().abs_diff(*range.start())) + 1;
        range.start().wrapping_add(below(random, count) as i32)
    }

    fn begin_picture(&mut self) {
        self.habits.clear();
    }
}
