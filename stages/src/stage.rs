//! The stages that have a dump.

use hw266_model::observe::SampleStage;

/// A point in decoding whose data can be dumped and compared.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Hash,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Stage {
    /// Every bin of slice data, as text.
    Bins,
    /// The levels of each coded transform block, as text.
    Coefficients,
    /// The vectors of each subblock before and after DMVR, as text.
    Motion,
    /// What the residual is added to.
    Prediction,
    /// What is added to the prediction, in signed 16 bits.
    Residual,
    /// Their clipped sum. With LMCS, luma is still mapped.
    Reconstructed,
    /// After the inverse luma mapping and deblocking.
    Deblocked,
    /// After SAO.
    Sao,
    /// After ALF: the decoded picture.
    Alf,
}

impl Stage {
    /// Every stage, in the order of decoding.
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

    /// Whether its data is records and not pictures.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Bins | Self::Coefficients | Self::Motion)
    }

    pub(crate) fn samples(self) -> Option<SampleStage> {
        match self {
            Self::Bins | Self::Coefficients | Self::Motion | Self::Residual => None,
            Self::Prediction => Some(SampleStage::Prediction),
            Self::Reconstructed => Some(SampleStage::Reconstructed),
            Self::Deblocked => Some(SampleStage::Deblocked),
            Self::Sao => Some(SampleStage::Sao),
            Self::Alf => Some(SampleStage::Alf),
        }
    }
}
