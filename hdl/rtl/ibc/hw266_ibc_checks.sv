// Asserts what the IBC reference memory expects of its neighbours, and what it promises them.
`ifndef SYNTHESIS
module hw266_ibc_checks
  import hw266_ibc_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3
) (
    input logic   clk_i,
    input logic   rst_ni,
    input logic   cmd_valid_i,
    input logic   cmd_ready_i,
    input cmd_t   cmd_i,
    input logic   recon_valid_i,
    input logic   recon_ready_i,
    input recon_t recon_i,
    input logic   pred_valid_i,
    input logic   pred_ready_i,
    input pred_t  pred_i
);
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  hw266_handshake_check #($bits(cmd_t)) u_cmd (clk_i, rst_ni, cmd_valid_i, cmd_ready_i, cmd_i);
  hw266_handshake_check #($bits(recon_t)) u_recon (clk_i, rst_ni, recon_valid_i, recon_ready_i, recon_i);
  hw266_handshake_check #($bits(pred_t)) u_pred (clk_i, rst_ni, pred_valid_i, pred_ready_i, pred_i);

  // The configuration of the last reset command; 0 before the first, which no command carries.
  logic [9:0] configuration, configuration_q;
  assign configuration = {cmd_i.ctb_log2_size, cmd_i.chroma_format_idc, cmd_i.bit_depth};

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) configuration_q <= '0;
    else if (cmd_valid_i && cmd_ready_i && cmd_i.op == OpReset) configuration_q <= configuration;
  end

  logic moves_samples, inside_one_vpdu;
  int left, top, width, height, vpdu_size;

  always_comb begin
    automatic logic sub_x = cmd_i.c_idx != 2'd0 && cmd_i.chroma_format_idc != 2'd3;
    automatic logic sub_y = cmd_i.c_idx != 2'd0 && cmd_i.chroma_format_idc == 2'd1;
    moves_samples = cmd_i.op inside {OpWrite, OpRead};
    vpdu_size = cmd_i.ctb_log2_size == 3'd5 ? 32 : 64;
    left = int'(cmd_i.x) << sub_x;
    top = int'(cmd_i.y) << sub_y;
    width = 1 << cmd_i.log2_width << sub_x;
    height = 1 << cmd_i.log2_height << sub_y;
    inside_one_vpdu = (left & (vpdu_size - 1)) + width <= vpdu_size && (top & (vpdu_size - 1)) + height <= vpdu_size;
  end

  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i |->
      cmd_i.ctb_log2_size >= 3'd5 && int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]} &&
      int'(cmd_i.chroma_format_idc) <= int'(MaxChromaFormatIdc))
  else $error("the CTU size, bit depth or chroma format is beyond this instance's parameters");

  configured :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i && cmd_i.op != OpReset |-> configuration == configuration_q)
  else $error("a configuration must begin with a reset command");

  block_in_vpdu :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i && moves_samples |-> inside_one_vpdu && ((left | top | width | height) & 3) == 0)
  else $error("a block must lie in one VPDU, on the grid of 4 luma samples");

  vector_on_reads_only :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i && cmd_i.op != OpRead |-> {cmd_i.bv_x, cmd_i.bv_y} == '0)
  else $error("only a read may have a vector");
  /* verilator lint_on SYNCASYNCNET */
endmodule
`endif
