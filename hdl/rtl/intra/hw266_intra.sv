// Intra prediction: planar, DC and angular modes with wide angles, MRL, ISP and PDPC, and MIP and CCLM.
//
// A command takes the raw neighbours of its block from `top` and `left`, and for CCLM the luma from `luma`. The block
// comes out on `pred` in raster order, at 4 samples a cycle from its first beat to its last. The neighbours of the
// next block are loaded meanwhile.
//
// No output depends combinationally on an input.
module hw266_intra
  import hw266_intra_pkg::*;
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10  // 8 to 16: the width of the datapath
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic top_valid_i,
    output logic top_ready_o,
    input  top_t top_i,

    input  logic  left_valid_i,
    output logic  left_ready_o,
    input  left_t left_i,

    input  logic  luma_valid_i,
    output logic  luma_ready_o,
    input  luma_t luma_i,

    output logic  pred_valid_o,
    input  logic  pred_ready_i,
    output pred_t pred_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16");
  end

  typedef logic [MaxBitDepth-1:0] sample_t;

  sample_t [3:0] top_in, left_in, pred_out;
  sample_t [8:0] upper_in, lower_in;

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    assign top_in[lane] = MaxBitDepth'(top_i.samples[lane]);
    assign left_in[lane] = MaxBitDepth'(left_i.samples[lane]);
    assign pred_o.samples[lane] = 16'(pred_out[lane]);
  end

  for (genvar column = 0; column < 9; column++) begin : gen_column
    assign upper_in[column] = MaxBitDepth'(luma_i.upper[column]);
    assign lower_in[column] = MaxBitDepth'(luma_i.lower[column]);
  end

  assign pred_o.reserved = '0;

  logic next_valid, next_ready, tile_valid, tile_ready;
  logic [1:0] edge_valid, edge_ready;
  block_t next;
  edges_t next_edges;
  sample_t [1:0][3:0] edges;
  sample_t [8:0] upper, lower;

  hw266_intra_mode u_mode (
      .clk_i,
      .rst_ni,
      .cmd_valid_i,
      .cmd_ready_o,
      .cmd_i,
      .block_valid_o(next_valid),
      .block_ready_i(next_ready),
      .block_o      (next),
      .edges_o      (next_edges)
  );

  hw266_fifo #(
      .Width(4 * MaxBitDepth)
  ) u_top (
      .clk_i,
      .rst_ni,
      .in_valid_i (top_valid_i),
      .in_ready_o (top_ready_o),
      .in_i       (top_in),
      .out_valid_o(edge_valid[0]),
      .out_ready_i(edge_ready[0]),
      .out_o      (edges[0])
  );

  hw266_fifo #(
      .Width(4 * MaxBitDepth)
  ) u_left (
      .clk_i,
      .rst_ni,
      .in_valid_i (left_valid_i),
      .in_ready_o (left_ready_o),
      .in_i       (left_in),
      .out_valid_o(edge_valid[1]),
      .out_ready_i(edge_ready[1]),
      .out_o      (edges[1])
  );

  hw266_fifo #(
      .Width(18 * MaxBitDepth)
  ) u_luma (
      .clk_i,
      .rst_ni,
      .in_valid_i (luma_valid_i),
      .in_ready_o (luma_ready_o),
      .in_i       ({upper_in, lower_in}),
      .out_valid_o(tile_valid),
      .out_ready_i(tile_ready),
      .out_o      ({upper, lower})
  );

  logic may_write, write, page, block_valid, block_ready;
  word_t write_word;
  sample_t [3:0] main_word, side_word;
  block_t block;
  sample_t corner, main_last, side_last;
  logic [1:0][3:0][MaxBitDepth+3:0] quarters;

  hw266_intra_load #(
      .Bits(MaxBitDepth)
  ) u_load (
      .clk_i,
      .rst_ni,
      .next_valid_i (next_valid),
      .next_ready_o (next_ready),
      .next_i       (next),
      .next_edges_i (next_edges),
      .edge_valid_i (edge_valid),
      .edge_ready_o (edge_ready),
      .edge_i       (edges),
      .may_write_i  (may_write),
      .write_o      (write),
      .page_o       (page),
      .write_word_o (write_word),
      .main_word_o  (main_word),
      .side_word_o  (side_word),
      .block_valid_o(block_valid),
      .block_ready_i(block_ready),
      .block_o      (block),
      .corner_o     (corner),
      .main_last_o  (main_last),
      .side_last_o  (side_last),
      .quarters_o   (quarters)
  );

  logic predicted_valid, predicted_ready, last;
  sample_t [3:0] predicted;

  hw266_intra_predict #(
      .Bits(MaxBitDepth)
  ) u_predict (
      .clk_i,
      .rst_ni,
      .may_write_o  (may_write),
      .write_i      (write),
      .page_i       (page),
      .write_word_i (write_word),
      .main_word_i  (main_word),
      .side_word_i  (side_word),
      .block_valid_i(block_valid),
      .block_ready_o(block_ready),
      .block_i      (block),
      .corner_i     (corner),
      .main_last_i  (main_last),
      .side_last_i  (side_last),
      .quarters_i   (quarters),
      .tile_valid_i (tile_valid),
      .tile_ready_o (tile_ready),
      .upper_i      (upper),
      .lower_i      (lower),
      .pred_valid_o (predicted_valid),
      .pred_ready_i (predicted_ready),
      .pred_o       (predicted),
      .last_o       (last)
  );

  hw266_fifo #(
      .Width(1 + 4 * MaxBitDepth)
  ) u_pred (
      .clk_i,
      .rst_ni,
      .in_valid_i (predicted_valid),
      .in_ready_o (predicted_ready),
      .in_i       ({last, predicted}),
      .out_valid_o(pred_valid_o),
      .out_ready_i(pred_ready_i),
      .out_o      ({pred_o.last, pred_out})
  );

  logic unused_bits;
  assign unused_bits = ^{top_i, left_i, luma_i};

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(top_t)) u_top_check (clk_i, rst_ni, top_valid_i, top_ready_o, top_i);
  hw266_handshake_check #($bits(left_t)) u_left_check (clk_i, rst_ni, left_valid_i, left_ready_o, left_i);
  hw266_handshake_check #($bits(luma_t)) u_luma_check (clk_i, rst_ni, luma_valid_i, luma_ready_o, luma_i);
  hw266_handshake_check #($bits(pred_t)) u_pred_check (clk_i, rst_ni, pred_valid_o, pred_ready_i, pred_o);

  hw266_intra_checks #(
      .MaxBitDepth(MaxBitDepth)
  ) u_checks (
      .clk_i,
      .rst_ni,
      .cmd_valid_i,
      .cmd_i,
      .starved_i   (tile_ready && !tile_valid),
      .pred_valid_i(predicted_valid),
      .pred_ready_i(predicted_ready),
      .pred_last_i (last)
  );
`endif
endmodule
