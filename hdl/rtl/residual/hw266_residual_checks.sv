// Asserts what `residual` expects of its neighbours, and what it promises them.
`ifndef SYNTHESIS
module hw266_residual_checks
  import hw266_residual_pkg::*;
  import hw266_residual_pipe_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic     clk_i,
    input logic     rst_ni,
    input logic     cmd_valid_i,
    input logic     cmd_ready_i,
    input cmd_t     cmd_i,
    input logic     levels_valid_i,
    input logic     levels_ready_i,
    input levels_t  levels_i,
    input logic     factors_valid_i,
    input logic     factors_ready_i,
    input factors_t factors_i,
    input logic     res_valid_i,
    input logic     res_ready_i,
    input res_t     res_i
);
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  hw266_handshake_check #($bits(cmd_t)) u_cmd (clk_i, rst_ni, cmd_valid_i, cmd_ready_i, cmd_i);
  hw266_handshake_check #($bits(levels_t)) u_levels (clk_i, rst_ni, levels_valid_i, levels_ready_i, levels_i);
  hw266_handshake_check #($bits(factors_t)) u_factors (clk_i, rst_ni, factors_valid_i, factors_ready_i, factors_i);
  hw266_handshake_check #($bits(res_t)) u_res (clk_i, rst_ni, res_valid_i, res_ready_i, res_i);

  // Whether H.266 has this transform for a side, and this many frequencies in it.
  function automatic logic side_is_legal(int size, logic [1:0] tr_type, logic [5:0] frequencies);
    if (frequencies == '0 || int'(frequencies) > size) return 1'b0;
    if (tr_type == Dct2) return size <= 64 && frequencies <= 6'd32;
    return tr_type != Identity && size inside {[4 : 32]} && frequencies <= 6'd16;
  endfunction

  logic [31:0] loaded_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) loaded_q <= '0;
    else if (cmd_valid_i && cmd_ready_i && cmd_i.op == OpLoadMatrix) loaded_q[cmd_i.matrix_id] <= 1'b1;
  end

  logic is_block, levels_fit;
  int width, height;

  always_comb begin
    is_block = cmd_valid_i && cmd_i.op != OpLoadMatrix;
    width = 1 << cmd_i.log2_width;
    height = 1 << cmd_i.log2_height;
    levels_fit = 1'b1;
    for (int lane = 0; lane < Lanes; lane++) begin
      levels_fit &= int'($signed(levels_i.levels[lane])) == int'($signed(coefficient_t'(levels_i.levels[lane])));
    end
  end

  known_command :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i |-> cmd_i.op <= OpLoadMatrix && cmd_i.matrix_id < 5'd28)
  else $error("the operation or the matrix is unknown");

  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      is_block |-> int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]})
  else $error("the bit depth is beyond this instance's parameters");

  qp_in_range :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      is_block |-> int'(cmd_i.qp) <= 63 + 6 * (int'(cmd_i.bit_depth) - 8))
  else $error("qP is above 63 + QpBdOffset");

  legal_shape :
  assert property (@(posedge clk_i) disable iff (!rst_ni) is_block |-> width * height >= Lanes &&
      side_is_legal(width, cmd_i.tr_type_hor, cmd_i.columns) && side_is_legal(height, cmd_i.tr_type_ver, cmd_i.rows))
  else $error("no transform has this size, type and corner of levels");

  legal_skip :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      is_block && cmd_i.op != OpTransform |-> width inside {[2 : 32]} && height inside {[2 : 32]})
  else $error("transform skip needs sides of 2 to 32");

  legal_lfnst :
  assert property (@(posedge clk_i) disable iff (!rst_ni) cmd_valid_i && cmd_i.lfnst_idx != 2'd0 |->
      cmd_i.op == OpTransform && cmd_i.lfnst_idx != 2'd3 && width >= 4 && height >= 4 &&
      cmd_i.columns <= 6'd4 && cmd_i.rows <= 6'd4)
  else $error("the LFNST needs a transform of at least 4x4, with levels in its first 4x4 only");

  matrix_loaded :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      cmd_valid_i && cmd_i.use_matrix |-> cmd_i.op == OpTransform && loaded_q[cmd_i.matrix_id])
  else $error("only a transform can use a matrix, and only one that is loaded");

  levels_in_range :
  assert property (@(posedge clk_i) disable iff (!rst_ni) levels_valid_i |-> levels_fit)
  else $error("a level has more than 16 bits");
  /* verilator lint_on SYNCASYNCNET */
endmodule
`endif
