// Asserts what the standard promises to the intra predictor, and the rate that the predictor promises in turn.
`ifndef SYNTHESIS
module hw266_intra_checks
  import hw266_intra_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic rst_ni,
    input logic cmd_valid_i,
    input cmd_t cmd_i,
    input logic starved_i,  // CCLM waits for luma
    input logic pred_valid_i,
    input logic pred_ready_i,
    input logic pred_last_i
);
  int width, height, cb_width, cb_height, top_count, left_count, mode, mip_modes;
  logic chroma, large_enough, in_vpdu, known_mode, edges_fit;

  always_comb begin
    width = 1 << cmd_i.log2_width;
    height = 1 << cmd_i.log2_height;
    cb_width = 1 << cmd_i.log2_cb_width;
    cb_height = 1 << cmd_i.log2_cb_height;
    top_count = int'(cmd_i.top_count);
    left_count = int'(cmd_i.left_count);
    mode = int'(cmd_i.mode);
    mip_modes = width * height == 16 ? 16 : width == 4 || height == 4 || width * height == 64 ? 8 : 6;
    chroma = cmd_i.c_idx != 2'd0;

    large_enough = width >= 4 && width * height >= 16;
    in_vpdu = cb_width <= (chroma && cmd_i.chroma_format_idc != 2'd3 ? 32 : 64) &&
        cb_height <= (chroma && cmd_i.chroma_format_idc == 2'd1 ? 32 : 64) &&
        (cmd_i.isp ? width <= cb_width && height <= cb_height : width == cb_width && height == cb_height);
    edges_fit = (top_count == 0 || (top_count >= width && top_count <= width + cb_width)) &&
        (left_count == 0 || (left_count >= height && left_count <= height + cb_height));

    if (!$onehot0({cmd_i.mip, cmd_i.bdpcm, cmd_i.isp, cmd_i.ref_idx != 2'd0})) known_mode = 1'b0;
    else if (cmd_i.mip) known_mode = height >= 4 && mode < mip_modes;
    else if (cmd_i.bdpcm) known_mode = mode inside {18, 50};
    else if (cmd_i.ref_idx != 2'd0) known_mode = !chroma && cmd_i.ref_idx != 2'd3 && mode inside {[1 : 66]};
    else if (cmd_i.isp) known_mode = !chroma && mode <= 66;
    else known_mode = mode <= 66 || (chroma && mode inside {[81 : 83]});
  end

  // Whether a block has begun to come out, and whether a lack of luma has held it up since.
  logic within_block_q, excused_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      within_block_q <= 1'b0;
      excused_q <= 1'b0;
    end else if (pred_ready_i) begin
      if (pred_valid_i) within_block_q <= !pred_last_i;
      excused_q <= starved_i || (excused_q && !(pred_valid_i && pred_last_i));
    end
  end

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]})
  else $error("the bit depth is beyond this instance's parameters");

  no_small_chroma :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i && chroma |-> large_enough)
  else $error("a chroma intra block must be at least 4 wide and have at least 16 samples");

  no_small_luma :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i && !chroma |-> large_enough)
  else $error("luma must be predicted at least 4 columns and 16 samples at a time");

  block_fits :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i |-> in_vpdu)
  else $error("a block must fit a VPDU, and only a sub-partition may be smaller than its coding block");

  mode_exists :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i |-> known_mode)
  else $error("the block has no such mode");

  edges_in_reach :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i |-> edges_fit)
  else $error("an available edge must cover its side of the block and end within refW or refH");

  full_rate :
  assert property (@(posedge clk_i) disable iff (!rst_ni) within_block_q && !excused_q |-> pred_valid_i)
  else $error("a block that has started must give 4 samples a cycle");
  /* verilator lint_on SYNCASYNCNET */

  logic unused_bits;
  assign unused_bits = ^cmd_i;
endmodule
`endif
