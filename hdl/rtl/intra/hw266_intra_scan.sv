// Walks a block in raster order, 4 samples a step, and works out what each lane fetches from the reference lines.
//
//   stage 0  the step, and where its direction meets the two edges
//   stage 1  `fetches_o`
//   stage 2  the RAMs answer
//   stage 3  the samples are in registers
module hw266_intra_scan
  import hw266_intra_core_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,
    input logic advance_i,

    input  logic   start_i,
    input  block_t next_i,  // the block that starts
    output logic   idle_o,  // stage 3 may still be in use, for this cycle

    input block_t block_i,  // from the cycle after the start
    input logic   reduced_done_i,
    input logic   cclm_done_i,

    output fetch_t [3:0] fetches_o,
    output step_t        step1_o,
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
  logic [4:0] last_word_q;  // of the projection
  logic [3:0][4:0] fractions;
  step_t step0, step2_q;

  logic [7:0] side_length;
  logic [5:0] last_row;  // along the side edge
  position_t corner;
  logic row_ends;

  assign side_length = 8'd1 << (block_i.horizontal ? block_i.log2_width : block_i.log2_height);
  assign last_row = last_of(block_i.horizontal ? block_i.log2_width : block_i.log2_height);
  assign corner = ~9'(block_i.ref_idx);
  assign row_ends = (x_q | 6'd3) == last_of(block_i.log2_width);
  assign idle_o = phase_q == Idle && step1_o.op == StepNone && step2_q.op == StepNone;

  always_comb begin
    case (phase_q)
      Project: step0.op = StepProject;
      Pick: step0.op = StepPick;
      Predict: step0.op = StepPredict;
      default: step0.op = StepNone;
    endcase
    {step0.x, step0.y} = {x_q, y_q};
    step0.last = row_ends && y_q == last_of(block_i.log2_height);
    step0.fractions = fractions;
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      phase_q <= Idle;
    end else if (start_i) begin
      if (next_i.kind == KindMip) phase_q <= AwaitReduced;
      else if (next_i.kind == KindCclm) phase_q <= Pick;
      else phase_q <= next_i.angle < 0 ? Project : Predict;
    end else if (advance_i) begin
      case (phase_q)
        Project: if (x_q == 6'(last_word_q)) phase_q <= Settle;
        Settle: if (step1_o.op == StepNone) phase_q <= Predict;
        Pick: phase_q <= AwaitCclm;
        AwaitCclm: if (cclm_done_i) phase_q <= Idle;
        AwaitReduced: if (reduced_done_i) phase_q <= Predict;
        Predict: if (step0.last) phase_q <= Idle;
        default: ;
      endcase
    end
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      case (phase_q)
        Project: x_q <= x_q + 1'b1;
        Predict: {x_q, y_q} <= row_ends ? {6'd0, y_q + 1'b1} : {x_q + 6'd4, y_q};
        default: {x_q, y_q} <= '0;
      endcase
    end
  end

  // Where the direction through lane 0 meets the main edge, in 32nds of a sample from level with it, and where it
  // meets the side edge, in 512ths with the rounding. Both grow by a constant from step to step.
  logic signed [13:0] angle, displacement_q, first_displacement_q, next_angle, next_lines, next_farthest;
  logic [22:0] inverse, rebound_q, next_inverse;
  localparam logic [22:0] Rounding = 23'd256;

  assign angle = 14'(block_i.angle);
  assign inverse = 23'(block_i.inverse);
  assign next_angle = 14'(next_i.angle);
  assign next_inverse = 23'(next_i.inverse);
  assign next_lines = next_i.ref_idx == 2'd0 ? 14'sd0 : next_angle <<< next_i.ref_idx[1];
  assign next_farthest = (next_angle <<< (next_i.horizontal ? next_i.log2_width : next_i.log2_height)) + next_lines;

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      last_word_q <= 5'((14'sd31 - next_farthest) >> 7);
      displacement_q <= next_angle + next_lines;
      first_displacement_q <= next_angle + next_lines;
      if (next_i.angle >= 0) rebound_q <= Rounding + next_inverse;
      else rebound_q <= Rounding - (next_i.ref_idx == 2'd0 ? '0 : next_inverse << next_i.ref_idx[1]);
    end else if (advance_i && phase_q == Project) begin
      rebound_q <= rebound_q + (inverse << 2);
    end else if (advance_i && phase_q == Predict && block_i.horizontal) begin
      displacement_q <= row_ends ? first_displacement_q : displacement_q + (angle <<< 2);
      if (row_ends) rebound_q <= rebound_q + inverse;
    end else if (advance_i && phase_q == Predict) begin
      if (row_ends) displacement_q <= displacement_q + angle;
      rebound_q <= row_ends ? Rounding + inverse : rebound_q + (inverse << 2);
    end
  end

  fetch_t [3:0] fetches;
  logic [5:0] mip_rows;  // the mask of the rows that one reduced row covers
  assign mip_rows = last_of(block_i.mip_log2_run_y);

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    localparam logic [1:0] Lane = 2'(lane);

    logic [5:0] x, along_main, along_side;
    logic signed [13:0] displacement;
    logic [22:0] rebound;
    logic [13:0] rebound_samples;

    assign x = {step0.x[5:2], Lane};
    assign along_main = block_i.horizontal ? step0.y : x;
    assign along_side = block_i.horizontal ? x : step0.y;
    assign displacement = displacement_q + (block_i.horizontal && Lane[0] ? angle : 14'sd0) +
        (block_i.horizontal && Lane[1] ? angle <<< 1 : 14'sd0);
    assign fractions[lane] = displacement[4:0];

    logic lanes_cross;  // each lane is one sample farther from the side edge
    assign lanes_cross = step0.op == StepProject || !block_i.horizontal;
    assign rebound = rebound_q + (lanes_cross && Lane[0] ? inverse : '0) + (lanes_cross && Lane[1] ? inverse << 1 : '0);
    assign rebound_samples = 14'(rebound >> 9);

    fetch_t fetch;
    assign fetches[lane] = fetch;

    always_comb begin
      fetch = '0;
      if (step0.op == StepProject) begin
        fetch.reads_side = is_projected(step0.x, Lane, block_i.ref_idx);
        fetch.side_position = (rebound_samples & ~14'(last_row)) == '0 ? 9'(rebound_samples) + corner :
            9'(side_length) + corner;
      end else if (step0.op == StepPick) begin
        fetch.reads_main = block_i.cclm.picks[lane].from_top;
        fetch.reads_side = !block_i.cclm.picks[lane].from_top;
        fetch.main_position = 9'(block_i.cclm.picks[lane].position);
        fetch.side_position = 9'(block_i.cclm.picks[lane].position);
      end else if (step0.op == StepPredict && block_i.kind == KindAngular) begin
        fetch.reads_main = 1'b1;
        fetch.main_position = 9'(along_main) + displacement[13:5] - 9'd1;
        fetch.reads_side = block_i.pdpc && pdpc_decay(along_main, block_i.pdpc_scale) != NoPull;
        fetch.side_position = 9'(along_side) + 9'(rebound_samples);
      end else if (step0.op == StepPredict && lane == 0) begin
        // The samples above the step, and the one to its left or to the left of the reduced row below it.
        fetch.reads_main = 1'b1;
        fetch.main_position = 9'(step0.x);
        fetch.reads_side = 1'b1;
        fetch.side_position = {3'd0, step0.y | (block_i.kind == KindMip ? mip_rows : '0)};
      end else if (step0.op == StepPredict && lane == 1) begin
        // The samples past the block's two sides, or the one to the left of the reduced row above.
        fetch.reads_main = block_i.kind == KindPlanar;
        fetch.main_position = 9'd1 << block_i.log2_width;
        fetch.reads_side = block_i.kind != KindDc;
        fetch.side_position = block_i.kind == KindMip ? {3'd0, step0.y & ~mip_rows} - 9'd1 : 9'(side_length);
      end
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      step1_o <= '0;
      step2_q <= '0;
      step3_o <= '0;
      fetches_o <= '0;
    end else if (advance_i) begin
      fetches_o <= fetches;
      step1_o <= step0;
      step2_q <= step1_o;
      step3_o <= step2_q;
    end
  end

  logic unused_bits;
  assign unused_bits = ^{block_i, next_i};

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> fetches_o == '0)
  else $error("a fetch is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
