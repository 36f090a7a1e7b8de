// Asserts what the reconstruction loop expects of its commands, and what the standard promises to it.
`ifndef SYNTHESIS
module hw266_recon_checks
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxWidth = 8192,
    parameter int unsigned MaxChromaFormatIdc = 3
) (
    input logic clk_i,
    input logic rst_ni,
    input ctu_t current_i,

    // The command whose last phase is in this cycle.
    input logic planned_i,
    input cmd_t cmd_i,

    input logic   stores_i,
    input place_t place_i,
    input logic   illegal_copy_i
);
  logic [3:0] begun_q;
  logic in_ctu_q, is_block, begins_vpdu, in_ctu, in_vpdu, stores_in_vpdu;
  int left, top, width, height, ctb_size, vpdu_size, vpdu_x, vpdu_y, vpdu_x_q, vpdu_y_q;

  always_comb begin
    automatic logic sub_x = halves_width(current_i.chroma_format_idc, cmd_i.c_idx);
    automatic logic sub_y = halves_height(current_i.chroma_format_idc, cmd_i.c_idx);
    is_block = planned_i && cmd_i.op != OpCtu;
    ctb_size = 1 << current_i.ctb_log2_size;
    vpdu_size = ctb_size == 32 ? 32 : 64;
    left = (int'(cmd_i.x) << sub_x) - int'(current_i.x);
    top = (int'(cmd_i.y) << sub_y) - int'(current_i.y);
    width = 1 << cmd_i.log2_width << sub_x;
    height = 1 << cmd_i.log2_height << sub_y;
    in_ctu = in_ctu_q && left >= 0 && top >= 0 && left < ctb_size && top < ctb_size &&
        int'(current_i.x) + left + width <= int'(current_i.width) &&
        int'(current_i.y) + top + height <= int'(current_i.height);
    // The luma block in its corner makes a VPDU the current one, once.
    begins_vpdu = cmd_i.c_idx == 2'd0 && ((left | top) & (vpdu_size - 1)) == 0 && !begun_q[{top[6], left[6]}];
    {vpdu_x, vpdu_y} = begins_vpdu ? {left, top} : {vpdu_x_q, vpdu_y_q};
    in_vpdu = (begins_vpdu || begun_q != '0) && left >= vpdu_x && left + width <= vpdu_x + vpdu_size &&
        top >= vpdu_y && top + height <= vpdu_y + vpdu_size;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) {in_ctu_q, begun_q, vpdu_x_q, vpdu_y_q} <= '0;
    else if (is_block) begin
      begun_q[{top[6], left[6]}] <= 1'b1;
      {vpdu_x_q, vpdu_y_q} <= {vpdu_x, vpdu_y};
    end else if (planned_i) {in_ctu_q, begun_q} <= {1'b1, 4'd0};
  end

  // The same for what reaches the sample store. Palette samples have places of their own, and their chroma can lead.
  logic stored_begins_vpdu;
  logic [15:0] stored_x;
  logic [7:0] stored_y;
  logic [17:0] stored_vpdu, stored_vpdu_q;

  always_comb begin
    stored_x = place_i.x << halves_width(current_i.chroma_format_idc, place_i.c_idx);
    stored_y = place_i.y << halves_height(current_i.chroma_format_idc, place_i.c_idx);
    stored_begins_vpdu = ((int'(stored_x) | int'(stored_y)) & (vpdu_size - 1)) == 0;
    stored_vpdu = {stored_y[7:6], stored_x & ~16'(vpdu_size - 1)};
    stores_in_vpdu = stored_begins_vpdu || stored_vpdu == stored_vpdu_q;
  end

  always_ff @(posedge clk_i) begin
    if (stores_i) stored_vpdu_q <= stored_vpdu;
  end

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni) is_block && in_ctu_q |->
      current_i.ctb_log2_size >= 3'd5 && int'(current_i.bit_depth) inside {[8 : MaxBitDepth]} &&
      int'(current_i.width) <= int'(MaxWidth) && int'(current_i.chroma_format_idc) <= int'(MaxChromaFormatIdc))
  else $error("the CTU size, bit depth, picture width or chroma format is beyond this instance's parameters");

  block_in_vpdu :
  assert property (@(posedge clk_i) disable iff (!rst_ni) is_block |-> in_ctu && in_vpdu)
  else $error("a block lies outside the current VPDU");

  store_in_vpdu :
  assert property (@(posedge clk_i) disable iff (!rst_ni) stores_i |-> stores_in_vpdu)
  else $error("a sample is stored outside the current VPDU");

  act_fits :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      is_block && cmd_i.act |-> current_i.chroma_format_idc == 2'd3 && width <= 32 && height <= 32)
  else $error("the colour transform needs 4:4:4, and blocks of at most 32x32");

  legal_vector :
  assert property (@(posedge clk_i) disable iff (!rst_ni) !illegal_copy_i)
  else $error("a block vector is illegal");
  /* verilator lint_on SYNCASYNCNET */

  logic unused_bits;
  assign unused_bits = ^{current_i, cmd_i, place_i.log2_width};
endmodule
`endif
