// The datapath of deblocking in one direction. Cells come across the edges, one line of cells after another, and leave
// in the same order. A cell is indexed by its line, and then across.
//
// The edges of one direction do not depend on each other, so all are decided and filtered from the samples as they
// came. The cells wait in a queue, and the changed samples are then written over them.
// A cell takes 1 cycle, or 4 if the edge before it has a boundary strength.
module hw266_deblock_core
  import hw266_deblock_core_pkg::*;
  import hw266_deblock_tables_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned TagBits = 1
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic                             in_valid_i,
    output logic                             in_ready_o,
    input  logic [3:0][3:0][MaxBitDepth-1:0] in_i,
    input  cell_data_t                       in_data_i,
    input  edge_controls_t                   in_controls_i,
    input  hw266_deblock_pkg::ladf_t         in_ladf_i,      // it changes only after a last cell
    input  logic                             in_last_i,      // the cells up to this one leave without waiting for more
    input  logic [TagBits-1:0]               in_tag_i,

    // From flip-flops.
    output logic                             out_valid_o,
    input  logic                             out_ready_i,
    output logic [3:0][3:0][MaxBitDepth-1:0] out_o,
    output logic [TagBits-1:0]               out_tag_o
);
  typedef logic [3:0][3:0][MaxBitDepth-1:0] cell_t;
  typedef logic [1:0][7:0][MaxBitDepth-1:0] line_t;

  // One cycle of work on the edge in the middle of four cells.
  typedef struct packed {
    logic shifts;  // the four move on by one first
    logic is_real;  // the new one is no filler
    logic filters;
    logic [1:0] line;
  } work_t;

  localparam int unsigned Stages = 1 + DecisionStages + LineStages;

  logic advances, can_shift, shifts, takes, queue_ready, queue_valid;
  logic busy_q, is_real_q, filters;
  logic [1:0] count_q;
  logic [2:0] fillers_q;
  cell_t cells_q[4];
  cell_data_t p_data_q, q_data_q;
  edge_controls_t next_controls_q, controls_q;
  segment_t [1:0] next_segments, segments_q;
  hw266_deblock_pkg::ladf_t ladf_q;

  assign filters = segments_q[0].strength != 2'd0 || segments_q[1].strength != 2'd0;
  assign can_shift = advances && (!busy_q || !filters || count_q == 2'd3);
  assign in_ready_o = can_shift && fillers_q == '0;
  assign takes = in_valid_i && in_ready_o;
  assign shifts = can_shift && (in_valid_i || fillers_q != '0);

  hw266_deblock_strength u_strength (
      .p_i       (p_data_q),
      .q_i       (q_data_q),
      .controls_i(next_controls_q),
      .segments_o(next_segments)
  );

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      busy_q <= 1'b0;
      fillers_q <= '0;
      next_controls_q <= '0;
    end else begin
      if (can_shift) busy_q <= shifts;
      if (takes) begin
        fillers_q <= in_last_i ? 3'(Fillers) : '0;
        next_controls_q <= in_controls_i;
      end else if (shifts) begin
        fillers_q <= fillers_q - 1'b1;
        next_controls_q.is_open <= 1'b0;
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (advances) count_q <= can_shift ? '0 : count_q + 1'b1;
    if (takes) ladf_q <= in_ladf_i;
    if (shifts) begin
      for (int place = 0; place < 3; place++) cells_q[place] <= cells_q[place+1];
      cells_q[3] <= in_i;
      {p_data_q, q_data_q} <= {q_data_q, in_data_i};
      {controls_q, segments_q, is_real_q} <= {next_controls_q, next_segments, takes};
    end
  end

  // The two lines that decide come first: 0 and 3, or in a halved plane both lines of each segment.
  logic [1:0] line_index;
  segment_t segment;

  assign line_index = controls_q.halved_along || !count_q[0] ? count_q : {!count_q[1], count_q[0]};
  assign segment = segments_q[line_index[1]];

  function automatic line_t across_edge();
    for (int index = 0; index < 8; index++) begin
      across_edge[0][index] = cells_q[1-index/4][line_index][3-index%4];
      across_edge[1][index] = cells_q[2+index/4][line_index][index%4];
    end
    // Above a CTU chroma has two rows.
    if (controls_q.is_chroma && segment.max_lengths[0] == 3'd1) across_edge[0][3:2] = {2{across_edge[0][1]}};
  endfunction

  function automatic logic [MaxBitDepth-1:0] luma_level();
    logic [MaxBitDepth+1:0] sum = '0;
    for (int line = 0; line < 4; line += 3) begin
      sum += (MaxBitDepth + 2)'(cells_q[1][line][3]) + (MaxBitDepth + 2)'(cells_q[2][line][0]);
    end
    return sum[MaxBitDepth+1:2];
  endfunction

  logic [Stages:1] valid_q;
  logic decides_q, opens_q;
  work_t work_q, decided_work, work;
  line_t line_q, decided_line;
  segment_t segment_q;
  edge_controls_t line_controls_q;
  logic [MaxBitDepth-1:0] luma_level_q, tc;
  decision_t decision;
  logic [1:0] is_palette;
  logic [4:0] bit_depth;
  logic [1:0][6:0][MaxBitDepth-1:0] filtered;
  logic [1:0][6:0] changes;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else if (advances) valid_q <= {valid_q[Stages-1:1], busy_q};
  end

  always_ff @(posedge clk_i) begin
    if (advances) begin
      work_q <= '{shifts: count_q == '0, is_real: is_real_q, filters: busy_q && filters, line: line_index};
      decides_q <= busy_q && filters && (controls_q.halved_along || !count_q[1]);
      opens_q <= !count_q[0];
      if (filters) begin
        {line_q, luma_level_q} <= {across_edge(), luma_level()};
        {segment_q, line_controls_q} <= {segment, controls_q};
      end
    end
  end

  hw266_deblock_decide #(
      .MaxBitDepth(MaxBitDepth)
  ) u_decide (
      .clk_i,
      .advance_i   (advances),
      .decides_i   (decides_q),
      .opens_i     (decides_q && opens_q),
      .line_i      (line_q),
      .segment_i   (segment_q),
      .controls_i  (line_controls_q),
      .luma_level_i(luma_level_q),
      .ladf_i      (ladf_q),
      .decision_o  (decision),
      .tc_o        (tc)
  );

  hw266_delay #(
      .Width ($bits(line_t)),
      .Stages(DecisionStages)
  ) u_undecided_line (
      .clk_i,
      .advance_i(advances),
      .in_i     (line_q),
      .out_o    (decided_line)
  );

  hw266_delay #(
      .Width ($bits(work_t) + 7),
      .Stages(DecisionStages)
  ) u_undecided_work (
      .clk_i,
      .advance_i(advances),
      .in_i     ({work_q, segment_q.is_palette, line_controls_q.bit_depth}),
      .out_o    ({decided_work, is_palette, bit_depth})
  );

  hw266_deblock_line #(
      .MaxBitDepth(MaxBitDepth)
  ) u_line (
      .clk_i,
      .advance_i   (advances),
      .valid_i     (decided_work.filters),
      .line_i      (decided_line),
      .decision_i  (decision),
      .tc_i        (tc),
      .is_palette_i(is_palette),
      .bit_depth_i (bit_depth),
      .line_o      (filtered),
      .changes_o   (changes)
  );

  hw266_delay #(
      .Width ($bits(work_t)),
      .Stages(LineStages)
  ) u_work (
      .clk_i,
      .advance_i(advances),
      .in_i     (decided_work),
      .out_o    (work)
  );

  // The same four cells again, to take the changes.
  cell_t queued, merged_q[4], merged[4];
  logic [TagBits-1:0] queued_tag;
  logic [3:0][TagBits-1:0] tags_q;
  logic [3:0] are_real_q;
  logic moves_on;

  assign moves_on = valid_q[Stages] && work.shifts;

  hw266_fifo #(
      .Width(TagBits + $bits(cell_t)),
      .Depth(16)
  ) u_cells (
      .clk_i,
      .rst_ni,
      .in_valid_i (takes),
      .in_ready_o (queue_ready),
      .in_i       ({in_tag_i, in_i}),
      .out_valid_o(queue_valid),
      .out_ready_i(advances && moves_on && work.is_real),
      .out_o      ({queued_tag, queued})
  );

  always_comb begin
    for (int place = 0; place < 3; place++) merged[place] = work.shifts ? merged_q[place+1] : merged_q[place];
    merged[3] = work.shifts ? queued : merged_q[3];
    for (int line = 0; line < 4; line++) begin
      if (work.filters && work.line == 2'(line)) begin
        for (int index = 0; index < 7; index++) begin
          if (changes[0][index]) merged[1-index/4][line][3-index%4] = filtered[0][index];
          if (changes[1][index]) merged[2+index/4][line][index%4] = filtered[1][index];
        end
      end
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) are_real_q <= '0;
    else if (advances && moves_on) are_real_q <= {work.is_real, are_real_q[3:1]};
  end

  always_ff @(posedge clk_i) begin
    if (advances && valid_q[Stages]) for (int place = 0; place < 4; place++) merged_q[place] <= merged[place];
    if (advances && moves_on) tags_q <= {queued_tag, tags_q[3:1]};
  end

  hw266_fifo #(
      .Width(TagBits + $bits(cell_t))
  ) u_out (
      .clk_i,
      .rst_ni,
      .in_valid_i (moves_on && are_real_q[0]),
      .in_ready_o (advances),
      .in_i       ({tags_q[0], merged_q[0]}),
      .out_valid_o(out_valid_o),
      .out_ready_i(out_ready_i),
      .out_o      ({out_tag_o, out_o})
  );

  logic unused_bits;
  assign unused_bits = ^{queue_ready, queue_valid};

`ifndef SYNTHESIS
  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  queue_suffices :
  assert property (@(posedge clk_i) disable iff (!rst_ni) queue_ready && (queue_valid || !(moves_on && work.is_real)))
  else $error("the queue must hold every cell of the pipeline");

  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {busy_q, fillers_q, next_controls_q, valid_q} == '0)
  else $error("a cell is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
