// Takes in one edge, 4 samples a step: pads it, smooths it and sums it.
// Smoothing looks one sample ahead, so `word_o` is the word before the one that is coming in.
module hw266_intra_edge #(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,

    input logic                 start_i,
    input logic [3:0][Bits-1:0] corner_word_i,

    input logic [2:0] log2_side_i,
    input logic [7:0] count_i,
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

  logic [7:0] position;
  logic beside_block;
  logic [3:0][Bits-1:0] incoming, held_q;
  logic [Bits-1:0] before_q;

  assign position = {word_i, 2'd0};
  assign beside_block = (position >> log2_side_i) == '0;
  assign needs_beat_o = position < count_i;
  assign complete_o = !needs_beat_o && !beside_block;
  assign first_o = incoming[0];
  assign last_o = held_q[3];

  logic [Bits-1:0] padding;
  assign padding = needs_beat_o ? beat_i[2'(count_i-8'd1)] : held_q[3];

  logic [5:0][Bits-1:0] window;
  assign window = {incoming[0], held_q, before_q};

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic [Bits-1:0] previous, smoothed;
    assign incoming[lane] = {word_i, 2'(lane)} < count_i ? beat_i[lane] : padding;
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
        if (beside_block) begin
          if (log2_side_i <= 3'd2) quarters_o[i] <= SumBits'(incoming[i]);
          else if (log2_side_i == 3'd3 && word_i[0] == i[1]) quarters_o[i] <= pairs[i[0]];
          else if (log2_side_i > 3'd3 && quarter == 2'(i)) quarters_o[i] <= quarters_o[i] + pairs[0] + pairs[1];
        end
      end
    end
  end
endmodule
