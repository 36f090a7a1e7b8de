// Walks a block in raster order, 4 samples a step, and works out what each lane fetches from the reference lines.
//
//   stage 0  the step, and its products with the angle and its inverse
//   stage 1  `fetches_o`
//   stage 2  the RAMs answer
//   stage 3  the samples are in registers
module hw266_intra_scan
  import hw266_intra_core_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic advance_i,

    input  logic  start_i,
    input  kind_e start_kind_i,
    input  logic  start_backward_i,  // the angle is negative
    output logic  idle_o,            // stage 3 may still be in use, for this cycle

    input block_t block_i,  // from the cycle after the start
    input logic   reduced_done_i,
    input logic   cclm_done_i,

    output fetch_t [3:0] fetches_o,
    output step_t        step2_o,
    output step_t        step3_o
);
  typedef enum logic [2:0] {
    Idle,
    Project,
    Settle,  // the last projected word is on its way into the RAMs
    Pick,
    AwaitCclm,
    AwaitReduced,
    Predict
  } phase_e;

  phase_e phase_q;
  logic [5:0] x_q, y_q;
  step_t step0, step1_q;
  logic signed [13:0] displacement_q;  // along the main edge, in 32nds of a sample
  logic signed [22:0] rebound_q;  // along the side edge, in 512ths

  logic [7:0] side_length;
  logic row_ends, projected;

  assign side_length = 8'd1 << (block_i.horizontal ? block_i.log2_width : block_i.log2_height);
  assign row_ends = (x_q | 6'd3) == last_of(block_i.log2_width);
  // While projecting, the displacement is that of the row farthest from the main edge.
  assign projected = step1_q.op == StepProject && 9'({step1_q.x, 2'd3}) >= -displacement_q[13:5];
  assign idle_o = phase_q == Idle && step1_q.op == StepNone && step2_o.op == StepNone;

  always_comb begin
    step0 = '{op: StepNone, x: x_q, y: y_q, last: row_ends && y_q == last_of(block_i.log2_height), fractions: '0};
    if (phase_q == Project && !projected) step0.op = StepProject;
    if (phase_q == Pick) step0.op = StepPick;
    if (phase_q == Predict) step0.op = StepPredict;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      phase_q <= Idle;
    end else if (start_i) begin
      if (start_kind_i == KindMip) phase_q <= AwaitReduced;
      else if (start_kind_i == KindCclm) phase_q <= Pick;
      else phase_q <= start_backward_i ? Project : Predict;
    end else if (advance_i) begin
      case (phase_q)
        Project: if (projected) phase_q <= Settle;
        Settle: phase_q <= Predict;
        Pick: phase_q <= AwaitCclm;
        AwaitCclm: if (cclm_done_i) phase_q <= Idle;
        AwaitReduced: if (reduced_done_i) phase_q <= Predict;
        Predict: if (step0.last) phase_q <= Idle;
        default: ;
      endcase
    end
  end

  logic signed [7:0] from_main, from_side;

  always_comb begin
    if (phase_q == Project) begin
      from_main = side_length + 8'(block_i.ref_idx);
      from_side = {x_q, 2'd0} - 8'(block_i.ref_idx);
    end else begin
      from_main = {2'd0, block_i.horizontal ? x_q : y_q} + 8'd1 + 8'(block_i.ref_idx);
      from_side = {2'd0, block_i.horizontal ? y_q : x_q} + 8'd1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      displacement_q <= 14'(from_main) * 14'(block_i.angle);
      rebound_q <= 23'(from_side) * $signed(23'(block_i.inverse));
      case (phase_q)
        Project: x_q <= x_q + 1'b1;
        Predict: {x_q, y_q} <= row_ends ? {6'd0, y_q + 1'b1} : {x_q + 6'd4, y_q};
        default: {x_q, y_q} <= '0;
      endcase
    end
  end

  logic [3:0][4:0] fractions;
  logic [5:0] mip_rows;  // the mask of the rows that one reduced row covers
  assign mip_rows = last_of(block_i.log2_height - mip_log2_size(block_i.mip_size_id));

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    localparam logic [1:0] Lane = 2'(lane);

    logic [5:0] x, along_main, along_side;
    logic signed [13:0] displacement;
    logic [22:0] rebound;
    logic [13:0] rebound_samples;

    assign x = {step1_q.x[5:2], Lane};
    assign along_main = block_i.horizontal ? step1_q.y : x;
    assign along_side = block_i.horizontal ? x : step1_q.y;
    assign displacement = displacement_q +
        (block_i.horizontal && Lane[0] ? 14'(block_i.angle) : 14'sd0) +
        (block_i.horizontal && Lane[1] ? 14'(block_i.angle) <<< 1 : 14'sd0);
    assign fractions[lane] = displacement[4:0];

    logic lanes_cross;  // each lane is one sample farther from the side edge
    assign lanes_cross = step1_q.op == StepProject || !block_i.horizontal;
    assign rebound = rebound_q + 23'd256 +
        (lanes_cross && Lane[0] ? 23'(block_i.inverse) : '0) +
        (lanes_cross && Lane[1] ? 23'(block_i.inverse) << 1 : '0);
    assign rebound_samples = 14'(rebound >> 9);

    fetch_t fetch;
    assign fetches_o[lane] = fetch;

    always_comb begin
      fetch = '0;
      if (step1_q.op == StepProject) begin
        fetch.reads_side = is_projected(step1_q.x, Lane, block_i.ref_idx);
        fetch.side_position = (rebound_samples < 14'(side_length) ? 9'(rebound_samples) : 9'(side_length)) - 9'd1 -
            9'(block_i.ref_idx);
      end else if (step1_q.op == StepPick) begin
        fetch.reads_main = block_i.cclm.picks[lane].from_top;
        fetch.reads_side = !block_i.cclm.picks[lane].from_top;
        fetch.main_position = 9'(block_i.cclm.picks[lane].position);
        fetch.side_position = 9'(block_i.cclm.picks[lane].position);
      end else if (step1_q.op == StepPredict && block_i.kind == KindAngular) begin
        fetch.reads_main = 1'b1;
        fetch.main_position = 9'(along_main) + displacement[13:5] - 9'd1;
        fetch.reads_side = block_i.pdpc && pdpc_decay(along_main, block_i.pdpc_scale) != NoPull;
        fetch.side_position = 9'(along_side) + 9'(rebound_samples);
      end else if (step1_q.op == StepPredict && lane == 0) begin
        // The samples above the step, and the one to its left or to the left of the reduced row below it.
        fetch.reads_main = 1'b1;
        fetch.main_position = 9'(step1_q.x);
        fetch.reads_side = 1'b1;
        fetch.side_position = {3'd0, step1_q.y | (block_i.kind == KindMip ? mip_rows : '0)};
      end else if (step1_q.op == StepPredict && lane == 1) begin
        // The samples past the block's two sides, or the one to the left of the reduced row above.
        fetch.reads_main = block_i.kind == KindPlanar;
        fetch.main_position = 9'd1 << block_i.log2_width;
        fetch.reads_side = block_i.kind != KindDc;
        fetch.side_position = block_i.kind == KindMip ? {3'd0, step1_q.y & ~mip_rows} - 9'd1 : 9'(side_length);
      end
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      step1_q <= '0;
      step2_o <= '0;
      step3_o <= '0;
    end else if (advance_i) begin
      step1_q <= step0;
      step2_o <= step1_q;
      step2_o.fractions <= fractions;
      step3_o <= step2_o;
    end
  end

  logic unused_bits;
  assign unused_bits = ^block_i;
endmodule
