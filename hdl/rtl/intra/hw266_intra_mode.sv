// Works out what a command's mode means for its block: wide angles, the filters, PDPC and the picks of CCLM.
// It takes 3 cycles, and a command every other cycle, so that no ready signal passes through it.
module hw266_intra_mode
  import hw266_intra_pkg::*;
  import hw266_intra_tables_pkg::*;
  import hw266_intra_core_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    output logic   block_valid_o,
    input  logic   block_ready_i,
    output block_t block_o,
    output edges_t edges_o
);
  localparam logic [6:0] Planar = 7'd0, Dc = 7'd1, LtCclm = 7'd81, LCclm = 7'd82, TCclm = 7'd83;
  localparam logic signed [7:0] Horizontal = 8'sd18, Diagonal = 8'sd34, Vertical = 8'sd50;

  function automatic logic signed [7:0] wide_angle(logic [6:0] mode, logic [2:0] log2_w, logic [2:0] log2_h);
    logic [2:0] ratio = log2_w > log2_h ? log2_w - log2_h : log2_h - log2_w;
    logic [6:0] replaced = ratio == 3'd1 ? 7'd6 : 7'd6 + 7'({ratio, 1'b0});
    if (log2_w > log2_h && mode > Dc && mode < 7'd2 + replaced) return 8'(mode) + 8'd65;
    if (log2_h > log2_w && mode > 7'd66 - replaced) return 8'(mode) - 8'd67;
    return 8'(mode);
  endfunction

  function automatic logic [7:0] distance(logic signed [7:0] from, logic signed [7:0] to);
    return from > to ? from - to : to - from;
  endfunction

  function automatic logic [7:0] at_most(logic [7:0] value, logic [7:0] bound);
    return value < bound ? value : bound;
  endfunction

  // Stage 1 has the command, stage 2 its wide angle, and stage 3 what the tables say of that.
  logic [3:1] valid_q;
  cmd_t received_q, mapped_q, cmd_q;

  assign cmd_ready_o   = !valid_q[1];
  assign block_valid_o = valid_q[3];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else valid_q <= (~valid_q & {valid_q[2:1], cmd_valid_i}) | (valid_q & {!block_ready_i, valid_q[3:2]});
  end

  kind_e mapped_kind_q, kind_q;
  logic signed [7:0] mode_q;
  logic signed [10:0] angle_q;
  logic [14:0] inverse_q;
  logic [3:0] log2_area_q, log2_reach_q;
  logic [7:0] both_sides_q, off_axis_q, top_length_q, left_length_q;
  logic horizontal_q;

  always_ff @(posedge clk_i) begin
    if (!valid_q[1]) received_q <= cmd_i;

    if (!valid_q[2]) begin
      mapped_q <= received_q;
      mode_q <= wide_angle(received_q.mode, received_q.log2_cb_width, received_q.log2_cb_height);
      both_sides_q <= (8'd1 << received_q.log2_width) + (8'd1 << received_q.log2_height);
      if (received_q.mip) mapped_kind_q <= KindMip;
      else if (received_q.mode >= LtCclm) mapped_kind_q <= KindCclm;
      else if (received_q.mode == Planar) mapped_kind_q <= KindPlanar;
      else if (received_q.mode == Dc) mapped_kind_q <= KindDc;
      else mapped_kind_q <= KindAngular;
    end

    if (!valid_q[3]) begin
      cmd_q <= mapped_q;
      kind_q <= mapped_kind_q;
      log2_area_q <= 4'(mapped_q.log2_width) + 4'(mapped_q.log2_height);
      horizontal_q <= mapped_kind_q == KindAngular && mode_q < Diagonal;
      angle_q <= mapped_kind_q == KindAngular ? intra_pred_angle(mode_q) : '0;
      inverse_q <= abs_inv_angle(mode_q);
      log2_reach_q <= log2_pdpc_reach(mode_q);
      off_axis_q <= mode_q < Diagonal ? distance(mode_q, Horizontal) : distance(mode_q, Vertical);
      // numSampT and numSampL, if the mode uses the edge.
      top_length_q <= mapped_q.mode == TCclm ? at_most(mapped_q.top_count, both_sides_q) : 8'd1 << mapped_q.log2_width;
      left_length_q <=
          mapped_q.mode == LCclm ? at_most(mapped_q.left_count, both_sides_q) : 8'd1 << mapped_q.log2_height;
    end
  end

  cclm_t cclm;
  logic top_available, left_available, uses_top, uses_left;

  assign top_available = cmd_q.top_count != '0;
  assign left_available = cmd_q.left_count != '0;
  assign uses_top = top_available && cmd_q.mode != LCclm;
  assign uses_left = left_available && cmd_q.mode != TCclm;

  always_comb begin
    cclm.sub_x = cmd_q.chroma_format_idc != 2'd3;
    cclm.sub_y = cmd_q.chroma_format_idc == 2'd1;
    cclm.cross_filter = cclm.sub_y && cmd_q.vertical_collocated;
    cclm.ctu_top = cmd_q.ctu_top;
    cclm.top_available = top_available;
    cclm.left_available = left_available;
    cclm.uses_top = uses_top;
    cclm.uses_left = uses_left;
    cclm.last_above = 5'((top_length_q - 8'd1) >> 2);
    cclm.last_left = 7'(left_length_q - 8'd1);
    for (int i = 0; i < 4; i++) begin
      automatic logic from_top = uses_top && (i < 2 || !uses_left);
      automatic logic [7:0] length = from_top ? top_length_q : left_length_q;
      automatic logic [7:0] quarter = length >> 2, half = quarter << 1;
      cclm.picks[i].from_top = from_top;
      if (uses_top && uses_left) cclm.picks[i].position = 7'(quarter + (i[0] ? length >> 1 : '0));
      else if (length == 8'd2) cclm.picks[i].position = 7'(!i[0]);
      else cclm.picks[i].position = 7'((length >> 3) + (i[0] ? quarter : '0) + (i[1] ? half : '0));
    end
  end

  logic may_smooth, whole_slope, smooth;

  assign may_smooth = cmd_q.c_idx == 2'd0 && cmd_q.ref_idx == 2'd0 && !cmd_q.isp;
  assign whole_slope = angle_q != '0 && angle_q[4:0] == '0;
  assign smooth = may_smooth && (kind_q == KindPlanar || whole_slope) && log2_area_q > 4'd5;
  assign edges_o = '{counts: {cmd_q.left_count, cmd_q.top_count}, smooth: smooth};

  // nScale of a sloping mode, before it is limited to 2. Below 0, the direction misses the side edge.
  logic signed [4:0] slope_scale;
  assign slope_scale = {2'b01, horizontal_q ? cmd_q.log2_width : cmd_q.log2_height} - 5'(log2_reach_q);

  // Smoothing leaves the end of a full edge as it is, so that sample counts as a repetition.
  logic [7:0] top_stored, left_stored;
  assign top_stored  = smooth && cmd_q.top_count == 8'd2 << cmd_q.log2_width ? cmd_q.top_count - 8'd1 : cmd_q.top_count;
  assign left_stored =
      smooth && cmd_q.left_count == 8'd2 << cmd_q.log2_height ? cmd_q.left_count - 8'd1 : cmd_q.left_count;

  logic small_matrix;  // predSize is 4, and not 8
  assign small_matrix = cmd_q.log2_width == 3'd2 || cmd_q.log2_height == 3'd2 || log2_area_q == 4'd6;

  always_comb begin
    block_o.kind = kind_q;
    block_o.log2_width = cmd_q.log2_width;
    block_o.log2_height = cmd_q.log2_height;
    block_o.bit_depth = cmd_q.bit_depth;
    block_o.ref_idx = cmd_q.ref_idx;
    block_o.horizontal = horizontal_q;
    block_o.angle = angle_q;
    block_o.inverse = inverse_q;

    block_o.filter = cmd_q.c_idx == 2'd0 ? FilterCubic : FilterLinear;
    if (may_smooth && !whole_slope && off_axis_q > 8'(hor_ver_dist_thres(log2_area_q[3:1]))) begin
      block_o.filter = FilterGaussian;
    end

    block_o.pdpc = kind_q inside {KindPlanar, KindDc, KindAngular} && cmd_q.log2_height >= 3'd2 &&
        cmd_q.ref_idx == 2'd0 && !cmd_q.bdpcm && (angle_q == '0 || (angle_q > 0 && slope_scale >= 0));
    if (angle_q == '0) block_o.pdpc_scale = 2'((log2_area_q - 4'd2) >> 2);
    else block_o.pdpc_scale = slope_scale > 2 ? 2'd2 : slope_scale[1:0];

    block_o.mip_size_id = log2_area_q == 4'd4 ? 2'd0 : small_matrix ? 2'd1 : 2'd2;
    block_o.mip_mode = cmd_q.mode[3:0];
    block_o.mip_transposed = cmd_q.mip_transposed;
    block_o.mip_log2_run_x = cmd_q.log2_width - (small_matrix ? 3'd2 : 3'd3);
    block_o.mip_log2_run_y = cmd_q.log2_height - (small_matrix ? 3'd2 : 3'd3);

    block_o.cclm = cclm;
    block_o.main_stored = horizontal_q ? left_stored : top_stored;
    block_o.side_stored = horizontal_q ? top_stored : left_stored;
  end

  logic unused_bits;
  assign unused_bits = ^cmd_q;
endmodule
