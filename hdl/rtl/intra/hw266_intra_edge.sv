// Takes in one edge, 4 samples a step: pads it, smooths it and sums it.
// Smoothing looks one sample ahead, so `word_o` is the word before the one that is coming in.
module hw266_intra_edge
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,

    input logic                 start_i,
    input logic [7:0]           start_count_i,  // the available samples
    input logic [3:0][Bits-1:0] corner_word_i,

    input logic [2:0] log2_side_i,
    input logic       smooth_i,

    input  logic                 step_i,
    input  logic [5:0]           word_i,         // the word that is coming in
    input  logic [3:0][Bits-1:0] beat_i,
    output logic                 needs_beat_o,
    output logic                 complete_o,     // it is past both the available samples and the block
    output logic [Bits-1:0]      first_o,        // its first sample
    input  logic [Bits-1:0]      other_first_i,  // that of the other edge, which lies around the corner

    output logic [3:0][Bits-1:0] word_o,
    output logic [Bits-1:0]      last_o,     // once complete, the sample that stands in for all later ones
    output logic [3:0][Bits+3:0] quarters_o  // once complete, the sum of each quarter beside the block
);
  localparam int unsigned SumBits = Bits + 4;
  localparam logic [Bits+1:0] Half = 2;

  logic [7:0] due_q, due_d;  // the available samples that have not come in
  logic [3:0] lane_is_due_q;
  logic beside_block_q;
  logic [3:0][Bits-1:0] incoming, held_q;
  logic [Bits-1:0] before_q;

  assign due_d = start_i ? start_count_i : due_q > 8'd4 ? due_q - 8'd4 : '0;
  assign needs_beat_o = lane_is_due_q[0];
  assign complete_o = !needs_beat_o && !beside_block_q;
  assign first_o = incoming[0];
  assign last_o = held_q[3];

  always_ff @(posedge clk_i) begin
    if (start_i || step_i) begin
      due_q <= due_d;
      for (int lane = 0; lane < 4; lane++) lane_is_due_q[lane] <= due_d > 8'(lane);
      beside_block_q <= start_i || (beside_block_q && word_i != last_of(log2_side_i) >> 2);
    end
  end

  always_comb begin
    automatic logic [Bits-1:0] latest = held_q[3];
    for (int lane = 0; lane < 4; lane++) begin
      if (lane_is_due_q[lane]) latest = beat_i[lane];
      incoming[lane] = latest;
    end
  end

  logic [5:0][Bits-1:0] window;
  assign window = {incoming[0], held_q, before_q};

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic [Bits-1:0] previous, smoothed;
    assign previous = lane == 3 && word_i == '0 ? other_first_i : window[lane];
    assign smoothed = Bits'(({2'd0, previous} + {1'b0, held_q[lane], 1'b0} + {2'd0, window[lane+2]} + Half) >> 2);
    assign word_o[lane] = smooth_i ? smoothed : held_q[lane];
  end

  logic [1:0][SumBits-1:0] pairs;
  logic [1:0] quarter;
  assign pairs[0] = SumBits'(incoming[0]) + SumBits'(incoming[1]);
  assign pairs[1] = SumBits'(incoming[2]) + SumBits'(incoming[3]);
  assign quarter  = 2'(word_i >> (log2_side_i - 3'd4));

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      held_q <= corner_word_i;
      quarters_o <= '0;
    end else if (step_i) begin
      held_q   <= incoming;
      before_q <= held_q[3];
      for (int i = 0; i < 4; i++) begin
        if (beside_block_q) begin
          if (log2_side_i <= 3'd2) quarters_o[i] <= SumBits'(incoming[i]);
          else if (log2_side_i == 3'd3 && word_i[0] == i[1]) quarters_o[i] <= pairs[i[0]];
          else if (log2_side_i > 3'd3 && quarter == 2'(i)) quarters_o[i] <= quarters_o[i] + pairs[0] + pairs[1];
        end
      end
    end
  end
endmodule
