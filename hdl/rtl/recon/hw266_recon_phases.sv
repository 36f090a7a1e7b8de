// Takes each command apart into its phases, one a cycle, and works out the area of each. It also enters each CTU.
module hw266_recon_phases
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
    output logic enters_o,       // `current_o` changes
    output ctu_t current_o,
    output logic lmcs_load_o,
    input  logic lmcs_loaded_i,

    output logic  work_valid_o,
    input  logic  work_ready_i,
    output work_t work_o
);
  logic sub_x, sub_y, luma, begins_unit, ends_unit, begins_vpdu, thin, whole_unit;
  logic [15:0] unit_x, unit_y;
  logic [2:0] log2_unit_width, log2_unit_height, log2_vpdu;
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

  logic active, has_room, proceeds;
  assign active = cmd_valid_i && (cmd_i.op != OpCtu || ctu_valid_i);
  assign has_room = !work_valid_o || work_ready_i;
  assign lmcs_load_o = active && phase.load_lmcs;
  assign proceeds = active && (phase.enter ? drained_i && !work_valid_o : phase.load_lmcs ? lmcs_loaded_i : has_room);
  assign enters_o = proceeds && phase.enter;
  assign cmd_ready_o = proceeds && due == phase;
  assign ctu_ready_o = cmd_ready_o && cmd_i.op == OpCtu;

  // How far the mode reads along an edge. Fewer neighbours load sooner, and wait for fewer blocks.
  logic [1:0] stays_beside;  // top, then left
  logic looks_one_past;

  always_comb begin
    stays_beside = {2{cmd_i.mip || cmd_i.mode inside {ModeDc, ModeHorizontal, ModeVertical, ModeLtCclm}}} |
        {cmd_i.mode == ModeTCclm, cmd_i.mode == ModeLCclm};
    looks_one_past = cmd_i.mode inside {ModePlanar, [ModeHorizontal : ModeVertical]};
  end

  function automatic logic [7:0] reach(logic side, logic [2:0] log2_side, logic [2:0] log2_cb_side);
    logic [7:0] beyond = 8'd1 << (looks_one_past && log2_cb_side > 3'd2 ? 3'd2 : log2_cb_side);
    if (phase.mean) return 8'd1 << log2_vpdu;
    return (8'd1 << log2_side) + (stays_beside[side] ? '0 : beyond);
  endfunction

  work_t work;

  always_comb begin
    {work.phase, work.cmd, work.thin, work.whole_unit} = {phase, cmd_i, thin, whole_unit};
    {work.x, work.y, work.log2_width, work.log2_height} = {cmd_i.x, cmd_i.y, cmd_i.log2_width, cmd_i.log2_height};
    if (phase.copy || phase.invalidate || (phase.prepare && cmd_i.op == OpCiip)) begin
      {work.x, work.y, work.log2_width, work.log2_height} = {unit_x, unit_y, log2_unit_width, log2_unit_height};
    end
    if (phase.prepare && cmd_i.op == OpIntra) work.log2_width = 3'd2;
    if (phase.invalidate && work.log2_width < log2_vpdu) work.log2_width = log2_vpdu;
    if (phase.invalidate && work.log2_height < log2_vpdu) work.log2_height = log2_vpdu;
    work.log2_cb_width = cmd_i.isp ? log2_unit_width : work.log2_width;
    work.log2_cb_height = cmd_i.isp ? log2_unit_height : work.log2_height;
    work.top_reach = reach(1'b0, work.log2_width, work.log2_cb_width);
    work.left_reach = reach(1'b1, work.log2_height, work.log2_cb_height);
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) {done_q, work_valid_o} <= '0;
    else begin
      if (proceeds) done_q <= cmd_ready_o ? '0 : done_q | phase;
      if (has_room) work_valid_o <= active && !phase.enter && !phase.load_lmcs;
    end
  end

  always_ff @(posedge clk_i) begin
    if (enters_o) current_o <= ctu_i;
    if (has_room) work_o <= work;
  end
endmodule
