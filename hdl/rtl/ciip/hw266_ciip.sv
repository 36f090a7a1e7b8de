// The blend of combined inter and intra prediction, at 4 samples a cycle with no gap between blocks.
//
// Chroma that is narrower than 4 keeps its inter prediction and takes nothing from `intra`. So the intra predictor
// never sees such a block.
//
// No output depends combinationally on an input.
module hw266_ciip
  import hw266_ciip_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10  // 8 to 16: the width of the datapath
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   inter_valid_i,
    output logic   inter_ready_o,
    input  inter_t inter_i,

    input  logic   intra_valid_i,
    output logic   intra_ready_o,
    input  intra_t intra_i,

    output logic  pred_valid_o,
    input  logic  pred_ready_i,
    output pred_t pred_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16");
  end

  localparam int unsigned SumBits = MaxBitDepth + 2;
  typedef logic [3:0][MaxBitDepth-1:0] samples_t;

  typedef struct packed {
    logic [1:0] intra_quarters;  // 0 if the block is not blended
    logic [9:0] last_beat;
  } block_t;

  logic [2:0] log2_width, log2_height;
  block_t next_block;

  always_comb begin
    log2_width = cmd_i.log2_cb_width - 3'(cmd_i.c_idx != 2'd0 && cmd_i.chroma_format_idc != 2'd3);
    log2_height = cmd_i.log2_cb_height - 3'(cmd_i.c_idx != 2'd0 && cmd_i.chroma_format_idc == 2'd1);
    next_block.intra_quarters = log2_width < 3'd2 ? 2'd0 : 2'd1 + 2'(cmd_i.left_is_intra) + 2'(cmd_i.above_is_intra);
    next_block.last_beat = ~(10'h3ff << (4'(log2_width) + 4'(log2_height) - 4'd2));
  end

  samples_t next_inter, next_intra, inter, intra, blended, pred;
  block_t block;
  logic block_valid, inter_valid, intra_valid, out_ready, blends, offers, moves, last;
  logic [9:0] beat_q;

  assign blends = block.intra_quarters != 2'd0;
  assign offers = block_valid && inter_valid && (intra_valid || !blends);
  assign moves  = offers && out_ready;
  assign last   = beat_q == block.last_beat;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) beat_q <= '0;
    else if (moves) beat_q <= last ? '0 : beat_q + 1'b1;
  end

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    // Each bit of the weight chooses between the predictions, and the last quarter is always inter.
    logic [MaxBitDepth-1:0] half, quarter;
    assign half = block.intra_quarters[1] ? intra[lane] : inter[lane];
    assign quarter = block.intra_quarters[0] ? intra[lane] : inter[lane];
    assign blended[lane] =
        MaxBitDepth'(((SumBits'(half) << 1) + SumBits'(quarter) + SumBits'(inter[lane]) + SumBits'(2)) >> 2);

    assign next_inter[lane] = MaxBitDepth'(inter_i.samples[lane]);
    assign next_intra[lane] = MaxBitDepth'(intra_i.samples[lane]);
    assign pred_o.samples[lane] = 16'(pred[lane]);
  end

  assign pred_o.reserved = '0;

  hw266_fifo #(
      .Width($bits(block_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (next_block),
      .out_valid_o(block_valid),
      .out_ready_i(moves && last),
      .out_o      (block)
  );

  hw266_fifo #(
      .Width($bits(samples_t))
  ) u_inter (
      .clk_i,
      .rst_ni,
      .in_valid_i (inter_valid_i),
      .in_ready_o (inter_ready_o),
      .in_i       (next_inter),
      .out_valid_o(inter_valid),
      .out_ready_i(moves),
      .out_o      (inter)
  );

  hw266_fifo #(
      .Width($bits(samples_t))
  ) u_intra (
      .clk_i,
      .rst_ni,
      .in_valid_i (intra_valid_i),
      .in_ready_o (intra_ready_o),
      .in_i       (next_intra),
      .out_valid_o(intra_valid),
      .out_ready_i(moves && blends),
      .out_o      (intra)
  );

  hw266_fifo #(
      .Width(1 + $bits(samples_t))
  ) u_pred (
      .clk_i,
      .rst_ni,
      .in_valid_i (offers),
      .in_ready_o (out_ready),
      .in_i       ({last, blended}),
      .out_valid_o(pred_valid_o),
      .out_ready_i(pred_ready_i),
      .out_o      ({pred_o.last, pred})
  );

  // A weighted mean needs no clip, and so no bit depth.
  logic unused_bits;
  assign unused_bits = ^{cmd_i.bit_depth, cmd_i.reserved, inter_i, intra_i};

`ifndef SYNTHESIS
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(inter_t)) u_inter_check (clk_i, rst_ni, inter_valid_i, inter_ready_o, inter_i);
  hw266_handshake_check #($bits(intra_t)) u_intra_check (clk_i, rst_ni, intra_valid_i, intra_ready_o, intra_i);
  hw266_handshake_check #($bits(pred_t)) u_pred_check (clk_i, rst_ni, pred_valid_o, pred_ready_i, pred_o);

  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]})
  else $error("the bit depth is beyond this instance's parameters");

  eligible :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i |->
      int'(cmd_i.log2_cb_width) inside {[2 : 6]} && int'(cmd_i.log2_cb_height) inside {[2 : 6]} &&
      int'(cmd_i.log2_cb_width) + int'(cmd_i.log2_cb_height) >= 6)
  else $error("a CIIP unit has sides of 4 to 64 and at least 64 luma samples");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
