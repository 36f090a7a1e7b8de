//! The variants of the list syntax.

use serde::{Deserialize, Serialize};

use crate::Variant;

/// One way to signal reference picture lists. The default is E1, on which the others vary.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Dialect {
    name: String,
    base: Option<String>,
    /// H.266's own syntax, which no file can ask for.
    #[serde(skip)]
    pub(super) standard: bool,
    pub(super) pools: Pools,
    pub(super) single_flag: bool,
    pub(super) clamp_active: bool,
    pub(super) count_minus1: bool,
    pub(super) self_reference: bool,
    pub(super) short_term: ShortTerm,
    pub(super) long_term: LongTerm,
    pub(super) extra_lsbs: ExtraLsbs,
    pub(super) msb: Msb,
    pub(super) running_cycle: bool,
    pub(super) unique_inactive: bool,
    pub(super) check_indices: bool,
}

/// The structures that the SPS holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Pools {
    PerList,
    Shared,
    None,
}

/// How a short-term entry names its picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ShortTerm {
    /// By the step from the entry before.
    Chained,
    /// By the step from the current picture.
    Unchained,
    /// By the low bits of its POC.
    Lsb,
}

/// Where long-term entries are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum LongTerm {
    Mixed,
    Separate,
    /// There is one class of reference.
    None,
}

/// Whether long-term entries have more low bits than the slice header's POC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ExtraLsbs {
    Shared,
    PerList,
    None,
}

/// Where the high bits of a long-term entry are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Msb {
    None,
    Structure,
    Header,
    /// As `Header`, but the decoder keeps them by list position.
    HeaderByPosition,
}

impl Default for Dialect {
    fn default() -> Self {
        Self {
            name: "e1".into(),
            base: None,
            standard: false,
            pools: Pools::PerList,
            single_flag: false,
            clamp_active: false,
            count_minus1: false,
            self_reference: false,
            short_term: ShortTerm::Chained,
            long_term: LongTerm::Mixed,
            extra_lsbs: ExtraLsbs::Shared,
            msb: Msb::None,
            running_cycle: false,
            unique_inactive: false,
            check_indices: false,
        }
    }
}

impl Dialect {
    pub(super) fn h266() -> Self {
        let (extra_lsbs, msb) = (ExtraLsbs::None, Msb::Header);
        Self { standard: true, clamp_active: true, running_cycle: true, extra_lsbs, msb, ..Self::named("h266") }
    }

    fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(super) fn has_msb_in_header(&self) -> bool {
        matches!(self.msb, Msb::Header | Msb::HeaderByPosition)
    }

    /// The pool that a list picks from.
    pub(super) fn pool(&self, list: usize) -> usize {
        if self.pools == Pools::Shared { 0 } else { list }
    }

    /// The most structures in one pool.
    pub(super) fn pool_limit(&self) -> usize {
        match self.pools {
            Pools::PerList => 64,
            Pools::Shared => 128,
            Pools::None => 0,
        }
    }
}

impl Variant for Dialect {
    fn presets() -> Vec<Self> {
        let named = Self::named;
        let msb = |name, msb| Self { msb, extra_lsbs: ExtraLsbs::None, ..named(name) };
        let all_lsb = |name| Self { pools: Pools::None, short_term: ShortTerm::Lsb, ..named(name) };
        vec![
            Self::default(),
            Self { pools: Pools::Shared, ..named("e2") },
            Self { clamp_active: true, ..named("v1") },
            Self { short_term: ShortTerm::Unchained, ..named("v2") },
            Self { long_term: LongTerm::Separate, ..named("v3") },
            Self { count_minus1: true, ..named("v4") },
            Self { self_reference: true, ..named("v5") },
            Self { extra_lsbs: ExtraLsbs::PerList, ..named("v6") },
            Self { single_flag: true, ..named("v7") },
            Self { pools: Pools::None, ..msb("v8", Msb::Structure) },
            msb("v9a", Msb::Header),
            msb("v9b", Msb::HeaderByPosition),
            Self { msb: Msb::Header, ..named("v10") },
            Self { running_cycle: true, ..msb("v11", Msb::Header) },
            all_lsb("v12"),
            Self { long_term: LongTerm::None, ..all_lsb("v13") },
            Self { msb: Msb::Structure, ..all_lsb("v14") },
            Self { unique_inactive: true, check_indices: true, ..named("e1-strict") },
        ]
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn validate(&self) -> Result<(), String> {
        let faults = [
            (self.name.eq_ignore_ascii_case("h266"), "that is the name of the standard's row"),
            (self.running_cycle && self.msb == Msb::None, "running_cycle needs an msb other than \"none\""),
            (self.single_flag && self.pools == Pools::None, "single_flag needs pools other than \"none\""),
            (self.msb != Msb::None && self.long_term != LongTerm::Mixed, "msb needs long_term = \"mixed\""),
            (
                self.extra_lsbs == ExtraLsbs::PerList
                    && (self.pools == Pools::Shared || self.long_term == LongTerm::Separate),
                "extra_lsbs = \"per-list\" needs structures that belong to one list",
            ),
        ];
        faults.iter().find(|(is_fault, _)| *is_fault).map_or(Ok(()), |(_, fault)| Err((*fault).into()))
    }
}
