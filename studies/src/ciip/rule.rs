//! Which blocks lose their second prediction.

use serde::{Deserialize, Serialize};

use crate::Variant;

/// A rule for dropping the second prediction.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    name: String,
    base: Option<String>,
    pub(super) width_below: u16,
}

impl Default for Rule {
    fn default() -> Self {
        Self { name: "h266".into(), base: None, width_below: 4 }
    }
}

impl Variant for Rule {
    fn presets() -> Vec<Self> {
        let widths = [("h266", 4), ("off", 0), ("width-8", 8)];
        widths.map(|(name, width_below)| Self { name: name.into(), base: None, width_below }).into()
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn validate(&self) -> Result<(), String> {
        if self.width_below <= 1024 { Ok(()) } else { Err("width_below is over 1024".into()) }
    }
}
