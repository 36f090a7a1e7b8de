// The assertions on what `filter` is given.
`ifndef SYNTHESIS
module hw266_filter_checks
  import hw266_filter_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3,
    parameter int unsigned MaxWidth = 8192,
    parameter int unsigned MaxTiledHeight = 4352
) (
    input logic clk_i,
    input logic rst_ni,

    input logic        takes_picture_i,
    input picture_t    next_picture_i,
    input logic        takes_ctu_i,
    input picture_t    picture_i,
    input logic [15:0] x_i,  // of the current VPDU
    input logic [15:0] y_i
);
  // Whether a CTU of this picture has not come right after the one to its left.
  logic was_tiled_q, is_tiled;
  logic [15:0] next_x_q, y_q;

  assign is_tiled = was_tiled_q ||
      (x_i == '0 ? y_i != '0 && next_x_q < picture_i.width : {x_i, y_i} != {next_x_q, y_q});

  always_ff @(posedge clk_i) begin
    if (takes_picture_i) was_tiled_q <= 1'b0;
    if (takes_ctu_i) {was_tiled_q, next_x_q, y_q} <= {is_tiled, x_i + (16'd1 << picture_i.ctb_log2_size), y_i};
  end

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni) takes_picture_i |->
      int'(next_picture_i.bit_depth) inside {[8 : MaxBitDepth]} &&
      int'(next_picture_i.chroma_format_idc) <= int'(MaxChromaFormatIdc) && 32'(next_picture_i.width) <= MaxWidth)
  else $error("the picture's bit depth, chroma format or width is beyond this instance's parameters");

  inside_picture :
  assert property (@(posedge clk_i) disable iff (!rst_ni) takes_ctu_i |->
      x_i < picture_i.width && y_i < picture_i.height)
  else $error("a CTU lies outside the picture");

  columns_fit :
  assert property (@(posedge clk_i) disable iff (!rst_ni) takes_ctu_i && is_tiled |-> 32'(y_i) < MaxTiledHeight)
  else $error("a picture with several columns of tiles is higher than MaxTiledHeight (limits.max_tiled_height)");
  /* verilator lint_on SYNCASYNCNET */

  logic unused_bits;
  assign unused_bits = ^{next_picture_i, picture_i};
endmodule
`endif
