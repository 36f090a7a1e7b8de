// Works out what a command's mode means for its block: wide angles, the filters, PDPC and the picks of CCLM.
// The outputs describe the last command that was taken.
module hw266_intra_mode
  import hw266_intra_pkg::*;
  import hw266_intra_tables_pkg::*;
  import hw266_intra_core_pkg::*;
(
    input logic clk_i,

    input logic take_i,
    input cmd_t cmd_i,
    input logic page_i,

    output cmd_t   cmd_o,
    output logic   smooth_o,  // the edges get the [1 2 1] filter
    output block_t block_o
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

  logic signed [7:0] mode_q;

  always_ff @(posedge clk_i) begin
    if (take_i) begin
      cmd_o  <= cmd_i;
      mode_q <= wide_angle(cmd_i.mode, cmd_i.log2_cb_width, cmd_i.log2_cb_height);
    end
  end

  logic [7:0] width, height;
  logic [3:0] log2_area;
  assign width = 8'd1 << cmd_o.log2_width;
  assign height = 8'd1 << cmd_o.log2_height;
  assign log2_area = 4'(cmd_o.log2_width) + 4'(cmd_o.log2_height);

  cclm_t cclm;

  always_comb begin
    cclm.sub_x = cmd_o.chroma_format_idc != 2'd3;
    cclm.sub_y = cmd_o.chroma_format_idc == 2'd1;
    cclm.cross_filter = cclm.sub_y && cmd_o.vertical_collocated;
    cclm.ctu_top = cmd_o.ctu_top;
    cclm.top_available = cmd_o.top_count != '0;
    cclm.left_available = cmd_o.left_count != '0;
    cclm.top_length = cclm.top_available && cmd_o.mode == LtCclm ? width : '0;
    cclm.left_length = cclm.left_available && cmd_o.mode == LtCclm ? height : '0;
    if (cmd_o.mode == TCclm) cclm.top_length = at_most(cmd_o.top_count, width + height);
    if (cmd_o.mode == LCclm) cclm.left_length = at_most(cmd_o.left_count, width + height);
    for (int i = 0; i < 4; i++) begin
      automatic logic uses_top = cclm.top_available && cmd_o.mode != LCclm;
      automatic logic uses_both = uses_top && cclm.left_available && cmd_o.mode == LtCclm;
      automatic logic from_top = uses_both ? i < 2 : uses_top;
      automatic logic [7:0] length = from_top ? cclm.top_length : cclm.left_length;
      automatic logic [7:0] quarter = length >> 2, half = quarter << 1;
      cclm.picks[i].from_top = from_top;
      if (uses_both) cclm.picks[i].position = 7'(quarter + (i[0] ? length >> 1 : '0));
      else if (length == 8'd2) cclm.picks[i].position = 7'(!i[0]);
      else cclm.picks[i].position = 7'((length >> 3) + (i[0] ? quarter : '0) + (i[1] ? half : '0));
    end
  end

  kind_e kind;

  always_comb begin
    if (cmd_o.mip) kind = KindMip;
    else if (cmd_o.mode >= LtCclm) kind = KindCclm;
    else if (cmd_o.mode == Planar) kind = KindPlanar;
    else if (cmd_o.mode == Dc) kind = KindDc;
    else kind = KindAngular;
  end

  logic signed [10:0] angle;
  logic [14:0] inverse;
  logic horizontal, may_smooth, whole_slope, off_axis;

  assign angle = kind == KindAngular ? intra_pred_angle(mode_q) : '0;
  assign inverse = abs_inv_angle(mode_q);
  assign horizontal = kind == KindAngular && mode_q < Diagonal;
  assign may_smooth = cmd_o.c_idx == 2'd0 && cmd_o.ref_idx == 2'd0 && !cmd_o.isp;
  assign whole_slope = angle != '0 && angle[4:0] == '0;
  assign off_axis =
      at_most(distance(mode_q, Horizontal), distance(mode_q, Vertical)) > 8'(hor_ver_dist_thres(log2_area[3:1]));
  assign smooth_o = may_smooth && (kind == KindPlanar || whole_slope) && log2_area > 4'd5;

  // nScale of a sloping mode, before it is limited to 2. Below 0, the direction misses the side edge.
  logic signed [5:0] slope_scale;
  assign slope_scale = {3'd0, horizontal ? cmd_o.log2_width : cmd_o.log2_height} + 6'd9 -
      6'(bit_length({inverse, 1'b0} + 16'(inverse) - 16'd2));

  // Smoothing leaves the end of a full edge as it is, so that sample counts as a repetition.
  logic [7:0] top_stored, left_stored;
  assign top_stored  = cmd_o.top_count - 8'(smooth_o && cmd_o.top_count == width << 1);
  assign left_stored = cmd_o.left_count - 8'(smooth_o && cmd_o.left_count == height << 1);

  always_comb begin
    block_o.kind = kind;
    block_o.log2_width = cmd_o.log2_width;
    block_o.log2_height = cmd_o.log2_height;
    block_o.bit_depth = cmd_o.bit_depth;
    block_o.ref_idx = cmd_o.ref_idx;
    block_o.horizontal = horizontal;
    block_o.angle = angle;
    block_o.inverse = inverse;

    if (cmd_o.c_idx != 2'd0) block_o.filter = FilterLinear;
    else if (may_smooth && !whole_slope && off_axis) block_o.filter = FilterGaussian;
    else block_o.filter = FilterCubic;

    block_o.pdpc = kind inside {KindPlanar, KindDc, KindAngular} && cmd_o.log2_height >= 3'd2 &&
        cmd_o.ref_idx == 2'd0 && !cmd_o.bdpcm && (angle == '0 || (angle > 0 && slope_scale >= 0));
    if (angle == '0) block_o.pdpc_scale = 2'((log2_area - 4'd2) >> 2);
    else block_o.pdpc_scale = slope_scale > 2 ? 2'd2 : slope_scale[1:0];

    if (log2_area == 4'd4) block_o.mip_size_id = 2'd0;
    else if (cmd_o.log2_width == 3'd2 || cmd_o.log2_height == 3'd2 || log2_area == 4'd6) block_o.mip_size_id = 2'd1;
    else block_o.mip_size_id = 2'd2;
    block_o.mip_mode = cmd_o.mode[3:0];
    block_o.mip_transposed = cmd_o.mip_transposed;

    block_o.cclm = cclm;
    block_o.main_stored = horizontal ? left_stored : top_stored;
    block_o.side_stored = horizontal ? top_stored : left_stored;
    block_o.page = page_i;
  end
endmodule
