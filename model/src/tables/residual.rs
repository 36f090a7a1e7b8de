//! Constants of residual coding and scaling.

/// `levelScale[rectNonTsFlag][qP % 6]`.
#[rustfmt::skip]
pub static LEVEL_SCALE: [[u8; 6]; 2] = [[40, 45, 51, 57, 64, 72], [57, 64, 72, 80, 90, 102]];

/// `QStateTransTable[QState][parity]`.
#[rustfmt::skip]
pub static NEXT_QUANTISER_STATE: [[u8; 2]; 4] = [[0, 2], [2, 0], [1, 3], [3, 1]];

/// `cRiceParam` by `locSumAbs`.
#[rustfmt::skip]
pub static RICE_PARAMETER: [u8; 32] = [
    0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3,
];

/// Scaling matrix `id[not intra][cIdx][log2 of the longer side - 1]`; 0 where no such block exists.
#[rustfmt::skip]
pub static SCALING_MATRIX_ID: [[[u8; 6]; 3]; 2] = [
    [[0, 2, 8, 14, 20, 26], [0, 3, 9, 15, 21, 21], [0, 4, 10, 16, 22, 22]],
    [[0, 5, 11, 17, 23, 27], [0, 6, 12, 18, 24, 24], [1, 7, 13, 19, 25, 25]],
];
