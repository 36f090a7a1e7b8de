// Makes each access to the sample store once its samples are written, and sends the data where they belong.
//
// A step is handed on to the adder with its first access. The edges of a block follow the block before it sample by
// sample; all else waits until no earlier step has still to write the planes that it reads. `top`, `left` and `luma`
// are offered only when they are ready.
module hw266_recon_fetch
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxUnwritten = 8  // the steps between here and the sample store
) (
    input logic clk_i,
    input logic rst_ni,
    input ctu_t ctu_i,

    input  logic    access_valid_i,
    output logic    access_ready_o,
    input  access_t access_i,

    output logic begun_valid_o,
    input  logic begun_ready_i,
    output logic drained_o,

    input logic         writes_i,
    input place_t       write_place_i,
    input logic   [2:0] written_i,  // the planes of a step that writes its last samples

    output logic     [1:0] read_o,
    input  samples_t [1:0] read_samples_i,
    input  samples_t [1:0] read_upper_i,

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
  typedef logic [$clog2(MaxUnwritten+1)-1:0] count_t;

  // The earlier steps that have still to write each plane, and how far the oldest of them has come.
  count_t [2:0] unwritten_q;
  logic [2:0] writing_q, busy;
  point_t front_q;

  logic [1:0] c_idx, ahead_of_front;
  logic waits, advance;
  use_t use_q;

  always_comb begin
    c_idx = access_i.step.c_idx;
    for (int plane = 0; plane < 3; plane++) busy[plane] = unwritten_q[plane] != '0;
    for (int port = 0; port < 2; port++) ahead_of_front[port] = !writing_q[c_idx] || access_i.ends[port] > front_q;
    waits = (access_i.first && !begun_ready_i) || (access_i.needs & busy) != '0;
    if (access_i.early && busy[c_idx]) waits |= unwritten_q[c_idx] != 1 || (access_i.in_latest & ahead_of_front) != '0;
  end

  assign access_ready_o = access_valid_i && !waits && advance;
  assign begun_valid_o = access_ready_o && access_i.first && access_i.step.kind != StepMean;
  assign read_o = access_ready_o ? access_i.reads : '0;
  assign drained_o = !access_valid_i && busy == '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) {unwritten_q, writing_q, use_q} <= '0;
    else begin
      if (advance) use_q <= access_ready_o ? access_i.data : '0;
      if (writes_i) writing_q <= written_i == '0 ? 3'd1 << write_place_i.c_idx : '0;
      // A step counts from its last access on, so that it never waits for itself.
      for (int plane = 0; plane < 3; plane++) begin
        unwritten_q[plane] <= unwritten_q[plane] - count_t'(written_i[plane]) +
            count_t'(access_ready_o && access_i.last && access_i.step.planes[plane]);
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (writes_i) front_q <= last_sample(write_place_i);
  end

  // The data of the access before.
  logic [1:0] edges;
  assign edges = use_q.sums ? '0 : use_q.edges;
  assign advance = &(edge_ready_i | ~edges) && (luma_ready_i || !use_q.tile) && (stored_ready_i || !use_q.stored);
  assign edge_valid_o = advance ? edges : '0;
  assign edge_o = {read_samples_i[!use_q.corner_above_ctu], read_samples_i[0]};
  assign stored_valid_o = use_q.stored;
  assign stored_o = read_samples_i[0];

  // By row, the lower first.
  samples_t [1:0] first_cell, last_cell;
  logic [1:0][4:0][15:0] earlier_q;
  logic [1:0][8:0][15:0] tile;

  always_comb begin
    first_cell = {read_upper_i[0], read_samples_i[0]};
    last_cell  = use_q.two_cells ? {read_upper_i[1], read_samples_i[1]} : first_cell;
    for (int row = 0; row < 2; row++) begin
      tile[row] = {last_cell[row], earlier_q[row]};
      if (use_q.two_cells) tile[row][4:0] = {first_cell[row], earlier_q[row][4]};
      else if (ctu_i.chroma_format_idc == 2'd3) tile[row][4:1] = first_cell[row];
      else if (use_q.left_tile) tile[row][2:0] = first_cell[row][3:1];
    end
  end

  assign luma_valid_o = advance && use_q.tile;
  assign luma_o = tile;

  always_ff @(posedge clk_i) begin
    for (int row = 0; row < 2; row++) begin
      if (advance && use_q.luma) earlier_q[row] <= {last_cell[row], earlier_q[row][4]};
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
  assign unused_bits = ^{ctu_i, access_i};
endmodule
