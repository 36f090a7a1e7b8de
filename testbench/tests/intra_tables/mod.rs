//! The model's tables of intra prediction as SystemVerilog.

#[path = "../../../model/src/tables/intra.rs"]
mod intra;
#[path = "../../../model/src/tables/mip.rs"]
mod mip;

pub use self::intra::MODE_422;
use crate::systemverilog::{NOTICE, function, packed};

const FIRST_MODE: i32 = -14;
const FIRST_SIZE_CLASS: i32 = 2;
/// What the standard takes from each stored weight of MIP.
const MIP_WEIGHT_OFFSET: i16 = 32;

fn signed(bits: u32, value: i32) -> String {
    format!("{}{bits}'sd{}", if value < 0 { "-" } else { "" }, value.abs())
}

pub fn package() -> String {
    let modes = || (FIRST_MODE..).map(|mode| signed(8, mode));
    let keys = |bits: u32, first: i32| (first..).map(move |key| format!("{bits}'d{key}"));
    let filter = |doc, name: &str, table: &[[i16; 4]]| {
        let rows = keys(5, 0).zip(table.iter().map(|taps| packed(taps)));
        function(doc, &format!("logic [3:0][7:0] {name}"), "logic [4:0] fraction", rows)
    };
    let functions = [
        function(
            "intraPredAngle.",
            "logic signed [10:0] intra_pred_angle",
            "logic signed [7:0] mode",
            modes().zip(intra::ANGLE.map(|angle| signed(11, angle.into()))),
        ),
        function(
            "Abs(invAngle), or 0 where there is none.",
            "logic [14:0] abs_inv_angle",
            "logic signed [7:0] mode",
            modes().zip(intra::INVERSE_ANGLE.map(|inverse| format!("15'd{}", inverse.abs()))),
        ),
        function(
            "Floor(Log2(3 * invAngle - 2)) of nScale, or 0 where invAngle is not positive.",
            "logic [3:0] log2_pdpc_reach",
            "logic signed [7:0] mode",
            modes()
                .zip(intra::INVERSE_ANGLE.map(|inverse| format!("4'd{}", (3 * i32::from(inverse) - 2).max(1).ilog2()))),
        ),
        function(
            "intraHorVerDistThres by nTbS.",
            "logic [4:0] hor_ver_dist_thres",
            "logic [2:0] size_class",
            keys(3, FIRST_SIZE_CLASS).zip(intra::DISTANCE_THRESHOLD.map(|distance| format!("5'd{distance}"))),
        ),
        filter("fC in two's complement, the first tap lowest.", "cubic_filter", &intra::CUBIC_FILTER),
        filter("fG, the first tap lowest.", "gaussian_filter", &intra::GAUSSIAN_FILTER),
        function(
            "divSigTable.",
            "logic [2:0] div_sig_table",
            "logic [3:0] mantissa",
            keys(4, 0).zip(intra::CCLM_RECIPROCAL.map(|reciprocal| format!("3'd{reciprocal}"))),
        ),
    ];
    format!(
        "// The constants of intra prediction.\n{NOTICE}\npackage hw266_intra_tables_pkg;\n{}\nendpackage\n",
        functions.concat()
    )
}

/// The ROM's words for one size: for each mode and each 4 outputs, their columns 4 at a time.
fn mip_words<const OUTPUTS: usize, const COLUMNS: usize>(matrices: &[[[u8; COLUMNS]; OUTPUTS]]) -> Vec<String> {
    // The largest matrices have no column for the first input.
    let missing = COLUMNS.next_multiple_of(4) - COLUMNS;
    let weight = |row: &[u8; COLUMNS], column: usize| {
        column.checked_sub(missing).map_or(0, |column| i16::from(row[column]) - MIP_WEIGHT_OFFSET)
    };
    let word = |rows: &[[u8; COLUMNS]], first: usize| {
        packed(&(0..16).map(|at| weight(&rows[at / 4], first + at % 4)).collect::<Vec<_>>())
    };
    let groups = matrices.iter().flat_map(|matrix| matrix.chunks(4));
    groups.flat_map(|rows| (0..COLUMNS).step_by(4).map(move |first| word(rows, first))).collect()
}

pub fn mip_weights() -> String {
    let sizes = [mip_words(&mip::WEIGHTS_0), mip_words(&mip::WEIGHTS_1), mip_words(&mip::WEIGHTS_2)];
    let (second, third) = (sizes[0].len(), sizes[0].len() + sizes[1].len());
    let case = |(address, word)| format!("        9'd{address}: weights_o <= {word};\n");
    let cases: String = sizes.iter().flatten().enumerate().map(case).collect();
    format!(
        "// The ROM of mWeight, less {MIP_WEIGHT_OFFSET}, in two's complement. A word has 4 columns of 4 rows, the first lowest.
// The passes of a mode go through its rows, and within them through its columns.
{NOTICE}
module hw266_intra_mip_weights (
    input  logic                 clk_i,
    input  logic                 read_i,
    input  logic [1:0]           size_id_i,
    input  logic [3:0]           mode_i,
    input  logic [4:0]           pass_i,
    output logic [3:0][3:0][7:0] weights_o
);
  logic [8:0] address;

  always_comb begin
    case (size_id_i)
      2'd0: address = 9'({{mode_i, pass_i[1:0]}});
      2'd1: address = 9'd{second} + 9'({{mode_i[2:0], pass_i[2:0]}});
      default: address = 9'd{third} + 9'({{mode_i[2:0], pass_i}});
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (read_i) begin
      case (address)
{cases}        default: weights_o <= '0;
      endcase
    end
  end
endmodule
"
    )
}
