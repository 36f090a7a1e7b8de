//! `scaling_list_data()`.

use super::Fields;
use crate::error::{Coded, require};
use crate::syntax::scan;

const MATRICES: usize = 28;
const FIRST_WITH_DC: usize = 14;

/// `ScalingMatrixRec`, and the factor of the DC coefficient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScalingMatrix {
    pub log2_size: u32,
    /// Row, then column.
    pub factors: [[u8; 8]; 8],
    pub dc: u8,
}

pub fn code_scaling_lists(c: &mut Fields, chroma_present: bool) -> Coded<Vec<ScalingMatrix>> {
    let mut matrices = Vec::new();
    for id in 0..MATRICES {
        let present = chroma_present || id % 3 == 2 || id == MATRICES - 1;
        matrices.push(c.retrying(|c| code_matrix(c, &matrices, present))?);
    }
    Ok(matrices)
}

fn code_matrix(c: &mut Fields, earlier: &[ScalingMatrix], present: bool) -> Coded<ScalingMatrix> {
    let id = earlier.len();
    let (log2_size, first_of_size) = match id {
        0..2 => (1, 0),
        2..8 => (2, 2),
        _ => (3, 8),
    };
    let flat = |factor| ScalingMatrix { log2_size, factors: [[factor; 8]; 8], dc: factor };
    let copied = !present || c.flag("scaling_list_copy_mode_flag")?;
    let predicted = copied || c.flag("scaling_list_pred_mode_flag")?;
    let mut matrix = flat(if predicted { 16 } else { 8 });
    if present && predicted && id != first_of_size {
        let distance = c.ue("scaling_list_pred_id_delta", 0..=(id - first_of_size) as i32)? as usize;
        matrix = earlier.get(id - distance).copied().unwrap_or(matrix);
    }
    if copied {
        return Ok(matrix);
    }
    let mut difference = 0;
    if id >= FIRST_WITH_DC {
        difference = c.writing(-128..=127).se("scaling_list_dc_coef", -254..=254)?;
        matrix.dc = matrix.dc.wrapping_add(difference as u8);
    }
    for &(x, y) in scan::diagonal(log2_size, log2_size) {
        // The lower right quarter of a 64x64 block never has coefficients.
        if !(id > 25 && x >= 4 && y >= 4) {
            difference += c.se("scaling_list_delta_coef", -128..=127)?;
        }
        let factor = &mut matrix.factors[usize::from(y)][usize::from(x)];
        *factor = factor.wrapping_add(difference as u8);
        require(*factor != 0 && matrix.dc != 0, "a scaling factor is zero")?;
    }
    if id < FIRST_WITH_DC {
        matrix.dc = matrix.factors[0][0];
    }
    Ok(matrix)
}
