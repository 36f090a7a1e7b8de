// Turns the phases of commands into steps, and into the commands of `intra`, `ciip` and `ibc`.
//
// A phase waits until every queue has room and then offers its beats for one cycle, so no ready input may depend on a
// valid output.
module hw266_recon_plan
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
(
    input logic clk_i,
    input ctu_t ctu_i,
    input logic enters_i,  // a CTU begins

    input  logic  work_valid_i,
    output logic  work_ready_o,
    input  work_t work_i,

    output logic  step_valid_o,
    input  logic  step_ready_i,
    output step_t step_o,

    output logic                  intra_valid_o,
    input  logic                  intra_ready_i,
    output hw266_intra_pkg::cmd_t intra_o,

    output logic                 ciip_valid_o,
    input  logic                 ciip_ready_i,
    output hw266_ciip_pkg::cmd_t ciip_o,

    output logic                ibc_valid_o,
    input  logic                ibc_ready_i,
    output hw266_ibc_pkg::cmd_t ibc_o
);
  phases_t phase;
  cmd_t cmd;
  logic sub_x, sub_y, proceeds;
  logic [15:0] x, y;
  logic [6:0] ctb_mask;
  logic [2:0] log2_width, log2_height, has_residual;
  logic [7:0] width, height, top_count, left_count;

  assign {phase, cmd, x, y} = {work_i.phase, work_i.cmd, work_i.x, work_i.y};
  assign {log2_width, log2_height} = {work_i.log2_width, work_i.log2_height};
  assign {width, height} = {8'd1 << log2_width, 8'd1 << log2_height};
  assign sub_x = halves_width(ctu_i.chroma_format_idc, cmd.c_idx);
  assign sub_y = halves_height(ctu_i.chroma_format_idc, cmd.c_idx);
  assign ctb_mask = ~(7'h7f << ctu_i.ctb_log2_size);
  assign has_residual = cmd.coded | {{2{cmd.joint_cbcr}}, 1'b0};

  assign work_ready_o = step_ready_i && intra_ready_i && ciip_ready_i && ibc_ready_i;
  assign proceeds = work_valid_i && work_ready_o;

  // Cr must see the same neighbours as Cb did.
  hw266_recon_availability u_availability (
      .clk_i,
      .ctu_i,
      .clear_i      (enters_i),
      .mark_i       (proceeds && phase.main && cmd.c_idx != 2'd1),
      .c_idx_i      (cmd.c_idx),
      .x_i          (x[6:0] & (ctb_mask >> sub_x)),
      .y_i          (y[6:0] & (ctb_mask >> sub_y)),
      .log2_width_i (log2_width),
      .log2_height_i(log2_height),
      .top_reach_i  (work_i.top_reach),
      .left_reach_i (work_i.left_reach),
      .top_count_o  (top_count),
      .left_count_o (left_count)
  );

  function automatic logic [7:0] least(logic [7:0] a, logic [7:0] b);
    return a < b ? a : b;
  endfunction

  always_comb begin
    step_o = '0;
    if (phase.mean) step_o.kind = StepMean;
    if (phase.gather != '0) step_o.kind = StepGather;
    if (phase.prepare && cmd.op == OpPalette) step_o.kind = StepPaint;

    case (cmd.op)
      OpIntra: step_o.source = log2_width < 3'd2 || phase.copy ? FromStore : FromIntra;
      OpInter: step_o.source = FromInter;
      OpCiip:  step_o.source = phase.prepare || work_i.whole_unit ? FromCiip : FromStore;
      OpIbc:   step_o.source = FromIbc;
      default: step_o.source = FromStore;
    endcase
    {step_o.c_idx, step_o.x, step_o.y} = {cmd.c_idx, x, y[6:0] & (ctb_mask >> sub_y)};
    {step_o.log2_width, step_o.log2_height} = {log2_width, log2_height};

    step_o.predicts_intra = step_o.kind == StepBlock && step_o.source inside {FromIntra, FromCiip} && log2_width >= 3'd2;
    {step_o.top_count, step_o.left_count} = {top_count, left_count};
    step_o.ref_idx = step_o.predicts_intra ? cmd.ref_idx : '0;
    step_o.cclm = step_o.predicts_intra && cmd.mode >= ModeLtCclm;
    step_o.top_luma = cmd.mode == ModeTCclm ? least(top_count, width + height) : width;
    if (cmd.mode != ModeTCclm) step_o.left_luma = least(left_count, cmd.mode == ModeLCclm ? width + height : height);

    if (phase.main) begin
      if (cmd.act) step_o.adds_held = has_residual;
      else if (cmd.joint_cbcr && cmd.c_idx != 2'd0) step_o.adds_held = 3'd1 << cmd.c_idx;
      else step_o.adds_direct = has_residual[cmd.c_idx];
    end
    step_o.act = cmd.act;
    step_o.gives = phase.main;
    step_o.copies = phase.copy || (phase.main && !work_i.thin && ctu_i.ibc_enabled);
    if (step_o.kind == StepBlock) step_o.planes = 3'd1 << cmd.c_idx;
    if (step_o.kind == StepPaint) begin
      step_o.planes = {{2{cmd.tree != TreeLuma && ctu_i.chroma_format_idc != 2'd0}}, cmd.tree != TreeChroma};
    end
  end

  assign step_valid_o = proceeds && (phase.mean || phase.gather != '0 || phase.prepare || phase.main || phase.copy);
  assign intra_valid_o = step_valid_o && step_o.predicts_intra;
  assign ciip_valid_o = step_valid_o && step_o.kind == StepBlock && step_o.source == FromCiip;
  assign ibc_valid_o = proceeds && (phase.reset || phase.invalidate || phase.read || step_o.copies);

  assign intra_o = '{
          c_idx: cmd.c_idx,
          log2_width: log2_width,
          log2_height: log2_height,
          mode: cmd.mode,
          mip: cmd.mip,
          mip_transposed: cmd.mip_transposed,
          bdpcm: cmd.bdpcm,
          ref_idx: cmd.ref_idx,
          isp: cmd.isp,
          log2_cb_width: work_i.log2_cb_width,
          log2_cb_height: work_i.log2_cb_height,
          bit_depth: ctu_i.bit_depth,
          top_count: top_count,
          left_count: left_count,
          chroma_format_idc: ctu_i.chroma_format_idc,
          vertical_collocated: step_o.cclm && ctu_i.vertical_collocated,
          ctu_top: step_o.cclm && step_o.y == '0,
          reserved: '0
      };

  assign ciip_o = '{
          c_idx: cmd.c_idx,
          log2_cb_width: cmd.log2_cb_width,
          log2_cb_height: cmd.log2_cb_height,
          chroma_format_idc: ctu_i.chroma_format_idc,
          bit_depth: ctu_i.bit_depth,
          left_is_intra: cmd.left_is_intra,
          above_is_intra: cmd.above_is_intra,
          reserved: '0
      };

  always_comb begin
    ibc_o = '0;
    if (phase.reset) ibc_o.op = hw266_ibc_pkg::OpReset;
    else if (phase.invalidate) ibc_o.op = hw266_ibc_pkg::OpInvalidate;
    else if (phase.read) ibc_o.op = hw266_ibc_pkg::OpRead;
    else ibc_o.op = hw266_ibc_pkg::OpWrite;
    {ibc_o.c_idx, ibc_o.x, ibc_o.y, ibc_o.log2_width, ibc_o.log2_height} = {cmd.c_idx, x, y, log2_width, log2_height};
    if (phase.read) {ibc_o.bv_x, ibc_o.bv_y} = {cmd.bv_x, cmd.bv_y};
    ibc_o.ctb_log2_size = ctu_i.ctb_log2_size;
    ibc_o.chroma_format_idc = ctu_i.chroma_format_idc;
    ibc_o.bit_depth = ctu_i.bit_depth;
  end

  logic unused_bits;
  assign unused_bits = ^{cmd, phase};
endmodule
