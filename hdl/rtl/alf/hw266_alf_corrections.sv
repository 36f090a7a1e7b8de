// Keeps what CC-ALF makes of the luma of an area until its chroma passes. A row of chroma has them one cycle later.
module hw266_alf_corrections
  import hw266_alf_core_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3,
    parameter int unsigned MaxCells = 16  // on a side of the area, in luma
) (
    input logic clk_i,

    input logic                             valid_i,
    input cross_place_t                     place_i,
    input logic [3:0][1:0][MaxBitDepth-1:0] corrections_i,  // of a row of luma, by lane and plane

    output logic [3:0][MaxBitDepth-1:0] corrections_o  // 0 for luma
);
  localparam int unsigned Columns = MaxChromaFormatIdc == 3 ? MaxCells : MaxCells / 2;
  localparam int unsigned Rows = MaxChromaFormatIdc >= 2 ? 4 * MaxCells : 2 * MaxCells;

  logic halves_x, halves_y, writes, applies_q, is_cr_q;
  logic [4:0] column;
  logic [6:0] row;
  logic [$clog2(Rows*Columns)-1:0] address;
  logic [3:0][1:0][MaxBitDepth-1:0] kept;

  assign halves_x = place_i.is_luma && place_i.chroma_format_idc != 2'd3;
  assign halves_y = place_i.is_luma && place_i.chroma_format_idc < 2'd2;
  assign column = place_i.column >> halves_x;
  assign row = place_i.row >> halves_y;
  assign address = $bits(address)'(32'(row) * Columns + 32'(column));
  assign writes = valid_i && place_i.is_luma && !(halves_y && place_i.row[0]);

  // Each has two samples of a row of chroma, which is all that a subsampled row of luma gives.
  for (genvar half = 0; half < 2; half++) begin : gen_half
    hw266_ram #(
        .Width(4 * MaxBitDepth),
        .Depth(Rows * Columns)
    ) u_corrections (
        .clk_i,
        .write_i     (writes && (!halves_x || place_i.column[0] == 1'(half))),
        .write_addr_i(address),
        .write_data_i(halves_x ? {corrections_i[2], corrections_i[0]} : corrections_i[2*half+:2]),
        .read_i      (valid_i && !place_i.is_luma),
        .read_addr_i (address),
        .read_data_o (kept[2*half+:2])
    );
  end

  always_ff @(posedge clk_i) begin
    if (valid_i) begin
      applies_q <= !place_i.is_luma && !place_i.is_exempt;
      is_cr_q   <= place_i.is_cr;
    end
  end

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    assign corrections_o[lane] = applies_q ? kept[lane][is_cr_q] : '0;
  end
endmodule
