//! The syntax elements of slice data, as `cabac` and `parse` name them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;
use strum::VariantNames;

use crate::layout::choice;

choice!(pub(super) Element:
    EndOfSliceOneBit, EndOfTileOneBit, EndOfSubsetOneBit,
    SaoMergeLeftFlag, SaoMergeUpFlag, SaoTypeIdxLuma, SaoTypeIdxChroma, SaoOffsetAbs, SaoOffsetSignFlag,
    SaoBandPosition, SaoEoClassLuma, SaoEoClassChroma,
    AlfCtbFlag, AlfUseApsFlag, AlfLumaPrevFilterIdx, AlfLumaFixedFilterIdx, AlfCtbFilterAltIdx, AlfCtbCcCbIdc,
    AlfCtbCcCrIdc,
    SplitCuFlag, SplitQtFlag, MttSplitCuVerticalFlag, MttSplitCuBinaryFlag, NonInterFlag,
    CuSkipFlag, PredModeFlag, PredModeIbcFlag, PredModePltFlag, CuActEnabledFlag,
    IntraBdpcmLumaFlag, IntraBdpcmLumaDirFlag, IntraMipFlag, IntraMipTransposedFlag, IntraMipMode, IntraLumaRefIdx,
    IntraSubpartitionsModeFlag, IntraSubpartitionsSplitFlag, IntraLumaMpmFlag, IntraLumaNotPlanarFlag, IntraLumaMpmIdx,
    IntraLumaMpmRemainder, IntraBdpcmChromaFlag, IntraBdpcmChromaDirFlag, CclmModeFlag, CclmModeIdx,
    IntraChromaPredMode,
    PalettePredictorRun, NumSignalledPaletteEntries, NewPaletteEntries, PaletteEscapeValPresentFlag,
    PaletteTransposeFlag, RunCopyFlag, CopyAbovePaletteIndicesFlag, PaletteIdxIdc, PaletteEscapeVal,
    GeneralMergeFlag, MergeSubblockFlag, MergeSubblockIdx, RegularMergeFlag, MmvdMergeFlag, MmvdCandFlag,
    MmvdDistanceIdx, MmvdDirectionIdx, MergeIdx, CiipFlag, MergeGpmPartitionIdx, MergeGpmIdx0, MergeGpmIdx1,
    InterPredIdc, InterAffineFlag, CuAffineTypeFlag, SymMvdFlag, RefIdxL0, MvpL0Flag, RefIdxL1, MvpL1Flag, AmvrFlag,
    AmvrPrecisionIdx, BcwIdx, AbsMvdGreater0Flag, AbsMvdGreater1Flag, AbsMvdMinus2, MvdSignFlag,
    CuCodedFlag, CuSbtFlag, CuSbtQuadFlag, CuSbtHorizontalFlag, CuSbtPosFlag, LfnstIdx, MtsIdx,
    TuCbCodedFlag, TuCrCodedFlag, TuYCodedFlag, CuQpDeltaAbs, CuQpDeltaSignFlag, CuChromaQpOffsetFlag,
    CuChromaQpOffsetIdx, TuJointCbcrResidualFlag, TransformSkipFlag,
    LastSigCoeffXPrefix, LastSigCoeffYPrefix, LastSigCoeffXSuffix, LastSigCoeffYSuffix, SbCodedFlag, SigCoeffFlag,
    AbsLevelGtxFlag, ParLevelFlag, AbsRemainder, DecAbsLevel, CoeffSignFlag
);

impl Element {
    /// `None` for an element of a header.
    pub fn named(name: &str) -> Option<Self> {
        static INDICES: LazyLock<FxHashMap<&str, usize>> =
            LazyLock::new(|| Element::VARIANTS.iter().copied().zip(0..).collect());
        Self::from_repr(*INDICES.get(name)?)
    }

    /// Whether it ends a tile or a row of wavefronts, so that more data follow.
    pub fn ends_inner_substream(self) -> bool {
        matches!(self, Self::EndOfTileOneBit | Self::EndOfSubsetOneBit)
    }
}
