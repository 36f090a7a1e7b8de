// Reads the sample store for each step: the edges and the luma that `intra` needs, a prediction that was stored, or
// the luma around a VPDU. It makes one access a cycle, on both read ports.
//
// A step that reads begins when no earlier step has still to write the planes that it reads. It is handed on to the
// adder as it begins. `top`, `left` and `luma` are offered only when they are ready.
module hw266_recon_fetch
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input ctu_t ctu_i,

    input  logic  step_valid_i,
    output logic  step_ready_o,
    input  step_t step_i,

    output logic       begun_valid_o,
    input  logic       begun_ready_i,
    input  logic [2:0] written_i,  // the planes of a step that writes its last samples
    output logic       drained_o,

    output logic     [1:0] read_o,
    output place_t   [1:0] read_place_o,
    input  samples_t [1:0] read_samples_i,

    output logic     [1:0] edge_valid_o,  // top, then left
    input  logic     [1:0] edge_ready_i,
    output samples_t [1:0] edge_o,

    output logic                   luma_valid_o,
    input  logic                   luma_ready_i,
    output hw266_intra_pkg::luma_t luma_o,

    output logic     stored_valid_o,
    input  logic     stored_ready_i,
    output samples_t stored_o,

    output logic        mean_valid_o,
    output logic [15:0] mean_o
);
  typedef enum logic [1:0] {
    Begin,     // the edges, or all of a step without CCLM
    LeftLuma,
    LumaRows   // those above the block, and its own
  } part_e;

  // What becomes of the data of an access.
  typedef struct packed {
    logic [1:0] edges;
    logic corner_above_ctu;
    logic stored;
    logic luma;       // it moves into the window of tiles
    logic tile;       // it completes one
    logic left_tile;
    logic sums;       // for the mean
    logic [1:0] summed;
    logic first;
    logic last;
  } use_t;

  part_e part_q;
  logic [9:0] count_q;
  logic [7:0] row_q;
  logic begun_q, advance, accesses, part_ends;
  logic [2:0][3:0] unwritten_q;
  logic [2:0] busy, needs;
  use_t next, use_q;

  logic sub_x, sub_y, is_mean, is_stored, has_corner, has_row_above, starts_row, ends_row;
  logic [1:0] available;
  logic [7:0] along, tile_y, luma_y;
  logic [15:0] luma_x, distance;

  always_comb begin
    sub_x = halves_width(ctu_i.chroma_format_idc, step_i.c_idx);
    sub_y = halves_height(ctu_i.chroma_format_idc, step_i.c_idx);
    is_mean = step_i.kind == StepMean;
    is_stored = step_i.kind == StepBlock && step_i.source == FromStore;
    available = {step_i.left_count != '0, step_i.top_count != '0};
    has_corner = &available && !is_mean;
    has_row_above = sub_y && ctu_i.vertical_collocated && available[0];
    distance = 16'(step_i.ref_idx) + 16'd1;
    along = {count_q[5:0] - 6'(has_corner), 2'd0};

    // A row of halved luma begins with an access for the column before it, and then takes two for each tile.
    starts_row = sub_x && count_q == '0;
    if (part_q == LeftLuma) begin
      tile_y = count_q[7:0] - 8'(has_row_above);
      luma_x = (step_i.x << sub_x) - (sub_x ? 16'd4 : 16'd1);
    end else begin
      tile_y = row_q - 8'(available[0]) - 8'(has_row_above && step_i.y != '0);
      luma_x = (step_i.x << sub_x) + 16'({count_q, 2'd0}) - (sub_x ? 16'd4 : 16'd0);
    end
    luma_y = (8'(step_i.y) + tile_y) << sub_y;
    ends_row = !starts_row && !(sub_x && count_q[0]) &&
        (sub_x ? {count_q[6:0], 1'b0} : {count_q[5:0] + 6'd1, 2'd0}) >=
        (tile_y[7] ? step_i.top_luma : 8'd1 << step_i.log2_width);

    next = '0;
    read_place_o[0] = '{c_idx: 2'd0, x: luma_x, y: luma_y | 8'(sub_y), log2_width: 2'd2};
    read_place_o[1] = '{c_idx: 2'd0, x: luma_x, y: luma_y, log2_width: 2'd2};
    part_ends = 1'b1;
    if (part_q == LeftLuma) begin
      {next.luma, next.tile, next.left_tile} = '1;
      part_ends = tile_y + 8'd1 == step_i.left_luma;
    end else if (part_q == LumaRows) begin
      next.luma = 1'b1;
      next.tile = !starts_row && !(sub_x && count_q[0]);
      part_ends = ends_row && tile_y + 8'd1 == 8'd1 << step_i.log2_height;
    end else if (is_stored) begin
      next.stored = 1'b1;
      read_place_o[0] = place_of_beat(step_i, count_q);
      part_ends = count_q == last_beat(step_i);
    end else if (is_mean || step_i.predicts_intra) begin
      read_place_o[0] = '{step_i.c_idx, step_i.x + 16'(signed'(along)), 8'(step_i.y) - distance[7:0], 2'd2};
      read_place_o[1] = '{step_i.c_idx, step_i.x - distance, 8'(step_i.y) + along, 2'd0};
      next.edges = along[7] ? 2'b11 : {along < step_i.left_count, along < step_i.top_count};
      next.corner_above_ctu = along[7] && step_i.y == '0;
      part_ends = along + 8'd4 >= step_i.top_count && along + 8'd4 >= step_i.left_count;
      if (is_mean) begin
        part_ends = count_q[3:0] == (ctu_i.ctb_log2_size == 3'd5 ? 4'd7 : 4'd15);
        {next.sums, next.summed, next.first, next.last} = {1'b1, available, count_q == '0, part_ends};
      end
    end

    for (int plane = 0; plane < 3; plane++) busy[plane] = unwritten_q[plane] != '0;
    // The mean also waits for the chroma that is scaled by the last one.
    needs = is_mean ? '1 : (step_i.predicts_intra || is_stored ? step_i.planes : '0) | 3'(step_i.cclm);
  end

  logic may_begin;
  assign may_begin = begun_ready_i && (needs & busy) == '0;
  assign accesses = step_valid_i && (begun_q || may_begin) && advance;
  assign begun_valid_o = accesses && !begun_q && !is_mean;
  assign step_ready_o = accesses && part_ends && (part_q == LumaRows || !step_i.cclm);
  assign read_o = accesses ? next.edges | {next.luma && sub_y, next.luma || next.stored} : '0;
  assign drained_o = !step_valid_i && busy == '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {begun_q, count_q, row_q, unwritten_q, use_q} <= '0;
      part_q <= Begin;
    end else begin
      if (advance) use_q <= accesses ? next : '0;
      if (accesses) begin
        begun_q <= !step_ready_o;
        count_q <= part_ends || (part_q == LumaRows && ends_row) ? '0 : count_q + 1'b1;
        if (part_q == LumaRows && ends_row) row_q <= part_ends ? '0 : row_q + 1'b1;
        if (step_ready_o) part_q <= Begin;
        else if (part_ends) part_q <= part_q == Begin && step_i.left_luma != '0 ? LeftLuma : LumaRows;
      end
      for (int plane = 0; plane < 3; plane++) begin
        unwritten_q[plane] <= unwritten_q[plane] + 4'(begun_valid_o && step_i.planes[plane]) - 4'(written_i[plane]);
      end
    end
  end

  // The data of the access before.
  logic [1:0] edges;
  assign edges = use_q.sums ? '0 : use_q.edges;
  assign advance = &(edge_ready_i | ~edges) && (luma_ready_i || !use_q.tile) && (stored_ready_i || !use_q.stored);
  assign edge_valid_o = advance ? edges : '0;
  assign edge_o = {read_samples_i[!use_q.corner_above_ctu], read_samples_i[0]};
  assign stored_valid_o = use_q.stored;
  assign stored_o = read_samples_i[0];

  logic [1:0][4:0][15:0] earlier_q;
  logic [1:0][8:0][15:0] tile;

  always_comb begin
    for (int row = 0; row < 2; row++) begin
      tile[row] = {read_samples_i[row], earlier_q[row]};
      if (ctu_i.chroma_format_idc == 2'd3) tile[row][4:1] = read_samples_i[row];
      else if (use_q.left_tile) tile[row][2:0] = read_samples_i[row][3:1];
    end
  end

  assign luma_valid_o = advance && use_q.tile;
  assign luma_o = tile;

  always_ff @(posedge clk_i) begin
    for (int row = 0; row < 2; row++) begin
      if (advance && use_q.luma) earlier_q[row] <= {read_samples_i[row], earlier_q[row][4]};
    end
  end

  // Beyond the picture the last sample of an edge stands in. A port keeps it, as it makes no more reads.
  logic [22:0] sum, sum_q;
  logic [1:0] summed_q;
  logic [2:0] log2_count;

  always_comb begin
    sum = use_q.first ? '0 : sum_q;
    for (int side = 0; side < 2; side++) begin
      for (int lane = 0; lane < 4; lane++) begin
        if (use_q.summed[side]) sum += 23'(read_samples_i[side][use_q.edges[side] ? lane : 3]);
      end
    end
    log2_count = (ctu_i.ctb_log2_size == 3'd5 ? 3'd5 : 3'd6) + 3'(&summed_q);
    mean_o = 16'((sum_q + (23'd1 << (log2_count - 3'd1))) >> log2_count);
    if (summed_q == '0) mean_o = 16'd1 << (ctu_i.bit_depth - 5'd1);
  end

  always_ff @(posedge clk_i) begin
    if (use_q.sums) {sum_q, summed_q} <= {sum, use_q.summed};
    mean_valid_o <= use_q.last;
  end

  logic unused_bits;
  assign unused_bits = ^{ctu_i, step_i};
endmodule
