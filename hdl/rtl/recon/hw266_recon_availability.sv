// How many neighbours of a block are available above it and to its left.
//
// In decoding order each row of a CTU fills from the left, and each column from the top. So one length for each 4 rows
// and each 4 columns says what is reconstructed, for luma and for chroma.
module hw266_recon_availability
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
(
    input logic clk_i,
    input ctu_t ctu_i,

    input logic clear_i,  // a CTU begins
    input logic mark_i,   // the block counts as reconstructed from the next cycle on

    // The block, from the corner of the CTU, in its plane.
    input logic [1:0] c_idx_i,
    input logic [6:0] x_i,
    input logic [6:0] y_i,
    input logic [2:0] log2_width_i,
    input logic [2:0] log2_height_i,

    input  logic [7:0] top_reach_i,
    input  logic [7:0] left_reach_i,
    output logic [7:0] top_count_o,
    output logic [7:0] left_count_o
);
  localparam int unsigned Cells = 32;

  // Direction 0 is along the rows, and 1 along the columns.
  logic chroma;
  logic [1:0] halved;
  logic [1:0][6:0] start;
  logic [1:0][2:0] log2_side;
  logic [1:0][7:0] reach, count;
  logic [1:0][8:0] outside;
  logic [1:0][15:0] to_picture_edge;

  assign chroma = c_idx_i != 2'd0;
  assign halved = {halves_height(ctu_i.chroma_format_idc, c_idx_i), halves_width(ctu_i.chroma_format_idc, c_idx_i)};
  assign start = {y_i, x_i};
  assign log2_side = {log2_height_i, log2_width_i};
  assign reach = {left_reach_i, top_reach_i};
  assign {left_count_o, top_count_o} = count;
  assign outside[0] = 9'(ctu_i.above_available) << ctu_i.ctb_log2_size << ctu_i.above_right_available;
  assign outside[1] = 9'(ctu_i.left_available) << ctu_i.ctb_log2_size;
  assign to_picture_edge = {ctu_i.height - ctu_i.y, ctu_i.width - ctu_i.x};

  logic [1:0][4:0] first_cell, last_cell, cell_before;

  for (genvar along = 0; along < 2; along++) begin : gen_direction
    localparam int unsigned Across = 1 - along;

    logic [6:0] first;
    logic [1:0][Cells-1:0][5:0] filled_q;
    logic [8:0] length, beyond;

    assign first = start[along] << halved[along];
    assign first_cell[along] = first[6:2];
    assign last_cell[along] = 5'((first + ~(7'h7f << log2_side[along] << halved[along])) >> 2);
    assign cell_before[along] = 5'((first - 7'd1) >> 2);

    always_comb begin
      if (start[Across] != '0) length = 9'({filled_q[chroma][cell_before[Across]], 2'd0});
      else if (to_picture_edge[along] < 16'(outside[along])) length = to_picture_edge[along][8:0];
      else length = outside[along];
      length >>= halved[along];
      beyond = length > 9'(start[along]) ? length - 9'(start[along]) : '0;
      count[along] = beyond < 9'(reach[along]) ? beyond[7:0] : reach[along];
    end

    logic [Cells-1:0] covered;
    assign covered = ({Cells{1'b1}} << first_cell[Across]) & ({Cells{1'b1}} >> ~last_cell[Across]);

    always_ff @(posedge clk_i) begin
      if (clear_i) filled_q <= '0;
      else if (mark_i) begin
        for (int i = 0; i < Cells; i++) if (covered[i]) filled_q[chroma][i] <= 6'(last_cell[along]) + 6'd1;
      end
    end
  end

  logic unused_bits;
  assign unused_bits = ^ctu_i;
endmodule
