//! The vector difference that a coding unit has in the stream.

use hw266_model::BlockVector;

/// What `mvd_coding()` and `amvr_precision_idx` say of a block vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SentDifference {
    /// In steps.
    pub steps: BlockVector,
    /// The samples in a step: 1 or 4.
    pub step_samples: i32,
}

/// Gathers the syntax elements of the current unit.
#[derive(Debug, Default)]
pub(super) struct DifferenceSyntax {
    greater0: Vec<bool>,
    greater1: Vec<bool>,
    minus2: Vec<i32>,
    negative: Vec<bool>,
    is_coarse: bool,
}

impl DifferenceSyntax {
    pub fn add(&mut self, name: &str, value: i64) {
        match name {
            "abs_mvd_greater0_flag" => self.greater0.push(value != 0),
            "abs_mvd_greater1_flag" => self.greater1.push(value != 0),
            "abs_mvd_minus2" => self.minus2.push(value as i32),
            "mvd_sign_flag" => self.negative.push(value != 0),
            "amvr_precision_idx" => self.is_coarse = value != 0,
            _ => {}
        }
    }

    /// Nothing for a unit in merge mode.
    pub fn difference(&self) -> Option<SentDifference> {
        let (mut greater1, mut minus2, mut negative) = (self.greater1.iter(), self.minus2.iter(), self.negative.iter());
        let mut component = |index: usize| {
            if !*self.greater0.get(index)? {
                return Some(0);
            }
            let magnitude = if *greater1.next()? { minus2.next()? + 2 } else { 1 };
            Some(if *negative.next()? { -magnitude } else { magnitude })
        };
        let steps = BlockVector::new(component(0)?, component(1)?);
        Some(SentDifference { steps, step_samples: if self.is_coarse { 4 } else { 1 } })
    }
}
