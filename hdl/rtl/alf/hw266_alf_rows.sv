// Pads the 10x10 samples around a cell at the boundaries that it may not read across, and goes through its rows.
module hw266_alf_rows
  import hw266_cells_pkg::*;
  import hw266_alf_core_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                      in_valid_i,
    output logic                      in_ready_o,
    input  logic [16*MaxBitDepth-1:0] in_i      [3][3],
    input  alf_controls_t             in_controls_i,

    output logic          out_valid_o,
    input  logic          out_ready_i,
    output alf_controls_t controls_o,
    output logic [1:0]    row_o,
    output logic          ends_cell_o,  // a flip-flop, because the whole window moves on it
    // The virtual boundary of ALF lies along the cell's bottom; along its top, or for chroma through its middle.
    output logic          above_boundary_o,
    output logic          below_boundary_o,

    // For the filter: the rows from 3 above to 3 below, of which none is farther than the virtual boundary.
    output logic [6:0][9:0][MaxBitDepth-1:0] diamond_o,
    output logic                             is_weakened_o,
    // For the classifier: pair `row_o` of the rows with gradients, between the rows next to it.
    output logic [3:0][9:0][MaxBitDepth-1:0] pair_o
);
  typedef logic [9:0][MaxBitDepth-1:0] row_t;

  logic [6:0] in_ctb, ctb_mask;
  logic above_boundary, below_boundary, is_luma;

  assign is_luma = in_controls_i.c_idx == 2'd0;
  assign ctb_mask = ~(7'h7f << in_controls_i.ctb_log2_size) >>
      halves_y(in_controls_i.c_idx, in_controls_i.chroma_format_idc);
  assign in_ctb = 7'(in_controls_i.y) & ctb_mask;
  assign above_boundary = is_luma && in_ctb == ctb_mask - 7'd7;
  assign below_boundary = in_ctb == ctb_mask - 7'd3;

  // Row `y` of the 10, padded to the left and right. A slice can hold both sides of a corner and not the corner.
  function automatic row_t padded_row(int y);
    int band = (y + 1) / 4;
    logic [3:0][MaxBitDepth-1:0] left = in_i[band][0][(y+1)%4*4*MaxBitDepth+:4*MaxBitDepth];
    logic [3:0][MaxBitDepth-1:0] own = in_i[band][1][(y+1)%4*4*MaxBitDepth+:4*MaxBitDepth];
    logic [3:0][MaxBitDepth-1:0] right = in_i[band][2][(y+1)%4*4*MaxBitDepth+:4*MaxBitDepth];
    if (in_controls_i.closed[1][0] || (band == 0 && in_controls_i.closed[0][0])) left = {4{own[0]}};
    if (in_controls_i.closed[1][2] || (band == 2 && in_controls_i.closed[2][2])) right = {4{own[3]}};
    return row_t'({right, own, left} >> MaxBitDepth);
  endfunction

  row_t padded_q[10];
  logic takes;

  assign in_ready_o = !out_valid_o || (out_ready_i && ends_cell_o);
  assign takes = in_valid_i && in_ready_o;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) out_valid_o <= 1'b0;
    else if (in_ready_o) out_valid_o <= in_valid_i;
  end

  always_ff @(posedge clk_i) begin
    if (takes) begin
      for (int y = 0; y < 3; y++) begin
        padded_q[y] <= in_controls_i.closed[0][1] || (is_luma && below_boundary) ? padded_row(3) : padded_row(y);
        padded_q[7+y] <= in_controls_i.closed[2][1] || above_boundary ? padded_row(6) : padded_row(7 + y);
      end
      for (int y = 3; y < 7; y++) padded_q[y] <= padded_row(y);
      {controls_o, above_boundary_o, below_boundary_o} <= {in_controls_i, above_boundary, below_boundary};
      row_o <= in_controls_i.first_row;
      ends_cell_o <= 1'b0;
    end else if (out_ready_i) begin
      row_o <= row_o + 1'b1;
      ends_cell_o <= row_o + 1'b1 == controls_o.last_row;
    end
  end

  // The rows between this one and the virtual boundary, up to 3.
  logic [1:0] reach;
  row_t around[7], up, down;

  always_comb begin
    if (above_boundary_o) reach = ~row_o;
    else if (!below_boundary_o) reach = 2'd3;
    else reach = controls_o.c_idx == 2'd0 ? row_o : 2'(row_o[1] == row_o[0]);
    for (int y = 0; y < 7; y++) begin
      around[y] = row_o[1] ? (row_o[0] ? padded_q[y+3] : padded_q[y+2]) : (row_o[0] ? padded_q[y+1] : padded_q[y]);
    end
    {up, down, diamond_o[3]} = {3{around[3]}};
    for (int step = 1; step <= 3; step++) begin
      if (reach >= 2'(step)) {up, down} = {around[3-step], around[3+step]};
      {diamond_o[3-step], diamond_o[3+step]} = {up, down};
    end
    for (int y = 0; y < 4; y++) begin
      pair_o[y] = row_o[1] ? (row_o[0] ? padded_q[y+6] : padded_q[y+4]) : (row_o[0] ? padded_q[y+2] : padded_q[y]);
    end
  end

  assign is_weakened_o = reach == 2'd0;
endmodule
