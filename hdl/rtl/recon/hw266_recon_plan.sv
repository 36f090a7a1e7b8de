// Turns each command into steps, and into the commands of `intra`, `ciip` and `ibc`. It runs ahead of the samples.
//
// A command has some of the phases below, in their order, and each takes a cycle. A phase waits until every queue has
// room and then offers its beats for one cycle, so no ready input may depend on a valid output.
module hw266_recon_plan
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic ctu_valid_i,
    output logic ctu_ready_o,
    input  ctu_t ctu_i,

    input  logic drained_i,      // no step is in flight
    output ctu_t current_o,      // the current CTU
    output logic lmcs_load_o,
    input  logic lmcs_loaded_i,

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
  localparam logic [6:0] ModeLtCclm = 7'd81, ModeLCclm = 7'd82, ModeTCclm = 7'd83;

  // The first phase is lowest.
  typedef struct packed {
    logic copy;          // a unit of thin sub-partitions goes to `ibc` as a whole
    logic main;          // the block itself
    logic read;          // its reference from `ibc`
    logic prepare;       // a prediction that serves several blocks goes to the sample store
    logic [2:0] gather;  // residuals that serve several components
    logic mean;
    logic invalidate;
    logic reset;
    logic load_lmcs;
    logic enter;         // a CTU
  } phases_t;

  logic sub_x, sub_y, luma, begins_unit, ends_unit, begins_vpdu, thin, whole_unit;
  logic [15:0] unit_x, unit_y;
  logic [2:0] log2_unit_width, log2_unit_height, log2_vpdu;
  logic [2:0] has_residual;
  phases_t needed, done_q, due, phase;

  always_comb begin
    luma = cmd_i.c_idx == 2'd0;
    sub_x = halves_width(current_o.chroma_format_idc, cmd_i.c_idx);
    sub_y = halves_height(current_o.chroma_format_idc, cmd_i.c_idx);
    {unit_x, unit_y} = {cmd_i.cb_x >> sub_x, cmd_i.cb_y >> sub_y};
    {log2_unit_width, log2_unit_height} = {cmd_i.log2_cb_width - 3'(sub_x), cmd_i.log2_cb_height - 3'(sub_y)};
    log2_vpdu = current_o.ctb_log2_size == 3'd5 ? 3'd5 : 3'd6;
    begins_unit = cmd_i.x[6:0] == unit_x[6:0] && cmd_i.y[6:0] == unit_y[6:0];
    ends_unit = cmd_i.x[6:0] + (7'd1 << cmd_i.log2_width) == unit_x[6:0] + (7'd1 << log2_unit_width) &&
                cmd_i.y[6:0] + (7'd1 << cmd_i.log2_height) == unit_y[6:0] + (7'd1 << log2_unit_height);
    whole_unit = begins_unit && ends_unit;
    begins_vpdu = luma && begins_unit && ((cmd_i.x[5:0] | cmd_i.y[5:0]) & ~(6'h3f << log2_vpdu)) == '0;
    thin = luma && (cmd_i.log2_width < 3'd2 || cmd_i.log2_height < 3'd2);
    has_residual = cmd_i.coded | {{2{cmd_i.joint_cbcr}}, 1'b0};

    needed = '0;
    if (cmd_i.op == OpCtu) begin
      needed.enter = 1'b1;
      needed.load_lmcs = ctu_i.loads_lmcs;
      needed.reset = ctu_i.ibc_enabled && !ctu_i.left_available;
    end else begin
      needed.invalidate = begins_vpdu && current_o.ibc_enabled;
      needed.mean = begins_vpdu && current_o.scales_chroma;
      if (cmd_i.act && luma) needed.gather = cmd_i.joint_cbcr ? {2'b01, cmd_i.coded[0]} : cmd_i.coded;
      if (!cmd_i.act && cmd_i.c_idx == 2'd1) needed.gather[1] = cmd_i.joint_cbcr;
      case (cmd_i.op)
        OpIntra: needed.prepare = cmd_i.log2_width < 3'd2 && cmd_i.x[1:0] == 2'd0;
        OpCiip: needed.prepare = begins_unit && !whole_unit;
        OpPalette: needed.prepare = begins_unit && cmd_i.c_idx == 2'(cmd_i.tree == TreeChroma);
        default: ;
      endcase
      needed.read = cmd_i.op == OpIbc;
      needed.main = 1'b1;
      needed.copy = thin && ends_unit && current_o.ibc_enabled;
    end
    due   = needed & ~done_q;
    phase = due & -due;
  end

  logic active, proceeds;
  assign active = cmd_valid_i && (cmd_i.op != OpCtu || ctu_valid_i);
  assign lmcs_load_o = active && phase.load_lmcs;
  assign proceeds = active && step_ready_i && intra_ready_i && ciip_ready_i && ibc_ready_i &&
      (drained_i || !phase.enter) && (lmcs_loaded_i || !phase.load_lmcs);
  assign cmd_ready_o = proceeds && due == phase;
  assign ctu_ready_o = cmd_ready_o && cmd_i.op == OpCtu;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) done_q <= '0;
    else if (proceeds) done_q <= cmd_ready_o ? '0 : done_q | phase;
  end

  always_ff @(posedge clk_i) begin
    if (proceeds && phase.enter) current_o <= ctu_i;
  end

  // The area that the phase works on.
  logic [15:0] x, y;
  logic [6:0] ctb_mask;
  logic [2:0] log2_width, log2_height, log2_cb_width, log2_cb_height;
  logic [7:0] width, height, top_count, left_count;

  always_comb begin
    {x, y, log2_width, log2_height} = {cmd_i.x, cmd_i.y, cmd_i.log2_width, cmd_i.log2_height};
    if (phase.copy || phase.invalidate || (phase.prepare && cmd_i.op == OpCiip)) begin
      {x, y, log2_width, log2_height} = {unit_x, unit_y, log2_unit_width, log2_unit_height};
    end
    if (phase.prepare && cmd_i.op == OpIntra) log2_width = 3'd2;
    if (phase.invalidate && log2_width < log2_vpdu) log2_width = log2_vpdu;
    if (phase.invalidate && log2_height < log2_vpdu) log2_height = log2_vpdu;
    {log2_cb_width, log2_cb_height} = cmd_i.isp ? {log2_unit_width, log2_unit_height} : {log2_width, log2_height};
    {width, height} = {8'd1 << log2_width, 8'd1 << log2_height};
    ctb_mask = ~(7'h7f << current_o.ctb_log2_size);
  end

  // Cr must see the same neighbours as Cb did.
  hw266_recon_availability u_availability (
      .clk_i,
      .ctu_i        (current_o),
      .clear_i      (proceeds && phase.enter),
      .mark_i       (proceeds && phase.main && cmd_i.c_idx != 2'd1),
      .c_idx_i      (cmd_i.c_idx),
      .x_i          (x[6:0] & (ctb_mask >> sub_x)),
      .y_i          (y[6:0] & (ctb_mask >> sub_y)),
      .log2_width_i (log2_width),
      .log2_height_i(log2_height),
      .top_reach_i  (phase.mean ? 8'd1 << log2_vpdu : width + (8'd1 << log2_cb_width)),
      .left_reach_i (phase.mean ? 8'd1 << log2_vpdu : height + (8'd1 << log2_cb_height)),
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
    if (phase.prepare && cmd_i.op == OpPalette) step_o.kind = StepPaint;

    case (cmd_i.op)
      OpIntra: step_o.source = log2_width < 3'd2 || phase.copy ? FromStore : FromIntra;
      OpInter: step_o.source = FromInter;
      OpCiip:  step_o.source = phase.prepare || whole_unit ? FromCiip : FromStore;
      OpIbc:   step_o.source = FromIbc;
      default: step_o.source = FromStore;
    endcase
    {step_o.c_idx, step_o.x, step_o.y} = {cmd_i.c_idx, x, y[6:0] & (ctb_mask >> sub_y)};
    {step_o.log2_width, step_o.log2_height} = {log2_width, log2_height};

    step_o.predicts_intra = step_o.kind == StepBlock && step_o.source inside {FromIntra, FromCiip} && log2_width >= 3'd2;
    {step_o.top_count, step_o.left_count} = {top_count, left_count};
    step_o.ref_idx = step_o.predicts_intra ? cmd_i.ref_idx : '0;
    step_o.cclm = step_o.predicts_intra && cmd_i.mode >= ModeLtCclm;
    step_o.top_luma = cmd_i.mode == ModeTCclm ? least(top_count, width + height) : width;
    if (cmd_i.mode != ModeTCclm) step_o.left_luma = least(left_count, cmd_i.mode == ModeLCclm ? width + height : height);

    if (phase.main) begin
      if (cmd_i.act) step_o.adds_held = has_residual;
      else if (cmd_i.joint_cbcr && !luma) step_o.adds_held = 3'd1 << cmd_i.c_idx;
      else step_o.adds_direct = has_residual[cmd_i.c_idx];
    end
    step_o.act = cmd_i.act;
    step_o.gives = phase.main;
    step_o.copies = phase.copy || (phase.main && !thin && current_o.ibc_enabled);
    if (step_o.kind == StepBlock) step_o.planes = 3'd1 << cmd_i.c_idx;
    if (step_o.kind == StepPaint) begin
      step_o.planes = {{2{cmd_i.tree != TreeLuma && current_o.chroma_format_idc != 2'd0}}, cmd_i.tree != TreeChroma};
    end
  end

  assign step_valid_o = proceeds && (phase.mean || phase.gather != '0 || phase.prepare || phase.main || phase.copy);
  assign intra_valid_o = step_valid_o && step_o.predicts_intra;
  assign ciip_valid_o = step_valid_o && step_o.kind == StepBlock && step_o.source == FromCiip;
  assign ibc_valid_o = proceeds && (phase.reset || phase.invalidate || phase.read || step_o.copies);

  assign intra_o = '{
          c_idx: cmd_i.c_idx,
          log2_width: log2_width,
          log2_height: log2_height,
          mode: cmd_i.mode,
          mip: cmd_i.mip,
          mip_transposed: cmd_i.mip_transposed,
          bdpcm: cmd_i.bdpcm,
          ref_idx: cmd_i.ref_idx,
          isp: cmd_i.isp,
          log2_cb_width: log2_cb_width,
          log2_cb_height: log2_cb_height,
          bit_depth: current_o.bit_depth,
          top_count: top_count,
          left_count: left_count,
          chroma_format_idc: current_o.chroma_format_idc,
          vertical_collocated: step_o.cclm && current_o.vertical_collocated,
          ctu_top: step_o.cclm && step_o.y == '0,
          reserved: '0
      };

  assign ciip_o = '{
          c_idx: cmd_i.c_idx,
          log2_cb_width: cmd_i.log2_cb_width,
          log2_cb_height: cmd_i.log2_cb_height,
          chroma_format_idc: current_o.chroma_format_idc,
          bit_depth: current_o.bit_depth,
          left_is_intra: cmd_i.left_is_intra,
          above_is_intra: cmd_i.above_is_intra,
          reserved: '0
      };

  always_comb begin
    ibc_o = '0;
    if (phase.reset) ibc_o.op = hw266_ibc_pkg::OpReset;
    else if (phase.invalidate) ibc_o.op = hw266_ibc_pkg::OpInvalidate;
    else if (phase.read) ibc_o.op = hw266_ibc_pkg::OpRead;
    else ibc_o.op = hw266_ibc_pkg::OpWrite;
    {ibc_o.c_idx, ibc_o.x, ibc_o.y, ibc_o.log2_width, ibc_o.log2_height} = {cmd_i.c_idx, x, y, log2_width, log2_height};
    if (phase.read) {ibc_o.bv_x, ibc_o.bv_y} = {cmd_i.bv_x, cmd_i.bv_y};
    ibc_o.ctb_log2_size = current_o.ctb_log2_size;
    ibc_o.chroma_format_idc = current_o.chroma_format_idc;
    ibc_o.bit_depth = current_o.bit_depth;
  end

  logic unused_bits;
  assign unused_bits = ^cmd_i.reserved;
endmodule
