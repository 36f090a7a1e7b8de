// Cuts inter units into subblocks of at most 16x16, and those into the blocks that have a window each.
// It gives one lane of a block a cycle: luma first, and then chroma from left to right.
module hw266_window_scan
  import hw266_inter_pkg::*;
  import hw266_unit_scan_pkg::*;
  import hw266_windows_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic [ 1:0] chroma_format_idc_i,
    input logic [31:0] resampled_i,          // by list and index

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic     vectors_valid_i,
    output logic     vectors_ready_o,
    input  vectors_t vectors_i,

    output logic             valid_o,
    input  logic             ready_i,
    output block_t           block_o,
    output placement_t [1:0] placement_o
);
  typedef struct packed {
    logic ends_unit, ends_vpdu, has_chroma, has_own_motion, resampled;
    logic affine, half_sample, dmvr, bdof;
    logic [1:0] prof, used;
    logic [1:0][4:0] references;
    logic [1:0][15:0] corner;  // of the unit
    logic [1:0][4:0] offset;
    logic [1:0][2:0] log2_size;
    logic [1:0][1:0][17:0] mv, first_mv;  // by lane and axis
  } subblock_t;

  offset_t at_q;
  subblock_t next, subblock_q;
  scan_t step;
  logic takes, ends_subblock;
  logic [1:0] halved, in_chroma;

  assign halved = halved_axes(chroma_format_idc_i);
  // The place of an affine subblock among those that share a chroma one.
  assign in_chroma = {at_q.y[0], at_q.x[0]} & halved;
  assign takes = cmd_valid_i && vectors_valid_i && (!valid_o || (ready_i && ends_subblock));
  assign cmd_ready_o = takes && step.ends_unit;
  assign vectors_ready_o = takes && (step.ends_unit || next.has_own_motion);

  always_comb begin
    log2_size_t unit, limit;
    next.resampled = 1'b0;
    for (int lane = 0; lane < 2; lane++) begin
      next.references[lane] = {vectors_i.ref_list[lane], vectors_i.ref_idx[lane]};
      next.resampled |= vectors_i.used[lane] && resampled_i[next.references[lane]];
      next.mv[lane] = {vectors_i.mv_y[lane], vectors_i.mv_x[lane]};
    end
    next.affine = cmd_i.kind == KindAffine;
    next.has_own_motion = next.affine || cmd_i.kind == KindSbtmvp;
    unit = {cmd_i.log2_height, cmd_i.log2_width};
    limit = next.has_own_motion ? square(3'd3) : {3'd4, next.resampled ? 3'd3 : 3'd4};
    step = scan(at_q, next.affine ? square(3'd2) : limit, limit, unit);
    next.log2_size = next.affine ? square(3'd2) : at_most(unit, limit);
    next.ends_unit = step.ends_unit;
    next.ends_vpdu = step.ends_vpdu;
    next.has_chroma = chroma_format_idc_i != 2'd0 && (!next.affine || in_chroma == halved);
    next.first_mv = next.affine && in_chroma != '0 ? subblock_q.first_mv : next.mv;
    next.half_sample = cmd_i.half_sample;
    next.dmvr = cmd_i.dmvr;
    next.bdof = cmd_i.bdof;
    next.prof = cmd_i.prof;
    next.used = vectors_i.used;
    next.corner = {cmd_i.y, cmd_i.x};
    next.offset = at_q;
  end

  always_ff @(posedge clk_i) if (takes) subblock_q <= next;

  // The blocks of the subblock.
  logic chroma_q, second_lane_q, lane, ends_block, ends_plane;
  logic [1:0] column_q;
  logic [1:0][2:0] log2_size;
  logic [2:0] log2_limit, log2_width;

  function automatic logic [17:0] mean(logic signed [17:0] first, logic signed [17:0] last);
    logic signed [18:0] sum = 19'(first) + 19'(last);
    return 18'((sum + 19'(sum[18])) >> 1);
  endfunction

  assign lane = second_lane_q || !subblock_q.used[0];
  assign ends_block = lane || !subblock_q.used[1];
  // A row of Cb and Cr must fit into a beat, with what resampling or DMVR adds.
  assign log2_limit = subblock_q.resampled || (subblock_q.dmvr && log2_size[0][2]) ? 3'd2 : 3'd3;
  assign log2_width = chroma_q && log2_size[0] > log2_limit ? log2_limit : log2_size[0];
  assign ends_plane = column_q == ~(2'b11 << (log2_size[0] - log2_width));
  assign ends_subblock = ends_block && ends_plane && (chroma_q || !subblock_q.has_chroma);

  for (genvar axis = 0; axis < 2; axis++) begin : gen_size
    assign log2_size[axis] = subblock_q.log2_size[axis] - 3'(chroma_q && halved[axis] && !subblock_q.affine);
  end

  always_comb begin
    for (int axis = 0; axis < 2; axis++) begin
      logic halves;
      logic [6:0] in_unit, in_subblock;
      halves = chroma_q && halved[axis];
      in_unit = {subblock_q.offset[axis] & ~5'(halves && subblock_q.affine), 2'b00} >> halves;
      in_subblock = axis == 0 ? 7'(column_q) << log2_width : 7'd0;
      placement_o[axis].origin = (subblock_q.corner[axis] >> halves) + (subblock_q.has_own_motion ? 16'(in_unit) : '0);
      placement_o[axis].offset = subblock_q.has_own_motion ? in_subblock : in_unit | in_subblock;
      placement_o[axis].has_before = in_subblock != '0;
      placement_o[axis].has_after = axis == 0 && !ends_plane;
      block_o.place[axis] = 6'(in_unit | in_subblock) & 6'h3f >> halves;
      block_o.mv[axis] = chroma_q ? mean(subblock_q.first_mv[lane][axis], subblock_q.mv[lane][axis]) :
          subblock_q.mv[lane][axis];
    end
    block_o.ends_unit = ends_subblock && subblock_q.ends_unit;
    block_o.ends_vpdu = ends_subblock && subblock_q.ends_vpdu;
    block_o.ends_subblock = ends_plane && (chroma_q || !subblock_q.has_chroma);
    block_o.ends_block = ends_block;
    block_o.lane = lane;
    block_o.entry = subblock_q.references[lane];
    block_o.used = subblock_q.used;
    block_o.bordered = chroma_q ? 2'b00 : subblock_q.prof | {2{subblock_q.bdof}};
    block_o.chroma = chroma_q;
    block_o.affine = subblock_q.affine;
    block_o.half_sample = subblock_q.half_sample;
    block_o.dmvr = subblock_q.dmvr;
    block_o.bdof = subblock_q.bdof && !chroma_q;
    block_o.log2_size = {log2_size[1], log2_width};
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      at_q <= '0;
      valid_o <= 1'b0;
      chroma_q <= 1'b0;
      second_lane_q <= 1'b0;
      column_q <= '0;
    end else begin
      if (takes) at_q <= step.next;
      valid_o <= takes || (valid_o && !(ready_i && ends_subblock));
      if (valid_o && ready_i) begin
        second_lane_q <= !ends_block;
        if (ends_block) column_q <= ends_plane ? '0 : column_q + 1'b1;
        if (ends_block && ends_plane) chroma_q <= !ends_subblock;
      end
    end
  end

  logic unused_bits;
  assign unused_bits = ^{cmd_i, vectors_i.reserved, step.ends_block};

`ifndef SYNTHESIS
  hw266_reset_check #(15) u_reset_check (clk_i, rst_ni, {at_q, valid_o, chroma_q, second_lane_q, column_q});
`endif
endmodule
