// Turns each step into its accesses to the sample store, one a cycle: the edges and the luma that `intra` needs, a
// prediction that was stored, or the luma around a VPDU. A step that reads nothing has one empty access.
module hw266_recon_walk
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter bit EarlyEdges = 1'b1
) (
    input logic clk_i,
    input logic rst_ni,
    input ctu_t ctu_i,

    input  logic  step_valid_i,
    output logic  step_ready_o,
    input  step_t step_i,

    output logic    access_valid_o,
    input  logic    access_ready_i,
    output access_t access_o
);
  typedef enum logic [1:0] {
    Begin,     // the edges, or all of a step without CCLM
    LeftLuma,
    LumaRows   // those above the block, and its own
  } part_e;

  part_e part_q;
  logic [9:0] count_q;
  logic [7:0] row_q;

  logic sub_x, sub_y, is_mean, is_stored, has_corner, has_row_above, reads_two_cells, ends_tile, ends_row, part_ends;
  logic [1:0] available;
  logic [7:0] along, tile_y, luma_y;
  logic [15:0] luma_x, distance;
  access_t access;

  // The corner of the latest block of each plane.
  logic [2:0][15:0] latest_x_q;
  logic [2:0][6:0] latest_y_q;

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

    // A row of luma is counted in cells of 4 columns. If it is halved, it begins with the cell before it, and a tile
    // has two cells. The ports read one each, except above the CTU, which only port 0 sees.
    if (part_q == LeftLuma) begin
      tile_y = count_q[7:0] - 8'(has_row_above);
      luma_x = (step_i.x << sub_x) - (sub_x ? 16'd4 : 16'd1);
    end else begin
      tile_y = row_q - 8'(available[0]) - 8'(has_row_above && step_i.y != '0);
      luma_x = (step_i.x << sub_x) + 16'({count_q, 2'd0}) - (sub_x ? 16'd4 : 16'd0);
    end
    luma_y = (8'(step_i.y) + tile_y) << sub_y | 8'(sub_y);
    reads_two_cells = part_q == LumaRows && sub_x && count_q != '0 && !(tile_y[7] && step_i.y == '0);
    ends_tile = !sub_x || reads_two_cells || (count_q != '0 && !count_q[0]);
    ends_row = ends_tile && {6'((count_q[6:0] + 7'd1) >> sub_x), 2'd0} >=
        (tile_y[7] ? step_i.top_luma : 8'd1 << step_i.log2_width);

    access = '0;
    access.step = step_i;
    access.first = part_q == Begin && count_q == '0;
    access.places[0] = '{c_idx: 2'd0, x: luma_x, y: luma_y, log2_width: 2'd2};
    access.places[1] = '{c_idx: 2'd0, x: luma_x + 16'd4, y: luma_y, log2_width: 2'd2};
    part_ends = 1'b1;
    if (part_q != Begin) begin
      {access.reads, access.pairs, access.needs} = {reads_two_cells, 1'b1, sub_y, 3'b001};
      {access.data.luma, access.data.two_cells} = {1'b1, reads_two_cells};
      {access.data.tile, access.data.left_tile} = {part_q == LeftLuma || ends_tile, part_q == LeftLuma};
      if (part_q == LeftLuma) part_ends = tile_y + 8'd1 == step_i.left_luma;
      else part_ends = ends_row && tile_y + 8'd1 == 8'd1 << step_i.log2_height;
    end else if (is_stored) begin
      {access.reads, access.needs, access.data.stored} = {2'b01, step_i.planes, 1'b1};
      access.places[0] = place_of_beat(step_i, count_q);
      part_ends = count_q == last_beat(step_i);
    end else if (is_mean || step_i.predicts_intra) begin
      access.places[0] = '{step_i.c_idx, step_i.x + 16'(signed'(along)), 8'(step_i.y) - distance[7:0], 2'd2};
      access.places[1] = '{step_i.c_idx, step_i.x - distance, 8'(step_i.y) + along, 2'd0};
      access.data.edges = along[7] ? 2'b11 : {along < step_i.left_count, along < step_i.top_count};
      access.data.corner_above_ctu = along[7] && step_i.y == '0;
      access.reads = access.data.edges & {!access.data.corner_above_ctu, 1'b1};
      part_ends = along + 8'd4 >= step_i.top_count && along + 8'd4 >= step_i.left_count;
      if (is_mean) begin
        // It also waits for the chroma that the last mean scales.
        access.needs = '1;
        part_ends = count_q[3:0] == (ctu_i.ctb_log2_size == 3'd5 ? 4'd7 : 4'd15);
        {access.data.sums, access.data.summed} = {1'b1, available};
        {access.data.first, access.data.last} = {count_q == '0, part_ends};
      end else if (EarlyEdges) access.early = 1'b1;
      else access.needs = step_i.planes;
    end
    access.last = part_ends && (part_q == LumaRows || !step_i.cclm);

    // Rows fill from the left and columns from the top, so the latest block holds every available sample that is
    // neither above it nor to its left.
    for (int port = 0; port < 2; port++) begin
      access.ends[port] = last_sample(access.places[port]);
      access.in_latest[port] = access.reads[port] && access.ends[port].x >= latest_x_q[step_i.c_idx] &&
          !access.ends[port].y[8] && access.ends[port].y[7:0] >= 8'(latest_y_q[step_i.c_idx]);
    end
  end

  logic has_room, walks;
  assign has_room = !access_valid_o || access_ready_i;
  assign walks = step_valid_i && has_room;
  assign step_ready_o = walks && access.last;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {access_valid_o, count_q, row_q} <= '0;
      part_q <= Begin;
    end else if (has_room) begin
      access_valid_o <= step_valid_i;
      if (step_valid_i) begin
        count_q <= part_ends || (part_q == LumaRows && ends_row) ? '0 : count_q + (reads_two_cells ? 10'd2 : 10'd1);
        if (part_q == LumaRows && ends_row) row_q <= part_ends ? '0 : row_q + 1'b1;
        if (access.last) part_q <= Begin;
        else if (part_ends) part_q <= part_q == Begin && step_i.left_luma != '0 ? LeftLuma : LumaRows;
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (walks) access_o <= access;
    if (step_ready_o && step_i.kind == StepBlock) begin
      {latest_x_q[step_i.c_idx], latest_y_q[step_i.c_idx]} <= {step_i.x, step_i.y};
    end
  end

  logic unused_bits;
  assign unused_bits = ^ctu_i;
endmodule
