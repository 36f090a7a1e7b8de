// Asserts what the palette decoder expects of its commands.
`ifndef SYNTHESIS
module hw266_palette_checks
  import hw266_palette_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter bit          Wavefronts  = 1'b1
) (
    input logic clk_i,
    input logic rst_ni,
    input logic taken_i,
    input cmd_t cmd_i
);
  logic unit_taken, is_chroma, qp_in_range, inside_one_vpdu;
  int palette_size, predictor_size, capacity, width, height;
  // PredictorPaletteSize of luma and of a chroma tree. The parser needs it, but the datapath does not.
  logic [1:0][5:0] sizes_q, saved_sizes_q;

  always_comb begin
    unit_taken = taken_i && cmd_i.op == OpUnit;
    is_chroma = cmd_i.tree == TreeChroma;
    palette_size = $countones(cmd_i.reuse_flags) + int'(cmd_i.num_signalled);
    predictor_size = int'(sizes_q[is_chroma]) + int'(cmd_i.num_signalled);
    capacity = cmd_i.dual_tree ? 31 : 63;
    qp_in_range = 1'b1;
    for (int c = 0; c < 3; c++) qp_in_range &= int'(cmd_i.qp[c]) <= 63 + 6 * (int'(cmd_i.bit_depth) - 8);
    width = is_chroma && cmd_i.chroma_format_idc != 2'd3 ? 32 : 64;
    height = is_chroma && cmd_i.chroma_format_idc == 2'd1 ? 32 : 64;
    inside_one_vpdu = int'(cmd_i.x) % width + (1 << cmd_i.log2_width) <= width &&
        int'(cmd_i.y) % height + (1 << cmd_i.log2_height) <= height;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {sizes_q, saved_sizes_q} <= '0;
    end else if (taken_i) begin
      case (cmd_i.op)
        OpReset: {sizes_q, saved_sizes_q} <= '0;
        OpSave: saved_sizes_q <= sizes_q;
        OpRestore: sizes_q <= saved_sizes_q;
        default: sizes_q[is_chroma] <= 6'(predictor_size < capacity ? predictor_size : capacity);
      endcase
    end
  end

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni) taken_i |->
      (unit_taken ? int'(cmd_i.bit_depth) inside {[8 : MaxBitDepth]} : cmd_i.op == OpReset || Wavefronts))
  else $error("the bit depth or the use of wavefronts is beyond this instance's parameters");

  reuses_what_exists :
  assert property (@(posedge clk_i) disable iff (!rst_ni) unit_taken |-> cmd_i.reuse_flags >> sizes_q[is_chroma] == '0)
  else $error("a unit reuses an entry that the predictor does not have");

  palette_fits :
  assert property (@(posedge clk_i) disable iff (!rst_ni) unit_taken |->
      palette_size <= (cmd_i.tree == TreeSingle ? 31 : 15) && (palette_size > 0 || cmd_i.escape_present))
  else $error("a palette has at most 31 entries, 15 in a dual tree, and escapes if it has none");

  unit_in_vpdu :
  assert property (@(posedge clk_i) disable iff (!rst_ni) unit_taken |->
      inside_one_vpdu && 4'(cmd_i.log2_width) + 4'(cmd_i.log2_height) > 4'd4)
  else $error("a unit must lie in one VPDU and have more than 16 positions");

  legal_unit :
  assert property (@(posedge clk_i) disable iff (!rst_ni) unit_taken |-> qp_in_range && (cmd_i.dual_tree || !is_chroma))
  else $error("a qP is out of range, or a local dual tree has a chroma palette");
  /* verilator lint_on SYNCASYNCNET */

  logic unused_bits;
  assign unused_bits = ^{cmd_i.transpose, cmd_i.reserved};
endmodule
`endif
